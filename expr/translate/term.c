#include "expr/translate/term.h"

#include <string.h>

/* A term with more operations than this is cut, since its derivatives grow faster than it does. */
enum { LARGEST_SHAPE = 200 };

/* Scratch memory comes in chunks of this size: many columns, and still within the caches. */
enum { CHUNK_BYTES = 1 << 16 };

Builder *builder_new(int variables) {
    Builder *builder = g_new0(Builder, 1);
    builder->program = program_new(variables);
    builder->chunks = g_ptr_array_new_with_free_func(g_free);
    return builder;
}

void builder_free(Builder *builder) {
    program_free(builder->program);
    g_ptr_array_unref(builder->chunks);
    g_free(builder);
}

Program *builder_restart(Builder *builder, int variables) {
    Program *built = builder->program;
    builder->program = program_new(variables);
    builder->scratch_used = 0;
    return built;
}

void *scratch_alloc(Builder *builder, size_t size) {
    size = (size + sizeof(double) - 1) / sizeof(double) * sizeof(double);
    g_assert(size < CHUNK_BYTES);
    size_t left = CHUNK_BYTES - builder->scratch_used % CHUNK_BYTES;
    if (size >= left)
        builder->scratch_used += left;
    size_t chunk = builder->scratch_used / CHUNK_BYTES,
           offset = builder->scratch_used % CHUNK_BYTES;
    if (chunk == builder->chunks->len)
        g_ptr_array_add(builder->chunks, g_malloc(CHUNK_BYTES));
    builder->scratch_used += size;
    return (char *)builder->chunks->pdata[chunk] + offset;
}

void scratch_release(Builder *builder, size_t mark) {
    builder->scratch_used = mark;
}

static Term *term_new(Builder *builder, Op op, bool uniform) {
    Term *term = scratch_alloc(builder, sizeof *term);
    *term = (Term){.op = op, .uniform = uniform};
    return term;
}

Term *term_number(Builder *builder, double number) {
    Term *term = term_new(builder, OP_CONSTANT, true);
    term->number = number;
    term->column = (Column){&term->number, true};
    return term;
}

Term *term_column(Builder *builder, const double *values) {
    Term *term = term_new(builder, OP_CONSTANT, false);
    term->column.values = values;
    return term;
}

Term *term_input(Builder *builder, Slots slots) {
    Term *term = term_new(builder, OP_INPUT, slots_uniform(slots));
    term->slots = slots;
    term->inputs = 1;
    return term;
}

static bool is_number(const Term *term, double number) {
    return term && term->op == OP_CONSTANT && term->uniform && term->number == number;
}

static bool gives_progression(Op op, const Term *a, const Term *b, const double *values,
                              int count) {
    const double exact_up_to = 0x1p52;
    bool linear = op == OP_ADD || op == OP_SUBTRACT || op == OP_NEGATE ||
                  (op == OP_MULTIPLY && (a->uniform || b->uniform));
    return linear && is_progression(a) && is_progression(b) && fabs(values[0]) < exact_up_to &&
           fabs(values[count - 1]) < exact_up_to;
}

static Term *fold(Builder *builder, int count, Op op, const Term *a, const Term *b) {
    Term *result;
    if (a->uniform && b->uniform) {
        result = term_number(builder, op_value(op, a->number, b->number));
    } else {
        double *values = scratch_alloc(builder, (size_t)count * sizeof *values);
        bool square = op == OP_POW && is_number(b, 2);
        op_apply(square ? OP_MULTIPLY : op, count, a->column, (square ? a : b)->column, values);
        result = term_column(builder, values);
        result->progression = gives_progression(op, a, b, values, count);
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
static Term *stabler_form(Builder *builder, int count, Op op, Term *a, Term *b) {
    if ((op == OP_MULTIPLY || op == OP_POW) && is_number(b, 1))
        return a;
    if (op == OP_MULTIPLY && is_number(a, 1))
        return b;
    if (op == OP_POW && is_number(a, G_E))
        return term_apply(builder, count, OP_EXP, b, NULL);
    if (op == OP_POW && is_number(b, 0.5))
        return term_apply(builder, count, OP_SQRT, a, NULL);
    if (op == OP_LOG && one_plus_exp(a))
        return term_apply(builder, count, OP_SOFTPLUS, one_plus_exp(a), NULL);
    if (op == OP_LOG1P && a->op == OP_EXP)
        return term_apply(builder, count, OP_SOFTPLUS, a->a, NULL);
    if (op == OP_DIVIDE && one_plus_exp(b)) {
        Term *t = term_apply(builder, count, OP_NEGATE, one_plus_exp(b), NULL);
        return term_apply(builder, count, OP_MULTIPLY, a,
                          term_apply(builder, count, OP_LOGISTIC, t, NULL));
    }
    return NULL;
}

Term *term_apply(Builder *builder, int count, Op op, Term *a, Term *b) {
    if (a->op == OP_CONSTANT && (!b || b->op == OP_CONSTANT))
        return fold(builder, count, op, a, b ? b : a);
    Term *term = stabler_form(builder, count, op, a, b);
    if (term)
        return term;
    if (op == OP_POW && b && b->op == OP_CONSTANT && b->uniform && is_short_exponent(b->number)) {
        b = term_number(builder, b->number);
        b->op = OP_NUMBER;
    }
    while (b && a->inputs + b->inputs > MOST_INPUTS) {
        Term **larger = a->inputs > b->inputs ? &a : &b;
        *larger = term_cut(builder, count, *larger);
    }
    term = term_new(builder, op, a->uniform && (!b || b->uniform));
    term->a = a;
    term->b = b;
    term->size = 1 + a->size + (b ? b->size : 0);
    term->inputs = a->inputs + (b ? b->inputs : 0);
    return term->size > LARGEST_SHAPE ? term_cut(builder, count, term) : term;
}

int new_slots(Builder *builder, int count) {
    enum { BYTES_PER_SLOT = 64 };
    builder->program->bytes += (size_t)count * BYTES_PER_SLOT;
    builder->program->slots += count;
    return builder->program->slots - count;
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

static const Graph *shape_of(Builder *builder, Placeholders *p, Term *term) {
    Pool *pool = builder->program->pool;
    if (term->stamp == builder->stamp)
        return term->graph;
    term->stamp = builder->stamp;
    if (term->op == OP_INPUT)
        return term->graph = graph_leaf(pool, OP_INPUT, input_index(p, term->slots));
    if (term->op == OP_CONSTANT)
        return term->graph = graph_leaf(pool, OP_CONSTANT, constant_index(p, term->column));
    if (term->op == OP_NUMBER)
        return term->graph = graph_number(pool, term->number);
    const Graph *a = shape_of(builder, p, term->a);
    if (term->op == OP_ADD && term->b->op == OP_NEGATE)
        return term->graph = graph_exact(pool, OP_SUBTRACT, a, shape_of(builder, p, term->b->a));
    return term->graph =
               graph_exact(pool, term->op, a, term->b ? shape_of(builder, p, term->b) : NULL);
}

void term_emit(Builder *builder, int count, Term *term, const Slots *out) {
    Program *program = builder->program;
    Placeholders p;
    p.count = count;
    p.inputs = p.constants = 0;
    builder->stamp++;
    const Graph *graph = shape_of(builder, &p, term);
    for (int k = 0; k < p.inputs; k++)
        p.input[k] = program_keep_slots(program, p.input[k], count);
    for (int k = 0; k < p.constants; k++)
        p.constant[k].values =
            program_keep(program, p.constant[k].values,
                         (size_t)(p.constant[k].uniform ? 1 : count) * sizeof(double));
    Block block = {
        .shape = program_shape(program, graph, p.inputs, p.constants),
        .count = count,
        .in_recurrence = builder->in_recurrence,
        .out = out ? program_keep_slots(program, *out, count) : (Slots){0},
        .inputs = program_keep(program, p.input, (size_t)p.inputs * sizeof(Slots)),
        .constants = program_keep(program, p.constant, (size_t)p.constants * sizeof(Column)),
    };
    g_array_append_vals(out ? program->inner : program->terms, &block, 1);
}

Term *term_cut(Builder *builder, int count, Term *term) {
    if (!term->a)
        return term;
    count = term->uniform ? 1 : count;
    Slots slots = {.first = term->cut, .stride = count > 1};
    if (!term->cut) {
        slots.first = term->cut = new_slots(builder, count);
        term_emit(builder, count, term, &slots);
    }
    return term_input(builder, slots);
}

void term_keep(Builder *builder, Term *term, Term *kept) {
    *kept = *term_cut(builder, 1, term);
    kept->uniform = true;
    if (kept->op == OP_CONSTANT) {
        kept->number = kept->column.values[0];
        kept->column = (Column){&kept->number, true};
    } else {
        kept->slots = (Slots){.first = slot_at(kept->slots, 0)};
    }
}

ProgramRow *add_rows(Builder *builder, GArray *rows, int count, Term *term, ProgramRow row) {
    Slots slots = {.first = 0, .stride = count > 1};
    if (term->op == OP_CONSTANT) {
        slots.first = new_slots(builder, count);
        term_emit(builder, count, term, &slots);
    } else {
        slots = term_cut(builder, count, term)->slots;
    }
    for (int k = 0; k < count; k++) {
        row.slot = slot_at(slots, k);
        g_array_append_val(rows, row);
    }
    builder->program->bytes += (size_t)count * sizeof row;
    return &g_array_index(rows, ProgramRow, rows->len - (guint)count);
}
