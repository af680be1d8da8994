/* CHOLMOD's LDLᵀ does not pivot. So the order of elimination keeps the constraints' tiny diagonal
   from ever being a pivot: each comes after its variables. */
#include "solver/constraints/factor.h"

#include <cholmod.h>
#include <math.h>

/* A constraint does not wait for a variable with more entries than this, which would make them all
   wait, and fill the factor. */
enum { MANY_ENTRIES = 40 };
/* Operations between two looks for an interrupt: about a tenth of a second. */
static const double between_looks = 1e8;

typedef struct {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *x, *work[2];
} Cholmod;

struct SparseLdl {
    Cholmod *c;
    cholmod_sparse upper; /* in the order of elimination */
    int *turn;            /* of each index in that order */
    int *place;           /* of each entry in `upper` */
    int rows_between_looks;
    double *right;
};

static void release_cholmod(void *object) {
    Cholmod *c = object;
    cholmod_free_factor(&c->factor, &c->common);
    cholmod_free_dense(&c->x, &c->common);
    cholmod_free_dense(&c->work[0], &c->common);
    cholmod_free_dense(&c->work[1], &c->common);
    cholmod_finish(&c->common);
}

static int greater_int(int a, int b) {
    return a > b ? a : b;
}

static void lay_out_columns(SparseLdl *ldl, const Entries *m) {
    int *next = ldl->upper.p, *row = ldl->upper.i;
    for (int j = 0; j < m->order + 2; j++)
        next[j] = 0;
    for (int k = 0; k < m->count; k++)
        next[greater_int(ldl->turn[m->row[k]], ldl->turn[m->column[k]]) + 2]++;
    for (int j = 0; j < m->order; j++)
        next[j + 2] += next[j + 1];
    for (int k = 0; k < m->count; k++) {
        int a = ldl->turn[m->row[k]], b = ldl->turn[m->column[k]];
        ldl->place[k] = next[greater_int(a, b) + 1]++;
        row[ldl->place[k]] = a + b - greater_int(a, b);
    }
}

/* AMD's order, but with each constraint after its variables. */
static void choose_order(SparseLdl *ldl, const Entries *m, int variables) {
    Arena arena = {0};
    int n = m->order, *amd = arena_ints(&arena, n), *entries = arena_ints(&arena, n),
        *next = arena_ints(&arena, (size_t)n + 1), *turn = ldl->turn;
    if (!cholmod_amd(&ldl->upper, NULL, 0, amd, &ldl->c->common))
        arena_exhausted();
    for (int k = 0; k < n; k++)
        turn[amd[k]] = k;
    for (int k = n; k < m->count; k++) {
        entries[m->row[k]]++;
        entries[m->column[k]]++;
    }
    for (int k = n; k < m->count; k++) {
        int constraint = greater_int(m->row[k], m->column[k]);
        int variable = m->row[k] + m->column[k] - constraint;
        if (constraint >= variables && entries[variable] <= MANY_ENTRIES)
            turn[constraint] = greater_int(turn[constraint], turn[variable]);
    }
    for (int i = 0; i < n; i++)
        next[turn[i] + 1]++;
    for (int k = 0; k < n; k++)
        next[k + 1] += next[k];
    for (int i = 0; i < n; i++) /* within a turn, the variable comes first */
        turn[i] = next[turn[i]]++;
    arena_clear(&arena);
}

SparseLdl *sparse_ldl_new(Arena *arena, const Entries *m, int variables, FactorSize *size) {
    Cholmod *c = arena_alloc_owner(arena, sizeof *c, release_cholmod);
    cholmod_start(&c->common);
    c->common.print = 0;
    c->common.supernodal = CHOLMOD_SIMPLICIAL; /* only that takes an indefinite matrix */
    c->common.nmethods = 1;
    c->common.method[0].ordering = CHOLMOD_NATURAL;
    c->common.postorder = false;
    c->common.grow2 = 0; /* the pattern will not change */
    SparseLdl *ldl = arena_alloc(arena, 1, sizeof *ldl);
    *ldl = (SparseLdl){.c = c,
                       .upper = {.nrow = m->order,
                                 .ncol = m->order,
                                 .nzmax = m->count,
                                 .p = arena_ints(arena, (size_t)m->order + 2),
                                 .i = arena_ints(arena, m->count),
                                 .x = arena_doubles(arena, m->count),
                                 .stype = 1,
                                 .itype = CHOLMOD_INT,
                                 .xtype = CHOLMOD_REAL,
                                 .dtype = CHOLMOD_DOUBLE,
                                 .packed = true},
                       .turn = arena_ints(arena, m->order),
                       .place = arena_ints(arena, m->count),
                       .right = arena_doubles(arena, m->order)};
    for (int i = 0; i < m->order; i++)
        ldl->turn[i] = i;
    lay_out_columns(ldl, m);
    choose_order(ldl, m, variables);
    lay_out_columns(ldl, m);
    c->factor = cholmod_analyze(&ldl->upper, &c->common);
    if (c->common.status == CHOLMOD_OUT_OF_MEMORY)
        arena_exhausted();
    *size =
        c->factor ? (FactorSize){c->common.lnz, c->common.fl} : (FactorSize){INFINITY, INFINITY};
    /* No row costs more than two operations for each entry of the factor. */
    double rows = size->operations < between_looks ? m->order : between_looks / (2 * size->entries);
    ldl->rows_between_looks = (int)fmax(1, rows);
    return ldl;
}

int sparse_ldl_compute(SparseLdl *ldl, const Entries *m, Interrupt interrupt) {
    Cholmod *c = ldl->c;
    double no_shift[2] = {0, 0};
    for (int k = 0; k < m->count; k++)
        ((double *)ldl->upper.x)[ldl->place[k]] = m->value[k];
    for (int first = 0; first < m->order; first += ldl->rows_between_looks) {
        int end = (int)fmin(m->order, (double)first + ldl->rows_between_looks);
        cholmod_rowfac(&ldl->upper, NULL, no_shift, first, end, c->factor, &c->common);
        if (c->common.status == CHOLMOD_OUT_OF_MEMORY)
            arena_exhausted();
        if (c->common.status != CHOLMOD_OK || interrupt_asked(interrupt))
            return m->order;
    }
    int negative = 0;
    for (int j = 0; j < m->order; j++) /* D heads the columns of L */
        negative += !(((double *)c->factor->x)[((int *)c->factor->p)[j]] > 0);
    return negative;
}

void sparse_ldl_solve(SparseLdl *ldl, double *x) {
    Cholmod *c = ldl->c;
    int n = (int)ldl->upper.nrow;
    for (int i = 0; i < n; i++)
        ldl->right[ldl->turn[i]] = x[i];
    cholmod_dense right = {n, 1, n, n, ldl->right, NULL, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    if (!cholmod_solve2(CHOLMOD_LDLt, c->factor, &right, NULL, &c->x, NULL, &c->work[0],
                        &c->work[1], &c->common))
        arena_exhausted();
    for (int i = 0; i < n; i++)
        x[i] = ((double *)c->x->x)[ldl->turn[i]];
}
