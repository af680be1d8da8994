/* keep: a let of the numbers that a formula has now. They are written out as its formula, so `show`
   and `save` need nothing special. */
#include "repl/commands/commands.h"

#include <math.h>

static void append_number(GString *out, double value) {
    if (isfinite(value))
        g_string_append(out, number_exact(value).text);
    else if (isnan(value))
        g_string_append(out, "0/0");
    else
        g_string_append(out, value > 0 ? "1/0" : "-1/0");
}

/* As nested lists, from this dimension on. Returns the values that are left. */
static const double *append_values(GString *out, const double *values, const Variable *extent,
                                   int dimension) {
    enum { VALUES_A_LINE = 4 };
    if (dimension == extent->dimensions) {
        append_number(out, *values);
        return values + 1;
    }
    g_string_append_c(out, '[');
    for (int k = 0; k < extent->length[dimension]; k++) {
        bool breaks = k % VALUES_A_LINE == 0 || dimension + 1 < extent->dimensions;
        if (k > 0)
            g_string_append(out, breaks ? ",\n    " : ", ");
        values = append_values(out, values, extent, dimension + 1);
    }
    g_string_append_c(out, ']');
    return values;
}

/* NULL on an error. */
static const Node *parse_numbers(Session *session, const double *values, const Variable *extent,
                                 Span typed) {
    g_autoptr(GString) text = g_string_new(NULL);
    append_values(text, values, extent, 0);
    if (text->len >
        MAX_STATEMENT_BYTES / 2) { /* with a margin, so that a saved session can be read */
        refuse(&session->fault, typed, "these are too many numbers to keep; read them with data");
        return NULL;
    }
    Parser parser = parser_start(session_keep_source(session, NULL, text->str, 1), &session->fault);
    return parse_expression(&parser);
}

bool command_keep(Session *session, Parser *parser) {
    Token name = parser->token;
    if (!parser_expect(parser, TOKEN_NAME, "a name, as in: keep tau1 = tau") ||
        !parser_expect(parser, TOKEN_ASSIGN, "'='"))
        return false;
    const Node *formula = parse_expression(parser);
    Variable extent = {0};
    g_autofree double *values =
        formula && parser_expect_end(parser) ? values_now(session, formula, &extent) : NULL;
    if (!values)
        return false;
    if (extent.dimensions > 0 && extent.size == 0)
        return refuse(parser->fault, formula->span, "this has no entries to keep");
    const Node *numbers = parse_numbers(session, values, &extent, formula->span);
    if (!numbers || !define_let(session, parser->source,
                                node_name(parser->source, name.span, name.name), numbers))
        return false;
    for (int d = 0; d < extent.dimensions; d++)
        if (extent.first[d] != 1)
            note_once(session, name.span,
                      "the indices of '%s' begin at 1, as those of any table do", name.name);
    return true;
}
