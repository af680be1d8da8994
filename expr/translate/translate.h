/* Formulas without vectors, translated into terms and the blocks of a program.

   A formula is translated for a whole block of index values at once, in a frame. What does not
   depend on the variables becomes a column of numbers on the spot. The rest becomes a term.
   After an error, which goes into t->fault, each function gives NULL or false. */
#ifndef EXPR_TRANSLATE_TRANSLATE_H
#define EXPR_TRANSLATE_TRANSLATE_H

#include "expr/translate/translator.h"

/* translate.c */
Term *translate(Translator *t, const IndexFrame *frame, const Node *node);
/* The same, but a kink that is convex in this sense becomes a hidden variable. */
Term *translate_in_sense(Translator *t, const IndexFrame *frame, const Node *node, Sense sense);
/* `what` names the thing, as in "an index", for the error if it depends on a variable. */
Term *translate_number(Translator *t, const IndexFrame *frame, const Node *node, const char *what);
Term *translate_whole(Translator *t, const IndexFrame *frame, const Node *node, const char *what);

/* loops.c */
typedef bool (*FrameVisitor)(Translator *t, const IndexFrame *frame, void *data);
bool frame_loop(Translator *t, const IndexFrame *frame, const Node *loops, FrameVisitor visitor,
                void *data);

/* sums.c */
bool add_to_objective(Translator *t, const Node *node, double sign);

/* elements.c */
typedef struct {
    Variable extent;      /* its offset is that of the first slot, if there are no values */
    const double *values; /* NULL if they depend on the variables */
    double own[];
} ValueTable;

/* The table that a name or an element refers to. NULL, perhaps with no error, if there is none. */
const ValueTable *table_of(Translator *t, const Node *node);
const Variable *variable_of(Translator *t, const Node *node);
/* The places in the array that the element has in the frame's instances. */
bool element_slots(Translator *t, const IndexFrame *frame, const Node *node, const Variable *array,
                   Slots *slots);

#endif
