"""SciPy's L-BFGS-B on samples/structured and samples/everyday, with gradients vectorised by hand.

shapes_peer.py PROBLEM TARGET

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


def indices(count: int) -> Array:
    return np.arange(1.0, count + 1)


def table(rows: int, columns: int) -> Array:
    """The dense data of the regressions."""
    j = indices(columns)
    return np.sin(indices(rows)[:, None] * j + j * j)


def quadratic_form(q: Array, b: Array) -> Function:
    """½ xᵀQx − bᵀx"""
    def f_and_g(x: Array) -> tuple[float, Array]:
        product = q @ x
        return x @ (product / 2 - b), product - b
    return f_and_g


def completion() -> Problem:
    n, k = 500, indices(3)
    i, t = np.repeat(indices(n), 20), np.tile(indices(20), n)
    j = (7 * i + 13 * t * t + i * t) % n + 1
    seen = ((1 + np.sin(i[:, None] * k)) * (1 + np.cos(j[:, None] * k * k))).sum(1)
    seen += np.sin(i * j) / 10
    rows, columns = i.astype(int) - 1, j.astype(int) - 1
    first_of_row = 20 * np.arange(n + 1)

    def f_and_g(x: Array) -> tuple[float, Array]:
        u, v = x.reshape(2, n, -1)
        r = np.einsum("ij,ij->i", u[rows], v[columns]) - seen
        errors = sparse.csr_matrix((r, columns, first_of_row), (n, n))
        return r @ r + x @ x, 2 * (np.r_[errors @ v, errors.T @ u].ravel() + x)
    angle = indices(n)[:, None] ** 2 * k
    return Problem(f_and_g, 1 + np.r_[np.sin(angle), np.cos(angle)].ravel() / 2)


def factors() -> Problem:
    i, j, k = indices(100)[:, None], indices(60), indices(4)
    whole = np.sin(i * k + k) ** 2 @ np.cos(j * k[:, None] ** 2) ** 2 + table(100, 60) / 10

    def f_and_g(x: Array) -> tuple[float, Array]:
        u, v = x[:400].reshape(100, 4), x[400:].reshape(4, 60)
        r = u @ v - whole
        return np.vdot(r, r), 2 * np.r_[(r @ v.T).ravel(), (u.T @ r).ravel()]
    waves = np.r_[np.sin(i * k * k).ravel(), np.cos(j * j * k[:, None]).ravel()]
    return Problem(f_and_g, 0.5 + waves / 4, 0)


def logistic() -> Problem:
    a = table(5000, 100)
    y = np.sign(a[:, 0] + a[:, 1] - a[:, 2] + 2 * np.sin(indices(5000) ** 2))

    def f_and_g(w: Array) -> tuple[float, Array]:
        e = np.exp(-y * (a @ w))
        return np.log1p(e).sum() + w @ w / 2, w - a.T @ (y * e / (1 + e))
    return Problem(f_and_g, np.zeros(100))


def logsumexp() -> Problem:
    a, b = table(2000, 100), 3 * np.cos(indices(2000) ** 2)

    def f_and_g(x: Array) -> tuple[float, Array]:
        e = np.exp(a @ x + b)
        return np.log(e.sum()), a.T @ e / e.sum()
    return Problem(f_and_g, np.zeros(100))


def poisson() -> Problem:
    a, i = np.c_[table(10000, 40), np.ones(10000)], indices(10000)
    counts = np.floor(4 + 3 * np.sin(i + 1) + np.sin(i * i))

    def f_and_g(w: Array) -> tuple[float, Array]:
        eta = a @ w
        mean = np.exp(eta)
        return mean.sum() - counts @ eta, a.T @ (mean - counts)
    return Problem(f_and_g, np.zeros(41))


def portfolio() -> Problem:
    i = indices(600)
    s = 1.5 + np.sin(i * i)
    covariance = np.outer(s, s) * (0.3 + 0.7 * 0.9 ** abs(i[:, None] - i))
    return Problem(quadratic_form(2 * covariance, 1 + s + np.cos(3 * i * i) / 2), np.zeros(600), 0)


def quadratic() -> Problem:
    i = indices(1000)
    return Problem(quadratic_form(1 / (1 + abs(i[:, None] - i)) ** 2, np.sin(i * i)), 0 * i)


def ridge() -> Problem:
    i = indices(2000)
    a = table(2000, 200) + np.cos(i * i)[:, None] / 2
    return Problem(squares(a, np.cos(3 * i * i), 0.1), np.zeros(200))


def robust() -> Problem:
    a, i = table(3000, 100), indices(3000)
    b = 5 * a[:, 0] - 3 * a[:, 1] + np.sin(i * i) / 10 + 50 * (i % 10 == 0)

    def f_and_g(w: Array) -> tuple[float, Array]:
        r = a @ w - b
        loss = np.sqrt(1 + r * r)
        return loss.sum(), a.T @ (r / loss)
    return Problem(f_and_g, np.zeros(100))


def scaling() -> Problem:
    i = indices(200)
    points = np.array([2 * np.sin(i * i), np.cos(3 * i * i + i), np.sin(5 * i * i) / 2])
    itself = np.eye(200)  # keeps a point's distance from itself away from 0
    wanted = np.sqrt(((points[:, :, None] - points[:, None]) ** 2).sum(0) + itself)

    def f_and_g(x: Array) -> tuple[float, Array]:
        d = x.reshape(2, -1, 1) - x.reshape(2, 1, -1)
        distance = np.sqrt((d * d).sum(0) + itself)
        r = distance - wanted
        return np.vdot(r, r) / 2, 2 * (r / distance * d).sum(2).ravel()
    return Problem(f_and_g, points[:2].ravel())


def softmax() -> Problem:
    a = table(2000, 30)
    label = np.floor(2.49 + 1.5 * a[:, 0] + 0.99 * np.sin(indices(2000) ** 2))
    chosen = label[:, None] == np.arange(5)

    def f_and_g(w: Array) -> tuple[float, Array]:
        scores = a @ w.reshape(5, -1).T
        e = np.exp(scores)
        total = e.sum(1)
        return (np.log(total).sum() - scores[chosen].sum() + w @ w / 2,
                ((e / total[:, None] - chosen).T @ a).ravel() + w)
    return Problem(f_and_g, np.zeros(150))


def svm() -> Problem:
    i = indices(500)
    u, v = np.sin(i * i), np.cos(3 * i * i + i)
    y = np.sign(u * v + np.sin(5 * i * i) / 5)
    q = np.outer(y, y) * np.exp(-4 * ((u[:, None] - u) ** 2 + (v[:, None] - v) ** 2))
    return Problem(quadratic_form(q, np.ones(500)), np.full(500, 0.5), 0, 1)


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
    problems = {f.__name__: f for f in (
        beam, cluster, deconvolve, ncvxbqp2, nnls, sparsine, completion, factors, logistic,
        logsumexp, poisson, portfolio, quadratic, ridge, robust, scaling, softmax, svm)}
    print(*race(problems[sys.argv[1]], float(sys.argv[2])))
