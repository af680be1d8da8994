/* Expanding syntax trees into a program; private to this folder.

   A formula is expanded for a whole block of index values at once, in a frame. What does not
   depend on the variables becomes a column of numbers on the spot. The rest becomes a term. */
#ifndef EXPR_EXPAND_EXPANSION_H
#define EXPR_EXPAND_EXPANSION_H

#include "expr/expand/compile.h"

typedef struct Term {
    Op op;              /* OP_CONSTANT has `column`, OP_INPUT `slots`, OP_NUMBER `number` */
    bool uniform;       /* the same in every instance */
    bool from_variable; /* of a number, when expanding at a point */
    Column column;
    double number;
    Slots slots;
    struct Term *a, *b;
    int size, inputs; /* operations and inputs, as a tree */
    int cut;          /* the first of the slots that hold it, or 0 */
    int stamp;        /* the block for which `graph` was made */
    const Graph *graph;
} Term;

/* A block of instances. Instance k comes from instance from[k] of the outer frame. */
typedef struct Frame {
    int count;
    const struct Frame *outer;
    Slots from;
    const char *name; /* bound here, if any */
    Term *value;
    bool opaque; /* the body of a `let` sees no index from outside */
} Frame;

struct Expansion {
    ExpansionSetup setup;
    Fault *fault;
    Layout *layout;
    Program *program;
    Frame root;
    GPtrArray *scratch;       /* freed as each block is done */
    GHashTable *cache;        /* node → its Term or Table, where that is the same everywhere */
    GHashTable *spread;       /* the lets that have been spread into the objective */
    GHashTable *reads_rows;   /* let → whether it uses a data column */
    const char *needs_number; /* what is being expanded, if it may not depend on variables */
    const double *point;      /* if set, variables are replaced by these values */
    Watcher *watcher;
    void *watcher_data;
    double terms, steps;
    int depth, stamp;
};

/* The name under which a frame binds the row of a fit. */
extern const char row_name[];

/* term.c */
void *scratch_alloc(Expansion *x, size_t size);
void scratch_release(Expansion *x, guint mark);
Term *term_number(Expansion *x, double number);
Term *term_column(Expansion *x, const double *values);
Term *term_input(Expansion *x, Slots slots);
Term *term_apply(Expansion *x, int count, Op op, Term *a, Term *b);
int new_slots(Expansion *x, int count);
/* Makes a block that adds the term to these slots, or to the objective if `out` is NULL. */
void term_emit(Expansion *x, int count, Term *term, const Slots *out);
/* The term as a number or an input: one that has operations is computed into new slots. */
Term *term_cut(Expansion *x, int count, Term *term);

/* frame.c */
typedef bool (*FrameVisitor)(Expansion *x, const Frame *frame, void *data);
Frame frame_bind(const Frame *outer, const char *name, Term *value);
/* The frame that binds the name, if any. */
const Frame *frame_binding(const Frame *frame, const char *name);
/* A term of the frame `from`, for the instances of the frame `to` inside it. */
Term *frame_carry(Expansion *x, Term *term, const Frame *from, const Frame *to);
/* Visits the instances where the condition is true, or else those where it is false. */
bool frame_select(Expansion *x, const Frame *frame, const Term *condition, bool wanted,
                  FrameVisitor visitor, void *data);
bool frame_loop(Expansion *x, const Frame *frame, const Node *loops, FrameVisitor visitor,
                void *data);

/* lower.c; each returns NULL after a failure. */
Term *lower(Expansion *x, const Frame *frame, const Node *node);
/* `what` names the thing, as in "an index", for the error if it depends on a variable. */
Term *lower_number(Expansion *x, const Frame *frame, const Node *node, const char *what);
Term *lower_whole(Expansion *x, const Frame *frame, const Node *node, const char *what);
/* Counts a step of work; false once a limit is passed. */
bool within_limits(Expansion *x, const Node *node);

/* tables.c */
typedef struct {
    Variable extent; /* its offset is that of the first slot, if there are no values */
    const double *values;
    double own[];
} Table;

/* The table that a list or a name stands for. NULL, perhaps with no error, if there is none. */
const Table *table_of(Expansion *x, const Node *node);
const Variable *variable_of(Expansion *x, const Node *node);
Term *variable_term(Expansion *x, Slots slots, int count);
bool element_slots(Expansion *x, const Frame *frame, const Node *node, const Variable *array,
                   Slots *slots);
Term *lower_element(Expansion *x, const Frame *frame, const Node *node);
Term *lower_data_column(Expansion *x, const Frame *frame, const Node *node);

/* sums.c */
Term *lower_sum(Expansion *x, const Frame *frame, const Node *node);
Term *lower_product(Expansion *x, const Frame *frame, const Node *node);
/* A NULL branch is the truth value that leads to it. */
Term *lower_choice(Expansion *x, const Frame *frame, const Node *condition, const Node *yes,
                   const Node *no);
bool add_to_objective(Expansion *x, const Node *node, double sign);

#endif
