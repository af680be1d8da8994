/* The functions of trustbox.h. */
#include "config.h"

#include "solver/library/driver.h"
#include "solver/library/guard.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct trustbox {
    Description given;
    bool incomplete; /* there was no memory to copy some part of it */
    trustbox_monitor *monitor;
    void *monitor_data;

    Ledger ledger; /* all the memory of the run */
    Driver driver;
    bool busy; /* a callback is being called */
    atomic_bool stop;
    trustbox_report report;
    Message message;
};

static const trustbox_report report_of_nothing = {.status = TRUSTBOX_NO_MEMORY,
                                                  .f = NAN,
                                                  .scaled_gradient_norm = NAN,
                                                  .radius = NAN,
                                                  .next_radius = NAN,
                                                  .rho = NAN};

trustbox *trustbox_new(int n) {
    trustbox *tb = calloc(1, sizeof *tb);
    if (!tb)
        return NULL;
    tb->given = (Description){.n = n, .settings = settings_default(), .precision = DBL_EPSILON};
    tb->report = report_of_nothing;
    tb->report.status = complain(&tb->message, TRUSTBOX_BAD_START, "No run has been started.");
    return tb;
}

void trustbox_free(trustbox *tb) {
    if (!tb)
        return;
    ledger_clear(&tb->ledger);
    const Description *given = &tb->given;
    void *copies[] = {given->lower,
                      given->upper,
                      given->constraint_lower,
                      given->constraint_upper,
                      given->jacobian_entries.row,
                      given->jacobian_entries.column,
                      given->hessian_entries.row,
                      given->hessian_entries.column};
    for (size_t k = 0; k < sizeof copies / sizeof *copies; k++)
        free(copies[k]);
    free(tb);
}

/* Frees `old`, and returns a copy of the array; NULL if there is none. */
static void *replace(trustbox *tb, void *old, const void *array, int count, size_t size) {
    free(old);
    if (!array || count < 1)
        return NULL;
    void *copy = calloc((size_t)count, size);
    tb->incomplete |= !copy;
    return copy ? memcpy(copy, array, (size_t)count * size) : NULL;
}

static void replace_entries(trustbox *tb, Entries *entries, int count, const int *row,
                            const int *column) {
    entries->count = count;
    entries->row = replace(tb, entries->row, row, count, sizeof *row);
    entries->column = replace(tb, entries->column, column, count, sizeof *column);
}

void trustbox_set_objective(trustbox *tb, trustbox_objective *objective, void *data) {
    trustbox_set_residuals(tb, 0, NULL, data);
    if (tb)
        tb->given.objective = objective;
}

void trustbox_set_residuals(trustbox *tb, int m, trustbox_functions *residuals, void *data) {
    if (!tb)
        return;
    tb->given.objective = NULL;
    tb->given.residuals = residuals;
    tb->given.rows = m;
    tb->given.data = data;
}

void trustbox_set_bounds(trustbox *tb, const double *lower, const double *upper) {
    if (!tb)
        return;
    Description *given = &tb->given;
    given->lower = replace(tb, given->lower, lower, given->n, sizeof *lower);
    given->upper = replace(tb, given->upper, upper, given->n, sizeof *upper);
}

void trustbox_set_constraints(trustbox *tb, int m, trustbox_functions *constraints,
                              const double *lower, const double *upper, void *data) {
    if (!tb)
        return;
    Description *given = &tb->given;
    given->m = m;
    given->constraints = constraints;
    given->constraint_lower = replace(tb, given->constraint_lower, lower, m, sizeof *lower);
    given->constraint_upper = replace(tb, given->constraint_upper, upper, m, sizeof *upper);
    given->constraint_data = data;
}

void trustbox_set_linear(trustbox *tb, int count) {
    if (tb)
        tb->given.linear = count;
}

void trustbox_set_jacobian_pattern(trustbox *tb, int entries, const int *row, const int *column) {
    if (!tb)
        return;
    tb->given.sparse_jacobian = true;
    replace_entries(tb, &tb->given.jacobian_entries, entries, row, column);
}

void trustbox_set_hessian(trustbox *tb, trustbox_hessian *hessian, void *data) {
    if (!tb)
        return;
    tb->given.hessian = hessian;
    tb->given.hessian_data = data;
}

void trustbox_set_hessian_pattern(trustbox *tb, int entries, const int *row, const int *column) {
    if (!tb)
        return;
    tb->given.sparse_hessian = true;
    replace_entries(tb, &tb->given.hessian_entries, entries, row, column);
}

void trustbox_set_rounding(trustbox *tb, trustbox_rounding *rounding, void *data) {
    if (!tb)
        return;
    tb->given.rounding = rounding;
    tb->given.rounding_data = data;
}

void trustbox_set_monitor(trustbox *tb, trustbox_monitor *monitor, void *data) {
    if (!tb)
        return;
    tb->monitor = monitor;
    tb->monitor_data = data;
}

trustbox_status trustbox_set_number(trustbox *tb, const char *name, double value) {
    return tb ? option_set_number(&tb->given, name, value, &tb->message) : TRUSTBOX_NO_MEMORY;
}

trustbox_status trustbox_set_choice(trustbox *tb, const char *name, const char *value) {
    return tb ? option_set_choice(&tb->given, name, value, &tb->message) : TRUSTBOX_NO_MEMORY;
}

typedef struct {
    trustbox *tb;
    const double *start;
    double *errors;
} GuardedCall;

static trustbox_status check_idle(trustbox *tb) {
    if (!tb)
        return TRUSTBOX_NO_MEMORY;
    return tb->busy ? complain(&tb->message, TRUSTBOX_BAD_ARGUMENT,
                               "A callback cannot run the problem that called it.")
                    : TRUSTBOX_OK;
}

/* Frees the run, and leaves only the error. */
static trustbox_status forget_run(trustbox *tb, trustbox_status status) {
    ledger_clear(&tb->ledger);
    tb->driver = (Driver){.report = &tb->report, .message = &tb->message};
    tb->report = report_of_nothing;
    return tb->report.status = status;
}

/* After an interrupt the report still has the last whole iteration. */
static trustbox_status run_guarded(trustbox_status (*work)(void *call), GuardedCall call) {
    trustbox *tb = call.tb;
    tb->busy = true;
    trustbox_status status = guard_run(&tb->ledger, work, &call);
    tb->busy = false;
    if (status == TRUSTBOX_NO_MEMORY || status == TRUSTBOX_INTERRUPTED)
        complain(&tb->message, status, "%s", status_words(status));
    if (status < 0)
        return forget_run(tb, status);
    tb->report.evaluations = tb->driver.cb.evaluations;
    tb->report.hessian_evaluations = tb->driver.cb.hessian_evaluations;
    return tb->report.status = status;
}

static trustbox_status start_run(void *context) {
    const GuardedCall *call = context;
    trustbox *tb = call->tb;
    return driver_start(&tb->driver, &tb->given, call->start, &tb->stop);
}

trustbox_status trustbox_start(trustbox *tb, const double *x) {
    trustbox_status status = check_idle(tb);
    if (status)
        return status;
    if (tb->incomplete)
        status = complain(&tb->message, TRUSTBOX_NO_MEMORY, "%s", status_words(TRUSTBOX_NO_MEMORY));
    else
        status = description_check(&tb->given, x, &tb->message);
    if (status)
        return forget_run(tb, status);
    /* x may lie in the last run's report. */
    double *start = malloc((size_t)tb->given.n * sizeof *start);
    if (!start)
        return forget_run(
            tb, complain(&tb->message, TRUSTBOX_NO_MEMORY, "%s", status_words(TRUSTBOX_NO_MEMORY)));
    memcpy(start, x, (size_t)tb->given.n * sizeof *start);
    forget_run(tb, TRUSTBOX_RUNNING);
    tb->stop = false;
    status = run_guarded(start_run, (GuardedCall){.tb = tb, .start = start});
    free(start);
    return status;
}

static trustbox_status make_step(void *context) {
    return driver_step(&((GuardedCall *)context)->tb->driver);
}

trustbox_status trustbox_step(trustbox *tb) {
    trustbox_status status = check_idle(tb);
    if (status || tb->report.status != TRUSTBOX_RUNNING)
        return status ? status : tb->report.status;
    status = run_guarded(make_step, (GuardedCall){.tb = tb});
    tb->busy = true;
    if (status == TRUSTBOX_RUNNING && tb->monitor && tb->monitor(&tb->report, tb->monitor_data))
        trustbox_stop(tb);
    tb->busy = false;
    return status;
}

trustbox_status trustbox_solve(trustbox *tb, double *x) {
    trustbox_status status = trustbox_start(tb, x);
    while (status == TRUSTBOX_RUNNING)
        status = trustbox_step(tb);
    if (status >= 0)
        vector_copy(tb->given.n, tb->report.x, x);
    return status;
}

void trustbox_stop(trustbox *tb) {
    if (tb)
        tb->stop = true;
}

const trustbox_report *trustbox_get_report(const trustbox *tb) {
    return tb ? &tb->report : &report_of_nothing;
}

static trustbox_status find_errors(void *context) {
    const GuardedCall *call = context;
    driver_standard_errors(&call->tb->driver, call->errors);
    return TRUSTBOX_OK;
}

trustbox_status trustbox_standard_errors(trustbox *tb, double *errors) {
    trustbox_status status = check_idle(tb);
    if (status)
        return status;
    const Description *solved = &tb->driver.cb.given;
    if (tb->report.status != TRUSTBOX_CONVERGED || !solved->residuals || solved->m > 0 || !errors)
        return complain(&tb->message, TRUSTBOX_BAD_ARGUMENT,
                        "Standard errors need a fit without constraints that has converged, and an "
                        "array to fill.");
    tb->stop = false;
    return run_guarded(find_errors, (GuardedCall){.tb = tb, .errors = errors});
}

const char *trustbox_message(const trustbox *tb) {
    return tb ? tb->message.text : status_words(TRUSTBOX_NO_MEMORY);
}

const char *trustbox_version(void) {
    return PACKAGE_VERSION;
}
