/* Syntax trees to terms. */
#include "expr/translate/node_kinds.h"

#include <math.h>
#include <string.h>

/* A typed sum with more terms than this is added up like sum(...), not as one shape. */
enum { LONGEST_CHAIN = 16 };

static Term *operate(Translator *t, const IndexFrame *frame, const Node *node, Op op, Term *a,
                     Term *b) {
    if (op >= OP_MOD && (a->op != OP_CONSTANT || (b && b->op != OP_CONSTANT))) {
        refuse(t->fault, node->span,
               "%s takes numbers and indices only: of a variable it has no derivative to follow",
               op_name(op));
        return NULL;
    }
    Term *result = term_apply(t->builder, frame->count, op, a, b);
    note_kink(t, node, op, result);
    if (t->at.watcher) {
        static const double zero = 0;
        Operation seen = {node,           op,
                          frame->count,   {a->column, b ? b->column : (Column){&zero, true}},
                          result->column, {a->from_variable, b && b->from_variable},
                          frame};
        t->at.watcher(&seen, t->at.watcher_data);
    }
    return result;
}

/* A product passes the sense on to one factor, if the other is a number of one sign. */
static Term *translate_scaled(Translator *t, const IndexFrame *frame, const Node *node, Op op,
                              Sense sense) {
    int side = op == OP_DIVIDE || !has_kink(&t->lets, node->args[1]);
    Term *factor = translate(t, frame, node->args[side]);
    Term *rest = factor ? translate_in_sense(t, frame, node->args[!side],
                                             sense_through(factor, frame->count, sense))
                        : NULL;
    if (!rest)
        return NULL;
    return side ? operate(t, frame, node, op, rest, factor)
                : operate(t, frame, node, op, factor, rest);
}

/* op(a), op(a, b), or op(op(a, b), c) and so on. */
static Term *translate_operation(Translator *t, const IndexFrame *frame, const Node *node, Op op,
                                 Sense sense) {
    if (sense && (op == OP_MULTIPLY || op == OP_DIVIDE))
        return translate_scaled(t, frame, node, op, sense);
    if (op == OP_NEGATE)
        sense = -sense;
    else if (op != OP_ADD && op != OP_EXP)
        sense = NO_SENSE;
    Term *result = translate_in_sense(t, frame, node->args[0], sense);
    if (result && node->count == 1)
        return operate(t, frame, node, op, result, NULL);
    for (int k = 1; result && k < node->count; k++) {
        Term *next = translate_in_sense(t, frame, node->args[k], sense);
        result = next ? operate(t, frame, node, op, result, next) : NULL;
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
static Term *comparison_by_steps(Translator *t, int count, TokenKind sign, Term *a, Term *b) {
    if (sign == TOKEN_LESS_EQUAL)
        return comparison_by_steps(t, count, TOKEN_GREATER_EQUAL, b, a);
    if (sign == TOKEN_GREATER_EQUAL)
        return term_apply(t->builder, count, OP_STEP,
                          term_apply(t->builder, count, OP_SUBTRACT, a, b), NULL);
    if (sign == TOKEN_EQUAL)
        return term_apply(t->builder, count, OP_MULTIPLY,
                          comparison_by_steps(t, count, TOKEN_GREATER_EQUAL, a, b),
                          comparison_by_steps(t, count, TOKEN_GREATER_EQUAL, b, a));
    TokenKind opposite = sign == TOKEN_LESS ? TOKEN_GREATER_EQUAL : TOKEN_LESS_EQUAL;
    Term *contrary =
        comparison_by_steps(t, count, sign == TOKEN_UNEQUAL ? TOKEN_EQUAL : opposite, a, b);
    return term_apply(t->builder, count, OP_SUBTRACT, term_number(t->builder, 1), contrary);
}

static Term *translate_comparison(Translator *t, const IndexFrame *frame, const Node *node) {
    if (node->args[0]->kind == NODE_TEXT || node->args[1]->kind == NODE_TEXT)
        return translate_text_test(t, frame, node);
    Term *a = translate(t, frame, node->args[0]);
    Term *b = a ? translate(t, frame, node->args[1]) : NULL;
    if (!b)
        return NULL;
    if (a->op != OP_CONSTANT || b->op != OP_CONSTANT)
        return comparison_by_steps(t, frame->count, node->comparison, a, b);
    if (a->uniform && b->uniform)
        return term_number(t->builder, compare(node->comparison, a->number, b->number));
    double *truth = scratch_alloc(t->builder, (size_t)frame->count * sizeof *truth);
    for (int k = 0; k < frame->count; k++)
        truth[k] = compare(node->comparison, column_at(a->column, k), column_at(b->column, k));
    return term_column(t->builder, truth);
}

/* For a node that has one value wherever it is used: expands it once, to a number or a slot. */
static Term *translate_once(Translator *t, const Node *node, Sense sense,
                            Term *(*expand)(Translator *, const IndexFrame *, const Node *,
                                            Sense)) {
    GHashTable *cache = results_for(t, sense);
    Term *kept = g_hash_table_lookup(cache, node);
    if (kept)
        return kept;
    Term *term = expand(t, &t->root, node, sense);
    if (!term)
        return NULL;
    kept = g_new(Term, 1);
    term_keep(t->builder, term, kept);
    g_hash_table_insert(cache, (void *)node, kept);
    return kept;
}

Term *translate_body(Translator *t, const IndexFrame *frame, const Definition *let,
                     Term *const *arguments, Sense sense) {
    IndexFrame outermost = frame_bind(frame, NULL, NULL), *inner = &outermost;
    outermost.opaque = true;
    for (int k = 0; k < let->head->count; k++) {
        IndexFrame *next = scratch_alloc(t->builder, sizeof *next);
        *next = frame_bind(inner, let->head->args[k]->name, arguments[k]);
        inner = next;
    }
    return translate_in_sense(t, inner, let->body, sense);
}

static Term *translate_let(Translator *t, const IndexFrame *frame, const Node *node,
                           const Definition *let, Sense sense) {
    int count = let->head->count;
    if (count == 0 && !(frame_binding(frame, row_name) && reads_row(&t->lets, node)))
        return translate_once(t, let->body, sense, translate_in_sense);
    g_autofree Term **arguments = zeroed_array((size_t)count, sizeof(Term *));
    for (int k = 0; k < count; k++) {
        arguments[k] = translate(t, frame, node->args[k]);
        if (!arguments[k])
            return NULL;
    }
    if (count > 0 && is_recurrence(t, frame, node, arguments))
        return translate_recurrence(t, frame, node, arguments, sense);
    return translate_body(t, frame, let, arguments, sense);
}

static Term *translate_name(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    const IndexFrame *binding = node->global ? NULL : frame_binding(frame, node->name);
    if (binding)
        return frame_carry(t->builder, binding->value, binding, frame);
    const Definition *definition = definition_of(t->setup.definitions, node);
    double constant;
    if (!definition && builtin_constant(node->name, &constant))
        return term_number(t->builder, constant);
    if (definition && definition->kind == DEFINED_BY_LET)
        return translate_let(t, frame, node, definition, sense);
    if (definition && definition->kind == DEFINED_BY_DATA)
        return translate_data_column(t, frame, node);
    const Variable *variable = variable_of(t, node);
    return variable ? variable_term(t, (Slots){.first = variable->offset}, 1) : NULL;
}

/* The first argument of besselj or polygamma. */
static bool check_order(Translator *t, const IndexFrame *frame, const Node *node, Op op) {
    bool bessel = op == OP_BESSELJ;
    int most = bessel ? MAX_BESSEL_ORDER : MAX_POLYGAMMA_ORDER;
    const Term *order =
        translate_whole(t, frame, node, bessel ? "the order of besselj" : "the order of polygamma");
    for (int k = 0; order && k < frame->count; k++)
        if (fabs(column_at(order->column, k)) > most)
            return refuse(t->fault, node->span, "this passes the limit of %d for the order of %s",
                          most, op_name(op));
    return order != NULL;
}

static Term *translate_call(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    const Definition *let = definition_of(t->setup.definitions, node);
    if (is_function(let))
        return translate_let(t, frame, node, let, sense);
    if (is_convex_kink(t, node, sense))
        return translate_kink(t, frame, node, sense);
    Op op = op_find(node->name, OP_POW);
    if ((op == OP_BESSELJ || op == OP_POLYGAMMA) && !check_order(t, frame, node->args[0], op))
        return NULL;
    return translate_operation(t, frame, node, op, sense);
}

/* How much a sum inside other loops depends on them. */
typedef struct {
    Translator *t;
    const IndexFrame *frame;
    bool depends, varies;
} Dependence;

static bool note_dependence(const Node *node, const Node *parent, void *data) {
    (void)parent;
    Dependence *d = data;
    const IndexFrame *binding =
        node->kind == NODE_NAME && !node->global ? frame_binding(d->frame, node->name) : NULL;
    if (!binding && reads_row(&d->t->lets, node))
        binding = frame_binding(d->frame, row_name);
    if (binding) {
        d->depends = true;
        d->varies |= !frame_carry(d->t->builder, binding->value, binding, d->frame)->uniform;
    }
    return !d->varies;
}

static Term *expand_loop(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    if (node->kind == NODE_SUM)
        return translate_sum(t, frame, node, sense);
    if (is_convex_kink(t, node, sense))
        return translate_kink(t, frame, node, sense);
    Term *fold = translate_fold(t, frame, node);
    note_kink(t, node, node->op, fold);
    return fold;
}

/* A sum that is the same for every instance is expanded for one. */
static Term *translate_loop(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    Dependence d = {t, frame, false, false};
    visit_free_names(node, NULL, note_dependence, &d);
    if (!d.depends)
        return translate_once(t, node, sense, expand_loop);
    return expand_loop(t, d.varies ? frame : &(IndexFrame){.count = 1, .outer = frame}, node,
                       sense);
}

static Term *translate_node(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    switch (node->kind) {
    case NODE_NUMBER:
        return term_number(t->builder, node->number);
    case NODE_NAME:
        return translate_name(t, frame, node, sense);
    case NODE_ELEMENT:
        return translate_element(t, frame, node);
    case NODE_CALL:
        return translate_call(t, frame, node, sense);
    case NODE_SUM:
    case NODE_FOLD:
        return translate_loop(t, frame, node, sense);
    case NODE_IF:
        return translate_choice(t, frame, node->args[0], node->args[1], node->args[2], sense);
    case NODE_AND:
        return translate_choice(t, frame, node->args[0], node->args[1], NULL, NO_SENSE);
    case NODE_OR:
        return translate_choice(t, frame, node->args[0], NULL, node->args[1], NO_SENSE);
    case NODE_COMPARE:
        return translate_comparison(t, frame, node);
    case NODE_TEXT:
        refuse(t->fault, node->span, "a text can only be compared with a column, by == or !=");
        return NULL;
    default:
        return node->count > LONGEST_CHAIN
                   ? translate_sum(t, frame, node, sense)
                   : translate_operation(t, frame, node, op_of_operator(node->kind), sense);
    }
}

Term *translate(Translator *t, const IndexFrame *frame, const Node *node) {
    return translate_in_sense(t, frame, node, NO_SENSE);
}

Term *translate_in_sense(Translator *t, const IndexFrame *frame, const Node *node, Sense sense) {
    if (sense && !has_kink(&t->lets, node))
        sense = NO_SENSE;
    t->effort.depth++;
    t->effort.steps += frame->count / 32.0;
    Term *term = within_limits(t, node) ? translate_node(t, frame, node, sense) : NULL;
    t->effort.depth--;
    return term;
}

Term *translate_number(Translator *t, const IndexFrame *frame, const Node *node, const char *what) {
    const char *outer = t->needs_number;
    t->needs_number = what;
    Term *term = translate(t, frame, node);
    t->needs_number = outer;
    if (!term || term->op == OP_CONSTANT)
        return term;
    refuse(t->fault, node->span, "%s cannot depend on the variables", what);
    return NULL;
}

static bool is_whole(double value) {
    /* Adding 1.5·2⁵² rounds to a whole number, and vectorises where floor does not. */
    return (fabs(value) >= 0x1p51) | (value + 0x1.8p52 - 0x1.8p52 == value);
}

Term *translate_whole(Translator *t, const IndexFrame *frame, const Node *node, const char *what) {
    Term *term = translate_number(t, frame, node, what);
    if (term && is_progression(term))
        return term;
    for (int k = 0; term && k < (term->uniform ? 1 : frame->count); k++) {
        double value = term->column.values[k];
        if (!is_whole(value)) {
            g_autofree char *where = frame_describe(frame, k);
            refuse(t->fault, node->span,
                   "%s must be a whole number, but this is %.16g%s; floor and ceil round", what,
                   value, where);
            return NULL;
        }
    }
    return term;
}
