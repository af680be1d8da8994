#include "solver/constraints/workspace.h"

#include <string.h>

Workspace workspace_new(Arena *arena, const Units *u, Kkt *kkt) {
    return (Workspace){kkt,
                       qp_solution_new(arena, u),
                       arena_doubles(arena, u->n),
                       arena_doubles(arena, u->n),
                       arena_doubles(arena, u->m),
                       arena_doubles(arena, u->m),
                       arena_doubles(arena, u->n)};
}

void workspace_guess(Workspace *w, const Units *u, const QpSolution *x) {
    vector_copy(u->m, x->lambda, w->x.lambda);
    memcpy(w->x.held, x->held, (size_t)u->n * sizeof(Side));
}

void keep_linear_rows(const Lagrangian *l, Workspace *w) {
    for (int i = 0; i < l->units.m; i++)
        w->softness[i] = l->problem->linear[i] ? 0 : INFINITY;
}

double linear_residual(const Lagrangian *l, Workspace *w, const Sparse *rows, const double *r,
                       const double *s) {
    rows_times(rows, r, s, w->r);
    for (int i = 0; i < l->units.m; i++)
        w->r[i] = l->problem->linear[i] ? w->r[i] : 0;
    return largest_share(l->units.m, w->r, l->units.norm);
}

void move_by_model(const Lagrangian *l, Workspace *w, Qp qp, const double *from, double *to) {
    qp_solve(w->kkt, &qp, &w->x);
    for (int j = 0; j < l->box.n; j++)
        to[j] = box_clamp(l->box, j, from[j] + w->x.s[j]);
}

Qp nearest_step_model(Lagrangian *l, Workspace *w, const Sample *from, const double *target) {
    Qp qp = lagrangian_model(l, from, INFINITY, w->low, w->high);
    for (int j = 0; j < l->box.n; j++)
        w->g[j] = target ? -unit_curvature(&l->units, j) * target[j] : 0;
    qp.h = NULL;
    qp.g = w->g;
    qp.softness = w->softness;
    qp.proximal = 1;
    return qp;
}
