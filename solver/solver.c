/* The loop that all methods share. */
#include "solver/solver.h"

#include "solver/start.h"

/* As a share of its size, a variable this near the bound ahead of it is reported as at that bound,
   where no verdict has said which bounds are active. */
static const double at_bound = 1e-8;

static const MethodFunctions *const methods[] = {
    [METHOD_TUNED] = &tuned_method,          [METHOD_PRACTICAL] = &paper_method,
    [METHOD_DOUBLE] = &paper_method,         [METHOD_CLASSIC] = &paper_method,
    [METHOD_TEXTBOOK] = &textbook_method,    [METHOD_NEWTON] = &line_search_method,
    [METHOD_STEEPEST] = &line_search_method,
};

struct Solver {
    Arena arena;
    Box box;
    Settings settings;
    const MethodFunctions *method;
    const Client *client; /* or NULL */
    Iterate iterate;      /* what the method sees of the rest */
    Oracle oracle;
    Point current, next;
    QuasiNewton *quasi_newton; /* NULL unless B is one */
    Scales scales;
    Model model;
    double radius;
    Trial trial, last;
    Course course;
    Examiner examiner;
    Verdict verdict;
    const Point *answer; /* once it has converged */
    double milestone;    /* f at the last multiple of the usual limit on iterations */
    int start_evaluations;
};

static HessianKind first_matrix(const Settings *settings, const Objective *objective) {
    if (settings_approximate(settings))
        return HESSIAN_AUTO;
    if (settings->hessian == HESSIAN_GAUSS_NEWTON && has_gauss_newton(objective))
        return HESSIAN_GAUSS_NEWTON;
    bool chooses = settings->hessian == HESSIAN_AUTO && settings->method == METHOD_TUNED;
    return chooses && objective->least_squares ? HESSIAN_GAUSS_NEWTON : HESSIAN_EXACT;
}

static void choose_method(Solver *s, Settings settings) {
    const Objective *objective = s->oracle.objective;
    bool new_matrix = !s->method || s->settings.hessian != settings.hessian;
    if (new_matrix) {
        s->quasi_newton =
            settings_approximate(&settings) ? quasi_newton_new(&s->arena, s->box.n) : NULL;
        s->oracle.matrix = first_matrix(&settings, objective);
    }
    if (new_matrix || s->settings.subproblem != settings.subproblem) {
        subproblem_free(s->iterate.subproblem);
        s->iterate.subproblem = s->examiner.subproblem =
            subproblem_new(&objective->pattern, &settings);
    }
    s->settings = settings_resolved(settings);
    if (subproblem_is_iterative(s->iterate.subproblem))
        s->settings.theta = settings_large_theta(settings);
    const MethodFunctions *method = settings.slip ? &slipped_method : methods[settings.method];
    if (method != s->method)
        s->iterate.memory = method->begin ? method->begin(&s->arena, &s->iterate) : NULL;
    s->method = method;
}

static void apply_settings(Solver *s, Settings settings) {
    s->oracle.attempts.keep_points = settings.keep_points || s->box.n <= MAX_DENSE;
    if (!s->client) {
        choose_method(s, settings);
        return;
    }
    s->settings = settings_resolved(settings);
    s->oracle.matrix = HESSIAN_EXACT;
    s->method = &s->client->functions;
    s->iterate.memory = s->client->memory;
}

Solver *solver_new(const Objective *objective, Box box, const double *start, Settings settings) {
    return solver_new_for(NULL, objective, box, start, settings);
}

Solver *solver_new_for(const Client *client, const Objective *objective, Box box,
                       const double *start, Settings settings) {
    Arena arena = {0};
    Solver *s = arena_alloc(&arena, 1, sizeof *s);
    *s = (Solver){.arena = arena, .box = box, .client = client};
    s->oracle = oracle_new(&s->arena, objective);
    s->current = point_new(&s->arena, &s->oracle);
    s->next = point_new(&s->arena, &s->oracle);
    s->scales = scales_new(&s->arena, box, objective->least_squares);
    s->model = model_new(&s->arena, box);
    s->trial = trial_new(&s->arena, &s->model);
    s->examiner = examiner_new(&s->arena, &s->oracle, box, &s->course, &s->settings);
    s->iterate = (Iterate){.settings = &s->settings,
                           .scales = &s->scales,
                           .oracle = &s->oracle,
                           .examiner = &s->examiner,
                           .current = &s->current,
                           .next = &s->next,
                           .last = &s->last};
    apply_settings(s, settings);
    if (!start_inside(&s->oracle, box, client ? METHOD_TUNED : settings.method, start, &s->current))
        s->verdict.status = STATUS_UNDEFINED;
    if (s->quasi_newton && s->settings.scaling == SCALING_AUTO)
        point_exact_hessian(&s->oracle, &s->current); /* once, to tell which variables are small */
    s->start_evaluations = s->oracle.counts.f;
    s->oracle.attempts.count = 0;
    scales_update(&s->scales, &s->current);
    s->course = course_new(&s->arena, &s->scales, &s->current);
    s->radius = s->settings.radius;
    if (isnan(s->radius))
        s->radius = scales_first_radius(&s->scales, &s->settings);
    return s;
}

void solver_free(Solver *s) {
    if (!s)
        return;
    if (s->client)
        s->client->free(s->client->memory);
    subproblem_free(s->iterate.subproblem);
    Arena arena = s->arena;
    arena_clear(&arena);
}

void solver_configure(Solver *s, Settings settings) {
    apply_settings(s, settings);
    if (!isnan(settings.radius))
        s->radius = settings.radius;
    bool defined =
        s->verdict.status != STATUS_UNDEFINED && point_differentiate(&s->oracle, &s->current);
    s->verdict = (Verdict){.status = defined ? STATUS_RUNNING : STATUS_UNDEFINED};
}

const Model *solver_model(Solver *s) {
    QuasiNewton *q = s->quasi_newton;
    if (q && s->settings.scaling == SCALING_AUTO)
        quasi_newton_scale(q, s->scales.unit, s->current.g);
    if (q)
        quasi_newton_update(q, &s->settings);
    scales_model(&s->scales, &s->settings, &s->current, q ? &q->b : s->current.h, &s->model);
    return &s->model;
}

static bool is_running(Solver *s) {
    if (s->verdict.status == STATUS_RUNNING && interrupt_asked(s->settings.interrupt))
        s->verdict = (Verdict){.status = STATUS_INTERRUPTED};
    return s->verdict.status == STATUS_RUNNING;
}

/* A stall may be the fault of an approximate B. It starts afresh, for as long as that helps. */
static bool try_fresh_matrix(Solver *s) {
    if (!s->quasi_newton || s->verdict.status != STATUS_STALLED ||
        s->verdict.cause == CAUSE_SADDLE || !quasi_newton_restart(s->quasi_newton, s->current.f))
        return false;
    s->verdict = (Verdict){0};
    s->radius = scales_first_radius(&s->scales, &s->settings);
    return true;
}

static bool is_out_of_iterations(Solver *s) {
    enum { CHEAP = 100 };       /* variables; a fit's cost is in its rows */
    const double gaining = 0.1; /* share of f, in the usual number of iterations */
    int k = s->last.k;
    if (s->settings.max_iterations >= 0)
        return k >= s->settings.max_iterations;
    if (k % USUAL_ITERATIONS != 0)
        return false;
    bool cheap =
        s->method == &tuned_method && s->box.n <= CHEAP && !s->oracle.objective->least_squares;
    bool gains = s->milestone - s->current.f > gaining * fabs(s->current.f);
    s->milestone = s->current.f;
    return k > 0 && !(cheap && gains && k < MOST_ITERATIONS_BY_DEFAULT);
}

/* Chooses the next step. False if the run ends here instead. */
static bool propose(Solver *s, Trial *trial) {
    if (!s->client && (s->verdict = stop_on_gradient(&s->iterate)).status != STATUS_RUNNING)
        return false;
    do {
        solver_model(s);
        trial_reset(trial, s->current.f, s->radius);
        trial->k = s->last.k + 1;
        s->method->propose(&s->iterate, trial);
        trial->best = trial->taken = trial->chosen;
        if (is_running(s))
            s->verdict = s->method->stop(&s->iterate, trial, &s->answer);
    } while (try_fresh_matrix(s));
    if (s->verdict.status == STATUS_CONVERGED && s->answer != &s->current)
        point_attempt(&s->oracle, s->answer)->taken = true;
    if (is_running(s) && is_out_of_iterations(s))
        s->verdict = (Verdict){.status = STATUS_MAX_ITERATIONS};
    return s->verdict.status == STATUS_RUNNING;
}

const Trial *solver_step(Solver *s) {
    Trial *trial = &s->trial;
    if (!is_running(s) || !propose(s, trial))
        return NULL;
    trial->method = s->settings.method;
    trial->matrix = s->quasi_newton ? s->settings.hessian : s->current.kind;
    if (s->quasi_newton)
        trial->update = quasi_newton_report(s->quasi_newton);
    s->method->assess(&s->iterate, trial);
    s->method->resize(&s->iterate, trial);
    s->radius = trial->next_radius;
    if (s->quasi_newton && s->next.differentiated && trial->rule != RADIUS_UNDEFINED)
        quasi_newton_note(s->quasi_newton, s->current.x, s->current.g, s->next.x, s->next.g);
    trial->tried = s->oracle.attempts.count;
    trial->attempts = s->oracle.attempts.list;
    s->oracle.attempts.count = 0;
    if (trial->accepted) {
        point_attempt(&s->oracle, &s->next)->taken = true;
        point_swap(&s->current, &s->next);
        scales_update(&s->scales, &s->current);
        course_update(&s->course, &s->current, trial->k);
    }
    s->last = *trial;
    return trial;
}

/* ‖ĝ‖, also at a point on a bound. */
static double scaled_gradient_norm(Solver *s, const Point *p) {
    double *scaled = s->scales.work;
    bool capped = s->settings.method == METHOD_TUNED;
    FOR_EACH(i, s->box.n, {
        double v = box_gap(s->box, i, p->x[i], side_ahead(p->g[i]));
        if (capped)
            v = lesser(v, s->scales.cap[i]);
        else if (v == INFINITY)
            v = 1;
        scaled[i] = v == 0 ? 0 : sqrt(v) * p->g[i];
    });
    return vector_norm(s->box.n, scaled);
}

static void guess_active_bounds(const Scales *scales, const Point *p, Side *active) {
    FOR_EACH(i, scales->box.n, {
        Side side = side_ahead(p->g[i]);
        double size = lesser(scales->cap[i], box_width(scales->box, i));
        bool near = box_gap(scales->box, i, p->x[i], side) <= at_bound * size;
        active[i] = near && p->g[i] != 0 ? side : SIDE_FREE;
    });
}

Result solver_result(Solver *s) {
    Status status = s->verdict.status;
    const Point *p = status == STATUS_CONVERGED ? s->answer : &s->current;
    if (status != STATUS_CONVERGED)
        guess_active_bounds(&s->scales, p, s->examiner.active);
    Result result = {.status = status,
                     .cause = s->verdict.cause,
                     .second_order = s->verdict.second_order,
                     .x = p->x,
                     .g = p->g,
                     .f = p->f,
                     .gradient_norm = status == STATUS_UNDEFINED ? NAN : scaled_gradient_norm(s, p),
                     .active = s->examiner.active,
                     .radius = s->radius,
                     .iterations = s->last.k,
                     .counts = s->oracle.counts,
                     .subproblem =
                         s->client ? SUBPROBLEM_DENSE : subproblem_kind(s->iterate.subproblem),
                     .start_evaluations = s->start_evaluations,
                     .tried = s->oracle.attempts.count,
                     .attempts = s->oracle.attempts.list};
    if (s->client)
        s->client->restate(&s->iterate, p, &result);
    return result;
}
