/* The second-order tests along the constraints. Where the Lagrangian's curvature there is not
   safely positive, f is tried at feasible points on both sides, in the flattest directions. */
#include "solver/constraints/parts.h"

/* In their units: the curvature that is safely positive, and the multiplier that surely holds its
 * bound. */
static const double safely = 1e-9, surely = 1e-8;
/* Of the probes, as shares of the variables' sizes. */
static const double lengths[] = {1e-3, 3e-2, 1, 1e3};
/* A size says little of a variable at 0, so shorter lengths are tried too: by this factor, down to
   this share of the size. */
static const double rung = 30, shortest = 1e-15;
/* A change in f is seen at this multiple of its rounding error, and this share of its unit. */
static const double margin = 8, visible = 1e-12;
/* A probe is back on the constraints at this scaled violation. */
static const double feasible = 1e-10;
/* The box or the constraints end on a side where a probe gets only this share of its length. */
static const double no_room = 0.1;
/* The curvature, in its unit, that is next to none when a slope is followed. */
static const double next_to_none = 1e-12;
/* A computed valley is not exact, so it picks up as much as this share of the slopes across it. */
static const double stray = 1e-3;
enum {
    MOST_GROUPS = 8, /* of drifting variables, so that the cost does not grow with n */
    SHARPENINGS = 3, /* each divides a safely curved part of a direction by safely/next_to_none */
    MOST_CORRECTIONS = 12,
    DESCENT_STEPS = 4,
    DESCENT_LENGTH = 1 /* its place among the lengths */
};

typedef enum { FALLS, RISES, BLOCKED, LEVEL, LOST } Trend;

typedef struct {
    const Iterate *it;
    Lagrangian *l;
    Workspace w;
    const Sample *centre;
    const QpSolution *answer;
    const Remainder *remainder;
    double noise;  /* in f */
    double weight; /* what a scaled violation of 1 is worth in f */
} Probe;

/* Moves the probe from a sample by about `target`, to where the rows' slopes say that they hold.
   Through their multipliers, the bounds that hold the answer keep their variables. */
static void move_along_rows(Probe *p, const Sample *from, const double *target, double *x) {
    Qp qp = nearest_step_model(p->l, &p->w, from, target);
    for (int j = 0; j < p->l->box.n; j++)
        p->w.g[j] += p->answer->held[j] ? p->answer->slope[j] : 0;
    move_by_model(p->l, &p->w, qp, from->x, x);
}

/* The change in the Lagrangian from the centre; `doubt` gets the part that is not in f. */
static double lagrangian_change(const Probe *p, const Sample *s, double *doubt) {
    double change = s->f - p->centre->f;
    *doubt = p->noise;
    for (int i = 0; i < p->l->units.m; i++) {
        change += p->answer->lambda[i] * (s->c[i] - p->centre->c[i]);
        *doubt += fabs(p->answer->lambda[i] * (s->c[i] - p->centre->c[i]));
    }
    return change;
}

/* The change in f at a feasible point near the target: 0 if that is noise, infinite if there is no
   room on this side, and NaN if no such point is found. */
static double change_at(Probe *p, const double *target) {
    const double least = no_room * largest_share(p->l->problem->n, target, p->l->units.size);
    Lagrangian *l = p->l;
    Point *point = &p->it->examiner->probe;
    Sample *s = sample_at(l, point->x);
    move_along_rows(p, p->centre, target, point->x);
    for (int k = 0; k < MOST_CORRECTIONS; k++) {
        vector_step(l->problem->n, point->x, -1, p->centre->x, p->w.g);
        if (largest_share(l->problem->n, p->w.g, l->units.size) < least)
            return INFINITY;
        if (!isfinite(lagrangian_evaluate(l, p->it->oracle, point, STEP_PROBE)))
            return NAN;
        double doubt, change = lagrangian_change(p, s, &doubt), fall = p->centre->f - s->f;
        if (change > 2 * doubt)
            return change;
        bool back = sample_violation(l, s, true) <= feasible;
        if (back && fall > p->noise + fmin(doubt, feasible * p->weight))
            return -fall;
        if (back &&
            doubt <= 2 * p->noise + feasible * p->weight) /* the active rows are active again */
            return change > doubt ? change : 0;
        differentiate_sample(l, s, false);
        move_along_rows(p, s, NULL, point->x);
    }
    return NAN;
}

/* A straight line leaves a curved valley, and misses a fall that few directions have. So a few
   Newton steps of at most this length go on from the probe. */
static bool descent_falls(Probe *p, double length) {
    Lagrangian *l = p->l;
    Point *point = &p->it->examiner->probe;
    Sample *s = sample_at(l, point->x);
    for (int k = 0; k < DESCENT_STEPS; k++) {
        differentiate_sample(l, s, true);
        Qp qp = lagrangian_model(l, s, length, p->w.low, p->w.high);
        qp.softness = p->w.softness;
        move_by_model(l, &p->w, qp, point->x, point->x);
        if (!isfinite(lagrangian_evaluate(l, p->it->oracle, point, STEP_PROBE)))
            return false;
        double doubt;
        if (lagrangian_change(p, s, &doubt) < -2 * doubt &&
            sample_violation(l, s, true) <= length * length)
            return true;
    }
    return false;
}

static double change_along(Probe *p, const double *direction, double length, double *target) {
    for (int j = 0; j < p->l->box.n; j++)
        target[j] = length * direction[j];
    return change_at(p, target);
}

/* The shortest of `lengths` may have overshot all that f does nearby. Shorter ones go on until f is
 * level. */
static bool falls_nearer(Probe *p, const double *direction, double sign, double *target) {
    double change = INFINITY, length = lengths[0];
    while ((length /= rung) >= shortest && !(change <= 0))
        change = change_along(p, direction, sign * length, target);
    return change < 0;
}

static Trend trend_along(Probe *p, const double *direction, double sign, double *target) {
    bool risen = false;
    for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++) {
        double change = change_along(p, direction, sign * lengths[k], target);
        if (k == 0 && !(change <= 0) && falls_nearer(p, direction, sign, target))
            return FALLS;
        if (change < 0 || (isfinite(change) && k == DESCENT_LENGTH && descent_falls(p, lengths[k])))
            return FALLS;
        if (change == INFINITY && !risen)
            return BLOCKED;
        risen |= change > 0;
        if (risen && (k >= DESCENT_LENGTH || !isfinite(change)))
            return RISES;
        if (isnan(change))
            return k == 0 ? LOST : LEVEL;
    }
    return LEVEL;
}

/* Downhill in one group of the drifting variables; each is a group, unless they are many. */
static void drift_direction(const Probe *p, int group, double *direction) {
    const Remainder *r = p->remainder;
    vector_zero(p->l->box.n, direction);
    for (int k = group; k < r->count; k += MOST_GROUPS) {
        int j = r->drifting[k];
        direction[j] = copysign(p->l->units.size[j], -r->slope[j]);
    }
}

/* Downhill along a valley: inverse iteration from the slope leaves the part of it that no curvature
   ends. False if that part is in doubt. */
static bool valley_direction(const Probe *p, KktMatrix matrix, double *direction) {
    const Units *u = &p->l->units;
    const Remainder *r = p->remainder;
    matrix.shift = next_to_none;
    if (!kkt_factorise(p->w.kkt, matrix))
        return false;
    for (int j = 0; j < u->n; j++)
        direction[j] = -r->slope[j] / unit_curvature(u, j);
    for (int round = 0; round < SHARPENINGS; round++) {
        for (int j = 0; j < u->n; j++)
            direction[j] *= unit_curvature(u, j);
        kkt_solve(p->w.kkt, direction, NULL, direction, NULL);
        vector_scale(u->n, 1 / largest_share(u->n, direction, u->size), direction);
    }
    double doubt = stray * r->total;
    for (int j = 0; j < u->n; j++)
        doubt += r->doubt[j] * fabs(direction[j]);
    return -vector_dot(u->n, r->slope, direction) > doubt;
}

/* In a mixture, one variable's rise hides another's slight slope. So the slopes that are left are
   followed on their own, until f FALLS or stays LEVEL along one. */
static Trend trend_downhill(Probe *p, KktMatrix matrix, double *direction, double *target) {
    for (int group = 0; group < p->remainder->count && group < MOST_GROUPS; group++) {
        drift_direction(p, group, direction);
        Trend trend = trend_along(p, direction, 1, target);
        if (trend == FALLS || trend == LEVEL)
            return trend;
    }
    return valley_direction(p, matrix, direction) ? trend_along(p, direction, 1, target) : RISES;
}

static Verdict probe_flat(Probe *p, KktMatrix matrix, Cause cause, bool underflow, Arena *arena) {
    int n = p->l->box.n;
    double *direction = arena_doubles(arena, n), *target = arena_doubles(arena, n);
    Trend sides[2] = {RISES, RISES};
    bool room = kkt_flattest(p->w.kkt, matrix, direction);
    for (int k = 0; k < 2 && room; k++)
        if ((sides[k] = trend_along(p, direction, k ? -1 : 1, target)) == FALLS)
            return (Verdict){.second_order = ORDER_SADDLE};
    if (sides[0] == LOST || sides[1] == LOST)
        return (Verdict){0};
    bool level = sides[0] == LEVEL || sides[1] == LEVEL;
    /* Level for ever on one side, f may only be approaching a limit there. */
    if (level && underflow)
        return (Verdict){STATUS_STALLED, CAUSE_PLATEAU, ORDER_UNKNOWN};
    if (level && p->remainder->count > 0)
        return (Verdict){STATUS_STALLED, CAUSE_RUNAWAY, ORDER_UNKNOWN};
    Trend downhill = room ? trend_downhill(p, matrix, direction, target) : BLOCKED;
    if (downhill == FALLS)
        return (Verdict){.second_order = ORDER_SADDLE};
    if (downhill == LEVEL)
        return (Verdict){STATUS_STALLED, CAUSE_RUNAWAY, ORDER_UNKNOWN};
    return (Verdict){STATUS_CONVERGED, cause, ORDER_DEGENERATE};
}

Verdict examine_along_rows(const Iterate *it, Lagrangian *l, Workspace *w, const Point *p,
                           const Errors *errors, const Remainder *remainder, bool singular) {
    const Units *u = &l->units;
    Arena arena = {0};
    Probe probe = {it,    l,         workspace_new(&arena, u, w->kkt),         sample_at(l, p->x),
                   &w->x, remainder, margin * errors->of_f.f + visible * u->f, 0};
    double *extra = arena_doubles(&arena, u->n);
    for (int j = 0; j < u->n; j++)
        extra[j] = w->x.held[j] && fabs(w->x.slope[j]) * u->size[j] > surely * u->f ? INFINITY : 0;
    for (int i = 0; i < u->m; i++) {
        probe.noise += margin * fabs(w->x.lambda[i]) * errors->c[i];
        probe.weight += fabs(w->x.lambda[i]) * u->norm[i];
    }
    KktMatrix matrix = {&probe.centre->h, &probe.centre->rows, probe.w.softness, extra, -safely};
    Verdict verdict = {STATUS_CONVERGED, CAUSE_SMALL_STEP, ORDER_STRICT};
    if (singular || !kkt_factorise(w->kkt, matrix))
        verdict = probe_flat(&probe, matrix, singular ? CAUSE_FLAT : CAUSE_SMALL_STEP,
                             errors->of_f.underflow, &arena);
    arena_clear(&arena);
    return verdict;
}
