"""Runs the unit tests and the session tests, and ends with the line 'N passed, N failed'.

run.py BUILD-FOLDER [GROUP]...

A group is 'unit', or the name of a file in sessions/, such as test_report, or 'sessions' for all
of those. The default is all.
"""

import os
import re
import subprocess
import sys
import time
import unittest
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

SESSIONS = Path(__file__).resolve().parents[1] / "sessions"


class Outcome(NamedTuple):
    passed: int
    failures: list[str]  # an account of each test that failed
    skips: list[str]


def run_unit_tests(program: Path) -> Outcome:
    try:
        done = subprocess.run(
            [program], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            encoding="utf-8", errors="replace", timeout=600,
            env=os.environ | {"CMOCKA_MESSAGE_OUTPUT": "TAP"})
    except (OSError, subprocess.TimeoutExpired) as error:
        return Outcome(0, [f"unit tests: {error}"], [])
    passed = len(re.findall(r"^ok \d+", done.stdout, re.MULTILINE))
    planned = sum(map(int, re.findall(r"^1\.\.(\d+)$", done.stdout, re.MULTILINE)))
    failures = re.findall(r"^not ok \d+.*", done.stdout, re.MULTILINE)
    # A crash, or a leak found at exit, belongs to no one test.
    if not failures and (done.returncode != 0 or passed != planned or passed == 0):
        failures = [f"unit tests: exit status {done.returncode} after {passed} of {planned}"]
    if failures:
        failures[-1] += "\n" + re.sub(r"(?m)^(ok \d+|1\.\.\d+|# ok ).*\n", "", done.stdout)
    return Outcome(passed, failures, [])


class Tally(unittest.TestResult):
    passed = 0

    def addSuccess(self, test: unittest.TestCase) -> None:
        self.passed += 1


def run_session_tests(module: str) -> Outcome:
    tally = Tally()
    unittest.TestLoader().discover(str(SESSIONS), f"{module}.py").run(tally)
    failures = [f"{test}\n{trace}" for test, trace in tally.errors + tally.failures]
    skips = [f"{test.id()}: {reason}" for test, reason in tally.skipped]
    if not (tally.passed or failures or skips):
        failures = [f"{module}: there are no such tests"]
    return Outcome(tally.passed, failures, skips)


def run_group(build: Path, group: str) -> Outcome:
    began = time.monotonic()
    os.environ["TRUSTBOX"] = str(build / "trustbox")
    os.environ["OMP_WAIT_POLICY"] = "passive"  # idle threads leave the processor to other groups
    if group == "unit":
        outcome = run_unit_tests(build / "tests/unit-tests")
    else:
        outcome = run_session_tests(group)
    verdict = "ok" if outcome.passed else "skipped"
    if outcome.failures:
        verdict = "FAILED"
    print(f"{group:24}{verdict:8}{time.monotonic() - began:6.1f} s", flush=True)
    return outcome


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    build = Path(sys.argv[1]).resolve()
    sessions = sorted(path.stem for path in SESSIONS.glob("test_*.py"))
    groups = [group for word in sys.argv[2:] or ["unit", "sessions"]
              for group in (sessions if word == "sessions" else [word])]
    groups.sort(key=lambda group: group != "test_solver")  # the longest goes first
    with ProcessPoolExecutor(2) as pool:
        outcomes = list(pool.map(run_group, [build] * len(groups), groups))
    failures = [failure for outcome in outcomes for failure in outcome.failures]
    for failure in failures:
        print(f"\nFAILED {failure}")
    for outcome in outcomes:
        for skip in outcome.skips:
            print(f"skipped {skip}")
    print(f"{sum(outcome.passed for outcome in outcomes)} passed, {len(failures)} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
