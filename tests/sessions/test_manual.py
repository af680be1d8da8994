"""The manual's examples run, and its tables agree with the program.

A fenced block marked `trustbox` is a script. One marked `session` is a transcript: the lines behind
a prompt are run, and must print the others. All the blocks of a page make one session, and
each transcript also stands alone.
"""

import re
import shutil

from harness import ROSENBROCK, SAMPLES, SOURCE, SessionTest

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
DECIMAL = re.compile(r"(-?\d+(?:\.\d+(?:e-?\d+)?|e-?\d+))")


def text_of(name):
    return (SOURCE / "docs" / name).read_text(encoding="utf-8")


def typed_lines(transcript):
    """A line behind `...` counts only as the continuation of a typed one."""
    statements = re.findall(r"^> (.*(?:\n\.\.\. .*)*)", transcript, re.M)
    return "".join(statement.replace("\n... ", "\n") + "\n" for statement in statements)


def script_of(page):
    return "".join(body if kind == "trustbox" else typed_lines(body)
                   for kind, body in BLOCK.findall(page.read_text(encoding="utf-8"))
                   if kind in ("trustbox", "session"))


def pattern_of(transcript):
    """What its statements print, with a group for each decimal number. A line `...` stands for
    any lines, and columns may shift."""
    def line_pattern(line):
        words = DECIMAL.split(" ".join(line.split()))[::2]
        spaced = [re.escape(part).replace(r"\ ", " +") for part in words]
        return " *" + DECIMAL.pattern.join(spaced) + r" *\n"
    return "".join(r"(?:.*\n)*" if line == "..." else line_pattern(line)
                   for line in transcript.splitlines())


def prose_of(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Manual(SessionTest):
    def commands(self):
        names = re.findall(r"^  (\w+)", self.output("help all"), re.M)
        self.assertIn("solve", names)
        return names

    def options(self, *flags):
        return dict(re.findall(r"^  (\w+) +(\S+)", self.output("set", *flags), re.M))

    def test_each_page_runs(self):
        shutil.copytree(SAMPLES, self.folder / "samples", copy_function=shutil.copyfile)
        self.assertIn("solve", script_of(SOURCE / "docs" / "language.md"))
        for page in PAGES:
            with self.subTest(page.name):
                self.trustbox(self.write(page.stem + ".tb", script_of(page)).name)

    def test_each_transcript_is_what_is_printed(self):
        """The last digits depend on the processor, as does all of a number that is nearly 0."""
        shutil.copytree(SAMPLES / "fits", self.folder / "samples" / "fits")
        blocks = [(page, body) for page in PAGES
                  for kind, body in BLOCK.findall(page.read_text(encoding="utf-8"))
                  if kind == "session" or re.search(r"(?m)^> ", body)]
        self.assertTrue(blocks)
        for page, block in blocks:
            with self.subTest(page=page.name, first=block.splitlines()[0]):
                shown = re.sub(r"(?m)^> .*\n(?:\.\.\. .*\n)*", "", block)
                printed = self.trustbox(self.write("shown.tb", typed_lines(block)).name).stdout
                match = re.fullmatch(pattern_of(shown), printed)
                self.assertTrue(match, printed)
                for ours, theirs in zip(match.groups(), DECIMAL.findall(shown), strict=True):
                    self.assertClose(float(ours), float(theirs), 1e-8, 1e-11)

    def test_the_first_session_is_the_first_sample(self):
        def decisions(text):
            """The statements, and each row's number, radius and fate."""
            rows = re.findall(r"(?m)^ +(\d+) +\S+ +\S+ +(\S+)|\b(yes|no)\b", text)
            return typed_lines(text), rows
        shown = next(body for kind, body in BLOCK.findall(PAGES[0].read_text(encoding="utf-8"))
                     if kind == "session")
        printed = self.trustbox("--echo", SAMPLES / "rosenbrock.tb").stdout
        self.assertEqual(decisions(shown), decisions(printed))
        self.assertRegex(shown, r"(?m)^ try .* no ")

    def test_each_example_in_help_runs(self):
        shutil.copyfile(SAMPLES / "fits" / "decay.csv", self.folder / "decay.csv")
        for topic in [*self.commands(), "functions"]:
            with self.subTest(topic):
                example = re.findall(r"^  > (.*)", self.output(f"help {topic}"), re.M)
                self.assertTrue(example)
                self.trustbox("-e", ROSENBROCK, "-e", "\n".join(example))

    def test_every_command_and_function_is_listed(self):
        for name in self.commands():
            self.assertRegex(text_of("commands.md"), rf"(?m)^\| [^|]*`{name}\b")
        functions = re.search(r"Functions:(.*?)\nlog is", self.output("help functions"), re.S)
        for name in functions[1].split():
            self.assertRegex(text_of("language.md"), rf"`{name}[`(]")

    def test_every_option_is_listed_with_its_defaults(self):
        section = text_of("commands.md").split("\n## Options")[1].split("\n## ")[0]
        rows = re.findall(r"^\| `(\w+)` \| (\S+) \| (\S*) ?\|", section, re.M)
        self.assertEqual({name: usual for name, usual, _ in rows},
                         {**self.options(), "lambda": "1"})
        papers = {name: paper or usual for name, usual, paper in rows}
        self.assertEqual({**papers, "method": "practical"},
                         self.options("--set", "method=practical"))

    def test_the_options_of_the_textbook_are_listed_with_their_defaults(self):
        section = text_of("teaching.md").split("| Option | Default |")[1].split("\n\n")[0]
        rows = re.findall(r"(?m)^\| (`.*?) \| (.*?) \|", section)
        listed = {name: value for names, values in rows
                  for name, value in zip(re.findall(r"\w+", names), values.split(", "))}
        actual = {**self.options("--set", "method=newton", "--set", "linesearch=wolfe"),
                  **self.options("--set", "method=newton"),
                  **self.options("--set", "method=textbook")}
        self.assertEqual(listed, {name: actual[name] for name in listed})
        self.assertLessEqual(set(actual), {*listed, *self.options()})

    def test_every_flag_is_listed(self):
        usage = self.trustbox("--help").stdout
        flags = re.findall(r"(?:^ +|, )(--?[a-zA-Z]+)", usage, re.M)
        self.assertIn("--quiet", flags)
        for flag in flags:
            self.assertRegex(text_of("commands.md"), f"`{flag}[` ]")
            self.assertIn(" " + flag.replace("-", r"\-"), text_of("trustbox.1"))

    def test_the_man_page_names_every_command_option_and_picture(self):
        section = text_of("trustbox.1").split(".SH COMMANDS")[1].split(".SH")[0]
        bold = re.findall(r"\w+", " ".join(re.findall(r"(?m)^\.BR? (.*)", section)))
        pictures = re.search(r"one of (.*)", self.error("plot nothing"))[1].split(", ")
        self.assertIn("secular", pictures)
        for name in [*self.commands(), *self.options(), *pictures]:
            self.assertIn(name, bold)
        for name in pictures:
            self.assertIn(f"`plot {name}", text_of("teaching.md"))

    def test_every_json_key_is_listed(self):
        limited = self.solve("set trace on; minimize x; x^2 <= -1; start x = 3", status=1)
        for key in [*limited, *limited["constraints"][0], *limited["trace"][0]]:
            self.assertIn(f"`{key}`", text_of("commands.md"))
        run, evaluation = self.results(
            SAMPLES / "fits" / "decay.tb", "-e", "k <= 0.3; set trace on; multistart 2; eval")[1:]
        for key in [*run, *run["trace"][0], *run["trace"][0]["trials"][0], *run["active"][0],
                    *run["minima"][0], *evaluation]:
            self.assertIn(f"`{key}`", text_of("commands.md"))

    def test_every_limit_is_listed(self):
        header = (SOURCE / "expr" / "syntax" / "limits.h").read_text(encoding="utf-8")
        limits = re.findall(r"MAX_\w+ = (\d+)(?: << (\d+))?", header)
        self.assertTrue(limits)
        for number, shift in limits:
            figure = f"{int(number) << int(shift) - 20:,} MiB" if shift else f"{int(number):,}"
            self.assertIn(f"| {figure} |", text_of("limits.md"))

    def test_links_resolve(self):
        for page in PAGES:
            prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
            for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
                with self.subTest(page=page.name, link=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors_of(target))
