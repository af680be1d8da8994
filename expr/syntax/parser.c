/* Recursive descent. From loose to tight: or, and, comparison, + -, * /, sign, ^, atom. */
#include "expr/syntax/parser.h"

#include "expr/syntax/limits.h"

/* Moving through the tokens */

Parser parser_start(Source *source, Fault *fault) {
    Parser parser = {.source = source, .fault = fault, .lexer = {.source = source}};
    parser.token = lexer_next(&parser.lexer);
    parser.previous = parser.token.span;
    return parser;
}

Token parser_advance(Parser *parser) {
    Token token = parser->token;
    parser->previous = token.span;
    parser->token = lexer_next(&parser->lexer);
    return token;
}

Token parser_peek(const Parser *parser) {
    Lexer ahead = parser->lexer;
    return lexer_next(&ahead);
}

bool parser_accept(Parser *parser, TokenKind kind) {
    if (parser->token.kind != kind)
        return false;
    parser_advance(parser);
    return true;
}

bool parser_at_word(const Parser *parser, const char *word) {
    return parser->token.kind == TOKEN_NAME && g_ascii_strcasecmp(parser->token.name, word) == 0;
}

bool parser_accept_word(Parser *parser, const char *word) {
    return parser_at_word(parser, word) && parser_accept(parser, TOKEN_NAME);
}

bool parser_at_end(const Parser *parser) {
    return parser->token.kind == TOKEN_END || parser->token.kind == TOKEN_EOF;
}

static const char *advice_on_character(gunichar c) {
    switch (c) {
    case '|':
        return "write abs(...)";
    case '{':
    case '}':
        return "use round brackets";
    case '%':
        return "write mod(a, b); # starts a comment";
    case ':':
        return "a range is written 1..n";
    default:
        return g_unichar_type(c) == G_UNICODE_DASH_PUNCTUATION ? "type - for a minus"
                                                               : "remove or retype it";
    }
}

static bool stray_character(Parser *parser) {
    Span span = parser->token.span;
    gunichar c = g_utf8_get_char(span.source->text + span.start);
    g_autofree char *text = g_unichar_isgraph(c) ? span_text(span) : g_strdup("?");
    return refuse(parser->fault, span, "unexpected character '%s' (U+%04X); %s", text, c,
                  advice_on_character(c));
}

bool parser_unexpected(Parser *parser, const char *what) {
    Token token = parser->token;
    if (token.kind == TOKEN_BAD)
        return token.problem ? refuse(parser->fault, token.span, "%s", token.problem)
                             : stray_character(parser);
    if (parser_at_end(parser))
        return refuse(parser->fault,
                      (Span){parser->source, parser->previous.end, parser->previous.end},
                      "expected %s, but the statement ends", what);
    g_autofree char *text = span_excerpt(token.span);
    return refuse(parser->fault, token.span, "expected %s, not '%s'", what, text);
}

/* As above, just after a complete formula, where a second one means a missing operator. */
static bool unexpected_after_formula(Parser *parser, const char *what) {
    TokenKind kind = parser->token.kind;
    if (parser->previous.end != parser->formula_end ||
        (kind != TOKEN_NAME && kind != TOKEN_NUMBER && kind != TOKEN_OPEN && kind != TOKEN_ROOT))
        return parser_unexpected(parser, what);
    g_autofree char *before = span_text(parser->previous);
    if (op_find(before, OP_POW) != OP_COUNT)
        return refuse(parser->fault, parser->token.span, "a function needs brackets: %s(...)",
                      before);
    g_autofree char *text = span_excerpt(parser->token.span);
    return refuse(parser->fault, parser->token.span, "expected %s, or %s before '%s'", what,
                  parser_peek(parser).kind >= TOKEN_ASSIGN ? "a comma" : "an operator such as *",
                  text);
}

bool parser_expect(Parser *parser, TokenKind kind, const char *what) {
    return parser_accept(parser, kind) || parser_unexpected(parser, what);
}

bool parser_expect_end(Parser *parser) {
    if (parser->token.kind == TOKEN_CLOSE || parser->token.kind == TOKEN_CLOSE_SQUARE)
        return refuse(parser->fault, parser->token.span, "this bracket closes nothing");
    return parser_at_end(parser) || unexpected_after_formula(parser, "the end of the statement");
}

static bool close_bracket(Parser *parser, Token open) {
    bool round = open.kind == TOKEN_OPEN;
    if (parser_at_end(parser))
        return refuse(parser->fault, open.span, "this bracket is never closed; add a '%c'",
                      round ? ')' : ']');
    return parser_accept(parser, round ? TOKEN_CLOSE : TOKEN_CLOSE_SQUARE) ||
           unexpected_after_formula(parser, round ? "')'" : "']'");
}

/* Making nodes */

Node *node_new(Source *source, NodeKind kind, Span span, int count, const Node *const *args) {
    Node *node = source_alloc(source, sizeof(Node) + (size_t)count * sizeof(Node *));
    node->kind = kind;
    node->span = span;
    node->count = count;
    node->has_loop = kind == NODE_LOOPS;
    for (int k = 0; k < count; k++) {
        node->args[k] = args[k];
        node->has_loop |= args[k]->has_loop;
        node->height = MAX(node->height, args[k]->height + 1);
    }
    return node;
}

Op op_of_operator(NodeKind kind) {
    static const Op ops[] = {OP_ADD, OP_NEGATE, OP_MULTIPLY, OP_DIVIDE, OP_POW};
    return ops[kind - NODE_ADD];
}

static Node *too_deep(Parser *parser) {
    refuse(parser->fault, parser->previous, "the formula passes the limit of %d levels of nesting",
           MAX_NESTING);
    return NULL;
}

/* A node from `start` to the last token read; NULL if any argument is. */
static Node *make(Parser *parser, NodeKind kind, Span start, int count, const Node *const *args) {
    for (int k = 0; k < count; k++)
        if (!args[k])
            return NULL;
    Node *node = node_new(parser->source, kind, span_join(start, parser->previous), count, args);
    return node->height > MAX_NESTING ? too_deep(parser) : node;
}

static Node *make_pair(Parser *parser, NodeKind kind, Span start, const Node *a, const Node *b) {
    return make(parser, kind, start, 2, (const Node *[]){a, b});
}

static Node *make_list(Parser *parser, NodeKind kind, Span start, const GPtrArray *args) {
    return make(parser, kind, start, (int)args->len, (const Node *const *)args->pdata);
}

static Node *named(Node *node, const char *name) {
    if (node)
        node->name = name;
    return node;
}

static Node *make_number(Parser *parser, Token token) {
    Node *node = node_new(parser->source, NODE_NUMBER, token.span, 0, NULL);
    node->number = token.number;
    return node;
}

static bool add_argument(GPtrArray *args, const Node *node) {
    g_ptr_array_add(args, (void *)node);
    return node != NULL;
}

/* Conditions and loops */

static const Node *parse_comparison(Parser *parser) {
    Span start = parser->token.span;
    const Node *left = parse_expression(parser);
    const Node *all = NULL;
    while (left && parser->token.kind >= TOKEN_EQUAL) {
        TokenKind comparison = parser_advance(parser).kind;
        const Node *right = parse_expression(parser);
        Node *test = make_pair(parser, NODE_COMPARE, left->span, left, right);
        if (!test)
            return NULL;
        test->comparison = comparison;
        all = all ? make_pair(parser, NODE_AND, start, all, test) : test;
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
        node = node ? make_pair(parser, kind, start, node, next) : next;
    } while (node && parser_accept_word(parser, kind == NODE_OR ? "or" : "and"));
    return node;
}

static const Node *parse_condition(Parser *parser) {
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
        !parser_expect(parser, TOKEN_ASSIGN, "'=', as in i = 1..n"))
        return NULL;
    args[0] = parse_expression(parser);
    if (!args[0] || !parser_expect(parser, TOKEN_RANGE, "'..', as in i = 1..n"))
        return NULL;
    args[1] = parse_expression(parser);
    bool strided = args[1] && parser_accept_word(parser, "by");
    if (strided)
        args[2] = parse_expression(parser);
    return named(make(parser, NODE_RANGE, index.span, strided ? 3 : 2, args), index.name);
}

static bool another_range_follows(const Parser *parser) {
    Lexer ahead = parser->lexer;
    return parser->token.kind == TOKEN_COMMA && lexer_next(&ahead).kind == TOKEN_NAME &&
           lexer_next(&ahead).kind == TOKEN_ASSIGN;
}

const Node *parse_loops(Parser *parser) {
    Span start = parser->token.span;
    g_autoptr(GPtrArray) args = g_ptr_array_new();
    do {
        if (!add_argument(args, parse_range(parser)))
            return NULL;
        if (parser_accept_word(parser, "if") && !add_argument(args, parse_condition(parser)))
            return NULL;
    } while (another_range_follows(parser) && parser_accept(parser, TOKEN_COMMA));
    return make_list(parser, NODE_LOOPS, start, args);
}

/* Atoms */

static bool parse_arguments(Parser *parser, GPtrArray *args) {
    do {
        if (!add_argument(args, parse_expression(parser)))
            return false;
    } while (parser_accept(parser, TOKEN_COMMA));
    return true;
}

NodeKind kind_of_call(const char *name) {
    if (g_ascii_strcasecmp(name, "sum") == 0)
        return NODE_SUM;
    if (g_ascii_strcasecmp(name, "prod") == 0)
        return NODE_PRODUCT;
    return g_ascii_strcasecmp(name, "if") == 0 ? NODE_IF : NODE_CALL;
}

/* What follows a name and an opening bracket, or the bracket of a list. */
static const Node *parse_bracketed(Parser *parser, NodeKind kind, Token first) {
    Token open = parser_advance(parser);
    g_autoptr(GPtrArray) args = g_ptr_array_new();
    bool looped = kind == NODE_SUM || kind == NODE_PRODUCT;
    if (looped || kind == NODE_IF)
        if (!add_argument(args, looped ? parse_loops(parser) : parse_condition(parser)) ||
            !parser_expect(parser, TOKEN_COMMA, "',' and then a formula"))
            return NULL;
    if (!parse_arguments(parser, args) || !close_bracket(parser, open))
        return NULL;
    if ((looped && args->len != 2) || (kind == NODE_IF && args->len != 3)) {
        refuse(parser->fault, first.span, "write %s(%s)", first.name,
               looped ? "i = 1..n, FORMULA" : "CONDITION, A, B");
        return NULL;
    }
    return named(make_list(parser, kind, first.span, args), first.name);
}

static const Node *parse_group(Parser *parser) {
    Token open = parser_advance(parser);
    const Node *inner =
        parser->in_condition ? parse_logic(parser, NODE_OR) : parse_expression(parser);
    if (!inner || !close_bracket(parser, open))
        return NULL;
    ((Node *)inner)->span = span_join(open.span, parser->previous);
    return inner;
}

static const Node *parse_atom(Parser *parser) {
    Token token = parser->token;
    if (token.kind == TOKEN_OPEN)
        return parse_group(parser);
    if (token.kind == TOKEN_OPEN_SQUARE)
        return parse_bracketed(parser, NODE_LIST, token);
    if (parser_accept(parser, TOKEN_NUMBER))
        return make_number(parser, token);
    if (parser_accept(parser, TOKEN_ROOT)) {
        const Node *radicand =
            ++parser->depth > MAX_NESTING ? too_deep(parser) : parse_atom(parser);
        parser->depth--;
        return named(make(parser, NODE_CALL, token.span, 1, &radicand), name_intern("sqrt"));
    }
    if (!parser_expect(parser, TOKEN_NAME, "a number, a name or '('"))
        return NULL;
    if (parser->token.kind == TOKEN_OPEN)
        return parse_bracketed(parser, kind_of_call(token.name), token);
    if (parser->token.kind == TOKEN_OPEN_SQUARE)
        return parse_bracketed(parser, NODE_ELEMENT, token);
    return named(make(parser, NODE_NAME, token.span, 0, NULL), token.name);
}

/* Operators. `after` is the / or ^ to the left of what is being read, or 0. */

static const Node *parse_signed(Parser *parser, char after);

static bool touches_factor(const Parser *parser) {
    TokenKind kind = parser->token.kind;
    return parser->token.span.start == parser->previous.end &&
           (kind == TOKEN_NAME || kind == TOKEN_OPEN || kind == TOKEN_ROOT);
}

static const Node *parse_power(Parser *parser, char after) {
    Token first = parser->token;
    const Node *base = parse_atom(parser);
    if (base && first.kind == TOKEN_NUMBER && touches_factor(parser)) {
        if (!after)
            return make_pair(parser, NODE_MULTIPLY, first.span, base, parse_signed(parser, 0));
        refuse(parser->fault, span_join(first.span, parser->token.span),
               "this is ambiguous after '%c': write a%c(2*x) or (a%c2)*x", after, after, after);
        return NULL;
    }
    if (base && parser->token.kind == TOKEN_SUPERSCRIPT)
        base = make_pair(parser, NODE_POWER, first.span, base,
                         make_number(parser, parser_advance(parser)));
    if (base && parser_accept(parser, TOKEN_POWER))
        return make_pair(parser, NODE_POWER, first.span, base, parse_signed(parser, '^'));
    return base;
}

static const Node *parse_signed(Parser *parser, char after) {
    Span start = parser->token.span;
    const Node *node;
    if (++parser->depth > MAX_NESTING) {
        node = too_deep(parser);
    } else if (parser_accept(parser, TOKEN_MINUS)) {
        node = parse_signed(parser, after);
        node = make(parser, NODE_NEGATE, start, 1, &node);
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
        bool divide = parser_advance(parser).kind == TOKEN_DIVIDE;
        const Node *right = parse_signed(parser, divide ? '/' : 0);
        node = make_pair(parser, divide ? NODE_DIVIDE : NODE_MULTIPLY, start, node, right);
    }
    return node;
}

static bool at_plus_or_minus(const Parser *parser) {
    return parser->token.kind == TOKEN_PLUS || parser->token.kind == TOKEN_MINUS;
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
            term = make(parser, NODE_NEGATE, sign.span, 1, &term);
        if (!add_argument(terms, term))
            return NULL;
    }
    return make_list(parser, NODE_ADD, start, terms);
}
