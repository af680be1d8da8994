"""SciPy's L-BFGS-B on samples/structured, with gradients vectorised by hand.

structured_peer.py PROBLEM TARGET

Prints the seconds to set the problem up and reach f ≤ TARGET, to stop by itself, or to run out of
time; and then the lowest f.
"""

import os
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # faster than two on these
import numpy as np  # noqa: E402
from scipy import optimize, sparse  # noqa: E402

Array = Any
Function = Callable[[Array], tuple[float, Array]]

MOST_SECONDS = 20
N = 10000
INDEX = np.arange(1.0, N + 1)


class Problem(NamedTuple):
    f_and_g: Function
    start: Array
    lower: float = -np.inf
    upper: float = np.inf


def gathering(*factors: int) -> Array:
    """Row i adds x[mod(k*i - 1, N) + 1] for each factor k."""
    rows = np.arange(N)
    return sum(sparse.csr_matrix((np.ones(N), (rows, (k * (rows + 1) - 1) % N)), (N, N))
               for k in factors)


def band(weights: Array, rows: int) -> Array:
    return sparse.diags(weights, range(len(weights)), (rows, N)).tocsr()


def squares(a: Array, b: Array, ridge: float = 0, aim: Array = 0) -> Function:
    """‖Ax − b‖² + ridge·‖x − aim‖²"""
    transposed = a.T.tocsr() if sparse.issparse(a) else a.T

    def f_and_g(x: Array) -> tuple[float, Array]:
        r, d = a @ x - b, x - aim
        return r @ r + ridge * (d @ d), 2 * (transposed @ r + ridge * d)
    return f_and_g


def beam() -> Problem:
    points = np.sin(20 * INDEX / N) + np.sin(INDEX * INDEX) / 3
    return Problem(squares(1e3 * band([1, -2, 1], N - 2), 0, 1, points), np.zeros(N), -0.8, 0.8)


def cluster() -> Problem:
    i = np.arange(1.0, 101)
    apart = np.diag(np.inf * i)  # keeps each atom from itself

    def f_and_g(x: Array) -> tuple[float, Array]:
        d = x.reshape(3, -1, 1) - x.reshape(3, 1, -1)
        r = (d * d).sum(0) + apart
        q = 1 / (r * r * r)
        return (q * q - 2 * q).sum() / 2, (12 * (q - q * q) / r * d).sum(2).ravel()
    return Problem(f_and_g, np.r_[i % 5 + np.sin(i) / 9, i // 5 % 5 + np.sin(2 * i) / 9,
                                  i // 25 + np.sin(3 * i) / 9])


def deconvolve() -> Problem:
    i = INDEX[5:-5]
    blur = band(np.exp(-np.arange(-5, 6) ** 2 / 8), N - 10)
    seen = np.maximum(0, np.sin(i / 40)) ** 8 + np.sin(i * i) / 50
    return Problem(squares(blur, seen, 1e-4), np.full(N, 0.1), 0)


def ncvxbqp2() -> Problem:
    a, weights = gathering(1, 2, 3), np.where(INDEX <= N / 2, INDEX, -INDEX)

    def f_and_g(x: Array) -> tuple[float, Array]:
        s = a @ x
        return (weights * s) @ s / 2, a.T @ (weights * s)
    return Problem(f_and_g, np.full(N, 0.5), 0.1, 10)


def nnls() -> Problem:
    i, j = np.arange(1.0, 1001), np.arange(1.0, 501)
    return Problem(squares(np.sin(i[:, None] * j + j * j), np.cos(i * i)), np.zeros(500), 0)


def sparsine() -> Problem:
    a = gathering(1, 2, 3, 5, 7, 11)

    def f_and_g(x: Array) -> tuple[float, Array]:
        s = a @ np.sin(x)
        return (INDEX * s) @ s / 2, np.cos(x) * (a.T @ (INDEX * s))
    return Problem(f_and_g, np.full(N, 0.5))


class Reached(Exception):
    pass


def race(make: Callable[[], Problem], target: float) -> tuple[float, float]:
    began, lowest = time.perf_counter(), np.inf
    problem = make()

    def watched(x: Array) -> tuple[float, Array]:
        nonlocal lowest
        f, g = problem.f_and_g(x)
        lowest = min(lowest, f)
        if f <= target or time.perf_counter() - began > MOST_SECONDS:
            raise Reached
        return f, g

    box = optimize.Bounds(problem.lower + 0 * problem.start, problem.upper + 0 * problem.start)
    try:
        optimize.minimize(watched, problem.start, jac=True, method="L-BFGS-B", bounds=box,
                          options={"ftol": 1e-15, "gtol": 1e-9, "maxiter": 10**6, "maxfun": 10**6})
    except Reached:
        pass
    return time.perf_counter() - began, lowest


if __name__ == "__main__":
    problems = {f.__name__: f for f in (beam, cluster, deconvolve, ncvxbqp2, nnls, sparsine)}
    print(*race(problems[sys.argv[1]], float(sys.argv[2])))
