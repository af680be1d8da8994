#include "solver/constraints/constraints.h"

#include "solver/constraints/feasible.h"
#include "solver/constraints/finish.h"
#include "solver/constraints/ray.h"
#include "solver/constraints/report.h"
#include "solver/constraints/steps.h"
#include "solver/start.h"
#include "solver/verdict/witness.h"

/* Δ is a multiple of the variables' sizes. The first is short if constraints curve, since their
   multipliers are not known yet. */
static const double radius_if_curved = 0.1;
/* It is long if the model is the problem itself, and serves only to keep an unbounded one finite.
 */
static const double radius_if_exact = 10;
/* Below this Δ a step changes no digit. */
static const double least_radius = 1e-15;
/* The run tries to finish once the step is this short. */
static const double short_step = 1e-3;
/* After a failure, it tries again when the step has shrunk by this factor. */
static const double shorter = 0.1;
/* It also tries when the model predicts only this fraction of Φ, or of its fall so far. */
static const double level = 1e-14;
/* A step with ρ below this is corrected for the bend of the constraints. */
static const double poor_rho = 0.25;
/* A run that has gone far is unbounded only if the rows hold to this fraction of their terms. */
static const double still_feasible = 1e-13;
/* A point on a bound becomes an iterate this fraction of the way back from it. */
static const double back_inside = 1e-8;
/* A point whose violation was minimised is left with this penalty at least, so that f does not
   draw the run back to where it was. */
static const double penalty_after_restoring = 1e3;
/* A start is far from a row that this many steps of a variable's size would not reach. */
static const double far_start = 10;
/* Sizes lag if the point says that one is wrong by this factor. */
static const double lagging = 10;
/* Each of these remedies is tried only so often, so that a run cannot go round in circles. */
enum { MOST_RESTORATIONS = 8, MOST_RENEWALS = 8 };
/* While Φ is level, it tries after so many iterations, and gives up after so many tries. */
enum { LEVEL_WAIT = 10, MOST_LEVEL_FAILURES = 3 };

struct Constraints {
    Arena arena;
    const Constrained *problem;
    Scales *scales;
    Report report;
    bool has_say; /* the rest is there only then */

    SlackForm form;
    Workspace w, other; /* for the iteration's model, and for those that follow from it */
    Outer outer;
    Ellipse ellipse;
    double finish_at;   /* the length of a step */
    int next_finish;    /* the first iteration at which a level Φ is reason enough */
    int level_failures; /* such tries in a row that have failed */
    bool has_successor; /* the next iterate is known without a step: it is it->next */
    int restorations, renewals;
    bool started_again;
    double *first_x; /* the first iterate at which they had a say, and the sizes there */
    Units first_units;
    double *weights; /* of the rows in a conflict */
    bool certain;    /* that conflict is among linear rows */
};

Constraints *constraints_new(const Constrained *problem, Scales *scales) {
    Arena arena = {0};
    Constraints *c = arena_alloc(&arena, 1, sizeof *c);
    *c = (Constraints){.arena = arena, .problem = problem, .scales = scales};
    c->report = report_new(&c->arena, problem);
    return c;
}

void constraints_free(Constraints *c) {
    if (!c)
        return;
    if (c->has_say)
        kkt_free(c->w.kkt);
    Arena arena = c->arena;
    arena_clear(&arena);
}

static void give_say(Constraints *c, const Iterate *it) {
    Arena *arena = &c->arena;
    Interrupt interrupt = it->settings->interrupt;
    it->oracle->waiting = false;
    c->form = slack_form_new(arena, c->problem, c->scales->box);
    Kkt *kkt = kkt_new(&c->problem->pattern, &c->form.rows, &c->form.units, interrupt);
    c->w = workspace_new(arena, &c->form, kkt, interrupt);
    c->other = workspace_new(arena, &c->form, kkt, interrupt);
    c->has_say = true;
    c->outer.merit = merit_new(arena, &c->form, it->settings->penalty);
    c->ellipse = ellipse_new(arena, &c->form);
    c->weights = arena_doubles(arena, c->problem->m);
    c->finish_at = short_step;
}

static Verdict stalled_by(Cause cause) {
    return (Verdict){STATUS_STALLED, cause, ORDER_UNKNOWN};
}

static void begin_outer_iterations(Constraints *c, const Iterate *it, Point *p, double penalty) {
    outer_begin(&c->outer, &c->form, &c->w, p, penalty, !it->settings->plain_penalty);
    if (vector_norm(c->problem->m, c->outer.merit.y) > 0)
        point_linearise(it->oracle, p, 1, c->outer.merit.y);
}

static double *copy_of(Arena *arena, int count, const double *values) {
    double *copy = arena_doubles(arena, count);
    vector_copy(count, values, copy);
    return copy;
}

static void begin_at(Constraints *c, const Iterate *it, Point *p) {
    begin_outer_iterations(c, it, p, it->settings->penalty);
    c->first_x = copy_of(&c->arena, c->problem->n, p->x);
    c->first_units = c->form.units;
    c->first_units.size = copy_of(&c->arena, c->form.units.n, c->form.units.size);
    c->first_units.norm = copy_of(&c->arena, c->form.units.m, c->outer.merit.norm);
}

static Verdict project(Constraints *c, const Iterate *it, Point *p) {
    Feasibility found =
        project_on_linear_rows(it->oracle, &c->form, c->scales, &c->w, p, c->weights);
    if (kkt_is_too_large(c->w.kkt))
        return stalled_by(CAUSE_TOO_LARGE);
    c->certain = found == FEASIBILITY_CONFLICT;
    if (c->certain)
        return (Verdict){.status = STATUS_INFEASIBLE};
    if (found == FEASIBILITY_UNKNOWN)
        return stalled_by(CAUSE_UNMET);
    admit_rows(&c->form, p->rows.c);
    return (Verdict){.status = is_defined(&c->form, p) ? STATUS_RUNNING : STATUS_UNDEFINED};
}

static void sample(Constraints *c, const Iterate *it, Point *p, bool evaluated) {
    if (!evaluated)
        point_evaluate(it->oracle, p, STEP_PROBE);
    point_linearise(it->oracle, p, 1, c->outer.merit.y);
}

/* The move inside the box, from a start with the values `before`, may have crossed linear rows that
   held there. Then it goes only half of the way to the first of those. */
static void stop_before_rows(Constraints *c, const Iterate *it, const double *start,
                             const double *before) {
    Point *p = it->current;
    double fraction = 1;
    for (int i = 0; i < c->problem->m; i++) {
        double after = p->rows.c[i], bound = nearest_in_range(c->problem, i, after);
        if (!c->problem->linear[i] || bound == after)
            continue;
        if (!row_holds_strictly(c->problem, i, before[i]))
            return;
        fraction = fmin(fraction, (bound - before[i]) / (after - before[i]) / 2);
    }
    if (!(fraction < 1))
        return;
    for (int j = 0; j < c->problem->n; j++) {
        double from = box_clamp(c->scales->box, j, start[j]);
        p->x[j] = box_inside(c->scales->box, j, p->x[j], from + fraction * (p->x[j] - from), 1);
    }
    sample(c, it, p, false);
}

/* The sizes are read at the start as it was given, since they say how far to move it inside. */
Verdict constraints_start(const Iterate *it, const double *start) {
    Constraints *c = it->constraints;
    Point *p = it->current;
    Box box = c->scales->box;
    give_say(c, it);
    for (int j = 0; j < box.n; j++)
        p->x[j] = box_clamp(box, j, start[j]);
    sample(c, it, p, false);
    admit_rows(&c->form, p->rows.c);
    sizes_update(&c->form, c->scales, p, NULL, SIZES_FIRST);
    const double *before = copy_of(&c->arena, c->problem->m, p->rows.c);
    for (int retreats = 0; retreats < START_TRIES; retreats++) {
        if (start_move_by_size(box, c->form.units.size, start, retreats, p->x) == 0)
            break;
        sample(c, it, p, false);
        if (is_defined(&c->form, p))
            break;
    }
    stop_before_rows(c, it, start, before);
    sizes_update(&c->form, c->scales, p, NULL, SIZES_GRADUAL);
    Verdict verdict = project(c, it, p);
    if (verdict.status == STATUS_RUNNING)
        begin_at(c, it, p);
    return verdict;
}

Verdict constraints_take_over(const Iterate *it) {
    Constraints *c = it->constraints;
    give_say(c, it);
    if (it->next->outside)
        admit_rows(&c->form, it->next->rows.c);
    sample(c, it, it->current, true);
    sizes_update(&c->form, c->scales, it->current, NULL, SIZES_FIRST);
    begin_at(c, it, it->current);
    return kkt_is_too_large(c->w.kkt) ? stalled_by(CAUSE_TOO_LARGE) : (Verdict){0};
}

bool constraints_have_started(const Constraints *c) {
    return c->outer.number > 0 && !kkt_is_too_large(c->w.kkt);
}

double constraints_first_radius(const Constraints *c) {
    if (c->form.curved > 0)
        return radius_if_curved;
    return model_is_exact(&c->form) ? radius_if_exact : 1;
}

const Model *constraints_model(const Iterate *it) {
    Constraints *c = it->constraints;
    linearise(&c->form, it->current, c->outer.merit.shift, &c->w.at);
    ellipse_update(&c->ellipse, &c->form, &c->outer.merit, &c->w);
    return &c->ellipse.model;
}

void constraints_update(const Iterate *it) {
    Constraints *c = it->constraints;
    sizes_update(&c->form, c->scales, it->current, c->w.x.held, SIZES_GRADUAL);
}

bool constraints_renew_sizes(const Iterate *it) {
    Constraints *c = it->constraints;
    if (c->renewals++ >= MOST_RENEWALS ||
        sizes_update(&c->form, c->scales, it->current, NULL, SIZES_AT_ONCE) < lagging)
        return false;
    begin_outer_iterations(c, it, it->current, it->settings->penalty);
    c->finish_at = short_step;
    c->level_failures = 0;
    return true;
}

/* The default takes the model's minimum in the box. Where the model is not convex, that is only a
   local one, and the paper's steps guarantee a decrease. */
static void propose(const Iterate *it, Trial *trial) {
    Constraints *c = it->constraints;
    const Merit *merit = &c->outer.merit;
    bool tuned = it->settings->method == METHOD_TUNED;
    outer_solve_model(&c->outer, &c->form, &c->w, it, trial->radius);
    ellipse_update(&c->ellipse, &c->form, merit, &c->w);
    trial->gradient_norm = c->ellipse.model.gradient_norm;
    trial->rho_c = NAN;
    if (!tuned || !c->w.x.exact)
        propose_within_rows(&c->ellipse, &c->form, merit, &c->w, it->settings, trial);
    if (tuned) {
        Qp qp = merit_model(merit, &c->form, &c->w, it->current, trial->radius);
        Candidate *step = &trial->candidates[trial->count];
        box_step(&c->form, &qp, &c->w, it->settings->theta, step);
        if (trial->count == 0 || step->change <= trial->candidates[trial->chosen].change / 2)
            trial->chosen = trial->count;
        trial->count++;
    }
    trial->constrained = true;
    trial->violation = largest_violation(c->problem, it->current->rows.c);
    trial->outer = c->form.curved > 0 ? c->outer.number : 0;
    trial->penalty = merit->penalty;
}

/* Makes it->next, which may lie on a bound, fit to be the next iterate. */
static bool bring_inside(Constraints *c, const Iterate *it, const double *y) {
    Box box = c->scales->box;
    Point *p = it->next;
    int moved = 0;
    for (int j = 0; j < box.n; j++)
        moved += !(p->x[j] > box.lower[j] && p->x[j] < box.upper[j]);
    for (int j = 0; j < box.n && moved > 0; j++) {
        double from = it->current->x[j];
        p->x[j] = box_inside(box, j, from, p->x[j] + back_inside * (from - p->x[j]), 1);
    }
    if (moved > 0)
        point_evaluate(it->oracle, p, point_attempt(it->oracle, p)->kind);
    point_linearise(it->oracle, p, 1, y);
    if (admit_rows(&c->form, p->rows.c))
        merit_weigh(&c->outer.merit, &c->form, p, false);
    return is_defined(&c->form, p);
}

/* The run ends at it->next, not at the iterate. */
static Verdict end_at_next(const Iterate *it, Verdict verdict) {
    point_attempt(it->oracle, it->next)->taken = true;
    point_swap(it->current, it->next);
    return verdict;
}

static Feasibility lower_violation(Constraints *c, const Iterate *it, const double *from,
                                   Units units) {
    return minimise_violation(it->oracle, c->scales->box, &units, it->settings->interrupt, from,
                              it->next, c->weights);
}

/* Makes it->next, where the violation is lower, the next iterate. */
static bool go_on_from_next(Constraints *c, const Iterate *it, double penalty) {
    if (!bring_inside(c, it, c->w.no_multipliers))
        return false;
    sizes_update(&c->form, c->scales, it->next, NULL, SIZES_AT_ONCE);
    if (project(c, it, it->next).status != STATUS_RUNNING)
        return false;
    begin_outer_iterations(c, it, it->next, penalty);
    c->finish_at = short_step;
    c->level_failures = 0;
    return c->has_successor = true;
}

/* With too weak a penalty, f may have drawn the run far from the constraints, and into a dead end.
   So before it first gives up, it goes back to the start, and approaches them from there. */
static bool start_again(Constraints *c, const Iterate *it) {
    if (c->started_again || c->form.curved == 0)
        return false;
    c->started_again = true;
    point_swap(it->next, &it->examiner->nearby); /* to keep that point, should this fail */
    if (lower_violation(c, it, c->first_x, c->first_units) == FEASIBILITY_MET &&
        go_on_from_next(c, it, fmax(it->settings->penalty, penalty_after_restoring)))
        return true;
    point_swap(it->next, &it->examiner->nearby);
    return false;
}

static Verdict restore(Constraints *c, const Iterate *it) {
    double penalty = fmax(it->settings->penalty, penalty_after_restoring);
    Units units = c->form.units;
    units.norm = c->outer.merit.norm;
    if (c->restorations++ >= MOST_RESTORATIONS)
        return stalled_by(CAUSE_UNMET);
    if (start_again(c, it))
        return (Verdict){0};
    Feasibility found = lower_violation(c, it, it->current->x, units);
    if (found == FEASIBILITY_CONFLICT) {
        sample(c, it, it->next, true);
        return end_at_next(it, (Verdict){.status = STATUS_INFEASIBLE});
    }
    bool goes_on = found != FEASIBILITY_UNKNOWN && go_on_from_next(c, it, penalty);
    return goes_on ? (Verdict){0} : stalled_by(CAUSE_UNMET);
}

/* From a start that is far from the constraints, f would only be in the way. */
static bool approach_first(Constraints *c, const Iterate *it) {
    return scaled_violation(&c->form, it->current->rows.c, c->form.units.norm) > far_start &&
           lower_violation(c, it, c->first_x, c->first_units) == FEASIBILITY_MET &&
           go_on_from_next(c, it, it->settings->penalty);
}

static Verdict try_to_finish(Constraints *c, const Iterate *it, bool stuck, bool insists,
                             const Point **answer) {
    Point *reached;
    workspace_guess(&c->other, &c->form.units, &c->w.x);
    Verdict verdict = finish_on_constraints(it, &c->form, &c->other, insists, &reached);
    *answer = reached;
    if (verdict.status == STATUS_CONVERGED)
        return verdict;
    bool may_go_on = verdict.status == STATUS_STALLED && !stuck && verdict.cause != CAUSE_RUNAWAY &&
                     verdict.cause != CAUSE_PLATEAU;
    if (verdict.status == STATUS_STALLED && !may_go_on && start_again(c, it))
        return (Verdict){0};
    if (verdict.status != STATUS_RUNNING && !may_go_on)
        return end_at_next(it, verdict);
    c->has_successor =
        verdict.second_order == ORDER_SADDLE && bring_inside(c, it, c->other.x.lambda);
    return (Verdict){0};
}

/* The course of a run speaks of f alone, so `unbounded` also needs a feasible point. */
static Verdict if_feasible(Constraints *c, const Iterate *it, Verdict verdict) {
    if (verdict.status != STATUS_UNBOUNDED)
        return verdict;
    point_round_rows(it->oracle, it->current, c->w.no_multipliers);
    return rows_are_met(c->problem, it->current, still_feasible) ? verdict
                                                                 : stalled_by(CAUSE_ASTRAY);
}

static Verdict verdict_when_stuck(Constraints *c, const Iterate *it) {
    point_round_rows(it->oracle, it->current, c->w.no_multipliers);
    if (c->form.curved > 0 && !rows_are_met(c->problem, it->current, sqrt(it->settings->tolerance)))
        return restore(c, it);
    if (start_again(c, it))
        return (Verdict){0};
    Cause cause = it->last->rule == RADIUS_UNDEFINED ? CAUSE_DOMAIN : CAUSE_UNPROVED;
    return if_feasible(c, it, course_stalled(it->examiner->course, it->current, cause));
}

static Verdict stop(const Iterate *it, const Trial *trial, const Point **answer) {
    Constraints *c = it->constraints;
    const Course *course = it->examiner->course;
    bool limited = is_limited(&c->form, c->w.x.s, trial->radius);
    c->has_successor = false;
    if (limited && model_is_exact(&c->form) &&
        find_ray(it->oracle, &c->form, &c->other, it->current, c->w.x.s, it->next))
        return (Verdict){STATUS_UNBOUNDED, CAUSE_RAY, ORDER_UNKNOWN};
    Verdict verdict = if_feasible(c, it, course_verdict(course, it->current, trial->k, !limited));
    if (verdict.status != STATUS_RUNNING)
        return verdict;
    if (trial->k == 1 && approach_first(c, it))
        return (Verdict){0};
    if (c->outer.cannot_gain)
        return restore(c, it);

    double length = step_length(&c->form, c->w.x.s);
    double predicted = -trial->candidates[trial->chosen].change, f = it->current->f;
    bool stuck = !(predicted > 0) || trial->radius < least_radius;
    bool is_level = predicted <= level * (fabs(f) + fabs(course->first_f - f) + c->form.units.f);
    is_level |= outer_is_exhausted(&c->outer);
    if (stuck || (length <= c->finish_at && !limited) || (is_level && trial->k >= c->next_finish)) {
        verdict = try_to_finish(c, it, stuck, stuck || is_level, answer);
        c->finish_at = c->has_successor ? short_step : shorter * fmin(length, c->finish_at);
        c->next_finish = is_level ? trial->k + LEVEL_WAIT : c->next_finish;
        c->level_failures = is_level && !c->has_successor ? c->level_failures + 1 : 0;
        stuck |= c->level_failures > MOST_LEVEL_FAILURES;
    }
    bool undecided = verdict.status == STATUS_RUNNING && !c->has_successor;
    return stuck && undecided ? verdict_when_stuck(c, it) : verdict;
}

/* Adds it->next to the trial's candidates, as the one taken. */
static void take_instead(const Constraints *c, const Iterate *it, Trial *trial) {
    Candidate *step = &trial->candidates[trial->taken = trial->count++];
    vector_copy(c->form.box.n, trial->model->x, step->point);
    vector_copy(c->problem->n, it->next->x, step->point);
    *step = (Candidate){.kind = point_attempt(it->oracle, it->next)->kind,
                        .point = step->point,
                        .psi = NAN,
                        .change = NAN,
                        .length = NAN,
                        .f = it->next->f};
    trial->accepted = true;
}

static bool strays(const Constraints *c, const Iterate *it) {
    const double *norm = c->outer.merit.norm;
    double before = scaled_violation(&c->form, it->current->rows.c, norm);
    return scaled_violation(&c->form, it->next->rows.c, norm) > fmax(c->outer.greatest, before);
}

/* Admits the rows that it->next has met. They hold at the iterate, so Φ is the same there. */
static bool meets_new_rows(Constraints *c, const Iterate *it) {
    if (!admit_rows(&c->form, it->next->rows.c))
        return false;
    merit_weigh(&c->outer.merit, &c->form, it->current, false);
    return true;
}

/* ρ = (Φ(x) − Φ(x + s)) / the decrease that the model predicts. */
static void assess(const Iterate *it, Trial *trial) {
    Constraints *c = it->constraints;
    const Merit *merit = &c->outer.merit;
    Candidate *step = &trial->candidates[trial->chosen];
    trial->rho = trial->deciding_rho = trial->predicted = trial->actual = NAN;
    if (c->has_successor) {
        take_instead(c, it, trial);
        trial->rule = RADIUS_RESTART;
        if (trial->candidates[trial->taken].kind == STEP_RESTORING) /* it has no penalty */
            trial->outer = 0;
        return;
    }
    c->outer.stepped = true;
    vector_copy(c->problem->n, step->point, it->next->x);
    step->f = point_evaluate(it->oracle, it->next, step->kind);
    bool surprised = meets_new_rows(c, it);
    double before = merit_value(merit, &c->form, it->current);
    trial->predicted = -step->change;
    trial->actual = before - merit_value(merit, &c->form, it->next);
    trial->rho = isfinite(trial->actual) ? trial->actual / trial->predicted : NAN;
    vector_step(c->form.box.n, step->point, -1, trial->model->x, c->other.g);
    trial->slope = vector_dot(c->form.box.n, trial->model->g, c->other.g);
    record_ratio(it, trial);

    workspace_guess(&c->other, &c->form.units, &c->w.x);
    bool corrected = trial->rho < poor_rho && c->form.curved > 0 && !surprised &&
                     correct_for_bend(it, &c->form, merit, &c->other, trial);
    surprised |= corrected && meets_new_rows(c, it);
    trial->deciding_rho = (before - merit_value(merit, &c->form, it->next)) / trial->predicted;
    if (!(isfinite(trial->deciding_rho) && trial->deciding_rho > it->settings->mu)) {
        trial->rule = surprised ? RADIUS_CONSTRAINT : RADIUS_KEPT;
    } else if (strays(c, it)) {
        outer_raise_penalty(&c->outer, &c->form, it->current);
        trial->rule = RADIUS_STRAYED;
    } else {
        point_linearise(it->oracle, it->next, 1, c->w.x.lambda);
        trial->accepted = is_defined(&c->form, it->next);
        if (!trial->accepted)
            trial->rho = trial->deciding_rho = NAN;
        else if (corrected)
            take_instead(c, it, trial);
    }
}

const MethodFunctions constrained_steps = {NULL, propose, stop, assess, NULL};

void constraints_report(Constraints *c, const Point *p, Result *result) {
    if (!c->has_say) {
        report_idle_rows(&c->report, c->problem, p, result);
        return;
    }
    const Workspace *w = result->status == STATUS_CONVERGED ? &c->other : &c->w;
    report_rows(&c->report, &c->form, p, &w->x, c->weights, result);
    result->constraints.had_say = true;
    result->constraints.certain = c->certain;
    result->constraints.penalty = c->outer.merit.penalty;
    result->constraints.outer = c->form.curved > 0 ? c->outer.number : 0;
    result->subproblem = kkt_is_dense(w->kkt) ? SUBPROBLEM_DENSE : SUBPROBLEM_SPARSE;
}
