/* The textbook's method with one of the mistakes that students' programs make. It is run only to
   see whether that mistake explains somebody's iterates. */
#include "solver/landmarks.h"
#include "solver/methods/methods.h"

#include <float.h>

/* The method's memory counts its accepted steps. */
static void *begin(Arena *arena, const Iterate *it) {
    (void)it;
    return arena_ints(arena, 1);
}

/* Changes the correct step p, which is in `s`, as the mistake would. `other` is workspace. */
static void spoil_step(const Iterate *it, const Trial *trial, double *s, double *other) {
    const Model *m = trial->model;
    int n = m->box.n;
    Slip slip = it->settings->slip;
    Ending ending = trial->solution.ending;
    if (slip == SLIP_OTHER_ROOT && ending == ENDING_SECOND_LEG) {
        /* The leg d meets the sphere again at p − 2 (pᵀd/dᵀd) d. */
        vector_step(n, trial->candidates[ALONG_P].point, -1,
                    trial->candidates[ALONG_GRADIENT].point, other);
        vector_step(n, s, -2 * vector_dot(n, s, other) / vector_dot(n, other, other), other, s);
    } else if (slip == SLIP_CUT_NEWTON && trial->solution.on_edge &&
               model_step(m, SUBPROBLEM_DOGLEG, INFINITY, other).ending == ENDING_NEWTON) {
        vector_copy(n, other, s);
        vector_scale(n, trial->radius / vector_norm(n, s), s);
    } else if (slip == SLIP_CAUCHY_ON_EDGE && ending == ENDING_MINIMUM && vector_norm(n, s) > 0) {
        vector_scale(n, trial->radius / vector_norm(n, s), s);
    }
}

static void propose(const Iterate *it, Trial *trial) {
    const Model *m = trial->model;
    Candidate *step = &trial->candidates[ALONG_P];
    textbook_method.propose(it, trial);
    vector_step(m->box.n, step->point, -1, m->x, trial->p);
    spoil_step(it, trial, trial->p, m->work[2]);
    vector_step(m->box.n, m->x, 1, trial->p, step->point);
    model_assess(m, step);
    trial->solution.on_edge |=
        it->settings->slip == SLIP_CAUCHY_ON_EDGE && trial->solution.ending == ENDING_MINIMUM;
}

/* A student's program goes on with a step for which the model rises. */
static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    return trial->candidates[ALONG_P].psi > 0 ? (Verdict){0}
                                              : textbook_method.stop(it, trial, answer);
}

/* ρ with −(gᵀp + pᵀBp) as the predicted decrease. For Newton's step that is 0 apart from rounding,
   so ρ is huge, with the sign that the settings give. */
static double ratio_without_half(const Iterate *it, const Trial *trial) {
    const double rounding = 1e-10; /* below this fraction of the true decrease, it counts as 0 */
    double predicted =
        2 * trial->predicted + vector_dot(trial->model->box.n, trial->model->g, trial->p);
    if (fabs(predicted) > rounding * trial->predicted)
        return trial->actual / predicted;
    int moves = *(const int *)it->memory;
    bool negative = moves < MOST_SIGNS && it->settings->negative_ratios >> moves & 1;
    return (negative ? -1 : 1) / DBL_EPSILON;
}

static void assess(const Iterate *it, Trial *trial) {
    Slip slip = it->settings->slip;
    textbook_method.assess(it, trial);
    if (slip == SLIP_RATIO_INVERTED)
        trial->rho = 1 / trial->rho;
    else if (slip == SLIP_RATIO_NEGATED)
        trial->rho = -trial->rho;
    else if (slip == SLIP_NO_HALF)
        trial->rho = ratio_without_half(it, trial);
    bool good = slip == SLIP_ACCEPTS_ALL ? !isnan(trial->rho) : trial->rho > it->settings->mu;
    trial->accepted = good && point_differentiate(it->oracle, it->next);
    *(int *)it->memory += trial->accepted;
}

static void resize(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    trial->solution.on_edge |= c->slip == SLIP_GROWS_INSIDE;
    textbook_method.resize(it, trial);
    if (c->slip == SLIP_SHRINKS_FROM_STEP && trial->next_radius < trial->radius)
        trial->next_radius = c->gamma1 * trial->candidates[ALONG_P].length;
}

const MethodFunctions slipped_method = {begin, propose, stop, assess, resize};
