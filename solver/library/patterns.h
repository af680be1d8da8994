/* Patterns of sparse matrices: from lists of entries to compressed rows, and groups of columns. */
#ifndef SOLVER_LIBRARY_PATTERNS_H
#define SOLVER_LIBRARY_PATTERNS_H

#include "solver/algebra/algebra.h"

/* Entry k is at (row[k], column[k]). One with a negative row or column is to be left out. */
typedef struct {
    int count;
    int *row, *column;
} Entries;

/* None yet, with space for so many. */
Entries entries_new(Arena *arena, size_t capacity);

static inline void entries_add(Entries *entries, int row, int column) {
    entries->row[entries->count] = row;
    entries->column[entries->count++] = column;
}

/* Each place once, and each row in order of column. Unless it is NULL, `slot` gets the place of
   each entry among the matrix's values, or −1. */
Sparse pattern_of_entries(Arena *arena, int rows, int columns, Entries entries, int *slot);
/* The symmetric pattern that has these entries and the diagonal. Unless it is NULL, `slot` gets two
   places in `off` for each entry: its own and its mirror image's; −1 on the diagonal. */
Hessian pattern_of_hessian(Arena *arena, int n, Entries entries, int *slot);

/* Puts columns in groups such that no row has two of one group. One difference of a function then
   gives all the columns of a group (Curtis, Powell and Reid 1974). Returns the number of groups. */
int group_columns(int rows, int columns, Entries entries, int *group);

#endif
