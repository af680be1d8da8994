"""The jobs of the benchmark as a user of SciPy would write them.

scipy_peer.py rosenbrock | fit FILE
"""

import sys
import time


def rosenbrock() -> None:
    """The first sample: a typed formula, exact derivatives, bounds."""
    import sympy
    from scipy.optimize import minimize

    names = sympy.symbols("x y")
    formula = sympy.sympify("10*(y - x**2)**2 + (1 - x)**2")
    value = sympy.lambdify([names], formula)
    gradient = sympy.lambdify([names], [formula.diff(name) for name in names])
    print(minimize(value, [-0.3, -0.8], jac=gradient, bounds=[(-2, 0.5), (None, None)]).fun)


def fit(path: str) -> None:
    """Prints the seconds for reading and fitting, without the imports, and the parameters."""
    import numpy
    from scipy.optimize import curve_fit

    began = time.perf_counter()
    t, y = numpy.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    found, _ = curve_fit(
        lambda t, a, b, k, m: a * numpy.exp(-k * t) + b * numpy.exp(-m * t),
        t, y, p0=[1, 1, 1, 0.1], bounds=(0, numpy.inf))
    print(time.perf_counter() - began, *found)


if __name__ == "__main__":
    if sys.argv[1] == "fit":
        fit(sys.argv[2])
    else:
        rosenbrock()
