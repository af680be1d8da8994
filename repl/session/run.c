#include "repl/session/run.h"

#include "repl/session/budget.h"
#include "repl/session/options.h"
#include "repl/system/system.h"
#include "solver/algebra/algebra.h"

#include <math.h>
#include <string.h>

typedef struct {
    int k; /* trials made before it */
    Settings settings;
} Change;

static bool allows_bounds(const Instance *in, Method method, Fault *fault) {
    for (int i = 0; (method == METHOD_CLASSIC || method == METHOD_TEXTBOOK) && i < in->n; i++)
        if (isfinite(in->box.lower[i]) || isfinite(in->box.upper[i])) {
            g_autofree char *name = instance_name(in, i);
            return refuse(fault, (Span){0},
                          "method %s takes no bounds: it has no scaling to keep its steps inside "
                          "them, and %s has one; remove the bounds, or set method practical",
                          method_names[method], name);
        }
    return true;
}

bool run_allows(const Instance *in, const Settings *settings, Fault *fault) {
    if (!allows_bounds(in, settings->method, fault))
        return false;
    if (settings->method == METHOD_TUNED && settings->subproblem >= SUBPROBLEM_CAUCHY)
        return refuse(fault, (Span){0},
                      "method tuned takes no subproblem %s: it chooses its own steps; set method "
                      "textbook or practical, or set subproblem auto",
                      subproblem_names[settings->subproblem]);
    if (settings->hessian == HESSIAN_GAUSS_NEWTON && !in->objective.least_squares)
        return refuse(fault, (Span){0},
                      "hessian gauss-newton needs the residuals of a fit; set hessian exact");
    bool approximate = settings_approximate(settings);
    if (in->n > MAX_DENSE && (approximate || settings->subproblem == SUBPROBLEM_DENSE))
        return refuse(
            fault, (Span){0},
            "%s %s keeps a dense matrix, and %d variables pass its limit of %d; set it to auto",
            approximate ? "hessian" : "subproblem",
            approximate ? hessian_names[settings->hessian] : "dense", in->n, MAX_DENSE);
    return budget_allows(in, settings, fault);
}

static bool poll_large_run(void) {
    machine_share_cores();
    return interrupt_pending();
}

static Settings for_player(const Run *run, const Player *player, Settings settings) {
    bool large = MAX(run->instance->n, run->instance->rows) >= PARALLEL_SIZE;
    settings.interrupted = large ? poll_large_run : interrupt_pending;
    settings.keep_points = player == &run->replay;
    return settings;
}

static void apply_changes(const Run *run, Player *player) {
    for (; player->changes < run->changes->len; player->changes++) {
        const Change *change = &g_array_index(run->changes, Change, player->changes);
        if (change->k > player->k)
            break;
        solver_configure(player->solver, for_player(run, player, change->settings));
        player->trial = NULL;
    }
}

static void player_clear(Player *player) {
    solver_free(player->solver);
    *player = (Player){0};
}

static void player_restart(const Run *run, Player *player) {
    player_clear(player);
    player->solver = solver_new(&run->instance->objective, run->instance->box, run->start,
                                for_player(run, player, run->first));
}

static const Trial *player_step(const Run *run, Player *player) {
    apply_changes(run, player);
    player->trial = solver_step(player->solver);
    player->k += player->trial != NULL;
    return player->trial;
}

static double seconds_since(gint64 began) {
    return (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC;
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
    player_restart(run, &run->main);
    run->seconds = seconds_since(began);
    return run;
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
    g_free(run->start);
    g_free(run);
}

static void review_fit(Run *run) {
    Result result = solver_result(run->main.solver);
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
        Try try = {a->kind,   run->instance->sign * a->f, a->rho,
                   a->length, run_fate(run, trial, a),    {0}};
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
    const Trial *trial = player_step(run, &run->main);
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
    player_restart(run, &run->main);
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
    return review_counted(run->review, solver_result(run->main.solver));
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
        player_restart(run, replay);
    while (replay->k < k && player_step(run, replay))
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
        count += run_try(run, k)->fate == REJECTED;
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
