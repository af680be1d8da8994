/* Syntax trees to terms. */
#include "expr/expand/expansion.h"
#include "expr/syntax/syntax.h"

#include <math.h>
#include <string.h>

/* A typed sum with more terms than this is added up like sum(...), not as one shape. */
enum { LONGEST_CHAIN = 16 };

bool within_limits(Expansion *x, const Node *node) {
    x->steps++;
    if (x->terms > MAX_TERMS)
        return refuse(x->fault, node->span, "this passes the limit of %d expanded terms",
                      MAX_TERMS);
    if (x->depth > MAX_EXPANSION_DEPTH)
        return refuse(x->fault, node->span,
                      "this passes the limit of %d levels of nesting; does a function call itself "
                      "without end?",
                      MAX_EXPANSION_DEPTH);
    if (x->steps > MAX_EXPANSION_STEPS)
        return refuse(x->fault, node->span, "this passes the limit of %d steps for expanding terms",
                      MAX_EXPANSION_STEPS);
    size_t scratch_bytes = x->scratch->len * (BLOCK_SIZE * sizeof(double) / 4); /* a typical mix */
    if (x->program->bytes + x->nodes->bytes + scratch_bytes > MAX_EXPANSION_BYTES)
        return refuse(x->fault, node->span, "the expanded terms pass the limit of %d MiB",
                      MAX_EXPANSION_BYTES >> 20);
    if (expansion_over_budget(x) || interrupt_asked(x->setup.interrupt))
        return refuse(x->fault, (Span){0}, "interrupted");
    return true;
}

static Term *operate(Expansion *x, const Frame *frame, const Node *node, Op op, Term *a, Term *b) {
    if (op >= OP_MOD && (a->op != OP_CONSTANT || (b && b->op != OP_CONSTANT))) {
        refuse(x->fault, node->span,
               "%s takes numbers and indices only: of a variable it has no derivative to follow",
               op_name(op));
        return NULL;
    }
    Term *result = term_apply(x, frame->count, op, a, b);
    note_kink(x, node, op, result);
    if (x->watcher) {
        static const double zero = 0;
        Operation seen = {node,           op,
                          frame->count,   {a->column, b ? b->column : (Column){&zero, true}},
                          result->column, {a->from_variable, b && b->from_variable},
                          frame};
        x->watcher(&seen, x->watcher_data);
    }
    return result;
}

/* A product passes the pressure on to one factor, if the other is a number of one sign. */
static Term *lower_scaled(Expansion *x, const Frame *frame, const Node *node, Op op,
                          Pressure pressure) {
    int side = op == OP_DIVIDE || !holds_kink(x, node->args[1]);
    Term *factor = lower(x, frame, node->args[side]);
    Term *rest = factor ? lower_pressed(x, frame, node->args[!side],
                                        pressure_through(factor, frame->count, pressure))
                        : NULL;
    if (!rest)
        return NULL;
    return side ? operate(x, frame, node, op, rest, factor)
                : operate(x, frame, node, op, factor, rest);
}

/* op(a), op(a, b), or op(op(a, b), c) and so on. */
static Term *lower_operation(Expansion *x, const Frame *frame, const Node *node, Op op,
                             Pressure pressure) {
    if (pressure && (op == OP_MULTIPLY || op == OP_DIVIDE))
        return lower_scaled(x, frame, node, op, pressure);
    if (op == OP_NEGATE)
        pressure = -pressure;
    else if (op != OP_ADD && op != OP_EXP)
        pressure = NOT_PRESSED;
    Term *result = lower_pressed(x, frame, node->args[0], pressure);
    if (result && node->count == 1)
        return operate(x, frame, node, op, result, NULL);
    for (int k = 1; result && k < node->count; k++) {
        Term *next = lower_pressed(x, frame, node->args[k], pressure);
        result = next ? operate(x, frame, node, op, result, next) : NULL;
    }
    return result;
}

static bool compare(TokenKind comparison, double a, double b) {
    switch (comparison) {
    case TOKEN_EQUAL:
        return a == b;
    case TOKEN_UNEQUAL:
        return a != b;
    case TOKEN_LESS:
        return a < b;
    case TOKEN_LESS_EQUAL:
        return a <= b;
    case TOKEN_GREATER:
        return a > b;
    default:
        return a >= b;
    }
}

/* 1 or 0, of variables: a ≥ b is step(a − b). */
static Term *comparison_by_steps(Expansion *x, int count, TokenKind sign, Term *a, Term *b) {
    if (sign == TOKEN_LESS_EQUAL)
        return comparison_by_steps(x, count, TOKEN_GREATER_EQUAL, b, a);
    if (sign == TOKEN_GREATER_EQUAL)
        return term_apply(x, count, OP_STEP, term_apply(x, count, OP_SUBTRACT, a, b), NULL);
    if (sign == TOKEN_EQUAL)
        return term_apply(x, count, OP_MULTIPLY,
                          comparison_by_steps(x, count, TOKEN_GREATER_EQUAL, a, b),
                          comparison_by_steps(x, count, TOKEN_GREATER_EQUAL, b, a));
    TokenKind opposite = sign == TOKEN_LESS ? TOKEN_GREATER_EQUAL : TOKEN_LESS_EQUAL;
    Term *contrary =
        comparison_by_steps(x, count, sign == TOKEN_UNEQUAL ? TOKEN_EQUAL : opposite, a, b);
    return term_apply(x, count, OP_SUBTRACT, term_number(x, 1), contrary);
}

static Term *lower_comparison(Expansion *x, const Frame *frame, const Node *node) {
    if (node->args[0]->kind == NODE_TEXT || node->args[1]->kind == NODE_TEXT)
        return lower_text_test(x, frame, node);
    Term *a = lower(x, frame, node->args[0]);
    Term *b = a ? lower(x, frame, node->args[1]) : NULL;
    if (!b)
        return NULL;
    if (a->op != OP_CONSTANT || b->op != OP_CONSTANT)
        return comparison_by_steps(x, frame->count, node->comparison, a, b);
    if (a->uniform && b->uniform)
        return term_number(x, compare(node->comparison, a->number, b->number));
    double *truth = scratch_alloc(x, (size_t)frame->count * sizeof *truth);
    for (int k = 0; k < frame->count; k++)
        truth[k] = compare(node->comparison, column_at(a->column, k), column_at(b->column, k));
    return term_column(x, truth);
}

static bool reads_no_row(const Node *node, const Node *parent, void *data) {
    (void)parent;
    return !reads_row(data, node);
}

bool reads_row(Expansion *x, const Node *node) {
    if (x->setup.rows == 0 || node->kind == NODE_ELEMENT)
        return false;
    const Definition *definition = definition_of(x->setup.definitions, node);
    if (!definition || !definition->body)
        return node->name == row_name ||
               (node->kind == NODE_NAME && definition && definition->kind == DEFINED_BY_DATA);
    void *known;
    if (g_hash_table_lookup_extended(x->reads_rows, definition, NULL, &known))
        return known != NULL;
    g_hash_table_insert(x->reads_rows, (void *)definition, NULL); /* while it may call itself */
    bool reads = !visit_free_names(definition->body, definition->head, reads_no_row, x);
    g_hash_table_insert(x->reads_rows, (void *)definition, reads ? x : NULL);
    return reads;
}

/* For a node that has one value wherever it is used: expands it once, to a number or a slot. */
static Term *lower_once(Expansion *x, const Node *node, Pressure pressure,
                        Term *(*expand)(Expansion *, const Frame *, const Node *, Pressure)) {
    GHashTable *cache = pressure ? x->pressed[pressure == PRESSED_DOWN] : x->cache;
    Term *kept = g_hash_table_lookup(cache, node);
    if (kept)
        return kept;
    Term *term = expand(x, &x->root, node, pressure);
    if (!term)
        return NULL;
    term = term_cut(x, 1, term);
    kept = g_memdup2(term, sizeof *term);
    if (term->op == OP_CONSTANT) {
        kept->number = term->column.values[0];
        kept->column = (Column){&kept->number, true};
        kept->uniform = true;
    }
    g_hash_table_insert(cache, (void *)node, kept);
    return kept;
}

static Term *lower_let(Expansion *x, const Frame *frame, const Node *node, const Definition *let,
                       Pressure pressure) {
    int count = let->head->count;
    if (count == 0 && !(frame_binding(frame, row_name) && reads_row(x, node)))
        return lower_once(x, let->body, pressure, lower_pressed);
    Frame *frames = scratch_alloc(x, (size_t)(count + 1) * sizeof *frames);
    frames[0] = frame_bind(frame, NULL, NULL);
    frames[0].opaque = true;
    for (int k = 0; k < count; k++) {
        Term *argument = lower(x, frame, node->args[k]);
        if (!argument)
            return NULL;
        frames[k + 1] = frame_bind(&frames[k], let->head->args[k]->name, argument);
    }
    return lower_pressed(x, &frames[count], let->body, pressure);
}

static Term *lower_name(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    const Frame *binding = node->global ? NULL : frame_binding(frame, node->name);
    if (binding)
        return frame_carry(x, binding->value, binding, frame);
    const Definition *definition = definition_of(x->setup.definitions, node);
    double constant;
    if (!definition && builtin_constant(node->name, &constant))
        return term_number(x, constant);
    if (definition && definition->kind == DEFINED_BY_LET)
        return lower_let(x, frame, node, definition, pressure);
    if (definition && definition->kind == DEFINED_BY_DATA)
        return lower_data_column(x, frame, node);
    const Variable *variable = variable_of(x, node);
    return variable ? variable_term(x, (Slots){.first = variable->offset}, 1) : NULL;
}

static bool check_bessel_order(Expansion *x, const Frame *frame, const Node *node) {
    const Term *order = lower_whole(x, frame, node, "the order of besselj");
    for (int k = 0; order && k < frame->count; k++)
        if (fabs(column_at(order->column, k)) > MAX_BESSEL_ORDER)
            return refuse(x->fault, node->span,
                          "this passes the limit of %d for the order of besselj", MAX_BESSEL_ORDER);
    return order != NULL;
}

static Term *lower_call(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    const Definition *let = definition_of(x->setup.definitions, node);
    if (is_function(let))
        return lower_let(x, frame, node, let, pressure);
    if (is_convex_kink(x, node, pressure))
        return lower_kink(x, frame, node, pressure);
    Op op = op_find(node->name, OP_POW);
    if (op == OP_BESSELJ && !check_bessel_order(x, frame, node->args[0]))
        return NULL;
    return lower_operation(x, frame, node, op, pressure);
}

/* How much a sum inside other loops depends on them. */
typedef struct {
    Expansion *x;
    const Frame *frame;
    bool depends, varies;
} Dependence;

static bool note_dependence(const Node *node, const Node *parent, void *data) {
    (void)parent;
    Dependence *d = data;
    const Frame *binding =
        node->kind == NODE_NAME && !node->global ? frame_binding(d->frame, node->name) : NULL;
    if (!binding && reads_row(d->x, node))
        binding = frame_binding(d->frame, row_name);
    if (binding) {
        d->depends = true;
        d->varies |= !frame_carry(d->x, binding->value, binding, d->frame)->uniform;
    }
    return !d->varies;
}

static Term *expand_loop(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    if (node->kind == NODE_SUM)
        return lower_sum(x, frame, node, pressure);
    if (is_convex_kink(x, node, pressure))
        return lower_kink(x, frame, node, pressure);
    Term *fold = lower_fold(x, frame, node);
    note_kink(x, node, node->op, fold);
    return fold;
}

/* A sum that is the same for every instance is expanded for one. */
static Term *lower_loop(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    Dependence d = {x, frame, false, false};
    visit_free_names(node, NULL, note_dependence, &d);
    if (!d.depends)
        return lower_once(x, node, pressure, expand_loop);
    return expand_loop(x, d.varies ? frame : &(Frame){.count = 1, .outer = frame}, node, pressure);
}

static Term *lower_node(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    switch (node->kind) {
    case NODE_NUMBER:
        return term_number(x, node->number);
    case NODE_NAME:
        return lower_name(x, frame, node, pressure);
    case NODE_ELEMENT:
        return lower_element(x, frame, node);
    case NODE_CALL:
        return lower_call(x, frame, node, pressure);
    case NODE_SUM:
    case NODE_FOLD:
        return lower_loop(x, frame, node, pressure);
    case NODE_IF:
        return lower_choice(x, frame, node->args[0], node->args[1], node->args[2], pressure);
    case NODE_AND:
        return lower_choice(x, frame, node->args[0], node->args[1], NULL, NOT_PRESSED);
    case NODE_OR:
        return lower_choice(x, frame, node->args[0], NULL, node->args[1], NOT_PRESSED);
    case NODE_COMPARE:
        return lower_comparison(x, frame, node);
    case NODE_TEXT:
        refuse(x->fault, node->span, "a text can only be compared with a column, by == or !=");
        return NULL;
    default:
        return node->count > LONGEST_CHAIN
                   ? lower_sum(x, frame, node, pressure)
                   : lower_operation(x, frame, node, op_of_operator(node->kind), pressure);
    }
}

Term *lower(Expansion *x, const Frame *frame, const Node *node) {
    return lower_pressed(x, frame, node, NOT_PRESSED);
}

Term *lower_pressed(Expansion *x, const Frame *frame, const Node *node, Pressure pressure) {
    if (pressure && !holds_kink(x, node))
        pressure = NOT_PRESSED;
    x->depth++;
    x->steps += frame->count / 32.0;
    Term *term = within_limits(x, node) ? lower_node(x, frame, node, pressure) : NULL;
    x->depth--;
    return term;
}

Term *lower_number(Expansion *x, const Frame *frame, const Node *node, const char *what) {
    const char *outer = x->needs_number;
    x->needs_number = what;
    Term *term = lower(x, frame, node);
    x->needs_number = outer;
    if (!term || term->op == OP_CONSTANT)
        return term;
    refuse(x->fault, node->span, "%s cannot depend on the variables", what);
    return NULL;
}

static bool is_whole(double value) {
    /* Adding 1.5·2⁵² rounds to a whole number, and vectorises where floor does not. */
    return (fabs(value) >= 0x1p51) | (value + 0x1.8p52 - 0x1.8p52 == value);
}

Term *lower_whole(Expansion *x, const Frame *frame, const Node *node, const char *what) {
    Term *term = lower_number(x, frame, node, what);
    for (int k = 0; term && k < (term->uniform ? 1 : frame->count); k++) {
        double value = term->column.values[k];
        if (!is_whole(value)) {
            g_autofree char *where = frame_describe(frame, k);
            refuse(x->fault, node->span,
                   "%s must be a whole number, but this is %.16g%s; floor and ceil round", what,
                   value, where);
            return NULL;
        }
    }
    return term;
}
