/* The one tape that encloses a problem; private to this folder. */
#ifndef EXPR_ENCLOSE_PLAN_H
#define EXPR_ENCLOSE_PLAN_H

#include "expr/enclose/functions.h"
#include "expr/evaluate/evaluate.h"

/* Interval arithmetic forgets that two operands depend on each other. These forms remember. */
typedef enum {
    FORM_PLAIN,
    FORM_CONSTANT, /* holds no variable */
    FORM_SQUARE,   /* a·a */
    FORM_ENTROPY,  /* a·log a, which tends to 0 with a */
    FORM_CHOICE,   /* times(t, A) + times(1 − t, B), which is A or B */
} Form;

/* The outputs are the 1 + m values, their gradients, and the packed Hessian. */
typedef struct {
    int n, m, block;
    Tape *tape;
    int end[3]; /* the instructions before end[k] give the derivatives up to order k */
    Form *forms;
    Interval *constants, *allowed;
    double *weights; /* for growth_range */
} Plan;

/* forms.c */
Form form_of(const Tape *tape, const Form *earlier, int k);
/* What a form other than the first three allows of the range of instruction k. That of
   instruction i is ranges[i*stride]. */
Interval form_range(const Plan *plan, int k, const Interval *ranges, int stride);

/* growth.c */
/* Fills in the plan's weights, given ranges on any box. */
void growth_weigh(Plan *plan, const Interval *ranges, int stride);
/* Encloses f on a box with infinite sides, given the ranges on it. */
Interval growth_range(const Plan *plan, const Interval *box, const Interval *ranges, int stride);

#endif
