/* A random search for the best fit. Only the nonlinear parameters are guessed; projection.h solves
   for the others. One try draws a batch of guesses, and polishes the best of them by a short run of
   the solver. Some tries guess all the nonlinear parameters afresh. Others keep the best fit so
   far, and guess only those of one term, such as one peak of several, where the residuals are
   large. */
#include "solver/fit/search.h"

#include "solver/fit/projection.h"
#include "solver/fit/spectrum.h"

#include <float.h>
#include <math.h>

/* Small batches give variety, and large ones find narrow basins, such as a frequency's. */
static const int batches[] = {32, 4, 128};
enum {
    BATCHES = sizeof batches / sizeof *batches,
    ROUND = 6, /* tries that guess afresh; a search has a round for each nonlinear parameter */
    SHORT_POLISH = 25, /* iterations: enough to tell how deep a basin is */
    LONG_POLISH = 200, /* and to reach its bottom along a curved valley */
    CALL_COST = 3000   /* operations that an evaluation takes, however few its rows */
};
/* A short polish ends when a step would lower f by less than this fraction of it. */
static const double rough_gain = 1e-4;
/* Likewise for a long one; this is near the rounding error of f. */
static const double fine_gain = 1e-12;
/* A short polish that ends within this factor of the best f may yet beat it, so it gets a long one.
 */
static const double promising = 1.1;
/* Values of f that differ by less than this fraction are the same minimum, polished twice. */
static const double same_fit = 1e-7;

typedef struct {
    Projection p;
    FitSearch search;
    uint64_t random;
    double *best, f; /* the best fit so far */
    double noise;    /* the f that rounding alone would leave of an exact fit there */
    double *weights; /* running sums of its squared residuals, to draw rows by */
    double *start, *guess, *former; /* workspace */
    Set *terms;                     /* the nonlinear parameters of each term of the model */
    int term_count;
    int tries;
    bool all_agree; /* every try has ended at one and the same minimum */
} Search;

/* The evaluations that the whole search may make. */
static double budget(const Search *s) {
    const Residuals *residuals = s->p.residuals;
    double factoring = (double)residuals->rows * s->p.linears * s->p.linears;
    return s->search.work / (residuals->cost + CALL_COST + factoring);
}

static bool has_budget(const Search *s) {
    return s->p.evaluations < budget(s) && !interrupt_asked(s->search.interrupt);
}

/* Where evaluations are expensive, one polish may not use up those that the other tries need. */
static int trials_within(const Search *s, int most) {
    enum { POLISHES = 200 /* in a usual search */, LEAST = 8 /* iterations that are of any use */ };
    return (int)fmin(fmax(budget(s) / POLISHES, LEAST), most);
}

/* Σ |xᵢ|·‖∂r/∂xᵢ‖: how far the residuals move when each parameter changes by its own size. It is
   large for an alias of a frequency, and for terms that cancel. */
static double sensitivity(Projection *p, const double *x) {
    double sum = 0;
    projection_differentiate(p, x);
    for (int k = 0; k < p->linears + p->nonlinears; k++)
        sum += fabs(x[p->which[k]]) * vector_norm(p->residuals->rows, projection_column(p, k));
    return sum;
}

static bool fits_as_well(const Search *s, double f) {
    return fabs(f - s->f) <= same_fit * f + s->noise;
}

static void take_as_best(Search *s, const double *x, double f) {
    const double rounding = 16 * DBL_EPSILON;
    vector_copy(s->p.residuals->n, x, s->best);
    s->noise = pow(rounding * sensitivity(&s->p, x), 2);
    for (int row = 0; row < s->p.residuals->rows; row++)
        s->weights[row + 1] = s->weights[row] + s->p.r[row] * s->p.r[row];
    s->f = isfinite(s->noise) ? f : INFINITY;
}

/* Returns the f that it reaches. Of two fits that are equally good, the less sensitive one is kept.
 */
static double polish_and_compare(Search *s, double *x) {
    const double clearly_less = 0.99;
    double f = polish(&s->p, x, trials_within(s, SHORT_POLISH), rough_gain);
    if (f < INFINITY && f <= promising * s->f + s->noise)
        f = polish(&s->p, x, trials_within(s, LONG_POLISH), fine_gain);
    if (f == INFINITY)
        return f;
    if (fits_as_well(s, f) ? sensitivity(&s->p, x) < clearly_less * sensitivity(&s->p, s->best)
                           : f < s->f)
        take_as_best(s, x, f);
    return f;
}

/* Half the time any row; else one with a chance in proportion to its squared residual. */
static int random_row(Search *s) {
    int rows = s->p.residuals->rows, row = 0;
    double u = random_uniform(&s->random);
    if (s->f == INFINITY || random_uniform(&s->random) < 0.5)
        return (int)(u * rows);
    while (row < rows - 1 && s->weights[row + 1] < u * s->weights[rows])
        row++;
    return row;
}

static void guess(Search *s, Set open, double *x) {
    const Residuals *residuals = s->p.residuals;
    if (residuals->guess)
        residuals->guess(residuals->context, open, s->p.linear, random_row(s), &s->random, x);
    else
        guess_blindly(s->p.box, open, &s->random, x);
}

static void try_batch(Search *s, Set open, int batch) {
    const Residuals *residuals = s->p.residuals;
    double lowest = INFINITY;
    for (int k = 0; k < batch && has_budget(s); k++) {
        vector_copy(residuals->n, s->best, s->guess);
        guess(s, open, s->guess);
        double f = project(&s->p, s->guess);
        if (f < lowest) {
            lowest = f;
            vector_copy(residuals->n, s->guess, s->start);
        }
    }
    double before = s->f, f = lowest < INFINITY ? polish_and_compare(s, s->start) : INFINITY;
    s->all_agree &=
        f < INFINITY && fits_as_well(s, f) && (s->tries == 0 || fits_as_well(s, before));
    s->tries++;
}

/* A term is what one linear parameter multiplies, as a·exp(−k·t) is in a sum of decays. */
static void list_terms(Search *s) {
    const Projection *p = &s->p;
    for (int i = 0; i < p->residuals->n; i++) {
        Set coupled = coupling_of(p->residuals, i), term = coupled & p->nonlinear;
        bool fresh = !(coupled & set_of(i)) && term && term != p->nonlinear;
        for (int k = 0; k < s->term_count; k++)
            fresh &= s->terms[k] != term;
        if (fresh)
            s->terms[s->term_count++] = term;
    }
}

/* Guesses each term again, for as long as a pass over them lowers f by a tenth. */
static void try_terms(Search *s, int batch) {
    for (double before = INFINITY; s->f < before / promising && has_budget(s);) {
        before = s->f;
        for (int k = 0; k < s->term_count; k++)
            try_batch(s, s->terms[k], batch);
    }
}

static void try_each_parameter(Search *s, int batch) {
    const Projection *p = &s->p;
    for (int j = 0; p->nonlinears > 1 && j < p->nonlinears && s->f < INFINITY; j++)
        try_batch(s, set_of(p->which[p->linears + j]), batch);
}

/* The linear parameters of the terms from this one on. */
static Set amplitudes_from(const Search *s, int first) {
    Set amplitudes = 0;
    for (int k = first; k < s->term_count; k++)
        for (int i = 0; i < s->p.residuals->n; i++)
            if ((coupling_of(s->p.residuals, i) & s->p.nonlinear) == s->terms[k])
                amplitudes |= set_of(i);
    return amplitudes & s->p.linear;
}

/* Begins with no term, and adds one at a time. Terms that are fitted all at once tend to gather
   on one feature of the data, with huge amplitudes that cancel. */
static void add_terms_in_turn(Search *s, int batch) {
    int n = s->p.residuals->n;
    if (s->term_count < 2 || s->f == INFINITY)
        return;
    double former_f = s->f;
    vector_copy(n, s->best, s->former);
    for (int k = 0; k <= s->term_count; k++) {
        s->p.absent = amplitudes_from(s, k);
        vector_copy(n, s->best, s->start);
        if (k == 0)
            take_as_best(s, s->start, project(&s->p, s->start));
        else
            try_batch(s, s->terms[k - 1], batch);
    }
    vector_copy(n, s->best, s->start);
    take_as_best(s, s->former, former_f);
    polish_and_compare(s, s->start);
}

/* Where the best fit is only approached as a parameter goes to 0 or ∞, the search ends so far out
   that all is flat, and the solver could not tell. So each goes back by decades towards an ordinary
   guess, for as long as that costs next to nothing. */
static void pull_in_extremes(Search *s) {
    const double decade = 10, limit = (1 + rough_gain) * s->f;
    const Residuals *residuals = s->p.residuals;
    for (int j = 0; j < s->p.nonlinears; j++) {
        int i = s->p.which[s->p.linears + j];
        vector_copy(residuals->n, s->best, s->guess);
        guess(s, set_of(i), s->guess);
        double excess = log10(fabs(s->best[i] / s->guess[i]));
        for (int k = 1; k < fabs(excess) && isfinite(excess); k++) {
            vector_copy(residuals->n, s->best, s->start);
            s->start[i] *= excess > 0 ? 1 / decade : decade;
            bool inside = s->start[i] > s->p.box.lower[i] && s->start[i] < s->p.box.upper[i];
            if (!inside || !(project(&s->p, s->start) <= limit))
                break;
            vector_copy(residuals->n, s->start, s->best);
        }
    }
}

/* The solver would move a start on a bound far inside. This moves it too little to matter. */
static void move_off_bounds(Projection *p, double *x, double f) {
    const double fraction = 1e-6; /* of the change that would double f, or of the box's width */
    projection_differentiate(p, x);
    for (int k = 0; k < p->linears + p->nonlinears; k++) {
        int i = p->which[k];
        double lower = p->box.lower[i], upper = p->box.upper[i];
        double unit = sqrt(f) / vector_norm(p->residuals->rows, projection_column(p, k));
        double gap = fraction * fmin(unit > 0 && unit < INFINITY ? unit : 1, upper - lower);
        if (x[i] <= lower)
            x[i] = fmax(lower + gap, nextafter(lower, upper));
        else if (x[i] >= upper)
            x[i] = fmin(upper - gap, nextafter(upper, lower));
    }
}

static Search search_new(const Residuals *residuals, FitSearch search, const double *x) {
    int n = residuals->n;
    Search s = {projection_new(residuals, search.box, search.moving), search,
                .random = 1 + search.seed, .f = INFINITY, .all_agree = true};
    s.best = arena_doubles(&s.p.arena, n);
    s.start = arena_doubles(&s.p.arena, n);
    s.guess = arena_doubles(&s.p.arena, n);
    s.former = arena_doubles(&s.p.arena, n);
    s.terms = arena_alloc(&s.p.arena, n, sizeof(Set));
    s.weights = arena_doubles(&s.p.arena, (size_t)residuals->rows + 1);
    list_terms(&s);
    vector_copy(n, x, s.best);
    vector_copy(n, x, s.start);
    return s;
}

/* The kinds of try take turns, and each goes through the sizes of batch. If half of them find no
   second minimum, the rest would not. False if the work ran out.
 */
static bool make_tries(Search *s) {
    for (int k = 0; k < ROUND * s->p.nonlinears; k++) {
        if (s->all_agree && 2 * k >= ROUND * s->p.nonlinears)
            break;
        if (!has_budget(s))
            return false;
        try_batch(s, s->p.nonlinear, batches[k % BATCHES]);
        if (k % ROUND == 0)
            add_terms_in_turn(s, batches[k / ROUND % BATCHES]);
        if (k % 2 == 1)
            try_terms(s, batches[k / 2 % BATCHES]);
        if (k % ROUND == ROUND - 1)
            try_each_parameter(s, batches[0]);
    }
    return true;
}

FitFound search_fit(const Residuals *residuals, FitSearch search, double *x) {
    Search s = search_new(residuals, search, x);
    bool guesses = search.work > 0;
    polish_and_compare(&s, s.start);
    bool cut_short = guesses && !make_tries(&s);
    if (s.f < INFINITY) {
        s.f = polish(&s.p, s.best, guesses ? trials_within(&s, LONG_POLISH) : SHORT_POLISH,
                     fine_gain);
        choose_mirror_image(&s.p, s.best, s.f, same_fit * s.f + s.noise);
        if (guesses)
            pull_in_extremes(&s);
        move_off_bounds(&s.p, s.best, s.f);
        vector_copy(residuals->n, s.best, x);
    }
    FitFound found = {s.f, s.p.evaluations, cut_short};
    arena_clear(&s.p.arena);
    return found;
}

Set search_ill_conditioned(const Residuals *residuals, const double *x) {
    /* Its square is the condition of JᵀJ, which then has fewer than six digits left. */
    const double worst_condition = 1e5;
    Arena arena = {0};
    int *which = arena_ints(&arena, residuals->n), count = 0;
    Set pure = 0;
    for (int i = 0; i < residuals->n; i++)
        if (!coupling_of(residuals, i)) {
            which[count++] = i;
            pure |= set_of(i);
        }
    Spectrum s = spectrum_of_rows(&arena, residuals, x, count, which, NULL);
    bool ill = count > 1 && s.rank == count && s.values[0] > worst_condition * s.values[count - 1];
    arena_clear(&arena);
    return ill ? pure : 0;
}
