/* Tokens to syntax trees. Statements are parsed by their commands, with these pieces. */
#ifndef EXPR_SYNTAX_PARSER_H
#define EXPR_SYNTAX_PARSER_H

#include "expr/syntax/tree.h"

/* A plain value: copy it to look ahead or to back up. On an error the functions below fill the
   fault and return NULL or false. */
typedef struct {
    Source *source; /* owns the nodes */
    Fault *fault;
    Lexer lexer;
    Token token;   /* the next one */
    Span previous; /* of the one before it */
    TokenKind previous_kind;
    int formula_end; /* where the last whole formula ended */
    int depth;
    int lists; /* open ones */
    bool in_condition;
    bool in_bars; /* so the next | closes */
    bool in_list; /* and in no bracket within it */
    bool spaced;  /* in a list whose entries are separated by spaces */
    Span joined;  /* the last `1 -2` that was read as one entry */
} Parser;

Parser parser_start(Source *source, Fault *fault);
Token parser_advance(Parser *parser);
Token parser_peek(const Parser *parser); /* the token after the next */
bool parser_accept(Parser *parser, TokenKind kind);
bool parser_at_word(const Parser *parser, const char *word); /* in any letter case */
bool parser_accept_word(Parser *parser, const char *word);
bool parser_at_end(const Parser *parser);
/* Is there no space before the next token? */
bool parser_touches(const Parser *parser);
/* The text up to the next space or the end of the statement, whatever tokens it would make. */
Span parser_raw_word(const Parser *parser);
void parser_skip(Parser *parser, Span span);
/* "subject to", "s.t." or "such that". */
bool parser_accept_subject_to(Parser *parser);
/* Fails with "expected WHAT", or with something better where the mistake is a common one. */
bool parser_unexpected(Parser *parser, const char *what);
bool parser_expect(Parser *parser, TokenKind kind, const char *what);
bool parser_expect_end(Parser *parser);

/* `..`, or a colon. */
bool parser_expect_range(Parser *parser, const char *what);

const Node *parse_expression(Parser *parser);
/* Comparisons, joined by `and` and `or`. */
const Node *parse_condition(Parser *parser);
/* "i = 1..n by 2, j = 1..i if j != 3" */
const Node *parse_loops(Parser *parser);

#endif
