/* The kinds of node that translate.c hands to other files; private to this folder. Those call
   `translate` in turn for the node's arguments. */
#ifndef EXPR_TRANSLATE_NODE_KINDS_H
#define EXPR_TRANSLATE_NODE_KINDS_H

#include "expr/translate/translate.h"

/* translate.c: the body of a let, with these terms for its parameters. */
Term *translate_body(Translator *t, const IndexFrame *frame, const Definition *let,
                     Term *const *arguments, Sense sense);

/* recurrences.c */
/* Is this call worked out once for each value of its arguments? It may put those into slots. */
bool is_recurrence(Translator *t, const IndexFrame *frame, const Node *node, Term **arguments);
Term *translate_recurrence(Translator *t, const IndexFrame *frame, const Node *node,
                           Term *const *arguments, Sense sense);

/* loops.c */
/* Visits the instances where the condition is true, or else those where it is false. */
bool frame_select(Translator *t, const IndexFrame *frame, const Term *condition, bool wanted,
                  FrameVisitor visitor, void *data);
/* As frame_loop, in whatever order makes the best blocks. */
bool frame_sum(Translator *t, const IndexFrame *frame, const Node *loops, FrameVisitor visitor,
               void *data);

/* elements.c */
Term *variable_term(Translator *t, Slots slots, int count);
Term *translate_element(Translator *t, const IndexFrame *frame, const Node *node);
Term *translate_data_column(Translator *t, const IndexFrame *frame, const Node *node);
/* column == "text", or != */
Term *translate_text_test(Translator *t, const IndexFrame *frame, const Node *node);

/* kinks.c */
/* The sense of a value that is multiplied by this factor, given that of the product. */
Sense sense_through(const Term *factor, int count, Sense sense);
/* Is the node an abs or a max that is minimised, or a min that is maximised? */
bool is_convex_kink(Translator *t, const Node *node, Sense sense);
Term *translate_kink(Translator *t, const IndexFrame *frame, const Node *node, Sense sense);
/* For a min or a max of variables that cannot be hidden. */
void note_kink(Translator *t, const Node *node, Op op, const Term *term);

/* sums.c */
Term *translate_sum(Translator *t, const IndexFrame *frame, const Node *node, Sense sense);
Term *translate_fold(Translator *t, const IndexFrame *frame, const Node *node);
/* A NULL branch is the truth value that leads to it. */
Term *translate_choice(Translator *t, const IndexFrame *frame, const Node *condition,
                       const Node *yes, const Node *no, Sense sense);

#endif
