/* minimize, maximize and fit. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

/* Bounds and starts go with the variables that the old objective had and the new one has not. */
static void review_items(Session *session, bool had_goal) {
    g_autoptr(GHashTable) told = g_hash_table_new(NULL, NULL);
    GPtrArray *items = session->problem.items;
    for (guint k = 0; k < items->len;) {
        const Node *target = ((Item *)items->pdata[k])->target;
        bool unused = !problem_uses(&session->problem, target->name);
        if (unused && g_hash_table_add(told, (void *)target->name))
            remark(session, had_goal ? "note" : "warning", had_goal ? (Span){0} : target->span,
                   "the objective does not use '%s'%s", target->name,
                   had_goal ? ", so its bounds and start are dropped" : "");
        if (unused && had_goal)
            g_ptr_array_remove_index(items, k);
        else
            k++;
    }
}

static bool set_goal(Session *session, Source *source, Goal goal) {
    g_autoptr(GPtrArray) names =
        names_used(&session->problem.definitions, goal.formula, &session->fault);
    if (!names || !check_typed(session, goal.formula, NULL, goal.left != NULL) ||
        (goal.left &&
         !check_lets_for_doubt(&session->problem.definitions, names, &session->fault)) ||
        !check_alone(session, goal, NULL, goal.span))
        return false;
    session_problem_changes(session);
    bool had_goal = session->problem.goal.formula != NULL;
    session->problem.goal = goal;
    review_items(session, had_goal);
    match_columns(session, source);
    check_whole(session);
    return true;
}

static bool set_objective(Session *session, Parser *parser, bool maximize) {
    const Node *formula = parse_expression(parser);
    if (formula && (parser->token.kind >= TOKEN_ASSIGN || parser_at_word(parser, "subject")))
        return refuse(parser->fault, parser->token.span,
                      parser->token.kind == TOKEN_ASSIGN
                          ? "the objective is a formula alone, with no '='; to name one, use let"
                          : "bounds go in a statement of their own, as in: bound 0 <= x <= 1");
    return formula && parser_expect_end(parser) &&
           set_goal(session, parser->source,
                    (Goal){.formula = formula, .maximize = maximize, .span = formula->span});
}

bool command_minimize(Session *session, Parser *parser) {
    return set_objective(session, parser, false);
}

bool command_maximize(Session *session, Parser *parser) {
    return set_objective(session, parser, true);
}

bool command_fit(Session *session, Parser *parser) {
    Goal goal = {.left = parse_expression(parser)};
    if (!goal.left ||
        !parser_expect(parser, TOKEN_ASSIGN, "'=' and a model, as in: fit y = a*t + b"))
        return false;
    goal.right = parse_expression(parser);
    if (!goal.right)
        return false;
    if (parser_accept_word(parser, "sigma"))
        goal.sigma = parse_expression(parser);
    if (parser->fault->message || !parser_expect_end(parser))
        return false;
    goal.formula = fit_formula(parser->source, &goal);
    goal.span = goal.formula->span;
    if (!set_goal(session, parser->source, goal))
        return false;
    if (session->problem.data && !uses_column(&session->problem, goal.right) &&
        goal.right->count > 0)
        remark(session, "warning", goal.right->span,
               "the model uses no column of the data, so every name in it is a parameter");
    return true;
}
