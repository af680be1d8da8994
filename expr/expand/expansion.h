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
    const char *column; /* the column of data for which the value of a row stands in, if any */
    bool opaque;        /* the body of a `let` sees no index from outside */
} Frame;

/* Which way the problem presses on a value: DOWN on a term that is minimised, or on the left of <=.
   The numbers multiply as signs do. */
typedef enum { PRESSED_UP = -1, NOT_PRESSED = 0, PRESSED_DOWN = 1 } Pressure;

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
    Fault doubt; /* the first thing that is sound, but may not be what was meant */

    /* For kinks.c. */
    GHashTable *pressed[2]; /* like `cache`, for nodes that are pressed up and down */
    GHashTable *kinked;     /* let → whether it holds abs, min or max */
    bool hides_kinks;
    GArray *hidden_rows;

    /* For arrays.h. */
    Source *nodes;        /* owns those that rewriting makes */
    GHashTable *memos[2]; /* let → its rewritten form, outside the rows of a fit and inside */
    GHashTable *extents;  /* the let of a table that rewriting makes → its Variable */
    int indices;          /* made so far */
    /* For the survey. */
    GHashTable *implied; /* name → the Variable of an undeclared array; NULL outside the survey */
    GHashTable *tried;   /* the functions being written out on trial */
    bool met_array, met_undeclared, stretched;
};

/* The name under which a frame binds the row of a fit. */
extern const char row_name[];

/* compile.c */
/* Forgets all that has been expanded. */
void expansion_start_afresh(Expansion *x);
/* The sum of all its instances and entries. */
Term *lower_looped(Expansion *x, Looped formula);

/* rewrite.c: formulas without their vectors, for `lower`. Each gives NULL or false on an error. */
enum { MOST_SIDES = 3 };
/* For one row of a fit. */
const Node *row_form(Expansion *x, const Node *node);
/* The name of the array or the table that the formula is; NULL too if it is a number. */
const Node *table_form(Expansion *x, const Node *node);
/* Replaces the sides of a statement by their general entries, and adds the loops over these to
   its own. The loops and all sides but the first may be NULL. */
bool entrywise_form(Expansion *x, const Node **loops, int count, const Node **sides);

/* survey.c */
/* Name → Variable, for the undeclared arrays among the formulas; to be freed. */
GHashTable *survey_arrays(Expansion *x, const GArray *formulas);
Term *survey_element(Expansion *x, const Frame *frame, const Node *node);
/* In the layout, or as surveyed so far. */
const Variable *known_extent(const Expansion *x, const char *name);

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
/* The same, in whatever order makes the best blocks. */
bool frame_sum(Expansion *x, const Frame *frame, const Node *loops, FrameVisitor visitor,
               void *data);

/* lower.c; each returns NULL after a failure. */
Term *lower(Expansion *x, const Frame *frame, const Node *node);
/* The same, but a kink that the pressure holds tight becomes a hidden variable. */
Term *lower_pressed(Expansion *x, const Frame *frame, const Node *node, Pressure pressure);
/* `what` names the thing, as in "an index", for the error if it depends on a variable. */
Term *lower_number(Expansion *x, const Frame *frame, const Node *node, const char *what);
Term *lower_whole(Expansion *x, const Frame *frame, const Node *node, const char *what);
/* Does the name or the call have a value of its own in each row of a fit? */
bool reads_row(Expansion *x, const Node *node);
/* Counts a step of work; false once a limit is passed. */
bool within_limits(Expansion *x, const Node *node);

/* tables.c */
typedef struct {
    Variable extent; /* its offset is that of the first slot, if there are no values */
    const double *values;
    double own[];
} Table;

/* The table that a name or an element refers to. NULL, perhaps with no error, if there is none. */
const Table *table_of(Expansion *x, const Node *node);
const Variable *variable_of(Expansion *x, const Node *node);
Term *variable_term(Expansion *x, Slots slots, int count);
bool element_slots(Expansion *x, const Frame *frame, const Node *node, const Variable *array,
                   Slots *slots);
Term *lower_element(Expansion *x, const Frame *frame, const Node *node);
Term *lower_data_column(Expansion *x, const Frame *frame, const Node *node);

/* column == "text", or != */
Term *lower_text_test(Expansion *x, const Frame *frame, const Node *node);

/* kinks.c */
bool holds_kink(Expansion *x, const Node *node);
/* That on a value which is multiplied by this term. */
Pressure pressure_through(const Term *factor, int count, Pressure pressure);
/* Is the node abs or max pressed down, or min pressed up? */
bool is_convex_kink(Expansion *x, const Node *node, Pressure pressure);
Term *lower_kink(Expansion *x, const Frame *frame, const Node *node, Pressure pressure);
/* For a min or a max of variables that stays one. */
void note_kink(Expansion *x, const Node *node, Op op, const Term *term);

/* relations.c: adds a row for each instance, all like `row` but for the slot; returns the first. */
ProgramRow *add_rows(Expansion *x, GArray *rows, int count, Term *term, ProgramRow row);

/* sums.c */
Term *lower_sum(Expansion *x, const Frame *frame, const Node *node, Pressure pressure);
Term *lower_fold(Expansion *x, const Frame *frame, const Node *node);
/* A NULL branch is the truth value that leads to it. */
Term *lower_choice(Expansion *x, const Frame *frame, const Node *condition, const Node *yes,
                   const Node *no, Pressure pressure);
bool add_to_objective(Expansion *x, const Node *node, double sign);

#endif
