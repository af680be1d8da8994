/* One search or one run, with its work counted. */
#include "repl/session/start_search.h"

#include <math.h>

void effort_add(Effort *total, Effort more) {
    total->residuals += more.residuals;
    total->rows = MAX(total->rows, more.rows);
    total->counts = counts_sum(total->counts, more.counts);
    total->shortfall = MAX(total->shortfall, more.shortfall);
    total->groups = MAX(total->groups, more.groups);
}

static double search_in_form(RowSample *sample, ResidualForm form, SearchPlan plan, double *x,
                             Effort *effort) {
    sample_set_form(sample, form);
    FitSearch search = {sample->box, plan.moving, plan.work,
                        stop_as_interrupt(sample->instance->stop), plan.seed};
    FitFound found = search_fit(&sample->residuals, search, x);
    Effort spent = {.residuals = found.evaluations, .rows = sample->count};
    if (plan.work > 0 && sample->blind)
        spent.shortfall = SEARCH_BLIND;
    else if (found.cut_short)
        spent.shortfall = SEARCH_OUT_OF_WORK;
    effort_add(effort, spent);
    return found.f;
}

/* Under another loss no parameter is linear, which makes a search much weaker. So least squares
   comes first, and the search on the loss goes on from its best fit. */
double search_sample(RowSample *sample, SearchPlan plan, double *x, Effort *effort) {
    if (plan.work > 0 && !fit_is_least_squares(sample->instance->problem->goal.fit))
        search_in_form(sample, FORM_LINEAR, plan, x, effort);
    return search_in_form(sample, FORM_LOSS, plan, x, effort);
}

double loss_of_sample(const RowSample *sample, const double *x, Effort *effort) {
    g_autofree double *r = zeroed_array(sample->count, sizeof(double));
    sample->residuals.evaluate(sample->residuals.context, x, 0, NULL, r, NULL);
    effort_add(effort, (Effort){.residuals = 1, .rows = sample->count});
    return vector_dot(sample->count, r, r);
}

double improve_sample(RowSample *sample, SearchPlan plan, double *x, Effort *effort) {
    int n = sample->box.n;
    double own[MOST_SEARCHED] = {0};
    if (n == 0)
        return 0;
    for (int j = 0; j < n; j++)
        own[j] = x[sample->parameters[j]];
    double before = loss_of_sample(sample, own, effort);
    double after = search_sample(sample, plan, own, effort);
    if (after == INFINITY || after >= before)
        return 0;
    for (int j = 0; j < n; j++)
        x[sample->parameters[j]] = own[j];
    return isnan(before) ? 1 : 1 - after / before;
}

double *copy_of_point(const Instance *in, const double *x) {
    double *copy = g_new(double, in->n + 1);
    vector_copy(in->n, x, copy);
    return copy;
}

int affordable_iterations(const Instance *in) {
    enum { MOST_ITERATIONS = 3000 }; /* a fit that needs more is crawling along a valley */
    const double row_evaluations = 5e6;
    return (int)fmin(row_evaluations / in->rows, MOST_ITERATIONS);
}

Outcome run_from(const Instance *in, const double *start, int iterations, Effort *effort) {
    Settings settings = settings_default();
    settings.max_iterations = iterations;
    settings.interrupt = stop_as_interrupt(in->stop);
    Solver *solver = solver_new(&in->objective, in->box, start, settings);
    while (iterations > 0 && solver_step(solver))
        continue;
    Result r = solver_result(solver);
    effort_add(effort, (Effort){.counts = r.counts});
    Outcome outcome = {r.status == STATUS_UNDEFINED ? INFINITY : r.f, r.status,
                       copy_of_point(in, r.x)};
    solver_free(solver);
    return outcome;
}
