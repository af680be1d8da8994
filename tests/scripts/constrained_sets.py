"""Checks trustbox, with its default settings, on CUTEst problems with constraints.

constrained_sets.py BUILD-FOLDER SETS-FOLDER

The second folder holds constrained/NAME.tb, and reference.tsv with the columns name, f_best and
f_other. Each answer is evaluated again here. One at a value that is not listed counts only if
SciPy's SLSQP finds nothing lower around it. Then all is done again, with each variable in a
random unit.
"""

import json
import math
import random
import re
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from scipy.optimize import minimize

from bounded_sets import solve
from reference import read_table, reaches_listed_minimum
from refute import read_problem

LEAST_SOLVED, MEAN_EVALUATIONS = 220, 30
DECADES = 6  # by which another unit may differ
TOLERANCE = 1e-6  # of the violation, and relative to f
AROUND = 0.01  # of each variable's size

Function = Callable[[Sequence[float]], float]


def read_functions(path: Path) -> tuple[Function, list[Function], list[Function]]:
    """f, the functions that must be 0, and those that must not be negative."""
    text = re.sub(r"\n +", " ", path.read_text(encoding="utf-8")).replace("^", "**")
    lets = compile("\n".join(re.findall(r"(?m)^let (.*)", text)), "lets", "exec")

    def function(formula: str) -> Function:
        code = compile(formula.strip(), "formula", "eval")

        def value(x: Sequence[float]) -> float:
            scope = {**vars(math), "x": [None, *x]}
            exec(lets, scope)
            return float(eval(code, scope))
        return value

    zero: list[Function] = []
    positive: list[Function] = []
    for relation in re.findall(r"(?m)^subject to (.*)", text):
        parts = re.split(r"(<=|>=|=)", relation)
        for left, sign, right in zip(parts[::2], parts[1::2], parts[2::2]):
            greater, lesser = (right, left) if sign == "<=" else (left, right)
            (zero if sign == "=" else positive).append(function(f"({greater}) - ({lesser})"))
    return function(re.findall(r"(?m)^minimize (.*)", text)[0]), zero, positive


def objection(program: Path, path: Path, row: dict[str, str], x: list[float]) -> str | None:
    """Why this success is false, if it is."""
    f, zero, positive = read_functions(path)

    def violation(point: Sequence[float]) -> float:
        return max([0, *(abs(c(point)) for c in zero), *(-c(point) for c in positive)])

    if violation(x) > TOLERANCE:
        return f"its violation is {violation(x)}"
    if f(x) < float(row["f_best"]) or reaches_listed_minimum(f(x), row["f_best"], row["f_other"]):
        return None
    problem, draw = read_problem(program, path), random.Random(1)
    box = [(max(low, a - AROUND * max(1, abs(a))), min(high, a + AROUND * max(1, abs(a))))
           for a, low, high in zip(x, problem.lower, problem.upper)]
    constraints = [{"type": "eq", "fun": c} for c in zero]
    constraints += [{"type": "ineq", "fun": c} for c in positive]
    found = minimize(f, [draw.uniform(*side) for side in box], method="SLSQP", bounds=box,
                     tol=1e-12, constraints=constraints)
    if violation(found.x) < TOLERANCE**2 and found.fun < f(x) - TOLERANCE * max(1, abs(f(x))):
        return f"f is {f(x)}, but {found.fun} close by"
    return None


def solve_in_other_units(program: Path, path: Path) -> dict[str, Any]:
    """The result for y = unit*x, with x put back."""
    text = re.sub(r"\n +", " ", path.read_text(encoding="utf-8"))
    problem, draw = read_problem(program, path), random.Random(path.name)
    units = [10.0 ** draw.randint(-DECADES, DECADES) for _ in problem.start]
    start = re.findall(r"(?m)^start x = (.*)", text)[0]
    starts = json.loads(start) if "[" in start else [float(start)] * len(units)

    def in_units(x: re.Match[str]) -> str:
        return f"(y[{x[1]}]/{units[int(x[1]) - 1]})"

    lines = [f"var y[1..{len(units)}]"]
    lines += [re.sub(r"x\[(\d+)]", in_units, line)
              for line in re.findall(r"(?m)^(?:subject to|let|minimize) .*", text)]
    for i, (unit, low, high) in enumerate(zip(units, problem.lower, problem.upper)):
        lines.append(f"bound {low * unit} <= y[{i + 1}] <= {high * unit}")
    lines.append(f"start y = {[x * unit for x, unit in zip(starts, units)]}")
    with tempfile.NamedTemporaryFile("w", suffix=".tb") as script:
        print(*lines, "solve", sep="\n", file=script, flush=True)
        result = solve(program, Path(script.name))
    result["x"]["x"] = [y / unit for y, unit in zip(result["x"]["y"], units)]
    return result


def check(title: str, solver: Callable[[Path, Path], dict[str, Any]], program: Path,
          folder: Path) -> bool:
    rows = read_table(folder / "reference.tsv")
    paths = [folder / f"{row['name']}.tb" for row in rows]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda path: solver(program, path), paths))
    solved = false = 0
    for row, path, result in zip(rows, paths, results):
        if result["status"] != "converged":
            print(f"{row['name']}: {result['status']} at f = {result['f']}")
        elif reason := objection(program, path, row, result["x"]["x"]):
            print(f"{row['name']}: a false success: {reason}")
            false += 1
        else:
            solved += 1
    mean = geometric_mean(result["f_evals"] for result in results)
    print(f"{title}: {solved} of {len(rows)} solved (at least {LEAST_SOLVED}), {false} false, in "
          f"a geometric mean of {mean:.1f} evaluations (at most {MEAN_EVALUATIONS})")
    return solved >= LEAST_SOLVED and not false and mean <= MEAN_EVALUATIONS


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    program, folder = Path(sys.argv[1]).resolve() / "trustbox", Path(sys.argv[2]) / "constrained"
    passed = [check("With constraints", solve, program, folder),
              check("In other units", solve_in_other_units, program, folder)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
