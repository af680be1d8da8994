/* Terms: formulas over one block of instances, on their way to becoming shapes. */
#include "expr/expand/expansion.h"

#include <string.h>

/* Operations in one shape. */
enum { LARGEST_SHAPE = 200 };

void *scratch_alloc(Expansion *x, size_t size) {
    void *memory = g_malloc(size);
    g_ptr_array_add(x->scratch, memory);
    return memory;
}

void scratch_release(Expansion *x, guint mark) {
    g_ptr_array_set_size(x->scratch, (int)mark);
}

static Term *term_new(Expansion *x, Op op, bool uniform) {
    Term *term = scratch_alloc(x, sizeof *term);
    *term = (Term){.op = op, .uniform = uniform};
    return term;
}

Term *term_number(Expansion *x, double number) {
    Term *term = term_new(x, OP_CONSTANT, true);
    term->number = number;
    term->column = (Column){&term->number, true};
    return term;
}

Term *term_column(Expansion *x, const double *values) {
    Term *term = term_new(x, OP_CONSTANT, false);
    term->column.values = values;
    return term;
}

Term *term_input(Expansion *x, Slots slots) {
    Term *term = term_new(x, OP_INPUT, slots_uniform(slots));
    term->slots = slots;
    term->inputs = 1;
    return term;
}

static bool is_number(const Term *term, double number) {
    return term && term->op == OP_CONSTANT && term->uniform && term->number == number;
}

static Term *fold(Expansion *x, int count, Op op, const Term *a, const Term *b) {
    Term *result;
    if (a->uniform && b->uniform) {
        result = term_number(x, op_value(op, a->number, b->number));
    } else {
        double *values = scratch_alloc(x, (size_t)count * sizeof *values);
        bool square = op == OP_POW && is_number(b, 2);
        op_apply(square ? OP_MULTIPLY : op, count, a->column, (square ? a : b)->column, values);
        result = term_column(x, values);
    }
    result->from_variable = a->from_variable || b->from_variable;
    return result;
}

/* t, if the term is 1 + exp(t). */
static Term *one_plus_exp(const Term *term) {
    if (term->op != OP_ADD)
        return NULL;
    if (is_number(term->a, 1) && term->b->op == OP_EXP)
        return term->b->a;
    return is_number(term->b, 1) && term->a->op == OP_EXP ? term->a->a : NULL;
}

/* An equal term that is cheaper, or whose derivatives do not overflow; NULL if there is none. */
static Term *rewrite(Expansion *x, int count, Op op, Term *a, Term *b) {
    if ((op == OP_MULTIPLY || op == OP_POW) && is_number(b, 1))
        return a;
    if (op == OP_MULTIPLY && is_number(a, 1))
        return b;
    if (op == OP_POW && is_number(a, G_E))
        return term_apply(x, count, OP_EXP, b, NULL);
    if (op == OP_POW && is_number(b, 0.5))
        return term_apply(x, count, OP_SQRT, a, NULL);
    if (op == OP_LOG && one_plus_exp(a))
        return term_apply(x, count, OP_SOFTPLUS, one_plus_exp(a), NULL);
    if (op == OP_LOG1P && a->op == OP_EXP)
        return term_apply(x, count, OP_SOFTPLUS, a->a, NULL);
    if (op == OP_DIVIDE && one_plus_exp(b)) {
        Term *t = term_apply(x, count, OP_NEGATE, one_plus_exp(b), NULL);
        return term_apply(x, count, OP_MULTIPLY, a, term_apply(x, count, OP_LOGISTIC, t, NULL));
    }
    return NULL;
}

Term *term_apply(Expansion *x, int count, Op op, Term *a, Term *b) {
    if (a->op == OP_CONSTANT && (!b || b->op == OP_CONSTANT))
        return fold(x, count, op, a, b ? b : a);
    Term *term = rewrite(x, count, op, a, b);
    if (term)
        return term;
    if (op == OP_POW && b && b->op == OP_CONSTANT && b->uniform && is_short_exponent(b->number)) {
        b = term_number(x, b->number);
        b->op = OP_NUMBER;
    }
    while (b && a->inputs + b->inputs > MOST_INPUTS) {
        Term **larger = a->inputs > b->inputs ? &a : &b;
        *larger = term_cut(x, count, *larger);
    }
    term = term_new(x, op, a->uniform && (!b || b->uniform));
    term->a = a;
    term->b = b;
    term->size = 1 + a->size + (b ? b->size : 0);
    term->inputs = a->inputs + (b ? b->inputs : 0);
    return term->size > LARGEST_SHAPE ? term_cut(x, count, term) : term;
}

int new_slots(Expansion *x, int count) {
    enum { BYTES_PER_SLOT = 64 };
    x->program->bytes += (size_t)count * BYTES_PER_SLOT;
    x->program->slots += count;
    return x->program->slots - count;
}

/* The placeholders of the block being made. */
typedef struct {
    int count, inputs, constants;
    Slots input[MOST_INPUTS];
    Column constant[2 * LARGEST_SHAPE + 2];
} Placeholders;

static int input_index(Placeholders *p, Slots slots) {
    for (int k = 0; k < p->inputs; k++) {
        Slots known = p->input[k];
        if (known.list && slots.list
                ? memcmp(known.list, slots.list, (size_t)p->count * sizeof(int)) == 0
                : known.list == slots.list && known.first == slots.first &&
                      known.stride == slots.stride)
            return k;
    }
    p->input[p->inputs] = slots;
    return p->inputs++;
}

static int constant_index(Placeholders *p, Column column) {
    size_t size = (size_t)p->count * sizeof(double);
    for (int k = 0; k < p->constants && !column.uniform; k++)
        if (!p->constant[k].uniform && memcmp(p->constant[k].values, column.values, size) == 0)
            return k;
    p->constant[p->constants] = column;
    return p->constants++;
}

static const Graph *shape_of(Expansion *x, Placeholders *p, Term *term) {
    Pool *pool = x->program->pool;
    if (term->stamp == x->stamp)
        return term->graph;
    term->stamp = x->stamp;
    if (term->op == OP_INPUT)
        return term->graph = graph_leaf(pool, OP_INPUT, input_index(p, term->slots));
    if (term->op == OP_CONSTANT)
        return term->graph = graph_leaf(pool, OP_CONSTANT, constant_index(p, term->column));
    if (term->op == OP_NUMBER)
        return term->graph = graph_number(pool, term->number);
    const Graph *a = shape_of(x, p, term->a);
    if (term->op == OP_ADD && term->b->op == OP_NEGATE)
        return term->graph = graph_exact(pool, OP_SUBTRACT, a, shape_of(x, p, term->b->a));
    return term->graph = graph_exact(pool, term->op, a, term->b ? shape_of(x, p, term->b) : NULL);
}

void term_emit(Expansion *x, int count, Term *term, const Slots *out) {
    Program *program = x->program;
    Placeholders p;
    p.count = count;
    p.inputs = p.constants = 0;
    x->stamp++;
    const Graph *graph = shape_of(x, &p, term);
    for (int k = 0; k < p.inputs; k++)
        p.input[k] = program_keep_slots(program, p.input[k], count);
    for (int k = 0; k < p.constants; k++)
        p.constant[k].values =
            program_keep(program, p.constant[k].values,
                         (size_t)(p.constant[k].uniform ? 1 : count) * sizeof(double));
    Block block = {
        .shape = program_shape(program, graph, p.inputs, p.constants),
        .count = count,
        .out = out ? program_keep_slots(program, *out, count) : (Slots){0},
        .inputs = program_keep(program, p.input, (size_t)p.inputs * sizeof(Slots)),
        .constants = program_keep(program, p.constant, (size_t)p.constants * sizeof(Column)),
    };
    g_array_append_vals(out ? program->inner : program->terms, &block, 1);
}

Term *term_cut(Expansion *x, int count, Term *term) {
    if (!term->a)
        return term;
    count = term->uniform ? 1 : count;
    Slots slots = {.first = term->cut, .stride = count > 1};
    if (!term->cut) {
        slots.first = term->cut = new_slots(x, count);
        term_emit(x, count, term, &slots);
    }
    return term_input(x, slots);
}
