/* Creates a run, and changes its settings. */
#include "solver/start.h"
#include "solver/state.h"

static const MethodFunctions *const methods[] = {
    [METHOD_TUNED] = &tuned_method,          [METHOD_PRACTICAL] = &paper_method,
    [METHOD_DOUBLE] = &paper_method,         [METHOD_CLASSIC] = &paper_method,
    [METHOD_TEXTBOOK] = &textbook_method,    [METHOD_NEWTON] = &line_search_method,
    [METHOD_STEEPEST] = &line_search_method,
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
    s->steps = s->method = method;
}

/* Only `tuned` and `practical` can handle constraints, and they then need the exact Hessian. */
static void choose_constrained_method(Solver *s, Settings settings) {
    if (settings.method != METHOD_TUNED)
        settings.method = METHOD_PRACTICAL;
    settings.hessian = HESSIAN_EXACT;
    s->settings = settings_resolved(settings);
    s->quasi_newton = NULL;
    s->method = methods[settings.method];
    s->steps = &constrained_steps;
}

static void apply_settings(Solver *s, Settings settings) {
    s->oracle.attempts.keep_points = settings.keep_points || s->box.n <= MAX_DENSE;
    s->asked = settings;
    if (constraints_have_say(s))
        choose_constrained_method(s, settings);
    else
        choose_method(s, settings);
}

double first_radius(const Solver *s) {
    return constraints_have_say(s) ? constraints_first_radius(s->iterate.constraints)
                                   : scales_first_radius(&s->scales, &s->settings);
}

void hand_over_to_constraints(Solver *s) {
    choose_constrained_method(s, s->asked);
    s->verdict = constraints_take_over(&s->iterate);
    s->radius = first_radius(s);
}

static Solver *allocate(const Objective *objective, const Constrained *constraints, Box box) {
    Arena arena = {0};
    Solver *s = arena_alloc(&arena, 1, sizeof *s);
    *s = (Solver){.arena = arena, .box = box};
    s->oracle = oracle_new(&s->arena, objective, constraints);
    s->current = point_new(&s->arena, &s->oracle);
    s->next = point_new(&s->arena, &s->oracle);
    s->scales = scales_new(&s->arena, box, objective && objective->least_squares);
    s->model = model_new(&s->arena, box);
    s->trial = trial_new(&s->arena, &s->model, box.n + (constraints ? constraints->m : 0));
    s->examiner = examiner_new(&s->arena, &s->oracle, box, &s->course, &s->settings);
    s->iterate = (Iterate){.settings = &s->settings,
                           .scales = &s->scales,
                           .oracle = &s->oracle,
                           .examiner = &s->examiner,
                           .current = &s->current,
                           .next = &s->next,
                           .last = &s->last};
    if (constraints)
        s->iterate.constraints = constraints_new(constraints, &s->scales);
    return s;
}

static void start_in_box(Solver *s, const double *start) {
    if (!start_inside(&s->oracle, s->box, s->settings.method, start, &s->current))
        s->verdict.status = STATUS_UNDEFINED;
    if (s->current.outside)
        return;
    if (s->quasi_newton && s->settings.scaling == SCALING_AUTO)
        point_exact_hessian(&s->oracle, &s->current); /* once, to tell which variables are small */
    scales_update(&s->scales, &s->current);
}

static Solver *begin_course(Solver *s) {
    s->start_evaluations = s->oracle.counts.f;
    s->oracle.attempts.count = 0;
    s->course = course_new(&s->arena, &s->scales, &s->current);
    s->radius = constraints_have_say(s) ? s->asked.radius : s->settings.radius;
    if (isnan(s->radius))
        s->radius = first_radius(s);
    is_running(s);
    return s;
}

Solver *solver_new(const Objective *objective, Box box, const double *start, Settings settings) {
    Solver *s = allocate(objective, NULL, box);
    apply_settings(s, settings);
    start_in_box(s, start);
    return begin_course(s);
}

static bool has_equation(const Constrained *constraints) {
    for (int i = 0; i < constraints->m; i++)
        if (constraints->lower[i] == constraints->upper[i])
            return true;
    return false;
}

Solver *solver_new_constrained(const Objective *objective, const Constrained *constraints, Box box,
                               const double *start, Settings settings) {
    bool may_wait = objective && !has_equation(constraints);
    Solver *s = allocate(may_wait ? objective : NULL, constraints, box);
    if (may_wait) {
        s->oracle.waiting = true;
        apply_settings(s, settings);
        start_in_box(s, start);
    }
    if (!may_wait || s->current.outside) {
        s->steps = &constrained_steps;
        apply_settings(s, settings);
        s->verdict = constraints_start(&s->iterate, start);
    }
    return begin_course(s);
}

Solver *solver_new_inner(const Objective *objective, Box box, const double *start, Inner inner) {
    Solver *s = allocate(objective, NULL, box);
    Settings settings = settings_default();
    settings.max_iterations = inner.max_iterations;
    settings.interrupt = inner.interrupt;
    apply_settings(s, settings);
    double *inside = s->next.x;
    start_move_by_size(box, NULL, start, 0, inside);
    for (int i = 0; i < box.n; i++)
        scales_set(&s->scales, i, inner.size[i], inner.size[i]);
    start_in_box(s, inside);
    begin_course(s);
    if (inner.course)
        course_inherit(&s->course, inner.course, s->current.f, inner.f_unit);
    return s;
}

void solver_free(Solver *s) {
    if (!s)
        return;
    constraints_free(s->iterate.constraints);
    subproblem_free(s->iterate.subproblem);
    Arena arena = s->arena;
    arena_clear(&arena);
}

/* Clears the verdict so that the run can go on, unless it could never start. */
void solver_configure(Solver *s, Settings settings) {
    apply_settings(s, settings);
    if (!isnan(settings.radius))
        s->radius = settings.radius;
    if (constraints_have_say(s)) {
        if (constraints_have_started(s->iterate.constraints))
            s->verdict = (Verdict){0};
        return;
    }
    bool defined =
        s->verdict.status != STATUS_UNDEFINED && point_differentiate(&s->oracle, &s->current);
    s->verdict = (Verdict){.status = defined ? STATUS_RUNNING : STATUS_UNDEFINED};
}
