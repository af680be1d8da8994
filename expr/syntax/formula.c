/* Recursive descent. From loose to tight: or, and, comparison, + -, * /, sign, ^, atom. */
#include "expr/syntax/grammar.h"

#include <string.h>

static Node *too_deep(Parser *parser) {
    refuse(parser->fault, parser->previous, "the formula passes the limit of %d levels of nesting",
           MAX_NESTING);
    return NULL;
}

Node *parsed_node(Parser *parser, NodeKind kind, Span start, int count, const Node *const *args) {
    for (int k = 0; k < count; k++)
        if (!args[k])
            return NULL;
    Node *node = node_new(parser->source, kind, span_join(start, parser->previous), count, args);
    return node->height > MAX_NESTING ? too_deep(parser) : node;
}

/* Conditions and loops */

static const Node *parse_comparison(Parser *parser) {
    Span start = parser->token.span;
    const Node *left = parse_expression(parser);
    const Node *all = NULL;
    while (left && parser->token.kind >= TOKEN_EQUAL) {
        TokenKind comparison = parser_advance(parser).kind;
        const Node *right = parse_expression(parser);
        Node *test = parsed_pair(parser, NODE_COMPARE, left->span, left, right);
        if (!test)
            return NULL;
        test->comparison = comparison;
        all = all ? parsed_pair(parser, NODE_AND, start, all, test) : test;
        left = all ? right : NULL;
    }
    if (left && parser->token.kind == TOKEN_ASSIGN) {
        refuse(parser->fault, parser->token.span, "write == to compare");
        return NULL;
    }
    return all ? all : left;
}

static const Node *parse_logic(Parser *parser, NodeKind kind) {
    Span start = parser->token.span;
    const Node *node = NULL;
    do {
        const Node *next =
            kind == NODE_OR ? parse_logic(parser, NODE_AND) : parse_comparison(parser);
        node = node ? parsed_pair(parser, kind, start, node, next) : next;
    } while (node && parser_accept_word(parser, kind == NODE_OR ? "or" : "and"));
    return node;
}

const Node *parse_logical(Parser *parser) {
    return parse_logic(parser, NODE_OR);
}

const Node *parse_condition(Parser *parser) {
    bool was = parser->in_condition;
    parser->in_condition = true;
    const Node *node = parse_logic(parser, NODE_OR);
    parser->in_condition = was;
    if (node && node->kind < NODE_COMPARE) {
        unexpected_after_formula(parser, "a comparison such as == or <");
        return NULL;
    }
    return node;
}

static const Node *parse_range(Parser *parser) {
    Token index = parser->token;
    const Node *args[3] = {0};
    if (!parser_expect(parser, TOKEN_NAME, "an index, as in i = 1..n") ||
        !(parser_accept_word(parser, "in") ||
          parser_expect(parser, TOKEN_ASSIGN, "'=', as in i = 1..n")))
        return NULL;
    args[0] = parse_expression(parser);
    if (args[0] && args[0]->kind == NODE_CALL && g_str_equal(args[0]->name, "range"))
        refuse(parser->fault, args[0]->span,
               "a range names its first and last value: range(n) is 0..n-1, and range(a, b) is "
               "a..b-1");
    if (parser->fault->message || !args[0] || !parser_expect_range(parser, "'..', as in i = 1..n"))
        return NULL;
    args[1] = parse_expression(parser);
    bool strided = args[1] && parser_accept_word(parser, "by");
    if (strided)
        args[2] = parse_expression(parser);
    return named(parsed_node(parser, NODE_RANGE, index.span, strided ? 3 : 2, args), index.name);
}

static bool another_range_follows(const Parser *parser) {
    Lexer ahead = parser->lexer;
    if (parser->token.kind != TOKEN_COMMA || lexer_next(&ahead).kind != TOKEN_NAME)
        return false;
    Token sign = lexer_next(&ahead);
    return sign.kind == TOKEN_ASSIGN || (sign.kind == TOKEN_NAME && g_str_equal(sign.name, "in"));
}

const Node *parse_loops(Parser *parser) {
    Span start = parser->token.span;
    g_autoptr(GPtrArray) args = g_ptr_array_new();
    do {
        if (!add_argument(args, parse_range(parser)))
            return NULL;
        if (parser_accept_word(parser, "if") && !add_argument(args, parse_condition(parser)))
            return NULL;
    } while ((another_range_follows(parser) && parser_accept(parser, TOKEN_COMMA)) ||
             parser_accept_word(parser, "for"));
    return parsed_list(parser, NODE_LOOPS, start, args);
}

/* Atoms */

static const Node *parse_atom(Parser *parser) {
    Token token = parser->token;
    if (token.kind == TOKEN_OPEN || token.kind == TOKEN_OPEN_SQUARE || token.kind == TOKEN_BAR ||
        token.kind == TOKEN_DOUBLE_BAR)
        return parse_bracketed(parser);
    if (parser_accept(parser, TOKEN_NUMBER))
        return node_number(parser->source, token.span, token.number);
    if (parser->in_condition && parser_accept(parser, TOKEN_STRING))
        return named(parsed_node(parser, NODE_TEXT, token.span, 0, NULL), token.name);
    if (parser_accept(parser, TOKEN_ROOT)) {
        const Node *radicand =
            ++parser->depth > MAX_NESTING ? too_deep(parser) : parse_atom(parser);
        parser->depth--;
        return named(parsed_node(parser, NODE_CALL, token.span, 1, &radicand),
                     name_intern(parser->source->name_table, "sqrt"));
    }
    if (parser_at_word(parser, "s.t."))
        parser_unexpected(parser, "a formula");
    if (parser->fault->message || !parser_expect(parser, TOKEN_NAME, "a number, a name or '('"))
        return NULL;
    bool attached = !parser->spaced || parser_touches(parser);
    if (attached && parser->token.kind == TOKEN_OPEN)
        return parse_call(parser, token);
    if (attached && parser->token.kind == TOKEN_OPEN_SQUARE)
        return parse_element(parser, token);
    return node_name(parser->source, token.span, token.name);
}

/* Operators. `after` is the / or ^ to the left of what is being read, or 0. */

static const Node *parse_signed(Parser *parser, char after);

bool at_joining_word(const Parser *parser) {
    static const char *const words[] = {"for",   "by",      "if",   "and", "or",   "in",
                                        "sigma", "subject", "such", "st",  "s.t.", "absolute"};
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        if (parser_at_word(parser, words[k]))
            return true;
    return false;
}

/* Does a product go on with no sign, as in 2x, (a)(b) and x'y? `last` ended its first factor. */
static bool factor_follows(const Parser *parser, TokenKind last) {
    TokenKind next = parser->token.kind;
    if (last == TOKEN_CLOSE && next == TOKEN_OPEN && !parser->spaced)
        return true;
    bool opens_bars = (next == TOKEN_BAR || next == TOKEN_DOUBLE_BAR) && !parser->in_bars;
    return last != TOKEN_NAME && parser_touches(parser) &&
           (next == TOKEN_OPEN || next == TOKEN_ROOT || opens_bars ||
            (next == TOKEN_NAME && (last == TOKEN_NUMBER || !at_joining_word(parser))));
}

static const Node *parse_unsigned_product(Parser *parser, const Node *left, char after) {
    if (!after)
        return parsed_pair(parser, NODE_MULTIPLY, left->span, left, parse_signed(parser, 0));
    refuse(parser->fault, span_join(left->span, parser->token.span),
           "this is ambiguous after '%c': write a%c(b*c) or (a%cb)*c", after, after, after);
    return NULL;
}

/* sin^2(x) and sin²(x) must not become products with a variable called sin. */
static bool rule_out_power_of_function(Parser *parser, const Node *base) {
    if (base->kind != NODE_NAME ||
        (parser->token.kind != TOKEN_POWER && parser->token.kind != TOKEN_SUPERSCRIPT))
        return true;
    Parser ahead = *parser;
    bool raised = parser_accept(&ahead, TOKEN_SUPERSCRIPT);
    if (!raised && parser_accept(&ahead, TOKEN_POWER)) {
        parser_accept(&ahead, TOKEN_MINUS);
        raised = parser_accept(&ahead, TOKEN_NUMBER);
    }
    return !raised || ahead.token.kind != TOKEN_OPEN || !is_builtin_function(base->name) ||
           refuse(parser->fault, span_join(base->span, ahead.previous),
                  "a power goes after the bracket, as in %s(x)^2; an inverse has a name of its "
                  "own, such as asin",
                  base->name);
}

static const Node *parse_power(Parser *parser, char after) {
    Span start = parser->token.span;
    const Node *base = parse_atom(parser);
    if (!base || !rule_out_power_of_function(parser, base))
        return NULL;
    while (base && parser_accept(parser, TOKEN_PRIME))
        base = parsed_node(parser, NODE_TRANSPOSE, start, 1, &base);
    if (base && parser->token.kind == TOKEN_SUPERSCRIPT) {
        Token exponent = parser_advance(parser);
        base = parsed_pair(parser, NODE_POWER, start, base,
                           node_number(parser->source, exponent.span, exponent.number));
    }
    if (base && factor_follows(parser, parser->previous_kind))
        return parse_unsigned_product(parser, base, after);
    if (base && parser_accept(parser, TOKEN_POWER))
        return parsed_pair(parser, NODE_POWER, start, base, parse_signed(parser, '^'));
    return base;
}

static const Node *parse_signed(Parser *parser, char after) {
    Span start = parser->token.span;
    const Node *node;
    if (++parser->depth > MAX_NESTING) {
        node = too_deep(parser);
    } else if (parser_accept(parser, TOKEN_MINUS)) {
        node = parse_signed(parser, after);
        node = parsed_node(parser, NODE_NEGATE, start, 1, &node);
    } else {
        node = parser_accept(parser, TOKEN_PLUS) ? parse_signed(parser, after)
                                                 : parse_power(parser, after);
    }
    parser->depth--;
    parser->formula_end = parser->previous.end;
    return node;
}

static const Node *parse_product(Parser *parser) {
    Span start = parser->token.span;
    const Node *node = parse_signed(parser, 0);
    while (node && (parser->token.kind == TOKEN_TIMES || parser->token.kind == TOKEN_DIVIDE)) {
        Token sign = parser_advance(parser);
        bool divide = sign.kind == TOKEN_DIVIDE;
        const Node *right = parse_signed(parser, divide ? '/' : 0);
        Node *product =
            parsed_pair(parser, divide ? NODE_DIVIDE : NODE_MULTIPLY, start, node, right);
        if (product)
            product->dotted = sign.dotted;
        node = product;
    }
    return node;
}

/* Among entries separated by spaces, the sign in `1 -2` begins the next one. */
static bool at_plus_or_minus(Parser *parser) {
    if (parser->token.kind != TOKEN_PLUS && parser->token.kind != TOKEN_MINUS)
        return false;
    if (!parser->in_list || parser_touches(parser) ||
        parser_peek(parser).span.start > parser->token.span.end)
        return true;
    if (!parser->spaced)
        parser->joined = span_join(parser->previous, parser_peek(parser).span);
    return !parser->spaced;
}

const Node *parse_expression(Parser *parser) {
    Span start = parser->token.span;
    const Node *term = parse_product(parser);
    if (!term || !at_plus_or_minus(parser))
        return term;
    g_autoptr(GPtrArray) terms = g_ptr_array_new();
    add_argument(terms, term);
    while (at_plus_or_minus(parser)) {
        Token sign = parser_advance(parser);
        term = parse_product(parser);
        if (sign.kind == TOKEN_MINUS)
            term = parsed_node(parser, NODE_NEGATE, sign.span, 1, &term);
        if (!add_argument(terms, term))
            return NULL;
    }
    return parsed_list(parser, NODE_ADD, start, terms);
}
