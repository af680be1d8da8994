"""The laboratory fits with lmfit, from rough starts. Prints each rate and its standard error.

lmfit_peer.py groups FILE
lmfit_peer.py files FILE...
"""

import sys
from typing import Any

import lmfit
import numpy


def groups(path: str) -> list[Any]:
    """One fit, with an amplitude and a rate for each group, and an offset that all share."""
    group, t, y = numpy.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    index = group.astype(int) - 1
    count = index.max() + 1
    parameters = lmfit.Parameters()
    for k in range(count):
        parameters.add(f"a{k}", y[index == k].max())
        parameters.add(f"k{k}", 0.5)
    parameters.add("c", y.min())

    def residuals(now: Any) -> Any:
        values = numpy.array([parameter.value for parameter in now.values()])
        return values[0:-1:2][index] * numpy.exp(-values[1::2][index] * t) + values[-1] - y

    found = lmfit.minimize(residuals, parameters).params
    return [found[f"k{k}"] for k in range(count)]


def files(paths: list[str]) -> list[Any]:
    """A fit for each file."""
    model = lmfit.Model(lambda t, a, k, c: a * numpy.exp(-k * t) + c)
    rates = []
    for path in paths:
        t, y = numpy.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
        rates.append(model.fit(y, t=t, a=y.max(), k=0.5, c=y.min()).params["k"])
    return rates


if __name__ == "__main__":
    for rate in groups(sys.argv[2]) if sys.argv[1] == "groups" else files(sys.argv[2:]):
        print(rate.value, rate.stderr)
