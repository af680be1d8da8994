#include "repl/session/constrained_start.h"

#include "repl/session/fitting.h"
#include "repl/session/player.h"
#include "repl/session/stopwatch.h"

#include <math.h>

/* A small problem gets this many starts. */
enum { MOST_STARTS = 40 };
/* A larger one gets this many, divided by the square of its variables and rows, so that the search
   takes about a second. */
static const double starts_times_size = 3e5;
/* A run that needs more iterations than this is from a poor start. */
enum { MOST_ITERATIONS = 200 };
/* Minima that differ by this fraction are equal. The one nearest to the first start is taken. */
static const double tie = 1e-9;

static int affordable_starts(const Instance *in) {
    double size = in->smooth.callbacks.n + in->smooth.callbacks.m;
    return (int)MIN(MOST_STARTS, starts_times_size / (size * size));
}

static bool is_feasible(const Result *result) {
    for (int row = 0; row < result->constraints.count; row++)
        if (!result->constraints.met[row])
            return false;
    return result->status != STATUS_UNDEFINED;
}

bool calls_for_search(const Instance *in, const Result *result, const Settings *settings) {
    Status status = result->status;
    bool failed = status == STATUS_STALLED || status == STATUS_UNDEFINED ||
                  (status == STATUS_INFEASIBLE && !result->constraints.certain) ||
                  (status == STATUS_MAX_ITERATIONS && settings->max_iterations < 0);
    /* There the verdict could not decide. To ask until it does would invite a false success. */
    bool undecided =
        status == STATUS_STALLED && is_feasible(result) && result->cause != CAUSE_DOMAIN;
    return failed && !undecided && instance_is_constrained(in) && result->constraints.had_say &&
           in->n > 0 && affordable_starts(in) > 0;
}

static void count_work(Instance *in, Counts counts) {
    if (!in->search)
        in->search = g_new0(StartSearch, 1);
    in->search->effort.counts = counts_sum(in->search->effort.counts, counts);
}

typedef struct {
    double f;        /* ∞ unless the run has converged */
    double distance; /* of its end from the instance's start */
} Minimum;

static Minimum minimum_from(Instance *in, const double *x, Settings settings) {
    Player player = {0};
    settings.max_iterations = MOST_ITERATIONS;
    player_start(&player, in, x, settings);
    while (player_step(&player))
        continue;
    Result result = player_result(&player);
    count_work(in, result.counts);
    Minimum minimum = {result.status == STATUS_CONVERGED ? result.f : INFINITY, 0};
    for (int i = 0; i < in->n; i++)
        minimum.distance = hypot(minimum.distance, result.x[i] - in->free_start[i]);
    player_clear(&player);
    return minimum;
}

static bool is_better(Minimum a, Minimum b) {
    if (a.f < INFINITY && fabs(a.f - b.f) <= tie * fabs(a.f))
        return a.distance < (1 - tie) * b.distance;
    return a.f < b.f;
}

double *search_constrained_start(Instance *in, const Result *failed, Settings settings,
                                 bool keep_typed) {
    gint64 began = g_get_monotonic_time();
    g_autofree double *x = g_memdup2(in->free_start, (gsize)in->n * sizeof *x);
    g_autofree bool *none_held = zeroed_array(in->n, sizeof(bool));
    double *best = NULL;
    /* A minimum that is above a feasible point of the failed run would hide what that has found. */
    Minimum least = {is_feasible(failed) ? failed->f : INFINITY, INFINITY};
    uint64_t random = 1;
    for (int k = 0; k < affordable_starts(in) && !stop_pending(in->stop); k++) {
        int number = k % 2 ? PLAIN_GUESSES + k / 2 : k / 2; /* plain and random ones in turn */
        search_guess(in->box, keep_typed ? in->typed_start : none_held, number, &random, x);
        Minimum minimum = minimum_from(in, x, settings);
        if (is_better(minimum, least)) {
            least = minimum;
            g_free(best);
            best = g_memdup2(x, (gsize)in->n * sizeof *x);
        }
    }
    in->seconds += seconds_since(began);
    if (stop_pending(in->stop))
        g_clear_pointer(&best, g_free);
    return best;
}

void adopt_constrained_start(Instance *in, const double *start, const Result *failed) {
    count_work(in, failed->counts);
    in->search->kind = START_FOUND;
    for (int i = 0; i < in->n; i++)
        in->start[in->position[i]] = in->free_start[i] = start[i];
}
