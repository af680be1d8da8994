/* A try draws a batch of guesses for some of the nonlinear parameters, and polishes the best one.
   Tries of all of them take turns with tries of one term's, which keep the rest of the best fit so
   far and look where its residuals are large: that is how a sum of peaks finds them one by one. */
#include "solver/fit/search.h"

#include "solver/fit/covariance.h"
#include "solver/fit/projection.h"

#include <float.h>
#include <math.h>

/* Small batches give variety, and large ones find narrow basins, such as a frequency's. */
static const int batches[] = {32, 4, 128};
enum {
    BATCHES = sizeof batches / sizeof *batches,
    TRIES_FOR_EACH = 6, /* nonlinear parameter */
    SHORT_POLISH = 25,
    LONG_POLISH = 200,
    CALL_COST = 3000 /* of an evaluation beside its rows, in operations */
};
static const double rough_gain = 1e-4, fine_gain = 1e-12;
/* A rough polish that comes this near the best gets a fine one. */
static const double promising = 1.1;
static const double hopeful = 1.5;
/* Fits that differ by less than this share of f are the same. */
static const double same_fit = 1e-7;

typedef struct {
    Projection p;
    FitSearch search;
    uint64_t random;
    double *best, f;
    double noise;    /* the f of an exact fit */
    double *weights; /* running sums of the squared residuals of the best */
    double *start, *guess;
} Hunt;

/* The evaluations that the whole search may make. */
static double budget(const Hunt *h) {
    const Residuals *residuals = h->p.residuals;
    double factoring = (double)residuals->rows * h->p.linears * h->p.linears;
    return h->search.work / (residuals->cost + CALL_COST + factoring);
}

static bool has_budget(const Hunt *h) {
    return h->p.evaluations < budget(h) && !(h->search.interrupted && h->search.interrupted());
}

/* No one polish may take more than a small part of them. */
static int trials_within(const Hunt *h, int most) {
    enum { PARTS = 200, LEAST = 8 };
    return (int)fmin(fmax(budget(h) / PARTS, LEAST), most);
}

/* Σ |xᵢ|·‖∂r/∂xᵢ‖ is large for an alias of a frequency, and for terms that cancel. */
static double wildness(Projection *p, const double *x) {
    double sum = 0;
    projection_differentiate(p, x);
    for (int k = 0; k < p->linears + p->nonlinears; k++)
        sum += fabs(x[p->which[k]]) * vector_norm(p->residuals->rows, projection_column(p, k));
    return sum;
}

static bool ties(const Hunt *h, double f) {
    return fabs(f - h->f) <= same_fit * f + h->noise;
}

static void adopt(Hunt *h, const double *x) {
    const double rounding = 16 * DBL_EPSILON;
    vector_copy(h->p.residuals->n, x, h->best);
    h->noise = pow(rounding * wildness(&h->p, x), 2);
    for (int row = 0; row < h->p.residuals->rows; row++)
        h->weights[row + 1] = h->weights[row] + h->p.r[row] * h->p.r[row];
    h->f = h->weights[h->p.residuals->rows]; /* as evaluated, which cancellation may spoil */
    if (!isfinite(h->f + h->noise))
        h->f = INFINITY;
}

static void polish_and_offer(Hunt *h, double *x) {
    const double tamer = 0.99;
    double f = polish(&h->p, x, trials_within(h, SHORT_POLISH), rough_gain);
    if (f < INFINITY && f <= promising * h->f + h->noise)
        f = polish(&h->p, x, trials_within(h, LONG_POLISH), fine_gain);
    if (f == INFINITY)
        return;
    if (ties(h, f) ? wildness(&h->p, x) < tamer * wildness(&h->p, h->best) : f < h->f)
        adopt(h, x);
}

/* Any row, or one by the size of its residual. */
static int draw_row(Hunt *h) {
    int rows = h->p.residuals->rows, row = 0;
    double u = random_uniform(&h->random);
    if (h->f == INFINITY || random_uniform(&h->random) < 0.5)
        return (int)(u * rows);
    while (row < rows - 1 && h->weights[row + 1] < u * h->weights[rows])
        row++;
    return row;
}

static void try_batch(Hunt *h, Set open, int batch) {
    const Residuals *residuals = h->p.residuals;
    double lowest = INFINITY;
    for (int k = 0; k < batch && has_budget(h); k++) {
        vector_copy(residuals->n, h->best, h->guess);
        residuals->guess(residuals->context, open, h->p.linear, draw_row(h), &h->random, h->guess);
        double f = project(&h->p, h->guess);
        if (f < lowest) {
            lowest = f;
            vector_copy(residuals->n, h->guess, h->start);
        }
    }
    if (lowest < INFINITY &&
        (open == h->p.nonlinear || lowest < hopeful * h->f || h->p.linears < 4))
        polish_and_offer(h, h->start);
}

/* The nonlinear parameters of the term that parameter i multiplies; or else i itself. */
static Set term_of(const Projection *p, int i) {
    Set coupled = p->residuals->coupling[i];
    return (coupled & set_of(i) ? set_of(i) : coupled) & p->nonlinear;
}

static void try_terms(Hunt *h, int batch, bool single) {
    for (int i = 0; i < h->p.residuals->n && h->f < INFINITY; i++) {
        Set term = term_of(&h->p, i);
        bool fresh = term && term != h->p.nonlinear && (term == set_of(i)) == single;
        for (int j = 0; fresh && j < i; j++)
            fresh = single || term_of(&h->p, j) != term || term == set_of(j);
        if (fresh)
            try_batch(h, term, batch);
    }
}

/* Of two equal fits, people expect the one with a positive width or frequency. */
static void prefer_positive(Hunt *h) {
    const Projection *p = &h->p;
    for (int k = p->linears; k < p->linears + p->nonlinears; k++) {
        int i = p->which[k];
        if (h->best[i] >= 0 || -h->best[i] >= p->box.upper[i])
            continue;
        vector_copy(p->residuals->n, h->best, h->guess);
        h->guess[i] *= -1;
        double f = project(&h->p, h->guess);
        if (f < INFINITY && ties(h, f))
            adopt(h, h->guess);
    }
}

/* The solver would move a start on a bound far inside. This moves it too little to matter. */
static void step_inside(Projection *p, double *x, double f) {
    const double share = 1e-6;
    projection_differentiate(p, x);
    for (int k = 0; k < p->linears + p->nonlinears; k++) {
        int i = p->which[k];
        double lower = p->box.lower[i], upper = p->box.upper[i];
        double unit = sqrt(f) / vector_norm(p->residuals->rows, projection_column(p, k));
        double gap = share * fmin(unit > 0 && unit < INFINITY ? unit : 1, upper - lower);
        if (x[i] <= lower)
            x[i] = fmax(lower + gap, nextafter(lower, upper));
        else if (x[i] >= upper)
            x[i] = fmin(upper - gap, nextafter(upper, lower));
    }
}

FitFound search_fit(const Residuals *residuals, FitSearch search, double *x) {
    int n = residuals->n;
    Hunt h = {projection_new(residuals, search.box, search.moving), search, .random = 1,
              .f = INFINITY};
    h.best = arena_doubles(&h.p.arena, n);
    h.start = arena_doubles(&h.p.arena, n);
    h.guess = arena_doubles(&h.p.arena, n);
    h.weights = arena_doubles(&h.p.arena, (size_t)residuals->rows + 1);
    vector_copy(n, x, h.best);
    vector_copy(n, x, h.start);
    polish_and_offer(&h, h.start);
    for (int k = 0; k < TRIES_FOR_EACH * h.p.nonlinears && has_budget(&h); k++) {
        try_batch(&h, h.p.nonlinear, batches[k % BATCHES]);
        double before = k % 2 == 1 ? INFINITY : 0;
        while (h.f < before / promising && has_budget(&h)) {
            before = h.f;
            try_terms(&h, batches[k / 2 % BATCHES], k % 6 == 5);
        }
    }
    if (h.f < INFINITY) {
        h.f = polish(&h.p, h.best, search.work > 0 ? trials_within(&h, LONG_POLISH) : SHORT_POLISH,
                     fine_gain);
        prefer_positive(&h);
        step_inside(&h.p, h.best, h.f);
        vector_copy(n, h.best, x);
    }
    FitFound found = {h.f, h.p.evaluations};
    arena_clear(&h.p.arena);
    return found;
}

Set search_ill_conditioned(const Residuals *residuals, const double *x) {
    /* Its square is the condition of JᵀJ, which then has fewer than six digits left. */
    const double worst_condition = 1e5;
    Arena arena = {0};
    int *which = arena_ints(&arena, residuals->n), count = 0;
    Set pure = 0;
    for (int i = 0; i < residuals->n; i++)
        if (!residuals->coupling[i]) {
            which[count++] = i;
            pure |= set_of(i);
        }
    Spectrum s = spectrum_of_rows(&arena, residuals, x, count, which);
    bool ill = count > 1 && s.rank == count && s.values[0] > worst_condition * s.values[count - 1];
    arena_clear(&arena);
    return ill ? pure : 0;
}
