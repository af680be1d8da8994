/* Convex kinks as smooth constraints. Where max(u, v) is minimised, a variable t with
   t ≥ u and t ≥ v can stand in its place: at the minimum, t equals the larger. |u| is max(u, −u),
   and a min that is maximised is the mirror image. */
#include "expr/translate/node_kinds.h"

#include <math.h>

Sense sense_through(const Term *factor, int count, Sense sense) {
    if (!sense || factor->op != OP_CONSTANT)
        return NO_SENSE;
    int positive = 0, negative = 0;
    count = factor->uniform ? 1 : count;
    for (int k = 0; k < count; k++) {
        positive += column_at(factor->column, k) > 0;
        negative += column_at(factor->column, k) < 0;
    }
    return (Sense)(((positive == count) - (negative == count)) * sense);
}

bool is_convex_kink(Translator *t, const Node *node, Sense sense) {
    Op op = sense ? kink_of(&t->lets, node) : OP_COUNT;
    return sense == MINIMISED ? op == OP_ABS || op == OP_MAX : op == OP_MIN;
}

void note_kink(Translator *t, const Node *node, Op op, const Term *term) {
    if (t->hidden_rows && (op == OP_MIN || op == OP_MAX) && term && term->op != OP_CONSTANT)
        refuse(&t->doubt, node->span, "this has a kink, and the method assumes a smooth objective");
}

/* One hidden variable for each instance of a frame, made when the first row needs it. */
typedef struct {
    const IndexFrame *frame;
    Sense sense;
    double *floor;
    int first; /* among the hidden variables; −1 until they are made */
    Term *variable;
} Envelope;

/* Their slots follow the other variables'. While the program has no room there, because they are
   still being counted, any slots will do. */
static void make_variables(Translator *t, Envelope *e) {
    Program *program = t->builder->program;
    int count = e->frame->count;
    e->first = (int)program->hidden->len;
    g_array_set_size(program->hidden, (guint)(e->first + count));
    int slot = program->variables > t->layout->size ? t->layout->size + e->first
                                                    : new_slots(t->builder, count);
    e->variable->slots = (Slots){.first = slot, .stride = count > 1};
}

/* side·t ≥ side·u */
static void add_piece(Translator *t, Envelope *e, const IndexFrame *frame, Term *u) {
    Slots owner =
        frame_carry(t->builder, term_input(t->builder, (Slots){.stride = e->frame->count > 1}),
                    e->frame, frame)
            ->slots;
    if (u->op == OP_CONSTANT) {
        for (int k = 0; k < frame->count; k++)
            e->floor[slot_at(owner, k)] =
                op_max(e->floor[slot_at(owner, k)], e->sense * column_at(u->column, k));
        return;
    }
    if (e->first < 0)
        make_variables(t, e);
    Term *hidden = frame_carry(t->builder, e->variable, e->frame, frame);
    Term *gap = e->sense == MINIMISED
                    ? term_apply(t->builder, frame->count, OP_SUBTRACT, hidden, u)
                    : term_apply(t->builder, frame->count, OP_SUBTRACT, u, hidden);
    ProgramRow *rows =
        add_rows(t->builder, t->hidden_rows, frame->count, gap, (ProgramRow){.upper = INFINITY});
    for (int k = 0; k < frame->count; k++)
        rows[k].source = e->first + slot_at(owner, k);
}

static bool add_pieces(Translator *t, Envelope *e, const IndexFrame *frame, const Node *node);

typedef struct {
    Envelope *envelope;
    const Node *body;
} Pieces;

static bool add_body(Translator *t, const IndexFrame *frame, void *data) {
    const Pieces *pieces = data;
    return add_pieces(t, pieces->envelope, frame, pieces->body);
}

/* A max within a max, or an abs, adds its own pieces to the same variable. */
static bool add_pieces(Translator *t, Envelope *e, const IndexFrame *frame, const Node *node) {
    bool nested = is_convex_kink(t, node, e->sense);
    if (nested && node->kind == NODE_FOLD)
        return frame_loop(t, frame, node->args[0], add_body, &(Pieces){e, node->args[1]});
    if (nested && kink_of(&t->lets, node) != OP_ABS) {
        for (int k = 0; k < node->count; k++)
            if (!add_pieces(t, e, frame, node->args[k]))
                return false;
        return true;
    }
    Term *u =
        nested ? translate(t, frame, node->args[0]) : translate_in_sense(t, frame, node, e->sense);
    if (u)
        add_piece(t, e, frame, u);
    if (u && nested)
        add_piece(t, e, frame, term_apply(t->builder, frame->count, OP_NEGATE, u, NULL));
    return u != NULL;
}

Term *translate_kink(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    int count = frame->count;
    double *floor = scratch_alloc(t->builder, (size_t)count * sizeof *floor);
    for (int k = 0; k < count; k++)
        floor[k] = -INFINITY;
    Envelope e = {frame, sense, floor, -1, term_input(t->builder, (Slots){.stride = count > 1})};
    if (!add_pieces(t, &e, frame, node))
        return NULL;
    for (int k = 0; k < count; k++)
        if (e.first >= 0)
            g_array_index(t->builder->program->hidden, Hidden, e.first + k) =
                (Hidden){sense, floor[k]};
        else
            floor[k] *= sense;
    if (e.first >= 0)
        return e.variable;
    return count > 1 ? term_column(t->builder, floor) : term_number(t->builder, floor[0]);
}
