"""Commands that are used with each other tell one story."""

import csv

from harness import SessionTest

ROOT = "let a = 2; start x = 1; solve x^2 = a; "


class NoObjective(SessionTest):
    def test_no_view_shows_an_f(self):
        for view in ("show table", "explain", "back", "sweep a = 1..3", "multistart 6", "compare",
                     "global", "sweep a = 1..3; plot sweep", "multistart 6; plot path"):
            with self.subTest(view):
                self.assertNotRegex(self.output(ROOT + view), r" f( =|  | ─)|minimum|minima")

    def test_the_violation_takes_its_place(self):
        self.assertIn("At the start: viol = 1,", self.output(ROOT + "back 100"))
        self.assertIn("where viol = 1 and", self.output(ROOT + "explain 1"))
        self.assertRegex(self.output(ROOT + "compare"), r"status +viol ")

    def test_files_and_json_keep_their_f(self):
        self.assertEqual(self.results("-e", ROOT + "sweep a = 1..2; export s.csv")[-1]["f"], 0)
        with open(self.folder / "s.csv", encoding="utf-8") as file:
            self.assertEqual([row["f"] for row in csv.DictReader(file)], ["0", "0"])

    def test_global_claims_no_more_than_it_has_shown(self):
        self.assertIn("Found: the point below solves it", self.output(ROOT + "global"))
        text = self.output("subject to x^2 = -1; global", status=1)
        self.assertIn("There is no solution", text)
        self.assertIn("the proof does not rest", text)

    def test_a_constraint_that_is_undefined_at_0_is_named(self):
        self.assertIn("A constraint is undefined at the default", self.output("solve log(x) = 1"))
        self.assertIn("f or a constraint is undefined at the default",
                      self.output("min x^2 s.t. log(x) >= 1; solve"))

    def test_commands_about_f_say_that_there_is_none(self):
        for statement in ("eval", "gradient", "show hessian"):
            self.assertIn("there is no objective", self.trustbox("-e", ROOT + statement).stderr)
        self.assertIn("has no objective", self.error(ROOT + "intervals"))
        self.assertIn("solve finds a point that meets these", self.output(ROOT + "show"))
