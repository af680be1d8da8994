"""libtrustbox as a method of SciPy: minimize(f, x0, jac=g, bounds=..., method=trustbox).

The options are the library's, such as options={"maxiter": 100}. Run this file to test it.
"""

import ctypes as c
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

lib = c.CDLL("libtrustbox.1.dylib" if sys.platform == "darwin" else "libtrustbox.so.1")
Doubles = c.POINTER(c.c_double)
Objective = c.CFUNCTYPE(c.c_double, c.c_int, Doubles, Doubles, c.c_void_p)
RUNNING = 1


class Report(c.Structure):
    """The first fields of trustbox_report."""
    _fields_ = [("status", c.c_int), ("iterations", c.c_int), ("x", Doubles), ("f", c.c_double),
                ("gradient", Doubles)]


lib.trustbox_new.restype = c.c_void_p
lib.trustbox_message.restype = c.c_char_p
lib.trustbox_get_report.restype = c.POINTER(Report)


def doubles(values: Any, n: int) -> Any:
    return (c.c_double * n)(*np.broadcast_to(values, n))


def sides(bounds: Any) -> tuple[Any, Any]:
    if isinstance(bounds, optimize.Bounds):
        return bounds.lb, bounds.ub
    pairs = [(None, None)] if bounds is None else bounds
    return ([-np.inf if low is None else low for low, _ in pairs],
            [np.inf if high is None else high for _, high in pairs])


def trustbox(fun: Callable[..., float], x0: Any, args: tuple[Any, ...] = (), jac: Any = None,
             hess: Any = None, hessp: Any = None, bounds: Any = None, constraints: Any = (),
             callback: Any = None, **options: Any) -> Any:
    """`hess` and `hessp` are not used: the library takes differences of `jac`."""
    if not callable(jac) or constraints:
        raise ValueError("this method needs jac, and takes bounds but no constraints")
    n, calls = len(x0), 0
    raised: list[BaseException] = []
    tb = c.c_void_p(lib.trustbox_new(n))
    report = lib.trustbox_get_report(tb).contents

    def copy(array: Any) -> Any:
        return np.ctypeslib.as_array(array, (n,)).copy()

    def check(status: int) -> int:
        if raised or status < 0:
            raise raised[0] if raised else ValueError(lib.trustbox_message(tb).decode())
        return status

    def evaluate(_: int, x: Any, gradient: Any, data: Any) -> float:
        nonlocal calls
        calls += 1
        try:
            f = float(fun(copy(x), *args))
            np.ctypeslib.as_array(gradient, (n,))[:] = jac(copy(x), *args)
            return f
        except BaseException as error:  # it cannot pass through C
            raised.append(error)
            lib.trustbox_stop(tb)
            return float("nan")

    objective = Objective(evaluate)
    try:
        lib.trustbox_set_objective(tb, objective, None)
        lib.trustbox_set_bounds(tb, *(doubles(side, n) for side in sides(bounds)))
        for name, value in options.items():
            key = b"tolerance" if name == "tol" else name.encode()
            check(lib.trustbox_set_choice(tb, key, value.encode()) if isinstance(value, str)
                  else lib.trustbox_set_number(tb, key, c.c_double(value)))
        check(lib.trustbox_start(tb, doubles(x0, n)))
        while check(lib.trustbox_step(tb)) == RUNNING:
            if callback:
                callback(copy(report.x))
        return optimize.OptimizeResult(
            x=copy(report.x), fun=report.f, jac=copy(report.gradient), success=report.status == 0,
            status=report.status, message=lib.trustbox_message(tb).decode(),
            nit=report.iterations, nfev=calls, njev=calls)
    finally:
        lib.trustbox_free(tb)


if __name__ == "__main__":
    result = optimize.minimize(optimize.rosen, [-1.2, 1], jac=optimize.rosen_der,
                               bounds=[(-2, 0.5), (None, None)], method=trustbox)
    print(result)
    sys.exit(0 if result.success and np.allclose(result.x, [0.5, 0.25], 1e-9, 0) else 1)
