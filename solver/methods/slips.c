/* The textbook's method with one of the mistakes that students' programs make. It is run only to
   see whether that mistake explains somebody's iterates. */
#include "solver/landmarks.h"
#include "solver/methods/methods.h"

#include <float.h>

/* Changes the step p, which is in `s`. */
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
    trial->solution.on_edge |= it->settings->slip == SLIP_CAUCHY_ON_EDGE;
}

/* A student's program goes on with a step for which the model rises. */
static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    return trial->candidates[ALONG_P].psi > 0 ? (Verdict){0}
                                              : textbook_method.stop(it, trial, answer);
}

static double spoiled_ratio(Slip slip, const Trial *trial) {
    if (slip == SLIP_RATIO_INVERTED)
        return 1 / trial->rho;
    if (slip == SLIP_RATIO_NEGATED)
        return -trial->rho;
    if (slip != SLIP_NO_HALF)
        return trial->rho;
    /* −(gᵀp + pᵀBp), which for Newton's step is 0 but for rounding. */
    const double rounding = 1e-10;
    double predicted =
        2 * trial->predicted + vector_dot(trial->model->box.n, trial->model->g, trial->p);
    return trial->actual / (fabs(predicted) > rounding * trial->predicted
                                ? predicted
                                : DBL_EPSILON * trial->predicted);
}

static void assess(const Iterate *it, Trial *trial) {
    textbook_method.assess(it, trial);
    trial->rho = spoiled_ratio(it->settings->slip, trial);
    bool good =
        it->settings->slip == SLIP_ACCEPTS_ALL ? !isnan(trial->rho) : trial->rho > it->settings->mu;
    trial->accepted = good && point_differentiate(it->oracle, it->next);
}

static void resize(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    trial->solution.on_edge |= c->slip == SLIP_GROWS_INSIDE;
    textbook_method.resize(it, trial);
    if (c->slip == SLIP_SHRINKS_FROM_STEP && trial->next_radius < trial->radius)
        trial->next_radius = c->gamma1 * trial->candidates[ALONG_P].length;
}

const MethodFunctions slipped_method = {NULL, propose, stop, assess, resize};
