"""The textbook's method against SciPy's, and the table, trace and glossary that show every try."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from harness import ROSENBROCK, SessionTest

VALLEY = "minimize 100*(y-x^2)^2 + (1-x)^2; start x = -1.2, y = 1"
FORMULAS = {"rosenbrock": "sum(i = 1..n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2)",
            "wells": "sum(i = 1..n, (x[i]^2 - 1)^2) + sum(i = 1..n, x[i])^2/10",
            "bowl": "sqrt(1 + sum(i = 1..n, i*x[i]^2))"}
# SciPy's dogleg takes only a positive definite Hessian.
CASES = [("dogleg", "rosenbrock", [-1.2, 1]), ("dogleg", "rosenbrock", [2, -1]),
         ("dogleg", "bowl", [30, -20, 5]), ("dogleg", "bowl", [9000, 100]),
         ("trust-ncg", "rosenbrock", [-1.2, 1]), ("trust-ncg", "rosenbrock", [1.3, 0.7, 0.8, 1.9]),
         ("trust-ncg", "wells", [0.1, -0.3, 0.2, 2]), ("trust-ncg", "bowl", [30, -20, 5])]
RUNS = [ROSENBROCK, VALLEY, f"set method practical; {ROSENBROCK}",
        f"set method double; {ROSENBROCK}", f"set method newton; {ROSENBROCK}",
        f"set method steepest; {ROSENBROCK}", "minimize x^4 + y^2; start x = 1, y = 1",
        "minimize x^3 + y^2; bound x >= -1; start x = 0, y = 0",
        "maximize log(x) - x; set radius 9; start x = 5",
        *(f"set method {method}; set subproblem {step}; {VALLEY}"
          for method in ("textbook", "practical") for step in ("dogleg", "steihaug", "subspace"))]


def python_with_scipy():
    for python in sys.executable, "/usr/bin/python3":
        if os.path.exists(python) and subprocess.run(
                [python, "-c", "import scipy"], capture_output=True).returncode == 0:
            return python
    return None


class AgainstSciPy(SessionTest):
    def test_the_iterates_are_those_of_dogleg_and_trust_ncg(self):
        python = python_with_scipy()
        if not python and os.environ.get("TRUSTBOX_REQUIRE_SCIPY") != "1":
            self.skipTest("SciPy is not installed")
        lines = subprocess.run([python, "-B", Path(__file__).with_name("scipy_iterates.py")],
                               input=json.dumps(CASES), capture_output=True, text=True,
                               check=True).stdout.splitlines()
        self.assertEqual(len(lines), len(CASES))
        for (method, name, start), theirs in zip(CASES, map(json.loads, lines)):
            with self.subTest(method=method, name=name, start=start):
                run = self.solve(
                    f"let n = {len(start)}; var x[1..n]; minimize {FORMULAS[name]}; "
                    f"start x = {start}; set method textbook; set trace on; set subproblem "
                    + ("dogleg" if method == "dogleg" else "steihaug"))
                ours = [row["x"]["x"] for row in run["trace"]] + [run["x"]["x"]]
                self.assertGreater(len(theirs), 5)
                self.assertAlmostEqual(len(ours), len(theirs), delta=2)  # they stop differently
                for point, expected in zip(ours, theirs):
                    for value, right in zip(point, expected):
                        self.assertClose(value, right, 1e-7, 1e-7)


class EveryTry(SessionTest):
    def trials(self, problem):
        run = self.solve(f"set trace on; {problem}")
        return run, [trial for row in run["trace"] for trial in row["trials"]]

    def test_the_trace_has_every_evaluation_with_its_own_value(self):
        for problem in RUNS:
            with self.subTest(problem):
                run, trials = self.trials(problem)
                self.assertEqual(1 + len(trials), run["f_evals"])
                defined = [trial for trial in trials if trial["f"] is not None]
                asks = "".join("; eval at " + ", ".join(f"{k} = {v}" for k, v in trial["x"].items())
                               for trial in defined[:40])
                for trial, there in zip(defined, self.results("-e", problem + asks)):
                    self.assertClose(trial["f"], there["f"], 1e-12)
                for row, after in zip(run["trace"], run["trace"][1:]):
                    taken = [trial["x"] for trial in row["trials"] if trial["accepted"]]
                    self.assertEqual(taken, [after["x"]] if row["accepted"] else [])

    def test_a_ratio_is_of_one_step(self):
        """Without bounds, ρ is the decrease over −gᵀs − ½sᵀHs for that same s."""
        for method in "tuned", "practical", "textbook":
            run, _ = self.trials(f"set method {method}; {VALLEY}")
            for row in run["trace"]:
                x, y = row["x"].values()
                g = -400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)
                for trial in row["trials"]:
                    s, t = trial["x"]["x"] - x, trial["x"]["y"] - y
                    predicted = -(g[0] * s + g[1] * t + (600 * x * x - 200 * y + 1) * s * s
                                  - 400 * x * s * t + 100 * t * t)
                    if trial["rho"] is not None and row["f"] > 1e-8:
                        with self.subTest(method=method, k=row["k"]):
                            actual = row["f"] - trial["f"]
                            self.assertClose(trial["rho"], actual / predicted, 1e-4)
                            self.assertEqual(trial["rho"], row["rho"])

    def test_the_table_has_a_row_for_every_point(self):
        for problem in RUNS:
            with self.subTest(problem):
                run, trials = self.trials(problem)
                table = self.output(f"{problem}; solve; show table", "-q").partition("of H.\n")[2]
                self.assertLess(max(map(len, table.splitlines())), 80)
                rows = [line.split() for line in table.splitlines()[1:]]
                fates = [word == "yes" for row in rows for word in row
                         if word in ("yes", "no", "pass")]
                self.assertEqual(fates, [trial["accepted"] for trial in trials])
                shown = [float(row[1]) for row in rows if row[1] != "undef"]
                for f in [trial["f"] for trial in trials if trial["f"] is not None]:
                    self.assertTrue(any(abs(f - value) <= 1e-5 * abs(f) for value in shown), f)
                end, = (row for row in rows if row[0] == "end")
                self.assertClose(float(end[2]), run["scaled_gradient_norm"], 0.06)

    def test_export_has_them_too(self):
        _, trials = self.trials(ROSENBROCK)
        self.output(f'{ROSENBROCK}; solve; export trials "t.csv"')
        rows = csv.DictReader((self.folder / "t.csv").read_text().splitlines())
        self.assertEqual([(row["step"], float(row["f"]), float(row["y"])) for row in rows],
                         [(trial["step"], trial["f"], trial["x"]["y"]) for trial in trials])

    def test_no_step_is_held_at_a_bound_that_it_is_far_from(self):
        problem = ("minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2; bound -5 <= x <= 5, -5 <= y <= 5; "
                   "start x = 2.5, y = 2.5")
        asks = "".join(f"; explain {k + 1}" for k in range(self.solve(problem)["iterations"]))
        self.assertNotIn("held", self.output(f"{problem}; solve{asks}"))

    def test_refusals(self):
        self.assertIn("set subproblem dogleg", self.error("set method dogleg"))
        self.assertIn("takes no bounds", self.error(f"set method textbook; {ROSENBROCK}; solve"))
        self.assertIn("set method textbook", self.error(f"set subproblem dogleg; {VALLEY}; step"))


class Help(SessionTest):
    def test_it_fits_a_screen(self):
        lines = self.output("help").splitlines()
        self.assertLess(len(lines), 23)
        self.assertLess(max(map(len, lines)), 80)
        for name in re.findall(r"(?m)^  (\w+)", self.output("help all")):
            self.assertRegex("\n".join(lines), rf"\b{name}\b")

    def test_it_knows_what_is_printed(self):
        words = {"converged", "stalled", "unbounded", "max_iterations", "strict", "degenerate",
                 "rho", "psi", "Delta", "|g^|", "M^", "hard case", "cauchy point", "secular"}
        for problem in RUNS:
            text = self.output(f"{problem}; set order on; step; explain; show model; continue")
            words |= set(re.findall(r"\|v\||‖\w+‖|M̂|D̄|[α-ωΔΛ][ᶜ₀-₂]?", text))
            for line in re.findall(r"(?m)^(?:   k| try| end|last| +\d+) .*", text):
                words |= set(re.findall(r"(?<!\S)[a-z][a-z-]*(?!\S)", line)) - {"y"}
        for option in "method", "hessian", "subproblem":
            choices = re.search(r"set \w+ (\S+):", self.output(f"help {option}"))[1]
            words |= set(choices.split("|"))
        self.assertLessEqual({"ψ", "‖ĝ‖", "dogleg", "try", "λ"}, words)
        self.output("\n".join(f"help {word}" for word in words))
        self.assertIn("did you mean 'cauchy'", self.error("help cauchi"))
