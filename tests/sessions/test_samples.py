"""Each sample session runs, and its answer is the one that theory gives."""

import json
import math
import re

from harness import SAMPLES, SessionTest


class Sessions(SessionTest):
    def session(self, name):
        """Its runs. The values of its bare formulas are kept too."""
        done = self.trustbox("--json", SAMPLES / "sessions" / f"{name}.tb")
        self.assertNotIn("warning:", done.stderr)
        self.values = [float(value) for value in
                       re.findall(r"(?m)^(-?\d[\d.e-]*)(?: ±.*)?$", done.stderr)]
        return [json.loads(line) for line in done.stdout.splitlines()]

    def test_the_index_and_these_tests_have_everything(self):
        links = set(re.findall(r"\]\((.*?)\)", (SAMPLES / "README.md").read_text()))
        sessions = list((SAMPLES / "sessions").glob("*.tb"))
        there = {str(path.relative_to(SAMPLES)) for path in [*SAMPLES.iterdir(), *sessions]}
        self.assertEqual(links, there - {"README.md", "sessions"})
        for path in sessions:
            self.assertIn("test_" + path.stem.replace("-", "_"), dir(self))

    def test_can(self):
        free, slim = self.session("can")
        r = (330 / (2 * math.pi)) ** (1 / 3)
        self.assertClose(free["x"]["r"], r)
        self.assertClose(free["constraints"][0]["multiplier"], 2 / r, 1e-7)
        self.assertClose(self.values[0], 1)
        self.assertClose(slim["x"]["h"], 330 / (math.pi * 3.3 ** 2))

    def test_portfolio(self):
        first, *frontier = self.session("portfolio")
        covariance = [[1, 0, 0, 0], [0, 10, 4, 2], [0, 4, 30, 12], [0, 2, 12, 70]]
        budget, target = (row["multiplier"] for row in first["constraints"])
        for row, mean in zip(covariance, [0.03, 0.06, 0.09, 0.12]):
            slope = 2e-3 * sum(c * w for c, w in zip(row, first["x"]["w"]))
            self.assertClose(slope, budget + target * mean, 1e-6)
        self.assertEqual([sum(w > 1e-9 for w in run["x"]["w"]) for run in frontier],
                         [4] * 5 + [3, 3, 2])

    def test_chain(self):
        self.session("chain")
        a = 0.61647  # the catenary a cosh(x/a) of length 3 over a span of 2
        self.assertClose(2 * a * math.sinh(1 / a), 3, 1e-4)
        self.assertClose(self.values[0], a * (math.cosh(1 / a) - 1), 3e-3)

    def test_diet(self):
        run, = self.session("diet")
        prices = [row["multiplier"] for row in run["constraints"]]
        oats, = (bound["multiplier"] for bound in run["active"] if bound["name"] == "oats")
        self.assertClose(2000 * prices[0] + 90 * prices[1] + 1000 * prices[2] - 3 * oats, run["f"])

    def test_dice(self):
        run, = self.session("dice")
        p = run["x"]["p"]
        self.assertClose(sum(face * odds for face, odds in enumerate(p, 1)), 4.5)
        for odds, after in zip(p, p[1:]):
            self.assertClose(after / odds, self.values[0], 1e-7)

    def test_dose_response(self):
        run = self.session("dose-response")[0]
        self.assertClose(run["f"], 3.100730135)
        self.assertClose(self.values[0], 1.582216, 1e-6)

    def test_likelihood(self):
        shape = self.session("likelihood")[0]["x"]["shape"]
        t = [1.2, 3.4, 2.2, 5.9, 0.8, 2.9, 4.1, 1.7, 7.3, 2.5, 3.8, 1.9]
        digamma = (math.lgamma(shape + 1e-5) - math.lgamma(shape - 1e-5)) / 2e-5
        self.assertClose(math.log(shape) - digamma,
                         math.log(sum(t) / 12) - sum(map(math.log, t)) / 12, 1e-7)
        self.assertClose(self.values[0], 0, absolute=1e-9)

    def test_outlier(self):
        lines = [(run["x"]["a"], run["x"]["b"]) for run in self.session("outlier")]
        self.assertEqual(len(lines), 3)
        for line, expected in zip(lines, [(45 / 14, -10 / 7), (2, 1), (2, 9.5)]):
            self.assertClose(math.dist(line, expected), 0, absolute=1e-8)

    def test_unmix(self):
        plain, bounded = self.session("unmix")
        self.assertLess(plain["x"]["amount"][2], 0)
        self.assertEqual([bound["name"] for bound in bounded["active"]], ["amount[3]"])

    def test_locate(self):
        mirror, best, proof = self.session("locate")
        self.assertLess(mirror["x"]["y"], 0)
        self.assertClose(math.dist(best["x"].values(), (3, 4)), 0, absolute=0.05)
        self.assertTrue(proof["proved"])

    def test_kepler(self):
        runs = self.session("kepler")
        self.assertEqual(len(runs), 14)
        for run in runs:
            anomaly = run["x"]["E"]
            self.assertClose(anomaly - 0.967 * math.sin(anomaly), run.get("sweep", {"M": 0.5})["M"])

    def test_refraction(self):
        self.session("refraction")
        self.assertClose(self.values[0], 1.5)
