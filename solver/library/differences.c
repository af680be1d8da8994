#include "solver/library/differences.h"

#include <math.h>

/* A row with k entries would force k groups. Beyond this many times √n, its variable gets a group
   to itself instead. */
static const double long_row = 2;

static void form_groups(Differences *d, const Sparse *off) {
    int n = off->rows;
    Arena scratch = {0};
    for (int i = 0; i < n; i++)
        d->long_row[i] = off->start[i + 1] - off->start[i] >= fmin(long_row * sqrt(n), n - 1);
    Entries shared = entries_new(&scratch, (size_t)off->start[n] + n);
    bool any_short = false;
    for (int i = 0; i < n; i++) {
        if (d->long_row[i])
            continue;
        any_short = true;
        entries_add(&shared, i, i);
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            if (!d->long_row[off->column[k]])
                entries_add(&shared, i, off->column[k]);
    }
    d->groups = any_short ? group_columns(n, n, shared, d->group) : 0;
    for (int j = 0; j < n; j++)
        if (d->long_row[j])
            d->group[j] = d->groups++;
    arena_clear(&scratch);
}

Differences differences_new(Arena *arena, Spacing *spacing, const Hessian *pattern) {
    int n = pattern->n;
    const Sparse *off = &pattern->off;
    Differences d = {.spacing = spacing,
                     .group = arena_ints(arena, n),
                     .long_row = arena_alloc(arena, n, sizeof(bool)),
                     .mirror = arena_ints(arena, off->start[n]),
                     .here = arena_doubles(arena, n),
                     .there = arena_doubles(arena, n)};
    form_groups(&d, off);
    Arena scratch = {0};
    int *variables = arena_ints(&scratch, n), *met = arena_ints(&scratch, n);
    for (int i = 0; i < n; i++) {
        variables[i] = i;
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            d.mirror[k] = off->start[off->column[k]] + met[off->column[k]]++;
    }
    d.members = pattern_of_entries(arena, d.groups, n, (Entries){n, d.group, variables}, NULL);
    arena_clear(&scratch);
    return d;
}

/* Moves a group by its steps, times `sign`. False if the gradient there is not finite. */
static bool move_group(Differences *d, const Outputs *at, Weights weights, int group, double sign) {
    Spacing *s = d->spacing;
    Callbacks *cb = s->cb;
    vector_copy(cb->n, at->x, s->moved.x);
    for (int k = d->members.start[group]; k < d->members.start[group + 1]; k++) {
        int j = d->members.column[k];
        double to = at->x[j] + sign * s->step[j];
        s->moved.x[j] =
            to >= cb->box.lower[j] && to <= cb->box.upper[j] ? to : at->x[j] + s->step[j];
    }
    outputs_evaluate(cb, &s->moved);
    outputs_gradient(cb, &s->moved, cb->given.residuals ? at->r : NULL, weights, d->there);
    return isfinite(s->moved.f) && vector_finite(cb->n, d->there);
}

/* Column j of H goes into row j. */
static void read_column(const Differences *d, int j, double step, Hessian *h) {
    h->diagonal[j] = (d->there[j] - d->here[j]) / step;
    for (int k = h->off.start[j]; k < h->off.start[j + 1]; k++)
        h->off.value[k] = (d->there[h->off.column[k]] - d->here[h->off.column[k]]) / step;
}

/* How much the entry in row i of column j deserves to be believed: the inverse of its variance,
   were the step's fraction of the variable's size all that mattered. */
static double weight_of(const Differences *d, int i, int j) {
    double fraction = d->spacing->length[j] / d->spacing->size[j];
    return d->long_row[i] && !d->long_row[j] ? 0 : fraction * fraction;
}

static void make_symmetric(const Differences *d, Hessian *h) {
    double *value = h->off.value;
    for (int j = 0; j < h->n; j++)
        for (int k = h->off.start[j]; k < h->off.start[j + 1] && h->off.column[k] < j; k++) {
            int i = h->off.column[k], m = d->mirror[k];
            double own = weight_of(d, i, j), other = weight_of(d, j, i);
            value[k] = value[m] = (own * value[k] + other * value[m]) / (own + other);
        }
}

void differences_hessian(Differences *d, const Outputs *at, Weights weights, Hessian *h) {
    Spacing *s = d->spacing;
    spacing_choose(s, at, weights);
    outputs_gradient(s->cb, at, NULL, weights, d->here);
    for (int group = 0; group < d->groups; group++) {
        /* At the edge of f's domain, the other side may do. */
        bool defined =
            move_group(d, at, weights, group, 1) || move_group(d, at, weights, group, -1);
        for (int k = d->members.start[group]; k < d->members.start[group + 1]; k++) {
            int j = d->members.column[k];
            read_column(d, j, defined ? s->moved.x[j] - at->x[j] : NAN, h);
        }
    }
    make_symmetric(d, h);
}
