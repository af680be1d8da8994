"""check at, and roots."""

import math
import random

from harness import SessionTest

CIRCLE = "subject to x^2 + y^2 = 1"


class CheckAt(SessionTest):
    def check(self, problem, point):
        return self.results("-e", f"{problem}; check at {point}")[-1]

    def test_conclusions(self):
        """Each has feasible, LICQ, KKT and the kind."""
        for problem, point, expected in [
                ("minimize x^2 - 2*y^2", "x = 0, y = 0", "111 saddle"),
                ("minimize -x^2 - y^2", "x = 0, y = 0", "111 maximum"),
                ("maximize -x^2 - y^2", "x = 0, y = 0", "111 maximum"),
                ("minimize x^4 + y^2", "x = 0, y = 0", "111 undecided"),
                ("minimize sin(x)^3", "x = pi", "111 undecided"),
                ("minimize (x - 1)^2", "x = 1 + 1e-9", "110 None"),
                (f"minimize x; {CIRCLE}", "x = 1, y = 0", "111 maximum"),
                (f"minimize x; {CIRCLE}", "x = 1, y = 1", "010 None"),
                (f"minimize x^2 + y^2; {CIRCLE}", "x = 0.6, y = 0.8", "111 undecided"),
                ("minimize x; x^2 + y^2 <= 1", "x = 1, y = 0", "110 None"),
                ("minimize x; x^2 + y^2 >= 1", "x = 1, y = 0", "111 saddle"),
                ("minimize -x; y <= (1 - x)^3, y >= 0", "x = 1, y = 0", "100 None"),
                (f"minimize x; {CIRCLE}; {CIRCLE}", "x = -1, y = 0", "101 minimum"),
                ("minimize x + 2*y; x, y >= 0; x - y <= 0; 3*x - y <= 0", "[0, 0]", "101 minimum"),
                ("minimize y; y >= 0; x + y >= 0; 2*x + y >= 0; x >= 0", "[0, 0]", "101 undecided"),
                ("minimize x^2 + 4*x*y + y^2; x, y >= 0", "[0, 0]", "111 minimum"),
                ("minimize x^2 - 4*x*y + y^2; x, y >= 0", "[0, 0]", "111 saddle"),
                ("minimize -x^2; x >= 0", "x = 0", "111 maximum"),
                ("minimize x; x >= 0", "x = -1", "010 None")]:
            with self.subTest(problem):
                found = self.check(problem, point)
                flags = "".join(str(int(found[key])) for key in ("feasible", "licq", "kkt"))
                self.assertEqual(f"{flags} {found['kind']}", expected)

    def test_a_point_is_judged_to_its_decimals(self):
        problem = f"maximize x + y; {CIRCLE}"
        for point, kkt in ("0.71", True), ("0.7071", True), ("0.7072", False), ("0.7", False):
            self.assertEqual(self.check(problem, f"[{point}, {point}]")["kkt"], kkt, point)
        self.assertIn("to its decimals", self.output(f"{problem}; check at [0.71, 0.71]"))
        self.assertTrue(self.check(problem, "x = 0.5403, y = 0.8415")["feasible"])
        self.assertFalse(self.check("minimize 100*(y - x^2)^2 + (1 - x)^2", "[0.99, 0.98]")["kkt"])
        self.assertEqual(self.check("minimize (x - 1/3)^3", "x = 0.333")["kind"], "undecided")
        self.assertTrue(self.check("minimize (x - 0.334)^2; x >= 1/3", "x = 0.33")["kkt"])

    def test_multipliers_and_curvatures_in_any_units(self):
        """On a sphere, the Rayleigh quotient has the multiplier dₖ and curvatures 2(dᵢ − dₖ)."""
        draw = random.Random(1)
        for _ in range(12):
            d, k = sorted(draw.sample(range(1, 20), 3)), draw.randrange(3)
            size, unit, row = (10.0 ** draw.randint(-6, 6) for _ in range(3))
            found = self.check(
                f"minimize {size}*({d[0]}*x^2 + {d[1]}*y^2 + {d[2]}*z^2); "
                f"subject to {row}*(x^2 + y^2 + z^2) = {row}*{unit}^2", f"{'xyz'[k]} = 1*{unit}")
            self.assertEqual(found["kind"], ["minimum", "saddle", "maximum"][k])
            self.assertClose(found["constraints"][0]["multiplier"], size * d[k] / row)
            for ours, other in zip(found["curvatures"], d[:k] + d[k + 1:], strict=True):
                self.assertClose(ours, 2 * size * (other - d[k]))

    def test_it_agrees_with_a_run(self):
        for method in "tuned", "practical":
            run, found = self.results("-e", f"set method {method}; maximize x*y*z - z; z <= 1.2; "
                                      "x + 2*y + z^2 <= 9; start [1, 1, 1]; solve; check")
            self.assertEqual(found["kind"], "maximum")
            for key in "constraints", "active":
                self.assertClose(found[key][0]["multiplier"], run[key][0]["multiplier"], 1e-5)

    def test_refusals(self):
        self.assertIn("kink", self.error("minimize max(x, -2*x); check at x = 0"))
        self.assertIn("log(0)", self.error("minimize log(x); check at x = 0"))
        self.assertIn("is fixed", self.error("minimize x + y; bound y = 1; check at y = 2"))

    def test_the_words_are_not_reserved(self):
        self.assertEqual(self.output("check(t) = t + 1; roots = [1, 2]; check(roots[2])"), "3\n")
        self.assertClose(self.solve("roots - check >= 1; min roots^2 + check^2")["f"], 0.5)

    def test_help_knows_the_terms(self):
        for word in "KKT", "licq", "Wolfe", "convex", "reduced Hessian":
            self.assertIn(word.lower() + ":", self.output(f"help {word}").lower())


class Roots(SessionTest):
    def roots(self, problem, status=0, seconds=100):
        return self.results("-e", f"{problem}; roots {seconds}", status=status)[-1]

    def assertRoots(self, problem, expected, proved=True, absolute=1e-13):
        with self.subTest(problem):
            found = self.roots(problem)
            self.assertEqual(found["proved"], proved)
            for root, right in zip(found["roots"], expected, strict=True):
                self.assertClose(root["x"]["x"], right, 1e-9, absolute)

    def test_simple_ones_are_proved(self):
        self.assertRoots("subject to sin(x) = 0; x in [0, 2*pi]", [0, math.pi, 2 * math.pi])
        self.assertRoots("subject to tan(x) = 1; x in [0, 5]", [math.pi / 4, 5 * math.pi / 4])
        self.assertRoots("subject to 1/x = 0; x in [-1, 1]", [])
        self.assertRoots("subject to x^2 = -1", [])
        self.assertRoots("subject to (x - 1e-12)*(x - 2e-12) = 0", [1e-12, 2e-12], absolute=0)
        self.assertRoots("subject to x + y = 2, x = y, x*y = 1", [1])
        self.assertRoots(f"{CIRCLE}, y = x, x + y >= 0", [0.5 ** 0.5])

    def test_random_polynomials_in_any_units(self):
        draw = random.Random(2)
        for _ in range(15):
            unit = 10.0 ** draw.randint(-5, 5)
            zeros = sorted(unit * k / 7 for k in draw.sample(range(-30, 30), draw.randint(1, 6)))
            product = "*".join(f"(x - ({zero}))" for zero in zeros)
            self.assertRoots(f"subject to {product} = 0; x in [{-5 * unit}, {5 * unit}]", zeros)

    def test_a_multiple_one_is_listed_once(self):
        self.assertRoots("subject to x^3 - 3*x^2 + 3*x = 1; x in [-9, 9]", [1], False)
        self.assertRoots(f"{CIRCLE}, (x - 2)^2 + y^2 = 1", [1], False)
        self.assertRoots("subject to sqrt(x) = 0", [0], False)
        problem = "subject to tan(x) = 3*x/(3 + x^2); x in [0, 10]"
        self.assertEqual([root["singular"] for root in self.roots(problem)["roots"]],
                         [True, False, False, False])
        self.assertEqual(len(self.results("-e", f"{problem}; multistart 40")[0]["minima"]), 4)

    def test_kinds_are_in_the_users_sign(self):
        for sense in "minimize", "maximize":
            found = self.roots(f"{sense} x^3 - 3*x + y^3 - 12*y")
            self.assertTrue(found["proved"])
            self.assertEqual([(root["kind"], root["f"]) for root in found["roots"]],
                             [("maximum", 18), ("saddle", -14), ("saddle", 14), ("minimum", -18)])
        self.assertEqual(self.roots("minimize x^3 + y^2")["roots"][0]["kind"], "undecided")

    def test_what_cannot_be_listed_is_said(self):
        for problem, words in [(CIRCLE, "continuum"), ("minimize (x - y)^2", "continuum"),
                               ("subject to max(x, 0) = 0; x in [-1, 1]", "continuum"),
                               ("subject to exp(-x) = 0", "far away"),
                               ("subject to step(x - 1) = 0.5; x in [0, 3]", "jump"),
                               ("subject to sin(x) = 0", "stops at 2000")]:
            with self.subTest(problem):
                text = " ".join(self.output(f"{problem}; roots 100", status=1).split())
                self.assertRegex(text, f"Not proved complete: .*{words}")
        hard = "var x[1..8]; minimize sum(cos(9*x)) + sum(x)^2; x in [-9, 9]"
        self.assertIn("ran out", self.output(f"{hard}; roots 0.01", status=1))

    def test_refusals(self):
        self.assertIn("not both", self.error(f"minimize x; {CIRCLE}; roots"))
        self.assertIn("only inequalities", self.error("subject to x + y <= 1; roots"))
        self.assertIn("equations come first", self.error("roots x^2 = 2"))
