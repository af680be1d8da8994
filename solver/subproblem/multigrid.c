#include "solver/subproblem/multigrid.h"

#include "solver/algebra/algebra.h"

#include <math.h>

/* Each level is a few times smaller than the last, so this is never reached. */
enum { MOST_LEVELS = 16 };
/* A level this small is not coarsened further. */
enum { COARSEST = 16 };
/* A coarse level of at least this size is visited twice in a cycle... */
enum { TWICE_FROM = 100 };
/* ...unless it is the first and has this size, when a second visit would cost too much. */
enum { ONCE_FROM = 64 * TWICE_FROM };

/* Aggregates are flat, so a coarse correction comes out too short. Below 2, stretching it keeps
   the preconditioner positive definite (Braess 1995). */
static const double stretch = 1.6;
/* After a single cycle, which may have stretched it already, the product must stay below 2. */
static const double stretch_once = 1.2;
/* Jacobi's method with the rows' absolute sums converges for any factor below 2. */
static const double omega = 1.6;

typedef struct {
    int n;
    bool finest;
    Hessian a;
    double *inverse;            /* Jacobi's damped diagonal, inverted */
    double *weight;             /* a variable's weight in its aggregate: 0 if it is held */
    int *aggregate;             /* of each variable */
    int *first_member, *member; /* of each aggregate */
    int *coarse_entry;          /* that each entry adds to; -1 for the diagonal */
    double *b, *x, *y, *more;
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
    const Sparse *off = &level->a.off;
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
    const Sparse *off = &fine->a.off;
    int *start = arena_ints(arena, (size_t)count + 1),
        *column = arena_ints(arena, off->start[fine->n]);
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
    const Sparse *off = &fine->a.off;
    FOR_ROWS(a, coarse->n, off->start[fine->n], {
        double diagonal = 0;
        for (int k = coarse->a.off.start[a]; k < coarse->a.off.start[a + 1]; k++)
            coarse->a.off.value[k] = 0;
        for (int m = fine->first_member[a]; m < fine->first_member[a + 1]; m++) {
            int i = fine->member[m];
            diagonal += fine->weight[i] * fine->a.diagonal[i] * fine->weight[i];
            for (int k = off->start[i]; k < off->start[i + 1]; k++) {
                double value = fine->weight[i] * off->value[k] * fine->weight[off->column[k]];
                *(fine->coarse_entry[k] < 0 ? &diagonal
                                            : &coarse->a.off.value[fine->coarse_entry[k]]) += value;
            }
        }
        coarse->a.diagonal[a] = diagonal;
    });
    hessian_refresh(&coarse->a);
}

static void allocate_level(Arena *arena, Level *level) {
    double **vectors[] = {&level->inverse, &level->weight, &level->b,
                          &level->x,       &level->y,      &level->more};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(arena, level->a.off.rows); /* 0 for the long sums past row n */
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
    *coarse = (Level){.n = count,
                      .a = {.n = count,
                            .diagonal = arena_doubles(&mg->arena, count),
                            .off = coarse_pattern(&mg->arena, fine, count)}};
    hessian_seek_bands(&mg->arena, &coarse->a);
    allocate_level(&mg->arena, coarse);
    restrict_matrix(fine, coarse);
    mg->count++;
    return true;
}

/* Without the long sums, and with another diagonal. */
static Hessian sparse_part(const Hessian *b, double *diagonal) {
    Hessian a = {.n = b->n, .off = b->off, .bands = b->bands};
    a.diagonal = diagonal;
    return a;
}

Multigrid *multigrid_new(const Hessian *b, double *diagonal) {
    Arena arena = {0};
    Multigrid *mg = arena_alloc(&arena, 1, sizeof *mg);
    *mg = (Multigrid){arena, 1, {{.n = b->n, .finest = true, .a = sparse_part(b, diagonal)}}};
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

static void prepare_smoother(Level *level, const double *own) {
    FOR_ROWS(i, level->n, level->a.off.start[level->n], {
        double others = 0, diagonal = fabs(level->a.diagonal[i]);
        for (int k = level->a.off.start[i]; k < level->a.off.start[i + 1]; k++)
            others += level->a.off.column[k] < level->n ? fabs(level->a.off.value[k]) : 0;
        double size = greater(diagonal, (diagonal + others) / omega);
        level->inverse[i] = size > 1e-200 ? 1 / size : 0;
        if (own) {
            double fraction = lesser(1, fabs(own[i]) / diagonal);
            level->weight[i] = fraction > 1e-8 ? fraction : 0;
        }
    });
}

void multigrid_update(Multigrid *mg, const Hessian *b, double *diagonal) {
    mg->levels[0].a = sparse_part(b, diagonal);
    for (int k = 0; k < mg->count; k++) {
        prepare_smoother(&mg->levels[k], k == 0 ? b->diagonal : NULL);
        if (k + 1 < mg->count)
            restrict_matrix(&mg->levels[k], &mg->levels[k + 1]);
    }
}

static void cycle(Level *level, int below, const double *b, double *x);

/* Adds to y the correction from the next level, for the residual b − Ay. */
static void correct_coarsely(Level *level, int below, const double *b, double *y, double *product) {
    Level *coarse = level + 1;
    hessian_multiply(&level->a, NULL, y, product);
    FOR_EACH(a, coarse->n, {
        double sum = 0;
        for (int m = level->first_member[a]; m < level->first_member[a + 1]; m++)
            sum +=
                level->weight[level->member[m]] * (b[level->member[m]] - product[level->member[m]]);
        coarse->b[a] = sum;
    });
    cycle(coarse, below - 1, coarse->b, coarse->x);
    /* A second cycle, on the residual of the first, makes this a W-cycle; only then is the
       correction accurate enough to be stretched fully. With several such levels below it the
       finest makes none, since that would double the work of them all. */
    bool once = level->finest && coarse->n >= ONCE_FROM, twice = !once && coarse->n >= TWICE_FROM;
    double factor = twice ? stretch : 1;
    if (once)
        factor = stretch_once;
    if (twice) {
        hessian_multiply(&coarse->a, NULL, coarse->x, coarse->more);
        vector_step(coarse->n, coarse->b, -1, coarse->more, coarse->b);
        cycle(coarse, below - 1, coarse->b, coarse->more);
        vector_step(coarse->n, coarse->x, 1, coarse->more, coarse->x);
    }
    FOR_EACH(i, level->n, y[i] += factor * level->weight[i] * coarse->x[level->aggregate[i]]);
}

/* Smooths, corrects, and smooths again. */
static void cycle(Level *level, int below, const double *b, double *x) {
    double *y = level->y;
    vector_times(level->n, level->inverse, b, y);
    if (below > 0)
        correct_coarsely(level, below, b, y, x);
    hessian_multiply(&level->a, NULL, y, x);
    FOR_EACH(i, level->n, x[i] = y[i] + level->inverse[i] * (b[i] - x[i]));
}

void multigrid_apply(Multigrid *mg, const double *b, double *x) {
    cycle(mg->levels, mg->count - 1, b, x);
}
