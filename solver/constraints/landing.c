/* Near the answer the penalty only holds the steps back. So Newton's method takes over, with every
   row kept exactly, and with variables put exactly on their bounds. It claims nothing. */
#include "solver/constraints/finish.h"

/* A step longer than this fraction of the variables' sizes is not near an answer. */
static const double longest = 0.1;
/* The steps or the residuals must shrink to this fraction, or they have met rounding. */
static const double shrinking = 0.95;
/* Steps that shrink by less than this converge linearly, towards a singular point. */
static const double fast = 0.1;
/* It aims at this fraction of the tolerance, for the last digits. */
static const double polish = 1e-3;
/* At a singular point x may be uncertain by this fraction of its size. */
static const double singular_step = 1e-3;
/* There it is enough that a step changes f by this fraction of its unit. */
static const double singular_gain = 1e-12;
/* Enough to halve a step from `longest` down to rounding, as at a double root. */
enum { MOST_STEPS = 50 };

/* How far the optimality conditions are from holding, in the problem's units. */
static double residual_at(const SlackForm *form, Workspace *w, const Point *p) {
    const Units *u = &form->units;
    double *slope = w->low, *terms = w->high, largest = scaled_violation(form, p->rows.c, u->norm);
    linearise(form, p, NULL, &w->at);
    lagrangian_slopes(&w->at, u->n, w->x.lambda, slope, terms);
    for (int j = 0; j < form->problem->n; j++) {
        double size = u->size[j], gap = box_gap(form->box, j, p->x[j], side_ahead(slope[j]));
        largest = fmax(largest, fmin(fabs(slope[j]) * size / (u->f + terms[j] * size), gap / size));
    }
    return largest;
}

/* The step, and its multipliers, into w->x. Returns its length. Damping it by the residual keeps it
   from sliding along a valley of minima, and convergence quadratic (Yamashita and Fukushima 2001).
 */
static double newton_step(const SlackForm *form, Workspace *w, const Point *p, double residual) {
    linearise(form, p, NULL, &w->at);
    Qp qp = workspace_model(w, form, 2 * longest);
    qp.proximal = form->problem->constant ? 1 : fmin(residual, singular_step);
    qp_solve(w->kkt, &qp, &w->x);
    return step_length(form, w->x.s);
}

/* False if the problem is undefined at the end of the step, as x log x is at its bound. */
static bool take_step(Oracle *oracle, const SlackForm *form, const QpSolution *x, const Point *from,
                      Point *to) {
    for (int j = 0; j < form->problem->n; j++) {
        double moved = box_clamp(form->box, j, from->x[j] + x->s[j]);
        bool lands = x->held[j] &&
                     box_gap(form->box, j, moved, x->held[j]) < singular_step * form->units.size[j];
        to->x[j] = lands ? box_bound(form->box, j, x->held[j]) : moved;
    }
    if (!isfinite(point_evaluate(oracle, to, STEP_LANDING)))
        return false;
    point_linearise(oracle, to, 1, x->lambda);
    return is_defined(form, to);
}

/* Has f all its digits, and do the rows hold, though x still creeps? */
static bool is_settled(const SlackForm *form, const double *s, const Point *p, double goal) {
    double gain = fabs(vector_dot(form->problem->n, p->g, s));
    return step_length(form, s) <= singular_step &&
           gain <= singular_gain * (form->units.f + fabs(p->f)) &&
           scaled_violation(form, p->rows.c, form->units.norm) <= goal;
}

bool land_on_constraints(const Iterate *it, const SlackForm *form, Workspace *w, Point **reached) {
    Point *p = it->current, *trial = &it->examiner->nearby;
    double tolerance = it->settings->tolerance, goal = polish * tolerance;
    double residual = residual_at(form, w, p), length = newton_step(form, w, p, residual), rate = 0;
    for (int k = 0; k < MOST_STEPS && length < longest && (k == 0 || length > goal); k++) {
        if (rate > fast && residual <= tolerance && !form->problem->constant &&
            is_settled(form, w->x.s, p, goal))
            break;
        if (interrupt_asked(w->interrupt) || !take_step(it->oracle, form, &w->x, p, trial))
            break;
        double last_length = length, last_residual = residual, next = residual_at(form, w, trial);
        if (k > 0 && next > residual && residual <= goal)
            break;
        point_swap(p = it->next, trial);
        residual = next;
        length = newton_step(form, w, p, residual);
        rate = length / last_length;
        if (!(rate < shrinking || residual < shrinking * last_residual))
            break;
    }
    *reached = p;
    bool landed =
        length <= tolerance || residual <= tolerance || is_settled(form, w->x.s, p, tolerance);
    if (length > tolerance) /* for multipliers that belong to the point itself */
        newton_step(form, w, p, singular_step);
    return landed;
}
