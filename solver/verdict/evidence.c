#include "solver/verdict/evidence.h"

#include "solver/algebra/algebra.h"
#include "solver/verdict/probe.h"

#include <float.h>

Evidence evidence_open(Examiner *s, Point *p) {
    Evidence h = {.s = s, .p = p, .noise = point_rounding(s->oracle, p)->g};
    h.free = arena_doubles(&h.arena, s->box.n);
    h.step = arena_doubles(&h.arena, s->box.n);
    h.diagonal = hessian_diagonal(p->h, arena_doubles(&h.arena, s->box.n));
    return h;
}

void evidence_find_step(Evidence *h, double accuracy) {
    Examiner *s = h->s;
    double *d = s->work[0], *g = s->work[1], *damping = s->work[2];
    int sloping = 0;
    FOR_COUNT(sloping, i, s->box.n, {
        bool curved = h->diagonal[i] > DBL_MIN;
        sloping += !evidence_is_quiet(h, i);
        g[i] = h->free[i] > 0 && (curved || !evidence_is_quiet(h, i)) ? h->p->g[i] : 0;
        d[i] = h->free[i] * (curved ? 1 / sqrt(h->diagonal[i]) : s->course->scales->cap[i]);
        damping[i] = curved ? 0 : DBL_MIN;
    });
    h->quiet = sloping == 0;
    if (vector_norm(s->box.n, g) == 0) {
        vector_zero(s->box.n, h->step);
        h->decrease = 0;
        return;
    }
    Quadratic q = {h->p->h, g, d, damping, NULL};
    Solution solution = subproblem_solve(s->subproblem, q, INFINITY, accuracy, h->step);
    if (solution.lowest < 0 &&
        solution.lowest > -1e-6) { /* just off a valley of minima; the probes will tell */
        for (int i = 0; i < s->box.n; i++)
            damping[i] = -2 * solution.lowest;
        solution = subproblem_solve(s->subproblem, q, INFINITY, accuracy, h->step);
    }
    h->decrease = solution.lowest < 0 ? NAN : -vector_dot(s->box.n, g, h->step) / 2;
}

/* The Hessian where the stationary point might just as well be; NULL if there is no doubt. */
static const Hessian *hessian_nearby(Evidence *h, double *doubt) {
    Examiner *s = h->s;
    int moved = 0;
    FOR_COUNT(moved, i, s->box.n, {
        double blur = DBL_EPSILON * fabs(h->p->x[i]);
        if (h->diagonal[i] > 0)
            blur += lesser(h->noise[i] / h->diagonal[i], 1e-3 * s->course->scales->cap[i]);
        double uneven = (i % 2 ? -16 : 16) * (1 + random_uniform(&(uint64_t){(uint64_t)i}));
        doubt[i] = h->free[i] * (4 * h->step[i] + uneven * blur);
        double x = h->p->x[i] + doubt[i];
        s->nearby.x[i] = x > s->box.lower[i] && x < s->box.upper[i] ? x : h->p->x[i];
        moved += s->nearby.x[i] != h->p->x[i];
    });
    return moved && point_scout(s->oracle, &s->nearby, HESSIAN_EXACT) ? s->nearby.h : NULL;
}

SecondOrder evidence_second_order(Evidence *h) {
    Examiner *s = h->s;
    double *doubt = arena_doubles(&h->arena, s->box.n);
    if (h->quiet) { /* along a flat direction, a step from noise can be anything */
        vector_zero(s->box.n, h->step);
        h->decrease = fmin(h->decrease, h->p->rounding.f);
    }
    Curvature curvature =
        curvature_examine(&h->arena, s->subproblem, h->p->h, hessian_nearby(h, doubt), h->free);
    Probing probing = {h->p, h->free, doubt, MARGIN * h->p->rounding.f, h->decrease};
    if (curvature.count > 0 && probe_finds_lower(s, probing, curvature))
        return ORDER_SADDLE;
    if (!curvature.known)
        return ORDER_UNKNOWN;
    return curvature.count > 0 ? ORDER_DEGENERATE : ORDER_STRICT;
}

/* The part of variable i's slope that may only come from what the others still lack. */
static double borrowed_slope(const Evidence *h, int i) {
    const Sparse *off = &h->p->h->off;
    double sum = 0;
    for (int k = off->start[i]; k < off->start[i + 1]; k++) {
        int j = off->column[k];
        if (j < h->s->box.n && h->free[j] > 0 && h->diagonal[j] > 0 &&
            fabs(h->p->g[j]) <=
                h->s->settings->tolerance * h->diagonal[j] * h->s->course->scales->cap[j])
            sum += fabs(off->value[k] * h->p->g[j]) / h->diagonal[j];
    }
    return sum;
}

/* Is there a variable that f has ceased to feel, yet whose slope leads on outwards, and still does
   at twice its size? Then f has saturated in it, as tanh does, and has no minimum there. */
static bool is_saturated(const Evidence *h) {
    Examiner *s = h->s;
    const Point *p = h->p;
    bool any = false;
    for (int i = 0; i < s->box.n; i++) {
        double effect = fabs(p->g[i] * p->x[i]) + fabs(p->x[i] * h->diagonal[i] * p->x[i]);
        bool drifts = !evidence_is_quiet(h, i) && effect < 1e3 * p->rounding.f &&
                      p->g[i] * p->x[i] < 0 && fabs(p->x[i]) >= s->course->scales->cap[i] &&
                      evidence_gap(h, i, evidence_side_ahead(h, i)) > s->course->scales->cap[i] &&
                      fabs(p->g[i]) > borrowed_slope(h, i);
        s->nearby.x[i] = drifts ? 2 * p->x[i] : p->x[i];
        any |= drifts;
    }
    if (!any || !point_scout(s->oracle, &s->nearby, HESSIAN_AUTO))
        return false;
    for (int i = 0; i < s->box.n; i++)
        if (s->nearby.x[i] != p->x[i] && s->nearby.g[i] * p->x[i] <= 0)
            return true;
    return false;
}

Verdict evidence_conclude(Evidence *h, Cause cause, SecondOrder order) {
    const Course *course = h->s->course;
    if (order != ORDER_STRICT && has_plunged(course, h->p) &&
        h->p->rounding.f > 1e-6 * fabs(h->p->f))
        return (Verdict){.status = STATUS_UNBOUNDED}; /* only the doubles have run out */
    if (order != ORDER_STRICT && (is_running_away(course, h->p) || is_saturated(h)))
        return stalled(course, h->p, CAUSE_RUNAWAY);
    if (order != ORDER_STRICT && on_plateau(h->s, h->p))
        return stalled(course, h->p, CAUSE_PLATEAU);
    return (Verdict){STATUS_CONVERGED, cause, order};
}
