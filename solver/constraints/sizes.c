/* A variable's natural size is the least change in it that matters somewhere: one that is as large
   as the other terms of a row, or over which the Lagrangian's curvature is as large as f's terms.
 */
#include "solver/constraints/sizes.h"

/* Terms below this fraction of what they were taken to be are rounding error, and tell nothing. */
static const double vanished = 1e-12;
/* In one iteration a natural size changes by at most this factor, so that a point at which a slope
   happens to vanish does no harm. */
static const double most_change = 10;
/* Nor does it shrink below this fraction of the last fresh estimate: beside a size that followed
   its variable to 0, no step would ever be short. */
static const double least_fraction = 0.01;
/* A variable in which the problem is nonlinear begins with at most this multiple of its start. */
static const double most_beyond_start = 10;
/* Where f is stationary its slope is no unit, and this fraction of its curvature serves. */
static const double curvature_fraction = 1e-6;
/* Sweeps over the rows, in alternate directions, that pass sizes on from variable to variable. */
enum { SWEEPS = 4 };

static bool is_usable(double size) {
    return size > 0 && size < INFINITY;
}

static double usable_or(double size, double otherwise) {
    return is_usable(size) ? size : otherwise;
}

static double distance_to_bound(const Constrained *problem, int i, double c) {
    double below = c - problem->lower[i], above = c - problem->upper[i];
    return fabs(below) < fabs(above) ? below : above;
}

/* Row i is a constant plus Σ Jᵢⱼxⱼ, to first order. */
typedef struct {
    double constant; /* its size; 0 if it is only rounding */
    double largest; /* of that and the others, but for variables that are on their way to a bound */
} RowTerms;

static RowTerms terms_of(const Constrained *problem, const Point *p, const Side *held, int i) {
    const Sparse *jacobian = &p->rows.jacobian;
    double constant = distance_to_bound(problem, i, p->rows.c[i]), largest = 0, all = 0;
    for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
        int j = jacobian->column[k];
        double term = p->x[j] == 0 ? 0 : jacobian->value[k] * p->x[j];
        constant -= term;
        all += fabs(term);
        if (!held || !held[j])
            largest = greater(fabs(term), largest);
    }
    constant = fabs(constant) > vanished * all ? fabs(constant) : 0;
    return (RowTerms){constant, greater(constant, largest)};
}

static void limit_size(double *natural, double candidate) {
    if (is_usable(candidate) && candidate < *natural)
        *natural = candidate;
}

/* A linear row without a constant, such as x ≥ y, holds at any scale. So it is not asked about a
   variable that has a curvature to go by. */
static void ask_rows(const SlackForm *form, const Point *p, const Side *held,
                     const double *curvature, bool first, double *natural) {
    const Sparse *jacobian = &p->rows.jacobian;
    for (int i = 0; i < form->problem->m; i++) {
        RowTerms terms = terms_of(form->problem, p, held, i);
        if (!form->admitted[i] || (!first && terms.largest < vanished * form->units.norm[i]))
            continue;
        bool has_scale = terms.constant > 0 || !form->problem->linear[i];
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
            int j = jacobian->column[k];
            if (has_scale || curvature[j] == 0)
                limit_size(&natural[j], terms.largest / fabs(jacobian->value[k]));
        }
    }
}

static void ask_curvature(const SlackForm *form, const Point *p, const double *curvature,
                          bool first, double *natural) {
    double term = 0;
    for (int j = 0; j < form->problem->n; j++)
        term = fmax(term, fabs(p->x[j]) * fmax(fabs(p->g[j]), fabs(curvature[j] * p->x[j])));
    for (int j = 0; j < form->problem->n; j++) {
        double newton_step = fabs(p->g[j] / curvature[j]);
        double size = fmax(newton_step, sqrt(term / fabs(curvature[j])));
        if (first || size > vanished * form->units.size[j])
            limit_size(&natural[j], size);
    }
}

/* Variables of one row that have no size yet take it from those that have, so that all their terms
   are alike. If none has, `unit` is the size of the terms; 0 leaves them as they are. */
static void pass_on(int count, const int *column, const double *value, double unit,
                    double *natural) {
    double term = 0;
    for (int k = 0; k < count; k++)
        term = fmax(term, usable_or(fabs(value[k]) * natural[column ? column[k] : k], 0));
    for (int k = 0; k < count; k++)
        if (natural[column ? column[k] : k] == INFINITY)
            limit_size(&natural[column ? column[k] : k], usable_or(term, unit) / fabs(value[k]));
}

/* At 0, rows such as y = 1000x have no terms, but they tie one size to another; and so does f. */
static void spread_sizes(const SlackForm *form, const Point *p, double *natural) {
    const Sparse *jacobian = &p->rows.jacobian;
    int m = form->problem->m;
    for (int sweep = 0; sweep <= SWEEPS; sweep++) {
        bool last = sweep == SWEEPS;
        if (last)
            pass_on(form->problem->n, NULL, p->g, 0, natural);
        for (int turn = 0; turn < m; turn++) {
            int i = sweep % 2 ? m - 1 - turn : turn, first = jacobian->start[i];
            if (form->admitted[i])
                pass_on(jacobian->start[i + 1] - first, jacobian->column + first,
                        jacobian->value + first, last ? 1 : 0, natural);
        }
    }
}

/* A row's size is the most that one variable, changed by its size, does to it. */
static void size_rows(SlackForm *form, const Point *p) {
    const Sparse *jacobian = &p->rows.jacobian;
    Units *units = &form->units;
    for (int i = 0; i < units->m; i++) {
        double slope = 0;
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++)
            slope = greater(fabs(jacobian->value[k]) * units->size[jacobian->column[k]], slope);
        double distance = fabs(distance_to_bound(form->problem, i, p->rows.c[i]));
        units->norm[i] = usable_or(slope, usable_or(units->norm[i], usable_or(distance, 1)));
        if (form->slack[i] >= 0)
            units->size[form->slack[i]] = units->norm[i];
    }
}

static void size_objective(SlackForm *form, const Point *p, const double *curvature) {
    Units *units = &form->units;
    double change = 0;
    for (int j = 0; j < form->problem->n; j++) {
        double size = units->size[j];
        change = fmax(change,
                      size * fmax(fabs(p->g[j]), curvature_fraction * fabs(curvature[j]) * size));
    }
    if (form->problem->constant)
        change = 1;
    units->f = usable_or(change, usable_or(units->f, usable_or(fabs(p->f), 1)));
}

/* The variables of nonlinear rows, and those in which f is more than quadratic. Slopes say little
   of how far these may go, so their sizes stay near the values that they have had. */
static bool *find_curved(Arena *arena, const SlackForm *form, const Point *p,
                         const double *curvature) {
    const Sparse *jacobian = &p->rows.jacobian, *off = &p->rows.h.off;
    bool *curved = arena_alloc(arena, form->problem->n, sizeof(bool));
    for (int j = 0; j < form->problem->n && !form->problem->quadratic; j++) {
        curved[j] = curvature[j] != 0;
        for (int k = off->start[j]; k < off->start[j + 1] && !curved[j]; k++)
            curved[j] = off->value[k] != 0;
    }
    for (int i = 0; i < form->problem->m; i++)
        if (form->admitted[i] && !form->problem->linear[i])
            for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++)
                curved[jacobian->column[k]] = true;
    return curved;
}

double sizes_update(SlackForm *form, Scales *scales, const Point *p, const Side *held,
                    SizeChange change) {
    int n = form->problem->n;
    Arena arena = {0};
    double *natural = arena_doubles(&arena, n), largest_factor = 1;
    const double *curvature = hessian_diagonal(&p->rows.h, arena_doubles(&arena, n));
    bool first = change == SIZES_FIRST, *curved = find_curved(&arena, form, p, curvature);
    for (int j = 0; j < n; j++)
        natural[j] = INFINITY;
    ask_rows(form, p, held, curvature, first, natural);
    ask_curvature(form, p, curvature, first, natural);
    for (int j = 0; first && j < n; j++)
        if (natural[j] == INFINITY)
            limit_size(&natural[j], fabs(p->x[j]));
    if (first)
        spread_sizes(form, p, natural);
    for (int j = 0; j < n; j++) {
        double width = box_width(form->box, j), before = scales->typical[j];
        double typical = fmin(usable_or(natural[j], first ? usable_or(width, 1) : before), width);
        if (first && curved[j] && p->x[j] != 0)
            typical = fmin(typical, most_beyond_start * fabs(p->x[j]));
        if (change == SIZES_GRADUAL) {
            double most = curved[j] ? fmax(form->fresh_size[j], scales->reach[j]) : INFINITY;
            double least = fmax(before / most_change, least_fraction * form->fresh_size[j]);
            typical = fmax(least, fmin(typical, fmin(most, before * most_change)));
        } else {
            form->fresh_size[j] = typical;
        }
        scales_set(scales, j, p->x[j], typical);
        double size = fmin(scales->cap[j], width), factor = size / form->units.size[j];
        largest_factor = fmax(largest_factor, fmax(factor, 1 / factor));
        form->units.size[j] = size;
    }
    size_rows(form, p);
    size_objective(form, p, curvature);
    arena_clear(&arena);
    return largest_factor;
}
