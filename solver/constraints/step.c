/* The default method's step, and its correction where the constraints bend. */
#include "solver/constraints/parts.h"

/* A step leaves at least this share of the way to a bound. */
static const double least_gap = 1e-8;
/* A correction is tried if straight constraints would have let the step keep this share of its
 * promise. */
static const double worth_a_try = 0.25;

static bool nears_bound(const Iterate *it, const Lagrangian *l, const double *s, int j) {
    return fabs(s[j]) >
           it->settings->theta * box_gap(l->box, j, it->current->x[j], side_ahead(-s[j]));
}

/* The step s from the iterate, stopped short of the bounds as a whole, so that the linear rows
   still hold. */
static void step_short(const Iterate *it, const Lagrangian *l, const double *s, double *point) {
    const double *x = it->current->x;
    bool blocked = false;
    for (int j = 0; j < l->problem->n; j++)
        blocked |= nears_bound(it, l, s, j);
    for (int i = 0; i < l->units.m; i++) /* the other slacks are set after the step */
        blocked |= l->slack[i] >= 0 && l->problem->linear[i] && nears_bound(it, l, s, l->slack[i]);
    double size = largest_share(l->problem->n, s, l->units.size);
    double theta = blocked ? fmax(it->settings->theta, 1 - fmax(least_gap, size * size)) : 1;
    for (int j = 0; j < l->box.n; j++)
        point[j] = box_inside(l->box, j, x[j], x[j] + theta * s[j], 1);
}

void add_box_step(const Iterate *it, const Lagrangian *l, const double *s, Trial *trial) {
    Candidate *step = &trial->candidates[trial->count++];
    step_short(it, l, s, step->point);
    model_assess(trial->model, step);
    step->kind = STEP_BOX;
    step->psi = step->change;
    step->length = largest_share(l->problem->n, s, l->units.size);
    step->passes = step->change < 0 && step->change <= trial->candidates[trial->chosen].change / 2;
    if (step->passes)
        trial->chosen = trial->count - 1;
}

/* A step along curved constraints leaves them, and Φ rises though the step is good: the Maratos
   effect. The same model, with the bend that was found added to its residuals, leads back to them.
 */
bool correct_for_bend(const Iterate *it, Lagrangian *l, Workspace *w, const Trial *trial) {
    const Sample *here = sample_at(l, it->current->x), *there = sample_at(l, it->next->x);
    double *step = w->g, hope = there->f; /* Φ, had the rows been straight */
    vector_step(l->box.n, trial->candidates[trial->chosen].point, -1, here->x, step);
    rows_times(&here->rows, here->r, step, w->r);
    for (int i = 0; i < l->units.m; i++) {
        double straight = w->r[i], slack_move = l->slack[i] >= 0 ? step[l->slack[i]] : 0;
        double bend = there->c[i] - here->c[i] - slack_move - (straight - here->r[i]);
        if (l->softness[i] > 0)
            hope += l->lambda[i] * bend + straight * (l->y[i] + straight / (2 * l->softness[i]));
        w->r[i] = here->r[i] + bend;
    }
    if (!(it->current->f - hope > worth_a_try * trial->predicted))
        return false;
    Qp qp = lagrangian_model(l, here, trial->radius, w->low, w->high);
    qp.r = w->r;
    qp_solve(w->kkt, &qp, &w->x);
    Point *room = &it->examiner->nearby;
    step_short(it, l, w->x.s, room->x);
    if (!(lagrangian_evaluate(l, it->oracle, room, STEP_CORRECTED) < it->next->f))
        return false;
    point_swap(it->next, room);
    return true;
}
