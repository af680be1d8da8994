"""Functions that call themselves, against the same recurrences as loops."""

import json
import math
import random
import resource

from harness import SAMPLES, SANITIZED, SessionTest

STEPS = 10000


def limit_memory():
    if not SANITIZED:  # the sanitizers reserve terabytes
        resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))


class Recurrences(SessionTest):
    def setUp(self):
        super().setUp()
        noise, level, variance, last = random.Random(1), 0.0, 1.0, 0.0
        self.y, self.r = [], []
        for _ in range(STEPS):
            level += noise.gauss(0, 0.3)
            variance = 0.05 + 0.1 * last ** 2 + 0.85 * variance
            last = math.sqrt(variance) * noise.gauss(0, 1)
            self.y.append(level + noise.gauss(0, 1))
            self.r.append(last)
        self.write("series.csv", "y,r\n" + "".join(f"{y},{r}\n" for y, r in zip(self.y, self.r)))

    def check_minimum(self, statements, function):
        """The answer has the loop's value, and no neighbour has a lower one."""
        done = self.trustbox("-q", "--json", "-e", statements + "; solve", preexec_fn=limit_memory)
        self.assertNotIn("warning", done.stderr)
        answer = json.loads(done.stdout)
        self.assertEqual(answer["status"], "converged")
        x = answer["x"]
        self.assertClose(answer["f"], function(**x), 1e-10)
        for name in x:
            for factor in (1 - 1e-5, 1 + 1e-5):
                self.assertGreater(function(**x | {name: x[name] * factor}), answer["f"])

    def smoothing(self, a):
        level, total = self.y[0], 0
        for y in self.y[1:]:
            total += (y - level) ** 2
            level += a * (y - level)
        return total

    def test_exponential_smoothing(self):
        self.check_minimum(
            'data "series.csv"; let l(k) = if(k == 1, y[1], l(k - 1) + a*(y[k] - l(k - 1)));'
            "minimize sum(k = 2..rows, (y[k] - l(k - 1))^2); bound 0 <= a <= 1", self.smoothing)

    def test_a_variable_may_be_passed_along(self):
        self.check_minimum(
            'data "series.csv"; '
            "let l(k, w) = if(k == 1, y[1], w*y[k] + l(k - 1, w) - w*l(k - 1, w));"
            "minimize sum(k = 2..rows, (y[k] - l(k - 1, a^2))^2); start a = 0.6",
            lambda a: self.smoothing(a * a))

    def test_garch_from_the_last_step_to_the_first(self):
        def deviance(w, a, b):
            variance, total = 1, 0
            for r in self.r:
                total += math.log(variance) + r * r / variance
                variance = w + a * r * r + b * variance
            return total
        self.check_minimum(
            'data "series.csv"; let v(k) = if(k == 1, 1, w + a*r[k - 1]^2 + b*v(k - 1));'
            "minimize sum(k = rows..1 by -1, log(v(k)) + r[k]^2/v(k));"
            "bound w, a, b in [0, 1]; start w = 0.1, a = 0.2, b = 0.7", deviance)

    def test_two_that_call_each_other(self):
        def misfit(beta, g):
            s, i, seen = 0.99, 0.01, []
            for _ in range(STEPS):
                s, i = s - 0.001 * beta * s * i, i + 0.001 * (beta * s - g) * i
                seen.append(i)
            return (seen[9999] - 0.05) ** 2 + (seen[4999] - 0.3) ** 2 + (seen[1999] - 0.1) ** 2
        self.check_minimum(
            "let S(k) = if(k == 0, 0.99, S(k - 1) - 0.001*beta*S(k - 1)*I(k - 1));"
            "let I(k) = if(k == 0, 0.01, I(k - 1) + 0.001*(beta*S(k - 1) - g)*I(k - 1));"
            "minimize (I(10000) - 0.05)^2 + (I(5000) - 0.3)^2 + (I(2000) - 0.1)^2;"
            "start beta = 1.5, g = 0.5", misfit)

    def test_an_oscillator_is_not_taken_for_rounding_noise(self):
        def misfit(w):
            u, v = 1, 0
            for _ in range(STEPS):
                v -= 0.01 * w * u
                u += 0.01 * v
            return (u - 0.5) ** 2 + (w - 1) ** 2
        self.check_minimum(
            "let v(k) = if(k == 0, 0, v(k - 1) - 0.01*w*u(k - 1));"
            "let u(k) = if(k == 0, 1, u(k - 1) + 0.01*v(k));"
            "minimize (u(10000) - 0.5)^2 + (w - 1)^2; start w = 1", misfit)

    def test_numbers_and_values_at_a_point(self):
        fibonacci = "let F(k) = if(k < 2, k, F(k - 1) + F(k - 2))"
        self.assertEqual(self.output(f"{fibonacci}; F(70)"), "190392490709135\n")
        ways = "let C(n, k) = if(k == 0 or k == n, 1, C(n - 1, k - 1) + C(n - 1, k))"
        self.assertEqual(self.output(f"{ways}; sum(k = 0..50, C(50, k))"), f"{2 ** 50}\n")
        powers = "let p(k) = if(k == 0, 1, x*p(k - 1)); minimize p(2); start x = 2"
        self.assertEqual(self.output(f"{powers}; p(10); start x = 3; p(4)"), "1024\n81\n")

    def test_a_column_is_read_in_each_row_through_a_cycle(self):
        self.write("line.csv", "t,y\n1,6\n2,12\n4,24\n")
        answer = self.solve('data "line.csv"; let odd(k) = if(k < 0, odd(k), even(k - 1));'
                            "let even(k) = if(k > 0, odd(k - 1), 0) + t; fit y = a*even(4)")
        self.assertClose(answer["x"]["a"], 2)

    def test_kinks_within_it_are_still_hidden(self):
        answer = self.solve("let far(k) = if(k == 0, 0, max(far(k - 1), abs(x - k)));"
                            "minimize far(9)")
        self.assertClose(answer["x"]["x"], 5, 1e-7)

    def test_an_error_deep_inside_is_reported_and_forgotten(self):
        done = self.trustbox("-i", stdin="let t = [1, 2]; let s(k) = if(k == 0, t[3], s(k - 1))\n"
                             "s(5000)\nlet t = [1, 2, 7]\ns(5000)\n", status=None)
        self.assertIn("index 3 is outside", done.stderr)
        self.assertIn("7\n", done.stdout)

    def test_the_runge_kutta_sample(self):
        """The values are those of SciPy's curve_fit on solve_ivp."""
        answer = self.results(SAMPLES / "fits/drug.tb")[-1]
        for name, value in {"ka": 1.2072687, "vmax": 1.5665798, "km": 3.7244526}.items():
            self.assertClose(answer["x"][name], value, 1e-5)
