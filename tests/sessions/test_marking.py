"""check "FILE", on tables that the programs of by_hand.py print, sound and with mistakes."""

import random
from contextlib import suppress
from functools import partial
from itertools import islice

import by_hand
from by_hand import Valley, trust_region
from harness import SessionTest

SHEET = f"set method textbook; set subproblem dogleg; set radius 0.25; {Valley.statements}"


def table(count=16, **changes):
    """x, y, Δ and ρ for each iteration."""
    rows = []
    with suppress(ZeroDivisionError):  # where the student's program ends too
        for x, radius, rho in islice(trust_region(Valley, **{"radius": 0.25, **changes}), count):
            rows.append((*x, radius, rho))
    return rows


def points(rows):
    return [row[:2] for row in rows]


def first_difference(rows, right):
    return next(k for k, (a, b) in enumerate(zip(rows, right), 1)
                if max(abs(u - v) for u, v in zip(a, b)) > 1e-6)


class Marking(SessionTest):
    def save(self, rows, header="x,y,delta,rho", form="%.6f", separator=","):
        lines = [separator.join("" if v is None else form % v for v in row) for row in rows]
        names = separator.join(header.split(",")[:len(rows[0])])
        self.write("mine.csv", "\n".join([names, *lines] if header else lines) + "\n")

    def check(self, rows, sheet=SHEET, clauses="", **style):
        self.save(rows, **style)
        return self.results("-e", f'{sheet}; check "mine.csv" {clauses}')[-1]

    def assertAgrees(self, rows, **style):
        found = self.check(rows, **style)
        self.assertEqual((found["agrees"], found["first_difference"]), (True, None), found)


class SoundPrograms(Marking):
    def test_any_digits(self):
        for form in "%r", "%g", "%.2f", "%.4f", "%.3e", "%12.8f", "%.18e":
            with self.subTest(form):
                self.assertAgrees(table(), form=form)

    def test_any_layout(self):
        rows = table()
        self.assertLess(min(row[3] for row in rows), 0)
        pairs = list(zip(rows, rows[1:]))
        for name, layout in {
                "points": points(rows), "no start": points(rows)[1:],
                "no rejected steps": list(dict.fromkeys(points(rows))),
                "accepted iterations": [row for row in rows if row[3] > 0.15],
                "after each": [(*rows[0][:3], None)] + [(*b[:3], a[3]) for a, b in pairs],
                "new point, old radius": [(*b[:2], *a[2:]) for a, b in pairs],
                "old point, new radius": [(*a[:2], b[2], a[3]) for a, b in pairs]}.items():
            with self.subTest(name):
                self.assertAgrees(layout)

    def test_any_columns(self):
        rows = [(k, *row, Valley.f(row)) for k, row in enumerate(table())]
        for header in "k,x,y,Δ,ρ,f", "iter,x1,x2,Delta_k,rho_k,f(x)", "k,x[0],x[1],radius,a,b":
            self.assertAgrees(rows, header=header, form="%.7g")
        self.assertAgrees([row[2:0:-1] for row in rows], header="y,x", separator="\t")
        self.assertAgrees([row[:3] for row in rows], header="", separator=" ")
        self.assertAgrees(rows, header="", clauses="as k, x, y, delta, rho, f")
        self.assertIn("not clear which", self.error(f'{SHEET}; check "mine.csv"'))

    def test_a_program_that_goes_on_to_the_last_digit(self):
        rows = []
        for x, radius, rho in trust_region(Valley, radius=0.25):
            rows.append((*x, radius, rho))
            if by_hand.norm(Valley.g(x)) < 1e-6:
                break
        self.assertAgrees(rows + [(1, 1, None, None)] * 2, form="%r")
        stopped = self.check(rows, sheet=f"{SHEET}; set maxiter 3")
        self.assertEqual(stopped["first_difference"], 5)

    def test_the_programs_own_export(self):
        for method in "tuned", "practical", "newton", "steepest":
            sheet = f"set method {method}; set maxiter 40; {Valley.statements}; x <= 0.5"
            self.output(f'{sheet}; solve; export "own.csv"', status=None)
            self.assertTrue(self.results("-e", f'{sheet}; check "own.csv"')[-1]["agrees"], method)


class Mistakes(Marking):
    def test_each_is_found_and_named(self):
        for changes, words in [
                ({"gamma2": 3}, "set gamma2 3"), ({"gamma1": 0.5}, "set gamma1 0.5"),
                ({"gamma2": 1}, "never grows"), ({"half": 1}, "½ is missing"),
                ({"step": partial(by_hand.dogleg, root=-1)}, "wrong root"),
                ({"mu": -1e99}, "bad step is accepted"), ({"only_on_edge": False}, "is inside"),
                ({"step": by_hand.cauchy}, "subproblem cauchy"), ({"radius": 2}, "set radius 2")]:
            for columns in 4, 2:
                rows, right = ([row[:columns] for row in t] for t in (table(**changes), table()))
                if "only_on_edge" in changes and columns == 2:
                    continue  # it does not change these points
                with self.subTest(words, columns=columns):
                    found = self.check(rows)
                    self.assertEqual(found["first_difference"], first_difference(rows, right))
                    self.assertIn(words, " ".join(found["causes"]))
                    self.assertTrue(columns == 2 or len(found["causes"]) == 1, found)

    def test_two_at_once(self):
        causes = self.check(table(gamma2=3, gamma1=0.5))["causes"]
        self.assertEqual([cause.split("with ")[1] for cause in causes],
                         ["set gamma2 3", "set gamma1 0.5"])

    def test_a_line_search(self):
        rows = list(islice(by_hand.line_search_method(Valley, by_hand.backtrack(shrink=0.8)), 9))
        found = self.check(rows, sheet=f"set method steepest; {Valley.statements}")
        self.assertEqual(found["first_difference"], 2)
        self.assertIn("set shrink 0.8", found["causes"][0])

    def test_an_unusual_one_is_not_guessed_at(self):
        draw = random.Random(3)
        for _ in range(25):
            rows = [list(row) for row in table()]
            row, column, size = draw.randrange(16), draw.randrange(4), 10 ** -draw.randint(1, 4)
            rows[row][column] += draw.choice([-1, 1]) * draw.uniform(1, 9) * size
            found = self.check(rows)
            self.assertEqual((found["first_difference"], found["quantity"], found["causes"]),
                             (row + 1, ["x", "y", "delta", "rho"][column], []))

    def test_the_answer_has_both_values_the_working_and_a_picture(self):
        self.save(table(gamma2=3))
        text = " ".join(self.output(f'{SHEET}; check "mine.csv"; plot').split())
        self.assertRegex(text, r"it has Δ = 0.75, and the method has 0.5 after iteration (\d+)\. "
                               r".* Iteration \1 .* Δ is doubled: from 0.25 to 0.5.* checked file")
