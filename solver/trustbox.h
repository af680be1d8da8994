/* libtrustbox: minimise a smooth function within bounds and constraints, by the interior
   trust-region method of Coleman and Li. The manual is docs/library.md.

   The library never prints or exits. Each `trustbox` is independent of all others, and belongs to
   one thread at a time. */
#ifndef TRUSTBOX_H
#define TRUSTBOX_H

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* A problem, its options, and its latest run. */
typedef struct trustbox trustbox;

/* Errors are negative. Later versions may add values. */
typedef enum {
    TRUSTBOX_OK = 0,
    TRUSTBOX_CONVERGED = 0,
    TRUSTBOX_RUNNING = 1,
    TRUSTBOX_MAX_ITERATIONS = 2,
    TRUSTBOX_STALLED = 3,
    TRUSTBOX_UNBOUNDED = 4,
    TRUSTBOX_UNDEFINED = 5, /* f or its derivatives are not finite at the start */
    TRUSTBOX_INTERRUPTED = 6,
    TRUSTBOX_INFEASIBLE = 7,

    TRUSTBOX_BAD_ARGUMENT = -1,
    TRUSTBOX_NO_CALLBACK = -2,
    TRUSTBOX_BAD_BOUNDS = -3,
    TRUSTBOX_BAD_START = -4,
    TRUSTBOX_BAD_OPTION = -5,
    TRUSTBOX_TOO_LARGE = -6,
    TRUSTBOX_NO_MEMORY = -7
} trustbox_status;

/* Callbacks. x is always within the bounds, and what they fill has been set to zero. Where a
   function is undefined, give NaN. */

/* Returns f(x), and fills its gradient. */
typedef double trustbox_objective(int n, const double *x, double *gradient, void *data);
/* Fills the values of m residuals or constraints. The derivative of value i by x[j] goes in
   jacobian[i*n + j]; or, with a pattern, the entries go in its order. */
typedef void trustbox_functions(int n, const double *x, int m, double *values, double *jacobian,
                                void *data);
/* Fills the Hessian of f_weight*f + Σ weights[i]*(constraint i): all n*n entries, or those of the
   pattern. Without constraints, f_weight is 1 and `weights` is NULL. */
typedef void trustbox_hessian(int n, const double *x, double f_weight, const double *weights,
                              double *hessian, void *data);
/* Returns a bound on the rounding error of f. Fills bounds on that of each entry of the gradient of
   f + Σ weights[i]*(constraint i), and on that of each constraint. */
typedef double trustbox_rounding(int n, const double *x, const double *weights,
                                 double *gradient_error, double *constraint_error, void *data);

/* Where a run stands. The library owns it, and later versions may add fields at its end. */
typedef struct {
    trustbox_status status;
    int iterations;
    const double *x;
    double f;
    const double *gradient;      /* of f; with constraints, of the Lagrangian */
    double scaled_gradient_norm; /* ‖ĝ‖ at x */
    double radius;               /* Δ in the last iteration */
    double next_radius;
    double rho;   /* the last iteration's decrease over that predicted; NaN if no model chose it */
    int accepted; /* the last iteration moved x */
    int strict;   /* it has converged, and the curvature shows a strict local minimum */
    const double *constraints;
    const double *multipliers; /* the rate at which the least f grows with a constraint's bound */
    double violation;          /* the largest, of the constraints */
    long long evaluations;     /* all calls of the objective or the residuals */
    long long hessian_evaluations; /* and of the Hessian's callback */
} trustbox_report;

/* Called after each iteration. To stop the run, return anything but 0. */
typedef int trustbox_monitor(const trustbox_report *report, void *data);

/* For n variables. NULL if memory is lacking; every function accepts that, and reports it. */
trustbox *trustbox_new(int n);
void trustbox_free(trustbox *tb);

/* The problem. These copy their arrays, and take effect at the next start, which reports any
   mistake in them. */

void trustbox_set_objective(trustbox *tb, trustbox_objective *objective, void *data);
/* In place of an objective: f is the sum of the squares of m residuals. */
void trustbox_set_residuals(trustbox *tb, int m, trustbox_functions *residuals, void *data);
/* A bound may be infinite, and NULL stands for none on that side. Equal ones fix a variable. */
void trustbox_set_bounds(trustbox *tb, const double *lower, const double *upper);
/* lower[i] <= constraint i <= upper[i], with bounds as above. */
void trustbox_set_constraints(trustbox *tb, int m, trustbox_functions *constraints,
                              const double *lower, const double *upper, void *data);
/* The first `count` constraints are linear. They then hold at every iterate. */
void trustbox_set_linear(trustbox *tb, int count);
/* The entries of the constraints' Jacobian that may not be 0, from 0. Repeated ones add up. */
void trustbox_set_jacobian_pattern(trustbox *tb, int entries, const int *row, const int *column);
/* Optional. Without it the Hessian is found from differences of the gradient. */
void trustbox_set_hessian(trustbox *tb, trustbox_hessian *hessian, void *data);
/* As for the Jacobian, with row >= column. It also serves without a callback. */
void trustbox_set_hessian_pattern(trustbox *tb, int entries, const int *row, const int *column);
/* Optional. Without it the rounding errors are measured. */
void trustbox_set_rounding(trustbox *tb, trustbox_rounding *rounding, void *data);
void trustbox_set_monitor(trustbox *tb, trustbox_monitor *monitor, void *data);

/* Options, by name. After an error the option is as it was. */
trustbox_status trustbox_set_number(trustbox *tb, const char *name, double value);
trustbox_status trustbox_set_choice(trustbox *tb, const char *name, const char *value);

/* Runs from x to the end. Unless it returns an error, x is then the last point. */
trustbox_status trustbox_solve(trustbox *tb, double *x);
/* The same in steps. Both return TRUSTBOX_RUNNING until the run is over, and each such step has
   made one iteration. */
trustbox_status trustbox_start(trustbox *tb, const double *x);
trustbox_status trustbox_step(trustbox *tb);
/* Ends the run before its next evaluation. It may be called from a callback, a signal handler or
   another thread. */
void trustbox_stop(trustbox *tb);

/* Never NULL. It changes with each step. Its arrays last until the next start, and are NULL if that
   failed. */
const trustbox_report *trustbox_get_report(const trustbox *tb);
/* After a fit without constraints has converged: fills n standard errors, with NaN for a parameter
   that is at a bound or that the data do not determine. */
trustbox_status trustbox_standard_errors(trustbox *tb, double *errors);
/* A sentence on the latest error, or on why the run ended. */
const char *trustbox_message(const trustbox *tb);
/* Such as "converged" or "bad_bounds". */
const char *trustbox_status_name(trustbox_status status);
const char *trustbox_version(void);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif

#endif
