/* When a search for starts is made, with how much work, and what becomes of its result. */
#include "repl/session/start_search.h"
#include "repl/session/stopwatch.h"

#include <math.h>

/* Observations that the check on a typed start sees, in a fit of more than START_ROWS. */
enum { CHECK_ROWS = 250 };
/* Operations that a search may spend. For a start: a few tenths of a second. */
static const double start_work = 5e8;
/* For a check on a typed start, which the user has not asked for. */
static const double check_work = 5e7;
/* The same in a large fit: if it looks wrong, and if it does not. */
static const double doubt_work = 1e7, routine_work = 1e6;
/* A run with fewer iterations than this would tell nothing of its start. */
enum { LEAST_ITERATIONS = 30 };
/* Fractions of f: a clear gain, and one that may be no more than the solver's tolerance. */
static const double clearly = 1e-3, barely = 1e-9;

const char *shortfall_words(Shortfall shortfall) {
    static const char *const words[] = {
        [SEARCH_OUT_OF_WORK] = "cut short by its limit of work",
        [SEARCH_BLIND] = "cut short to blind guesses, as the formula is too long to guess from",
        [SEARCH_SKIPPED] = "skipped, as it takes at most 64 parameters at a time"};
    return words[shortfall];
}

static int worst_row(const Instance *in, const double *x, Effort *effort) {
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    Fault ignored = {0};
    g_autofree double *r = sample_residuals(all, x, FORM_LOSS, &ignored);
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
    g_autofree double *rival = copy_of_point(in, x);
    g_autofree double *last = NULL;
    for (int rows = FIRST_WINDOW; rows < MIN(LAST_WINDOW, GROWTH * in->rows); rows *= GROWTH) {
        g_autoptr(RowSample) window = sample_around(in, middle, rows);
        bool first = rows == FIRST_WINDOW;
        if (!sample_compile(window, first))
            break;
        sample_take_coupling(window, overview);
        SearchPlan plan = {.moving = moving, .work = first ? work : 0};
        Effort closer = {0}; /* this look is an extra, so it is no shortfall if it is cut short */
        bool gains = search_sample(window, plan, rival, &closer) <
                     better * loss_of_sample(window, x, &closer);
        effort_add(effort, (Effort){.residuals = closer.residuals, .rows = closer.rows});
        if (!gains)
            break;
        g_free(last);
        last = first ? NULL : copy_of_point(in, rival);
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
    sample_take_coupling(all, part);
    search_sample(all, (SearchPlan){.moving = moving}, x, effort);
}

/* Two ends of runs with the same f may be mirror images. */
static bool are_apart(const Instance *in, const double *a, const double *b) {
    const double apart = 0.1; /* of their sizes: far more than two runs to one minimum differ by */
    for (int i = 0; i < in->n; i++)
        if (fabs(a[i] - b[i]) > apart * (fabs(a[i]) + fabs(b[i])))
            return true;
    return false;
}

/* Runs from the start as it stands, lest the search end worse than that. Returns true if it does as
   well as x. If it is lower and still going, x becomes its end. The user's run then covers the
   same ground again, since it has the user's settings and may be stepped through. */
static bool plain_start_serves(const Instance *in, double *x, Effort *effort) {
    int iterations = affordable_iterations(in);
    if (iterations < LEAST_ITERATIONS) /* the search has tried that start on its sample */
        return false;
    Outcome plain = run_from(in, in->free_start, iterations, effort);
    Outcome found = run_from(in, x, 0, effort);
    bool may_be_mirrored = plain.status == STATUS_CONVERGED && plain.f <= (1 + clearly) * found.f &&
                           are_apart(in, plain.x, x);
    if (plain.f < found.f || may_be_mirrored) {
        g_free(found.x);
        found = run_from(in, x, iterations, effort);
    }
    double doubt =
        found.f < INFINITY ? barely * found.f + instance_rounding(in, found.x, &effort->counts) : 0;
    bool lower = plain.f < found.f - doubt;
    bool by_noise = doubt > clearly * found.f; /* a search will also fit the rounding errors */
    bool serves = lower && plain.status != STATUS_MAX_ITERATIONS;
    if (may_be_mirrored && found.status == STATUS_CONVERGED && !in->objective.quadratic)
        serves = lower;
    else if (plain.status == STATUS_CONVERGED || by_noise)
        serves = plain.f <= found.f + doubt;
    if (lower && !serves)
        vector_copy(in->n, plain.x, x);
    g_free(plain.x);
    g_free(found.x);
    return serves;
}

static int count_typed(const Instance *in) {
    int count = 0;
    for (int i = 0; i < in->n; i++)
        count += in->typed_start[i];
    return count;
}

static void take_start(Instance *in, const double *x, StartKind kind, Effort effort) {
    for (int i = 0; x && i < in->n; i++)
        in->start[in->position[i]] = in->free_start[i] = x[i];
    if (in->search)
        effort_add(&effort, in->search->effort);
    g_free(in->search);
    in->search =
        g_memdup2(&(StartSearch){kind, effort, count_typed(in) < in->n}, sizeof(StartSearch));
}

static Set untyped_of(const Instance *in) {
    Set untyped = 0;
    for (int i = 0; i < in->n; i++)
        untyped |= in->typed_start[i] ? 0 : set_of(i);
    return untyped;
}

static double *start_in_box(const Instance *in) {
    double *x = copy_of_point(in, in->free_start);
    for (int i = 0; i < in->n; i++)
        x[i] = CLAMP(x[i], in->box.lower[i], in->box.upper[i]);
    return x;
}

/* Those of the sample's parameters that the model is not linear in, each taken by itself. */
static Set nonlinear_in(const RowSample *sample) {
    Set nonlinear = 0;
    for (int i = 0; i < sample->box.n; i++)
        nonlinear |= sample->blind ? set_of(i) : set_of(i) & sample->coupling[i];
    return nonlinear;
}

/* Is it worth going group by group? Linear parameters are solved for, however many there are. */
static bool has_nonlinear_groups(const RowSample *sample, Set moving) {
    for (int i = 0; i < sample->box.n; i++)
        if ((moving & nonlinear_in(sample) & set_of(i)) &&
            instance_belongs_to_group(sample->instance, i))
            return true;
    return false;
}

/* Searches for all the parameters, or for those without a start: group by group, or else at once if
   they are few enough. False if x has not changed. */
static bool search_among_many(const Instance *in, bool all, double work, double *x,
                              Effort *effort) {
    g_autofree bool *moving = zeroed_array(in->n + 1, sizeof *moving);
    for (int i = 0; i < in->n; i++)
        moving[i] = all || !in->typed_start[i];
    if (search_by_groups(in, moving, work, x, effort))
        return true;
    if (in->n <= MOST_SEARCHED)
        return false;
    g_autoptr(RowSample) sample = sample_new(in, START_ROWS);
    if ((all ? in->n : in->n - count_typed(in)) <= MOST_SEARCHED &&
        sample_compile_some(sample, moving, x))
        return improve_sample(sample, (SearchPlan){set_of_all(sample->box.n), work, 0}, x, effort) >
               0;
    effort->shortfall = SEARCH_SKIPPED;
    return false;
}

static Set ill_conditioned(RowSample *sample, const double *x) {
    bool exact_solve_helps = fit_is_least_squares(sample->instance->problem->goal.fit);
    return exact_solve_helps ? search_ill_conditioned(&sample->residuals, x) : 0;
}

static void start_small_fit(Instance *in, double *x) {
    Set untyped = untyped_of(in);
    g_autoptr(RowSample) sample = sample_new(in, untyped ? START_ROWS : CHECK_ROWS);
    if (!sample_compile(sample, true))
        return;
    Effort effort = {.residuals = 1, .rows = sample->count};
    if (has_nonlinear_groups(sample, untyped) &&
        search_among_many(in, false, start_work, x, &effort)) {
        take_start(in, x, START_FOUND, effort);
        return;
    }
    Set ill = ill_conditioned(sample, x), moving = untyped | ill;
    if (!moving ||
        search_sample(sample, (SearchPlan){moving, start_work, 0}, x, &effort) == INFINITY) {
        take_start(in, NULL, START_TYPED, effort);
        return;
    }
    if (moving & nonlinear_in(sample))
        zoom_in(sample, moving, doubt_work, x, &effort);
    if (ill)
        finish_on_all_rows(sample, moving, x, &effort);
    bool solved = ill == set_of_all(in->n); /* exactly, as no iteration could */
    /* The search knows nothing of constraints, so its f cannot be compared with a run's. */
    if (!solved && !instance_is_constrained(in) && plain_start_serves(in, x, &effort))
        take_start(in, NULL, untyped ? START_KEPT : START_TYPED, effort);
    else
        take_start(in, x, ill & ~untyped ? START_SOLVED : START_FOUND, effort);
}

static void start_fit(Instance *in) {
    g_autofree double *x = start_in_box(in);
    if (in->n <= MOST_SEARCHED) {
        start_small_fit(in, x);
        return;
    }
    Effort effort = {0};
    bool found = count_typed(in) < in->n && search_among_many(in, false, start_work, x, &effort);
    take_start(in, found ? x : NULL, found ? START_FOUND : START_TYPED, effort);
}

/* A linear model has one minimum, which a run finds from anywhere; only its conditioning is worth a
   look, if it is small. */
static bool can_search(const Instance *in) {
    return in->problem->goal.fit && in->n > 0 &&
           (in->n <= MOST_SEARCHED || !in->objective.quadratic);
}

bool instance_find_start(Instance *in, Fault *fault) {
    gint64 began = g_get_monotonic_time();
    if (!can_search(in))
        return true;
    start_fit(in);
    in->seconds += seconds_since(began);
    return !stop_pending(in->stop) || refuse(fault, (Span){0}, "interrupted");
}

bool instance_find_defined(Instance *in, const Result *result) {
    if (result->status != STATUS_UNDEFINED || count_typed(in) == in->n ||
        (in->search && in->search->kind >= START_DEFINED))
        return false;
    gint64 began = g_get_monotonic_time();
    Effort effort = {0};
    g_autofree double *x = copy_of_point(in, result->x);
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

/* From the run's answer in x. False if it finds nothing defined. */
static bool search_again(const Instance *in, double work, double *x, Effort *effort) {
    if (in->n > MOST_SEARCHED)
        return search_among_many(in, true, work, x, effort);
    Set all = set_of_all(in->n);
    g_autoptr(RowSample) sample = sample_new(in, in->rows > START_ROWS ? CHECK_ROWS : START_ROWS);
    if (!sample_compile(sample, true))
        return false;
    return (has_nonlinear_groups(sample, all) && search_among_many(in, true, work, x, effort)) ||
           search_sample(sample, (SearchPlan){all, work, 0}, x, effort) < INFINITY;
}

void review_search(Review *review, const Instance *in, const Result *result) {
    if (!review || review->searched || !can_search(in) || count_typed(in) == 0 ||
        instance_is_constrained(in) || result->status == STATUS_INTERRUPTED)
        return;
    g_autofree double *x = copy_of_point(in, result->x);
    if (search_again(in, work_for_check(review, in, result), x, &review->effort) &&
        beats(in, x, result, &review->effort)) {
        Outcome outcome =
            run_from(in, x, MAX(affordable_iterations(in), LEAST_ITERATIONS), &review->effort);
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
