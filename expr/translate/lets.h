/* What a formula contains, itself or through the lets that it uses. Each let is searched once. */
#ifndef EXPR_TRANSLATE_LETS_H
#define EXPR_TRANSLATE_LETS_H

#include "expr/syntax/syntax.h"

typedef struct {
    const Definitions *definitions;
    bool in_fit;
    GHashTable *reading_rows, *with_kinks, *recursive; /* let → the answer for it */
    bool met_cycle;                                    /* in some search so far */
} LetFacts;

LetFacts let_facts_new(const Definitions *definitions, bool in_fit);
void let_facts_clear(LetFacts *facts);

/* Does the name or the call have a value of its own in each row of a fit? */
bool reads_row(LetFacts *facts, const Node *node);
/* Is there an abs, a min or a max in it? */
bool has_kink(LetFacts *facts, const Node *node);
bool calls_itself(LetFacts *facts, const Definition *function);
/* OP_ABS, OP_MIN or OP_MAX, if the node itself is one of them; else some other. */
Op kink_of(const LetFacts *facts, const Node *node);

#endif
