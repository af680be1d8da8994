/* What was typed and has no effect: a table or a start that the problem ignores, or an option that
   the method does. */
#include "repl/session/session.h"

#include <math.h>
#include <string.h>

/* As other programs name a start or the bounds: x0, p0, lb. */
static const char *statement_meant(const char *name) {
    static const char *const starts[] = {"guess",  "init",  "initial", "start",
                                         "x_init", "xinit", NULL};
    size_t length = strlen(name);
    if (g_strv_contains(starts, name) ||
        (length > 1 && name[length - 1] == '0' && !g_ascii_isdigit(name[length - 2])))
        return "to begin there, say start ";
    if (g_str_equal(name, "lb") || g_str_equal(name, "lower"))
        return "for a bound, say x >= ";
    return g_str_equal(name, "ub") || g_str_equal(name, "upper") ? "for a bound, say x <= " : NULL;
}

static bool names_option(const char *name) {
    const Option *option = option_table;
    while (option->name && !g_str_equal(option->name, name))
        option++;
    return option->name != NULL;
}

void note_option_as_let(Session *session, const Definition *let) {
    if (!let->body || is_function(let) || !names_option(let->name))
        return;
    g_autoptr(GHashTable) used = problem_names_in_use(&session->problem);
    g_autofree char *value = span_excerpt(let->body->span);
    if (!g_hash_table_contains(used, let->name))
        note_once(session, let->span,
                  "this defines a name '%s', which nothing uses; for the option, say set %s %s",
                  let->name, let->name, value);
}

void note_unused_lets(Session *session) {
    const Problem *problem = &session->problem;
    g_autoptr(GHashTable) used = NULL;
    for (guint k = 0; k < problem->definitions.list->len; k++) {
        const Definition *let = problem->definitions.list->pdata[k];
        const char *meant = let->body && !is_function(let) ? statement_meant(let->name) : NULL;
        note_option_as_let(session, let);
        if (!meant && !(let->body && let->body->kind == NODE_LIST))
            continue;
        used = used ? used : problem_names_in_use(problem);
        if (!g_hash_table_contains(used, let->name))
            note_once(session, let->span, "nothing uses '%s'%s%s%s", let->name, meant ? "; " : "",
                      meant ? meant : "", meant ? let->name : "");
    }
}

void note_if_unused(Session *session, const Option *option, const Options *options) {
    Options defaults = options_default();
    g_autofree char *value = option_value(options, option),
                    *usual = option_value(&defaults, option);
    if (option_applies(option, &options->solver) || g_str_equal(value, usual))
        return;
    g_autofree char *words = option_unused_words(option, &options->solver);
    note_once(session, (Span){0}, "%s", words);
}

void note_unused_options(Session *session) {
    for (const Option *option = option_table; option->name; option++)
        note_if_unused(session, option, &session->options);
    if (instance_is_constrained(session->instance) &&
        !settings_take_constraints(&session->options.solver))
        note_once(session, (Span){0},
                  "only tuned and practical have steps for constraints, with the exact Hessian and "
                  "subproblem. Once a step meets a constraint, the run goes on with %s",
                  session->options.solver.method == METHOD_TUNED ? "those" : "practical");
    if (session->run->main.constrained && !isnan(session->options.solver.gradient_tolerance))
        note_once(session, (Span){0}, "gradtol is not used with constraints or kinks");
}
