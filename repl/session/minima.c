#include "repl/session/minima.h"

#include <math.h>

/* Answers are one if x agrees to the first share, and in a valley if f does to the second number.
   The paper's test, which ends the other methods, leaves fewer digits than the default's. */
typedef struct {
    double x, f;
} Accuracy;

static const Accuracy of_tuned = {1e-7, 1e-24}, of_others = {1e-4, 1e-10};
/* A variable at 0 has this share of its starts as its size; and values tie at this share of f. */
static const double least_size = 1e-2, same_value = 1e-9;
/* Between two points, and not where a symmetry would put a third. */
static const double off_centre = 0.382;

static void minimum_clear(void *minimum) {
    g_free(((Minimum *)minimum)->x);
}

GArray *minima_new(void) {
    GArray *minima = g_array_new(FALSE, FALSE, sizeof(Minimum));
    g_array_set_clear_func(minima, minimum_clear);
    return minima;
}

/* Runs end far apart at a multiple root. Between two different roots, an equation fails by more
   than it does at either. */
static bool is_same_root(Likeness like, const double *a, const double *b) {
    const double near = 1e-2; /* of the starts' size, up to 1: a continuum's points stay apart */
    const Constrained *rows = &like.instance->typed.callbacks;
    int n = like.instance->n, m = rows->m;
    g_autofree double *x = zeroed_array(2 * n, sizeof(double)),
                      *values = zeroed_array(5 * m, sizeof(double));
    double *at_a = values, *at_b = at_a + m, *between = at_b + m, *error = between + m,
           *zeros = error + m;
    for (int i = 0; i < n; i++) {
        if (fabs(a[i] - b[i]) > near * fmin(1, like.spread[i]))
            return false;
        x[i] = a[i] + off_centre * (b[i] - a[i]);
    }
    rows->values(rows->context, a, at_a);
    rows->values(rows->context, b, at_b);
    rows->values(rows->context, x, between);
    rows->rounding(rows->context, x, zeros, &(Rounding){.g = x + n}, error);
    for (int j = 0; j < m; j++) {
        double limit = rows->lower[j], ends = fmax(fabs(at_a[j] - limit), fabs(at_b[j] - limit));
        if (limit == rows->upper[j] && !(fabs(between[j] - limit) <= ends + 2 * error[j]))
            return false;
    }
    return true;
}

/* Degenerate minima of one value are taken as one valley, if f is no higher between them. */
static bool is_same(Likeness like, const Minimum *known, const Result *r) {
    const Instance *in = like.instance;
    Accuracy accuracy = like.method == METHOD_TUNED ? of_tuned : of_others;
    bool close = true;
    for (int i = 0; i < in->n && close; i++)
        close = fabs(known->x[i] - r->x[i]) <=
                accuracy.x * (fabs(r->x[i]) + least_size * fmin(1, like.spread[i]));
    if (!close && in->problem->goal.absent)
        return is_same_root(like, known->x, r->x);
    if (close || !known->degenerate || r->second_order == ORDER_STRICT)
        return close;
    g_autofree double *between = g_new(double, in->n);
    for (int i = 0; i < in->n; i++)
        between[i] = known->x[i] + off_centre * (r->x[i] - known->x[i]);
    double f = in->objective.value(in->objective.context, between);
    double noise = same_value * fabs(r->f) + accuracy.f;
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
