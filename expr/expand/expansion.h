/* The two stages that a formula goes through; private to this folder. */
#ifndef EXPR_EXPAND_EXPANSION_H
#define EXPR_EXPAND_EXPANSION_H

#include "expr/expand/compile.h"
#include "expr/vectors/vectors.h"

struct Expansion {
    Rewriter rewriter;
    Translator *t;
};

/* Forgets all that has been expanded. Returns the program built so far, which the caller frees. */
Program *expansion_restart(Expansion *x);
/* The sum of all its instances and entries. */
Term *expand_looped(Expansion *x, Looped formula);
/* Of a formula whose value is one number. */
Term *expand_formula(Expansion *x, const Node *node);

#endif
