/* As Δ grows, the step of an unbounded programme comes to consist mostly of a ray. What else it has
   is taken out: the parts that head for a bound, and those along which f curves upwards. */
#include "solver/constraints/ray.h"

#include "solver/verdict/witness.h"

/* Inverse iteration with this shift, in the unit of curvature, leaves only the flat directions. */
static const double flat = 1e-8;
enum { INVERSE_ITERATIONS = 4 };
/* A component below this fraction of the largest is rounding error. */
static const double negligible = 1e-11;
/* Taking some parts out may turn others towards their bounds. */
enum { MOST_ROUNDS = 3 };
/* Nonlinear rows, which have held so far, must still hold this many sizes along the ray. */
static const double far_away = 1e50;

/* Scales the direction to a length of 1. False if nothing is left of it. */
static bool normalise(const SlackForm *form, double least_length, double *direction) {
    double length = step_length(form, direction);
    if (!(length > least_length && isfinite(length)))
        return false;
    for (int j = 0; j < form->box.n; j++) {
        direction[j] /= length;
        if (fabs(direction[j]) < negligible * form->units.size[j])
            direction[j] = 0;
    }
    return true;
}

/* Holds at 0 each component that heads for a bound. Returns how many more those are. */
static int hold_blocked(Box box, double *direction, double *extra) {
    int count = 0;
    for (int j = 0; j < box.n; j++)
        if (direction[j] != 0 && isfinite(box_bound(box, j, side_ahead(-direction[j])))) {
            extra[j] = INFINITY;
            direction[j] = 0;
            count++;
        }
    return count;
}

static bool flatten(const SlackForm *form, Workspace *w, const double *extra, double *direction) {
    keep_linear_rows(w, form, 0);
    double shift =
        kkt_convexify(w->kkt, (KktMatrix){w->at.h, &w->at.rows, w->softness, extra, flat});
    for (int k = 0; k < INVERSE_ITERATIONS; k++) {
        for (int j = 0; j < form->box.n; j++)
            direction[j] *= shift * unit_curvature(&form->units, j);
        kkt_solve(w->kkt, direction, NULL, direction, NULL);
        if (!normalise(form, sqrt(flat), direction))
            return false;
    }
    return true;
}

static bool nonlinear_rows_allow(Oracle *oracle, const SlackForm *form, const Point *p,
                                 const double *direction, Point *far) {
    const Constrained *problem = form->problem;
    bool evaluated = false;
    for (int i = 0; i < problem->m; i++) {
        if (problem->linear[i])
            continue;
        if (!evaluated) {
            vector_step(problem->n, p->x, far_away, direction, far->x);
            point_evaluate(oracle, far, STEP_PROBE);
            evaluated = true;
        }
        if (!row_holds_strictly(problem, i, far->rows.c[i]))
            return false;
    }
    return true;
}

static bool is_witness(Oracle *oracle, const SlackForm *form, Workspace *w, Point *p,
                       const double *direction, Point *far) {
    vector_zero(form->problem->n, p->rounding.g);
    if (!ray_is_feasible(form->problem, variable_box(form), p, direction) ||
        !ray_descends(p, direction))
        return false;
    point_round_rows(oracle, p, w->no_multipliers);
    return ray_descends(p, direction) && nonlinear_rows_allow(oracle, form, p, direction, far);
}

bool find_ray(Oracle *oracle, const SlackForm *form, Workspace *w, Point *p, const double *s,
              Point *far) {
    double *direction = w->g, *extra = w->low;
    vector_copy(form->box.n, s, direction);
    vector_zero(form->box.n, extra);
    linearise(form, p, NULL, &w->at);
    hold_blocked(form->box, direction, extra);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!normalise(form, 0, direction) || !flatten(form, w, extra, direction))
            return false;
        if (hold_blocked(form->box, direction, extra) == 0)
            return is_witness(oracle, form, w, p, direction, far);
    }
    return false;
}
