"""plot, in the terminal and through gnuplot."""

import contextlib
import fcntl
import os
import re
import shutil
import struct
import subprocess
import termios
from xml.etree import ElementTree

from harness import ROSENBROCK, SAMPLES, TRUSTBOX, SessionTest

VALLEY = f"set method practical; {ROSENBROCK}; solve"
CURVE = "set method practical; minimize x^4 - 3*x^2 + x; bound x >= -1; start x = -0.1; solve"
UNDEFINED = ("set method practical; set radius 5; minimize x*log(x) + (y - 1)^2 - log(x + y); "
             "start x = 3, y = 3; solve")
ARRAY = "var w[1..9]; minimize sum(i = 1..9, (w[i] - i)^2); bound 2.5 <= w <= 7.5; solve"
GRID = ("var u[1..6, 1..6]; minimize sum(i = 1..6, sum(j = 1..6, (u[i,j] - i - j)^2)); "
        "bound 3.5 <= u <= 9.5; solve")
FIT = f'load "{SAMPLES}/fits/decay.tb"'

# The run, the plot, and words that its picture must have.
PICTURES = [
    (VALLEY, "path", ["contours of f", "bounds", "accepted", "rejected", "start", "solution"]),
    (VALLEY, "region 2", ["Iteration 2", "trust region", "model", "gradient", "edge: rejected"]),
    (VALLEY, "convergence", ["iteration", ": accept", ": grow", "rejected"]),
    (CURVE, "region 1", ["model", "without C", "trust region", "bounds"]),
    (UNDEFINED, "path", ["f undefined", "rejected"]),
    (ARRAY, "path w[2], w[5]", ["A slice: 7 other variables", "w[2]", "w[5]"]),
    (ARRAY, "solution", ["4 of 9 at a bound", "at lower bound", "at upper bound"]),
    (GRID, "solution", ["9 of 36 at a bound", "first index", "at lower bound", "at upper bound"]),
    (FIT, "fit", ["y = a*exp(-k*t) + c", "data", "residual"]),
]


class PictureTest(SessionTest):
    def drawn(self, run, plot, locale="C.UTF-8"):
        text = self.trustbox("-q", "-e", f"{run}; 123456789; plot {plot}", env={"LC_ALL": locale})
        return text.stdout.partition("123456789\n")[2]


class Terminal(PictureTest):
    def test_each_picture_fits_and_says_what_it_shows(self):
        self.environment["PATH"] = str(self.folder)  # no other program is needed
        for run, plot, words in PICTURES:
            for locale in "C.UTF-8", "C":
                with self.subTest(run=run, plot=plot, locale=locale):
                    picture = self.drawn(run, plot, locale)
                    for word in words:
                        self.assertIn(word, " ".join(picture.split()))
                    self.assertIn(len(picture.splitlines()), range(15, 30))
                    self.assertLessEqual(max(map(len, picture.splitlines())), 80)
                    self.assertEqual(picture.isascii(), locale == "C")
                    self.assertNotIn("\033", picture)

    def on_terminal(self, rows, columns, plot="path", **environment):
        """The lines of a picture on a pseudo-terminal of this size."""
        ours, its = os.openpty()
        fcntl.ioctl(its, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        text = b""
        with subprocess.Popen([TRUSTBOX, "-q", "-e", f"{VALLEY}; plot {plot}"], stdout=its,
                              env={**self.environment, "TERM": "xterm", **environment}):
            os.close(its)
            with contextlib.suppress(OSError):  # how a pseudo-terminal ends
                while more := os.read(ours, 65536):
                    text += more
        os.close(ours)
        return text.partition(b"of H.")[2].decode().strip().splitlines()

    def test_it_fills_the_terminal_in_colour(self):
        self.assertIn("\033[0;38;5;", "".join(self.on_terminal(24, 80, NO_COLOR="")))
        for rows, columns in (24, 80), (50, 140):
            lines = self.on_terminal(rows, columns, NO_COLOR="1")
            room = rows - len(lines), columns - max(map(len, lines))
            self.assertTrue(min(room) > 0 and (room[0] <= 3 or room[1] <= 6), room)
            lines = self.on_terminal(rows, columns, "convergence", NO_COLOR="1")
            self.assertIn(len(lines), range(rows - 4, rows))
            self.assertIn(max(map(len, lines)), range(columns - 6, columns))

    def places(self, picture, glyph):
        """The (row, column) of each such character within the frame."""
        rows = [line for line in picture.splitlines() if line.endswith("|")]
        return [(row, column) for row, line in enumerate(rows)
                for column, c in enumerate(line) if c == glyph and column > line.index(" ", 3) + 1]

    def test_a_corner_solution_is_in_the_corner_of_the_box(self):
        picture = self.drawn("minimize (x + 1)^2 + (y - 3)^2; bound 0 <= x <= 2, 0 <= y <= 2; "
                             "start x = 1.5, y = 0.3; solve", "path", "C")
        rows, columns = zip(*self.places(picture, "#"))
        self.assertEqual(self.places(picture, "@"), [(min(rows), min(columns))])

    def test_the_ellipse_flattens_at_a_bound(self):
        def aspect(x):
            picture = self.drawn("set method practical; minimize x - y; bound x >= 0; "
                                 f"start x = {x}, y = 0; step", "region", "C")
            rows, columns = zip(*self.places(picture, "+"))
            return (max(columns) - min(columns)) / (max(rows) - min(rows))
        self.assertClose(aspect(1 / 16) / aspect(1), 1 / 4, 0.25)

    def test_a_tiny_step_is_shown_close_up(self):
        self.assertIn("Close up", self.drawn(VALLEY, "region"))
        self.assertNotIn("Close up", self.drawn(VALLEY, "region 2"))

    def test_plot_alone_picks_the_fitting_picture(self):
        for run, plot in [(VALLEY, "path"), (f"{VALLEY}; back 3", "region"), (FIT, "fit"),
                          (ARRAY, "convergence"), (ARRAY.replace("..9", "..99"), "solution")]:
            with self.subTest(plot):
                self.assertEqual(self.drawn(run, ""), self.drawn(run, plot))

    def test_watch_draws_each_step(self):
        text = self.output(f"set method practical; {ROSENBROCK}; set watch on; step 3; back")
        self.assertEqual(re.findall(r"(?m)^Iteration (\d)", text), ["1", "2", "3", "2"])

    def test_odd_runs_can_be_drawn(self):
        for problem in ["minimize x^2 + y^2; start x = 0, y = 0", "minimize x + y",
                        "minimize log(x) + y^2; start x = -1", "minimize 1e300*x^2; start x = 1",
                        "minimize (x - 1e12)^2 + 1e24*y^2; start x = 1, y = 1e-12"]:
            with self.subTest(problem):
                text = self.output(f"{problem}; solve; plot path", status=None)
                self.assertIn("Path of", text)
                self.assertNotRegex(text.partition("Path of")[2], r"nan|\binf")

    def test_refusals(self):
        for statements, words in [
                (f"{VALLEY}; plot fit", "needs a fit"),
                (f"{VALLEY}; plot path x, x", "two different"),
                (f"{VALLEY}; plot solution x", "one array"),
                (f"{VALLEY}; plot region 999", "no iteration 999"),
                (f'{VALLEY}; plot path "a.gif"', ".svg, .png or .pdf"),
                (f"{ROSENBROCK}; plot convergence", "step or solve first")]:
            with self.subTest(statements):
                self.assertIn(words, self.error(statements))


class Files(PictureTest):
    def setUp(self):
        super().setUp()
        if not shutil.which("gnuplot"):
            self.skipTest("gnuplot is not installed")

    def words_in(self, name):
        pieces = ElementTree.parse(self.folder / name).getroot().itertext()
        return " ".join(" ".join(pieces).split())

    def test_each_picture_in_each_format(self):
        for run, plot, words in PICTURES:
            with self.subTest(run=run, plot=plot):
                self.output(run + "".join(f'; plot {plot} "a.{e}"' for e in ("svg", "png", "pdf")))
                for word in words:
                    self.assertIn(word, self.words_in("a.svg"))
                self.assertRegex((self.folder / "a.png").read_bytes(), b"(?s)^\x89PNG.{9999,}IEND")
                self.assertRegex((self.folder / "a.pdf").read_bytes(), b"(?s)^%PDF.{2000,}%%EOF")

    def test_a_path_is_only_a_name(self):
        names = ["|touch marker.svg", "`touch marker`.svg", "a'; system 'touch marker'; '.svg",
                 "$(touch marker).svg"]
        self.output(ARRAY + "".join(f'; plot solution "{name}"' for name in names))
        self.assertEqual(sorted(os.listdir(self.folder)), sorted(names))

    def test_a_label_is_only_text(self):
        self.write("d.csv", "t,y`touch marker`'\n1,2\n2,4.1\n3,5.9\n")
        self.output('data "d.csv"\n'
                    "fit y_touch_marker = (a*t # '`touch marker`\n + b)\n"
                    'solve; plot fit "a.svg"')
        self.assertIn("y_touch_marker = (a*t", self.words_in("a.svg"))
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.svg", "d.csv"])


class GnuplotFaults(SessionTest):
    def refusal(self, gnuplot):
        """The message, with this shell script as gnuplot. The old picture must survive."""
        for name in "bin", "tmp":
            (self.folder / name).mkdir()
        if gnuplot:
            self.write("bin/gnuplot", f"#!/bin/sh\n{gnuplot}\n").chmod(0o755)
        old = self.write("a.svg", "old")
        self.environment.update(PATH=str(self.folder / "bin"), TMPDIR=str(self.folder / "tmp"))
        said = self.error(f'{ARRAY}; plot solution "a.svg"')
        self.assertEqual(old.read_text(), "old")
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.svg", "bin", "tmp"])
        self.assertEqual(os.listdir(self.folder / "tmp"), [])
        return " ".join(said.split())

    def test_all_data_come_before_the_multiplot(self):
        """gnuplot 6 does not support the file '-' within one."""
        self.write("gnuplot", '#!/bin/sh\nexec cat "$2"\n').chmod(0o755)
        self.environment["PATH"] = f"{self.folder}:{os.environ['PATH']}"
        for run, plot in (VALLEY, "convergence"), (GRID, "solution"):
            self.output(f'{run}; plot {plot} "a.svg"')
            data, commands = (self.folder / "a.svg").read_text().split("\nset multiplot")
            self.assertNotRegex(commands, "'-'|<<")
            self.assertIn("$block1", commands)
            self.assertEqual(re.findall(r"(?m)^(\$\w+) <<", data), re.findall(r"\$\w+", commands))

    def test_missing(self):
        self.assertIn("apt install gnuplot-nox", self.refusal(None))

    def test_failing_half_way(self):
        self.assertIn("gnuplot failed, so no picture is written: out of ink",
                      self.refusal("echo '<svg'; echo out of ink >&2; exit 1"))

    def test_killed(self):
        self.assertIn("gnuplot failed", self.refusal("echo '<svg'; kill -9 $$"))

    def test_writing_nothing(self):
        self.assertIn("gnuplot failed", self.refusal("exit 0"))
