/* The dense linear parts of a program, such as the A x of a regression. They need no tapes:
   forwards a row is a dot product, and backwards a multiple of its coefficients. */
#ifndef EXPR_EVALUATE_MATRIX_H
#define EXPR_EVALUATE_MATRIX_H

#include "expr/evaluate/links.h"

/* An inner block that adds Σ cₖvₖ to one slot, for neighbouring variables vₖ. */
typedef struct {
    const double *c;
    int first, count, out;
    double value;
} MatrixRow;

typedef struct {
    int count;
    double entries;
    MatrixRow *rows;
    bool *holds; /* each inner block, or not */
} Matrix;

/* Notes the rows' slopes in the links, once and for all. A small matrix is left to the tapes. */
Matrix matrix_new(const Program *program, Links *links);
void matrix_clear(Matrix *m);
/* Adds each row to its slot. */
void matrix_forward(const Matrix *m, double *value);
/* For one of `parts` equal parts of the rows: adds each, times its slot's adjoint, to `to`. */
void matrix_backward(const Matrix *m, int part, int parts, const double *adjoint, double *to);

#endif
