"""Each lesson shows its point, and what it gives to try works."""

import math
import re

from harness import SAMPLES, SessionTest


def column(run, key):
    return [row[key] for row in run["trace"]]


def orders(run):
    """The order of convergence that each three successive values of ‖ĝ‖ suggest."""
    logs = [math.log(row["scaled_gradient_norm"]) for row in run["trace"] if row["accepted"]]
    return [(c - b) / (b - a) for a, b, c in zip(logs, logs[1:], logs[2:])]


class Lessons(SessionTest):
    def lesson(self, name, more, status=0):
        """The runs that a lesson and further statements report, with their traces."""
        path, = (SAMPLES / "lessons").glob(f"*-{name}.tb")
        return self.results("-e", f'set trace on; load "{path}"; {more}', status=status)

    def test_tutorial_lists_and_runs_every_lesson(self):
        paths = sorted((SAMPLES / "lessons").glob("*.tb"),
                       key=lambda path: int(path.stem.split("-")[0]))
        listing = self.output("tutorial").splitlines()
        self.assertEqual(len(listing), len(paths) + 1)
        for path, line in zip(paths, listing):
            number, name = path.stem.split("-")
            title = path.read_text(encoding="utf-8").splitlines()[0][2:]
            self.assertEqual(line.split(None, 2), [number, name, title])
            text = self.output(f"minimize z^2; bound z >= 1; tutorial {number}")
            self.assertIn(title, text)
            self.assertRegex(text, r"# To try: .*\n(#.*\n)*$")
        self.assertEqual(self.output("tutorial saddle"), self.output("tutorial 3"))
        self.assertIn("no such lesson", self.error("tutorial 99"))

    def test_a_comment_defines_each_symbol_before_it_is_printed(self):
        for path in (SAMPLES / "lessons").glob("*.tb"):
            lines = self.output(f"tutorial {path.stem.split('-')[0]}", status=None).splitlines()
            self.assertLessEqual(max(map(len, lines)), 80, path.name)
            for symbol in "ψ", "ĝ", "|v|", "M̂":
                first = next((line for line in lines if symbol in line), "#")
                self.assertEqual(first[0], "#", f"{symbol} in {path.name}")

    def test_the_way_to_the_paper_brings_one_symbol_at_a_time(self):
        symbols = {key: re.escape(key) for key in "Δ μ λ |v| ĝ ψ M̂ ρᶜ β η γ₀ γ₁ γ₂".split()}
        symbols |= {letter: rf"(?<!')\b{letter}\b" for letter in "gBmpsC"}
        symbols |= {"ρ": "ρ(?!ᶜ)", "D": r"\bDs?\b"}
        name, way = "radius", []
        while name != "truncation":
            way.append(name)
            text = self.output(f"tutorial {name}", "--echo")
            script, = (SAMPLES / "lessons").glob(f"*-{name}.tb")
            for symbol, pattern in list(symbols.items()):
                lines = (line for line in text.splitlines() if not line.startswith(">"))
                first = next((line for line in lines if re.search(pattern, line)), "#")
                self.assertEqual(first[0], "#", f"{symbol} in {name}")
            for part in script.read_text(encoding="utf-8").split("\n", 1)[1].split("\npause\n"):
                new = [key for key, pattern in symbols.items() if re.search(pattern, part)]
                self.assertLessEqual(len(new), 1, new)
                symbols = {key: symbols[key] for key in symbols if key not in new}
            name = re.search(r"Next: tutorial (\w+)", text)[1]
        self.assertEqual(way, ["radius", "model", "ellipse", "paper"])

    def test_radius(self):
        run, tried = self.lesson("radius", "back 99; set radius 0.3; step 2; continue")
        self.assertEqual(run["method"], "textbook")
        self.assertClose(run["trace"][0]["rho"], 1, 0.2)
        self.assertLess(run["trace"][1]["rho"], 0)
        self.assertEqual(column(run, "delta")[:4], [1, 1, 0.25, 0.5])
        self.assertTrue(tried["trace"][1]["accepted"])

    def test_model(self):
        text = " ".join(self.output("tutorial model; back; set radius 5; step; explain").split())
        self.assertRegex(text, "ρ = 0.967 > μ = 0.15: accepted.* ρ = -0.276 ≤ μ = 0.15: rejected")

    def test_kkt(self):
        *_, wrong, right, tried = self.lesson(
            "kkt", "drop 1; subject to x^2 + y^2 = 2; check at x = 1, y = 1")
        self.assertEqual([found["kind"] for found in (wrong, right, tried)],
                         [None, "minimum", "maximum"])

    def test_ellipse(self):
        run, = self.lesson("ellipse", "continue; plot path; start x = 0.001; step; plot region")
        gaps = [point["x"] for point in column(run, "x")]
        self.assertEqual(gaps, sorted(gaps, reverse=True))
        self.assertGreater(gaps[-1], 0)
        self.assertLess(gaps[2], 0.2)
        self.assertLess(max(column(run, "delta")), 1.2)
        self.assertEqual(column(run, "step")[:5], ["edge"] * 5)

    def test_saddle(self):
        exact, bfgs = self.lesson("saddle", "set hessian bfgs; solve", status=1)
        self.assertEqual(exact["trace"][0]["step"], "curvature")
        self.assertClose(abs(exact["x"]["y"]), math.sqrt(2), 1e-6)
        self.assertIn("(the hard case)", self.output("tutorial saddle"))
        self.assertEqual((bfgs["status"], bfgs["x"]["y"]), ("stalled", 0))
        self.assertIn("saddle", bfgs["message"])

    def test_truncation(self):
        double, = self.lesson("truncation", "continue")
        first = double["trace"][0]
        self.assertEqual((first["step"], first["accepted"]), ("truncated", False))
        self.assertClose(first["rho"], 1, 1e-6)
        self.assertLess(first["rho_c"], 0.01)
        practical, = self.lesson("truncation",
                                 "set method practical; back 7; step; plot region; continue")
        self.assertEqual(practical["trace"][0]["step"], "gradient")
        self.assertTrue(all(column(practical, "accepted")))
        self.assertLess(3 * practical["iterations"], double["iterations"])

    def test_quadratic(self):
        free, bounded = self.lesson("quadratic", "set tolerance 1e-14; bound x >= 0.5; solve")
        self.assertEqual(len(bounded["active"]), 1)
        for run in free, bounded:
            self.assertTrue(all(column(run, "accepted")))
            self.assertClose(orders(run)[-1], 2, 0.05)
        self.assertGreaterEqual(len(re.findall(r"e-\d+ +(?:1\.99|2\.00) ",
                                               self.output("tutorial quadratic"))), 3)

    def test_degenerate(self):
        run, tried = self.lesson("degenerate", "continue; minimize (x + 0.1)^2 + (y - 1)^2; solve")
        for k, point in enumerate(column(run, "x")):
            self.assertClose(point["x"], 0.5 ** k)
        steps = dict(re.findall(r"(?m)^(\w+) +converged +\S+ +\S+ +(\d+)",
                                self.output("tutorial degenerate")))
        self.assertLess(4 * int(steps["tuned"]), int(steps["practical"]))
        self.assertClose(tried["active"][0]["multiplier"], 0.2, 1e-6)
        self.assertLess(2 * tried["iterations"], run["iterations"])

    def test_hessians(self):
        exact, bfgs, sr1 = self.lesson("hessians", "set hessian sr1; set method textbook; "
                                       "start x = 2, y = 2; solve")
        self.assertGreater(orders(exact)[-1], 1.9)
        self.assertLess(orders(bfgs)[-1], 1.6)
        self.assertIn("curvature", column(sr1, "step"))
        for run in bfgs, sr1:
            self.assertClose(run["f"], exact["f"])
            self.assertGreater(run["iterations"], exact["iterations"])
            self.assertLessEqual(run["h_evals"], 2)

    def test_steps(self):
        steps = re.findall(r"(?m)^textbook \w+ +converged +\S+ +\S+ +(\d+)",
                           self.output("tutorial steps"))
        self.assertGreater(int(steps[0]), 10 * max(int(steps[1]), int(steps[2])))
        subspace, exact = self.lesson("steps", "set subproblem subspace; solve; "
                                               "set subproblem auto; solve")
        self.assertClose(subspace["trace"][1]["f"], exact["trace"][1]["f"], 1e-6)

    def test_secular(self):
        text = " ".join(self.output("tutorial secular; set radius 0.3; plot secular").split())
        edge, inside, indefinite, hard, tried = re.findall(r"Δ = \S+, λ = ([\d.]*\d)(.{15})", text)
        self.assertClose(math.hypot(1 / (1 + float(edge[0])), 2 / (4 + float(edge[0]))), 0.5, 1e-3)
        self.assertEqual(inside[0], "0")
        self.assertGreater(float(indefinite[0]), 1)
        self.assertEqual(hard, ("1", ". The hard case"))
        self.assertClose(float(tried[0]), 2 / 0.3 - 4, 1e-3)

    def test_linesearch(self):
        text = self.output("tutorial linesearch; start y = 0.01; compare newton, textbook")
        self.assertEqual(re.findall(r"(?m)^(?:newton|textbook|steepest) +(\w+)", text), [
            "converged", "converged", "max_iterations", "stalled"] + ["converged"] * 3)

    def test_multiplier(self):
        run, same, wider, inactive, tried = self.lesson(
            "multiplier", "let size = 1; subject to y <= 0.2; solve")
        self.assertClose(run["constraints"][0]["multiplier"], 1 - math.sqrt(5), 1e-7)
        self.assertClose(wider["f"] - same["f"], -0.01 * 1.236, 0.01)
        self.assertEqual(inactive["constraints"][0]["multiplier"], 0)
        self.assertEqual((tried["constraints"][0]["active"], len(tried["active"])), (True, 1))

    def test_penalty(self):
        *sweeps, augmented, plain = self.lesson("penalty", "set augmented off; solve")
        misses = [run["x"]["x"] ** 2 + run["x"]["y"] ** 2 - 2 for run in sweeps]
        for miss, penalty in zip(misses, [1, 10, 100, 1000]):
            self.assertClose(miss, 0.5 / penalty, 0.1)
        self.assertClose(misses[-1], 0, absolute=1e-9)
        self.assertNotEqual(column(augmented, "violation"), column(plain, "violation"))
        self.assertClose(plain["f"], augmented["f"])
