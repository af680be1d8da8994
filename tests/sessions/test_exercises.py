"""Each exercise runs, and its answer is what a calculation by hand gives."""

import json
import math
import re

from harness import SAMPLES, SOURCE, SessionTest

PATHS = sorted((SAMPLES / "exercises").glob("*.tb"))


class Exercises(SessionTest):
    def work(self, number):
        """Keeps the exercise's text, on one line, and its runs."""
        done = self.trustbox("--json", "--set=trace=on", PATHS[number - 1])
        self.text = " ".join(done.stderr.split())
        self.runs = [json.loads(line) for line in done.stdout.splitlines()]
        self.trace = self.runs[0].get("trace")

    def assertTold(self, pattern, expected):
        """The numbers that stand at each N of the pattern, wherever it occurs."""
        found = re.finditer(re.escape(pattern).replace("N", r"(-?[\d.]*\d)"), self.text)
        numbers = [float(number) for match in found for number in match.groups()]
        self.assertEqual(len(numbers), len(expected), numbers)
        for number, right in zip(numbers, expected):
            self.assertClose(number, right, 5e-3)

    def test_the_page_has_each_script(self):
        page = (SOURCE / "docs" / "exercises.md").read_text(encoding="utf-8")
        self.assertEqual(re.findall(r"\(\.\./samples/exercises/(.*?)\)", page),
                         [path.name for path in PATHS])
        for path in PATHS:
            self.assertRegex(path.read_text(encoding="utf-8"), r"# Answer: .*\n(#.*\n)*$")
        self.assertEqual(len(PATHS), sum(name[5:7].isdigit() for name in dir(self)
                                         if name.startswith("test_")))

    def test_01_by_hand(self):
        self.work(1)
        g, b = 2 / 5 ** 0.5, 5 ** -1.5
        self.assertTold("ρ = N > μ", [(5 ** 0.5 - 2 ** 0.5) / (g - b / 2)])
        self.assertTold("ρ = N ≤ μ", [(5 ** 0.5 - 10 ** 0.5) / (5 * g - 25 * b / 2)])
        self.assertTold("from N to N.", [1, 2, 5, 1.25])

    def test_02_model(self):
        self.work(2)
        self.assertTold("B = [N 0; 0 N]", [42, 20, -18, 20])
        self.assertEqual(self.text.count("has no Newton point"), 1)
        self.assertEqual(self.text.count("p(Δ)"), 2)

    def test_03_cauchy(self):
        self.work(3)
        self.assertTold("p = (N, N)", [-0.5 ** 0.5] * 2 + [-1.8] * 2)
        for row, after in zip(self.trace, self.trace[1:]):
            self.assertClose(after["f"] / row["f"], 0.64)

    def test_04_dogleg_path(self):
        self.work(4)
        self.assertEqual(re.findall("first leg|dogleg ends there|second leg", self.text),
                         ["first leg", "dogleg ends there", "second leg"])
        # (1.8 + 7.2 t)² + (1.8 − 0.8 t)² = 25
        t = (-11.52 + (11.52 ** 2 + 52.48 * 18.52) ** 0.5) / 52.48
        self.assertClose(self.trace[1]["x"]["x"], 9 - 1.8 - 7.2 * t)
        self.assertClose(self.trace[1]["x"]["y"], 1 - 1.8 + 0.8 * t)

    def test_05_dogleg_run(self):
        self.work(5)
        self.assertEqual(len(self.trace), 24)
        self.assertEqual([row["delta"] for row in self.trace[:3]], [1, 1, 0.25])
        self.assertEqual([row["step"] for row in self.trace[-4:]], ["newton"] * 4)

    def test_06_four_steps(self):
        self.work(6)
        self.assertTold("m(0) − m(p) is N", [66 ** 2 / 766 / 2, 8.193, 8.353, 8.53])

    def test_07_steihaug(self):
        self.work(7)
        self.assertEqual(re.findall("left the region|negative curvature|residual fell", self.text),
                         ["left the region", "negative curvature", "residual fell"])

    def test_08_secular(self):
        self.work(8)
        self.assertClose(self.trace[0]["lambda"], 1, 1e-6)
        self.assertTold("p = (N, N)", [-3, -4])

    def test_09_hard_case(self):
        self.work(9)
        self.assertTold("with λ = N", [5])
        self.assertTold("(the hard case). So λ = N", [2])
        self.assertClose(abs(self.trace[1]["x"]["x"]), math.sqrt(3), 1e-6)

    def test_10_radius(self):
        self.work(10)
        doublings = [math.ceil(math.log2(100 / radius + 1)) for radius in (0.001, 1, 1000)]
        self.assertEqual(re.findall(r"converged \S+ \S+ (\d+)", self.text),
                         [str(count) for count in doublings + [51]])

    def test_11_order(self):
        self.work(11)
        self.assertEqual(re.findall(r"end \S+ \S+ (\S+)", self.text), ["2.00", "1.00"])
        for k, row in enumerate(self.runs[1]["trace"]):
            self.assertClose(row["x"]["x"], (2 / 3) ** k)

    def test_12_line_search(self):
        self.work(12)
        self.assertEqual(re.findall("converged|stalled", self.text),
                         ["converged", "stalled", "stalled"] + ["converged"] * 3)

    def test_13_basins(self):
        self.work(13)
        self.assertEqual([round(minimum["f"], 9) for minimum in self.runs[0]["minima"]], [0] * 4)
        self.assertIn("reach 4 different points", self.text)

    def test_14_bound(self):
        self.work(14)
        self.assertClose(self.runs[0]["active"][0]["multiplier"], 2)
        gaps = [row["x"]["x"] for row in self.trace[2:]]
        for gap, after in zip(gaps, gaps[1:]):
            self.assertClose(after, gap ** 2 / (1 + 2 * gap), 1e-6)

    def test_15_scaling(self):
        self.work(15)
        self.assertTold("x 1 4 N N N N y 1 -2 N N N N", [1, 1, 4, 4, 2, 0.5 ** 0.5, 1, -8 ** 0.5])
        for name, right in ("x", 1 / 3), ("y", 5 / 3):
            self.assertClose(self.trace[1]["x"][name], right)
        self.assertEqual(self.trace[0]["step"], "newton")

    def test_16_truncated(self):
        self.work(16)
        self.assertTold("x: g = N leads to no bound", [20 * (0.001 - 0.5) + 2 * 4.501])
        self.assertEqual(self.trace[0]["step"], "gradient")
        self.assertLess(self.trace[0]["rho_c"], 0.01)

    def test_17_degenerate(self):
        self.work(17)
        for run, following in zip(self.runs, (lambda x: x / 2, lambda x: x * x / (1 + 2 * x))):
            points = [row["x"]["x"] for row in run["trace"]][:4]
            for before, after in zip(points, points[1:]):
                self.assertClose(after, following(before))

    def test_18_projection(self):
        self.work(18)
        self.assertEqual([row["x"] for row in self.trace[:4]],
                         [{"x": 1, "y": 1 - 0.5 ** k} for k in range(4)])

    def test_19_active(self):
        self.work(19)
        for run in self.runs[2:]:
            a = run["sweep"]["a"]
            self.assertClose(sum(bound["multiplier"] for bound in run["active"]),
                             max(0, -2 * a, 2 * (a - 1)), absolute=1e-5)

    def test_20_kkt(self):
        self.work(20)
        self.assertEqual([found["kind"] for found in self.runs], [None, "minimum"])
        self.assertTold("λ = N for", [0.5, -0.5])
        self.assertClose(self.runs[1]["curvatures"][0], 1)

    def test_21_licq(self):
        self.work(21)
        self.assertEqual([self.runs[0][key] for key in ("feasible", "licq", "kkt")],
                         [True, False, False])

    def test_22_lagrange(self):
        self.work(22)
        self.assertTrue(self.runs[0]["proved"])
        self.assertEqual(sorted(tuple(root["x"].values()) for root in self.runs[0]["roots"]),
                         [(-0.25, -2, 1), (-0.25, 2, -1), (0.25, -2, -1), (0.25, 2, 1)])
        self.assertEqual([found["kind"] for found in self.runs[1:]], ["maximum", "minimum"])
