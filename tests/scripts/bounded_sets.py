"""Checks trustbox, with its default settings, on three sets that the project holds no copy of.

bounded_sets.py BUILD-FOLDER SETS-FOLDER

The second folder holds:
  cutest/ and collection/, each with NAME.tb, and reference.tsv with name, f_best and f_other;
  nist/NAME-1.tb and NAME-2.tb, and certified.tsv with name, parameter, value and std_error.
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from reference import read_table, reaches_listed_minimum
from refute import damped_step, is_refuted, read_problem

NOTHING = 1e-10  # share of f
PARAMETER_DIGITS = 8
ERROR_DIGITS = 6
# Its residuals are at rounding level, and so are its standard errors.
ERRORS_NOT_COMPARED = "lanczos1"
# These give the same curve with terms swapped or signs flipped: their parameters pair up by size.
MODELS_WITH_TWINS = ("eckerle4", "enso", "gauss", "lanczos", "mgh17")


def solve(program: Path, script: Path, *more: str) -> dict[str, Any]:
    done = subprocess.run([program, "--json", "-q", script, *more], stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8", timeout=120,
                          env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"{script}: exit status {done.returncode}\n{done.stderr}")
    result: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return result


def is_a_minimum(program: Path, script: Path, row: dict[str, str], result: dict[str, Any]) -> bool:
    """At a value that is not listed, Newton's step must promise nothing. Where the Hessian is
    singular, a descent in high precision must find nothing."""
    if float(row["f_best"]) == -math.inf:
        return False
    if result["f"] < float(row["f_best"]) or reaches_listed_minimum(
            result["f"], row["f_best"], row["f_other"]):
        return True
    x = result["x"]["x"]
    if result["second_order"] != "strict":
        return not is_refuted(read_problem(program, script), x, random.Random(1))
    at = solve(program, script, "-e", f"eval at x = {x}")
    held = {bound["name"] for bound in result["active"]}
    free = [i for i, name in enumerate(at["names"]) if name not in held]
    step = damped_step(at["gradient"], at["hessian"], free, 0)
    return step is not None and bool(
        -sum(g * s for g, s in zip(at["gradient"], step)) <= NOTHING * max(1, abs(result["f"])))


def check_cutest(program: Path, folder: Path, least_solved: int, most_evaluations: float) -> bool:
    rows = read_table(folder / "reference.tsv")
    scripts = [folder / f"{row['name']}.tb" for row in rows]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda script: solve(program, script), scripts))
    solved = false = 0
    for script, row, result in zip(scripts, rows, results):
        converged = result["status"] == "converged"
        if is_a_minimum(program, script, row, result) if converged else row["f_best"] == "-inf":
            solved += 1
        else:
            false += converged
            print(f"{row['name']}: {result['status']} at f = {result['f']}, not {row['f_best']}")
    mean = geometric_mean(result["f_evals"] for result in results)
    print(f"{folder.name}: {solved} of {len(rows)} solved (at least {least_solved}), with {false} "
          f"false successes, in a geometric mean of {mean:.2f} evaluations "
          f"(at most {most_evaluations})")
    return solved >= least_solved and not false and mean <= most_evaluations


def check_idle_constraint(program: Path, folder: Path) -> bool:
    """At most 1 problem in 100 may end otherwise with a constraint that always holds."""
    def keeps_outcome(script: Path) -> bool:
        text = script.read_text(encoding="utf-8")
        with tempfile.NamedTemporaryFile("w", suffix=".tb") as idle:
            print(text.replace("\nsolve", "\nsubject to atan(x[1]) <= 3\nsolve"), file=idle,
                  flush=True)
            before, after = solve(program, script), solve(program, Path(idle.name))
        same = before["status"] == after["status"] and "constraints" in after and (
            before["status"] != "converged" or math.isclose(before["f"], after["f"], abs_tol=1e-8))
        if not same:
            print(f"{script.stem}: {after['status']} at f = {after['f']} with an idle constraint")
        return same

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        kept = list(pool.map(keeps_outcome, sorted(folder.glob("*.tb"))))
    print(f"{folder.name}: {sum(kept)} of {len(kept)} keep their outcome with an idle constraint")
    return sum(kept) >= 0.99 * len(kept) > 0


def digits(found: float | None, certified: float) -> float:
    """How many significant digits agree."""
    return 0 if found is None else -math.log10(abs(found / certified - 1) + 1e-16)


def fit_digits(result: dict[str, Any], rows: list[dict[str, str]]) -> tuple[float, float]:
    """The fewest right digits among the parameters, and among their standard errors."""
    names = [row["parameter"] for row in rows]
    found = [(result["x"][name], result["std_errors"][name]) for name in names]
    certified = [(float(row["value"]), float(row["std_error"])) for row in rows]
    if rows[0]["name"].startswith(MODELS_WITH_TWINS):
        found = sorted((abs(value), error) for value, error in found)
        certified = sorted((abs(value), error) for value, error in certified)
    pairs = list(zip(found, certified))
    return (min(digits(ours[0], theirs[0]) for ours, theirs in pairs),
            min(digits(ours[1], theirs[1]) for ours, theirs in pairs))


def check_nist(program: Path, folder: Path) -> bool:
    table = read_table(folder / "certified.tsv")
    fits = [(name, start) for name in sorted({row["name"] for row in table}) for start in (1, 2)]
    right = 0
    for name, start in fits:
        result = solve(program, folder / f"{name}-{start}.tb")
        if result["status"] != "converged":
            print(f"{name}-{start}: {result['status']}")
            continue
        values, errors = fit_digits(result, [row for row in table if row["name"] == name])
        if values >= PARAMETER_DIGITS and (errors >= ERROR_DIGITS or name == ERRORS_NOT_COMPARED):
            right += 1
        else:
            print(f"{name}-{start}: parameters to {values:.1f} digits, errors to {errors:.1f}")
    print(f"NIST: {right} of {len(fits)} fits have their parameters to {PARAMETER_DIGITS} digits "
          f"and their standard errors to {ERROR_DIGITS}")
    return right == len(fits) > 0


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    program, sets = Path(sys.argv[1]).resolve() / "trustbox", Path(sys.argv[2])
    passed = [check_cutest(program, sets / "cutest", 36, 17),
              check_cutest(program, sets / "collection", 262, 22),
              check_idle_constraint(program, sets / "collection"),
              check_nist(program, sets / "nist")]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
