/* [1, 2], [1 2; 3 4] and [F for i = 1..n]. */
#include "expr/syntax/grammar.h"

#include <string.h>

static bool ends_value(TokenKind kind) {
    return kind == TOKEN_NUMBER || kind == TOKEN_NAME || kind == TOKEN_SUPERSCRIPT ||
           kind == TOKEN_CLOSE || kind == TOKEN_CLOSE_SQUARE || kind == TOKEN_PRIME;
}

static bool at_new_value(const Parser *parser) {
    TokenKind next = parser->token.kind;
    bool bracket = next == TOKEN_OPEN || next == TOKEN_OPEN_SQUARE;
    return ends_value(parser->previous_kind) && !parser_touches(parser) &&
           (next == TOKEN_NUMBER || next == TOKEN_NAME || next == TOKEN_ROOT ||
            (bracket && parser->previous_kind != TOKEN_NAME));
}

/* Looks ahead for a `;`, or two values side by side. Only then do spaces part entries, so that
   [1 -2] is one number and [1 -2 3] three. */
static bool is_spaced(Parser ahead) {
    for (int depth = 0; depth >= 0 && !parser_at_end(&ahead);) {
        if (depth == 0 && ends_value(ahead.previous_kind) && parser_at_word(&ahead, "for"))
            return false;
        if (depth == 0 && (ahead.token.kind == TOKEN_ROW_END || at_new_value(&ahead)))
            return true;
        TokenKind kind = parser_advance(&ahead).kind;
        depth += (kind == TOKEN_OPEN || kind == TOKEN_OPEN_SQUARE) -
                 (kind == TOKEN_CLOSE || kind == TOKEN_CLOSE_SQUARE);
    }
    return false;
}

static bool at_new_line(const Parser *parser) {
    const char *gap = parser->source->text + parser->previous.end;
    size_t length = (size_t)(parser->token.span.start - parser->previous.end);
    return memchr(gap, '\n', length) && !memchr(gap, '\\', length);
}

static bool at_row_end(const Parser *parser) {
    return parser->token.kind == TOKEN_ROW_END || parser->token.kind == TOKEN_CLOSE_SQUARE ||
           parser_at_end(parser) || at_new_line(parser);
}

static Node *list_of(Parser *parser, Span start, const GPtrArray *entries, Separator separator) {
    Node *list = parsed_list(parser, NODE_LIST, start, entries);
    if (list)
        list->separator = separator;
    return list;
}

static const Node *parse_row(Parser *parser) {
    Span start = parser->token.span;
    g_autoptr(GPtrArray) entries = g_ptr_array_new();
    do {
        if (!add_argument(entries, parse_expression(parser)))
            return NULL;
    } while (parser_accept(parser, TOKEN_COMMA) || !at_row_end(parser));
    return entries->len == 1 ? entries->pdata[0] : list_of(parser, start, entries, BY_SPACES);
}

static const Node *parse_rows(Parser *parser, Token open) {
    g_autoptr(GPtrArray) rows = g_ptr_array_new();
    do {
        if (!add_argument(rows, parse_row(parser)))
            return NULL;
        parser_accept(parser, TOKEN_ROW_END);
    } while (parser->token.kind != TOKEN_CLOSE_SQUARE && !parser_at_end(parser));
    if (!close_bracket(parser, open))
        return NULL;
    Node *only = rows->pdata[0];
    if (rows->len > 1 || only->kind != NODE_LIST)
        return list_of(parser, open.span, rows, BY_SEMICOLONS);
    only->span = span_join(open.span, parser->previous);
    return only;
}

static const Node *parse_entries(Parser *parser, Token open) {
    g_autoptr(GPtrArray) entries = g_ptr_array_new();
    do {
        if (!add_argument(entries, parse_expression(parser)))
            return NULL;
    } while (parser_accept(parser, TOKEN_COMMA) && parser->token.kind != TOKEN_CLOSE_SQUARE);
    if (entries->len == 1 && parser_accept_word(parser, "for")) {
        parser->in_list = false;
        const Node *loops = parse_loops(parser);
        return loops && close_bracket(parser, open)
                   ? parsed_pair(parser, NODE_TABLE, open.span, loops, entries->pdata[0])
                   : NULL;
    }
    if (parser->token.kind == TOKEN_COLON || parser->token.kind == TOKEN_RANGE)
        refuse(parser->fault, parser->token.span,
               "an interval is written [0, 1], and a list of steps [i for i = 1..n]");
    return close_bracket(parser, open) ? list_of(parser, open.span, entries, BY_COMMAS) : NULL;
}

const Node *parse_list(Parser *parser) {
    Token open = parser_advance(parser);
    if (parser->lists == MAX_LIST_NESTING) {
        refuse(parser->fault, open.span, "this passes the limit of %d levels of nesting for lists",
               MAX_LIST_NESTING);
        return NULL;
    }
    parser->lists++;
    parser->in_list = true;
    parser->spaced = is_spaced(*parser);
    const Node *list = parser->spaced ? parse_rows(parser, open) : parse_entries(parser, open);
    parser->lists--;
    return list;
}
