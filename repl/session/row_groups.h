/* Rows that belong together, because some columns have the same values in them. */
#ifndef REPL_SESSION_ROW_GROUPS_H
#define REPL_SESSION_ROW_GROUPS_H

#include "expr/syntax/syntax.h"

/* Labels name its groups. Dates have labels too, but count as numbers. */
static inline bool column_is_text(const Definition *column) {
    return column->labels && column->problem;
}

bool column_has_value(const Definition *column, int row);
/* The cell as it stands in the file, or its number; to be freed. */
char *column_label(const Definition *column, int row);
/* For each group, in order of first appearance, a GArray of its rows, from 0. `columns` has
   definitions. It leaves out the rows that lack a value in one, or are not `usable`; that may be
   NULL. */
GPtrArray *group_rows(const GPtrArray *columns, int rows, const bool *usable);

#endif
