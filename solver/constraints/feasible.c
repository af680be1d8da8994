/* The first iterate: the point nearest the start that satisfies the linear rows. */
#include "solver/constraints/parts.h"

/* It keeps this share of each variable's size from the bounds; or less, where the rows leave no
 * such room. */
static const double margins[] = {1e-2, 1e-5, 1e-9, 0};
/* A row holds if this share of its unit is left. */
static const double holds = 1e-11;
/* The search aims lower, so that the iterates have room for their own rounding. */
static const double aim = 1e-13;
/* The rows get this penalty, so that the nearest point exists even if they conflict. */
static const double penalty = 1e10;
enum { MOST_ROUNDS = 4 };

static double strictly_inside(Box box, int j, double x) {
    return fmin(fmax(x, nextafter(box.lower[j], INFINITY)), nextafter(box.upper[j], -INFINITY));
}

/* Returns the largest residual that is left, with the step in w->x. Each round starts from the
 * last. */
static double move_to_rows(Lagrangian *l, Workspace *w, const Sample *s, double margin) {
    const Units *u = &l->units;
    Qp qp = nearest_step_model(l, w, s, NULL);
    for (int j = 0; j < u->n; j++) {
        double room = margin * fmin(u->size[j], box_width(l->box, j));
        w->low[j] += room;
        w->high[j] -= room;
    }
    vector_zero(u->m, w->x.lambda);
    qp.y = l->lambda;
    double left = INFINITY, before = INFINITY;
    for (int round = 0; round < MOST_ROUNDS && left > aim && (round < 2 || left < before / 2);
         round++) {
        before = left;
        qp_solve(w->kkt, &qp, &w->x);
        vector_copy(u->m, w->x.lambda, l->lambda);
        left = linear_residual(l, w, &s->rows, s->r, w->x.s) /
               fmax(1, largest_share(u->n, w->x.s, u->size));
    }
    vector_zero(u->m, l->lambda);
    return left;
}

bool satisfy_linear_rows(Lagrangian *l, Workspace *w, Sample *s, double *x) {
    const Constrained *p = l->problem;
    const Units *u = &l->units;
    bool holding = true;
    for (int i = 0; i < p->m; i++) {
        int slack = l->slack[i];
        if (slack >= 0)
            x[slack] = strictly_inside(l->box, slack, s->c[i]);
        s->r[i] = p->linear[i] ? s->c[i] - (slack >= 0 ? x[slack] : p->lower[i]) : 0;
        holding &=
            !p->linear[i] || (slack >= 0 ? s->r[i] == 0 : fabs(s->r[i]) <= holds * u->norm[i]);
        w->softness[i] = p->linear[i] ? u->norm[i] / u->f * u->norm[i] / penalty : INFINITY;
    }
    if (holding)
        return true;
    for (int k = 0; k < s->rows.start[p->m]; k++) /* a nonlinear row may be undefined out here */
        s->rows.value[k] = isfinite(s->rows.value[k]) ? s->rows.value[k] : 0;
    for (size_t k = 0; k < sizeof margins / sizeof *margins && !holding; k++)
        holding = move_to_rows(l, w, s, margins[k]) <= holds;
    for (int j = 0; j < u->n; j++)
        x[j] = strictly_inside(l->box, j, x[j] + w->x.s[j]);
    vector_zero(u->m, w->x.lambda);
    return holding;
}
