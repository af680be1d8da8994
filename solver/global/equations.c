#include "solver/global/equations.h"

#include "solver/global/interval_newton.h"

#include <string.h>

static Interval *intervals(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(Interval));
}

static bool is_equation(const Enclosure *enclosure, int j) {
    return enclosure->allowed[j].lo == enclosure->allowed[j].hi;
}

Equations equations_new(Arena *arena, const Enclosure *enclosure, bool stationary) {
    size_t n = (size_t)enclosure->n, functions = 1 + (size_t)enclosure->m,
           rows = stationary ? n : 0;
    for (int j = 0; j < enclosure->m && !stationary; j++)
        rows += is_equation(enclosure, j);
    return (Equations){.enclosure = enclosure,
                       .workspace = enclosure->workspace_new(enclosure->context),
                       .stationary = stationary,
                       .n = (int)n,
                       .rows = (int)rows,
                       .region = {.box = intervals(arena, n),
                                  .multipliers = arena_doubles(arena, functions),
                                  .values = arena_alloc(arena, functions, sizeof(Enclosed)),
                                  .gradients = intervals(arena, functions * n),
                                  .hessian = intervals(arena, n * n)},
                       .residual = intervals(arena, rows),
                       .jacobian = intervals(arena, rows * n),
                       .centre = intervals(arena, n),
                       .at_centre = intervals(arena, rows),
                       .trial = intervals(arena, n),
                       .matrix = arena_doubles(arena, rows * n),
                       .inverse = arena_doubles(arena, rows * n),
                       .basis = arena_doubles(arena, n * n),
                       .unit = arena_doubles(arena, n)};
}

void equations_close(Equations *e) {
    e->enclosure->workspace_free(e->workspace);
}

bool equations_narrow(Equations *e, Interval *box) {
    Region *region = &e->region;
    memcpy(region->box, box, e->n * sizeof *box);
    e->enclosure->narrow(e->workspace, 1, &region, INFINITY);
    if (!region->emptied)
        memcpy(box, region->box, e->n * sizeof *box);
    return !region->emptied;
}

/* Fills `residual`, and `jacobian` unless it is NULL. */
static void evaluate(Equations *e, const Interval *box, Interval *residual, Interval *jacobian) {
    Region *region = &e->region;
    size_t n = (size_t)e->n;
    memcpy(region->box, box, n * sizeof *box);
    e->enclosure->enclose(e->workspace, 1, &region, e->stationary + (jacobian != NULL));
    if (e->stationary) {
        memcpy(residual, region->gradients, n * sizeof *residual);
        if (jacobian)
            memcpy(jacobian, region->hessian, n * n * sizeof *jacobian);
        return;
    }
    for (int j = 0, row = 0; j < e->enclosure->m; j++) {
        if (!is_equation(e->enclosure, j))
            continue;
        if (jacobian)
            memcpy(jacobian + row * n, region->gradients + (1 + j) * n, n * sizeof *jacobian);
        residual[row++] = interval_subtract(region->values[1 + j].range, e->enclosure->allowed[j]);
    }
}

bool equations_enclose(Equations *e, const Interval *box) {
    evaluate(e, box, e->residual, e->jacobian);
    const Enclosed *values = e->region.values;
    e->regularity = values[0].regularity;
    bool possible = e->regularity != DEFINED_NOWHERE;
    for (int j = 0; j < e->enclosure->m; j++) {
        possible &= values[1 + j].regularity != DEFINED_NOWHERE &&
                    !interval_empty(interval_meet(values[1 + j].range, e->enclosure->allowed[j]));
        if (is_equation(e->enclosure, j) && values[1 + j].regularity < e->regularity)
            e->regularity = values[1 + j].regularity;
    }
    for (int row = 0; row < e->rows; row++)
        possible &= interval_holds(e->residual[row], 0);
    return possible;
}

bool equations_are_regular(const Equations *e) {
    return e->regularity >= (e->stationary ? SMOOTH : CONTINUOUS);
}

bool equations_underflow(const Equations *e) {
    const double tiny = 1e-200; /* a product of a few such numbers is beyond the doubles */
    for (int row = 0; row < e->rows; row++) {
        double size = interval_magnitude(e->residual[row]);
        for (int i = 0; i < e->n; i++)
            size = greater(size, interval_magnitude(e->jacobian[row * e->n + i]));
        if (size > 0 && size < tiny)
            return true;
    }
    return false;
}

/* Of the middle of the Jacobian's range, with each column scaled to a largest entry of 1 so that
   the variables' units do not matter. Returns its rank. */
static int invert(Equations *e, double cutoff) {
    for (int i = 0; i < e->n; i++) {
        double largest = 0;
        for (int row = 0; row < e->rows; row++)
            largest = greater(fabs(interval_middle(e->jacobian[row * e->n + i])), largest);
        e->unit[i] = largest > DBL_MIN ? 1 / largest : 1;
        for (int row = 0; row < e->rows; row++)
            e->matrix[row * e->n + i] = e->unit[i] * interval_middle(e->jacobian[row * e->n + i]);
    }
    int rank = dense_pseudo_inverse(e->rows, e->n, e->matrix, cutoff, e->inverse, e->basis);
    for (int i = 0; i < e->n; i++)
        vector_scale(e->rows, e->unit[i], e->inverse + (size_t)i * e->rows);
    return rank;
}

/* The mean value form of each row by itself, which still tells where J is singular. */
static bool rows_may_vanish(const Equations *e, const Interval *box) {
    for (int row = 0; row < e->rows; row++) {
        Interval range = e->at_centre[row];
        for (int i = 0; i < e->n; i++)
            range = interval_add(range, interval_multiply(e->jacobian[row * e->n + i],
                                                          interval_subtract(box[i], e->centre[i])));
        if (!interval_holds(range, 0))
            return false;
    }
    return true;
}

/* A sweep of Gauss–Seidel. */
bool equations_contract(Equations *e, Interval *box, Interval *image) {
    for (int i = 0; i < e->n; i++) {
        e->centre[i] = interval_point(interval_middle(box[i]));
        if (image)
            image[i] = WHOLE_LINE;
    }
    if (!equations_are_regular(e))
        return true;
    evaluate(e, e->centre, e->at_centre, NULL);
    if (!rows_may_vanish(e, box))
        return false;
    invert(e, DBL_EPSILON);
    Linearised r = {e->rows, e->n, e->at_centre, e->jacobian, box, e->centre};
    for (int i = 0; i < e->n; i++) {
        Isolated d = isolate_variable(r, i, e->inverse + (size_t)i * e->rows);
        if (image && !interval_holds(d.pivot, 0))
            image[i] = interval_add(e->centre[i], interval_divide(d.value, d.pivot));
        Interval offset = interval_solve(d.pivot, interval_subtract(box[i], e->centre[i]), d.value);
        if (interval_empty(offset))
            return false;
        box[i] = interval_meet(box[i], interval_add(e->centre[i], offset));
        if (interval_empty(box[i]))
            return false;
    }
    return true;
}

bool equations_solve_from(Equations *e, double *x, int *rank) {
    enum { STEPS = 60 };
    const double near = 4 * DBL_EPSILON; /* no double need be nearer to a root */
    const double dependent = 1e-8;       /* about √ε */
    for (int k = 0; k < STEPS && vector_finite(e->n, x); k++) {
        for (int i = 0; i < e->n; i++)
            e->trial[i] = (Interval){x[i] - near * fabs(x[i]), x[i] + near * fabs(x[i])};
        bool holds = equations_enclose(e, e->trial);
        if (!equations_are_regular(e) || equations_underflow(e))
            return false;
        *rank = invert(e, holds ? dependent : DBL_EPSILON);
        if (holds)
            return true;
        for (int i = 0; i < e->n; i++)
            for (int row = 0; row < e->rows; row++)
                x[i] -= e->inverse[i * e->rows + row] * interval_middle(e->residual[row]);
    }
    return false;
}
