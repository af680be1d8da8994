"""Problems as people type them: each works, or its message says what to type.

In the tables, ⏎ is a line end. `expected` has values of the answer (x=1, or x=1,2 for an array,
price1 for the first multiplier),
`error:TEXT`, `says:TEXT` for a note, `quiet` for none, `prints:TEXT` for the whole output, or
`shows:TEXT` for a part of it. Unless it is about the output, `solve` follows the statements.
"""

import json
import re
from pathlib import Path

from harness import SessionTest

TERM = re.compile(r"(error|says|prints|shows):(.*?)(?= says:| status=|$)|(\S+)=(\S+)|(error|quiet)")


class TableTest(SessionTest):
    def check_row(self, statements, expected):
        texts, values = {}, {}
        for kind, text, name, value, word in TERM.findall(expected):
            if name:
                values[name] = value
            else:
                texts[kind or word] = text.replace("⏎", "\n")
        statements = statements.replace("⏎", "\n")
        if "error" in texts:
            self.assertIn(texts["error"], self.error(statements + "\nsolve").splitlines()[-3])
            return
        if "prints" in texts or "shows" in texts:
            done = self.trustbox("-e", statements)
            self.assertEqual(done.stdout.strip(), texts.get("prints", done.stdout.strip()))
            self.assertIn(texts.get("shows", ""), done.stdout)
        else:
            status = values.pop("status", "converged")
            done = self.trustbox("--json", "-q", "-e", statements + "\nsolve",
                                 status=None if status == "any" else int(status != "converged"))
            answer = json.loads(done.stdout)
            self.assertIn(status, ("any", answer["status"]))
            self.check_values(answer, values)
        notes = "\n".join(re.findall(r"(?:note|warning):.*", done.stderr))
        self.assertIn(texts.get("says", ""), notes)
        if "quiet" in texts:
            self.assertEqual(notes, "")

    def check_values(self, answer, values):
        for k, row in enumerate(answer.get("constraints", []), 1):
            answer[f"price{k}"] = row["multiplier"]
        for name, wanted in values.items():
            found = answer["x"].get(name, answer.get(name))
            found = found if isinstance(found, list) else [found]
            for ours, theirs in zip(found, map(float, wanted.split(",")), strict=True):
                self.assertClose(ours, theirs, 1e-8, 0 if theirs else 1e-8)

    def check_table(self, name):
        for row in Path(__file__).with_name(name).read_text("utf-8").splitlines()[1:]:
            _, statements, expected = row.split("\t")
            with self.subTest(statements):
                self.check_row(statements, expected)


class Tables(TableTest):
    def test_the_forms_of_the_manual(self):
        self.check_table("typed.tsv")

    def test_the_habits_of_other_languages(self):
        self.check_table("typed_habits.tsv")
