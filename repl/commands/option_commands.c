/* set, reset and quit. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

#include <math.h>
#include <string.h>

static void list_options(Session *session) {
    Options resolved = session->options;
    resolved.solver = settings_resolved(resolved.solver);
    if (session->run && run_result(session->run).subproblem != SUBPROBLEM_DENSE)
        resolved.solver.theta = settings_large_theta(session->options.solver);
    GString *out = g_string_new(NULL);
    g_autoptr(GString) others = g_string_new(NULL);
    for (const Option *option = option_table; option->name; option++) {
        if (!option_applies(option, &resolved.solver)) {
            g_string_append_printf(others, "%s%s", others->len ? ", " : "", option->name);
            continue;
        }
        g_autofree char *value = option_value(&resolved, option);
        g_string_append_printf(out, "  %-10s %-9s ", option->name, value);
        append_paragraph(&session->style, out, "%s", option->help);
    }
    append_paragraph(&session->style, out, "These are for other methods: %s.", others->str);
    say_text(session, out);
}

/* The rest of the statement: a word such as gauss-newton, or a formula for a number. */
static char *parse_value(Session *session, Parser *parser, const Option *option, Span *span) {
    Span first = parser->token.span;
    Parser formula = *parser;
    if (parser_at_end(parser)) {
        parser_unexpected(parser, "a value");
        return NULL;
    }
    while (!parser_at_end(parser))
        parser_advance(parser);
    *span = span_join(first, parser->previous);
    Fault ignored = {0};
    formula.fault = &ignored;
    const Node *node = option->kind == OPTION_CHOICE ? NULL : parse_expression(&formula);
    Layout *layout = layout_new();
    Expansion *x =
        expansion_new((ExpansionSetup){.definitions = &session->problem.definitions, .budget = 1e6},
                      layout, &ignored);
    double number;
    bool is_number = node && parser_at_end(&formula) && compile_value(x, node, &number);
    expansion_free(x);
    layout_free(layout);
    fault_clear(&ignored);
    return is_number ? g_strdup(number_exact(number).text) : span_excerpt(*span);
}

bool command_set(Session *session, Parser *parser) {
    if (parser_at_end(parser)) {
        list_options(session);
        return true;
    }
    Token name = parser->token;
    const Option *option = parser_expect(parser, TOKEN_NAME, "the name of an option")
                               ? option_find(name.name, name.span, parser->fault)
                               : NULL;
    if (!option)
        return false;
    parser_accept(parser, TOKEN_ASSIGN);
    Span span;
    g_autofree char *value = parse_value(session, parser, option, &span);
    Options options = session->options;
    if (!value || !option_set(&options, option, value, span, parser->fault))
        return false;
    if (session->run && option_steers_solver(option) && !steer_run(session, option, options.solver))
        return false;
    session->options = options;
    /* Under the default method, the user may be about to choose another. */
    bool chosen = options.solver.method != METHOD_TUNED;
    if (has_moved(session->run) || (chosen && !(option->methods & 1U << options.solver.method)))
        note_if_unused(session, option, &options);
    return true;
}

bool command_reset(Session *session, Parser *parser) {
    if (!parser_expect_end(parser))
        return false;
    session_reset(session);
    return true;
}

bool command_quit(Session *session, Parser *parser) {
    return session->quit = parser_expect_end(parser);
}
