/* A sweep as a table, and as a CSV file. */
#ifndef REPL_TEXT_SWEEP_TABLE_H
#define REPL_TEXT_SWEEP_TABLE_H

#include "repl/session/session.h"

GString *view_sweep_heading(const Style *style, const Sweep *sweep, bool with_f);
GString *view_sweep_row(const Style *style, const Sweep *sweep, const SweepRow *row, bool with_f);
/* Empty, unless the table has left variables out. */
GString *view_sweep_ending(const Style *style, const Sweep *sweep);
GString *csv_of_sweep(const Sweep *sweep);

#endif
