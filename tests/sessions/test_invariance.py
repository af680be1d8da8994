"""What must not matter to an answer: the units, and a constraint that always holds."""

import json
import random
import unittest

from harness import SANITIZED
from tables import TableTest, read_cases, read_terms

TABLES = ["hard.tsv", "traps.tsv", "verdicts.tsv", "constraints.tsv", "typed.tsv", "units.tsv"]


def dot(a, b):
    return sum(p * q for p, q in zip(a, b))


def planted_programme(draw, fate):
    """A script and its least f. In small integers, x meets the optimality conditions with the
    multipliers y; then each variable and each row is put into a random unit."""
    n, m = draw.randint(2, 6), draw.randint(2, 6)
    x = [draw.randint(0, 5) for _ in range(n)]
    rows = [[draw.choice([-3, -2, -1, 1, 2, 4]) for _ in x] for _ in range(m)]
    y = [draw.randint(0, 2) for _ in rows]
    costs = [dot(y, column) + (value == 0) for column, value in zip(zip(*rows), x)]
    if fate == "unbounded":  # along the first axis
        costs[0] = -1
        for row in rows:
            row[0] = abs(row[0])
    sides = [dot(row, x) - (price == 0) * draw.randint(0, 3) for row, price in zip(rows, y)]
    if fate == "infeasible":  # the sum of all rows, turned round
        rows.append([-sum(column) for column in zip(*rows)])
        sides.append(1 - sum(sides))
    rows.append(rows[0])  # a repeated row must not matter either
    sides.append(sides[0])
    units = [10.0 ** draw.randint(-9, 9) for _ in x]

    def linear(row, weight):
        return " + ".join(f"({weight * a / units[j]!r})*x{j}" for j, a in enumerate(row))

    lines = ["reset", f"minimize {linear(costs, 1)}"]
    for row, side in zip(rows, sides):
        weight = 10.0 ** draw.randint(-9, 9)
        lines.append(f"subject to {linear(row, weight)} >= {weight * side!r}")
    lines += [f"bound x{j} >= 0" for j in range(n)]
    return "\n".join([*lines, "solve\n"]), dot(costs, x)


class Units(TableTest):
    def test_planted_programmes(self):
        draw = random.Random(1)
        fates = 40 * ["converged", "infeasible", "unbounded"]
        scripts, least = zip(*(planted_programme(draw, fate) for fate in fates))
        results = self.results(self.write("planted.tb", "".join(scripts)), status=1)
        for script, fate, f, result in zip(scripts, fates, least, results, strict=True):
            with self.subTest(script):
                self.assertEqual(result["status"], fate)
                if fate == "converged":
                    self.assertClose(result["f"], f, 1e-8, 1e-8)

    def test_the_table(self):
        self.check_table("units.tsv")


@unittest.skipIf(SANITIZED, "it would only repeat the other tables, slowly")
class IdleConstraint(TableTest):
    def test_every_case_keeps_its_outcome(self):
        checked = 0
        for table in TABLES:
            for case, statements, expected in read_cases(table):
                if read_terms(expected)[0].keys() & {"error", "prints", "shows", "as-is"}:
                    continue
                with self.subTest(case):
                    done = self.trustbox("--json", "-q", "-e", statements + "\nsolve", status=None)
                    name, value = next(iter(json.loads(done.stdout)["x"].items()))
                    x = f"sum({name})" if isinstance(value, list) else name
                    self.check_row(f"{statements}\nsubject to atan({x}) <= 3",
                                   expected.replace("quiet", ""))
                    checked += 1
        self.assertGreater(checked, 250)
