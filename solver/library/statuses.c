/* The solver's statuses as the library's, and their names and words. */
#include "solver/library/driver.h"

static const struct {
    trustbox_status status;
    const char *name, *words;
} statuses[] = {
    {TRUSTBOX_CONVERGED, "converged", "Converged."},
    {TRUSTBOX_RUNNING, "running", "The run has not ended."},
    {TRUSTBOX_MAX_ITERATIONS, "max_iterations", "Not converged: maxiter is reached."},
    {TRUSTBOX_STALLED, "stalled", "Stalled."},
    {TRUSTBOX_UNBOUNDED, "unbounded",
     "Unbounded: f seems to fall without limit, and so to have no minimum."},
    {TRUSTBOX_UNDEFINED, "undefined",
     "Undefined: a function or a derivative is not finite at the start."},
    {TRUSTBOX_INTERRUPTED, "interrupted", "Interrupted: the caller stopped the run."},
    {TRUSTBOX_INFEASIBLE, "infeasible",
     "Infeasible: no point meets the constraints and the bounds."},
    {TRUSTBOX_BAD_ARGUMENT, "bad_argument", ""},
    {TRUSTBOX_NO_CALLBACK, "no_callback", ""},
    {TRUSTBOX_BAD_BOUNDS, "bad_bounds", ""},
    {TRUSTBOX_BAD_START, "bad_start", ""},
    {TRUSTBOX_BAD_OPTION, "bad_option", ""},
    {TRUSTBOX_TOO_LARGE, "too_large", ""},
    {TRUSTBOX_NO_MEMORY, "no_memory", "There is not enough memory."},
};
enum { STATUSES = sizeof statuses / sizeof *statuses };

static int place_of(trustbox_status status) {
    int k = 0;
    while (k < STATUSES && statuses[k].status != status)
        k++;
    return k;
}

const char *trustbox_status_name(trustbox_status status) {
    int k = place_of(status);
    return k < STATUSES ? statuses[k].name : "unknown";
}

const char *status_words(trustbox_status status) {
    int k = place_of(status);
    return k < STATUSES ? statuses[k].words : "";
}

trustbox_status status_of(Status status) {
    switch (status) {
    case STATUS_RUNNING:
        return TRUSTBOX_RUNNING;
    case STATUS_CONVERGED:
        return TRUSTBOX_CONVERGED;
    case STATUS_MAX_ITERATIONS:
        return TRUSTBOX_MAX_ITERATIONS;
    case STATUS_UNBOUNDED:
        return TRUSTBOX_UNBOUNDED;
    case STATUS_UNDEFINED:
        return TRUSTBOX_UNDEFINED;
    case STATUS_INTERRUPTED:
        return TRUSTBOX_INTERRUPTED;
    case STATUS_INFEASIBLE:
        return TRUSTBOX_INFEASIBLE;
    default:
        return TRUSTBOX_STALLED;
    }
}

const char *stall_words(Cause cause) {
    switch (cause) {
    case CAUSE_NOT_SMOOTH:
        return "the gradient jumps just beyond this point, as at a kink, or is not that of f";
    case CAUSE_DOMAIN:
        return "f or its gradient is undefined just beyond this point; a bound there would help";
    case CAUSE_PLATEAU:
        return "f is level here, perhaps only because its terms underflow; try another start";
    case CAUSE_RUNAWAY:
        return "a variable kept growing, or f stayed level on one side, and no minimum was found";
    case CAUSE_SADDLE:
        return "the gradient is almost zero, but f is lower close by, where this model cannot go";
    case CAUSE_UNMET:
        return "no point was found that meets the constraints, nor any evidence that they "
               "conflict; try another start";
    case CAUSE_TOO_LARGE:
        return "the factors of the constraints' linear system would be too large";
    case CAUSE_ASTRAY:
        return "f became hugely negative, but only at points that do not meet the constraints";
    default:
        return "no step lowers f, and a minimum cannot be shown. Check that the derivatives "
               "are right; if f has fewer digits than a double, set the option precision";
    }
}

static const char *minimum_words(SecondOrder order) {
    if (order == ORDER_STRICT)
        return "a strict local minimum";
    if (order == ORDER_DEGENERATE)
        return "a degenerate point: the necessary conditions for a minimum hold, but the Hessian "
               "may "
               "be singular, so x may have few correct digits or be one of many";
    return "a stationary point, whose curvature could not be checked";
}

void describe_result(const Result *result, bool by_differences, Message *message) {
    trustbox_status status = status_of(result->status);
    if (status == TRUSTBOX_CONVERGED)
        complain(message, status, "Converged to %s.%s", minimum_words(result->second_order),
                 by_differences ? " The Hessian was taken from differences of the gradient." : "");
    else if (status == TRUSTBOX_STALLED)
        complain(message, status, "Stalled: %s.", stall_words(result->cause));
    else if (status == TRUSTBOX_INFEASIBLE && !result->constraints.certain)
        complain(message, status,
                 "Infeasible here: the violation of the constraints is at a local minimum. A point "
                 "that meets them may lie elsewhere.");
    else
        complain(message, status, "%s", status_words(status));
}
