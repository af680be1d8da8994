/* Any point at which f falls by more than the model predicts may replace the model's step. */
#include "solver/methods/tuned/tuned.h"

/* A Newton step has fallen short if it ends on this fraction of its first slope. */
static const double short_slope = 0.1;
/* A step continues the last if the cosine between them is at least this... */
static const double aligned = 0.95;
/* ...and it is at most this many times as long. */
static const double most_growth = 1.5;
/* A longer step goes at most this many steps, and twice as many after each that works. */
static const double first_stretch = 3;
/* Iterations before a leap is tried; twice as many after each that fails. */
enum { FIRST_WAIT = 32 };
/* A leap goes this many times as far as those iterations did together. */
enum { LEAP = 4 };
/* A box step costs about this many iterations, so none is tried sooner. */
enum { FIRST_BOX = 15 };
/* It trusts the model far away, and so needs a ρ this near 1. */
static const double exact = 1e-3;
/* It goes this fraction of the way to the bounds. */
static const double box_theta = 1 - 1e-12;
/* It is not needed if Newton steps have begun to predict this fraction of the one before. */
static const double steep_fall = 0.02;

/* Tries it->next->x, after bringing it into the box. */
static bool beats_model(const Iterate *it, const Trial *trial, StepKind kind) {
    const Model *m = trial->model;
    double *x = it->next->x;
    double theta = kind == STEP_BOX ? box_theta : it->settings->theta;
    FOR_EACH(i, m->box.n, x[i] = box_inside(m->box, i, m->x[i], x[i], theta));
    double f = point_evaluate(it->oracle, it->next, kind);
    return isfinite(f) && f < trial->f + trial->candidates[trial->chosen].change;
}

/* Towards a singular minimum Newton's steps shrink by a steady ratio, so the rest of the way is a
   geometric series (Aitken 1926). On an exponential slope they do not shrink, and several are taken
   at once. Returns the multiple of the chosen step, or 0 if the steps turn. */
static double steps_ahead(const Shortcuts *s, const Proposal *proposal, const Scales *scales) {
    const Trial *trial = proposal->trial;
    const double *x = trial->model->x, *target = trial->candidates[trial->chosen].point;
    int n = scales->box.n;
    double *newer = proposal->work[0], *older = proposal->work[1];
    for (int i = 0; i < n; i++) {
        newer[i] = (target[i] - x[i]) / scales->cap[i];
        older[i] = s->step[i] / scales->cap[i];
    }
    double length = vector_norm(n, newer), ratio = length / vector_norm(n, older);
    if (!(vector_dot(n, newer, older) * ratio > aligned * length * length && ratio < most_growth))
        return 0;
    return fmin(1 / fmax(1 - ratio, 0), fmax(s->stretch, first_stretch));
}

static bool try_longer(const Iterate *it, Shortcuts *s, const Proposal *proposal) {
    const Trial *trial = proposal->trial;
    const Point *p = it->current;
    int n = trial->model->box.n;
    bool newton = proposal->newton && !settings_approximate(it->settings);
    bool fell_short = newton && it->last->accepted && s->slope < 0 &&
                      vector_dot(n, p->g, s->step) < short_slope * s->slope;
    double times = fell_short ? steps_ahead(s, proposal, it->scales) : 0;
    vector_step(n, trial->candidates[trial->chosen].point, -1, p->x, s->step);
    vector_step(n, p->x, times, s->step, it->next->x);
    bool better = times > 0 && beats_model(it, trial, STEP_LONGER);
    if (times > 0 || !newton)
        s->stretch = better ? 2 * fmax(s->stretch, first_stretch) : 0;
    s->slope = newton && !better ? vector_dot(n, p->g, s->step) : 0;
    return better;
}

/* On a rippled surface Δ stays as small as the ripples, but over many iterations x drifts with the
   trend beneath them. This is the pattern move of Hooke and Jeeves (1961). */
static bool try_leap(const Iterate *it, Shortcuts *s, const Proposal *proposal, Point *spare) {
    const Trial *trial = proposal->trial;
    double *x = it->current->x, *end = proposal->work[0];
    int n = trial->model->box.n;
    if (trial->k < s->next_leap)
        return false;
    bool better = false;
    if (s->wait > 0) {
        FOR_EACH(i, n, it->next->x[i] = x[i] + LEAP * (x[i] - s->anchor[i]));
        better = beats_model(it, trial, STEP_LEAP);
        vector_copy(n, it->next->x, end);
        while (better && search_line(it, end, LEAP, it->settings->theta, STEP_LEAP, spare))
            vector_copy(n, it->next->x, end);
    }
    s->wait = better || s->wait == 0 ? FIRST_WAIT : 2 * s->wait;
    s->next_leap = trial->k + s->wait;
    vector_copy(n, better ? it->next->x : x, s->anchor);
    return better;
}

/* A large run with an exact model, whose steps the bounds still cut, only waits for its active set.
   It then pays to minimise the model over the box, as far as the variables' own sizes. */
static bool try_box(const Iterate *it, Shortcuts *s, const Proposal *proposal) {
    const Trial *trial = proposal->trial;
    const Model *m = trial->model;
    int n = m->box.n, k = it->last->k;
    bool ending = -trial->candidates[trial->chosen].change < steep_fall * it->last->predicted &&
                  proposal->newton;
    if (k < FIRST_BOX || k < 2 * s->last_box || !proposal->bounded || ending ||
        !(fabs(it->last->rho - 1) < exact))
        return false;
    s->last_box = k;
    double *low = proposal->work[0], *high = proposal->work[1], *x = it->next->x;
    FOR_EACH(i, n, low[i] = greater(m->box.lower[i] - m->x[i], -it->scales->cap[i]));
    FOR_EACH(i, n, high[i] = lesser(m->box.upper[i] - m->x[i], it->scales->cap[i]));
    bool found = subproblem_box_minimum(it->subproblem, m->b, m->g, (Box){n, low, high}, x);
    vector_step(n, m->x, 1, x, x);
    return found && beats_model(it, trial, STEP_BOX);
}

bool try_shortcuts(const Iterate *it, Shortcuts *s, const Proposal *proposal, Point *spare) {
    bool better = subproblem_is_iterative(it->subproblem)
                      ? try_box(it, s, proposal)
                      : try_leap(it, s, proposal, spare) || try_longer(it, s, proposal);
    if (!better || !point_differentiate(it->oracle, it->next))
        return false;
    s->slope = 0;
    take_next(it, proposal->trial, point_attempt(it->oracle, it->next)->kind);
    return true;
}
