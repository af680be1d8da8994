/* Which part of a formula is undefined at a point? The formula is expanded once more, with
   numbers for the variables, and each operation is watched. */
#include "expr/expand/diagnosis.h"

#include "expr/derive/derive.h"
#include "expr/translate/translate.h"

#include <math.h>

/* In rising order of blame: an overflow can be harmless, as in 1/(1 + exp(800)). */
typedef enum { FINE, OVERFLOWS, NO_DERIVATIVE, INFINITE, UNDEFINED } Defect;

typedef struct {
    Defect worst;
    Fault *finding;
    Pool *pool;
    const Graph **derivatives[OP_COUNT];
} Diagnosis;

static double value_of(const Graph *graph, const double operands[2]) {
    if (!graph->a)
        return graph->op == OP_INPUT ? operands[(int)graph->number] : graph->number;
    return op_value(graph->op, value_of(graph->a, operands),
                    graph->b ? value_of(graph->b, operands) : 0);
}

static bool is_smooth(Diagnosis *d, Op op, const double at[2], bool first_moves,
                      bool second_moves) {
    if (!d->derivatives[op]) {
        const Graph *second = op_arity(op) == 2 ? graph_leaf(d->pool, OP_INPUT, 1) : NULL;
        d->derivatives[op] =
            derive(d->pool, graph_exact(d->pool, op, graph_leaf(d->pool, OP_INPUT, 0), second), 2);
    }
    bool wanted[] = {first_moves, second_moves, first_moves, first_moves && second_moves,
                     second_moves};
    for (int k = 0; k < 5; k++)
        if (wanted[k] && !isfinite(value_of(d->derivatives[op][k], at)))
            return false;
    return true;
}

static Defect defect_of(Diagnosis *d, Op op, const bool varies[2], const double at[2],
                        double result) {
    if (isnan(result))
        return UNDEFINED;
    bool pole =
        fabs(at[0]) <= 1 || (op == OP_DIVIDE && at[1] == 0) || (op == OP_LGAMMA && at[0] < 0);
    if (isinf(result) && isinf(at[0]) && !varies[0]) /* as in a cell of the data */
        return INFINITE;
    if (isinf(result))
        return pole ? INFINITE : OVERFLOWS;
    if (op < OP_DIVIDE || op >= OP_MOD || !isfinite(at[0] + at[1]) || !(varies[0] || varies[1]))
        return FINE;
    return is_smooth(d, op, at, varies[0], varies[1]) ? FINE : NO_DERIVATIVE;
}

static char *with_numbers(Op op, const double at[2]) {
    if (op == OP_POW || op <= OP_DIVIDE)
        return g_strdup_printf(at[0] < 0 ? "(%g) %s %g" : "%g %s %g", at[0],
                               op == OP_POW ? "^" : op_name(op), at[1]);
    return op_arity(op) == 2 ? g_strdup_printf("%s(%g, %g)", op_name(op), at[0], at[1])
                             : g_strdup_printf("%s(%g)", op_name(op), at[0]);
}

static void watch(const Operation *seen, void *data) {
    static const char *const words[] = {"", "overflows", "has no finite derivatives", "is infinite",
                                        "is undefined"};
    Diagnosis *d = data;
    Op op = seen->op;
    for (int k = 0; k < seen->count; k++) {
        double at[2] = {column_at(seen->operands[0], k), column_at(seen->operands[1], k)};
        Defect defect = defect_of(d, op, seen->varies, at, column_at(seen->result, k));
        bool inherited = !isfinite(at[0] + at[1]) && d->worst != FINE;
        bool by_zero = op == OP_DIVIDE && at[1] == 0;
        bool anywhere = !seen->varies[1] && (by_zero || !seen->varies[0]);
        bool likelier =
            defect == INFINITE && d->worst == INFINITE && !anywhere && !d->finding->provisional;
        if ((defect <= d->worst && !likelier) || inherited)
            continue;
        g_autofree char *text = span_excerpt(seen->node->span);
        g_autofree char *numbers = with_numbers(op, at);
        g_autofree char *where = frame_describe(seen->frame, k);
        d->worst = defect;
        fault_clear(d->finding);
        refuse(d->finding, seen->node->span, "%s %s%s: it is %s there", text, words[defect], where,
               numbers);
        d->finding->provisional = !anywhere || defect == OVERFLOWS;
    }
}

void compile_diagnosis(Expansion *x, const Node *objective, Fault *finding) {
    compile_looped_diagnosis(x, (Looped){objective, NULL}, finding);
}

void compile_looped_diagnosis(Expansion *x, Looped formula, Fault *finding) {
    Diagnosis diagnosis = {.finding = finding, .pool = pool_new()};
    compile_watched(x, formula, watch, &diagnosis);
    for (int op = 0; op < OP_COUNT; op++)
        g_free(diagnosis.derivatives[op]);
    pool_free(diagnosis.pool);
}
