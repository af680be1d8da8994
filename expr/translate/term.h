/* Terms: formulas over one block of instances, on their way to becoming the blocks of a program. */
#ifndef EXPR_TRANSLATE_TERM_H
#define EXPR_TRANSLATE_TERM_H

#include "expr/program/program.h"

typedef struct Term {
    Op op;              /* OP_CONSTANT has `column`, OP_INPUT `slots`, OP_NUMBER `number` */
    bool uniform;       /* the same in every instance */
    bool from_variable; /* of a number, when expanding at a point */
    bool progression;   /* of a column: it has whole numbers, evenly spaced, as an index does */
    Column column;
    double number;
    Slots slots;
    struct Term *a, *b;
    int size, inputs; /* operations and inputs, as a tree */
    int cut;          /* the first of the slots that hold it, or 0 */
    int stamp;        /* the block for which `graph` was made */
    const Graph *graph;
} Term;

/* Which way the problem pushes a value: a term of the objective is MINIMISED, and so is the left
   side of <=. The numbers multiply as signs do. */
typedef enum { MAXIMISED = -1, NO_SENSE = 0, MINIMISED = 1 } Sense;
enum { SENSES = 3 };

/* Is the term known, without looking at each instance, to be evenly spaced whole numbers? */
static inline bool is_progression(const Term *term) {
    return term->progression ||
           (term->op == OP_CONSTANT && term->uniform && term->number == floor(term->number));
}

/* The program under construction, and the scratch memory in which terms live. */
typedef struct {
    Program *program;
    GPtrArray *chunks;   /* of scratch memory, which is used as a stack */
    size_t scratch_used; /* bytes */
    int stamp;           /* counts the blocks */
    bool in_recurrence;  /* the blocks that are made now */
} Builder;

Builder *builder_new(int variables);
void builder_free(Builder *builder);
/* Begins an empty program. Returns the one built so far, which the caller frees. */
Program *builder_restart(Builder *builder, int variables);
/* For no more than a few columns. */
void *scratch_alloc(Builder *builder, size_t size);
/* Frees all that was allocated since `scratch_used` had this value. */
void scratch_release(Builder *builder, size_t mark);
/* Returns the first. */
int new_slots(Builder *builder, int count);

Term *term_number(Builder *builder, double number);
Term *term_column(Builder *builder, const double *values);
Term *term_input(Builder *builder, Slots slots);
/* op(a, b), worked out at once if both are numbers. b is NULL for one argument. */
Term *term_apply(Builder *builder, int count, Op op, Term *a, Term *b);
/* Makes a block that adds the term to these slots, or to the objective if `out` is NULL. */
void term_emit(Builder *builder, int count, Term *term, const Slots *out);
/* The term as a number or an input: one that has operations is computed into new slots. */
Term *term_cut(Builder *builder, int count, Term *term);
/* Copies a term of one instance out of scratch memory, as a number or an input. */
void term_keep(Builder *builder, Term *term, Term *kept);
/* Adds a constraint for each instance, all like `row` but for the slot. Returns the first. */
ProgramRow *add_rows(Builder *builder, GArray *rows, int count, Term *term, ProgramRow row);

#endif
