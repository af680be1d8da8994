"""The prompt, through a pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios

from harness import ROSENBROCK, TRUSTBOX, WEBASSEMBLY, SessionTest
from test_io_failures import ENDLESS

CTRL_C, CTRL_D, CTRL_Z, UP = "\x03", "\x04", "\x1a", "\x1b[A"
COLOUR = r"\x1b\[\d+m"


class Terminal:
    """trustbox on a terminal of its own, waiting at its first prompt."""

    def __init__(self, test, *arguments, columns=80, program=TRUSTBOX, **env):
        if WEBASSEMBLY:
            test.skipTest("WebAssembly has no terminal")
        self.keyboard, device = pty.openpty()
        self.resize(columns)
        self.process = subprocess.Popen(
            [program, *arguments], stdin=device, stdout=device, stderr=device, cwd=test.folder,
            env={**test.environment, "TERM": "xterm", "INPUTRC": os.devnull, "NO_COLOR": "", **env},
            start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(device)
        test.addCleanup(self.close)
        self.press("", until="> $")

    def resize(self, columns):
        fcntl.ioctl(self.keyboard, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))

    def echoes(self):
        return bool(termios.tcgetattr(self.keyboard)[3] & termios.ECHO)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.keyboard)

    def press(self, keys, until="\n> $"):
        """What the screen gains up to the pattern, without the codes that are not colours."""
        os.write(self.keyboard, keys.encode())
        received, text = b"", ""
        while not re.search(until, text):
            if not select.select([self.keyboard], [], [], 60)[0]:
                raise AssertionError(f"no {until!r} in {text!r}")
            received += os.read(self.keyboard, 65536)
            text = re.sub(r"\x1b\[\?\d+[hl]|\r", "", received.decode(errors="replace"))
        return text

    def enter(self, line):
        return self.press(line + "\n")


class Prompt(SessionTest):
    def test_a_first_session(self):
        terminal = Terminal(self)
        for statement in ROSENBROCK.split(";"):
            terminal.enter(statement)
        self.assertIn("strict local minimum", terminal.enter("solve"))
        self.assertIn("\n0.5\n", terminal.enter("x"))
        terminal.press(CTRL_D, until="\n")
        self.assertEqual(terminal.process.wait(60), 0)

    def test_a_failed_statement_changes_nothing(self):
        terminal = Terminal(self, "-ie", ROSENBROCK)
        before = terminal.enter("show")
        for statement in ("bound y >= 0, 1 <= 2", "minimize sqr(z)", "start x = 1, y = 0/0",
                          "var u[1..2], v[1..1e12]", "let a = a", "set mu 2"):
            self.assertIn("error: ", terminal.enter(statement))
        self.assertEqual(terminal.enter("show"), before)

    def test_a_wrong_index_is_mended_by_typing_the_statement_again(self):
        terminal = Terminal(self, "-qie", "var x[1..3]; minimize sum(i = 1..3, x[i]^2)")
        terminal.enter("bound x[1] >= 2")
        self.assertIn("warning: ", terminal.enter("bound x[i] >= 1 for i = 2..4"))
        self.assertIn("is replaced", terminal.enter("bound x[i] >= 1 for i = 2..3"))
        self.assertIn("[2, 1, 1]", terminal.enter("solve; x"))

    def test_errors_fit_the_terminal(self):
        terminal = Terminal(self, columns=50, NO_COLOR="1")
        text = terminal.enter("minimize f(x)")
        self.assertIn("FORMULA defines one", " ".join(text.split()))
        self.assertLess(max(map(len, text.splitlines())), 50)

    def test_continuation_lines_are_one_entry_of_the_history(self):
        terminal = Terminal(self)
        terminal.press("(1 + # one\n", until=r"\n\.\.\. $")
        self.assertIn("\n3\n", terminal.enter("2)"))
        self.assertIn("(1 + 2)\n3\n", terminal.enter(UP))

    def test_two_prompts_at_once_lose_no_history(self):
        terminals = Terminal(self), Terminal(self)
        for k in range(4):
            terminals[k % 2].enter(f"{k} + 10")
        for terminal in terminals:
            terminal.press("quit\n", until="\n")
            terminal.process.wait(60)
        history = (self.folder / "state/trustbox/history").read_text().splitlines()
        self.assertEqual(history, ["0 + 10", "1 + 10", "2 + 10", "3 + 10", "quit", "quit"])
        self.assertIn("\n13\n", Terminal(self).enter(UP * 3))

    def test_a_history_that_cannot_be_kept_is_one_warning(self):
        terminal = Terminal(self, XDG_STATE_HOME=str(self.write("file", "")))
        self.assertIn("cannot keep the history", terminal.enter("1"))
        self.assertEqual(terminal.enter("2"), "2\n2\n> ")

    def test_a_relative_state_folder_is_ignored(self):
        Terminal(self, XDG_STATE_HOME="relative", HOME=str(self.folder)).enter("1")
        self.assertEqual((self.folder / ".local/state/trustbox/history").read_text(), "1\n")
        self.assertFalse((self.folder / "relative").exists())

    def test_the_line_and_its_keys_come_back_after_ctrl_z(self):
        shell = Terminal(self, "--norc", "-i", program="bash", PS1="shell> ", HISTFILE="")
        shell.enter(f"'{TRUSTBOX}'")
        shell.press("1 + hy", until="hy")
        shell.press(CTRL_Z, until="shell> $")
        shell.press("fg\n", until=r"> 1 \+ hy$")
        self.assertIn("\n6\n", shell.enter("p\t3, 4)"))
        self.assertIn("\n6\n", shell.enter(UP))
        shell.press(CTRL_D, until="shell> $")

    def test_a_signal_that_ends_the_program_leaves_the_terminal_as_it_was(self):
        for number in signal.SIGTERM, signal.SIGHUP, signal.SIGALRM, signal.SIGUSR1:
            with self.subTest(number):
                terminal = Terminal(self)
                self.assertFalse(terminal.echoes())
                terminal.process.send_signal(number)
                self.assertEqual(terminal.process.wait(60), -number)
                self.assertTrue(terminal.echoes())

    def test_a_resized_window_is_followed(self):
        terminal = Terminal(self, columns=200)
        terminal.press("set m", until="set m")
        terminal.resize(14)
        terminal.press("", until="> set m")
        self.assertRegex(terminal.press("\t\t", until="(?s)mu.*> set m"), "\nmethod *\n")

    def test_an_unfinished_statement_says_what_is_open_and_can_be_given_up(self):
        terminal = Terminal(self)
        for line, told in {"minimize sin((x - 1)^2": "the bracket at '((x - 1)^2' is still open",
                           "1 + (2*[3": "2 brackets are still open, the last at '[3'",
                           "1 +": "the line ends in '+'"}.items():
            self.assertIn(told, terminal.press(line + "\n", until=r"\n\.\.\. $"))
            self.assertIn("is dropped", terminal.enter(""))
            self.assertIn("\n7\n", terminal.enter("7"))
        terminal.press("(1\n", until=r"\n\.\.\. $")
        terminal.press("quit\n", until="dropped")
        self.assertEqual(terminal.process.wait(60), 0)

    def test_completion(self):
        self.write("valley.tb", "")
        terminal = Terminal(self, "-ie", "let height = 1; minimize speed^2")
        for typed, completed in {
            "minimi": "minimize ", "1 + hyp": "1 + hypot(", "bound spe": "bound speed ",
            "2*hei": "2*height ", "set maxi": "set maxiter ", "show gra": "show gradient ",
            "set method pr": "set method practical ", "help multis": "help multistart ",
            'load "val': 'load "valley.tb"', "1; sol": "1; solve ",
        }.items():
            with self.subTest(typed):
                self.assertIn(completed, terminal.press(typed + "\t@", until="@"))
                terminal.press(CTRL_C)

    def test_ctrl_c_drops_the_statement(self):
        terminal = Terminal(self)
        terminal.press("1 + (\n", until=r"\n\.\.\. $")
        terminal.press("2 +", until=r"2 \+")
        terminal.press(CTRL_C)
        self.assertIn("\n7\n", terminal.enter("7"))

    def test_ctrl_c_stops_a_solve_that_shows_its_progress(self):
        terminal = Terminal(self, "-qie", ENDLESS)
        terminal.press("solve\n", until=r"iteration \d+ .* Ctrl-C stops")
        self.assertIn("Interrupted", terminal.press(CTRL_C))
        self.assertRegex(terminal.enter("step"), "yes|no")

    def test_colour_and_unicode_only_where_they_are_wanted(self):
        for env, colour, unicode in (({}, True, True), ({"NO_COLOR": "1"}, False, True),
                                     ({"TERM": "dumb", "LC_ALL": "C"}, False, False)):
            with self.subTest(env):
                text = Terminal(self, "-ie", ROSENBROCK, **env).enter("solve; oops")
                self.assertEqual((bool(re.search(COLOUR, text)), "Δ" in text), (colour, unicode))
        self.assertNotRegex(self.output(ROSENBROCK + "; solve"), COLOUR)
