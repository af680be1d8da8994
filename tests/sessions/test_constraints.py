"""Constraints, kinks and roots, as they are typed."""

import csv

from harness import SAMPLES
from tables import TableTest

ORDERED = "minimize sum(i = 1..3, (x[i] + i)^2); subject to x[i] <= x[i+1] for i = 1..2; "


class Constraints(TableTest):
    def test_the_table(self):
        self.check_table("constraints.tsv")

    def test_each_row_has_a_name_and_a_value(self):
        answer = self.solve(ORDERED + "2*x[1..2] <= 7")
        self.assertEqual([(row["name"], row["active"]) for row in answer["constraints"]], [
            ("x[i] <= x[i+1] where i = 1", True), ("x[i] <= x[i+1] where i = 2", True),
            ("2*x[1..2] <= 7 where entry = 1", False), ("2*x[1..2] <= 7 where entry = 2", False)])
        self.assertClose(answer["constraints"][2]["value"], -4)

    def test_what_stands_in_for_a_kink_stays_hidden(self):
        answer = self.solve("minimize |x - 1| + (y - 1)^2 s.t. |x| + |y| <= 5")
        self.assertEqual((answer["n"], list(answer["x"])), (2, ["x", "y"]))
        row, = answer["constraints"]
        self.assertClose(row["value"], 2)

    def test_the_large_samples_at_a_small_size(self):
        lines = (SAMPLES / "constrained" / "reference.tsv").read_text("utf-8").splitlines()
        for row in csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t"):
            with self.subTest(row["name"]):
                answer, = self.results(f"-Dn={row['small_n']}",
                                       SAMPLES / "constrained" / f"{row['name']}.tb")
                self.assertClose(answer["f"], float(row["small_f_best"]), 1e-8)

    def test_the_papers_own_steps(self):
        for problem, f in {ORDERED: 2, "min x + y s.t. x^2 + y^2 = 2; start [1, -2]; ": -2}.items():
            with self.subTest(problem):
                self.assertClose(self.solve(problem + "set method practical")["f"], f, 1e-8)

    def test_roots(self):
        first, second, third = self.results(
            "-e", "start x = 1; solve x^2 = 2; solve x^3 = 8; minimize (x - 5)^2; solve")
        self.assertClose(first["x"]["x"], 2 ** 0.5)
        self.assertClose(second["x"]["x"], 2)
        self.assertClose(third["x"]["x"], 5)

    def test_a_saved_problem_reads_back(self):
        problem = ORDERED + "1 <= x[1]^2 + y <= 2; y >= 2*x[2]; 3 >= x[3]*y; "
        text = self.output(problem + "show; save a.tb; load a.tb; show")
        before, after = text.split("Wrote a.tb.\n")
        self.assertEqual(before, after)
        self.assertIn("subject to 3 >= x[3]*y   # 4", before)

    def test_saved_equations_are_not_inherited(self):
        self.output("var u[1..2]; start u = 1; solve u[i]^2 = i for i = 1..2; "
                    "subject to u[1] + u[2] >= 2; save a.tb; load a.tb; save b.tb")
        self.assertEqual(*((self.folder / name).read_text() for name in ("a.tb", "b.tb")))
        root, after = self.results("-e", "load a.tb; solve; minimize sum(u.^2); solve")
        self.assertClose(root["x"]["u"][1], 2 ** 0.5)
        self.assertEqual([row["name"] for row in after["constraints"]], ["u[1] + u[2] >= 2"])

    def test_only_typed_starts_are_said_to_move(self):
        done = self.trustbox("-e", "min a^2 + b^2 + c^2; bound a, b, c >= 1; start b = 0; solve")
        self.assertEqual(done.stderr,
                         "note: the start b = 0 is not inside its bounds; moved to 1.1\n")

    def test_a_conflict_ends_on_the_bound(self):
        answer = self.solve("minimize x^2; bound 0 <= x <= 2; subject to 2*x = -1", status=1)
        self.assertEqual((answer["x"]["x"], answer["constraints"][0]["value"]), (0, 0))

    def test_a_kink_at_zero_is_met_exactly(self):
        answer = self.solve("A = [1 2; 3 4; 5 7]; min norm(A*x - [1, 2, 2])^2 + 0.1*norm(x, 1)")
        self.assertEqual(answer["x"]["x"][0], 0)

    def test_a_far_constraint_is_felt_from_the_start(self):
        answer = self.solve("min 2*pi*r^2 + 2*pi*r*h s.t. pi*r^2*h = 330, r >= 0, h >= 0; "
                            "set trace on")
        self.assertClose(answer["x"]["h"], 2 * answer["x"]["r"])
        self.assertGreaterEqual(min(row["x"]["r"] for row in answer["trace"]), 0.1)

    def test_a_sweep_traces_the_multiplier(self):
        for answer in self.results("-e", "min x^2 + y^2 s.t. x + y >= b; sweep b = 1..3"):
            self.assertClose(answer["constraints"][0]["multiplier"], answer["sweep"]["b"])


class Claims(TableTest):
    """What is said when there is no answer."""

    def test_a_plateau_or_a_tail_is_no_conflict(self):
        for problem in ["exp(x) = 0", "1/x = 0; start x = 1", "max(0, x)^2 = 1; start x = -5",
                        "atan(x) = 2"]:
            with self.subTest(problem):
                self.assertEqual(self.solve("subject to " + problem, status=1)["status"], "stalled")

    def test_an_equation_that_is_not_met_is_not_active(self):
        problem = "set maxiter 0; subject to x*y = 1e-14; start x = 1e-6, y = 1e-6"
        self.assertFalse(self.solve(problem, status=1)["constraints"][0]["active"])
        self.assertIn("violated", self.output(problem + "; solve", status=1))

    def test_a_typed_start_is_kept_and_a_better_one_is_named(self):
        problem = "subject to log(x - 5) = 1"
        done = self.trustbox("-e", problem + "; start x = 1; solve", status=1)
        start = done.stderr.partition("converges: ")[2].strip()
        self.assertClose(self.solve(f"{problem}; {start}")["x"]["x"], 7.718281828459045)

    def test_a_search_is_said_and_counted(self):
        problem = "subject to log(x - 5) = 1"
        self.assertRegex(self.output(problem + "; solve"),
                         r"(?s)found by a search.*Search for starts: \d+ of f")
        self.assertGreater(self.solve(problem)["search"]["f_evals"], 0)

    def test_factors_that_would_be_too_large_are_refused(self):
        text = self.output("let n = 60000; var x[1..n]; minimize sum(x^2); subject to x[i] + "
                           "x[mod(i*i, n) + 1] + x[mod(7919*i, n) + 1] + x[mod(i^3, n) + 1] >= 1 "
                           "for i = 1..n; solve", status=1)
        self.assertIn("too large", " ".join(text.split()))
