/* What the parts of the parser share; private to this folder. */
#ifndef EXPR_SYNTAX_GRAMMAR_H
#define EXPR_SYNTAX_GRAMMAR_H

#include "expr/syntax/functions.h"
#include "expr/syntax/limits.h"
#include "expr/syntax/parser.h"

/* parser.c */
/* As parser_unexpected, just after a complete formula: a second one means a missing operator. */
bool unexpected_after_formula(Parser *parser, const char *what);
bool close_bracket(Parser *parser, Token open);

/* formula.c */
/* A node from `start` to the last token read; NULL if any argument is. */
Node *parsed_node(Parser *parser, NodeKind kind, Span start, int count, const Node *const *args);
/* A formula in which comparisons may stand, as in round brackets within a condition. */
const Node *parse_logical(Parser *parser);
/* Is the next token a word such as `for`, which may follow a formula? */
bool at_joining_word(const Parser *parser);

/* brackets.c: what follows a name, and all that begins with a bracket or a bar. */
const Node *parse_call(Parser *parser, Token name);
const Node *parse_element(Parser *parser, Token name);
const Node *parse_bracketed(Parser *parser);

/* lists.c */
const Node *parse_list(Parser *parser);

static inline Node *parsed_pair(Parser *parser, NodeKind kind, Span start, const Node *a,
                                const Node *b) {
    return parsed_node(parser, kind, start, 2, (const Node *[]){a, b});
}

static inline Node *parsed_list(Parser *parser, NodeKind kind, Span start, const GPtrArray *args) {
    return parsed_node(parser, kind, start, (int)args->len, (const Node *const *)args->pdata);
}

static inline Node *named(Node *node, const char *name) {
    if (node)
        node->name = name;
    return node;
}

static inline bool add_argument(GPtrArray *args, const Node *node) {
    g_ptr_array_add(args, (void *)node);
    return node != NULL;
}

#endif
