#include "solver/algebra/cholesky.h"

#include "solver/algebra/arena.h"
#include "solver/algebra/process.h"
#include "solver/algebra/vector.h"

#include <cholmod.h>
#include <omp.h>

/* Beyond these, a factorisation takes gigabytes or minutes. */
static const double most_entries = 2e8, most_flops = 1e12;
/* From here on a factorisation takes half a second, and a better ordering is worth its time. */
static const double flops_for_dissection = 1e10;

struct Cholesky {
    Arena arena;
    cholmod_common common;
    cholmod_sparse upper; /* by columns, each ending in its diagonal entry */
    cholmod_factor *factor;
    cholmod_dense *x, *work[2];
};

/* Copies the pattern, and the values too if there is a diagonal. */
static void fill_upper(cholmod_sparse *upper, const Sparse *off, const double *diagonal) {
    int *start = upper->p, *row = upper->i;
    double *value = upper->x;
    int used = 0;
    for (int j = 0; j < (int)upper->ncol; j++) {
        for (int k = off->start[j]; k < off->start[j + 1]; k++)
            if (off->column[k] < j) {
                row[used] = off->column[k];
                value[used++] = diagonal ? off->value[k] : 0;
            }
        row[used] = j;
        value[used++] = diagonal ? diagonal[j] : 0;
        start[j + 1] = used;
    }
}

static void release_cholmod(void *cholesky) {
    Cholesky *c = cholesky;
    cholmod_free_factor(&c->factor, &c->common);
    cholmod_free_dense(&c->x, &c->common);
    cholmod_free_dense(&c->work[0], &c->common);
    cholmod_free_dense(&c->work[1], &c->common);
    cholmod_finish(&c->common);
}

Cholesky *cholesky_new(int n, const Sparse *off) {
    Arena arena = {0};
    Cholesky *c = arena_alloc_owner(&arena, sizeof *c, release_cholmod);
    cholmod_start(&c->common);
    c->common.print = 0;
    size_t entries = (size_t)off->start[n] / 2 + n;
    c->upper = (cholmod_sparse){.nrow = n,
                                .ncol = n,
                                .nzmax = entries,
                                .p = arena_ints(&arena, (size_t)n + 1),
                                .i = arena_ints(&arena, entries),
                                .x = arena_doubles(&arena, entries),
                                .stype = 1,
                                .itype = CHOLMOD_INT,
                                .xtype = CHOLMOD_REAL,
                                .dtype = CHOLMOD_DOUBLE,
                                .packed = true};
    c->arena = arena;
    fill_upper(&c->upper, off, NULL);
    c->common.final_ll = true; /* LDLᵀ would accept an indefinite matrix */
    c->common.quick_return_if_not_posdef = true;
    c->common.nmethods = 1; /* AMD alone, until a factor is wanted */
    c->common.method[0].ordering = CHOLMOD_AMD;
    for (int k = 0; k < 3; k++) /* fewer and larger supernodes halve the time on grids */
        c->common.nrelax[k] *= 2;
    c->common.zrelax[1] = 0.3;
    c->common.zrelax[2] = 0.1;
    c->factor = cholmod_analyze(&c->upper, &c->common);
    if (!c->factor || c->common.lnz > most_entries || c->common.fl > most_flops) {
        cholesky_free(c);
        return NULL;
    }
    return c;
}

void cholesky_free(Cholesky *c) {
    if (!c)
        return;
    Arena arena = c->arena;
    arena_clear(&arena);
}

/* CHOLMOD keeps the better of the two orderings, or AMD's if it was built without METIS. Its own
   nested dissection calls METIS only for separators: METIS's whole ordering takes over SIGTERM. */
static void try_dissection(Cholesky *c) {
    c->common.nmethods = 2;
    c->common.method[1].ordering = CHOLMOD_NESDIS;
    c->common.metis_memory =
        2; /* see first that there is enough memory: METIS would end the program */
    cholmod_free_factor(&c->factor, &c->common);
    c->factor = cholmod_analyze(&c->upper, &c->common);
    if (!c->factor)
        arena_exhausted();
}

bool cholesky_factorise(Cholesky *c, const Sparse *off, const double *diagonal) {
    /* METIS reseeds rand(), which is not ours to do in another program. */
    if (c->common.nmethods == 1 && c->common.fl > flops_for_dissection && process_is_ours())
        try_dissection(c);
    fill_upper(&c->upper, off, diagonal);
#ifdef _OPENMP
    /* CHOLMOD opens a parallel region for each supernode, which costs more than it gains. */
    int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
#endif
    cholmod_factorize(&c->upper, c->factor, &c->common);
#ifdef _OPENMP
    omp_set_max_active_levels(levels);
#endif
    if (c->common.status == CHOLMOD_OUT_OF_MEMORY) /* false would say that it is indefinite */
        arena_exhausted();
    return c->common.status == CHOLMOD_OK;
}

void cholesky_solve(Cholesky *c, const double *b, double *x) {
    size_t n = c->upper.nrow;
    cholmod_dense right = {n, 1, n, n, (void *)b, NULL, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    bool solved = cholmod_solve2(CHOLMOD_A, c->factor, &right, NULL, &c->x, NULL, &c->work[0],
                                 &c->work[1], &c->common);
    if (c->common.status == CHOLMOD_OUT_OF_MEMORY)
        arena_exhausted();
    vector_copy((int)n, solved ? c->x->x : b, x);
}

double cholesky_price(const Cholesky *c) {
    const double quicker = 16; /* a flop in a supernode, than one in a sparse product */
    return c->common.fl / (quicker * 4 * (double)c->upper.nzmax);
}

double cholesky_cost(const Cholesky *c) {
    const double least = 5, quicker = 4; /* a flop in a supernode, than one in a solve */
    return least + c->common.fl / (quicker * 4 * c->common.lnz);
}
