#include "solver/library/callbacks.h"

#include "solver/library/guard.h"

#include <math.h>
#include <string.h>

/* A variable with no double strictly between its bounds is fixed. */
static void find_free_variables(Arena *arena, Callbacks *cb) {
    const Description *given = &cb->given;
    double *lower = arena_doubles(arena, given->n), *upper = arena_doubles(arena, given->n);
    for (int j = 0; j < given->n; j++) {
        double low = bound_or(given->lower, j, -INFINITY),
               high = bound_or(given->upper, j, INFINITY);
        cb->whole_x[j] = isfinite(low) ? low : high;
        cb->place[j] = nextafter(low, high) < high ? cb->n : -1;
        if (cb->place[j] < 0)
            continue;
        lower[cb->n] = low;
        upper[cb->n] = high;
        cb->position[cb->n++] = j;
    }
    cb->box = (Box){cb->n, lower, upper};
}

Entries callbacks_renumber(const Callbacks *cb, Arena *arena, Entries entries, bool in_rows) {
    Entries renumbered = entries_new(arena, entries.count);
    for (int k = 0; k < entries.count; k++)
        entries_add(&renumbered, in_rows ? cb->place[entries.row[k]] : entries.row[k],
                    cb->place[entries.column[k]]);
    return renumbered;
}

static void lay_out_jacobian(Arena *arena, Callbacks *cb) {
    const Description *given = &cb->given;
    Arena scratch = {0};
    Entries entries = given->jacobian_entries;
    if (!given->sparse_jacobian) {
        entries = entries_new(&scratch, (size_t)given->m * given->n);
        for (int i = 0; i < given->m; i++)
            for (int j = 0; j < given->n; j++)
                entries_add(&entries, i, j);
    }
    cb->jacobian_count = entries.count;
    cb->jacobian_slot = arena_ints(arena, entries.count);
    cb->jacobian_entries = arena_doubles(arena, entries.count);
    cb->jacobian =
        pattern_of_entries(arena, given->m, cb->n, callbacks_renumber(cb, &scratch, entries, false),
                           cb->jacobian_slot);
    arena_clear(&scratch);
}

Callbacks callbacks_new(Arena *arena, const Description *given, const atomic_bool *stop) {
    Callbacks cb = {.given = *given,
                    .stop = stop,
                    .position = arena_ints(arena, given->n),
                    .place = arena_ints(arena, given->n),
                    .whole_x = arena_doubles(arena, given->n),
                    .whole_g = arena_doubles(arena, given->n)};
    find_free_variables(arena, &cb);
    lay_out_jacobian(arena, &cb);
    for (int k = 0; k < KEPT_OUTPUTS; k++)
        cb.kept[k] = outputs_new(arena, &cb);
    return cb;
}

const double *callbacks_prepare(const Callbacks *cb, const double *x) {
    if (*cb->stop)
        guard_escape(TRUSTBOX_INTERRUPTED);
    for (int i = 0; i < cb->n; i++)
        cb->whole_x[cb->position[i]] = x[i];
    return cb->whole_x;
}

Outputs outputs_new(Arena *arena, const Callbacks *cb) {
    const Description *given = &cb->given;
    return (Outputs){.x = arena_doubles(arena, cb->n),
                     .g = arena_doubles(arena, cb->n),
                     .r = arena_doubles(arena, given->rows),
                     .r_jacobian = arena_doubles(arena, (size_t)given->rows * given->n),
                     .c = arena_doubles(arena, given->m),
                     .c_jacobian = arena_doubles(arena, cb->jacobian.start[given->m])};
}

/* 2Jᵀr */
static void fit_gradient(const Callbacks *cb, const double *jacobian, const double *r, double *g) {
    int n = cb->n;
    vector_zero(n, g);
    for (int i = 0; i < cb->given.rows; i++)
        for (int j = 0; j < n; j++)
            g[j] += 2 * r[i] * jacobian[i * n + j];
}

static void evaluate_residuals(const Callbacks *cb, const double *x, Outputs *s) {
    const Description *given = &cb->given;
    vector_zero(given->rows, s->r);
    vector_zero(given->rows * given->n, s->r_jacobian);
    given->residuals(given->n, x, given->rows, s->r, s->r_jacobian, given->data);
    for (int i = 0; cb->n < given->n && i < given->rows; i++) /* drops the fixed columns */
        for (int j = 0; j < cb->n; j++)
            s->r_jacobian[i * cb->n + j] = s->r_jacobian[i * given->n + cb->position[j]];
    s->f = vector_dot(given->rows, s->r, s->r);
    fit_gradient(cb, s->r_jacobian, s->r, s->g);
}

static void evaluate_objective(const Callbacks *cb, const double *x, Outputs *s) {
    const Description *given = &cb->given;
    vector_zero(given->n, cb->whole_g);
    s->f = given->objective(given->n, x, cb->whole_g, given->data);
    for (int i = 0; i < cb->n; i++)
        s->g[i] = cb->whole_g[cb->position[i]];
}

static void evaluate_constraints(const Callbacks *cb, const double *x, Outputs *s) {
    const Description *given = &cb->given;
    vector_zero(given->m, s->c);
    vector_zero(cb->jacobian_count, cb->jacobian_entries);
    given->constraints(given->n, x, given->m, s->c, cb->jacobian_entries, given->constraint_data);
    vector_zero(cb->jacobian.start[given->m], s->c_jacobian);
    for (int k = 0; k < cb->jacobian_count; k++)
        if (cb->jacobian_slot[k] >= 0)
            s->c_jacobian[cb->jacobian_slot[k]] += cb->jacobian_entries[k];
}

void outputs_evaluate(Callbacks *cb, Outputs *outputs) {
    const double *x = callbacks_prepare(cb, outputs->x);
    cb->evaluations++;
    (cb->given.residuals ? evaluate_residuals : evaluate_objective)(cb, x, outputs);
    if (cb->given.m > 0)
        evaluate_constraints(cb, callbacks_prepare(cb, outputs->x), outputs);
    if (cb->evaluations == 1)
        cb->first_f = outputs->f;
    cb->f_has_varied |= outputs->f != cb->first_f;
}

const Outputs *outputs_at(Callbacks *cb, const double *x) {
    int k = 0;
    while (k < cb->kept_count && memcmp(cb->kept[k].x, x, (size_t)cb->n * sizeof *x) != 0)
        k++;
    if (k == cb->kept_count) {
        cb->kept_count += k < KEPT_OUTPUTS;
        k = cb->kept_count - 1;
        vector_copy(cb->n, x, cb->kept[k].x);
        outputs_evaluate(cb, &cb->kept[k]);
    }
    Outputs found = cb->kept[k];
    memmove(cb->kept + 1, cb->kept, (size_t)k * sizeof found);
    cb->kept[0] = found;
    return &cb->kept[0];
}

void outputs_gradient(const Callbacks *cb, const Outputs *outputs, const double *r, Weights weights,
                      double *gradient) {
    if (r)
        fit_gradient(cb, outputs->r_jacobian, r, gradient);
    else
        vector_copy(cb->n, outputs->g, gradient);
    if (weights.f != 1)
        vector_scale(cb->n, weights.f, gradient);
    const Sparse *jacobian = &cb->jacobian;
    for (int i = 0; weights.y && i < jacobian->rows; i++)
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++)
            gradient[jacobian->column[k]] += weights.y[i] * outputs->c_jacobian[k];
}
