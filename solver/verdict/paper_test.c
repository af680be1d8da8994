/* The paper stops when |ψ(s)| is small. That test is in the units of f, and it also fires once Δ
   has collapsed, so this checks that the point is stationary. */
#include "solver/verdict/evidence.h"

/* A bound is active if the variable is within this fraction of its size of it. */
static const double at_bound = 1e-4;
/* Newton's step may still move a variable by this fraction of its size. */
static const double short_step = 1e-2;
/* A variable that has stayed near 0 counts as this fraction of its size, so that tests are not
   relative to 0. */
static const double least_size = 1e-6;
/* A multiplier is weak unless it is this many times what the gap to the bound explains. */
static const double firmly = 10;
/* The decrease that is still predicted may be this many rounding errors of f... */
static const double errors_left = 100;
/* ...or the tolerance times the run's decrease, counting no more of that than this... */
static const double tolerances_left = 1e3;
/* ...but an f that is not on its way to 0 must be right to this many tolerances of itself. */
static const double digits_left = 1e4;

static double gap_ahead(const Evidence *v, int i) {
    return box_gap(v->e->box, i, v->p->x[i], side_ahead(v->p->g[i]));
}

/* An iterate is at a bound if the slope would take it there, and it is nearly there. */
static void find_active(Evidence *v) {
    Side *active = v->e->active;
    for (int i = 0; i < v->n; i++) {
        double gap = gap_ahead(v, i), slope = fabs(v->p->g[i]);
        bool pressed = slope > fmax(v->diagonal[i] * gap / 2, MARGIN * v->noise[i]);
        active[i] = pressed && gap <= at_bound * v->size[i] ? side_ahead(v->p->g[i]) : SIDE_FREE;
        v->free[i] = !active[i];
    }
}

static bool little_is_left(const Evidence *v) {
    const Scales *scales = v->e->course->scales;
    double left = v->decrease, tolerance = v->e->settings->tolerance;
    for (int i = 0; i < v->n; i++) {
        double size = fmin(scales->cap[i], fmax(scales->reach[i], least_size * scales->cap[i]));
        left += v->free[i] == 0 ? fabs(v->p->g[i]) * gap_ahead(v, i) : 0;
        if (!(fabs(v->step[i]) <= short_step * size))
            return false;
    }
    double f = fabs(v->p->f), range = fmax(v->e->course->first_f - v->p->f, f);
    /* A minimum that is small, yet clearly not 0, must still have its digits. */
    bool lacks_digits = left < f / 10 && left > digits_left * tolerance * f;
    return left <= fmin(errors_left * v->p->rounding.f, least_size * range) ||
           (left <= tolerance * fmin(tolerances_left, range) && !lacks_digits);
}

/* f need not be convex in the variables at a bound, which can move only one way. So Newton's step
   is for the others, and those with weak multipliers are left to the second-order test. */
static void free_weakly_active(Evidence *v) {
    for (int i = 0; i < v->n; i++)
        if (v->e->active[i] && fabs(v->p->g[i]) < firmly * v->diagonal[i] * gap_ahead(v, i)) {
            v->free[i] = 1;
            v->step[i] = copysign(gap_ahead(v, i), -v->p->g[i]);
            v->decrease -= v->p->g[i] * v->step[i];
        }
}

/* At a saddle there is no Newton step to judge by. */
static bool slope_has_vanished(const Evidence *v) {
    for (int i = 0; i < v->n; i++)
        if (!is_quiet(v, i) &&
            !(fabs(v->p->g[i]) <= least_size * fabs(v->diagonal[i]) * v->size[i]))
            return false;
    return true;
}

static Verdict judge(Evidence *v) {
    evidence_find_step(v, FINE);
    free_weakly_active(v);
    if (little_is_left(v))
        return evidence_weigh(v, CAUSE_PAPER_TEST);
    if (!isnan(v->decrease) || !slope_has_vanished(v))
        return (Verdict){0};
    vector_zero(v->n, v->step);
    v->decrease = 0;
    Verdict verdict = evidence_weigh(v, CAUSE_NONE);
    return verdict.second_order == ORDER_SADDLE ? verdict : (Verdict){0};
}

Verdict verdict_on_paper_test(Examiner *e, Point *p) {
    if (!point_exact_hessian(e->oracle, p))
        return (Verdict){0};
    Evidence v = evidence_open(e, p);
    find_active(&v);
    Verdict verdict = judge(&v);
    arena_clear(&v.arena);
    /* These methods take no step that their model does not propose. */
    return verdict.second_order == ORDER_SADDLE ? course_stalled(e->course, p, CAUSE_SADDLE)
                                                : verdict;
}
