/* The nearest point that meets the linear rows: min ½‖s‖² + ‖r + As‖²/2δ within the box, with a
   tiny δ. That has a solution even if the rows conflict, and its multipliers then show that they
   do. */
#include "solver/constraints/feasible.h"

#include "solver/verdict/witness.h"

/* The point keeps the first of these fractions of each variable's size from the bounds, for which
   the rows leave room. */
static const double margins[] = {1e-2, 1e-6, 0};
enum { LAST_MARGIN = sizeof margins / sizeof *margins - 1 };
/* A row holds if this fraction of its size is left. */
static const double holds = 1e-11;
/* δ. Each solve leaves about this fraction of the residual, and the next removes that. */
static const double softness = 1e-10;
/* A solve that leaves more than this, relative to its step, has not met the rows. */
static const double solved = 1e-7;
/* A multiplier below this fraction of the largest is rounding error. */
static const double negligible_weight = 1e-9;
/* A round gains ten digits, or corrects the sizes; and each margin may need one. */
enum { MOST_ROUNDS = 12 };
/* Solves that refine one model's multipliers and step. */
enum { MOST_SOLVES = 3 };

/* Returns the residual that is left, relative to the step in w->x. */
static double solve_for_nearest(const SlackForm *form, Workspace *w, double margin,
                                double *multipliers) {
    const Units *u = &form->units;
    Qp qp = workspace_model(w, form, INFINITY);
    keep_linear_rows(w, form, softness);
    for (int j = 0; j < u->n; j++) {
        double room = margin * fmin(u->size[j], box_width(form->box, j));
        w->low[j] += room;
        w->high[j] -= room;
    }
    vector_zero(u->n, w->g);
    vector_zero(u->m, multipliers);
    vector_zero(u->m, w->x.lambda);
    qp.h = NULL;
    qp.g = w->g;
    qp.y = multipliers;
    qp.proximal = 1;
    qp.any_feasible = !kkt_is_cheap(w->kkt);
    double left = INFINITY;
    for (int k = 0;
         k < MOST_SOLVES && (k == 0 || (w->x.exact && left > holds / 100 && left < solved)); k++) {
        qp_solve(w->kkt, &qp, &w->x);
        vector_copy(u->m, w->x.lambda, multipliers);
        left = linear_residual(w, form, w->at.r, w->x.s) /
               fmax(1, largest_ratio(u->n, w->x.s, u->size));
    }
    return left;
}

static bool linear_rows_hold(const SlackForm *form, const Point *p) {
    for (int i = 0; i < form->problem->m; i++)
        if (form->problem->linear[i] && !(p->has_rounding && row_is_met(form->problem, p, i, 0)) &&
            !(row_violation(form->problem, i, p->rows.c[i]) <= holds * form->units.norm[i]))
            return false;
    return true;
}

static bool shows_conflict(const SlackForm *form, const Point *p, double *weights) {
    const Units *u = &form->units;
    double largest = 0;
    for (int i = 0; i < u->m; i++)
        largest = fmax(largest, fabs(weights[i]) * u->norm[i]);
    for (int i = 0; i < u->m; i++)
        if (fabs(weights[i]) * u->norm[i] < negligible_weight * largest)
            weights[i] = 0;
    return rows_conflict(form->problem, variable_box(form), p, weights);
}

static void move(Oracle *oracle, const SlackForm *form, const double *s, bool onto_bounds,
                 Point *p) {
    for (int j = 0; j < form->problem->n; j++) {
        double to = p->x[j] + s[j];
        p->x[j] =
            onto_bounds ? box_clamp(form->box, j, to) : box_inside(form->box, j, p->x[j], to, 1);
    }
    point_evaluate(oracle, p, STEP_RESTORING);
    point_linearise(oracle, p, 1, p->rows.y);
}

Feasibility project_on_linear_rows(Oracle *oracle, SlackForm *form, Scales *scales, Workspace *w,
                                   Point *p, double *weights) {
    /* In a large problem the search stops at its first feasible point, which is well inside. */
    int level = kkt_is_cheap(w->kkt) ? 0 : LAST_MARGIN;
    for (int round = 0; !linear_rows_hold(form, p); round++) {
        if (round == MOST_ROUNDS)
            return FEASIBILITY_UNKNOWN;
        linearise(form, p, NULL, &w->at);
        double before = scaled_violation(form, p->rows.c, form->units.norm);
        double left = solve_for_nearest(form, w, margins[level], weights);
        bool met = left <= solved && (left <= holds || left < before / 2);
        if (interrupt_asked(w->interrupt) || kkt_is_too_large(w->kkt))
            return FEASIBILITY_UNKNOWN;
        if (!met && level < LAST_MARGIN) {
            level++;
            continue;
        }
        if (!met) { /* fixed variables, say, may miss a row by rounding alone */
            point_round_rows(oracle, p, w->no_multipliers);
            if (linear_rows_hold(form, p))
                break;
        }
        bool conflict = shows_conflict(form, p, weights);
        move(oracle, form, w->x.s, conflict, p);
        if (conflict)
            return FEASIBILITY_CONFLICT;
        sizes_update(form, scales, p, w->x.held, SIZES_AT_ONCE);
    }
    for (int i = 0; i < form->units.m;
         i++) /* what is left of a row without variables is no error */
        if (form->problem->jacobian.start[i] == form->problem->jacobian.start[i + 1] &&
            form->slack[i] < 0)
            form->units.norm[i] = fmax(form->units.norm[i], fabs(w->at.r[i]) / holds / holds);
    vector_zero(form->units.m, w->x.lambda);
    return FEASIBILITY_MET;
}
