/* A statement with no command: a definition, a list of bounds, or a formula to print. */
#include "repl/commands/commands.h"

/* Fails if the statement begins with an unknown word that can only have been meant as a command. */
static bool rule_out_misspelling(Session *session, const Parser *parser) {
    Token first = parser->token, next = parser_peek(parser);
    if (first.kind != TOKEN_NAME || next.kind >= TOKEN_TIMES || next.kind == TOKEN_OPEN_SQUARE ||
        (next.kind >= TOKEN_PRIME && next.kind <= TOKEN_COMMA) ||
        (next.kind == TOKEN_NAME && g_str_equal(next.name, "in")) ||
        (next.kind == TOKEN_OPEN && next.span.start == first.span.end) ||
        is_known_name(&session->problem, first.name))
        return true;
    if (g_str_equal(first.name, "f"))
        return session->problem.goal.formula ||
               refuse(parser->fault, first.span,
                      "f is the objective's value, and there is no objective yet");
    if (g_str_has_prefix(first.name, "min_") || g_str_has_prefix(first.name, "max_"))
        return refuse(parser->fault, first.span,
                      "write %.3s with no subscript: every name with no value is a variable",
                      first.name);
    if (advice_on_word(first.name))
        return refuse(parser->fault, first.span, "there is no command '%s'; %s", first.name,
                      advice_on_word(first.name));
    if (next.kind == TOKEN_BAD || (is_builtin_function(first.name) && next.kind > TOKEN_END))
        return true;
    Guess guess = {.typed = first.name};
    for (const Command *command = session->commands; command->name; command++)
        if (!g_str_equal(command->name, first.name)) /* as in roots + 1 */
            guess_consider(&guess, command->name);
    if (!*guess.best && (next.kind == TOKEN_PLUS || next.kind == TOKEN_MINUS ||
                         next.kind == TOKEN_OPEN || next.kind == TOKEN_SUPERSCRIPT))
        return true;
    g_autofree char *hint = guess_hint(&guess, "; help lists the commands");
    return refuse(parser->fault, first.span, "unknown command or name '%s'%s", first.name, hint);
}

static bool is_variable(Problem *problem, const Node *node) {
    return (node->kind == NODE_NAME || node->kind == NODE_ELEMENT) &&
           names_variable(&problem->definitions, node->name) &&
           (node->kind == NODE_ELEMENT || is_known_name(problem, node->name));
}

static bool ask_what_is_meant(Fault *fault, Span statement, const char *name) {
    return refuse(fault, statement,
                  "'%s' is a variable, so say what this is for: put start, bound (to fix it), "
                  "subject to or let before it",
                  name);
}

/* g(x) = 0 and sin(x) = x/2 may be equations, as well as new functions. */
static bool may_be_equation(Session *session, Parser ahead, const Node *head) {
    const Definition *old = definitions_find(&session->problem.definitions, head->name);
    if (head->count == 0 || !is_function(old))
        return head->count > 0 && is_builtin_function(head->name);
    Fault ignored = {0};
    ahead.fault = &ignored;
    parser_advance(&ahead);
    g_autoptr(GPtrArray) names =
        names_found(&session->problem.definitions, parse_expression(&ahead));
    fault_clear(&ignored);
    for (int k = 0; k < head->count; k++)
        if (names_include(names, head->args[k]->name))
            return false;
    return true;
}

static bool range_follows(Parser ahead) {
    while (!parser_at_end(&ahead) && !parser_at_word(&ahead, "for") &&
           (ahead.token.kind != TOKEN_RANGE || ahead.lexer.depth > 0))
        parser_advance(&ahead);
    return ahead.token.kind == TOKEN_RANGE;
}

static bool run_relations(Session *session, Parser *parser, Span statement) {
    g_autoptr(GPtrArray) items = parse_relations(session, parser);
    for (guint k = 0; items && k < items->len; k++) {
        const Item *item = items->pdata[k];
        if (item->lower == item->upper && !item_is_constraint(&session->problem, item))
            return ask_what_is_meant(parser->fault, statement, item->target->name);
    }
    return add_items(session, g_steal_pointer(&items));
}

bool run_bare(Session *session, Parser *parser, Span statement) {
    Parser from_start = *parser;
    const Node *left = rule_out_misspelling(session, parser) ? parse_expression(parser) : NULL;
    if (!left)
        return false;
    TokenKind next = parser->token.kind;
    if (next < TOKEN_ASSIGN && next != TOKEN_COMMA && !parser_at_word(parser, "in"))
        return parser_expect_end(parser) && show_value(session, left);
    bool defines = next == TOKEN_ASSIGN && is_let_head(left);
    if (next == TOKEN_ASSIGN && is_variable(&session->problem, left) && range_follows(*parser))
        return refuse(parser->fault, statement,
                      "bounds are written %s in [0, 1]; sweep and plot take a range", left->name);
    if (next == TOKEN_ASSIGN && is_variable(&session->problem, left))
        return ask_what_is_meant(parser->fault, statement, left->name);
    if (defines && may_be_equation(session, *parser, left))
        return refuse(parser->fault, statement,
                      "say what this is for: put subject to or solve before an equation, and let "
                      "before a new function");
    if (next == TOKEN_ASSIGN && left->kind == NODE_ELEMENT &&
        !formula_has_variables(&session->problem.definitions, left, NULL))
        return refuse(parser->fault, left->span,
                      "a table is defined as a whole, as in %s = [1, 2, 3]", left->name);
    *parser = from_start;
    if (!defines)
        return run_relations(session, parser, statement);
    if (!command_let(session, parser))
        return false;
    if (session->problem.goal.formula)
        note_option_as_let(session, definitions_find(&session->problem.definitions, left->name));
    return true;
}
