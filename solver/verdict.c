/* Is this point a minimum? Every test here compares like with like, so none depends on the units
   of f or x. */
#include "solver/hessian.h"
#include "solver/probe.h"
#include "solver/vector.h"

#include <float.h>
#include <math.h>

/* A number within this multiple of its rounding error is zero. */
static const double margin = 4;
/* Accuracies of an iterative solve. A rough one sees only the stiff directions, so it can show
   that the point is no minimum, but not that it is one. */
static const double rough = 0.1, fine = 1e-5;

typedef struct {
    Solver *s;
    Point *p;
    const double *noise;    /* in the gradient */
    const double *diagonal; /* of the Hessian */
    Arena arena;
    double *free;    /* 1 unless a multiplier holds the variable at a bound */
    double *step;    /* Newton's, for the free variables */
    double decrease; /* that it promises; NaN if the Hessian is not convex */
    bool quiet;      /* their gradient is zero */
} Hearing;

static Hearing hearing_open(Solver *s, Point *p) {
    Hearing h = {.s = s, .p = p, .noise = point_rounding(s, p)->g};
    h.free = arena_doubles(&h.arena, s->n);
    h.step = arena_doubles(&h.arena, s->n);
    h.diagonal = hessian_diagonal(&p->h, arena_doubles(&h.arena, s->n));
    return h;
}

static double gap_to(const Hearing *h, int i, Side side) {
    return side == SIDE_LOWER ? h->p->x[i] - h->s->box.lower[i] : h->s->box.upper[i] - h->p->x[i];
}

static Side side_ahead(const Hearing *h, int i) {
    return h->p->g[i] < 0 ? SIDE_UPPER : SIDE_LOWER;
}

/* First order */

static bool is_quiet(const Hearing *h, int i) {
    return h->free[i] == 0 || fabs(h->p->g[i]) <= margin * h->noise[i];
}

static void find_newton_step(Hearing *h, double accuracy) {
    Solver *s = h->s;
    double *d = s->work[0], *g = s->work[1], *damping = s->work[2];
    bool quiet = true;
    FOR_EACH_WITH(reduction(& : quiet), i, s->n, {
        bool curved = h->diagonal[i] > DBL_MIN;
        quiet &= is_quiet(h, i);
        g[i] = h->free[i] > 0 && (curved || !is_quiet(h, i)) ? h->p->g[i] : 0;
        d[i] = h->free[i] * (curved ? 1 / sqrt(h->diagonal[i]) : s->cap[i]);
        damping[i] = curved ? 0 : DBL_MIN;
    });
    h->quiet = quiet;
    if (vector_norm(s->n, g) == 0)
        return;
    Quadratic q = {&h->p->h, g, d, damping, NULL};
    Solution solution = subproblem_solve(&s->subproblem, q, INFINITY, accuracy, h->step);
    if (solution.lowest < 0 &&
        solution.lowest > -1e-6) { /* just off a valley of minima; the probes will tell */
        for (int i = 0; i < s->n; i++)
            damping[i] = -2 * solution.lowest;
        solution = subproblem_solve(&s->subproblem, q, INFINITY, accuracy, h->step);
    }
    h->decrease = solution.lowest < 0 ? NAN : -vector_dot(s->n, g, h->step) / 2;
}

/* What counts as no change in a variable: a share of its own size, or a far smaller share of the
   variables that it is tied to, whose rounding it inherits. */
static bool step_is_negligible(const Hearing *h, double tolerance) {
    const Sparse *off = &h->p->h.off;
    for (int i = 0; i < h->s->n; i++) {
        if (fabs(h->step[i]) <= tolerance * fabs(h->p->x[i]) || is_quiet(h, i))
            continue;
        double tied = 0;
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            tied += off->column[k] < h->s->n ? fabs(off->value[k] * h->p->x[off->column[k]]) : 0;
        if (!(h->diagonal[i] > 0 &&
              fabs(h->step[i]) * h->diagonal[i] <= 0.01 * tolerance * tied + margin * h->noise[i]))
            return false;
    }
    return true;
}

/* Nor may the step promise to change the digits of f that the tolerance asks for. */
static bool is_small(const Hearing *h) {
    double tolerance = h->s->settings.tolerance;
    return step_is_negligible(h, tolerance) &&
           h->decrease <= tolerance * (fabs(h->p->f) + 1e13 * h->p->rounding.f);
}

static double size_of(const Solver *s, const Point *p, int i) {
    return greater(fabs(p->x[i]), lesser(s->reach[i], s->typical[i]));
}

/* At a singular minimum x cannot be had to many digits. There f may do instead: to within what a
   change in x of a hundredth of the tolerance would cost at an ordinary minimum. Curvature out of
   all proportion to f, as next to the edge of its domain, is no measure of that. */
double verdict_flatness(const Solver *s, const Point *p) {
    double *terms = s->work[0];
    const double *diagonal =
        hessian_diagonal(p->kind == HESSIAN_AUTO ? model_matrix(s, p) : &p->h, terms);
    FOR_EACH(i, s->n, terms[i] = fabs(diagonal[i]) * size_of(s, p, i) * size_of(s, p, i));
    double scale = vector_sum(s->n, terms);
    bool in_proportion = scale <= 1e8 * s->n * fmax(s->first_scale, s->first_f - p->f);
    return in_proportion ? pow(0.01 * s->settings.tolerance, 2) * scale : 0;
}

static bool is_flat(const Hearing *h) {
    for (int i = 0; i < h->s->n; i++)
        if (!(fabs(h->step[i]) <= 1e-3 * size_of(h->s, h->p, i)))
            return false;
    return h->decrease <= verdict_flatness(h->s, h->p);
}

/* In a valley too flat and narrow to follow, f may have all its digits long before x settles.
   Then it is enough that no step of moderate length promises more than rounding. */
static bool is_level(Hearing *h) {
    Solver *s = h->s;
    double *d = s->work[0], *damping = s->work[1];
    double stiffest = 0;
    for (int i = 0; i < s->n; i++) {
        d[i] = h->free[i] * s->cap[i];
        stiffest = greater(d[i] * h->diagonal[i] * d[i], stiffest);
    }
    for (int i = 0; i < s->n; i++)
        damping[i] = 1e-8 * stiffest;
    Solution solution = subproblem_solve(
        &s->subproblem, (Quadratic){&h->p->h, h->p->g, d, damping, NULL}, INFINITY, fine, h->step);
    h->decrease = -vector_dot(s->n, h->p->g, h->step) / 2;
    return solution.lowest == 0 && h->decrease <= margin * h->p->rounding.f &&
           h->p->rounding.f <= 0.01 * s->settings.tolerance * fabs(h->p->f);
}

/* Second order */

/* The Hessian where the stationary point might just as well be; NULL if there is no doubt. */
static const Hessian *hessian_nearby(Hearing *h, double *doubt) {
    Solver *s = h->s;
    bool moved = false;
    FOR_EACH_WITH(reduction(|
                            : moved),
                  i, s->n, {
                      double blur = DBL_EPSILON * fabs(h->p->x[i]);
                      if (h->diagonal[i] > 0)
                          blur += lesser(h->noise[i] / h->diagonal[i], 1e-3 * s->cap[i]);
                      double uneven =
                          (i % 2 ? -16 : 16) * (1 + random_uniform(&(uint64_t){(uint64_t)i}));
                      doubt[i] = h->free[i] * (4 * h->step[i] + uneven * blur);
                      double x = h->p->x[i] + doubt[i];
                      s->nearby->x[i] = x > s->box.lower[i] && x < s->box.upper[i] ? x : h->p->x[i];
                      moved |= s->nearby->x[i] != h->p->x[i];
                  });
    return moved && point_scout(s, s->nearby, HESSIAN_EXACT) ? &s->nearby->h : NULL;
}

/* For a point that is stationary. SADDLE means that s->spare is lower. */
static SecondOrder second_order(Hearing *h) {
    Solver *s = h->s;
    double *doubt = arena_doubles(&h->arena, s->n);
    if (h->quiet) { /* along a flat direction, a step from noise can be anything */
        vector_zero(s->n, h->step);
        h->decrease = fmin(h->decrease, h->p->rounding.f);
    }
    Curvature curvature =
        curvature_examine(&h->arena, &s->subproblem, &h->p->h, hessian_nearby(h, doubt), h->free);
    Probing probing = {h->p, h->free, doubt, margin * h->p->rounding.f, h->decrease};
    if (curvature.count > 0 && probe_finds_lower(s, probing, curvature))
        return ORDER_SADDLE;
    return !curvature.known ? ORDER_UNKNOWN : curvature.count > 0 ? ORDER_DEGENERATE : ORDER_STRICT;
}

/* The part of variable i's slope that may only come from what the others still lack. */
static double borrowed_slope(const Hearing *h, int i) {
    const Sparse *off = &h->p->h.off;
    double sum = 0;
    for (int k = off->start[i]; k < off->start[i + 1]; k++) {
        int j = off->column[k];
        if (j < h->s->n && h->free[j] > 0 && h->diagonal[j] > 0 &&
            fabs(h->p->g[j]) <= h->s->settings.tolerance * h->diagonal[j] * h->s->cap[j])
            sum += fabs(off->value[k] * h->p->g[j]) / h->diagonal[j];
    }
    return sum;
}

/* Is there a variable that f has ceased to feel, yet whose slope leads on outwards, and still does
   at twice its size? Then f has saturated in it, as tanh does, and has no minimum there. */
static bool is_saturated(const Hearing *h) {
    Solver *s = h->s;
    const Point *p = h->p;
    bool any = false;
    for (int i = 0; i < s->n; i++) {
        double effect = fabs(p->g[i] * p->x[i]) + fabs(p->x[i] * h->diagonal[i] * p->x[i]);
        bool drifts = !is_quiet(h, i) && effect < 1e3 * p->rounding.f && p->g[i] * p->x[i] < 0 &&
                      fabs(p->x[i]) >= s->cap[i] && gap_to(h, i, side_ahead(h, i)) > s->cap[i] &&
                      fabs(p->g[i]) > borrowed_slope(h, i);
        s->nearby->x[i] = drifts ? 2 * p->x[i] : p->x[i];
        any |= drifts;
    }
    if (!any || !point_scout(s, s->nearby, HESSIAN_AUTO))
        return false;
    for (int i = 0; i < s->n; i++)
        if (s->nearby->x[i] != p->x[i] && s->nearby->g[i] * p->x[i] <= 0)
            return true;
    return false;
}

static void conclude(Hearing *h, Cause cause, SecondOrder order) {
    Solver *s = h->s;
    if (order != ORDER_STRICT && has_plunged(s, h->p) && h->p->rounding.f > 1e-6 * fabs(h->p->f)) {
        fail_with(s, STATUS_UNBOUNDED, CAUSE_NONE); /* only the doubles have run out */
    } else if (order != ORDER_STRICT && (is_running_away(s, h->p) || is_saturated(h))) {
        fail_with(s, STATUS_STALLED, CAUSE_RUNAWAY);
    } else if (order != ORDER_STRICT && on_plateau(s, h->p)) {
        fail_with(s, STATUS_STALLED, CAUSE_PLATEAU);
    } else {
        s->answer = h->p;
        s->result.status = STATUS_CONVERGED;
        s->result.cause = cause;
        s->result.second_order = order;
    }
}

void verdict_on(Solver *s, Point *p, const Side *held, Pace pace) {
    if (!point_exact_hessian(s, p))
        return;
    Hearing h = hearing_open(s, p);
    FOR_EACH(i, s->n, {
        Side side = held[i] ? held[i] : gap_to(&h, i, SIDE_LOWER) == 0 ? SIDE_LOWER : SIDE_UPPER;
        /* Where f has no value or slope at the bound itself, as near as makes no difference. */
        double near = held[i] ? DBL_EPSILON * (2 * fabs(p->x[i]) + DBL_EPSILON * s->reach[i]) : 0;
        s->active[i] = gap_to(&h, i, side) <= near ? side : SIDE_FREE;
        h.free[i] = s->active[i] != side_ahead(&h, i) || p->g[i] == 0;
    });
    find_newton_step(&h, rough);
    if (s->subproblem.subspace && !h.quiet && (is_small(&h) || (pace >= PACE_SLOW && is_flat(&h))))
        find_newton_step(&h, fine);
    /* A multiplier that may be only rounding leaves the curvature to decide. */
    FOR_EACH(i, s->n, h.free[i] = h.free[i] > 0 || fabs(p->g[i]) <= margin * h.noise[i]);
    bool small = is_small(&h);
    bool limit =
        !small && ((pace >= PACE_SLOW && is_flat(&h)) || (pace == PACE_CRAWL && is_level(&h)));
    SecondOrder order = small || limit || h.quiet ? second_order(&h) : ORDER_STRICT;
    s->memory.probed = order == ORDER_SADDLE;
    /* Where the Hessian is regular, more digits can be had until the steps give out. */
    if (order == ORDER_STRICT ? pace != PACE_SLOW && (small || (limit && pace != PACE_CRAWL))
                              : order != ORDER_SADDLE)
        conclude(&h, h.quiet ? CAUSE_ROUNDING : small ? CAUSE_SMALL_STEP : CAUSE_FLAT, order);
    arena_clear(&h.arena);
}

/* The paper's test */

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

/* That test is in the units of f, and it also fires once Δ has collapsed. So it is believed only
   if what is left to gain is small beside the way that the run has come. */
static bool paper_test_is_right(const Hearing *h) {
    const Solver *s = h->s;
    double left = h->quiet ? 0 : h->decrease;
    for (int i = 0; i < s->n; i++) {
        if (h->free[i] == 0)
            left += fabs(h->p->g[i]) * gap_to(h, i, s->active[i]);
        if (!h->quiet &&
            !(fabs(h->step[i]) <= 1e-2 * fmin(s->cap[i], fmax(s->reach[i], 1e-6 * s->cap[i]))))
            return false;
    }
    double size = fabs(h->p->f), scale = fmin(1, fmax(s->first_f - h->p->f, size));
    /* A minimum that is small, yet clearly not 0, must still have its digits. */
    bool lacks_digits = left < 0.1 * size && left > 1e4 * s->settings.tolerance * size;
    return left <= 100 * h->p->rounding.f ||
           (left <= 1e3 * s->settings.tolerance * scale && !lacks_digits);
}

/* f need not be convex in the variables at a bound, which can move only one way. So Newton's step
   is for the others, and these are left to the probes. */
static void find_step_in_corner(Hearing *h) {
    Solver *s = h->s;
    double *free = h->free;
    h->free = arena_doubles(&h->arena, s->n);
    for (int i = 0; i < s->n; i++)
        h->free[i] = !s->active[i];
    h->decrease = 0;
    find_newton_step(h, fine);
    h->free = free;
    for (int i = 0; i < s->n; i++)
        if (s->active[i] && free[i] > 0) {
            h->step[i] = copysign(gap_to(h, i, s->active[i]), -h->p->g[i]);
            h->decrease -= h->p->g[i] * h->step[i];
            h->quiet = false;
        }
}

void verdict_on_paper_test(Solver *s) {
    if (!point_exact_hessian(s, s->current))
        return;
    Hearing h = hearing_open(s, s->current);
    find_active(&h);
    find_newton_step(&h, fine);
    if (isnan(h.decrease) && !h.quiet)
        find_step_in_corner(&h);
    if (paper_test_is_right(&h)) {
        SecondOrder order = second_order(&h);
        if (order == ORDER_SADDLE)
            fail_with(s, STATUS_STALLED, CAUSE_SADDLE);
        else
            conclude(&h, CAUSE_PAPER_TEST, order);
    }
    arena_clear(&h.arena);
}
