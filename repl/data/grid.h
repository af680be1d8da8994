/* Cells that come in any order, to be written as lines of text; private to repl/data/. */
#ifndef REPL_DATA_GRID_H
#define REPL_DATA_GRID_H

#include "expr/syntax/syntax.h"
#include "repl/data/cells.h"

typedef struct CellGrid CellGrid;

CellGrid *grid_new(void);
void grid_free(CellGrid *grid);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CellGrid, grid_free)
/* Both count from 0. The text is copied. */
void grid_set(CellGrid *grid, int row, int column, Cell cell);
/* A line for each row, with tabs between the cells. Columns that are empty throughout are left out.
   NULL if that passes a limit; `file` is for the message. */
GString *grid_as_text(CellGrid *grid, const char *file, Fault *fault);

#endif
