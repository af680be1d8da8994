#include "repl/session/fit_statement.h"

#include <string.h>

/* What one row adds to f, where r is the difference, y the left side, m the model, and k the loss's
   argument. solver/fit/loss.c has the same in numbers. */
static const char *const loss_formulas[] = {
    [LOSS_SQUARES] = "r^2",
    [LOSS_POISSON] =
        "if(y > 0, 2*(m - y - y*log(m/y)), if(m >= 0, 2*m, log(m)))", /* undefined for m < 0 */
    [LOSS_HUBER] = "if(abs(r) <= k, r^2, k*(2*abs(r) - k))",
};

typedef struct {
    Source *source;
    Span span;
    const Node *r, *y, *m, *k;
} Operands;

static const Node *operand_named(const Operands *operands, const char *name) {
    switch (name[0]) {
    case 'r':
        return operands->r;
    case 'y':
        return operands->y;
    case 'm':
        return operands->m;
    default:
        return operands->k;
    }
}

/* A copy with the operands in place of its names. An error in it will point at the user's words. */
static const Node *filled_in(const Node *pattern, const Operands *operands) {
    if (pattern->kind == NODE_NAME)
        return operand_named(operands, pattern->name);
    g_autofree const Node **args = zeroed_array(pattern->count + 1, sizeof(Node *));
    for (int k = 0; k < pattern->count; k++)
        args[k] = filled_in(pattern->args[k], operands);
    Node *copy = node_with(operands->source, pattern, args);
    copy->span = operands->span;
    return copy;
}

static const Node *formula_of(const char *text, Operands operands) {
    Source *source = source_new(operands.source->name_table, NULL, text, 1);
    Fault none = {0};
    Parser parser = parser_start(source, &none);
    const Node *formula = filled_in(parse_expression(&parser), &operands);
    source_free(source);
    return formula;
}

/* The binomial deviance is Poisson's for the successes plus that for the failures. */
static const Node *loss_of_row(Loss loss, Operands operands) {
    if (loss != LOSS_BINOMIAL)
        return formula_of(loss_formulas[loss], operands);
    Operands successes = operands, failures = operands;
    successes.m = formula_of("k*m", operands);
    failures.m = formula_of("k*(1 - m)", operands);
    failures.y = formula_of("k - y", operands);
    return node_pair(operands.source, NODE_ADD, operands.span, loss_of_row(LOSS_POISSON, successes),
                     loss_of_row(LOSS_POISSON, failures));
}

/* Completes response `number`, from 1, and returns the sum of its losses. */
static const Node *complete(Source *source, Response *response, int number) {
    const Node *left = response->left, *sigma = response->sigma;
    Span span = span_join(left->span, (sigma ? sigma : response->model)->span);
    response->observed =
        response->loss == LOSS_BINOMIAL
            ? node_pair(source, NODE_DIVIDE, left->span, left, response->loss_argument)
            : left;
    response->difference =
        node_pair(source, NODE_ADD, span, response->model,
                  node_pair(source, NODE_NEGATE, left->span, response->observed, NULL));
    if (sigma)
        response->difference = node_pair(source, NODE_DIVIDE, span, response->difference, sigma);
    Node *rows = node_new(source, NODE_ROWS, span, 0, NULL);
    rows->number = number;
    response->rows = node_pair(source, NODE_LOOPS, span, rows, NULL);
    Operands operands = {
        source, span, response->difference, left, response->model, response->loss_argument};
    return node_pair(source, NODE_SUM, span, response->rows, loss_of_row(response->loss, operands));
}

static void add_if_typed(GPtrArray *nodes, const Node *node) {
    if (node)
        g_ptr_array_add(nodes, (void *)node);
}

static const Node *node_of(Source *source, NodeKind kind, Span span, const GPtrArray *args) {
    return node_new(source, kind, span, (int)args->len, (const Node *const *)args->pdata);
}

const Fit *fit_new(Source *source, const GArray *responses, const GPtrArray *by, Span span) {
    size_t bytes = responses->len * sizeof(Response);
    Response *kept = memcpy(source_alloc(source, bytes), responses->data, bytes);
    g_autoptr(GPtrArray) sums = g_ptr_array_new();
    g_autoptr(GPtrArray) lefts = g_ptr_array_new();
    g_autoptr(GPtrArray) models = g_ptr_array_new();
    g_autoptr(GPtrArray) weights = g_ptr_array_new();
    g_autoptr(GPtrArray) selectors = g_ptr_array_new();
    for (guint k = 0; k < responses->len; k++) {
        add_if_typed(sums, complete(source, &kept[k], (int)k + 1));
        add_if_typed(lefts, kept[k].left);
        add_if_typed(models, kept[k].model);
        add_if_typed(weights, kept[k].sigma);
        add_if_typed(weights, kept[k].loss_argument);
        add_if_typed(selectors, kept[k].condition);
    }
    for (guint k = 0; k < by->len; k++)
        add_if_typed(selectors, by->pdata[k]);
    Fit *fit = source_alloc(source, sizeof *fit);
    *fit = (Fit){.count = (int)responses->len,
                 .responses = kept,
                 .by = by->len > 0 ? node_of(source, NODE_LIST, span, by) : NULL,
                 .lefts = node_of(source, NODE_LIST, span, lefts),
                 .models = node_of(source, NODE_LIST, span, models),
                 .weights = node_of(source, NODE_LIST, span, weights),
                 .selectors = node_of(source, NODE_LIST, span, selectors),
                 .formula = sums->len > 1 ? node_of(source, NODE_ADD, span, sums) : sums->pdata[0]};
    return fit;
}

bool fit_has_loss(const Fit *fit, Loss loss) {
    for (int k = 0; k < fit->count; k++)
        if (fit->responses[k].loss == loss)
            return true;
    return false;
}

bool fit_is_least_squares(const Fit *fit) {
    for (int k = 0; k < fit->count; k++)
        if (fit->responses[k].loss != LOSS_SQUARES)
            return false;
    return true;
}

bool response_knows_noise(const Response *response) {
    return response->absolute || loss_is_of_counts(response->loss);
}

/* Huber's loss is for residuals that do not keep to their sigma, so they always tell their own
 * size. */
bool fit_knows_noise(const Fit *fit) {
    bool any = false;
    for (int k = 0; k < fit->count; k++)
        any |= response_knows_noise(&fit->responses[k]);
    return any && !fit_has_loss(fit, LOSS_HUBER);
}

static void append_typed(GString *out, const char *before, const Node *node) {
    g_autofree char *text = node ? span_text(node->span) : NULL;
    if (text)
        g_string_append(g_string_append(out, before), text);
}

void fit_append_text(GString *out, const Fit *fit) {
    static const char *const losses[] = {[LOSS_SQUARES] = "",
                                         [LOSS_POISSON] = " loss poisson",
                                         [LOSS_BINOMIAL] = " loss binomial",
                                         [LOSS_HUBER] = " loss huber"};
    for (int k = 0; k < fit->count; k++) {
        const Response *response = &fit->responses[k];
        append_typed(out, k ? ", " : "", response->left);
        append_typed(out, " = ", response->model);
        append_typed(out, " sigma ", response->sigma);
        g_string_append(out, response->absolute ? " absolute" : "");
        g_string_append(out, losses[response->loss]);
        append_typed(out, " ", response->loss_argument);
        append_typed(out, " if ", response->condition);
    }
    for (int k = 0; fit->by && k < fit->by->count; k++)
        append_typed(out, k ? ", " : " by ", fit->by->args[k]);
}
