"""Prints the iterates of SciPy's trust-region methods, for the cases read from standard input."""

import json
import sys

import numpy as np
from scipy.optimize import minimize, rosen, rosen_der, rosen_hess


def wells(x):
    return np.sum((x ** 2 - 1) ** 2) + np.sum(x) ** 2 / 10


def wells_gradient(x):
    return 4 * x * (x ** 2 - 1) + np.sum(x) / 5


def wells_hessian(x):
    return np.diag(12 * x ** 2 - 4) + 1 / 5


def bowl(x):
    return np.sqrt(1 + np.arange(1, len(x) + 1) @ x ** 2)


def bowl_gradient(x):
    return np.arange(1, len(x) + 1) * x / bowl(x)


def bowl_hessian(x):
    g = bowl_gradient(x)
    return (np.diag(np.arange(1, len(x) + 1)) - np.outer(g, g)) / bowl(x)


FUNCTIONS = {"rosenbrock": (rosen, rosen_der, rosen_hess),
             "wells": (wells, wells_gradient, wells_hessian),
             "bowl": (bowl, bowl_gradient, bowl_hessian)}

for method, name, start in json.load(sys.stdin):
    f, gradient, hessian = FUNCTIONS[name]
    result = minimize(f, start, method=method, jac=gradient, hess=hessian,
                      options={"return_all": True, "gtol": 1e-5})
    print(json.dumps([list(x) for x in result.allvecs] if result.success else None))
