#include "repl/session/minima.h"

#include <math.h>

static void minimum_clear(void *minimum) {
    g_free(((Minimum *)minimum)->x);
}

GArray *minima_new(void) {
    GArray *minima = g_array_new(FALSE, FALSE, sizeof(Minimum));
    g_array_set_clear_func(minima, minimum_clear);
    return minima;
}

/* Degenerate minima of one value are taken as one valley, if f is no higher between them. */
static bool is_same(Likeness like, const Minimum *known, const Result *r) {
    const Instance *in = like.instance;
    double tolerance = like.method == METHOD_TUNED ? 1e-7 : 1e-4;
    bool close = true;
    for (int i = 0; i < in->n && close; i++)
        close = fabs(known->x[i] - r->x[i]) <=
                tolerance * (fabs(r->x[i]) + 1e-2 * fmin(1, like.spread[i]));
    if (close || in->problem->goal.absent || !known->degenerate || r->second_order == ORDER_STRICT)
        return close;
    g_autofree double *between = g_new(double, in->n);
    for (int i = 0; i < in->n; i++)
        between[i] = known->x[i] + 0.382 * (r->x[i] - known->x[i]); /* not a point of symmetry */
    double f = in->objective.value(in->objective.context, between);
    double noise = 1e-9 * fabs(r->f) + (like.method == METHOD_TUNED ? 1e-24 : 1e-10);
    return fabs(known->f - r->f) <= noise && f <= r->f + noise;
}

int minima_add(GArray *minima, Likeness like, const Result *r, int start) {
    guint place = 0;
    for (guint k = 0; k < minima->len; k++) {
        Minimum *known = &g_array_index(minima, Minimum, k);
        if (is_same(like, known, r)) {
            known->count++;
            return known->start;
        }
        place += known->f <= r->f;
    }
    Minimum found = {r->f, g_memdup2(r->x, (gsize)like.instance->n * sizeof *r->x),
                     r->second_order != ORDER_STRICT, 1, start};
    g_array_insert_val(minima, place, found);
    return start;
}
