/* The formula of each row as a tree, with that row's data in it; private to expr/fit/. */
#ifndef EXPR_FIT_OUTLINE_H
#define EXPR_FIT_OUTLINE_H

#include "expr/fit/fit.h"
#include "solver/algebra/algebra.h"

typedef struct Part {
    Op op; /* OP_NUMBER has `number`, and OP_INPUT `parameter` */
    double number;
    int parameter;
    const struct Part *a, *b;
    uint64_t uses; /* parameters */
    bool varies;   /* from row to row */
    int size;      /* as a tree */
} Part;

struct Outline {
    Arena arena;
    int n, count;
    const Part **rows;
    uint64_t coupling[MOST_OUTLINED];
    double cost;
};

/* With the parameters at x. */
double part_value(const Part *part, const double *x);

#endif
