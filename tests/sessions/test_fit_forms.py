"""Fits on some rows, by groups, with several responses, and with other losses.

Expected values come from closed forms, or from the same fit stated in another way.
"""

import csv
import math
import random
from statistics import fmean

from harness import SAMPLES, SessionTest

DECAY = "a*exp(-t/tau) + c"
AMPLITUDES = {"wild type": 9, "mutant": 5, "=blank": 1}


class FitTest(SessionTest):
    def setUp(self):
        super().setUp()
        self.noise = random.Random(1)

    def table(self, header, rows, name="d.csv"):
        self.write(name, header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
        return f'data "{name}"; '

    def decay(self, a=5, tau=2, rows=25):
        return [(t, a * math.exp(-t / tau) + 0.5 + self.noise.gauss(0, 0.05))
                for t in (10 * k / rows for k in range(rows))]

    def strains(self):
        """Rows of three strains, mixed."""
        return [(strain, *row) for rows in zip(*map(self.decay, AMPLITUDES.values()))
                for strain, row in zip(AMPLITUDES, rows)]

    def said(self, statements, status=0):
        done = self.trustbox("-q", "-e", statements, status=status)
        return " ".join((done.stdout + done.stderr).split())

    def rows_of(self, name):
        with open(self.folder / name, encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def assertSameFit(self, found, expected):
        for key in "x", "std_errors":
            for name, value in expected[key].items():
                values = zip(found[key][name], value) if isinstance(value, list) else [
                    (found[key][name], value)]
                for ours, theirs in values:
                    self.assertClose(ours, theirs, 1e-6, 1e-9)
        self.assertClose(found["f"], expected["f"], 1e-8)
        self.assertEqual(found["degrees_of_freedom"], expected["degrees_of_freedom"])


class SomeRows(FitTest):
    def test_a_condition_and_no_weight_are_like_a_shorter_file(self):
        rows = self.decay()
        short = self.solve(self.table("t,y", [r for r in rows if r[0] > 2]) + f"fit y = {DECAY}")
        data = self.table("t,y", rows) + "let late = 2; "
        for clause in "if t > 2", "where t > late and y < 100", "sigma if(t > 2, 1, inf)":
            self.assertSameFit(self.solve(data + f"fit y = {DECAY} {clause}"), short)
        self.assertIn("6 rows outside the condition left out",
                      self.said(data + f"fit y = {DECAY} if t > 2; solve"))
        self.assertIn("6 rows with no weight left out",
                      self.said(data + f"fit y = {DECAY} sigma if(t > 2, 1, inf); solve"))

    def test_the_condition_follows_its_lets(self):
        first, second = self.results("-e", self.table("t,y", self.decay()) + "let from = 2; "
                                     f"fit y = {DECAY} if t > from; solve; let from = 4; solve")
        self.assertEqual((first["rows"], second["rows"]), (19, 14))

    def test_a_bad_cell_matters_only_in_a_row_that_is_used(self):
        data = self.table("t,y", [(0, "<0.1"), (1, 2), (2, 4), (3, "n.d."), (4, 8)])
        self.assertClose(self.solve(data + "fit y = a*t if t > 0 and t != 3")["x"]["a"], 2)
        self.assertIn("row 4 of the data, column y: 'n.d.'",
                      self.error(data + "fit y = a*t if t > 0; solve"))

    def test_bad_clauses(self):
        data = self.table("t,y", self.decay())
        for clause, cause in {
            "if t > a": "the condition takes columns and numbers, and 'a'",
            "if t > 100": "no row of the data meets the condition",
            "if t": "a comparison", "if t > 1 if t < 5": "join two with and",
            "sigma 1/0": "has any weight", "by run": "by takes a column",
            "loss cauchy": "poisson, binomial, huber", "loss huber": "as in: loss huber 0.5",
            "loss huber 0": "above 0", "loss huber k": "a loss takes columns and numbers",
            "loss binomial 3": "at least that of the successes",
            "sigma 2 loss poisson": "counts take no sigma",
        }.items():
            with self.subTest(clause):
                self.assertIn(cause, self.error(data + f"fit y = a*t {clause}; solve"))

    def test_the_new_words_are_not_reserved(self):
        data = self.table("where,loss,by", [(k, 3 * k + 1, k % 2) for k in range(8)])
        fits = self.results("-e", data + "fit loss = keep*where + file where where > 1 by by",
                            "-e", "solve")
        for fit in fits:
            self.assertClose(fit["x"]["keep"], 3)
        self.assertEqual(self.output("keep = 2; keep keep = keep^2; keep"), "4\n")
        self.assertEqual(self.output("keep(x) = x^2; keep(3)"), "9\n")
        self.assertIn("keep", self.solve("minimize x^2; keep + x = 1")["x"])


class Labels(FitTest):
    MODEL = "fit y = a[strain]*exp(-t/tau) + c"

    def test_labels_are_like_their_numbers(self):
        rows = self.strains()
        by_number = self.solve(self.table("strain,t,y", [
            (list(AMPLITUDES).index(strain) + 1, t, y) for strain, t, y in rows]) + self.MODEL)
        data = self.table("strain,t,y", rows)
        result = self.solve(data + self.MODEL)
        self.assertSameFit(result, by_number)
        self.assertEqual(result["labels"], {"a": list(AMPLITUDES)})
        self.assertSameFit(self.solve(data + "let m = a[strain]*exp(-t/tau); fit y = m + c"),
                           result)
        self.assertClose(self.solve(
            data + "minimize sum((y - a[strain].*exp(-t/tau) - c)^2); start tau = 1")["f"],
            result["f"])

    def test_the_sample(self):
        *apart, together = self.results(SAMPLES / "fits" / "strains.tb")
        for fit, top, simulated in zip(apart, together["x"]["vmax"], (8, 4.5), strict=True):
            self.assertClose(fit["x"]["vmax"], simulated, 0.03)
            self.assertClose(top, simulated, 0.03)

    def test_a_label_can_be_typed(self):
        data = self.table("strain,t,y", self.strains())
        said = self.said(data + self.MODEL + '; bound a["mutant"] = 4; solve; '
                         'let r = a["wild type"]/a["mutant"]; r')
        self.assertRegex(said, r'a\["mutant"\] = 4 fixed .* 2\.2\d+ ± 0\.0')
        self.assertIn("no entry with this label", self.error(data + self.MODEL + '; solve; a["x"]'))
        self.assertIn("is not a number", self.error(data + "fit y = a*strain; solve"))

    def test_a_label_that_is_left_out_has_no_entry(self):
        result = self.solve(self.table("strain,t,y", self.strains())
                            + self.MODEL + ' if strain != "mutant"')
        self.assertEqual(result["labels"]["a"], ["wild type", "=blank"])
        self.assertNotIn(None, result["std_errors"]["a"])

    def test_numbers_that_are_not_whole_are_labels(self):
        result = self.solve("dose = [2, 0.5, 2, 0.5]; y = [1, 5, 3, 9]; fit y = m[dose]")
        self.assertEqual(result["labels"]["m"], ["2", "0.5"])
        self.assertEqual([round(m, 9) for m in result["x"]["m"]], [2, 7])

    def test_two_columns_in_one_index_share_their_labels(self):
        rating = {"A": 0, "B": 2, "C": 5}
        data = self.table("home,away,margin", [
            (*pair, rating[pair[0]] - rating[pair[1]]) for pair in ("AB", "CA", "BC", "CB")])
        result = self.solve(data + 'fit margin = r[home] - r[away]; bound r["A"] = 0')
        for label, value in zip(result["labels"]["r"], result["x"]["r"], strict=True):
            self.assertClose(value, rating[label], 1e-9, 1e-9)

    def test_a_long_answer_has_its_named_parameters_first(self):
        data = self.table("g,t,y", [(g, *row) for g in range(1, 51) for row in self.decay(g)])
        said = self.said(data + "fit y = a[g]*exp(-t/tau) + c; solve")
        self.assertRegex(said, r" c = .* tau = .* a\[1\] = .* more; show solution")
        said = self.said(data + "fit y = a[g]*exp(-t/tau) + c; start a = 1, c = 0, tau = 9; "
                         "set maxiter 1; solve", status=1)
        self.assertRegex(said, r" c = .* tau = .* a\[5\] = \S+ \.\.\. 42 more")


class Responses(FitTest):
    def setUp(self):
        super().setUp()
        self.rows = [(t, u, v) for (t, u), (_, v) in zip(self.decay(5), self.decay(3))]
        self.rows[4] = (*self.rows[4][:2], "")

    def stacked(self, model):
        return self.solve(self.table("k,t,y", [
            (k, row[0], row[k]) for k in (1, 2) for row in self.rows]) + f"fit y = {model}")

    def test_two_responses_are_like_one_long_table(self):
        expected = self.stacked("if(k == 1, a, b)*exp(-t/tau) + c sigma k if k == 1 or t > 1")
        result = self.solve(self.table("t,u,v", self.rows)
                            + f"fit u = {DECAY}, v = b*exp(-t/tau) + c sigma 2 if t > 1")
        self.assertSameFit(result, expected)
        self.assertEqual(result["rows"], 25 + 21)

    def test_replicates(self):
        expected = self.stacked(DECAY)
        self.assertSameFit(self.solve(self.table("t,u,v", self.rows) + f"fit [u, v] = {DECAY}"),
                           expected)

    def test_an_equation_in_parameters_or_numbers_stays_a_constraint(self):
        data = self.table("t,u,v", self.rows)
        for constraint in "a + c = 5", "5 = a + c", "u[1] = a + c":
            result = self.solve(data + f"fit u = {DECAY}, {constraint}")
            self.assertEqual((result["rows"], len(result["constraints"])), (25, 1))
        self.assertIn("'w' is none", self.error(data + f"fit u = {DECAY}, w = b*t; solve"))

    def test_unlike_noise_is_pointed_out(self):
        data = self.table("t,u,v", self.rows)
        fit = f"fit u = {DECAY}, 100*v = 100*(b*exp(-t/tau) + c)"
        self.assertIn("responses differ in their noise", self.said(data + fit + "; solve"))
        self.assertNotIn("differ", self.said(data + fit + " sigma 100; solve"))
        self.assertIn("this one's is taken to be 1", self.said(data + fit + " sigma 5 absolute"))

    def test_each_clause_is_saved(self):
        data = self.table("g,t,u,n", [(g, t, u, round(4 * u)) for g, t, u in self.strains()])
        first = self.results("-e", data + f"fit u = {DECAY} by g sigma 0.05 absolute where t > 1, "
                             f'n = 4*({DECAY}) loss poisson, c >= 0; solve; save "s.tb"')
        for again, fit in zip(self.results("s.tb", "-e", "solve"), first, strict=True):
            self.assertSameFit(again, fit)


class Groups(FitTest):
    def test_each_group_is_like_a_file_of_its_own(self):
        rows = self.strains()
        statements = f"fit y = {DECAY} + 0*rows if y > max(y)/50"
        start = "; start a = y[1]; solve"
        fits = self.results("-e", self.table("g,t,y", rows) + statements + " by g" + start)
        self.assertEqual([fit["by"] for fit in fits], [{"g": label} for label in AMPLITUDES])
        for label, fit in zip(AMPLITUDES, fits):
            data = self.table("t,y", [row[1:] for row in rows if row[0] == label])
            self.assertSameFit(fit, self.results("-e", data + statements + start)[0])

    def test_by_two_columns_and_by_a_typed_table(self):
        data = self.table("p,q,y", [(p, q, 10 * p + k) for p in (1, 2) for k, q in enumerate("ab")])
        fits = self.results("-e", data + "fit y = m by p, q; solve")
        self.assertEqual([(fit["by"], round(fit["x"]["m"], 9)) for fit in fits][1:3],
                         [({"p": 1, "q": "b"}, 11), ({"p": 2, "q": "a"}, 20)])
        fits = self.results("-e", "g = [7, 8, 7, 8]; y = [1, 5, 3, 9]; fit y = m by g; solve")
        self.assertEqual([round(fit["x"]["m"], 9) for fit in fits], [2, 7])

    def test_a_bad_group_is_reported_and_the_others_are_fitted(self):
        rows = [[g, *row] for g in range(1, 9) for row in self.decay()]
        rows[30][2] = "<0.1"
        for row in rows[75:100]:
            row[2] = ""
        rows[180][2] = "inf"
        statements = self.table("g,t,y", rows) + f"fit y = {DECAY} if g != 6 by g; solve"
        self.assertEqual({fit["by"]["g"]: fit["status"] == "converged"
                          for fit in self.results("-e", statements, status=1)},
                         {1: True, 2: False, 3: True, 4: False, 5: True, 7: True, 8: False})
        said = self.said(statements + "; plot fit; intervals; write w.csv", status=1)
        self.assertIn("Converged in 4 of 7 groups", said)
        self.assertIn("g = 2 is not fitted: d.csv, line 32", said)

    def test_a_bad_file_among_several(self):
        for k in range(5):
            self.table("t,y", [*self.decay(), (11, "oops" if k == 2 else 0.5)], f"run{k}.csv")
        fits = self.results("-e", f'data "run*.csv"; fit y = {DECAY} by file; solve', status=1)
        self.assertEqual([fit["status"] for fit in fits], 2 * ["converged"] + ["error"]
                         + 2 * ["converged"])
        result = self.solve('data "run*.csv"; fit y = a[file]*exp(-t/tau) + c')
        self.assertEqual(result["labels"]["a"], [f"run{k}.csv" for k in (0, 1, 3, 4)])

    def test_what_follows_is_for_each_group(self):
        statements = self.table("g,t,y", self.strains()) + f"fit y = {DECAY} by g; solve; "
        fits = self.results("-e", statements + "intervals")
        for fit in fits[3:]:
            low, high = fit["intervals"]["tau"]
            self.assertClose(high - low, 2 * 2.074 * fit["std_errors"]["tau"], 0.05)
        self.assertIn(f"mutant {2 * fits[1]['x']['a']:.6g} ± {2 * fits[1]['std_errors']['a']:.3g}",
                      self.said(statements + "let twice = 2*a; twice"))
        self.assertClose(self.solve(statements + "keep A = a; minimize (z - A[2])^2")["x"]["z"],
                         fits[1]["x"]["a"])
        self.assertIn(str(fits[2]["x"]["c"]), self.said(statements + "show solution"))
        for command in "step", "multistart 2", "explain", "show table", "plot path", "eval":
            self.assertIn("in place of by", self.error(statements + command))


class Losses(FitTest):
    def test_poisson_means(self):
        counts = {"a": [0, 2, 1, 0, 4], "b": [31, 25, 40]}
        data = self.table("g,n", [(g, n) for g in counts for n in counts[g]])
        result = self.results("-e", data + "fit n = m[g] loss poisson; solve; intervals")[-1]
        likelihood = deviance = 0
        for k, group in enumerate(counts.values()):
            mean = fmean(group)
            self.assertClose(result["x"]["m"][k], mean)
            self.assertClose(result["std_errors"]["m"][k], math.sqrt(mean / len(group)))
            for end in result["intervals"]["m"][k]:
                rise = 2 * len(group) * (end - mean - mean * math.log(end / mean))
                self.assertClose(rise, 1.959963984540054**2, 1e-6)
            likelihood += sum(n * math.log(mean) - mean - math.lgamma(n + 1) for n in group)
            deviance += sum(2 * n * math.log(n / mean) for n in group if n)
        self.assertClose(result["f"], deviance)
        self.assertClose(result["aic"], -2 * likelihood + 4)
        self.assertClose(result["bic"], -2 * likelihood + 2 * math.log(8))

    def test_errors_are_from_the_expected_information(self):
        rows = [(0, 3), (1, 0), (2, 9), (3, 6), (4, 15)]
        result = self.solve(self.table("x,n", rows) + "fit n = a + b*x loss poisson")
        s0, s1, s2 = (sum(x**p / (result["x"]["a"] + result["x"]["b"] * x) for x, _ in rows)
                      for p in range(3))
        self.assertClose(result["std_errors"]["b"], math.sqrt(s0 / (s0 * s2 - s1**2)))

    def test_a_binomial_chance(self):
        rows = [(0, 10), (4, 4), (3, 20), (0, 0)]
        result = self.solve(self.table("k,n", rows) + "fit k = p loss binomial n")
        p = 7 / 34
        self.assertClose(result["x"]["p"], p)
        self.assertClose(result["std_errors"]["p"], math.sqrt(p * (1 - p) / 34))
        self.assertEqual(result["degrees_of_freedom"], 2)
        self.assertClose(result["aic"], 2 - 2 * sum(
            math.log(math.comb(n, k) * p**k * (1 - p)**(n - k)) for k, n in rows))

    def poisson(self, mean):
        count, waited = 0, self.noise.expovariate(1)
        while waited < mean:
            count, waited = count + 1, waited + self.noise.expovariate(1)
        return count

    def test_a_peak_in_sparse_counts_needs_no_start_in_any_units(self):
        counts = [self.poisson(0.2 + 8 * math.exp(-(k - 70)**2 / 18)) for k in range(100)]
        fits = [self.solve(self.table("x,n", [(k * unit, n) for k, n in enumerate(counts)])
                           + "fit n = b + a*exp(-(x - m)^2/(2*s^2)) loss poisson")
                for unit in (1, 1e-9, 1e7)]
        for fit, unit in zip(fits, (1, 1e-9, 1e7)):
            self.assertClose(fit["x"]["m"], 70 * unit, 0.02)
            self.assertClose(fit["std_errors"]["s"], fits[0]["std_errors"]["s"] * unit, 1e-5)
            self.assertFalse(fit["residual_pattern"])

    def test_what_is_no_count_is_pointed_out(self):
        fit = "fit n = m loss poisson; solve"
        self.assertIn("this is -1 in row 2", self.error(self.table("n", [(1,), (-1,)]) + fit))
        self.assertIn("only for whole counts", self.said(self.table("n", [(1.5,), (2,)]) + fit))
        self.assertIn("scatter more than their loss allows",
                      self.said(self.table("n", [(n,) for n in (5, 60, 9, 100, 31)]) + fit))

    def test_huber_location(self):
        """Two values are cut off at ±1 and cancel, and a third pulls the mean of the rest."""
        inner = [-0.3, -0.1, 0, 0.1, 0.2, 0.4, 0.5]
        data = self.table("y", [(y,) for y in [*inner, -9, 20, 50]])
        result = self.results("-e", data + "fit y = m loss huber 1; solve; intervals 0.5")[-1]
        m = (sum(inner) + 1) / 7
        squares = sum((y - m)**2 for y in inner)
        self.assertClose(result["x"]["m"], m)
        self.assertClose(result["f"], squares + sum(2 * abs(y - m) - 1 for y in (-9, 20, 50)))
        error = (1 + 0.1 * 0.3 / 0.7) * math.sqrt((squares + 3) / 9) / 0.7 / math.sqrt(10)
        self.assertClose(result["std_errors"]["m"], error)
        self.assertIn("3 rows lie beyond K.", self.said(data + "fit y = m loss huber 1; solve"))
        self.assertClose(result["intervals"]["m"][1] - m, 0.7027221467513188 * error, 1e-6)

    def test_huber_with_a_large_threshold_is_least_squares(self):
        data = self.table("t,y", self.decay())
        self.assertSameFit(self.solve(data + f"fit y = {DECAY} loss huber 100"),
                           self.solve(data + f"fit y = {DECAY}"))

    def test_huber_finds_a_peak_beside_a_spike(self):
        rows = [(x, 2 * math.exp(-(x - 30)**2 / 50) + self.noise.gauss(0, 0.05) + 9 * (x == 80))
                for x in range(100)]
        result = self.solve(self.table("x,y", rows)
                            + "fit y = a*exp(-(x - m)^2/w^2) loss huber 0.1")
        self.assertClose(result["x"]["m"], 30, 0.01)
