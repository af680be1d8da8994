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
        for formula, answer in ("(x*y - 6)^2 + (x - 2)^2", 3), ("(x - 2)^2 + (y/x - 2)^2", 4):
            result = self.solve(f"minimize {formula}; start x = 1, y = 1; set method practical")
            self.assertClose(result["x"]["y"], answer, 1e-6)
            self.assertLess(result["iterations"], 15)
