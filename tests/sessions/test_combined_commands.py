"""Commands that are used with each other tell one story."""

import csv

from harness import ROSENBROCK, SessionTest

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


RIDGE = "let a = 1; minimize (x - 1)^2 + a*x^2; "
SWEPT = RIDGE + "solve; sweep a = 1..3; "


class AfterASweep(SessionTest):
    def test_plot_draws_it_until_there_is_a_run(self):
        self.assertIn("for each value of a", self.output(SWEPT + "plot"))
        self.assertNotIn("for each value of a", self.output(SWEPT + "solve; plot"))

    def test_commands_that_need_a_run_say_why_there_is_none(self):
        for statement in ("write a.csv", "report a.html", "export trials a.csv", "intervals",
                          "show solution"):
            with self.subTest(statement):
                self.assertIn("a sweep keeps none", self.error(SWEPT + statement))

    def test_export_writes_a_later_run_of_no_iterations(self):
        self.output(RIDGE + "sweep a = 1..3; explain; export a.csv")
        self.output("let a = 0; min (x - a)^2; sweep a = 1..3; solve; export b.csv")
        self.assertTrue((self.folder / "a.csv").read_text().startswith("a,status"))
        self.assertTrue((self.folder / "b.csv").read_text().startswith("k,f"))

    def test_an_answer_that_leaves_the_domain_is_not_the_next_start(self):
        answers = self.results("-e", "minimize x - log(x - a); sweep a = 0..4 by 2")
        for answer, x in zip(answers, (1, 3, 5), strict=True):
            self.assertClose(answer["x"]["x"], x)

    def test_the_comparison_is_kept(self):
        text = self.output(RIDGE + "compare newton; sweep a = 1..2; plot compare")
        self.assertIn("1 run from one start", text)

    def test_what_it_leaves_out_is_said(self):
        self.assertIn("3 of 5 variables",
                      self.output("var x[1..5]; min sum((x - a)^2); sweep a = 1..2"))
        self.assertIn("whatever its bounds",
                      self.trustbox("-e", RIDGE + "0 <= x <= 1; sweep x = 0..3").stderr)
        self.assertEqual(self.trustbox("-e", ROSENBROCK + "; step; sweep y = 0..1").stderr,
                         "note: a sweep ends the run; step or solve starts a new one\n")

    def test_a_vector_is_not_swept_as_a_number(self):
        for name in ("b", "x"):
            self.assertIn("changes one number", self.error(
                f"A = [1 2; 3 4]; b = [1, 2]; min norm(A*x - b)^2; sweep {name} = 1..2"))


class WithNoRun(SessionTest):
    def test_a_value_at_the_start_says_so(self):
        for statements in (RIDGE + "x", RIDGE + "solve; a = 2; f", "start x = 3; " + SWEPT + "x"):
            self.assertIn("value at the start", self.trustbox("-e", statements).stderr)
        for statements in (RIDGE + "solve; x", RIDGE + "start x = 3; x", RIDGE + "a + 1"):
            self.assertEqual(self.trustbox("-e", statements).stderr, "")

    def test_a_curve_that_is_not_fitted_says_so(self):
        fit = "t = [1, 2, 3, 4]; y = [9, 5, 3, 2]; fit y = a*exp(-k*t); start a = 1, k = 0; "
        self.assertIn("at its start", self.output(fit + "plot fit"))
        self.assertIn("has not converged", self.output(fit + "step; plot fit"))
        self.assertNotRegex(self.output(fit + "solve; plot fit"), "at its start|has not")


class UndoOfAnOption(SessionTest):
    def test_the_run_goes_on_as_if_it_had_not_been_set(self):
        plain = self.solve(ROSENBROCK)
        for option in ("order on", "method practical", "mu 0.5", "maxiter 4"):
            with self.subTest(option):
                done = self.trustbox("-e", f"{ROSENBROCK}; step 3; set {option}; undo; step")
                self.assertRegex(done.stdout.split("Undone")[1], r"\n +4 ")
                self.assertEqual(done.stderr, "")
                answer, = self.results("-e", f"{ROSENBROCK}; step 3; set {option}; undo; continue")
                self.assertEqual((answer["method"], answer["x"]), ("tuned", plain["x"]))

    def test_a_finished_run_stays(self):
        self.assertEqual(self.output(RIDGE + "solve; set radius 3; undo; x").split()[-1], "0.5")

    def test_a_radius_in_mid_run_ends_it(self):
        done = self.trustbox("-e", ROSENBROCK + "; step 3; set radius 0.01; undo; step")
        self.assertIn("cannot go on with the earlier options", done.stderr)
        self.assertRegex(done.stdout.split("Undone")[1], r"\n +1 ")


class Help(SessionTest):
    def test_printed_words_lead_to_their_own_meaning(self):
        for topic, start in {
            "its": "k:", "#f": "evaluations:", "value": "constraint:", "open": "estimate:",
            "set seed": "set seed", "for": "Operators:", "subject to": "subject to",
            "s.t.": "subject to", "# a comment": "To begin", "options": "set [",
            "lessons": "tutorial", "narrowed away": "narrowed away:", "search": "search:",
        }.items():
            with self.subTest(topic):
                text = self.output(f"help {topic}\n6*7")
                self.assertTrue(text.startswith(start) and text.endswith("\n42\n"), text)

    def test_subject_to_still_goes_on_after_help(self):
        answer = self.solve("help solve; minimize x^2 + y^2 subject to\n x + y = 2")
        self.assertClose(answer["f"], 2)


class FileNames(SessionTest):
    def test_an_ending_of_another_format_is_pointed_out(self):
        for statement, advice in {"export a.png": "plot draws", "report a.PDF": "plot draws",
                                  "write a.json": "--json", "save a.csv": "export writes"}.items():
            with self.subTest(statement):
                self.assertIn(advice, self.trustbox("-e", RIDGE + "solve; " + statement).stderr)
        done = self.trustbox("-e", RIDGE + "solve; export a.csv; write a.txt; report a; save a.tb")
        self.assertEqual(done.stderr, "")

    def test_load_of_a_table_points_to_data(self):
        self.write("d.csv", "t,y\n1,2\n")
        self.assertIn("data reads a table", self.error("load d.csv"))


class Views(SessionTest):
    def test_a_constrained_fit_keeps_its_statistics_together(self):
        text = self.output("t = [1, 2, 3, 4]; y = [2, 4, 7, 8]; fit y = a*t + b; a + b = 2; solve")
        self.assertRegex(text,
                         r"(?s)\n  b = .*a \+ b = 2 .*Residual sum.*R² .*as an exact equation")

    def test_a_run_that_is_cut_short_does_not_judge_the_model(self):
        text = self.output("t = [1, 2, 3, 4]; y = [2, 4, 7, 8]; fit y = a*exp(b*t); set maxiter 1;"
                           "start a = 100, b = 1; solve", status=1)
        self.assertNotIn("no better than a constant", text)

    def test_compare_starts_where_solve_does(self):
        for statement in ("compare", "plot compare"):
            problem = "set table off; minimize x - 2*log(x); "
            alone = self.output(problem + statement)
            self.assertNotIn("undefined", alone)
            self.assertTrue(self.output(problem + "solve; " + statement).endswith(alone))

    def test_a_point_next_to_0_has_an_axis(self):
        self.assertNotIn("nan", self.output(
            "min x^2; 0 <= x <= 2; subject to 2*x = -1; plot compare practical"))

    def test_pictures_name_what_they_show(self):
        self.assertIn("Solution: x, y", self.output(ROSENBROCK + "; solve; plot solution"))
        self.assertIn("practical stays at the start",
                      self.output("minimize x^4 - x^3; plot compare"))
