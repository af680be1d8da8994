#include "expr/enclose/plan.h"

static bool is_logarithm_of(const Tape *tape, int k, int argument) {
    Op op = tape->code[k].op;
    return (op == OP_LOG || op == OP_LOG2 || op == OP_LOG10) && tape->code[k].a == argument;
}

/* Is `rest` a constant less `test`? */
static bool is_complement(const Tape *tape, int rest, int test) {
    const Instruction *at = &tape->code[rest];
    return at->op == OP_SUBTRACT && at->b == test && tape->code[at->a].op == OP_CONSTANT;
}

typedef struct {
    int test, yes, no, whole; /* whole is the constant, which must be 1 */
} Choice;

/* The operands of a sum or a product may stand in either order. */
static bool find_choice(const Tape *tape, int k, Choice *choice) {
    const Instruction *sum = &tape->code[k];
    if (sum->op != OP_ADD || tape->code[sum->a].op != OP_TIMES || tape->code[sum->b].op != OP_TIMES)
        return false;
    for (int order = 0; order < 8; order++) {
        const Instruction *p = &tape->code[order & 1 ? sum->a : sum->b];
        const Instruction *q = &tape->code[order & 1 ? sum->b : sum->a];
        int test = order & 2 ? p->a : p->b, rest = order & 4 ? q->a : q->b;
        if (is_complement(tape, rest, test)) {
            *choice = (Choice){test, p->a + p->b - test, q->a + q->b - rest, tape->code[rest].a};
            return true;
        }
    }
    return false;
}

Form form_of(const Tape *tape, const Form *earlier, int k) {
    const Instruction *at = &tape->code[k];
    Choice choice;
    if (at->op <= OP_INPUT)
        return at->op == OP_INPUT ? FORM_PLAIN : FORM_CONSTANT;
    if (earlier[at->a] == FORM_CONSTANT && earlier[at->b] == FORM_CONSTANT)
        return FORM_CONSTANT;
    if (at->op == OP_MULTIPLY && at->a == at->b)
        return FORM_SQUARE;
    if (at->op == OP_MULTIPLY &&
        (is_logarithm_of(tape, at->a, at->b) || is_logarithm_of(tape, at->b, at->a)))
        return FORM_ENTROPY;
    return find_choice(tape, k, &choice) ? FORM_CHOICE : FORM_PLAIN;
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

Interval form_range(const Plan *plan, int k, const Interval *ranges, int stride) {
    const Tape *tape = plan->tape;
    const Instruction *at = &tape->code[k];
    Choice c;
    if (plan->forms[k] == FORM_ENTROPY) /* the logarithm is the later operand */
        return entropy_range(tape->code[MAX(at->a, at->b)].op,
                             ranges[(size_t)MIN(at->a, at->b) * stride]);
    if (!find_choice(tape, k, &c))
        return WHOLE_LINE;
    /* In f itself, `times` only ever takes a truth value. */
    Interval whole = ranges[(size_t)c.whole * stride];
    if (whole.lo != 1 || whole.hi != 1)
        return WHOLE_LINE;
    return interval_hull(ranges[(size_t)c.yes * stride], ranges[(size_t)c.no * stride]);
}
