"""Algorithms as a problem sheet states them, against by_hand.py, iterate by iterate."""

import re
from itertools import islice

import by_hand
from by_hand import Valley, backtrack, line_search_method, trust_region, wolfe
from harness import SessionTest

BOWL = "minimize x^2 + 2*y^2; start x = 2, y = 1"


class Sheet(SessionTest):
    def traced(self, options, problem, count):
        sets = "".join(f"set {option}; " for option in options.split(", "))
        run = self.solve(f"{sets}set trace on; set maxiter {count}; {problem}", status=None)
        return run, [list(row["x"].values()) for row in run["trace"]] + [list(run["x"].values())]

    def assertFollows(self, options, expected, count=12, problem=Valley.statements):
        with self.subTest(options):
            _, points = self.traced(options, problem, count)
            self.assertEqual(len(points), count + 1)
            for ours, theirs in zip(points, islice(expected, count + 1), strict=True):
                for value, right in zip(ours, theirs):
                    self.assertClose(value, right, 1e-7, 1e-9)

    def matrix(self, statements):
        rows = self.output(f"{statements}; show model").split("matrix B:\n")[1].splitlines()[1:3]
        return [[float(word) for word in row.split()[1:]] for row in rows]


class LineSearches(Sheet):
    def test_steepest_descent(self):
        for options, search in [("linesearch backtrack", backtrack()),
                                ("c1 0.4, shrink 0.8, alpha 2", backtrack(0.4, 0.8, 2)),
                                ("linesearch none, alpha 0.005", lambda *_: 0.005),
                                ("linesearch exact", by_hand.exact),
                                ("linesearch wolfe", wolfe()),
                                ("linesearch wolfe, c1 0.01, c2 0.1", wolfe(0.01, 0.1))]:
            self.assertFollows(f"method steepest, {options}", line_search_method(Valley, search))

    def test_newton_and_its_relatives(self):
        for options, search, matrix, update, count in [
                ("linesearch none", lambda *_: 1, Valley.h, None, 4),
                ("c1 0.3", backtrack(0.3), Valley.h, None, 8),
                ("hessian gauss-newton", backtrack(), Valley.gauss_newton, None, 3),
                ("hessian bfgs", backtrack(), None, by_hand.bfgs, 12),
                ("hessian bfgs, linesearch exact", by_hand.exact, None, by_hand.bfgs, 8),
                ("hessian bfgs, linesearch wolfe, c2 0.2", wolfe(c2=0.2), None, by_hand.bfgs, 8)]:
            self.assertFollows(f"method newton, {options}",
                               line_search_method(Valley, search, matrix, update), count)

    def test_pure_newton_goes_uphill_to_a_saddle_and_claims_no_minimum(self):
        run, points = self.traced("method newton, linesearch none",
                                  "minimize x^2 - y^2; start x = 1, y = 3", 9)
        self.assertEqual((points[1], run["status"], run["second_order"]),
                         ([0, 0], "stalled", "saddle"))

    def test_an_exact_search_stops_at_the_first_minimum(self):
        for size in 1e-3, 1, 100, 1e6:
            problem = f"minimize {size}*(cos(x) - x/10); start x = 0.5"
            _, points = self.traced("method steepest, linesearch exact", problem, 1)
            self.assertClose(points[1][0], 3.241760074751353)

    def test_every_search_ends_at_a_bound_a_pole_or_infinity(self):
        for search in "backtrack", "wolfe", "exact":
            for method in "newton", "steepest":
                with self.subTest(search=search, method=method):
                    head = f"set method {method}; set linesearch {search}"
                    run = self.solve(f"{head}; minimize (x - 3)^2 + 5*(y - x)^2; 0 <= x <= 1")
                    self.assertEqual(run["x"]["x"], 1)
                    run = self.solve(f"{head}; minimize 9*x - log(x); x >= 0")
                    self.assertClose(run["x"]["x"], 1 / 9, 1e-5)
                    self.solve(f"{head}; set maxiter 50; minimize x + y", status=1)

    def test_the_start_may_lie_on_a_bound(self):
        _, points = self.traced("method steepest, linesearch none", "minimize ((x - 3)^2 + "
                                "(y - 1)^2)/4; x, y in [0, 1]; start x = 1, y = 0", 1)
        self.assertEqual(points, [[1, 0], [1, 0.5]])


class TrustRegions(Sheet):
    def test_each_constant_is_obeyed(self):
        for options, constants in [
                ("mu 0", {"mu": 0}), ("gamma2 4, gamma1 0.05", {"gamma2": 4, "gamma1": 0.05}),
                ("radius 0.1, eta 0.98, poor 0.9", {"radius": 0.1, "eta": 0.98, "poor": 0.9}),
                ("hessian gauss-newton, radius 0.1",
                 {"matrix": Valley.gauss_newton, "radius": 0.1}),
                ("hessian bfgs", {"update": by_hand.bfgs}),
                ("hessian sr1", {"update": by_hand.sr1})]:
            self.assertFollows(f"method textbook, subproblem dogleg, {options}",
                               (x for x, _, _ in trust_region(Valley, **constants)), 8)

    def test_sr1_begins_at_the_identity(self):
        self.assertEqual(self.matrix(f"set method textbook; set hessian sr1; {BOWL}; step"),
                         [[1.25, 0.75], [0.75, 3.25]])

    def test_a_rescaled_matrix_is_sound_and_explained(self):
        for method in "practical", "tuned":
            for hessian in "sr1", "bfgs":
                head = f"set method {method}; set hessian {hessian}; {BOWL}; step"
                (a, b), (_, d) = self.matrix(head)
                self.assertGreater(min(a, a * d - b * b), 0)
                self.assertIn("rescaled", self.output(f"{head}; step; explain"))

    def test_show_model_has_d_and_c_only_with_bounds(self):
        for bound, headings in ("", "x g"), ("x >= 0", "x g |v| D C ĝ"):
            text = self.output(f"set method practical; {BOWL}; {bound}; show model")
            self.assertEqual(text.split("with Δ")[1].splitlines()[1].split(), headings.split())


class GaussNewton(Sheet):
    def test_any_sum_of_squares(self):
        """With r = (xy − 1, x − y²) at (2, 3), 2JᵀJ is [20 0; 0 80]."""
        for goal in ["minimize (x*y - 1)^2 + (x - y^2)^2", "maximize -(x*y - 1)^2 - (x - y^2)^2",
                     "minimize 0.5*(2*(x*y - 1)^2 + (x - y^2)^2/0.5)",
                     "r = [x*y - 1, x - y^2]; minimize r'*r",
                     "r = [x*y - 1, x - y^2]; minimize 7 + norm(r)^2",
                     "r = [x*y - 1, x - y^2]; minimize sum(i = 1..2, r[i]^2)",
                     "a = x*y - 1; b = x - y^2; s = a*a + b^2; minimize s",
                     "a = x*y - 1; b = x - y^2; s = a^2 + b^2; maximize -s",
                     "F(u, v) = (u*v - 1)^2 + (u - v^2)^2; minimize F(x, y)"]:
            with self.subTest(goal):
                self.assertEqual(self.matrix("set method textbook; set hessian gauss-newton; "
                                             f"{goal}; start x = 2, y = 3"), [[20, 0], [0, 80]])

    def test_nothing_else(self):
        for formula in "x^2 - y^2", "x^2 + y", "exp(x)", "x^2*y":
            self.assertIn("sum of squares",
                          self.error(f"set hessian gauss-newton; minimize {formula}; solve"))


class Options(Sheet):
    def test_gradtol_stops_at_the_first_small_gradient(self):
        for method in "textbook", "newton", "steepest", "practical":
            for limit in 1e-2, 1e-11:
                run = self.solve(f"set method {method}; set gradtol {limit}; set trace on; "
                                 "minimize x^4 + x^2 + 3*y^2; start x = 1, y = 1")
                self.assertEqual(run["status"], "small_gradient")
                self.assertLessEqual(run["scaled_gradient_norm"], limit)
                self.assertGreater(min(row["scaled_gradient_norm"] for row in run["trace"]), limit)

    def test_gradtol_says_what_the_hessian_shows(self):
        for goal, words in [("minimize x^2 + y^2", "positive definite"),
                            ("maximize -x^2 - y^2", "negative definite"),
                            ("minimize x^2 - y^2", "negative eigenvalue"),
                            ("minimize x^2 + y^3", "singular")]:
            message = self.solve(f"set gradtol 1e-6; {goal}")["message"]
            self.assertIn(words, message)
            self.assertNotRegex(message, "m(in|ax)imum|onverged")

    def test_an_unused_option_gets_one_note(self):
        for statements, words in [
                (f"set beta 0.5; set method textbook; {BOWL}; solve; solve", "not use beta"),
                (f"set method newton; set c2 0.5; {BOWL}; step", "backtrack does not use c2"),
                (f"{BOWL}; compare newton radius=2", "newton does not use radius"),
                (f"{BOWL}; radius = 0.1; solve", "set radius 0.1"),
                (f"method = textbook; {BOWL}; solve", "set method textbook")]:
            self.assertEqual(self.trustbox("-e", statements).stderr.count(words), 1, statements)
        quiet = "set c2 0.5; set method newton; set linesearch wolfe; mu = 2; min (x - mu)^2; solve"
        self.assertEqual(self.trustbox("-e", quiet).stderr, "")

    def test_set_lists_those_that_apply(self):
        listed = re.findall(r"(?m)^  (\w+)", self.output("set method textbook; set"))
        self.assertLessEqual({"mu", "poor", "eta", "gamma1", "gamma2"}, set(listed))
        self.assertFalse({"beta", "gamma0", "c1", "theta"} & set(listed))

    def test_they_are_saved(self):
        options = "set method textbook; set gamma1 0.01; set mu 0; set gradtol 1e-3; set poor 0.1"
        self.output(f'{options}; save "a.tb"')
        self.assertEqual(self.output('load "a.tb"; set'), self.output(f"{options}; set"))


class Habits(SessionTest):
    def test_a_gradient_in_a_formula_is_that_of_eval(self):
        for lets, formula in [
                ("", "sin(x*y)^3/y + x^y + abs(x - y) + max(x, y, 1) + if(x > 1, y/x, 0)"),
                ("q(a, x) = a^2*y + x; u = exp(x)*y", "q(u, x*y) + u*atan2(x, y)"),
                ("r = [x*y - 1, x - y^2]; A = [1 2; 3 4]", "r[1]^2 + r'*A*r + norm(r)"),
                ("var v[0..2]; start v = [1, 2, 4]", "sum(i = 0..2, i*(v[i] - x)^2)*y")]:
            with self.subTest(formula):
                head = f"{lets}; minimize {formula}; start x = 2, y = 3"
                at, = self.results("-e", f"{head}; eval")
                right = [slope for _, slope in sorted(zip(at["names"], at["gradient"]))]
                text = self.output(f"{head}; 1*gradient({formula})").splitlines()[-1]
                for ours, slope in zip(text.strip("[]").split(","), right, strict=True):
                    self.assertClose(float(ours), slope, 1e-10)

    def test_derivatives_stand_wherever_a_formula_may(self):
        self.assertEqual(self.output("h(t) = diff(t^4, t, 2); h(3); diff(x^2, x); diff(x + 1)^2; "
                                     "start x = 3; diff(x^2, x)*2"), "108\n2*x\n2*x + 2\n12\n")
        answer = self.solve("subject to gradient(x*y) = m*gradient(x + 2*y), x + 2*y = 4")
        for name, right in ("x", 2), ("y", 1), ("m", 1):
            self.assertClose(answer["x"][name], right)
        self.assertIn("calls itself",
                      self.error("p(k) = if(k == 0, 1, x*p(k - 1)); solve diff(p(3), x) = 3"))

    def test_var_takes_bounds(self):
        answer = self.solve("var x >= 0, y in [1, 2], z[1..2] >= 1, <= 3; min x + y - sum(z)")
        self.assertEqual(answer["x"], {"x": 0, "y": 1, "z": [3, 3]})

    def test_whole_numbers_are_refused(self):
        for statement in "integer n", "var n integer", "binary a, b":
            self.assertIn("variables are real", self.error(statement))

    def test_a_sweep_over_starts(self):
        runs = self.results("-e", "a = 1; min (x^2 - 1)^2; start x = a; sweep a = [-2, 2]")
        self.assertEqual([round(run["x"]["x"], 6) for run in runs], [-1, 1])
