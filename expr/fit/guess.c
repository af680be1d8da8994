/* Random parameters that suit the formula, by a rough analysis of dimensions. Terms that are added
   are of one size. The argument of exp or tanh changes by about 1 over the data, and that of sin by
   some cycles. What is subtracted from the data lies among them. So a target size passes down
   the tree, and each parameter is chosen where the target reaches it.

   The probabilities below only mix the kinds of guess: many are drawn, and the best are kept. */
#include "expr/fit/outline.h"

#include <math.h>

/* Rows that one guess looks at: the focus, the two ends of the data, and random ones. */
enum { SAMPLED_ROWS = 10, FOCUS = 0, FIRST_RANDOM = 3 };

/* One part of the formula, in each of those rows. */
typedef struct {
    const Part *in[SAMPLED_ROWS];
} PartInRows;

typedef struct {
    double size;  /* NaN for any */
    double level; /* for a sum that gets shifted: its value in the focus row */
    bool cyclic;  /* the part is an angle, and `size` its change over all the data */
} Target;

typedef struct {
    Box box;
    uint64_t open, linear, *random;
    int rows, placed;
    double *x;
} Draw;

static const Target any_size = {.size = NAN};

static double uniform(Draw *draw, double low, double high) {
    return low + (high - low) * random_uniform(draw->random);
}

static bool chance(Draw *draw, double probability) {
    return random_uniform(draw->random) < probability;
}

static double decades(Draw *draw, double low, double high) {
    return pow(10, uniform(draw, low, high));
}

/* A factor near 1, with a logistic tail: one in eight is off by more than a decade. */
static double jitter(Draw *draw) {
    const double width = 0.37;
    double u = random_uniform(draw->random);
    return pow(10, width * log(u / (1 - u)));
}

/* Rows in another branch of an `if` drop out, and the focus stands in for them. */
static PartInRows operand(const PartInRows *parts, bool second) {
    PartInRows below;
    for (int k = 0; k < SAMPLED_ROWS; k++) {
        const Part *part =
            parts->in[k]->op == parts->in[FOCUS]->op ? parts->in[k] : parts->in[FOCUS];
        below.in[k] = second ? part->b : part->a;
    }
    return below;
}

static double value_somewhere(Draw *draw, const PartInRows *parts) {
    return part_value(parts->in[(int)uniform(draw, 0, SAMPLED_ROWS)], draw->x);
}

static double range_of(const Draw *draw, const PartInRows *parts, double *low) {
    double high = *low = part_value(parts->in[FOCUS], draw->x);
    for (int k = 1; k < SAMPLED_ROWS; k++) {
        double value = part_value(parts->in[k], draw->x);
        *low = fmin(*low, value);
        high = fmax(high, value);
    }
    return high - *low;
}

/* A value or a difference of two, since either may be what matters. NaN if nothing can be told. */
static double size_of(Draw *draw, const PartInRows *parts, bool over_all) {
    const Part *part = parts->in[FOCUS];
    if (part->uses & draw->linear)
        return NAN;
    double low, size = 0;
    if (over_all && part->varies)
        size = range_of(draw, parts, &low);
    for (int k = 0; k < SAMPLED_ROWS && size == 0; k++)
        size = fabs(value_somewhere(draw, parts) -
                    (part->varies && chance(draw, 0.5) ? value_somewhere(draw, parts) : 0));
    return size > 0 && size < INFINITY ? size : NAN;
}

static bool is_open(const Draw *draw, const Part *part) {
    return part && (part->uses & draw->open);
}

static void set_parameter(Draw *draw, int i, double value) {
    double lower = draw->box.lower[i], upper = draw->box.upper[i];
    if (!isfinite(value) || value == 0)
        value = jitter(draw);
    if (value <= lower || value >= upper)
        value = -value;
    bool outside = value <= lower || value >= upper;
    if (isfinite(upper - lower) && (outside || chance(draw, 0.2)))
        value = lower +
                (upper - lower) * (chance(draw, 0.5) ? uniform(draw, 0, 1) : decades(draw, -3, 0));
    else if (outside)
        value = isfinite(lower) ? lower + fabs(lower) * jitter(draw)
                                : upper - fabs(upper) * jitter(draw);
    draw->x[i] = value;
    draw->open &= ~(UINT64_C(1) << i);
}

/* What one operand must be for the result to be `goal`, given the other. NaN if unknown. */
static double inverse(Op op, bool second, double goal, double other) {
    switch (op) {
    case OP_NEGATE:
        return -goal;
    case OP_ADD:
        return goal - other;
    case OP_SUBTRACT:
        return second ? other - goal : goal + other;
    case OP_MULTIPLY:
    case OP_TIMES:
        return goal / other;
    case OP_DIVIDE:
        return second ? other / goal : goal * other;
    case OP_POW:
        return second ? log(fabs(goal)) / log(fabs(other)) : pow(fabs(goal), 1 / other);
    case OP_SQRT:
        return goal * goal;
    case OP_ABS:
        return goal;
    case OP_EXP:
        return log(fabs(goal));
    case OP_LOG:
        return exp(goal);
    case OP_LOG10:
        return pow(10, goal);
    default:
        return NAN;
    }
}

/* For a part without data: makes it `goal`, or with `roughly` of about that size. */
static void solve_for(Draw *draw, const Part *part, double goal, bool roughly) {
    const double positive = 0.7; /* people write their formulas so that most parameters are */
    if (!is_open(draw, part))
        return;
    if (part->op == OP_INPUT) {
        if (isnan(goal) || roughly)
            goal =
                (chance(draw, positive) ? 1 : -1) * jitter(draw) * (isnan(goal) ? 1 : fabs(goal));
        set_parameter(draw, part->parameter, goal);
        return;
    }
    bool second = is_open(draw, part->b) && (!is_open(draw, part->a) || chance(draw, 0.5));
    const Part *other = second ? part->a : part->b;
    solve_for(draw, other, NAN, true);
    bool logarithmic = part->op == OP_EXP || (part->op == OP_POW && second);
    if (roughly && logarithmic)
        goal *= jitter(draw);
    double known = other && !(other->uses & draw->linear) ? part_value(other, draw->x) : NAN;
    solve_for(draw, second ? part->b : part->a, inverse(part->op, second, goal, known),
              roughly && !logarithmic);
}

static void choose_parameters(Draw *draw, const PartInRows *parts, Target target);

/* Which operand gets its parameters first? One that has them already, and then one with data. */
static bool second_leads(Draw *draw, const Part *part) {
    int rank_a = 2 * is_open(draw, part->a) + !part->a->varies;
    int rank_b = 2 * is_open(draw, part->b) + !part->b->varies;
    return rank_a == rank_b ? chance(draw, 0.5) : rank_b < rank_a;
}

/* A value near that of the focus row, if nothing is there yet, or of another row; or one just
   beyond the data, as the origin of a logarithm is. */
static double place_in(Draw *draw, const PartInRows *data) {
    double low, range = range_of(draw, data, &low);
    if (chance(draw, 0.7)) {
        int k = draw->placed++ ? (int)uniform(draw, FIRST_RANDOM, SAMPLED_ROWS) : FOCUS;
        return part_value(data->in[k], draw->x) + range * uniform(draw, -1, 1) / draw->rows;
    }
    double beyond = range * decades(draw, -2.5, 0.5);
    return chance(draw, 0.5) ? low - beyond : low + range + beyond;
}

static void choose_in_sum(Draw *draw, const PartInRows *parts, Target target) {
    const Part *part = parts->in[FOCUS];
    bool second = !second_leads(draw, part);
    PartInRows lead = operand(parts, !second), rest = operand(parts, second);
    choose_parameters(draw, &lead, target);
    double size = size_of(draw, &lead, false);
    bool shifts = lead.in[FOCUS]->varies && !rest.in[FOCUS]->varies && !isnan(size);
    Op op =
        part->op == OP_ADD ? OP_ADD : OP_SUBTRACT; /* min and max turn where the two are equal */
    if (shifts && target.cyclic)
        solve_for(draw, rest.in[FOCUS], uniform(draw, -G_PI, G_PI), false);
    else if (shifts && chance(draw, 0.75))
        solve_for(draw, rest.in[FOCUS], inverse(op, second, target.level, place_in(draw, &lead)),
                  false);
    else
        choose_parameters(draw, &rest,
                          isnan(size) || target.cyclic ? target : (Target){.size = size});
}

static void choose_in_product(Draw *draw, const PartInRows *parts, Target target) {
    const Part *part = parts->in[FOCUS];
    bool second = !second_leads(draw, part);
    PartInRows lead = operand(parts, !second), rest = operand(parts, second);
    choose_parameters(draw, &lead, any_size);
    double size = target.level != 0 && chance(draw, 0.5) ? fabs(target.level) : target.size;
    double wanted = inverse(part->op, second, size, size_of(draw, &lead, target.cyclic));
    if (target.cyclic && !rest.in[FOCUS]->varies) /* no jitter, which could go past the sampling */
        solve_for(draw, rest.in[FOCUS], wanted, false);
    else
        choose_parameters(draw, &rest, (Target){.size = wanted, .cyclic = target.cyclic});
}

/* For the u of exp(rate·u). */
static Target target_for_exponent(Draw *draw, Target of_power, double rate) {
    return (Target){.size = decades(draw, -0.5, 1.5) / fabs(rate),
                    .level = isnan(of_power.size) ? 0 : log(of_power.size) / rate};
}

static void choose_in_power(Draw *draw, const PartInRows *parts, Target target) {
    PartInRows base = operand(parts, false), exponent = operand(parts, true);
    if (!base.in[FOCUS]->varies) {
        solve_for(draw, base.in[FOCUS], exp(uniform(draw, -1, 1) / size_of(draw, &exponent, false)),
                  false);
        choose_parameters(
            draw, &exponent,
            target_for_exponent(draw, target, log(fabs(part_value(base.in[FOCUS], draw->x)))));
        return;
    }
    choose_parameters(draw, &exponent, (Target){.size = 1});
    choose_parameters(
        draw, &base,
        (Target){.size = pow(target.size, 1 / part_value(exponent.in[FOCUS], draw->x))});
}

/* From a part of a cycle over all the data, up to one for every two rows. */
static Target target_for_angle(Draw *draw) {
    const double fewest_cycles = 0.2;
    double cycles = decades(draw, log10(fewest_cycles), log10(fmax(draw->rows - 1, 2) / 2));
    return (Target){.size = 2 * G_PI * cycles, .cyclic = true};
}

static void choose_parameters(Draw *draw, const PartInRows *parts, Target target) {
    const Part *part = parts->in[FOCUS];
    if (!is_open(draw, part))
        return;
    if (!part->varies) {
        solve_for(draw, part, target.size, true);
        return;
    }
    PartInRows a = operand(parts, false);
    switch (part->op) {
    case OP_MULTIPLY:
    case OP_TIMES:
    case OP_DIVIDE:
        choose_in_product(draw, parts, target);
        break;
    case OP_POW:
        choose_in_power(draw, parts, target);
        break;
    case OP_NEGATE:
    case OP_ABS:
        choose_parameters(draw, &a, (Target){target.size, -target.level, target.cyclic});
        break;
    case OP_SQRT:
        choose_parameters(draw, &a, (Target){.size = target.size * target.size});
        break;
    case OP_EXP:
        choose_parameters(draw, &a, target_for_exponent(draw, target, 1));
        break;
    case OP_SIN:
    case OP_COS:
        choose_parameters(draw, &a, target_for_angle(draw));
        break;
    default:
        if (part->b)
            choose_in_sum(draw, parts, target);
        else
            choose_parameters(draw, &a, target_for_exponent(draw, any_size, 1));
    }
}

static PartInRows rows_around(Draw *draw, const Outline *outline, int focus) {
    PartInRows parts = {
        {outline->rows[focus], outline->rows[0], outline->rows[outline->count - 1]}};
    for (int k = FIRST_RANDOM; k < SAMPLED_ROWS; k++)
        parts.in[k] = outline->rows[(int)uniform(draw, 0, outline->count)];
    return parts;
}

void outline_guess(const Outline *outline, Box box, uint64_t open, uint64_t linear, int focus,
                   uint64_t *random, double *x) {
    Draw draw = {box, open, linear, NULL, outline->count, 0, NULL};
    draw.random = random;
    draw.x = x;
    /* A parameter may stand in some rows only, such as those of one group. */
    for (int k = 0; k < outline->count && draw.open; k++) {
        int row = (focus + k) % outline->count;
        if (is_open(&draw, outline->rows[row])) {
            PartInRows parts = rows_around(&draw, outline, row);
            choose_parameters(&draw, &parts, any_size);
        }
    }
    for (int i = 0; i < outline->n; i++)
        if (draw.open >> i & 1)
            set_parameter(&draw, i, NAN);
}
