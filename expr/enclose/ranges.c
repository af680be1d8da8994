/* A function's range is found from its values at the ends of the interval and at the turning
   points inside. Those values come from op_value, and so mostly from the C library. */
#include "expr/enclose/ranges.h"

/* The assumption on which every proof rests: a function's value is right to this relative error,
   which is 64 units in the last place or more. glibc lists at most 9 for those used here. */
static const double library_error = 0x1p-46;
/* A value that overflows is at least this: exprel overflows a little before its value does. */
static const double overflow_begins = 0x1p1000;

static const Interval pi = {3.141592653589793, 3.1415926535897936};
static const Interval root_of_half = {0.7071067811865475, 0.7071067811865476};
static const Interval one = {1, 1};
static const Enclosed undefined = {{-INFINITY, INFINITY}, DEFINED_NOWHERE};

/* Holds op(a, b). No function here underflows at 0 or 1, so a zero there is exact. */
static Interval value_at(Op op, double a, double b) {
    double y = op_value(op, a, b);
    if (isnan(y))
        return WHOLE_LINE;
    if (isinf(y))
        return y > 0 ? (Interval){overflow_begins, y} : (Interval){y, -overflow_begins};
    double error = fabs(y) * library_error + UNDERFLOW_ERROR;
    if (y == 0 && (a == 0 || a == 1) && op != OP_ATAN2 && op != OP_HYPOT)
        error = 0;
    return (Interval){y - error, y + error};
}

static Interval value_at_ends(Op op, Interval a) {
    Interval first = value_at(op, a.lo, 0);
    return a.lo == a.hi ? first : interval_hull(first, value_at(op, a.hi, 0));
}

static Interval widened(Interval a, double error) {
    return interval_add(a, (Interval){-error, error});
}

/* Monotone functions */

typedef struct {
    Interval domain, range;
    Regularity at_edge; /* where the argument reaches a finite end of the domain */
    bool falls;
} Monotone;

#define ALL                                                                                        \
    { -INFINITY, INFINITY }
#define FROM(x)                                                                                    \
    { x, INFINITY }
static const Monotone monotone[OP_COUNT] = {
    [OP_EXP] = {.domain = ALL, .range = FROM(0)},
    [OP_EXPM1] = {.domain = ALL, .range = FROM(-1)},
    [OP_EXPREL] = {.domain = ALL, .range = FROM(0)},
    [OP_EXPREL1] = {.domain = ALL, .range = FROM(0)},
    [OP_EXPREL2] = {.domain = ALL, .range = FROM(0)},
    [OP_SOFTPLUS] = {.domain = ALL, .range = FROM(0)},
    [OP_LOGISTIC] = {.domain = ALL, .range = {0, 1}},
    [OP_ERF] = {.domain = ALL, .range = {-1, 1}},
    [OP_SINH] = {.domain = ALL, .range = ALL},
    [OP_TANH] = {.domain = ALL, .range = {-1, 1}},
    [OP_ASINH] = {.domain = ALL, .range = ALL},
    [OP_ATAN] = {.domain = ALL, .range = {-2, 2}},
    [OP_CBRT] = {.domain = ALL, .range = ALL},
    [OP_ERFC] = {.domain = ALL, .range = {0, 2}, .falls = true},
    [OP_LOG] = {.domain = FROM(0), .range = ALL, .at_edge = DEFINED_PERHAPS},
    [OP_LOG2] = {.domain = FROM(0), .range = ALL, .at_edge = DEFINED_PERHAPS},
    [OP_LOG10] = {.domain = FROM(0), .range = ALL, .at_edge = DEFINED_PERHAPS},
    [OP_LOG1P] = {.domain = FROM(-1), .range = ALL, .at_edge = DEFINED_PERHAPS},
    [OP_ATANH] = {.domain = {-1, 1}, .range = ALL, .at_edge = DEFINED_PERHAPS},
    [OP_SQRT] = {.domain = FROM(0), .range = FROM(0), .at_edge = CONTINUOUS},
    [OP_ASIN] = {.domain = {-1, 1}, .range = {-2, 2}, .at_edge = CONTINUOUS},
    [OP_ACOS] = {.domain = {-1, 1}, .range = {0, 4}, .at_edge = CONTINUOUS, .falls = true},
    [OP_ACOSH] = {.domain = FROM(1), .range = FROM(0), .at_edge = CONTINUOUS},
    [OP_LAMBERTW] = {.domain = FROM(-0.36787944117144233),
                     .range = FROM(-1),
                     .at_edge = DEFINED_PERHAPS},
};

static bool is_monotone(Op op) {
    return monotone[op].domain.lo < monotone[op].domain.hi;
}

static Enclosed enclose_monotone(Op op, Interval a) {
    const Monotone *f = &monotone[op];
    Interval x = interval_meet(a, f->domain);
    if (interval_empty(x))
        return undefined;
    Interval least = value_at(op, f->falls ? x.hi : x.lo, 0);
    Interval most = x.lo == x.hi ? least : value_at(op, f->falls ? x.lo : x.hi, 0);
    Enclosed y = {interval_meet((Interval){least.lo, most.hi}, f->range), SMOOTH};
    if (a.lo < x.lo || a.hi > x.hi)
        y.regularity = DEFINED_PERHAPS;
    else if ((isfinite(x.lo) && x.lo == f->domain.lo) || (isfinite(x.hi) && x.hi == f->domain.hi))
        y.regularity = f->at_edge;
    return y;
}

/* Waves */

/* Might `a` hold period·(k + phase) for a whole k? */
static bool meets_phase(Interval a, Interval period, double phase) {
    Interval k = interval_subtract(interval_divide(a, period), interval_point(phase));
    return ceil(k.lo) <= k.hi;
}

/* sin or cos, whose crest lies at this fraction of a turn. */
static Interval enclose_wave(Op op, Interval a, double crest) {
    const Interval turn = {2 * pi.lo, 2 * pi.hi}, all = {-1, 1};
    bool has_crest = a.lo < a.hi && meets_phase(a, turn, crest);
    bool has_trough = a.lo < a.hi && meets_phase(a, turn, crest + 0.5);
    if (has_crest && has_trough)
        return all;
    Interval y = interval_meet(value_at_ends(op, a), all);
    return (Interval){has_trough ? -1 : y.lo, has_crest ? 1 : y.hi};
}

static Enclosed enclose_tangent(Interval a) {
    if (meets_phase(a, pi, 0.5))
        return (Enclosed){WHOLE_LINE, DEFINED_PERHAPS};
    return (Enclosed){value_at_ends(OP_TAN, a), SMOOTH};
}

/* |Jₙ″| ≤ 1, so Jₙ is within w²/8 of its chord. By Landau, |Jₙ(x)| < 0.7858/∛|x|. */
static Interval enclose_bessel(double order, Interval a) {
    double nearest = interval_abs(a).lo, most = nearest > 1 ? 0.786 / cbrt(nearest) : 1;
    if (!interval_finite(a))
        return (Interval){-most, most};
    Interval chord =
        interval_hull(value_at(OP_BESSELJ, order, a.lo), value_at(OP_BESSELJ, order, a.hi));
    Interval width = interval_subtract(interval_point(a.hi), interval_point(a.lo));
    chord = widened(chord, interval_scale(0.125, interval_square(width)).hi);
    /* Near its zeros the error is absolute, and it grows along the recurrence on n. */
    return interval_meet(widened(chord, library_error * (1 + fabs(order))),
                         (Interval){-most, most});
}

/* Quotients and powers */

static Enclosed enclose_quotient(Interval a, Interval b) {
    return (Enclosed){interval_divide(a, b), interval_holds(b, 0) ? DEFINED_PERHAPS : SMOOTH};
}

/* For a ≥ 0. It is exp(b·log a), and a product is least and greatest at the corners. */
static Interval power_of_size(Interval a, Interval b) {
    a.lo = fabs(a.lo); /* not −0 */
    a.hi = fabs(a.hi);
    Interval y = interval_hull(value_at(OP_POW, a.lo, b.lo), value_at(OP_POW, a.hi, b.lo));
    if (b.lo < b.hi)
        y = interval_hull(
            y, interval_hull(value_at(OP_POW, a.lo, b.hi), value_at(OP_POW, a.hi, b.hi)));
    return interval_meet(y, HALF_LINE);
}

static Enclosed enclose_whole_power(Interval a, double n) {
    Interval exponent = interval_point(fabs(n)), y;
    if (fmod(n, 2) == 0) {
        y = power_of_size(interval_abs(a), exponent);
    } else {
        y = interval_hull(value_at(OP_POW, a.lo, fabs(n)), value_at(OP_POW, a.hi, fabs(n)));
        y = interval_meet(y, (Interval){a.lo < 0 ? -INFINITY : 0, a.hi > 0 ? INFINITY : 0});
    }
    if (n >= 0)
        return (Enclosed){y, SMOOTH};
    return (Enclosed){interval_reciprocal(y), interval_holds(a, 0) ? DEFINED_PERHAPS : SMOOTH};
}

static Enclosed enclose_power(Enclosed base, Enclosed exponent) {
    Interval a = base.range, b = exponent.range, y = NO_INTERVAL;
    if (exponent.regularity == CONSTANT && b.lo == b.hi && b.lo == floor(b.lo))
        return enclose_whole_power(a, b.lo);
    if (a.hi >= 0)
        y = power_of_size(interval_meet(a, HALF_LINE), b);
    if (a.lo < 0 && ceil(b.lo) <= b.hi) { /* a negative number has whole powers */
        double size = power_of_size((Interval){greater(-a.hi, 0), -a.lo}, b).hi;
        y = interval_hull(y, (Interval){-size, size});
    }
    if (interval_empty(y))
        return undefined;
    if (a.lo < 0 || (a.lo == 0 && b.lo <= 0))
        return (Enclosed){y, DEFINED_PERHAPS};
    return (Enclosed){y, a.lo > 0 || base.regularity == CONSTANT ? SMOOTH : CONTINUOUS};
}

/* Functions of a point in the plane */

static Enclosed enclose_angle(Interval y, Interval x) {
    Interval angle = NO_INTERVAL;
    for (int k = 0; k < 4; k++) /* adding 0 turns −0 to 0 */
        angle = interval_hull(
            angle, value_at(OP_ATAN2, (k & 1 ? y.lo : y.hi) + 0.0, (k & 2 ? x.lo : x.hi) + 0.0));
    if (x.lo < 0 && y.hi >= 0 && (y.lo < 0 || y.hi == 0)) /* a y that is all 0 may be −0 */
        angle = (Interval){-pi.hi, pi.hi};
    return (Enclosed){angle, x.lo <= 0 && interval_holds(y, 0) ? DEFINED_THROUGHOUT : SMOOTH};
}

static Enclosed enclose_hypotenuse(Interval a, Interval b) {
    a = interval_abs(a);
    b = interval_abs(b);
    Interval y = {greater(value_at(OP_HYPOT, a.lo, b.lo).lo, 0), value_at(OP_HYPOT, a.hi, b.hi).hi};
    return (Enclosed){y, a.lo == 0 && b.lo == 0 ? CONTINUOUS : SMOOTH};
}

/* The gamma function and its derivatives */

/* For a ≥ 0, where Γ and log Γ have one minimum, ψ rises and ψ′ falls. */
static Interval gamma_right_of_zero(Op op, Interval a) {
    const Interval lowest_at = {1.46163214496, 1.46163214497};
    a = (Interval){fabs(a.lo), fabs(a.hi)};
    Interval y = value_at_ends(op, a);
    if (op == OP_DIGAMMA)
        y.hi = value_at(op, a.hi, 0).hi;
    bool turns = !interval_empty(interval_meet(a, lowest_at));
    if (turns && (op == OP_GAMMA || op == OP_LGAMMA)) /* so flat that any point there will do */
        y.lo = value_at(op, lowest_at.lo, 0).lo;
    /* These two have zeros, near which their error is absolute. */
    return op == OP_LGAMMA || op == OP_DIGAMMA ? widened(y, library_error) : y;
}

/* For a ≤ 0, by Γ(x)·Γ(1 − x) = π/sin πx and its logarithm's derivatives. */
static Enclosed gamma_left_of_zero(Op op, Interval a) {
    Interval mirrored = gamma_right_of_zero(op, interval_subtract(one, a));
    Interval angle = interval_multiply(pi, a);
    Enclosed y = enclose_quotient(pi, enclose_wave(OP_SIN, angle, 0.25));
    if (op == OP_GAMMA)
        y.range = interval_divide(y.range, mirrored);
    else if (op == OP_LGAMMA)
        y.range = interval_subtract(
            enclose_monotone(OP_LOG, interval_meet(interval_abs(y.range), (Interval)FROM(3))).range,
            mirrored);
    else if (op == OP_DIGAMMA)
        y.range =
            interval_subtract(mirrored, interval_multiply(y.range, enclose_wave(OP_COS, angle, 0)));
    else
        y.range = interval_subtract(interval_square(y.range), mirrored);
    return y;
}

static Enclosed enclose_gamma(Op op, Interval a) {
    if (a.lo >= 0)
        return (Enclosed){gamma_right_of_zero(op, a), a.lo > 0 ? SMOOTH : DEFINED_PERHAPS};
    Enclosed y = gamma_left_of_zero(op, (Interval){a.lo, lesser(a.hi, 0)});
    if (a.hi > 0)
        y.range = interval_hull(y.range, gamma_right_of_zero(op, (Interval){0, a.hi}));
    return y;
}

/* For a > 0, where each order from 1 on is monotone. */
static Interval polygamma_right_of_zero(double n, Interval a) {
    return interval_hull(value_at(OP_POLYGAMMA, n, a.lo), value_at(OP_POLYGAMMA, n, a.hi));
}

/* Between the poles k and k + 1, ψ⁽ⁿ⁾(x) = ψ⁽ⁿ⁾(x − k) + (−1)ⁿ(ψ⁽ⁿ⁾(1 − x) − ψ⁽ⁿ⁾(k + 1 − x)). */
static Enclosed enclose_polygamma(Interval order, Interval a) {
    const Enclosed unknown = {WHOLE_LINE, DEFINED_PERHAPS};
    double n = order.lo, pole = floor(a.lo);
    if (n != order.hi || isnan(op_value(OP_POLYGAMMA, n, 1)))
        return unknown;
    if (n < 2)
        return enclose_gamma(n == 0 ? OP_DIGAMMA : OP_TRIGAMMA, a);
    if (a.lo > 0)
        return (Enclosed){polygamma_right_of_zero(n, a), SMOOTH};
    Interval past = interval_subtract(a, interval_point(pole));
    Interval before = interval_subtract(interval_point(pole + 1), a);
    if (past.lo <= 0 || before.lo <= 0)
        return unknown;
    Interval mirrored = interval_subtract(polygamma_right_of_zero(n, interval_subtract(one, a)),
                                          polygamma_right_of_zero(n, before));
    return (Enclosed){interval_add(polygamma_right_of_zero(n, past),
                                   fmod(n, 2) == 0 ? mirrored : interval_negate(mirrored)),
                      SMOOTH};
}

/* Kinks and jumps. One that the interval only touches counts too: the next box may not see it. */

static Enclosed smooth_unless(bool has_flaw, Regularity then, Interval range) {
    return (Enclosed){range, has_flaw ? then : SMOOTH};
}

static Enclosed enclose_stairs(Op op, Interval a) {
    Interval y = {op_value(op, a.lo, 0), op_value(op, a.hi, 0)};
    return smooth_unless(interval_holds(a, 0), y.lo == y.hi ? CONTINUOUS : DEFINED_THROUGHOUT, y);
}

static Enclosed enclose_extreme(Op op, Interval a, Interval b) {
    return smooth_unless(!interval_empty(interval_meet(a, b)), CONTINUOUS,
                         (Interval){op_value(op, a.lo, b.lo), op_value(op, a.hi, b.hi)});
}

/* Functions that are made of others */

static Enclosed apply(Op op, Enclosed a) {
    return op_enclose(op, a, a);
}

static Enclosed inverse(Enclosed a) {
    return op_enclose(OP_DIVIDE, (Enclosed){one, CONSTANT}, a);
}

/* atan(1/t), which jumps at 0 to the value π/2. */
static Enclosed enclose_arccotangent(Interval a) {
    Interval y = enclose_monotone(OP_ATAN, interval_reciprocal(a)).range;
    bool jumps = interval_holds(a, 0);
    return smooth_unless(jumps, DEFINED_THROUGHOUT,
                         jumps ? interval_hull(y, interval_scale(0.5, pi)) : y);
}

static Enclosed enclose_compound(Op op, Enclosed a) {
    static const Op inverse_of[OP_COUNT] = {[OP_SEC] = OP_COS,
                                            [OP_CSC] = OP_SIN,
                                            [OP_SECH] = OP_COSH,
                                            [OP_CSCH] = OP_SINH,
                                            [OP_COTH] = OP_TANH};
    static const Op of_inverse[OP_COUNT] = {[OP_ASEC] = OP_ACOS,
                                            [OP_ACSC] = OP_ASIN,
                                            [OP_ASECH] = OP_ACOSH,
                                            [OP_ACSCH] = OP_ASINH,
                                            [OP_ACOTH] = OP_ATANH};
    if (inverse_of[op])
        return inverse(apply(inverse_of[op], a));
    if (of_inverse[op])
        return apply(of_inverse[op], inverse(a));
    if (op == OP_COT)
        return op_enclose(OP_DIVIDE, apply(OP_COS, a), apply(OP_SIN, a));
    return undefined;
}

/* The regularity is that of the operation itself, on these ranges. */
static Enclosed enclose_operation(Op op, Enclosed first, Enclosed second) {
    Interval a = first.range, b = second.range;
    switch (op) {
    case OP_ADD:
        return (Enclosed){interval_add(a, b), SMOOTH};
    case OP_SUBTRACT:
        return (Enclosed){interval_subtract(a, b), SMOOTH};
    case OP_MULTIPLY:
    case OP_TIMES:
        return (Enclosed){interval_multiply(a, b), SMOOTH};
    case OP_NEGATE:
        return (Enclosed){interval_negate(a), SMOOTH};
    case OP_DIVIDE:
        return enclose_quotient(a, b);
    case OP_POW:
        return enclose_power(first, second);
    case OP_SIN:
    case OP_COS:
        return (Enclosed){enclose_wave(op, a, op == OP_SIN ? 0.25 : 0), SMOOTH};
    case OP_TAN:
        return enclose_tangent(a);
    case OP_COSH:
        return (Enclosed){interval_meet(value_at_ends(op, interval_abs(a)), (Interval)FROM(1)),
                          SMOOTH};
    case OP_ACOT:
        return enclose_arccotangent(a);
    case OP_ATAN2:
        return enclose_angle(a, b);
    case OP_HYPOT:
        return enclose_hypotenuse(a, b);
    case OP_ABS:
        return smooth_unless(interval_holds(a, 0), CONTINUOUS, interval_abs(a));
    case OP_MIN:
    case OP_MAX:
        return enclose_extreme(op, a, b);
    case OP_STEP:
    case OP_SIGN:
    case OP_SIGNUM:
        return enclose_stairs(op, a);
    case OP_CBRT:
        return smooth_unless(interval_holds(a, 0), CONTINUOUS, enclose_monotone(op, a).range);
    case OP_NORMCDF:
        a = enclose_monotone(OP_ERFC, interval_negate(interval_multiply(a, root_of_half))).range;
        return (Enclosed){interval_scale(0.5, a), SMOOTH};
    case OP_BESSELJ:
        return (Enclosed){a.lo == a.hi ? enclose_bessel(a.lo, b) : (Interval){-1, 1}, SMOOTH};
    case OP_POLYGAMMA:
        return enclose_polygamma(a, b);
    case OP_GAMMA:
    case OP_LGAMMA:
    case OP_DIGAMMA:
    case OP_TRIGAMMA:
        return enclose_gamma(op, a);
    default:
        return is_monotone(op) ? enclose_monotone(op, a) : enclose_compound(op, first);
    }
}

bool op_encloses(Op op) {
    return enclose_operation(op, (Enclosed){WHOLE_LINE, SMOOTH}, (Enclosed){WHOLE_LINE, SMOOTH})
               .regularity != DEFINED_NOWHERE;
}

/* In OP_TIMES a zero wins, even over an operand that is undefined. */
static bool zero_wins(Enclosed zero, Enclosed other, Enclosed *product) {
    if (zero.regularity == DEFINED_NOWHERE || !interval_holds(zero.range, 0))
        return false;
    bool certain = zero.range.lo == zero.range.hi;
    if (!certain && other.regularity != DEFINED_NOWHERE)
        return false;
    /* A zero that is smooth stays 0 beyond the box only if it is a truth value, as here. */
    *product = (Enclosed){{0, 0}, certain ? zero.regularity : DEFINED_PERHAPS};
    return true;
}

Enclosed op_enclose(Op op, Enclosed a, Enclosed b) {
    Enclosed y;
    if (op == OP_TIMES && (zero_wins(a, b, &y) || zero_wins(b, a, &y)))
        return y;
    Regularity operands = weaker(a.regularity, b.regularity);
    if (operands == DEFINED_NOWHERE)
        return undefined;
    y = enclose_operation(op, a, b);
    bool constant = operands == CONSTANT && y.regularity >= DEFINED_THROUGHOUT;
    y.regularity = constant ? CONSTANT : weaker(y.regularity, operands);
    return y;
}
