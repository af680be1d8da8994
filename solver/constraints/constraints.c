/* One iteration with constraints: its step, and its ratio ρ. */
#include "solver/constraints/bookkeeping.h"

/* Δ is a multiple of the variables' sizes. The first is short if constraints curve, since their
   multipliers are not known yet. */
static const double radius_if_curved = 0.1;
/* It is long if the model is the problem itself, and serves only to keep an unbounded one finite.
 */
static const double radius_if_exact = 10;
/* A step with ρ below this is corrected for the bend of the constraints. */
static const double poor_rho = 0.25;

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

const MethodFunctions constrained_steps = {NULL, propose, constraints_stop, assess, NULL};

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
