#include "solver/multigrid.h"

#include "solver/arena.h"
#include "solver/knob.h"
#include "solver/vector.h"

#include <math.h>

enum { MOST_LEVELS = 16, COARSEST = 16, PARALLEL_ROWS = 4000 };

/* Aggregates are flat, so a coarse correction comes out too short. Below 2, stretching it keeps
   the preconditioner positive definite (Braess 1995). */
static double stretch = 1.7;
static double omega = 1.4;

typedef struct {
    int n;
    Sparse off;
    const double *diagonal;
    double *inverse;            /* Jacobi's damped diagonal, inverted */
    double *weight;             /* a variable's share in its aggregate: 0 if it is held */
    int *aggregate;             /* of each variable */
    int *first_member, *member; /* of each aggregate */
    int *coarse_entry;          /* that each entry adds to; -1 for the diagonal */
    double *b, *x, *y, *again[2];
} Level;

struct Multigrid {
    Arena arena;
    int count;
    Level levels[MOST_LEVELS];
};

/* Joins each variable to the unpaired neighbour that it is most strongly tied to, or failing that
   to a pair. `group` says which variables are one already, and is updated. Returns the count. */
static int pair_up(const Level *level, int groups, int *group) {
    Arena arena = {0};
    int *head = arena_ints(&arena, groups), *next = arena_ints(&arena, level->n);
    int *pair = arena_ints(&arena, groups); /* from 1 */
    double *tie = arena_doubles(&arena, groups);
    const Sparse *off = &level->off;
    for (int i = level->n; i-- > 0;) {
        next[i] = head[group[i]];
        head[group[i]] = i + 1;
    }
    int count = 0;
    for (int g = 0; g < groups; g++) {
        if (pair[g])
            continue;
        int best = -1, strongest = -1;
        for (int i = head[g] - 1; i >= 0; i = next[i] - 1)
            for (int k = off->start[i]; k < off->start[i + 1]; k++)
                if (off->column[k] < level->n && group[off->column[k]] != g) {
                    int other = group[off->column[k]];
                    tie[other] -= off->value[k];
                    if (strongest < 0 || tie[other] > tie[strongest])
                        strongest = other;
                    if (!pair[other] && (best < 0 || tie[other] > 1.01 * tie[best]))
                        best = other;
                }
        if (best >= 0 && tie[best] > 0 && tie[best] >= 0.25 * tie[strongest])
            pair[g] = pair[best] = ++count;
        else
            pair[g] = strongest >= 0 && tie[strongest] > 0 ? pair[strongest] : ++count;
        for (int i = head[g] - 1; i >= 0; i = next[i] - 1)
            for (int k = off->start[i]; k < off->start[i + 1]; k++)
                if (off->column[k] < level->n)
                    tie[group[off->column[k]]] = 0;
    }
    for (int i = 0; i < level->n; i++)
        group[i] = pair[group[i]] - 1;
    arena_clear(&arena);
    return count;
}

static void list_members(Arena *arena, Level *fine, int count) {
    int *next = arena_ints(arena, (size_t)count + 2);
    fine->member = arena_ints(arena, fine->n);
    for (int i = 0; i < fine->n; i++)
        next[fine->aggregate[i] + 2]++;
    for (int a = 0; a < count; a++)
        next[a + 2] += next[a + 1];
    for (int i = 0; i < fine->n; i++)
        fine->member[next[fine->aggregate[i] + 1]++] = i;
    fine->first_member = next;
}

static Sparse coarse_pattern(Arena *arena, Level *fine, int count) {
    const Sparse *off = &fine->off;
    int *start = arena_ints(arena, (size_t)count + 1), *column = arena_ints(arena, off->start[fine->n]);
    int *place = arena_ints(arena, count); /* of each column in the current row, from 1 */
    fine->coarse_entry = arena_ints(arena, off->start[fine->n]);
    int used = 0;
    for (int a = 0; a < count; a++) {
        for (int m = fine->first_member[a]; m < fine->first_member[a + 1]; m++)
            for (int k = off->start[fine->member[m]]; k < off->start[fine->member[m] + 1]; k++) {
                int other = off->column[k] < fine->n ? fine->aggregate[off->column[k]] : a;
                if (other != a && place[other] <= start[a]) {
                    column[used] = other;
                    place[other] = ++used;
                }
                fine->coarse_entry[k] = other == a ? -1 : place[other] - 1;
            }
        start[a + 1] = used;
    }
    return (Sparse){count, start, column, arena_doubles(arena, used)};
}

/* The coarse matrix PᵀAP, where P has a variable's weight in the column of its aggregate. */
static void restrict_matrix(const Level *fine, Level *coarse) {
    const Sparse *off = &fine->off;
#pragma omp parallel for if (fine->n >= PARALLEL_ROWS)
    for (int a = 0; a < coarse->n; a++) {
        double diagonal = 0;
        for (int k = coarse->off.start[a]; k < coarse->off.start[a + 1]; k++)
            coarse->off.value[k] = 0;
        for (int m = fine->first_member[a]; m < fine->first_member[a + 1]; m++) {
            int i = fine->member[m];
            diagonal += fine->weight[i] * fine->diagonal[i] * fine->weight[i];
            for (int k = off->start[i]; k < off->start[i + 1]; k++) {
                double value = fine->weight[i] * off->value[k] * fine->weight[off->column[k]];
                *(fine->coarse_entry[k] < 0 ? &diagonal : &coarse->off.value[fine->coarse_entry[k]]) += value;
            }
        }
        ((double *)coarse->diagonal)[a] = diagonal;
    }
}

static void allocate_level(Arena *arena, Level *level) {
    double **vectors[] = {&level->inverse, &level->weight, &level->b, &level->x, &level->y, &level->again[0], &level->again[1]};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(arena, level->off.rows); /* 0 for the long sums past row n */
    for (int i = 0; i < level->n; i++)
        level->weight[i] = 1;
}

static bool add_level(Multigrid *mg) {
    Level *fine = &mg->levels[mg->count - 1], *coarse = fine + 1;
    fine->aggregate = arena_ints(&mg->arena, fine->n);
    for (int i = 0; i < fine->n; i++)
        fine->aggregate[i] = i;
    int count = pair_up(fine, pair_up(fine, fine->n, fine->aggregate), fine->aggregate);
    if (count > 0.4 * fine->n) /* each level is visited twice as often as the one above */
        return false;
    list_members(&mg->arena, fine, count);
    *coarse = (Level){.n = count, .off = coarse_pattern(&mg->arena, fine, count), .diagonal = arena_doubles(&mg->arena, count)};
    allocate_level(&mg->arena, coarse);
    restrict_matrix(fine, coarse);
    mg->count++;
    return true;
}

Multigrid *multigrid_new(int n, const Sparse *off, const double *diagonal) {
    stretch = KNOB(MGS, 1.7); omega = KNOB(MGO, 1.6);
    Arena arena = {0};
    Multigrid *mg = arena_alloc(&arena, 1, sizeof *mg);
    *mg = (Multigrid){arena, 1, {{.n = n, .off = *off, .diagonal = diagonal}}};
    allocate_level(&mg->arena, mg->levels);
    while (mg->count < MOST_LEVELS && mg->levels[mg->count - 1].n > COARSEST && add_level(mg))
        continue;
    if (mg->count > 1)
        return mg;
    multigrid_free(mg);
    return NULL;
}

void multigrid_free(Multigrid *mg) {
    if (!mg)
        return;
    Arena arena = mg->arena;
    arena_clear(&arena);
}

/* Dividing by the row's absolute sum makes Jacobi's method converge for any factor below 2. */
static void prepare_smoother(Level *level, const double *own) {
#pragma omp parallel for if (level->n >= PARALLEL_ROWS)
    for (int i = 0; i < level->n; i++) {
        double others = 0, diagonal = fabs(level->diagonal[i]);
        for (int k = level->off.start[i]; k < level->off.start[i + 1]; k++)
            others += level->off.column[k] < level->n ? fabs(level->off.value[k]) : 0;
        double size = greater(diagonal, (diagonal + others) / omega);
        level->inverse[i] = size > 1e-200 ? 1 / size : 0;
        if (own) {
            double share = lesser(1, fabs(own[i]) / diagonal);
            level->weight[i] = share > 1e-8 ? share : 0;
        }
    }
}

void multigrid_update(Multigrid *mg, const Sparse *off, const double *own, const double *diagonal) {
    mg->levels[0].off = *off;
    mg->levels[0].diagonal = diagonal;
    for (int k = 0; k < mg->count; k++) {
        prepare_smoother(&mg->levels[k], k == 0 ? own : NULL);
        if (k + 1 < mg->count)
            restrict_matrix(&mg->levels[k], &mg->levels[k + 1]);
    }
}

static inline double residual(const Level *level, const double *b, const double *x, int i) {
    double r = b[i] - level->diagonal[i] * x[i];
    for (int k = level->off.start[i]; k < level->off.start[i + 1]; k++)
        r -= level->off.value[k] * x[level->off.column[k]];
    return r;
}

static void cycle(Level *level, int below, const double *b, double *x);

/* Two cycles, the second on the residual of the first: this makes it a W-cycle. */
static void solve_coarse(Level *level, int below) {
    cycle(level, below, level->b, level->x);
    if (level->n < 100)
        return;
    double *r = level->again[0], *more = level->again[1];
#pragma omp parallel for if (level->n >= PARALLEL_ROWS)
    for (int i = 0; i < level->n; i++)
        r[i] = residual(level, level->b, level->x, i);
    cycle(level, below, r, more);
    vector_step(level->n, level->x, 1, more, level->x);
}

static void cycle(Level *level, int below, const double *b, double *x) {
    Level *coarse = level + 1;
    double *y = level->y;
    int aggregates = below > 0 ? coarse->n : 0;
#pragma omp parallel if (level->n >= PARALLEL_ROWS)
    {
#pragma omp for simd
        for (int i = 0; i < level->n; i++)
            y[i] = level->inverse[i] * b[i];
#pragma omp for nowait
        for (int a = 0; a < aggregates; a++) {
            double sum = 0;
            for (int m = level->first_member[a]; m < level->first_member[a + 1]; m++)
                if (level->weight[level->member[m]] > 0)
                    sum += level->weight[level->member[m]] * residual(level, b, y, level->member[m]);
            coarse->b[a] = sum;
        }
    }
    if (below > 0)
        solve_coarse(coarse, below - 1);
#pragma omp parallel if (level->n >= PARALLEL_ROWS)
    {
#pragma omp for
        for (int i = 0; i < (below > 0 ? level->n : 0); i++)
            y[i] += stretch * level->weight[i] * coarse->x[level->aggregate[i]];
#pragma omp for nowait
        for (int i = 0; i < level->n; i++)
            x[i] = y[i] + level->inverse[i] * residual(level, b, y, i);
    }
}

void multigrid_apply(Multigrid *mg, const double *b, double *x) {
    cycle(mg->levels, mg->count - 1, b, x);
}
