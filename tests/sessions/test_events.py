"""--events: the same session as the table and --json, as one stream of objects."""

import json

from harness import ROSENBROCK, SessionTest


class Events(SessionTest):
    def events(self, statements, *flags, status=0):
        done = self.trustbox(*flags, "--events", "-e", statements, status=status)
        self.assertEqual(done.stderr, "")
        return [json.loads(line) for line in done.stdout.splitlines()]

    def of_kind(self, kind, statements, *flags, status=0):
        return [e for e in self.events(statements, *flags, status=status) if e["event"] == kind]

    def test_their_words_are_what_people_are_shown(self):
        script = f"{ROSENBROCK}; step 2; explain; back; continue; x + y; eval; compare; show"
        self.assertEqual("".join(e.get("text", "") for e in self.events(script)),
                         self.output(script))

    def test_results_are_what_json_prints(self):
        self.write("d.csv", "t,v\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n")
        script = (f"{ROSENBROCK}; solve; eval; multistart 3; reset; minimize (x - a)^2; "
                  "sweep a = [1, 2]; reset; data d.csv; fit v = a*t + b; solve; intervals")
        timeless = [[{k: v for k, v in result.items() if k not in ("event", "text", "seconds")}
                     for result in results]
                    for results in (self.of_kind("result", script), self.results("-e", script))]
        self.assertEqual(len(timeless[0]), 7)
        self.assertEqual(*timeless)

    def test_iterations_are_the_entries_of_the_trace(self):
        for problem in (ROSENBROCK, "minimize x + y; x^2 + y^2 <= 1",
                        "var x[1..9]; minimize sum(i = 1..9, (x[i] - i)^4 + x[i]^2)"):
            trace = self.solve(problem, "--set", "trace=on")["trace"]
            trace[-1]["trials"] = [t for t in trace[-1]["trials"] if "verdict" not in t]
            seen = self.of_kind("iteration", problem + "; solve")
            self.assertEqual(
                [{k: v for k, v in e.items() if k not in ("event", "text")} for e in seen], trace)

    def test_quiet_leaves_the_iterations_out(self):
        self.assertEqual(self.of_kind("iteration", ROSENBROCK + "; solve", "-q"), [])

    def test_unfinished_and_compared_runs_are_results_that_json_skips(self):
        script = ROSENBROCK + "; step 2; back; compare practical, double"
        self.assertEqual(self.results("-e", script), [])
        stepped, back, *compared = self.of_kind("result", script)
        self.assertEqual([(r["status"], r["iterations"]) for r in (stepped, back)],
                         [("running", 2), ("running", 1)])
        self.assertEqual([r["label"] for r in compared], ["practical", "double"])

    def test_an_error_has_its_place_in_characters(self):
        (error,) = self.events("let a = 1\nminimize π + )", status=2)
        self.assertEqual([error[k] for k in ("event", "source", "line", "column", "excerpt")],
                         ["error", "-e", 2, 14, "minimize π + )"])

    def test_an_error_in_an_earlier_flag_is_an_event_too(self):
        self.assertEqual(len(self.of_kind("error", "1", "--set", "nothing=1", status=2)), 1)

    def test_a_value_has_its_standard_error_after_a_fit(self):
        self.write("d.csv", "t,v\n0,1.1\n1,2.9\n2,5.2\n3,6.8\n")
        script = "[1, 2; 3, 4]; data d.csv; fit v = a*t + b; solve; 2a"
        matrix, doubled = self.of_kind("value", script)
        self.assertEqual((matrix["value"], matrix["shape"]), ([1, 2, 3, 4], [2, 2]))
        (fit,) = self.results("-e", script)
        self.assertClose(doubled["value"], 2 * fit["x"]["a"])
        self.assertClose(doubled["std_error"], 2 * fit["std_errors"]["a"])

    def test_a_picture_is_a_scene(self):
        (picture,) = self.of_kind("picture", ROSENBROCK + "; solve; plot path")
        (panel,) = picture["panels"]
        self.assertEqual((picture["picture"], panel["x"]["name"], panel["y"]["name"]),
                         ("path", "x", "y"))
        start = panel["iterates"][0][0]
        self.assertClose(panel["x"]["low"] + start * (panel["x"]["high"] - panel["x"]["low"]),
                         -1.2, 1e-4)

    def test_a_written_file_is_named(self):
        self.assertEqual(self.events("minimize x^2; save a.tb")[-1]["file"], "a.tb")

    def test_long_work_reports_progress(self):
        script = ("var x[1..30]; minimize sum(i = 1..29, sin(x[i]*x[i+1] + i) + cos(3x[i])); "
                  "-9 <= x <= 9; global 1.5")
        *reports, end = self.of_kind("progress", script, status=1)
        self.assertGreaterEqual(reports[0]["seconds"], 0.5)
        self.assertTrue(end["done"])

    def test_the_shortest_form_of_echo_still_works(self):
        self.assertEqual(self.output("1 + 1", "--e"), "> 1 + 1\n2\n")
