/* A point at which f is defined: first plain numbers, which most formulas take, then random ones.
 */
#include "solver/fit/search.h"

#include <math.h>

static const double plain[] = {1, 0.5, -1, 2, 0.1, 10, -0.5, 0.01, 100, -10, 1e-4, 1e4, -100};
enum { PLAIN = sizeof plain / sizeof *plain, MOST_POINTS = 2000, MOST_VALUES = 2000000 };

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

/* Point k has its own spread of decades and share of signs; every other one rises or falls along
   the variables, as log(b − a) needs. */
static void draw(Box box, const bool *held, int k, uint64_t *random, double *x) {
    double middle = 12 * (random_uniform(random) - 0.5) * k / MOST_POINTS;
    double spread = 6 * pow(random_uniform(random), 2), negative = k % 3 / 2.0;
    for (int i = 0; i < box.n; i++) {
        double share = k % 2 ? random_uniform(random) : (i + 1.0) / (box.n + 1);
        double size = pow(10, middle + spread * (share - 0.5) * (k % 4 ? 1 : -1));
        size *= random_uniform(random) < negative ? -1 : 1;
        if (!held[i])
            x[i] = within(box, i, k < PLAIN ? plain[k] : size);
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
    int points = (int)fmin(MOST_POINTS, 2 * PLAIN + MOST_VALUES / (box.n + 1.0));
    bool found = false;
    vector_copy(box.n, x, point);
    for (int k = 0; k < points && !found && !interrupt_asked(interrupt); k++) {
        draw(box, held, k, &random, point);
        found = is_defined(objective, point, g, &h, counts);
    }
    if (found)
        vector_copy(box.n, point, x);
    arena_clear(&arena);
    return found;
}
