/* Bending a Newton step, at no cost in evaluations. The last step, d, has the gradient and the
   Hessian at both its ends, so a cubic through them tells how the gradient departs from the
   model's along d. For a step s = t d + u, that departure is about

       t (H − H₋) u + t²/2 g″ + t³/6 g‴.

   It is added to g, and the step is solved for again. The result follows a curved valley, and
   goes further where f flattens out. This is a small case of Schnabel and Chow's tensor method. */
#include "solver/methods/tuned/tuned.h"

#include <math.h>

enum { ROUNDS = 3 };
/* A bent step under this share of the straight one shows that the cubic has overreached. */
static const double shortest = 0.3;

typedef struct {
    double *d, *second, *third; /* g″ and g‴ along d */
    double *weighted;           /* d, divided by the squares of the variables' sizes */
    double *u, *now, *before, *g;
} Cubic;

static Cubic cubic_through_last_step(const Iterate *it, const Point *previous, Arena *arena) {
    int n = it->scales->box.n;
    Cubic c;
    double **vectors[] = {&c.d, &c.second, &c.third, &c.weighted, &c.u, &c.now, &c.before, &c.g};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(arena, n);
    vector_step(n, it->current->x, -1, previous->x, c.d);
    hessian_multiply(it->current->h, NULL, c.d, c.now);
    hessian_multiply(previous->h, NULL, c.d, c.before);
    for (int i = 0; i < n; i++) {
        double fall = previous->g[i] - it->current->g[i];
        c.second[i] = 6 * fall + 2 * c.before[i] + 4 * c.now[i];
        c.third[i] = 12 * fall + 6 * (c.before[i] + c.now[i]);
        c.weighted[i] = c.d[i] / it->scales->cap[i] / it->scales->unit[i];
    }
    return c;
}

/* Fills c->g for the step to `point`. False if that goes further along d than the cubic is good
 * for. */
static bool bent_gradient(const Iterate *it, const Point *previous, const Cubic *c,
                          const double *point) {
    int n = it->scales->box.n;
    vector_step(n, point, -1, it->current->x, c->u);
    double t = vector_dot(n, c->u, c->weighted) / vector_dot(n, c->d, c->weighted);
    vector_step(n, c->u, -t, c->d, c->u);
    hessian_multiply(it->current->h, NULL, c->u, c->now);
    hessian_multiply(previous->h, NULL, c->u, c->before);
    for (int i = 0; i < n; i++)
        c->g[i] = it->current->g[i] +
                  t * (c->now[i] - c->before[i] + t * (c->second[i] / 2 + t * c->third[i] / 6));
    return fabs(t) < 1 && vector_finite(n, c->g);
}

void bend_step(const Iterate *it, Proposal *proposal, const Point *previous) {
    if (previous->kind != HESSIAN_EXACT || it->current->kind != HESSIAN_EXACT)
        return;
    Arena arena = {0};
    Trial *trial = proposal->trial;
    Cubic cubic = cubic_through_last_step(it, previous, &arena);
    Candidate *bent = &trial->candidates[trial->count], *round = &proposal->scratch;
    double least = shortest * trial->candidates[trial->chosen].length;
    for (int k = 0;
         k < ROUNDS && bent_gradient(it, previous, &cubic, trial->candidates[trial->chosen].point);
         k++) {
        if (isnan(solve_for_rest(it, proposal, cubic.g, proposal->held)) ||
            !step_passes(trial, it->settings->beta, round) || round->length < least)
            break;
        vector_copy(trial->model->box.n, round->point, bent->point);
        *bent = (Candidate){STEP_BENT,     bent->point, round->psi, round->change,
                            round->length, true,        0,          NAN};
        trial->chosen = trial->taken = trial->count;
    }
    trial->count += trial->chosen == trial->count;
    arena_clear(&arena);
}
