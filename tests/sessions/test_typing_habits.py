"""Problems as people type them: each works, or its message says what to type."""

from tables import TableTest


class Tables(TableTest):
    def test_the_forms_of_the_manual(self):
        self.check_table("typed.tsv")

    def test_the_habits_of_other_languages(self):
        self.check_table("typed_habits.tsv")
