/* Vectors and matrices, rewritten as the sums and elements that the rest of this folder knows;
   private to it.

   A vector is its length and a formula for its general entry. So A*x is a vector whose entry i is
   sum(k = 1..n, A[i, k]*x[k]), and norm(v)^2 is sum(i = 1..m, v[i]^2). A formula with no vector
   in it comes back as it is. After an error, the functions here give a value of no meaning. */
#ifndef EXPR_EXPAND_ARRAYS_H
#define EXPR_EXPAND_ARRAYS_H

#include "expr/expand/expansion.h"

typedef struct {
    const Node *entry;   /* in the names first_index and second_index, which count from 1 */
    int dimensions;      /* 0 for a number; a matrix of one row or one column is a vector */
    int rows, columns;   /* a vector has its length in `rows` */
    bool lying;          /* a vector that is a row */
    const Node *whole;   /* the name of the array or table that it is, if it is one */
    const Node *squared; /* of a norm: the sum under its root */
} Value;

/* A name that an index or a parameter binds, within those of `outer`. */
typedef struct Binding {
    const char *name; /* NULL at the edge of a function's body, which sees no name beyond */
    Value value;
    bool is_index; /* it will be bound in a frame, as value.entry->name */
    const struct Binding *outer;
} Binding;

typedef struct {
    Expansion *x;
    const Binding *bindings;
    bool by_row; /* in a fit, where a column means its value in the row */
    bool moved;  /* the result will stand among other indices than those around it now */
} Context;

extern const char first_index[], second_index[];

/* values.c */
Value number_value(const Node *node);
Value vector_value(const Node *entry, int length);
/* Makes a vector of a matrix with one row or one column. */
Value matrix_value(const Context *c, const Node *entry, int rows, int columns);
/* The array or table of this name and extent. */
Value stored_value(const Context *c, const Node *name, const Variable *extent);
const Node *entry_at(const Context *c, Value value, const Node *i, const Node *j);
/* An index that no other is equal to. */
const Node *new_index(const Context *c, Span span);
/* index = 1..length */
const Node *range_over(const Context *c, const Node *index, int length);
/* The loops over all entries of a value, and in *entry the general one. */
const Node *loops_over(const Context *c, Value value, const Node **entry);
/* Has it one value, whatever the indices and the row around it? */
bool is_closed(const Context *c, const Node *node);
/* The table that this list or comprehension stands for. `name` may be NULL. */
Value table_value(const Context *c, const Node *body, const char *name, Variable extent);
/* The same value, computed once into a table if it is closed. `name` may be NULL. */
Value tabulated(const Context *c, Value value, const char *name);

typedef struct {
    char text[64];
} SizeWords;

/* Such as "a vector of 3". */
SizeWords size_words(Value value);
/* Refuses a formula whose sizes do not fit, unless they are still being surveyed. */
Value misfit(const Context *c, const Node *node, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* The size that all the values have, but for numbers; false if they differ. */
bool common_size(const Context *c, const Node *node, int count, const Value *values, Value *size);

/* rewrite.c */
Value rewrite(const Context *c, const Node *node);
const Node *rewrite_number(const Context *c, const Node *node);
/* A whole number that is needed now, such as the end of a slice. */
double rewrite_whole(const Context *c, const Node *node, const char *what);
/* The node's operation on each entry of these values of its arguments. */
Value each_entry(const Context *c, const Node *node, const Value *values);
Value rewrite_each(const Context *c, const Node *node);
Context bound_context(const Context *c, const Binding *binding);
/* Binds an index or a parameter that stays one, under a new name if it must. */
Binding bind_index(const Context *c, const char *name, Span span);

/* names.c */
Value rewrite_name(const Context *c, const Node *node);
Value rewrite_element(const Context *c, const Node *node);
Value rewrite_user_call(const Context *c, const Node *node, const Definition *function);

/* literals.c */
Value rewrite_list(const Context *c, const Node *node);
Value rewrite_comprehension(const Context *c, const Node *node);
Value rewrite_filled(const Context *c, const Node *node, ArrayFunction function);
Value rewrite_columns(const Context *c, const Node *node);

/* linear.c */
Value rewrite_transpose(const Context *c, const Node *node);
Value rewrite_product(const Context *c, const Node *node);
Value rewrite_power(const Context *c, const Node *node);
Value rewrite_builtin_call(const Context *c, const Node *node);
/* The sum, product, minimum or maximum of all entries. */
const Node *fold_entries(const Context *c, Value value, Op op);

/* survey.c */
/* Is this a variable that nothing declares, and that has no size so far? */
bool is_undeclared(const Context *c, Value value);
/* While surveying: takes such a variable to be a vector of this length. */
void imply_length(const Context *c, Value value, int length);

static inline Node *new_number(const Context *c, Span span, double number) {
    return node_number(c->x->nodes, span, number);
}

static inline Node *new_pair(const Context *c, NodeKind kind, Span span, const Node *a,
                             const Node *b) {
    return node_pair(c->x->nodes, kind, span, a, b);
}

static inline Node *new_name(const Context *c, Span span, const char *name) {
    return node_name(c->x->nodes, span, name);
}

#endif
