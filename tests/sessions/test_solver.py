"""The solver's answers and costs, on the problems that ship and on small hard ones."""

import os
import random
import sys

from harness import ROSENBROCK, SAMPLES, SOURCE, SessionTest
from tables import TableTest

sys.path.insert(0, str(SOURCE / "tests/scripts"))
from reference import reaches_listed_minimum, read_table  # noqa: E402


class HardProblems(TableTest):
    def test_kinds_that_users_report(self):
        self.check_table("hard.tsv")

    def test_traps_for_the_verdict(self):
        self.check_table("traps.tsv")

    def test_no_false_success_and_no_false_diagnosis(self):
        self.check_table("verdicts.tsv")

    def test_a_fit_that_runs_away_has_not_converged(self):
        result = self.solve(f'data "{SAMPLES}/fits/decay.csv"; fit y = a*exp(-k*t) + c; '
                            "bound k <= 0; start a = 1, k = -1", status=1)
        self.assertNotEqual(result["status"], "converged")

    def test_stiff_quadratics_land_on_their_planted_bounds(self):
        draw, script, planted = random.Random(1), [], []
        for _ in range(60):
            answer = [draw.randint(-9, 9) for _ in range(8)]
            offsets = [f"(x{i} - ({value}))" for i, value in enumerate(answer)]
            stiff = [" + ".join(f"({draw.randint(-9, 9)})*{offset}" for offset in offsets)
                     for _ in range(draw.randint(1, 7))]
            terms = [f"1e5*({row})^2" for row in stiff] + [offset + "^2" for offset in offsets]
            terms += [f"0.01*{offset}" for offset in offsets[:2]]
            bounds = ", ".join(f"x{i} >= {answer[i]}" for i in range(4))
            script.append(f"reset; minimize {' + '.join(terms)}; bound {bounds}; solve\n")
            planted.append(answer)
        results = self.results(self.write("planted.tb", "".join(script)))
        self.assertEqual(len(results), len(planted))
        for result, answer in zip(results, planted):
            self.assertEqual([result["x"]["x0"], result["x"]["x1"]], answer[:2])
            self.assertLessEqual(result["f_evals"], 40)
            for i, value in enumerate(answer):
                self.assertClose(result["x"][f"x{i}"], value, absolute=1e-9)


class Table1(SessionTest):
    rows = read_table(SAMPLES / "table1/reference.tsv")

    def evaluations(self, method):
        """Of f and g, for each problem, all of which must end at a minimum."""
        counts = []
        for row in self.rows:
            script = SAMPLES / f"table1/{row['name']}.tb"
            result, = self.results(f"--set=method={method}", script)
            if not reaches_listed_minimum(result["f"], row["f_best"], row["f_other"]):
                self.check_is_another_minimum(script, result)
            counts.append((result["f_evals"], result["g_evals"]))
        self.assertEqual(len(counts), 46)
        return counts

    def check_is_another_minimum(self, script, result):
        """The gradient presses on the active bounds, and is zero for the other variables, whose
        Hessian has a Cholesky factor."""
        at = self.results(script, "-e", f"eval at x = {result['x']['x']}")[-1]
        active = {bound["name"]: bound["bound"] for bound in result["active"]}
        for name, slope in zip(at["names"], at["gradient"]):
            if name in active:
                self.assertGreater(slope if active[name] == "lower" else -slope, 1e-7)
            else:
                self.assertLess(abs(slope), 1e-7)
        free = [i for i, name in enumerate(at["names"]) if name not in active]
        matrix = [[at["hessian"][i][j] for j in free] for i in free]
        for k, pivot_row in enumerate(matrix):
            self.assertGreater(pivot_row[k], 0)
            for row in matrix[k + 1:]:
                row[:] = [a - row[k] / pivot_row[k] * b for a, b in zip(row, pivot_row)]

    def test_practical_matches_the_paper(self):
        counts, _ = zip(*self.evaluations("practical"))
        self.assertLessEqual(sum(counts), 1013)
        checks = [int(row["check_f_evals"]) for row in self.rows]
        near = [abs(count - check) <= max(2, 0.1 * check) for count, check in zip(counts, checks)]
        self.assertGreaterEqual(sum(near), 40)

    def test_double_solves_all(self):
        self.evaluations("double")

    def test_tuned_beats_both_columns(self):
        of_f, of_g = zip(*self.evaluations("tuned"))
        self.assertLessEqual(sum(of_f), 650)
        self.assertLessEqual(sum(of_g), 936)


class LargeProblems(SessionTest):
    rows = read_table(SAMPLES / "large/reference.tsv")

    def test_the_samples_reach_their_minima(self):
        for row in self.rows:
            for solver in ("auto", "sparse", "cg"):
                with self.subTest(row["name"], solver=solver):
                    result, = self.results(f"-Dn={row['small_n']}", f"--set=subproblem={solver}",
                                           SAMPLES / f"large/{row['name']}.tb")
                    self.assertClose(result["f"], float(row["small_f_best"]), 1e-8)

    def test_the_subproblem_solvers_agree(self):
        for row in self.rows:
            size = 10 if int(row["n"]) < 1000 else 100
            with self.subTest(row["name"]):
                dense, *others = (
                    self.results(f"-Dn={size}", f"--set=subproblem={solver}",
                                 SAMPLES / f"large/{row['name']}.tb")[0]
                    for solver in ("dense", "sparse", "cg"))
                for other in others:
                    self.assertClose(other["f"], dense["f"])

    def test_each_subproblem_solver_leaves_a_saddle(self):
        saddle = "var x[1..300]; minimize sum(i = 2..300, (x[i] - x[i-1])^2) + (x[1]^2 - 1)^2"
        for solver in ("dense", "sparse", "cg"):
            with self.subTest(solver):
                result = self.solve(saddle, f"--set=subproblem={solver}")
                self.assertEqual(result["second_order"], "strict")
                self.assertClose(abs(result["x"]["x"][-1]), 1, 1e-8)

    def test_the_number_of_threads_changes_no_digit(self):
        runs = []
        cores = os.sched_getaffinity(0)
        self.addCleanup(os.sched_setaffinity, 0, cores)
        # On one core, the run sheds its threads on the way.
        for threads, allowed in (("1", cores), ("2", cores), ("4", {min(cores)})):
            os.sched_setaffinity(0, allowed)
            self.environment["OMP_NUM_THREADS"] = threads
            result, = self.results("-Dn=50000", SAMPLES / "large/chain.tb")
            runs.append((result["f"], result["x"], result["f_evals"]))
        self.assertTrue(runs[0] == runs[1] == runs[2])


class Methods(SessionTest):
    def test_every_method_with_every_matrix_solves_rosenbrock(self):
        for method in ("tuned", "practical", "double"):
            for hessian in ("exact", "bfgs", "sr1"):
                with self.subTest(method=method, hessian=hessian):
                    result = self.solve(ROSENBROCK, f"--set=method={method}",
                                        f"--set=hessian={hessian}")
                    self.assertClose(result["x"]["x"], 0.5, 1e-6)
                    self.assertClose(result["x"]["y"], 0.25, 1e-5)

    def test_classic_refuses_bounds(self):
        self.assertIn("bound", self.error("minimize x^2; bound x >= 1; solve",
                                          "--set=method=classic"))

    def test_scaling_helps_the_paper_with_a_badly_scaled_problem(self):
        problem = "set method practical; minimize (x/1e6 - 3)^2 + (y - 1)^2; start x = 1e6"
        plain, scaled = (self.solve(problem, f"--set=scaling={s}") for s in ("none", "auto"))
        self.assertClose(scaled["x"]["x"], 3e6, 1e-6)
        self.assertLess(scaled["f_evals"], plain["f_evals"])
