/* Graphs compiled to a list of instructions, each of which runs over a block of instances. */
#ifndef EXPR_EVALUATE_TAPE_H
#define EXPR_EVALUATE_TAPE_H

#include "expr/evaluate/rounding.h"

typedef struct {
    Op op;
    int a, b;      /* earlier instructions */
    int target;    /* the register that takes the result */
    double number; /* a literal's value, or a placeholder's index */
} Instruction;

typedef struct {
    int length, registers;
    int work; /* for one instance, in vectorised operations */
    Instruction *code;
    int *outputs; /* the instruction that gives each graph asked for */
} Tape;

/* The workspace to run tapes in; starts zeroed, and grows as needed. One for each thread. */
typedef struct {
    int length, registers;
    Bounded *results; /* of each instruction */
    double *memory;
    bool underflow; /* in some run with errors, since the caller last cleared this */
} Machine;

Tape *tape_compile(Pool *pool, const Graph *const *graphs, int count);
void tape_free(Tape *tape);

/* Errors are carried along only if `with_errors`, and only then read from the inputs. */
void tape_run(const Tape *tape, Machine *machine, int count, const Bounded *inputs,
              const Column *constants, bool with_errors);
/* op_error, which also notes an underflow. */
Column machine_error(Machine *machine, Op op, int count, Bounded a, Bounded b, Column r,
                     double *out);
void machine_clear(Machine *machine);

static inline Bounded tape_output(const Tape *tape, const Machine *machine, int k) {
    return machine->results[tape->outputs[k]];
}

#endif
