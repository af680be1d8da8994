/* minimize and maximize, and what fit shares with them. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

/* "x, y" for the problem as it stands; NULL if that cannot be said at once. To be freed. */
static char *variables_of(Session *session) {
    Fault ignored = {0};
    g_autoptr(Instance) in =
        instance_build(&session->problem, BUILD_LAYOUT, NULL, &session->stop, &ignored);
    fault_clear(&ignored);
    return in ? instance_variables(in) : NULL;
}

/* At the prompt always; in a script only if there are none. */
static void say_variables(Session *session, const Source *source) {
    const Problem *problem = &session->problem;
    if (!formula_has_variables(&problem->definitions, problem->goal.formula, NULL)) {
        g_autoptr(GPtrArray) names = names_found(&problem->definitions, problem->goal.formula);
        if (names->len > 0 && !problem->goal.fit)
            remark(session, EVENT_NOTE, problem->goal.span,
                   "this has no variable: every name in it has a value, which var NAME takes away");
        return;
    }
    g_autofree char *variables = source->name ? NULL : variables_of(session);
    if (variables && (!problem->goal.fit || problem->data || !session->last_warning))
        say(session, "%s: %s\n", problem->goal.fit ? "Parameters" : "Variables", variables);
}

/* Of a fit, only what was typed: the formula of a loss is smooth, whatever it looks like. */
static bool check_fit(Session *session, const Fit *fit, const GPtrArray *names) {
    for (const Response *r = fit->responses; r < fit->responses + fit->count; r++) {
        const Node *parts[] = {r->difference, r->loss_argument, r->condition};
        for (size_t k = 0; k < G_N_ELEMENTS(parts); k++)
            if (!check_typed(session, parts[k], NULL, true))
                return false;
    }
    return check_lets_for_doubt(&session->problem.definitions, names, &session->fault);
}

static bool check_goal(Session *session, Goal goal) {
    g_autoptr(GPtrArray) names =
        names_used(&session->problem.definitions, goal.formula, &session->fault);
    if (!names || goal.fit)
        return names && check_fit(session, goal.fit, names);
    return check_typed(session, goal.formula, NULL, false) &&
           check_alone(session, goal, NULL, goal.span);
}

/* What follows the objective, read with its variables known. False on an error. */
static bool parse_conditions(Session *session, Parser *parser, Goal goal, GPtrArray **items) {
    bool after_digit = parser->previous_kind == TOKEN_NUMBER && parser_touches(parser);
    Span place = parser->token.span;
    bool comma = parser_accept(parser, TOKEN_COMMA);
    bool decimal =
        comma && after_digit && parser->token.kind == TOKEN_NUMBER && parser_touches(parser);
    if (!parser_accept_subject_to(parser) && !comma) {
        if ((parser->token.kind > TOKEN_ASSIGN && !advice_on_token(parser)) ||
            parser_at_word(parser, "for") || parser_at_word(parser, "on") ||
            parser_at_word(parser, "where") || parser_at_word(parser, "with"))
            return refuse(
                parser->fault, parser->token.span,
                "the objective is a formula alone; bounds follow it as in: s.t. 0 <= x <= 1");
        return parser_expect_end(parser);
    }
    Goal old = session->problem.goal;
    session->problem.goal = goal;
    *items = parse_constraints(session, parser);
    session->problem.goal = old;
    if (!*items && decimal) {
        fault_clear(parser->fault);
        refuse(parser->fault, place, "a number has a decimal point, not a comma");
    }
    return *items != NULL;
}

/* start [1, 2] goes by places, which other variables would silently take over. */
static void review_start_list(Session *session, const char *before) {
    g_autofree char *now = before ? variables_of(session) : NULL;
    if (before && g_strcmp0(before, now) != 0 &&
        problem_drop_items(&session->problem, all_variables))
        remark(session, EVENT_NOTE, (Span){0},
               "the variables have changed, so the list of starts is dropped");
}

/* A line that is edited and typed again states its problem afresh. */
static void replace_conditions(Session *session, GPtrArray *items) {
    GPtrArray *old = session->problem.items;
    guint before = old->len;
    for (guint k = before; k-- > 0;)
        if (((Item *)old->pdata[k])->with_goal)
            problem_remove_item(&session->problem, k);
    if (old->len < before)
        remark(session, EVENT_NOTE, (Span){0},
               "these conditions replace those that were typed with the last objective");
    for (guint k = 0; k < items->len; k++)
        ((Item *)items->pdata[k])->holds = ((Item *)items->pdata[k])->with_goal = true;
}

/* Takes over the items, which may be NULL. */
static void set_goal(Session *session, Source *source, Goal goal, GPtrArray *items) {
    Problem *problem = &session->problem;
    bool had_goal = problem->goal.formula != NULL;
    g_autofree char *before =
        had_goal && problem_has_items(problem, all_variables) ? variables_of(session) : NULL;
    session_problem_changes(session);
    problem->goal = goal;
    if (items)
        replace_conditions(session, items);
    review_items(session, had_goal);
    match_columns(session, source);
    bool checked = add_items(session, items);
    note_misreads(session, goal.formula, NULL);
    if (!checked)
        check_whole(session);
    review_start_list(session, before);
    say_variables(session, source);
}

/* `min f(x) = x^2` defines f too. */
static bool set_objective(Session *session, Parser *parser, bool maximize) {
    parser_accept(parser, TOKEN_COLON);
    const Node *formula = parse_expression(parser), *head = NULL;
    if (formula && is_let_head(formula) && parser_accept(parser, TOKEN_ASSIGN)) {
        head = formula;
        formula = parse_expression(parser);
    }
    if (!formula)
        return false;
    if (parser->token.kind == TOKEN_ASSIGN)
        return refuse(parser->fault, parser->token.span,
                      "the objective is a formula alone, with no '='");
    if (formula->kind == NODE_LIST && formula->count > 1)
        return refuse(parser->fault, formula->span,
                      "the objective is one formula, and this is a list of %d; write min FORMULA, "
                      "then start [1, 2], then solve",
                      formula->count);
    Goal goal = {.formula = formula, .maximize = maximize, .span = formula->span};
    g_autoptr(GPtrArray) items = NULL;
    if (!parse_conditions(session, parser, goal, &items) || !check_goal(session, goal) ||
        (head && !define_let(session, parser->source, head, formula)))
        return false;
    goal.formula = head ? head : formula;
    set_goal(session, parser->source, goal, g_steal_pointer(&items));
    return true;
}

bool command_minimize(Session *session, Parser *parser) {
    return set_objective(session, parser, false);
}

bool command_maximize(Session *session, Parser *parser) {
    return set_objective(session, parser, true);
}

bool state_goal(Session *session, Parser *parser, Goal goal) {
    g_autoptr(GPtrArray) items = NULL;
    if (!parse_conditions(session, parser, goal, &items) || !check_goal(session, goal))
        return false;
    set_goal(session, parser->source, goal, g_steal_pointer(&items));
    return true;
}
