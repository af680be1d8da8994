"""Checks trustbox, with its default settings, on two sets that the project holds no copy of.

sets.py BUILD-FOLDER SETS-FOLDER

The second folder holds:
  cutest/NAME.tb, and reference.tsv with the columns name, f_best and f_other;
  nist/NAME-1.tb and NAME-2.tb, and certified.tsv with name, parameter, value and std_error.
"""

import json
import math
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from reference import read_table, reaches_listed_minimum

MEAN_EVALUATIONS = 17
PARAMETER_DIGITS = 8
ERROR_DIGITS = 6
# Its residuals are at rounding level, and so are its standard errors.
ERRORS_NOT_COMPARED = "lanczos1"
# These give the same curve with terms swapped or signs flipped: their parameters pair up by size.
MODELS_WITH_TWINS = ("eckerle4", "enso", "gauss", "lanczos", "mgh17")


def solve(program: Path, script: Path) -> dict[str, Any]:
    done = subprocess.run([program, "--json", "-q", script], stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8", timeout=120)
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"{script}: exit status {done.returncode}\n{done.stderr}")
    result: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return result


def check_cutest(program: Path, folder: Path) -> bool:
    rows = read_table(folder / "reference.tsv")
    solved, evaluations = 0, []
    for row in rows:
        result = solve(program, folder / f"{row['name']}.tb")
        evaluations.append(result["f_evals"])
        if result["status"] == "converged" and (
                result["f"] < float(row["f_best"])
                or reaches_listed_minimum(result["f"], row["f_best"], row["f_other"])):
            solved += 1
        else:
            print(f"{row['name']}: {result['status']} at f = {result['f']}, not {row['f_best']}")
    mean = geometric_mean(evaluations)
    print(f"CUTEst: {solved} of {len(rows)} solved, in a geometric mean of {mean:.1f} "
          f"evaluations (at most {MEAN_EVALUATIONS})")
    return solved == len(rows) and mean <= MEAN_EVALUATIONS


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
    passed = [check_cutest(program, sets / "cutest"), check_nist(program, sets / "nist")]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
