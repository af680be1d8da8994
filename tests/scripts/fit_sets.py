"""Checks fits, with the default settings, on three sets that the project holds no copy of.

fit_sets.py BUILD-FOLDER SETS-FOLDER

The second folder holds:
  fits/cases.tsv, with the columns name, statements and expected, and the data that they read;
  lab/cases.tsv, likewise;
  nist/NAME-1.tb, whose start is left out here, and certified.tsv with name and rss.

`expected` has f=VALUE and tolerance=SHARE; status=any or status!=converged, where the status need
not be converged; and or-better, where f may be that of the key `better`. In lab/, it has values
of the answer, as a[2]=1 or error:a=0.1; says:TEXT for a remark; and as-is, if no solve follows.
"""

import json
import math
import re
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from reference import read_table

LEAST_NIST = 25
RSS_TOLERANCE = 1e-8
# Lanczos1's residuals are at rounding level, so its sum of squares has only two digits.
RSS_ROUNDING = 1e-26


def run(program: Path, folder: Path, statements: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([program, "--json", "-q", "-e", statements], cwd=folder,
                          stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                          timeout=120)


def solve(program: Path, folder: Path, statements: str) -> dict[str, Any]:
    done = run(program, folder, statements + "\nsolve")
    if done.returncode not in (0, 1):
        return {"status": "error: " + done.stderr, "f": None}
    result: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return result


def meets(result: dict[str, Any], expected: str) -> bool:
    terms = expected.split()
    if "status!=converged" in terms:
        return result["status"] != "converged" and result["f"] is not None
    values = dict(term.split("=") for term in terms if "=" in term)
    f, tolerance = float(values["f"]), float(values.get("tolerance", 1e-8))

    def is_right(found: float | None) -> bool:
        return found is not None and abs(found - f) <= tolerance * (abs(f) or 1)

    if "or-better" in terms and is_right(result.get("better", {}).get("f")):
        return True
    return is_right(result["f"]) and values.get("status", "converged") in ("any", result["status"])


def check_cases(program: Path, folder: Path) -> bool:
    rows = read_table(folder / "cases.tsv")
    right = 0
    for row in rows:
        result = solve(program, folder, row["statements"])
        if meets(result, row["expected"]):
            right += 1
        else:
            print(f"{row['name']}: {result['status']} at f = {result['f']}, "
                  f"better {result.get('better')}; expected {row['expected']}")
    print(f"Reported fits: {right} of {len(rows)} are right")
    return right == len(rows) > 0


def value_in(result: dict[str, Any], name: str) -> Any:
    """As f, tau, a[2] or error:tau."""
    values = result["std_errors"] if name.startswith("error:") else {**result, **result["x"]}
    key, _, index = name.removeprefix("error:").partition("[")
    return values[key][int(index[:-1]) - 1] if index else values[key]


def lab_faults(program: Path, folder: Path, statements: str, expected: str) -> list[str]:
    terms = expected.split()
    done = run(program, folder, statements + ("" if "as-is" in terms else "\nsolve"))
    if done.returncode != 0:
        return [f"exit status {done.returncode}: {done.stderr}"]
    result = json.loads(done.stdout.splitlines()[-1])
    remarks = " ".join(re.findall(r"(?:note|warning):.*", done.stderr))
    values = {name: float(value) for name, _, value in (term.partition("=") for term in terms)
              if value}
    tolerance = values.pop("tolerance", 1e-8)
    return [f"no remark says '{term[5:]}'" for term in terms
            if term.startswith("says:") and term[5:] not in remarks] + [
        f"{name} is {value_in(result, name)}, not {value}" for name, value in values.items()
        if not math.isclose(value_in(result, name) or math.nan, value, rel_tol=tolerance)]


def check_lab(program: Path, folder: Path) -> bool:
    rows = read_table(folder / "cases.tsv")
    right = 0
    for row in rows:
        faults = lab_faults(program, folder, row["statements"], row["expected"])
        right += not faults
        for fault in faults:
            print(f"{row['name']}: {fault}")
    print(f"Laboratory fits: {right} of {len(rows)} are right")
    return right == len(rows) > 0


def check_nist(program: Path, folder: Path) -> bool:
    certified = {row["name"]: float(row["rss"]) for row in read_table(folder / "certified.tsv")}
    right, seconds, evaluations = 0, [], []
    for name, rss in certified.items():
        lines = (folder / f"{name}-1.tb").read_text(encoding="utf-8").splitlines()
        result = solve(program, folder, "\n".join(
            line for line in lines if not line.startswith(("start", "solve"))))
        if result["status"] == "converged" and math.isclose(
                result["f"], rss, rel_tol=RSS_TOLERANCE, abs_tol=RSS_ROUNDING):
            right += 1
        else:
            print(f"{name}: {result['status']} at f = {result['f']}, not {rss}")
        if "search" in result:
            seconds.append(sum(result["seconds"].values()))
            evaluations.append(result["search"]["residual_evals"] + result["search"]["f_evals"])
    print(f"NIST with no start: {right} of {len(certified)} reach the certified sum of squares "
          f"(at least {LEAST_NIST}). The search makes a geometric mean of "
          f"{geometric_mean(evaluations):.0f} evaluations; the slowest takes {max(seconds):.2f} s")
    return right >= LEAST_NIST


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    program, sets = Path(sys.argv[1]).resolve() / "trustbox", Path(sys.argv[2])
    passed = [check_cases(program, sets / "fits"), check_lab(program, sets / "lab"),
              check_nist(program, sets / "nist")]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
