/* Sparse matrices whose rows are sums of multiples of other rows.

   The same code makes a matrix twice over. The first time, each row is new, and only its pattern is
   found. After sparse_rows_allocate, each later time fills in the values. */
#ifndef EXPR_EVALUATE_SPARSE_ROWS_H
#define EXPR_EVALUATE_SPARSE_ROWS_H

#include <stdbool.h>

typedef struct {
    int count;
    int *start, *column; /* row i has the entries from start[i] to start[i + 1] − 1 */
    bool *consecutive;   /* of each row: its columns are c, c + 1, ... */
    double *value;       /* NULL while the pattern is being found */
    int capacity;        /* of `column` */
} SparseRows;

SparseRows sparse_rows_new(int most_rows);
void sparse_rows_allocate(SparseRows *rows);
void sparse_rows_clear(SparseRows *rows);

static inline int row_length(const SparseRows *rows, int row) {
    return rows->start[row + 1] - rows->start[row];
}

static inline int entry_count(const SparseRows *rows) {
    return rows->start[rows->count];
}

/* Adds up one row at a time. */
typedef struct {
    SparseRows *to;
    int row;
    bool is_new;      /* so its pattern is being found */
    int end;          /* of its entries so far, if so */
    int run, run_end; /* columns that it is known to have already */
    bool *present;    /* each column, in that pattern */
    double *sum;      /* of each column; all zero between rows */
    double work;      /* the multiplications that the patterns so far will take */
} RowSum;

RowSum row_sum_new(int columns);
void row_sum_clear(RowSum *sum);
/* Have the patterns passed the limits on memory or on work? They are then left incomplete. */
bool row_sum_too_large(const RowSum *sum);

void row_begin(RowSum *sum, SparseRows *to, int row);
void row_include(RowSum *sum, int column);
/* Adds weight times row `source` of `from`. A zero wins over an infinity. */
void row_add_multiple(RowSum *sum, double weight, const SparseRows *from, int source);
/* Takes one column out of the row, and returns its value. */
double row_take(RowSum *sum, int column);
void row_end(RowSum *sum);
/* In place of row_end, for a new row that is not wanted after all. */
void row_discard(RowSum *sum);

static inline void row_add(RowSum *sum, int column, double value) {
    if (!sum->is_new)
        sum->sum[column] += value;
    else if (!sum->present[column])
        row_include(sum, column);
}

static inline int new_row_length(const RowSum *sum) {
    return sum->end - sum->to->start[sum->row];
}

#endif
