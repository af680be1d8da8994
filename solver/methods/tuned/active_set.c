/* The model without C, minimised over the box by the primal active-set method (Nocedal and Wright,
   section 16.5). D lets a variable next to a bound move only by its distance from it, even when it
   has to leave; here the region is the one that it would be far from every bound. */
#include "solver/methods/tuned/tuned.h"

#include <math.h>

typedef struct {
    Tuned *s;
    const Model *m;
    Side *held;
    double *low, *high; /* the box, for the step */
    double *step, *target, *slope, *d;
} ActiveSet;

/* The best step with the held variables where they are, into `target`. Returns λ. */
static double solve_for_free(ActiveSet *a, double radius) {
    Tuned *s = a->s;
    for (int i = 0; i < s->n; i++) {
        a->target[i] = a->held[i] ? a->step[i] : 0;
        a->d[i] = a->held[i] ? 0 : sqrt(s->it->scales->cap[i] * (a->m->unit ? a->m->unit[i] : 1));
    }
    hessian_multiply(a->m->b, NULL, a->target, a->slope);
    vector_step(s->n, a->slope, 1, a->m->g, a->slope);
    Quadratic q = {a->m->b, a->slope, a->d, NULL, NULL};
    double lambda = subproblem_solve(s->it->subproblem, q, radius, 0, a->target).lambda;
    for (int i = 0; i < s->n; i++)
        a->target[i] = a->held[i] ? a->step[i] : a->target[i];
    return lambda;
}

/* Goes towards the target, and holds the first variable that meets a bound. False if none does. */
static bool advance(ActiveSet *a) {
    int first = -1;
    double share = 1;
    for (int i = 0; i < a->s->n; i++) {
        double allowed = fmin(fmax(a->target[i], a->low[i]), a->high[i]);
        double room = (allowed - a->step[i]) / (a->target[i] - a->step[i]);
        if (allowed != a->target[i] && room <= share) {
            share = room;
            first = i;
        }
    }
    if (first < 0) {
        vector_copy(a->s->n, a->target, a->step);
        return false;
    }
    for (int i = 0; i < a->s->n; i++)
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
    for (int i = 0; i < a->s->n; i++) {
        double slope = a->m->g[i] + a->slope[i];
        if (a->held[i] && (a->held[i] == SIDE_LOWER ? slope < 0 : slope > 0)) {
            a->held[i] = SIDE_FREE;
            any = true;
        }
    }
    return any;
}

bool minimise_in_box(Tuned *s, double radius, double theta, const double *from, Side *held,
                     double *point) {
    const Model *m = s->proposal.trial->model;
    Arena arena = {0};
    ActiveSet a = {.s = s, .m = m, .held = held};
    double **vectors[] = {&a.low, &a.high, &a.step, &a.target, &a.slope, &a.d};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&arena, s->n);
    for (int i = 0; i < s->n; i++) {
        a.low[i] = theta * (s->box.lower[i] - m->x[i]);
        a.high[i] = theta * (s->box.upper[i] - m->x[i]);
        a.step[i] = fmin(fmax(from[i] - m->x[i], a.low[i]), a.high[i]);
        if (held[i])
            a.step[i] = held[i] == SIDE_LOWER ? a.low[i] : a.high[i];
    }
    /* Each round is a factorisation, so large matrices get few. */
    int rounds = (int)fmin(3 * s->n + 5, 2 + 2e8 / pow(s->n, 3));
    bool settled = false;
    double lambda = 0;
    for (int k = 0; k < rounds && !settled; k++) {
        lambda = solve_for_free(&a, radius);
        settled = !advance(&a) && !release(&a);
    }
    for (int i = 0; i < s->n; i++)
        point[i] = m->x[i] + a.step[i];
    arena_clear(&arena);
    return lambda == 0;
}
