"""save, load, export and write."""

import csv
from pathlib import Path

from harness import ROSENBROCK, SessionTest

FORMAT_1 = Path(__file__).with_name("format-1.tb")
DATA = "t,y\n0,1\n1,3.1\n2,4.9\n"


class SaveAndLoad(SessionTest):
    def test_format_1_is_read_and_written(self):
        result, = self.results(FORMAT_1, "-e", 'save "again.tb"; solve')
        for found, wanted in zip(result["x"]["x"], [0.2, 1 / 3, 0.25]):
            self.assertClose(found, wanted)
        self.assertEqual(result["x"]["z"], 0.1 + 0.2)
        self.assertEqual((self.folder / "again.tb").read_text(), FORMAT_1.read_text())

    def test_a_newer_format_is_refused(self):
        self.write("new.tb", "# trustbox session, format 2\nreset\n")
        self.assertIn("newer format", self.error('load "new.tb"'))

    def test_a_loaded_session_makes_the_same_run(self):
        self.write("d.csv", DATA)
        for session in (
            ROSENBROCK + "; set method double; set radius 1/3",
            ROSENBROCK + "; set gamma1 0.9; set gamma0 0.6; set eta 0.95; set mu 0.9",
            ROSENBROCK + "; set gamma0 0.01; set gamma1 0.02; set mu 0.1; set eta 0.2",
            "minimize a*(x - 1)^2; start a = 1; bound a >= 0; let a = 2",
            "bound x >= low; let f = g(x); let g(t) = t²; minimize f; let low = π",
            'start t = 1; data "d.csv"; fit y = a*t + b sigma 1 + t',
            'data "d.csv" as u, v; let rows = 2; fit v = a*u',
        ):
            with self.subTest(session):
                first = self.solve(session + '; set trace on; save "s.tb"')
                second = self.solve('minimize other^2; set maxiter 1; load "s.tb"')
                del first["seconds"], second["seconds"]
                self.assertEqual(first, second)

    def test_paths_follow_the_script_when_its_folder_moves(self):
        (self.folder / "old").mkdir()
        self.write("old/d.csv", DATA)
        self.output('data “old/d.csv”; fit y = a*t + b; save "old/fit.tb"')
        (self.folder / "old").rename(self.folder / "new")
        self.write("new/outer.tb", 'load "fit.tb"')
        self.assertClose(self.solve('load "new/outer.tb"')["x"]["a"], 1.95)

    def test_a_failed_load_changes_nothing(self):
        self.write("d.csv", DATA)
        self.write("bad.tb", 'reset\ndata "d.csv" as u, v\nset maxiter 1\nminimize (')
        problem = 'data "d.csv"; fit y = a*t + b; bound a <= 1; set maxiter 90'
        after = self.trustbox("-qie", problem, stdin='load "bad.tb"\nshow\nsolve\n')
        self.assertIn("bad.tb:4:", after.stderr)
        self.assertIn(problem.replace("; ", "\n"), after.stdout)
        self.assertIn("Converged", after.stdout)

    def test_the_data_file_is_never_overwritten(self):
        path = self.write("d.csv", DATA)
        self.assertIn("holds this problem's data", self.error('data "d.csv"; save "./d.csv"'))
        self.assertEqual(path.read_text(), DATA)


class Tables(SessionTest):
    def rows(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))

    def test_export_has_every_digit_of_the_trace(self):
        trace = self.results("-e", ROSENBROCK + '; set trace on; solve; export "t.csv"')[0]["trace"]
        self.assertEqual(
            [(int(row["k"]), float(row["f"]), float(row["delta"]), float(row["y"]), row["step"],
              row["accepted"] == "true") for row in self.rows("t.csv")],
            [(row["k"], row["f"], row["delta"], row["x"]["y"], row["step"], row["accepted"])
             for row in trace])

    def test_a_variable_does_not_take_the_name_of_another_column(self):
        self.output('minimize (k - 1)^2; start k = 5; solve; export "t.csv"')
        first = self.rows("t.csv")[0]
        self.assertEqual((first["k"], first["var_k"]), ("1", "5"))

    def test_write_has_a_row_for_each_variable(self):
        self.output("""var u[1..1, 1..2]; minimize 3*u[1, 1] + u[1, 2] + z^2
            bound u[1, 1] >= 2, u[1, 2] = 7; solve; write "x.csv" """)
        self.assertEqual([list(row.values()) for row in self.rows("x.csv")], [
            ["u[1, 1]", "2", "2", "inf", "lower", "3", ""],
            ["u[1, 2]", "7", "7", "7", "fixed", "", ""],
            ["z", "0", "-inf", "inf", "", "", ""]])

    def test_both_need_a_run(self):
        for command in ("export", "write"):
            self.assertIn("no run yet", self.error(f'minimize x^2; {command} "t.csv"'))


class Retyping(SessionTest):
    def test_an_edited_objective_replaces_the_same_conditions_after_a_load(self):
        problem = "x - y <= 9; min (x - 5)^2 + (y - 5)^2 s.t. x + y <= 2, x <= 0; y <= 4"
        edited = "min (x - 5)^2 + (y - 5)^2 s.t. x + y <= 8"
        self.output(f"{problem}; save a.tb; load a.tb; save b.tb")
        for before in problem, "load a.tb", "load b.tb":
            result = self.solve(f"{before}; {edited}")
            self.assertClose(result["f"], 2, 1e-7)
            self.assertEqual(len(result["constraints"]), 2)
