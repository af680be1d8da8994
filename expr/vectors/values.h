/* Values with a size; private to this folder.

   A vector is its length and a formula for its general entry. So A*x is a vector whose entry i is
   sum(k = 1..n, A[i, k]*x[k]), and norm(v)^2 is sum(i = 1..m, v[i]^2). After an error, the
   functions here give a value of no meaning. */
#ifndef EXPR_VECTORS_VALUES_H
#define EXPR_VECTORS_VALUES_H

#include "expr/vectors/vectors.h"

typedef struct {
    const Node *entry;   /* in the names first_index and second_index, which count from 1 */
    int dimensions;      /* 0 for a number; a matrix of one row or one column is a vector */
    int rows, columns;   /* a vector has its length in `rows` */
    bool is_row;         /* a vector that is a row */
    const Node *whole;   /* the name of the array or table that it is, if it is one */
    const Node *squared; /* of a norm: the sum under its root */
} Value;

/* A name that an index or a parameter binds, within those of `outer`. */
typedef struct BoundName {
    const char *name; /* NULL at the edge of a function's body, which sees no name beyond */
    Value value;
    bool is_index; /* it will be bound in a frame, as value.entry->name */
    const struct BoundName *outer;
} BoundName;

typedef struct {
    Rewriter *rewriter;
    Translator *t; /* the rewriter's */
    const BoundName *bindings;
    bool by_row; /* in a fit, where a column means its value in the row */
    bool moved;  /* the result will stand among other indices than those around it now */
} RewriteScope;

extern const char first_index[], second_index[];

/* values.c */
Value number_value(const Node *node);
Value vector_value(const Node *entry, int length);
/* Makes a vector of a matrix with one row or one column. */
Value matrix_value(const RewriteScope *c, const Node *entry, int rows, int columns);
/* The array or table of this name and extent. */
Value stored_value(const RewriteScope *c, const Node *name, const Variable *extent);
const Node *entry_at(const RewriteScope *c, Value value, const Node *i, const Node *j);
/* An index that no other is equal to. */
const Node *new_index(const RewriteScope *c, Span span);
/* index = 1..length */
const Node *range_over(const RewriteScope *c, const Node *index, int length);
/* The loops over all entries of a value, and in *entry the general one. */
const Node *loops_over(const RewriteScope *c, Value value, const Node **entry);
/* Has it one value, whatever the indices and the row around it? */
bool is_closed(const RewriteScope *c, const Node *node);
/* The table that this list or comprehension stands for. `name` may be NULL. */
Value table_value(const RewriteScope *c, const Node *body, const char *name, Variable extent);
/* The same value, computed once into a table if it is closed. `name` may be NULL. */
Value tabulated(const RewriteScope *c, Value value, const char *name);

typedef struct {
    char text[64];
} SizeWords;

/* Such as "a vector of 3". */
SizeWords size_words(Value value);
/* Refuses a formula whose sizes do not fit, unless they are still being surveyed. */
Value refuse_size(const RewriteScope *c, const Node *node, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* The size that all the values have, but for numbers; false if they differ. */
bool common_size(const RewriteScope *c, const Node *node, int count, const Value *values,
                 Value *size);
/* Is this a variable that nothing declares, and that has no size so far? */
bool is_undeclared(const RewriteScope *c, Value value);
/* While surveying: takes such a variable to be a vector of this length. */
void imply_length(const RewriteScope *c, Value value, int length);

/* rewrite.c */
Value rewrite(const RewriteScope *c, const Node *node);
const Node *rewrite_number(const RewriteScope *c, const Node *node);
/* A whole number that is needed now, such as the end of a slice. */
double rewrite_whole(const RewriteScope *c, const Node *node, const char *what);
/* The node's operation on each entry of these values of its arguments. */
Value each_entry(const RewriteScope *c, const Node *node, const Value *values);
Value rewrite_each(const RewriteScope *c, const Node *node);
RewriteScope scope_with(const RewriteScope *c, const BoundName *binding);
/* Binds an index or a parameter that stays one, under a new name if it must. */
BoundName bind_index(const RewriteScope *c, const char *name, Span span);

/* references.c */
/* What an index or a parameter of this name stands for; NULL if it is neither. */
const BoundName *binding_of(const RewriteScope *c, const Node *node);
Value rewrite_name(const RewriteScope *c, const Node *node);
Value rewrite_element(const RewriteScope *c, const Node *node);
Value rewrite_user_call(const RewriteScope *c, const Node *node, const Definition *function);

/* literals.c */
Value rewrite_list(const RewriteScope *c, const Node *node);
Value rewrite_comprehension(const RewriteScope *c, const Node *node);
Value rewrite_filled(const RewriteScope *c, const Node *node, ArrayFunction function);
Value rewrite_columns(const RewriteScope *c, const Node *node);

/* derivatives.c */
Value rewrite_diff(const RewriteScope *c, const Node *node);
Value rewrite_gradient(const RewriteScope *c, const Node *node);

/* linear.c */
Value rewrite_transpose(const RewriteScope *c, const Node *node);
Value rewrite_product(const RewriteScope *c, const Node *node);
Value rewrite_power(const RewriteScope *c, const Node *node);
Value rewrite_builtin_call(const RewriteScope *c, const Node *node);
/* The sum, product, minimum or maximum of all entries. */
const Node *fold_entries(const RewriteScope *c, Value value, Op op);

static inline RewriteScope outermost_scope(Rewriter *rewriter) {
    return (RewriteScope){.rewriter = rewriter, .t = rewriter->translator};
}

/* Counts a step of work, and the nodes made so far; false once a limit is passed. */
static inline bool may_go_on(const RewriteScope *c, const Node *node) {
    c->t->effort.tree_bytes = c->rewriter->nodes->bytes;
    return within_limits(c->t, node);
}

static inline Node *new_number(const RewriteScope *c, Span span, double number) {
    return node_number(c->rewriter->nodes, span, number);
}

static inline Node *new_pair(const RewriteScope *c, NodeKind kind, Span span, const Node *a,
                             const Node *b) {
    return node_pair(c->rewriter->nodes, kind, span, a, b);
}

static inline Node *new_name(const RewriteScope *c, Span span, const char *name) {
    return node_name(c->rewriter->nodes, span, name);
}

#endif
