"""Workbooks, several files, standard input, and tables that must be turned or stacked."""

import zipfile

from test_data import ROWS, DataTest

NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STYLES = f"""<styleSheet {NAMESPACE}><numFmts>
<numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm"/>
<numFmt numFmtId="165" formatCode="[h]:mm:ss"/>
<numFmt numFmtId="166" formatCode="[Red]0.00&quot; days&quot;"/></numFmts>
<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/>
<xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs></styleSheet>"""


class Raw(str):
    """The attributes and the content of a cell, as XML."""


class WorkbookTest(DataTest):
    def workbook(self, sheets, corner=(0, 0), properties="", strings=()):
        """Writes book.xlsx as Excel does: with shared strings, and no element for an empty cell."""
        strings = list(strings)

        def cell(row, column, value):
            if not isinstance(value, str):
                value = f"><v>{value}</v>"
            elif not isinstance(value, Raw):
                strings.append(f"<t>{value}</t>")
                value = f' t="s"><v>{len(strings) - 1}</v>'
            return f'<c r="{chr(65 + column)}{row + 1}"{value}</c>'

        with zipfile.ZipFile(self.folder / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
            for k, rows in enumerate(sheets.values()):
                body = "".join(f'<row r="{i + 1}">' + "".join(
                    cell(i, j, value) for j, value in enumerate(row, corner[1])
                    if value is not None) + "</row>" for i, row in enumerate(rows, corner[0]))
                book.writestr(f"xl/worksheets/s{k}.xml", '\ufeff<?xml version="1.0"?>\n'
                              f"<worksheet {NAMESPACE}><sheetData>{body}</sheetData></worksheet>")
            parts = [(f"worksheets/s{k}.xml", "worksheet") for k in range(len(sheets))]
            parts += [("/xl/strings.xml", "sharedStrings"), ("styles.xml", "styles")]
            book.writestr("xl/_rels/workbook.xml.rels", "<Relationships>" + "".join(
                f'<Relationship Id="r{k}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
                for k, (target, kind) in enumerate(parts)) + "</Relationships>")
            book.writestr("xl/workbook.xml", f'<x:workbook xmlns:r="{RELATIONS}">{properties}'
                          + "".join(f'<x:sheet name="{name}" r:id="r{k}"/>'
                                    for k, name in enumerate(sheets)) + "</x:workbook>")
            book.writestr("xl/strings.xml",
                          "<sst>" + "".join(f"<si>{text}</si>" for text in strings) + "</sst>")
            book.writestr("xl/styles.xml", STYLES)


class Workbooks(WorkbookTest):
    TABLE = [["t (s)", "y"], [1, 10], [2, 1.234], [3, "1E-3"]]

    def test_a_table_among_titles_and_totals(self):
        self.workbook({"Notes": [["Monday"]], "Run &amp; rest": [
            ["Decay"], [], *self.TABLE, ["Total", Raw("><f>SUM(B1:B3)</f><v>11.235</v>")]]},
            corner=(2, 3))
        said = self.assertReads('data "book.xlsx"', t=[1, 2, 3], y=[10, 1.234, 0.001])
        self.assertIn('sheet "Run & rest"', said)
        self.assertIn("header on line 5", said)
        self.assertNotIn("warning", said)

    def test_the_largest_table_is_read_unless_a_sheet_is_named(self):
        self.workbook({"Small": self.TABLE[:3], "Large": self.TABLE})
        self.assertIn('sheets "Small", "Large"', self.assertReads('data "book.xlsx"', t=[1, 2, 3]))
        self.assertNotIn("warning", self.assertReads('data "book.xlsx" sheet "small"', t=[1, 2]))
        self.assertIn('but only "Small", "Large"', self.error('data "book.xlsx" sheet "Other"'))

    def test_a_large_sheet_that_cannot_be_read_is_not_passed_over(self):
        self.workbook({"Small": self.TABLE[:3],
                       "Large": [["t", "y"], *[[k, k] for k in range(30)], [1, 2, 3], [4, 5]]})
        done = self.trustbox("-e", 'data "book.xlsx"', status=None)
        self.assertIn('sheet "Large"', done.stdout + done.stderr)

    def test_every_kind_of_cell(self):
        self.workbook({"A": [
            [Raw(' t="s"><v>0</v>'), Raw(' t="inlineStr"><is><t>y</t></is>'), "#", "ok"],
            [1, Raw(' t="e"><v>#NAME?</v>'), 'a "b"', Raw(' t="b"><v>1</v>')],
            [2, Raw(' t="str"><f>A1</f><v>2.5</v>'), "c\nd", Raw(' t="b"><v>0</v>')],
            [3, Raw("><f>A1</f>"), "# e", Raw(' t="b"><v>1</v>')],
            [4, Raw(' s="4"><v>7</v>'), None, 0]]},
            strings=["<r><t>Ti</t></r><r><t>me</t></r><rPh><t>taimu</t></rPh>"])
        said = self.assertReads('data "book.xlsx"; y[2] + y[4]', Time=[1, 2, 3, 4], ok=[1, 0, 1, 0])
        for words in ("y (2 missing)", "'#NAME?' on line 2", "1 formula has no stored", " 9.5 "):
            self.assertIn(words, said)

    def test_dates_and_times_become_days(self):
        for properties, first in ("", "2024-03-01"), ('<workbookPr date1904="1"/>', "2028-03-02"):
            self.workbook({"A": [["day", "moment", "elapsed", "y"], *[
                [Raw(f' s="1"><v>{45352 + k}</v>'), Raw(f' s="2"><v>{45352.5 + k / 4}</v>'),
                 Raw(f' s="3"><v>{k * 0.75}</v>'), k] for k in range(4)]]}, properties=properties)
            self.assertIn(f"day is read as days since its first row, {first}", self.assertReads(
                'data "book.xlsx"', day=[0, 1, 2, 3], moment=[0, 0.25, 0.5, 0.75],
                elapsed=[0, 0.75, 1.5, 2.25]))

    def test_a_damaged_workbook_is_refused(self):
        self.workbook({"A": self.TABLE})
        whole = (self.folder / "book.xlsx").read_bytes()
        self.write("short.xlsx", whole[:len(whole) // 2])
        self.assertIn("damaged", self.error('data "short.xlsx"'))
        self.write("flipped.xlsx", whole[:80] + bytes([whole[80] ^ 255]) + whole[81:])
        self.assertIn("damaged", self.error('data "flipped.xlsx"'))
        self.workbook({"A": [[Raw("><v>1</w>")]]})
        self.assertIn("not well-formed", self.error('data "book.xlsx"'))
        with zipfile.ZipFile(self.folder / "sheet.ods", "w") as other:
            other.writestr("content.xml", "<a/>")
        self.assertIn("no .xlsx workbook", self.error('data "sheet.ods"'))
        self.write("d.csv", ROWS)
        self.assertIn("has no sheets", self.error('data "d.csv" sheet "A"'))

    def test_the_unpacked_size_is_limited(self):
        with zipfile.ZipFile(self.folder / "b.xlsx", "w", zipfile.ZIP_DEFLATED, 1, 1) as book:
            book.writestr("xl/workbook.xml", "<workbook/>")
            with book.open("xl/_rels/workbook.xml.rels", "w") as member:
                for _ in range(513):
                    member.write(b" " * 2**20)
        self.assertIn("limit of 512 MiB", self.error('data "b.xlsx"'))


class SeveralFiles(DataTest):
    def setUp(self):
        super().setUp()
        self.write("run2.csv", "y;t\n35;3\n")
        self.write("run1.csv", "t,y\n1,10\n2,20\n")

    def test_a_list_and_a_pattern(self):
        for files in '"run1.csv", "run2.csv"', '"run*.csv"', '"r?n1.csv", "run*"':
            said = self.assertReads(f"data {files}", t=[1, 2, 3], y=[10, 20, 35])
            self.assertIn("from 2 files: t, y, file (text)", said)
        self.assertReads('data "run2.csv", "run1.csv"', t=[3, 1, 2])
        self.assertEqual("35", self.output(
            'data "run*.csv"; sum(i = 1..rows if file[i] == "run2.csv", y[i])').split()[-1])
        self.assertIn("no file matches", self.error('data "walk*.csv"'))

    def test_files_of_one_name_keep_their_folders(self):
        for day in "mon", "tue[1]":
            (self.folder / day).mkdir()
            self.write(f"{day}/run.csv", "t,y\n1,10\n")
        self.assertEqual("1", self.output(
            'data "*/run.csv"; sum(i = 1..rows if file[i] == "mon/run.csv", 1)').split()[-1])
        self.assertReads('data "tue[1]/*.csv"', y=[10])

    def test_a_bad_file_is_reported_and_the_others_are_read(self):
        self.write("run3.csv", "no numbers here\n")
        self.write("run4.csv", "t,y\n4,<0.1\n5,7\n")
        self.write("run5.csv", "t (min),z\n6,1\n")
        said = self.assertReads('data "run*.csv"', t=[1, 2, 3, 4, 5, 6])
        for words in ("run3.csv has no rows of numbers; this file is left out", "y (3 missing)",
                      "run4.csv, line 2, column 2", "run5.csv has no column y",
                      "t has other headings in run1.csv and in run5.csv"):
            self.assertIn(words, said)
        self.assertIn("cannot read a.csv", self.error('data "a.csv", "b.csv"'))

    def test_dates_count_from_the_first_file(self):
        self.write("a.txt", "day,y\n2024-03-01,1\n2024-03-02,1\n")
        self.write("b.txt", "day,y\n2024-03-11,1\n")
        self.assertReads('data "*.txt"', day=[0, 1, 10])

    def test_a_saved_session_keeps_the_pattern_and_no_file_is_overwritten(self):
        self.output('data "run*.csv" decimal point; save "s.tb"')
        self.assertIn('data "run*.csv" decimal point\n', (self.folder / "s.tb").read_text())
        self.assertIn("holds this problem's data", self.error('data "run*.csv"; save "run2.csv"'))

    def test_standard_input(self):
        done = self.trustbox("-e", 'data "-"; sum(y)', stdin="t,y\n" + ROWS)
        self.assertRegex(done.stdout, r"from standard input: t, y.\n65\n")
        self.assertIn("not free for data", self.trustbox(stdin='data "-"\n', status=2).stderr)


class Shapes(DataTest):
    MATRIX = ",400,410,420\n0,1,2,3\n5,4,5,6\n"

    def test_the_axis_of_a_matrix_is_no_row(self):
        for text in self.MATRIX, self.MATRIX.replace(",", " "), "NaN" + self.MATRIX:
            self.write("m.txt", text)
            self.assertIn("axis of a matrix", self.assertReads('data "m.txt"', c410=[2, 5]))
        self.write("m.txt", self.MATRIX)
        self.assertReads('data "m.txt" header 0', c3=[410, 2, 5])
        self.write("m.txt", "0" + self.MATRIX)
        self.assertReads('data "m.txt" header 1', c410=[2, 5])
        self.write("m.txt", ",7,3,5\n0,1,2,3\n5,4,5,6\n")
        self.assertIn("with header 1", self.assertReads('data "m.txt"', c3=[3, 2, 5]))

    def test_stack(self):
        self.write("m.txt", self.MATRIX)
        self.assertReads('data "m.txt" stack as t, y, w', t=[0, 5] * 3, y=[1, 4, 2, 5, 3, 6],
                         w=[400, 400, 410, 410, 420, 420])
        self.write("plate.csv", "t,A1,A2\n0,1,2\n1,3,4\n")
        self.assertIn("t, value, series (text)", self.output('data "plate.csv" stack'))

    def test_transpose(self):
        self.write("d.csv", "Plate 7\nt;1;2;3;4;5\ny;10;20,5;35;1;1\nz;1\nThe end\n")
        said = self.assertReads('data "d.csv" transpose', t=[1, 2, 3, 4, 5], y=[10, 20.5, 35, 1, 1])
        self.assertIn("z (4 missing)", said)
        self.assertIn("skipped 2 short lines", said)

    def test_lines_that_describe_the_columns(self):
        rows = "a,1,10,0\nb,2,20,0\nc,3,35,0\n"
        for header in ("Logger,7,1,2,3,4\nid,t,y,z\nTS,RN,degC,ppm\n,,Avg,Avg\n",
                       "id,t,y,z\n,s,mV,mV\n,Smp,Avg,Avg\n",
                       "Site,North,Operator,Date\nid,t,y,z\n"):
            self.write("d.csv", header + rows)
            self.assertReads('data "d.csv"', t=[1, 2, 3], y=[10, 20, 35])
        self.write("d.csv", "Title\nid,t,y,z\nname,when,what,zero\n" + rows)
        self.assertReads('data "d.csv" header 2', t=[1, 2, 3])
        self.assertIn("no name for each of the 4 columns", self.error('data "d.csv" header 1'))
        self.assertIn("header 20 leaves nothing", self.error('data "d.csv" header 20'))

    def test_hours_past_24(self):
        self.write("d.csv", "t,y\n0:30:00,1\n12:30:00,2\n24:30:00,3\n120:30:00.0,4\n")
        self.assertReads('data "d.csv"', t=[0, 0.5, 1, 5])

    def test_a_unit_in_the_cells(self):
        self.write("d.txt", "0\t1\t5%\n600s\t2\t7.5%\n1.2e3 s\t3\t1%\n")
        self.assertIn("c1 without its unit, s",
                      self.assertReads('data "d.txt"', c1=[0, 600, 1200], c3=[5, 7.5, 1]))
        self.write("d.txt", "1s,1\n2s,2\n1min,3\n")
        self.assertIn("is not a number", self.error('data "d.txt"; sum(c1)'))

    def test_a_title_begins_a_new_table(self):
        self.write("d.txt", "====\n Up\n====\nt\ty\n1\t2\n2\t3\n====\n Down\n====\nt\ty\n"
                   + ROWS.replace(",", "\t"))
        self.assertReads('data "d.txt" table 1', y=[2, 3])
        self.assertIn("has 2 tables", self.assertReads('data "d.txt"', y=[10, 20, 35]))

    def test_error_values_count_as_missing_in_any_column(self):
        for error in "#N/A", "#NAME?", "#DIV/0!", "#NULL!", "#SPILL!", "#WERT!", "Err:502":
            with self.subTest(error):
                self.write("d.csv", f"t,y,k\n{error},1,1\n2,{error},2\n3,3,3\n")
                said = self.assertReads('data "d.csv"', k=[1, 2, 3])
                self.assertIn("t (1 missing), y (1 missing)", said)
                self.assertEqual(error != "#N/A", f"'{error}' on line 2" in said)
