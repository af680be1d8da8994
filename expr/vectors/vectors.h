/* Vectors and matrices, rewritten as sums and elements. A formula with no vector in it comes back
   as it is. After an error, which goes to the translator, each function gives NULL or false. */
#ifndef EXPR_VECTORS_VECTORS_H
#define EXPR_VECTORS_VECTORS_H

#include "expr/translate/translate.h"

typedef struct {
    Translator *translator; /* works out sizes, such as the ends of a slice */
    Source *nodes;          /* owns those that rewriting makes */
    GHashTable *memos[2];   /* let → its rewritten form, outside the rows of a fit and inside */
    int indices;            /* made so far */
    /* For the survey of undeclared arrays. */
    GHashTable *tried; /* the functions being written out on trial */
    bool met_array, met_undeclared;
} Rewriter;

Rewriter rewriter_new(Translator *translator);
void rewriter_clear(Rewriter *rewriter);
/* Forgets the rewritten lets, since sizes may have changed. The nodes stay. */
void rewriter_restart(Rewriter *rewriter);

/* Of a formula whose value is one number. */
const Node *scalar_form(Rewriter *rewriter, const Node *node);
/* For one row of a fit. */
const Node *row_form(Rewriter *rewriter, const Node *node);
/* The name of the array or the table that the formula is; NULL too if it is a number. */
const Node *table_form(Rewriter *rewriter, const Node *node);

enum { MOST_SIDES = 3 };
/* Replaces the sides of a statement by their general entries, and adds the loops over these to
   its own. The loops and all sides but the first may be NULL. */
bool entrywise_form(Rewriter *rewriter, const Node **loops, int count, const Node **sides);

#endif
