/* diff(F, x) and gradient(F) within a formula: the chain rule, on the rewritten tree. The slopes of
   the elementary functions are those that diff prints. Throughout, NULL stands for 0. */
#include "expr/derive/derive.h"
#include "expr/vectors/values.h"

/* Each entry of a gradient is a formula of its own. */
enum { LONGEST_GRADIENT = 200 };

typedef struct {
    const RewriteScope *c;
    Span span;
    const Node *by;
    bool by_parameter;  /* `by` is bound by a function, and is no variable */
    bool hidden;        /* here its name means an index or another parameter */
    GHashTable *slopes; /* of lets, and of functions by each parameter: their definitions */
} Differentiation;

static const Node *slope_of(Differentiation d, const Node *node);

static const Node *plus(Differentiation d, const Node *a, const Node *b) {
    if (!a || !b)
        return a ? a : b;
    return new_pair(d.c, NODE_ADD, d.span, a, b);
}

static const Node *times(Differentiation d, const Node *a, const Node *b) {
    if (!a || !b)
        return NULL;
    return b->kind == NODE_NUMBER && b->number == 1 ? a
                                                    : new_pair(d.c, NODE_MULTIPLY, d.span, a, b);
}

static const Node *negated(Differentiation d, const Node *a) {
    return a ? new_pair(d.c, NODE_NEGATE, d.span, a, NULL) : NULL;
}

static const Node *or_zero(Differentiation d, const Node *a) {
    return a ? a : new_number(d.c, d.span, 0);
}

/* A copy of a slope's formula, with the call's arguments for their placeholders. */
static const Node *with_arguments(Differentiation d, const Node *formula, const Node *placeholders,
                                  const Node *call) {
    double constant;
    for (int k = 0; formula->kind == NODE_NAME && k < call->count; k++)
        if (formula->name == placeholders->args[k]->name)
            return call->args[k];
    if (formula->kind == NODE_NAME && builtin_constant(formula->name, &constant))
        return new_number(d.c, d.span, constant);
    g_autofree const Node **args = zeroed_array(formula->count, sizeof(Node *));
    for (int k = 0; k < formula->count; k++)
        args[k] = with_arguments(d, formula->args[k], placeholders, call);
    Node *copy = node_with(d.c->rewriter->nodes, formula, args);
    copy->span = d.span;
    return copy;
}

/* Of a built-in function or a power, by its argument k. */
static const Node *elementary_slope(Differentiation d, const Node *call, int k) {
    NameTable *names = d.c->t->setup.definitions->name_table;
    g_autofree const Node **args = zeroed_array(call->count, sizeof(Node *));
    for (int j = 0; j < call->count; j++) {
        g_autofree char *name = g_strdup_printf("u%d", j);
        bool literal = call->args[j]->kind == NODE_NUMBER;
        args[j] = literal ? call->args[j] : new_name(d.c, d.span, name_intern(names, name));
    }
    const Node *general = node_with(d.c->rewriter->nodes, call, args);
    Definitions none = definitions_new(names);
    g_autofree char *text = symbolic_partial(&none, general, args[k], NULL);
    definitions_clear(&none);
    Fault fault = {0};
    Source *source = source_new(names, NULL, text ? text : "", 1);
    Parser parser = parser_start(source, &fault);
    const Node *formula = parse_expression(&parser);
    formula = formula ? with_arguments(d, formula, general, call) : NULL;
    if (!formula)
        refuse(d.c->t->fault, call->span, "the derivative of this cannot be written as a formula");
    fault_clear(&fault);
    source_free(source);
    return formula;
}

/* b·aᵇ⁻¹, which unlike aᵇ·b/a holds at 0 too. */
static const Node *slope_by_base(Differentiation d, const Node *power) {
    const Node *exponent = power->args[1];
    if (exponent->kind == NODE_NUMBER && exponent->number == 0)
        return NULL;
    const Node *less = exponent->kind == NODE_NUMBER
                           ? new_number(d.c, d.span, exponent->number - 1)
                           : plus(d, exponent, new_number(d.c, d.span, -1));
    return times(d, exponent, new_pair(d.c, NODE_POWER, d.span, power->args[0], less));
}

/* A use of a definition like the node's, whose body is differentiated as `inner` says. */
static const Node *defined_slope(Differentiation inner, const Node *node, const Definition *let,
                                 const void *key) {
    Definition *slope = g_hash_table_lookup(inner.slopes, key);
    if (!slope) {
        slope = source_alloc(inner.c->rewriter->nodes, sizeof *slope);
        g_hash_table_insert(inner.slopes, (void *)key, slope);
        const Node *body = slope_of(inner, let->body);
        *slope = (Definition){.name = let->name,
                              .span = let->span,
                              .head = let->head,
                              .body = body,
                              .extent = let->extent};
    } else if (!slope->name) {
        refuse(inner.c->t->fault, inner.span, "'%s' calls itself, so its derivative is no formula",
               let->name);
    }
    if (!slope->body)
        return NULL;
    Node *use = node_with(inner.c->rewriter->nodes, node, node->args);
    use->global = true;
    use->definition = slope;
    return use;
}

/* By the variable itself, as it stands in the body of a let, a table or a function. */
static const Node *slope_in_body(Differentiation d, const Node *node, const Definition *let) {
    if (d.by_parameter)
        return NULL;
    d.hidden = false;
    for (int k = 0; node->kind == NODE_CALL && k < let->head->count; k++)
        d.hidden |= let->head->args[k]->name == d.by->name;
    return defined_slope(d, node, let, let);
}

static const Node *slope_by_argument(Differentiation d, const Node *node, int k) {
    const Node *other = node->args[node->count - 1 - k];
    const Definition *let =
        node->kind == NODE_CALL ? definition_of(d.c->t->setup.definitions, node) : NULL;
    switch (node->kind) {
    case NODE_ADD:
        return new_number(d.c, d.span, 1);
    case NODE_NEGATE:
        return new_number(d.c, d.span, -1);
    case NODE_MULTIPLY:
        return other;
    case NODE_DIVIDE:
        return new_pair(d.c, NODE_DIVIDE, d.span, k ? negated(d, node) : new_number(d.c, d.span, 1),
                        node->args[1]);
    case NODE_POWER:
        return k ? elementary_slope(d, node, k) : slope_by_base(d, node);
    default:
        if (!is_function(let))
            return elementary_slope(d, node, k);
        return defined_slope(
            (Differentiation){d.c, d.span, let->head->args[k], true, false, d.slopes}, node, let,
            &let->head->args[k]);
    }
}

static const Node *by_chain_rule(Differentiation d, const Node *node) {
    const Definition *let =
        node->kind == NODE_CALL ? definition_of(d.c->t->setup.definitions, node) : NULL;
    const Node *sum = is_function(let) ? slope_in_body(d, node, let) : NULL;
    for (int k = 0; k < node->count; k++) {
        const Node *inner = slope_of(d, node->args[k]);
        sum = plus(d, sum, inner ? times(d, slope_by_argument(d, node, k), inner) : NULL);
    }
    return sum;
}

/* Of a name or an element. x[i] has the slope if(i == 2, 1, 0) by x[2]. */
static const Node *slope_of_name(Differentiation d, const Node *node) {
    bool same = node->name == d.by->name && node->kind == d.by->kind &&
                node->count == d.by->count && !node->definition;
    bool is_bound =
        node->kind == NODE_NAME && !node->global && d.hidden && node->name == d.by->name;
    if (is_bound || (same && d.by_parameter && node->global))
        return NULL;
    const Definition *let = definition_of(d.c->t->setup.definitions, node);
    if (!same)
        return let && let->body && !is_function(let) ? slope_in_body(d, node, let) : NULL;
    const Node *slope = new_number(d.c, d.span, 1);
    for (int k = 0; k < node->count; k++) {
        Node *equal = new_pair(d.c, NODE_COMPARE, d.span, node->args[k], d.by->args[k]);
        equal->comparison = TOKEN_EQUAL;
        if (node->args[k]->kind != NODE_NUMBER)
            slope = node_new(d.c->rewriter->nodes, NODE_IF, d.span, 3,
                             (const Node *[]){equal, slope, or_zero(d, NULL)});
        else if (node->args[k]->number != d.by->args[k]->number)
            return NULL;
    }
    return slope;
}

/* The same node, with the slopes of its arguments from the first on. */
static const Node *slopes_within(Differentiation d, const Node *node, int first) {
    g_autofree const Node **args = zeroed_array(node->count, sizeof(Node *));
    bool any = false;
    for (int k = 0; k < node->count; k++) {
        const Node *slope = k < first ? NULL : slope_of(d, node->args[k]);
        any |= slope != NULL;
        args[k] = k < first ? node->args[k] : or_zero(d, slope);
        if (!slope && node->args[k]->kind == NODE_LIST) /* a row of a matrix keeps its length */
            args[k] = slopes_within(d, node->args[k], -1);
    }
    return any || first < 0 ? node_with(d.c->rewriter->nodes, node, args) : NULL;
}

static const Node *slope_of_loop(Differentiation d, const Node *node) {
    for (int k = 0; k < node->args[0]->count; k++)
        d.hidden |= node->args[0]->args[k]->name == d.by->name;
    const Node *slope = slopes_within(d, node, 1);
    if (slope && node->kind == NODE_FOLD)
        refuse(d.c->t->fault, node->span,
               "the derivative of a product, a minimum or a maximum over a range is no formula");
    return slope;
}

static const Node *slope_of(Differentiation d, const Node *node) {
    const Node *slope = NULL;
    d.c->t->effort.depth++;
    if (d.c->t->fault->message || !may_go_on(d.c, node))
        slope = NULL;
    else if (node->kind == NODE_NAME || node->kind == NODE_ELEMENT)
        slope = slope_of_name(d, node);
    else if (node_is_looped(node))
        slope = slope_of_loop(d, node);
    else if (node->kind == NODE_IF || node->kind == NODE_LIST)
        slope = slopes_within(d, node, node->kind == NODE_IF);
    else if (node->kind == NODE_CALL || (node->kind >= NODE_ADD && node->kind <= NODE_POWER))
        slope = by_chain_rule(d, node);
    d.c->t->effort.depth--;
    return slope;
}

/* The variable or the element, with numbers for its indices. NULL on an error. */
static const Node *checked_variable(const RewriteScope *c, const Node *by) {
    bool named = by->kind == NODE_NAME || by->kind == NODE_ELEMENT;
    if (!named || !names_variable(c->t->setup.definitions, by->name) ||
        rewrite(c, by).dimensions > 0) {
        refuse_size(c, by,
                    "a derivative is taken by one variable or element, as in diff(F, x); "
                    "gradient(F) has them all");
        return NULL;
    }
    g_autofree const Node **indices = zeroed_array(by->count, sizeof(Node *));
    for (int k = 0; k < by->count; k++)
        indices[k] =
            new_number(c, by->span, rewrite_whole(c, by->args[k], "the element of a derivative"));
    return node_with(c->rewriter->nodes, by, indices);
}

/* diff(F, x). A function's parameter may have a value already, so a new name stands in for it. */
static Value first_derivative(const RewriteScope *c, const Node *formula, const Node *by,
                              Span span) {
    const BoundName *parameter = by->kind == NODE_NAME ? binding_of(c, by) : NULL;
    BoundName stand_in = {by->name, number_value(new_index(c, span)), true, c->bindings};
    RewriteScope inner = parameter ? scope_with(c, &stand_in) : *c;
    inner.moved = true;
    g_autoptr(GHashTable) slopes = g_hash_table_new(NULL, NULL);
    Differentiation d = {
        c,     span,  parameter ? stand_in.value.entry : checked_variable(c, by), parameter != NULL,
        false, slopes};
    Value value = rewrite(&inner, formula);
    value.entry = or_zero(d, d.by ? slope_of(d, value.entry) : NULL);
    value.whole = value.squared = NULL;
    if (parameter && d.by)
        value.entry =
            node_substitute(c->rewriter->nodes, value.entry, d.by->name, rewrite_number(c, by));
    return value;
}

static const Node *call_of_diff(const RewriteScope *c, const Node *formula, const Node *by,
                                Span span) {
    Node *call = new_pair(c, NODE_CALL, span, formula, by);
    call->name = "diff"; /* not interned, so no function of the user's */
    return call;
}

Value rewrite_diff(const RewriteScope *c, const Node *node) {
    const Node *formula = node->args[0], *by = node->args[1], *last = node->args[node->count - 1];
    if (node->count == 2 || (last->kind == NODE_NUMBER && last->number == 1))
        return first_derivative(c, formula, by, node->span);
    bool twice = last->kind == NODE_NUMBER && last->number == 2;
    return first_derivative(c, call_of_diff(c, formula, by, node->span), twice ? by : last,
                            node->span);
}

/* Those of the formula, in the order of an answer; of a function, its parameters. */
static GPtrArray *variables_in(const RewriteScope *c, const Node *formula) {
    const Definitions *definitions = c->t->setup.definitions;
    const Definition *function =
        formula->kind == NODE_NAME ? definition_of(definitions, formula) : NULL;
    GPtrArray *names =
        is_function(function) ? g_ptr_array_new() : names_found(definitions, formula);
    names_sort(names);
    for (int k = 0; is_function(function) && k < function->head->count; k++)
        g_ptr_array_add(names, (void *)function->head->args[k]);
    for (guint k = names->len; k-- > 0;) {
        const Node *name = names->pdata[k];
        if (name->kind == NODE_CALL || !names_variable(definitions, name->name) ||
            binding_of(c, name))
            g_ptr_array_remove_index(names, k);
        else
            names->pdata[k] = new_name(c, formula->span, name->name);
    }
    return names;
}

static void add_slopes(const RewriteScope *c, const Node *call, const Node *by,
                       GPtrArray *entries) {
    const Variable *array =
        by->kind == NODE_NAME && !binding_of(c, by) ? known_extent(c->t, by->name) : NULL;
    if (array && array->dimensions > 1)
        refuse_size(c, call, "a gradient is taken by numbers and vectors, and '%s' is a matrix",
                    by->name);
    if (!array || array->dimensions != 1) {
        g_ptr_array_add(entries, (void *)call_of_diff(c, call->args[0], by, call->span));
        return;
    }
    for (int k = 0; k < array->length[0] && entries->len <= LONGEST_GRADIENT; k++) {
        Node *element = new_pair(c, NODE_ELEMENT, call->span,
                                 new_number(c, call->span, array->first[0] + k), NULL);
        element->name = by->name;
        g_ptr_array_add(entries, (void *)call_of_diff(c, call->args[0], element, call->span));
    }
}

/* gradient(F), or gradient(F, x, y) by those variables alone. */
Value rewrite_gradient(const RewriteScope *c, const Node *node) {
    const Node *formula = node->args[0];
    if (formula->kind == NODE_NAME && node->count == 1 &&
        names_variable(c->t->setup.definitions, formula->name))
        return refuse_size(
            c, formula,
            "'%s' is not defined; write let %s = FORMULA, or for the objective use roots",
            formula->name, formula->name);
    g_autoptr(GPtrArray) names = node->count == 1 ? variables_in(c, formula) : g_ptr_array_new();
    for (int k = 1; k < node->count; k++)
        g_ptr_array_add(names, (void *)node->args[k]);
    rewrite_number(c, formula); /* a survey learns the sizes of its arrays from this */
    g_autoptr(GPtrArray) entries = g_ptr_array_new();
    for (guint k = 0; k < names->len; k++)
        add_slopes(c, node, names->pdata[k], entries);
    if (entries->len == 0 || entries->len > LONGEST_GRADIENT)
        return refuse_size(
            c, node,
            "a gradient in a formula takes 1 to %d variables; name them as in gradient(F, x, y)",
            LONGEST_GRADIENT);
    return rewrite_list(c, node_new(c->rewriter->nodes, NODE_LIST, node->span, (int)entries->len,
                                    (const Node *const *)entries->pdata));
}
