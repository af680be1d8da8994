/* One pass over a program, for f and as many derivatives as are wanted; private to this folder. */
#ifndef EXPR_EVALUATE_SWEEP_H
#define EXPR_EVALUATE_SWEEP_H

#include "expr/evaluate/assembly.h"
#include "expr/evaluate/evaluator.h"
#include "expr/evaluate/jacobian.h"
#include "expr/evaluate/matrix.h"
#include "solver/algebra/algebra.h"

/* The terms are dealt to lanes that each have their own sums. Threads may take the lanes in any
   way, and the result is the same. */
typedef struct {
    guint first, last; /* its terms */
    Machine machine;
    double *adjoint, *adjoint_error, *hessian;
    double gathered[2 * MOST_INPUTS + 2][BLOCK_SIZE], weighted[BLOCK_SIZE];
    long double f, f_error;
} Lane;

struct Evaluator {
    Program *program;
    Kernel *kernels;
    int n, lanes;
    const int *position;
    double *value, *error; /* of each slot */
    Links *links;
    Matrix matrix;
    Assembly *assembly;
    bool quadratic, never_negative;
    bool *squares; /* as blocks_of_squares gives them */
    /* With constraints: */
    Jacobian *jacobian;
    double *lower, *upper;
    bool *linear;
    double *pull; /* of f alone, on each node */
    Lane lane[LANES];
};

/* What one sweep computes. */
typedef struct {
    TapeKind tape;
    bool errors;
    bool lagrangian; /* the derivatives are those of weight·f + yᵀc, and ∇f is left in `pull` */
    double weight;
    const double *y; /* NULL for 0 */
} Pass;

static inline const ProgramRow *row_at(const Evaluator *e, guint row) {
    return &g_array_index(e->program->rows, ProgramRow, row);
}

/* Returns f, and leaves the rest in the lanes. */
double sweep(Evaluator *e, const double *x, Pass pass);
/* out = the sum of the lanes' arrays, for the variables that are free. */
void sweep_collect(const Evaluator *e, const double *first, const double *second, double *out);

#endif
