/* A program's shapes, differentiated and compiled to tapes. */
#ifndef EXPR_EVALUATE_KERNELS_H
#define EXPR_EVALUATE_KERNELS_H

#include "expr/evaluate/tape.h"

typedef enum { TAPE_VALUE, TAPE_GRADIENT, TAPE_HESSIAN, TAPE_GAUSS_NEWTON, TAPE_KINDS } TapeKind;

typedef struct {
    int i, j;
} InputPair;

/* A tape's outputs are the value, the first derivatives, and those of `pairs`, as far as its
   kind goes. */
typedef struct {
    Tape *tapes[TAPE_KINDS];
    int pair_count;
    InputPair *pairs; /* the second derivatives that are not zero */
} Kernel;

/* One for each shape, by its number. */
Kernel *kernels_new(const Program *program);
/* Compiles that tape for the blocks that add squares, unless they have it. */
void kernels_add_gauss_newton(Kernel *kernels, const Program *program, const bool *squares);
void kernels_free(Kernel *kernels, const Program *program);

#endif
