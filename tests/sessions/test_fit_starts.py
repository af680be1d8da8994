"""Fits with no start, or a bad one. The data are made from known parameters, with seeded noise."""

import math
import random
import re

from harness import SessionTest

PEAKS = " + ".join(f"a{k}*exp(-(x - m{k})^2/(2*s{k}^2))" for k in (1, 2, 3))
# The model, its parameters, and the range of x.
KINDS = {
    "a*exp(-k*x) + c": ({"a": -3e-7, "k": 4e5, "c": 1e-7}, 0, 1e-5),
    "a*exp(-x/p) + b*exp(-x/q)": ({"a": 5, "p": 30, "b": 2, "q": 400}, 0, 1000),
    "a*exp(-(x - m)^2/(2*s^2)) + c": ({"a": 40, "m": 6563, "s": 2, "c": 100}, 6500, 6600),
    PEAKS: ({"a1": 1, "m1": 2, "s1": 0.3, "a2": 0.4, "m2": 5, "s2": 0.5, "a3": 2, "m3": 8,
             "s3": 0.2}, 0, 10),
    "K/(1 + exp(c + d*x))": ({"K": 300, "c": 195, "d": -0.1}, 1900, 2000),
    "b + (t - b)/(1 + (h/x)^n)": ({"b": 1, "t": 9, "h": 2e-7, "n": 2}, 1e-8, 1e-6),
    "a*sin(w*x + p) + c": ({"a": 2, "w": 7.3, "p": 1, "c": 50}, 0, 10),
    "a*exp(-x/t)*cos(2*pi*v*x)": ({"a": 1, "t": 0.01, "v": 440}, 0, 0.02),
    "a*log(x - x0) + b": ({"a": 2, "x0": 273, "b": 1}, 275, 300),
    "A*exp(-E/(8.314*x))": ({"A": 1e11, "E": 7e4}, 290, 350),
    "1/(exp(4.8e-11*x/T) - 1)": ({"T": 2.7}, 1e10, 2e11),
    "(a + b*x)/(1 + c*x + d*x^2)": ({"a": 1, "b": 0.02, "c": -1e-3, "d": 2e-6}, 0, 2000),
}


def value(model, x, parameters):
    return eval(model.replace("^", "**"), {**vars(math), **parameters, "x": x})


class StartTest(SessionTest):
    def make(self, model, parameters, low, high, rows=80, noise=0.01):
        """Writes the data. Returns the statements of the fit, and f at the true parameters."""
        xs = [low + (high - low) * k / (rows - 1) for k in range(rows)]
        ys = [value(model, x, parameters) for x in xs]
        errors = random.Random(rows)
        spread = noise * (max(ys) - min(ys))
        errors = [errors.gauss(0, spread) for _ in xs]
        self.write("d.csv", "x,y\n" + "".join(f"{x},{y + e}\n" for x, y, e in zip(xs, ys, errors)))
        return f'data "d.csv"; fit y = {model}', sum(e * e for e in errors)

    def words(self, statements, status=0):
        return " ".join(self.output(statements, "-q", status=status).split())


class NoStart(StartTest):
    def test_each_kind_fits_at_least_as_well_as_the_truth(self):
        for model, (parameters, low, high) in KINDS.items():
            with self.subTest(model):
                fit, true_f = self.make(model, parameters, low, high)
                result = self.solve(fit)
                self.assertLessEqual(result["f"], true_f)
                self.assertFalse(result["residual_pattern"] or result["no_better_than_constant"])
                self.assertNotIn("better", result)

    def test_no_alias_and_no_negative_width(self):
        for model, name in ("a*sin(w*x + p) + c", "w"), ("a*exp(-(x - m)^2/(2*s^2)) + c", "s"):
            result = self.solve(self.make(model, *KINDS[model])[0])
            self.assertClose(result["x"][name], KINDS[model][0][name], 0.02)

    def test_arrays_and_functions(self):
        _, true_f = self.make(PEAKS, *KINDS[PEAKS])
        result = self.solve('data "d.csv"; var a[1..3], m[1..3], s[1..3]; let g(u) = exp(-u^2/2); '
                            "fit y = sum(j = 1..3, a[j]*g((x - m[j])/s[j])); bound a >= 0, s >= 0")
        self.assertLessEqual(result["f"], true_f)

    def test_the_run_is_the_one_from_the_start_that_is_named(self):
        model = "a*exp(-(x - m)^2/(2*s^2)) + c"
        fit, _ = self.make(model, *KINDS[model])
        found = self.solve(fit + "; set trace on")
        start = ", ".join(f"{name} = {number!r}" for name, number in found["start"].items())
        typed = self.solve(f"{fit}; start {start}")
        for key in "x", "iterations", "f_evals", "g_evals":
            self.assertEqual(found[key], typed[key])
        self.assertEqual(found["start"], self.solve(fit)["start"])
        text = self.words(fit + "; solve")
        self.assertRegex(text, r"start was found by a search: a = [\d.]+, c = [\d.]+, m = 6563")
        self.assertIn(f"Search for starts: {found['search']['residual_evals']} of the res", text)

    def test_bounds_hold_and_choose(self):
        fit, _ = self.make(PEAKS, *KINDS[PEAKS])
        one = fit.replace(PEAKS, "a*exp(-(x - m)^2/(2*s^2))")
        result = self.solve(one + "; bound 0 <= m <= 3, 0.01 <= s <= 1, a <= 0.9")
        self.assertTrue(0 < result["start"]["m"] < 3 and result["start"]["a"] < 0.9)
        self.assertEqual(result["x"]["a"], 0.9)
        self.assertClose(result["x"]["m"], 2, 0.02)

    def test_a_valley_without_end_is_no_success(self):
        self.make("exp(-x)", {}, 0, 5)
        result = self.solve('data "d.csv"; fit y = a*exp(k*x) + c; bound k >= 0', status=1)
        self.assertLess(result["x"]["k"], 1e-4)
        self.make("x + x^2/9", {}, 0, 5)
        self.solve('data "d.csv"; fit y = v*x/(k + x); bound k >= 0', status=1)

    def test_the_start_at_0_stays_where_it_does_as_well(self):
        fit, _ = self.make("a + b*x", {"a": 1, "b": 2}, 0, 1)
        self.assertEqual(self.solve(fit)["start"], {"a": 0, "b": 0})

    def test_a_sample_serves_for_many_rows(self):
        model = "a*sin(w*x + p) + c"
        fit, true_f = self.make(model, *KINDS[model], rows=5000)
        result = self.solve(fit)
        self.assertLessEqual(result["f"], true_f)
        self.assertEqual(result["search"]["rows"], 1000)

    def test_polynomial_in_unix_times(self):
        for rows, start in (24, ""), (24, "; start a = 1, b = 1, c = 1"), (3000, ""):
            self.make("a + b*(x - 1.7e9) + c*(x - 1.7e9)^2", {"a": 5, "b": 1e-4, "c": -2e-9},
                      1.7e9, 1.7e9 + 86400, rows)
            centred = self.solve('data "d.csv"; fit y = a + b*(x - 1.7e9) + c*(x - 1.7e9)^2')
            fit = 'data "d.csv"; fit y = a + b*x + c*x^2' + start
            result = self.solve(fit)
            self.assertClose(result["f"], centred["f"], 1e-4)
            self.assertClose(result["x"]["c"], centred["x"]["c"], 1e-5)
            self.assertClose(result["std_errors"]["c"], centred["std_errors"]["c"], 1e-4)
        self.assertIn("terms nearly cancel", self.words(fit + "; solve"))


class TypedStart(StartTest):
    def test_it_is_honoured_and_a_better_fit_is_named(self):
        fit, true_f = self.make("sin(w*x)", {"w": 3}, 0, 10)
        fit += "; start w = 1"
        result = self.solve(fit)
        self.assertClose(result["x"]["w"], 1, 0.3)
        self.assertLessEqual(result["better"]["f"], true_f)
        advice = re.search(r"solve again: (start w = \S+)", self.words(fit + "; solve"))[1]
        for statement in advice, "start auto":
            again = self.solve(f"{fit}; {statement}")
            self.assertClose(again["f"], result["better"]["f"])
            self.assertNotIn("better", again)

    def test_one_typed_start_picks_a_peak(self):
        fit, _ = self.make(PEAKS, *KINDS[PEAKS])
        result = self.solve(fit.replace(PEAKS, "a*exp(-(x - m)^2/(2*s^2)); bound 0 <= s <= 0.4")
                            + "; start m = 2.1")
        self.assertEqual(result["start"]["m"], 2.1)
        self.assertClose(result["x"]["m"], 2, 0.02)
        self.assertClose(result["better"]["x"]["m"], 8, 0.02)

    def test_a_large_fit_is_checked_on_a_sample(self):
        fit, true_f = self.make("a*sin(w*x)", {"a": 1, "w": 3}, 0, 10, rows=5000)
        self.assertLessEqual(self.solve(fit + "; start a = 1, w = 1")["better"]["f"], true_f)
        good = self.solve(fit + "; start a = 1, w = 3.05")
        self.assertNotIn("better", good)
        self.assertLess(good["search"]["residual_evals"], 300)

    def test_rounding_makes_no_better_fit(self):
        fit, _ = self.make("a*exp(-k*x)", {"a": 3, "k": 0.7}, 0, 5, noise=0)
        result = self.solve(fit + "; start a = 1, k = 1")
        self.assertNotIn("better", result)
        self.assertFalse(result["residual_pattern"])


class Undefined(StartTest):
    def test_a_plain_objective_finds_where_it_is_defined(self):
        for formula, name, answer in (("x - 3*log(x)", "x", 3), ("-x - log(-x - 4)", "x", -5),
                                      ("(a - 1)^2 + b - a - log(b - a)", "b", 2),
                                      ("-7*log(p) - 13*log(1 - p)", "p", 0.35)):
            result = self.solve("minimize " + formula)
            self.assertClose(result["x"][name], answer, 1e-7)
            self.assertGreater(result["search"]["f_evals"], 1)

    def test_a_typed_start_is_not_moved(self):
        self.assertEqual(self.solve("minimize x - log(x); start x = -1", status=1)["status"],
                         "undefined")
        result = self.solve("minimize (y - 2)^2 + x - log(x); start y = 7")
        self.assertEqual(result["start"]["y"], 7)

    def test_nowhere_defined(self):
        self.assertIn("found no other start", self.words("minimize log(-1 - x^2); solve", 1))
