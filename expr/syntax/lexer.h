/* Text to tokens. Pasted mathematics (− · ≤ π ² ...) becomes the tokens that it looks like. */
#ifndef EXPR_SYNTAX_LEXER_H
#define EXPR_SYNTAX_LEXER_H

#include "expr/syntax/source.h"

typedef enum {
    TOKEN_EOF,
    TOKEN_END, /* of a statement: `;`, or a line end that does not continue */
    TOKEN_BAD, /* `problem` says why */
    TOKEN_NUMBER,
    TOKEN_SUPERSCRIPT,
    TOKEN_NAME,
    TOKEN_STRING,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_OPEN_SQUARE,
    TOKEN_CLOSE_SQUARE,
    TOKEN_ROW_END, /* `;` in square brackets */
    TOKEN_PRIME,
    TOKEN_BAR,
    TOKEN_DOUBLE_BAR,
    TOKEN_COLON,
    /* A line that ends in any token from here on continues. */
    TOKEN_COMMA,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_DIVIDE,
    TOKEN_POWER,
    TOKEN_ROOT,
    TOKEN_RANGE,
    TOKEN_ASSIGN,
    /* The comparisons come last. */
    TOKEN_EQUAL,
    TOKEN_UNEQUAL,
    TOKEN_LESS,
    TOKEN_LESS_EQUAL,
    TOKEN_GREATER,
    TOKEN_GREATER_EQUAL,
} TokenKind;

typedef struct {
    TokenKind kind;
    Span span;
    bool dotted; /* .* ./ .^ */
    double number;
    const char *name;    /* of a name, or a string's content; interned, so compare with == */
    const char *problem; /* of a bad token; NULL for a stray character */
} Token;

typedef struct {
    const Source *source;
    int at;
    int depth;       /* open brackets */
    guint64 squares; /* a bit for each of them, the innermost lowest: is it square? */
    bool continues;  /* the last token asks for more */
    bool in_help;    /* the statement began with the word help */
    Token last;
} Lexer;

/* If the source has no table of names, the tokens have kinds and spans, but no usable names. */
Token lexer_next(Lexer *lexer);
/* Feeds one more line to a lexer that starts zeroed. True if the statement goes on after it. */
bool lexer_line_continues(Lexer *lexer, const char *line);
/* May this character stand in a name? */
bool is_name_character(gunichar c);

#endif
