/* The default method's step, and its correction where the constraints bend. */
#include "solver/constraints/steps.h"

/* A step leaves at least this fraction of the way to a bound, as it does without constraints. */
static const double least_gap = 1e-8;
/* A correction is tried if straight constraints would have given the step this ρ. */
static const double worth_a_try = 0.25;

/* z + s, stopped short of the variables' bounds as a whole, so that the linear rows still hold. */
static void step_short(const SlackForm *form, const double *z, const double *s, double theta,
                       double *point) {
    bool blocked = false;
    for (int j = 0; j < form->problem->n; j++)
        blocked |= fabs(s[j]) > theta * box_gap(form->box, j, z[j], side_ahead(-s[j]));
    double length = step_length(form, s);
    double fraction = blocked ? fmax(theta, 1 - fmax(least_gap, length * length)) : 1;
    for (int j = 0; j < form->box.n; j++) {
        double to = z[j] + fraction * s[j];
        point[j] = j < form->problem->n ? box_inside(form->box, j, z[j], to, 1) : to;
    }
}

void box_step(const SlackForm *form, const Qp *qp, Workspace *w, double theta, Candidate *step) {
    step_short(form, w->at.z, w->x.s, theta, step->point);
    vector_step(form->box.n, step->point, -1, w->at.z, w->g);
    step->kind = STEP_BOX;
    step->psi = step->change = qp_change(qp, &w->x, w->g);
    step->length = step_length(form, w->x.s);
    step->passes = true;
    step->f = NAN;
}

/* A step along curved constraints leaves them, and Φ rises though the step is good: the Maratos
   effect. The same model, with the bend that was found added to its residuals, leads back to them.
 */
bool correct_for_bend(const Iterate *it, const SlackForm *form, const Merit *merit,
                      Workspace *other, const Trial *trial) {
    const Point *here = it->current, *there = it->next;
    Qp qp = merit_model(merit, form, other, here, trial->radius);
    const Linearisation *at = &other->at;
    double *step = other->g, if_straight = there->f; /* Φ, had the rows been straight */
    vector_step(form->box.n, trial->candidates[trial->chosen].point, -1, at->z, step);
    rows_times(&at->rows, at->r, step, other->r);
    for (int i = 0; i < form->units.m; i++) {
        double straight = other->r[i], slack_move = form->slack[i] >= 0 ? step[form->slack[i]] : 0;
        double bend = there->rows.c[i] - here->rows.c[i] - slack_move - (straight - at->r[i]);
        other->r[i] = at->r[i];
        if (!is_penalised(merit, i))
            continue;
        if_straight += other->x.lambda[i] * bend +
                       straight * (merit->y[i] + straight / (2 * merit->softness[i]));
        other->r[i] += bend;
    }
    if (!(merit_value(merit, form, here) - if_straight > worth_a_try * trial->predicted))
        return false;
    qp.r = other->r;
    qp_solve(other->kkt, &qp, &other->x);
    Point *corrected = &it->examiner->nearby;
    step_short(form, at->z, other->x.s, it->settings->theta, step);
    vector_copy(form->problem->n, step, corrected->x);
    point_evaluate(it->oracle, corrected, STEP_CORRECTED);
    if (!(merit_value(merit, form, corrected) < merit_value(merit, form, there)))
        return false;
    point_swap(it->next, corrected);
    return true;
}
