"""Large problems that are no grids, checked by their conditions of optimality."""

import math

from harness import SessionTest


def dot(a, b):
    return sum(u * v for u, v in zip(a, b))


class Structured(SessionTest):
    def assertOptimal(self, x, gradient, tolerance):
        """For x ≥ 0, of which some must be at the bound and some not."""
        self.assertTrue(0 < x.count(0) < len(x))
        for value, slope in zip(x, gradient, strict=True):
            self.assertGreater(slope, -tolerance)
            self.assertTrue(value == 0 or slope < tolerance)

    def test_dense_least_squares_is_multiplied_out(self):
        n, rows = 210, range(1, 301)
        result = self.solve(f"var x[1..{n}]; bound x >= 0; minimize sum(i = 1..300, "
                            f"(sum(j = 1..{n}, sin(i*j + j^2)*x[j]) - cos(i^2))^2)")
        matrix = [[math.sin(i * j + j * j) for j in range(1, n + 1)] for i in rows]
        x = result["x"]["x"]
        r = [dot(row, x) - math.cos(i * i) for i, row in zip(rows, matrix)]
        self.assertOptimal(x, [dot(column, r) for column in zip(*matrix)], 1e-9)
        self.assertLess(result["iterations"], 10)

    def test_a_slow_active_set_is_found_in_one_step(self):
        n, taps = 600, range(-5, 6)
        result = self.solve(f"var x[1..{n}]; bound x >= 0; start x = 0.1; set trace on; "
                            f"minimize sum(i = 6..{n - 5}, (sum(k = -5..5, exp(-k^2/8)*x[i+k]) "
                            "- max(0, sin(i/40))^8 - sin(i^2)/50)^2) + sum(x^2)/1e4")
        x = result["x"]["x"]
        gradient = [value / 1e4 for value in x]
        for i in range(6, n - 4):
            r = sum(math.exp(-k * k / 8) * x[i + k - 1] for k in taps)
            r -= max(0, math.sin(i / 40))**8 + math.sin(i * i) / 50
            for k in taps:
                gradient[i + k - 1] += r * math.exp(-k * k / 8)
        self.assertOptimal(x, gradient, 1e-9)
        self.assertIn("box", [row["step"] for row in result["trace"]])
        self.assertLess(result["iterations"], 25)

    def test_a_large_indefinite_step_solves_the_subproblem(self):
        # H = diag(i − 4) + 11ᵀ, but for a last variable whose curvature is given. With −9 that is
        # the lowest, and the gradient has no part along it: the hard case.
        n = 220
        for last in 1, -9:
            result = self.solve(
                f"var x[1..{n}], z; minimize sum(i = 1..{n}, (i - 4)/2*x[i]^2 + sin(i)*x[i]) "
                f"+ sum(x)^2/2 + {last}*z^2/2; set method textbook; set subproblem dense; "
                "set maxiter 1; set trace on", status=1)
            x, z, shift = result["x"]["x"], result["x"]["z"], result["trace"][0]["lambda"]
            self.assertClose(math.hypot(*x, z), 1)
            for i, value in enumerate(x, 1):
                self.assertClose((i - 4 + shift) * value + sum(x), -math.sin(i), 0, 1e-8)
            self.assertGreater(shift, 2)
            self.assertClose((last + shift) * z, 0, 0, 1e-8)
            self.assertEqual(z != 0, last < 0)

    def test_only_a_quadratic_keeps_its_hessian(self):
        self.assertEqual(self.solve("minimize (x - y)^2 + (x + 2)^2; bound x >= 0")["h_evals"], 1)
        for formula, answer in ("(x*y - 6)^2 + (x - 2)^2", 3), ("(x - 2)^2 + (y/x - 2)^2", 4):
            result = self.solve(f"minimize {formula}; start x = 1, y = 1; set method practical")
            self.assertClose(result["x"]["y"], answer, 1e-6)
            self.assertLess(result["iterations"], 15)

    def test_a_regression_with_few_variables_and_many_rows(self):
        n, rows = 30, range(1, 2001)
        result = self.solve(f"var w[1..{n}]; minimize sum(i = 1..2000, "
                            f"log(1 + exp(sin(i^2) + sum(j = 1..{n}, sin(i*j + j^2)*w[j]))))")
        matrix = [[math.sin(i * j + j * j) for j in range(1, n + 1)] for i in rows]
        w = result["x"]["w"]
        slopes = [1 / (1 + math.exp(-math.sin(i * i) - dot(row, w)))
                  for i, row in zip(rows, matrix)]
        self.assertLess(max(abs(dot(column, slopes)) for column in zip(*matrix)), 1e-8)
        self.assertLess(result["iterations"], 8)


CHARGES = """var x[1..110], y[1..110]
    minimize sum(i = 1..110, j = i+1..110, 1/hypot(x[i] - x[j], y[i] - y[j])) + sum(x^2 + 2*y^2)
    bound x <= 2; start x[i] = sin(i), y[i] = sin(i^2) for i = 1..110"""
# Pairs of variables in a long ring, with no narrow band; the first half is concave.
RING = "var x[1..3000]; let s(i) = x[i] + x[mod(7*i, 3000) + 1]; "


class Descent(SessionTest):
    def test_it_replaces_dear_steps_and_is_counted(self):
        result = self.solve(CHARGES + "; set trace on")
        x, y = result["x"]["x"], result["x"]["y"]
        for a, b in zip(x, y):
            others = [(a - c, b - d) for c, d in zip(x, y) if (c, d) != (a, b)]
            push = [sum(way[k] / math.hypot(*way)**3 for way in others) for k in (0, 1)]
            self.assertClose(push[1], 4 * b, 0, 1e-6)
            self.assertTrue(abs(push[0] - 2 * a) < 1e-6 or (a == 2 and push[0] > 4))
        self.assertIn(2, x)
        trace = result["trace"]
        self.assertEqual(trace[0]["step"], "descent")
        self.assertLess(len(trace), 15)
        self.assertTrue(all(max(row["x"]["x"]) < 2 for row in trace))
        listed = sum(t["step"] != "descent" for row in trace for t in row["trials"])
        self.assertEqual(result["f_evals"],
                         1 + listed + sum(row.get("descent_evals", 0) for row in trace))

    def test_it_is_explained_and_can_be_stepped_back_over(self):
        out = self.trustbox("-e", CHARGES + "; step; explain 1; step 2; back 3; continue").stdout
        self.assertRegex(" ".join(out.split()), r"BFGS took its place, for \d+ evaluations")
        self.assertIn(f"{self.solve(CHARGES)['f']:.12g}", out)

    def test_none_is_begun_beyond_maxiter(self):
        self.assertEqual(self.solve(CHARGES + "; set maxiter 0", status=1)["f_evals"], 1)

    def test_the_papers_method_makes_none(self):
        result = self.solve(CHARGES + "; set method practical; set maxiter 3", status=1)
        self.assertEqual(result["f_evals"], 4)

    def test_atoms_that_start_too_close_are_not_thrown_away(self):
        result = self.solve(
            "var x[1..70], y[1..70], z[1..70]; set maxiter 60; "
            "let d(i, j) = (x[i] - x[j])^2 + (y[i] - y[j])^2 + (z[i] - z[j])^2; "
            "minimize sum(i = 1..70, j = i+1..70, d(i, j)^-6 - 2*d(i, j)^-3); "
            "start x[i] = 2*sin(i), y[i] = 2*sin(i^2), z[i] = 2*sin(i^3) for i = 1..70")
        atoms = list(zip(*result["x"].values()))
        self.assertLess(max(min(math.dist(a, b) for b in atoms if b != a) for a in atoms), 1.1)

    def test_it_finds_many_bounds_at_once(self):
        result = self.solve(RING + "minimize sum(i = 1..3000, if(i < 1500, -i, i)*s(i)^2); "
                            "bound 0.1 <= x <= 10; start x = 0.5")
        self.assertEqual(result["second_order"], "strict")
        self.assertLess(result["iterations"], 15)

    def test_it_hides_no_way_to_infinity(self):
        for formula in ("sum(i = 1..3000, if(i < 1500, -i, i)*s(i)^2)",
                        "sum(i = 1..3000, 1/(1 + s(i)^2))",
                        "sum(i = 1..3000, exp(-s(i)^2))",
                        "sum(i = 1..3000, -log(1 + s(i)^2))"):
            with self.subTest(formula):
                self.solve(f"{RING}minimize {formula}; start x = 0.1; set maxiter 300", status=1)


class FarOut(SessionTest):
    def test_a_valley_elsewhere_hides_no_tail(self):
        for tail in ("exp(-(x + y)/1000)", "1e6/(x + y)^4", "exp(-x - y)"):
            with self.subTest(tail):
                answer = self.solve(f"var z[1..300]; minimize 1 + (x - y)^2 + {tail} +"
                                    "(sum(z) - 1)^2; start x = 2, y = 1", status=1)
                self.assertEqual(answer["status"], "stalled")

    def test_a_minimum_far_from_the_start_is_no_tail(self):
        answer = self.solve(
            "let n = 5000; var x[1..n];"
            "let s(i) = x[i] + x[mod(2*i - 1, n) + 1] + x[mod(3*i - 1, n) + 1];"
            "minimize sum(i = 1..n, s(i)^2 + 4*cos(s(i))); start x[i] = i for i = 1..n")
        self.assertEqual(answer["status"], "converged")


class Floor(SessionTest):
    SINES = ("var x[1..600]; let s(i, k) = sin(x[mod(k*i - 1, 600) + 1]); start x = 0.5; "
             "let squares = sum(i = 1..600, i*(s(i, 1) + s(i, 2) + s(i, 3) + s(i, 5) + s(i, 7) "
             "+ s(i, 11))^2); set maxiter 200; ")

    def test_a_sum_of_squares_at_zero_needs_no_probes(self):
        result = self.solve(self.SINES + "minimize squares")
        self.assertLess(result["f"], 1e-12)
        self.assertEqual(result["second_order"], "degenerate")
        self.assertIn("cannot pass 0", result["message"])

    def test_a_term_that_may_be_negative_needs_them(self):
        result = self.solve(self.SINES + "minimize squares + a^2 - 1e-9*a^2")
        self.assertNotIn("cannot pass 0", result["message"])

    def test_a_tail_is_no_floor(self):
        for tail in "(a*b - 1)^2 + a^2", "exp(-a)^2 + b^2":
            with self.subTest(tail):
                self.solve(f"{self.SINES}minimize squares + {tail}; start a = 1, b = 1", status=1)
