/* Products, transposes, norms, and the other functions of whole vectors. */
#include "expr/vectors/values.h"

static const Node *raised(const RewriteScope *c, const Node *base, double exponent) {
    return new_pair(c, NODE_POWER, base->span, base, new_number(c, base->span, exponent));
}

static const Node *called(const RewriteScope *c, Span span, const char *function,
                          const Node *argument) {
    Node *call = new_pair(c, NODE_CALL, span, argument, NULL);
    call->name = function; /* not interned, so no user's function can hide it */
    return call;
}

static Value with_entry(Value value, const Node *entry) {
    value.entry = entry;
    value.whole = NULL;
    return value;
}

const Node *fold_entries(const RewriteScope *c, Value value, Op op) {
    if (value.dimensions == 0)
        return value.entry;
    const Node *entry, *loops = loops_over(c, value, &entry);
    Node *fold = new_pair(c, op == OP_ADD ? NODE_SUM : NODE_FOLD, value.entry->span, loops, entry);
    fold->op = op;
    return fold;
}

static Value refuse_number(const RewriteScope *c, const Node *node, const Node *number,
                           const char *what, const char *otherwise) {
    g_autoptr(GPtrArray) names = names_found(c->t->setup.definitions, number);
    for (guint k = 0; k < names->len; k++) {
        const Node *name = names->pdata[k];
        if (is_undeclared(c, number_value(name)))
            return refuse_size(
                c, node,
                "%s takes a vector, and '%s' is one number; declare it with var %s[1..n]%s", what,
                name->name, name->name, otherwise);
    }
    return refuse_size(c, node, "%s takes a vector, and this is one number%s", what, otherwise);
}

Value rewrite_transpose(const RewriteScope *c, const Node *node) {
    Value value = rewrite(c, node->args[0]);
    if (value.dimensions == 0 && !value.entry->has_loop)
        refuse_number(c, node, value.entry, "a transpose", "; diff(F, x) prints a derivative");
    if (value.dimensions > 2)
        return refuse_size(c, node, "%s has no transpose", size_words(value).text);
    value.is_row = !value.is_row;
    if (value.dimensions < 2)
        return value;
    const Node *entry = entry_at(c, value, new_name(c, node->span, second_index),
                                 new_name(c, node->span, first_index));
    return matrix_value(c, entry, value.columns, value.rows);
}

/* The number of terms in each entry of a product, as seen from its left or its right factor. */
static int inner_length(Value factor, bool on_left) {
    return factor.dimensions == 2 && on_left ? factor.columns : factor.rows;
}

/* Σₖ aᵢₖ bₖⱼ, where a vector lacks its outer index. */
static Value contraction(const RewriteScope *c, const Node *node, Value a, Value b) {
    if (a.dimensions > 2 || b.dimensions > 2 || inner_length(a, true) != inner_length(b, false))
        return refuse_size(c, node, "the sizes do not fit a product: %s and %s", size_words(a).text,
                           size_words(b).text);
    /* A factor that holds a sum, and is used for every row or column, is computed once. */
    if (a.entry->has_loop && b.dimensions == 2)
        a = tabulated(c, a, NULL);
    if (b.entry->has_loop && a.dimensions == 2)
        b = tabulated(c, b, NULL);
    Span span = node->span;
    const Node *k = new_index(c, span), *i = new_name(c, span, first_index);
    const Node *j = a.dimensions == 2 ? new_name(c, span, second_index) : i;
    const Node *left = a.dimensions == 2 ? entry_at(c, a, i, k) : entry_at(c, a, k, NULL);
    const Node *term = new_pair(c, NODE_MULTIPLY, span, left, entry_at(c, b, k, j));
    const Node *loops = new_pair(c, NODE_LOOPS, span, range_over(c, k, b.rows), NULL);
    const Node *sum = new_pair(c, NODE_SUM, span, loops, term);
    if (a.dimensions == 2 && b.dimensions == 2)
        return matrix_value(c, sum, a.rows, b.columns);
    if (a.dimensions == 2)
        return vector_value(sum, a.rows);
    Value row = vector_value(sum, b.columns);
    row.is_row = true;
    return b.dimensions == 2 ? row : number_value(sum);
}

static const Node *sum_of_squares(const RewriteScope *c, Value value) {
    return fold_entries(c, with_entry(value, raised(c, value.entry, 2)), OP_ADD);
}

static Value outer_product(const RewriteScope *c, const Node *node, Value a, Value b) {
    const Node *right = entry_at(c, b, new_name(c, node->span, second_index), NULL);
    return matrix_value(c, new_pair(c, NODE_MULTIPLY, node->span, a.entry, right), a.rows, b.rows);
}

/* a'*b is the dot product even if a was typed as a row, unless it is a column times a row. */
Value rewrite_product(const RewriteScope *c, const Node *node) {
    Value a = rewrite(c, node->args[0]), b = rewrite(c, node->args[1]);
    bool primed = node->args[0]->kind == NODE_TRANSPOSE;
    if (!node->dotted && (a.dimensions == 2 || (a.dimensions == 1 && primed)))
        imply_length(c, b, inner_length(a, true));
    if (!node->dotted && primed && b.dimensions > 0)
        imply_length(c, a, b.rows);
    if (node->dotted || a.dimensions == 0 || b.dimensions == 0)
        return each_entry(c, node, (Value[]){a, b});
    if (a.dimensions > 1 || b.dimensions > 1)
        return contraction(c, node, a, b);
    if ((a.rows == 1) != (b.rows == 1) &&
        (a.rows == 1 ? b.is_row : !a.is_row)) { /* a matrix of one column or row */
        const Node *one = new_number(c, node->span, 1);
        Value *single = a.rows == 1 ? &a : &b;
        *single = number_value(entry_at(c, *single, one, NULL));
        return each_entry(c, node, (Value[]){a, b});
    }
    if (!a.is_row && b.is_row)
        return outer_product(c, node, a, b);
    if (a.is_row == b.is_row && !primed)
        return refuse_size(
            c, node,
            "this multiplies %s by %s; write dot(a, b) for the sum of their products, or "
            "a.*b for each",
            size_words(a).text, size_words(b).text);
    if (primed && nodes_equal(node->args[0]->args[0], node->args[1]))
        return number_value(sum_of_squares(c, b));
    return contraction(c, node, a, b);
}

/* A power of a norm is one of the sum under its root, so that norm(v)^2 is smooth at 0. */
Value rewrite_power(const RewriteScope *c, const Node *node) {
    Value base = rewrite(c, node->args[0]), exponent = rewrite(c, node->args[1]);
    if (!base.squared)
        return each_entry(c, node, (Value[]){base, exponent});
    if (exponent.entry->kind == NODE_NUMBER && exponent.entry->number == 2)
        return number_value(base.squared);
    const Node *half =
        new_pair(c, NODE_DIVIDE, node->span, exponent.entry, new_number(c, node->span, 2));
    return each_entry(c, node, (Value[]){number_value(base.squared), with_entry(exponent, half)});
}

/* The argument of sum, norm and their like. In a fit, it covers all the rows. */
static Value whole_argument(const RewriteScope *c, const Node *call, int k) {
    RewriteScope whole = *c;
    whole.by_row = false;
    Value value = rewrite(&whole, call->args[k]);
    return value.dimensions > 2 ? refuse_size(c, call->args[k], "this is %s; name an element",
                                              size_words(value).text)
                                : value;
}

/* With no `var`, sum(x^2) would silently be x^2. */
static Value vector_argument(const RewriteScope *c, const Node *call, int k) {
    Value value = whole_argument(c, call, k);
    if (value.dimensions == 0 && !value.entry->has_loop &&
        formula_has_variables(c->t->setup.definitions, value.entry, NULL) &&
        is_closed(c, value.entry))
        refuse_number(c, call, value.entry, call->name,
                      array_function(call->name) == OF_NORM ? "; the size of a number is abs(...)"
                                                            : "");
    return value;
}

static Value rewrite_norm(const RewriteScope *c, const Node *node) {
    Value v = vector_argument(c, node, 0);
    if (v.dimensions == 2)
        return refuse_size(
            c, node,
            "norm takes a vector, and this is %s; for the Frobenius norm write sqrt(sum(A.^2))",
            size_words(v).text);
    double order = 2;
    const Node *given = node->count == 2 ? rewrite_number(c, node->args[1]) : NULL;
    const Term *term = given && is_closed(c, given) && !c->t->fault->message
                           ? translate_number(c->t, &c->t->root, given, "the order of a norm")
                           : NULL;
    if (given && !(term && (order = term->number) >= 1))
        return refuse_size(c, node->args[1], "the order of a norm is one number, from 1 to inf");
    Value size = with_entry(v, called(c, node->span, "abs", v.entry));
    if (order == 1 || isinf(order))
        return number_value(fold_entries(c, size, order == 1 ? OP_ADD : OP_MAX));
    if (order != 2)
        return number_value(raised(
            c, fold_entries(c, with_entry(v, raised(c, size.entry, order)), OP_ADD), 1 / order));
    const Node *squared = sum_of_squares(c, v);
    Value norm = number_value(called(c, node->span, "sqrt", squared));
    norm.squared = squared;
    return norm;
}

static Value rewrite_dot(const RewriteScope *c, const Node *node) {
    Value a = whole_argument(c, node, 0), b = whole_argument(c, node, 1);
    if (a.dimensions > 0)
        imply_length(c, b, inner_length(a, true));
    if (b.dimensions > 0)
        imply_length(c, a, b.rows);
    if (a.dimensions == 0 || b.dimensions == 0)
        return refuse_number(c, node, a.dimensions == 0 ? a.entry : b.entry, node->name, "");
    if (a.dimensions == 1 && nodes_equal(node->args[0], node->args[1]))
        return number_value(sum_of_squares(c, a));
    if (a.dimensions == 1 && b.dimensions == 1 && a.rows != b.rows)
        return refuse_size(c, node, "the sizes differ: %s and %s", size_words(a).text,
                           size_words(b).text);
    return contraction(c, node, a, b);
}

static Value rewrite_mean(const RewriteScope *c, const Node *node) {
    Value v = vector_argument(c, node, 0);
    return number_value(new_pair(c, NODE_DIVIDE, node->span, fold_entries(c, v, OP_ADD),
                                 new_number(c, node->span, (double)v.rows * v.columns)));
}

/* Of the first index. A column has all its rows, even in a fit that leaves some out. */
static Value rewrite_length(const RewriteScope *c, const Node *node) {
    const Node *argument = node->args[0];
    RewriteScope whole = *c;
    whole.by_row = false;
    Value v = rewrite(&whole, argument);
    const Definition *column =
        v.whole ? definitions_find(c->t->setup.definitions, v.whole->name) : NULL;
    if (v.dimensions == 0) {
        refuse_size(c, argument, "length takes a table, an array or a vector");
        c->t->fault->provisional |= c->t->fault->message && argument->kind == NODE_NAME;
        return number_value(new_number(c, node->span, 1));
    }
    bool one_row = v.whole && v.entry->count == 2 && v.is_row && argument->kind == NODE_NAME;
    int length = one_row ? 1 : v.rows;
    return number_value(new_number(
        c, node->span, column && column->kind == DEFINED_BY_DATA ? column->rows : length));
}

/* normpdf or normcdf, of (x) or of (x, mean, deviation). */
static Value rewrite_normal(const RewriteScope *c, const Node *node, bool density) {
    const double root_of_two_pi = 2.5066282746310005;
    if (node->count == 2) {
        refuse(c->t->fault, node->span, "write %s(x), or %s(x, mean, deviation)", node->name,
               node->name);
        return number_value(node);
    }
    Value each = rewrite_each(c, node);
    if (each.entry->kind != NODE_CALL) /* after an error */
        return each;
    Span span = node->span;
    const Node *const *args = each.entry->args, *z = args[0];
    const Node *divisor = new_number(c, span, root_of_two_pi);
    if (node->count == 3) {
        z = new_pair(c, NODE_ADD, span, z, new_pair(c, NODE_NEGATE, span, args[1], NULL));
        z = new_pair(c, NODE_DIVIDE, span, z, args[2]);
        divisor = new_pair(c, NODE_MULTIPLY, span, divisor, args[2]);
    }
    if (!density)
        return with_entry(each, called(c, span, "normcdf", z));
    const Node *exponent =
        new_pair(c, NODE_MULTIPLY, span, new_number(c, span, -0.5), raised(c, z, 2));
    return with_entry(each,
                      new_pair(c, NODE_DIVIDE, span, called(c, span, "exp", exponent), divisor));
}

Value rewrite_builtin_call(const RewriteScope *c, const Node *node) {
    Op op = op_find(node->name, OP_POW);
    if ((op == OP_MIN || op == OP_MAX) && node->count == 1)
        return number_value(fold_entries(c, vector_argument(c, node, 0), op));
    if (op == OP_NORMCDF && node->count > 1)
        return rewrite_normal(c, node, false);
    ArrayFunction function = op == OP_COUNT ? array_function(node->name) : OF_NONE;
    switch (function) {
    case OF_LENGTH:
        return rewrite_length(c, node);
    case OF_SUM:
    case OF_PROD:
        return number_value(fold_entries(c, vector_argument(c, node, 0),
                                         function == OF_SUM ? OP_ADD : OP_MULTIPLY));
    case OF_MEAN:
        return rewrite_mean(c, node);
    case OF_NORM:
        return rewrite_norm(c, node);
    case OF_DOT:
        return rewrite_dot(c, node);
    case OF_TRANSPOSE:
        return rewrite_transpose(c, node);
    case OF_ARRAY:
        return rewrite(c, node->args[0]);
    case OF_COLUMNS:
        return rewrite_columns(c, node);
    case OF_NORMPDF:
        return rewrite_normal(c, node, true);
    case OF_DIFF:
        return rewrite_diff(c, node);
    case OF_GRADIENT:
        return rewrite_gradient(c, node);
    case OF_NONE:
        return rewrite_each(c, node);
    default:
        return rewrite_filled(c, node, function);
    }
}
