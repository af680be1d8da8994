"""The classical methods as a student would write them from the book, in two variables.

Nothing here is shared with trustbox. Each method yields its iterates, the start first.
"""

import math


def dot(a, b):
    return sum(u * v for u, v in zip(a, b))


def norm(a):
    return math.hypot(*a)


def along(x, t, p):
    return [u + t * v for u, v in zip(x, p)]


def times(b, v):
    return [dot(row, v) for row in b]


def newton_step(b, g):
    det = b[0][0] * b[1][1] - b[0][1] * b[1][0]
    return [(b[0][1] * g[1] - b[1][1] * g[0]) / det, (b[1][0] * g[0] - b[0][0] * g[1]) / det]


def plus_outer(b, u, divisor):
    return [[b[i][j] + u[i] * u[j] / divisor for j in range(2)] for i in range(2)]


def bfgs(b, s, y):
    bs = times(b, s)
    return plus_outer(plus_outer(b, y, dot(s, y)), bs, -dot(s, bs)) if dot(s, y) > 0 else b


def sr1(b, s, y):
    r = along(y, -1, times(b, s))
    return plus_outer(b, r, dot(r, s)) if abs(dot(r, s)) > 1e-8 * norm(r) * norm(s) else b


class Valley:
    """(1 − x)² + 10(y − x²)²."""
    statements = "minimize (1 - x)^2 + 10*(y - x^2)^2; start x = -1.2, y = 1"
    start = [-1.2, 1]

    @staticmethod
    def f(v):
        return (1 - v[0]) ** 2 + 10 * (v[1] - v[0] ** 2) ** 2

    @staticmethod
    def g(v):
        x, y = v
        return [-2 * (1 - x) - 40 * x * (y - x * x), 20 * (y - x * x)]

    @staticmethod
    def h(v):
        x, y = v
        return [[2 - 40 * y + 120 * x * x, -40 * x], [-40 * x, 20]]

    @staticmethod
    def gauss_newton(v):
        return [[2 + 80 * v[0] ** 2, -40 * v[0]], [-40 * v[0], 20]]


def backtrack(c1=1e-4, shrink=0.5, alpha=1):
    def search(phi, slope):
        a = alpha
        while phi(a) > phi(0) + c1 * a * slope(0):
            a *= shrink
        return a
    return search


def wolfe(c1=1e-4, c2=0.9):
    """Nocedal and Wright's Algorithms 3.5 and 3.6, doubling and bisecting."""
    def zoom(phi, slope, low, high):
        while True:
            a = (low + high) / 2
            if phi(a) > phi(0) + c1 * a * slope(0) or phi(a) >= phi(low):
                high = a
                continue
            if abs(slope(a)) <= -c2 * slope(0):
                return a
            if slope(a) * (high - low) >= 0:
                high = low
            low = a

    def search(phi, slope):
        before, a = 0, 1
        while True:
            if phi(a) > phi(0) + c1 * a * slope(0) or (before and phi(a) >= phi(before)):
                return zoom(phi, slope, before, a)
            if abs(slope(a)) <= -c2 * slope(0):
                return a
            if slope(a) >= 0:
                return zoom(phi, slope, a, before)
            before, a = a, 2 * a
    return search


def exact(phi, slope):
    high = 1e-6
    while slope(high) < 0:
        high *= 1.01
    low = high / 1.01
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if slope(middle) < 0 else (low, middle)
    return low


def line_search_method(problem, search, matrix=None, update=None):
    x, b = problem.start, [[1, 0], [0, 1]]
    while True:
        yield x
        p = newton_step(matrix(x) if matrix else b, problem.g(x))
        alpha = search(lambda a: problem.f(along(x, a, p)),
                       lambda a: dot(problem.g(along(x, a, p)), p))
        new = along(x, alpha, p)
        if update:
            b = update(b, along(new, -1, x), along(problem.g(new), -1, problem.g(x)))
        x = new


def cauchy(g, b, radius):
    curvature = dot(g, times(b, g))
    t = radius / norm(g)
    return along([0, 0], -(min(t, dot(g, g) / curvature) if curvature > 0 else t), g)


def dogleg(g, b, radius, root=1):
    corner, newton = cauchy(g, b, radius), newton_step(b, g)
    if b[0][0] <= 0 or b[0][0] * b[1][1] <= b[0][1] ** 2:
        return corner
    if norm(newton) <= radius:
        return newton
    if norm(corner) >= radius * (1 - 1e-12):
        return corner
    leg = along(newton, -1, corner)
    a, half_b, c = dot(leg, leg), dot(corner, leg), dot(corner, corner) - radius ** 2
    return along(corner, (-half_b + root * math.sqrt(half_b ** 2 - a * c)) / a, leg)


def trust_region(problem, step=dogleg, matrix=None, update=None, radius=1, mu=0.15, poor=0.25,
                 eta=0.75, gamma1=0.25, gamma2=2, half=0.5, only_on_edge=True):
    """Algorithm 4.1. Yields x, Δ and ρ for each iteration, rejected ones too."""
    x, b = problem.start, [[1, 0], [0, 1]]
    while True:
        g, b = problem.g(x), b if update else (matrix or problem.h)(x)
        p = step(g, b, radius)
        new = along(x, 1, p)
        rho = (problem.f(new) - problem.f(x)) / (dot(g, p) + half * dot(p, times(b, p)))
        yield x, radius, rho
        if update and (rho > mu or update is sr1):
            b = update(b, p, along(problem.g(new), -1, g))
        if rho < poor:
            radius *= gamma1
        elif rho > eta and (norm(p) > radius * (1 - 1e-9) or not only_on_edge):
            radius *= gamma2
        x = new if rho > mu else x
