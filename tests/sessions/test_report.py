"""report: the page's content, and its controls in headless Chromium."""

import json
import os
import re
import shutil
import subprocess

from harness import ROSENBROCK, SAMPLES, SessionTest

VALLEY = f"set method practical; {ROSENBROCK}; solve"
LONG_RUN = ("set method practical; set radius 0.001; set gamma2 1.000001; set maxiter 5000; "
            f"{ROSENBROCK}; solve")


class ReportTest(SessionTest):
    def page(self, run, status=0):
        self.output(f'{run}; report "run.html"', "-q", status=status)
        return (self.folder / "run.html").read_text(encoding="utf-8")


class Content(ReportTest):
    def test_it_has_what_a_search_found_until_the_run_is_walked_back(self):
        wells = "minimize (x^2 - 1)^2 + 0.3x; bound -2 <= x <= 2; "
        self.assertIn("Proved: the global minimum", self.page(wells + "global"))
        self.assertIn("2 distinct local minima", self.page(wells + "multistart 9"))
        self.assertNotIn("Proved: the global minimum", self.page(wells + "global; back"))

    def test_it_has_every_iteration_and_needs_nothing_else(self):
        self.environment["PATH"] = str(self.folder)
        count = self.results("-e", VALLEY)[0]["iterations"]
        page = self.page(VALLEY)
        self.assertIn("bound -2 &lt;= x &lt;= 0.5", page)
        self.assertIn("strict local minimum", page)
        self.assertEqual(page.count("What happened"), count)
        self.assertEqual(page.count("<span data-k"), count)
        self.assertIn("<dt>ρ</dt>", page)
        self.assertEqual(page.count("contours of f</text>"), count + 1)
        self.assertEqual(page.count("<svg"), count + 2)
        self.assertNotRegex(page, r"https?:|src=|url\(|@import|href=.(?!data:)")

    def test_a_fit_shows_its_data(self):
        page = self.page(f'load "{SAMPLES}/fits/enzyme.tb"')
        self.assertIn("residual / sigma", page)
        self.assertIn("±", page)

    def test_a_long_run_stays_small_and_keeps_its_end(self):
        count = self.results("-e", LONG_RUN)[0]["iterations"]
        self.assertGreater(count, 2000)
        page = self.page(LONG_RUN)
        self.assertLess(len(page.encode()), 2_000_000)
        self.assertIn(f"Iteration {count} (practical) starts", page)

    def test_runs_without_an_iteration(self):
        self.assertIn("Converged", self.page("minimize x^2; bound 1 <= x <= 1; solve"))
        self.assertIn("Answer", self.page("minimize log(x); start x = -1; solve", status=1))

    def test_the_users_text_stays_text(self):
        self.write("<b>.csv", "t,y\n1,2\n2,4.1\n3,5.9\n")
        page = self.page('data "<b>.csv"\nfit y = (a*t # <b>\n + c)\nsolve')
        self.assertIn("&lt;b&gt;.csv", page)
        self.assertNotIn("<b>", page)


class Browser:
    """Chromium, driven through its debugging pipe, so that keys and clicks are real ones."""

    def __init__(self, program, profile):
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-sync",
                 f"--user-data-dir={profile}", "--window-size=1300,1800", "--remote-debugging-pipe"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        # It reads commands from descriptor 3 and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec timeout 240 "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", program,
             *flags, "about:blank"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.unread = b""
        self.events = []
        self.session = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Network":
            self.call(f"{domain}.enable")

    def close(self):
        self.process.communicate(b'{"id": 1, "method": "Browser.close"}\0')

    def receive(self):
        while b"\0" not in self.unread:
            more = self.process.stdout.read1()
            if not more:
                raise EOFError("Chromium has ended")
            self.unread += more
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        command = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        self.process.stdin.flush()
        while "id" not in self.receive():
            pass
        return self.events[-1]["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.value("location.protocol === 'file:' && document.readyState === 'complete'"):
            pass

    def value(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return answer["result"]["value"]

    def press(self, key):
        code = {"End": 35, "ArrowLeft": 37, "ArrowRight": 39}[key]
        for kind in "rawKeyDown", "keyUp":
            self.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)

    def click(self, selector):
        box = self.value(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")
        for kind in "mousePressed", "mouseReleased":
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                      x=box["x"] + box["width"] / 2, y=box["y"] + box["height"] / 2)


class Controls(ReportTest):
    def setUp(self):
        super().setUp()
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        if not program and os.environ.get("TRUSTBOX_REQUIRE_BROWSER") != "1":
            self.skipTest("Chromium is not installed")
        self.assertIsNotNone(program, "Chromium is required, but not on PATH")
        self.browser = Browser(program, self.folder / "profile")
        self.addCleanup(self.browser.close)

    def shown(self):
        """The iteration on view, on which the slider, explanation, picture and table agree."""
        k = int(self.browser.value("document.getElementById('slider').value"))
        text = self.browser.value("document.body.innerText")
        self.assertEqual(re.findall(r"Iteration (\d+)", text), [str(k)] * 3)
        row = self.browser.value("document.querySelector('.current').innerText")
        self.assertEqual(row.split()[0], str(k))
        return k

    def test_keys_slider_buttons_and_rows_move_through_the_run(self):
        browser = self.browser
        last = self.page(VALLEY).count("What happened")
        browser.open(self.folder / "run.html")
        cursor = "document.querySelector('.cursor').getAttribute('cy')"
        first_place = browser.value(cursor)
        self.assertEqual(self.shown(), 1)
        for action, argument, expected in [
                (browser.press, "ArrowLeft", 1), (browser.press, "ArrowRight", 2),
                (browser.press, "ArrowRight", 3), (browser.press, "ArrowLeft", 2),
                (browser.click, "#forward", 3), (browser.click, "#back", 2),
                (browser.click, "#rows [data-k='6']", 6)]:
            action(argument)
            self.assertEqual(self.shown(), expected, argument)
        self.assertNotEqual(browser.value(cursor), first_place)

        browser.click("#slider")
        middle = self.shown()
        self.assertAlmostEqual(middle, (1 + last) / 2, delta=1)
        browser.press("ArrowRight")  # one step, though the slider has the focus too
        self.assertEqual(self.shown(), middle + 1)
        browser.press("End")
        browser.press("ArrowRight")
        self.assertEqual(self.shown(), last)

        self.assertFalse(browser.value(
            "[...document.querySelectorAll('pre')].some(p => p.scrollWidth > p.clientWidth)"))
        self.assertEqual(browser.seen("Runtime.exceptionThrown"), [])
        requests = {event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")}
        self.assertEqual(requests - {"data:,"}, {(self.folder / "run.html").as_uri()})
