/* What roots has found, in words and as JSON. */
#include "repl/text/text.h"

#include <math.h>

enum { MOST_LISTED = 40, KIND_WIDTH = 9, F_WIDTH = 16, DIGITS = 10 };

const char *kind_name(const Instance *in, PointKind kind) {
    static const char *const names[] = {"undecided", "minimum", "maximum", "saddle"};
    if (in->sign < 0 && (kind == KIND_MINIMUM || kind == KIND_MAXIMUM))
        return names[kind == KIND_MINIMUM ? KIND_MAXIMUM : KIND_MINIMUM];
    return names[kind];
}

static double value_at(const Instance *in, const double *x) {
    return in->sign * in->objective.value(in->objective.context, x) + 0.0; /* not −0 */
}

static const char *noun(const Instance *in) {
    return has_objective(in) ? "stationary point" : "solution";
}

static void append_root(const Style *style, GString *out, const Instance *in, const Root *root) {
    enum { MOST_SHOWN = 8 };
    g_autoptr(GString) point = g_string_new(NULL);
    for (int i = 0; i < MIN(in->n, MOST_SHOWN); i++) {
        g_autofree char *name = instance_name(in, i);
        g_string_append_printf(point, "%s%s" NO_BREAK "=" NO_BREAK "%s", i ? ", " : "", name,
                               number_rounded(root->x[i], DIGITS).text);
    }
    g_string_append(out, "  ");
    if (has_objective(in))
        g_string_append_printf(out, "%-*s f = %-*s ", KIND_WIDTH, kind_name(in, root->kind),
                               F_WIDTH, number_rounded(value_at(in, root->x), DIGITS).text);
    append_paragraph(style, out, "%s%s%s", point->str, in->n > MOST_SHOWN ? ", ..." : "",
                     root->multiple ? " (singular)" : "");
}

/* "x from 1 to 2, y = 0", cut short; to be freed. */
static char *box_words(const Instance *in, const Interval *box) {
    enum { SHOWN_DIGITS = 6 };
    GString *text = g_string_new(NULL);
    for (int i = 0; i < MIN(in->n, SHOWN_VARIABLES); i++) {
        g_autofree char *name = instance_name(in, i);
        Digits low = number_rounded(box[i].lo, SHOWN_DIGITS),
               high = number_rounded(box[i].hi, SHOWN_DIGITS);
        g_string_append_printf(text, "%s%s", i ? ", " : "", name);
        if (g_str_equal(low.text, high.text))
            g_string_append_printf(text, " = %s", low.text);
        else
            g_string_append_printf(text, " from %s to %s", low.text, high.text);
    }
    return g_string_free(g_string_append(text, in->n > SHOWN_VARIABLES ? ", ..." : ""), FALSE);
}

/* To be freed. */
static char *obstacle_words(const FoundRoots *found) {
    const Instance *in = found->instance;
    const Roots *roots = &found->roots;
    g_autofree char *place = roots->obstacle_box ? box_words(in, roots->obstacle_box) : NULL;
    g_autofree char *point = roots->continuum ? point_words(in, roots->continuum, 6) : NULL;
    switch (roots->obstacle) {
    case ROOTS_CONTINUUM:
        return g_strdup_printf("%ss seem to form a continuum, such as a curve, which no list can "
                               "hold. One of its points is %s",
                               noun(in), point);
    case ROOTS_TOO_MANY:
        return g_strdup_printf("the search stops at %d. Narrow the bounds", MOST_ROOTS);
    case ROOTS_MEMORY:
        return g_strdup("the boxes that wait have filled the memory. Narrow the bounds");
    case ROOTS_OPEN_SIDE:
        return g_strdup("some could not be ruled out far away. Give every variable bounds");
    case ROOTS_IRREGULAR:
        return g_strdup_printf("one could not be ruled out at %s, where the formula has a pole, a "
                               "jump, a kink or the end of its domain",
                               place);
    case ROOTS_ROUNDING:
        return g_strdup_printf("rounding or underflow hides whether there are any for %s", place);
    default:
        if (found->interrupted)
            return g_strdup("the search was interrupted");
        return g_strdup_printf("the time of %g s ran out. Give every variable narrow bounds, or "
                               "more time, as in roots %g",
                               found->seconds, ceil(6 * found->seconds));
    }
}

/* How far from the singular ones listed another may lie. */
static double blur_of(const FoundRoots *found) {
    double blur = DBL_MIN;
    for (const Root *root = found->roots.list; root < found->roots.list + found->roots.count;
         root++)
        for (int i = 0; root->multiple && i < found->instance->n; i++)
            blur = fmax(blur, interval_width(root->box[i]));
    return fmax(blur, DBL_EPSILON);
}

static void append_conclusion(const Style *style, GString *out, const FoundRoots *found) {
    const Instance *in = found->instance;
    const char *where = box_has_bounds(in->box) ? " in the box" : "";
    if (found->roots.proved) {
        append_paragraph(style, out, "Proved: there is no %s%s%s.",
                         found->roots.count ? "other " : "", noun(in), where);
    } else if (found->roots.obstacle) {
        g_autofree char *why = obstacle_words(found);
        append_paragraph(style, out, "Not proved complete: %s.", why);
    } else {
        append_paragraph(
            style, out,
            "There is no other%s, except perhaps within %s of a singular one. There, as at a "
            "multiple root, rounding hides whether there is one, several or none; so the list is "
            "not proved complete.",
            where, number_rounded(blur_of(found), 1).text);
    }
    if (has_objective(in) && (*where || instance_is_constrained(in)))
        append_paragraph(style, out,
                         "An optimum on a bound or a constraint need not be stationary.");
}

GString *view_roots(const Style *style, const FoundRoots *found) {
    const Roots *roots = &found->roots;
    GString *out = g_string_new(NULL);
    if (roots->count > 0)
        g_string_printf(out, "%d %s%s:\n", roots->count, noun(found->instance),
                        plural(roots->count));
    else if (!roots->proved && !roots->continuum)
        g_string_printf(out, "No %s was found.\n", noun(found->instance));
    for (int k = 0; k < MIN(roots->count, MOST_LISTED); k++)
        append_root(style, out, found->instance, &roots->list[k]);
    if (roots->count > MOST_LISTED)
        g_string_append_printf(out, "  ... %d more; --json gives all\n",
                               roots->count - MOST_LISTED);
    append_conclusion(style, out, found);
    return out;
}

void json_roots(GString *out, const FoundRoots *found) {
    const Instance *in = found->instance;
    const Roots *roots = &found->roots;
    json_open(out, "roots", '[');
    for (const Root *root = roots->list; root < roots->list + roots->count; root++) {
        json_open(out, NULL, '{');
        json_point(out, "x", in, root->x);
        if (has_objective(in)) {
            json_number(out, "f", value_at(in, root->x));
            json_string(out, "kind", kind_name(in, root->kind));
        }
        json_bool(out, "singular", root->multiple);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_bool(out, "proved", roots->proved);
    if (roots->continuum)
        json_point(out, "continuum", in, roots->continuum);
    json_integer(out, "boxes", roots->boxes);
}
