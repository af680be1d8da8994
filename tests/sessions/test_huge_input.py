"""Huge input gets an answer or a refusal that names the limit, within 4 GiB."""

import resource
import subprocess
import unittest

from harness import SAMPLES, SANITIZED, TRUSTBOX, WEBASSEMBLY, SessionTest, native_only


def limit_memory():
    if not SANITIZED:  # the sanitizers reserve terabytes
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


LIMITED = {} if WEBASSEMBLY else {"preexec_fn": limit_memory}  # it has 2 GiB by itself


def doubling(first, line):
    return "\n".join([first] + [line.format(k + 1, k) for k in range(200)]) + "\n"


REFUSED = {
    "minimize " + "(" * 10**6 + "x" + ")" * 10**6: "1000 levels of nesting",
    "minimize " + "-" * 10**5 + "x": "1000 levels of nesting",
    "minimize x" + "*x" * 10**4: "1000 levels of nesting",
    "#" * (17 << 20): "16 MiB for the length of a statement",
    "var x[1..1e12]": "10000000 variables",
    "var x[" + ", ".join(["1..1"] * 9) + "]": "8 indices",
    "minimize sum(i = 1..1e15, (x - i)^2)": "100000000 expanded terms",
    "let f(t) = f(t) + 1; minimize f(x); solve": "calls itself with the same arguments",
    "let f(t) = f(2*t) + 1; minimize f(x); solve": "does a function call itself",
    "let f(k) = x + f(k - 1); minimize f(1)^2; solve": "200000 calls within calls",
    "var x[1..1e5]; minimize sum(i = 1..1e5, j = 1..1e5, x[i]*x[j]); solve": "expanded terms",
    doubling("let f0(t) = t", "let f{0}(t) = f{1}(t) + f{1}(t)") + "minimize f200(x); solve":
        "steps for expanding terms" if WEBASSEMBLY else "expanded terms",  # its terms are smaller
    'load "huge.tb"': "does a script load itself",
}


class Limits(SessionTest):
    def test_a_refusal_names_the_limit_and_the_prompt_lives_on(self):
        prompt = [] if WEBASSEMBLY else ["-i"]
        for script, limit in REFUSED.items():
            with self.subTest(script[:40]):
                done = self.trustbox(self.write("huge.tb", script), *prompt, stdin="6*7\n",
                                     status=2, **LIMITED)
                self.assertIn(limit, done.stderr)
                self.assertLess(len(done.stderr), 2000)
                if prompt:
                    self.assertIn("42\n", done.stdout)

    def answer(self, script):
        self.write("huge.tb", script + "\nsolve\nx")
        done = self.trustbox("-q", "huge.tb", **LIMITED)
        return float(done.stdout.split()[-1])

    def test_a_typed_sum_of_200000_terms(self):
        terms = " + ".join(f"(x - {k})^2" for k in range(200000))
        self.assertClose(self.answer("minimize " + terms), 99999.5)

    def test_200_lets_that_each_use_the_one_before_twice(self):
        lets = doubling("let a0 = x", "let a{0} = (a{1} + a{1})/2")
        self.assertClose(self.answer(lets + "minimize (a200 - 3)^2"), 3)

    def test_a_statement_for_each_of_5000_variables(self):
        names = ["x"] + [f"x{k}" for k in range(5000)]
        bounds = "".join(f"\nbound {name} >= 2" for name in names)
        self.assertEqual(self.answer("minimize " + " + ".join(names) + bounds), 2)

    def test_a_file_that_is_too_large_is_not_read(self):
        with self.write("huge.csv", "").open("wb") as file:
            file.truncate(513 << 20)
        self.assertIn("limit of 512 MiB", self.error('data "huge.csv"'))

    @unittest.skipIf(SANITIZED, "needs a limit on the address space")
    def test_more_variables_than_the_memory_allows(self):
        done = self.trustbox("-e", "var x[1..5e6]; minimize x[1]^2; solve", status=2,
                             preexec_fn=limit_memory)
        self.assertIn("limit of 4096 MiB", done.stderr)


@unittest.skipIf(SANITIZED, "needs a limit on the address space")
@native_only("process of its own to limit")
class TightMemory(SessionTest):
    def within(self, mib, *arguments, kind=resource.RLIMIT_AS):
        """The finished process, or None if the loader could not map the libraries."""
        done = subprocess.run(
            [TRUSTBOX, "-q", *arguments], input="6*7\n", capture_output=True, text=True, timeout=60,
            env=self.environment, preexec_fn=lambda: resource.setrlimit(kind, (mib << 20,) * 2))
        if done.returncode == 127:
            return None
        self.assertIn(done.returncode, (0, 2), done.stderr)
        self.assertIn(*(("passes the limit", done.stderr) if done.returncode else
                        ("Converged", done.stdout)))
        return done

    def test_any_limit_gives_an_answer_or_a_refusal(self):
        chain = ("-D", "n=20000", SAMPLES / "large/chain.tb")
        for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
            for script in (SAMPLES / "rosenbrock.tb",), chain:
                with self.subTest(kind=kind, script=script):
                    runs = [self.within(mib, *script, kind=kind)
                            for mib in (64, 100, 150, 195, 205, 220, 600)]
                    self.assertEqual(runs[-1].returncode, 0)

    def test_a_dense_run_is_refused_before_it_starts(self):
        done = self.within(700, "-i", "--set", "hessian=bfgs", "-D", "n=3900",
                           SAMPLES / "large/chain.tb")
        self.assertIn("limit of 700 MiB", done.stderr)
        self.assertIn("42\n", done.stdout)

    def test_a_shortage_that_no_estimate_foresees_is_no_crash(self):
        done = self.within(400, "-e", "var x[1..1e7]; minimize sum(i = 1..1e7, x[i]^2); solve")
        self.assertEqual(done.returncode, 2)

    def test_a_script_that_is_a_program_runs_once(self):
        script = self.write("run.tb", f"#!{TRUSTBOX}\n6*7\n")
        script.chmod(0o755)
        done = subprocess.run([script], capture_output=True, text=True, preexec_fn=limit_memory)
        self.assertEqual((done.stdout, done.returncode), ("42\n", 0))

    def test_threads_whose_stacks_do_not_fit_are_done_without(self):
        for size in "1G", " 1024 m", "1048576":
            self.environment.update(OMP_STACKSIZE=size, OMP_NUM_THREADS="2")
            done = self.within(900, "-D", "n=20000", SAMPLES / "large/chain.tb")
            self.assertEqual(done.returncode, 0)

    def test_a_thread_that_cannot_start_is_not_reported_as_a_run_that_failed(self):
        done = self.trustbox("-q", "-D", "n=20000", SAMPLES / "large/chain.tb", status=None,
                             env={"OMP_STACKSIZE": "900000G", "OMP_NUM_THREADS": "2"})
        self.assertEqual(done.returncode, 0 if "Converged" in done.stdout else 2)
