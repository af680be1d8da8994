/* The multipliers of the problem made linear on the box, by the dual simplex method:

       minimise gᵀu  subject to  −1 ≤ u ≤ 1  and  low ≤ Ju ≤ high

   Each constraint is widened by what its curvature could add. Each row of the tableau gives one
   basic variable in terms of the n others, which lie at their limits; the last gives the cost. */
#include "solver/global/sieve.h"

/* Rows and the cost are scaled to a sum of 1, so these are relative. */
static const double negligible = 1e-10;
/* If the constraints cannot all hold, the multipliers grow without limit; this far is enough. */
static const double longest_ray = 1e6;

/* Variables 0 to n − 1 are u, and n + j is constraint j. */
typedef struct {
    double label, low, high;
} SimplexVariable;

typedef struct {
    int n, rows;
    double *entries; /* rows + 1 of n */
    SimplexVariable *basic, *nonbasic;
    double *scale; /* of each constraint */
} Tableau;

static double *row_at(const Tableau *t, int row) {
    return t->entries + (size_t)row * t->n;
}

/* Fills in function j's scaled slopes. Returns the scale, which is 0 if they are of no use. */
static double linearise(const BoxUnderTest *c, int j, double *row, double *error) {
    double size = 0;
    *error = 0;
    for (int i = 0; i < c->n; i++) {
        Interval slope = c->whole.gradients[j * c->n + i];
        double radius = interval_width(c->box[i]) / 2;
        row[i] = product_of_ends(interval_middle(slope), radius);
        *error += product_of_ends(interval_width(slope) / 2, radius);
        size += fabs(row[i]);
    }
    if (!isfinite(size + *error) || size < DBL_MIN || c->whole.values[j].regularity < CONTINUOUS)
        return 0;
    for (int i = 0; i < c->n; i++)
        row[i] /= size;
    return size;
}

static Tableau tableau_of(const BoxUnderTest *c) {
    Tableau t = {.n = c->n, .entries = c->numbers};
    t.scale = row_at(&t, c->m + 1);
    t.basic = (SimplexVariable *)(t.scale + c->m);
    t.nonbasic = t.basic + c->m;
    for (int i = 0; i < c->n; i++)
        t.nonbasic[i] = (SimplexVariable){i, -1, 1};
    for (int j = 0; j < c->m; j++) {
        double error = 0, value = interval_middle(c->centre.values[1 + j].range);
        Interval allowed = c->round->setup->enclosure->allowed[j];
        t.scale[j] = constraint_matters(c, j) ? linearise(c, 1 + j, row_at(&t, t.rows), &error) : 0;
        if (t.scale[j] > 0)
            t.basic[t.rows++] =
                (SimplexVariable){c->n + j, (allowed.lo - value - error) / t.scale[j],
                                  (allowed.hi - value + error) / t.scale[j]};
    }
    return t;
}

/* A nonbasic variable lies at the limit that its cost prefers, or at the only one that it has. */
static bool is_at_lower(const Tableau *t, int i) {
    SimplexVariable v = t->nonbasic[i];
    return isinf(v.high) || (!isinf(v.low) && row_at(t, t->rows)[i] >= 0);
}

/* The row that is furthest past a limit, or −1; `direction` is the way back. */
static int worst_row(const Tableau *t, double *direction) {
    int worst = -1;
    double most = negligible;
    for (int row = 0; row < t->rows; row++) {
        double value = 0;
        for (int i = 0; i < t->n; i++)
            value +=
                row_at(t, row)[i] * (is_at_lower(t, i) ? t->nonbasic[i].low : t->nonbasic[i].high);
        double excess = greater(t->basic[row].low - value, value - t->basic[row].high);
        if (excess > most) {
            most = excess;
            worst = row;
            *direction = value < t->basic[row].low ? 1 : -1;
        }
    }
    return worst;
}

/* The variable that moves the row back at the least cost, or −1. */
static int cheapest_column(const Tableau *t, int row, double direction) {
    int cheapest = -1;
    double least = INFINITY;
    for (int i = 0; i < t->n; i++) {
        double rate = row_at(t, row)[i] * (is_at_lower(t, i) ? direction : -direction);
        if (rate > negligible && fabs(row_at(t, t->rows)[i]) < least * rate) {
            least = fabs(row_at(t, t->rows)[i]) / rate;
            cheapest = i;
        }
    }
    return cheapest;
}

static void pivot(Tableau *t, int row, int column) {
    double *leaving = row_at(t, row), inverse = 1 / leaving[column];
    for (int i = 0; i < t->n; i++)
        leaving[i] = i == column ? inverse : -leaving[i] * inverse;
    for (int other = 0; other <= t->rows; other++) {
        double *entries = row_at(t, other), factor = entries[column];
        for (int i = 0; other != row && i < t->n; i++)
            entries[i] = (i == column ? 0 : entries[i]) + factor * leaving[i];
    }
    SimplexVariable was = t->basic[row];
    t->basic[row] = t->nonbasic[column];
    t->nonbasic[column] = was;
}

/* The cost of a constraint's variable is minus its multiplier. */
static void set_multiplier(BoxUnderTest *c, const Tableau *t, SimplexVariable v, double cost) {
    int j = (int)v.label - c->n;
    if (j >= 0 && isfinite(cost > 0 ? v.low : v.high) && isfinite(cost / t->scale[j]))
        c->whole.multipliers[j] = -cost / t->scale[j];
}

void choose_multipliers(BoxUnderTest *c) {
    if (c->m == 0)
        return;
    vector_zero(c->m, c->whole.multipliers);
    Tableau t = tableau_of(c);
    double *cost = row_at(&t, t.rows), error, direction;
    double size = t.rows > 0 ? linearise(c, 0, cost, &error) : 0;
    if (size == 0)
        return;
    for (int k = 0, row; k < 4 * (t.rows + t.n) && (row = worst_row(&t, &direction)) >= 0; k++) {
        int column = cheapest_column(&t, row, direction);
        if (column < 0) {
            vector_step(t.n, cost, -longest_ray * direction, row_at(&t, row), cost);
            set_multiplier(c, &t, t.basic[row], size * longest_ray * direction);
            break;
        }
        pivot(&t, row, column);
    }
    for (int i = 0; i < t.n; i++)
        set_multiplier(c, &t, t.nonbasic[i], size * cost[i]);
}
