"""step, back, continue, explain, show, compare and multistart."""

import math
import re

from harness import ROSENBROCK, SessionTest

UNBOUNDED_VALLEY = "minimize 100*(y-x^2)^2 + (1-x)^2; start x = -1.2, y = 1"
CHAIN = ("var x[1..6]; minimize sum(i = 1..5, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2); "
         "bound -1.1 <= x <= 0.8; start x = -1")
PRACTICAL = f"set method practical; {ROSENBROCK}"
EVERY_METHOD = [
    f"set method classic; {UNBOUNDED_VALLEY}",
    f"set method double; {ROSENBROCK}",
    PRACTICAL,
    ROSENBROCK,
    f"set hessian bfgs; {ROSENBROCK}",
    f"set hessian sr1; {PRACTICAL}",
    CHAIN,
    f"set subproblem sparse; {CHAIN}",
    f"set subproblem cg; {CHAIN}",
]
NUMBER = r"(-?\d+(?:\.\d+)?(?:e-?\d+)?)"


class RunTest(SessionTest):
    def runs(self, statements):
        """Each reported run with its trace, and without the times."""
        runs = self.results("-e", "set trace on; " + statements)
        for run in runs:
            del run["seconds"]
        return runs

    def prose(self, statements):
        return " ".join(self.output(statements, "-q").split())


class Stepping(RunTest):
    def test_back_and_forth_gives_the_run_of_solve(self):
        for problem in EVERY_METHOD:
            with self.subTest(problem):
                walked, solved, again = self.runs(
                    f"{problem}; step 2; back; explain; plot region; show model; step 2; back 99; "
                    "step; plot path; continue; solve; back 2; explain 1; continue")
                self.assertEqual(walked, solved)
                self.assertEqual(again, solved)

    def test_stepping_past_the_end_reports_once(self):
        stepped, solved = self.runs(f"{PRACTICAL}; step 999; step; solve")
        self.assertEqual(stepped, solved)

    def test_back_returns_to_the_iterate(self):
        row = self.runs(f"{PRACTICAL}; solve")[0]["trace"][4]
        lines = self.output(f"{PRACTICAL}; step 7; back 3; x", "-q").splitlines()
        self.assertRegex(lines[-2], "^After iteration 4:")
        self.assertEqual(float(lines[-1]), row["x"]["x"])

    def test_a_radius_applies_from_its_iterate_on(self):
        plain, steered, replayed = self.runs(
            f"{PRACTICAL}; solve; back 999; step 3; set radius 0.01; continue; back 999; continue")
        self.assertEqual(steered["trace"][:3], plain["trace"][:3])
        self.assertEqual(steered["trace"][3]["x"], plain["trace"][3]["x"])
        self.assertEqual(steered["trace"][3]["delta"], 0.01)
        self.assertEqual(replayed, steered)

    def test_a_method_applies_from_its_iterate_on(self):
        text = self.output(f"{PRACTICAL}; step 2; set method tuned; step; explain 2; explain 3")
        self.assertIn("Iteration 2 (practical)", text)
        self.assertIn("Iteration 3 (tuned)", text)

    def test_changing_the_problem_ends_the_run(self):
        for change in ["bound y <= 3", "start x = 0", "minimize x^2 + y^2"]:
            with self.subTest(change):
                said = self.error(f"{PRACTICAL}; step 2; {change}; back")
                self.assertIn("the run ends", said)
                self.assertIn("no run to go back in", said)


class Explain(RunTest):
    def stories(self, problem):
        trace = self.runs(f"{problem}; solve")[0]["trace"]
        asks = "".join(f"; explain {row['k']}" for row in trace)
        stories = re.split(r"(?m)^(?=Iteration )", self.output(f"{problem}; solve{asks}", "-q"))
        self.assertEqual(len(stories) - 1, len(trace))
        return trace, stories[1:]

    def test_every_iteration_fits_a_screen_and_agrees_with_the_trace(self):
        for problem in EVERY_METHOD + [
                "maximize log(x) - x; set radius 9; start x = 5",
                "minimize x^3 + y^2; bound x >= -1; start x = 0, y = 0",
                "minimize x^4 + y^6; start x = 1, y = 2",
                "var x[1..8]; minimize sum(i = 1..7, 1000*(x[i+1] - x[i])^2) + "
                "sum(i = 1..8, (x[i] - sin(i) - 0.9)^2); bound 0 <= x <= 1; start x = 0.001",
                "minimize (x - 1000)^2 + (y - 3)^2; bound y <= 2; start x = 0, y = 0"]:
            trace, stories = self.stories(problem)
            for row, after, story in zip(trace, trace[1:] + [None], stories):
                with self.subTest(problem=problem, story=story):
                    self.check_story(row, after, story)

    def check_story(self, row, after, story):
        lines = story.splitlines()
        self.assertLess(len(lines), 24)
        self.assertLessEqual(max(map(len, lines)), 80)
        self.assertEqual(len(re.findall(r"(?m)^> ", story)), 1)
        self.assertIn(row["step"], story)
        story = " ".join(story.split())
        self.assertIn(": accepted." if row["accepted"] else ": rejected.", story)
        ratio = re.search(f"Predicted decrease {NUMBER}.*, actual {NUMBER}", story)
        if ratio and float(ratio[1]) > 0:
            own, = (trial["rho"] for trial in row["trials"] if trial["rho"] is not None)
            self.assertClose(float(ratio[2]) / float(ratio[1]), own, 2e-3)
        rule = story.partition("Radius ")[2]
        if after:
            self.assertClose(float(re.search(NUMBER + r"\.$", rule)[1]), after["delta"], 6e-3)
            self.assertEqual("stays" in rule, after["delta"] == row["delta"])
            if "grows" in rule:
                self.assertGreater(after["delta"], row["delta"])
            if "shrinks" in rule:
                self.assertLess(after["delta"], row["delta"])

    def test_it_names_the_bound_of_each_scaling(self):
        story = self.prose(f"{PRACTICAL}; step; explain")
        self.assertIn("x: g = -216 leads to its upper bound 0.5, at |v| = 1.7.", story)
        self.assertIn("y: g = -88 leads to no bound, so |v| = 1.", story)

    def test_an_iteration_that_is_not_there(self):
        self.assertIn("no iteration 9", self.error(f"{PRACTICAL}; step 2; explain 9"))

    def test_plain_ascii_where_the_locale_is_not_utf8(self):
        for problem in PRACTICAL, "minimize (x - 1)^4; start x = 500":
            done = self.trustbox(
                "-e", f"{problem}; step 2; explain 1; explain; show model; compare",
                env={"LC_ALL": "C"})
            self.assertTrue(done.stdout.isascii(), done.stdout)


class Show(RunTest):
    def test_printed_derivatives_have_the_right_values(self):
        problem = "minimize a^3*b + exp(2*b)"
        formulas = [line.partition(" = ")[2] for line in
                    self.output(f"{problem}; show gradient; show hessian", "-q").splitlines()]
        values = self.output("let a = 2; let b = 0.5; " + "; ".join(formulas), "-q").split()
        expected = [6, 8 + 2 * math.e, 6, 12, 4 * math.e]
        self.assertEqual(len(values), len(expected))
        for value, right in zip(values, expected):
            self.assertClose(float(value), right)

    def test_eval_has_the_order_of_the_answer(self):
        problem = "minimize y^3 + 5*x^2 + x*y; eval at x = 1, y = 2"
        rows = [line.split() for line in self.output(problem).partition(":")[2].splitlines()[1:]]
        self.assertEqual(rows, [["x", "y"], ["x", "10", "1"], ["y", "1", "12"]])
        self.assertEqual(self.results("-e", problem)[0]["names"], ["y", "x"])

    def test_a_sum_shows_its_general_term(self):
        text = self.output("var w[1..500]; minimize sum(i = 1..500, w[i]^4); show gradient")
        self.assertIn("4*w[i]^3", text)
        self.assertLess(len(text.splitlines()), 5)

    def test_the_model_is_the_papers(self):
        text = self.output("set method practical; minimize (x + 1)^2 - y^2; bound x >= 0; "
                           "start x = 4, y = 1; show model")
        lines = text.split("The matrix")[0].splitlines()
        rows = {line.split()[0]: line.split()[1:] for line in lines}
        # x, g, |v|, D = |v|^(-1/2), C = |g|/|v|, and g/D
        self.assertEqual([float(cell) for cell in rows["x"][-6:]], [4, 10, 4, 0.5, 2.5, 20])
        self.assertEqual([float(cell) for cell in rows["y"]], [1, -2, 1, 1, 0, -2])
        self.assertIn(": -2, 18. It is not positive semidefinite", text)


class Compare(RunTest):
    def test_rows_are_the_runs_of_solve(self):
        lines = self.output(f"{ROSENBROCK}; compare").splitlines()[1:]
        self.assertEqual(lines[5:], ["classic takes no bounds.", "textbook takes no bounds."])
        for method, status, *_, steps, rejected, f_evals, g_evals in map(str.split, lines[:5]):
            run, = self.runs(f"set method {method}; {ROSENBROCK}; solve")
            trials = [trial for row in run["trace"] for trial in row["trials"]]
            self.assertEqual((status, int(steps), int(f_evals), int(g_evals)),
                             (run["status"], run["iterations"], run["f_evals"], run["g_evals"]))
            passed = self.output(f"set method {method}; {ROSENBROCK}; solve").count(" pass ")
            self.assertEqual(int(rejected), sum(
                not t["accepted"] and "verdict" not in t for t in trials) - passed)

    def test_an_item_takes_options(self):
        text = self.output(f"{UNBOUNDED_VALLEY}; compare practical, practical hessian=bfgs "
                           "textbook subproblem=dogleg radius=2, hessian = sr1")
        steps = [int(line.split()[-4]) for line in text.splitlines() if "converged" in line]
        self.assertEqual(steps, [
            self.solve(f"{UNBOUNDED_VALLEY}; {options}")["iterations"] for options in [
                "set method practical", "set method practical; set hessian bfgs",
                "set method textbook; set subproblem dogleg; set radius 2", "set hessian sr1"]])
        self.assertIn("textbook dogleg radius=2", text)

    def test_the_same_method_has_one_row(self):
        text = self.output(f"{UNBOUNDED_VALLEY}; compare double practical classic")
        self.assertEqual(text.count("converged"), 1)
        self.assertIn("classic takes the same steps as double here.", text)

    def test_refusals(self):
        for items, words in [("dogleg", "compare textbook subproblem=dogleg"),
                             ("practical mu=2", "between 0 and 1"), ("practicl", "'practical'"),
                             ("tuned table=off", "does not change"),
                             ("tuned hesian=sr1", "hessian")]:
            self.assertIn(words, " ".join(self.error(f"{ROSENBROCK}; compare {items}").split()))

    def test_the_session_stays_as_it_was(self):
        self.assertEqual(self.runs(f"{PRACTICAL}; step 3; compare tuned double; back; continue"),
                         self.runs(f"{PRACTICAL}; solve"))


class Multistart(RunTest):
    WELLS = "minimize (x^2 - 1)^2 + x/4 + (y^2 - 1)^2 + y/2; bound -2 <= x <= 2, -2 <= y <= 2"

    def test_distinct_minima_come_best_first(self):
        run, = self.runs(f"{self.WELLS}; multistart 40")
        minima = run["minima"]
        self.assertEqual([(round(m["x"]["x"]), round(m["x"]["y"])) for m in minima],
                         [(-1, -1), (1, -1), (-1, 1), (1, 1)])
        self.assertEqual(sum(m["count"] for m in minima), 40)
        self.assertEqual(run["f"], minima[0]["f"])

    def test_the_seed_decides_the_starts(self):
        first, same, other = self.runs(
            f"{self.WELLS}; multistart 8; multistart 8; set seed 77; multistart 8")
        self.assertEqual(first, same)
        self.assertNotEqual(first["trace"][0]["x"], other["trace"][0]["x"])

    def test_it_claims_no_global_minimum(self):
        self.assertIn("proves no global minimum", self.prose(f"{self.WELLS}; multistart 3"))

    def test_maxima_come_highest_first(self):
        run, = self.runs("maximize x/4 - (x^2 - 1)^2; bound -2 <= x <= 2; multistart 12")
        self.assertEqual([round(m["x"]["x"]) for m in run["minima"]], [1, -1])

    def test_a_valley_of_minima_counts_once(self):
        run, = self.runs("minimize (x - y)^2; bound 0 <= x <= 1, 0 <= y <= 1; multistart 10")
        self.assertEqual([m["count"] for m in run["minima"]], [10])

    def test_save_and_report_hold_the_winning_start(self):
        grid = ("var u[0..1, 1..3]; minimize sum(i = 0..1, j = 1..3, (u[i,j]^2 - 1)^2 + u[i,j]/9) "
                "+ c^2; bound -2 <= u <= 2, c = 3; start u = 1.5")
        for problem in f"{self.WELLS}; start x = 1, y = 1", grid:
            best, again = self.runs(f'{problem}; multistart 9; save "s.tb"; report "r.html"; '
                                    'load "s.tb"; set trace on; solve')
            self.assertEqual(again["trace"], best["trace"])
            self.assertIn((self.folder / "s.tb").read_text().partition("best answer")[2].strip(),
                          (self.folder / "r.html").read_text())
