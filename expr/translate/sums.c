/* Sums, products and choices: where the instances of inner frames come together again. */
#include "expr/translate/node_kinds.h"

/* Collects a total for each instance of a frame. */
typedef struct {
    const IndexFrame *frame;
    bool is_objective;
    Sense sense;
    double *constant; /* the part that is a number */
    bool from_variable;
    int first_slot;  /* of the rest; 0 while there is none */
    GArray *factors; /* of a fold, in place of slots */
    Op op;           /* that joins them */
} Total;

typedef struct {
    int owner, slot;
} FoldOperand;

/* weight*node, to be added to a total from a frame inside `frame`. */
typedef struct {
    Total *total;
    const IndexFrame *frame;
    Term *weight;
    const Node *node;
} Summand;

static Total total_new(Translator *t, const IndexFrame *frame, double start) {
    double *constant = scratch_alloc(t->builder, (size_t)frame->count * sizeof *constant);
    for (int k = 0; k < frame->count; k++)
        constant[k] = start;
    return (Total){.frame = frame, .constant = constant};
}

/* For each instance of the frame, `first` plus the instance of the total that it belongs to. */
static Slots owners(Translator *t, const Total *total, const IndexFrame *frame, int first) {
    Slots own = {.first = first, .stride = total->frame->count > 1};
    return frame_carry(t->builder, term_input(t->builder, own), total->frame, frame)->slots;
}

static void total_add(Translator *t, Total *total, const IndexFrame *frame, Term *term) {
    if (term->op == OP_CONSTANT) {
        Slots owner = owners(t, total, frame, 0);
        for (int k = 0; k < frame->count; k++)
            total->constant[slot_at(owner, k)] += column_at(term->column, k);
        total->from_variable |= term->from_variable;
    } else if (total->is_objective) {
        term_emit(t->builder, frame->count, term, NULL);
    } else {
        if (!total->first_slot)
            total->first_slot = new_slots(t->builder, total->frame->count);
        Slots out = owners(t, total, frame, total->first_slot);
        term_emit(t->builder, frame->count, term, &out);
    }
}

static Term *total_term(Translator *t, const Total *total) {
    int count = total->frame->count;
    bool uniform = true;
    for (int k = 1; k < count; k++)
        uniform &= total->constant[k] == total->constant[0];
    Term *constant = uniform ? term_number(t->builder, total->constant[0])
                             : term_column(t->builder, total->constant);
    constant->from_variable = total->from_variable;
    if (!total->first_slot)
        return constant;
    Term *rest = term_input(t->builder, (Slots){.first = total->first_slot, .stride = count > 1});
    return uniform && constant->number == 0 ? rest
                                            : term_apply(t->builder, count, OP_ADD, rest, constant);
}

static bool add_termwise(Translator *t, Total *total, const IndexFrame *frame, Term *weight,
                         const Node *node);

static bool add_summand(Translator *t, const IndexFrame *frame, void *data) {
    const Summand *s = data;
    return add_termwise(t, s->total, frame, frame_carry(t->builder, s->weight, s->frame, frame),
                        s->node);
}

static bool add_whole(Translator *t, Total *total, const IndexFrame *frame, Term *weight,
                      Term *term) {
    if (term)
        total_add(t, total, frame, term_apply(t->builder, frame->count, OP_MULTIPLY, weight, term));
    return term != NULL;
}

static int factor_side(const Node *node) {
    return node->kind == NODE_DIVIDE || node->args[0]->has_loop;
}

/* c*sum(...) and sum(...)/c: the number joins the weight, and the sum needs no slot. */
static bool add_scaled(Translator *t, Total *total, const IndexFrame *frame, Term *weight,
                       const Node *node) {
    int side = factor_side(node);
    Op op = op_of_operator(node->kind);
    Term *factor = translate(t, frame, node->args[side]);
    if (factor && factor->op == OP_CONSTANT)
        return add_termwise(t, total, frame,
                            term_apply(t->builder, frame->count, op, weight, factor),
                            node->args[!side]);
    Term *rest = factor ? translate(t, frame, node->args[!side]) : NULL;
    return rest && add_whole(t, total, frame, weight,
                             term_apply(t->builder, frame->count, op, rest, factor));
}

static bool add_parts(Translator *t, Total *total, const IndexFrame *frame, Term *weight,
                      const Node *node) {
    if (node->kind == NODE_SUM)
        return frame_sum(t, frame, node->args[0], add_summand,
                         &(Summand){total, frame, weight, node->args[1]});
    for (int k = 0; k < node->count; k++) {
        size_t mark = t->builder->scratch_used;
        if (!add_termwise(t, total, frame, weight, node->args[k]))
            return false;
        scratch_release(t->builder, mark);
    }
    return true;
}

static bool add_node(Translator *t, Total *total, const IndexFrame *frame, Term *weight,
                     const Node *node) {
    bool at_top = total->is_objective && frame == &t->root;
    const Definition *let =
        at_top && node->kind == NODE_NAME ? definition_of(t->setup.definitions, node) : NULL;
    /* Once only: a let that is used again goes through a slot. */
    if (let && let->body && let->body->has_loop && let->head->count == 0 &&
        g_hash_table_add(t->added_lets, (void *)let))
        return add_termwise(t, total, frame, weight, let->body);
    if (node->kind == NODE_SUM || (node->kind == NODE_ADD && (at_top || node->has_loop)))
        return add_parts(t, total, frame, weight, node);
    if (node->kind == NODE_NEGATE && node->has_loop)
        return add_termwise(t, total, frame,
                            term_apply(t->builder, frame->count, OP_NEGATE, weight, NULL),
                            node->args[0]);
    Sense sense = sense_through(weight, frame->count, total->sense);
    bool scaled = node->has_loop && (node->kind == NODE_MULTIPLY || node->kind == NODE_DIVIDE);
    if (scaled && !t->at.watcher && !(sense && has_kink(&t->lets, node->args[factor_side(node)])))
        return add_scaled(t, total, frame, weight, node);
    return add_whole(t, total, frame, weight, translate_in_sense(t, frame, node, sense));
}

/* Adds weight*node to the total, term by term as far as the node is a sum. */
static bool add_termwise(Translator *t, Total *total, const IndexFrame *frame, Term *weight,
                         const Node *node) {
    t->effort.depth++;
    bool ok = within_limits(t, node) && add_node(t, total, frame, weight, node);
    t->effort.depth--;
    return ok;
}

bool add_to_objective(Translator *t, const Node *node, double sign) {
    Total total = {.frame = &t->root,
                   .is_objective = true,
                   .sense = t->hidden_rows ? MINIMISED : NO_SENSE,
                   .constant = &t->builder->program->constant};
    return add_termwise(t, &total, &t->root, term_number(t->builder, sign), node);
}

Term *translate_sum(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    Total total = total_new(t, frame, 0);
    total.sense = sense;
    return add_parts(t, &total, frame, term_number(t->builder, 1), node) ? total_term(t, &total)
                                                                         : NULL;
}

/* A choice that the variables make: t·yes + (1 − t)·no, where a zero hides an undefined branch. */
static Term *translate_piecewise(Translator *t, const IndexFrame *frame, Term *test,
                                 const Node *yes, const Node *no) {
    Term *first = yes ? translate(t, frame, yes) : term_number(t->builder, 1);
    Term *second = first && no ? translate(t, frame, no) : term_number(t->builder, 0);
    if (!first || !second)
        return NULL;
    int count = frame->count;
    Term *contrary = term_apply(t->builder, count, OP_SUBTRACT, term_number(t->builder, 1), test);
    return term_apply(t->builder, count, OP_ADD,
                      term_apply(t->builder, count, OP_TIMES, test, first),
                      term_apply(t->builder, count, OP_TIMES, contrary, second));
}

Term *translate_choice(Translator *t, const IndexFrame *frame, const Node *condition,
                       const Node *yes, const Node *no, Sense sense) {
    Term *test = translate(t, frame, condition);
    if (!test)
        return NULL;
    if (test->op != OP_CONSTANT)
        return translate_piecewise(t, frame, test, yes, no);
    int trues = 0;
    for (int k = 0; k < frame->count; k++)
        trues += column_at(test->column, k) != 0;
    if (trues == 0 || trues == frame->count) {
        const Node *branch = trues ? yes : no;
        return branch ? translate_in_sense(t, frame, branch, sense)
                      : term_number(t->builder, trues > 0);
    }
    Total total = total_new(t, frame, 0);
    total.sense = sense;
    Term *one = term_number(t->builder, 1);
    if (!yes)
        total_add(t, &total, frame, test);
    if ((yes &&
         !frame_select(t, frame, test, true, add_summand, &(Summand){&total, frame, one, yes})) ||
        (no &&
         !frame_select(t, frame, test, false, add_summand, &(Summand){&total, frame, one, no})))
        return NULL;
    return total_term(t, &total);
}

/* About what an operand of a fold takes, with the slots that will join it to the others. */
enum { BYTES_PER_OPERAND = 128 };

static bool add_factor(Translator *t, const IndexFrame *frame, void *data) {
    const Summand *s = data;
    Term *term = translate(t, frame, s->node);
    if (!term)
        return false;
    term = term_cut(t->builder, frame->count, term);
    Slots owner = owners(t, s->total, frame, 0);
    s->total->from_variable |= term->from_variable;
    for (int k = 0; k < frame->count; k++)
        if (term->op == OP_CONSTANT)
            s->total->constant[slot_at(owner, k)] = op_value(
                s->total->op, s->total->constant[slot_at(owner, k)], column_at(term->column, k));
        else
            g_array_append_vals(s->total->factors,
                                &(FoldOperand){slot_at(owner, k), slot_at(term->slots, k)}, 1);
    t->builder->program->bytes += (size_t)frame->count * BYTES_PER_OPERAND;
    return true;
}

/* Joins up to a block of neighbours with the same owner, reading from *next and writing
   what remains from *kept on. */
static void join_neighbours(Translator *t, Op op, GArray *list, guint *next, guint *kept) {
    FoldOperand *factors = (void *)list->data;
    int left[BLOCK_SIZE];
    int right[BLOCK_SIZE];
    int count = 0;
    while (*next < list->len && count < BLOCK_SIZE) {
        FoldOperand factor = factors[(*next)++];
        if (*next < list->len && factors[*next].owner == factor.owner) {
            left[count] = factor.slot;
            right[count] = factors[(*next)++].slot;
            factor.slot = t->builder->program->slots + count++;
        }
        factors[(*kept)++] = factor;
    }
    if (count == 0)
        return;
    Slots out = {.first = new_slots(t->builder, count), .stride = 1};
    Term *a = term_input(t->builder, slots_of(left, count));
    Term *b = term_input(t->builder, slots_of(right, count));
    term_emit(t->builder, count, term_apply(t->builder, count, op, a, b), &out);
}

/* The fold of no terms. */
static double neutral(Op op) {
    if (op == OP_MULTIPLY)
        return 1;
    return op == OP_MIN ? INFINITY : -INFINITY;
}

/* By pairs, so that nothing is divided and a factor may be zero. */
Term *translate_fold(Translator *t, const IndexFrame *frame, const Node *node) {
    g_autoptr(GArray) factors = g_array_new(FALSE, FALSE, sizeof(FoldOperand));
    Total numbers = total_new(t, frame, neutral(node->op));
    numbers.factors = factors;
    numbers.op = node->op;
    if (!frame_loop(t, frame, node->args[0], add_factor,
                    &(Summand){&numbers, frame, NULL, node->args[1]}))
        return NULL;
    for (guint before = 0; before != factors->len;) {
        guint kept = 0;
        before = factors->len;
        for (guint next = 0; next < before;)
            join_neighbours(t, node->op, factors, &next, &kept);
        g_array_set_size(factors, kept);
    }
    Total rest = total_new(t, frame, neutral(node->op)); /* for an instance with no such factors */
    int count = (int)factors->len;
    int *owner = scratch_alloc(t->builder, (size_t)frame->count * sizeof *owner);
    int *slot = scratch_alloc(t->builder, (size_t)frame->count * sizeof *slot);
    for (int k = 0; k < count; k++) {
        owner[k] = g_array_index(factors, FoldOperand, k).owner;
        slot[k] = g_array_index(factors, FoldOperand, k).slot;
        rest.constant[owner[k]] = 0;
    }
    if (count > 0)
        total_add(t, &rest,
                  &(IndexFrame){.count = count, .outer = frame, .from = slots_of(owner, count)},
                  term_input(t->builder, slots_of(slot, count)));
    Term *constant = total_term(t, &numbers);
    if (constant->uniform && constant->number == neutral(node->op))
        return total_term(t, &rest);
    return term_apply(t->builder, frame->count, node->op, constant, total_term(t, &rest));
}
