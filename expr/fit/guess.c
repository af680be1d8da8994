/* Random parameters that suit the formula, by a rough analysis of dimensions. Terms that are added
   are of one size. The argument of exp or tanh changes by about 1 over the data, and that of sin by
   some cycles. What is subtracted from the data lies among them. So a wish for a size passes down
   the tree, and each parameter is chosen where the wish reaches it. */
#include "expr/fit/outline.h"

#include <math.h>

/* Rows that one guess looks at: the focus, the two ends of the data, and random ones. */
enum { LOOKS = 10, FOCUS = 0, FIRST_RANDOM = 3 };

/* One part of the formula, in each of those rows. */
typedef struct {
    const Part *in[LOOKS];
} Site;

typedef struct {
    double size;  /* NaN for any */
    double level; /* for a sum that gets shifted: its value in the focus row */
    bool cyclic;  /* the part is an angle, and `size` its change over all the data */
} Wish;

typedef struct {
    Box box;
    uint64_t open, linear, *random;
    int rows, placed;
    double *x;
} Draw;

static const Wish any_size = {.size = NAN};

static double uniform(Draw *g, double low, double high) {
    return low + (high - low) * random_uniform(g->random);
}

static bool chance(Draw *g, double probability) {
    return random_uniform(g->random) < probability;
}

static double decades(Draw *g, double low, double high) {
    return pow(10, uniform(g, low, high));
}

/* A factor near 1, with a logistic tail: one in eight is off by more than a decade. */
static double jitter(Draw *g) {
    const double width = 0.37;
    double u = random_uniform(g->random);
    return pow(10, width * log(u / (1 - u)));
}

static double value_of(const Draw *g, const Part *part) {
    if (!part->a)
        return part->op == OP_INPUT ? g->x[part->parameter] : part->number;
    return op_value(part->op, value_of(g, part->a), part->b ? value_of(g, part->b) : 0);
}

/* Rows in another branch of an `if` drop out, and the focus stands in for them. */
static Site operand(const Site *site, bool second) {
    Site below;
    for (int k = 0; k < LOOKS; k++) {
        const Part *part = site->in[k]->op == site->in[FOCUS]->op ? site->in[k] : site->in[FOCUS];
        below.in[k] = second ? part->b : part->a;
    }
    return below;
}

static double value_somewhere(Draw *g, const Site *site) {
    return value_of(g, site->in[(int)uniform(g, 0, LOOKS)]);
}

static double range_of(const Draw *g, const Site *site, double *low) {
    double high = *low = value_of(g, site->in[FOCUS]);
    for (int k = 1; k < LOOKS; k++) {
        double value = value_of(g, site->in[k]);
        *low = fmin(*low, value);
        high = fmax(high, value);
    }
    return high - *low;
}

/* A value or a difference of two, since either may be what matters. NaN if nothing can be told. */
static double size_of(Draw *g, const Site *site, bool over_all) {
    const Part *part = site->in[FOCUS];
    if (part->uses & g->linear)
        return NAN;
    double low, size = 0;
    if (over_all && part->varies)
        size = range_of(g, site, &low);
    for (int k = 0; k < LOOKS && size == 0; k++)
        size = fabs(value_somewhere(g, site) -
                    (part->varies && chance(g, 0.5) ? value_somewhere(g, site) : 0));
    return size > 0 && size < INFINITY ? size : NAN;
}

static bool is_open(const Draw *g, const Part *part) {
    return part && (part->uses & g->open);
}

static void set_parameter(Draw *g, int i, double value) {
    double lower = g->box.lower[i], upper = g->box.upper[i];
    if (!isfinite(value) || value == 0)
        value = jitter(g);
    if (value <= lower || value >= upper)
        value = -value;
    bool outside = value <= lower || value >= upper;
    if (isfinite(upper - lower) && (outside || chance(g, 0.2)))
        value = lower + (upper - lower) * (chance(g, 0.5) ? uniform(g, 0, 1) : decades(g, -3, 0));
    else if (outside)
        value = isfinite(lower) ? lower + fabs(lower) * jitter(g) : upper - fabs(upper) * jitter(g);
    g->x[i] = value;
    g->open &= ~(UINT64_C(1) << i);
}

/* What one operand must be for the result to be `target`, given the other. NaN if unknown. */
static double inverse(Op op, bool second, double target, double other) {
    switch (op) {
    case OP_NEGATE:
        return -target;
    case OP_ADD:
        return target - other;
    case OP_SUBTRACT:
        return second ? other - target : target + other;
    case OP_MULTIPLY:
    case OP_TIMES:
        return target / other;
    case OP_DIVIDE:
        return second ? other / target : target * other;
    case OP_POW:
        return second ? log(fabs(target)) / log(fabs(other)) : pow(fabs(target), 1 / other);
    case OP_SQRT:
        return target * target;
    case OP_ABS:
        return target;
    case OP_EXP:
        return log(fabs(target));
    case OP_LOG:
        return exp(target);
    case OP_LOG10:
        return pow(10, target);
    default:
        return NAN;
    }
}

/* For a part without data: makes it `target`, or with `roughly` of about that size. */
static void solve_for(Draw *g, const Part *part, double target, bool roughly) {
    const double positive = 0.7; /* people write their formulas so that most parameters are */
    if (!is_open(g, part))
        return;
    if (part->op == OP_INPUT) {
        if (isnan(target) || roughly)
            target =
                (chance(g, positive) ? 1 : -1) * jitter(g) * (isnan(target) ? 1 : fabs(target));
        set_parameter(g, part->parameter, target);
        return;
    }
    bool second = is_open(g, part->b) && (!is_open(g, part->a) || chance(g, 0.5));
    const Part *other = second ? part->a : part->b;
    solve_for(g, other, NAN, true);
    bool logarithmic = part->op == OP_EXP || (part->op == OP_POW && second);
    if (roughly && logarithmic)
        target *= jitter(g);
    double known = other && !(other->uses & g->linear) ? value_of(g, other) : NAN;
    solve_for(g, second ? part->b : part->a, inverse(part->op, second, target, known),
              roughly && !logarithmic);
}

static void settle(Draw *g, const Site *site, Wish wish);

/* Which operand should be settled first? One that is so already, and then one with data. */
static bool second_leads(Draw *g, const Part *part) {
    int rank_a = 2 * is_open(g, part->a) + !part->a->varies;
    int rank_b = 2 * is_open(g, part->b) + !part->b->varies;
    return rank_a == rank_b ? chance(g, 0.5) : rank_b < rank_a;
}

/* A value near that of the focus row, if nothing is there yet, or of another row; or one just
   beyond the data, as the origin of a logarithm is. */
static double place_in(Draw *g, const Site *data) {
    double low, range = range_of(g, data, &low);
    if (chance(g, 0.7)) {
        int k = g->placed++ ? (int)uniform(g, FIRST_RANDOM, LOOKS) : FOCUS;
        return value_of(g, data->in[k]) + range * uniform(g, -1, 1) / g->rows;
    }
    double beyond = range * decades(g, -2.5, 0.5);
    return chance(g, 0.5) ? low - beyond : low + range + beyond;
}

static void settle_sum(Draw *g, const Site *site, Wish wish) {
    const Part *part = site->in[FOCUS];
    bool second = !second_leads(g, part);
    Site lead = operand(site, !second), rest = operand(site, second);
    settle(g, &lead, wish);
    double size = size_of(g, &lead, false);
    bool shifts = lead.in[FOCUS]->varies && !rest.in[FOCUS]->varies && !isnan(size);
    Op op =
        part->op == OP_ADD ? OP_ADD : OP_SUBTRACT; /* min and max turn where the two are equal */
    if (shifts && wish.cyclic)
        solve_for(g, rest.in[FOCUS], uniform(g, -G_PI, G_PI), false);
    else if (shifts && chance(g, 0.75))
        solve_for(g, rest.in[FOCUS], inverse(op, second, wish.level, place_in(g, &lead)), false);
    else
        settle(g, &rest, isnan(size) || wish.cyclic ? wish : (Wish){.size = size});
}

static void settle_product(Draw *g, const Site *site, Wish wish) {
    const Part *part = site->in[FOCUS];
    bool second = !second_leads(g, part);
    Site lead = operand(site, !second), rest = operand(site, second);
    settle(g, &lead, any_size);
    double size = wish.level != 0 && chance(g, 0.5) ? fabs(wish.level) : wish.size;
    double wanted = inverse(part->op, second, size, size_of(g, &lead, wish.cyclic));
    if (wish.cyclic && !rest.in[FOCUS]->varies) /* no jitter, which could go past the sampling */
        solve_for(g, rest.in[FOCUS], wanted, false);
    else
        settle(g, &rest, (Wish){.size = wanted, .cyclic = wish.cyclic});
}

/* For the u of exp(rate·u). */
static Wish wish_for_exponent(Draw *g, Wish of_power, double rate) {
    return (Wish){.size = decades(g, -0.5, 1.5) / fabs(rate),
                  .level = isnan(of_power.size) ? 0 : log(of_power.size) / rate};
}

static void settle_power(Draw *g, const Site *site, Wish wish) {
    Site base = operand(site, false), exponent = operand(site, true);
    if (!base.in[FOCUS]->varies) {
        solve_for(g, base.in[FOCUS], exp(uniform(g, -1, 1) / size_of(g, &exponent, false)), false);
        settle(g, &exponent, wish_for_exponent(g, wish, log(fabs(value_of(g, base.in[FOCUS])))));
        return;
    }
    settle(g, &exponent, (Wish){.size = 1});
    settle(g, &base, (Wish){.size = pow(wish.size, 1 / value_of(g, exponent.in[FOCUS]))});
}

/* From a part of a cycle over all the data, up to one for every two rows. */
static Wish wish_for_angle(Draw *g) {
    const double fewest_cycles = 0.2;
    double cycles = decades(g, log10(fewest_cycles), log10(fmax(g->rows - 1, 2) / 2));
    return (Wish){.size = 2 * G_PI * cycles, .cyclic = true};
}

static void settle(Draw *g, const Site *site, Wish wish) {
    const Part *part = site->in[FOCUS];
    if (!is_open(g, part))
        return;
    if (!part->varies) {
        solve_for(g, part, wish.size, true);
        return;
    }
    Site a = operand(site, false);
    switch (part->op) {
    case OP_MULTIPLY:
    case OP_TIMES:
    case OP_DIVIDE:
        settle_product(g, site, wish);
        break;
    case OP_POW:
        settle_power(g, site, wish);
        break;
    case OP_NEGATE:
    case OP_ABS:
        settle(g, &a, (Wish){wish.size, -wish.level, wish.cyclic});
        break;
    case OP_SQRT:
        settle(g, &a, (Wish){.size = wish.size * wish.size});
        break;
    case OP_EXP:
        settle(g, &a, wish_for_exponent(g, wish, 1));
        break;
    case OP_SIN:
    case OP_COS:
        settle(g, &a, wish_for_angle(g));
        break;
    default:
        if (part->b)
            settle_sum(g, site, wish);
        else
            settle(g, &a, wish_for_exponent(g, any_size, 1));
    }
}

static Site rows_around(Draw *g, const Outline *outline, int focus) {
    Site site = {{outline->rows[focus], outline->rows[0], outline->rows[outline->count - 1]}};
    for (int k = FIRST_RANDOM; k < LOOKS; k++)
        site.in[k] = outline->rows[(int)uniform(g, 0, outline->count)];
    return site;
}

void outline_guess(const Outline *outline, Box box, uint64_t open, uint64_t linear, int focus,
                   uint64_t *random, double *x) {
    Draw g = {box, open, linear, NULL, outline->count, 0, NULL};
    g.random = random;
    g.x = x;
    /* A parameter may stand in some rows only, such as those of one group. */
    for (int k = 0; k < outline->count && g.open; k++) {
        int row = (focus + k) % outline->count;
        if (is_open(&g, outline->rows[row])) {
            Site site = rows_around(&g, outline, row);
            settle(&g, &site, any_size);
        }
    }
    for (int i = 0; i < outline->n; i++)
        if (g.open >> i & 1)
            set_parameter(&g, i, NAN);
}
