/* The cells of a CSV file; private to repl/text/. */
#ifndef REPL_TEXT_CSV_CELLS_H
#define REPL_TEXT_CSV_CELLS_H

#include "expr/syntax/syntax.h"

/* Each after a comma, and empty for NaN. `fast` skips the search for the fewest digits. */
void csv_append_numbers(GString *out, int count, const double *numbers, bool fast);
/* A cell of the data, from row 0 on: its number, or its text. */
void csv_append_datum(GString *out, const Definition *column, int row);

#endif
