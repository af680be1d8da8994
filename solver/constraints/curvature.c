/* The second-order test along the constraints. Where the Lagrangian's curvature there is not safely
   positive, f is tried at feasible points on both sides, in the flattest directions. */
#include "solver/constraints/parts.h"

/* In their units: the curvature that is safely positive, and the multiplier that surely holds its
 * bound. */
static const double safely = 1e-9, surely = 1e-8;
/* Of the probes, as shares of the variables' sizes. */
static const double lengths[] = {1e-3, 3e-2, 1, 1e3};
/* A change in f is seen at this multiple of its rounding error, and this share of its unit. */
static const double margin = 8, visible = 1e-12;
/* A probe is back on the constraints at this scaled violation. */
static const double feasible = 1e-10;
enum { MOST_CORRECTIONS = 6 };

typedef enum { FALLS, RISES, LEVEL } Trend;

typedef struct {
    const Iterate *it;
    Lagrangian *l;
    Workspace w;
    const Sample *centre;
    const QpSolution *answer;
    double noise; /* in f */
} Probe;

/* The point nearest to the target at which the rows hold, by the slopes at the centre and the
   residuals p->w.r. The bounds that surely hold keep their variables, through their multipliers. */
static void project(Probe *p, const double *target) {
    Lagrangian *l = p->l;
    Qp qp = lagrangian_model(l, p->centre, INFINITY, p->w.low, p->w.high);
    for (int j = 0; j < l->box.n; j++)
        p->w.g[j] = (p->answer->held[j] ? p->answer->slope[j] : 0) -
                    unit_curvature(&l->units, j) * target[j];
    qp.h = NULL;
    qp.g = p->w.g;
    qp.r = p->w.r;
    qp.softness = p->w.softness;
    qp.proximal = 1;
    qp_solve(p->w.kkt, &qp, &p->w.x);
}

/* The change in f at the feasible point nearest the target; 0 if that is noise, NaN if there is
 * none. */
static double change_at(Probe *p, const double *target) {
    Lagrangian *l = p->l;
    Point *point = &p->it->examiner->probe;
    const Sample *centre = p->centre, *s = sample_at(l, point->x);
    vector_copy(l->units.m, centre->r, p->w.r);
    for (int k = 0; k < MOST_CORRECTIONS; k++) {
        project(p, target);
        if (largest_share(l->box.n, p->w.x.s, l->units.size) < lengths[0] / 10)
            return INFINITY; /* the bounds leave no room on this side */
        for (int j = 0; j < l->box.n; j++)
            point->x[j] = fmin(fmax(centre->x[j] + p->w.x.s[j], l->box.lower[j]), l->box.upper[j]);
        if (!isfinite(lagrangian_evaluate(l, p->it->oracle, point, STEP_PROBE)))
            return NAN;
        double change = s->f - centre->f, doubt = 0;
        for (int i = 0; i < l->units.m; i++) {
            int slack = l->slack[i];
            double residual =
                s->c[i] - (slack >= 0 ? centre->x[slack] + p->w.x.s[slack] : l->problem->lower[i]);
            change += p->answer->lambda[i] * residual;
            doubt += fabs(p->answer->lambda[i] * residual);
            p->w.r[i] += residual;
        }
        bool back = sample_violation(l, s, true) <= feasible;
        if (back || change > doubt + p->noise)
            return fabs(change) > doubt + p->noise ? change : 0;
    }
    return NAN;
}

static Trend trend_along(Probe *p, const double *direction, double sign, double *target) {
    for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++) {
        for (int j = 0; j < p->l->box.n; j++)
            target[j] = sign * lengths[k] * direction[j];
        double change = change_at(p, target);
        if (change < 0)
            return FALLS;
        if (change > 0)
            return RISES;
        if (isnan(change))
            return k == 0 ? RISES : LEVEL; /* no feasible point was found on this side */
    }
    return LEVEL;
}

static Verdict probe_flat(Probe *p, KktMatrix matrix, bool nearly, bool underflow, Arena *arena) {
    int n = p->l->box.n;
    double *direction = arena_doubles(arena, n), *target = arena_doubles(arena, n);
    Trend sides[2] = {RISES, RISES};
    bool room = kkt_flattest(p->w.kkt, matrix, direction);
    for (int k = 0; k < 2 && room; k++)
        if ((sides[k] = trend_along(p, direction, k ? -1 : 1, target)) == FALLS)
            return (Verdict){.second_order = ORDER_SADDLE};
    /* Level for ever on one side, f may only be approaching a limit there. */
    if (underflow && (sides[0] == LEVEL || sides[1] == LEVEL))
        return (Verdict){STATUS_STALLED, CAUSE_PLATEAU, ORDER_UNKNOWN};
    if (sides[0] != sides[1] && vector_dot(n, p->centre->g, direction) != 0 && nearly)
        return (Verdict){STATUS_STALLED, CAUSE_RUNAWAY, ORDER_UNKNOWN};
    return (Verdict){STATUS_CONVERGED, nearly ? CAUSE_FLAT : CAUSE_SMALL_STEP, ORDER_DEGENERATE};
}

Verdict examine_along_rows(const Iterate *it, Lagrangian *l, Workspace *w, const Point *p,
                           const Errors *errors, bool nearly) {
    const Units *u = &l->units;
    Arena arena = {0};
    Probe probe = {it,
                   l,
                   workspace_new(&arena, u, w->kkt),
                   sample_at(l, p->x),
                   &w->x,
                   margin * errors->of_f.f + visible * u->f};
    double *extra = arena_doubles(&arena, u->n);
    for (int j = 0; j < u->n; j++)
        extra[j] = w->x.held[j] && fabs(w->x.slope[j]) * u->size[j] > surely * u->f ? INFINITY : 0;
    for (int i = 0; i < u->m; i++)
        probe.noise += margin * fabs(w->x.lambda[i]) * errors->c[i];
    KktMatrix matrix = {&probe.centre->h, &probe.centre->rows, probe.w.softness, extra, -safely};
    Verdict verdict = {STATUS_CONVERGED, CAUSE_SMALL_STEP, ORDER_STRICT};
    if (nearly || !kkt_factorise(w->kkt, matrix))
        verdict = probe_flat(&probe, matrix, nearly, errors->of_f.underflow, &arena);
    arena_clear(&arena);
    return verdict;
}
