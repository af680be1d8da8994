/* Tokens to syntax trees. Statements are parsed by their commands, with these pieces. */
#ifndef EXPR_SYNTAX_PARSER_H
#define EXPR_SYNTAX_PARSER_H

#include "expr/syntax/lexer.h"
#include "expr/syntax/operations.h"

typedef enum {
    NODE_NUMBER,
    NODE_NAME,
    NODE_ELEMENT, /* name[args] */
    NODE_CALL,    /* name(args) */
    NODE_LIST,    /* [args] */
    NODE_ADD,     /* any number of args; a - b is a + (-b) */
    NODE_NEGATE,
    NODE_MULTIPLY,
    NODE_DIVIDE,
    NODE_POWER,
    NODE_SUM,     /* loops, body */
    NODE_PRODUCT, /* loops, body */
    NODE_LOOPS,   /* ranges and conditions, outermost first */
    NODE_RANGE,   /* name = first..last, and the stride if there is one */
    NODE_ROWS,    /* in place of a range: the rows of a fit */
    NODE_IF,      /* condition, then, else */
    NODE_COMPARE,
    NODE_AND,
    NODE_OR,
} NodeKind;

typedef struct Node {
    NodeKind kind;
    TokenKind comparison;
    Span span;
    double number;
    const char *name; /* interned */
    bool has_loop;    /* a sum or product stands somewhere in it */
    int height, count;
    const struct Node *args[];
} Node;

/* A plain value: copy it to look ahead or to back up. On an error the functions below fill the
   fault and return NULL or false. */
typedef struct {
    Source *source; /* owns the nodes */
    Fault *fault;
    Lexer lexer;
    Token token;     /* the next one */
    Span previous;   /* of the one before it */
    int formula_end; /* where the last whole formula ended */
    int depth;
    bool in_condition;
} Parser;

Parser parser_start(Source *source, Fault *fault);
Token parser_advance(Parser *parser);
Token parser_peek(const Parser *parser); /* the token after the next */
bool parser_accept(Parser *parser, TokenKind kind);
bool parser_at_word(const Parser *parser, const char *word); /* in any letter case */
bool parser_accept_word(Parser *parser, const char *word);
bool parser_at_end(const Parser *parser);
/* Fails with "expected WHAT", or with something better where the mistake is a common one. */
bool parser_unexpected(Parser *parser, const char *what);
bool parser_expect(Parser *parser, TokenKind kind, const char *what);
bool parser_expect_end(Parser *parser);

const Node *parse_expression(Parser *parser);
/* "i = 1..n by 2, j = 1..i if j != 3" */
const Node *parse_loops(Parser *parser);

Node *node_new(Source *source, NodeKind kind, Span span, int count, const Node *const *args);
/* sum, prod and if have a syntax of their own; any other name gives NODE_CALL. */
NodeKind kind_of_call(const char *name);
/* The operation of a node from NODE_ADD to NODE_POWER. */
Op op_of_operator(NodeKind kind);

#endif
