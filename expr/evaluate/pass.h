/* One pass over a program, for f and as many derivatives as are wanted; private to this folder. */
#ifndef EXPR_EVALUATE_PASS_H
#define EXPR_EVALUATE_PASS_H

#include "expr/evaluate/assembly.h"
#include "expr/evaluate/evaluator.h"
#include "expr/evaluate/jacobian.h"
#include "expr/evaluate/linear_part.h"
#include "solver/algebra/algebra.h"

/* The values and the errors of a block's inputs, and of its weight. */
enum { GATHERED_COLUMNS = 2 * MOST_INPUTS + 2 };

/* The terms are divided among lanes, each with sums of its own. So the result is the same whether
   one thread runs them all or each has its own. */
typedef struct {
    guint first, last; /* its terms */
    Machine machine;
    double *adjoint, *adjoint_error, *hessian;
    double (*gathered)[BLOCK_SIZE]; /* GATHERED_COLUMNS of them, once a block has been run */
    double weighted[BLOCK_SIZE];
    long double f, f_error;
} Lane;

struct Evaluator {
    Program *program;
    Kernel *kernels;
    int n, lanes;
    const int *position;
    double *value, *error; /* of each slot */
    bool *negative;        /* the sign of each slot's error, where recurrences need it */
    Links *links;
    LinearPart linear_part;
    Assembly *assembly;
    bool quadratic, never_negative, may_jump;
    bool *squares; /* as blocks_of_squares gives them */
    /* With constraints: */
    Jacobian *jacobian;
    double *lower, *upper;
    bool *linear;
    double *gradient_of_f; /* by each node, with the other nodes held fixed */
    Lane lane[LANES];
};

/* What one pass computes. */
typedef struct {
    TapeKind tape;
    bool errors;       /* bounds on rounding errors are carried along */
    bool exact_inputs; /* but only those that arise within a block */
    bool lagrangian;   /* the derivatives are those of weight·f + yᵀc, and ∇f is left in
                          `gradient_of_f` */
    double weight;
    const double *y; /* NULL for 0 */
} Pass;

static inline const ProgramRow *row_at(const Evaluator *e, guint row) {
    return &g_array_index(e->program->rows, ProgramRow, row);
}

/* Fills the inner slots; with TAPE_GRADIENT also the slopes of the links. */
void pass_forward(Evaluator *e, const double *x, TapeKind kind, bool errors);
/* Returns f, and leaves the rest in the lanes. */
double run_pass(Evaluator *e, const double *x, Pass pass);
/* out = the sum of the lanes' arrays, for the variables that are free. */
void collect_lanes(const Evaluator *e, const double *first, const double *second, double *out);

#endif
