"""global: proofs, the reasons for none, and the traps for a false one."""

import csv
import json
import math
import resource
import unittest

from harness import SAMPLES, SANITIZED, SessionTest
from test_prompt import CTRL_C, Terminal

# Four atoms: an early best point, and hours to a proof.
HARD = """let v(r) = 4*(1/r^6 - 1/r^3)
minimize v(a^2) + v(b^2 + c^2) + v((a - b)^2 + c^2) + v(d^2 + g^2 + h^2) +
  v((d - a)^2 + g^2 + h^2) + v((d - b)^2 + (g - c)^2 + h^2)
bound 0.5 <= a <= 2, 0 <= b <= 2, 0.5 <= c <= 2, 0 <= d <= 2, 0 <= g <= 2, 0.5 <= h <= 2
"""
HOLE = "exp(-1e8*(x - 0.7)^2)"

# The statements, and the optimum.
PROVED = {
    "maximize x*sin(x); bound 0 <= x <= 10": 7.916727371587782,
    "minimize x^2 + y^2; bound x = 2, -1 <= y <= 1": 4,
    "minimize x^2; bound x = 2": 4,
    "var x[1..12]; minimize sum(i = 1..12, x[i]^4 - 16*x[i]^2 + 5*x[i]); bound -5 <= x <= 5;"
    "start x = 3": 12 * -78.33233140754284,
    "var x[1..20]; minimize sum(i = 1..20, (x[i] - 1)^2) - sum(i = 2..20, x[i]*x[i-1])": -1520,
    # Kinks and jumps, where no derivative vanishes
    "minimize abs(x - 0.3) + 2*abs(y + x) + cos(x)/9; bound -2 <= x <= 2, -2 <= y <= 2":
        math.cos(0.3) / 9,
    "minimize (x - 1)^2 + 3*step(x - 0.5); bound -2 <= x <= 2; start x = 1": 0.25,
    "minimize if(x < 1, (x - 3)^2 + 1, 7 + sqrt(x - 1)); bound -2 <= x <= 4; start x = 3": 5,
    "minimize if(x < -1 or x > 1, x^2 - 9, x + 5); bound -2 <= x <= 2": -8,
    "minimize sqrt(x) - x/2 + 0.1; bound 0 <= x <= 3.9; start x = 3": 0.1,
    "minimize x*log(x) + y*log2(y); bound 0 <= x <= 2, 0 <= y <= 2":
        -(1 + 1 / math.log(2)) / math.e,
    "minimize x^x; bound 0 <= x <= 2": math.exp(-1 / math.e),
    "minimize sin(x)/x; start x = 9": -0.21723362821122166,
    # Special functions
    "minimize besselj(1, x); bound 0 <= x <= 50; start x = 30": -0.34612620185379117,
    "minimize lgamma(x) - normcdf(x - 90); bound 0.1 <= x <= 99": -0.12148629053584961,
    # Constraints
    "maximize 3*x + 5*y; subject to x <= 4, 2*y <= 12, 3*x + 2*y <= 18; bound x >= 0, y >= 0": 36,
    "minimize (x - 10)^3 + (y - 20)^3; bound 13 <= x <= 100, 0 <= y <= 100;"
    "subject to (x - 5)^2 + (y - 5)^2 >= 100, (x - 6)^2 + (y - 5)^2 <= 82.81": -6961.813875580138,
    f"minimize x^2 + y^2 - 3*{HOLE}; subject to x + y >= 1": 0.58 - 3 - 0.8**2 / 12e8,
    "minimize y; subject to x^2 + y^2 = 1; start x = 0, y = 1": -1,
    "minimize a*d*(a + b + c) + c; subject to a*b*c*d >= 25, a^2 + b^2 + c^2 + d^2 = 40;"
    "a, b, c, d in [1, 5]": 17.0140172891563,
    # Infinite sides
    f"minimize x^2 - 2*{HOLE}": 0.49 - 2 - 0.49 / 2e8,
    "minimize x^6 - 7*x^4 + 3*x^2 + x; start x = 2": -39.25653535797,
    "minimize (4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2": -1.0316284534898774,
    "minimize x^2/1e12 - 2*exp(-(x - 1e6)^2)": -1,
    "minimize x^6 - 7*x^4 + 3*x^2 + x; bound -1e308 <= x <= 1e308": -39.25653535797,
    "minimize exp(x) - 2*x; bound x >= 0": 2 - 2 * math.log(2),
}

# The statements, and what the answer must say.
UNPROVED = {
    "minimize x*sin(x); bound x >= 0": "as in: bound x <= HIGH",
    "minimize x + y^2": "bound LOW <= x <= HIGH",
    "minimize x^2 - x^4/1e20": "Give it a bound",
    "minimize 1/x; bound -1 <= x <= 1; start x = 0.5": "near x = 0",
    "minimize log(x); bound 0 <= x <= 1": "near x = 0",
    "minimize x + sin(x + 1e13); bound 1 <= x <= 2": "rounding errors",
    "minimize (1 - cos(x))/x^2; bound -1 <= x <= 1": "rounding errors",
    "minimize sqrt(-1 - x^2); bound -2 <= x <= 2": "at no point of the box is f defined",
    "minimize x + y; subject to x^2 + y^2 <= 1, x + y >= 1.5": "no point of the box is feasible",
}


class Global(SessionTest):
    def search(self, statements, status=0):
        """The JSON, and the text on one line."""
        done = self.trustbox("--json", "-e", statements, status=status)
        return json.loads(done.stdout), " ".join(done.stderr.split())

    def assertProved(self, result, optimum, sign=1):
        tolerance = 1e-6 * max(1, abs(optimum))
        self.assertTrue(result["proved"])
        self.assertClose(result["f"], optimum, 0, tolerance)
        self.assertClose(result["bound"], result["f"], 0, tolerance)
        self.assertLessEqual(sign * result["bound"], sign * optimum + tolerance / 1e5)

    def test_the_samples_are_proved_with_all_their_minimisers(self):
        with (SAMPLES / "global/reference.tsv").open() as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        self.assertEqual(len(rows), len(list((SAMPLES / "global").glob("*.tb"))))
        for row in rows:
            with self.subTest(row["name"]):
                result, = self.results(SAMPLES / f"global/{row['name']}.tb")
                self.assertProved(result, float(row["f_best"]))
                self.assertEqual(len(result["minima"]), int(row["minimisers"]))
                self.assertEqual(result["minima"][0]["x"], result["x"])

    def test_proofs(self):
        for statements, optimum in PROVED.items():
            with self.subTest(statements):
                result, _ = self.search(statements + "; global")
                self.assertProved(result, optimum, -1 if "maximize" in statements else 1)

    def test_the_reason_for_no_proof_is_given(self):
        for statements, reason in UNPROVED.items():
            with self.subTest(statements):
                result, text = self.search(statements + "; global", status=1)
                self.assertFalse(result["proved"])
                self.assertIn(reason, text)
                self.assertNotIn("Proved", text)

    def test_a_constraint_that_is_only_nearly_met_gives_no_proof(self):
        for constraint in ("exp(x) <= 0", "exp(x) = 0", "1e300*exp(x) <= 0", "1 + exp(x) <= 1",
                           "exp(x) + y^2 <= 0", "exp(-x^2) <= 0", "1e-12*(y^2 + 1) + exp(x) = 0"):
            with self.subTest(constraint):
                answer, words = self.search(f"minimize x + y^2; subject to {constraint};"
                                            "bound -1000 <= x <= 1, -1 <= y <= 1; global 1", 1)
                self.assertFalse(answer["proved"])
                self.assertNotIn("Proved", words)

    def test_an_equation_is_met_in_any_units(self):
        for unit in (1e-9, 1, 1e9):
            with self.subTest(unit):
                answer, _ = self.search(f"minimize x + y; subject to {unit}*(x^2 + y^2 - 3) = 0;"
                                        "bound x, y in [-2, 2]; global")
                self.assertClose(answer["f"], -math.sqrt(6), 1e-7)

    def test_a_partial_domain_is_said(self):
        result, text = self.search("minimize x^2 - log(x); bound -3 <= x <= 3; global")
        self.assertProved(result, (1 + math.log(2)) / 2)
        self.assertIn("f is undefined on part of the box; the claim is about the rest", text)
        self.assertNotIn("undefined", self.search("minimize x^2 - log(x); x >= 0.1; global")[1])

    def test_minimisers_are_listed_though_the_first_box_gives_the_proof(self):
        result, text = self.search("minimize sin(x)^2; bound -10 <= x <= 10; global")
        self.assertEqual(sorted(round(m["x"]["x"] / math.pi, 6) for m in result["minima"]),
                         list(range(-3, 4)))
        self.assertNotIn("may be more", text)
        self.assertIn("may be more", self.search("minimize (x^2 + y^2 - 1)^2; global")[1])

    def test_a_dense_matrix_is_enclosed_whole(self):
        problem = ("var x[1..12]; bound 0 <= x <= 1;"
                   "minimize sum(i = 1..60, (sum(j = 1..12, sin(i*j + j^2)*x[j]) - cos(i^2))^2)")
        self.assertProved(self.search(problem + "; global")[0], self.solve(problem)["f"])

    def test_a_fit(self):
        self.write("wave.csv", "t,y\n" + "".join(
            f"{k ** 1.2 / 4},{2 * math.sin(7.3 * k ** 1.2 / 4) + math.cos(k * k) / 9}\n"
            for k in range(20)))
        fit = 'data "wave.csv"; fit y = a*sin(w*t); bound 0 <= a <= 5, 0 <= w <= 20; start w = 1'
        result, _ = self.search(fit + "; global")
        self.assertProved(result, self.solve(fit + ", a = 2; start w = 7.3")["f"])
        self.assertIn("std_errors", result)

    def test_a_row_that_divides_by_zero_gives_no_false_proof(self):
        result, _ = self.search(
            f"minimize sum(t = 0..2, (exp(-x/t) - 0.1*t)^2) - {HOLE}; bound 0.1 <= x <= 9;"
            "start x = 3; global 0.5", status=None)
        self.assertLess(-math.inf if result["bound"] is None else result["bound"], -0.5)

    def test_the_result_is_the_same_on_any_number_of_threads(self):
        runs = [json.loads(self.trustbox("--json", SAMPLES / "global/goldstein.tb",
                                         env={"OMP_NUM_THREADS": count}).stdout) for count in "13"]
        self.assertGreater(runs[0]["boxes"], 1000)
        self.assertEqual(*({**run, "seconds": 0} for run in runs))

    def test_the_best_run_stays_current(self):
        text = self.output(f'load "{SAMPLES}/global/eggholder.tb"; x; explain; plot; save "s.tb"')
        self.assertIn("\n512\n", text)
        self.assertClose(self.solve('load "s.tb"')["f"], -959.6406627208507)

    def test_the_time_limit_leaves_a_gap(self):
        result, text = self.search(HARD + "global 0.3", status=1)
        self.assertIn("Nothing is proved of the best point: the limit of 0.3 s", text)
        self.assertFalse(result["proved"])
        self.assertLess(-math.inf if result["bound"] is None else result["bound"], -6.1)

    def test_ctrl_c_stops_a_search_that_shows_its_progress(self):
        terminal = Terminal(self, "-ie", HARD)
        terminal.press("global 1000\n", until=r"best \S+ bound \S+ \d+ boxes.*Ctrl-C stops")
        self.assertIn("the search was interrupted", terminal.press(CTRL_C))
        self.assertIn("\n7\n", terminal.enter("7"))

    @unittest.skipIf(SANITIZED, "needs a limit on the address space")
    def test_the_memory_limit_leaves_a_gap(self):
        done = self.trustbox(
            "-e", "var x[1..2500]; minimize sum(i = 2..2500, cos(x[i]) + x[i]*x[i-1]/(9 + i));"
            "bound -9 <= x <= 9; set maxiter 0; global 100", status=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (310 << 20,) * 2))
        self.assertIn("MiB of memory", " ".join(done.stdout.split()))

    def test_bad_input(self):
        for statements, message in {
            "global": "no objective", "minimize x^2; global 0": "above 0",
            "minimize x^2; global soon": "a number of seconds",
            "minimize sum(i = 1..2e6, sin(x*i)); global": "limit of 1000000 operations",
        }.items():
            with self.subTest(statements):
                self.assertIn(message, self.error(statements))

    def test_the_word_is_not_reserved(self):
        self.assertEqual(self.output("let global = 3; global; global + 1"), "3\n4\n")

    def test_the_picture_names_the_tests(self):
        text = self.output(f'load "{SAMPLES}/global/goldstein.tb"; plot global')
        for test in "range of f", "mean value", "curvature", "minima found":
            self.assertIn(test, text)
        text = self.output(f'load "{SAMPLES}/global/frequency.tb"; plot global w p')
        self.assertIn("range of f", text)

    def test_the_lesson(self):
        path, = (SAMPLES / "lessons").glob("*-needle.tb")
        sampled, needle, tilted, level = self.results(
            path, "-e", "minimize (x^3 - 3*x*y^2 - 1)^2 + (3*x^2*y - y^3)^2; global")
        self.assertEqual((sampled["f"], len(sampled["minima"])), (0, 1))
        self.assertProved(needle, -12.85521755571493)
        self.assertEqual((len(tilted["minima"]), len(level["minima"])), (1, 3))
