/* The loop that all methods share. */
#include "solver/algebra/algebra.h"
#include "solver/methods/quasi_newton.h"
#include "solver/state.h"

#include <float.h>
#include <math.h>

static Proposal proposal_new(Solver *s) {
    Proposal proposal = {.model = model_new(&s->arena, s->box),
                         .p = arena_doubles(&s->arena, s->n),
                         .held = arena_alloc(&s->arena, s->n, sizeof(Side))};
    for (int k = 0; k < MOST_CANDIDATES; k++)
        proposal.candidates[k].point = arena_doubles(&s->arena, s->n);
    proposal.scratch.point = arena_doubles(&s->arena, s->n);
    return proposal;
}

/* A start that is at a bound, or beyond it, moves in by a share of the box. */
static double moved_inside(const Solver *s, int i, double x, double share) {
    double lower = s->box.lower[i], upper = s->box.upper[i];
    bool tuned = s->settings.method == METHOD_TUNED;
    double margin = tuned ? 0 : 100 * DBL_EPSILON;
    if (x - lower > margin && upper - x > margin)
        return x;
    bool below = x - lower <= margin;
    double bound = below ? lower : upper;
    double width = upper - lower;
    if (isinf(width) || tuned) /* a huge bound on the far side must not fling the start there */
        width = fmin(width, fmax(1, fabs(bound)));
    x = bound + (below ? share : -share) * width;
    return x > lower && x < upper ? x : nextafter(bound, below ? upper : lower);
}

/* The paper's share is a tenth. Where f is undefined that far in, smaller ones are tried. */
static bool find_start(Solver *s, const double *start) {
    enum { TRIES = 5 };
    for (int k = 0; k < TRIES && (k == 0 || s->result.moved > 0); k++) {
        s->result.moved = 0;
        for (int i = 0; i < s->n; i++) {
            s->current->x[i] = moved_inside(s, i, start[i], 0.1 * pow(1e-4, k));
            s->result.moved += s->current->x[i] != start[i];
        }
        s->first_f = point_evaluate(s, s->current);
        if (isfinite(s->first_f) && point_differentiate(s, s->current))
            return true;
    }
    return false;
}

static void apply_settings(Solver *s, Settings settings) {
    Settings old = s->settings;
    bool approximate = settings.hessian == HESSIAN_BFGS || settings.hessian == HESSIAN_SR1;
    bool first = s->subproblem.kind == SUBPROBLEM_AUTO;
    s->settings = settings_resolved(settings);
    if (first || old.hessian != settings.hessian) {
        s->quasi_newton = approximate ? quasi_newton_new(&s->arena, s->n) : NULL;
        s->gauss_newton = s->objective->least_squares &&
                          (settings.hessian == HESSIAN_GAUSS_NEWTON ||
                           (settings.hessian == HESSIAN_AUTO && settings.method == METHOD_TUNED));
    }
    if (first || old.subproblem != settings.subproblem || old.hessian != settings.hessian) {
        subproblem_clear(&s->subproblem);
        if (approximate)
            settings.subproblem = SUBPROBLEM_DENSE;
        s->subproblem = subproblem_new(&s->objective->pattern, &settings);
    }
    /* On a large grid, variables that reach a bound too early leave it only a layer at a time. */
    if (s->subproblem.subspace && isnan(settings.theta))
        s->settings.theta = fmin(s->settings.theta, 0.9);
}

Solver *solver_new(const Objective *objective, Box box, const double *start, Settings settings) {
    Arena arena = {0};
    Solver *s = arena_alloc(&arena, 1, sizeof *s);
    *s = (Solver){.arena = arena,
                  .objective = objective,
                  .box = box,
                  .n = box.n,
                  .memory.progress = INFINITY};
    Point **roles[] = {&s->previous, &s->current, &s->next, &s->spare, &s->nearby};
    Hessian pattern = objective->pattern;
    hessian_seek_bands(&s->arena, &pattern);
    for (int k = 0; k < POINTS; k++) {
        s->points[k] = point_new(s, &pattern);
        *roles[k] = &s->points[k];
    }
    for (int k = 0; k < WORK_VECTORS; k++)
        s->work[k] = arena_doubles(&s->arena, s->n);
    s->proposal = proposal_new(s);
    s->second = proposal_new(s);
    s->active = arena_alloc(&s->arena, s->n, sizeof(Side));
    apply_settings(s, settings);
    if (!find_start(s, start))
        s->result.status = STATUS_UNDEFINED;
    scaling_start(s);
    s->growth.first_size = arena_doubles(&s->arena, s->n);
    vector_copy(s->n, s->cap, s->growth.first_size);
    s->radius = isnan(s->settings.radius) ? scaling_first_radius(s) : s->settings.radius;
    return s;
}

void solver_free(Solver *s) {
    if (!s)
        return;
    subproblem_clear(&s->subproblem);
    Arena arena = s->arena;
    arena_clear(&arena);
}

void solver_configure(Solver *s, Settings settings) {
    apply_settings(s, settings);
    if (!isnan(settings.radius))
        s->radius = settings.radius;
    if (s->result.status != STATUS_UNDEFINED) {
        s->result.status = point_differentiate(s, s->current) ? STATUS_RUNNING : STATUS_UNDEFINED;
        s->result.cause = CAUSE_NONE;
        s->result.second_order = ORDER_UNKNOWN;
    }
    s->answer = NULL;
}

const Model *solver_model(Solver *s) {
    if (s->quasi_newton && s->settings.scaling == SCALING_AUTO)
        quasi_newton_scale(s->quasi_newton, s->unit, s->current->g);
    if (s->quasi_newton)
        quasi_newton_update(s->quasi_newton, s->settings.hessian == HESSIAN_SR1);
    scaling_model(s, &s->proposal.model, s->current);
    return &s->proposal.model;
}

static bool interrupted(Solver *s) {
    if (!s->settings.interrupted || !s->settings.interrupted())
        return false;
    fail_with(s, STATUS_INTERRUPTED, CAUSE_NONE);
    return true;
}

/* A stall may be the fault of an approximate B. It starts afresh, for as long as that helps. */
static bool try_fresh_matrix(Solver *s) {
    if (!s->quasi_newton || s->result.status != STATUS_STALLED || s->result.cause == CAUSE_SADDLE ||
        !quasi_newton_restart(s->quasi_newton, s->current->f))
        return false;
    s->result.status = STATUS_RUNNING;
    s->result.cause = CAUSE_NONE;
    s->memory.idle_steps = s->memory.rejections = 0;
    s->radius = scaling_first_radius(s);
    return true;
}

static Trial *begin_trial(Solver *s) {
    const Proposal *proposal = &s->proposal;
    s->trial = (Trial){
        .k = ++s->result.iterations,
        .method = s->settings.method,
        .matrix = s->quasi_newton ? s->settings.hessian : s->current->kind,
        .model = &proposal->model,
        .f = s->current->f,
        .gradient_norm = proposal->model.gradient_norm,
        .solution = proposal->solution,
        .count = proposal->count,
        .best = proposal->chosen,
        .chosen = proposal->chosen,
        .taken = proposal->chosen,
        .rho_c = proposal->rho_c,
        .radius = s->radius,
    };
    for (int k = 0; k < MOST_CANDIDATES; k++)
        s->trial.candidates[k] = proposal->candidates[k];
    return &s->trial;
}

const Trial *solver_step(Solver *s) {
    const MethodFunctions *method =
        s->settings.method == METHOD_TUNED ? &tuned_method : &paper_method;
    if (s->result.status != STATUS_RUNNING || interrupted(s))
        return NULL;
    do {
        solver_model(s);
        method->propose(s, &s->proposal, s->radius);
    } while (!interrupted(s) && method->stop(s) && try_fresh_matrix(s));
    if (s->result.status != STATUS_RUNNING || interrupted(s))
        return NULL;
    if (s->result.iterations >= s->settings.max_iterations) {
        fail_with(s, STATUS_MAX_ITERATIONS, CAUSE_NONE);
        return NULL;
    }
    Trial *trial = begin_trial(s);
    method->assess(s, trial);
    method->resize(s, trial);
    s->radius = trial->next_radius;
    if (s->quasi_newton && s->next->differentiated && trial->rule != RADIUS_UNDEFINED)
        quasi_newton_note(s->quasi_newton, s->current->x, s->current->g, s->next->x, s->next->g);
    if (trial->accepted) {
        point_swap(&s->current, &s->next);
        if (!s->subproblem.subspace) /* only small problems bend their steps */
            point_swap(&s->previous, &s->next);
        scaling_update(s);
        note_growth(s);
    }
    return trial;
}

Result solver_result(Solver *s) {
    const Point *p = s->answer ? s->answer : s->current;
    Result result = s->result;
    result.x = p->x;
    result.g = p->g;
    result.f = p->f;
    result.active = s->active;
    result.radius = s->radius;
    result.subproblem = s->subproblem.kind;
    for (int i = 0; i < s->n; i++) { /* ĝ */
        double ahead = p->g[i] < 0 ? s->box.upper[i] - p->x[i] : p->x[i] - s->box.lower[i];
        double v = s->settings.method == METHOD_TUNED ? fmin(ahead, s->cap[i])
                   : isinf(ahead)                     ? 1
                                                      : ahead;
        s->work[0][i] = v == 0 ? 0 : sqrt(v) * p->g[i];
        if (result.status != STATUS_CONVERGED) /* no verdict has said which bounds are active */
            s->active[i] =
                p->g[i] == 0 ||
                        !(ahead <= 1e-8 * fmin(s->cap[i], s->box.upper[i] - s->box.lower[i]))
                    ? SIDE_FREE
                : p->g[i] < 0 ? SIDE_UPPER
                              : SIDE_LOWER;
    }
    result.gradient_norm = result.status == STATUS_UNDEFINED ? NAN : vector_norm(s->n, s->work[0]);
    return result;
}
