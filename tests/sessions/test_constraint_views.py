"""Constraints in the table, the answer, JSON, files, explain and the pictures."""

import csv
import re

from harness import SessionTest
from test_pictures import PictureTest

DISC = "minimize (x - 2)^2 + (y - 1)^2; subject to x^2 + y^2 <= 1"
MIXED = ("maximize x + y + z; subject to x^2 + y^2 + z^2 = 3, x - y >= 0.5, -9 <= x + z <= 9; "
         "start x = 2, y = 0, z = 1")
MEDIAN = "let c = [1, 2, 7, 3, 50]; minimize sum(i = 1..5, abs(m - c[i]))"


class Views(SessionTest):
    def runs(self, statements, status=0):
        runs = self.results("-e", "set trace on; " + statements, status=status)
        for run in runs:
            del run["seconds"]
        return runs

    def prose(self, statements, status=0):
        return " ".join(self.output(statements, "-q", status=status).split())

    def test_a_multiplier_is_the_rate_that_the_answer_says(self):
        for problem in ["maximize x + y; subject to x^2 + y^2 = R; start x = 1",
                        "minimize x^2 + y^2; subject to x + y >= R",
                        "minimize (x - 3)^2 + y^2; subject to x*x + y <= R"]:
            with self.subTest(problem):
                run, moved = (self.solve(f"let R = {r}; {problem}") for r in (2, 2 + 1e-6))
                rate = (moved["f"] - run["f"]) / 1e-6
                self.assertClose(run["constraints"][0]["multiplier"], rate, 1e-4)
                way, size = re.search(r"f (rises|falls) by (\S+)·δ",
                                      self.prose(f"let R = 2; {problem}; solve")).groups()
                self.assertClose(float(size) * (1 if way == "rises" else -1), rate, 1e-4)

    def test_the_answer_json_and_csv_agree(self):
        rows = self.solve(MIXED)["constraints"]
        self.assertEqual([row["active"] for row in rows], [True, True, False])
        text = self.prose(f'{MIXED}; solve; write "s.csv"')
        written = list(csv.DictReader((self.folder / "s.csv").read_text().splitlines()))[3:]
        self.assertEqual(len(written), 3)
        for row, cells in zip(rows, written):
            value, state = re.search(re.escape(row["name"]) + r" (\S+) (\w+)", text).groups()
            self.assertClose(float(value), row["value"], 1e-7)
            self.assertEqual(state, "active" if row["active"] else "inactive")
            self.assertEqual((cells["name"], float(cells["value"]), float(cells["multiplier"])),
                             ("subject to " + row["name"], row["value"], row["multiplier"]))

    def test_the_table_has_the_violation_and_the_outer_iterations(self):
        run, = self.runs(f"{DISC}; solve")
        text = self.output(f"{DISC}; solve")
        self.assertLess(max(map(len, text.splitlines())), 80)
        self.assertEqual([int(k) for k in re.findall(r"(?m)^outer iteration (\d+)", text)],
                         sorted({row["outer"] for row in run["trace"]} - {None}))
        shown = re.findall(r"(?m)^ +\d+ +\S+ +(\S+)", text)
        self.assertEqual(len(shown), len(run["trace"]))
        for row, cell in zip(run["trace"], shown):
            violation = max(0, row["x"]["x"] ** 2 + row["x"]["y"] ** 2 - 1)
            self.assertClose(row["violation"], violation, absolute=1e-12)
            self.assertClose(float(cell), violation, 0.06, 1e-12)

    def test_a_run_can_be_walked_told_saved_and_reported(self):
        for problem in DISC, MIXED, MEDIAN, f"set method practical; {DISC}":
            with self.subTest(problem):
                walked, solved, loaded = self.runs(
                    f"{problem}; step; back; explain; plot region; show model; step; plot path; "
                    'plot convergence; continue; solve; report "r.html"; export "t.csv"; '
                    'save "s.tb"; load "s.tb"; solve')
                self.assertEqual(walked, solved)
                self.assertEqual(loaded, solved)
                trials = [trial for row in solved["trace"] for trial in row["trials"]]
                self.assertLessEqual(len(trials), solved["f_evals"] - 1)
                self.assertEqual((self.folder / "r.html").read_text().count("What happened"),
                                 solved["iterations"])
        self.assertIn("augmented Lagrangian", self.prose(f"{DISC}; step 2; explain"))

    def test_hidden_variables_stay_hidden(self):
        run, = self.runs(f"{MEDIAN}; solve")
        self.assertFalse({"constraints", "violation"} & set(run))
        for point in [run, *run["trace"], *(t for row in run["trace"] for t in row["trials"])]:
            self.assertClose(point["f"], sum(abs(point["x"]["m"] - c) for c in (1, 2, 7, 3, 50)))
        self.assertNotRegex(self.output(f"{MEDIAN}; solve"), "viol|constraint")

    def test_other_methods_hand_constraints_over_and_take_a_kink_as_it_is(self):
        for option in "method double", "method newton", "hessian bfgs":
            self.assertIn("Once a step meets a constraint",
                          self.trustbox("-e", f"{DISC}; set {option}; solve").stderr)
            self.assertClose(self.solve(f"{DISC}; set {option}")["f"], (5 ** 0.5 - 1) ** 2)
            self.assertIn("kinks", self.error(f"{MEDIAN}; step; set {option}"))
            self.assertClose(self.solve(f"set {option}; {MEDIAN}", status=None)["f"], 54, 1e-4)

    def test_infeasible_names_the_conflict(self):
        text = self.prose("minimize x^2 + y^2 + z^2; subject to x + y >= 3, x + y <= 1, "
                          "z - x <= 9; solve", status=1)
        self.assertIn("Infeasible: no point satisfies x + y >= 3 and x + y <= 1 together.", text)
        text = self.prose("minimize x + y; subject to x^2 + y^2 <= -1; solve", status=1)
        self.assertRegex(text, r"satisfies x\^2 \+ y\^2 <= -1.* only local")

    def test_a_name_with_quotes_is_valid_json(self):
        self.write("d.csv", "g,v\na,1\nb,2\n")
        run = self.solve('data "d.csv"; minimize x^2 + y^2; '
                         'subject to x + y >= if(g[1] == "a", 1, 2)')
        self.assertIn('"a"', run["constraints"][0]["name"])

    def test_multistart_finds_each_minimum_and_each_root(self):
        run, = self.runs("minimize x*y; subject to x^2 + y^2 = 2; multistart 12")
        self.assertEqual(sorted(round(m["x"]["x"], 6) for m in run["minima"]), [-1, 1])
        run, = self.runs("subject to x^3 = 4*x; bound -3 <= x <= 3; multistart 12")
        self.assertEqual(sorted(round(m["x"]["x"], 6) for m in run["minima"]), [-2, 0, 2])

    def test_a_formula_is_drawn_without_the_constraints(self):
        self.assertEqual(self.output(f"{DISC}; plot sin(x)"), self.output("plot sin(x)"))


class Pictures(PictureTest):
    def test_the_infeasible_side_is_shaded(self):
        picture = self.drawn("minimize x^2 + y^2; subject to x + y >= 1; solve",
                             "path x = -2..3, y = -2..3", "C")
        rows = [line[line.index(" ", 3) + 2:-1] for line in picture.splitlines() if line[-1] == "|"]
        self.assertEqual((rows[-1][3], "/" in rows[0][len(rows[0]) // 2:]), ("/", False))
        self.assertClose("".join(rows).count("/") / len("".join(rows)), 0.45, 0.15)

    def test_one_equation_is_drawn_as_its_residual(self):
        picture = self.drawn("start x = 1; solve x^2 = 2", "x = 0..3", "C")
        self.assertRegex(picture, r"(?s)residual.* 6 \+.* -2 \+")

    def test_the_gradient_stands_against_the_normal(self):
        picture = self.drawn("minimize -x; subject to x + 0*y <= 1, y - x/1e9 = 0; solve",
                             "path x = -1..3, y = -2..2", "C")
        row, = (line for line in picture.splitlines()[1:-2] if "@" in line)
        self.assertRegex(row, r"\+{3}[^@]{0,2}@[^@]{0,2}={3}")
        self.assertIn("-grad f", picture)
