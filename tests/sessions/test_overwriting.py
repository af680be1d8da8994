"""Writing a file loses nothing but that file's old content."""

import os
import resource
import signal
import subprocess
import unittest

from harness import TRUSTBOX, SessionTest, native_only

SOLVE = "minimize (x - 1)^2 + (y + 1)^2; bound y >= 0; solve; "
HEADING = "name,value,lower,upper,active,multiplier,std_error\n"
MEASUREMENTS = "t,y\n1,2\n2,4\n3,7\n"


@native_only("streams with names")
class Streams(SessionTest):
    def shell(self, statements, redirection):
        return subprocess.run(["sh", "-c", f'"$0" -q -e "$1" {redirection}', TRUSTBOX, statements],
                              cwd=self.folder, env=self.environment, capture_output=True,
                              encoding="utf-8", timeout=60)

    def test_a_log_keeps_its_lines_under_any_name(self):
        (self.folder / "link").symlink_to("/dev/stdout")
        for name, descriptor in (("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/5", 5),
                                 ("link", 1), ("log", 1), ("log", 7)):
            with self.subTest(name):
                log = self.write("log", "yesterday\n")
                done = self.shell(SOLVE + f'write "{name}"', f"{descriptor}>> log")
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertRegex(log.read_text(), "(?s)^yesterday\n.*" + HEADING + "x,1,")

    def test_output_stays_in_order(self):
        self.shell(SOLVE + 'write "/dev/stdout"; 12345', "> log")
        self.assertRegex((self.folder / "log").read_text(),
                         "(?s)^Converged.*" + HEADING + ".*12345")

    def test_the_input_is_not_overwritten(self):
        source = self.write("input", "kept\n")
        done = self.shell(SOLVE + 'write "/dev/stdin"', "< input")
        self.assertIn("not open for writing", done.stderr)
        self.assertEqual((done.returncode, source.read_text()), (2, "kept\n"))


class Measurements(SessionTest):
    def test_no_other_name_overwrites_the_data(self):
        (self.folder / "a" / "b").mkdir(parents=True)
        data = self.write("a/d.csv", MEASUREMENTS)
        (self.folder / "soft.csv").symlink_to("a/d.csv")
        (self.folder / "folder").symlink_to("a")
        (self.folder / "deep").symlink_to("a/b")
        os.link(data, self.folder / "hard.csv")
        for name in "soft.csv", "hard.csv", "folder/d.csv", "deep/../d.csv":
            for read, written in (name, "a/d.csv"), ("a/d.csv", name):
                self.assertIn("holds this problem's data",
                              self.error(f'data "{read}"; fit y = b*t; solve; write "{written}"'))
        self.assertEqual(data.read_text(), MEASUREMENTS)

    def test_a_solution_is_read_back_with_its_infinite_bounds(self):
        self.output(SOLVE + 'write "x.csv"')
        result = self.solve('data "x.csv"; var u[1..2]; minimize (u[1] + 3)^2 + (u[2] + 3)^2; '
                            "bound lower[i] <= u[i] <= upper[i] for i = 1..2")
        self.assertEqual(result["x"]["u"], [-3, 0])

    def test_an_infinite_measurement_stops_a_fit(self):
        self.write("d.csv", MEASUREMENTS + "4,Inf\n")
        self.assertIn("y (1 infinite)", self.output('data "d.csv"'))
        done = self.trustbox("-e", 'data "d.csv"; fit y = b*t; solve', status=None)
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("row = 4", done.stdout + done.stderr)


@native_only("links or owners of files")
class Overwriting(SessionTest):
    def overwrite(self, name):
        self.output(SOLVE + f'write "{name}"')
        self.assertRegex((self.folder / name).read_text(), f"^{HEADING}x,.*\ny,.*\n$")

    def test_the_mode_stays(self):
        for mode in 0o600, 0o666, 0o2775:
            path = self.write("out.csv", "old")
            path.chmod(mode)
            self.overwrite("out.csv")
            self.assertEqual(path.stat().st_mode & 0o7777, mode)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["out.csv"])

    @unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")
    def test_the_owner_stays(self):
        path = self.write("out.csv", "old")
        os.chown(path, 1234, 4321)
        self.overwrite("out.csv")
        self.assertEqual((path.stat().st_uid, path.stat().st_gid), (1234, 4321))

    def test_hard_links_stay(self):
        path = self.write("out.csv", "old\n" * 1000)
        os.link(path, self.folder / "twin.csv")
        self.overwrite("out.csv")
        self.assertTrue(path.samefile(self.folder / "twin.csv"))

    def test_a_dangling_link_gets_its_file(self):
        (self.folder / "sub").mkdir()
        (self.folder / "out.csv").symlink_to("sub/middle")
        (self.folder / "sub" / "middle").symlink_to("new.csv")
        self.overwrite("out.csv")
        self.assertTrue((self.folder / "out.csv").samefile(self.folder / "sub" / "new.csv"))

    def test_a_link_that_leads_nowhere_stays(self):
        for target, reason in ("gone/new.csv", "no folder"), ("out.csv", "symbolic links"):
            link = self.folder / "out.csv"
            link.symlink_to(target)
            self.assertIn(reason, self.error(SOLVE + 'write "out.csv"'))
            self.assertEqual(os.readlink(link), target)
            link.unlink()

    def test_lack_of_room_leaves_the_old_content(self):
        def little_room():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

        for linked in False, True:
            if linked:
                os.link(self.folder / "out.csv", self.folder / "twin.csv")
            for old in "", "old", "old" * 10, "old" * 1000:  # shorter and longer than the new
                path = self.write("out.csv", old)
                done = self.trustbox("-e", SOLVE + 'write "out.csv"', status=2,
                                     preexec_fn=little_room)
                self.assertIn("too large", done.stderr)
                self.assertEqual(path.read_text(), old)
