/* Points that are chosen with no knowledge of the formula. For one at which f is defined, plain
   numbers come first, since most formulas take them; then random ones. */
#include "solver/fit/search.h"

#include <math.h>

static const double plain[PLAIN_GUESSES] = {1,    0.5, -1,  2,    0.1, 10,  -0.5,
                                            0.01, 100, -10, 1e-4, 1e4, -100};
enum {
    MOST_POINTS = 2000,   /* a few milliseconds for a small problem */
    MOST_VALUES = 2000000 /* points times variables, so that a large problem tries fewer */
};

/* `size` stands for itself where the box allows, and else for a distance from its edge. */
static double within(Box box, int i, double size) {
    double lower = box.lower[i], upper = box.upper[i];
    if (size > lower && size < upper)
        return size;
    if (isfinite(lower) && isfinite(upper))
        return lower + (upper / 2 - lower / 2) * (1 + size / (1 + fabs(size)));
    return isfinite(lower) ? lower + fabs(size) * fmax(1, fabs(lower))
                           : upper - fabs(size) * fmax(1, fabs(upper));
}

/* The sizes of point k lie around a random power of 10, further from 1 for later points. In turn,
   none, half or all of the values are negative. In every other point the sizes rise or fall along
   the variables, as log(b − a) needs. */
void search_guess(Box box, const bool *held, int k, uint64_t *random, double *x) {
    const double most_decades = 6; /* of the middle from 1, and of the sizes within one point */
    double middle = 2 * most_decades * (random_uniform(random) - 0.5) * k / MOST_POINTS;
    double spread = most_decades * pow(random_uniform(random), 2), negative = k % 3 / 2.0;
    for (int i = 0; i < box.n; i++) {
        double fraction = k % 2 ? random_uniform(random) : (i + 1.0) / (box.n + 1);
        double size = pow(10, middle + spread * (fraction - 0.5) * (k % 4 ? 1 : -1));
        size *= random_uniform(random) < negative ? -1 : 1;
        if (!held[i])
            x[i] = within(box, i, k < PLAIN_GUESSES ? plain[k] : size);
    }
}

void guess_blindly(Box box, Set open, uint64_t *random, double *x) {
    const double decades = 4;    /* to either side of 1, with the nearer ones likelier */
    const double positive = 0.8; /* people write their formulas so that most parameters are */
    for (int i = 0; i < box.n; i++) {
        if (!(open & set_of(i)))
            continue;
        double first = random_uniform(random),
               size = pow(10, decades * (first - random_uniform(random)));
        bool anywhere = isfinite(box.upper[i] - box.lower[i]) && random_uniform(random) < 0.5;
        if (anywhere)
            x[i] = box.lower[i] + (box.upper[i] - box.lower[i]) * random_uniform(random);
        else
            x[i] = within(box, i, random_uniform(random) < positive ? size : -size);
    }
}

static bool is_defined(const Objective *objective, const double *x, double *g, Hessian *h,
                       Counts *counts) {
    counts->f++;
    if (!isfinite(objective->value(objective->context, x)))
        return false;
    counts->g++;
    counts->h++;
    objective->derivatives(objective->context, x, g, h, false);
    return vector_finite(objective->n, g) && hessian_finite(h);
}

bool search_defined(const Objective *objective, Box box, const bool *held, double *x,
                    Counts *counts, Interrupt interrupt) {
    Arena arena = {0};
    double *point = arena_doubles(&arena, box.n), *g = arena_doubles(&arena, box.n);
    Hessian h = hessian_like(&arena, &objective->pattern);
    uint64_t random = 1;
    int points = (int)fmin(MOST_POINTS, 2 * PLAIN_GUESSES + MOST_VALUES / (box.n + 1.0));
    bool found = false;
    vector_copy(box.n, x, point);
    for (int k = 0; k < points && !found && !interrupt_asked(interrupt); k++) {
        search_guess(box, held, k, &random, point);
        found = is_defined(objective, point, g, &h, counts);
    }
    if (found)
        vector_copy(box.n, point, x);
    arena_clear(&arena);
    return found;
}
