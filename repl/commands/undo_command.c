/* undo and clear. */
#include "repl/commands/commands.h"

static bool same_entries(const GPtrArray *a, const GPtrArray *b) {
    bool same = a->len == b->len;
    for (guint k = 0; same && k < a->len; k++)
        same = a->pdata[k] == b->pdata[k];
    return same;
}

static bool same_problem(const Problem *a, const Problem *b) {
    return a->goal.formula == b->goal.formula && same_entries(a->items, b->items) &&
           same_entries(a->definitions.list, b->definitions.list);
}

/* As set would. But the Δ that a new radius has replaced in mid-run is not kept anywhere. */
static bool steer_back(Session *session, const Option *option, const Options *old) {
    g_autofree char *was = option_value(old, option);
    g_autofree char *is = option_value(&session->options, option);
    if (!option_steers_solver(option) || g_str_equal(was, is))
        return true;
    return (session->run->finished || !g_str_equal(option->name, "radius")) &&
           steer_run(session, option, old->solver);
}

static void restore_options(Session *session, const Options *old) {
    for (const Option *option = option_table; option->name && session->run; option++)
        if (!steer_back(session, option, old))
            end_run(session, "the run cannot go on with the earlier options, so it ends");
    fault_clear(&session->fault);
    session->options = *old;
}

bool command_undo(Session *session, Parser *parser) {
    if (!parser_expect_end(parser))
        return false;
    Snapshot *snapshot = history_pop(&session->history);
    if (!snapshot)
        return refuse(
            &session->fault, (Span){0},
            "there is nothing to undo; back walks a run, and undo takes back up to %d statements",
            MAX_UNDO);
    g_autofree char *statement = span_excerpt(snapshot->statement);
    if (same_problem(&snapshot->problem, &session->problem)) {
        restore_options(session, &snapshot->options);
        problem_clear(&snapshot->problem);
    } else {
        session_problem_changes(session);
        session_replace(session, snapshot->problem, snapshot->options);
    }
    say(session, "Undone: %s\n", statement);
    g_free(snapshot);
    return true;
}

/* Alone it is reset; with names, it forgets their bounds and starts, or else their definitions. */
bool command_clear(Session *session, Parser *parser) {
    Problem *problem = &session->problem;
    if (parser_at_end(parser) || parser_accept_word(parser, "all")) {
        bool ok = command_reset(session, parser);
        if (ok && !parser->source->name)
            say(session, "The problem and the options are cleared; undo brings them back.\n");
        return ok;
    }
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    while (!parser_at_end(parser)) {
        Token name = parser->token;
        if (!parser_expect(parser, TOKEN_NAME, "a name to forget"))
            return false;
        const Definition *definition = definitions_find(&problem->definitions, name.name);
        if (definition ? definition->kind == DEFINED_BY_DATA || definition == problem->data_rows
                       : !problem_has_items(problem, name.name))
            return refuse(parser->fault, name.span,
                          "'%s' has no let, var, bound or start to forget", name.name);
        g_ptr_array_add(names, (void *)name.name);
        parser_accept(parser, TOKEN_COMMA);
    }
    session_problem_changes(session);
    for (guint k = 0; k < names->len; k++) {
        const Definition *definition = definitions_find(&problem->definitions, names->pdata[k]);
        bool had_items = problem_drop_items(problem, names->pdata[k]);
        if (definition && !had_items)
            definitions_remove(&problem->definitions, names->pdata[k]);
    }
    check_whole(session);
    return true;
}
