/* On [10, ∞), interval arithmetic takes x⁴ − 3x² to ∞ − ∞. So there each part of f is also
   enclosed as c·tᵖ, with an interval c, and the highest power decides.

   Of the variables with an infinite side, t is the largest |xᵢ|^(1/wᵢ). Thus xᵢ = uᵢ·t^wᵢ with
   |uᵢ| ≤ 1, and one uᵢ is ±1. Any weights would be right. Those that make wᵢ times the degree of f
   in xᵢ the same for all i let the leading terms of all variables count. */
#include "expr/enclose/plan.h"

/* Whole numbers up to 12 divide its numerator, so that equal powers are equal doubles. */
static const double common_degree = 27720 * 0x1p-12;

typedef struct {
    Interval c;
    double p;
} Growth;

typedef struct {
    const Plan *plan;
    const Interval *ranges;
    int stride;
    Interval t;
    Growth *inputs, *parts;
} GrowthPass;

/* A side this far out is as good as infinite: its powers may overflow. */
static bool is_far(Interval side) {
    return interval_magnitude(side) > 1e20;
}

static Interval power(Interval a, Interval p) {
    return op_range(OP_POW, a, p);
}

/* Such powers are added and multiplied without rounding. */
static bool is_exact(double p) {
    return fabs(p) <= 0x1p10 && p * 0x1p16 == floor(p * 0x1p16);
}

static Growth sum_of(const GrowthPass *pass, Growth a, Growth b) {
    if (a.p < b.p)
        return sum_of(pass, b, a);
    if (b.p < a.p)
        b.c = interval_multiply(b.c, power(pass->t, interval_point(b.p - a.p)));
    return (Growth){interval_add(a.c, b.c), a.p};
}

/* A power of NaN where there is no rule. */
static Growth operation_of(const GrowthPass *pass, const Instruction *at) {
    Growth a = pass->parts[at->a], b = pass->parts[at->b];
    switch (at->op) {
    case OP_ADD:
        return sum_of(pass, a, b);
    case OP_SUBTRACT:
        return sum_of(pass, a, (Growth){interval_negate(b.c), b.p});
    case OP_MULTIPLY:
        return (Growth){at->a == at->b ? interval_square(a.c) : interval_multiply(a.c, b.c),
                        a.p + b.p};
    case OP_DIVIDE:
        return (Growth){interval_divide(a.c, b.c), a.p - b.p};
    case OP_NEGATE:
    case OP_ABS:
        return (Growth){op_range(at->op, a.c, a.c), a.p};
    case OP_SQRT:
        return (Growth){op_range(at->op, a.c, a.c), a.p / 2};
    case OP_POW:
        if (b.p != 0 || b.c.lo != b.c.hi || !is_exact(b.c.lo))
            break;
        return (Growth){
            op_enclose(OP_POW, (Enclosed){a.c, SMOOTH}, (Enclosed){b.c, CONSTANT}).range,
            a.p * b.c.lo};
    default:
        break;
    }
    return (Growth){WHOLE_LINE, NAN};
}

static Growth growth_of_f(const GrowthPass *pass) {
    const Tape *tape = pass->plan->tape;
    for (int k = 0; k <= tape->outputs[0]; k++) {
        const Instruction *at = &tape->code[k];
        Growth part = {WHOLE_LINE, NAN};
        if (at->op == OP_INPUT)
            part = pass->inputs[(int)at->number];
        else if (at->op == OP_CONSTANT)
            part = (Growth){pass->plan->constants[(int)at->number], 0};
        else if (pass->plan->forms[k] != FORM_CONSTANT)
            part = operation_of(pass, at);
        pass->parts[k] =
            is_exact(part.p) ? part : (Growth){pass->ranges[(size_t)k * pass->stride], 0};
    }
    return pass->parts[tape->outputs[0]];
}

static GrowthPass pass_new(const Plan *plan, const Interval *ranges, int stride) {
    Growth *memory = g_new0(Growth, plan->n + plan->end[0]);
    return (GrowthPass){plan, ranges, stride, {1, INFINITY}, memory, memory + plan->n};
}

void growth_weigh(Plan *plan) {
    const double most_steps = 1e6; /* a longer formula gets equal weights, to save time */
    GrowthPass pass = pass_new(plan, &(Interval){1, 1}, 0); /* only the powers matter */
    for (int i = 0; i < plan->n; i++) {
        pass.inputs[i] = (Growth){{1, 1}, 1};
        double degree = (double)plan->n * plan->end[0] <= most_steps ? growth_of_f(&pass).p : 1;
        plan->weights[i] = ceil(common_degree / greater(degree, 1) * 0x1p12) * 0x1p-12;
        pass.inputs[i].p = 0;
    }
    g_free(pass.inputs);
}

/* Where variable i is the largest, and has this sign. */
static Interval range_in_sector(GrowthPass *pass, int i, double sign) {
    Interval others = pass->inputs[i].c;
    if (sign > 0 ? others.hi <= 0 : others.lo >= 0)
        return NO_INTERVAL;
    pass->inputs[i].c = interval_point(sign);
    Growth f = growth_of_f(pass);
    pass->inputs[i].c = others;
    return interval_multiply(f.c, power(pass->t, interval_point(f.p)));
}

Interval growth_range(const Plan *plan, const Interval *box, const Interval *ranges, int stride) {
    double least = 0;
    for (int i = 0; i < plan->n; i++)
        if (is_far(box[i]))
            least = greater(least, power(interval_abs(box[i]),
                                         interval_reciprocal(interval_point(plan->weights[i])))
                                       .lo);
    if (least < 1)
        return WHOLE_LINE;
    GrowthPass pass = pass_new(plan, ranges, stride);
    pass.t.lo = least;
    for (int i = 0; i < plan->n; i++) {
        Interval u = {box[i].lo < 0 ? -1 : 0, box[i].hi > 0 ? 1 : 0};
        pass.inputs[i] = is_far(box[i]) ? (Growth){u, plan->weights[i]} : (Growth){box[i], 0};
    }
    Interval range = NO_INTERVAL;
    for (int i = 0; i < plan->n; i++)
        if (is_far(box[i]))
            for (int sign = -1; sign <= 1; sign += 2)
                range = interval_hull(range, range_in_sector(&pass, i, sign));
    g_free(pass.inputs);
    return range;
}
