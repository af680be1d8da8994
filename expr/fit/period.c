/* Which parameters are phases: those that shift the argument of a sine alike in every row. */
#include "expr/fit/outline.h"

#include <math.h>

/* The derivative of a part by parameter i, if that is the same in every row and for every value of
   the parameter; else NaN. `others` gets the parameters that it depends on. */
static double constant_slope(const Part *part, int i, const double *x, uint64_t *others) {
    if (!(part->uses >> i & 1))
        return 0;
    switch (part->op) {
    case OP_INPUT:
        return 1;
    case OP_NEGATE:
        return -constant_slope(part->a, i, x, others);
    case OP_ADD:
        return constant_slope(part->a, i, x, others) + constant_slope(part->b, i, x, others);
    case OP_SUBTRACT:
        return constant_slope(part->a, i, x, others) - constant_slope(part->b, i, x, others);
    case OP_MULTIPLY:
    case OP_DIVIDE:
        break;
    default:
        return NAN;
    }
    bool in_second = part->op == OP_MULTIPLY && (part->b->uses >> i & 1);
    const Part *factor = in_second ? part->a : part->b;
    if (factor->varies || (factor->uses >> i & 1))
        return NAN;
    *others |= factor->uses;
    return op_value(part->op, constant_slope(in_second ? part->b : part->a, i, x, others),
                    part_value(factor, x));
}

/* The argument of the first sine or cosine that uses parameter i; NULL if none does. */
static const Part *angle_using(const Part *part, int i) {
    if (!part || !(part->uses >> i & 1))
        return NULL;
    if (part->op == OP_SIN || part->op == OP_COS)
        return part->a;
    const Part *angle = angle_using(part->a, i);
    return angle ? angle : angle_using(part->b, i);
}

double outline_period(const Outline *outline, int i, const double *x, bool *is_angle) {
    int row = 0;
    while (row < outline->count - 1 && !(outline->rows[row]->uses >> i & 1))
        row++;
    const Part *angle = angle_using(outline->rows[row], i);
    uint64_t others = 0;
    double period = angle ? 2 * G_PI / fabs(constant_slope(angle, i, x, &others)) : 0;
    *is_angle = others == 0;
    return isfinite(period) ? period : 0;
}
