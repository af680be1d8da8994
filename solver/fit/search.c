/* A try draws a batch of guesses for some of the nonlinear parameters, and polishes the best one.
   Tries of all of them take turns with tries of one term's, or of a single one, which keep the rest
   of the best fit so far and look where its residuals are large. */
#include "solver/fit/search.h"

#include "solver/fit/projection.h"
#include "solver/fit/spectrum.h"

#include <float.h>
#include <math.h>

/* Small batches give variety, and large ones find narrow basins, such as a frequency's. */
static const int batches[] = {32, 4, 128};
enum {
    BATCHES = sizeof batches / sizeof *batches,
    ROUND = 6, /* tries of all the nonlinear parameters; there is a round for each of them */
    SHORT_POLISH = 25,
    LONG_POLISH = 200,
    CALL_COST = 3000 /* of an evaluation beside its rows, in operations */
};
static const double rough_gain = 1e-4, fine_gain = 1e-12;
/* A rough polish that comes this near the best gets a fine one. */
static const double promising = 1.1;
/* Fits that differ by less than this share of f are the same. */
static const double same_fit = 1e-7;

typedef struct {
    Projection p;
    FitSearch search;
    uint64_t random;
    double *best, f;
    double noise;    /* the f of an exact fit */
    double *weights; /* running sums of the squared residuals of the best */
    double *start, *guess, *former;
    Set *terms;
    int term_count;
} Hunt;

/* The evaluations that the whole search may make. */
static double budget(const Hunt *h) {
    const Residuals *residuals = h->p.residuals;
    double factoring = (double)residuals->rows * h->p.linears * h->p.linears;
    return h->search.work / (residuals->cost + CALL_COST + factoring);
}

static bool has_budget(const Hunt *h) {
    return h->p.evaluations < budget(h) && !interrupt_asked(h->search.interrupt);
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

static void adopt(Hunt *h, const double *x, double f) {
    const double rounding = 16 * DBL_EPSILON;
    vector_copy(h->p.residuals->n, x, h->best);
    h->noise = pow(rounding * wildness(&h->p, x), 2);
    for (int row = 0; row < h->p.residuals->rows; row++)
        h->weights[row + 1] = h->weights[row] + h->p.r[row] * h->p.r[row];
    h->f = isfinite(h->noise) ? f : INFINITY;
}

static void polish_and_offer(Hunt *h, double *x) {
    const double tamer = 0.99;
    double f = polish(&h->p, x, trials_within(h, SHORT_POLISH), rough_gain);
    if (f < INFINITY && f <= promising * h->f + h->noise)
        f = polish(&h->p, x, trials_within(h, LONG_POLISH), fine_gain);
    if (f == INFINITY)
        return;
    if (ties(h, f) ? wildness(&h->p, x) < tamer * wildness(&h->p, h->best) : f < h->f)
        adopt(h, x, f);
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
    if (lowest < INFINITY)
        polish_and_offer(h, h->start);
}

/* A term is a linear parameter's share of the model, given by the nonlinear parameters in it. */
static void list_terms(Hunt *h) {
    const Projection *p = &h->p;
    for (int i = 0; i < p->residuals->n; i++) {
        Set coupled = p->residuals->coupling[i], term = coupled & p->nonlinear;
        bool fresh = !(coupled & set_of(i)) && term && term != p->nonlinear;
        for (int k = 0; k < h->term_count; k++)
            fresh &= h->terms[k] != term;
        if (fresh)
            h->terms[h->term_count++] = term;
    }
}

/* For as long as that pays well. */
static void try_terms(Hunt *h, int batch) {
    for (double before = INFINITY; h->f < before / promising && has_budget(h);) {
        before = h->f;
        for (int k = 0; k < h->term_count; k++)
            try_batch(h, h->terms[k], batch);
    }
}

static void try_singly(Hunt *h, int batch) {
    const Projection *p = &h->p;
    for (int j = 0; p->nonlinears > 1 && j < p->nonlinears && h->f < INFINITY; j++)
        try_batch(h, set_of(p->which[p->linears + j]), batch);
}

/* The linear parameters of the terms from this one on. */
static Set amplitudes_from(const Hunt *h, int first) {
    Set amplitudes = 0;
    for (int k = first; k < h->term_count; k++)
        for (int i = 0; i < h->p.residuals->n; i++)
            if ((h->p.residuals->coupling[i] & h->p.nonlinear) == h->terms[k])
                amplitudes |= set_of(i);
    return amplitudes & h->p.linear;
}

/* Begins with no term, and adds one at a time. Terms that are fitted all at once tend to huddle
   over one feature of the data, with huge amplitudes that cancel. */
static void build_up(Hunt *h, int batch) {
    int n = h->p.residuals->n;
    if (h->term_count < 2 || h->f == INFINITY)
        return;
    double former_f = h->f;
    vector_copy(n, h->best, h->former);
    for (int k = 0; k <= h->term_count; k++) {
        h->p.absent = amplitudes_from(h, k);
        vector_copy(n, h->best, h->start);
        if (k == 0)
            adopt(h, h->start, project(&h->p, h->start));
        else
            try_batch(h, h->terms[k - 1], batch);
    }
    vector_copy(n, h->best, h->start);
    adopt(h, h->former, former_f);
    polish_and_offer(h, h->start);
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
            adopt(h, h->guess, f);
    }
}

/* Where the best fit is only approached as a parameter goes to 0 or ∞, the search ends so far out
   that all is flat, and the solver could not tell. So each goes back by decades towards an ordinary
   guess, for as long as that costs next to nothing. */
static void come_back(Hunt *h) {
    const double decade = 10, limit = (1 + rough_gain) * h->f;
    const Residuals *residuals = h->p.residuals;
    for (int j = 0; j < h->p.nonlinears; j++) {
        int i = h->p.which[h->p.linears + j];
        vector_copy(residuals->n, h->best, h->guess);
        residuals->guess(residuals->context, set_of(i), h->p.linear, draw_row(h), &h->random,
                         h->guess);
        double excess = log10(fabs(h->best[i] / h->guess[i]));
        for (int k = 1; k < fabs(excess) && isfinite(excess); k++) {
            vector_copy(residuals->n, h->best, h->start);
            h->start[i] *= excess > 0 ? 1 / decade : decade;
            bool inside = h->start[i] > h->p.box.lower[i] && h->start[i] < h->p.box.upper[i];
            if (!inside || !(project(&h->p, h->start) <= limit))
                break;
            vector_copy(residuals->n, h->start, h->best);
        }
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
    h.former = arena_doubles(&h.p.arena, n);
    h.terms = arena_alloc(&h.p.arena, n, sizeof(Set));
    list_terms(&h);
    h.weights = arena_doubles(&h.p.arena, (size_t)residuals->rows + 1);
    vector_copy(n, x, h.best);
    vector_copy(n, x, h.start);
    polish_and_offer(&h, h.start);
    for (int k = 0; k < ROUND * h.p.nonlinears && has_budget(&h); k++) {
        try_batch(&h, h.p.nonlinear, batches[k % BATCHES]);
        if (k % ROUND == 0)
            build_up(&h, batches[k / ROUND % BATCHES]);
        if (k % 2 == 1)
            try_terms(&h, batches[k / 2 % BATCHES]);
        if (k % ROUND == ROUND - 1)
            try_singly(&h, batches[0]);
    }
    if (h.f < INFINITY) {
        h.f = polish(&h.p, h.best, search.work > 0 ? trials_within(&h, LONG_POLISH) : SHORT_POLISH,
                     fine_gain);
        prefer_positive(&h);
        if (search.work > 0)
            come_back(&h);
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
    Spectrum s = spectrum_of_rows(&arena, residuals, x, count, which, NULL);
    bool ill = count > 1 && s.rank == count && s.values[0] > worst_condition * s.values[count - 1];
    arena_clear(&arena);
    return ill ? pure : 0;
}
