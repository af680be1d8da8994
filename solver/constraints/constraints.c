/* The method for constraints, as the loop calls it: the paper's steps within the linear rows, on
   the augmented Lagrangian Φ. The default adds the model's minimum within the bounds themselves. */
#include "solver/constraints/constraints.h"

#include "solver/constraints/parts.h"
#include "solver/start.h"

#include <string.h>

/* Newton's method is asked to finish once the step is this share of the variables' sizes; after a
   failure, this share of what it was then. */
static const double close = 1e-3, closer = 0.1;
/* A step leaves at least this share of the way to a bound. */
static const double least_gap = 1e-8;
/* An iterate may have this multiple of the first scaled violation, or of 1. Beyond, the penalty is
 * too weak. */
static const double most_violation = 3;
/* A step that keeps less than this share of its promise shrinks Δ. */
static const double weak = 0.25;
/* A run ends with Δ below the first of these, or with x beyond the second. */
static const double least_radius = 1e-14, far_away = 1e30;
/* In a run that has not converged, a constraint this near its bound, in its unit, is shown as
 * active. */
static const double near_bound = 1e-8;

typedef struct {
    Client client;
    Lagrangian l;
    Workspace w, final; /* for the iterations, and for the finish */
    Model model;
    double *reduced;
    Outer outer;
    bool limited;     /* the radius limits the model's minimum */
    bool found_lower; /* the verdict has; that point is it->next */
    double finish_at; /* relative size of a step */
    bool conflict;    /* of the linear rows */
    int moved, start_evaluations;
    double first_f;
    double *multipliers, *gradient; /* these four are for the result */
    Side *sides, *active;
    bool *conflicting;
} Run;

/* The model's minimum, stopped short of the bounds as a whole, so that the linear rows still hold.
 */
static void step_short(const Iterate *it, const Run *run, const double *s, double *point) {
    const Lagrangian *l = &run->l;
    const double *x = it->current->x;
    double size = largest_share(l->problem->n, s, l->units.size), theta = 1;
    for (int j = 0; j < l->problem->n; j++)
        if (fabs(s[j]) > it->settings->theta * box_gap(l->box, j, x[j], side_ahead(-s[j])))
            theta = fmax(it->settings->theta, 1 - fmax(least_gap, size * size));
    for (int j = 0; j < l->box.n; j++)
        point[j] = box_inside(l->box, j, x[j], x[j] + theta * s[j], 1);
}

static void add_box_step(const Iterate *it, Run *run, Trial *trial) {
    Candidate *step = &trial->candidates[trial->count++];
    step_short(it, run, run->w.x.s, step->point);
    model_assess(trial->model, step);
    step->kind = STEP_BOX;
    step->psi = step->change;
    step->length = largest_share(run->l.problem->n, run->w.x.s, run->l.units.size);
    step->passes = true;
    if (step->change < 0 && step->change <= trial->candidates[trial->chosen].change / 2)
        trial->chosen = trial->count - 1;
}

static void propose(const Iterate *it, Trial *trial) {
    Run *run = it->memory;
    if (run->conflict)
        return;
    lagrangian_resize(&run->l, it->current->x);
    if (run->l.nonlinear == 0)
        lagrangian_rescale(&run->l, sample_at(&run->l, it->current->x));
    lagrangian_refresh(&run->l, it->current);
    run->limited = solve_outer_model(it, &run->l, &run->w, &run->outer, trial->radius);
    propose_within_rows(it, &run->l, &run->w, &run->model, run->reduced, trial);
    trial->chosen = trial->rho_c > it->settings->beta ? ALONG_P : ALONG_GRADIENT;
    trial->candidates[trial->chosen].passes = true;
    if (it->settings->method == METHOD_TUNED)
        add_box_step(it, run, trial);
    const Sample *s = sample_at(&run->l, it->current->x);
    trial->f = s->f;
    trial->violation = sample_violation(&run->l, s, false);
    trial->outer = run->l.nonlinear ? run->outer.count + 1 : 0;
    trial->penalty = run->l.penalty;
}

static Verdict try_finish(const Iterate *it, Run *run, const Point **answer) {
    Lagrangian *l = &run->l;
    vector_copy(l->units.m, run->w.x.lambda, run->final.x.lambda);
    memcpy(run->final.x.held, run->w.x.held, (size_t)l->box.n * sizeof(Side));
    Verdict verdict = finish(it, l, &run->final, answer);
    if (verdict.second_order != ORDER_SADDLE)
        return verdict;
    Point *lower = it->next;
    for (int j = 0; j < l->box.n; j++)
        lower->x[j] = box_inside(l->box, j, it->current->x[j], lower->x[j], 1);
    run->found_lower = point_differentiate(it->oracle, lower);
    return (Verdict){0};
}

static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    Run *run = it->memory;
    Lagrangian *l = &run->l;
    if (run->conflict || run->outer.infeasible)
        return (Verdict){.status = STATUS_INFEASIBLE};
    if (vector_norm(l->problem->n, it->current->x) > far_away && run->limited) {
        bool plunged = run->first_f - trial->f > sqrt(far_away) * l->first_scale;
        return plunged ? (Verdict){.status = STATUS_UNBOUNDED}
                       : (Verdict){STATUS_STALLED, CAUSE_RUNAWAY, ORDER_UNKNOWN};
    }
    double size = largest_share(l->problem->n, run->w.x.s, l->units.size);
    double promise = -trial->candidates[trial->chosen].change;
    bool stuck = !(promise > 0) || trial->radius < least_radius;
    bool level = promise <= 1e-14 * (fabs(it->current->f) + l->units.f);
    Verdict verdict = {0};
    run->found_lower = false;
    if (stuck || (size <= run->finish_at && (!run->limited || level)) ||
        (level && run->finish_at == close)) {
        verdict = try_finish(it, run, answer);
        run->finish_at = closer * fmin(size, run->finish_at);
    }
    if (stuck && verdict.status == STATUS_RUNNING && !run->found_lower)
        return (Verdict){STATUS_STALLED,
                         it->last->rule == RADIUS_UNDEFINED ? CAUSE_DOMAIN : CAUSE_NOISE,
                         ORDER_UNKNOWN};
    return verdict;
}

static void take_next(const Iterate *it, const Lagrangian *l, Trial *trial, StepKind kind) {
    Candidate *step = &trial->candidates[trial->taken = trial->count++];
    vector_copy(l->box.n, it->next->x, step->point);
    model_assess(trial->model, step);
    step->kind = kind;
    step->f = sample_at((Lagrangian *)l, it->next->x)->f;
    trial->accepted = true;
}

/* A step along curved constraints leaves them, and Φ rises though the step is good. The same model
   with the residuals that were found leads back to them. Leaves Φ there in it->next. */
static bool correct(const Iterate *it, Run *run, const Trial *trial) {
    Lagrangian *l = &run->l;
    Workspace *w = &run->final;
    const Sample *here = sample_at(l, it->current->x), *there = sample_at(l, it->next->x);
    vector_step(l->box.n, trial->candidates[trial->chosen].point, -1, here->x, w->g);
    rows_times(&here->rows, here->r, w->g, w->r);
    double hope = there->f; /* Φ, had the rows been straight */
    for (int i = 0; i < l->units.m; i++) {
        double straight = w->r[i], slack = l->slack[i] >= 0 ? w->g[l->slack[i]] : 0;
        double bend = there->c[i] - here->c[i] - slack - (straight - here->r[i]);
        if (l->softness[i] > 0)
            hope += l->lambda[i] * bend + straight * (l->y[i] + straight / (2 * l->softness[i]));
        w->r[i] = here->r[i] + bend;
    }
    if (!(it->current->f - hope > weak * trial->predicted))
        return false;
    Qp qp = lagrangian_model(l, here, trial->radius, w->low, w->high);
    qp.r = w->r;
    vector_copy(l->units.m, run->w.x.lambda, w->x.lambda);
    memcpy(w->x.held, run->w.x.held, (size_t)l->box.n * sizeof(Side));
    qp_solve(w->kkt, &qp, &w->x);
    Point *room = &it->examiner->nearby;
    step_short(it, run, w->x.s, room->x);
    if (!(lagrangian_evaluate(l, it->oracle, room, STEP_CORRECTED) < it->next->f))
        return false;
    point_swap(it->next, room);
    return true;
}

static void assess(const Iterate *it, Trial *trial) {
    Run *run = it->memory;
    Lagrangian *l = &run->l;
    Candidate *step = &trial->candidates[trial->chosen];
    trial->rho = trial->predicted = trial->actual = NAN;
    if (run->found_lower) {
        take_next(it, l, trial, STEP_PROBE);
        return;
    }
    vector_copy(l->box.n, step->point, it->next->x);
    vector_copy(l->units.m, run->w.x.lambda, l->lambda);
    trial->actual = it->current->f - lagrangian_evaluate(l, it->oracle, it->next, step->kind);
    step->f = sample_at(l, it->next->x)->f;
    trial->predicted = -step->change;
    trial->rho = isfinite(trial->actual) ? trial->actual / trial->predicted : NAN;
    record_ratio(it, trial);
    bool corrected = trial->rho < weak && l->nonlinear > 0 && correct(it, run, trial);
    bool lower =
        isfinite(it->next->f) && it->current->f - it->next->f > it->settings->mu * trial->predicted;
    if (lower && sample_violation(l, sample_at(l, it->next->x), true) > run->outer.greatest &&
        sample_violation(l, sample_at(l, it->next->x), true) >
            sample_violation(l, sample_at(l, it->current->x), true)) {
        raise_penalty(l, &run->outer, it->current);
        return;
    }
    trial->accepted = lower && point_differentiate(it->oracle, it->next);
    if (lower && !trial->accepted)
        trial->rho = NAN;
    if (corrected && trial->accepted)
        take_next(it, l, trial, STEP_CORRECTED);
}

static void resize(const Iterate *it, Trial *trial) {
    Run *run = it->memory;
    const Settings *c = it->settings;
    double length = trial->candidates[trial->chosen].length, radius = trial->radius;
    double kept = (it->current->f - it->next->f) / trial->predicted;
    if (run->found_lower) {
        trial->rule = RADIUS_RESTART;
        radius = 1;
        run->finish_at = close;
    } else if (!trial->accepted) {
        trial->rule = rule_for_rejection(trial->rho);
        radius = fmin(length, radius) * c->gamma1 * c->gamma1;
    } else if (kept < weak) {
        trial->rule = RADIUS_WEAK;
        radius = fmax(c->gamma0 * radius, c->gamma1 * length);
    } else if (kept >= c->eta) {
        trial->rule = RADIUS_GOOD;
        radius = fmax(radius, c->gamma2 * length);
    }
    trial->next_radius = radius;
}

static Side side_of_row(const Lagrangian *l, int i, double c, Side held) {
    const Constrained *p = l->problem;
    double near = near_bound * l->units.norm[i];
    if (l->slack[i] < 0 || c <= p->lower[i] + near)
        return SIDE_LOWER;
    return c >= p->upper[i] - near ? SIDE_UPPER : held;
}

static void restate(const Iterate *it, const Point *p, Result *result) {
    Run *run = it->memory;
    Lagrangian *l = &run->l;
    const Sample *s = sample_at(l, p->x);
    const QpSolution *x = result->status == STATUS_CONVERGED ? &run->final.x : &run->w.x;
    for (int i = 0; i < l->units.m; i++) {
        run->sides[i] = side_of_row(l, i, s->c[i], SIDE_FREE);
        run->multipliers[i] = run->sides[i] ? x->lambda[i] : 0;
        run->conflicting[i] = result->status == STATUS_INFEASIBLE || run->conflict
                                  ? !run->conflict || l->problem->linear[i]
                                  : false;
    }
    mark_conflict(l, s, run->conflicting);
    vector_copy(l->box.n, s->g, run->gradient);
    rows_add_weighted(&s->rows, run->multipliers, run->gradient);
    for (int i = 0; i < l->units.m; i++)
        run->multipliers[i] = 0 - run->multipliers[i];
    for (int j = 0; j < l->box.n; j++) {
        Side nearer =
            p->x[j] - l->box.lower[j] < l->box.upper[j] - p->x[j] ? SIDE_LOWER : SIDE_UPPER;
        bool held = x->held[j] == nearer &&
                    box_gap(l->box, j, p->x[j], nearer) <= near_bound * l->units.size[j];
        run->active[j] = held || p->x[j] == box_bound(l->box, j, nearer) ? nearer : SIDE_FREE;
        run->w.g[j] =
            j < l->problem->n && !run->active[j] ? run->gradient[j] * l->units.size[j] : 0;
    }
    result->status = run->conflict ? STATUS_INFEASIBLE : result->status;
    result->f = s->f;
    result->g = run->gradient;
    result->gradient_norm = vector_norm(l->box.n, run->w.g);
    result->active = run->active;
    result->moved = run->moved;
    result->counts = l->counts;
    result->start_evaluations = run->start_evaluations;
    result->subproblem = kkt_is_dense(run->w.kkt) ? SUBPROBLEM_DENSE : SUBPROBLEM_SPARSE;
    result->constraints = (ConstraintResult){l->units.m,
                                             s->c,
                                             run->multipliers,
                                             run->sides,
                                             sample_violation(l, s, false),
                                             l->penalty,
                                             l->nonlinear ? run->outer.count + 1 : 0,
                                             run->conflicting,
                                             run->conflict};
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
    Arena *arena = &l->arena;
    *arena = first;
    lagrangian_init(l, problem, box);
    int n = l->box.n, m = problem->m;
    Kkt *kkt = kkt_new(&problem->pattern, &l->rows, &l->units);
    run->client = (Client){{NULL, propose, stop, assess, resize}, run, restate, run_free};
    run->w = workspace_new(arena, &l->units, kkt);
    run->final = workspace_new(arena, &l->units, kkt);
    run->model = model_new(arena, l->box);
    run->reduced = arena_doubles(arena, n);
    run->finish_at = close;
    run->outer.residual = INFINITY;
    run->multipliers = arena_doubles(arena, m);
    run->gradient = arena_doubles(arena, n);
    run->sides = arena_alloc(arena, m, sizeof(Side));
    run->active = arena_alloc(arena, n, sizeof(Side));
    run->conflicting = arena_alloc(arena, m, sizeof(bool));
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

Solver *solver_new_constrained(const Constrained *problem, Box box, const double *start,
                               Settings settings) {
    Run *run = run_new(problem, box);
    Lagrangian *l = &run->l;
    double *x = arena_doubles(&l->arena, l->box.n), *inside = run->gradient;
    l->penalty = settings.penalty;
    start_move_inside(box, METHOD_TUNED, start, 0, x);
    vector_copy(box.n, x, inside);
    Sample *s = sample_start(l, x);
    run->conflict = !satisfy_linear_rows(l, &run->w, s, x);
    if (memcmp(x, inside, (size_t)box.n * sizeof *x) != 0)
        sample_start(l, x);
    for (int j = 0; j < box.n; j++)
        run->moved += x[j] != start[j];
    run->first_f = s->f;
    run->outer.greatest = most_violation * fmax(1, sample_violation(l, s, true));
    s->x = NULL; /* the loop's first point takes it over */
    l->known = s;
    settings.radius = isnan(settings.radius) ? 1 : settings.radius;
    Solver *solver = solver_new_for(&run->client, &l->objective, l->box, x, settings);
    run->start_evaluations = l->counts.f;
    return solver;
}
