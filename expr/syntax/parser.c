/* Moving through the tokens, and saying what was expected. */
#include "expr/syntax/advice.h"
#include "expr/syntax/grammar.h"

#include <string.h>

Parser parser_start(Source *source, Fault *fault) {
    Parser parser = {.source = source, .fault = fault, .lexer = {.source = source}};
    parser.token = lexer_next(&parser.lexer);
    parser.previous = parser.token.span;
    return parser;
}

Token parser_advance(Parser *parser) {
    Token token = parser->token;
    parser->previous = token.span;
    parser->previous_kind = token.kind;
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

bool parser_touches(const Parser *parser) {
    return parser->token.span.start == parser->previous.end;
}

Span parser_raw_word(const Parser *parser) {
    Span span = parser->token.span;
    span.end = span.start + (int)strcspn(span.source->text + span.start, " \t\r\n;#");
    return span;
}

void parser_skip(Parser *parser, Span span) {
    parser->lexer = (Lexer){.source = parser->source, .at = span.end};
    parser_advance(parser);
    parser->previous = span;
}

bool parser_accept_subject_to(Parser *parser) {
    Parser after = *parser;
    bool found = parser_accept_word(&after, "s.t.") || parser_accept_word(&after, "st");
    if (!found && parser_accept_word(&after, "subject"))
        found = parser_accept_word(&after, "to");
    else if (!found && parser_accept_word(&after, "such"))
        found = parser_accept_word(&after, "that");
    if (found) {
        parser_accept(&after, TOKEN_COLON);
        *parser = after;
    }
    return found;
}

bool parser_unexpected(Parser *parser, const char *what) {
    Token token = parser->token;
    if (token.problem)
        return refuse(parser->fault, token.span, "%s", token.problem);
    if (token.kind == TOKEN_BAD)
        return refuse_character(token.span, parser->fault);
    if (parser_at_end(parser))
        return refuse(parser->fault,
                      (Span){parser->source, parser->previous.end, parser->previous.end},
                      "expected %s, but the statement ends", what);
    g_autofree char *text = span_excerpt(token.span);
    const char *advice = advice_on_token(parser);
    return refuse(parser->fault, token.span, "expected %s, not '%s'%s%s", what, text,
                  advice ? "; " : "", advice ? advice : "");
}

bool unexpected_after_formula(Parser *parser, const char *what) {
    TokenKind kind = parser->token.kind;
    if (parser->previous.end != parser->formula_end || advice_on_token(parser) ||
        (kind != TOKEN_NAME && kind != TOKEN_NUMBER && kind != TOKEN_OPEN && kind != TOKEN_ROOT))
        return parser_unexpected(parser, what);
    g_autofree char *before = span_text(parser->previous);
    if (is_builtin_function(before))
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

bool parser_expect_range(Parser *parser, const char *what) {
    return parser_accept(parser, TOKEN_COLON) || parser_expect(parser, TOKEN_RANGE, what);
}

bool close_bracket(Parser *parser, Token open) {
    bool round = open.kind == TOKEN_OPEN;
    if (parser_at_end(parser))
        return refuse(parser->fault, open.span, "this bracket is never closed; add a '%c'",
                      round ? ')' : ']');
    return parser_accept(parser, round ? TOKEN_CLOSE : TOKEN_CLOSE_SQUARE) ||
           unexpected_after_formula(parser, round ? "')'" : "']'");
}
