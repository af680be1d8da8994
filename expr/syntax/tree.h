/* Syntax trees. */
#ifndef EXPR_SYNTAX_TREE_H
#define EXPR_SYNTAX_TREE_H

#include "expr/syntax/lexer.h"
#include "expr/syntax/operations.h"

typedef enum {
    NODE_NUMBER,
    NODE_TEXT, /* in quotes, to compare with a column or to stand as an index */
    NODE_NAME,
    NODE_ELEMENT, /* name[args]; an argument may be a range */
    NODE_CALL,    /* name(args) */
    NODE_LIST,    /* [args] */
    NODE_TRANSPOSE,
    NODE_ADD, /* any number of args; a - b is a + (-b) */
    NODE_NEGATE,
    NODE_MULTIPLY,
    NODE_DIVIDE,
    NODE_POWER,
    NODE_SUM,   /* loops, body */
    NODE_FOLD,  /* loops, body: a product, a minimum or a maximum, by `op` */
    NODE_TABLE, /* loops, body: [body for loops] */
    NODE_LOOPS, /* ranges and conditions, outermost first */
    NODE_RANGE, /* name = first..last, and the stride if there is one */
    NODE_ROWS,  /* in place of a range: the rows of a fit, by their set in `number` */
    NODE_IF,    /* condition, then, else */
    NODE_COMPARE,
    NODE_AND,
    NODE_OR,
} NodeKind;

typedef enum { BY_COMMAS, BY_SPACES, BY_SEMICOLONS } Separator;

typedef struct Node {
    NodeKind kind;
    union {
        TokenKind comparison;
        Op op;               /* of a fold */
        Separator separator; /* of a list */
        bool dotted;         /* of a product or a quotient */
    };
    Span span;
    double number;
    const char *name; /* interned */
    /* Set when a formula is rewritten: what the name stands for in place of its definition, and
       that no index or parameter can take it over. */
    const struct Definition *definition;
    bool global;
    bool has_loop; /* a sum or a fold stands somewhere in it */
    float size;    /* the nodes in it, counted as often as they stand there */
    int height, count;
    const struct Node *args[];
} Node;

/* New nodes live as long as `source`. */
Node *node_new(Source *source, NodeKind kind, Span span, int count, const Node *const *args);
/* With one argument if b is NULL. */
Node *node_pair(Source *source, NodeKind kind, Span span, const Node *a, const Node *b);
Node *node_number(Source *source, Span span, double number);
Node *node_name(Source *source, Span span, const char *name);
/* The same node with other arguments. */
Node *node_with(Source *source, const Node *node, const Node *const *args);
/* The formula with `value` wherever the name stands free. */
const Node *node_substitute(Source *source, const Node *node, const char *name, const Node *value);
bool nodes_equal(const Node *a, const Node *b);

static inline bool node_is_named(const Node *node) {
    return node->kind >= NODE_NAME && node->kind <= NODE_CALL;
}

/* Are its arguments loops, and a body in which their indices are bound? */
static inline bool node_is_looped(const Node *node) {
    return node->kind >= NODE_SUM && node->kind <= NODE_TABLE;
}

/* The operation of a node from NODE_ADD to NODE_POWER. */
Op op_of_operator(NodeKind kind);

#endif
