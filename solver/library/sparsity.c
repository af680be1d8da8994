/* Which entries of the Hessian are not 0? An entry of the gradient that does not depend on some
   variables stays the same to the last bit when they move. So the variables are taken in blocks,
   which are halved until they are single, and each row keeps only the halves that change it. Blocks
   that share no row move together, so a sparse matrix costs a few gradients for each halving. */
#include "solver/library/differences.h"

#include <math.h>

/* Of its size, the most that a variable moves: far enough for weak terms to show above rounding. */
static const double displacement = 0.01;
/* A row with more blocks than this, or than √n, is taken to be full. With as many full rows, so is
   the matrix. */
enum { MOST_BLOCKS = 100 };
/* And so that the search itself stays within a gigabyte, at most so many in all the rows. */
static const double most_entries = 1e7;

typedef struct {
    Callbacks *cb;
    Outputs *outputs;
    const double *from, *to; /* two values of each variable */
    Weights weights;         /* random, so that the constraints' terms do not cancel */
    double *before, *after;  /* gradients */
    bool *full_row;
    int full_rows, limit;
} PatternSearch;

/* Each variable a random way on, away from its nearer bound. */
static double *displaced(Arena *arena, const Spacing *s, const double *x, uint64_t *seed) {
    Box box = s->cb->box;
    double *to = arena_doubles(arena, box.n);
    for (int i = 0; i < box.n; i++) {
        double space = s->step[i] > 0 ? box.upper[i] - x[i] : x[i] - box.lower[i];
        double length = fmin(displacement * s->size[i], space / 2) * (1 + random_uniform(seed)) / 2;
        to[i] = x[i] + copysign(length, s->step[i]);
    }
    return to;
}

static bool find_gradient(PatternSearch *s, double *gradient) {
    outputs_evaluate(s->cb, s->outputs);
    outputs_gradient(s->cb, s->outputs, NULL, s->weights, gradient);
    return vector_finite(s->cb->n, gradient);
}

/* `entries` pairs rows with blocks of `width` variables. Drops those in which the row does not
   depend on the block. False where the gradient is not finite. */
static bool test_blocks(PatternSearch *s, Arena *arena, Entries *entries, int width) {
    int n = s->cb->n, blocks = (n - 1) / width + 1, *group = arena_ints(arena, blocks);
    int groups = group_columns(n, blocks, *entries, group);
    Entries by_group = entries_new(arena, entries->count);
    for (int k = 0; k < entries->count; k++)
        entries_add(&by_group, group[entries->column[k]], k);
    Sparse members = pattern_of_entries(arena, groups, entries->count, by_group, NULL);
    Entries kept = entries_new(arena, entries->count);
    for (int g = 0; g < groups; g++) {
        for (int j = 0; j < n; j++)
            s->outputs->x[j] = group[j / width] == g ? s->to[j] : s->from[j];
        if (!find_gradient(s, s->after))
            return false;
        for (int k = members.start[g]; k < members.start[g + 1]; k++) {
            int i = entries->row[members.column[k]];
            if (s->after[i] != s->before[i])
                entries_add(&kept, i, entries->column[members.column[k]]);
        }
    }
    *entries = kept;
    return true;
}

static void mark_full_rows(PatternSearch *s, Arena *arena, Entries entries) {
    int *length = arena_ints(arena, s->cb->n);
    for (int k = 0; k < entries.count; k++)
        if (length[entries.row[k]]++ == s->limit) {
            s->full_row[entries.row[k]] = true;
            s->full_rows++;
        }
}

/* The same entries for blocks that are half as wide, without the full rows. */
static Entries halved(const PatternSearch *s, Arena *arena, Entries entries, int width) {
    Entries halves = entries_new(arena, 2 * (size_t)entries.count);
    for (int k = 0; k < entries.count; k++)
        for (int half = 0; half < 2 && !s->full_row[entries.row[k]]; half++)
            if ((2 * entries.column[k] + half) * width < s->cb->n)
                entries_add(&halves, entries.row[k], 2 * entries.column[k] + half);
    return halves;
}

/* By symmetry the other rows tell where a full row meets them. Only two full rows may meet unseen.
 */
static Entries with_full_rows(const PatternSearch *s, Arena *arena, Entries entries) {
    Entries all = entries_new(arena, entries.count + (size_t)s->full_rows * s->full_rows);
    for (int k = 0; k < entries.count; k++)
        entries_add(&all, entries.row[k], entries.column[k]);
    int count = 0, full[MOST_BLOCKS];
    for (int i = 0; i < s->cb->n; i++) {
        if (!s->full_row[i])
            continue;
        for (int k = 0; k < count; k++)
            entries_add(&all, i, full[k]);
        full[count++] = i;
    }
    return all;
}

static bool bisect(PatternSearch *s, Arena *arena, Entries *found) {
    int n = s->cb->n, width = 1;
    while (width < n)
        width *= 2;
    Arena level = {0};
    Entries entries = entries_new(&level, n);
    for (int i = 0; i < n; i++)
        entries_add(&entries, i, 0);
    bool sparse = true;
    while (sparse && (width /= 2) > 0) {
        Arena last = level;
        level = (Arena){0};
        entries = halved(s, &level, entries, width);
        arena_clear(&last);
        sparse = test_blocks(s, &level, &entries, width);
        mark_full_rows(s, &level, entries);
        sparse = sparse && s->full_rows <= s->limit;
    }
    if (sparse)
        *found = with_full_rows(s, arena, entries);
    arena_clear(&level);
    return sparse;
}

bool find_sparsity(Arena *arena, Spacing *spacing, const double *x, bool anywhere, Entries *found) {
    Callbacks *cb = spacing->cb;
    Arena scratch = {0};
    uint64_t seed = 1;
    double *y = arena_doubles(&scratch, cb->given.m);
    for (int i = 0; i < cb->given.m; i++)
        y[i] = 1 + random_uniform(&seed);
    spacing_choose(spacing, outputs_at(cb, x), (Weights){1, y});
    const double *from = anywhere ? displaced(&scratch, spacing, x, &seed) : x;
    PatternSearch search = {
        .cb = cb,
        .outputs = &spacing->moved,
        .from = from,
        .to = displaced(&scratch, spacing, from, &seed),
        .weights = {1, y},
        .before = arena_doubles(&scratch, cb->n),
        .after = arena_doubles(&scratch, cb->n),
        .full_row = arena_alloc(&scratch, cb->n, sizeof(bool)),
        .limit = (int)fmin(fmin(MOST_BLOCKS, sqrt(cb->n)), 1 + most_entries / cb->n)};
    vector_copy(cb->n, from, search.outputs->x);
    bool sparse = find_gradient(&search, search.before) && bisect(&search, arena, found);
    arena_clear(&scratch);
    return sparse;
}
