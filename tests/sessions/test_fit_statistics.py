"""Goodness of fit, absolute sigma, profile intervals and derived errors."""

import math
import random
import re

from harness import SessionTest

# Its expected values are those of lmfit 1.1 (conf_interval, eval_uncertainty, expr) and of iminuit
# 2.11 (minos), which agree with ours as far as their own tolerances go.
ROWS = ("x,y,s\n0.5,0.71,0.08\n1,1.02,0.08\n2,1.61,0.1\n3,1.62,0.1\n5,2.12,0.12\n8,2.01,0.12\n"
        "12,2.39,0.15\n20,2.25,0.15\n")
ENZYME = 'data "e.csv"; fit y = v*x/(k + x) sigma s'
NORMAL_95, STUDENT_95_OF_6 = 1.959963984540054, 2.446911851144970


class StatisticsTest(SessionTest):
    def setUp(self):
        super().setUp()
        self.write("e.csv", ROWS)

    def words(self, statements):
        return " ".join(self.output(statements, "-q").split())

    def intervals(self, statements, level=""):
        return self.results("-e", f"{statements}; solve; intervals {level}")[-1]

    def assertEnds(self, found, expected, relative=1e-6):
        for end, value in zip(found, expected, strict=True):
            self.assertClose(end, value, relative)


class Goodness(StatisticsTest):
    def table(self, rows):
        self.write("d.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))
        return 'data "d.csv"; '

    def test_r_squared_is_weighted(self):
        rows = [tuple(map(float, line.split(","))) for line in ROWS.splitlines()[1:]]
        mean = sum(y / s**2 for _, y, s in rows) / sum(s**-2 for _, _, s in rows)
        result = self.solve(ENZYME)
        self.assertClose(result["r_squared"],
                         1 - result["f"] / sum(((y - mean) / s)**2 for _, y, s in rows))
        self.assertIn("R² = 0.9712.", self.words(ENZYME + "; solve"))

    def test_constant_data_have_none(self):
        result = self.solve(self.table((x, 0.1) for x in range(9)) + "fit y = a + b*x")
        self.assertEqual((result["r_squared"], result["no_better_than_constant"]), (None, False))

    def test_no_better_than_a_constant(self):
        noise = random.Random(1)
        data = self.table((x, noise.gauss(5, 1)) for x in range(1, 41))
        self.assertIn("constant: the mean", self.words(data + "fit y = a*x; solve"))
        self.assertTrue(self.solve(data + "fit y = a + b*x")["no_better_than_constant"])
        self.assertFalse(self.solve(data + "fit y = a")["no_better_than_constant"])

    def test_a_pattern_is_seen_in_rows_of_any_order(self):
        rows = [(x, x * x) for x in range(12)]
        random.Random(1).shuffle(rows)
        self.assertIn("show a pattern along x",
                      self.words(self.table(rows) + "fit y = a + b*x; solve"))

    def test_chance_seldom_shows_a_pattern(self):
        noise = random.Random(1)
        for k in range(100):
            self.write(f"{k}.csv", "".join(f"{x},{x + noise.gauss(0, 1)}\n" for x in range(30)))
        results = self.results("-e", "; ".join(
            f'data "{k}.csv" as x, y; fit y = a + b*x; solve' for k in range(100)))
        self.assertLessEqual(sum(result["residual_pattern"] for result in results), 2)


class Absolute(StatisticsTest):
    def test_errors_are_not_scaled(self):
        scaled, result = self.solve(ENZYME), self.solve(ENZYME + " absolute")
        self.assertClose(result["p_value"], 0.32838608560, 1e-8)
        for name, error in scaled["std_errors"].items():
            self.assertClose(result["std_errors"][name], error / math.sqrt(scaled["f"] / 6), 1e-7)
        self.assertNotIn("p_value", scaled)

    def test_an_unlikely_chi_square_is_named(self):
        self.assertIn("χ² is too large", self.words(ENZYME + "/3 absolute; solve"))
        self.assertIn("χ² is too small", self.words(ENZYME + "*9 absolute; solve"))

    def test_errors_need_no_freedom(self):
        self.write("one.csv", "x,y\n2,6\n")
        result = self.solve('data "one.csv"; fit y = a*x sigma 0.5 absolute')
        self.assertClose(result["std_errors"]["a"], 0.25)
        self.assertIsNone(result["p_value"])


class Intervals(StatisticsTest):
    def test_as_lmfit(self):
        found = self.intervals(ENZYME)["intervals"]
        self.assertEnds(found["v"], (2.2287916, 2.7677548))
        self.assertEnds(found["k"], (0.9179423, 1.8317163))

    def test_as_minos(self):
        found = self.intervals(ENZYME + " absolute")["intervals"]
        self.assertEnds(found["v"], (2.2907095, 2.6917646))
        self.assertEnds(found["k"], (1.0067432, 1.6831987))

    def test_a_linear_model_has_students_intervals(self):
        result = self.intervals('data "e.csv"; var b[0..2]; fit y = b[0] + b[1]*x + b[2]*x^2; '
                                "bound b[2] = 0")
        for k in 0, 1:
            value, reach = result["x"]["b"][k], STUDENT_95_OF_6 * result["std_errors"]["b"][k]
            self.assertEnds(result["intervals"]["b"][k], (value - reach, value + reach))
        self.assertEqual(result["intervals"]["b"][2], [0, 0])

    def test_a_likelihood_falls_by_half_the_square(self):
        formula = "7*log(p) + 13*log(1 - p)"
        for goal, level, z in ((f"maximize {formula}", "", NORMAL_95),
                               (f"minimize -({formula})", math.erf(0.5**0.5), 1)):
            result = self.intervals(goal, level)
            low, high = result["intervals"]["p"]
            self.assertTrue(low < 0.35 < high)
            for p in low, high:
                self.assertClose(7 * math.log(p / 0.35) + 13 * math.log((1 - p) / 0.65),
                                 -z * z / 2, 1e-6)

    def test_the_others_are_fitted_again(self):
        # With s at its best, the normal log-likelihood is −(n/2)·log(1 + (m − mean)²/variance).
        result = self.intervals("let y = [1, 2, 4, 9]; "
                                "maximize sum(i = 1..4, -log(s) - (y[i] - m)^2/(2*s^2))")
        reach = math.sqrt(9.5 * math.expm1(NORMAL_95**2 / 4))
        self.assertEnds(result["intervals"]["m"], (4 - reach, 4 + reach))

    def test_open_sides_and_bounds(self):
        self.write("d.csv", "x,y\n1,1.1\n2,1.9\n3,3.1\n4,3.6\n5,4.9\n6,5.5\n")
        fit = 'data "d.csv"; fit y = a*x/(1 + x/k); bound k >= 0'
        low, high = self.intervals(fit)["intervals"]["k"]
        self.assertTrue(low > 0 and high is None)
        self.assertEqual(self.intervals(fit + ", k <= 500")["intervals"]["k"][1], 500)
        self.assertIn("500 (bound)", self.words(fit + ", k <= 500; solve; intervals"))
        self.assertEnds(self.intervals("maximize -3*r; bound r >= 0")["intervals"]["r"],
                        (0, NORMAL_95**2 / 6))

    def test_refusals(self):
        self.write("two.csv", "x,y\n1,3\n2,5\n")
        self.write("three.csv", "x,y\n1,3\n2,5\n3,7\n")
        for script, cause in {ENZYME + "; intervals": "no run yet",
                              ENZYME + "; solve; intervals 95": "0.95 for 95%",
                              "minimize x; solve; intervals": "has not converged",
                              'data "two.csv"; fit y = a + b*x; solve; intervals': "no degrees",
                              'data "three.csv"; fit y = a + b*x; solve; intervals': "is exact",
                              }.items():
            self.assertIn(cause, self.error(script))


class Constrained(StatisticsTest):
    def test_an_active_constraint_acts_as_a_substitution(self):
        plain = self.solve('data "e.csv"; fit y = a*x/(k + x) + 2.5 - a')
        for relation in "=", ">=":
            fit = f'data "e.csv"; fit y = a*x/(k + x) + c; subject to a + c {relation} 2.5'
            result = self.solve(fit)
            self.assertEqual(result["degrees_of_freedom"], 6)
            for name, twin in ("a", "a"), ("k", "k"), ("c", "a"):
                self.assertClose(result["std_errors"][name], plain["std_errors"][twin], 1e-6)
        self.assertIn("constraint as an exact equation", self.words(fit + "; solve"))
        self.assertIn("no other constraints", self.error(fit + "; solve; intervals"))

    def test_an_idle_constraint_changes_nothing(self):
        self.assertClose(self.solve(ENZYME + "; subject to v*k <= 50")["std_errors"]["k"],
                         self.solve(ENZYME)["std_errors"]["k"], 1e-6)

    def test_constraints_can_determine_or_fix_a_parameter(self):
        slope = self.solve('data "e.csv"; fit y = c + b*x')["std_errors"]["b"]
        fit = 'data "e.csv"; fit y = c + (p + q)*x; subject to p = q'
        self.assertClose(self.solve(fit)["std_errors"]["p"], slope / 2, 1e-6)
        self.assertEqual(self.words(fit + ", p + q = 0.1; solve").count("fixed by the constr"), 2)


class Derived(StatisticsTest):
    def test_a_formula_has_its_error(self):
        script = ENZYME + "; solve; v/k; let g(u) = v*u/(k + u); g(4); 2*x[1]"
        lines = self.output(script).splitlines()
        self.assertClose(float(lines[-3].split("±")[1]), 0.2038923, 1e-6)
        self.assertClose(float(lines[-2].split("±")[1]) * STUDENT_95_OF_6, 0.1152488, 1e-4)
        self.assertEqual(lines[-1], "1")

    def test_only_what_the_data_determine_has_one(self):
        slope = self.solve('data "e.csv"; fit y = c + b*x')["std_errors"]["b"]
        text = self.output('data "e.csv"; fit y = c + (p + q)*x; solve; p + q; p - q')
        found = re.search(r"± (\S+)\n.*no standard error.*\n$", text)
        self.assertClose(float(found[1]), slope, 1e-6)

    def test_the_picture_has_the_band(self):
        self.assertIn("95% band", self.output(ENZYME + "; solve; plot fit"))
        self.assertNotIn("band", self.output(ENZYME + "; step; plot fit"))
