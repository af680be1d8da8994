/* Where each variable stands in the vector of all of them. */
#ifndef EXPR_PROGRAM_LAYOUT_H
#define EXPR_PROGRAM_LAYOUT_H

#include "expr/syntax/syntax.h"

#include <glib.h>

/* A scalar or an array, stored with its last index fastest. */
typedef struct Variable {
    const char *name;
    int dimensions; /* 0 for a scalar */
    int first[MAX_DIMENSIONS], length[MAX_DIMENSIONS];
    int offset, size;
} Variable;

typedef struct {
    GPtrArray *variables;
    GHashTable *by_name;
    int size;
    GArray *labelled; /* the indices that have labels */
} Layout;

Layout *layout_new(void);
Layout *layout_copy(const Layout *layout);
void layout_free(Layout *layout);
/* Copies the variable in, and sets the copy's offset. */
void layout_add(Layout *layout, const Variable *variable);
const Variable *layout_find(const Layout *layout, const char *name);
const Variable *layout_owner(const Layout *layout, int position);
/* Where the variable or the element at this position stands in the other layout; else -1. */
int layout_match(const Layout *layout, int position, const Layout *other);
/* Names the values 1, 2, ... of one index of an array. The layout keeps a reference to `labels`. */
void layout_label(Layout *layout, const char *name, int dimension, GPtrArray *labels);
/* NULL if that index has none. */
const GPtrArray *layout_labels(const Layout *layout, const char *name, int dimension);
/* As it is typed: y, u[2, 3] or a["mutant"]. To be freed. */
char *layout_name(const Layout *layout, int position);
void layout_append_name(GString *out, const Layout *layout, int position);
/* "u[0..9, 0..9]"; to be freed. */
char *variable_ranges(const Variable *variable);

#endif
