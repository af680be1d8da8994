"""Runs the real binary, each test in a folder of its own."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import resident

SOURCE = Path(__file__).resolve().parents[2]
SAMPLES = SOURCE / "samples"
TRUSTBOX = Path(os.environ.get("TRUSTBOX", SOURCE / "build" / "trustbox")).resolve()
SANITIZED = b"__asan_init" in TRUSTBOX.read_bytes()
WEBASSEMBLY = TRUSTBOX.with_name("command.wasm").exists()
NO_PROMPT = 77  # the exit status of that build, where it would open the prompt

ROSENBROCK = "minimize 100*(y-x^2)^2 + (1-x)^2; bound -2 <= x <= 0.5; start x = -1.2, y = 1"


def native_only(what):
    """For a test, or a class of them, of something that only a real process has."""
    return unittest.skipIf(WEBASSEMBLY, f"WebAssembly has no {what}")


class SessionTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.environment = {
            **os.environ,
            "LC_ALL": "C.UTF-8",
            "COLUMNS": "80",
            "XDG_STATE_HOME": str(self.folder / "state"),
        }

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def trustbox(self, *arguments, status=0, stdin="", env=None, **options):
        """The finished process. `status` is the exit status to insist on, or None."""
        command = [TRUSTBOX, *map(str, arguments)]
        setting = dict(input=stdin, cwd=self.folder, env={**self.environment, **(env or {})},
                       timeout=300)
        if not WEBASSEMBLY:
            done = subprocess.run(command, capture_output=True, encoding="utf-8",
                                  errors="replace", **setting, **options)
        elif options:
            self.skipTest("WebAssembly has no process of its own to limit")
        elif (done := resident.run(command, **setting)).returncode == NO_PROMPT:
            self.skipTest("WebAssembly has no readline")
        self.assertIn(done.returncode, (0, 1, 2) if status is None else (status,), done.stderr)
        self.assertNotRegex(done.stderr, "Sanitizer|runtime error:|CRITICAL")
        return done

    def output(self, statements, *flags, status=0):
        return self.trustbox(*flags, "-e", statements, status=status).stdout

    def error(self, statements, *flags):
        return self.trustbox(*flags, "-e", statements, status=2).stderr

    def results(self, *arguments, status=0):
        """The JSON objects that a command line prints."""
        done = self.trustbox("--json", "-q", *arguments, status=status)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def solve(self, statements, *flags, status=0):
        return self.results(*flags, "-e", statements + "; solve", status=status)[-1]

    def assertClose(self, value, expected, relative=1e-9, absolute=0.0):
        self.assertAlmostEqual(value, expected, delta=relative * abs(expected) + absolute)
