/* A step that passes may be replaced by any point, a bounded multiple as far, where f is lower
   still. The model at the trial point itself suggests two such points. */
#include "solver/knob.h"
#include "solver/state.h"
#include "solver/vector.h"

#include <lapacke.h>
#include <math.h>

/* The bound on that multiple. */
static const double longest = 1e3;

void recent_add(Solver *s, const Proposal *proposal) {
    Recent *r = &s->recent;
    double *step = r->step[REMEMBERED - 1], *target = r->target[REMEMBERED - 1];
    for (int k = REMEMBERED - 1; k > 0; k--) {
        r->step[k] = r->step[k - 1];
        r->target[k] = r->target[k - 1];
    }
    r->step[0] = step ? step : arena_doubles(&s->arena, s->n);
    r->target[0] = target ? target : arena_doubles(&s->arena, s->n);
    vector_copy(s->n, proposal->candidates[proposal->chosen].point, r->target[0]);
    vector_step(s->n, r->target[0], -1, proposal->model.x, r->step[0]);
    r->count += r->count < REMEMBERED;
}

/* Near a singular minimum the Newton step is a linear function of x − x*, so the combination of
   the last few points at which the steps cancel is x* (Anderson 1965). Returns what is left of
   the newest step, as a share of it. */
static double extrapolate(Solver *s, int depth, double *point) {
    const Recent *r = &s->recent;
    int n = s->n;
    Arena arena = {0};
    double *matrix = arena_doubles(&arena, (size_t)n * depth);
    double *weights = arena_doubles(&arena, n + REMEMBERED);
    double sizes[REMEMBERED];
    for (int i = 0; i < n; i++)
        weights[i] = r->step[0][i] / s->cap[i];
    double size = vector_norm(n, weights);
    for (int k = 0; k < depth; k++) {
        double *column = matrix + (size_t)k * n;
        for (int i = 0; i < n; i++)
            column[i] = (r->step[0][i] - r->step[k + 1][i]) / s->cap[i];
        sizes[k] = vector_norm(n, column);
        vector_scale(n, 1 / sizes[k], column);
    }
    double left = INFINITY;
    if (vector_finite(n * depth, matrix) && LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', n, depth, 1, matrix, n, weights, n) == 0)
        left = vector_norm(n - depth, weights + depth) / size;
    for (int i = 0; i < n; i++) {
        point[i] = r->target[0][i];
        for (int k = 0; k < depth; k++)
            point[i] -= weights[k] / sizes[k] * (r->target[0][i] - r->target[k + 1][i]);
    }
    arena_clear(&arena);
    return left;
}

/* Evaluates the trial's last candidate, and takes it if f is lower there than at the best so far. */
static bool try_candidate(Solver *s, Trial *trial, StepKind kind) {
    Candidate *step = &trial->candidates[trial->count];
    const Candidate *first = &trial->candidates[trial->chosen];
    model_assess(trial->model, step);
    if (!(step->length <= longest * first->length))
        return false;
    step->kind = kind;
    step->passes = false;
    vector_copy(s->n, step->point, s->spare->x);
    step->f = point_evaluate(s, s->spare);
    trial->count++;
    double decrease = trial->f - step->f;
    bool lower = isfinite(step->f) && step->f < first->f && decrease > s->settings.mu * trial->predicted;
    bool flat = trial->by_gradients && fabs(decrease) <= 4 * point_rounding(s, s->current)->f;
    if (!(lower || flat) || !point_differentiate(s, s->spare))
        return false;
    if (flat) { /* f cannot tell, so the slope along the way has to */
        vector_step(s->n, s->spare->x, -1, s->next->x, s->work[0]);
        double gain = -(vector_dot(s->n, s->next->g, s->work[0]) + vector_dot(s->n, s->spare->g, s->work[0])) / 2;
        if (!(gain > 0))
            return false;
        decrease = trial->actual + gain;
    }
    point_swap(&s->next, &s->spare);
    trial->taken = trial->count - 1;
    trial->actual = decrease;
    trial->rho = decrease / trial->predicted;
    return true;
}

/* The slope along the step at its end, as a share of that at its start. */
static double slope_left(Solver *s) {
    vector_step(s->n, s->next->x, -1, s->current->x, s->work[0]);
    return vector_dot(s->n, s->next->g, s->work[0]) / vector_dot(s->n, s->current->g, s->work[0]);
}

static void go_further(Solver *s, Trial *trial) {
    Recent *r = &s->recent;
    if (!s->proposal.newton || s->quasi_newton || slope_left(s) < KNOB(SL, 0.1)) {
        r->count = 0;
        r->stretch = 0;
        return;
    }
    recent_add(s, &s->proposal);
    scaling_model(s, &s->second.model, s->next);
    tuned_propose(s, &s->second, trial->radius);
    if (!s->second.newton)
        return;
    recent_add(s, &s->second);
    double *point = trial->candidates[trial->count].point;
    double *u = s->work[0], *v = s->work[1];
    for (int i = 0; i < s->n; i++) {
        u[i] = r->step[0][i] / s->cap[i];
        v[i] = r->step[1][i] / s->cap[i];
    }
    double ratio = vector_norm(s->n, u) / vector_norm(s->n, v);
    double cosine = vector_dot(s->n, u, v) / vector_norm(s->n, u) / vector_norm(s->n, v);
    r->stretch = fmax(r->stretch, KNOB(STR, 4));
    vector_copy(s->n, r->target[0], point);
    if (cosine > KNOB(COS, 0.9)) {
        double stretch = r->stretch;
        if (ratio < 1) {
            int depth = 1;
            while (extrapolate(s, depth, point) > KNOB(LEFT, 0.01) && depth + 1 < r->count && depth < s->n && depth < KNOB(DEPTH, 4))
                depth++;
            for (int i = 0; i < s->n; i++)
                v[i] = (point[i] - s->next->x[i]) / s->cap[i];
            stretch = vector_norm(s->n, v) / vector_norm(s->n, u);
            if (!(vector_dot(s->n, u, v) > 0))
                ratio = 1;
        }
        for (int i = 0; i < s->n; i++) {
            double step = ratio < 1 ? (point[i] - s->next->x[i]) * fmin(1, r->stretch / stretch) : r->stretch * r->step[0][i];
            point[i] = box_inside(s->box, i, s->next->x[i], s->next->x[i] + step, s->settings.theta);
        }
        if (try_candidate(s, trial, STEP_LONGER)) {
            r->stretch *= KNOB(STG, 2);
            return;
        }
        r->stretch = 0;
    }
    r->count = 0;
}

/* In a curved valley a step overshoots the floor, and the next one from there lands on it. */
static void correct(Solver *s, Trial *trial) {
    s->recent.count = 0;
    if (s->quasi_newton || trial->by_gradients || !point_differentiate(s, s->next))
        return;
    scaling_model(s, &s->second.model, s->next);
    tuned_propose(s, &s->second, KNOB(CR, 1) * trial->candidates[trial->chosen].length);
    const Candidate *back = &s->second.candidates[s->second.chosen];
    if (!(s->next->f + KNOB(CP, 1.2) * back->change < trial->f))
        return;
    vector_copy(s->n, back->point, trial->candidates[trial->count].point);
    try_candidate(s, trial, STEP_CORRECTED);
}

void follow_up(Solver *s, Trial *trial) {
    if (trial->rho > fmax(s->settings.mu, KNOB(CT, 0))) {
        if (KNOB(LONGER, 1))
            go_further(s, trial);
    } else if (KNOB(CORRECT, 1))
        correct(s, trial);
}
