/* The names that the user has declared, and the free names of a formula. */
#ifndef EXPR_SYNTAX_DEFINITIONS_H
#define EXPR_SYNTAX_DEFINITIONS_H

#include "expr/syntax/parser.h"

typedef enum { DEFINED_BY_LET, DEFINED_BY_VAR, DEFINED_BY_DATA } DefinitionKind;

typedef struct Definition {
    DefinitionKind kind;
    const char *name;
    Span span;
    const Node *head;     /* let: the name with its parameters. var: a list of ranges */
    const Node *body;     /* let */
    const double *values; /* a data column; NaN where a value is missing */
    int rows;
    const char *problem;            /* why a column cannot be used as numbers, if so */
    const char *const *labels;      /* of a column with text: that of each row, or NULL */
    int place;                      /* of a column in its file, from 1 */
    const struct Definition *typed; /* the let for which a column stands in a fit */
    /* What a column of text is as an index: a column of the numbers of its labels, from 1. */
    const struct Definition *numbered;
    const struct Variable *extent; /* of a let that stands for a table, in a rewritten formula */
} Definition;

static inline bool is_function(const Definition *definition) {
    return definition && definition->body && definition->head->count > 0;
}

/* In the order of declaration. It does not own the definitions. */
typedef struct {
    NameTable *name_table; /* in which their names are interned */
    GPtrArray *list;
    GHashTable *by_name;
    guint changes;
} Definitions;

Definitions definitions_new(NameTable *name_table);
void definitions_clear(Definitions *definitions);
const Definition *definitions_find(const Definitions *definitions, const char *name);
/* What the name, element or call refers to; NULL if nothing defines it. */
const Definition *definition_of(const Definitions *definitions, const Node *node);
/* Returns the definition that this one replaces, if any. */
const Definition *definitions_add(Definitions *definitions, const Definition *definition);
void definitions_remove(Definitions *definitions, const char *name);

/* pi, e and inf. */
bool builtin_constant(const char *name, double *value);
/* Is this the name of a variable, declared or not? */
bool names_variable(const Definitions *definitions, const char *name);

/* Gets each name, element and call that no index or parameter binds; false stops the walk. */
typedef bool (*NameVisitor)(const Node *node, const Node *parent, void *data);

/* `binder` is NULL, or the loops or function head whose names are bound in `node`. */
bool visit_free_names(const Node *node, const Node *binder, NameVisitor visitor, void *data);
/* The same for every node but the names that are bound. */
bool visit_formula(const Node *node, const Node *binder, NameVisitor visitor, void *data);

/* Every name that a formula uses, itself or through `let`s, as nodes in order of first use.
   NULL if a `let` is defined in terms of itself. */
GPtrArray *names_used(const Definitions *definitions, const Node *node, Fault *fault);
GPtrArray *names_used_in(const Definitions *definitions, const Node *node, const Node *binder,
                         Fault *fault);
/* The same for when errors are dealt with elsewhere: then there are none. `node` may be NULL. */
GPtrArray *names_found(const Definitions *definitions, const Node *node);
/* Itself or through lets; length(x) does not count. `node` may be NULL. */
bool formula_has_variables(const Definitions *definitions, const Node *node, const Node *binder);
/* Directly, or through other functions? */
bool function_calls_itself(const Definitions *definitions, const Definition *function);
bool names_include(const GPtrArray *names, const char *name);
/* x before y, and b2 before b10. */
void names_sort(GPtrArray *names);

#endif
