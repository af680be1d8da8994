#include "solver/constraints/slack_form.h"

SlackForm slack_form_new(Arena *arena, const Constrained *problem, Box box) {
    const Sparse *jacobian = &problem->jacobian;
    int n = problem->n, m = problem->m, used = 0;
    double *lower = arena_doubles(arena, (size_t)n + m),
           *upper = arena_doubles(arena, (size_t)n + m);
    int *start = arena_ints(arena, (size_t)m + 1),
        *column = arena_ints(arena, (size_t)jacobian->start[m] + m);
    SlackForm form = {.problem = problem,
                      .slack = arena_ints(arena, m),
                      .rows = {m, start, column, NULL},
                      .admitted = arena_alloc(arena, m, sizeof(bool))};
    vector_copy(n, box.lower, lower);
    vector_copy(n, box.upper, upper);
    for (int i = 0; i < m; i++) {
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++)
            column[used++] = jacobian->column[k];
        bool is_equation = nextafter(problem->lower[i], INFINITY) >= problem->upper[i];
        form.slack[i] = is_equation ? -1 : n;
        if (!is_equation) {
            lower[n] = problem->lower[i];
            upper[n] = problem->upper[i];
            column[used++] = n++;
        }
        start[i + 1] = used;
        form.admitted[i] = is_equation || problem->linear[i];
        form.curved += is_equation && !problem->linear[i];
    }
    form.box = (Box){n, lower, upper};
    form.units = (Units){n, m, arena_doubles(arena, n), arena_doubles(arena, m), 0};
    form.fresh_size = arena_doubles(arena, problem->n);
    return form;
}

bool admit_rows(SlackForm *form, const double *c) {
    int before = form->curved;
    for (int i = 0; i < form->problem->m; i++)
        if (!form->admitted[i] && !row_holds_strictly(form->problem, i, c[i])) {
            form->admitted[i] = true;
            form->curved++;
        }
    return form->curved > before;
}

Box variable_box(const SlackForm *form) {
    return (Box){form->problem->n, form->box.lower, form->box.upper};
}

bool model_is_exact(const SlackForm *form) {
    return form->problem->quadratic && form->curved == 0;
}

bool is_defined(const SlackForm *form, const Point *p) {
    const Sparse *jacobian = &p->rows.jacobian;
    for (int i = 0; i < form->problem->m; i++) {
        int first = jacobian->start[i], count = jacobian->start[i + 1] - first;
        if (form->admitted[i] &&
            !(isfinite(p->rows.c[i]) && vector_finite(count, jacobian->value + first)))
            return false;
    }
    return isfinite(p->f) && vector_finite(form->problem->n, p->g) && hessian_finite(&p->rows.h);
}

double scaled_violation(const SlackForm *form, const double *c, const double *norm) {
    double largest = 0;
    for (int i = 0; i < form->problem->m && !isnan(largest); i++)
        if (form->admitted[i])
            largest = greater(largest, row_violation(form->problem, i, c[i]) / norm[i]);
    return largest;
}

Linearisation linearisation_new(Arena *arena, const SlackForm *form) {
    Linearisation at = {.z = arena_doubles(arena, form->box.n),
                        .g = arena_doubles(arena, form->box.n),
                        .r = arena_doubles(arena, form->rows.rows),
                        .rows = form->rows};
    at.rows.value = arena_doubles(arena, form->rows.start[form->rows.rows]);
    return at;
}

double nearest_in_range(const Constrained *problem, int i, double c) {
    return box_clamp((Box){problem->m, problem->lower, problem->upper}, i, c);
}

void linearise(const SlackForm *form, const Point *p, const double *shift, Linearisation *at) {
    const Constrained *problem = form->problem;
    const Sparse *jacobian = &p->rows.jacobian;
    vector_copy(problem->n, p->x, at->z);
    vector_copy(problem->n, p->g, at->g);
    at->h = &p->rows.h;
    for (int i = 0; i < problem->m; i++) {
        double *row = at->rows.value + at->rows.start[i];
        int count = jacobian->start[i + 1] - jacobian->start[i];
        for (int k = 0; k < count; k++) {
            double entry = jacobian->value[jacobian->start[i] + k];
            row[k] = form->admitted[i] && isfinite(entry) ? entry : 0;
        }
        double c = isfinite(p->rows.c[i]) ? p->rows.c[i] : nearest_in_range(problem, i, 0);
        double target = nearest_in_range(problem, i, c + (shift ? shift[i] : 0));
        at->r[i] = c - target;
        if (form->slack[i] >= 0) {
            row[count] = -1;
            at->z[form->slack[i]] = target;
        }
    }
}

void lagrangian_slopes(const Linearisation *at, int n, const double *lambda, double *slope,
                       double *terms) {
    const Sparse *rows = &at->rows;
    for (int j = 0; j < n; j++) {
        slope[j] = at->g[j];
        terms[j] = fabs(at->g[j]);
    }
    for (int i = 0; i < rows->rows; i++)
        for (int k = rows->start[i]; lambda[i] != 0 && k < rows->start[i + 1]; k++) {
            slope[rows->column[k]] += lambda[i] * rows->value[k];
            terms[rows->column[k]] += fabs(lambda[i] * rows->value[k]);
        }
}
