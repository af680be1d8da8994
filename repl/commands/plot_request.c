/* plot [WHAT [K]] [NAME or FORMULA or NAME = A..B]... [with EXTRA...] */
#include "repl/commands/compare.h"

#include <limits.h>
#include <math.h>
#include <string.h>

const char *const extra_words[] = {"regions", "numbers", "cauchy",      "newton", "dogleg",
                                   "curve",   "path",    "convergence", NULL};

/* A name that stands by itself, and is not the beginning of a formula or a range. */
static bool at_lone_word(const Parser *parser) {
    Token next = parser_peek(parser);
    return parser->token.kind == TOKEN_NAME && next.kind != TOKEN_OPEN &&
           next.kind != TOKEN_OPEN_SQUARE && next.kind != TOKEN_SUPERSCRIPT &&
           next.kind <= TOKEN_COMMA;
}

static bool is_known(Session *session, const char *name) {
    return problem_uses(&session->problem, name) ||
           definitions_find(&session->problem.definitions, name);
}

bool is_variable(Session *session, const Node *node) {
    return (node->kind == NODE_NAME || node->kind == NODE_ELEMENT) &&
           names_variable(&session->problem.definitions, node->name) &&
           problem_uses(&session->problem, node->name);
}

static bool accept_extra(Parser *parser, PlotRequest *request) {
    unsigned allowed = request->picture ? request->picture->extras : 0;
    for (int k = 0; extra_words[k] && at_lone_word(parser); k++)
        if (allowed & 1U << k && parser_accept_word(parser, extra_words[k])) {
            request->extras |= 1U << k;
            return true;
        }
    return false;
}

/* A word of one or two letters that names no picture is a variable to draw. */
static bool parse_picture(Session *session, Parser *parser, const Picture *pictures,
                          PlotRequest *request) {
    if (!at_lone_word(parser) || parser_peek(parser).kind == TOKEN_COMMA)
        return true;
    for (const Picture *picture = pictures; picture->word; picture++) {
        if (!(picture->yields && is_known(session, parser->token.name)) &&
            parser_accept_word(parser, picture->word)) {
            request->picture = picture;
            if (picture->compares) {
                accept_extra(parser, request);
                request->contenders = parse_contenders(session, parser);
                return request->contenders != NULL;
            }
            return !picture->numbered || parser->token.kind != TOKEN_NUMBER ||
                   parse_count(parser, "an iteration", INT_MAX, &request->iteration);
        }
    }
    const char *name = parser->token.name;
    if (strlen(name) <= 2 || is_known(session, name) || parser_at_word(parser, "with") ||
        parser_at_word(parser, "for"))
        return true;
    if (is_builtin_function(name))
        return refuse(parser->fault, parser->token.span, "a function needs brackets: %s(x)", name);
    g_autoptr(GPtrArray) words = g_ptr_array_new();
    for (const Picture *picture = pictures; picture->word; picture++)
        g_ptr_array_add(words, (void *)picture->word);
    g_ptr_array_add(words, NULL);
    parse_word(parser, (const char *const *)words->pdata);
    return false;
}

static bool refuse_extra(Parser *parser, const Picture *picture) {
    g_autoptr(GString) list = g_string_new(NULL);
    for (int k = 0; extra_words[k]; k++)
        if (picture && picture->extras & 1U << k)
            g_string_append_printf(list, "%s, ", extra_words[k]);
    if (list->len == 0)
        return refuse(parser->fault, parser->previous,
                      "this picture has nothing to add; plot path and plot region have");
    return refuse(parser->fault, parser->token.span, "plot %s can be drawn with %sor all",
                  picture->word, list->str);
}

static bool parse_extras(Parser *parser, PlotRequest *request) {
    if (request->picture && request->picture->extras && parser_accept_word(parser, "all"))
        request->extras = request->picture->extras;
    else if (!accept_extra(parser, request))
        return refuse_extra(parser, request->picture);
    while (parser_accept(parser, TOKEN_COMMA) || parser_accept_word(parser, "and"))
        if (parser_peek(parser).kind != TOKEN_ASSIGN && !accept_extra(parser, request))
            return refuse_extra(parser, request->picture);
    return true;
}

static bool number_of(Session *session, const Node *node, double *value, Fault *fault) {
    Layout *layout = layout_new();
    Expansion *x =
        expansion_new((ExpansionSetup){.definitions = &session->problem.definitions, .budget = 1e6},
                      layout, fault);
    bool ok = check_typed(session, node, NULL, false) && compile_value(x, node, value);
    expansion_free(x);
    layout_free(layout);
    return ok || refuse(fault, node->span, "the end of a range must be a number");
}

static bool add_range(Session *session, PlotRequest *request, const Node *name, const Node *first,
                      const Node *last) {
    Fault *fault = &session->fault;
    if (!first || !last)
        return false;
    if (name->kind != NODE_NAME && name->kind != NODE_ELEMENT)
        return refuse(fault, name->span, "a range belongs to a name, as in x = -3..3");
    Range range;
    if (!number_of(session, first, &range.low, fault) ||
        !number_of(session, last, &range.high, fault))
        return false;
    double size = fmax(fabs(range.low), fabs(range.high));
    if (!(size < 1e300 && range_width(range) > 1e-14 * size + 1e-300))
        return refuse(fault, span_join(first->span, last->span),
                      "a range goes from a finite number to a larger one, as in -3..3");
    request->range[request->ranges++] = (NamedRange){name, range};
    return true;
}

/* After "NAME =" or "NAME in". In "y = x^2", the name is only the formula's. */
static bool parse_range(Session *session, Parser *parser, PlotRequest *request, const Node *name) {
    const Node *first = parse_expression(parser);
    if (!first)
        return false;
    if (parser_accept(parser, TOKEN_RANGE))
        return add_range(session, request, name, first, parse_expression(parser));
    if (first->kind == NODE_LIST && first->count == 2)
        return add_range(session, request, name, first->args[0], first->args[1]);
    if (name->kind != NODE_NAME && name->kind != NODE_ELEMENT)
        return refuse(
            parser->fault, span_join(name->span, first->span),
            "plot draws formulas, not equations; state this with subject to, and then plot");
    g_autoptr(GPtrArray) used = names_found(&session->problem.definitions, first);
    if (request->picture || request->ranges > 0 || used->len == 0 ||
        names_include(used, name->name))
        return parser_unexpected(parser, "'..' and the end of a range, as in x = -3..3");
    request->name[request->names++] = first;
    return true;
}

static bool parse_item(Session *session, Parser *parser, PlotRequest *request) {
    if (MAX(request->names, request->ranges) == MOST_PLOT_ITEMS)
        return refuse(parser->fault, parser->token.span,
                      "one picture takes at most %d formulas or ranges", MOST_PLOT_ITEMS);
    if (parser_peek(parser).kind == TOKEN_NAME)
        parser_accept_word(parser, "for");
    const Node *node = parse_expression(parser);
    if (!node)
        return false;
    if (parser_accept(parser, TOKEN_ASSIGN) || parser_accept_word(parser, "in"))
        return parse_range(session, parser, request, node);
    request->name[request->names++] = node;
    /* Only variables and ranges follow one another without a comma: "2 x" is no two formulas. */
    Parser ahead = *parser;
    Fault ignored = {0};
    ahead.fault = &ignored;
    const Node *next = parse_expression(&ahead);
    fault_clear(&ignored);
    bool range_follows = next && (ahead.token.kind == TOKEN_ASSIGN || parser_at_word(&ahead, "in"));
    if (request->picture || range_follows ||
        (next && is_variable(session, node) && is_variable(session, next)) ||
        parser->token.kind == TOKEN_COMMA || parser_at_word(parser, "for") ||
        parser_at_word(parser, "with") || parser_expect_end(parser))
        return true;
    fault_advise(parser->fault, "a range is written as in x = -3..3");
    return false;
}

static bool parse_parts(Session *session, Parser *parser, const Picture *pictures,
                        PlotRequest *request) {
    if (parser->token.kind == TOKEN_OPEN_SQUARE)
        return refuse(parser->fault, parser->token.span,
                      "the formula comes first, and then its range, as in: plot sin(x), x = 0..3");
    bool ok = parse_picture(session, parser, pictures, request);
    while (ok && !parser_at_end(parser)) {
        bool known = parser->token.kind == TOKEN_NAME && is_known(session, parser->token.name);
        if (!known && parser_accept_word(parser, "with"))
            ok = parse_extras(parser, request);
        else if (known || !accept_extra(parser, request))
            ok = parse_item(session, parser, request);
        parser_accept(parser, TOKEN_COMMA);
    }
    return ok;
}

/* The clauses are taken out first, or "x /tmp/a.png" would be read as a quotient. */
bool parse_plot_request(Session *session, Parser *parser, const Picture *pictures,
                        PlotRequest *request, PlotClauses *clauses) {
    Parser parts = *parser;
    const Source *whole = parser->source;
    g_autofree char *rest = parse_plot_clauses(session, parser, clauses);
    if (!rest)
        return false;
    if (!g_str_equal(rest, whole->text)) {
        int first = parts.token.span.start;
        parts = parser_start(session_keep_source(session, whole->name, rest, whole->first_line),
                             parser->fault);
        while (parts.token.kind != TOKEN_EOF && parts.token.span.start < first)
            parser_advance(&parts);
        if (parts.token.span.start > first)
            parser_accept(&parts, TOKEN_COMMA);
    }
    clauses->rest = parts.source;
    return parse_parts(session, &parts, pictures, request) && parser_expect_end(&parts);
}
