"""SciPy's global solvers on samples/global, as its users would write them.

global_peer.py PROBLEM differential_evolution|dual_annealing

Prints the seconds of the search, and the lowest f.
"""

import sys
import time
from collections.abc import Callable
from math import cos, exp, pi, sin, sqrt
from typing import Any

import numpy as np
from scipy import optimize

Array = Any

ONE_TO = {n: np.arange(1.0, n + 1) for n in (5, 6, 7, 8, 12)}
TIMES = ONE_TO[12] ** 1.3 / 4
WAVE = 2 * np.sin(7.3 * TIMES + 1) + np.cos(17 * ONE_TO[12]) / 5
HARTMANN_WEIGHTS = np.array([1, 1.2, 3, 3.2])
HARTMANN_RATES = np.array([[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14],
                           [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]])
HARTMANN_CENTRES = np.array([[1312, 1696, 5569, 124, 8283, 5886],
                             [2329, 4135, 8307, 3736, 1004, 9991],
                             [2348, 1451, 3522, 2883, 3047, 6650],
                             [4047, 8828, 8732, 5743, 1091, 381]]) / 10000
SHEKEL_CENTRES = np.array([[4, 1, 8, 6, 3, 2, 5, 8, 6, 7], [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6],
                           [4, 1, 8, 6, 3, 2, 3, 8, 6, 7], [4, 1, 8, 6, 7, 9, 3, 1, 2, 3.6]]).T
SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])


def plane(f: Callable[[float, float], float]) -> Callable[[Array], float]:
    return lambda x: f(*x.tolist())


def shubert_factor(t: float) -> float:
    return sum(j * cos((j + 1) * t + j) for j in range(1, 6))


def griewank(x: Array) -> Any:
    d = x - 10 * ONE_TO[5]
    return 1 + d @ d / 4000 - np.cos(d / np.sqrt(ONE_TO[5])).prod()


def rastrigin(x: Array) -> Any:
    d = x - ONE_TO[6] / 7
    return (d * d + 10 - 10 * np.cos(2 * pi * d)).sum()


PROBLEMS: dict[str, tuple[Callable[[Array], Any], list[tuple[float, float]]]] = {
    "branin": (plane(lambda x, y: (y - 5.1 / (4 * pi**2) * x**2 + 5 / pi * x - 6)**2
                     + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10), [(-5, 10), (0, 15)]),
    "camel6": (plane(lambda x, y: (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y
                     + (4 * y**2 - 4) * y**2), [(-3, 3), (-2, 2)]),
    "concave": (lambda x: np.cos(3 * ONE_TO[7]) @ (x[:-1] * x[1:])
                - ((x - np.sin(ONE_TO[8]))**2).sum(), [(-2, 2)] * 8),
    "easom": (plane(lambda x, y: -cos(x) * cos(y) * exp(-(x - pi)**2 - (y - pi)**2)),
              [(-100, 100)] * 2),
    "eggholder": (plane(lambda x, y: -(y + 47) * sin(sqrt(abs(x / 2 + y + 47)))
                        - x * sin(sqrt(abs(x - y - 47)))), [(-512, 512)] * 2),
    "frequency": (lambda x: ((x[0] * np.sin(x[1] * TIMES + x[2]) - WAVE)**2).sum(),
                  [(0, 5), (0, 20), (0, 6.3)]),
    "goldstein": (plane(lambda x, y: (
        1 + (x + y + 1)**2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)) * (
        30 + (2 * x - 3 * y)**2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2))),
        [(-2, 2)] * 2),
    "griewank5": (griewank, [(-600, 600)] * 5),
    "hartmann6": (lambda x: -HARTMANN_WEIGHTS
                  @ np.exp(-(HARTMANN_RATES * (x - HARTMANN_CENTRES)**2).sum(1)), [(0, 1)] * 6),
    "michalewicz5": (lambda x: -np.sin(x) @ np.sin(ONE_TO[5] * x**2 / pi)**20, [(0, pi)] * 5),
    "needle": (plane(lambda x, y: x**2 + y**2
                     - 30 * exp(-1e8 * ((x - 3.1234)**2 + (y + 2.7183)**2))), [(-10, 10)] * 2),
    "rastrigin6": (rastrigin, [(-5.12, 5.12)] * 6),
    "rosenbrock5": (optimize.rosen, [(-5, 10)] * 5),
    "shekel10": (lambda x: -(1 / (((x - SHEKEL_CENTRES)**2).sum(1) + SHEKEL_WIDTHS)).sum(),
                 [(0, 10)] * 4),
    "shubert": (plane(lambda x, y: shubert_factor(x) * shubert_factor(y)), [(-10, 10)] * 2),
    "trefethen": (plane(lambda x, y: exp(sin(50 * x)) + sin(60 * exp(y)) + sin(70 * sin(x))
                        + sin(sin(80 * y)) - sin(10 * (x + y)) + (x**2 + y**2) / 4),
                  [(-1, 1)] * 2),
}

if __name__ == "__main__":
    began = time.perf_counter()
    result = getattr(optimize, sys.argv[2])(*PROBLEMS[sys.argv[1]], seed=1)
    print(time.perf_counter() - began, result.fun)
