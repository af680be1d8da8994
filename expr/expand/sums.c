/* Sums, products and choices: where the instances of inner frames come together again. */
#include "expr/expand/expansion.h"

/* Collects a total for each instance of a frame. */
typedef struct {
    const Frame *frame;
    bool is_objective;
    Pressure pressure;
    double *constant; /* the part that is a number */
    bool from_variable;
    int first_slot;  /* of the rest; 0 while there is none */
    GArray *factors; /* of a fold, in place of slots */
    Op op;           /* that joins them */
} Total;

typedef struct {
    int owner, slot;
} Factor;

/* weight*node, to be added to a total from a frame inside `frame`. */
typedef struct {
    Total *total;
    const Frame *frame;
    Term *weight;
    const Node *node;
} Summand;

static Total total_new(Expansion *x, const Frame *frame, double start) {
    double *constant = scratch_alloc(x, (size_t)frame->count * sizeof *constant);
    for (int k = 0; k < frame->count; k++)
        constant[k] = start;
    return (Total){.frame = frame, .constant = constant};
}

/* For each instance of the frame, `first` plus the instance of the total that it belongs to. */
static Slots owners(Expansion *x, const Total *total, const Frame *frame, int first) {
    Slots own = {.first = first, .stride = total->frame->count > 1};
    return frame_carry(x, term_input(x, own), total->frame, frame)->slots;
}

static void total_add(Expansion *x, Total *total, const Frame *frame, Term *term) {
    if (term->op == OP_CONSTANT) {
        Slots owner = owners(x, total, frame, 0);
        for (int k = 0; k < frame->count; k++)
            total->constant[slot_at(owner, k)] += column_at(term->column, k);
        total->from_variable |= term->from_variable;
    } else if (total->is_objective) {
        term_emit(x, frame->count, term, NULL);
    } else {
        if (!total->first_slot)
            total->first_slot = new_slots(x, total->frame->count);
        Slots out = owners(x, total, frame, total->first_slot);
        term_emit(x, frame->count, term, &out);
    }
}

static Term *total_term(Expansion *x, const Total *total) {
    int count = total->frame->count;
    bool uniform = true;
    for (int k = 1; k < count; k++)
        uniform &= total->constant[k] == total->constant[0];
    Term *constant = uniform ? term_number(x, total->constant[0]) : term_column(x, total->constant);
    constant->from_variable = total->from_variable;
    if (!total->first_slot)
        return constant;
    Term *rest = term_input(x, (Slots){.first = total->first_slot, .stride = count > 1});
    return uniform && constant->number == 0 ? rest : term_apply(x, count, OP_ADD, rest, constant);
}

static bool spread(Expansion *x, Total *total, const Frame *frame, Term *weight, const Node *node);

static bool add_summand(Expansion *x, const Frame *frame, void *data) {
    const Summand *s = data;
    return spread(x, s->total, frame, frame_carry(x, s->weight, s->frame, frame), s->node);
}

static bool add_whole(Expansion *x, Total *total, const Frame *frame, Term *weight, Term *term) {
    if (term)
        total_add(x, total, frame, term_apply(x, frame->count, OP_MULTIPLY, weight, term));
    return term != NULL;
}

static int factor_side(const Node *node) {
    return node->kind == NODE_DIVIDE || node->args[0]->has_loop;
}

/* c*sum(...) and sum(...)/c: the number joins the weight, and the sum needs no slot. */
static bool spread_scaled(Expansion *x, Total *total, const Frame *frame, Term *weight,
                          const Node *node) {
    int side = factor_side(node);
    Op op = op_of_operator(node->kind);
    Term *factor = lower(x, frame, node->args[side]);
    if (factor && factor->op == OP_CONSTANT)
        return spread(x, total, frame, term_apply(x, frame->count, op, weight, factor),
                      node->args[!side]);
    Term *rest = factor ? lower(x, frame, node->args[!side]) : NULL;
    return rest &&
           add_whole(x, total, frame, weight, term_apply(x, frame->count, op, rest, factor));
}

static bool spread_parts(Expansion *x, Total *total, const Frame *frame, Term *weight,
                         const Node *node) {
    if (node->kind == NODE_SUM)
        return frame_sum(x, frame, node->args[0], add_summand,
                         &(Summand){total, frame, weight, node->args[1]});
    for (int k = 0; k < node->count; k++) {
        guint mark = x->scratch->len;
        if (!spread(x, total, frame, weight, node->args[k]))
            return false;
        scratch_release(x, mark);
    }
    return true;
}

static bool spread_node(Expansion *x, Total *total, const Frame *frame, Term *weight,
                        const Node *node) {
    bool at_top = total->is_objective && frame == &x->root;
    const Definition *let =
        at_top && node->kind == NODE_NAME ? definition_of(x->setup.definitions, node) : NULL;
    /* Once only: a let that is used again goes through a slot. */
    if (let && let->body && let->body->has_loop && let->head->count == 0 &&
        g_hash_table_add(x->spread, (void *)let))
        return spread(x, total, frame, weight, let->body);
    if (node->kind == NODE_SUM || (node->kind == NODE_ADD && (at_top || node->has_loop)))
        return spread_parts(x, total, frame, weight, node);
    if (node->kind == NODE_NEGATE && node->has_loop)
        return spread(x, total, frame, term_apply(x, frame->count, OP_NEGATE, weight, NULL),
                      node->args[0]);
    Pressure pressure = pressure_through(weight, frame->count, total->pressure);
    bool scaled = node->has_loop && (node->kind == NODE_MULTIPLY || node->kind == NODE_DIVIDE);
    if (scaled && !x->watcher && !(pressure && holds_kink(x, node->args[factor_side(node)])))
        return spread_scaled(x, total, frame, weight, node);
    return add_whole(x, total, frame, weight, lower_pressed(x, frame, node, pressure));
}

/* Adds weight*node to the total, term by term as far as the node is a sum. */
static bool spread(Expansion *x, Total *total, const Frame *frame, Term *weight, const Node *node) {
    x->depth++;
    bool ok = within_limits(x, node) && spread_node(x, total, frame, weight, node);
    x->depth--;
    return ok;
}

bool add_to_objective(Expansion *x, const Node *node, double sign) {
    Total total = {.frame = &x->root,
                   .is_objective = true,
                   .pressure = x->hides_kinks ? PRESSED_DOWN : NOT_PRESSED,
                   .constant = &x->program->constant};
    return spread(x, &total, &x->root, term_number(x, sign), node);
}

Term *lower_sum(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    Total total = total_new(x, frame, 0);
    total.pressure = pressure;
    return spread_parts(x, &total, frame, term_number(x, 1), node) ? total_term(x, &total) : NULL;
}

/* A choice that the variables make: t·yes + (1 − t)·no, where a zero hides an undefined branch. */
static Term *lower_piecewise(Expansion *x, const Frame *frame, Term *test, const Node *yes,
                             const Node *no) {
    Term *first = yes ? lower(x, frame, yes) : term_number(x, 1);
    Term *second = first && no ? lower(x, frame, no) : term_number(x, 0);
    if (!first || !second)
        return NULL;
    int count = frame->count;
    Term *contrary = term_apply(x, count, OP_SUBTRACT, term_number(x, 1), test);
    return term_apply(x, count, OP_ADD, term_apply(x, count, OP_TIMES, test, first),
                      term_apply(x, count, OP_TIMES, contrary, second));
}

Term *lower_choice(Expansion *x, const Frame *frame, const Node *condition, const Node *yes,
                   const Node *no, Pressure pressure) {
    Term *test = lower(x, frame, condition);
    if (!test)
        return NULL;
    if (test->op != OP_CONSTANT)
        return lower_piecewise(x, frame, test, yes, no);
    int trues = 0;
    for (int k = 0; k < frame->count; k++)
        trues += column_at(test->column, k) != 0;
    if (trues == 0 || trues == frame->count) {
        const Node *branch = trues ? yes : no;
        return branch ? lower_pressed(x, frame, branch, pressure) : term_number(x, trues > 0);
    }
    Total total = total_new(x, frame, 0);
    total.pressure = pressure;
    Term *one = term_number(x, 1);
    if (!yes)
        total_add(x, &total, frame, test);
    if ((yes &&
         !frame_select(x, frame, test, true, add_summand, &(Summand){&total, frame, one, yes})) ||
        (no &&
         !frame_select(x, frame, test, false, add_summand, &(Summand){&total, frame, one, no})))
        return NULL;
    return total_term(x, &total);
}

static bool add_factor(Expansion *x, const Frame *frame, void *data) {
    const Summand *s = data;
    Term *term = lower(x, frame, s->node);
    if (!term)
        return false;
    term = term_cut(x, frame->count, term);
    Slots owner = owners(x, s->total, frame, 0);
    s->total->from_variable |= term->from_variable;
    for (int k = 0; k < frame->count; k++)
        if (term->op == OP_CONSTANT)
            s->total->constant[slot_at(owner, k)] = op_value(
                s->total->op, s->total->constant[slot_at(owner, k)], column_at(term->column, k));
        else
            g_array_append_vals(s->total->factors,
                                &(Factor){slot_at(owner, k), slot_at(term->slots, k)}, 1);
    x->program->bytes += (size_t)frame->count * 128; /* for the slots to come */
    return true;
}

/* Joins up to a block of neighbours with the same owner, reading from *next and writing
   what remains from *kept on. */
static void join_neighbours(Expansion *x, Op op, GArray *list, guint *next, guint *kept) {
    Factor *factors = (void *)list->data;
    int left[BLOCK_SIZE];
    int right[BLOCK_SIZE];
    int count = 0;
    while (*next < list->len && count < BLOCK_SIZE) {
        Factor factor = factors[(*next)++];
        if (*next < list->len && factors[*next].owner == factor.owner) {
            left[count] = factor.slot;
            right[count] = factors[(*next)++].slot;
            factor.slot = x->program->slots + count++;
        }
        factors[(*kept)++] = factor;
    }
    if (count == 0)
        return;
    Slots out = {.first = new_slots(x, count), .stride = 1};
    Term *a = term_input(x, slots_of(left, count));
    Term *b = term_input(x, slots_of(right, count));
    term_emit(x, count, term_apply(x, count, op, a, b), &out);
}

/* The fold of no terms. */
static double neutral(Op op) {
    if (op == OP_MULTIPLY)
        return 1;
    return op == OP_MIN ? INFINITY : -INFINITY;
}

/* By pairs, so that nothing is divided and a factor may be zero. */
Term *lower_fold(Expansion *x, const Frame *frame, const Node *node) {
    g_autoptr(GArray) factors = g_array_new(FALSE, FALSE, sizeof(Factor));
    Total numbers = total_new(x, frame, neutral(node->op));
    numbers.factors = factors;
    numbers.op = node->op;
    if (!frame_loop(x, frame, node->args[0], add_factor,
                    &(Summand){&numbers, frame, NULL, node->args[1]}))
        return NULL;
    for (guint before = 0; before != factors->len;) {
        guint kept = 0;
        before = factors->len;
        for (guint next = 0; next < before;)
            join_neighbours(x, node->op, factors, &next, &kept);
        g_array_set_size(factors, kept);
    }
    Total rest = total_new(x, frame, neutral(node->op)); /* for an instance with no such factors */
    int count = (int)factors->len;
    int *owner = scratch_alloc(x, (size_t)frame->count * sizeof *owner);
    int *slot = scratch_alloc(x, (size_t)frame->count * sizeof *slot);
    for (int k = 0; k < count; k++) {
        owner[k] = g_array_index(factors, Factor, k).owner;
        slot[k] = g_array_index(factors, Factor, k).slot;
        rest.constant[owner[k]] = 0;
    }
    if (count > 0)
        total_add(x, &rest,
                  &(Frame){.count = count, .outer = frame, .from = slots_of(owner, count)},
                  term_input(x, slots_of(slot, count)));
    Term *constant = total_term(x, &numbers);
    if (constant->uniform && constant->number == neutral(node->op))
        return total_term(x, &rest);
    return term_apply(x, frame->count, node->op, constant, total_term(x, &rest));
}
