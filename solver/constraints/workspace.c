#include "solver/constraints/workspace.h"

#include <string.h>

Workspace workspace_new(Arena *arena, const SlackForm *form, Kkt *kkt, Interrupt interrupt) {
    const Units *u = &form->units;
    return (Workspace){.kkt = kkt,
                       .interrupt = interrupt,
                       .at = linearisation_new(arena, form),
                       .x = qp_solution_new(arena, u),
                       .low = arena_doubles(arena, u->n),
                       .high = arena_doubles(arena, u->n),
                       .softness = arena_doubles(arena, u->m),
                       .no_multipliers = arena_doubles(arena, u->m),
                       .g = arena_doubles(arena, u->n),
                       .r = arena_doubles(arena, u->m)};
}

void workspace_guess(Workspace *w, const Units *u, const QpSolution *x) {
    vector_copy(u->m, x->lambda, w->x.lambda);
    memcpy(w->x.held, x->held, (size_t)u->n * sizeof *x->held);
}

Qp workspace_model(Workspace *w, const SlackForm *form, double radius) {
    const Linearisation *at = &w->at;
    for (int j = 0; j < form->box.n; j++) {
        double reach = j < form->problem->n ? radius * form->units.size[j] : INFINITY;
        w->low[j] = fmax(form->box.lower[j] - at->z[j], -reach);
        w->high[j] = fmin(form->box.upper[j] - at->z[j], reach);
    }
    for (int i = 0; i < form->problem->m; i++) {
        w->softness[i] = form->admitted[i] ? 0 : INFINITY;
        if (!form->admitted[i]) {
            w->low[form->slack[i]] = -INFINITY;
            w->high[form->slack[i]] = INFINITY;
        }
    }
    return (Qp){.units = &form->units,
                .h = at->h,
                .rows = &at->rows,
                .g = at->g,
                .r = at->r,
                .y = w->no_multipliers,
                .softness = w->softness,
                .low = w->low,
                .high = w->high,
                .reach = fmin(1, radius),
                .interrupt = w->interrupt};
}

void keep_linear_rows(Workspace *w, const SlackForm *form, double softness) {
    const Units *u = &form->units;
    for (int i = 0; i < u->m; i++)
        w->softness[i] =
            form->problem->linear[i] ? softness * u->norm[i] / u->f * u->norm[i] : INFINITY;
}

double linear_residual(Workspace *w, const SlackForm *form, const double *r, const double *s) {
    rows_times(&w->at.rows, r, s, w->r);
    for (int i = 0; i < form->units.m; i++)
        w->r[i] = form->problem->linear[i] ? w->r[i] : 0;
    return largest_ratio(form->units.m, w->r, form->units.norm);
}

double step_length(const SlackForm *form, const double *s) {
    return largest_ratio(form->problem->n, s, form->units.size);
}
