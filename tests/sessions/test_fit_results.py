"""What comes out of a fit, and what it says of its own weak points."""

import json
import math

from test_fit_forms import AMPLITUDES, DECAY, FitTest


class Keeping(FitTest):
    def setUp(self):
        super().setUp()
        self.first = self.table("t,y", self.decay(5), "first.csv")
        self.second = self.table("t,y", self.decay(8), "second.csv")
        self.fitted = self.first + f"fit y = {DECAY}; solve; "

    def test_keep_outlasts_new_data_and_is_saved(self):
        statements = self.fitted + "keep a1 = a; keep y1 = y; " + self.second + "solve; "
        first, second, third = self.results(
            "-e", statements + 'keep ratio = a/a1; minimize (z - ratio)^2; save "s.tb"; solve')
        self.assertClose(third["x"]["z"], second["x"]["a"] / first["x"]["a"])
        (self.folder / "first.csv").unlink()
        self.assertEqual(float(self.trustbox("s.tb", "-e", "a1").stdout.split()[-1]),
                         first["x"]["a"])
        self.assertClose(self.solve(f'load "s.tb"; fit y1 = {DECAY}')["f"], first["f"])

    def test_keep_of_tables_and_of_what_is_no_number(self):
        self.assertEqual(self.output("k = 2; keep A = k*[1, 2; 3, -4]; k = 0; A"),
                         "[2, 4; 6, -8]\n")
        self.assertEqual(self.output("keep v = [1/0, 5]; v[1]; keep w = [7]; w[1]"), "inf\n7\n")
        self.assertIn("expected a name", self.error("keep 3"))

    def test_a_let_that_changes_its_meaning_gets_a_note(self):
        for statements, name in ((self.first + "let y1 = y; " + self.second, "y1 = y"),
                                 (self.fitted + "let a1 = a; " + self.second, "a1 = a"),
                                 (self.fitted + "let a1 = a; bound c = 0; solve", "a1 = a")):
            self.assertIn(f"say keep {name}", self.said(statements))

    def test_a_let_that_is_meant_to_follow_gets_none(self):
        for statements in (self.fitted + f"let m = {DECAY}; fit y = m; solve; " + self.second,
                           self.first + "let u = t - 1; fit y = a*u; solve; " + self.second,
                           self.fitted + "let a1 = a; a1; reset"):
            self.assertNotIn("keep", self.said(statements))


class Results(FitTest):
    def line(self):
        """The statements, and the closed form of the covariance."""
        rows = [(x, 1 + 2 * x + self.noise.gauss(0, 0.1)) for x in range(12)]
        statements = self.table("x,y", rows) + "fit y = a + b*x"
        result = self.solve(statements)
        s1, s2 = sum(x for x, _ in rows), sum(x * x for x, _ in rows)
        scale = result["f"] / 10 / (12 * s2 - s1**2)
        return statements, result, [[s2 * scale, -s1 * scale], [-s1 * scale, 12 * scale]]

    def test_covariance_and_criteria(self):
        statements, result, covariance = self.line()
        for ours, theirs in zip(sum(result["covariance"], []), sum(covariance, []), strict=True):
            self.assertClose(ours, theirs)
        self.assertClose(result["aic"], 12 * math.log(result["f"] / 12) + 4)
        self.assertClose(result["bic"], 12 * math.log(result["f"] / 12) + 2 * math.log(12))
        said = self.said(statements + "; solve; show covariance")
        self.assertIn(f"AIC = {result['aic']:.2f}, BIC = {result['bic']:.2f}", said)
        self.assertIn(f"b {covariance[1][0]:.6g}", said)
        fixed = self.solve(statements + "; bound a = 1")
        self.assertEqual(fixed["covariance"][0], [None, None])
        self.assertClose(fixed["covariance"][1][1], fixed["std_errors"]["b"]**2)

    def test_write_and_export_fit(self):
        statements, result, c = self.line()
        self.output(statements + '; solve; write "w.csv"; export fit "e.csv"; export fit')
        self.assertEqual({row["name"]: float(row["std_error"]) for row in self.rows_of("w.csv")},
                         result["std_errors"])
        self.assertIn("rho", self.rows_of("fit")[0])
        rows = [{key: float(cell) for key, cell in row.items()} for row in self.rows_of("e.csv")]
        self.assertEqual(len(rows), 12)
        for row in rows:
            x = row["x"]
            self.assertClose(row["fitted"], result["x"]["a"] + result["x"]["b"] * x)
            self.assertClose(row["residual"], row["y"] - row["fitted"])
            reach = 2.228138851986274 * math.sqrt(c[0][0] + 2 * x * c[0][1] + x * x * c[1][1])
            self.assertClose(row["band_high"] - row["fitted"], reach, 1e-7)
            self.assertClose(row["fitted"] - row["band_low"], reach, 1e-7)

    def test_files_for_groups_and_responses_keep_labels_as_text(self):
        data = self.table("name,t,u,fitted", [(*row, 2 * row[2]) for row in self.strains()])
        self.output(data + f"fit u = {DECAY}, fitted = 2*({DECAY}) sigma 2 if t > 1 by name; "
                    'solve; write "w.csv"; export fit "e.csv"')
        self.assertEqual([row["by_name"] for row in self.rows_of("w.csv")[::3]],
                         ["wild type", "mutant", "'=blank"])
        rows = self.rows_of("e.csv")
        self.assertEqual((len(rows), rows[0]["fitted_fitted"], rows[-1]["name"]),
                         (75, "", "'=blank"))
        self.assertClose(float(rows[-1]["fitted_fitted"]), 2 * float(rows[-1]["u_fitted"]))

    def picture(self, statements):
        events = map(json.loads, self.trustbox("--events", "-e", statements).stdout.splitlines())
        return json.dumps([event for event in events if event["event"] == "picture"][-1])

    def test_the_picture_names_its_series_and_its_axes(self):
        data = self.table("strain,t (min),y\n,,mV", self.strains())
        for fit in "a[strain]*exp(-t/tau) + c", DECAY + " by strain":
            picture = self.picture(data + f"fit y = {fit}; solve; plot fit log y")
            for words in *AMPLITUDES, "t (min)", "y (mV)":
                self.assertIn(f'"{words}"', picture)

    def test_a_column_with_few_values_gets_a_curve_for_each(self):
        data = self.table("i,s,v", [(i, s, 5 * s / (2 * (1 + i) + s) + self.noise.gauss(0, 0.01))
                                    for i in (0, 0.5) for s in range(1, 9)])
        picture = self.picture(data + "fit v = top*s/(km*(1 + i/ki) + s); solve; plot fit")
        self.assertIn('"i = 0.5"', picture)
        self.assertNotIn("fitted value", picture)

    def test_an_implicit_fit_is_drawn_in_its_plane(self):
        statements = ("x = [3, 1, -1, 1]; y = [0, 2, 0, -2]; "
                      "fit 0 = hypot(x - a*mean(x), y - b) - r; solve; plot fit")
        panel, = json.loads(self.picture(statements))["panels"]
        curve = next(layer for layer in panel["layers"] if layer["label"] == "fit")
        spots = [spot for path in curve["paths"] for spot in zip(path[::2], path[1::2])]
        self.assertGreater(len(spots), 100)
        for across, up in spots:
            self.assertClose(math.hypot(across - 0.5, up - 0.5), 0.5 / 1.3, 0.01)


class Doubts(FitTest):
    def test_intervals_of_a_typed_sum_of_squares(self):
        data = self.table("t,y", self.decay())
        for objective, fit in {
            "sum((y - a*exp(-t/2) - c)^2)": "fit y = a*exp(-t/2) + c",
            "sum(i = 1..rows, ((a*t[i] + c - y[i])/0.1)^2)": "fit y = a*t + c sigma 0.1",
            "(a - 1)^2 + (a - 2)^2": "fit y = MODEL",
        }.items():
            self.assertTrue(self.said(data + f"minimize {objective}; solve; intervals")
                            .endswith("type: " + fit))
        self.assertNotIn("warning", self.said("maximize 7*log(p) + log(1 - p); solve; intervals"))

    def test_an_implicit_fit_finds_no_pattern_in_noise(self):
        def circle(squash):
            return self.table("x,y", [
                (3 + r * math.cos(k), -1 + squash * r * math.sin(k))
                for k, r in ((k, 2 + self.noise.gauss(0, 0.02)) for k in range(200))])
        fit = "fit 0 = hypot(x - a, y - b) - r"
        self.assertFalse(self.solve(circle(1) + fit)["residual_pattern"])
        self.assertTrue(self.solve(circle(1.2) + fit)["residual_pattern"])

    def test_a_search_that_is_cut_short_says_so(self):
        data = self.table("t,y", self.decay(rows=100))
        many = "fit y = sum(j = 1..70, exp(b[j] - (7*t - j)^2)); set maxiter 1"
        long = "fit y = sum(j = 1..900, a*exp(-t/tau))/900 + c"
        for fit, cause in (many, "skipped"), (long, "too long"):
            done = self.trustbox("--json", "-q", "-e", f"{data}{fit}; solve", status=None)
            self.assertRegex(done.stderr, f"warning: the search for starts was .*{cause}")
            self.assertIn(cause, json.loads(done.stdout)["search"]["cut_short"])
        self.assertIn("skipped", self.said(f"{data}{many}; start b = 0; solve", status=None))
        self.assertIsNone(self.solve(f"{data}fit y = {DECAY}")["search"]["cut_short"])


class Starts(FitTest):
    def test_peaks_of_many_groups_with_a_shared_width(self):
        centres = [self.noise.uniform(410, 490) for _ in range(40)]
        data = self.table("well,x,y", [
            (f"w{k}", x, 1 + (k % 5 + 1) * math.exp(-((x - m) / 4)**2) + self.noise.gauss(0, 0.05))
            for k, m in enumerate(centres) for x in range(400, 500, 2)])
        fit = data + "fit y = c + a[well]*exp(-((x - m[well])/w)^2)"
        result = self.solve(fit)
        for found, centre in zip(result["x"]["m"], centres, strict=True):
            self.assertClose(found, centre, 0, 0.5)
        self.assertClose(result["x"]["w"], 4, 0.02)
        stuck = self.solve(fit + "; start a = 1, m = 450, w = 4, c = 1; set maxiter 20",
                           status=None)
        self.assertClose(stuck["better"]["f"], result["f"], 1e-6)

    def test_of_mirror_images_the_plain_one_is_given(self):
        for model, values in {
            "a*w/((x - m)^2 + w^2)": {"a": 30, "w": 2, "m": 6},
            "a/w*exp(-(x - m)^2/(2*w^2))": {"a": -3, "w": 0.7, "m": 4},
            "a*sin(w*x + p)": {"a": 2, "w": 3, "p": -2.5},
            "a*cos(w*x - p) + c": {"a": 2, "w": 1.3, "p": 2.9, "c": -1},
            "a*exp(-x/d)*sin(2*pi*w*x + p*pi/180)": {"a": 2, "d": 6, "w": 0.4, "p": 150},
        }.items():
            for rows in 40, 47, 61:
                with self.subTest(model=model, rows=rows):
                    names = {**vars(math), **values}
                    data = self.table("x,y", [
                        (x, eval(model.replace("^", "**"), {**names, "x": x})
                         + self.noise.gauss(0, 0.01)) for x in (k / 4 for k in range(rows))])
                    found = self.solve(data + f"fit y = {model}")["x"]
                    for name, value in values.items():
                        self.assertClose(found[name], value, 0.02)
