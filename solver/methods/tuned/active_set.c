/* The model without C, minimised over the box by the primal active-set method (Nocedal and Wright,
   section 16.5). D lets a variable next to a bound move only by its distance from it, even when it
   has to leave; here the region is the one that it would be far from every bound. */
#include "solver/methods/tuned/tuned.h"

#include <math.h>

/* In multiplications: a twentieth of a second. */
static const double most_work = 2e8;

typedef struct {
    const Iterate *it;
    int n;
    const Model *m;
    Side *held;
    double *low, *high; /* the box, for the step */
    double *step, *target, *slope, *d;
} ActiveSet;

/* The best step with the held variables where they are, into `target`. Returns λ. */
static double solve_for_free(ActiveSet *a, double radius) {
    for (int i = 0; i < a->n; i++) {
        a->target[i] = a->held[i] ? a->step[i] : 0;
        a->d[i] = a->held[i] ? 0 : sqrt(a->it->scales->cap[i] * (a->m->unit ? a->m->unit[i] : 1));
    }
    hessian_multiply(a->m->b, NULL, a->target, a->slope);
    vector_step(a->n, a->slope, 1, a->m->g, a->slope);
    Quadratic q = {a->m->b, a->slope, a->d, NULL, NULL};
    double lambda = subproblem_solve(a->it->subproblem, q, radius, 0, a->target).lambda;
    for (int i = 0; i < a->n; i++)
        a->target[i] = a->held[i] ? a->step[i] : a->target[i];
    return lambda;
}

/* Goes towards the target, and holds the first variable that meets a bound. False if none does. */
static bool advance(ActiveSet *a) {
    int first = -1;
    double share = 1;
    for (int i = 0; i < a->n; i++) {
        double allowed = fmin(fmax(a->target[i], a->low[i]), a->high[i]);
        double room = (allowed - a->step[i]) / (a->target[i] - a->step[i]);
        if (allowed != a->target[i] && room <= share) {
            share = room;
            first = i;
        }
    }
    if (first < 0) {
        vector_copy(a->n, a->target, a->step);
        return false;
    }
    for (int i = 0; i < a->n; i++)
        a->step[i] =
            fmin(fmax(a->step[i] + share * (a->target[i] - a->step[i]), a->low[i]), a->high[i]);
    a->held[first] = a->target[first] < a->low[first] ? SIDE_LOWER : SIDE_UPPER;
    a->step[first] = a->held[first] == SIDE_LOWER ? a->low[first] : a->high[first];
    return true;
}

/* Frees the held variables whose multipliers have the wrong sign. False if there are none. */
static bool release(ActiveSet *a) {
    bool any = false;
    hessian_multiply(a->m->b, NULL, a->step, a->slope);
    for (int i = 0; i < a->n; i++) {
        double slope = a->m->g[i] + a->slope[i];
        if (a->held[i] && (a->held[i] == SIDE_LOWER ? slope < 0 : slope > 0)) {
            a->held[i] = SIDE_FREE;
            any = true;
        }
    }
    return any;
}

bool minimise_in_box(const Iterate *it, const Model *m, double radius, Side *held, double *point) {
    int n = m->box.n;
    Arena arena = {0};
    ActiveSet a = {.it = it, .n = n, .m = m, .held = held};
    double **vectors[] = {&a.low, &a.high, &a.step, &a.target, &a.slope, &a.d};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&arena, n);
    for (int i = 0; i < n; i++) {
        a.low[i] = m->box.lower[i] - m->x[i];
        a.high[i] = m->box.upper[i] - m->x[i];
        a.step[i] = fmin(fmax(point[i] - m->x[i], a.low[i]), a.high[i]);
        if (held[i])
            a.step[i] = held[i] == SIDE_LOWER ? a.low[i] : a.high[i];
    }
    int rounds = (int)fmin(3 * n + 5, 2 + most_work / pow(n, 3)); /* each is a factorisation */
    bool settled = false;
    double lambda = 0;
    for (int k = 0; k < rounds && !settled; k++) {
        lambda = solve_for_free(&a, radius);
        settled = !advance(&a) && !release(&a);
    }
    for (int i = 0; i < n; i++)
        point[i] = m->x[i] + a.step[i];
    arena_clear(&arena);
    return lambda == 0;
}
