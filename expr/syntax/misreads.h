/* Names that make a valid formula, but likely not the one that was meant. */
#ifndef EXPR_SYNTAX_MISREADS_H
#define EXPR_SYNTAX_MISREADS_H

#include "expr/syntax/definitions.h"

/* `meant` is what to type instead, such as x*y for xy, or x[i] for x_i. */
typedef void MisreadVisitor(const Node *name, const char *meant, void *data);

/* Visits each such undeclared variable of the formula, or of the lets that it uses, once. `loops`
 * around it, and `known`, a set of further names that are in use, may be NULL. */
void find_misreads(const Definitions *definitions, const Node *formula, const Node *loops,
                   GHashTable *known, MisreadVisitor *visitor, void *data);

#endif
