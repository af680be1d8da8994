"""configure finds libraries however they are split up, and refuses flags that break arithmetic."""

import re
import subprocess
import unittest

from harness import SANITIZED, SOURCE, SessionTest, native_only


@native_only("compiler")
@unittest.skipIf(SANITIZED, "it does not depend on the build")
@unittest.skipIf((SOURCE / "config.status").exists(), "the source is configured in place")
class Configure(SessionTest):
    def run_here(self, *command):
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True)

    def library(self, name, function):
        self.write("stub.c", f"void {function}(void) {{}}\n")
        self.run_here("cc", "-shared", "-fPIC", "stub.c", "-o", name).check_returncode()

    def test_fast_math_is_refused(self):
        done = self.run_here(SOURCE / "configure", "CFLAGS=-Ofast")
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("take -ffast-math", done.stderr)

    def test_fast_math_is_refused_if_it_is_given_to_make(self):
        for flag in "-ffast-math", "-ffinite-math-only":
            done = self.run_here("cc", flag, "-I", SOURCE, "-c", SOURCE / "solver/settings.c")
            self.assertIn("needs IEEE 754", done.stderr)

    def test_a_cblas_of_its_own_and_another_cholmod_are_linked(self):
        self.library("libblas.so", "dgemm_")
        self.library("libcblas.so", "cblas_dgemm")
        self.library("liblapacke.so", "LAPACKE_dsyevd_work")
        self.library("libnewcholmod.so", "cholmod_solve2")
        done = self.run_here(SOURCE / "configure", f"LDFLAGS=-L{self.folder}",
                             "CHOLMOD_LIBS=-lnewcholmod")
        self.assertEqual(done.returncode, 0, done.stderr)
        linked = re.search(r"(?m)^LIBS = (.*)", (self.folder / "Makefile").read_text())[1].split()
        self.assertLessEqual({"-lcblas", "-lblas", "-lnewcholmod"}, set(linked))
        self.assertNotIn("-lcholmod", linked)
