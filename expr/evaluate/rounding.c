#include "expr/evaluate/rounding.h"

#include "solver/algebra/algebra.h"

#include <float.h>
#include <math.h>

static const double roundoff = DBL_EPSILON / 2;
/* A divisor with this relative error is next to a pole or a kink, which is not rounding. */
static const double near_pole = 1e-3;

Column no_error(Column value) {
    static const double zeros[BLOCK_SIZE];
    return (Column){zeros, value.uniform};
}

/* How far a function moves when an argument moves by its error, whichever way is defined. */
static double sensitivity(Op op, double a, double b, double da, double db, double r) {
    if (da == 0 && db == 0)
        return 0;
    /* A change below the spacing of doubles would be lost, so take a larger one and scale. */
    double boost = fmax(1, 8 * DBL_EPSILON * (da > 0 ? fabs(a) / da : fabs(b) / db));
    double change = fabs(op_value(op, a + boost * da, b + boost * db) - r);
    if (!isfinite(change))
        change = fabs(op_value(op, a - boost * da, b - boost * db) - r);
    return isfinite(change) ? change / boost : 0;
}

G_ALWAYS_INLINE static inline double error_of(Op op, double a, double b, double da, double db,
                                              double r) {
    double own = roundoff * fabs(r);
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT:
        return own + da + db;
    case OP_MULTIPLY:
        return own + fabs(a) * db + fabs(b) * da + da * db;
    case OP_TIMES:
        return own + op_times(fabs(a), db) + op_times(fabs(b), da);
    case OP_DIVIDE:
        return db > near_pole * fabs(b) ? NAN : own + (da + fabs(r) * db) / fabs(b);
    case OP_NEGATE:
    case OP_ABS:
        return da;
    case OP_EXP:
        return 2 * own + r * da;
    case OP_SQRT:
        return own + da / (2 * r + sqrt(da) + DBL_MIN);
    case OP_SIGN:
    case OP_SIGNUM:
    case OP_STEP:
        return 0; /* a kink is not rounding */
    default:
        if ((op == OP_LOG || (op == OP_POW && b < 0)) && da > near_pole * fabs(a))
            return NAN;
        return 2 * own + sensitivity(op, a, b, da, 0, r) +
               (op_arity(op) == 2 ? sensitivity(op, a, b, 0, db, r) : 0);
    }
}

G_ALWAYS_INLINE static inline void map_error(Op op, int count, Bounded a, Bounded b, Column r,
                                             double *restrict out) {
    const double *x = a.value.values, *dx = a.error.values;
    const double *y = b.value.values, *dy = b.error.values;
    if (a.value.uniform)
        for (int k = 0; k < count; k++)
            out[k] = error_of(op, x[0], y[k], dx[0], dy[k], r.values[k]);
    else if (b.value.uniform)
        for (int k = 0; k < count; k++)
            out[k] = error_of(op, x[k], y[0], dx[k], dy[0], r.values[k]);
    else
        for (int k = 0; k < count; k++)
            out[k] = error_of(op, x[k], y[k], dx[k], dy[k], r.values[k]);
}

VECTORISED Column op_error(Op op, int count, Bounded a, Bounded b, Column r, double *out) {
    count = r.uniform ? 1 : count;
    /* clang-format off */
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT: map_error(OP_ADD, count, a, b, r, out); break;
    case OP_MULTIPLY: map_error(OP_MULTIPLY, count, a, b, r, out); break;
    case OP_TIMES:    map_error(OP_TIMES, count, a, b, r, out); break;
    case OP_DIVIDE:   map_error(OP_DIVIDE, count, a, b, r, out); break;
    case OP_NEGATE:   map_error(OP_NEGATE, count, a, b, r, out); break;
    case OP_EXP:      map_error(OP_EXP, count, a, b, r, out); break;
    case OP_SQRT:     map_error(OP_SQRT, count, a, b, r, out); break;
    default:          map_error(op, count, a, b, r, out);
    }
    /* clang-format on */
    return (Column){out, r.uniform};
}

/* False where a result below DBL_MIN is exact, or is one of the function's zeros. */
static bool can_underflow(Op op) {
    switch (op) {
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
    case OP_ABS:
    case OP_MIN:
    case OP_MAX:
    case OP_SIGN:
    case OP_SIGNUM:
    case OP_STEP:
    case OP_MOD:
    case OP_FLOOR:
    case OP_CEIL:
    case OP_LGAMMA:
    case OP_DIGAMMA:
        return false;
    default:
        return true;
    }
}

/* For an operation that gave 0. At an infinite operand, as in exp(−1/0), 0 is the exact limit. */
static bool zero_is_exact(Op op, double a, double b) {
    if (isinf(a) || isinf(b))
        return true;
    if (op == OP_MULTIPLY || op == OP_TIMES)
        return a == 0 || b == 0;
    if (op == OP_BESSELJ || op == OP_POLYGAMMA) /* a is the order */
        return b == 0;
    return a == 0 || a == 1; /* as for sin and log; no other zero of a function is a double */
}

static VECTORISED bool has_tiny_value(int count, const double *values) {
    int tiny = 0;
    for (int k = 0; k < count; k++)
        tiny += fabs(values[k]) < DBL_MIN;
    return tiny > 0;
}

bool op_underflows(Op op, int count, Column a, Column b, Column r) {
    count = r.uniform ? 1 : count;
    if (!can_underflow(op) || !has_tiny_value(count, r.values))
        return false;
    for (int k = 0; k < count; k++)
        if (fabs(r.values[k]) < DBL_MIN &&
            (r.values[k] != 0 || !zero_is_exact(op, column_at(a, k), column_at(b, k))))
            return true;
    return false;
}
