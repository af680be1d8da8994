/* Derivatives to be read: in the user's names, and for a sum those of its general term. */
#ifndef EXPR_DERIVE_SYMBOLIC_H
#define EXPR_DERIVE_SYMBOLIC_H

#include "expr/syntax/syntax.h"

typedef struct {
    char *lead; /* such as "∂f/∂x = " */
    char *formula;
} SymbolicLine;

/* The lines for the gradient, or for the Hessian, of a formula that is known to compile, in its
   scalar form. NULL if it is too large to show. */
GPtrArray *symbolic_derivatives(const Definitions *definitions, const Node *formula, bool second,
                                Fault *fault);
/* One derivative of such a formula, by a variable or an element, and by another unless that is
   NULL. To be freed; NULL if it takes several lines, as that of a sum does. */
char *symbolic_partial(const Definitions *definitions, const Node *formula, const Node *by,
                       const Node *and_by);

#endif
