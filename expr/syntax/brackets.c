/* Calls, elements, groups and bars. */
#include "expr/syntax/grammar.h"

#include <math.h>

typedef const Node *Inside(Parser *parser, Token first);

/* A bracket begins afresh: the bars and lists around it do not affect how it is read. */
static const Node *enclosed(Parser *parser, Inside *parse, Token first) {
    bool in_bars = parser->in_bars, in_list = parser->in_list, spaced = parser->spaced;
    parser->in_bars = parser->in_list = parser->spaced = false;
    const Node *node = parse(parser, first);
    parser->in_bars = in_bars;
    parser->in_list = in_list;
    parser->spaced = spaced;
    return node;
}

static bool parse_arguments(Parser *parser, GPtrArray *args) {
    do {
        if (!add_argument(args, parse_expression(parser)))
            return false;
    } while (parser_accept(parser, TOKEN_COMMA));
    return true;
}

static const Node *parse_choice(Parser *parser, Token name, Token open) {
    g_autoptr(GPtrArray) args = g_ptr_array_new();
    if (!add_argument(args, parse_condition(parser)) ||
        !parser_expect(parser, TOKEN_COMMA, "',' and then a formula") ||
        !parse_arguments(parser, args) || !close_bracket(parser, open))
        return NULL;
    if (args->len == 3)
        return named(parsed_list(parser, NODE_IF, name.span, args), name.name);
    refuse(parser->fault, name.span, "write %s(CONDITION, A, B)", name.name);
    return NULL;
}

/* What the function does to the terms of a loop; OP_COUNT if it takes none. */
static Op op_over_loops(const char *name) {
    Op op = op_find(name, OP_POW);
    if (g_ascii_strcasecmp(name, "sum") == 0)
        return OP_ADD;
    if (g_ascii_strcasecmp(name, "prod") == 0)
        return OP_MULTIPLY;
    return op == OP_MIN || op == OP_MAX ? op : OP_COUNT;
}

static const Node *looped(Parser *parser, Token name, const Node *loops, const Node *body) {
    Op op = op_over_loops(name.name);
    Node *node = parsed_pair(parser, op == OP_ADD ? NODE_SUM : NODE_FOLD, name.span, loops, body);
    if (node)
        node->op = op;
    return named(node, name.name);
}

static const Node *parse_loops_and_body(Parser *parser, Token name, Token open) {
    const Node *loops = parse_loops(parser);
    const Node *body = loops && parser_expect(parser, TOKEN_COMMA, "',' and then a formula")
                           ? parse_expression(parser)
                           : NULL;
    if (body && parser->token.kind == TOKEN_COMMA)
        refuse(parser->fault, name.span, "write %s(i = 1..n, FORMULA)", name.name);
    return body && close_bracket(parser, open) ? looped(parser, name, loops, body) : NULL;
}

static bool at_range(const Parser *parser) {
    Token sign = parser_peek(parser);
    return parser->token.kind == TOKEN_NAME &&
           (sign.kind == TOKEN_ASSIGN || (sign.kind == TOKEN_NAME && g_str_equal(sign.name, "in")));
}

static const Node *inside_call(Parser *parser, Token name) {
    Token open = parser_advance(parser);
    bool may_loop = op_over_loops(name.name) != OP_COUNT;
    if (g_ascii_strcasecmp(name.name, "if") == 0)
        return parse_choice(parser, name, open);
    if (may_loop && at_range(parser))
        return parse_loops_and_body(parser, name, open);
    if (parser->token.kind == TOKEN_CLOSE) {
        refuse(parser->fault, span_join(name.span, parser->token.span),
               "a function takes an argument, and a command no brackets");
        return NULL;
    }
    g_autoptr(GPtrArray) args = g_ptr_array_new();
    if (!parse_arguments(parser, args))
        return NULL;
    if (args->len == 1 && parser_accept_word(parser, "for")) { /* sum(F for i = 1..n) */
        const Node *loops = parse_loops(parser);
        if (loops && may_loop)
            return close_bracket(parser, open) ? looped(parser, name, loops, args->pdata[0]) : NULL;
        args->pdata[0] = parsed_pair(parser, NODE_TABLE, open.span, loops, args->pdata[0]);
    }
    if (!args->pdata[0] || !close_bracket(parser, open))
        return NULL;
    return named(parsed_list(parser, NODE_CALL, name.span, args), name.name);
}

const Node *parse_call(Parser *parser, Token name) {
    return enclosed(parser, inside_call, name);
}

/* A formula, or a label in quotes. */
static const Node *parse_index(Parser *parser) {
    Token label = parser->token;
    if (parser_accept(parser, TOKEN_STRING))
        return named(parsed_node(parser, NODE_TEXT, label.span, 0, NULL), label.name);
    return parse_expression(parser);
}

static const Node *inside_element(Parser *parser, Token name) {
    Token open = parser_advance(parser);
    g_autoptr(GPtrArray) args = g_ptr_array_new();
    do {
        const Node *index = parse_index(parser);
        if (index && parser_accept(parser, TOKEN_RANGE))
            index = parsed_pair(parser, NODE_RANGE, index->span, index, parse_expression(parser));
        if (!add_argument(args, index))
            return NULL;
    } while (parser_accept(parser, TOKEN_COMMA));
    if (!close_bracket(parser, open))
        return NULL;
    if (parser->token.kind == TOKEN_OPEN_SQUARE && parser_touches(parser)) {
        refuse(parser->fault, parser->token.span, "indices share one bracket, as in %s[i, j]",
               name.name);
        return NULL;
    }
    return named(parsed_list(parser, NODE_ELEMENT, name.span, args), name.name);
}

const Node *parse_element(Parser *parser, Token name) {
    return enclosed(parser, inside_element, name);
}

/* (a), or (a, b) for [a, b]. */
static const Node *inside_group(Parser *parser, Token open) {
    parser_advance(parser);
    const Node *inner = parser->in_condition ? parse_logical(parser) : parse_expression(parser);
    if (inner && !parser->in_condition && parser_accept(parser, TOKEN_COMMA)) {
        g_autoptr(GPtrArray) args = g_ptr_array_new();
        add_argument(args, inner);
        inner =
            parse_arguments(parser, args) ? parsed_list(parser, NODE_LIST, open.span, args) : NULL;
    }
    if (!inner || !close_bracket(parser, open))
        return NULL;
    ((Node *)inner)->span = span_join(open.span, parser->previous);
    return inner;
}

/* The 1 of ‖v‖_1, or NULL if nothing is written there. */
static const Node *parse_order_of_norm(Parser *parser) {
    Token token = parser->token;
    if (token.kind != TOKEN_NAME || token.name[0] != '_' || !parser_touches(parser))
        return NULL;
    char *end;
    double order = g_ascii_strtod(token.name + 1, &end);
    if (*end || !(order >= 1))
        refuse(parser->fault, token.span, "write norm(v, 1), norm(v) or norm(v, inf)");
    parser_advance(parser);
    return node_number(parser->source, token.span, order);
}

/* |a|, and ||v|| or ‖v‖. */
static const Node *inside_bars(Parser *parser, Token open) {
    parser_advance(parser);
    parser->in_bars = true;
    bool doubled =
        open.kind == TOKEN_BAR && parser->token.kind == TOKEN_BAR && parser_touches(parser);
    const Node *inner = parse_expression(parser);
    if (!inner)
        return NULL;
    doubled &= inner->kind == NODE_CALL && parser_touches(parser);
    if (parser_at_end(parser))
        refuse(parser->fault, open.span, "this bar is never closed");
    if (!parser_accept(parser, open.kind) && !unexpected_after_formula(parser, "the closing bar"))
        return NULL;
    bool is_norm = doubled || open.kind == TOKEN_DOUBLE_BAR;
    const Node *args[] = {doubled ? inner->args[0] : inner,
                          is_norm ? parse_order_of_norm(parser) : NULL};
    if (parser->fault->message)
        return NULL;
    return named(parsed_node(parser, NODE_CALL, open.span, args[1] ? 2 : 1, args),
                 name_intern(parser->source->name_table, is_norm ? "norm" : "abs"));
}

static const Node *inside_list(Parser *parser, Token open) {
    (void)open;
    return parse_list(parser);
}

const Node *parse_bracketed(Parser *parser) {
    Token open = parser->token;
    if (open.kind == TOKEN_OPEN)
        return enclosed(parser, inside_group, open);
    return enclosed(parser, open.kind == TOKEN_OPEN_SQUARE ? inside_list : inside_bars, open);
}
