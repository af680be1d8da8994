"""Tables of cases: a name, statements, and what to expect. In them, ⏎ is a line end.

Unless a row is about the output or says `as-is`, `solve` follows the statements. The status is
converged (with `as-is`, any) and numbers hold to 1e-8, unless it says otherwise. The terms:

x=1, x=1,2          a variable or an array; so also f, or any key of the JSON
price1, multiplier:x   of the first constraint, and of a bound
count:roots, count:saddle   how many points `roots` lists, in all or of one kind
status=a|b, status!=a, or-no-success, tolerance=1e-3, f_evals<=9
error, error:TEXT   a refusal that points at its cause
says:TEXT, quiet    a note that holds this text, and no note
prints:TEXT, shows:TEXT   the whole output, and a part of it
"""

import json
import re
from pathlib import Path

from harness import SessionTest

TERM = re.compile(r"(error|says|prints|shows):(.*?)(?= says:| status=|$)|(\S+)=(\S+)|"
                  r"(error|quiet|as-is|or-no-success)")


def read_terms(expected):
    texts, values = {}, {}
    for kind, text, name, value, word in TERM.findall(expected):
        if name:
            values[name] = value
        else:
            texts[kind or word] = text.replace("⏎", "\n")
    return texts, values


def read_cases(name):
    lines = (Path(__file__).parent / name).read_text("utf-8").splitlines()[1:]
    for line in lines:
        case, statements, expected = line.split("\t")
        yield case, statements.replace("⏎", "\n"), expected


class TableTest(SessionTest):
    def check_row(self, statements, expected):
        texts, values = read_terms(expected)
        if "error" in texts:
            message = self.error(statements + "\nsolve").splitlines()[-3]
            self.assertRegex(message, r":\d+:\d+: ")
            self.assertIn(texts["error"] or texts.get("says", ""), message)
            return
        if "prints" in texts or "shows" in texts:
            done = self.trustbox("-e", statements)
            self.assertEqual(done.stdout.strip(), texts.get("prints", done.stdout.strip()))
            self.assertIn(texts.get("shows", ""), done.stdout)
        else:
            ending = "" if "as-is" in texts else "\nsolve"
            done = self.trustbox("--json", "-q", "-e", statements + ending, status=None)
            answer = json.loads(done.stdout.splitlines()[-1])
            success = answer.get("status", "converged") in ("converged", "small_gradient")
            self.assertEqual(done.returncode, int(not (success or answer.get("proved"))))
            if "as-is" in texts and "status!" not in values:
                values.setdefault("status", "any")
            if "or-no-success" not in texts or answer["status"] == "converged":
                self.check_values(answer, values)
        notes = "\n".join(re.findall(r"(?:note|warning):.*", done.stderr))
        self.assertIn(texts.get("says", ""), notes)
        if "quiet" in texts:
            self.assertEqual(notes, "")

    def check_values(self, answer, values):
        tolerance = float(values.pop("tolerance", 1e-8))
        if "status!" in values:
            self.assertNotEqual(answer["status"], values.pop("status!"))
        elif (status := values.pop("status", "converged")) != "any":
            self.assertIn(answer["status"], status.split("|"))
        for k, row in enumerate(answer.get("constraints", []), 1):
            answer[f"price{k}"] = row["multiplier"]
        for bound in answer.get("active", []):
            answer["multiplier:" + bound["name"]] = bound["multiplier"]
        kinds = [root.get("kind") for root in answer.get("roots", [])]
        for name, wanted in values.items():
            if name.endswith("<"):
                self.assertLessEqual(answer[name[:-1]], int(wanted))
            elif name.startswith("count:"):
                kind = name.removeprefix("count:")
                self.assertEqual(len(kinds) if kind == "roots" else kinds.count(kind), int(wanted))
            elif wanted in ("true", "false"):
                self.assertIs(answer[name], wanted == "true")
            elif name in ("second_order", "kind"):
                self.assertIn(answer[name], wanted.split("|"))
            else:
                found = answer["x"].get(name, answer.get(name))
                found = found if isinstance(found, list) else [found]
                for ours, theirs in zip(found, map(float, wanted.split(",")), strict=True):
                    self.assertClose(ours, theirs, tolerance, 0 if theirs else tolerance)

    def check_table(self, name):
        for case, statements, expected in read_cases(name):
            with self.subTest(case):
                self.check_row(statements, expected)
