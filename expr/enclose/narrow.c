/* Operations run backwards: from the values that a result may have to those of its operands. */
#include "expr/enclose/ranges.h"

static void keep(Interval *x, Interval allowed) {
    *x = interval_meet(*x, allowed);
}

static void keep_size(Interval *x, Interval size) {
    *x = interval_hull(interval_meet(*x, size), interval_meet(*x, interval_negate(size)));
}

/* The x ≥ 0 whose power is in y. */
static Interval root(Interval y, Interval exponent) {
    keep(&y, HALF_LINE);
    if (interval_empty(y))
        return y;
    if (exponent.lo == 2 && exponent.hi == 2)
        return op_range(OP_SQRT, y, y);
    return op_range(OP_POW, y, interval_reciprocal(exponent));
}

static void narrow_base(Interval y, Interval *base, Interval exponent) {
    if (exponent.lo != exponent.hi || exponent.lo == 0)
        return;
    double parity = fabs(fmod(exponent.lo, 2));
    Interval positive = root(y, exponent), negative = NO_INTERVAL;
    if (parity == 0)
        negative = interval_negate(positive);
    else if (parity == 1)
        negative = interval_negate(root(interval_negate(y), exponent));
    *base = interval_hull(interval_meet(*base, positive), interval_meet(*base, negative));
}

static void narrow_product(Interval y, Interval *a, Interval *b) {
    *a = interval_solve(*b, *a, y);
    if (!interval_empty(*a))
        *b = interval_solve(*a, *b, y);
}

static void narrow_quotient(Interval y, Interval *a, Interval *b) {
    if (interval_holds(*b, 0) && !interval_finite(y))
        return; /* as f is evaluated, exp(−a/0) is 0 for any a > 0 */
    *b = interval_solve(y, *b, *a);
    if (!interval_empty(*b))
        keep(a, interval_multiply(y, *b));
}

static void narrow_sum(Interval y, Interval *a, Interval *b) {
    Interval first = interval_subtract(y, *b);
    keep(b, interval_subtract(y, *a));
    keep(a, first);
}

static void narrow_difference(Interval y, Interval *a, Interval *b) {
    Interval first = interval_add(y, *b);
    keep(b, interval_subtract(*a, y));
    keep(a, first);
}

/* Monotone functions whose inverse is at hand. */
static void narrow_by_inverse(Op op, Interval y, Interval *a) {
    static const Op inverses[OP_COUNT] = {
        [OP_EXP] = OP_LOG,    [OP_LOG] = OP_EXP,    [OP_EXPM1] = OP_LOG1P, [OP_LOG1P] = OP_EXPM1,
        [OP_SINH] = OP_ASINH, [OP_ASINH] = OP_SINH, [OP_TANH] = OP_ATANH,  [OP_ATANH] = OP_TANH};
    if (inverses[op])
        keep(a, op_range(inverses[op], y, y));
}

/* cos² = 1/(1 + tan²), so a finite tangent rules out a narrow interval round a pole. */
static void narrow_tangent(Interval y, Interval *a) {
    Interval needed = interval_reciprocal(interval_add(interval_point(1), interval_square(y)));
    if (interval_square(op_range(OP_COS, *a, *a)).hi < needed.lo)
        *a = NO_INTERVAL;
}

void op_narrow(Op op, Interval y, Interval *a, Interval *b, bool same) {
    switch (op) {
    case OP_ADD:
        narrow_sum(y, a, b);
        break;
    case OP_SUBTRACT:
        narrow_difference(y, a, b);
        break;
    case OP_NEGATE:
        keep(a, interval_negate(y));
        break;
    case OP_MULTIPLY:
        if (same)
            keep_size(a, root(y, interval_point(2)));
        else
            narrow_product(y, a, b);
        break;
    case OP_DIVIDE:
        narrow_quotient(y, a, b);
        break;
    case OP_POW:
        narrow_base(y, a, *b);
        break;
    case OP_SQRT:
        keep(a, interval_square(y));
        break;
    case OP_ABS:
        keep_size(a, interval_meet(y, HALF_LINE));
        break;
    case OP_HYPOT:
        keep(a, (Interval){-y.hi, y.hi});
        keep(b, (Interval){-y.hi, y.hi});
        break;
    case OP_TAN:
        narrow_tangent(y, a);
        break;
    case OP_MIN:
        keep(a, (Interval){y.lo, INFINITY});
        keep(b, (Interval){y.lo, INFINITY});
        break;
    case OP_MAX:
        keep(a, (Interval){-INFINITY, y.hi});
        keep(b, (Interval){-INFINITY, y.hi});
        break;
    default:
        narrow_by_inverse(op, y, a);
    }
}
