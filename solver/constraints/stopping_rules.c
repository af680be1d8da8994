/* When a run with constraints asks for a verdict, and what it tries before it gives up. */
#include "solver/constraints/bookkeeping.h"

#include "solver/constraints/finish.h"
#include "solver/constraints/ray.h"
#include "solver/verdict/witness.h"

/* Below this Δ a step changes no digit. */
static const double least_radius = 1e-15;
/* After a failure to finish, the run tries again when the step has shrunk by this factor. */
static const double shorter = 0.1;
/* It also tries when the model predicts only this fraction of Φ, or of its fall so far. */
static const double level = 1e-14;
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
    if (project_point(c, it, it->next).status != STATUS_RUNNING)
        return false;
    begin_outer_iterations(c, it, it->next, penalty);
    c->finish_at = SHORT_STEP;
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
        sample_point(c, it, it->next, true);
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

Verdict constraints_stop(const Iterate *it, const Trial *trial, const Point **answer) {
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
        c->finish_at = c->has_successor ? SHORT_STEP : shorter * fmin(length, c->finish_at);
        c->next_finish = is_level ? trial->k + LEVEL_WAIT : c->next_finish;
        c->level_failures = is_level && !c->has_successor ? c->level_failures + 1 : 0;
        stuck |= c->level_failures > MOST_LEVEL_FAILURES;
    }
    bool undecided = verdict.status == STATUS_RUNNING && !c->has_successor;
    return stuck && undecided ? verdict_when_stuck(c, it) : verdict;
}

bool constraints_renew_sizes(const Iterate *it) {
    Constraints *c = it->constraints;
    if (c->renewals++ >= MOST_RENEWALS ||
        sizes_update(&c->form, c->scales, it->current, NULL, SIZES_AT_ONCE) < lagging)
        return false;
    begin_outer_iterations(c, it, it->current, it->settings->penalty);
    c->finish_at = SHORT_STEP;
    c->level_failures = 0;
    return true;
}
