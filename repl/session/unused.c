/* A table or a start that was typed, and that the problem ignores. */
#include "repl/session/session.h"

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

void note_unused_lets(Session *session) {
    const Problem *problem = &session->problem;
    g_autoptr(GHashTable) used = NULL;
    for (guint k = 0; k < problem->definitions.list->len; k++) {
        const Definition *let = problem->definitions.list->pdata[k];
        const char *meant = let->body && !is_function(let) ? statement_meant(let->name) : NULL;
        if (!meant && !(let->body && let->body->kind == NODE_LIST))
            continue;
        used = used ? used : problem_names_in_use(problem);
        if (!g_hash_table_contains(used, let->name))
            note_once(session, let->span, "nothing uses '%s'%s%s%s", let->name, meant ? "; " : "",
                      meant ? meant : "", meant ? let->name : "");
    }
}
