/* The problem as statements. Formulas are the text that was typed, so numbers stay exact. */
#include "repl/text/text.h"

#include <string.h>

static void append_node(GString *out, const char *before, const Node *node) {
    if (!node)
        return;
    g_string_append(out, before);
    g_string_append_len(out, node->span.source->text + node->span.start,
                        node->span.end - node->span.start);
}

static void append_data(GString *out, const Problem *problem, const char *folder) {
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    g_autofree char *prefix = g_strconcat(absolute, "/", NULL);
    const GPtrArray *sources = problem->data->sources;
    for (guint k = 0; k < sources->len; k++) {
        const char *path = sources->pdata[k];
        path += g_str_has_prefix(path, prefix) ? strlen(prefix) : 0;
        char quote = strchr(path, '"') ? '\'' : '"';
        g_string_append_printf(out, "%s%c%s%c", k ? ", " : "data ", quote, path, quote);
    }
    g_autofree char *clauses =
        problem->data_clauses.source ? span_text(problem->data_clauses) : NULL;
    g_string_append_printf(out, "%s%s\n", clauses ? " " : "", clauses ? clauses : "");
}

static void append_definition(GString *out, const Definition *definition) {
    append_node(out, definition->kind == DEFINED_BY_LET ? "let " : "var ", definition->head);
    append_node(out, " = ", definition->body);
    g_string_append_c(out, '\n');
}

static void append_goal(GString *out, const Goal *goal) {
    if (!goal->formula || goal->absent)
        return;
    if (goal->fit)
        fit_append_text(g_string_append(out, "fit "), goal->fit);
    else
        append_node(out, goal->maximize ? "maximize " : "minimize ", goal->formula);
    g_string_append_c(out, '\n');
}

/* `number` is that of a constraint, and else 0. */
static void append_item(GString *out, const Item *item, int number, bool to_load) {
    if (number > 0 || item->holds) {
        g_autofree char *text = constraint_text(item, false);
        g_string_append_printf(out, "subject to %s%s%s", item->from_solve ? "once: " : "",
                               item->with_goal && to_load ? "attached: " : "", text);
    } else if (item->target->name == all_variables) {
        append_node(out, "start ", item->start);
    } else if (item->start || item->lower == item->upper) {
        append_node(out, item->start ? "start " : "bound ", item->target);
        append_node(out, " = ", item->start ? item->start : item->lower);
    } else if (item->lower && item->upper) {
        append_node(out, "bound ", item->lower);
        append_node(out, " <= ", item->target);
        append_node(out, " <= ", item->upper);
    } else {
        append_node(out, "bound ", item->target);
        append_node(out, " >= ", item->lower);
        append_node(out, " <= ", item->upper);
    }
    append_node(out, " for ", item->loops);
    if (number > 0)
        g_string_append_printf(out, "   # %d", number);
    g_string_append_c(out, '\n');
}

/* Those that differ from the defaults. Each `set` must keep mu < eta and gamma0 < gamma1, so one
   that cannot come yet waits for a second pass. */
static void append_options(GString *out, const Options *options) {
    Options so_far = options_default();
    so_far.table = options->table; /* -q belongs to one invocation, not to the problem */
    for (int pass = 0; pass < 2; pass++)
        for (const Option *option = option_table; option->name; option++) {
            g_autofree char *value = option_value(options, option);
            g_autofree char *current = option_value(&so_far, option);
            Fault too_early = {0};
            if (strcmp(value, current) != 0 &&
                option_set(&so_far, option, value, (Span){0}, &too_early))
                g_string_append_printf(out, "set %s %s\n", option->name, value);
            fault_clear(&too_early);
        }
}

static GString *list_problem(const Problem *problem, const Options *options, const char *folder,
                             bool to_load) {
    GString *out = g_string_new(NULL);
    if (problem->data)
        append_data(out, problem, folder);
    for (guint k = 0; k < problem->definitions.list->len; k++) {
        const Definition *definition = problem->definitions.list->pdata[k];
        definition = definition->typed ? definition->typed : definition;
        if (definition->kind != DEFINED_BY_DATA && definition != problem->data_rows)
            append_definition(out, definition);
    }
    append_goal(out, &problem->goal);
    int constraints = 0;
    for (guint k = 0; k < problem->items->len; k++) {
        const Item *item = problem->items->pdata[k];
        append_item(out, item, item_is_constraint(problem, item) ? ++constraints : 0, to_load);
    }
    append_options(out, options);
    return out;
}

GString *view_problem(const Problem *problem, const Options *options, const char *folder) {
    return list_problem(problem, options, folder, false);
}

GString *view_problem_to_load(const Problem *problem, const Options *options, const char *folder) {
    return list_problem(problem, options, folder, true);
}
