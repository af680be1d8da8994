/* The default method: Algorithm 2, with the freedom that its theory leaves put to use. */
#include "solver/methods/tuned/tuned.h"

/* A ρ this near 1 is not suspected of being rounding error. */
static const double as_predicted = 0.25;

/* At large scale a model costs as much as fifty values of f, so a line search pays if ρ is below η
   or above this. */
static const double too_cautious = 1.1;
/* Its factor for a step that gave more than was predicted. */
static const double lengthen = 1.5;
/* And for one that gave less. */
static const double shorten = 0.6;

typedef struct {
    Proposal proposal;
    Shortcuts shortcuts;
    Descent descent, pending; /* as the last whole iteration left it, and as this one would */
    bool descended;
    Watch watch;
    Point spare;    /* for a second point to try */
    Proposal ahead; /* at the end of a poor step */
    Trial trial_ahead;
    Model model_ahead;
} Tuned;

static void *begin(Arena *arena, const Iterate *it) {
    Box box = it->scales->box;
    Tuned *s = arena_alloc(arena, 1, sizeof *s);
    *s = (Tuned){
        .proposal = proposal_new(arena, box.n),
        .shortcuts = {.step = arena_doubles(arena, box.n), .anchor = arena_doubles(arena, box.n)},
        .descent = descent_new(arena, it),
        .watch.last_step = INFINITY,
        .spare = point_new(arena, it->oracle),
        .ahead = proposal_new(arena, box.n),
        .model_ahead = model_new(arena, box)};
    s->trial_ahead = trial_new(arena, &s->model_ahead, box.n);
    s->ahead.trial = &s->trial_ahead;
    return s;
}

static void propose(const Iterate *it, Trial *trial) {
    Tuned *s = it->memory;
    s->proposal.trial = trial;
    int evaluations = it->oracle->counts.f;
    s->pending = s->descent;
    s->descended = descent_try(it, &s->pending, &s->spare);
    trial->descent_evaluations = it->oracle->counts.f - evaluations;
    if (!s->descended) {
        propose_candidates(it, &s->proposal, s->watch.last_step);
        return;
    }
    /* The record still has steps to compare it with, but only such as cost nothing. */
    propose_paper_steps(it, trial, SUBPROBLEM_CAUCHY, 0, it->settings->theta);
    trial->chosen = ALONG_GRADIENT;
    s->proposal.newton = s->watch.found_lower = false;
    s->watch.last_step = INFINITY;
}

static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    Tuned *s = it->memory;
    Verdict verdict =
        course_verdict(it->examiner->course, it->current, trial->k, s->proposal.newton);
    return verdict.status || s->descended ? verdict
                                          : watch_progress(it, &s->watch, &s->proposal, answer);
}

/* Where f is flat to rounding, the gradient still knows the decrease: the trapezoid rule. */
static void measure_by_gradients(const Iterate *it, Trial *trial, double *step) {
    const Point *from = it->current, *to = it->next;
    Candidate *chosen = &trial->candidates[trial->chosen];
    int n = trial->model->box.n;
    model_assess(trial->model, chosen); /* of the step as rounding has left it */
    chosen->f = to->f;
    vector_step(n, to->x, -1, from->x, step);
    trial->predicted = fabs(chosen->change);
    trial->actual = -(vector_dot(n, from->g, step) + vector_dot(n, to->g, step)) / 2;
    trial->by_gradients = true;
}

/* ρ is by the model without C, which is what f should follow. */
static void try_chosen(const Iterate *it, Tuned *s, Trial *trial) {
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(trial->model->box.n, step->point, it->next->x);
    step->f = point_evaluate(it->oracle, it->next, step->kind);
    trial->predicted = -step->change;
    trial->actual = trial->f - step->f;
    double change = fmax(trial->predicted, fabs(trial->actual));
    if (isfinite(step->f) &&
        !(fabs(trial->actual - trial->predicted) < as_predicted * trial->predicted) &&
        change <= noise_beside(it, change, s->watch.last_step) &&
        point_differentiate(it->oracle, it->next))
        measure_by_gradients(it, trial, s->spare.x);
    trial->rho = trial->predicted > 0 ? trial->actual / trial->predicted : 0;
    if (!isfinite(step->f))
        trial->rho = NAN;
    trial->accepted = trial->rho > it->settings->mu;
    record_ratio(it, trial);
}

static void search_along_step(const Iterate *it, Tuned *s, Trial *trial) {
    if (trial->rho > it->settings->eta && trial->rho < too_cautious)
        return;
    StepKind kind = trial->rho > 1 ? STEP_LONGER : STEP_SHORTER;
    if (search_line(it, trial->candidates[trial->chosen].point,
                    kind == STEP_LONGER ? lengthen : shorten, s->proposal.theta, kind, &s->spare) &&
        trial->f - it->next->f > it->settings->mu * trial->predicted)
        take_next(it, trial, kind);
}

/* For a fit: Gauss–Newton while the region binds or f falls by a fifth, as Fletcher and Xu (1987)
   choose; then the exact Hessian, which converges quadratically whatever the residuals. */
static void choose_matrix(const Iterate *it, bool newton) {
    const double fast = 0.8;
    double before = it->current->f, after = it->next->f;
    if (it->oracle->objective->least_squares && it->settings->hessian == HESSIAN_AUTO &&
        after < before)
        it->oracle->matrix =
            after < fast * before || !newton ? HESSIAN_GAUSS_NEWTON : HESSIAN_EXACT;
}

static void try_steps(const Iterate *it, Tuned *s, Trial *trial) {
    bool large = subproblem_is_iterative(it->subproblem);
    bool cheap_to_solve = !large && trial->model->box.n <= ALWAYS_DENSE;
    trial->rho = trial->predicted = trial->actual = NAN;
    if (s->watch.found_lower || s->descended) {
        take_next(it, trial, point_attempt(it->oracle, it->next)->kind);
        return;
    }
    if (try_shortcuts(it, &s->shortcuts, &s->proposal, &s->spare))
        return;
    try_chosen(it, s, trial);
    bool informative = !isnan(trial->rho) && !trial->by_gradients;
    if (large && informative)
        search_along_step(it, s, trial);
    choose_matrix(it, s->proposal.newton);
    if (trial->accepted && !point_differentiate(it->oracle, it->next)) {
        trial->accepted = false;
        trial->rho = point_attempt(it->oracle, it->next)->rho = NAN;
    } else if (!trial->accepted && informative && cheap_to_solve &&
               !settings_approximate(it->settings)) {
        correct_step(it, trial, &s->ahead, &s->model_ahead, &s->spare);
    }
}

static void assess(const Iterate *it, Trial *trial) {
    Tuned *s = it->memory;
    try_steps(it, s, trial);
    trial->deciding_rho = trial->rho;
    if (trial->taken != trial->chosen && !s->watch.found_lower) {
        double predicted =
            isnan(trial->predicted) ? -trial->candidates[trial->chosen].change : trial->predicted;
        trial->deciding_rho = (trial->f - it->next->f) / predicted;
    }
    if (s->watch.found_lower)
        trial->rule = RADIUS_RESTART;
    if (!trial->accepted) {
        vector_step(it->scales->box.n, trial->candidates[trial->chosen].point, -1, it->current->x,
                    s->spare.x);
        trial->slope = vector_dot(it->scales->box.n, it->current->g, s->spare.x);
    }
    s->descent = s->pending;
    if (!s->descended)
        descent_note(it, &s->descent, trial, s->proposal.newton);
}

const MethodFunctions tuned_method = {begin, propose, stop, assess, tuned_resize};
