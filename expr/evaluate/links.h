/* What each inner slot reads, and how steeply: all that the chain rule needs across slots.

   The free variables and the inner slots are numbered together as nodes: variable i is node i, and
   inner slot s is node n + s. */
#ifndef EXPR_EVALUATE_LINKS_H
#define EXPR_EVALUATE_LINKS_H

#include "expr/expand/expand.h"

typedef struct {
    int n, inner;
    int *node;          /* of each slot of the program; −1 for a fixed variable */
    bool *affine;       /* each inner slot, in the free variables: so its gradient is constant */
    int *sequence;      /* the inner slots, each after those that it reads */
    int *start;         /* inner slot s has the links from start[s] to start[s + 1] − 1 */
    int *input, *slope; /* of each link: its node, and its place in `slopes` */
    int *first_slope;   /* of each inner block */
    double *slopes;
} Links;

/* NULL if there are more than the Hessian's limit allows. */
Links *links_new(const Program *program, int n, const int *position);
void links_free(Links *links);
/* Notes the derivative of an inner block with respect to one of its inputs. */
void links_keep_slope(Links *links, guint block, int input, int count, Column slope);
/* Given a mark for each node, also marks all that the marked ones read. */
void links_mark_inputs(const Links *links, bool *marked);

#endif
