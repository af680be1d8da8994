/* How the constraints get their say: the sizes, and a first iterate that meets the linear rows. */
#include "solver/constraints/bookkeeping.h"

#include "solver/start.h"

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
    c->finish_at = SHORT_STEP;
}

void begin_outer_iterations(Constraints *c, const Iterate *it, Point *p, double penalty) {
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

Verdict project_point(Constraints *c, const Iterate *it, Point *p) {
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

void sample_point(Constraints *c, const Iterate *it, Point *p, bool evaluated) {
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
    sample_point(c, it, p, false);
}

/* The sizes are read at the start as it was given, since they say how far to move it inside. */
Verdict constraints_start(const Iterate *it, const double *start) {
    Constraints *c = it->constraints;
    Point *p = it->current;
    Box box = c->scales->box;
    give_say(c, it);
    for (int j = 0; j < box.n; j++)
        p->x[j] = box_clamp(box, j, start[j]);
    sample_point(c, it, p, false);
    admit_rows(&c->form, p->rows.c);
    sizes_update(&c->form, c->scales, p, NULL, SIZES_FIRST);
    const double *before = copy_of(&c->arena, c->problem->m, p->rows.c);
    for (int retreats = 0; retreats < START_TRIES; retreats++) {
        if (start_move_by_size(box, c->form.units.size, start, retreats, p->x) == 0)
            break;
        sample_point(c, it, p, false);
        if (is_defined(&c->form, p))
            break;
    }
    stop_before_rows(c, it, start, before);
    sizes_update(&c->form, c->scales, p, NULL, SIZES_GRADUAL);
    Verdict verdict = project_point(c, it, p);
    if (verdict.status == STATUS_RUNNING)
        begin_at(c, it, p);
    return verdict;
}

Verdict constraints_take_over(const Iterate *it) {
    Constraints *c = it->constraints;
    give_say(c, it);
    if (it->next->outside)
        admit_rows(&c->form, it->next->rows.c);
    sample_point(c, it, it->current, true);
    sizes_update(&c->form, c->scales, it->current, NULL, SIZES_FIRST);
    begin_at(c, it, it->current);
    return kkt_is_too_large(c->w.kkt) ? stalled_by(CAUSE_TOO_LARGE) : (Verdict){0};
}

bool constraints_have_started(const Constraints *c) {
    return c->outer.number > 0 && !kkt_is_too_large(c->w.kkt);
}
