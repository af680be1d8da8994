#include "solver/landmarks.h"

/* diag(d) B diag(d) + diag(c), overwritten with its eigenvectors. */
static double *eigenvectors(Arena *arena, const Hessian *b, const double *d, const double *c,
                            double *values) {
    int n = b->n;
    double *matrix = arena_doubles(arena, (size_t)n * n);
    hessian_to_dense(b, matrix);
    for (int i = 0; i < n; i++) {
        double *row = matrix + (size_t)i * n;
        for (int j = 0; j < n; j++)
            row[j] *= d[i] * d[j];
        row[i] += c[i];
    }
    dense_eigen(n, matrix, values);
    return matrix;
}

void model_eigenvalues(const Model *m, double *values) {
    Arena arena = {0};
    double *d = arena_doubles(&arena, m->box.n), *c = arena_doubles(&arena, m->box.n);
    for (int i = 0; i < m->box.n; i++) {
        d[i] = sqrt(m->distance[i]);
        c[i] = m->c[i] > 0 ? fabs(m->g[i]) : 0;
    }
    eigenvectors(&arena, m->b, d, c, values);
    arena_clear(&arena);
}

void model_spectrum(const Model *m, double *values, double *parts) {
    int n = m->box.n;
    Arena arena = {0};
    double *vectors = eigenvectors(&arena, m->b, m->d, m->c, values), *g = arena_doubles(&arena, n);
    vector_times(n, m->d, m->g, g);
    for (int k = 0; k < n; k++)
        parts[k] = vector_dot(n, vectors + (size_t)k * n, g);
    arena_clear(&arena);
}

double secular_length(int n, const double *values, const double *parts, double lambda) {
    double length = 0;
    for (int k = 0; k < n; k++)
        if (parts[k] != 0)
            length = hypot(length, parts[k] / (values[k] + lambda));
    return length;
}

Solution model_step(const Model *m, SubproblemKind kind, double radius, double *s) {
    Subproblem *sub = subproblem_new(m->b, &(Settings){.subproblem = SUBPROBLEM_DENSE});
    Solution solution = subproblem_step(sub, kind, model_quadratic(m), radius, 0, s);
    subproblem_free(sub);
    return solution;
}
