#include "expr/syntax/check.h"

#include "expr/syntax/advice.h"
#include "expr/syntax/functions.h"

#include <string.h>

static const char *advice_on_arguments(const Node *call) {
    Op op = op_find(call->name, OP_POW);
    if (op == OP_LOG)
        return "; to the base b, write log(x)/log(b)";
    if (op == OP_ATAN)
        return "; the angle of a point is atan2(y, x)";
    if (is_reserved_function(call->name))
        return "; it takes a vector, or a loop: i = 1..n, FORMULA";
    if (array_function(call->name) == OF_DIFF)
        return "; write diff(F, x), and for differences x[2..n] - x[1..n-1]";
    return array_function(call->name) == OF_MEAN ? "; write mean([a, b])" : "";
}

bool check_call(const Definitions *definitions, const Node *call, Fault *fault) {
    const Definition *definition = definition_of(definitions, call);
    int fewest, most;
    if (is_function(definition))
        fewest = most = definition->head->count;
    else if (!builtin_arity(call->name, &fewest, &most))
        return refuse_unknown_function(definitions, call, fault);
    int wanted = CLAMP(call->count, fewest, most);
    return call->count == wanted ||
           refuse(fault, call->span, "'%s' takes %d argument%s, not %d%s", call->name, wanted,
                  wanted == 1 ? "" : "s", call->count,
                  is_function(definition) ? "" : advice_on_arguments(call));
}

bool check_element(const Definitions *definitions, const Node *element, Fault *fault) {
    static const char *const usual_arrays[] = {"gamma", "diff", "gradient", NULL};
    const char *name = element->name;
    if (definition_of(definitions, element) || g_strv_contains(usual_arrays, name) ||
        !(is_builtin_function(name) || (g_ascii_isupper(*name) && advice_on_word(name))))
        return true;
    fault->provisional = true;
    g_autofree char *lower = g_ascii_strdown(name, -1);
    if (!is_builtin_function(name))
        return refuse(fault, element->span, "'%s' is no array; %s", name, advice_on_word(name));
    return refuse(fault, element->span,
                  "a function takes round brackets: write %s(...); for an array of that name, "
                  "declare it with var %s[1..n]",
                  lower, name);
}

typedef struct {
    const Definitions *definitions;
    Remarks *remarks;
    Fault *fault;
    const Node *condition; /* the outermost one met last */
} Check;

static bool contains(const Node *outer, const Node *inner) {
    return outer && span_contains(outer->span, inner->span);
}

/* A constant that may have been meant as a parameter: e but for e^t, Pi, and Inf in arithmetic. */
static bool is_doubtful(const Definitions *definitions, const Node *node, const Node *parent) {
    double value;
    if (node->kind != NODE_NAME || !builtin_constant(node->name, &value) ||
        definitions_find(definitions, node->name))
        return false;
    if (value == G_E)
        return !parent || parent->kind != NODE_POWER || parent->args[0] != node;
    bool has_capital = strpbrk(node->name, "PINF") != NULL;
    return has_capital &&
           (value == G_PI || (parent && parent->kind != NODE_NEGATE && parent->kind != NODE_LIST));
}

/* 1i or 2.5j, as other languages write an imaginary number. */
static bool looks_imaginary(const Definitions *definitions, const Node *node, const Node *parent) {
    return node->kind == NODE_NAME &&
           (g_str_equal(node->name, "i") || g_str_equal(node->name, "j")) &&
           !definitions_find(definitions, node->name) && parent && parent->kind == NODE_MULTIPLY &&
           parent->args[0]->kind == NODE_NUMBER && parent->args[0]->span.end == node->span.start;
}

static bool check_name(const Node *node, const Node *parent, void *data) {
    Check *check = data;
    if (node->kind == NODE_COMPARE && !contains(check->condition, node))
        check->condition = node;
    if (node->kind == NODE_CALL) {
        check_call(check->definitions, node, check->fault);
        return true;
    }
    if (!node_is_named(node))
        return true;
    if (is_doubtful(check->definitions, node, parent))
        check->remarks->doubtful = node;
    if (looks_imaginary(check->definitions, node, parent))
        check->remarks->imaginary = node;
    if (contains(check->condition, node) && names_variable(check->definitions, node->name))
        check->remarks->nonsmooth = check->condition;
    return true;
}

bool check_formula(const Definitions *definitions, const Node *node, const Node *binder,
                   Remarks *remarks, Fault *fault) {
    Check check = {definitions, remarks, fault, NULL};
    visit_formula(node, binder, check_name, &check);
    return !fault->message;
}

bool refuse_doubtful(const Node *constant, Fault *fault) {
    double value = 0;
    builtin_constant(constant->name, &value);
    const char *meaning = "infinity", *plain = "inf";
    if (value == G_E) {
        meaning = "2.718...";
        plain = "exp(1)";
    } else if (value == G_PI) {
        meaning = "3.141...";
        plain = "pi";
    }
    return refuse(
        fault, constant->span,
        "%s is the constant %s until it is declared: say var %s for a variable, or write %s",
        constant->name, meaning, constant->name, plain);
}

bool check_lets_for_doubt(const Definitions *definitions, const GPtrArray *names, Fault *fault) {
    Remarks remarks = {0};
    Fault ignored = {0};
    for (guint k = 0; k < names->len && !remarks.doubtful; k++) {
        const Definition *let = definitions_find(definitions, ((Node *)names->pdata[k])->name);
        if (let && let->body)
            check_formula(definitions, let->body, let->head, &remarks, &ignored);
    }
    fault_clear(&ignored);
    return !remarks.doubtful || refuse_doubtful(remarks.doubtful, fault);
}
