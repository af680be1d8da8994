/* Convex kinks as smooth constraints. Where the problem presses max(u, v) down, a variable t with
   t ≥ u and t ≥ v can stand in its place: at the answer it rests on the larger. |u| is max(u, −u),
   and a min that is pressed up is the mirror image. */
#include "expr/expand/expansion.h"

#include <math.h>

/* OP_ABS, OP_MIN or OP_MAX, if the node is one of them; else some other. */
static Op kink_of(const Expansion *x, const Node *node) {
    if (node->kind == NODE_FOLD)
        return node->op;
    if (node->kind != NODE_CALL || is_function(definition_of(x->setup.definitions, node)))
        return OP_COUNT;
    return op_find(node->name, OP_POW);
}

static bool let_holds_kink(Expansion *x, const Definition *let) {
    void *known;
    if (g_hash_table_lookup_extended(x->kinked, let, NULL, &known))
        return known != NULL;
    g_hash_table_insert(x->kinked, (void *)let, NULL); /* while it may call itself */
    bool holds = holds_kink(x, let->body);
    g_hash_table_insert(x->kinked, (void *)let, holds ? x : NULL);
    return holds;
}

bool holds_kink(Expansion *x, const Node *node) {
    Op op = kink_of(x, node);
    if (op == OP_ABS || op == OP_MIN || op == OP_MAX)
        return true;
    if (node->kind == NODE_ELEMENT || node->kind == NODE_LOOPS)
        return false;
    const Definition *let = node_is_named(node) ? definition_of(x->setup.definitions, node) : NULL;
    bool holds = let && let->body && let_holds_kink(x, let);
    for (int k = 0; !holds && k < node->count; k++)
        holds = holds_kink(x, node->args[k]);
    return holds;
}

Pressure pressure_through(const Term *factor, int count, Pressure pressure) {
    if (!pressure || factor->op != OP_CONSTANT)
        return NOT_PRESSED;
    int positive = 0, negative = 0;
    for (int k = 0; k < count; k++) {
        positive += column_at(factor->column, k) > 0;
        negative += column_at(factor->column, k) < 0;
    }
    return (Pressure)(((positive == count) - (negative == count)) * pressure);
}

bool is_convex_kink(Expansion *x, const Node *node, Pressure pressure) {
    Op op = pressure ? kink_of(x, node) : OP_COUNT;
    return pressure == PRESSED_DOWN ? op == OP_ABS || op == OP_MAX : op == OP_MIN;
}

void note_kink(Expansion *x, const Node *node, Op op, const Term *term) {
    if (x->hides_kinks && (op == OP_MIN || op == OP_MAX) && term && term->op != OP_CONSTANT)
        refuse(&x->doubt, node->span, "this has a kink, and the method assumes a smooth objective");
}

/* One hidden variable for each instance of a frame, made when the first row needs it. */
typedef struct {
    const Frame *frame;
    Pressure pressure;
    double *floor;
    int first; /* among the hidden variables; −1 until they are made */
    Term *variable;
} Envelope;

/* Their slots follow the other variables'. While the program has no room there, because they are
   still being counted, any slots will do. */
static void make_variables(Expansion *x, Envelope *e) {
    Program *program = x->program;
    int count = e->frame->count;
    e->first = (int)program->hidden->len;
    g_array_set_size(program->hidden, (guint)(e->first + count));
    int slot =
        program->variables > x->layout->size ? x->layout->size + e->first : new_slots(x, count);
    e->variable->slots = (Slots){.first = slot, .stride = count > 1};
}

/* side·t ≥ side·u */
static void add_piece(Expansion *x, Envelope *e, const Frame *frame, Term *u) {
    Slots owner =
        frame_carry(x, term_input(x, (Slots){.stride = e->frame->count > 1}), e->frame, frame)
            ->slots;
    if (u->op == OP_CONSTANT) {
        for (int k = 0; k < frame->count; k++)
            e->floor[slot_at(owner, k)] =
                op_max(e->floor[slot_at(owner, k)], e->pressure * column_at(u->column, k));
        return;
    }
    if (e->first < 0)
        make_variables(x, e);
    Term *t = frame_carry(x, e->variable, e->frame, frame);
    Term *gap = e->pressure == PRESSED_DOWN ? term_apply(x, frame->count, OP_SUBTRACT, t, u)
                                            : term_apply(x, frame->count, OP_SUBTRACT, u, t);
    ProgramRow *rows =
        add_rows(x, x->hidden_rows, frame->count, gap, (ProgramRow){.upper = INFINITY});
    for (int k = 0; k < frame->count; k++)
        rows[k].source = e->first + slot_at(owner, k);
}

static bool add_pieces(Expansion *x, Envelope *e, const Frame *frame, const Node *node);

typedef struct {
    Envelope *envelope;
    const Node *body;
} Pieces;

static bool add_body(Expansion *x, const Frame *frame, void *data) {
    const Pieces *pieces = data;
    return add_pieces(x, pieces->envelope, frame, pieces->body);
}

/* A max within a max, or an abs, adds its own pieces to the same variable. */
static bool add_pieces(Expansion *x, Envelope *e, const Frame *frame, const Node *node) {
    bool nested = is_convex_kink(x, node, e->pressure);
    if (nested && node->kind == NODE_FOLD)
        return frame_loop(x, frame, node->args[0], add_body, &(Pieces){e, node->args[1]});
    if (nested && kink_of(x, node) != OP_ABS) {
        for (int k = 0; k < node->count; k++)
            if (!add_pieces(x, e, frame, node->args[k]))
                return false;
        return true;
    }
    Term *u = nested ? lower(x, frame, node->args[0]) : lower_pressed(x, frame, node, e->pressure);
    if (u)
        add_piece(x, e, frame, u);
    if (u && nested)
        add_piece(x, e, frame, term_apply(x, frame->count, OP_NEGATE, u, NULL));
    return u != NULL;
}

Term *lower_kink(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    int count = frame->count;
    double *floor = scratch_alloc(x, (size_t)count * sizeof *floor);
    for (int k = 0; k < count; k++)
        floor[k] = -INFINITY;
    Envelope e = {frame, pressure, floor, -1, term_input(x, (Slots){.stride = count > 1})};
    if (!add_pieces(x, &e, frame, node))
        return NULL;
    for (int k = 0; k < count; k++)
        if (e.first >= 0)
            g_array_index(x->program->hidden, Hidden, e.first + k) = (Hidden){pressure, floor[k]};
        else
            floor[k] *= pressure;
    if (e.first >= 0)
        return e.variable;
    return count > 1 ? term_column(x, floor) : term_number(x, floor[0]);
}
