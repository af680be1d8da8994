/* The verdict on a student's table of iterates, in words and as JSON. */
#include "repl/text/story.h"

#include <math.h>

static const char *const symbols[] = {"x", "Δ", "ρ", "α", "f"}, *const keys[] = {"x", "delta",
                                                                                 "rho", "alpha",
                                                                                 "f"};

static bool agrees(const MarkedFile *marked) {
    return marked->agreement.matched == marked->iterates->rows;
}

/* To be freed. */
static char *quantity_name(const MarkedFile *marked, const char *const *names) {
    const Agreement *a = &marked->agreement;
    return a->quantity == QUANTITY_X ? instance_name(marked->run->instance, a->variable)
                                     : g_strdup(names[a->quantity]);
}

static void append_column(GString *list, const char *meaning, const char *plain,
                          const DataColumn *column) {
    g_string_append_printf(list, "%s%s", list->len ? ", " : "", meaning);
    if (!g_str_equal(column->name, meaning) && !g_str_equal(column->name, plain))
        g_string_append_printf(list, " (column %s)", column->name);
}

static void tell_file(const Story *s, const MarkedFile *marked) {
    const Iterates *iterates = marked->iterates;
    g_autoptr(GString) list = g_string_new(NULL);
    for (int i = 0; i < MIN(iterates->n, SHOWN_VARIABLES); i++) {
        g_autofree char *name = instance_name(s->in, i);
        append_column(list, name, name, iterates->x[i]);
    }
    g_string_append(list, iterates->n > SHOWN_VARIABLES ? ", ..." : "");
    for (Quantity q = QUANTITY_RADIUS; q < QUANTITIES; q++)
        if (iterates->other[q])
            append_column(list, symbols[q], keys[q], iterates->other[q]);
    tell(s, "File",
         "%s has %d row%s of %s. They are compared with the method %s, to the digits printed.",
         marked->path, iterates->rows, plural(iterates->rows), list->str,
         method_names[s->settings.method]);
}

static void tell_agreement(const Story *s, const MarkedFile *marked) {
    const Agreement *a = &marked->agreement;
    bool rejects = false;
    for (int k = 1; k <= a->iterations; k++)
        rejects |= !run_row(marked->run, k)->accepted;
    const char *rejected =
        a->layout.repeats ? "; a rejected step repeats its point" : "; rejected steps have no row";
    tell(s, "Result", "Every row agrees. They cover %d iteration%s%s%s.", a->iterations,
         plural(a->iterations), a->layout.skips_start ? ", without the start" : "",
         rejects ? rejected : "");
    double norm = a->iterations < run_position(marked->run)
                      ? run_row(marked->run, a->iterations + 1)->gradient_norm
                      : run_result(marked->run).gradient_norm;
    tell(s, "", "At the last, %s = %s.", gradient_symbol(s->in, s->settings.method), SHORT(norm));
}

static void tell_values(const Story *s, const MarkedFile *marked) {
    const Agreement *a = &marked->agreement;
    const DataColumn *column = a->quantity == QUANTITY_X ? marked->iterates->x[a->variable]
                                                         : marked->iterates->other[a->quantity];
    int digits = CLAMP(column->printed[a->matched].digits + 1, 6, 17);
    g_autofree char *name = quantity_name(marked, symbols);
    g_autoptr(GString) where = g_string_new("at the start");
    if (a->past_the_end)
        g_string_printf(where, "where it stops, after iteration %d", a->last);
    else if (a->last > 0)
        g_string_printf(where, "%s iteration %d",
                        a->quantity == QUANTITY_RATIO || a->quantity == QUANTITY_ALPHA ? "in"
                                                                                       : "after",
                        a->last);
    tell(s, "Result", "Row %d is the first that differs: it has %s = %s, and the method has %s %s.",
         a->matched + 1, name, isnan(a->theirs) ? "nothing" : number_exact(a->theirs).text,
         number_rounded(a->ours, digits).text, where->str);
    if (a->last == 0 && a->quantity == QUANTITY_X)
        tell(s, "", "If the file has the right start, give it to this session with start.");
}

static void tell_explanations(const Story *s, const MarkedFile *marked) {
    const GArray *list = marked->explanations.list;
    if (list->len == 0) {
        if (marked->agreement.last > 0 && !marked->agreement.past_the_end)
            tell(s, "Cause",
                 "None of the usual mistakes reproduces that row and the next, so none is named.");
        return;
    }
    int matched = g_array_index(list, Explanation, list->len - 1).matched;
    g_autofree char *rows = matched == marked->iterates->rows
                                ? g_strdup("Every row")
                                : g_strdup_printf("Every row up to %d", matched);
    if (list->len == 1) {
        tell(s, "Cause", "%s is reproduced if %s.", rows,
             g_array_index(list, Explanation, 0).words);
        return;
    }
    tell(s, "Cause", "%s is reproduced by %s:", rows,
         marked->explanations.together ? "these two together"
                                       : "each of these, so the file cannot tell them apart");
    for (guint k = 0; k < list->len; k++)
        tell(s, "", "- %s", g_array_index(list, Explanation, k).words);
}

static void append_working(const Story *s, Run *run, int k) {
    const Trial *trial = run_whole_trial(run, k);
    if (!trial) /* after Ctrl-C */
        return;
    g_autoptr(GString) working = view_explanation(s->style, run, trial);
    g_string_append_printf(s->out, "\n%s", working->str);
    if (trial->solution.hard)
        tell(s, "", "In the hard case, the opposite sign of the eigenvector is as good.");
}

GString *view_marked_file(const Style *style, const MarkedFile *marked) {
    const Agreement *a = &marked->agreement;
    Story s = {.style = style,
               .out = g_string_new(NULL),
               .in = marked->run->instance,
               .settings = marked->run->first};
    tell_file(&s, marked);
    if (agrees(marked)) {
        tell_agreement(&s, marked);
        return s.out;
    }
    tell_values(&s, marked);
    tell_explanations(&s, marked);
    if (a->first > 0 && a->first < a->last)
        append_working(&s, marked->run, a->first);
    if (a->last > 0 && !a->past_the_end)
        append_working(&s, marked->run, a->last);
    return s.out;
}

void json_marked_file(GString *out, const MarkedFile *marked) {
    const Agreement *a = &marked->agreement;
    json_string(out, "file", marked->path);
    json_integer(out, "rows", marked->iterates->rows);
    json_bool(out, "agrees", agrees(marked));
    if (agrees(marked)) {
        json_null(out, "first_difference");
        return;
    }
    g_autofree char *name = quantity_name(marked, keys);
    json_integer(out, "first_difference", a->matched + 1);
    json_integer(out, "iteration", a->last);
    json_string(out, "quantity", name);
    json_number(out, "given", a->theirs);
    json_number(out, "expected", a->ours);
    json_open(out, "causes", '[');
    for (guint k = 0; k < marked->explanations.list->len; k++)
        json_string(out, NULL, g_array_index(marked->explanations.list, Explanation, k).words);
    json_close(out, ']');
}
