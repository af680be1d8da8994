"""The bash completion, which must keep up with the program."""

import re
import subprocess

from harness import SOURCE, TRUSTBOX, SessionTest

DRIVER = """source "$1"; COMP_LINE=$3; COMP_POINT=${#3}
_trustbox "$2" "$4" "$5"; printf '%s\\n' "${COMPREPLY[@]}" """


class ShellCompletion(SessionTest):
    def offers(self, line):
        previous, word = f"trustbox {line}".split(" ")[-2:]
        done = subprocess.run(
            ["bash", "-c", DRIVER, "bash", SOURCE / "repl/bash-completion/trustbox", TRUSTBOX,
             f"trustbox {line}", word, previous],
            cwd=self.folder, env=self.environment, capture_output=True, text=True, check=True)
        return set(done.stdout.splitlines()) - {""}

    def test_every_flag_of_the_help_is_offered(self):
        flags = re.findall(r"(?m)^ +(?:(-\w),? )?(--\w+)?", self.trustbox("--help").stdout)
        self.assertEqual(self.offers("-"), {flag for pair in flags for flag in pair if flag})

    def test_options_and_their_choices(self):
        self.assertEqual(self.offers("--set me"), {"method="})
        self.assertEqual(self.offers("--set=gamma"), {"gamma0=", "gamma1=", "gamma2="})
        self.assertEqual(self.offers("--set method="), {
            "tuned", "practical", "double", "classic", "textbook", "newton", "steepest"})
        self.assertEqual(self.offers("--set hessian=g"), {"gauss-newton"})
        self.assertEqual(self.offers("--set radius="), set())

    def test_scripts_and_folders(self):
        self.write("a b.tb", "")
        self.write("a.csv", "")
        (self.folder / "archive").mkdir()
        self.assertEqual(self.offers("a"), {"a b.tb", "archive"})
        self.assertEqual(self.offers("-e a"), set())
