#include "solver/library/noise.h"

#include <fenv.h>
#include <float.h>
#include <math.h>

/* The points along the line. Even spacing could fall in step with the rounding. */
static const double places[] = {0, 0.13, 0.32, 0.44, 0.67, 0.79, 1};
enum { POINTS = sizeof places / sizeof *places, BENDS = POINTS - 2 };
/* The median bend is about a quarter of the largest error. */
static const double bends_per_bound = 4;

Noise noise_new(Arena *arena, Spacing *spacing) {
    const Callbacks *cb = spacing->cb;
    return (Noise){.spacing = spacing,
                   .x = arena_doubles(arena, cb->n),
                   .error = arena_doubles(arena, (size_t)cb->n + cb->given.m + 1)};
}

/* How far a value typically lies from the straight line through its neighbours. A kink or a jump is
   not rounding: it bends only two of the five, so the median ignores it. */
static double median_bend(const double *values, size_t stride) {
    double bends[BENDS];
    for (int k = 0; k < BENDS; k++) {
        double left = values[k * stride], middle = values[(k + 1) * stride],
               right = values[(k + 2) * stride];
        double t = (places[k + 1] - places[k]) / (places[k + 2] - places[k]);
        double bend = fabs(middle - left - t * (right - left));
        int place = k; /* in order */
        for (bend = isfinite(bend) ? bend : 0; place > 0 && bends[place - 1] > bend; place--)
            bends[place] = bends[place - 1];
        bends[place] = bend;
    }
    return bends[BENDS / 2];
}

/* In the order of `error`. From f goes what the gradients explain of it, by the trapezoid rule. */
static void record(const Callbacks *cb, const Outputs *first, const Outputs *s, Weights weights,
                   double *values) {
    outputs_gradient(cb, s, NULL, weights, values);
    vector_copy(cb->given.m, s->c, values + cb->n);
    double explained = 0;
    for (int i = 0; i < cb->n; i++)
        explained += (first->g[i] + s->g[i]) / 2 * (s->x[i] - first->x[i]);
    values[cb->n + cb->given.m] = s->f - first->f - explained;
}

/* Does anything in the callbacks underflow? The caller's own flag is left raised if it was. */
static bool evaluate_for_underflow(Callbacks *cb, Outputs *outputs) {
    fexcept_t before;
    bool raised = fetestexcept(FE_UNDERFLOW);
    (void)fegetexceptflag(&before, FE_UNDERFLOW);
    (void)feclearexcept(FE_UNDERFLOW);
    outputs_evaluate(cb, outputs);
    bool underflow = fetestexcept(FE_UNDERFLOW);
    if (raised)
        (void)fesetexceptflag(&before, FE_UNDERFLOW);
    return underflow;
}

/* The line is precision^¾ of the variables' sizes long: thousands of units in their last place, and
   yet its curvature is far below one. */
static void measure(Noise *noise, const Outputs *at, Weights weights) {
    Spacing *s = noise->spacing;
    Callbacks *cb = s->cb;
    size_t count = (size_t)cb->n + cb->given.m + 1;
    double steps = pow(cb->given.precision, 0.25);
    Arena scratch = {0};
    double *values = arena_doubles(&scratch, POINTS * count);
    record(cb, at, at, weights, values);
    noise->underflow = false;
    for (int k = 1; k < POINTS; k++) {
        uint64_t seed = 1;
        for (int i = 0; i < cb->n; i++)
            s->moved.x[i] =
                at->x[i] + places[k] * steps * (0.5 + random_uniform(&seed)) * s->step[i];
        noise->underflow |= evaluate_for_underflow(cb, &s->moved);
        record(cb, at, &s->moved, weights, values + k * count);
    }
    for (size_t i = 0; i < count; i++)
        noise->error[i] = bends_per_bound * median_bend(values + i, count);
    vector_copy(cb->n, at->x, noise->x);
    noise->measured = true;
    arena_clear(&scratch);
}

/* Within a step of the last measurement the errors are the same, unless y can have changed. */
static bool is_known(const Noise *noise, const double *x) {
    const Spacing *s = noise->spacing;
    bool known = noise->measured && s->cb->given.m == 0;
    for (int i = 0; known && i < s->cb->n; i++)
        known = fabs(x[i] - noise->x[i]) <= s->length[i];
    return known;
}

/* To what is measured come the last digit of each value, and the effect of those of x. No error is
   said to be 0: far out, log(1 + eˣ) − x looks exactly constant, and is not. */
void noise_measure(Noise *noise, const Outputs *at, Weights weights, Rounding *rounding,
                   double *c_error) {
    const Callbacks *cb = noise->spacing->cb;
    const Sparse *jacobian = &cb->jacobian;
    int n = cb->n, m = cb->given.m;
    double unit = cb->given.precision / 2;
    if (!is_known(noise, at->x))
        measure(noise, at, weights);
    rounding->f = noise->error[n + m] + unit * fabs(at->f);
    for (int j = 0; j < n; j++) {
        rounding->g[j] = noise->error[j] + unit * fabs(at->g[j]) + DBL_MIN;
        rounding->f += unit * fabs(at->g[j] * at->x[j]);
    }
    for (int i = 0; i < m; i++) {
        c_error[i] = noise->error[n + i] + unit * fabs(at->c[i]);
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++) {
            c_error[i] += unit * fabs(at->c_jacobian[k] * at->x[jacobian->column[k]]);
            rounding->g[jacobian->column[k]] += unit * fabs(weights.y[i] * at->c_jacobian[k]);
        }
    }
    /* Some languages clear the flag. An f that has never changed may be all underflow. */
    rounding->underflow = noise->underflow || (m == 0 && !cb->f_has_varied);
}

bool noise_finds_plateau(Noise *noise, const double *x) {
    Spacing *s = noise->spacing;
    const Outputs *at = outputs_at(s->cb, x);
    spacing_choose(s, at, (Weights){1, NULL});
    if (!is_known(noise, x))
        measure(noise, at, (Weights){1, NULL});
    for (int i = 0; noise->underflow && i < s->cb->n; i++)
        if (at->g[i] == 0 && noise->error[i] == 0)
            return true;
    return false;
}
