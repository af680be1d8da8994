"""What a course on optimisation asks for. COURSE_TABLE may name another table of that kind."""

import os

from tables import TableTest


class Course(TableTest):
    def test_the_table_of_cases(self):
        self.check_table(os.environ.get("COURSE_TABLE", "course.tsv"))
