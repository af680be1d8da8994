/* A step that passes may be replaced by any point, not too far off, where f is lower still. The
   model at the trial point suggests such points; with many variables, where a model costs as much
   as fifty values of f, they are looked for along the step instead. */
#include "solver/methods/tuned/tuned.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Times as far as the step, in the norm of the region. A box step has a region of its own. */
static const double longest = 1e3;

/* Evaluates the trial's next candidate into &s->follow_up, and takes it if it is the lowest so far.
 */
static bool try_candidate(Tuned *s, Trial *trial, StepKind kind) {
    Candidate *step = &trial->candidates[trial->count];
    const Candidate *first = &trial->candidates[trial->chosen];
    model_assess(trial->model, step);
    s->follow_up.f = NAN;
    if (kind != STEP_BOX && !(step->length <= longest * first->length))
        return false;
    step->kind = kind;
    step->passes = false;
    vector_copy(s->n, step->point, s->follow_up.x);
    step->f = point_evaluate(s->it->oracle, &s->follow_up, kind);
    trial->count++;
    double decrease = trial->f - step->f;
    bool lower = isfinite(step->f) && step->f < first->f &&
                 decrease > s->it->settings->mu * trial->predicted;
    bool flat = trial->by_gradients &&
                fabs(decrease) <= 4 * point_rounding(s->it->oracle, s->it->current)->f;
    if (!(lower || flat) || !point_differentiate(s->it->oracle, &s->follow_up))
        return false;
    if (flat) { /* f cannot tell, so the slopes have to */
        double gain = -(point_slope(s, s->it->next, s->it->next, &s->follow_up) +
                        point_slope(s, &s->follow_up, s->it->next, &s->follow_up)) /
                      2;
        if (!(gain > 0))
            return false;
        decrease = trial->actual + gain;
    }
    point_swap(s->it->next, &s->follow_up);
    trial->taken = trial->count - 1;
    trial->actual = decrease;
    trial->rho = decrease / trial->predicted;
    return true;
}

/* The model's choice at the trial point. */
static const Candidate *look_ahead(Tuned *s, double radius) {
    scales_model(s->it->scales, s->it->settings, s->it->next, s->it->next->h, &s->model_ahead);
    trial_reset(&s->trial_ahead, s->it->next->f, radius);
    tuned_propose(s, &s->look_ahead);
    s->trial_ahead.best = s->trial_ahead.chosen;
    return &s->look_ahead.trial->candidates[s->look_ahead.trial->chosen];
}

/* In a curved valley a step runs up the side, and a shorter one from there regains the floor. */
static void correct(Tuned *s, Trial *trial) {
    for (int k = 0; k < MOST_CORRECTIONS && !trial->by_gradients &&
                    point_differentiate(s->it->oracle, s->it->next);
         k++) {
        const Candidate *back = look_ahead(s, 0.5 * trial->candidates[trial->chosen].length);
        if (!(s->it->next->f + 1.2 * back->change < trial->f)) /* not even with some luck */
            return;
        vector_copy(s->n, back->point, trial->candidates[trial->count].point);
        if (try_candidate(s, trial, STEP_CORRECTED) || !(s->follow_up.f < s->it->next->f))
            return;
        point_swap(s->it->next, &s->follow_up);
    }
}

static void remember(Tuned *s, const Proposal *proposal) {
    Memory *m = &s->memory;
    double *step = m->step[REMEMBERED - 1], *target = m->target[REMEMBERED - 1];
    for (int k = REMEMBERED - 1; k > 0; k--) {
        m->step[k] = m->step[k - 1];
        m->target[k] = m->target[k - 1];
    }
    m->step[0] = step;
    m->target[0] = target;
    vector_copy(s->n, proposal->trial->candidates[proposal->trial->best].point, m->target[0]);
    vector_step(s->n, m->target[0], -1, proposal->trial->model->x, m->step[0]);
    m->count += m->count < REMEMBERED;
}

static double *in_sizes(const Tuned *s, const double *step, double *out) {
    for (int i = 0; i < s->n; i++)
        out[i] = step[i] / s->it->scales->cap[i];
    return out;
}

/* Near a singular minimum the Newton step is a linear function of x − x*, so the combination of
   the last few points at which the steps cancel is x* (Anderson 1965). Gives the way there from
   the trial point, and returns the share of the newest step that does not cancel. */
static double extrapolate(Tuned *s, int depth, double *way) {
    const Memory *m = &s->memory;
    int n = s->n;
    Arena arena = {0};
    double *matrix = arena_doubles(&arena, (size_t)n * depth);
    double *weights = in_sizes(s, m->step[0], arena_doubles(&arena, n));
    double size = vector_norm(n, weights);
    for (int k = 0; k < depth; k++) {
        double *column = matrix + (size_t)k * n;
        vector_step(n, m->step[0], -1, m->step[k + 1], column);
        in_sizes(s, column, column);
    }
    bool solved = LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', n, depth, 1, matrix, n, weights, n) == 0;
    for (int i = 0; i < n; i++) {
        way[i] = m->step[0][i];
        for (int k = 0; k < depth && solved; k++)
            way[i] -= weights[k] * (m->target[0][i] - m->target[k + 1][i]);
    }
    double left = vector_norm(n - depth, weights + depth) / size;
    arena_clear(&arena);
    return left;
}

/* From the last two Newton steps, the way on from the trial point. False if they turn. */
static bool find_way(Tuned *s, double *way) {
    const Memory *m = &s->memory;
    int n = s->n;
    double *newer = in_sizes(s, m->step[0], s->work[0]),
           *older = in_sizes(s, m->step[1], s->work[1]);
    double length = vector_norm(n, newer), ratio = length / vector_norm(n, older);
    if (!(vector_dot(n, newer, older) * ratio > 0.7 * length * length && ratio < 1.5))
        return false;
    for (int depth = 1;
         ratio < 1 && depth < m->count && depth <= n && extrapolate(s, depth, way) > 0.01;)
        depth++;
    if (ratio < 1 && vector_dot(n, newer, in_sizes(s, way, older)) > 0) {
        vector_scale(n, fmin(1, m->stretch * length / vector_norm(n, older)), way);
    } else { /* the steps do not shrink, as on an exponential slope */
        vector_copy(n, m->step[0], way);
        vector_scale(n, m->stretch, way);
    }
    return true;
}

/* A Newton step that ends on a slope has fallen short. True if a longer one is better. */
static bool go_further(Tuned *s, Trial *trial) {
    Memory *m = &s->memory;
    if (!s->proposal.newton || !(point_slope(s, s->it->next, s->it->current, s->it->next) <
                                 0.1 * point_slope(s, s->it->current, s->it->current, s->it->next)))
        return false;
    remember(s, &s->proposal);
    look_ahead(s, trial->radius);
    if (!s->look_ahead.newton)
        return false;
    remember(s, &s->look_ahead);
    m->stretch = fmax(3, 2 * m->stretch);
    double *point = trial->candidates[trial->count].point;
    if (!find_way(s, point))
        return false;
    for (int i = 0; i < s->n; i++)
        point[i] = box_inside(s->box, i, s->it->next->x[i], s->it->next->x[i] + point[i],
                              s->it->settings->theta);
    return try_candidate(s, trial, STEP_LONGER);
}

/* Where the model has proved right, C only holds it back. True if its own minimum is better. */
static bool trust_the_box(Tuned *s, Trial *trial) {
    const Candidate *first = &trial->candidates[trial->chosen];
    Candidate *step = &trial->candidates[trial->count];
    if (!(fabs(trial->rho - 1) < 1e-3) || !s->proposal.bounded)
        return false;
    memcpy(s->look_ahead.held, s->proposal.held, (size_t)s->n * sizeof(Side));
    minimise_in_box(s, trial->radius, tuned_theta(s), first->point, s->look_ahead.held,
                    step->point);
    for (int i = 0; i < s->n; i++)
        step->point[i] = box_inside(s->box, i, s->it->current->x[i], step->point[i], 1);
    model_assess(trial->model, step);
    return step->change < 1.1 * first->change && try_candidate(s, trial, STEP_BOX);
}

void tuned_follow_up(Tuned *s, Trial *trial) {
    if (settings_approximate(s->it->settings) ||
        subproblem_is_iterative(s->it->subproblem)) /* no model at the trial point, or a dear one */
        return;
    bool accepted = trial->rho > s->it->settings->mu;
    if (!accepted)
        correct(s, trial);
    if (!accepted || trust_the_box(s, trial) || !go_further(s, trial)) {
        s->memory.count = 0;
        s->memory.stretch = 0;
    }
}

void tuned_search_line(Tuned *s, Trial *trial) {
    enum { MOST_POINTS = 12 };
    if (!subproblem_is_iterative(s->it->subproblem) || trial->by_gradients ||
        (trial->rho > s->it->settings->eta && trial->rho < 1.1))
        return;
    const double *x = s->it->current->x, *end = trial->candidates[trial->chosen].point;
    double factor = trial->rho > 1 ? 1.5 : 0.6, theta = tuned_theta(s);
    int found = 0;
    for (; found < MOST_POINTS; found++) {
        double t = pow(factor, found + 1);
        FOR_EACH(i, s->n,
                 s->follow_up.x[i] =
                     box_inside(s->box, i, x[i], x[i] + t * (end[i] - x[i]), theta));
        if (!(point_evaluate(s->it->oracle, &s->follow_up,
                             factor > 1 ? STEP_LONGER : STEP_SHORTER) < s->it->next->f) ||
            isinf(s->follow_up.f))
            break;
        point_swap(s->it->next, &s->follow_up);
    }
    if (found == 0)
        return;
    Candidate *step = &trial->candidates[trial->taken = trial->count++];
    vector_copy(s->n, s->it->next->x, step->point);
    model_assess(trial->model, step);
    step->kind = factor > 1 ? STEP_LONGER : STEP_SHORTER;
    step->passes = false;
    step->f = s->it->next->f;
    trial->actual = trial->f - step->f;
    trial->rho = trial->actual / trial->predicted;
}
