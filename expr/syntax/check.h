/* What can be said of a formula as soon as it is typed. */
#ifndef EXPR_SYNTAX_CHECK_H
#define EXPR_SYNTAX_CHECK_H

#include "expr/syntax/definitions.h"

/* Is the function known, and does it get the right number of arguments? */
bool check_call(const Definitions *definitions, const Node *call, Fault *fault);

/* Fails for Sin[x] and its like, which would otherwise be read as arrays. */
bool check_element(const Definitions *definitions, const Node *element, Fault *fault);

typedef struct {
    const Node *doubtful;  /* a constant that may have been meant as a variable, such as e */
    const Node *nonsmooth; /* a condition on variables */
    const Node *imaginary; /* such as 1i, where i is no index and has no value */
} Remarks;

/* Checks every call, and looks for what deserves a note. `binder` is as in visit_free_names. */
bool check_formula(const Definitions *definitions, const Node *node, const Node *binder,
                   Remarks *remarks, Fault *fault);

/* Fails, saying how to declare the name or to write the constant. */
bool refuse_doubtful(const Node *constant, Fault *fault);
/* Fails if a let among these names holds a doubtful constant. */
bool check_lets_for_doubt(const Definitions *definitions, const GPtrArray *names, Fault *fault);

#endif
