#include "repl/session/run.h"

#include "repl/session/stopwatch.h"

#include <math.h>
#include <string.h>

typedef struct {
    int k; /* trials made before it */
    Settings settings;
} Change;

/* A replay keeps the point of every attempt, for the views. */
static Settings for_player(const Run *run, const Player *player, Settings settings) {
    settings.keep_points = player == &run->replay;
    return settings;
}

static void apply_changes(const Run *run, Player *player) {
    for (; player->changes < run->changes->len; player->changes++) {
        const Change *change = &g_array_index(run->changes, Change, player->changes);
        if (change->k > player->k)
            break;
        player_configure(player, for_player(run, player, change->settings));
    }
}

static void restart(const Run *run, Player *player) {
    player_start(player, run->instance, run->start, for_player(run, player, run->first));
}

static const Trial *advance(const Run *run, Player *player) {
    apply_changes(run, player);
    return player_step(player);
}

Run *run_new(const Instance *instance, const double *start, Settings settings) {
    gint64 began = g_get_monotonic_time();
    Run *run = g_new(Run, 1);
    *run = (Run){.instance = instance,
                 .start = g_memdup2(start, (gsize)instance->n * sizeof *start),
                 .first = settings,
                 .changes = g_array_new(FALSE, FALSE, sizeof(Change)),
                 .rows = g_array_new(FALSE, FALSE, sizeof(Row)),
                 .tries = g_array_new(FALSE, FALSE, sizeof(Try))};
    restart(run, &run->main);
    run->seconds = seconds_since(began);
    return run;
}

static void forget_search_words(Run *run) {
    if (run->search_words)
        g_string_free(g_steal_pointer(&run->search_words), TRUE);
}

void run_free(Run *run) {
    if (!run)
        return;
    player_clear(&run->main);
    player_clear(&run->replay);
    review_free(run->review);
    g_array_unref(run->changes);
    g_array_unref(run->rows);
    g_array_unref(run->tries);
    g_clear_pointer(&run->minima, g_array_unref);
    forget_search_words(run);
    g_clear_pointer(&run->checked, g_array_unref);
    g_free(run->start);
    g_free(run);
}

static void review_fit(Run *run) {
    Result result = player_result(&run->main);
    review_free(run->review);
    run->review = review_new(run->instance, &result);
}

static void keep_shown(const Run *run, const double *x, double shown[SHOWN_VARIABLES]) {
    for (int i = 0; run->instance->n <= SHOWN_VARIABLES && i < run->instance->n; i++)
        shown[i] = x[i];
}

Fate run_fate(const Run *run, const Trial *trial, const Attempt *attempt) {
    if (attempt->taken)
        return TAKEN;
    bool good = trial && trial->accepted && attempt->rho > run_settings(run, trial->k).mu;
    return good ? PASSED_OVER : REJECTED;
}

static void keep_tries(Run *run, const Trial *trial, int count, const Attempt *attempts) {
    for (const Attempt *a = attempts; a && a < attempts + count; a++) {
        Try try = {.kind = a->kind,
                   .f = run->instance->sign * a->f,
                   .violation = a->violation,
                   .rho = a->rho,
                   .length = a->length,
                   .fate = run_fate(run, trial, a)};
        if (trial && a->taken && trial->taken != trial->chosen)
            try.rho = trial->deciding_rho;
        keep_shown(run, a->x, try.x);
        g_array_append_val(run->tries, try);
    }
}

static const Row *keep_row(Run *run, const Trial *trial) {
    Row row = {.k = trial->k,
               .method = trial->method,
               .f = run->instance->sign * trial->f,
               .gradient_norm = trial->gradient_norm,
               .radius = method_searches_line(trial->method) ? NAN : trial->radius,
               .rho = trial->rho,
               .rho_c = trial->rho_c,
               .lambda = trial->solution.lambda,
               .violation = trial->violation,
               .penalty = trial->penalty,
               .outer = trial->outer,
               .kind = trial->candidates[trial->taken].kind,
               .accepted = trial->accepted,
               .first_try = run->tries->len,
               .tries = (guint)trial->tried};
    keep_shown(run, trial->model->x, row.x);
    keep_tries(run, trial, trial->tried, trial->attempts);
    g_array_append_val(run->rows, row);
    return run_row(run, row.k);
}

const Row *run_step(Run *run) {
    gint64 began = g_get_monotonic_time();
    const Trial *trial = advance(run, &run->main);
    run->finished = !trial;
    if (run->finished)
        review_fit(run);
    run->seconds += seconds_since(began);
    g_array_set_size(run->tries, run_verdict_tries(run));
    if (trial)
        return keep_row(run, trial);
    Result result = run_result(run);
    keep_tries(run, NULL, result.tried, result.attempts);
    return NULL;
}

void run_to_end(Run *run) {
    while (run_step(run))
        continue;
}

void run_rewind(Run *run, int k) {
    forget_search_words(run); /* they speak of where the run ended */
    restart(run, &run->main);
    g_clear_pointer(&run->review, review_free);
    g_array_set_size(run->rows, 0);
    g_array_set_size(run->tries, 0);
    run->seconds = 0;
    run->finished = false;
    while (run_position(run) < k && run_step(run))
        continue;
    if (!run->finished)
        apply_changes(run, &run->main);
}

void run_configure(Run *run, Settings settings) {
    Change change = {run_position(run), settings};
    player_clear(&run->replay);
    if (change.k == 0) { /* how the start is moved inside depends on the method */
        g_array_set_size(run->changes, 0);
        settings.radius = isnan(settings.radius) ? run->first.radius : settings.radius;
        run->first = settings;
        run_rewind(run, 0);
        return;
    }
    apply_changes(run, &run->main);
    g_array_set_size(run->changes, run->main.changes);
    g_array_append_val(run->changes, change);
    apply_changes(run, &run->main);
}

Settings run_settings(const Run *run, int k) {
    Settings settings = run->first;
    for (guint c = 0; c < run->changes->len && g_array_index(run->changes, Change, c).k < k; c++)
        settings = g_array_index(run->changes, Change, c).settings;
    return settings_resolved(settings);
}

Result run_result(const Run *run) {
    return review_counted(run->review, player_result(&run->main));
}

const Model *run_model(Run *run) {
    run->main.trial = NULL; /* its record shares the model */
    return solver_model(run->main.solver);
}

const Trial *run_trial(Run *run, int k) {
    if (run->main.trial && run->main.k == k)
        return run->main.trial;
    return run_whole_trial(run, k);
}

const Trial *run_whole_trial(Run *run, int k) {
    Player *replay = &run->replay;
    if (!replay->solver || replay->k > k || !replay->trial)
        restart(run, replay);
    while (replay->k < k && advance(run, replay))
        continue;
    return replay->trial;
}

guint run_verdict_tries(const Run *run) {
    const Row *last = run_position(run) > 0 ? run_row(run, run_position(run)) : NULL;
    return last ? last->first_try + last->tries : 0;
}

int run_rejections(const Run *run) {
    int count = 0;
    for (guint k = 0; k < run_verdict_tries(run); k++)
        count += run_try(run, k)->fate == REJECTED && run_try(run, k)->kind != STEP_SEARCH;
    return count;
}

guint64 run_fingerprint(const Run *run) {
    const guint64 prime = 1099511628211U; /* as in the FNV hash */
    guint64 print = (guint64)run_result(run).status;
    for (guint k = 0; k < run->tries->len; k++) {
        guint64 bits;
        memcpy(&bits, &run_try(run, k)->f, sizeof bits);
        print = (print ^ bits ^ run_try(run, k)->fate) * prime;
    }
    return print;
}
