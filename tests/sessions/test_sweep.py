"""sweep, undo, plain file names, and vectors beside the sums that they stand for."""

import csv

from harness import SessionTest

RIDGE = "let a = 1; minimize (x - 1)^2 + a*x^2; "


class Sweep(SessionTest):
    def test_each_value_has_its_object(self):
        answers = self.results("-e", RIDGE + "sweep a = 0..0.3 by 0.1; sweep a = [1, 10]; solve")
        values = [0, 0.1, 0.2, 0.3, 1, 10]
        self.assertEqual([answer.get("sweep") for answer in answers],
                         [{"a": a} for a in values] + [None])
        for answer, a in zip(answers, values + [1]):
            self.assertClose(answer["x"]["x"], 1 / (1 + a))

    def test_it_follows_the_branch_that_it_is_on(self):
        answers = self.results("-e", "minimize cos(x - a); start x = 3; sweep a = 0..9")
        self.assertClose(answers[-1]["x"]["x"], 9 + 3.141592653589793)

    def test_the_table_the_file_and_the_picture(self):
        text = self.output("let n = 2; var x[1..n]; minimize sum((x - n)^2); sweep n = 2..1 by -1;"
                           "export out.csv; plot sweep; show")
        self.assertRegex(text, r"n +f +x\[1\] +x\[2\] +its status\n +2 +0 +2 +2 +\d+ converged")
        self.assertIn("The answer for each value of n", text)
        self.assertIn("let n = 2\n", text)
        with open(self.folder / "out.csv", encoding="utf-8") as file:
            rows = [(row["n"], row["x[1]"], row["x[2]"]) for row in csv.DictReader(file)]
        self.assertEqual(rows, [("2", "2", "2"), ("1", "1", "")])

    def test_a_solve_that_fails_shows(self):
        text = self.output(RIDGE + "sweep a = [-2, 1]; plot sweep", status=1)
        self.assertRegex(text, r"unbounded\n.* converged\n")
        self.assertIn("1 solve did not converge", text)

    def test_errors(self):
        for statement, message in {
            "sweep b = 0..1": "does not use 'b'", "sweep a = 1..0": "no values",
            "sweep a = 0..1 by 0": "limit of 10000", "sweep a = 3": "or a list",
            "sweep a = [1, 1/0]": "not finite", "plot sweep": "no sweep",
            "0 <= x <= a; sweep a = [1, -1]": "the sweep stops at a = -1",
        }.items():
            with self.subTest(statement):
                self.assertIn(message, self.error(RIDGE + statement))


class Undo(SessionTest):
    def test_it_takes_back_each_kind_of_change(self):
        self.write("d.csv", "t,y\n1,2\n2,4\n")
        self.write("more.tb", "let b = 1\nbound x >= 1\n")
        before = self.output(RIDGE + "show")
        for change in ("a = 2", "var u[1..2]", "x <= 1", "start [3]", "max y s.t. y <= 1", "reset",
                       "set maxiter 5", "data d.csv", "load more.tb", "clear a"):
            with self.subTest(change):
                text = self.output(f"{RIDGE}{change}; 1 + 1; undo; show")
                self.assertEqual(text.split("\n2\n" if "\n2\n" in text else "2\n", 1)[1],
                                 f"Undone: {change}\n{before}")

    def test_its_limit(self):
        lets = "".join(f"a = {k}\n" for k in range(150))
        self.assertEqual(self.output(lets + "undo\n" * 100 + "a").splitlines()[-1], "49")
        self.assertIn("nothing to undo", self.error(lets + "undo\n" * 101))


class Words(SessionTest):
    def test_a_line_that_worked_keeps_its_meaning(self):
        for word in ("min", "max", "f", "in", "norm", "gamma", "subject", "sweep", "global", "undo",
                     "diff", "clear", "gradient", "hessian", "drop", "st", "np", "intervals"):
            with self.subTest(word):
                text = self.output(f"let {word} = 3; {word}; {word} - 1; {word}/2; 2{word}\n"
                                   f"let {word}(t) = 7*t; {word}(1); {word} (2)\n"
                                   f"var {word}[1..2]; {word}[1] >= 1; {word} <= 2; {word}[2]")
                self.assertEqual(text.split(), ["3", "2", "1.5", "6", "7", "14", "0"])

    def test_file_names(self):
        self.output(f"min x^2; save {self.folder}/a-1.tb; save ./b.tb # so\nsave'c.tb'; load c.tb")
        self.assertEqual({path.name for path in self.folder.glob("*.tb")},
                         {"a-1.tb", "b.tb", "c.tb"})
        self.assertIn("needs quotes", self.error("save a(1).tb"))

    def test_what_is_saved_reads_back(self):
        problem = """A = [1 -2; 3 4\n 5 6]; b = [1; 2; 3]; g(v) = ||A*v - b||^2
            min g(x) + |y - 3|^3 + (z - 2)(z - 2) s.t. y, z in [0, 1]; start [1, 1, 0.5, 0.5]"""
        first, second = self.results("-e", problem + "; solve; save s.tb; load s.tb; solve")
        self.assertEqual((first["x"], first["f_evals"]), (second["x"], second["f_evals"]))


class Vectors(SessionTest):
    def test_they_equal_their_sums(self):
        given = """n = 7; var x[0..n-1]; start x = [sin(i) for i = 1..n]
            A = [cos(i*j + i) for i = 1..n, j = 1..n]; b = [1/i for i = 1..n]; r = A*x - b
            row(i) = sum(j = 1..n, A[i, j]*x[j-1]); minimize """
        for vector, summed in {
            "r'*r + r[2]": "sum(i = 1..n, (row(i) - b[i])^2) + row(2) - b[2]",
            "x'*A*x": "sum(i = 1..n, x[i-1]*row(i))",
            "b'*A'*exp(A*x)": "sum(i = 1..n, j = 1..n, b[j]*A[i, j]*exp(row(i)))",
            "norm(A*(A*x), 3)^3": "sum(i = 1..n, abs(sum(k = 1..n, A[i, k]*row(k)))^3)",
            "prod(x + 2)/mean(x.*b)": "n*prod(i = 1..n, x[i-1] + 2)/sum(i = 1..n, x[i-1]/i)",
            "sum(i = 1..n, norm([x[0] - i, b[i]]))": "sum(i = 1..n, hypot(x[0] - i, b[i]))",
            "sum((x*x' - A).^2)": "sum(i = 1..n, j = 1..n, (x[i-1]*x[j-1] - A[i, j])^2)",
        }.items():
            with self.subTest(vector):
                ours, theirs = self.results(
                    "-e", f"{given}{vector}; eval; minimize {summed}; eval")
                for a, b in zip(*([each["f"], *each["gradient"], *sum(each["hessian"], [])]
                                  for each in (ours, theirs)), strict=True):
                    self.assertClose(a, b, 1e-11, 1e-11)

    def test_columns_of_data(self):
        self.write("d.csv", "u,v,y,g\n1,0,3,a\n0,1,4,b\n1,1,7,a\n2,1,10,b\n")
        for statement in ("min norm(columns(1, 2)*p - y)^2", "min norm([u v]*p - y)^2",
                          "X = columns(1, 2); fit y = X*p", "fit y = p[1]*u + p[2]*v"):
            with self.subTest(statement):
                for found, wanted in zip(self.solve("data d.csv; " + statement)["x"]["p"], (3, 4)):
                    self.assertClose(found, wanted)
        answer = self.solve('data d.csv; fit y = if(g == "a", p, q)')
        self.assertClose(answer["x"]["p"], 5)
        self.assertClose(answer["x"]["q"], 7)
        self.assertIn('"a", "b"', self.error('data d.csv; fit y = if(g == "c", p, q); solve'))

    def test_a_mean_in_a_fit_covers_the_rows_that_it_uses(self):
        self.write("d.csv", "t,y\n1,3\n2,5\n100,\n3,7\n")
        answer = self.solve("data d.csv; fit y = a + b*(t - mean(t))/max(t)")
        self.assertClose(answer["x"]["a"], 5)
        self.assertClose(answer["x"]["b"], 6)

    def test_huge_input(self):
        for statement in ("[" * 17 + "1" + "]" * 17, "ones(1e9)", "eye(10000)", "min x[1e8]; solve",
                          "g(v) = g(v) + g(v); g([1, 2])",
                          "g(v) = v + v; " + "g(" * 40 + "[1, 2]" + ")" * 40):
            with self.subTest(statement):
                self.assertIn("limit of", self.error(statement))
