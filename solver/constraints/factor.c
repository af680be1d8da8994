/* The choice between LAPACK, which pivots, and CHOLMOD, which keeps zeros. */
#include "solver/constraints/factor.h"

/* Up to this order a dense factorisation takes about a millisecond. */
enum { ALWAYS_DENSE_ORDER = 400 };
/* Up to this one it takes about a second, which is as long as Ctrl-C may wait. */
enum { LARGEST_DENSE_ORDER = 4000 };
/* LAPACK does this many operations in the time that sparse code needs for one. */
static const double dense_speed = 10;
/* Factors with more entries than this take gigabytes. */
static const double most_entries = 2e8;
/* With more operations than this, a factorisation takes minutes, and a solve needs dozens. */
static const double most_operations = 1e11;

struct Factor {
    Arena arena;
    Interrupt interrupt;
    DenseLdl *dense; /* one of these is NULL */
    SparseLdl *sparse;
};

Factor *factor_new(const Entries *matrix, int variables, Interrupt interrupt) {
    Arena arena = {0};
    Factor *f = arena_alloc(&arena, 1, sizeof *f);
    *f = (Factor){.arena = arena, .interrupt = interrupt};
    f->dense = dense_ldl_new(&f->arena, matrix, variables);
    double order = dense_ldl_least_order(f->dense);
    bool may_be_dense = order <= LARGEST_DENSE_ORDER;
    bool is_full = matrix->count * dense_speed >= (double)matrix->order * matrix->order / 2;
    if (matrix->order <= ALWAYS_DENSE_ORDER || (may_be_dense && is_full))
        return f;
    FactorSize size;
    SparseLdl *sparse = sparse_ldl_new(&f->arena, matrix, variables, &size);
    if (may_be_dense && order * order * order / 3 < dense_speed * size.operations)
        return f;
    if (!(size.entries <= most_entries && size.operations <= most_operations)) {
        factor_free(f);
        return NULL;
    }
    f->dense = NULL;
    f->sparse = sparse;
    return f;
}

void factor_free(Factor *f) {
    if (!f)
        return;
    Arena arena = f->arena;
    arena_clear(&arena);
}

bool factor_is_dense(const Factor *f) {
    return f->dense != NULL;
}

int factor_compute(Factor *f, const Entries *matrix) {
    if (!vector_finite(matrix->count, matrix->value))
        return matrix->order;
    return f->dense ? dense_ldl_compute(f->dense, matrix)
                    : sparse_ldl_compute(f->sparse, matrix, f->interrupt);
}

void factor_solve(Factor *f, double *x) {
    if (f->dense)
        dense_ldl_solve(f->dense, x);
    else
        sparse_ldl_solve(f->sparse, x);
}
