/* Is this point a minimum? Every test here compares like with like, so none depends on the units
   of f or x. */
#include "solver/hessian.h"
#include "solver/knob.h"
#include "solver/probe.h"
#include "solver/quasi_newton.h"
#include "solver/vector.h"

#include <float.h>
#include <math.h>

/* A gradient within this multiple of its rounding error is zero. */
static const double margin = 4;

typedef struct {
    Solver *s;
    Point *p;
    const double *noise; /* in the gradient */
    Arena arena;
    double *free;     /* 1 unless a multiplier holds the variable at a bound */
    double *diagonal; /* of the Hessian */
    double *step;     /* Newton's, for the free variables */
    double decrease;  /* that it promises */
    bool quiet;       /* their gradient is zero */
} Hearing;

static double gap_to(const Hearing *h, int i, Side side) {
    return side == SIDE_LOWER ? h->p->x[i] - h->s->box.lower[i] : h->s->box.upper[i] - h->p->x[i];
}

static Side side_ahead(const Hearing *h, int i) {
    return h->p->g[i] < 0 ? SIDE_UPPER : SIDE_LOWER;
}

static Hearing hearing_open(Solver *s, Point *p) {
    Hearing h = {.s = s, .p = p, .noise = point_rounding(s, p)->g};
    h.free = arena_doubles(&h.arena, s->n);
    h.diagonal = arena_doubles(&h.arena, s->n);
    h.step = arena_doubles(&h.arena, s->n);
    hessian_diagonal(&p->h, h.diagonal);
    return h;
}

/* The Newton step for the variables that `free` marks, unless their gradient is only noise. */
static void find_newton_step(Hearing *h) {
    Solver *s = h->s;
    double *d = s->work[0], *g = s->work[1];
    h->quiet = true;
    for (int i = 0; i < s->n; i++) {
        bool significant = h->free[i] > 0 && fabs(h->p->g[i]) > margin * h->noise[i];
        h->quiet &= !significant;
        g[i] = significant ? h->p->g[i] : 0;
        d[i] = h->free[i] * (h->diagonal[i] > DBL_MIN ? 1 / sqrt(h->diagonal[i]) : s->cap[i]);
    }
    if (h->quiet)
        return;
    /* The damping stands in for curvature that rounding has lost, or made negative. */
    double *damping = s->work[2];
    for (int i = 0; i < s->n; i++)
        damping[i] = h->diagonal[i] > DBL_MIN ? 0 : DBL_MIN;
    Solution solution = subproblem_solve(&s->subproblem, (Quadratic){&h->p->h, g, d, damping}, INFINITY, 0.01, h->step);
    if (solution.lowest < 0 && solution.lowest > -1e-6) {
        for (int i = 0; i < s->n; i++)
            damping[i] = -2 * solution.lowest;
        solution = subproblem_solve(&s->subproblem, (Quadratic){&h->p->h, g, d, damping}, INFINITY, 0.01, h->step);
    }
    h->decrease = solution.lowest < 0 ? NAN : -vector_dot(s->n, g, h->step) / 2;
}

/* What counts as no change in variable i: a share of its own size, or a far smaller share of
   the variables that it is tied to, whose rounding it inherits. */
static bool step_is_negligible(const Hearing *h, double tolerance) {
    const Hessian *m = &h->p->h;
    for (int i = 0; i < h->s->n; i++) {
        double allowed = tolerance * fabs(h->p->x[i]);
        if (fabs(h->step[i]) <= allowed)
            continue;
        double tied = 0;
        for (int k = m->off.start[i]; k < m->off.start[i + 1]; k++)
            tied += m->off.column[k] < m->n ? fabs(m->off.value[k] * h->p->x[m->off.column[k]]) : 0;
        if (!(fabs(h->step[i]) * h->diagonal[i] <= KNOB(TIED, 1e-2) * tolerance * tied + margin * h->noise[i] && h->diagonal[i] > 0))
            return false;
    }
    return isfinite(h->decrease);
}

/* The Hessian where the stationary point might just as well be; NULL if there is no doubt. */
static const Hessian *hessian_nearby(Hearing *h, double *doubt) {
    Solver *s = h->s;
    Point *nearby = s->nearby;
    uint64_t seed = 1;
    bool moved = false;
    for (int i = 0; i < s->n; i++) {
        double blur = DBL_EPSILON * fabs(h->p->x[i]);
        if (h->diagonal[i] > 0)
            blur += lesser(h->noise[i] / h->diagonal[i], 1e-3 * s->cap[i]);
        doubt[i] = h->free[i] * (4 * h->step[i] + 16 * blur * (1 + random_uniform(&seed)) * (i % 2 ? -1 : 1));
        double x = h->p->x[i] + doubt[i];
        nearby->x[i] = x > s->box.lower[i] && x < s->box.upper[i] ? x : h->p->x[i];
        moved |= nearby->x[i] != h->p->x[i];
    }
    nearby->kind = HESSIAN_AUTO;
    nearby->differentiated = true; /* only the Hessian is used */
    return moved && point_exact_hessian(s, nearby) ? &nearby->h : NULL;
}

/* Is some variable without slope or curvature only because they underflow? */
static bool on_plateau(const Hearing *h) {
    for (int i = 0; i < h->s->n && h->p->rounding.underflow; i++)
        if (h->free[i] > 0 && fabs(h->diagonal[i]) < 1e-280 && fabs(h->p->g[i]) < 1e-280)
            return true;
    return false;
}

/* For a point that is stationary. SADDLE means that s->spare is lower. */
static SecondOrder second_order(Hearing *h, double f_noise) {
    Solver *s = h->s;
    double *doubt = arena_doubles(&h->arena, s->n);
    Curvature curvature = curvature_examine(&h->arena, &s->subproblem, &h->p->h, hessian_nearby(h, doubt), h->free);
    if (curvature.count > 0 && probe_finds_lower(s, (Probing){h->p, h->free, doubt, f_noise}, curvature))
        return ORDER_SADDLE;
    return !curvature.known ? ORDER_UNKNOWN : curvature.count > 0 ? ORDER_DEGENERATE : ORDER_STRICT;
}

static void conclude(Hearing *h, Cause cause, SecondOrder order) {
    Solver *s = h->s;
    bool plateau = order != ORDER_STRICT && on_plateau(h);
    s->answer = h->p;
    s->result.status = plateau ? STATUS_STALLED : STATUS_CONVERGED;
    s->result.cause = plateau ? CAUSE_PLATEAU : cause;
    s->result.second_order = plateau ? ORDER_UNKNOWN : order;
}

static double size_of(const Solver *s, const Point *p, int i) {
    return greater(fabs(p->x[i]), lesser(s->reach[i], s->typical[i]));
}

double verdict_flatness(const Solver *s, const Point *p) {
    double *terms = s->work[0];
    hessian_diagonal(s->quasi_newton && p->kind == HESSIAN_AUTO ? &s->quasi_newton->b : &p->h, terms);
    for (int i = 0; i < s->n; i++)
        terms[i] = fabs(terms[i]) * size_of(s, p, i) * size_of(s, p, i);
    return pow(KNOB(FLAT, 1e-2) * s->settings.tolerance, 2) * vector_sum(s->n, terms);
}

static bool is_flat(const Hearing *h) {
    for (int i = 0; i < h->s->n; i++)
        if (!(fabs(h->step[i]) <= KNOB(FLATS, 1e-3) * size_of(h->s, h->p, i)))
            return false;
    return h->decrease <= verdict_flatness(h->s, h->p);
}

void verdict_on(Solver *s, Point *p, const Side *held, bool slow) {
    if (!point_exact_hessian(s, p))
        return;
    Hearing h = hearing_open(s, p);
    for (int i = 0; i < s->n; i++) {
        Side side = held[i] ? held[i] : gap_to(&h, i, SIDE_LOWER) == 0 ? SIDE_LOWER : SIDE_UPPER;
        /* Where f has no value or slope at the bound itself, as near as makes no difference. */
        double near = held[i] ? 2 * DBL_EPSILON * fabs(p->x[i]) + DBL_EPSILON * DBL_EPSILON * s->reach[i] : 0;
        s->active[i] = gap_to(&h, i, side) <= near ? side : SIDE_FREE;
        h.free[i] = !(s->active[i] == side_ahead(&h, i) && fabs(p->g[i]) > margin * h.noise[i]);
    }
    find_newton_step(&h);
    bool small = h.quiet || step_is_negligible(&h, s->settings.tolerance);
    if (small || (slow && is_flat(&h))) {
        SecondOrder order = second_order(&h, margin * p->rounding.f + 100 * h.decrease);
        s->probed = order == ORDER_SADDLE;
        if (!s->probed)
            conclude(&h, h.quiet ? CAUSE_ROUNDING : small ? CAUSE_SMALL_STEP : CAUSE_FLAT, order);
    }
    arena_clear(&h.arena);
}

/* An iterate is at a bound if the slope would take it there, and it is nearly there. */
static void find_active(Hearing *h) {
    Solver *s = h->s;
    for (int i = 0; i < s->n; i++) {
        double gap = gap_to(h, i, side_ahead(h, i));
        double size = fmin(s->cap[i], s->box.upper[i] - s->box.lower[i]);
        bool pressed = fabs(h->p->g[i]) > fmax(0.5 * h->diagonal[i] * gap, margin * h->noise[i]);
        s->active[i] = pressed && gap <= 1e-4 * size ? side_ahead(h, i) : SIDE_FREE;
        h->free[i] = !s->active[i] || fabs(h->p->g[i]) < 10 * h->diagonal[i] * gap;
    }
}

/* The paper's test is in the units of f, and it also fires once Δ has collapsed. So it is
   believed only if the Newton step is small beside the way that the run has come. */
static bool paper_test_is_right(const Hearing *h) {
    const Solver *s = h->s;
    double left = h->decrease;
    for (int i = 0; i < s->n; i++) {
        if (h->free[i] == 0)
            left += fabs(h->p->g[i]) * gap_to(h, i, s->active[i]);
        if (!(fabs(h->step[i]) <= 1e-2 * fmin(s->cap[i], fmax(s->reach[i], 1e-6 * s->cap[i]))))
            return false;
    }
    double scale = fmax(s->first_f - h->p->f, fabs(h->p->f));
    return left <= margin * h->p->rounding.f || left <= fmin(1e-6 * scale, 1e3 * s->settings.tolerance);
}

void verdict_on_paper_test(Solver *s) {
    Point *p = s->current;
    bool smooth = point_exact_hessian(s, p);
    Hearing h = hearing_open(s, p);
    find_active(&h);
    if (smooth)
        find_newton_step(&h);
    if (!smooth || !paper_test_is_right(&h)) {
        bool undefined = s->result.iterations > 0 && s->trial.rule == RADIUS_UNDEFINED;
        bool collapsed = s->proposal.solution.lambda > 0 && s->radius < 1e-4;
        bool hidden = h.decrease <= 100 * p->rounding.f;
        verdict_without_minimum(s, STATUS_STALLED, undefined ? CAUSE_DOMAIN : !collapsed ? CAUSE_EARLY_TEST : hidden ? CAUSE_NOISE : CAUSE_NOT_SMOOTH);
    } else {
        SecondOrder order = second_order(&h, margin * p->rounding.f + 100 * h.decrease);
        if (order == ORDER_SADDLE)
            verdict_without_minimum(s, STATUS_STALLED, CAUSE_SADDLE);
        else
            conclude(&h, CAUSE_PAPER_TEST, order);
    }
    arena_clear(&h.arena);
}

/* Has f fallen out of all proportion to where it began? */
static bool has_plunged(const Solver *s, double factor) {
    return s->first_f - s->current->f > factor * s->first_scale;
}

void verdict_if_diverging(Solver *s) {
    const Point *p = s->current;
    if (!(vector_norm(s->n, p->x) > 1e100) || s->proposal.newton)
        return;
    for (int i = 0; i < s->n; i++) {
        double bound = p->x[i] > 0 ? s->box.upper[i] : s->box.lower[i];
        if (fabs(p->x[i]) > 1e100 && isinf(bound) && p->g[i] * p->x[i] < 0) {
            bool levels_off = fabs(p->g[i] * p->x[i]) < 1e-6 * (s->first_f - p->f);
            verdict_without_minimum(s, levels_off ? STATUS_STALLED : STATUS_UNBOUNDED, levels_off ? CAUSE_RUNAWAY : CAUSE_NONE);
            return;
        }
    }
}

void verdict_without_minimum(Solver *s, Status status, Cause cause) {
    if (status == STATUS_STALLED && s->current->f < 0 && has_plunged(s, 1e12)) { /* down a pole, or into overflow */
        status = STATUS_UNBOUNDED;
        cause = CAUSE_NONE;
    }
    s->answer = NULL;
    s->result.status = status;
    s->result.cause = cause;
    s->result.second_order = cause == CAUSE_SADDLE ? ORDER_SADDLE : ORDER_UNKNOWN;
    for (int i = 0; i < s->n; i++) {
        const double x = s->current->x[i], g = s->current->g[i];
        double near = 1e-8 * fmin(s->cap[i], s->box.upper[i] - s->box.lower[i]);
        s->active[i] = g > 0 && x - s->box.lower[i] <= near ? SIDE_LOWER : g < 0 && s->box.upper[i] - x <= near ? SIDE_UPPER : SIDE_FREE;
    }
}
