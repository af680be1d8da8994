/* Which command does a statement call for? */
#include "repl/commands/commands.h"

#include <string.h>

/* The handler for the word that was typed: a few words only share the help of their command. */
static Handler *handler_of(const Command *command, const char *word) {
    static const struct {
        const char *word;
        Handler *run;
    } variants[] = {{"clear", command_clear},
                    {"gradient", command_gradient},
                    {"grad", command_gradient},
                    {"hessian", command_hessian}};
    for (size_t k = 0; k < G_N_ELEMENTS(variants); k++)
        if (g_ascii_strcasecmp(word, variants[k].word) == 0)
            return variants[k].run;
    return command->run;
}

/* These begin a command unless an operator follows. Any other word gives way to a name of the
   user's, so that a new command changes the meaning of no line. */
static const char *const firm_words[] = {
    "minimize",   "minimise", "maximize", "maximise", "bound",  "start",    "let",
    "var",        "data",     "fit",      "solve",    "step",   "back",     "continue",
    "multistart", "compare",  "set",      "explain",  "show",   "eval",     "plot",
    "save",       "load",     "export",   "write",    "report", "tutorial", "pause",
    "help",       "reset",    "quit",     "exit",     NULL};
/* No formula follows these commands, so before a sign or a bracket the word is the user's. */
static const char *const words_before_no_formula[] = {"keep", "check", "roots", NULL};

/* min(1, 2) and max(v) are calls; min (x - 1)^2 and max(x - x^2) are objectives. */
static bool calls_min_or_max(Session *session, const Parser *parser) {
    Fault ignored = {0};
    Parser ahead = *parser;
    ahead.fault = &ignored;
    const Node *call = parse_expression(&ahead);
    fault_clear(&ignored);
    while (call && call->kind != NODE_CALL && call->kind != NODE_FOLD && call->count > 0)
        call = call->args[0];
    bool touches = parser_peek(parser).span.start == parser->token.span.end;
    return call && (call->count > 1 ||
                    (touches && call->count == 1 && is_array_formula(session, call->args[0])));
}

/* diff(F, x) by itself prints a formula, and diff(x + 1)^2 that of a square. */
static bool begins_with_call(Session *session, const Parser *parser) {
    ArrayFunction function = array_function(parser->token.name);
    if (function != OF_DIFF)
        return function != OF_GRADIENT && calls_min_or_max(session, parser);
    Fault ignored = {0};
    Parser ahead = *parser;
    ahead.fault = &ignored;
    const Node *whole = parse_expression(&ahead);
    fault_clear(&ignored);
    return whole && (whole->kind != NODE_CALL || !parser_at_end(&ahead)) &&
           calls_min_or_max(session, parser);
}

static bool is_interval_ahead(const Parser *parser) {
    Parser ahead = *parser;
    parser_advance(&ahead);
    return parser_accept_word(&ahead, "in") && ahead.token.kind == TOKEN_OPEN_SQUARE &&
           !parser_touches(&ahead);
}

/* A command's word can also name a variable or a function, as in step >= 0 or step(x). */
static bool continues_as_formula(Session *session, const Parser *parser) {
    Token word = parser->token, next = parser_peek(parser);
    g_autofree char *lower = g_ascii_strdown(word.name, -1);
    bool firm = g_strv_contains(firm_words, lower);
    bool touches = next.span.start == word.span.end;
    if (g_strv_contains(words_before_no_formula, lower) &&
        (next.kind == TOKEN_PLUS || next.kind == TOKEN_MINUS || next.kind == TOKEN_OPEN ||
         (touches && next.kind > TOKEN_END)))
        return next.kind != TOKEN_STRING;
    if (next.kind == TOKEN_OPEN && firm)
        return parser_at_word(parser, "step") && next.span.start == word.span.end;
    if (next.kind == TOKEN_OPEN)
        return is_function(definitions_find(&session->problem.definitions, word.name)) ||
               (is_builtin_function(word.name) && begins_with_call(session, parser));
    if (next.kind == TOKEN_DIVIDE || next.kind == TOKEN_RANGE) /* or is it load /tmp/a.tb? */
        return is_known_name(&session->problem, word.name);
    if ((next.kind >= TOKEN_TIMES && next.kind != TOKEN_ROOT) || next.kind == TOKEN_COMMA ||
        is_interval_ahead(parser))
        return true;
    bool value_follows = next.kind == TOKEN_NAME || next.kind == TOKEN_NUMBER ||
                         next.kind == TOKEN_STRING || next.kind == TOKEN_BAR ||
                         next.kind == TOKEN_DOUBLE_BAR || next.kind == TOKEN_ROOT;
    return !firm && !value_follows && is_known_name(&session->problem, word.name);
}

/* A line that begins with an operator, just after a formula, was meant to continue it. Only after
   a let is the value of -x likely to be wanted. */
static bool rule_out_continuation(Session *session, const Parser *parser) {
    static const char *const formulas[] = {"minimize", "maximize", "fit", "let", NULL};
    static const char advice[] =
        "to go on to another line, end the one before with the operator, or with \\";
    Token first = parser->token;
    bool begins_line = parser->previous.start == first.span.start;
    if (!begins_line || first.kind < TOKEN_PLUS || first.kind > TOKEN_POWER || !session->previous ||
        !g_strv_contains(formulas, session->previous))
        return true;
    Parser ahead = *parser;
    while (!parser_at_end(&ahead) && ahead.token.kind < TOKEN_ASSIGN)
        parser_advance(&ahead);
    if (first.kind <= TOKEN_MINUS && !parser_at_end(&ahead)) /* -1 <= x <= 1 */
        return true;
    if (first.kind > TOKEN_MINUS || !g_str_equal(session->previous, "let"))
        return refuse(parser->fault, first.span, "this line does not continue the %s before it; %s",
                      session->previous, advice);
    remark(session, EVENT_WARNING, first.span, "this line does not continue the let before it; %s",
           advice);
    return true;
}

/* Leaves the parser after the command's word. Gives NULL for a statement with none. */
static Handler *choose_handler(Session *session, Parser *parser, const char **name) {
    if (parser->source->text[parser->token.span.start] == '?' && parser_accept(parser, TOKEN_BAD))
        return command_help;
    Parser after = *parser;
    if (parser_accept_subject_to(&after) &&
        !(parser_at_word(parser, "st") && continues_as_formula(session, parser))) {
        *parser = after;
        return command_subject_to;
    }
    const Command *command =
        parser->token.kind == TOKEN_NAME ? command_find(command_table, parser->token.name) : NULL;
    if (!command || continues_as_formula(session, parser))
        return NULL;
    *name = command->name;
    return handler_of(command, parser_advance(parser).name);
}

bool command_run(Session *session, Parser *parser, Span statement) {
    session->commands = command_table;
    if (!rule_out_continuation(session, parser))
        return false;
    const char *name = NULL;
    Handler *run = choose_handler(session, parser, &name);
    Snapshot *before = run == command_undo ? NULL
                                           : history_before(&session->history, &session->problem,
                                                            &session->options, statement);
    guint definitions = session->problem.definitions.changes;
    parser->joined = (Span){0};
    bool ok = run ? run(session, parser) : run_bare(session, parser, statement);
    history_after(&session->history, before, &session->problem, &session->options);
    if (parser->joined.source)
        remark(session, EVENT_NOTE, parser->joined,
               "this is one number; for two, put a comma between them");
    bool defined = !run && ok && session->problem.definitions.changes != definitions;
    session->previous = defined ? "let" : name;
    return ok;
}
