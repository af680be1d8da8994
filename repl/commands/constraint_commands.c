/* subject to, drop, solve with equations, and which items outlive an objective. */
#include "repl/commands/commands.h"

#include <limits.h>

static bool accept_label(Parser *parser, const char *word) {
    return parser_peek(parser).kind == TOKEN_COLON && parser_accept_word(parser, word) &&
           parser_accept(parser, TOKEN_COLON);
}

/* `subject to once: x^2 = 2` is how save writes the equations of a solve, so that load runs
   nothing. `attached:` marks the conditions that were typed in the objective's own statement. */
bool command_subject_to(Session *session, Parser *parser) {
    bool once = accept_label(parser, "once"), attached = !once && accept_label(parser, "attached");
    GPtrArray *items = parse_constraints(session, parser);
    for (guint k = 0; items && k < items->len; k++) {
        Item *item = items->pdata[k];
        item->holds = true;
        item->from_solve = once;
        item->with_goal = attached;
    }
    return add_items(session, items);
}

/* Adds the constraint's variables to the set, if it has one of them already. */
static bool join_if_linked(const Problem *problem, const Item *constraint, GHashTable *linked) {
    Fault ignored = {0};
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    item_names(problem, constraint, names, &ignored);
    fault_clear(&ignored);
    bool shares = false;
    for (guint k = 0; k < names->len; k++) {
        const char *name = ((Node *)names->pdata[k])->name;
        shares |=
            names_variable(&problem->definitions, name) && g_hash_table_contains(linked, name);
    }
    for (guint k = 0; shares && k < names->len; k++)
        g_hash_table_add(linked, (void *)((Node *)names->pdata[k])->name);
    return shares;
}

/* The constraints that no chain of shared variables links to the objective. */
static GHashTable *unlinked_constraints(const Problem *problem) {
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, problem->goal.formula);
    g_autoptr(GHashTable) linked = g_hash_table_new(NULL, NULL);
    GHashTable *unlinked = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < names->len; k++)
        g_hash_table_add(linked, (void *)((Node *)names->pdata[k])->name);
    for (guint k = 0; k < problem->items->len; k++)
        if (((Item *)problem->items->pdata[k])->from_solve ||
            item_is_constraint(problem, problem->items->pdata[k]))
            g_hash_table_add(unlinked, problem->items->pdata[k]);
    for (guint before = 0; before != g_hash_table_size(unlinked);) {
        before = g_hash_table_size(unlinked);
        for (guint k = 0; k < problem->items->len; k++) {
            const Item *item = problem->items->pdata[k];
            if (g_hash_table_contains(unlinked, item) && !item->from_solve &&
                join_if_linked(problem, item, linked))
                g_hash_table_remove(unlinked, item);
        }
    }
    return unlinked;
}

static void drop_unlinked(Session *session) {
    Problem *problem = &session->problem;
    g_autoptr(GHashTable) unlinked = unlinked_constraints(problem);
    for (guint k = 0; k < problem->items->len;) {
        const Item *item = problem->items->pdata[k];
        if (!g_hash_table_contains(unlinked, item)) {
            k++;
            continue;
        }
        g_autofree char *text = span_excerpt(item->span);
        if (!item->from_solve)
            remark(session, EVENT_NOTE, (Span){0},
                   "no variable links %s to the objective, so it is dropped", text);
        problem_remove_item(problem, k);
    }
}

/* Bounds and starts go with the variables that the old problem had and the new one has not. */
static void review_bounds(Session *session, bool had_goal) {
    Problem *problem = &session->problem;
    g_autoptr(GHashTable) told = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < problem->items->len;) {
        const Item *item = problem->items->pdata[k];
        const Node *target = item->target;
        bool unused = !item_is_constraint(problem, item) && target->name != all_variables &&
                      !problem_uses(problem, target->name);
        if (unused && g_hash_table_add(told, (void *)target->name))
            remark(session, had_goal ? EVENT_NOTE : EVENT_WARNING,
                   had_goal ? (Span){0} : target->span, "the objective does not use '%s'%s",
                   target->name, had_goal ? ", so its bounds and start are dropped" : "");
        if (unused && had_goal)
            problem_remove_item(problem, k);
        else
            k++;
    }
}

void review_items(Session *session, bool had_goal) {
    drop_unlinked(session);
    review_bounds(session, had_goal);
}

/* drop N, drop 1, 3 and drop all. */
bool command_drop(Session *session, Parser *parser) {
    Problem *problem = &session->problem;
    g_autoptr(GHashTable) dropped = g_hash_table_new(NULL, NULL);
    bool all = parser_accept_word(parser, "all");
    while (!all && (g_hash_table_size(dropped) == 0 || !parser_at_end(parser))) {
        int number = 0;
        if (parser_at_end(parser))
            return parser_unexpected(parser, "the number that show gives a constraint, or all");
        if (!parse_count(parser, "the number of a constraint", INT_MAX, &number))
            return false;
        if (!problem_constraint(problem, number))
            return refuse(parser->fault, parser->previous,
                          "there is no constraint %d; show numbers them, and clear NAME removes a "
                          "variable's bounds",
                          number);
        g_hash_table_add(dropped, (void *)problem_constraint(problem, number));
        parser_accept(parser, TOKEN_COMMA);
    }
    if (!parser_expect_end(parser))
        return false;
    session_problem_changes(session);
    for (guint k = problem->items->len; k-- > 0;) {
        const Item *item = problem->items->pdata[k];
        if (all ? item->holds || item_is_constraint(problem, item)
                : g_hash_table_contains(dropped, item))
            problem_remove_item(problem, k);
    }
    check_whole(session);
    return true;
}

static void replace_by_equations(Session *session, GPtrArray *items) {
    Problem *problem = &session->problem;
    bool had_goal = problem->goal.formula != NULL, had_typed = had_goal;
    session_set_run(session, NULL); /* with no note, as after any solve */
    session_problem_changes(session);
    for (guint k = problem->items->len; k-- > 0;) {
        const Item *item = problem->items->pdata[k];
        if (item->from_solve || item_is_constraint(problem, item)) {
            had_typed |= !item->from_solve;
            problem_remove_item(problem, k);
        }
    }
    if (had_typed)
        remark(session, EVENT_NOTE, (Span){0},
               "these equations replace the problem; undo brings it back");
    problem->goal = (Goal){0};
    for (guint k = 0; k < items->len; k++)
        ((Item *)items->pdata[k])->from_solve = ((Item *)items->pdata[k])->holds = true;
    add_items(session, items);
    review_bounds(session, had_goal);
}

/* solve x^2 = 2. The bounds and the starts of its variables stay. */
bool command_solve_equations(Session *session, Parser *parser) {
    bool one_word = parser->token.kind == TOKEN_NAME && parser_peek(parser).kind <= TOKEN_END;
    if (one_word && command_find(session->commands, parser->token.name))
        return refuse(parser->fault, parser->token.span,
                      "%s is a command of its own; type it alone", parser->token.name);
    if (parser_at_end(parser) || one_word)
        return command_solve(session, parser);
    Span start = parser->token.span;
    g_autoptr(GPtrArray) items = parse_relations(session, parser);
    if (!items)
        return false;
    bool any = false;
    for (guint k = 0; k < items->len; k++)
        any |= item_is_constraint(&session->problem, items->pdata[k]);
    if (!any)
        return refuse(parser->fault, span_join(start, parser->previous),
                      "this only bounds or fixes a variable; solve takes equations such as x^2 = "
                      "2, or nothing");
    Problem before = problem_copy(&session->problem);
    replace_by_equations(session, g_steal_pointer(&items));
    if (session_instance(session)) {
        problem_clear(&before);
        return command_solve(session, parser);
    }
    session_replace(session, before, session->options);
    return false;
}
