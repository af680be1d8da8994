/* A point is a minimum with constraints if it meets them, no multiplier has the wrong sign, and it
   is a minimum of f along those that are active. The last is for the one verdict to say. */
#include "solver/constraints/finish.h"

#include "solver/constraints/reduced.h"
#include "solver/solver.h"
#include "solver/verdict/witness.h"

/* A variable this small beside its size, in a row that is not met, may be on its way to 0. */
static const double vanishing = 1e-6;
/* Once the verdict has spoken, only what is rounding error may still be set to 0. */
static const double vanished = 1e-11;
/* Setting one row's variables to 0 may upset another row. */
enum { MOST_ROUNDS = 3 };
/* A multiplier has the wrong sign only by more than this fraction of its terms. */
static const double cancelled = 1e-8;
/* Nor does one count that is this fraction of f's unit, which is the rounding of a linear solve. */
static const double negligible_force = 1e-11;
/* f is lower if it has fallen by this fraction of its value and its unit. */
static const double clearly_lower = 1e-10;
/* Beside f's terms, a gap or an error of this fraction is slight. */
static const double slight_gap = 1e-6;
/* The verdict's own iterations, along the constraints. */
enum { MOST_ITERATIONS = 100 };

/* A row through the origin, such as x = y, is met relative to its terms only at 0 itself. So its
   variables go there if they are nearly there. True if all rows are then met. */
static bool meet_rows(Oracle *oracle, const SlackForm *form, const double *lambda, double tolerance,
                      double nearly, Point *p, Point *spare) {
    const Constrained *problem = form->problem;
    for (int round = 0;; round++) {
        const Sparse *jacobian = &p->rows.jacobian;
        if (!p->has_rounding)
            point_round_rows(oracle, p, lambda);
        int unmet = 0, moved = 0;
        vector_copy(problem->n, p->x, spare->x);
        for (int i = 0; i < problem->m; i++) {
            if (row_is_met(problem, p, i, tolerance))
                continue;
            unmet++;
            for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
                int j = jacobian->column[k];
                if (fabs(p->x[j]) <= nearly * form->units.size[j])
                    spare->x[j] = box_clamp(form->box, j, 0);
                moved += spare->x[j] != p->x[j];
            }
        }
        if (unmet == 0 || moved == 0 || round == MOST_ROUNDS)
            return unmet == 0;
        point_evaluate(oracle, spare, STEP_LANDING);
        point_linearise(oracle, spare, 1, lambda);
        if (!is_defined(form, spare))
            return false;
        point_swap(p, spare);
    }
}

/* The iterate itself must stay as it is, so a copy of it is used. */
static Point *own_point(const Iterate *it, const double *lambda, Point *p) {
    if (p == it->current) {
        vector_copy(it->scales->box.n, p->x, it->next->x);
        point_evaluate(it->oracle, it->next, STEP_LANDING);
        point_linearise(it->oracle, it->next, 1, lambda);
    } else if (p != it->next) {
        point_swap(it->next, p);
    }
    return it->next;
}

/* Does each bound and row that is held press the right way? A variable that could not be put on its
   bound, since f has no slope there, must also have no more than `most_gain` left on the way. */
static bool multipliers_hold(const SlackForm *form, Workspace *w, const Side *held,
                             double most_gain) {
    const Units *u = &form->units;
    double *slope = w->low, *terms = w->high;
    lagrangian_slopes(&w->at, u->n, w->x.lambda, slope, terms);
    for (int j = 0; j < u->n; j++) {
        double pull = held[j] == SIDE_LOWER ? -slope[j] : slope[j]; /* away from the bound */
        if (held[j] && !(pull <= cancelled * terms[j] + negligible_force * u->f / u->size[j]))
            return false;
        if (held[j] && j < form->problem->n &&
            !(-pull * box_gap(form->box, j, w->at.z[j], held[j]) <= most_gain))
            return false;
    }
    return true;
}

static bool is_clearly_lower(const SlackForm *form, double f, double before) {
    return f < before - clearly_lower * (fabs(before) + form->units.f);
}

/* Complementarity: a row with a multiplier must be at its bound, and not merely within it. */
static bool priced_rows_are_active(const SlackForm *form, const Point *p, const double *lambda,
                                   double most_gain) {
    const Constrained *problem = form->problem;
    for (int i = 0; i < problem->m; i++) {
        double c = p->rows.c[i], gap = fmin(c - problem->lower[i], problem->upper[i] - c);
        if (gap > cancelled * row_terms(p, i) + p->rows.error[i] &&
            fabs(lambda[i]) * gap > most_gain)
            return false;
    }
    return true;
}

/* What the linear rows pass on to f through variables in which it is linear, as a kink's are. */
static double linear_price(const Constrained *problem, const Point *p, const double *lambda) {
    const Sparse *jacobian = &p->rows.jacobian;
    double price = 0;
    for (int i = 0; i < problem->m; i++) {
        double own = 0; /* f's own terms in those */
        bool passes_on = false;
        for (int k = jacobian->start[i]; problem->linear[i] && k < jacobian->start[i + 1]; k++) {
            int j = jacobian->column[k];
            if (p->g[j] != 0 && p->rows.h.diagonal[j] == 0) {
                own = fmax(own, fabs(p->g[j] * p->x[j]));
                passes_on = true;
            }
        }
        price += passes_on ? fmax(own, fabs(lambda[i]) * row_terms(p, i)) : 0;
    }
    return price;
}

/* That price is as much a part of f as its value. A valley can be seen to be level only if f's
   error, and the gap Σ|xⱼ∂L/∂xⱼ| that the free variables leave, are slight beside it. */
static bool gap_is_slight(const SlackForm *form, Workspace *w, const Point *p) {
    double *slope = w->low, price = linear_price(form->problem, p, w->x.lambda), gap = 0;
    linearise(form, p, NULL, &w->at);
    lagrangian_slopes(&w->at, form->box.n, w->x.lambda, slope, w->high);
    for (int j = 0; j < form->problem->n; j++)
        gap += fabs(slope[j]) *
               fmin(fabs(p->x[j]), box_gap(form->box, j, p->x[j], side_ahead(slope[j])));
    return price <= p->rounding.f || gap + p->rounding.f <= slight_gap * (price + fabs(p->f));
}

/* Runs the default method on F, from u and into it. */
static Verdict minimise_reduced(Arena *arena, const SlackForm *form, const Tangents *t,
                                Reduced *reduced, Inner inner, double *u) {
    double *lower = arena_doubles(arena, t->count), *upper = arena_doubles(arena, t->count),
           *size = arena_doubles(arena, t->count);
    for (int k = 0; k < t->count; k++) {
        lower[k] = form->box.lower[t->coordinates[k]];
        upper[k] = form->box.upper[t->coordinates[k]];
        size[k] = form->units.size[t->coordinates[k]];
    }
    inner.size = size;
    Objective objective = reduced_objective(arena, reduced);
    Solver *solver = solver_new_inner(&objective, (Box){t->count, lower, upper}, u, inner);
    double first_f = solver_result(solver).f;
    bool has_moved = false, blocked = false;
    /* Where another constraint is in the way, the steps that know them all do better. */
    for (const Trial *trial; !(has_moved && blocked) && (trial = solver_step(solver));) {
        has_moved = is_clearly_lower(form, solver_result(solver).f, first_f);
        blocked |= trial->rule == RADIUS_UNDEFINED;
    }
    Result result = solver_result(solver);
    vector_copy(t->count, result.x, u);
    solver_free(solver);
    bool is_final = result.status == STATUS_CONVERGED || result.status == STATUS_UNBOUNDED ||
                    (result.status == STATUS_STALLED && !blocked);
    return is_final ? (Verdict){result.status, result.cause, result.second_order} : (Verdict){0};
}

static Verdict examine(const Iterate *it, const SlackForm *form, Workspace *w, Arena *arena) {
    Point *p = it->next, *spare = &it->examiner->probe;
    linearise(form, p, NULL, &w->at);
    Tangents t = tangents_find(arena, form, w);
    SecondOrder isolated = t.complete && t.count == 0 ? ORDER_STRICT : ORDER_DEGENERATE;
    if (form->problem->constant)
        return (Verdict){STATUS_CONVERGED, CAUSE_SMALL_STEP, isolated};

    Reduced *reduced = reduced_new(arena, it->oracle, form, w, &t, p, spare);
    double *u = arena_doubles(arena, t.count), landed_f = p->f;
    for (int k = 0; k < t.count; k++)
        u[k] = w->at.z[t.coordinates[k]];
    if (!reduced_point(reduced, u) || (!t.complete && t.count == 0))
        return (Verdict){0};
    Verdict verdict = {STATUS_CONVERGED, CAUSE_SMALL_STEP, ORDER_STRICT};
    Inner inner = {NULL, it->examiner->course, form->units.f, MOST_ITERATIONS, w->interrupt};
    if (t.count > 0)
        verdict = minimise_reduced(arena, form, &t, reduced, inner, u);
    Point *end = reduced_point(reduced, u);
    if (!end)
        return (Verdict){0};
    double most_gain =
        it->settings->tolerance * (fabs(end->f) + fabs(it->examiner->course->first_f - end->f));
    if (!(multipliers_hold(form, w, t.held, most_gain) &&
          priced_rows_are_active(form, end, w->x.lambda, most_gain)) &&
        verdict.status != STATUS_UNBOUNDED)
        verdict = (Verdict){0};
    if (t.flat_beyond && verdict.second_order == ORDER_STRICT)
        verdict.second_order = ORDER_DEGENERATE;
    own_point(it, w->x.lambda, end);
    if (verdict.status == STATUS_RUNNING && is_clearly_lower(form, p->f, landed_f))
        verdict.second_order = ORDER_SADDLE;
    return verdict;
}

Verdict finish_on_constraints(const Iterate *it, const SlackForm *form, Workspace *w, bool insists,
                              Point **reached) {
    double tolerance = it->settings->tolerance;
    Point *spare = &it->examiner->probe;
    if (!land_on_constraints(it, form, w, reached) && !insists)
        return (Verdict){0};
    Point *p = *reached = own_point(it, w->x.lambda, *reached);
    if (!meet_rows(it->oracle, form, w->x.lambda, tolerance, vanishing, p, spare) &&
        (!insists || form->problem->constant))
        return (Verdict){0};
    Arena arena = {0};
    Verdict verdict = examine(it, form, w, &arena);
    arena_clear(&arena);
    bool claims = verdict.status == STATUS_CONVERGED || verdict.status == STATUS_UNBOUNDED;
    if (claims && !meet_rows(it->oracle, form, w->x.lambda, tolerance, vanished, p, spare))
        return (Verdict){0};
    if ((verdict.second_order == ORDER_DEGENERATE && !gap_is_slight(form, w, p)) ||
        (verdict.status == STATUS_UNBOUNDED && p->rounding.f > slight_gap * fabs(p->f)))
        return (Verdict){STATUS_STALLED, CAUSE_NOISE, ORDER_UNKNOWN};
    return verdict;
}
