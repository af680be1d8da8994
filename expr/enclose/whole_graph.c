#include "expr/enclose/whole_graph.h"

static VariablesUsed dependence_of(const WholeGraph *f, const Graph *graph) {
    if (!graph->a)
        return (VariablesUsed){graph->has_input ? (int)graph->number : NO_VARIABLE, false};
    VariablesUsed a = whole_dependence(f, graph->a);
    if (!graph->b || !graph->b->has_input || (graph->op == OP_MULTIPLY && graph->a == graph->b))
        return a;
    VariablesUsed b = whole_dependence(f, graph->b);
    if (a.variable == NO_VARIABLE)
        return b;
    return (VariablesUsed){a.variable == b.variable ? a.variable : SEVERAL_VARIABLES, true};
}

static const Graph *listed(WholeGraph *f, const Graph *graph) {
    if (graph->id == (int)f->graphs->len) {
        VariablesUsed dependence = dependence_of(f, graph);
        g_ptr_array_add(f->graphs, (void *)graph);
        g_array_append_val(f->dependences, dependence);
    }
    return graph;
}

static const Graph *constant(WholeGraph *f, Interval value) {
    value = (Interval){value.lo + 0.0, value.hi + 0.0}; /* no −0 */
    g_autoptr(GBytes) key = g_bytes_new(&value, sizeof value);
    const Graph *graph = g_hash_table_lookup(f->known, key);
    if (!graph) {
        graph = listed(f, graph_leaf(f->pool, OP_CONSTANT, f->constants->len));
        g_array_append_val(f->constants, value);
        g_hash_table_insert(f->known, g_steal_pointer(&key), (void *)graph);
    }
    return graph;
}

static void key_free(void *key) {
    g_bytes_unref(key);
}

WholeGraph whole_new(void) {
    WholeGraph f = {.pool = pool_new(),
                    .graphs = g_ptr_array_new(),
                    .dependences = g_array_new(FALSE, FALSE, sizeof(VariablesUsed)),
                    .constants = g_array_new(FALSE, FALSE, sizeof(Interval)),
                    .known = g_hash_table_new_full(g_bytes_hash, g_bytes_equal, key_free, NULL)};
    f.zero = whole_number(&f, 0);
    f.one = whole_number(&f, 1);
    return f;
}

void whole_clear(WholeGraph *f) {
    pool_free(f->pool);
    g_ptr_array_unref(f->graphs);
    g_array_unref(f->dependences);
    g_array_unref(f->constants);
    g_hash_table_unref(f->known);
}

const Graph *whole_input(WholeGraph *f, int index) {
    return listed(f, graph_leaf(f->pool, OP_INPUT, index));
}

const Graph *whole_number(WholeGraph *f, double number) {
    if (isnan(number))
        return whole_make(f, OP_SQRT, whole_number(f, -1), NULL);
    return constant(f, interval_point(number));
}

/* The value of a constant that is one number; else NaN. */
static double number_of(const WholeGraph *f, const Graph *graph) {
    if (graph->op != OP_CONSTANT)
        return NAN;
    Interval value = g_array_index(f->constants, Interval, (guint)graph->number);
    return value.lo == value.hi ? value.lo : NAN;
}

/* Sums and products of two such numbers are exact. */
static bool is_short(double number) {
    return fabs(number) <= 0x1p16 && number * 0x1p8 == floor(number * 0x1p8);
}

static const Graph *negated(WholeGraph *f, const Graph *a) {
    if (!isnan(number_of(f, a)))
        return whole_number(f, -number_of(f, a));
    return a->op == OP_NEGATE ? a->a : listed(f, graph_exact(f->pool, OP_NEGATE, a, NULL));
}

/* Each of these gives NULL if nothing is simpler. */

static const Graph *simpler_sum(WholeGraph *f, Op op, const Graph *a, const Graph *b) {
    if (b == f->zero)
        return a;
    if (a == f->zero)
        return op == OP_ADD ? b : negated(f, b);
    if (b->op == OP_NEGATE)
        return whole_make(f, op == OP_ADD ? OP_SUBTRACT : OP_ADD, a, b->a);
    return NULL;
}

/* 0·a is 0 only if a is defined, as a variable is. */
static const Graph *simpler_product(WholeGraph *f, const Graph *a, const Graph *b) {
    if (a == f->one || (b == f->zero && a->op == OP_INPUT))
        return b;
    if (number_of(f, a) == -1)
        return negated(f, b);
    if (a->op == OP_NEGATE)
        return negated(f, whole_make(f, OP_MULTIPLY, a->a, b));
    return NULL;
}

static const Graph *simpler_power(WholeGraph *f, const Graph *a, const Graph *b) {
    if (b == f->zero || b == f->one)
        return b == f->one ? a : f->one;
    return number_of(f, b) == 2 ? whole_make(f, OP_MULTIPLY, a, a) : NULL;
}

static const Graph *simpler(WholeGraph *f, Op op, const Graph *a, const Graph *b) {
    if (op <= OP_MULTIPLY && is_short(number_of(f, a)) && is_short(number_of(f, b)))
        return whole_number(f, op_value(op, number_of(f, a), number_of(f, b)));
    if (op == OP_ADD || op == OP_SUBTRACT)
        return simpler_sum(f, op, a, b);
    if (op == OP_MULTIPLY) {
        const Graph *product = simpler_product(f, a, b);
        return product ? product : simpler_product(f, b, a);
    }
    if (op == OP_DIVIDE && a->has_input && !b->has_input)
        return whole_make(f, OP_MULTIPLY, a, whole_make(f, OP_DIVIDE, f->one, b));
    return op == OP_POW ? simpler_power(f, a, b) : NULL;
}

const Graph *whole_make(WholeGraph *f, Op op, const Graph *a, const Graph *b) {
    if (op == OP_NEGATE)
        return negated(f, a);
    const Graph *graph = b ? simpler(f, op, a, b) : NULL;
    return graph ? graph : listed(f, graph_exact(f->pool, op, a, b));
}

typedef struct {
    const Graph *const *inputs, *const *constants;
    GHashTable *done;
} Copy;

/* A long literal comes from a rule for a derivative, and stands for a number such as 2/√π. */
static const Graph *literal(WholeGraph *f, double number) {
    if (is_short(number))
        return whole_number(f, number);
    return constant(f, (Interval){round_down(round_down(number)), round_up(round_up(number))});
}

static const Graph *copy_of(WholeGraph *f, const Copy *copy, const Graph *graph) {
    if (graph->op == OP_NUMBER)
        return literal(f, graph->number);
    if (!graph->a)
        return (graph->op == OP_INPUT ? copy->inputs : copy->constants)[(int)graph->number];
    const Graph *result = g_hash_table_lookup(copy->done, graph);
    if (!result) {
        const Graph *a = copy_of(f, copy, graph->a);
        result = whole_make(f, graph->op, a, graph->b ? copy_of(f, copy, graph->b) : NULL);
        g_hash_table_insert(copy->done, (void *)graph, (void *)result);
    }
    return result;
}

const Graph *whole_copy(WholeGraph *f, const Graph *graph, const Graph *const *inputs,
                        const Graph *const *constants) {
    g_autoptr(GHashTable) done = g_hash_table_new(NULL, NULL);
    return copy_of(f, &(Copy){inputs, constants, done}, graph);
}

/* Writing a program out. A slot is the list of what has been added to it. */

/* By halves, so that the graph stays shallow. */
static const Graph *sum_of(WholeGraph *f, void *const *terms, guint count) {
    if (count <= 1)
        return count == 1 ? terms[0] : f->zero;
    const Graph *first = sum_of(f, terms, count / 2);
    return whole_make(f, OP_ADD, first, sum_of(f, terms + count / 2, count - count / 2));
}

static int by_variable(const void *a, const void *b, void *formula) {
    return whole_dependence(formula, *(const Graph *const *)a).variable -
           whole_dependence(formula, *(const Graph *const *)b).variable;
}

/* The terms in one variable are added first, so that they can have one range table. */
static const Graph *read_slot(WholeGraph *f, GPtrArray *slot) {
    g_ptr_array_sort_with_data(slot, by_variable, f);
    void **terms = slot->pdata;
    guint groups = 0;
    for (guint first = 0, end = 0; first < slot->len; first = end) {
        while (end < slot->len && by_variable(terms + first, terms + end, f) == 0)
            end++;
        terms[groups++] = (void *)sum_of(f, terms + first, end - first);
    }
    const Graph *sum = sum_of(f, terms, groups);
    g_ptr_array_set_size(slot, 1);
    return slot->pdata[0] = (void *)sum;
}

static const Graph *instance_of(WholeGraph *f, const Block *block, int k, GPtrArray *const *slots) {
    const Shape *shape = block->shape;
    const Graph *inputs[MOST_INPUTS];
    const Graph **constants = g_new(const Graph *, shape->constants + 1);
    for (int i = 0; i < shape->inputs; i++)
        inputs[i] = read_slot(f, slots[slot_at(block->inputs[i], k)]);
    for (int i = 0; i < shape->constants; i++)
        constants[i] = whole_number(f, column_at(block->constants[i], k));
    const Graph *graph = whole_copy(f, shape->graph, inputs, constants);
    g_free((void *)constants);
    return graph;
}

static double instances_in(const Program *program) {
    double count = 0;
    for (guint b = 0; b < program_blocks(program); b++)
        count += program_block(program, b)->count;
    return count;
}

static void slot_free(void *terms) {
    g_ptr_array_unref(terms);
}

bool whole_write_out(WholeGraph *f, const EnclosedProblem *subject, const Graph **functions) {
    const Program *program = subject->program;
    if (program->slots + instances_in(program) > MAX_ENCLOSED_OPERATIONS)
        return false;
    g_autoptr(GPtrArray) list = g_ptr_array_new_with_free_func(slot_free);
    for (int k = 0; k <= program->slots; k++)
        g_ptr_array_add(list, g_ptr_array_new());
    GPtrArray *const *slots = (GPtrArray *const *)list->pdata, *objective = slots[program->slots];
    for (int k = 0, i = 0; k < program->variables; k++) {
        bool is_free = i < subject->n && subject->position[i] == k;
        g_ptr_array_add(slots[k], (void *)(is_free ? whole_input(f, i++)
                                                   : whole_number(f, subject->values[k])));
    }
    for (guint b = 0; b < program_blocks(program) && !whole_too_long(f); b++) {
        const Block *block = program_block(program, b);
        for (int k = 0; k < block->count; k++)
            g_ptr_array_add(b < program->inner->len ? slots[slot_at(block->out, k)] : objective,
                            (void *)instance_of(f, block, k, slots));
    }
    functions[0] =
        whole_make(f, OP_ADD, read_slot(f, objective), whole_number(f, program->constant));
    for (guint j = 0; j < program->rows->len; j++)
        functions[1 + j] = read_slot(f, slots[g_array_index(program->rows, ProgramRow, j).slot]);
    return !whole_too_long(f);
}
