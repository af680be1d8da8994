"""What must not matter to an answer: the units, and a constraint that always holds."""

import json

from tables import TableTest, read_cases, read_terms

TABLES = ["hard.tsv", "traps.tsv", "verdicts.tsv", "constraints.tsv", "typed.tsv", "units.tsv"]


class Units(TableTest):
    def test_the_table(self):
        self.check_table("units.tsv")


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
