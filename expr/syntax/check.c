#include "expr/syntax/check.h"

#include "expr/syntax/spelling.h"

#include <string.h>

const char *builtin_function(int k) {
    static const char *const others[] = {"ln", "length", "sum", "prod", "if", NULL};
    return k < OP_COUNT - OP_POW ? op_name((Op)(OP_POW + k)) : others[k - (OP_COUNT - OP_POW)];
}

bool is_builtin_function(const char *name) {
    for (int k = 0; builtin_function(k); k++)
        if (g_ascii_strcasecmp(name, builtin_function(k)) == 0)
            return true;
    return false;
}

static bool unknown_function(const Definitions *definitions, const Node *call, Fault *fault) {
    Guess guess = {.typed = call->name};
    for (int k = 0; builtin_function(k); k++)
        guess_consider(&guess, builtin_function(k));
    for (guint k = 0; k < definitions->list->len; k++) {
        const Definition *definition = definitions->list->pdata[k];
        if (definition->body && definition->head->count > 0)
            guess_consider(&guess, definition->name);
    }
    g_autofree char *inverse =
        g_str_has_prefix(call->name, "arc") ? g_strconcat("a", call->name + 3, NULL) : NULL;
    if (inverse && is_builtin_function(inverse))
        guess.best = inverse;
    const Definition *other = definitions_find(definitions, call->name);
    bool indexed =
        other && (other->body ? other->body->kind == NODE_LIST : other->rows || other->head->count);
    g_autofree char *advice =
        g_strdup_printf(indexed ? "; an element is written %s[...]"
                                : "; write %s*(...) to multiply, or define it first with let",
                        call->name);
    g_autofree char *hint = guess_hint(&guess, advice);
    Span name = {call->span.source, call->span.start, call->span.start + (int)strlen(call->name)};
    bool starts_with_name = g_str_has_prefix(name.source->text + name.start, call->name);
    fault->provisional = true;
    return refuse(fault, starts_with_name ? name : call->span, "unknown function '%s'%s",
                  call->name, hint);
}

bool check_call(const Definitions *definitions, const Node *call, Fault *fault) {
    const Definition *definition = definitions_find(definitions, call->name);
    Op op = op_find(call->name, OP_POW);
    int wanted;
    if (definition && definition->body && definition->head->count > 0)
        wanted = definition->head->count;
    else if (op == OP_MIN || op == OP_MAX)
        return call->count > 1 ||
               refuse(fault, call->span,
                      "'%s' takes two or more numbers, as in %s(a, b), and no array or column",
                      call->name, call->name);
    else if (is_builtin_function(call->name))
        wanted = op == OP_COUNT ? 1 : op_arity(op);
    else
        return unknown_function(definitions, call, fault);
    return call->count == wanted || refuse(fault, call->span, "'%s' takes %d argument%s, not %d",
                                           call->name, wanted, wanted == 1 ? "" : "s", call->count);
}

typedef struct {
    const Definitions *definitions;
    Remarks *remarks;
    Fault *fault;
    const Node *extremum; /* the outermost min or max met last */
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

static bool check_name(const Node *node, const Node *parent, void *data) {
    Check *check = data;
    if (node->kind == NODE_CALL) {
        Op op = op_find(node->name, OP_POW);
        if ((op == OP_MIN || op == OP_MAX) && !contains(check->extremum, node))
            check->extremum = node;
        check_call(check->definitions, node, check->fault);
        return true;
    }
    if (is_doubtful(check->definitions, node, parent))
        check->remarks->doubtful = node;
    if (contains(check->extremum, node) && names_variable(check->definitions, node->name))
        check->remarks->nonsmooth = check->extremum;
    return true;
}

bool check_formula(const Definitions *definitions, const Node *node, const Node *binder,
                   Remarks *remarks, Fault *fault) {
    Check check = {definitions, remarks, fault, NULL};
    visit_free_names(node, binder, check_name, &check);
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
