"""Flags, exit statuses, JSON, and scripts as people save them."""

import json
import shutil
import subprocess

from harness import ROSENBROCK, TRUSTBOX, SessionTest


class Flags(SessionTest):
    def test_scripts_and_statements_run_in_order_in_one_session(self):
        self.write("a.tb", "let b = a + 1; b")
        done = self.trustbox("-e", "let a = 1", "a.tb", "-e", "b + 1", "-", stdin="b + 2")
        self.assertEqual(done.stdout, "2\n3\n4\n")

    def test_standard_input_is_the_script(self):
        done = self.trustbox(stdin="1 + 1\nnonsense here\n3\n", status=2)
        self.assertEqual(done.stdout, "2\n")
        self.assertRegex(done.stderr, "^<stdin>:2:1: ")

    def test_another_program_can_converse_through_pipes(self):
        with subprocess.Popen([TRUSTBOX], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              text=True) as process:
            for number in (1, 2):
                print(number, "* 7", file=process.stdin, flush=True)
                self.assertEqual(int(process.stdout.readline()), number * 7)

    def test_define_overrides_every_let(self):
        self.write("a.tb", "let n = 2; n")
        self.assertEqual(self.trustbox("a.tb", "-D", "n=1e3", "-e", "let n = 3; n").stdout,
                         "1000\n1000\n")
        self.assertIn("-D m had no effect", self.trustbox("-D", "m=1", "a.tb").stderr)

    def test_set_comes_first_and_survives_reset(self):
        result, = self.results("-e", f"reset; {ROSENBROCK}; solve", "--set", "method=double")
        self.assertEqual(result["method"], "double")

    def test_echo(self):
        self.assertEqual(self.output("let a = 1 +\n2; a", "--echo"),
                         "> let a = 1 +\n... 2\n> a\n3\n")

    def test_quiet_leaves_out_only_the_table(self):
        table, answer = self.output(ROSENBROCK + "; solve").split("\n\n", 1)
        self.assertEqual(table.split()[:5], ["k", "f", "‖ĝ‖", "Δ", "ρ"])
        self.assertLessEqual(max(map(len, table.splitlines())), 80)
        for flag in ("-q", "--quiet"):
            self.assertEqual(self.output(ROSENBROCK + "; solve", flag), answer)

    def test_help_and_version(self):
        self.assertRegex(self.trustbox("--help").stdout, r"^Usage: trustbox \[OPTION\]")
        self.assertRegex(self.trustbox("--version").stdout, r"^trustbox \d.*\nCopyright")

    def test_bad_usage(self):
        for arguments, message in (
            (["--frobnicate"], "--help"), (["-e"], "--help"), (["-D", "n"], "NAME=VALUE"),
            (["-D", "n=1 2"], "one value"), (["--set", "colour=on"], "unknown option"),
            (["absent.tb"], "cannot read absent.tb"), (["."], "Is a directory"),
        ):
            with self.subTest(arguments):
                self.assertIn(message, self.trustbox(*arguments, status=2).stderr)


class Json(SessionTest):
    def test_a_solve(self):
        done = self.trustbox("--json", "--echo", "-e", ROSENBROCK + "; set trace on; help; solve")
        result = json.loads(done.stdout)
        self.assertIn("Converged", done.stderr)
        self.assertEqual([result[key] for key in ("status", "method", "n", "second_order")],
                         ["converged", "tuned", 2, "strict"])
        self.assertEqual(result["x"]["x"], 0.5)
        self.assertClose(result["x"]["y"], 0.25)
        self.assertClose(result["f"], 0.25)
        self.assertLess(result["scaled_gradient_norm"], 1e-4)
        active, = result["active"]
        self.assertClose(active.pop("multiplier"), 1, 1e-6)
        self.assertEqual(active, {"name": "x", "bound": "upper"})
        self.assertEqual(set(result["seconds"]), {"setup", "solve"})
        self.assertGreater(result["f_evals"], result["iterations"])
        self.assertGreater(min(result["g_evals"], result["h_evals"]), 1)
        trace = result["trace"]
        self.assertEqual([row["k"] for row in trace], list(range(1, result["iterations"] + 1)))
        self.assertEqual(trace[0]["x"], {"x": -1.2, "y": 1})
        self.assertEqual(set(trace[0]), {"k", "x", "f", "scaled_gradient_norm", "delta", "rho",
                                         "lambda", "trials",
                                         "rho_c", "step", "accepted"})

    def test_arrays_are_flat_and_keep_their_fixed_elements(self):
        result = self.solve("""var u[1..2, 1..2]; minimize sum(i = 1..2, j = 1..2, u[i, j])
            bound u[i, j] >= 10*i + j for i = 1..2, j = 1..2; bound u[1, 1] = 0.1 + 0.2""")
        self.assertEqual((result["n"], result["x"]), (3, {"u": [0.1 + 0.2, 12, 21, 22]}))
        self.assertEqual([bound["name"] for bound in result["active"]],
                         ["u[1, 2]", "u[2, 1]", "u[2, 2]"])
        self.assertNotIn("trace", result)

    def test_a_solve_that_does_not_converge_makes_the_exit_status_1(self):
        for status, problem in {"max_iterations": ROSENBROCK + "; set maxiter 2",
                                "unbounded": "minimize x",
                                "undefined": "minimize log(x); start x = 0"}.items():
            with self.subTest(status):
                first, second = self.results(
                    "-e", problem + "; solve; reset; minimize x^2; solve", status=1)
                self.assertEqual((first["status"], second["status"]), (status, "converged"))
                self.assertEqual(first["f"] is None, status == "undefined")

    def test_eval(self):
        result, = self.results("-e", """var u[1..2]; maximize z*a + u[2]^2; bound z <= 0
            start a = 7; eval at z = 2, u = 3""")
        self.assertEqual(result, {
            "names": ["u[1]", "u[2]", "z", "a"], "f": 23, "gradient": [0, 6, 7, 2],
            "hessian": [[0, 0, 0, 0], [0, 2, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]})


class SavedScripts(SessionTest):
    SCRIPT = "# Größe\nminimize\t2.5·x² +\n  0.125*x\nstart x = 1.5\neval\n"
    RESULT = {"names": ["x"], "f": 5.8125, "gradient": [7.625], "hessian": [[5]]}

    def test_encodings_and_line_ends(self):
        forms = {name: self.SCRIPT.encode(name) for name in (
            "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")}
        forms["CRLF"] = self.SCRIPT.replace("\n", "\r\n").encode()
        forms["CR"] = self.SCRIPT.replace("\n", "\r").encode()
        forms["no last newline"] = self.SCRIPT.rstrip().encode()
        for name, content in forms.items():
            with self.subTest(name):
                self.assertEqual(self.results(self.write("a.tb", content)), [self.RESULT])
                piped = subprocess.run([TRUSTBOX, "--json"], input=content, capture_output=True)
                self.assertEqual(json.loads(piped.stdout), self.RESULT)

    def test_a_binary_file_is_refused(self):
        self.write("a.tb", b"PK\x03\x04\x00\x81" + bytes(range(256)))
        self.assertIn("not a text file", self.trustbox("a.tb", status=2).stderr)

    def test_a_locale_with_a_decimal_comma_changes_nothing(self):
        german = {"LOCPATH": str(self.folder), "LC_ALL": "de_DE.UTF-8"}
        if not shutil.which("localedef") or subprocess.run(
                ["localedef", "-i", "de_DE", "-f", "UTF-8", self.folder / "de_DE.UTF-8"],
                capture_output=True).returncode:
            self.skipTest("needs the sources of the locales")
        self.assertEqual(subprocess.check_output(["locale", "decimal_point"], env=german), b",\n")
        self.write("a.tb", self.SCRIPT + 'set radius 0.5; show gradient; solve; write "x.csv"')
        plain = self.trustbox("a.tb").stdout, (self.folder / "x.csv").read_text()
        self.assertEqual(
            (self.trustbox("a.tb", env=german).stdout, (self.folder / "x.csv").read_text()), plain)

    def test_headings_are_ascii_where_the_locale_is_not_utf8(self):
        self.write("a.tb", self.SCRIPT + "solve")
        text = self.trustbox("a.tb", env={"LC_ALL": "C"}).stdout
        self.assertTrue(text.isascii(), text)
        self.assertIn("Delta", text)
