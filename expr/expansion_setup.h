/* What a caller gives to an expansion: its definitions, its limits, and perhaps a watcher. */
#ifndef EXPR_EXPANSION_SETUP_H
#define EXPR_EXPANSION_SETUP_H

#include "expr/program/program.h"
#include "solver/objective.h"

typedef struct {
    const Definitions *definitions;
    /* For a fit, sets of rows of the data, one after another. The first has all that it uses. */
    const bool *usable_rows;
    int rows;
    int curve_row; /* from 1: where a curve along one column reads the others. With 0 it may not */
    double budget; /* if not 0, give up after about this many terms */
    Interrupt interrupt;
} ExpansionSetup;

/* One operation, for a block of instances, as it is met while expanding at a point. */
typedef struct {
    const Node *node;
    Op op;
    int count;
    Column operands[2], result; /* a missing second operand is 0 */
    bool varies[2];             /* the operand comes from a variable */
    const struct IndexFrame *frame;
} Operation;

typedef void Watcher(const Operation *operation, void *data);
#endif
