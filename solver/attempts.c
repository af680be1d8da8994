#include "solver/attempts.h"

#include <math.h>

static void grow(Attempts *a) {
    Attempt *old = a->list;
    a->capacity = 2 * a->count + 4;
    a->list = arena_alloc(a->arena, a->capacity, sizeof *a->list);
    for (int k = 0; k < a->count; k++)
        a->list[k] = old[k];
}

int attempts_add(Attempts *a, StepKind kind, const double *x, double f) {
    if (a->count == a->capacity)
        grow(a);
    double *copy = a->list[a->count].x; /* reused from an earlier iteration */
    if (!copy && a->keep_points)
        copy = arena_doubles(a->arena, a->n);
    if (copy)
        vector_copy(a->n, x, copy);
    a->list[a->count] = (Attempt){kind, copy, f, 0, NAN, NAN, NAN, false, NAN};
    return a->count++;
}
