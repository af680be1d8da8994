#include "expr/evaluate/sparse_rows.h"

#include "expr/syntax/syntax.h"
#include "solver/algebra/algebra.h"

/* Multiplications allowed for one Hessian: some seconds. */
static const double most_work = 20.0 * MAX_HESSIAN_ENTRIES;

SparseRows sparse_rows_new(int most_rows) {
    return (SparseRows){.start = g_new0(int, most_rows + 1),
                        .column = g_new(int, 1),
                        .consecutive = g_new0(bool, most_rows + 1),
                        .capacity = 1};
}

void sparse_rows_allocate(SparseRows *rows) {
    rows->value = g_new(double, entry_count(rows) + 1);
}

void sparse_rows_clear(SparseRows *rows) {
    g_free(rows->start);
    g_free(rows->column);
    g_free(rows->consecutive);
    g_free(rows->value);
}

RowSum row_sum_new(int columns) {
    return (RowSum){.present = g_new0(bool, columns + 1), .sum = g_new0(double, columns + 1)};
}

void row_sum_clear(RowSum *sum) {
    g_free(sum->present);
    g_free(sum->sum);
}

bool row_sum_too_large(const RowSum *sum) {
    return sum->work > most_work;
}

void row_begin(RowSum *sum, SparseRows *to, int row) {
    sum->to = to;
    sum->row = row;
    sum->is_new = row == to->count;
    sum->end = to->start[row];
    sum->run = sum->run_end = 0;
}

void row_include(RowSum *sum, int column) {
    SparseRows *to = sum->to;
    if (sum->end == to->capacity) {
        to->capacity = MAX(2 * to->capacity, 1);
        to->column = g_renew(int, to->column, to->capacity);
    }
    sum->present[column] = true;
    to->column[sum->end++] = column;
    if (sum->end > MAX_HESSIAN_ENTRIES)
        sum->work = INFINITY;
}

static void include_row(RowSum *sum, const SparseRows *from, int source) {
    int first = from->start[source], length = row_length(from, source);
    sum->work += length;
    if (length == 0 || row_sum_too_large(sum))
        return;
    if (from->consecutive[source]) {
        int run = from->column[first];
        if (run >= sum->run && run + length <= sum->run_end)
            return;
        sum->run = run;
        sum->run_end = run + length;
    }
    for (int k = first; k < first + length; k++) /* `from` may be the matrix that grows */
        row_add(sum, from->column[k], 0);
}

static VECTORISED void add_to_run(int count, double weight, const double *restrict values,
                                  double *restrict to) {
    for (int k = 0; k < count; k++)
        to[k] += op_times(weight, values[k]);
}

void row_add_multiple(RowSum *sum, double weight, const SparseRows *from, int source) {
    enum { LONG_RUN = 8 }; /* a shorter one gains nothing from vector instructions */
    if (sum->is_new) {
        include_row(sum, from, source);
        return;
    }
    int length = row_length(from, source);
    const int *column = from->column + from->start[source];
    const double *value = from->value + from->start[source];
    if (length >= LONG_RUN && from->consecutive[source])
        add_to_run(length, weight, value, sum->sum + column[0]);
    else
        for (int k = 0; k < length; k++)
            sum->sum[column[k]] += op_times(weight, value[k]);
}

double row_take(RowSum *sum, int column) {
    double value = sum->sum[column];
    sum->sum[column] = 0;
    if (sum->is_new && sum->present[column]) {
        int *place = sum->to->column + sum->to->start[sum->row];
        while (*place != column)
            place++;
        *place = sum->to->column[--sum->end];
        sum->present[column] = false;
    }
    return value;
}

void row_discard(RowSum *sum) {
    for (int k = sum->to->start[sum->row]; k < sum->end; k++)
        sum->present[sum->to->column[k]] = false;
}

/* A row that fills most of its range is put in order, since consecutive columns need no indices. */
static void end_pattern(RowSum *sum) {
    SparseRows *to = sum->to;
    int *column = to->column + to->start[sum->row], length = new_row_length(sum);
    int low = G_MAXINT, high = 0;
    for (int k = 0; k < length; k++) {
        low = MIN(low, column[k]);
        high = MAX(high, column[k]);
    }
    if (length > 0 && high - low < 2 * length)
        for (int c = low, k = 0; c <= high; c++)
            if (sum->present[c])
                column[k++] = c;
    row_discard(sum);
    to->consecutive[sum->row] = length > 0 && high - low + 1 == length;
    to->start[++to->count] = sum->end;
}

void row_end(RowSum *sum) {
    const SparseRows *to = sum->to;
    if (sum->is_new) {
        end_pattern(sum);
        return;
    }
    for (int k = to->start[sum->row]; k < to->start[sum->row + 1]; k++) {
        to->value[k] = sum->sum[to->column[k]];
        sum->sum[to->column[k]] = 0;
    }
}
