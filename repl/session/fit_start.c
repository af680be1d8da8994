/* When a search for starts is made, with how much work, and what becomes of its result. */
#include "repl/session/fitting.h"

#include "repl/session/stopwatch.h"
#include "repl/system/system.h"

#include <math.h>

/* Rows that a search sees: for a start, and for a check on a fit that has more than that. */
enum { START_ROWS = 1000, CHECK_ROWS = 250 };
/* Operations that it may spend. A check on a large fit gets more if the fit looks wrong. */
static const double start_work = 5e8, check_work = 5e7, doubt_work = 1e7, routine_work = 1e6;
/* Rows times trials, for a run that only serves to compare. Fewer trials than the least would tell
   nothing. */
enum { LEAST_TRIALS = 30, MOST_TRIALS = 3000 };
static const double run_work = 5e6;
/* Shares of f: a clear gain, and one that may be no more than the solver's tolerance. */
static const double clearly = 1e-3, barely = 1e-9;

static void effort_add(Effort *total, Effort more) {
    total->residuals += more.residuals;
    total->rows = MAX(total->rows, more.rows);
    total->counts = counts_sum(total->counts, more.counts);
}

static double *copy_of(const Instance *in, const double *x) {
    double *copy = g_new(double, in->n + 1);
    vector_copy(in->n, x, copy);
    return copy;
}

typedef struct {
    double f; /* ∞ if undefined */
    Status status;
    double *x; /* where it ended; to be freed */
} Outcome;

static Outcome run_from(const Instance *in, const double *start, int trials, Effort *effort) {
    Settings settings = settings_default();
    settings.max_iterations = MIN(trials, MOST_TRIALS);
    settings.interrupt = stop_as_interrupt(in->stop);
    Solver *solver = solver_new(&in->objective, in->box, start, settings);
    while (trials > 0 && solver_step(solver))
        continue;
    Result r = solver_result(solver);
    effort_add(effort, (Effort){.counts = r.counts});
    Outcome outcome = {r.status == STATUS_UNDEFINED ? INFINITY : r.f, r.status, copy_of(in, r.x)};
    solver_free(solver);
    return outcome;
}

static double search_sample(const RowSample *sample, Set moving, double work, double *x,
                            Effort *effort) {
    FitFound found = search_fit(
        &sample->residuals,
        (FitSearch){sample->instance->box, moving, work, stop_as_interrupt(sample->instance->stop)},
        x);
    effort_add(effort, (Effort){.residuals = found.evaluations, .rows = sample->count});
    return found.f;
}

static double sum_of_squares(const RowSample *sample, const double *x, Effort *effort) {
    g_autofree double *r = zeroed_array(sample->count, sizeof(double));
    sample->residuals.evaluate(sample->residuals.context, x, 0, NULL, r, NULL);
    effort_add(effort, (Effort){.residuals = 1, .rows = sample->count});
    return vector_dot(sample->count, r, r);
}

static int worst_row(const Instance *in, const double *x, Effort *effort) {
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    Fault ignored = {0};
    g_autofree double *r = sample_values(all, x, fit_residual(&in->problem->goal), &ignored);
    fault_clear(&ignored);
    effort->counts.f++;
    int worst = 0;
    for (int row = 0; r && row < in->rows; row++)
        worst = fabs(r[row]) > fabs(r[worst]) ? row : worst;
    return worst;
}

static double value_at(const Instance *in, const double *x, Effort *effort) {
    effort->counts.f++;
    return in->objective.value(in->objective.context, x);
}

/* A narrow peak or a fast oscillation escapes a search of all the data, but not one of a few
   neighbouring rows. So those are fitted where x fits worst, and then ever more of them, for as
   long as that does better there than x. */
static void zoom_in(const RowSample *overview, Set moving, double work, double *x, Effort *effort) {
    enum { FIRST_WINDOW = 64, GROWTH = 3, LAST_WINDOW = 50000 };
    const double better = 0.9;
    const Instance *in = overview->instance;
    if (in->rows < GROWTH * FIRST_WINDOW)
        return;
    int middle = worst_row(in, x, effort);
    g_autofree double *rival = copy_of(in, x);
    g_autofree double *last = NULL;
    for (int rows = FIRST_WINDOW; rows < MIN(LAST_WINDOW, GROWTH * in->rows); rows *= GROWTH) {
        g_autoptr(RowSample) window = sample_around(in, middle, rows);
        bool first = rows == FIRST_WINDOW;
        if (!sample_compile(window, first))
            break;
        window->residuals.coupling = overview->residuals.coupling;
        if (!(search_sample(window, moving, first ? work : 0, rival, effort) <
              better * sum_of_squares(window, x, effort)))
            break;
        g_free(last);
        last = first ? NULL : copy_of(in, rival);
    }
    if (last && value_at(in, last, effort) < value_at(in, x, effort))
        vector_copy(in->n, last, x);
}

/* What the solver cannot finish from a sample's answer is finished here, on all the rows. */
static void finish_on_all_rows(const RowSample *part, Set moving, double *x, Effort *effort) {
    const Instance *in = part->instance;
    if (part->count == in->rows || (double)in->rows * in->n > LARGEST_JACOBIAN)
        return;
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    if (!sample_compile(all, false))
        return;
    all->residuals.coupling = part->residuals.coupling;
    search_sample(all, moving, 0, x, effort);
}

/* Runs from the start as it stands, lest the search end worse than that. Returns true if it does as
   well as x. If it is lower and still going, x becomes its end. The user's run then covers the
   same ground again, since it has the user's settings and may be stepped through. */
static bool plain_start_serves(const Instance *in, double *x, Effort *effort) {
    int trials = (int)(run_work / in->rows);
    if (trials < LEAST_TRIALS) /* the search has tried that start on its sample */
        return false;
    Outcome plain = run_from(in, in->free_start, trials, effort);
    Outcome found = run_from(in, x, 0, effort);
    if (plain.f < found.f) {
        g_free(found.x);
        found = run_from(in, x, trials, effort);
    }
    double doubt =
        found.f < INFINITY ? barely * found.f + instance_rounding(in, found.x, &effort->counts) : 0;
    bool lower = plain.f < found.f - doubt;
    bool by_noise = doubt > clearly * found.f; /* a search will also fit the rounding errors */
    bool serves = plain.status == STATUS_CONVERGED || by_noise
                      ? plain.f <= found.f + doubt
                      : lower && plain.status != STATUS_MAX_ITERATIONS;
    if (lower && !serves)
        vector_copy(in->n, plain.x, x);
    g_free(plain.x);
    g_free(found.x);
    return serves;
}

static void take_start(Instance *in, const double *x, StartKind kind, Effort effort) {
    for (int i = 0; x && i < in->n; i++)
        in->start[in->position[i]] = in->free_start[i] = x[i];
    if (in->search)
        effort_add(&effort, in->search->effort);
    g_free(in->search);
    in->search = g_memdup2(&(StartSearch){kind, effort}, sizeof(StartSearch));
}

static Set all_of(const Instance *in) {
    return ~(Set)0 >> (MOST_OUTLINED - in->n);
}

static Set untyped_of(const Instance *in) {
    Set untyped = 0;
    for (int i = 0; i < in->n; i++)
        untyped |= in->typed_start[i] ? 0 : set_of(i);
    return untyped;
}

static double *start_in_box(const Instance *in) {
    double *x = copy_of(in, in->free_start);
    for (int i = 0; i < in->n; i++)
        x[i] = CLAMP(x[i], in->box.lower[i], in->box.upper[i]);
    return x;
}

static bool is_nonlinear(const Residuals *residuals, Set moving) {
    for (int i = 0; i < residuals->n; i++)
        if (moving & set_of(i) & residuals->coupling[i])
            return true;
    return false;
}

static void start_fit(Instance *in) {
    Set untyped = untyped_of(in);
    g_autoptr(RowSample) sample = sample_new(in, untyped ? START_ROWS : CHECK_ROWS);
    if (!sample_compile(sample, true))
        return;
    g_autofree double *x = start_in_box(in);
    Set ill = search_ill_conditioned(&sample->residuals, x), moving = untyped | ill;
    Effort effort = {.residuals = 1, .rows = sample->count};
    if (!moving || search_sample(sample, moving, start_work, x, &effort) == INFINITY) {
        take_start(in, NULL, START_TYPED, effort);
        return;
    }
    if (is_nonlinear(&sample->residuals, moving))
        zoom_in(sample, moving, doubt_work, x, &effort);
    if (ill)
        finish_on_all_rows(sample, moving, x, &effort);
    bool solved = ill == all_of(in); /* exactly, as no iteration could */
    /* The search knows nothing of constraints, so its f cannot be compared with a run's. */
    if (!solved && !instance_is_constrained(in) && plain_start_serves(in, x, &effort))
        take_start(in, NULL, untyped ? START_KEPT : START_TYPED, effort);
    else
        take_start(in, x, ill & ~untyped ? START_SOLVED : START_FOUND, effort);
}

static bool can_search(const Instance *in) {
    return in->objective.least_squares && in->n > 0 && in->n <= MOST_OUTLINED;
}

bool instance_find_start(Instance *in, Fault *fault) {
    gint64 began = g_get_monotonic_time();
    if (!can_search(in))
        return true;
    start_fit(in);
    in->seconds += seconds_since(began);
    return !stop_pending(in->stop) || refuse(fault, (Span){0}, "interrupted");
}

static int count_typed(const Instance *in) {
    int count = 0;
    for (int i = 0; i < in->n; i++)
        count += in->typed_start[i];
    return count;
}

bool instance_find_defined(Instance *in, const Result *result) {
    if (result->status != STATUS_UNDEFINED || count_typed(in) == in->n ||
        (in->search && in->search->kind >= START_DEFINED))
        return false;
    gint64 began = g_get_monotonic_time();
    Effort effort = {0};
    g_autofree double *x = copy_of(in, result->x);
    bool found = search_defined(&in->objective, in->box, in->typed_start, x, &effort.counts,
                                stop_as_interrupt(in->stop));
    if (found) /* the run that failed is dropped */
        effort_add(&effort, (Effort){.counts = result->counts});
    if (!stop_pending(in->stop))
        take_start(in, found ? x : NULL, found ? START_DEFINED : START_NONE, effort);
    in->seconds += seconds_since(began);
    return found;
}

static double work_for_check(const Review *review, const Instance *in, const Result *result) {
    if (in->rows <= START_ROWS)
        return check_work;
    bool in_doubt = result->status != STATUS_CONVERGED || review->useless || review->pattern;
    return in_doubt ? doubt_work : routine_work;
}

/* Is f at x clearly lower than the run's? */
static bool beats(const Instance *in, const double *x, const Result *result, Effort *effort) {
    double f = value_at(in, x, effort);
    if (!isfinite(f) || !isfinite(result->f))
        return isfinite(f);
    const double noise = 100; /* roundings: two fits that are both exact differ by a few */
    return f < (1 - clearly) * result->f &&
           result->f - f > noise * (instance_rounding(in, result->x, &effort->counts) +
                                    instance_rounding(in, x, &effort->counts));
}

void review_search(Review *review, const Instance *in, const Result *result) {
    if (!review || review->searched || !can_search(in) || count_typed(in) == 0 ||
        instance_is_constrained(in) || result->status == STATUS_INTERRUPTED)
        return;
    g_autoptr(RowSample) sample = sample_new(in, in->rows > START_ROWS ? CHECK_ROWS : START_ROWS);
    g_autofree double *x = copy_of(in, result->x);
    bool found = sample_compile(sample, true) &&
                 search_sample(sample, all_of(in), work_for_check(review, in, result), x,
                               &review->effort) < INFINITY;
    if (found && beats(in, x, result, &review->effort)) {
        Outcome outcome =
            run_from(in, x, MAX((int)(run_work / in->rows), LEAST_TRIALS), &review->effort);
        review->better = (Better){outcome.f, outcome.x, g_steal_pointer(&x)};
        if (outcome.f == INFINITY)
            g_clear_pointer(&review->better.x, g_free);
    }
    review->searched = true;
}

Effort effort_of(const Instance *in, const Review *review) {
    Effort total = review ? review->effort : (Effort){0};
    if (in->search)
        effort_add(&total, in->search->effort);
    return total;
}
