/* The one tape that encloses a problem; private to this folder. */
#ifndef EXPR_ENCLOSE_PLAN_H
#define EXPR_ENCLOSE_PLAN_H

#include "expr/enclose/range_table.h"
#include "expr/enclose/ranges.h"
#include "expr/evaluate/evaluate.h"

/* Interval arithmetic forgets that two operands depend on each other. These forms remember. */
typedef enum {
    FORM_PLAIN,
    FORM_CONSTANT, /* holds no variable */

    FORM_ENTROPY,    /* a·log a, which tends to 0 with a */
    FORM_SELF_POWER, /* a^a, the exponential of that */
    FORM_SINC,       /* sin(a)/a, which tends to 1 */
    FORM_CHOICE,     /* times(t, A) + times(1 − t, B), which is A or B */
    FORM_WHOLE,      /* a whole number, as a truth value is; it may be a choice too */
} Form;

/* A part of the formula that has a range table. */
typedef struct {
    int slope, variable; /* the instructions that give these */
    RangeTable table;
} TabulatedPart;

/* The outputs are as whole_differentiate leaves them. */
typedef struct {
    int n, m, block;
    int first_of_hessian;  /* among the outputs */
    TabulatedPart **parts; /* for each instruction before end[0], or NULL */
    Tape *tape;
    int end[3]; /* the instructions before end[k] give the derivatives up to order k */
    Form *forms;
    Interval *constants, *allowed;
    double *weights; /* for growth_range */
} Plan;

/* forms.c */
/* The earlier instructions must have theirs. */
Form form_of(const Plan *plan, int k);
/* What a form other than the first two allows of the range of instruction k. That of
   instruction i is ranges[i*stride]. */
Interval form_range(const Plan *plan, int k, const Interval *ranges, int stride);

/* interval_tape.c: the callbacks of an Enclosure. */
void *interval_workspace_new(void *context);
void interval_workspace_free(void *memory);
void tape_enclose(void *memory, int count, Region *const *regions, int order);
void tape_narrow(void *memory, int count, Region *const *regions, double ceiling);
void tape_fill_range_tables(Plan *plan, int pieces);

/* growth.c */
void growth_weigh(Plan *plan);
/* Encloses f, given the ranges on the box; by the whole line unless that reaches far out. */
Interval growth_range(const Plan *plan, const Interval *box, const Interval *ranges, int stride);

#endif
