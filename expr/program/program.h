/* An objective, expanded: blocks of instances of a few shapes.

   Values live in slots: first the variables, then the inner sums and other cuts. An instance
   reads its inputs from slots, and adds its value to a slot or to the objective. */
#ifndef EXPR_PROGRAM_PROGRAM_H
#define EXPR_PROGRAM_PROGRAM_H

#include "expr/program/block_arithmetic.h"
#include "expr/program/graph.h"
#include "expr/program/layout.h"

/* A shape with more inputs is cut in two, since its Hessian grows with their square. */
enum { MOST_INPUTS = 24 };

/* One index for each instance of a block: list[k], or else first + k*stride. */
typedef struct {
    int first, stride;
    const int *list;
} Slots;

static inline int slot_at(Slots slots, int k) {
    return slots.list ? slots.list[k] : slots.first + k * slots.stride;
}

static inline bool slots_uniform(Slots slots) {
    return !slots.list && slots.stride == 0;
}

/* These indices, without the list if they are evenly spaced. */
Slots slots_of(const int *list, int count);

typedef struct {
    const Graph *graph;
    int inputs, constants;
    int number; /* counts the program's shapes, from 0 */
} Shape;

typedef struct {
    const Shape *shape;
    int count;
    bool in_recurrence; /* it is part of a step of one */
    Slots out;          /* unused in a term of the objective */
    Slots *inputs;
    Column *constants;
} Block;

/* A constraint: lower ≤ the value of a slot ≤ upper. */
typedef struct {
    int slot;
    int source; /* its relation; or for a hidden row, the hidden variable that it holds */
    double lower, upper;
} ProgramRow;

/* A variable t in place of a kink. For max(u, v) its rows are t − u ≥ 0 and t − v ≥ 0, and
   `side` is 1; for min, u − t ≥ 0 and v − t ≥ 0, and `side` is −1. Numbers among the arguments make
   a bound instead: side·t ≥ floor. */
typedef struct {
    double side, floor;
} Hidden;

typedef struct {
    Pool *pool;
    GHashTable *shapes; /* by graph */
    GArray *inner;      /* blocks that add to slots, each after all that it reads */
    GArray *terms;      /* blocks that add to the objective */
    double constant;    /* and the rest of the objective */
    bool least_squares; /* every term is the square of a residual */
    GArray *rows;       /* the typed ones, then the hidden ones */
    int typed_rows;
    GArray *hidden; /* these are the last of the variables */
    int variables, slots;
    GPtrArray *owned;
    size_t bytes;
} Program;

Program *program_new(int variables);
void program_free(Program *program);
/* A copy that lives as long as the program. */
void *program_keep(Program *program, const void *data, size_t size);
Slots program_keep_slots(Program *program, Slots slots, int count);
Shape *program_shape(Program *program, const Graph *graph, int inputs, int constants);

/* The blocks as one list: the inner ones, then the terms. */
static inline guint program_blocks(const Program *program) {
    return program->inner->len + program->terms->len;
}

static inline const Block *program_block(const Program *program, guint b) {
    return b < program->inner->len ? &g_array_index(program->inner, Block, b)
                                   : &g_array_index(program->terms, Block, b - program->inner->len);
}

#endif
