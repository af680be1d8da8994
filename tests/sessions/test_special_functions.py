"""The special functions and both their derivatives, against mpmath."""

import unittest

from harness import SessionTest

try:
    import mpmath
except ImportError:
    mpmath = None


def spaced(low, high, count=25):
    return [low + (high - low) * (k + 0.37) / count for k in range(count)]


def powers(low, high, sign=1):
    return [sign * 10 ** exponent for exponent in spaced(low, high, 12)]


@unittest.skipUnless(mpmath, "needs mpmath")
class AgainstMpmath(SessionTest):
    def compare(self, formula, function, points):
        """To 1e-13 of the value, and of what the rounding of the argument would change."""
        count = len(points)
        answer = self.results("-e", f"var x[1..{count}]; let p = {points}; start x = p\n"
                              f"minimize sum(i = 1..{count}, {formula % 'x[i]'}); eval")[-1]
        values = self.output("\n".join(formula % repr(point) for point in points)).split()
        for k, point in enumerate(points):
            ours = float(values[k]), answer["gradient"][k], answer["hessian"][k][k]
            with mpmath.workdps(120):
                step = abs(mpmath.mpf(point)) * 1e-20
                exact = [mpmath.diff(function, point, order, h=step) for order in range(4)]
            for order in range(3):
                allowed = 1e-13 * abs(exact[order]) + 1e-15 * abs(point * exact[order + 1])
                self.assertLessEqual(abs(ours[order] - exact[order]), allowed,
                                     (formula, point, order))

    def test_gamma(self):
        self.compare("gamma(%s)", mpmath.gamma,
                     spaced(-30, 0) + spaced(0, 14) + spaced(14, 168, 8) + powers(-20, 0))

    def test_lgamma(self):
        self.compare("lgamma(%s)", lambda x: mpmath.loggamma(x).real,
                     spaced(-30, 0) + spaced(0, 14) + powers(-20, 100) + powers(1, 9, -1))

    def test_erfc(self):
        self.compare("erfc(%s)", mpmath.erfc, spaced(-6, 26) + powers(-9, 0))

    def test_normcdf(self):
        self.compare("normcdf(%s)", mpmath.ncdf, spaced(-37, 9) + powers(-9, 0))

    def test_the_normal_distribution_with_a_mean_and_a_deviation(self):
        self.compare("normpdf(%s)", mpmath.npdf, spaced(-30, 9))
        self.compare("normpdf(%s, 2, 3)", lambda x: mpmath.npdf(x, 2, 3), spaced(-30, 30))
        self.compare("normpdf(1, 2, %s)", lambda s: mpmath.npdf(1, 2, s), spaced(0.1, 9))
        self.compare("normcdf(%s, 2, 3)", lambda x: mpmath.ncdf(x, 2, 3), spaced(-30, 20))

    def test_polygamma(self):
        points = spaced(-9, 0, 2) + spaced(0, 60, 3) + [1e-5, 1e9]
        self.compare("digamma(%s)", mpmath.digamma, points)
        self.compare("trigamma(%s)", lambda x: mpmath.psi(1, x), points)
        for order in (5, 18):
            self.compare(f"polygamma({order}, %s)", lambda x, n=order: mpmath.psi(n, x), points)

    def test_besselj(self):
        for order in (-3, 0, 1, 40):
            self.compare(f"besselj({order}, %s)", lambda x, n=order: mpmath.besselj(n, x),
                         spaced(-20, 70, 12) + powers(-3, 6))

    def test_lambertw(self):
        near_branch = [float(distance - 1 / mpmath.e) for distance in powers(-13, -1)]
        self.compare("lambertw(%s)", lambda x: mpmath.lambertw(x).real,
                     near_branch + spaced(-0.36, 5) + powers(-20, 140))

    def test_cbrt(self):
        self.compare("cbrt(%s)", lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)),
                     powers(-100, 100) + powers(-9, 9, -1))


class Edges(SessionTest):
    def test_exact_values(self):
        self.assertEqual(
            self.output("sign(-2); sign(0); sign(3); gamma(5); lambertw(0); lambertw(-exp(-1));"
                        "lambertw(-1); cbrt(-8); lgamma(0); besselj(2, 0)").split(),
            ["-1", "0", "1", "24", "0", "-1", "nan", "-2", "inf", "0"])

    def test_the_order_of_besselj_is_a_whole_number(self):
        self.assertIn("whole number", self.error("besselj(0.5, 1)"))
        self.assertIn("cannot depend", self.error("minimize besselj(n, x); solve"))
        self.assertIn("limit of 1000", self.error("besselj(1e9, 1)"))

    def test_a_gamma_likelihood(self):
        answer = self.solve("let t = [1, 2, 4]; bound a >= 0; start a = 1\n"
                            "maximize sum(i = 1..3, (a - 1)*log(t[i]) - t[i] - lgamma(a))")
        self.assertClose(answer["x"]["a"], 2.479687450428178)  # where digamma is log 2
