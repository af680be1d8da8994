/* A checked point, written out as a marker would, and as JSON. */
#include "repl/text/story.h"

#include <math.h>

enum { DIGITS = 6, MOST_ROWS = 12, MOST_ENTRIES = 6 };

typedef struct {
    Story story;
    const Optimality *at;
    int m; /* constraints; the rows after them are bounds */
} Marking;

/* "(1, 2.5)" in the user's sign, cut short; to be freed. */
static char *vector_words(int n, const double *v, double sign) {
    GString *text = g_string_new(n > 1 ? "(" : "");
    for (int i = 0; i < MIN(n, MOST_ENTRIES); i++)
        g_string_append_printf(text, "%s%s", i ? "," NO_BREAK : "",
                               number_rounded(sign * v[i] + 0.0, DIGITS).text);
    g_string_append_printf(text, "%s%s", n > MOST_ENTRIES ? ", ..." : "", n > 1 ? ")" : "");
    return g_string_free(text, FALSE);
}

/* A constraint as typed, or "x >= 0" for the bound that the variable is nearer to. To be freed. */
static char *row_name(const Marking *k, int j) {
    if (j < k->m)
        return g_strdup(instance_row_name(k->story.in, j));
    const OptimalityRow *row = &k->at->rows[j];
    bool lower = row->value - row->lower <= row->upper - row->value;
    g_autofree char *name = instance_name(k->story.in, j - k->m);
    return g_strdup_printf("%s %s %s", name, lower ? ">=" : "<=",
                           number_rounded(lower ? row->lower : row->upper, DIGITS).text);
}

static void tell_point(const Marking *k, const CheckedPoint *checked) {
    const Instance *in = k->story.in;
    g_autofree char *given = point_words(in, checked->given, 10),
                    *used = point_words(in, k->at->x, 10);
    g_autofree char *g = vector_words(in->n, k->at->g, in->sign);
    tell(&k->story, "Point", "%s.", given);
    double most = 0;
    for (int i = 0; i < in->n; i++)
        most = fmax(most, checked->uncertainty[i]);
    if (k->at->moved)
        tell(&k->story, "", "It is judged to its decimals, within %s: the working is at %s.",
             SHORT(most), used);
    else if (most > 0 && !k->at->kkt)
        tell(&k->story, "",
             "It is judged to its decimals: no point within %s of it was found to do better.",
             SHORT(most));
    if (has_objective(in))
        tell(&k->story, "", "f = %s and ∇f = %s.",
             number_rounded(in->sign * k->at->f + 0.0, 10).text,
             k->at->stationary && k->at->active == 0 ? "0" : g);
}

static void tell_rows(const Marking *k) {
    int told = 0;
    for (int j = 0; j < k->at->count; j++) {
        const OptimalityRow *row = &k->at->rows[j];
        bool matters = row->active || row->violated;
        if (!matters && (j >= k->m || k->m > MOST_ROWS))
            continue;
        g_autofree char *name = row_name(k, j),
                        *gradient = vector_words(k->at->n, row->gradient, 1);
        double limit = row->active == SIDE_LOWER ? row->lower : row->upper;
        const char *title = told++ ? "" : "Values";
        if (told > MOST_ROWS)
            continue;
        if (row->active)
            tell(&k->story, title, "%s has the value %s: active, with gradient %s.", name,
                 number_rounded(limit + 0.0, DIGITS).text, gradient);
        else
            tell(&k->story, title, "%s has the value %s: %s.", name,
                 number_rounded(row->value, 10).text, row->violated ? "violated" : "inactive");
    }
    if (told > MOST_ROWS)
        tell(&k->story, "", "... %d more; --json gives all.", told - MOST_ROWS);
    if (told == 0 && (k->m > 0 || box_has_bounds(k->story.in->box)))
        tell(&k->story, "Values", "No bound or constraint is active.");
}

static void tell_licq(const Marking *k) {
    int active = k->at->active;
    if (k->at->rank == active)
        tell(&k->story, "LICQ",
             active == 1 ? "It holds: the one active gradient is not 0."
                         : "It holds: the %d active gradients are linearly independent.",
             active);
    else
        tell(&k->story, "LICQ",
             active == 1 ? "It fails: the active gradient is 0."
                         : "It fails: the %d active gradients are linearly dependent.",
             active);
}

static void tell_multipliers(const Marking *k) {
    const Optimality *at = k->at;
    double sign = k->story.in->sign;
    if (!at->stationary) {
        g_autofree char *left = vector_words(at->n, at->residual, sign);
        tell(&k->story, "KKT",
             "∇f is no combination of the active gradients: the nearest leaves %s.", left);
        return;
    }
    tell(&k->story, "KKT", "∇f = Σ λ·gradient over the active ones, with %s:",
         at->rank == at->active ? "these multipliers" : "multipliers such as these");
    for (int j = 0, told = 0; j < at->count; j++) {
        const OptimalityRow *row = &at->rows[j];
        if (!row->active || (told++ >= MOST_ROWS && !row_has_wrong_sign(row)))
            continue;
        g_autofree char *name = row_name(k, j);
        g_autofree char *rule = g_strdup_printf(
            ", which must be %s 0%s", (row->active == SIDE_LOWER) == (sign > 0) ? "≥" : "≤",
            row_has_wrong_sign(row) ? ": the wrong sign" : "");
        tell(&k->story, "", "λ = %s for %s%s.",
             number_rounded(sign * row->multiplier + 0.0, DIGITS).text, name,
             row->lower < row->upper ? rule : "");
    }
}

/* In the user's sign, rising; to be freed. */
static double *curvatures_of(const Instance *in, const Optimality *at) {
    double *values = zeroed_array(at->dimension + 1, sizeof(double));
    for (int i = 0; i < at->dimension; i++)
        values[i] = in->sign * at->curvatures[in->sign > 0 ? i : at->dimension - 1 - i] + 0.0;
    return values;
}

static void tell_curvature(const Marking *k) {
    const Optimality *at = k->at;
    const Instance *in = k->story.in;
    int d = at->dimension;
    Phrase h = dense_phrase(at->n, at->hessian, in->sign),
           reduced = dense_phrase(d, at->reduced, in->sign);
    g_autofree double *curvatures = curvatures_of(in, at);
    g_autofree char *values = vector_words(d, curvatures, 1);
    const char *whose =
        k->m > 0 && at->active > 0 ? "The Hessian of the Lagrangian f − Σ λ·c" : "The Hessian";
    if (d == 0)
        tell(&k->story, "Hessian",
             "It is not needed: no direction is tangent to all that is active.");
    else if (d == at->n)
        tell(&k->story, "Hessian", "%s%s%s has the eigenvalue%s %s.", whose, *h.text ? " H = " : "",
             h.text, plural(d), values);
    else
        tell(&k->story, "Hessian", "%s is H%s%s.", whose, *h.text ? " = " : "", h.text);
    if (d > 0 && d < at->n) {
        g_autofree char *z = vector_words(at->n, at->basis, 1);
        g_autofree char *space =
            d == 1 ? g_strconcat("is the line along Z = ", z, NULL)
                   : g_strdup_printf("has %d dimensions, with an orthonormal basis Z", d);
        tell(&k->story, "",
             "The tangent space %s. The reduced Hessian ZᵀHZ%s%s has the eigenvalue%s %s.", space,
             *reduced.text ? " = " : "", reduced.text, plural(d), values);
    }
    if (at->weak > 0 && at->least <= at->greatest)
        tell(&k->story, "",
             "Where λ = 0, a direction may leave the constraint, but only to its feasible side. "
             "Over those directions the curvature goes from %s to %s.",
             SHORT(in->sign > 0 ? at->least : 0 - at->greatest),
             SHORT(in->sign > 0 ? at->greatest : 0 - at->least));
}

static void tell_failure(const Marking *k) {
    const Optimality *at = k->at;
    const char *sought = kind_name(k->story.in, KIND_MINIMUM);
    bool linear = true, reversed = at->stationary;
    for (int j = 0; j < at->count; j++) {
        const OptimalityRow *row = &at->rows[j];
        linear &= !row->active || j >= k->m || k->story.in->typed.callbacks.linear[j];
        reversed &= row->lower == row->upper || row->multiplier == 0 || row_has_wrong_sign(row);
    }
    if (at->active == 0)
        tell(&k->story, "Result",
             "∇f is not 0, so the point is not stationary, and is no local %s.", sought);
    else if (at->rank < at->active && !linear)
        tell(&k->story, "Result",
             "It is no KKT point. But without LICQ a %s need not be one, so it may still be a %s.",
             sought, sought);
    else
        tell(&k->story, "Result", "It is no KKT point, and so no local %s.%s", sought,
             reversed ? " The signs are those of a KKT point of the opposite problem." : "");
}

static void tell_kind(const Marking *k) {
    const Optimality *at = k->at;
    const Instance *in = k->story.in;
    const char *what = at->active > 0 ? "a KKT point" : "stationary";
    if (at->kind == KIND_SADDLE)
        tell(&k->story, "Result",
             "It is %s, but a saddle: f rises along some feasible paths and falls along others.",
             what);
    else if (at->kind != KIND_UNDECIDED)
        tell(&k->story, "Result",
             "It is %s, and by the second-order sufficient condition a strict local %s%s.", what,
             kind_name(in, at->kind),
             at->kind == KIND_MAXIMUM ? ": the opposite of what is sought" : "");
    else if (at->least < 0 && at->rank == at->active && at->greatest <= 0)
        tell(&k->story, "Result",
             "It is %s, but no local %s. With a curvature of 0, second derivatives cannot tell a "
             "%s from a saddle.",
             what, kind_name(in, KIND_MINIMUM), kind_name(in, KIND_MAXIMUM));
    else
        tell(&k->story, "Result",
             "It is %s, but its kind is undecided: the sufficient condition fails, and %s.", what,
             at->least < 0 ? "the necessary one cannot be applied here"
                           : "with a curvature of 0 second derivatives cannot tell");
}

GString *view_checked_point(const Style *style, const CheckedPoint *checked) {
    const Optimality *at = &checked->at;
    Marking k = {{.style = style, .out = g_string_new(NULL), .in = checked->instance},
                 at,
                 at->count - at->n};
    tell_point(&k, checked);
    tell_rows(&k);
    if (!at->feasible || !has_objective(checked->instance)) {
        tell(&k.story, "Result",
             at->feasible ? "The point solves it." : "The point is not feasible.");
        return k.story.out;
    }
    if (at->active > 0) {
        tell_licq(&k);
        tell_multipliers(&k);
    }
    if (at->kkt)
        tell_curvature(&k);
    (at->kkt ? tell_kind : tell_failure)(&k);
    return k.story.out;
}

static void write_rows(GString *out, const Instance *in, const Optimality *at) {
    int m = at->count - at->n;
    json_open(out, "constraints", '[');
    for (int j = 0; j < m; j++) {
        json_open(out, NULL, '{');
        json_string(out, "name", instance_row_name(in, j));
        json_number(out, "value", at->rows[j].value);
        json_bool(out, "active", at->rows[j].active);
        json_number(out, "multiplier", in->sign * at->rows[j].multiplier + 0.0);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_open(out, "active", '[');
    for (int i = 0; i < at->n; i++) {
        const OptimalityRow *row = &at->rows[m + i];
        if (!row->active)
            continue;
        g_autofree char *name = instance_name(in, i);
        json_open(out, NULL, '{');
        json_string(out, "name", name);
        json_string(out, "bound", row->active == SIDE_LOWER ? "lower" : "upper");
        json_number(out, "multiplier",
                    (row->active == SIDE_LOWER ? 1 : -1) * row->multiplier + 0.0);
        json_close(out, '}');
    }
    json_close(out, ']');
}

void json_checked_point(GString *out, const CheckedPoint *checked) {
    const Instance *in = checked->instance;
    const Optimality *at = &checked->at;
    g_autofree double *curvatures = curvatures_of(in, at);
    json_bool(out, "feasible", at->feasible);
    json_bool(out, "licq", at->rank == at->active);
    json_bool(out, "kkt", at->kkt);
    json_string(out, "kind",
                at->kkt ? kind_name(in, has_objective(in) ? at->kind : KIND_UNDECIDED) : NULL);
    json_point(out, "x", in, at->x);
    json_number(out, "f", in->sign * at->f + 0.0);
    write_rows(out, in, at);
    json_numbers(out, "curvatures", at->dimension, curvatures);
}
