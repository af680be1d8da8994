#include "solver/library/spacing.h"

#include <math.h>

/* A variable that starts below this may have small units, or may just happen to be near 0. */
static const double small_start = 0.01;
/* Differences over two steps in this ratio must agree to this fraction to be more than rounding.
   The ratio is no power of 2, which would repeat the rounding errors. */
static const double second_step = 3.7, agreement = 1e-4;
/* f may be singular at a bound, as x log x is. So a step is at most this fraction of the way there.
 */
static const double fraction_of_gap = 1e-3;

Spacing spacing_new(Arena *arena, Callbacks *cb) {
    return (Spacing){.cb = cb,
                     .least_size = arena_doubles(arena, cb->n),
                     .first_size = arena_doubles(arena, cb->n),
                     .shown_size = arena_doubles(arena, cb->n),
                     .size = arena_doubles(arena, cb->n),
                     .step = arena_doubles(arena, cb->n),
                     .length = arena_doubles(arena, cb->n),
                     .moved = outputs_new(arena, cb)};
}

static void set_steps(Spacing *s, const double *x) {
    Box box = s->cb->box;
    double usual = sqrt(s->cb->given.precision), shortest = usual * sqrt(usual);
    for (int i = 0; i < box.n; i++) {
        double below = x[i] - box.lower[i], above = box.upper[i] - x[i], gap = fmin(below, above);
        double size = s->size[i] = fmax(fabs(x[i]), fmax(s->least_size[i], s->shown_size[i])),
               step = usual * size;
        if (gap > 0)
            step = fmin(step, fmax(fraction_of_gap * gap, shortest * size));
        step = fmin(step, fmax(below, above) / (2 * second_step)); /* in a very narrow box */
        double to = below <= above ? x[i] + step : x[i] - step;
        if (to == x[i])
            to = nextafter(to, below <= above ? box.upper[i] : box.lower[i]);
        s->step[i] = to - x[i];
        s->length[i] = fabs(s->step[i]);
    }
}

/* The change in the gradient when the chosen variables move by about so many steps. */
static double *change_over(Spacing *s, Arena *arena, const Outputs *at, Weights weights,
                           const bool *chosen, double steps) {
    Callbacks *cb = s->cb;
    double *before = arena_doubles(arena, cb->n), *change = arena_doubles(arena, cb->n);
    uint64_t seed = 1; /* uneven moves, whose effects do not cancel */
    for (int i = 0; i < cb->n; i++) {
        double to = at->x[i] + (chosen[i] ? steps * (0.5 + random_uniform(&seed)) * s->step[i] : 0);
        s->moved.x[i] = fmin(fmax(to, cb->box.lower[i]), cb->box.upper[i]);
    }
    outputs_evaluate(cb, &s->moved);
    outputs_gradient(cb, at, NULL, weights, before);
    outputs_gradient(cb, &s->moved, NULL, weights, change);
    vector_step(cb->n, change, -1, before, change);
    return change;
}

/* A size is at least 1, or the width of the box. But a variable that starts small has small units
   if steps in proportion to its start change the gradient by more than rounding. */
static void calibrate(Spacing *s, const Outputs *at, Weights weights) {
    Box box = s->cb->box;
    Arena scratch = {0};
    bool any = false, *small = arena_alloc(&scratch, box.n, sizeof *small);
    double *usual = arena_doubles(&scratch, box.n);
    for (int i = 0; i < box.n; i++) {
        s->first_size[i] = fabs(at->x[i]);
        usual[i] = fmin(1, box.upper[i] - box.lower[i]);
        any |= small[i] = isnormal(at->x[i]) && fabs(at->x[i]) < small_start * usual[i];
        s->least_size[i] = small[i] ? fabs(at->x[i]) : usual[i];
    }
    if (any) {
        set_steps(s, at->x);
        const double *near = change_over(s, &scratch, at, weights, small, 1),
                     *far = change_over(s, &scratch, at, weights, small, second_step);
        for (int i = 0; i < box.n; i++)
            if (!(fabs(far[i] - second_step * near[i]) < agreement * fabs(far[i])))
                s->least_size[i] = usual[i];
    }
    s->calibrated = true;
    arena_clear(&scratch);
}

void spacing_choose(Spacing *s, const Outputs *at, Weights weights) {
    if (!s->calibrated)
        calibrate(s, at, weights);
    set_steps(s, at->x);
}

/* Rounding x itself would put an error of precision·|x|·|H| in g. A larger one shows the size of
   the terms that x is added to. */
void spacing_learn(Spacing *s, const double *gradient_error, const double *diagonal) {
    for (int i = 0; i < s->cb->n; i++) {
        double shown = gradient_error[i] / (s->cb->given.precision * fabs(diagonal[i]));
        s->shown_size[i] = isfinite(shown) ? fmin(shown, s->first_size[i]) : 0;
    }
}
