/* The default method: Algorithm 2, with the freedom that its theory leaves put to use. */
#include "solver/methods/tuned/tuned.h"

#include <math.h>

double point_slope(Tuned *s, const Point *at, const Point *from, const Point *to) {
    vector_step(s->n, to->x, -1, from->x, s->work[0]);
    return vector_dot(s->n, at->g, s->work[0]);
}

static Proposal proposal_new(Arena *arena, int n) {
    return (Proposal){.scratch.point = arena_doubles(arena, n),
                      .held = arena_alloc(arena, n, sizeof(Side))};
}

static void *begin(Arena *arena, const Iterate *it) {
    Box box = it->scales->box;
    Tuned *s = arena_alloc(arena, 1, sizeof *s);
    *s = (Tuned){.it = it,
                 .n = box.n,
                 .box = box,
                 .proposal = proposal_new(arena, box.n),
                 .look_ahead = proposal_new(arena, box.n),
                 .model_ahead = model_new(arena, box),
                 .previous = point_new(arena, it->oracle),
                 .follow_up = point_new(arena, it->oracle),
                 .memory.progress = INFINITY,
                 .sides = arena_alloc(arena, box.n, sizeof(Side))};
    s->trial_ahead = trial_new(arena, &s->model_ahead);
    s->look_ahead.trial = &s->trial_ahead;
    for (int k = 0; k < 4; k++)
        s->work[k] = arena_doubles(arena, box.n);
    for (int k = 0; k < REMEMBERED; k++) {
        s->memory.step[k] = arena_doubles(arena, box.n);
        s->memory.target[k] = arena_doubles(arena, box.n);
    }
    return s;
}

static void propose(const Iterate *it, Trial *trial) {
    Tuned *s = it->memory;
    if (s->moved &&
        !subproblem_is_iterative(it->subproblem)) /* only small problems bend their steps */
        point_swap(&s->previous, it->next);
    s->moved = false;
    s->proposal.trial = trial;
    tuned_propose(s, &s->proposal);
}

/* Where f is flat to rounding, the gradient still knows the decrease: the trapezoid rule. */
static void measure_decrease(Tuned *s, Trial *trial) {
    Point *from = s->it->current, *to = s->it->next;
    trial->actual = from->f - to->f;
    if (fabs(trial->actual / trial->predicted - 1) < 0.25 && trial->predicted > 0)
        return;
    double noise = 4 * point_rounding(s->it->oracle, from)->f;
    trial->by_gradients = trial->predicted <= noise && fabs(trial->actual) <= noise &&
                          point_differentiate(s->it->oracle, to);
    if (!trial->by_gradients)
        return;
    Candidate *step = &trial->candidates[trial->chosen];
    model_assess(trial->model, step); /* of the step as rounding has left it */
    step->f = to->f;
    trial->predicted = fabs(step->change);
    trial->actual = -(point_slope(s, from, from, to) + point_slope(s, to, from, to)) / 2;
}

static void take_probe(Tuned *s, Trial *trial) {
    Candidate *step = &trial->candidates[trial->chosen = trial->taken = trial->count++];
    point_swap(s->it->next, &s->it->examiner->lower);
    vector_copy(s->n, s->it->next->x, step->point);
    model_assess(trial->model, step);
    step->kind = STEP_PROBE;
    step->f = s->it->next->f;
    trial->predicted = -step->change;
    trial->actual = trial->f - step->f;
    trial->rho = INFINITY;
    trial->accepted = true;
    s->memory.probed = false;
}

/* For a fit: Gauss–Newton while the region binds or f falls fast, as Fletcher and Xu (1987)
   choose; then the exact Hessian, which converges quadratically whatever the residuals. */
static void choose_matrix(Tuned *s) {
    if (s->it->oracle->objective->least_squares && s->it->settings->hessian == HESSIAN_AUTO &&
        s->it->next->f < s->it->current->f)
        s->it->oracle->matrix = s->it->next->f < 0.8 * s->it->current->f || !s->proposal.newton
                                    ? HESSIAN_GAUSS_NEWTON
                                    : HESSIAN_EXACT;
}

static void assess(const Iterate *it, Trial *trial) {
    Tuned *s = it->memory;
    if (s->memory.probed) {
        take_probe(s, trial);
        return;
    }
    trial->predicted = -trial->candidates[trial->chosen].change;
    tuned_bend(s, trial);
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(s->n, step->point, s->it->next->x);
    step->f = point_evaluate(s->it->oracle, s->it->next, step->kind);
    measure_decrease(s, trial);
    trial->rho = trial->predicted > 0 ? trial->actual / trial->predicted : 0;
    if (!isfinite(step->f))
        trial->rho = NAN;
    record_ratio(it, trial);
    if (!isnan(trial->rho))
        tuned_search_line(s, trial);
    choose_matrix(s);
    if (trial->rho > s->it->settings->mu && !point_differentiate(s->it->oracle, s->it->next))
        trial->rho = NAN;
    if (!isnan(trial->rho))
        tuned_follow_up(s, trial);
    trial->accepted = trial->rho > s->it->settings->mu;
}

/* Where along the step the parabola through f(x), its slope there and f(x + s) is lowest. */
static double parabola_share(Tuned *s, const Trial *trial) {
    vector_step(s->n, trial->candidates[trial->chosen].point, -1, s->it->current->x, s->work[0]);
    double slope = vector_dot(s->n, s->it->current->g, s->work[0]);
    return slope / (2 * (slope + trial->actual));
}

static void resize(const Iterate *it, Trial *trial) {
    Tuned *s = it->memory;
    const Settings *c = s->it->settings;
    Memory *memory = &s->memory;
    double length = trial->candidates[trial->chosen].length;
    double radius = trial->radius;
    memory->exact_steps =
        fabs(trial->rho - 1) < 0.01 && !s->proposal.newton ? memory->exact_steps + 1 : 0;
    memory->rejections = trial->accepted ? 0 : memory->rejections + 1;
    if (trial->candidates[trial->taken].kind == STEP_PROBE) {
        trial->rule = RADIUS_RESTART;
        radius = scales_first_radius(s->it->scales, s->it->settings);
    } else if (!trial->accepted) {
        trial->rule = rule_for_rejection(trial->rho);
        radius =
            fmin(length, radius) * fmin(c->gamma1, fmax(2 * c->gamma0, parabola_share(s, trial)));
    } else if (trial->rho < c->eta * 2 / 3) {
        trial->rule = RADIUS_WEAK;
        radius = fmax(c->gamma0 * radius, c->gamma1 * length);
    } else if (trial->rho < c->eta) {
        trial->rule = RADIUS_KEPT;
    } else {
        trial->rule = memory->exact_steps > 0 ? RADIUS_EXACT : RADIUS_GOOD;
        radius = fmax(radius, pow(c->gamma2, 1 + fmin(memory->exact_steps, 30)) * length);
    }
    trial->next_radius = radius;
    s->moved = trial->accepted;
}

const MethodFunctions tuned_method = {begin, propose, tuned_stop, assess, resize};
