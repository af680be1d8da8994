/* library SCRIPT SOLVER [TARGET]

   Solves the script's problem through callbacks that give f and its gradient only. SOLVER is
   trustbox, lbfgsb, or NLopt's name for one of its algorithms, such as LD_LBFGS. Prints the status,
   f, the evaluations, those up to the first with f ≤ TARGET (0 if none), the processor seconds, and
   1 if it ended at a local minimum. */
#include "repl/core.h"
#include "solver/algebra/algebra.h"
#include "solver/trustbox.h"
#include "tests/bench/lbfgsb.h"

#include <float.h>
#include <math.h>
#include <nlopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_EVALUATIONS = 100000 };
/* The peers stop when an iteration gains less than this fraction of f: 10 times the machine's
   precision, which L-BFGS-B's manual calls extremely accurate. */
static const double least_gain = 2.2e-15;
/* A run is repeated until so many seconds have passed. */
static const double least_seconds = 0.05;

typedef struct {
    const Instance *in;
    double target, f;
    long evaluations, to_target;
    double *x, *work;
} Trip;

static double value_and_gradient(int n, const double *x, double *g, void *data) {
    (void)n;
    Trip *trip = data;
    const Objective *objective = &trip->in->objective;
    double f = objective->value_and_gradient(objective->context, x, g);
    trip->evaluations++;
    if (f <= trip->target && trip->to_target == 0)
        trip->to_target = trip->evaluations;
    trip->f = fmin(trip->f, f);
    return f;
}

static const char *run_trustbox(Trip *trip) {
    trustbox *tb = trustbox_new(trip->in->n);
    trustbox_set_objective(tb, value_and_gradient, trip);
    trustbox_set_bounds(tb, trip->in->box.lower, trip->in->box.upper);
    trustbox_status status = trustbox_solve(tb, trip->x);
    trip->f = trustbox_get_report(tb)->f;
    trustbox_free(tb);
    return trustbox_status_name(status);
}

static bool for_lbfgsb(void *context, const double *x, double *f, double *g) {
    *f = value_and_gradient(0, x, g, context);
    return ((Trip *)context)->evaluations < MOST_EVALUATIONS;
}

static const char *run_lbfgsb(Trip *trip) {
    Box box = trip->in->box;
    lbfgsb_run((Lbfgsb){
        box.n, trip->x, (double *)box.lower, (double *)box.upper, .memory = 10, /* as in SciPy */
        .factr = least_gain / DBL_EPSILON, .evaluate = for_lbfgsb, .context = trip});
    return "ended";
}

static double for_nlopt(unsigned n, const double *x, double *g, void *data) {
    return value_and_gradient((int)n, x, g ? g : ((Trip *)data)->work, data);
}

static const char *run_nlopt(Trip *trip, const char *algorithm) {
    Box box = trip->in->box;
    nlopt_opt opt = nlopt_create(nlopt_algorithm_from_string(algorithm), (unsigned)box.n);
    for (int i = 0; i < box.n; i++) /* it refuses a start outside the bounds */
        trip->x[i] = CLAMP(trip->x[i], box.lower[i], box.upper[i]);
    nlopt_set_min_objective(opt, for_nlopt, trip);
    nlopt_set_lower_bounds(opt, box.lower);
    nlopt_set_upper_bounds(opt, box.upper);
    nlopt_set_ftol_rel(opt, least_gain);
    nlopt_set_maxeval(opt, MOST_EVALUATIONS);
    double f;
    nlopt_optimize(opt, trip->x, &f);
    nlopt_destroy(opt);
    return "ended";
}

static const char *run_once(Trip *trip, const char *solver) {
    memcpy(trip->x, trip->in->free_start, (size_t)trip->in->n * sizeof *trip->x);
    trip->f = INFINITY;
    trip->evaluations = trip->to_target = 0;
    if (g_str_equal(solver, "trustbox"))
        return run_trustbox(trip);
    return g_str_equal(solver, "lbfgsb") ? run_lbfgsb(trip) : run_nlopt(trip, solver);
}

/* By the exact derivatives, and the same for every solver: over the variables that no bound holds,
   the Hessian has no negative eigenvalue, and Newton's step promises less than 1e-6 of f. */
static bool is_local_minimum(const Instance *in, const double *x) {
    const double on_bound = 1e-9, flat = 1e-10, slight = 1e-6;
    const Objective *objective = &in->objective;
    int n = in->n;
    Arena arena = {0};
    Hessian h = hessian_like(&arena, &objective->pattern);
    double *g = arena_doubles(&arena, n), *values = arena_doubles(&arena, n),
           *dense = arena_doubles(&arena, (size_t)n * n);
    objective->derivatives(objective->context, x, g, &h, false);
    hessian_to_dense(&h, dense);
    for (int i = 0; i < n; i++) {
        if (!(fabs(x[i] - (g[i] > 0 ? in->box.lower : in->box.upper)[i]) <= on_bound))
            continue;
        for (int j = 0; j < n; j++)
            dense[i * n + j] = dense[j * n + i] = i == j;
        g[i] = 0;
    }
    dense_eigen(n, dense, values);
    double noise = flat * values[n - 1], promise = 0;
    for (int k = 0; k < n; k++)
        promise += pow(vector_dot(n, dense + (size_t)k * n, g), 2) / fmax(values[k], noise) / 2;
    bool minimum = values[0] >= -noise &&
                   promise <= slight * fmax(1, fabs(objective->value(objective->context, x)));
    arena_clear(&arena);
    return minimum;
}

/* The script's own `solve` is left out. */
static const Instance *read_problem(Session *session, const char *path) {
    g_autoptr(GString) text = file_read(path, NULL, &session->fault);
    if (text)
        g_string_replace(text, "\nsolve\n", "\n", 0);
    return text && script_run_text(session, path, text->str) ? session_instance(session) : NULL;
}

int main(int argc, char **argv) {
    Session *session = session_new((FrontEnd){0});
    const Instance *in = argc == 3 || argc == 4 ? read_problem(session, argv[1]) : NULL;
    if (!in) {
        (void)fprintf(stderr, "%s\n",
                      session->fault.message ? session->fault.message
                                             : "usage: library SCRIPT SOLVER [TARGET]");
        return 2;
    }
    g_autofree double *x = zeroed_array(in->n + 1, sizeof *x);
    g_autofree double *work = zeroed_array(in->n + 1, sizeof *work);
    Trip trip = {
        .in = in, .target = argc == 4 ? strtod(argv[3], NULL) : -INFINITY, .x = x, .work = work};
    const char *status = NULL;
    double seconds = 0;
    int runs = 0;
    for (clock_t began = clock(); seconds < least_seconds; runs++) {
        status = run_once(&trip, argv[2]);
        seconds = (double)(clock() - began) / CLOCKS_PER_SEC;
    }
    printf("status %s %.17g %ld %ld %g %d\n", status, in->sign * trip.f, trip.evaluations,
           trip.to_target, seconds / runs, is_local_minimum(in, x));
    session_free(session);
    return 0;
}
