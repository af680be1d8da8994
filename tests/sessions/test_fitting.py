"""Fits, against the closed forms of linear regression."""

import math
import re
from collections import namedtuple

from harness import SAMPLES, SessionTest

T = [1, 2, 3, 4, 5, 6, 7, 8]
Y = [2.9, 5.25, 6.8, 9.4, 10.75, 13.3, 14.6, 17.5]
S = [0.1, 0.2, 0.1, 0.4, 0.3, 0.2, 0.5, 0.25]
LINE = 'data "line.csv"; fit y = a + b*t'

Line = namedtuple("Line", "a b error_a error_b rss freedom correlation")


def regression(t, y, sigma=None):
    weights = [s**-2 for s in sigma or [1] * len(t)]
    rows = list(zip(weights, t, y))
    total = sum(weights)
    t_mean = sum(w * u for w, u, _ in rows) / total
    y_mean = sum(w * v for w, _, v in rows) / total
    spread = sum(w * (u - t_mean)**2 for w, u, _ in rows)
    b = sum(w * (u - t_mean) * v for w, u, v in rows) / spread
    a = y_mean - b * t_mean
    rss = sum(w * (v - a - b * u)**2 for w, u, v in rows)
    variance = rss / (len(t) - 2)
    error_a = math.sqrt(variance * (1 / total + t_mean**2 / spread))
    error_b = math.sqrt(variance / spread)
    return Line(a, b, error_a, error_b, rss, len(t) - 2, -t_mean * error_b / error_a)


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns))


class FitTest(SessionTest):
    def setUp(self):
        super().setUp()
        self.write("line.csv", table("t,y,s", T, Y, S))

    def words(self, statements):
        """What is printed, with its line breaks undone."""
        return " ".join(self.output(statements, "-q").split())

    def assertLine(self, result, line):
        for name, value, error in ("a", line.a, line.error_a), ("b", line.b, line.error_b):
            self.assertClose(result["x"][name], value)
            self.assertClose(result["std_errors"][name], error)
        self.assertClose(result["f"], line.rss)
        self.assertEqual(result["degrees_of_freedom"], line.freedom)


class Statistics(FitTest):
    def test_samples_recover_the_parameters_that_made_them(self):
        for name, rows, truth in (("decay", 30, {"a": 4.2, "k": 0.35, "c": 0.8}),
                                  ("enzyme", 14, {"vmax": 2.4, "km": 1.3})):
            result, = self.results(SAMPLES / "fits" / f"{name}.tb")
            self.assertEqual((result["rows"], result["second_order"]), (rows, "strict"))
            for parameter, value in truth.items():
                error = result["std_errors"][parameter]
                self.assertLess(error, 0.05 * value)
                self.assertAlmostEqual(result["x"][parameter], value, delta=2 * error)

    def test_straight_line(self):
        line = regression(T, Y)
        self.assertLine(self.solve(LINE), line)
        text = self.words(LINE + "; solve")
        self.assertClose(float(re.search(r"b = \S+ ± (\S+)", text)[1]), line.error_b, 1e-6)
        self.assertClose(float(re.search(r"sum of squares (\S+)", text)[1]), line.rss)
        self.assertIn("from 8 rows; 6 degrees of freedom", text)

    def test_sigma_weights_the_rows(self):
        self.assertLine(self.solve(LINE + " sigma s"), regression(T, Y, S))

    def test_sigma_can_name_a_parameter(self):
        result = self.solve('data "line.csv"; fit y = a + sigma*t sigma s')
        self.assertClose(result["x"]["sigma"], regression(T, Y, S).b)

    def test_formula_on_the_left(self):
        self.assertLine(self.solve('data "line.csv"; fit log(y) = a + b*t'),
                        regression(T, [math.log(y) for y in Y]))

    def test_error_of_a_nonlinear_parameter_follows_the_chain_rule(self):
        line = regression(T, Y)
        result = self.solve('data "line.csv"; fit y = a + exp(c)*t')
        self.assertClose(result["x"]["c"], math.log(line.b))
        self.assertClose(result["std_errors"]["c"], line.error_b / line.b, 1e-8)

    def test_parameter_at_a_bound_has_no_error(self):
        result = self.solve(LINE + "; bound b <= 1")
        rest = [y - t for t, y in zip(T, Y)]
        mean = sum(rest) / 8
        self.assertEqual((result["x"]["b"], result["std_errors"]["b"]), (1, None))
        self.assertClose(result["x"]["a"], mean)
        self.assertClose(result["std_errors"]["a"],
                         math.sqrt(sum((r - mean)**2 for r in rest) / 7 / 8))
        self.assertRegex(self.words(LINE + "; bound b <= 1; solve"),
                         "b = 1 at its upper bound[^±]*no standard error")

    def test_undetermined_parameters_have_no_error(self):
        problem = 'data "line.csv"; fit y = a + (p + q)*t'
        result, line = self.solve(problem), regression(T, Y)
        self.assertEqual([result["std_errors"][name] for name in "pq"], [None, None])
        self.assertClose(result["x"]["p"] + result["x"]["q"], line.b, 1e-7)
        self.assertClose(result["std_errors"]["a"], line.error_a, 1e-7)
        self.assertEqual(result["degrees_of_freedom"], 6)
        self.assertEqual(self.words(problem + "; solve").count("not determined by the data"), 2)

    def test_as_many_parameters_as_rows_have_no_error(self):
        self.write("line.csv", "t,y\n1,3\n2,5\n")
        self.assertEqual(self.solve(LINE)["std_errors"], {"a": None, "b": None})
        self.assertIn("no degrees of freedom left", self.words(LINE + "; solve"))

    def test_only_strong_correlations_are_named(self):
        text = self.words('data "line.csv"; fit y = a + b*(t + 10); solve')
        self.assertAlmostEqual(float(re.search(r"correlation: a and b (\S+)\.", text)[1]),
                               regression([t + 10 for t in T], Y).correlation, delta=1e-4)
        self.assertNotIn("correlation",
                         self.words('data "line.csv"; fit y = a + b*(t - 4.5); solve'))


class Files(FitTest):
    def test_only_rows_that_lack_a_needed_value_are_left_out(self):
        self.write("line.csv", table("t,y,s", ["NA", *T[1:]], [*Y[:-1], ""], [1, "", *S[2:]]))
        result = self.solve(LINE)
        self.assertLine(result, regression(T[1:-1], Y[1:-1]))
        self.assertEqual(result["rows"], 6)
        self.assertIn("2 rows with a missing value left out", self.words(LINE + "; solve"))

    def test_near_miss_in_letter_case_is_no_parameter(self):
        for fit, name in {"fit y = T + b*t": "T", "fit y = S + b*T": "S",
                          "start T = 1; fit y = a + b*T": "T"}.items():
            self.assertIn(f"'{name}' differs from the column '{name.lower()}' only by letter case",
                          self.error(f'data "line.csv"; {fit}; solve'))
        result = self.solve('data "line.csv"; var T; fit y = T + b*t')
        self.assertClose(result["x"]["T"], regression(T, Y).a)

    def test_a_header_in_capitals_serves_where_no_name_is_in_doubt(self):
        self.write("capitals.csv", table("T,Y,S", T, Y, S))
        data, fit = 'data "capitals.csv"', "fit y = a + b*t sigma s"
        for script in (f"{data}; {fit}", f"{fit}; {data}", f'{data}; {fit}; save "a"; load "a"'):
            self.assertClose(self.solve(script)["x"]["b"], regression(T, Y, S).b)
        self.assertIn("'t' is read as the column 'T'", self.trustbox("-e", f"{data}; {fit}").stderr)
        self.assertEqual(self.solve(f"{data}; {fit}; minimize (t - 2)^2")["x"], {"t": 2})

    def test_every_form_gives_the_same_fit(self):
        clean = table("t,y", T, Y)
        labelled = table("id,t,y", [f"#{t}" for t in T], T, Y)
        forms = {
            "byte-order mark": clean.replace("\n", "\r\n").encode("utf-8-sig"),
            "UTF-16": clean.replace(",", "\t").encode("utf-16"),
            "UTF-16 with no mark": clean.encode("utf-16-be"),
            "Windows-1252": clean.replace("t,y", "t (µs),y (°C)").encode("cp1252"),
            "old Macintosh": clean.replace("\n", "\r").strip(),
            "decimal commas": clean.replace(",", ";").replace(".", ","),
            "aligned": "# " + clean.replace(",", "    "),
            "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', clean),
            "title and gaps": "Run 7, morning\n\n" + clean.replace("\n", "\n,\n"),
            "labels and a mean": labelled + "Mean,4.5,10.0625\n",
        }
        for form, content in forms.items():
            with self.subTest(form):
                self.write("line.csv", content)
                self.assertLine(self.solve(LINE), regression(T, Y))

    def test_data_says_what_it_read_and_skipped(self):
        self.write("run.csv", "Run 7\nTime (s);Mass\n1;2,5\n2;\n3;4\nTotal;6,5\n")
        text = self.words('data "run.csv"')
        for phrase in ("3 rows and 2 columns", 'Time (for "Time (s)")', "Mass (1 missing)",
                       "decimal commas", "line 1, 'Run 7'", "line 6, 'Total;6,5'"):
            self.assertIn(phrase, text)

    def test_possible_summary_gets_a_warning(self):
        self.write("run.csv", "name,y\nAda,1\nBo,2\nMax,2\n")
        self.assertIn("warning: run.csv, line 4, 'Max,2'",
                      self.trustbox("-e", 'data "run.csv"').stderr)

    def test_as_names_the_columns(self):
        self.write("bare.txt", table("", T, Y))
        self.assertLine(self.solve('data "bare.txt" as u, v; fit v = a + b*u'), regression(T, Y))
        self.assertIn("as gives 1 name\n", self.error('data "bare.txt" as u'))
        self.write("split.csv", "t,y\n1,2,5\n2,4,5\n")
        self.assertIn("comma is part of a number", self.error('data "split.csv" as t, y'))

    def test_doubtful_cell_stops_only_a_fit_that_uses_it(self):
        self.write("line.csv", table("t,y,s", T, Y, [*S[:-1], "<0.1"]))
        self.assertLine(self.solve(LINE), regression(T, Y))
        self.assertIn("line 9, column 3 (s): '<0.1' is not a number",
                      self.error(LINE + " sigma s; solve"))

    def test_widest_table(self):
        self.write("wide.csv", "a," * 9999 + "a\n" + "1," * 9999 + "7\n")
        self.assertEqual(self.output('data "wide.csv"; a_10000[1]').split()[-1], "7")
        self.write("wide.csv", "1," * 10000 + "1\n")
        self.assertIn("limit of 10000 columns", self.error('data "wide.csv"'))

    def test_ambiguous_comma_is_settled_by_the_user(self):
        self.write("k.csv", "t;y\n1;1,250\n2;2,500\n")
        fit = 'data "k.csv" {}; fit y = b*t'
        self.assertIn("line 2, column 2 (y): '1,250' is ambiguous",
                      self.error(fit.format("") + "; solve"))
        self.assertClose(self.solve(fit.format("decimal comma"))["x"]["b"], 1.25)
        self.assertClose(self.solve(fit.format("decimal point"))["x"]["b"], 1250)


class Commands(FitTest):
    DECAY = (f'data "{SAMPLES}/fits/decay.csv"; fit y = a*exp(-k*t) + c; '
             "bound 0 <= a <= 10, 0 <= k <= 2, 0 <= c <= 2; start a = 1, k = 0.1, c = 1")

    def assertSameFit(self, result, expected):
        for name in expected["x"]:
            self.assertClose(result["x"][name], expected["x"][name], 1e-8)
            self.assertClose(result["std_errors"][name], expected["std_errors"][name], 1e-6)

    def test_stepping_repeats_the_run(self):
        solved = self.solve(self.DECAY)
        stepped, = self.results("-e", self.DECAY + "; step 3; back 2; continue")
        for key in "x", "std_errors", "iterations", "f_evals":
            self.assertEqual(stepped[key], solved[key])

    def test_explain_names_the_parameters(self):
        text = self.words(self.DECAY + "; step; explain")
        self.assertRegex(text, r"(?i)iteration 1\b.*\bk\b.*predict")

    def test_multistart_keeps_the_best_fit(self):
        result, = self.results("-e", self.DECAY + "; multistart 6")
        self.assertEqual(result["starts"], 6)
        self.assertSameFit(result, self.solve(self.DECAY))

    def test_each_matrix_gives_the_same_fit(self):
        for matrix in "gauss-newton", "exact":
            self.assertSameFit(self.solve(f"{self.DECAY}; set hessian {matrix}"),
                               self.solve(self.DECAY))

    def test_gauss_newton_leaves_out_the_second_derivatives(self):
        # For y = c² the step from c = 2 is (mean - c²)/(2c); Newton's would be another.
        result = self.solve('data "line.csv"; fit y = c^2 + 0*t; start c = 2; set radius 100; '
                            "set method practical; set hessian gauss-newton; set trace on")
        self.assertClose(result["trace"][1]["x"]["c"], 2 + (sum(Y) / 8 - 4) / 4)

    def test_saved_fit_moves_with_its_data(self):
        self.output('data "line.csv" as u, v, w; fit v = a + b*u sigma w; save "fit.tb"')
        (self.folder / "moved").mkdir()
        for name in "fit.tb", "line.csv":
            (self.folder / name).rename(self.folder / "moved" / name)
        self.assertLine(self.solve('load "moved/fit.tb"'), regression(T, Y, S))

    def test_report_holds_the_statistics(self):
        self.output(LINE + '; solve; report "fit.html"')
        page = (self.folder / "fit.html").read_text(encoding="utf-8")
        self.assertIn("fit y = a + b*t", page)
        self.assertClose(float(re.search(r"sum of squares\s+(\S+)", page)[1]), regression(T, Y).rss)
