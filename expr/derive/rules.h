/* Derivatives of the functions that libmatheval lacks or gets wrong. */
#ifndef EXPR_DERIVE_RULES_H
#define EXPR_DERIVE_RULES_H

#include "expr/program/program.h"

typedef enum {
    CHAIN_PLAIN,
    /* The slope can be infinite. If the argument does not move, as sqrt(k*t) does not with k in
       a row where t = 0, the derivative is 0 all the same. */
    CHAIN_GUARDED,
    /* The rule is for relative change in the last argument, which is therefore never squared:
       that would overflow long before the derivative does. */
    CHAIN_RELATIVE,
} Chain;

typedef struct {
    Chain chain;
    const char *partials[5]; /* of op(v0): ∂0, ∂00. Of op(v0, v1): ∂0, ∂1, ∂00, ∂10, ∂11 */
} Rule;

/* NULL where libmatheval can be trusted with the graph's outermost operation. */
const Rule *rule_for(const Graph *graph);

#endif
