/* Bunch and Kaufman's factorisation, by LAPACK. In a large matrix, the variables that have no entry
   with another variable are eliminated first, as linear programming codes do:

       ⎡D  Aᵀ⎤
       ⎣A  K ⎦  leaves the Schur complement K − A D⁻¹Aᵀ. */
#include "solver/constraints/factor.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

/* A smaller matrix is left whole, since pivoting is more accurate and costs next to nothing. */
enum { LEAST_TO_REDUCE = 200 };
/* The entries are at most 1, so a pivot of this size costs at most four digits. */
static const double least_pivot = 1e-4;
/* A variable in more than this fraction of the rows is eliminated by BLAS, a batch at a time. */
static const double dense_column = 0.15;
enum { BATCH = 128 };

struct DenseLdl {
    Arena *arena;
    int order, variables;
    bool *separable;      /* it has entries only with the constraints */
    int *start, *entries; /* those, for each such variable */
    int *row;
    double *value; /* of each of them, as last factorised */
    int *place;    /* of each index in the complement; -1 if it is eliminated */
    int kept, capacity;
    double *diagonal, *complement, *batch, *work;
    int *pivots;
};

static int earlier(const Entries *m, int k) {
    return m->row[k] < m->column[k] ? m->row[k] : m->column[k];
}

static int later(const Entries *m, int k) {
    return m->row[k] + m->column[k] - earlier(m, k);
}

DenseLdl *dense_ldl_new(Arena *arena, const Entries *m, int variables) {
    DenseLdl *ldl = arena_alloc(arena, 1, sizeof *ldl);
    *ldl = (DenseLdl){.arena = arena,
                      .order = m->order,
                      .variables = variables,
                      .separable = arena_alloc(arena, m->order, sizeof(bool))};
    for (int j = 0; j < variables; j++)
        ldl->separable[j] = m->order >= LEAST_TO_REDUCE;
    for (int k = m->order; k < m->count; k++)
        if (later(m, k) < variables)
            ldl->separable[m->row[k]] = ldl->separable[m->column[k]] = false;
    return ldl;
}

int dense_ldl_least_order(const DenseLdl *ldl) {
    int order = ldl->order;
    for (int j = 0; j < ldl->variables; j++)
        order -= ldl->separable[j];
    return order;
}

static void list_columns(DenseLdl *ldl, const Entries *m) {
    int *next = arena_ints(ldl->arena, (size_t)m->order + 2);
    ldl->entries = arena_ints(ldl->arena, m->count);
    for (int k = m->order; k < m->count; k++)
        next[earlier(m, k) + 2]++;
    for (int j = 0; j < m->order; j++)
        next[j + 2] += next[j + 1];
    for (int k = m->order; k < m->count; k++)
        ldl->entries[next[earlier(m, k) + 1]++] = k;
    ldl->start = next;
    ldl->row = arena_ints(ldl->arena, m->count);
    ldl->value = arena_doubles(ldl->arena, m->count);
    for (int a = 0; a < m->count - m->order; a++)
        ldl->row[a] = later(m, ldl->entries[a]);
    ldl->place = arena_ints(ldl->arena, m->order);
    ldl->pivots = arena_ints(ldl->arena, m->order);
    ldl->diagonal = arena_doubles(ldl->arena, m->order);
    ldl->work = arena_doubles(ldl->arena, (size_t)m->order * BATCH / 2);
}

/* A variable in one row adds only to that row's diagonal, so any positive pivot is safe. Others
   with small pivots are kept, unless that would make the complement several times as large. */
static void choose_kept(DenseLdl *ldl, const Entries *m) {
    int spare = dense_ldl_least_order(ldl) + LEAST_TO_REDUCE;
    ldl->kept = 0;
    for (int j = 0; j < m->order; j++) {
        bool is_single = ldl->start[j + 1] - ldl->start[j] <= 1;
        bool goes = ldl->separable[j] && m->value[j] > 0 &&
                    (is_single || m->value[j] >= least_pivot || spare-- <= 0);
        ldl->place[j] = goes ? -1 : ldl->kept++;
    }
    if (ldl->kept > ldl->capacity) {
        ldl->capacity = (int)fmin(m->order, 2.0 * ldl->kept);
        ldl->complement = arena_doubles(ldl->arena, (size_t)ldl->capacity * ldl->capacity);
        ldl->batch = arena_doubles(ldl->arena, (size_t)ldl->capacity * BATCH);
    }
}

/* The lower triangle, by columns. */
static double *entry_at(const DenseLdl *ldl, int a, int b) {
    return ldl->complement + (a > b ? (size_t)b * ldl->kept + a : (size_t)a * ldl->kept + b);
}

static void subtract_sparse(DenseLdl *ldl, int j) {
    for (int a = ldl->start[j]; a < ldl->start[j + 1]; a++) {
        double factor = ldl->value[a] / ldl->diagonal[j];
        for (int b = ldl->start[j]; factor != 0 && b <= a; b++)
            *entry_at(ldl, ldl->place[ldl->row[a]], ldl->place[ldl->row[b]]) -=
                factor * ldl->value[b];
    }
}

/* The constraints come last in the complement, and only their block changes. */
static void subtract_eliminated(DenseLdl *ldl, const Entries *m) {
    int rows = m->order - ldl->variables, first = ldl->kept - rows, batched = 0;
    for (int j = 0; j <= ldl->variables; j++) {
        if (batched == BATCH || (j == ldl->variables && batched > 0)) {
            cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rows, batched, -1, ldl->batch,
                        rows, 1, entry_at(ldl, first, first), ldl->kept);
            batched = 0;
        }
        if (j == ldl->variables || ldl->place[j] >= 0)
            continue;
        if (ldl->start[j + 1] - ldl->start[j] <= dense_column * rows) {
            subtract_sparse(ldl, j);
            continue;
        }
        double *column = ldl->batch + (size_t)batched * rows, scale = 1 / sqrt(m->value[j]);
        bool any = false; /* a variable that is held has none */
        vector_zero(rows, column);
        for (int a = ldl->start[j]; a < ldl->start[j + 1]; a++) {
            column[ldl->row[a] - ldl->variables] = scale * ldl->value[a];
            any |= ldl->value[a] != 0;
        }
        batched += any;
    }
}

int dense_ldl_compute(DenseLdl *ldl, const Entries *m) {
    if (!ldl->start)
        list_columns(ldl, m);
    choose_kept(ldl, m);
    int n = ldl->kept, negative = 0;
    vector_copy(m->order, m->value, ldl->diagonal);
    vector_zero(n * n, ldl->complement);
    for (int a = 0; a < m->count - m->order; a++)
        ldl->value[a] = m->value[ldl->entries[a]];
    for (int j = 0; j < m->order; j++) {
        if (ldl->place[j] < 0)
            continue;
        *entry_at(ldl, ldl->place[j], ldl->place[j]) = m->value[j];
        for (int a = ldl->start[j]; a < ldl->start[j + 1]; a++)
            *entry_at(ldl, ldl->place[j], ldl->place[ldl->row[a]]) = ldl->value[a];
    }
    subtract_eliminated(ldl, m);
    if (n > 0 && LAPACKE_dsytrf_work(LAPACK_COL_MAJOR, 'L', n, ldl->complement, n, ldl->pivots,
                                     ldl->work, m->order * BATCH / 2) != 0)
        return m->order;
    for (int i = 0; i < n; i += ldl->pivots[i] < 0 ? 2 : 1) /* a 2 × 2 block has one */
        negative += ldl->pivots[i] < 0 || *entry_at(ldl, i, i) < 0;
    return negative;
}

void dense_ldl_solve(DenseLdl *ldl, double *x) {
    const int *start = ldl->start, *row = ldl->row;
    const double *value = ldl->value;
    double *kept = ldl->work;
    for (int j = 0; j < ldl->order; j++) {
        if (ldl->place[j] >= 0) {
            kept[ldl->place[j]] = x[j];
            continue;
        }
        double own = x[j] /= ldl->diagonal[j];
        for (int a = start[j]; own != 0 && a < start[j + 1]; a++)
            x[row[a]] -= value[a] * own;
    }
    if (ldl->kept > 0)
        LAPACKE_dsytrs_work(LAPACK_COL_MAJOR, 'L', ldl->kept, 1, ldl->complement, ldl->kept,
                            ldl->pivots, kept, ldl->kept);
    for (int j = ldl->order; j-- > 0;) {
        if (ldl->place[j] >= 0) {
            x[j] = kept[ldl->place[j]];
            continue;
        }
        double sum = 0;
        for (int a = start[j]; a < start[j + 1]; a++)
            sum += value[a] * x[row[a]];
        x[j] -= sum / ldl->diagonal[j];
    }
}
