#include "expr/enclose/plan.h"

static bool is_logarithm_of(const Tape *tape, int k, int argument) {
    Op op = tape->code[k].op;
    return (op == OP_LOG || op == OP_LOG2 || op == OP_LOG10) && tape->code[k].a == argument;
}

/* The value of a constant that is one number; else NaN. */
static double number_at(const Plan *plan, int k) {
    const Instruction *at = &plan->tape->code[k];
    Interval value = at->op == OP_CONSTANT ? plan->constants[(int)at->number] : WHOLE_LINE;
    return value.lo == value.hi ? value.lo : NAN;
}

static bool is_whole(const Plan *plan, int k) {
    return plan->forms[k] == FORM_WHOLE || number_at(plan, k) == floor(number_at(plan, k));
}

typedef struct {
    int test, yes, no;
} Choice;

/* In f itself, `times` only ever takes a truth value. Operands may stand in either order. */
static bool find_choice(const Plan *plan, int k, Choice *choice) {
    const Instruction *code = plan->tape->code, *sum = &code[k];
    if (sum->op != OP_ADD || code[sum->a].op != OP_TIMES || code[sum->b].op != OP_TIMES)
        return false;
    for (int order = 0; order < 8; order++) {
        const Instruction *p = &code[order & 1 ? sum->a : sum->b],
                          *q = &code[order & 1 ? sum->b : sum->a];
        int test = order & 2 ? p->a : p->b, rest = order & 4 ? q->a : q->b;
        if (plan->forms[test] == FORM_WHOLE && code[rest].op == OP_SUBTRACT &&
            code[rest].b == test && number_at(plan, code[rest].a) == 1) {
            *choice = (Choice){test, p->a + p->b - test, q->a + q->b - rest};
            return true;
        }
    }
    return false;
}

Form form_of(const Plan *plan, int k) {
    const Instruction *at = &plan->tape->code[k];
    Choice choice;
    if (at->op <= OP_INPUT)
        return at->op == OP_INPUT ? FORM_PLAIN : FORM_CONSTANT;
    if (plan->forms[at->a] == FORM_CONSTANT && plan->forms[at->b] == FORM_CONSTANT)
        return FORM_CONSTANT;
    if (at->op == OP_STEP || (at->op <= OP_TIMES && at->op != OP_DIVIDE && is_whole(plan, at->a) &&
                              is_whole(plan, at->b)))
        return FORM_WHOLE;
    if (at->op == OP_MULTIPLY &&
        (is_logarithm_of(plan->tape, at->a, at->b) || is_logarithm_of(plan->tape, at->b, at->a)))
        return FORM_ENTROPY;
    if (at->op == OP_POW && at->a == at->b)
        return FORM_SELF_POWER;
    if (at->op == OP_DIVIDE && plan->tape->code[at->a].op == OP_SIN &&
        plan->tape->code[at->a].a == at->b)
        return FORM_SINC;
    return find_choice(plan, k, &choice) ? FORM_CHOICE : FORM_PLAIN;
}

static Interval times_logarithm(Op logarithm, Interval a) {
    return interval_multiply(a, op_range(logarithm, a, a));
}

/* a·log a falls until 1/e, and then rises. */
static Interval entropy_range(Op logarithm, Interval a) {
    const Interval lowest_at = {0.3678794411714423, 0.3678794411714424};
    if (a.hi < 0)
        return WHOLE_LINE;
    Interval y = interval_hull(times_logarithm(logarithm, interval_point(greater(a.lo, 0))),
                               times_logarithm(logarithm, interval_point(a.hi)));
    if (!interval_empty(interval_meet(a, lowest_at)))
        y = interval_hull(y, times_logarithm(logarithm, lowest_at));
    return y;
}

static Interval self_power_range(Interval a) {
    Interval exponent = entropy_range(OP_LOG, a);
    return a.lo >= 0 ? op_range(OP_EXP, exponent, exponent) : WHOLE_LINE;
}

/* 1 − a²/6 ≤ sin(a)/a ≤ 1 */
static Interval sinc_range(Interval a) {
    Interval drop = interval_divide(interval_square(a), interval_point(6));
    return (Interval){interval_subtract(interval_point(1), drop).lo, 1};
}

Interval form_range(const Plan *plan, int k, const Interval *ranges, int stride) {
    const Tape *tape = plan->tape;
    const Instruction *at = &tape->code[k];
    Choice c;
    if (plan->forms[k] == FORM_ENTROPY) /* the logarithm is the later operand */
        return entropy_range(tape->code[MAX(at->a, at->b)].op,
                             ranges[(size_t)MIN(at->a, at->b) * stride]);
    if (plan->forms[k] == FORM_SELF_POWER)
        return self_power_range(ranges[(size_t)at->b * stride]);
    if (plan->forms[k] == FORM_SINC)
        return sinc_range(ranges[(size_t)at->b * stride]);
    Interval y = ranges[(size_t)k * stride];
    if (find_choice(plan, k, &c))
        y = interval_meet(
            y, interval_hull(ranges[(size_t)c.yes * stride], ranges[(size_t)c.no * stride]));
    return plan->forms[k] == FORM_WHOLE ? (Interval){ceil(y.lo), floor(y.hi)} : y;
}
