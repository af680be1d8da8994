"""Tab at the prompt knows the words within commands, the lessons, and plain file names."""

from harness import SessionTest
from test_prompt import CTRL_C, Terminal


class Completion(SessionTest):
    def test_words_and_files(self):
        (self.folder / "old-runs").mkdir()
        self.write("old-runs/valley.tb", "")
        terminal = Terminal(self, "-ie", "minimize speed^2 s.t. speed <= height^2")
        for typed, completed in {
            "plot basi": "plot basins ", "plot spe": "plot speed ",
            "plot region wi": "plot region with ", "plot region with dog": "with dogleg ",
            "compare textb": "compare textbook ", "compare textbook subp": " subproblem",
            "compare textbook subproblem=st": "=steihaug ", "help cau": "help cauchy ",
            "tutorial sad": "tutorial saddle ", "fit y = a sigm": " sigma ",
            "data d.csv sep": " separator ", "set mu def": "set mu default ", "grad": "gradient ",
            "start hei": "start height ", "export tri": "export trials ",
            "data d.csv separator spa": " space ",
            "load ol": "load old-runs/@", "load old-runs/v": "load old-runs/valley.tb ",
        }.items():
            with self.subTest(typed):
                self.assertIn(completed, terminal.press(typed + "\t@", until="@"))
                terminal.press(CTRL_C)
