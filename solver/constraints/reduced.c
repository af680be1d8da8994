/* With T = dz/du, the tangents, F has the gradient Tᵀ∇L and the Hessian Tᵀ∇²L T, where L is the
   Lagrangian. The way back to the constraints is Newton's method with the coordinates fixed. */
#include "solver/constraints/reduced.h"

#include "solver/verdict/witness.h"

#include <string.h>

/* The way back ends with a step this short, relative to the point. */
static const double arrived = 1e-13;
/* Or with one this short that has stopped shrinking fast, as rounding or a singular row makes it.
 */
static const double nearly_arrived = 1e-9;
static const double fast = 0.25;
/* f has been minimised over the other variables if they promise this fraction of its unit. */
static const double no_gain = 1e-16;
/* A bound or a row may be passed by this fraction of its size, which is rounding. */
static const double leeway = 1e-12;
/* A slope or a curvature that has cancelled to this fraction of its terms is 0: that much comes of
   rounding the problem's own coefficients. */
static const double cancelled = 1e-13;
/* The Hessian is computed again if the multipliers have changed by this fraction of their unit. */
static const double stale = 1e-9;
/* If there is no way back from this fraction of a size away, the rows end or turn back there, as a
   circle does. Any nearer, it shows only that they are not understood. */
static const double far = 0.01;
/* Of Newton's method; and of those, for digits that are below rounding beside the sizes. */
enum { MOST_STEPS = 12, MOST_POLISH = 2 };

struct Reduced {
    Oracle *oracle;
    const SlackForm *form;
    Workspace *w;
    const Tangents *t;
    Point *base, *spare;
    double *base_z, *base_lambda;

    /* Where F was last evaluated. */
    double *u, value;
    Point *p;
    double *z, *slope, *terms, gain;
    bool has_tangents;

    double *anchor, *tangents; /* the last z at which those were found, and they */
    double *base_tangents;     /* the first that were found; NULL until then */
    Arena *arena;
    double *extra, *steps[2], *spacing;
    bool factorised;
};

static double *tangent(const Reduced *r, int k) {
    return r->tangents + (size_t)k * r->form->box.n;
}

static bool binds(const Reduced *r, int i) {
    return r->w->softness[i] == 0;
}

/* Makes r->p the point at r->z. False if that is outside the box. */
static bool visit(Reduced *r) {
    const SlackForm *form = r->form;
    int n = form->problem->n;
    for (int j = 0; j < n; j++) {
        double inside = box_clamp(form->box, j, r->z[j]);
        if (fabs(r->z[j] - inside) > leeway * form->units.size[j])
            return false;
        r->z[j] = inside;
    }
    r->p = memcmp(r->z, r->base->x, (size_t)n * sizeof *r->z) == 0 ? r->base : r->spare;
    if (r->p == r->spare) {
        vector_copy(n, r->z, r->p->x);
        if (isfinite(point_evaluate(r->oracle, r->p, STEP_PROBE)))
            point_linearise(r->oracle, r->p, 1, r->w->x.lambda);
    }
    return true;
}

/* Sets up the linear system at r->p. */
static bool factorise(Reduced *r) {
    const SlackForm *form = r->form;
    Workspace *w = r->w;
    linearise(form, r->p, NULL, &w->at);
    KktMatrix matrix = tangents_matrix(r->t, form, w, r->extra);
    for (int i = 0; i < form->units.m; i++) {
        if (form->slack[i] >= 0)
            w->at.r[i] = binds(r, i) ? r->p->rows.c[i] - r->z[form->slack[i]] : 0;
        w->x.lambda[i] = binds(r, i) ? w->x.lambda[i] : 0;
    }
    bool is_constant = form->curved == 0 && (r->t->complete || form->problem->quadratic);
    if (!(r->factorised && is_constant))
        r->factorised = kkt_factorise(w->kkt, matrix);
    return r->factorised;
}

/* Newton's step in two parts: steps[0] lowers f and corrects the multipliers, and steps[1] meets
   the rows. In one, the rounding of dependent rows would spoil the multipliers. */
static void find_steps(Reduced *r) {
    const Units *u = &r->form->units;
    Workspace *w = r->w;
    lagrangian_slopes(&w->at, u->n, w->x.lambda, r->slope, r->terms);
    vector_scale(u->n, -1, r->slope);
    kkt_solve(w->kkt, r->slope, NULL, r->steps[0], w->r);
    vector_step(u->m, w->x.lambda, 1, w->r, w->x.lambda);
    lagrangian_slopes(&w->at, u->n, w->x.lambda, r->slope, r->terms);
    r->gain = fabs(vector_dot(u->n, r->slope, r->steps[0]));
    if (r->t->complete) /* then a slope is itself the error, and must be tiny */
        r->gain = fmax(r->gain, no_gain * u->f * step_length(r->form, r->steps[0]) / leeway);

    vector_zero(u->n, r->steps[1]);
    vector_copy(u->m, w->at.r, w->r);
    vector_scale(u->m, -1, w->r);
    kkt_solve(w->kkt, r->steps[1], w->r, r->steps[1], NULL);
}

static bool other_rows_hold(const Reduced *r) {
    const SlackForm *form = r->form;
    for (int i = 0; i < form->units.m; i++)
        if (!binds(r, i) && !(row_violation(form->problem, i, r->p->rows.c[i]) <=
                              leeway * (form->units.norm[i] + row_terms(r->p, i))))
            return false;
    return true;
}

/* Relative to each row's terms and to what its moving variables can do. A held one may have a slope
   that dwarfs both, as √x has at 0. */
static double largest_residual(const Reduced *r) {
    const Sparse *rows = &r->w->at.rows;
    const Units *u = &r->form->units;
    double largest = 0;
    for (int i = 0; i < u->m; i++) {
        double size = row_terms(r->p, i) + r->p->rows.error[i] / arrived;
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
            int j = rows->column[k];
            if (j < r->form->problem->n && !r->t->held[j])
                size = fmax(size, fabs(rows->value[k]) * u->size[j]);
        }
        largest = fmax(largest, fabs(r->w->at.r[i]) / size);
    }
    return largest;
}

/* Variables may have become far smaller than their sizes, as along t = e⁻ˣ. */
static bool rows_have_digits(const Reduced *r) {
    for (int i = 0; i < r->form->units.m; i++)
        if (!(fabs(r->w->at.r[i]) <= nearly_arrived * row_terms(r->p, i)))
            return false;
    return true;
}

/* From r->z. Returns f, corrected to first order for what is left of the rows. */
static double return_to_rows(Reduced *r) {
    const SlackForm *form = r->form;
    const Units *u = &form->units;
    double before = INFINITY;
    for (int k = 0, polished = 0; k < MOST_STEPS && !interrupt_asked(r->w->interrupt); k++) {
        if (!visit(r))
            return INFINITY;
        if (!is_defined(form, r->p) || !factorise(r))
            return other_rows_hold(r) ? NAN : INFINITY;
        find_steps(r);
        double scale = fmax(1, step_length(form, r->z));
        double left = fmax(step_length(form, r->steps[1]), largest_residual(r));
        bool is_there =
            left <= arrived * scale && (rows_have_digits(r) || ++polished > MOST_POLISH);
        if ((is_there || (left <= nearly_arrived * scale && left > fast * before)) &&
            r->gain <= no_gain * (u->f + vector_dot(u->n, r->terms, u->size)) * scale)
            return other_rows_hold(r) ? r->p->f + vector_dot(u->m, r->w->x.lambda, r->w->at.r)
                                      : INFINITY;
        if (k > 1 && !(left < before || left <= nearly_arrived * scale))
            break;
        before = left;
        vector_step(u->n, r->z, 1, r->steps[1], r->z);
        if (!r->t->complete)
            vector_step(u->n, r->z, 1, r->steps[0], r->z);
    }
    return NAN;
}

/* From a point z to the coordinates u, relative to their sizes. */
static double distance(const Reduced *r, const double *z, const double *u) {
    double largest = 0;
    for (int k = 0; k < r->t->count; k++) {
        int j = r->t->coordinates[k];
        largest = fmax(largest, fabs(z[j] - u[k]) / r->form->units.size[j]);
    }
    return largest;
}

/* Guesses z along the tangents at the nearer of two points, so as to stay on its branch. */
static void predict(Reduced *r, const double *u) {
    const Tangents *t = r->t;
    int n = r->form->box.n;
    bool from_base = distance(r, r->base_z, u) <= distance(r, r->anchor, u);
    const double *from = from_base ? r->base_z : r->anchor;
    const double *tangents = from_base && r->base_tangents ? r->base_tangents : r->tangents;
    vector_copy(n, from, r->z);
    for (int k = 0; k < t->count; k++)
        vector_step(n, r->z, u[k] - from[t->coordinates[k]], tangents + (size_t)k * n, r->z);
    for (int k = 0; k < t->count; k++)
        r->z[t->coordinates[k]] = u[k];
    if (from_base || !isfinite(r->value))
        vector_copy(r->form->units.m, r->base_lambda, r->w->x.lambda);
}

static double value(void *context, const double *u) {
    Reduced *r = context;
    if (r->p && memcmp(u, r->u, (size_t)r->t->count * sizeof *u) == 0)
        return r->value;
    vector_copy(r->t->count, u, r->u);
    predict(r, u);
    r->has_tangents = false;
    r->value = return_to_rows(r);
    if (isnan(r->value) && distance(r, r->base_z, u) > far)
        r->value = INFINITY;
    return r->value;
}

static void hessian_times(const Reduced *r, const double *v, double *product) {
    vector_zero(r->form->box.n, product);
    hessian_multiply(r->w->at.h, NULL, v, product);
}

/* False where F is not finite. */
static bool find_tangents(Reduced *r, const double *u) {
    const Units *units = &r->form->units;
    Workspace *w = r->w;
    if (!isfinite(value(r, u)))
        return false;
    for (int k = 0; k < r->t->count && !r->has_tangents; k++) {
        double *t = tangent(r, k), *force = r->steps[0];
        vector_zero(units->n, t);
        t[r->t->coordinates[k]] = -1;
        rows_times(&w->at.rows, NULL, t, w->r);
        if (r->t->complete)
            vector_zero(units->n, force);
        else
            hessian_times(r, t, force);
        kkt_solve(w->kkt, force, w->r, t, NULL);
        t[r->t->coordinates[k]] = 1;
    }
    vector_copy(units->n, r->z, r->anchor);
    if (!r->base_tangents) {
        r->base_tangents = arena_doubles(r->arena, (size_t)r->t->count * units->n);
        vector_copy(r->t->count * units->n, r->tangents, r->base_tangents);
    }
    return r->has_tangents = true;
}

static void refresh_hessian(Reduced *r) {
    const SlackForm *form = r->form;
    const double *lambda = r->w->x.lambda;
    for (int i = 0; i < form->units.m; i++)
        if (!form->problem->linear[i] &&
            fabs(lambda[i] - r->p->rows.y[i]) > stale * fabs(lambda[i])) {
            point_linearise(r->oracle, r->p, 1, lambda);
            return;
        }
}

static void reduced_hessian(Reduced *r, Hessian *h) {
    const Units *u = &r->form->units;
    int count = r->t->count, n = r->form->problem->n;
    Arena arena = {0};
    double *matrix = arena_doubles(&arena, (size_t)count * count), *product = r->steps[0];
    double *root_terms = arena_doubles(&arena, count);
    refresh_hessian(r);
    const double *diagonal = hessian_diagonal(r->w->at.h, arena_doubles(&arena, n));
    for (int a = 0; a < count; a++) {
        const double *t = tangent(r, a);
        double terms = 0;
        hessian_times(r, t, product);
        for (int j = 0; j < n; j++) /* f's curvature may cancel that of the rows, too */
            terms += fabs(t[j] * product[j]) +
                     t[j] * t[j] * (fabs(diagonal[j]) + r->terms[j] / u->size[j]);
        root_terms[a] = sqrt(terms);
        for (int b = 0; b <= a; b++) {
            double entry = vector_dot(n, tangent(r, b), product);
            bool is_zero =
                fabs(entry) <= (cancelled + r->base->rounding.h) * root_terms[a] * root_terms[b];
            matrix[a * count + b] = matrix[b * count + a] = is_zero ? 0 : entry;
        }
    }
    hessian_from_dense(h, matrix);
    arena_clear(&arena);
}

static double slope_along(const Reduced *r, const double *t) {
    double slope = vector_dot(r->form->box.n, t, r->slope), terms = 0;
    for (int j = 0; j < r->form->problem->n; j++)
        terms += fabs(t[j]) * r->terms[j];
    return fabs(slope) <= cancelled * terms ? 0 : slope;
}

static void derivatives(void *context, const double *u, double *g, Hessian *h, bool gauss_newton) {
    (void)gauss_newton;
    Reduced *r = context;
    bool defined = find_tangents(r, u);
    for (int k = 0; k < r->t->count; k++)
        g[k] = defined ? slope_along(r, tangent(r, k)) : NAN;
    if (h && defined)
        reduced_hessian(r, h);
}

/* To the errors of f and ∇L comes that of the point: the rows are met only to within theirs. */
static void rounding(void *context, const double *u, Rounding *error) {
    Reduced *r = context;
    const Units *units = &r->form->units;
    Workspace *w = r->w;
    int n = r->form->problem->n;
    *error = (Rounding){.g = error->g};
    vector_zero(r->t->count, error->g);
    if (!find_tangents(r, u))
        return;
    point_round_rows(r->oracle, r->p, w->x.lambda);
    error->underflow = r->p->rounding.underflow;
    error->h = r->p->rounding.h;
    for (int k = 0; r->p->rounding.spacing && k < r->t->count; k++) {
        int j = r->t->coordinates[k];
        r->spacing[k] = j < n ? r->p->rounding.spacing[j] : 0;
        error->spacing = r->spacing;
    }
    error->f = r->p->rounding.f + (r->t->complete ? 0 : r->gain);
    for (int i = 0; i < units->m; i++) {
        w->r[i] = binds(r, i) ? fabs(w->at.r[i]) + r->p->rows.error[i] : 0;
        error->f += fabs(w->x.lambda[i]) * r->p->rows.error[i];
    }
    for (int j = 0; j < n; j++) /* what a slope that counts as 0 adds up to */
        error->f += cancelled * r->terms[j] * fabs(r->z[j] - r->base_z[j]);
    double *blur = r->steps[1], *product = r->steps[0];
    vector_zero(units->n, blur);
    kkt_solve(w->kkt, blur, w->r, blur, NULL);
    for (int k = 0; k < r->t->count; k++) {
        const double *t = tangent(r, k);
        hessian_times(r, t, product);
        for (int j = 0; j < n; j++) {
            double unbalanced = isinf(r->extra[j]) ? 0 : fabs(r->slope[j]);
            error->g[k] +=
                fabs(t[j]) * (r->p->rounding.g[j] + cancelled * r->terms[j] + unbalanced) +
                fabs(product[j] * blur[j]);
        }
    }
}

Reduced *reduced_new(Arena *arena, Oracle *oracle, const SlackForm *form, Workspace *w,
                     const Tangents *tangents, Point *base, Point *spare) {
    int n = form->box.n;
    Reduced *r = arena_alloc(arena, 1, sizeof *r);
    *r = (Reduced){.oracle = oracle,
                   .arena = arena,
                   .form = form,
                   .w = w,
                   .t = tangents,
                   .base = base,
                   .spare = spare,
                   .base_lambda = arena_doubles(arena, form->units.m),
                   .spacing = arena_doubles(arena, tangents->count),
                   .u = arena_doubles(arena, tangents->count),
                   .tangents = arena_doubles(arena, (size_t)tangents->count * n)};
    double **vectors[] = {&r->base_z, &r->z,     &r->slope,    &r->terms,
                          &r->anchor, &r->extra, &r->steps[0], &r->steps[1]};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(arena, n);
    vector_copy(form->units.m, w->x.lambda, r->base_lambda);
    vector_copy(n, w->at.z, r->base_z);
    for (int j = form->problem->n; j < n; j++) /* a held row is an equation */
        if (tangents->held[j])
            r->base_z[j] = box_bound(form->box, j, tangents->held[j]);
    vector_copy(n, r->base_z, r->anchor);
    tangents_matrix(tangents, form, w, r->extra);
    return r;
}

Objective reduced_objective(Arena *arena, Reduced *r) {
    return (Objective){.n = r->t->count,
                       .context = r,
                       .pattern = hessian_full_pattern(arena, r->t->count),
                       .quadratic = model_is_exact(r->form),
                       .may_jump = r->form->problem->may_jump,
                       .has_walls = true,
                       .value = value,
                       .derivatives = derivatives,
                       .rounding = rounding};
}

Point *reduced_point(Reduced *r, const double *u) {
    return find_tangents(r, u) ? r->p : NULL;
}
