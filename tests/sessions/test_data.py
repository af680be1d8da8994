"""Files as instruments write them, and the ways to steer the reader."""

from pathlib import Path

from harness import SessionTest

FORMS = Path(__file__).parent / "forms"
ROWS = "1,10\n2,20\n3,35\n"


class DataTest(SessionTest):
    def read(self, statement, *names):
        """The named columns, and all that was said with its line breaks undone."""
        done = self.trustbox("-e", statement + "".join(
            f"; {name}[1]; {name}[rows]; sum(i = 1..rows, {name}[i])" for name in names))
        lines = done.stdout.splitlines()
        numbers = [float(line) for line in lines[len(lines) - 3 * len(names):]]
        columns = {name: numbers[3 * k:3 * k + 3] for k, name in enumerate(names)}
        return columns, " ".join((done.stdout + done.stderr).split())

    def assertReads(self, statement, **expected):
        columns, said = self.read(statement, *expected)
        for name, values in expected.items():
            for found, value in zip(columns[name], (values[0], values[-1], sum(values))):
                self.assertClose(found, value, 1e-9, 1e-12)
            self.assertIn(f"Read {len(values)} row", said)
        return said


class Forms(DataTest):
    def test_each_form_is_read_without_a_warning(self):
        for name, expected in {
            "tabs-and-spaces.dat": {"c2": [2.1, 2.31, 2.48, 2.72], "c5": [0.01] * 4},
            "aligned-with-spaced-labels.txt": {"B2": [1, 3, 2], "Rank": [1, 2, 3]},
            "numbers-in-preamble.dat": {"y": [10.4, 19.5, 27.1, 33.9], "x": [1, 2, 3, 4]},
            "header-in-one-quote.txt": {"Freq": [1000, 100, 10], "Im": [0.007, -0.002, -0.004]},
            "nul-padded-title.txt": {"Wave": [400, 401, 402], "Signal": [1.25, 1.31, 1.4]},
            "minus-in-heading.txt": {"minus_Im": [0.4, 5.5, 18], "Im": [0.4, 5.5, 18]},
            "dates-as-x.csv": {"day": [0, 1, 4, 8]},
        }.items():
            with self.subTest(name):
                self.assertNotIn("warning", self.assertReads(f'data "{FORMS / name}"', **expected))

    def test_preambles_and_footers(self):
        settings = "".join(f"  Gain {k}:   {k},0,1\n" for k in range(40))
        tags = "".join(f"<Graph{k}>\nRange={k},5,7\nTitle=Z\n" for k in range(40))
        for form, text in {
            "settings": settings + "t,y\nEnd Comments\n" + ROWS,
            "loose numbers": "Feb. 20, 2020 15:55\n7\n0;1;2;3\n5 5 5\n\nt, y\n\n" + ROWS,
            "tagged footer": "<Segment>\nt,y\n" + ROWS + "</Segment>\n" + tags,
            "footer with a number": "t,y\n" + ROWS + "STOP,TOGGLE,1,aborted\n",
            "padding": "Name" + "\0" * 200 + "\nt,y\n" + ROWS + "\0" * 600,
            "caption": "Columns: t y\n" + ROWS.replace(",", " "),
            "spaced labels": "place t y\nNew York 1 10\nRome 2 20\nRio de Janeiro 3 35\n",
            "wide and narrow gaps": "n t   y\n0 1   10\n0 2   20\n0 3   35\n",
            "blocks": "Run A\nt,y\n1,10\n\n# later\n2,20\n\nt,y\n3,35\n",
        }.items():
            with self.subTest(form):
                self.write("d.txt", text)
                said = self.assertReads('data "d.txt"', t=[1, 2, 3], y=[10, 20, 35])
                self.assertNotIn("warning", said)

    def test_a_bad_row_begins_no_table(self):
        self.write("d.csv", "t,y\n0,1\nlost,lost\n" + ROWS)
        self.assertIn("line 3, column 2 (y): 'lost' is not a number", self.read('data "d.csv"')[1])
        self.write("d.csv", "t,y\n0,1\nlamp replaced\n" + ROWS)
        self.assertRegex(self.error('data "d.csv"'), "line 3.*put '# ' before it")

    def test_a_column_is_known_by_its_place_too(self):
        result = self.solve(f'data "{FORMS}/numbers-in-preamble.dat"; fit c1 = b*c2')
        self.assertClose(result["x"]["b"], (10.4 + 39 + 81.3 + 135.6) / 30)
        result = self.solve(f'data "{FORMS}/dates-as-x.csv"; fit level = c1 + c2*day')
        self.assertClose(result["x"]["c1"], 4)
        self.assertClose(result["x"]["c2"], 0.5)


class Steering(DataTest):
    def test_several_tables_are_listed_and_can_be_picked(self):
        data = f'data "{FORMS}/two-tables.txt"'
        self.assertRegex(self.assertReads(data, Freq=[1000, 100, 10]),
                         r"warning: .* 2 tables: 1 from line 4 \(Pt, T,.*with table 1")
        self.assertNotIn("warning", self.assertReads(data + " table 1", V=[-0.31, -0.3, -0.29]))
        self.assertNotIn("warning", self.assertReads(data + " table 2", Zreal=[80, 110, 190]))
        self.assertIn("no table 3, but only these: 1 from", self.error(data + " table 3"))

    def test_tables_of_one_width(self):
        self.write("d.csv", "t,y\n" + ROWS + "\nu,v\n5,6\n7,8\n")
        self.assertIn("2 tables", self.assertReads('data "d.csv"', y=[10, 20, 35]))
        self.assertReads('data "d.csv" table 2', v=[6, 8])

    def test_skip_keeps_the_numbers_of_lines(self):
        self.write("d.csv", "9,9\n8,8\n" + ROWS + "4,<1\n")
        said = self.assertReads('data "d.csv" skip 2 as t, y', t=[1, 2, 3, 4])
        self.assertIn("line 6, column 2", said)
        self.assertIn("only 6 lines", self.error('data "d.csv" skip 6'))

    def test_separator(self):
        for separator, clause in (":", '":"'), ("\t", "tab"), ("\t", r'"\t"'), ("  ", "space"):
            self.write("d.txt", ("t,y\n" + ROWS).replace(",", separator))
            self.assertReads(f'data "d.txt" separator {clause}', y=[10, 20, 35])
        self.write("d.txt", ROWS)
        self.assertReads('data "d.txt" separator ";"', c1=[1.1, 2.2, 3.35])

    def test_bad_clauses(self):
        self.write("d.csv", ROWS)
        for clause, cause in {"skip 1.5": "whole number", "table 0": "from 1 on",
                              'separator "ab"': "one mark", "page 2": "table or transpose"}.items():
            self.assertIn(cause, self.error(f'data "d.csv" {clause}'))

    def test_clauses_are_saved(self):
        self.write("d.txt", "junk\n0:0\n" + ROWS.replace(",", ":"))
        self.output('data "d.txt" separator ":" skip 2 as t, y; save "s.tb"')
        self.assertReads('load "s.tb"', y=[10, 20, 35])


class Dates(DataTest):
    def column(self, *cells):
        self.write("d.csv", "when,y\n" + "".join(f"{cell},1\n" for cell in cells))
        return 'data "d.csv"'

    def test_days_since_the_first_row(self):
        for cells, days in {
            ("2020-02-28", "2020/03/01", "2019-02-28"): [0, 2, -365],
            ("2024-03-01T06:00:00", "2024-03-01 18:00", "2024-03-02"): [0, 0.5, 0.75],
            ("2024-03-01T12:00:00Z", "2024-03-01T12:00:00-06:00"): [0, 0.25],
            ("06:00", "12:00:00", "06:00:00.864"): [0, 0.25, 1e-5],
        }.items():
            self.assertIn("when is read as days since its first row, " + cells[0],
                          self.assertReads(self.column(*cells), when=days))

    def test_doubtful_dates_are_refused(self):
        for cells, cause in {("2023-02-28", "2023-02-29"): "line 3, column 1 (when): '2023-02-29'",
                             ("2024-03-01", "17"): "'17' is no date",
                             ("01/02/2024", "02/02/2024"): "with its year first"}.items():
            self.assertIn(cause, self.error(self.column(*cells) + "; fit y = a*when; solve"))

    def test_times_that_pass_midnight_get_a_warning(self):
        self.assertIn("midnight", self.read(self.column("23:50", "00:10"))[1])
