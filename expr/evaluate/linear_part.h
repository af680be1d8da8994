/* The dense linear part of a program, such as the Ax of a regression. It needs no tapes: forwards
   it is a product with a matrix, and backwards one with its transpose. */
#ifndef EXPR_EVALUATE_LINEAR_PART_H
#define EXPR_EVALUATE_LINEAR_PART_H

#include "expr/evaluate/links.h"

/* An inner block of the shape c·v, for variables v: a strip of a row or a column of the matrix. */
typedef struct {
    const double *c;
    int count;
    int variable, out; /* the first of each */
    bool is_row;    /* it adds consecutive variables to one slot; else one to consecutive slots */
    double product; /* of a row, until it is added to its slot */
} Strip;

typedef struct {
    int count;
    double entries;
    Strip *strips;
    bool *holds; /* each inner block, or not */
} LinearPart;

/* Notes the slopes in the links, once and for all. A small matrix is left to the tapes. */
LinearPart linear_part_new(const Program *program, Links *links);
void linear_part_clear(LinearPart *m);
/* Adds to the slots. `error` is NULL, or has their rounding errors. */
void linear_part_forward(const LinearPart *m, double *value, double *error);
/* For one of `parts` equal parts of the strips: adds each, times the adjoints of its slots, to the
   variables' places in `to`. */
void linear_part_backward(const LinearPart *m, int part, int parts, const double *adjoint,
                          double *to);
/* Adds the rounding errors of that to those of the variables. */
void linear_part_backward_errors(const LinearPart *m, const double *adjoint, double *error);

#endif
