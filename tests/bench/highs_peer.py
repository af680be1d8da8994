"""Solves a linear programme of samples/constrained/ by SciPy's HiGHS, and prints the best f."""

import sys

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def packing(n: int = 400) -> float:
    i = np.arange(1, n + 1)
    return float(-linprog(-np.ones(n), 2 + np.sin(np.outer(i, i)), 1 + i).fun)


def stock(n: int = 5000) -> float:
    t = np.arange(1.0, n + 1)
    costs = np.r_[3 + np.sin(t / 7) + np.sin(t**2) / 2, np.full(n, 1 / 20)]
    difference = (sparse.eye(n) - sparse.eye(n, k=-1)).tocsr()
    ramps = sparse.hstack([difference[1:], sparse.csr_matrix((n - 1, n))])
    balance = sparse.hstack([sparse.eye(n), -difference])
    return float(linprog(costs, ramps, np.full(n - 1, 2), balance, 10 + 6 * np.sin(t / 11),
                         [(0, 18)] * n + [(0, 60)] * n).fun)


if __name__ == "__main__":
    print({"packing": packing, "stock": stock}[sys.argv[1]]())
