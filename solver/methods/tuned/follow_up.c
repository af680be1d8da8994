/* A step that passes may be replaced by any point, not too far off, where f is lower still. */
#include "solver/methods/tuned/tuned.h"

/* A correction has this fraction of the step's length. */
static const double correction_length = 0.5;
enum { MOST_POINTS = 12 };

void take_next(const Iterate *it, Trial *trial, StepKind kind) {
    Candidate *step = &trial->candidates[trial->taken = trial->count++];
    vector_copy(trial->model->box.n, it->next->x, step->point);
    model_assess(trial->model, step);
    step->kind = kind;
    step->passes = false;
    step->f = it->next->f;
    trial->accepted = true;
}

bool search_line(const Iterate *it, const double *end, double factor, double theta, StepKind kind,
                 Point *spare) {
    Box box = it->scales->box;
    const double *x = it->current->x;
    int found = 0;
    for (; found < MOST_POINTS; found++) {
        double t = pow(factor, found + 1);
        FOR_EACH(i, box.n,
                 spare->x[i] = box_inside(box, i, x[i], x[i] + t * (end[i] - x[i]), theta));
        if (!(point_evaluate(it->oracle, spare, kind) < it->next->f) || isinf(spare->f))
            break;
        point_swap(it->next, spare);
    }
    return found > 0;
}

/* In a curved valley a step runs up the side, and a shorter one from there regains the floor. */
void correct_step(const Iterate *it, Trial *trial, Proposal *ahead, Model *model, Point *spare) {
    Point *side = it->next;
    if (!point_differentiate(it->oracle, side))
        return;
    scales_model(it->scales, it->settings, side, side->h, model);
    trial_reset(ahead->trial, side->f, correction_length * trial->candidates[trial->chosen].length);
    propose_candidates(it, ahead, INFINITY);
    const Candidate *back = &ahead->trial->candidates[ahead->trial->chosen];
    if (!(side->f + back->change < trial->f))
        return;
    vector_copy(model->box.n, back->point, spare->x);
    double decrease = trial->f - point_evaluate(it->oracle, spare, STEP_CORRECTED);
    if (isfinite(decrease) && decrease > it->settings->mu * trial->predicted &&
        point_differentiate(it->oracle, spare)) {
        point_swap(it->next, spare);
        take_next(it, trial, STEP_CORRECTED);
    }
}
