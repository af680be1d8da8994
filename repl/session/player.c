#include "repl/session/player.h"

#include "repl/system/system.h"
#include "solver/algebra/algebra.h"

#include <math.h>

/* Until the end, a hidden variable lies above the kink that it stands for, and so do the solver's f
   and constraints. These are the true values at the same points. */
typedef struct Typed {
    Trial trial;
    GArray *attempts, *last_attempts; /* of that trial, and of the result */
    double f, violation, *values;     /* where the run stands */
    double *work;
} Typed;

static void measure(const Instance *in, const double *x, double *f, double *violation,
                    double *values) {
    const Constrained *rows = &in->typed.callbacks;
    *f = rows->m > 0 ? rows->values(rows->context, x, values)
                     : in->objective.value(in->objective.context, x);
    *violation = 0;
    for (int row = 0; row < rows->m; row++)
        *violation =
            fmax(*violation, fmax(rows->lower[row] - values[row], values[row] - rows->upper[row]));
}

static const Attempt *measure_attempts(const Player *player, GArray *copy, int count,
                                       const Attempt *attempts) {
    g_array_append_vals(g_array_set_size(copy, 0), attempts, (guint)count);
    for (int k = 0; k < count; k++) {
        Attempt *a = &g_array_index(copy, Attempt, k);
        if (a->x)
            measure(player->instance, a->x, &a->f, &a->violation, player->typed->work);
    }
    return (const Attempt *)(void *)copy->data;
}

static void measure_result(const Player *player) {
    Typed *typed = player->typed;
    Result r = solver_result(player->solver);
    measure(player->instance, r.x, &typed->f, &typed->violation, typed->values);
    measure_attempts(player, typed->last_attempts, r.tried, r.attempts);
}

static const Trial *measure_trial(const Player *player, const Trial *trial) {
    Typed *typed = player->typed;
    typed->trial = *trial;
    measure(player->instance, trial->model->x, &typed->trial.f, &typed->trial.violation,
            typed->work);
    typed->trial.attempts =
        measure_attempts(player, typed->attempts, trial->tried, trial->attempts);
    return &typed->trial;
}

static Typed *typed_new(int rows) {
    Typed *typed = g_new(Typed, 1);
    *typed = (Typed){.attempts = g_array_new(FALSE, FALSE, sizeof(Attempt)),
                     .last_attempts = g_array_new(FALSE, FALSE, sizeof(Attempt)),
                     .values = g_new(double, rows),
                     .work = g_new(double, rows)};
    return typed;
}

static bool poll_large_run(void *stop) {
    machine_share_cores();
    return stop_pending(stop);
}

static Settings for_solver(const Player *player, Settings settings) {
    const Instance *in = player->instance;
    bool large = MAX(in->n, in->rows) >= PARALLEL_SIZE;
    settings.interrupt =
        large ? (Interrupt){poll_large_run, in->stop} : stop_as_interrupt(in->stop);
    settings.keep_points |= player->typed != NULL;
    return settings;
}

void player_start(Player *player, const Instance *in, const double *start, Settings settings) {
    player_clear(player);
    player->instance = in;
    player->constrained = instance_is_constrained(in) ||
                          (instance_has_hidden(in) && settings_take_constraints(&settings));
    bool hides = player->constrained && instance_has_hidden(in);
    player->typed = hides ? typed_new(in->typed.callbacks.m) : NULL;
    settings = for_solver(player, settings);
    if (player->constrained) {
        g_autofree double *whole = instance_smooth_start(in, start);
        player->solver = solver_new_constrained(
            hides ? NULL : &in->objective, &in->smooth.callbacks, in->smooth.box, whole, settings);
    } else {
        player->solver = solver_new(&in->objective, in->box, start, settings);
    }
    if (player->typed)
        measure_result(player);
}

void player_clear(Player *player) {
    solver_free(player->solver);
    if (player->typed) {
        g_array_unref(player->typed->attempts);
        g_array_unref(player->typed->last_attempts);
        g_free(player->typed->values);
        g_free(player->typed->work);
        g_free(player->typed);
    }
    *player = (Player){0};
}

void player_configure(Player *player, Settings settings) {
    solver_configure(player->solver, for_solver(player, settings));
    player->trial = NULL;
    if (player->typed)
        measure_result(player);
}

const Trial *player_step(Player *player) {
    player->trial = solver_step(player->solver);
    player->k += player->trial != NULL;
    if (player->typed && player->trial)
        player->trial = measure_trial(player, player->trial);
    if (player->typed)
        measure_result(player);
    return player->trial;
}

Result player_result(const Player *player) {
    Result r = solver_result(player->solver);
    const Typed *typed = player->typed;
    if (typed) {
        r.f = typed->f;
        r.attempts = (const Attempt *)(void *)typed->last_attempts->data;
        r.constraints.count = player->instance->typed.callbacks.m;
        r.constraints.values = typed->values;
        r.constraints.violation = typed->violation;
    }
    return r;
}
