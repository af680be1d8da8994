/* A Hessian is [I; G]ᵀ A [I; G]; see objective.h. A penalised row is one more row of G, with its
   weight on the diagonal of A. So the product aᵢaᵢᵀ, which may be dense, is never formed. */
#include "solver/constraints/merit.h"

/* The sparse part A, with empty rows for further variables before its sums, and after them. */
static Sparse widened(Arena *arena, const Hessian *h, int n, int order) {
    int added = n - h->n;
    int *start = arena_ints(arena, (size_t)order + 1),
        *column = arena_ints(arena, h->off.start[h->off.rows]);
    for (int i = 0, from = 0; i < order; i++) {
        from += i < h->n || (i >= n && from < h->off.rows);
        start[i + 1] = h->off.start[from];
    }
    for (int k = 0; k < start[order]; k++)
        column[k] = h->off.column[k] + (h->off.column[k] < h->n ? 0 : added);
    return (Sparse){order, start, column, NULL};
}

Hessian penalty_pattern(Arena *arena, const Hessian *h, int n, const Sparse *rows,
                        const bool *left_out) {
    int sums = h->sums.rows, used = h->sums.start[sums];
    int *start = arena_ints(arena, (size_t)sums + rows->rows + 1),
        *column = arena_ints(arena, (size_t)used + rows->start[rows->rows]);
    for (int j = 0; j <= sums; j++)
        start[j] = h->sums.start[j];
    for (int k = 0; k < used; k++)
        column[k] = h->sums.column[k];
    for (int i = 0; i < rows->rows; i++) {
        if (left_out && left_out[i])
            continue;
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
            column[used++] = rows->column[k];
        start[++sums] = used;
    }
    return (Hessian){
        .n = n, .off = widened(arena, h, n, n + sums), .sums = {sums, start, column, NULL}};
}

void penalty_hessian(const Hessian *h, const Sparse *rows, const bool *left_out,
                     const double *softness, Hessian *out) {
    int sums = h->sums.rows;
    vector_copy(h->n, h->diagonal, out->diagonal);
    vector_copy(sums, h->diagonal + h->n, out->diagonal + out->n);
    vector_copy(h->off.start[h->off.rows], h->off.value, out->off.value);
    vector_copy(h->sums.start[sums], h->sums.value, out->sums.value);
    for (int i = 0; i < rows->rows; i++) {
        if (left_out && left_out[i])
            continue;
        double *row = out->sums.value + out->sums.start[sums];
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
            *row++ = softness[i] < INFINITY ? rows->value[k] : 0;
        out->diagonal[out->n + sums++] = 1 / softness[i];
    }
}
