"""Statements and expressions: what they mean, and what is said when they are wrong."""

import math

from harness import ROSENBROCK, SessionTest

DATA = "t,y,s\n0,2.5,1\n1,4,0\n2,5,2\n3,7,1\n"

VALUES = {
    "1 + 2*3 - 4/8": 6.5, "2**3": 8, "(-3^2)": -9, "2^3^2": 512, "2^-1": 0.5, "8/4/2": 1,
    "2x^2": 18, "100(x - 1)": 200, "2e-3": 0.002, ".5": 0.5, "2e^0": 2, "pi": math.pi,
    "e^1": math.e, "1/inf": 0, "SIN(pi/2) + Ln(1)": 1, "log(e^2)": 2, "acot(-1)": -math.pi / 4,
    "atan2(1, -1)": 3 * math.pi / 4, "hypot(3, 4)": 5, "pow(2, 10)": 1024, "exprel(0)": 1,
    "step(-1) + step(1)": 1, "min(3, 1, 2) + max(1, 5)": 6, "mod(7, 3)": 1, "mod(-1, 3)": 2,
    "floor(-1.5) + ceil(1.2)": 0, "a[2] + length(a)": 4.4, "m[1, 2] + m[2, 2]": 4,
    "r(2, x)": 4.2, "sum(i = 1..4, i)": 10, "prod(i = 1..5, i)": 120,
    "sum(i = 1..9 by 2, i)": 25, "sum(i = 3..1 by -1, i)": 6,
    "sum(i = 1..3, j = i+1..3, i*j)": 11, "sum(j = 1..4 if j != 2, j)": 8,
    "sum(i = 1..0, i) + 2*prod(i = 1..0, i)": 2,
    "sum(i = 1..9 if i == 1 or i > 4 and i <= 6, i)": 12,
    "sum(i = 1..9 if (i == 1 or i >= 5) and i < 7, i)": 12,
    "sum(i = 0..3, if(i >= 1, a[i], 10))": 15.05, "sum(e = 1..2, e) + sum(pi = 1..2, pi)": 6,
    "sum(x = 1..2, outer(x))": 9, "factorial(5)": 120,
    "2·3 × 4 ÷ 8 − 1": 2, "x² + x⁻¹": 9 + 1 / 3, "√(x + 1) + √9^2": 11,
    "2π + 1/∞": 2 * math.pi, "1\u00a0+\u00a0α": 3, "sum(i = 1..5 if i ≤ 2 or i ≥ 5, i)": 8,
    "(1 +\n 2\n)": 3, "1 +\n 2": 3, "1 \\\n + 2": 3, "max(1, # one\n 2)": 2,
}
DEFINITIONS = """let x = 3; let α = 2; let a = [1.25, 1.4, 2.4]; let m = [[2, 1], [1, 3]]
    let r(i, t) = a[i]*t; let outer(t) = x + t; let factorial(n) = if(n < 2, 1, n*factorial(n - 1))
"""

ARRAY = "var x[1..3]; minimize sum(i = 1..3, x[i]^2); "
ERRORS = {
    "minimze x": "did you mean 'minimize'", "minimize sqt(x)": "did you mean 'sqrt'",
    "minimize x(1 + x)": "unknown function 'x'",
    "minimize (x + 1": "never closed", "minimize x + 1)": "closes nothing",
    "minimize x +": "the statement ends", "minimize 2 x": "an operator such as *",
    "minimize 1/2x": "ambiguous", "minimize a^2x": "ambiguous", "minimize x!": "character '!'",
    "minimize x – 1": "type - for a minus",
    "minimize x\u200b": "U+200B", "minimize 1e999*x": "too large",
    "minimize sin x": "needs brackets", "start x = 1 y = 2": "a comma before 'y'",
    "solve now": "expected the end of the statement, not 'now'",
    "minimize x + y = 2": "no '='", "minimize x > 1": "a formula alone",
    "minimize sin(x, y)": "takes 1 argument, not 2", "minimize max(y); solve": "a vector",
    "minimize floor(x)": "numbers and indices only", "minimize [1, 2]": "a list of 2",
    "minimize sum(i = 1..2 if x > i, x); solve": "a condition cannot depend",
    "minimize sum(i = 1..3 if i = 1, x)": "write ==",
    "minimize sum(i = 1..3 by 0, x)": "stride cannot be 0",
    "var x; minimize x[1]^2; solve": "declare it with var x[1..n]",
    "var x[1..3]; minimize x[4]; solve": "index 4 is outside the range of x[1..3]",
    "var x[1..3]; minimize sum(i = 1..3, x[i+1]); eval": "x[1..3] where i = 3",
    "var x[1..3]; minimize x[3/2]; solve": "must be a whole number",
    "var x[1..3]; minimize x[1, 1]; solve": "takes 1 index, not 2",
    "var x[1..3]; minimize x; solve": "name an element",
    "let a = [[1, 2], [3]]; a[1, 1]": "must all have 2 entries",
    "let a = b; let b = a": "circular", "let f(t, t) = t": "two parameters",
    "let sum(t) = t": "part of the language", "solve": "no objective yet",
    "minimize x*y; start x = y": "cannot depend on the variables",
    "minimize x; bound 0 <= x >= 1": "point the same way",
    "minimize x; bound x >= 2; bound x <= 1; solve": "the bounds of x cross",
    "minimize x; start x = 0/0": "not a number", "minimize y; eval at y = 1/0": "y needs a finite",
    "let n = 1; bound n >= 0": "defined by let", "minimize x; x = 1": "put start, bound",
    ARRAY + "start x = [1, 2]; solve": "2 values do not fit x[1..3]",
    ARRAY + "bound x[i] >= 1; solve": "for i = FIRST..LAST",
    ARRAY + "bound x[i] >= 1 for i = 1..4; solve": "bound -inf <= x <= inf drops this",
    ARRAY + "start x[4] = 1; solve": "start x = 0 drops this",
    "start e = 1": "say var e", "bound x <= e": "say var e", "start x = Pi": "say var Pi",
    "set metod double": "did you mean 'method'", "set method simplex": "is one of tuned",
    "set maxiter 1.5": "whole number", "set radius -1": "above 0", "set mu 0.9": "mu < eta",
    "minimize (x - 1)^2\n  - 3*x": "does not continue the minimize",
    "maximize x\n+ (y - 2)^2": "does not continue the maximize",
    "let g = x\n * 2": "does not continue the let",
}
FIT_ERRORS = {
    "fit y = a*t + e": "say var e", "let g(t) = a*t + e; fit y = g(t)": "say var e",
    "fit y = g; let g = a*t + e; solve": "say var e", "fit y = PI*t": "say var PI",
    "fit y = Inf*t": "say var Inf", "fit y = a*t\n + b": "does not continue the fit",
    "fit y = a*t sigma w; solve": "sigma uses 'w', which is no column",
    "fit log(y - 3) = a*t + b; solve": "row = 1: it is log(-0.5) there; no start changes that",
    "fit y = a*t + b sigma s; solve": "row = 2: it is (-4) / 0 there; no start changes",
    "fit y = a*log(t); solve": "row = 1: it is log(0) there; no start changes that",
}
REMARKS = {
    "minimize (x - e)^2": "note: e is the constant", "minimize (x - Pi)^2": "note: Pi is the",
    "minimize min(x, -x)": "assumes a smooth objective",
    "minimize if(x < 0, x, 0)": "assumes a smooth objective",
    "minimize speed^2; bound sped >= 0": "does not use 'sped'; did you mean 'speed'",
    "minimize x^2; start y = 1": "warning: the objective does not use 'y'",
    "minimize x^2; start x = 1; minimize y^2": "bounds and start are dropped",
    "minimize a*x^2; start a = 1; let a = 2": "'a' is no longer a variable",
    "minimize x^2; bound x >= 2; bound x <= 1": "warning: the bounds of x cross",
    "min x^2; bound x >= 1; start x = 0; solve": "the start x = 0 is not inside its bounds",
    "bound 0 <= x, y <= 1": "two bounds, each on one side",
    "let a = 2\n - 3": "does not continue the let",
    'data "d.csv"; let t = 3': "hides the data's column 't'",
}


class Expressions(SessionTest):
    def test_values(self):
        for formula, value in VALUES.items():
            with self.subTest(formula):
                self.assertClose(float(self.output(DEFINITIONS + formula)), value, 1e-15)

    def test_names_of_functions_and_commands_can_name_variables(self):
        result = self.solve("minimize (delta - 1)^2 + (gamma - 2)^2 + (step - 3)^2; step <= 2")
        for name, value in {"delta": 1, "gamma": 2, "step": 2}.items():
            self.assertClose(result["x"][name], value)

    def test_a_declared_name_hides_a_constant(self):
        result = self.solve("var e; let pi = 3; minimize (e - pi)^2; start e = 1")
        self.assertClose(result["x"]["e"], 3)

    def test_a_term_that_is_undefined_spoils_only_its_own_derivatives(self):
        result, = self.results("-e", "minimize x^2 + sqrt(y - 2); eval at x = 3, y = 2")
        self.assertEqual(result["gradient"], [6, None])
        self.assertEqual(result["hessian"], [[2, 0], [0, None]])

    def test_a_long_chain_has_the_right_hessian(self):
        result, = self.results("-e", """let n = 400; var x[1..n]; start x = 1
            minimize sum(i = 1..n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2); eval""")
        self.assertEqual(result["hessian"][200], [0] * 199 + [-400, 1002, -400] + [0] * 198)


class Statements(SessionTest):
    def test_bounds(self):
        for bound, x in {
            "bound 1 <= x <= 2": 2, "bound 2 >= x >= 1": 2, "bound 1 < x < 2": 2, "x <= 2": 2,
            "bound 7 <= x": 7, "x > 7": 7, "bound x = -1": -1, "BOUND x ≤ 2": 2,
            "bound x <= 1, x <= 3": 3, "bound 6 <= x <= 7; bound x <= 9": 6,
            "bound x <= 1; bound x <= inf": 5, "bound x >= 6; bound x >= -Inf": 5,
            "let top = 1; bound x <= top; let top = 4": 4,
            "bound x <= 1; minimise (x - 9)^2": 1,
        }.items():
            with self.subTest(bound):
                self.assertClose(self.solve("minimize (x - 5)^2; " + bound)["x"]["x"], x)

    def test_bounds_on_arrays(self):
        for bound, x in {
            "bound 1 <= x <= 2": [1, 1, 1], "bound x >= [1, 2, 3]": [1, 2, 3],
            "bound x[i] >= i for i = 1..3 by 2": [1, 0, 3],
            "bound x[i] >= 1, x[i-1] <= -1 for i = 1..3 if mod(i, 3) == 0": [0, -1, 1],
            "bound x[2] = 4": [0, 4, 0],
            "bound x[4] >= 1; bound -inf <= x <= inf": [0, 0, 0],
        }.items():
            with self.subTest(bound):
                for found, wanted in zip(self.solve(ARRAY + bound)["x"]["x"], x):
                    self.assertClose(found, wanted, absolute=1e-9)

    def test_starts(self):
        problem = "var u[0..1, 1..2]; minimize sum(i = 0..1, j = 1..2, u[i, j]^2/2); "
        for start, u in {
            "": [0, 0, 0, 0], "start u = 2": [2, 2, 2, 2],
            "start u = [[1, 2], [3, 4]]": [1, 2, 3, 4], "start u = 1, u[1, 1] = 5": [1, 1, 5, 1],
            "start u[i, j] = 10*i + j for i = 0..1, j = 1..2": [1, 2, 11, 12],
            "start u = -1; bound u >= 0": [-1, -1, -1, -1],
        }.items():
            with self.subTest(start):
                self.assertEqual(self.results("-e", problem + start + "; eval")[0]["gradient"], u)

    def test_let_resizes_the_whole_problem(self):
        small, large = self.results("-e", """let n = 2; var x[1..n]; start x[i] = 9 for i = 1..n
            minimize sum(i = 1..n, x[i]^2); bound x[i] >= i for i = 1..n
            solve; let n = 4; solve""")
        self.assertEqual((small["x"]["x"], large["x"]["x"]), ([1, 2], [1, 2, 3, 4]))

    def test_maximize_answers_in_the_users_sign(self):
        result = self.solve("Maximise 3 - (x - X)^2 - (X - 1)^2")
        self.assertClose(result["f"], 3)
        self.assertEqual(set(result["x"]), {"x", "X"})

    def test_a_bare_formula_is_taken_at_the_current_point(self):
        lines = self.output(ROSENBROCK + "; x + y; solve; x + y", "-q").splitlines()
        self.assertClose(float(lines[0]), -0.2)
        self.assertClose(float(lines[-1]), 0.75)

    def test_show_and_reset(self):
        shown = "minimize x^2\nbound x >= 1\nset maxiter 7\n"
        self.assertEqual(self.output(shown + "show"), shown)
        self.assertEqual(self.output(shown + "reset; show"), "# There is no objective yet.\n")

    def test_quit_ends_the_script(self):
        self.assertEqual(self.output("1; quit; 2"), "1\n")


class Messages(SessionTest):
    def setUp(self):
        super().setUp()
        self.write("d.csv", DATA)

    def test_errors(self):
        fits = {'data "d.csv"; ' + text: message for text, message in FIT_ERRORS.items()}
        for statements, message in {**ERRORS, **fits}.items():
            with self.subTest(statements):
                place, _, caret = self.error(statements).splitlines()[-3:]
                self.assertRegex(place, r"^-e:\d+:\d+: (?!warning|note)")
                self.assertIn(message, place)
                self.assertRegex(caret, r"^ +\^~*$")

    def test_notes_and_warnings(self):
        for statements, message in REMARKS.items():
            with self.subTest(statements):
                self.assertIn(message, self.trustbox("-e", statements).stderr)

    def test_what_is_plain_gets_no_remark(self):
        for statements in ("minimize e^x + pi*x", "minimize x; bound -Inf <= x <= INF",
                           "let a = 2; -a", "minimize x^2; solve\n-x"):
            with self.subTest(statements):
                self.assertEqual(self.trustbox("-e", statements).stderr, "")

    def test_a_start_that_another_would_mend_is_not_blamed_on_the_data(self):
        for model, start in ("log(a + t)", "a = 0"), ("a*exp(-1/t) + 1/b", "b = 0"):
            with self.subTest(model):
                result = self.solve(f'data "d.csv"; fit y = {model}; start {start}', status=1)
                self.assertEqual(result["status"], "undefined")

    def test_the_caret_counts_characters_on_the_right_line(self):
        self.write("a.tb", "let α = 1\nminimize (α +\n  α·x § 1)\n")
        self.assertEqual(self.trustbox("a.tb", status=2).stderr.splitlines(), [
            "a.tb:3:7: unexpected character '§' (U+00A7); remove or retype it",
            "    α·x § 1)",
            "        ^"])

    def test_a_long_line_is_clipped_around_the_caret(self):
        _, line, caret = self.error("minimize " + "x + " * 500 + "$" + " + x" * 500).splitlines()
        self.assertLessEqual(len(line), 80)
        self.assertEqual(line[caret.index("^")], "$")
