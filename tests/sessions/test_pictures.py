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

from harness import ROSENBROCK, SAMPLES, TRUSTBOX, SessionTest, native_only

VALLEY = f"set method practical; {ROSENBROCK}; solve"
CURVE = "set method practical; minimize x^4 - 3*x^2 + x; bound x >= -1; start x = -0.1; solve"
UNDEFINED = ("set method practical; set radius 5; minimize x*log(x) + (y - 1)^2 - log(x + y); "
             "start x = 3, y = 3; solve")
ARRAY = "var w[1..9]; minimize sum(i = 1..9, (w[i] - i)^2); bound 2.5 <= w <= 7.5; solve"
GRID = ("var u[1..6, 1..6]; minimize sum(i = 1..6, sum(j = 1..6, (u[i,j] - i - j)^2)); "
        "bound 3.5 <= u <= 9.5; solve")
HIMMELBLAU = "minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2; bound -5 <= x <= 5, -5 <= y <= 5"
BOWL = "set method textbook; minimize x^2/2 + 4*y^2; start x = 5, y = 1; set radius 3"
FIT = f'load "{SAMPLES}/fits/decay.tb"'

# The run, the plot, and words that its picture must have.
PICTURES = [
    (VALLEY, "path", ["contours of f", "bounds", "accepted", "rejected", "start", "solution"]),
    (VALLEY, "region 2", ["Iteration 2", "trust region", "model", "gradient", "edge: rejected"]),
    (VALLEY, "convergence", ["iteration", ": accept", ": grow", "rejected"]),
    (VALLEY, "path with all", ["trust regions"]),
    (BOWL, "region with all", ["Cauchy point", "Newton point", "dogleg path", "p("]),
    (BOWL, "secular", ["poles", "solution"]),
    (BOWL, "compare textbook, newton hessian=bfgs", ["2 runs", "newton bfgs", "iteration"]),
    (f"set method newton; {ROSENBROCK}; step 2", "region", ["newton: rejected"]),
    ("", "tan(t), t^2/9, t = -4..4", ["tan(t)", "t^2/9"]),
    ("t = [1, 2, 4]; u = [3, 1, 2]; w = [0, 5, 1]", "t, u, w", ["3 rows", "value"]),
    (CURVE, "basins x = -1..2", ["to -1", "to 1.13", "minima found"]),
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

    @native_only("terminal")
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

    def ticks(self, picture):
        """The numbers along the top panel's two axes, as (value, row) and (value, column)."""
        lines = picture.splitlines()
        up = [(float(m[1]), row) for row, line in enumerate(lines)
              if (m := re.match(r" *(\S+) \+.*\|$", line))]
        bottom = max(row for row, line in enumerate(lines) if re.fullmatch(r" *\+[-+]+", line))
        columns = [m.start() for m in re.finditer(r"\+", lines[bottom])][1:-1]
        return up, list(zip(map(float, re.findall(r"-?[\d.]+", lines[bottom + 1])), columns))

    def test_before_a_run_the_whole_box_is_shown(self):
        up, across = self.ticks(self.drawn(HIMMELBLAU, "", "C"))
        self.assertEqual((up[0][0], up[-1][0], across[0][0], across[-1][0]), (4, -4, -4, 4))

    def test_after_multistart_every_minimum_is_marked(self):
        self.assertEqual(len(self.places(self.drawn(f"{HIMMELBLAU}; multistart 30", "", "C"), "^")),
                         4)

    def test_a_round_bowl_stays_round(self):
        for start in "x = 10, y = 0.5", "x = 0.01, y = 3":
            picture = self.drawn(f"minimize x^2 + y^2; start {start}; solve", "", "C")
            up, across = self.ticks(picture)
            rows, columns = (abs((axis[0][1] - axis[-1][1]) / (axis[0][0] - axis[-1][0]))
                             for axis in (up, across))
            self.assertClose(columns / rows, 2, 0.1)  # a character is twice as high as wide

    def test_a_maximum_does_not_look_like_a_minimum(self):
        def middle_is_low(formula):
            rows = [line for line in self.drawn("", formula, "C").splitlines() if line[-1] == "|"]
            return "," in rows[len(rows) // 2][len(rows[0]) // 2:][:6]
        self.assertTrue(middle_is_low("x^2 + y^2"))
        self.assertFalse(middle_is_low("-x^2 - y^2"))

    def test_no_mark_hides_another(self):
        picture = self.drawn("set method textbook; minimize x^2 + y^2; start x = 0.3, y = 0.4",
                             "region with newton", "C")  # three points in one place
        for glyph in "o^@S":
            self.assertEqual(len(self.places(picture, glyph)), 1, glyph)

    def test_the_ticks_of_rho_stand_at_their_true_heights(self):
        lines = self.on_terminal(24, 80, "convergence", NO_COLOR="1", LC_ALL="C")
        first = next(row for row, line in enumerate(lines) if "+ rho " in line)
        up, _ = self.ticks("\n".join(lines[first:]))
        self.assertGreaterEqual(len(up), 3)
        self.assertEqual(len({(a - b) / (i - j) for (a, i), (b, j) in zip(up, up[1:])}), 1)

    def test_any_picture_takes_ranges(self):
        for run, plot in [(VALLEY, "path"), (VALLEY, "region 2"), (VALLEY, "secular 2"),
                          (ARRAY, "solution"), (GRID, "solution"), (CURVE, "path"),
                          (BOWL, "basins"), (BOWL, "compare path newton"), ("", "a*b"),
                          ("", "sin(x)")]:
            with self.subTest(plot):
                up, across = self.ticks(self.drawn(run, f"{plot} x = 1..7, y = 2..6", "C"))
                self.assertLessEqual({value for value, _ in up}, {2, 3, 4, 5, 6})
                self.assertEqual([value for value, _ in across], list(range(1, 8))[:len(across)])
        for run, plot in (VALLEY, "convergence k = 10..16"), (FIT, "fit t = 10..16"):
            self.assertEqual(self.ticks(self.drawn(run, plot, "C"))[1][0][0], 10)

    def test_a_formula_as_it_is_typed(self):
        same = self.drawn("", "sin(x) x = 0..6").splitlines()[1:]
        for run, plot in [("", "sin(x), x = 0..6"), ("", "y = sin(x) for x in [0, 6]"),
                          ("let g(x) = sin(x)", "g, x = 0..2*3"), ("minimize sin(x)", "f x = 0..6"),
                          ("minimize z^2; let a = 1", "sin(a*x) x = 0..6")]:
            self.assertEqual(self.drawn(run, plot).splitlines()[1:], same, plot)

    def test_a_formula_leaves_the_session_as_it_was(self):
        self.assertIn("After iteration 2", self.output(f"{ROSENBROCK}; step 3; plot x*z; back"))

    def test_a_pole_is_not_bridged(self):
        picture = self.drawn("", "1/(x - 0.123), x = -1..1, y = -9..9", "C")
        rows = {row for row, _ in self.places(picture, "*")}
        self.assertLess(len(rows), max(rows) - min(rows) + 1)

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
                (f"{VALLEY}; plot pth", "did you mean 'path'"),
                (f"{VALLEY}; plot path x = 2..1", "to a larger one"),
                (f"{VALLEY}; plot path x = 0..1, x = 0..2", "has a range already"),
                (f"{VALLEY}; plot path with dogleg", "regions, numbers, or all"),
                (f"{VALLEY}; plot convergence y = 0..1", "must be positive"),
                (f"{VALLEY}; plot convergence z = 0..1", "no such axis"),
                (f"set method newton; {ROSENBROCK}; plot secular", "no secular equation"),
                ("plot x*y*z", "3 variables"), ("plot sin(x), cos(t)", "same single variable"),
                ("plot [0:3] sin(x)", "x = 0..3"), ("plot(sin(x), 0, 3)", "x = 0..3"),
                ("plot x^2, -1, 1", "x = -1..1"), ("plot 2 x", "operator"),
                ("plot 3", "no free variable"),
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

    def test_each_picture(self):
        for run, plot, words in PICTURES:
            with self.subTest(run=run, plot=plot):
                self.output(f'{run}; plot {plot} "a.svg"')
                for word in words:
                    self.assertIn(word, self.words_in("a.svg"))

    @native_only("gnuplot")
    def test_the_other_formats(self):
        for run, plot in (VALLEY, "path with all"), (GRID, "solution"), (FIT, "fit"):
            self.output(f'{run}; plot {plot} "a.png"; plot {plot} "a.pdf"')
            self.assertRegex((self.folder / "a.png").read_bytes(), b"(?s)^\x89PNG.{9999,}IEND")
            self.assertRegex((self.folder / "a.pdf").read_bytes(), b"(?s)^%PDF.{2000,}%%EOF")

    def test_a_plain_file_name_is_no_part_of_a_formula(self):
        for plot in "path", "x^2", "path x = 0..1", "":
            self.output(f"{ROSENBROCK}; plot {plot} {self.folder}/my-1.svg; 1")
            self.assertIn("bounds", self.words_in("my-1.svg"))
            (self.folder / "my-1.svg").unlink()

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


@native_only("gnuplot")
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

    def test_the_end_of_a_long_complaint_is_shown(self):
        said = self.refusal("printf '%9000s' 'plot $block1' >&2; echo ' line 9: why' >&2; exit 1")
        self.assertIn("line 9: why", said)

    def test_no_line_is_long_enough_for_gnuplot_to_cut_it(self):
        self.write("gnuplot", '#!/bin/sh\nexec cat "$2"\n').chmod(0o755)
        self.environment["PATH"] = f"{self.folder}:{os.environ['PATH']}"
        self.output(f'{VALLEY}; plot path with all "a.svg"')
        script = (self.folder / "a.svg").read_bytes()
        self.assertLess(max(map(len, script.splitlines())), 1000)
        self.assertGreater(max(map(len, script.replace(b"\\\n", b"").splitlines())), 2000)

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
