"""Full disks, missing folders, closed pipes and Ctrl-C: a clear message, and no half a file."""

import json
import os
import resource
import signal
import subprocess
import unittest

from harness import ROSENBROCK, TRUSTBOX, SessionTest, native_only

WRITERS = ("save", "export", "write", "report")
SOLVED = ROSENBROCK + "; solve; "
ENDLESS = """let n = 20000; var x[1..n]; set maxiter 1e9; set method practical; start x = -1
    minimize sum(i = 1..n-1, 100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2)"""


class Files(SessionTest):
    def test_a_full_disk_leaves_the_old_file_and_no_other(self):
        def room_for_20_bytes():
            resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

        old = self.write("out", "old")
        for command in WRITERS:
            with self.subTest(command):
                done = self.trustbox("-e", f'{SOLVED}{command} "out"', status=2,
                                     preexec_fn=room_for_20_bytes)
                self.assertIn("cannot write out: File too large", done.stderr)
                self.assertEqual((old.read_text(), os.listdir(self.folder)), ("old", ["out"]))

    def test_places_that_cannot_be_written(self):
        for path, reason in {"absent/out": "there is no folder absent", ".": "Is a directory",
                             "/dev/full": "No space left"}.items():
            for command in WRITERS:
                with self.subTest(command, path=path):
                    self.assertIn(f"cannot write {path}: {reason}",
                                  self.error(f'{SOLVED}{command} "{path}"'))

    @unittest.skipIf(os.geteuid() == 0, "root may write anywhere")
    def test_a_folder_without_permission(self):
        (self.folder / "locked").mkdir(0o500)
        self.assertIn("Permission denied", self.error('save "locked/out"'))

    def test_a_link_and_the_permissions_are_kept(self):
        self.write("real", "").chmod(0o600)
        (self.folder / "link").symlink_to("real")
        self.output('minimize x^2; save "link"')
        self.assertIn("minimize x^2", (self.folder / "real").read_text())
        self.assertEqual((self.folder / "real").stat().st_mode & 0o777, 0o600)


class Streams(SessionTest):
    def start(self, *arguments, **streams):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen([TRUSTBOX, *arguments], encoding="utf-8", cwd=self.folder,
                                   env=self.environment, **{**pipes, **streams})
        self.addCleanup(process.kill)
        return process

    def test_output_to_a_full_disk(self):
        for arguments in (["-e", SOLVED], ["--json", "-e", SOLVED], ["--help"]):
            with self.subTest(arguments), open("/dev/full", "w") as full:
                process = self.start(*arguments, stdout=full)
                self.assertIn("cannot write the output: No space left", process.communicate()[1])
                self.assertEqual(process.returncode, 2)

    def test_a_closed_pipe_stops_a_long_solve(self):
        process = self.start("-e", ENDLESS + "; solve")
        process.stdout.readline()
        process.stdout.close()
        self.assertIn("cannot write the output: Broken pipe", process.communicate(timeout=60)[1])
        self.assertEqual(process.returncode, 2)

    @native_only("signals")
    def test_ctrl_c_in_a_solve_gives_the_best_point_and_ends_the_script(self):
        process = self.start("--json", "-e", ENDLESS + '; solve; write "late.csv"')
        process.stderr.readline()
        first_f = float(process.stderr.readline().split()[1])
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
        self.assertEqual((result["status"], process.returncode), ("interrupted", 1))
        self.assertLessEqual(result["f"], first_f)
        self.assertEqual(os.listdir(self.folder), [])

    @native_only("signals")
    def test_ctrl_c_in_a_long_expansion_or_while_waiting_for_input(self):
        for script in ("1\nsum(i = 1..9e7, sin(i)^cos(i))\n", "1\n"):
            with self.subTest(script):
                process = self.start()
                process.stdin.write(script)
                process.stdin.flush()
                process.stdout.readline()
                process.send_signal(signal.SIGINT)
                output, errors = process.communicate(timeout=60)
                self.assertEqual((output, process.returncode), ("", 1))
                self.assertIn("interrupted", errors)
