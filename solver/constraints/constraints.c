/* The method for constraints, as the loop calls it: the paper's steps within the linear rows, on
   the augmented Lagrangian Φ. The default adds the model's minimum within the bounds themselves. */
#include "solver/constraints/constraints.h"

#include "solver/constraints/parts.h"
#include "solver/start.h"

#include <string.h>

/* Newton's method is asked to finish once the step is this share of the variables' sizes, and after
   a failure this share of what it was then. So it is, once, when the model promises only this share
   of Φ. */
static const double close = 1e-3, closer = 0.1, level = 1e-14;
/* An iterate may have this multiple of the first scaled violation, or of 1. Beyond, the penalty is
 * too weak. */
static const double most_violation = 3;
/* A step that keeps less than this share of its promise is corrected, or shrinks Δ. */
static const double weak = 0.25;
/* Δ is a share of the variables' sizes. Curved constraints get a small first one; and it grows past
   1 only while ρ is this near 1. */
static const double cautious = 0.1, exact = 0.01;
/* A run ends with Δ below the first of these, or with x beyond the second. It is unbounded if
 * doubling x would add the third share to the fall of f, while the rows hold to the fourth share of
 * their terms. */
static const double least_radius = 1e-14, far_away = 1e30, plunge = 1e-3, feasible = 1e-13;

typedef struct {
    Client client;
    Lagrangian l;
    Workspace w, other; /* for the iteration's model, and for those that follow from it */
    Model model;
    double *reduced;
    Outer outer;
    bool limited;     /* the radius limits the model's minimum */
    bool found_lower; /* the verdict has; that point is it->next */
    double finish_at; /* the relative size of a step */
    bool conflict;    /* among the linear rows */
    int start_evaluations;
    double first_f;
    Report report;
} Run;

static double first_radius(const Lagrangian *l) {
    return l->nonlinear > 0 ? cautious : 1;
}

static int outer_iteration(const Run *run) {
    return run->l.nonlinear > 0 ? run->outer.count + 1 : 0;
}

static void propose(const Iterate *it, Trial *trial) {
    Run *run = it->memory;
    Lagrangian *l = &run->l;
    const Sample *s = sample_at(l, it->current->x);
    if (run->conflict)
        return;
    lagrangian_resize(l, s->x);
    if (l->nonlinear == 0) /* then Φ does not depend on the units */
        lagrangian_rescale(l, s);
    lagrangian_refresh(l, it->current);
    run->limited = solve_outer_model(it, l, &run->w, &run->outer, trial->radius);
    propose_within_rows(it, l, &run->w, &run->model, run->reduced, trial);
    trial->chosen = trial->rho_c > it->settings->beta ? ALONG_P : ALONG_GRADIENT;
    trial->candidates[trial->chosen].passes = true;
    if (it->settings->method == METHOD_TUNED)
        add_box_step(it, l, run->w.x.s, trial);
    trial->f = s->f;
    trial->violation = sample_violation(l, s, false);
    trial->outer = outer_iteration(run);
    trial->penalty = l->penalty;
}

static Verdict try_finish(const Iterate *it, Run *run, const Point **answer) {
    Lagrangian *l = &run->l;
    workspace_guess(&run->other, &l->units, &run->w.x);
    Verdict verdict = finish(it, l, &run->other, answer);
    if (verdict.second_order != ORDER_SADDLE)
        return verdict;
    Point *lower = it->next;
    for (int j = 0; j < l->box.n; j++)
        lower->x[j] = box_inside(l->box, j, it->current->x[j], lower->x[j], 1);
    run->found_lower = point_differentiate(it->oracle, lower);
    return (Verdict){0};
}

static bool holds_to_rounding(const Lagrangian *l, const Sample *s) {
    for (int i = 0; i < l->units.m; i++) {
        RowSizes row = row_sizes(l, s, i);
        if (!l->problem->linear[i] && !(row.violation <= feasible * row.terms))
            return false;
    }
    return true;
}

static Verdict stalled_by(Cause cause) {
    return (Verdict){STATUS_STALLED, cause, ORDER_UNKNOWN};
}

static Verdict verdict_far_out(const Lagrangian *l, const Sample *s, double first_f) {
    double fall = first_f - s->f, still_to_come = -vector_dot(l->problem->n, s->g, s->x);
    if (!(fall > 0 && still_to_come > plunge * fall))
        return stalled_by(CAUSE_RUNAWAY);
    return holds_to_rounding(l, s) ? (Verdict){.status = STATUS_UNBOUNDED}
                                   : stalled_by(CAUSE_ASTRAY);
}

/* With no iteration to come, a variable that is inside its bound by the last bit goes onto it. */
static void rest_on_bounds(Lagrangian *l, Point *p) {
    bool moved = false;
    for (int j = 0; j < l->problem->n; j++) {
        double x = p->x[j];
        double bound =
            x - l->box.lower[j] < l->box.upper[j] - x ? l->box.lower[j] : l->box.upper[j];
        if (nextafter(x, bound) == bound) {
            p->x[j] = bound;
            moved = true;
        }
    }
    if (moved)
        evaluate_sample(l, sample_at(l, p->x));
}

static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    Run *run = it->memory;
    Lagrangian *l = &run->l;
    const Sample *s = sample_at(l, it->current->x);
    run->found_lower = run->outer.infeasible && find_less_violation(it, l, run->w.kkt);
    if (run->conflict)
        rest_on_bounds(l, it->current);
    if (run->conflict || run->outer.infeasible)
        return (Verdict){.status = run->found_lower ? STATUS_RUNNING : STATUS_INFEASIBLE};
    if (vector_norm(l->problem->n, s->x) > (run->limited ? far_away : far_away * far_away))
        return verdict_far_out(l, s, run->first_f);
    double size = largest_share(l->problem->n, run->w.x.s, l->units.size),
           promise = -trial->candidates[trial->chosen].change;
    bool stuck = !(promise > 0) || trial->radius < least_radius;
    bool flat = promise <= level * (fabs(it->current->f) + l->units.f);
    Verdict verdict = {0};
    if (stuck || (size <= run->finish_at && (!run->limited || flat)) ||
        (flat && run->finish_at == close)) {
        verdict = try_finish(it, run, answer);
        run->finish_at = closer * fmin(size, run->finish_at);
    }
    if (stuck && verdict.status == STATUS_RUNNING && !run->found_lower)
        return stalled_by(it->last->rule == RADIUS_UNDEFINED ? CAUSE_DOMAIN : CAUSE_NOISE);
    return verdict;
}

static void take_instead(const Iterate *it, Lagrangian *l, Trial *trial, StepKind kind) {
    Candidate *step = &trial->candidates[trial->taken = trial->count++];
    vector_copy(l->box.n, it->next->x, step->point);
    model_assess(trial->model, step);
    step->kind = kind;
    step->f = sample_at(l, it->next->x)->f;
    trial->accepted = true;
}

static bool strays(const Iterate *it, Run *run) {
    Lagrangian *l = &run->l;
    double before = sample_violation(l, sample_at(l, it->current->x), true);
    return sample_violation(l, sample_at(l, it->next->x), true) > fmax(run->outer.greatest, before);
}

static void assess(const Iterate *it, Trial *trial) {
    Run *run = it->memory;
    Lagrangian *l = &run->l;
    Candidate *step = &trial->candidates[trial->chosen];
    trial->rho = trial->predicted = trial->actual = NAN;
    if (run->found_lower) {
        take_instead(it, l, trial, STEP_PROBE);
        return;
    }
    vector_copy(l->box.n, step->point, it->next->x);
    vector_copy(l->units.m, run->w.x.lambda, l->lambda);
    trial->actual = it->current->f - lagrangian_evaluate(l, it->oracle, it->next, step->kind);
    step->f = sample_at(l, it->next->x)->f;
    trial->predicted = -step->change;
    trial->rho = isfinite(trial->actual) ? trial->actual / trial->predicted : NAN;
    record_ratio(it, trial);
    workspace_guess(&run->other, &l->units, &run->w.x);
    bool corrected =
        trial->rho < weak && l->nonlinear > 0 && correct_for_bend(it, l, &run->other, trial);
    if (!(isfinite(it->next->f) &&
          it->current->f - it->next->f > it->settings->mu * trial->predicted))
        return;
    if (strays(it, run))
        raise_penalty(l, &run->outer, it->current);
    else if (!point_differentiate(it->oracle, it->next))
        trial->rho = NAN;
    else if (corrected)
        take_instead(it, l, trial, STEP_CORRECTED);
    else
        trial->accepted = true;
}

static void resize(const Iterate *it, Trial *trial) {
    Run *run = it->memory;
    const Settings *c = it->settings;
    double length = trial->candidates[trial->chosen].length, radius = trial->radius;
    double kept = (it->current->f - it->next->f) / trial->predicted;
    if (run->found_lower) {
        trial->rule = RADIUS_RESTART;
        radius = first_radius(&run->l);
        run->finish_at = close;
    } else if (!trial->accepted) {
        trial->rule = rule_for_rejection(trial->rho);
        radius = fmin(length, radius) * c->gamma1 * c->gamma1;
    } else if (kept < weak) {
        trial->rule = RADIUS_WEAK;
        radius = fmax(c->gamma0 * radius, c->gamma1 * length);
    } else if (kept >= c->eta) {
        trial->rule = RADIUS_GOOD;
        radius = fmax(radius, fmin(c->gamma2 * length, fabs(kept - 1) < exact ? INFINITY : 1));
    }
    trial->next_radius = radius;
}

static void restate(const Iterate *it, const Point *p, Result *result) {
    Run *run = it->memory;
    const Workspace *w = result->status == STATUS_CONVERGED ? &run->other : &run->w;
    if (run->conflict) /* whether or not f is defined there */
        result->status = STATUS_INFEASIBLE;
    report_result(&run->report, &run->l, sample_at(&run->l, p->x), &w->x, run->conflict, result);
    result->constraints.outer = outer_iteration(run);
    result->start_evaluations = run->start_evaluations;
    result->subproblem = kkt_is_dense(w->kkt) ? SUBPROBLEM_DENSE : SUBPROBLEM_SPARSE;
}

static void run_free(void *memory) {
    Run *run = memory;
    kkt_free(run->w.kkt);
    Arena arena = run->l.arena;
    arena_clear(&arena);
}

static Run *run_new(const Constrained *problem, Box box) {
    Arena first = {0};
    Run *run = arena_alloc(&first, 1, sizeof *run);
    Lagrangian *l = &run->l;
    l->arena = first;
    lagrangian_init(l, problem, box);
    Kkt *kkt = kkt_new(&problem->pattern, &l->rows, &l->units);
    run->client = (Client){{NULL, propose, stop, assess, resize}, run, restate, run_free};
    run->w = workspace_new(&l->arena, &l->units, kkt);
    run->other = workspace_new(&l->arena, &l->units, kkt);
    run->model = model_new(&l->arena, l->box);
    run->reduced = arena_doubles(&l->arena, l->box.n);
    run->finish_at = close;
    run->report = report_new(&l->arena, &l->units);
    return run;
}

static Sample *sample_start(Lagrangian *l, const double *x) {
    Sample *s = sample_at(l, x);
    evaluate_sample(l, s);
    differentiate_sample(l, s, false);
    l->first_scale = 0;
    lagrangian_rescale(l, s);
    return s;
}

/* Moves the start inside the box, and onto the linear rows. */
static Sample *find_start(Run *run, const double *start, double *x) {
    Lagrangian *l = &run->l;
    int n = l->problem->n;
    double *inside = run->reduced;
    start_move_inside((Box){n, l->box.lower, l->box.upper}, METHOD_TUNED, start, 0, x);
    vector_copy(n, x, inside);
    Sample *s = sample_start(l, x);
    run->conflict = !satisfy_linear_rows(l, &run->w, s, x);
    return memcmp(x, inside, (size_t)n * sizeof *x) == 0 ? s : sample_start(l, x);
}

Solver *solver_new_constrained(const Constrained *problem, Box box, const double *start,
                               Settings settings) {
    Run *run = run_new(problem, box);
    Lagrangian *l = &run->l;
    double *x = arena_doubles(&l->arena, l->box.n);
    l->penalty = settings.penalty;
    l->interrupt = settings.interrupt;
    Sample *s = find_start(run, start, x);
    if (l->nonlinear > 0 && !settings.plain_penalty)
        estimate_multipliers(l, &run->w, s);
    run->first_f = s->f;
    run->start_evaluations = l->counts.f;
    run->outer.residual = sample_violation(l, s, true);
    run->outer.greatest = most_violation * fmax(1, run->outer.residual);
    s->x = NULL; /* the loop's first point takes it over */
    l->known = s;
    if (isnan(settings.radius))
        settings.radius = first_radius(l);
    return solver_new_for(&run->client, &l->objective, l->box, x, settings);
}
