/* Bending a Newton step, at no cost in evaluations. The last step, d, has the gradient and the
   Hessian at both its ends, so a cubic through them tells how the gradient departs from the
   model's along d. For a step s = t d + u, that departure is about

       t (H − H₋) u + t²/2 g″ + t³/6 g‴.

   It is added to g, and the step is solved for again. The result follows a curved valley, and
   goes further where f flattens out. This is a small case of Schnabel and Chow's tensor method. */
#include "solver/methods/tuned/tuned.h"

#include <math.h>

enum { ROUNDS = 3 };

typedef struct {
    double *d, *second, *third; /* g″ and g‴ along d */
    double *weighted;           /* d, divided by the squares of the variables' sizes */
    double *u, *now, *before, *g;
} Cubic;

static Cubic cubic_through_last_step(const Tuned *s, Arena *arena) {
    Cubic c;
    double **vectors[] = {&c.d, &c.second, &c.third, &c.weighted, &c.u, &c.now, &c.before, &c.g};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(arena, s->n);
    vector_step(s->n, s->it->current->x, -1, s->previous.x, c.d);
    hessian_multiply(s->it->current->h, NULL, c.d, c.now);
    hessian_multiply(s->previous.h, NULL, c.d, c.before);
    for (int i = 0; i < s->n; i++) {
        double fall = s->previous.g[i] - s->it->current->g[i];
        c.second[i] = 6 * fall + 2 * c.before[i] + 4 * c.now[i];
        c.third[i] = 12 * fall + 6 * (c.before[i] + c.now[i]);
        c.weighted[i] = c.d[i] / s->it->scales->cap[i] / s->it->scales->unit[i];
    }
    return c;
}

/* Fills c->g for the step to `point`. False if that goes further along d than the cubic is good
 * for. */
static bool bent_gradient(const Tuned *s, const Cubic *c, const double *point) {
    vector_step(s->n, point, -1, s->it->current->x, c->u);
    double t = vector_dot(s->n, c->u, c->weighted) / vector_dot(s->n, c->d, c->weighted);
    vector_step(s->n, c->u, -t, c->d, c->u);
    hessian_multiply(s->it->current->h, NULL, c->u, c->now);
    hessian_multiply(s->previous.h, NULL, c->u, c->before);
    for (int i = 0; i < s->n; i++)
        c->g[i] = s->it->current->g[i] +
                  t * (c->now[i] - c->before[i] + t * (c->second[i] / 2 + t * c->third[i] / 6));
    return fabs(t) < 1 && vector_finite(s->n, c->g);
}

void tuned_bend(Tuned *s, Trial *trial) {
    Proposal *proposal = &s->proposal;
    /* A tiny step has nothing to gain, and rounding would swamp the cubic. */
    if (!proposal->newton || s->memory.progress < 1e-6 || s->memory.rejections > 0 ||
        subproblem_is_iterative(s->it->subproblem) || settings_approximate(s->it->settings) ||
        s->previous.kind != HESSIAN_EXACT || s->it->current->kind != HESSIAN_EXACT)
        return;
    Arena arena = {0};
    Cubic cubic = cubic_through_last_step(s, &arena);
    Candidate *bent = &trial->candidates[trial->count], *round = &proposal->scratch;
    double least = 0.3 * trial->candidates[trial->chosen].length; /* or the cubic has overreached */
    for (int k = 0; k < ROUNDS && bent_gradient(s, &cubic, trial->candidates[trial->chosen].point);
         k++) {
        if (isnan(solve_for_rest(s, proposal, cubic.g, proposal->held, trial->radius)) ||
            !tuned_passes(s, proposal, round) || round->length < least)
            break;
        vector_copy(s->n, round->point, bent->point);
        *bent = (Candidate){STEP_BENT,     bent->point, round->psi, round->change,
                            round->length, true,        0,          NAN};
        trial->chosen = trial->taken = trial->count;
    }
    trial->count += trial->chosen == trial->count;
    arena_clear(&arena);
}
