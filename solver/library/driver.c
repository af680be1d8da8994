#include "solver/library/driver.h"

#include "solver/fit/fit.h"
#include "solver/start.h"

#include <math.h>

/* Up to this many variables, a search for the Hessian's pattern would cost more than it can save.
 */
enum { MOST_WITHOUT_PATTERN = 100 };
/* Times that a run may start again, because its Hessian has entries that were not seen before. */
enum { MOST_RESTARTS = 5 };

static bool stop_is_asked(void *driver) {
    return *((Driver *)driver)->cb.stop;
}

static bool uses_differences(const Driver *d) {
    return !d->cb.given.hessian;
}

static trustbox_status update_report(Driver *d) {
    const Callbacks *cb = &d->cb;
    Result r = solver_result(d->solver);
    for (int i = 0; i < cb->n; i++) {
        d->x[cb->position[i]] = r.x[i];
        d->gradient[cb->position[i]] = r.status == STATUS_UNDEFINED ? NAN : r.g[i];
    }
    for (int i = 0; i < cb->given.m; i++) {
        d->constraints[i] = r.constraints.values[i];
        d->multipliers[i] = r.constraints.multipliers[i];
    }
    trustbox_report *report = d->report;
    report->iterations = d->earlier_iterations + r.iterations;
    report->f = r.f;
    report->scaled_gradient_norm = r.gradient_norm;
    report->next_radius = r.radius;
    report->strict = r.status == STATUS_CONVERGED && r.second_order == ORDER_STRICT;
    report->violation = r.constraints.violation;
    describe_result(&r, uses_differences(d), d->message);
    return status_of(r.status);
}

static void start_solver(Driver *d, const double *x, bool sparse) {
    d->adapter = adapter_new(&d->arena, &d->spacing, sparse ? &d->entries : NULL);
    if (d->cb.given.m > 0)
        d->solver = solver_new_constrained(&d->adapter->objective, &d->adapter->constrained,
                                           d->cb.box, x, d->settings);
    else
        d->solver = solver_new(&d->adapter->objective, d->cb.box, x, d->settings);
}

static void open_report(Driver *d, const double *start) {
    const Description *given = &d->cb.given;
    d->report->x = d->x = arena_doubles(&d->arena, given->n);
    d->report->gradient = d->gradient = arena_doubles(&d->arena, given->n);
    d->report->constraints = d->constraints = arena_doubles(&d->arena, given->m);
    d->report->multipliers = d->multipliers = arena_doubles(&d->arena, given->m);
    for (int j = 0; j < given->n; j++) {
        d->x[j] = d->cb.place[j] < 0 ? d->cb.whole_x[j] : start[j];
        d->gradient[j] = NAN; /* and a fixed variable's stays so */
    }
}

/* The solver moves a start inside its bounds. This is about where, and it is never on them. */
static bool find_first_pattern(Driver *d, const double *start) {
    double *inside = arena_doubles(&d->arena, d->cb.n);
    start_move_inside(d->cb.box, d->settings.method, start, 0, inside);
    return find_sparsity(&d->arena, &d->spacing, inside, true, &d->entries);
}

trustbox_status driver_start(Driver *d, const Description *given, const double *start,
                             const atomic_bool *stop) {
    d->cb = callbacks_new(&d->arena, given, stop);
    d->spacing = spacing_new(&d->arena, &d->cb);
    d->settings = given->settings;
    d->settings.interrupt = (Interrupt){stop_is_asked, d};
    open_report(d, start);
    int n = d->cb.n;
    double *x = arena_doubles(&d->arena, n);
    for (int i = 0; i < n; i++)
        x[i] = start[d->cb.position[i]];
    if (given->sparse_hessian)
        d->entries = callbacks_renumber(&d->cb, &d->arena, given->hessian_entries, true);
    else if (uses_differences(d) && !given->residuals && n > MOST_WITHOUT_PATTERN)
        d->found_pattern = find_first_pattern(d, x);
    bool sparse = given->sparse_hessian || d->found_pattern;
    if (!sparse && n > MAX_DENSE)
        return complain(d->message, TRUSTBOX_TOO_LARGE,
                        "No sparse pattern was found for the Hessian, and a dense one can have at "
                        "most %d variables. If it is sparse, give its pattern, or a start at which "
                        "the gradient is finite.",
                        MAX_DENSE);
    start_solver(d, x, sparse);
    return update_report(d);
}

/* A term such as max(0, x − y)² has entries in some places only. Looks at x for any that the
   pattern lacks, and adds them; `sparse` becomes false if they are too many. True if there were
   some. */
static bool widen_pattern(Driver *d, const double *x, bool *sparse) {
    Arena scratch = {0};
    Entries here, before = d->entries;
    *sparse = find_sparsity(&scratch, &d->spacing, x, false, &here);
    bool wider = !*sparse;
    if (*sparse) {
        int n = d->cb.n;
        d->entries = entries_new(&d->arena, (size_t)before.count + here.count);
        for (int k = 0; k < before.count; k++)
            entries_add(&d->entries, before.row[k], before.column[k]);
        for (int k = 0; k < here.count; k++)
            entries_add(&d->entries, here.row[k], here.column[k]);
        wider = pattern_of_hessian(&scratch, n, d->entries, NULL).off.start[n] >
                d->adapter->pattern.off.start[n];
    }
    arena_clear(&scratch);
    return wider;
}

typedef enum { FINAL, GO_ON, UNSUPPORTED } Sequel;

static Sequel unsupported(Message *doubt, const char *reason) {
    complain(doubt, TRUSTBOX_STALLED, "Stalled: %s.", reason);
    return UNSUPPORTED;
}

static Sequel wrong_slope(Message *doubt, int row) {
    if (row < 0)
        return unsupported(doubt,
                           "f does not change as its derivatives say; they seem to be wrong");
    complain(
        doubt, TRUSTBOX_STALLED,
        "Stalled: constraint %d does not change as its derivatives say; they seem to be wrong.",
        row);
    return UNSUPPORTED;
}

/* A verdict is only as good as the derivatives, and as what stood in for the Hessian and the
   rounding errors. If it is UNSUPPORTED, `doubt` says why. */
static Sequel review_ending(Driver *d, Message *doubt) {
    Result r = solver_result(d->solver);
    if (r.status != STATUS_CONVERGED && r.status != STATUS_STALLED && r.status != STATUS_INFEASIBLE)
        return FINAL;
    int row;
    if (d->cb.n > 0 && find_wrong_slope(&d->spacing, r.x, &row))
        return wrong_slope(doubt, row);
    bool degenerate = r.status == STATUS_CONVERGED && r.second_order != ORDER_STRICT;
    if (degenerate && d->cb.given.m == 0 && noise_finds_plateau(&d->adapter->noise, r.x))
        return unsupported(doubt, stall_words(CAUSE_PLATEAU));
    if (!d->found_pattern || !widen_pattern(d, r.x, &d->found_pattern))
        return FINAL;
    if (++d->restarts > MOST_RESTARTS || (!d->found_pattern && d->cb.n > MAX_DENSE))
        return unsupported(doubt, "the Hessian has entries here that it lacked at the start, so "
                                  "this point cannot be judged. Give its whole pattern");
    Solver *last = d->solver;
    d->earlier_iterations += r.iterations;
    if (d->settings.max_iterations >= 0)
        d->settings.max_iterations -= r.iterations;
    start_solver(d, r.x, d->found_pattern);
    solver_free(last);
    return GO_ON;
}

trustbox_status driver_step(Driver *d) {
    const Trial *trial;
    Message doubt = {""};
    Sequel review = GO_ON;
    while (!(trial = solver_step(d->solver)) && (review = review_ending(d, &doubt)) == GO_ON)
        continue;
    if (trial) {
        d->report->radius = trial->radius;
        d->report->rho = trial->rho;
        d->report->accepted = trial->accepted;
    }
    trustbox_status status = update_report(d);
    if (review != UNSUPPORTED)
        return status;
    d->report->strict = false;
    *d->message = doubt;
    return TRUSTBOX_STALLED;
}

/* As Residuals' `evaluate`. */
static void residuals_by_columns(void *context, const double *x, int columns, const int *which,
                                 double *r, double *jacobian) {
    Callbacks *cb = context;
    const Outputs *at = outputs_at(cb, x);
    int rows = cb->given.rows;
    vector_copy(rows, at->r, r);
    for (int k = 0; k < columns; k++)
        for (int i = 0; i < rows; i++)
            jacobian[k * rows + i] = at->r_jacobian[i * cb->n + which[k]];
}

/* The square roots of the diagonal of s²(JᵀJ)⁻¹, where s² = f/(rows − rank). */
void driver_standard_errors(Driver *d, double *errors) {
    Callbacks *cb = &d->cb;
    Result result = solver_result(d->solver);
    Residuals residuals = {
        .n = cb->n, .rows = cb->given.rows, .context = cb, .evaluate = residuals_by_columns};
    Covariance c = covariance_new(&d->adapter->objective, &residuals, &result, (Normals){0});
    int freedom = cb->given.rows - c.rank;
    covariance_rescale(&c, freedom > 0 ? result.f / freedom : NAN);
    for (int j = 0; j < cb->given.n; j++)
        errors[j] = cb->place[j] < 0 ? NAN : c.error[cb->place[j]];
    arena_clear(&c.arena);
}
