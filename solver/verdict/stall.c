/* Why can a run not move? It looks a hair's breadth down the slope, and says what is there. */
#include "solver/verdict/evidence.h"

/* As a fraction of each variable's size: well above rounding, and far below any useful step. */
static const double hair = 1e-9;
/* A slope is real if it is this many times its rounding error. A change in it is a jump if it is
   this many times what the Hessian explains. */
static const double loud = 1e3;

static Cause cause_seen(Examiner *e, Point *p, const Side *held) {
    int n = e->box.n;
    double *step = e->probe.x, *product = e->probe.g;
    const double *cap = e->course->scales->cap;
    const Rounding *rounding = point_rounding(e->oracle, p);
    double steepest = 0;
    for (int i = 0; i < n; i++) {
        step[i] = !held[i] && fabs(p->g[i]) > loud * rounding->g[i] ? -p->g[i] * cap[i] : 0;
        steepest = fmax(steepest, fabs(step[i]));
    }
    if (steepest < DBL_MIN / hair)
        return rounding->underflow ? CAUSE_PLATEAU : CAUSE_NOISE;
    for (int i = 0; i < n; i++) {
        e->nearby.x[i] =
            box_inside(e->box, i, p->x[i], p->x[i] + step[i] / steepest * hair * cap[i], 1);
        step[i] = e->nearby.x[i] - p->x[i];
    }
    if (!isfinite(point_evaluate(e->oracle, &e->nearby, STEP_PROBE)) ||
        !point_exact_hessian(e->oracle, &e->nearby))
        return CAUSE_DOMAIN;
    double before = vector_dot(n, p->g, step), after = vector_dot(n, e->nearby.g, step);
    double explained = fabs(hessian_curvature(e->nearby.h, NULL, step, product));
    bool turns = after > before / 2 && after - before > loud * explained;
    bool leaps = e->nearby.f - p->f > loud * (fabs(before) + fabs(after) + rounding->f);
    if (turns || leaps)
        return CAUSE_NOT_SMOOTH;
    bool hidden = p->f - e->nearby.f <= loud * rounding->f; /* the fall that the slope predicts */
    return hidden ? CAUSE_NOISE : CAUSE_UNPROVED;
}

Verdict verdict_on_stall(Examiner *e, Point *p, const Side *held) {
    return course_stalled(e->course, p, cause_seen(e, p, held));
}
