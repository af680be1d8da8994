/* A small matrix goes to LAPACK, which pivots. A large one goes to CHOLMOD, which does not; its
   order of elimination keeps the constraints' tiny diagonal from ever being a pivot. */
#include "solver/constraints/factor.h"

#include <cholmod.h>
#include <lapacke.h>
#include <math.h>

/* Up to this order, a dense factorisation takes about a millisecond. */
enum { LARGEST_DENSE = 400 };
/* A constraint does not wait for a variable with more entries than this, which would make them all
   wait, and fill the factor. */
enum { MANY_ENTRIES = 40 };

struct Factor {
    Arena arena;
    int order;
    double *dense; /* NULL for a large matrix */
    int *pivots;
    cholmod_common common;
    cholmod_sparse upper;
    int *place; /* of each entry in it */
    cholmod_factor *sparse;
    cholmod_dense *x, *work[2];
};

static int later(const Entries *m, int k) {
    return m->row[k] > m->column[k] ? m->row[k] : m->column[k];
}

static void lay_out_columns(Factor *f, const Entries *m) {
    int *next = arena_ints(&f->arena, (size_t)m->order + 2), *row = arena_ints(&f->arena, m->count);
    f->place = arena_ints(&f->arena, m->count);
    for (int k = 0; k < m->count; k++)
        next[later(m, k) + 2]++;
    for (int j = 0; j < m->order; j++)
        next[j + 2] += next[j + 1];
    for (int k = 0; k < m->count; k++) {
        f->place[k] = next[later(m, k) + 1]++;
        row[f->place[k]] = m->row[k] + m->column[k] - later(m, k);
    }
    f->upper = (cholmod_sparse){.nrow = m->order,
                                .ncol = m->order,
                                .nzmax = m->count,
                                .p = next,
                                .i = row,
                                .x = arena_doubles(&f->arena, m->count),
                                .stype = 1,
                                .itype = CHOLMOD_INT,
                                .xtype = CHOLMOD_REAL,
                                .dtype = CHOLMOD_DOUBLE,
                                .packed = true};
}

/* AMD's order, but with each constraint after its variables. */
static int *elimination_order(Factor *f, const Entries *m, int variables, Arena *arena) {
    int n = m->order, *amd = arena_ints(arena, n), *turn = arena_ints(arena, n),
        *entries = arena_ints(arena, n);
    if (!cholmod_amd(&f->upper, NULL, 0, amd, &f->common))
        arena_exhausted();
    for (int k = 0; k < n; k++)
        turn[amd[k]] = k;
    for (int k = n; k < m->count; k++) {
        entries[m->row[k]]++;
        entries[m->column[k]]++;
    }
    for (int k = n; k < m->count; k++) {
        int constraint = later(m, k), variable = m->row[k] + m->column[k] - constraint;
        if (constraint >= variables && entries[variable] <= MANY_ENTRIES &&
            turn[variable] > turn[constraint])
            turn[constraint] = turn[variable];
    }
    int *next = arena_ints(arena, (size_t)n + 1);
    for (int i = 0; i < n; i++)
        next[turn[i] + 1]++;
    for (int k = 0; k < n; k++)
        next[k + 1] += next[k];
    for (int i = 0; i < n; i++) /* within a turn, the variable comes first */
        amd[next[turn[i]]++] = i;
    return amd;
}

Factor *factor_new(const Entries *m, int variables) {
    Arena arena = {0}, scratch = {0};
    Factor *f = arena_alloc(&arena, 1, sizeof *f);
    *f = (Factor){.arena = arena, .order = m->order};
    if (m->order <= LARGEST_DENSE) {
        f->dense = arena_doubles(&f->arena, (size_t)m->order * (m->order + 1));
        f->pivots = arena_ints(&f->arena, m->order);
        return f;
    }
    cholmod_start(&f->common);
    f->common.print = 0;
    f->common.supernodal = CHOLMOD_SIMPLICIAL; /* only that takes an indefinite matrix */
    f->common.nmethods = 1;
    f->common.method[0].ordering = CHOLMOD_GIVEN;
    lay_out_columns(f, m);
    f->sparse = cholmod_analyze_p(&f->upper, elimination_order(f, m, variables, &scratch), NULL, 0,
                                  &f->common);
    arena_clear(&scratch);
    if (!f->sparse)
        arena_exhausted();
    return f;
}

void factor_free(Factor *f) {
    if (!f->dense) {
        cholmod_free_factor(&f->sparse, &f->common);
        cholmod_free_dense(&f->x, &f->common);
        cholmod_free_dense(&f->work[0], &f->common);
        cholmod_free_dense(&f->work[1], &f->common);
        cholmod_finish(&f->common);
    }
    Arena arena = f->arena;
    arena_clear(&arena);
}

bool factor_is_dense(const Factor *f) {
    return f->dense != NULL;
}

/* Each 2 × 2 block of Bunch and Kaufman's D has one negative eigenvalue. */
static int compute_dense(Factor *f, const Entries *m) {
    int n = f->order, negative = 0;
    vector_zero(n * n, f->dense);
    for (int k = 0; k < m->count; k++)
        f->dense[m->row[k] * n + m->column[k]] = f->dense[m->column[k] * n + m->row[k]] =
            m->value[k];
    if (LAPACKE_dsytrf_work(LAPACK_COL_MAJOR, 'L', n, f->dense, n, f->pivots,
                            f->dense + (size_t)n * n, n) != 0)
        return n;
    for (int i = 0; i < n; i += f->pivots[i] < 0 ? 2 : 1)
        negative += f->pivots[i] < 0 || f->dense[i * n + i] < 0;
    return negative;
}

int factor_compute(Factor *f, const Entries *m) {
    if (!vector_finite(m->count, m->value))
        return f->order;
    if (f->dense)
        return compute_dense(f, m);
    for (int k = 0; k < m->count; k++)
        ((double *)f->upper.x)[f->place[k]] = m->value[k];
    cholmod_factorize(&f->upper, f->sparse, &f->common);
    if (f->common.status == CHOLMOD_OUT_OF_MEMORY)
        arena_exhausted();
    if (f->common.status != CHOLMOD_OK)
        return f->order;
    int negative = 0;
    for (int j = 0; j < f->order; j++) /* D heads the columns of L */
        negative += !(((double *)f->sparse->x)[((int *)f->sparse->p)[j]] > 0);
    return negative;
}

void factor_solve(Factor *f, double *x) {
    int n = f->order;
    if (f->dense) {
        LAPACKE_dsytrs_work(LAPACK_COL_MAJOR, 'L', n, 1, f->dense, n, f->pivots, x, n);
        return;
    }
    cholmod_dense right = {n, 1, n, n, x, NULL, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    if (!cholmod_solve2(CHOLMOD_A, f->sparse, &right, NULL, &f->x, NULL, &f->work[0], &f->work[1],
                        &f->common))
        arena_exhausted();
    vector_copy(n, f->x->x, x);
}
