/* A script that repeats a run. */
#include "repl/text/text.h"

/* A list for one array is broken into lines of so many values. */
enum { VALUES_A_LINE = 4 };

static void append_start(GString *out, const Variable *variable, const double *point) {
    g_string_append_printf(out, "start %s = %s", variable->name, variable->dimensions ? "[" : "");
    for (int k = 0; k < variable->size; k++) {
        if (k > 0)
            g_string_append(out, k % VALUES_A_LINE ? ", " : ",\n    ");
        g_string_append(out, number_exact(point[variable->offset + k]).text);
    }
    g_string_append(out, variable->dimensions ? "]\n" : "\n");
}

GString *view_script(const Problem *problem, const Options *options, const char *folder,
                     const Run *run) {
    GString *out = view_problem_to_load(problem, options, folder);
    if (!run || !run->minima)
        return out;
    const GPtrArray *variables = run->instance->layout->variables;
    g_autofree double *point = instance_point(run->instance, run->start);
    g_string_append(out, "# The start that led to the best answer:\n");
    for (guint k = 0; k < variables->len; k++)
        if (((const Variable *)variables->pdata[k])->size > 0)
            append_start(out, variables->pdata[k], point);
    return out;
}
