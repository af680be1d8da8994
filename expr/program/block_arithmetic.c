#include "expr/program/block_arithmetic.h"

#include "solver/algebra/algebra.h"

void column_copy(Column column, int count, double *out) {
    if (!column.uniform)
        vector_copy(count, column.values, out);
    for (int k = 0; column.uniform && k < count; k++)
        out[k] = column.values[0];
}

static double power_of_two(double k) {
    union {
        double number;
        guint64 bits;
    } shifted = {k + (0x1p52 + 1023)}; /* leaves the exponent's field in the lowest bits */
    shifted.bits <<= 52;
    return shifted.number;
}

/* exp(t) = 2ᵏ exp(r), with |r| ≤ ½ log 2, to within one unit in the last place. It takes most of
   the time of a large fit; unlike the C library's, this one vectorises. */
static inline double block_exp(double t) {
    const double log2_high = 0x1.62e42feep-1,
                 log2_low = 0x1.a39ef35793c76p-33; /* k × high is exact */
    t = lesser(710, greater(-746, t));             /* beyond these it is infinite or 0 */
    double k = t * (1 / G_LN2) + 0x1.8p52 - 0x1.8p52, half = k / 2 + 0x1.8p52 - 0x1.8p52;
    double high = t - k * log2_high, low = k * log2_low, r = high - low;
    double tail = 1; /* Taylor's series, from r²/2 on, over that term */
#pragma GCC unroll 12
    for (int j = 13; j > 2; j--)
        tail = 1 + tail * (r * (1.0 / j));
    return (1 + (high - (low - r * r * tail / 2))) * power_of_two(half) * power_of_two(k - half);
}

/* Inlined with a known function, these become loops that the compiler vectorises. */
G_ALWAYS_INLINE static inline void map1(double (*f)(double), int count, const double *restrict a,
                                        double *restrict out) {
    for (int k = 0; k < count; k++)
        out[k] = f(a[k]);
}

G_ALWAYS_INLINE static inline void map2(double (*f)(double, double), int count, Column a, Column b,
                                        double *restrict out) {
    const double *restrict x = a.values;
    const double *restrict y = b.values;
    if (a.uniform)
        for (int k = 0; k < count; k++)
            out[k] = f(x[0], y[k]);
    else if (b.uniform)
        for (int k = 0; k < count; k++)
            out[k] = f(x[k], y[0]);
    else
        for (int k = 0; k < count; k++)
            out[k] = f(x[k], y[k]);
}

VECTORISED Column op_apply(Op op, int count, Column a, Column b, double *out) {
    if (a.uniform && b.uniform) {
        out[0] = op_value(op, a.values[0], b.values[0]);
        return (Column){out, true};
    }
    /* clang-format off */
    switch (op) {
    case OP_ADD:      map2(op_add, count, a, b, out); break;
    case OP_SUBTRACT: map2(op_subtract, count, a, b, out); break;
    case OP_MULTIPLY: map2(op_multiply, count, a, b, out); break;
    case OP_DIVIDE:   map2(op_divide, count, a, b, out); break;
    case OP_TIMES:    map2(op_times, count, a, b, out); break;
    case OP_MIN:      map2(op_min, count, a, b, out); break;
    case OP_MAX:      map2(op_max, count, a, b, out); break;
    case OP_NEGATE:   map1(op_negate, count, a.values, out); break;
    case OP_SQRT:     map1(sqrt, count, a.values, out); break;
    case OP_EXP:      map1(block_exp, count, a.values, out); break;
    case OP_ABS:      map1(fabs, count, a.values, out); break;
    default:
        for (int k = 0; k < count; k++)
            out[k] = op_value(op, column_at(a, k), column_at(b, k));
    }
    /* clang-format on */
    return (Column){out, false};
}

bool op_is_vectorised(Op op) {
    return op <= OP_TIMES || op == OP_MIN || op == OP_MAX || op == OP_SQRT || op == OP_EXP ||
           op == OP_ABS;
}
