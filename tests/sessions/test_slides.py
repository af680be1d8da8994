"""Pictures and tables for slides and sheets."""

import csv
import json
import math
import re
import shutil
import subprocess

from harness import SAMPLES, SessionTest

VALLEY = "minimize 100*(y - x^2)^2 + (1 - x)^2; start x = -1.2, y = 1"


class Drawing(SessionTest):
    def scene(self, statements):
        lines = self.trustbox("--events", "-q", "-e", statements).stdout.splitlines()
        return [event for event in map(json.loads, lines) if event["event"] == "picture"][-1]

    def marks(self, panel, label):
        """In the units of the axes."""
        def value(axis, fraction):
            place = axis["low"] + fraction * (axis["high"] - axis["low"])
            return 10 ** place if axis["scale"] == "logarithmic" else place
        layer, = (layer for layer in panel["layers"] if layer["label"] == label)
        return [(value(panel["x"], x), value(panel["y"], y)) for x, y in layer["marks"]]


class Clauses(Drawing):
    def test_they_come_in_any_order(self):
        parts = ['title "T"', 'xlabel "X"', 'ylabel "Y"', "log x", "log y"]
        usual = self.scene(f"plot x^2, x = 1..9, {', '.join(parts)}")
        panel = usual["panels"][0]
        self.assertEqual((usual["title"], panel["x"]["label"], panel["y"]["label"]), tuple("TXY"))
        self.assertEqual(self.scene(f"plot {' '.join(parts[::-1])}, x^2, x = 1..9"), usual)
        self.assertEqual(self.scene(f"plot x^2 {' '.join(parts)} x = 1..9"), usual)
        for statement in 'plot "a.svg" x^2 title "Ω & <b>"', 'plot x^2 a.svg, title "Ω & <b>"':
            self.output(statement)
            self.assertIn("Ω &amp; &lt;b", (self.folder / "a.svg").read_text(encoding="utf-8"))
            (self.folder / "a.svg").unlink()

    def test_a_power_is_straight_on_logarithmic_axes(self):
        panel, = self.scene("plot x^3, x = 0.001..1000, log x, log y")["panels"]
        path = max((path for layer in panel["layers"] for path in layer["paths"]), key=len)
        self.assertEqual((panel["x"]["low"], panel["x"]["high"]), (-3, 3))
        for x, y in zip(path[::2], path[1::2]):
            height = panel["y"]["low"] + y * (panel["y"]["high"] - panel["y"]["low"])
            self.assertAlmostEqual(height, 3 * (6 * x - 3), delta=1e-3)
        self.assertLess(path[2], 0.01)

    def test_all_the_data_stay_in_sight(self):
        panel, = self.scene("t = [1e-9, 1, 1e4]; u = [5, 50, 7]; plot t, u, log x, log y")["panels"]
        for mark, right in zip(self.marks(panel, "u"), [(1e-9, 5), (1, 50), (1e4, 7)], strict=True):
            self.assertClose(mark[0], right[0], 1e-3)
            self.assertClose(mark[1], right[1], 1e-3)

    def test_every_picture_takes_them(self):
        run = "set method textbook; minimize (x - 2)^4 + (y - 3)^2 + 1; start x = 1, y = 1; solve"
        for statements in [*(f"{run}; plot {word}" for word in
                             ("path", "region 1", "secular 1", "convergence", "error", "compare")),
                           f"{run}; set method newton; solve; plot search 1",
                           f'load "{SAMPLES}/fits/enzyme.tb"; plot fit',
                           "a = 1; minimize (x - a)^2 + a; sweep a = [1, 10, 100]; plot sweep",
                           "var u[1..4, 1..4]; minimize sum((u - 1).^2); solve; plot solution"]:
            with self.subTest(statements):
                scene = self.scene(f'{statements} log x log y title "T"')
                self.assertEqual([scene["title"], *(scene["panels"][0][a]["scale"] for a in "xy")],
                                 ["T", "logarithmic", "logarithmic"])

    def test_refusals(self):
        self.assertIn("must be positive", self.error("plot x^2, x = -1..1, log x"))
        self.assertIn("nothing is positive", self.error("plot -1 - x^2, log y"))
        self.assertIn('plot x^2 title "a" +', self.error('plot x^2 title "a" +'))
        self.assertIn("file name already", self.error('plot x^2 "a.svg" "b.svg"'))

    def test_the_new_words_are_not_reserved(self):
        for name in "title", "error", "search":
            self.output(f'{name} = [1, 2]; plot {name} "{name}.svg"')
            self.assertTrue((self.folder / f"{name}.svg").exists())


class Pictures(Drawing):
    def test_the_error_of_newtons_method(self):
        panel, = self.scene("set method newton; set gradtol 1e-3; minimize exp(x) - x; "
                            "start x = 1; solve; plot error")["panels"]
        x, marks = 1, self.marks(panel, "‖x − x*‖")
        self.assertEqual(len(marks), 5)
        for _, error in marks:
            self.assertClose(error, x, 1e-3)
            x -= 1 - math.exp(-x)

    def test_the_line_of_a_search(self):
        panel, = self.scene("set method steepest; minimize 1.25*x^2; start x = 1; step; "
                            "plot search")["panels"]
        for label, right in ("rejected", (1, 2.8125)), ("accepted", (0.5, 0.078125)):
            (alpha, phi), = self.marks(panel, label)
            self.assertClose(alpha, right[0], 1e-3)
            self.assertClose(phi, right[1], 1e-3)
        holds, = (layer["paths"] for layer in panel["layers"] if layer["label"] == "Armijo holds")
        self.assertClose(holds[0][2] * panel["x"]["high"], 0.8, 1e-2)
        self.assertIn("no line search", self.error(f"{VALLEY}; step; plot search"))

    def test_a_long_run_shows_few_regions(self):
        scene = self.scene(f"set method textbook; set maxradius 0.02; set radius 0.02; {VALLEY}; "
                           "solve; plot path with regions")
        regions, = (layer for layer in scene["panels"][0]["layers"]
                    if layer["label"] == "trust regions")
        self.assertEqual(len(regions["paths"]), 5)


class Tables(SessionTest):
    def test_the_step_and_the_predicted_decrease(self):
        self.output('set method textbook; minimize (x - 9)^2 + y^2; step 2; export "t.csv"')
        rows = list(csv.DictReader((self.folder / "t.csv").read_text().splitlines()))
        for row, expected in zip(rows, [(1, 0, 17), (2, 0, 28)], strict=True):
            for key, value in zip(("step_x", "step_y", "predicted_decrease"), expected):
                self.assertClose(float(row[key]), value, 1e-14)

    def test_latex(self):
        self.output('set method textbook; minimize (a_1 - 1e-7)^2 + β^2; step; export "a.tex"')
        text = (self.folder / "a.tex").read_text(encoding="ascii")
        heading, row = (line.split(" & ") for line in re.findall(r"(?m)^(.* & .*) \\\\$", text))
        self.assertEqual(dict(zip(heading, row, strict=True))[r"step in a\texttt{\char95}1"],
                         r"$1\cdot10^{-7}$")

    def test_latex_compiles_alone_and_as_input(self):
        if not shutil.which("pdflatex"):
            self.skipTest("LaTeX is not installed")
        self.output(f'set method steepest; {VALLEY}; step 70; export "a.tex"; '
                    'export trials "b.tex"; reset; var u_α[1..30]; min sum((u_α - 1).^2); '
                    'u_α[1]^2 + u_α[2] <= 1; solve; export "c.tex"; write "d.tex"')
        self.write("all.tex", r"\documentclass{article}\begin{document}\input{a}\input{b}\input{c}"
                              r"\input{d}\end{document}")
        for name in "a", "d", "all":
            done = subprocess.run(["pdflatex", "-interaction=nonstopmode", name], cwd=self.folder,
                                  capture_output=True, text=True, errors="replace")
            self.assertEqual(done.returncode, 0, done.stdout)
