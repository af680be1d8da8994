"""Tries to refute trustbox's successes, by a minimiser of its own in 60-digit arithmetic.

refute.py BUILD-FOLDER SETS-FOLDER [COUNT [SEED]]

Each of COUNT runs takes a small problem of SETS-FOLDER/collection, from 10 or 100 times its start
or from a random one, and half of them with f and each variable rescaled by up to 1e±8. A success
is refuted if a descent from beside the answer finds a clearly lower f.
"""

import csv
import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr

from reference import read_table

gmpy2.get_context().precision = 200
DIFFERENCE = mpfr("1e-20")  # of a variable's size, for derivatives to about 20 digits
BESIDE = 1e-7  # of its size: off a saddle, yet within the answer's basin
CLEARLY, ABSOLUTE = 1e-6, 1e-10  # a lower f is so by this share, and by this much
ITERATIONS = 40
MOST_WORK = 200_000  # variables squared, times the formula's length
NUMBER = r"(?<![\w\[.])\d+\.?\d*(?:e[-+]?\d+)?"

Vector = list[Any]
Function = Callable[[Vector], Any]


class Problem(NamedTuple):
    lets: list[str]
    objective: str
    start: list[float]
    lower: list[float]
    upper: list[float]


def read_problem(program: Path, path: Path) -> Problem:
    text = re.sub(r"\n +", " ", path.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, "-"], cwd=folder, capture_output=True, encoding="utf-8",
                       input=text.replace("\nsolve", '\nset maxiter 0; solve; write "x.csv"'))
        with open(f"{folder}/x.csv", encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["name"].startswith("x")]
    start, lower, upper = ([float(row[key]) for row in rows] for key in ("value", "lower", "upper"))
    return Problem(re.findall(r"(?m)^let (.*)", text), re.findall(r"(?m)^minimize (.*)", text)[0],
                   start, lower, upper)


def precise_function(problem: Problem) -> Function:
    """The formula on the same double constants, with every operation in high precision."""
    source = "\n".join([*problem.lets, f"f = {problem.objective}"]).replace("^", "**")
    constants: list[Any] = []

    def name_constant(match: re.Match[str]) -> str:
        constants.append(mpfr(float(match[0])))
        return f"constants[{len(constants) - 1}]"

    code = compile(re.sub(NUMBER, name_constant, source), "formula", "exec")
    names = {name: getattr(gmpy2, name)
             for name in "atan atan2 cos exp log sin sqrt tan tanh".split()}

    def f(x: Vector) -> Any:
        scope = {"x": [None, *x], "constants": constants}
        exec(code, names, scope)
        return scope["f"]
    return f


def solve_rescaled(program: Path, problem: Problem, start: list[float], units: list[float],
                   weight: float) -> dict[str, Any]:
    def rescaled(text: str) -> str:
        return re.sub(r"x\[(\d+)\]", lambda m: f"({m[0]}/{units[int(m[1]) - 1]!r})", text)

    lines = [f"var x[1..{len(start)}]", *("let " + rescaled(let) for let in problem.lets),
             f"minimize {weight!r}*({rescaled(problem.objective)})"]
    for i, unit in enumerate(units):
        lines.append(f"bound {problem.lower[i] * unit} <= x[{i + 1}] <= {problem.upper[i] * unit}")
        lines.append(f"start x[{i + 1}] = {start[i] * unit}")
    done = subprocess.run([program, "--json", "-q", "--set=maxiter=3000", "-"], encoding="utf-8",
                          input="\n".join([*lines, "solve"]), capture_output=True, timeout=120)
    result: dict[str, Any] = json.loads(done.stdout)
    return result | {"script": "; ".join(lines)}


def derivatives(f: Function, x: Vector, sizes: Vector) -> tuple[Vector, list[Vector]]:
    """By differences, with each variable measured in its size."""
    def at(*moves: tuple[int, int]) -> Any:
        y = list(x)
        for i, sign in moves:
            y[i] += sign * DIFFERENCE * sizes[i]
        return f(y)

    indices = range(len(x))
    centre, up, down = f(x), [at((i, 1)) for i in indices], [at((i, -1)) for i in indices]
    hessian = [[(at((i, 1), (j, 1)) - up[i] - up[j] + centre) / DIFFERENCE**2
                for j in range(i + 1)] for i in indices]
    return [(a - b) / (2 * DIFFERENCE) for a, b in zip(up, down)], hessian


def damped_step(g: Vector, hessian: list[Vector], free: list[int], damping: Any) -> Vector | None:
    """Solves (H + damping·I) s = −g on the free variables; None unless that is definite."""
    rows = [[hessian[max(i, j)][min(i, j)] + (damping if i == j else 0) for j in free] + [-g[i]]
            for i in free]
    for k, pivot in enumerate(rows):
        if not pivot[k] > 0:
            return None
        for row in rows[:k] + rows[k + 1:]:
            row[:] = [a - row[k] / pivot[k] * b for a, b in zip(row, pivot)]
    step = dict(zip(free, (row[-1] / row[k] for k, row in enumerate(rows))))
    return [step.get(i, 0) for i in range(len(g))]


def lowest_nearby(f: Function, problem: Problem, x: Vector, draw: random.Random) -> Any:
    """Levenberg's method, with no step longer than a tenth of a variable's size."""
    def moved(step: Vector) -> Vector:
        return [min(max(a + s * size, mpfr(low)), mpfr(high))
                for a, s, size, low, high in zip(x, step, sizes, problem.lower, problem.upper)]

    sizes = [abs(a) or mpfr(1) for a in x]
    x = moved([draw.uniform(-BESIDE, BESIDE) for _ in x])
    value, damping = f(x), mpfr("1e-60")
    for _ in range(ITERATIONS):
        g, hessian = derivatives(f, x, sizes)
        free = [i for i, slope in enumerate(g)
                if x[i] != (problem.lower[i] if slope > 0 else problem.upper[i])]
        step: Vector | None = None
        while damping < 1e300:
            step = damped_step(g, hessian, free, damping)
            if step and max(abs(s) for s in step) <= 0.1 and f(moved(step)) <= value:
                break
            damping *= 10
        if not step or not f(moved(step)) < value - 1e-30 * abs(value):
            break
        x, damping = moved(step), damping / 1000
        value = f(x)
    return value


def is_refuted(problem: Problem, answer: list[float], draw: random.Random) -> bool:
    """Is f clearly lower close by?"""
    f, x = precise_function(problem), [mpfr(a) for a in answer]
    return bool(lowest_nearby(f, problem, x, draw) < f(x) - CLEARLY * abs(f(x)) - ABSOLUTE)


def draw_start(problem: Problem, draw: random.Random) -> list[float]:
    factor = draw.choice((10, 100, 0))
    return [factor * a if factor else a + draw.uniform(-1, 1) * (abs(a) or 1)
            for a in problem.start]


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    program, folder = Path(sys.argv[1]).resolve() / "trustbox", Path(sys.argv[2]) / "collection"
    count, seed = map(int, [*sys.argv[3:], *("40", "1")[len(sys.argv) - 3:]])
    sizes = {folder / f"{row['name']}.tb": int(row["n"])
             for row in read_table(folder / "reference.tsv")}
    paths = [path for path, n in sizes.items() if n**2 * path.stat().st_size < MOST_WORK]
    successes = refuted = 0
    for run in range(count):
        draw = random.Random(f"{seed} {run}")
        path = draw.choice(paths)
        problem = read_problem(program, path)
        spread = draw.choice((0, 26))  # powers of two, so that the problem stays the same
        *units, weight = (2.0**draw.randint(-spread, spread) for _ in [*problem.start, "f"])
        result = solve_rescaled(program, problem, draw_start(problem, draw), units, weight)
        if result["status"] != "converged":
            continue
        successes += 1
        if is_refuted(problem, [a / unit for a, unit in zip(result["x"]["x"], units)], draw):
            refuted += 1
            print(f"{path.stem}, run {run}: {result['second_order']} at f = {result['f']}, but f "
                  f"is lower close by\n  {result['script']}", flush=True)
    print(f"Other starts and units: {successes} of {count} runs converged, and {refuted} of those "
          "are refuted")
    return 1 if refuted or not successes else 0


if __name__ == "__main__":
    sys.exit(main())
