/* The choice of coordinates: random vectors are projected on the tangent space, and Gaussian
   elimination picks the variables that move most independently in them. */
#include "solver/constraints/reduced.h"

/* Each coordinate costs a solve at every point that the verdict tries. */
enum { MOST_COORDINATES = 32, MOST_IF_EXPENSIVE = 4 };
/* A variable or a slack this near a bound, relative to its size, is at it. */
static const double at_bound = 1e-8;
/* Its multiplier holds it there firmly if it is this fraction of f's unit and of its own terms.
   A weaker one may be an error, so the verdict must be free to move that variable. */
static const double firmly = 1e-8;
/* What elimination leaves of a unit vector, below this, is rounding error. */
static const double no_direction = 1e-7;
/* A variable at its bound is preferred if it moves by this fraction of the most, since only as a
   coordinate does its bound become the edge of the box. */
static const double preferred = 1e-3;
/* Curvature below this, in its unit, is flat. It is added to keep the matrix regular. */
static const double flat = 1e-10;

/* Holds what is at a bound, if `least_force` of a multiplier presses it there. */
static int hold_active(const SlackForm *form, Workspace *w, double least_force, Side *held) {
    const Units *u = &form->units;
    double *slope = w->low, *terms = w->high;
    int count = 0;
    lagrangian_slopes(&w->at, u->n, w->x.lambda, slope, terms);
    for (int j = 0; j < u->n; j++) {
        Side side = w->x.held[j];
        double force = side == SIDE_LOWER ? slope[j] : -slope[j];
        bool is_there = side && box_gap(form->box, j, w->at.z[j], side) <= at_bound * u->size[j];
        bool pressed = least_force == 0 || force > least_force * fmax(terms[j], u->f / u->size[j]);
        held[j] = is_there && pressed ? side : SIDE_FREE;
        count += held[j] != SIDE_FREE;
    }
    return count;
}

static bool is_at_bound(const SlackForm *form, const double *z, int j) {
    double gap = fmin(z[j] - form->box.lower[j], form->box.upper[j] - z[j]);
    return gap <= at_bound * form->units.size[j];
}

/* A row is left out if its slack is free to take up whatever it does. With `keep_weak`, one whose
   slack is at a bound stays in, so that the slack can become a coordinate. */
static KktMatrix matrix_for(const Tangents *t, const SlackForm *form, Workspace *w, bool keep_weak,
                            double *extra) {
    for (int j = 0; j < form->box.n; j++)
        extra[j] = t->held[j] ? INFINITY : 0;
    for (int k = 0; k < t->count; k++)
        extra[t->coordinates[k]] = INFINITY;
    for (int i = 0; i < form->units.m; i++) {
        int slack = form->slack[i];
        bool binds = slack < 0 || isinf(extra[slack]) ||
                     (keep_weak && form->admitted[i] && is_at_bound(form, w->at.z, slack));
        w->softness[i] = binds ? 0 : INFINITY;
        if (!binds)
            extra[slack] = INFINITY;
    }
    return (KktMatrix){t->complete ? NULL : w->at.h, &w->at.rows, w->softness, extra,
                       t->complete ? 1 : flat};
}

KktMatrix tangents_matrix(const Tangents *t, const SlackForm *form, Workspace *w, double *extra) {
    return matrix_for(t, form, w, false, extra);
}

/* The entry to eliminate with, among the directions from `first` on. NULL if nothing is left. */
static double *find_pivot(const SlackForm *form, const double *z, double *directions, int first,
                          int count) {
    int n = form->box.n;
    double *largest = NULL, *bounded = NULL;
    for (int k = first; k < count; k++)
        for (int j = 0; j < n; j++) {
            double *entry = &directions[(size_t)k * n + j];
            if (!(fabs(*entry) > no_direction))
                continue;
            if (!largest || fabs(*entry) > fabs(*largest))
                largest = entry;
            if (is_at_bound(form, z, j) && (!bounded || fabs(*entry) > fabs(*bounded)))
                bounded = entry;
        }
    return bounded && fabs(*bounded) > preferred * fabs(*largest) ? bounded : largest;
}

/* Returns the rank of the directions, which are in units of the sizes, and fills in that many. */
static int pick_coordinates(const SlackForm *form, const double *z, double *directions, int count,
                            int *coordinates) {
    int n = form->box.n, rank = 0;
    for (double *pivot; (pivot = find_pivot(form, z, directions, rank, count)); rank++) {
        int j = coordinates[rank] = (int)((pivot - directions) % n);
        double *row = pivot - j, *top = directions + (size_t)rank * n;
        for (int k = 0; k < n; k++) {
            double kept = top[k];
            top[k] = row[k];
            row[k] = kept;
        }
        for (double *other = top + n; other < directions + (size_t)count * n; other += n)
            vector_step(n, other, -other[j] / top[j], top, other);
    }
    return rank;
}

/* With the matrix factorised: multiplies random vectors by its inverse, and picks from those. */
static int pick_from_inverse(const SlackForm *form, Workspace *w, int rounds, int count,
                             int *coordinates) {
    const Units *u = &form->units;
    Arena arena = {0};
    double *directions = arena_doubles(&arena, (size_t)count * u->n);
    uint64_t seed = 1;
    for (int k = 0; k < count; k++) {
        double *d = directions + (size_t)k * u->n;
        for (int j = 0; j < u->n; j++)
            d[j] = 2 * random_uniform(&seed) - 1;
        for (int round = 0; round < rounds; round++) {
            for (int j = 0; j < u->n; j++)
                d[j] *= u->f / u->size[j];
            kkt_solve(w->kkt, d, NULL, d, NULL);
            double length = rounds > 1 ? largest_ratio(u->n, d, u->size) : 1;
            for (int j = 0; j < u->n; j++)
                d[j] /= u->size[j] * length;
        }
    }
    int rank = pick_coordinates(form, w->at.z, directions, count, coordinates);
    arena_clear(&arena);
    return rank;
}

/* True if the tangent space has at most `most` dimensions; it then has its coordinates. */
static bool span_tangent_space(Tangents *t, const SlackForm *form, Workspace *w, int most) {
    t->complete = true;
    t->count = 0;
    kkt_factorise(w->kkt, matrix_for(t, form, w, true, w->g));
    int count = most < form->problem->n ? most + 1 : form->problem->n;
    int rank = pick_from_inverse(form, w, 1, count, t->coordinates);
    t->complete = rank <= most;
    t->count = t->complete ? rank : 0;
    return t->complete;
}

Tangents tangents_find(Arena *arena, const SlackForm *form, Workspace *w) {
    enum { INVERSE_ITERATIONS = 4 };
    int most = kkt_is_cheap(w->kkt) ? MOST_COORDINATES : MOST_IF_EXPENSIVE;
    Tangents t = {.held = arena_alloc(arena, form->box.n, sizeof(Side)),
                  .coordinates = arena_ints(arena, (size_t)most + 1)};
    int active = hold_active(form, w, 0, t.held), firm = hold_active(form, w, firmly, t.held);
    if (span_tangent_space(&t, form, w, most) || form->problem->constant)
        return t;

    /* If f is convex with the weakly held variables free, they may as well stay where they are. */
    KktMatrix matrix = matrix_for(&t, form, w, true, w->g);
    if (firm < active && kkt_factorise(w->kkt, matrix)) {
        matrix.shift = -flat;
        t.flat_beyond = !kkt_factorise(w->kkt, matrix);
        hold_active(form, w, 0, t.held);
        if (span_tangent_space(&t, form, w, most))
            return t;
    }
    if (kkt_factorise_near_lowest(w->kkt, matrix_for(&t, form, w, true, w->g)))
        t.count = pick_from_inverse(form, w, INVERSE_ITERATIONS, most, t.coordinates);
    return t;
}
