/* The mistakes that can be seen in a problem before any callback is called. */
#include "solver/library/description.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* Of any one matrix. Its places are ints, and a symmetric one has each entry twice. */
enum { MOST_ENTRIES = INT_MAX / 4 };

trustbox_status complain(Message *message, trustbox_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message->text, sizeof message->text, format, arguments);
    va_end(arguments);
    return status;
}

static trustbox_status check_functions(const Description *given, Message *message) {
    if (given->n < 1)
        return complain(message, TRUSTBOX_BAD_ARGUMENT,
                        "The number of variables is %d; it must be at least 1.", given->n);
    if (!given->objective && !given->residuals)
        return complain(message, TRUSTBOX_NO_CALLBACK,
                        "There is no objective: give trustbox_set_objective or "
                        "trustbox_set_residuals a callback that is not NULL.");
    if (given->residuals && given->rows < 1)
        return complain(message, TRUSTBOX_BAD_ARGUMENT,
                        "The number of residuals is %d; it must be at least 1.", given->rows);
    if (given->m < 0)
        return complain(message, TRUSTBOX_BAD_ARGUMENT,
                        "The number of constraints is %d; it cannot be negative.", given->m);
    if (given->m > 0 && !given->constraints)
        return complain(message, TRUSTBOX_NO_CALLBACK, "The constraints' callback is NULL.");
    if (given->linear < 0 || given->linear > given->m)
        return complain(message, TRUSTBOX_BAD_ARGUMENT,
                        "%d constraints are said to be linear, but there are %d.", given->linear,
                        given->m);
    return TRUSTBOX_OK;
}

static trustbox_status check_sizes(const Description *given, Message *message) {
    double n = given->n;
    if (n > MOST_ENTRIES || given->m > MOST_ENTRIES ||
        (double)given->hessian_entries.count + given->jacobian_entries.count > MOST_ENTRIES)
        return complain(message, TRUSTBOX_TOO_LARGE,
                        "This passes the limit of %d variables, constraints or entries.",
                        MOST_ENTRIES);
    if (given->residuals && (n > MAX_DENSE || n * given->rows > MOST_ENTRIES))
        return complain(message, TRUSTBOX_TOO_LARGE,
                        "The residuals' Jacobian is dense, and passes the limit of %d columns or "
                        "%d entries; give the sum of squares as an objective.",
                        MAX_DENSE, MOST_ENTRIES);
    if (!given->sparse_jacobian && n * given->m > MOST_ENTRIES)
        return complain(
            message, TRUSTBOX_TOO_LARGE,
            "The constraints' Jacobian passes the limit of %d entries; give its pattern.",
            MOST_ENTRIES);
    if (given->hessian && !given->sparse_hessian && n > MAX_DENSE)
        return complain(message, TRUSTBOX_TOO_LARGE,
                        "A dense Hessian can have at most %d variables; give its pattern.",
                        MAX_DENSE);
    return TRUSTBOX_OK;
}

static trustbox_status check_bounds(const char *of, int count, const double *lower,
                                    const double *upper, Message *message) {
    for (int i = 0; i < count; i++) {
        double low = bound_or(lower, i, -INFINITY), high = bound_or(upper, i, INFINITY);
        if (!(low <= high) || low == INFINITY || high == -INFINITY)
            return complain(message, TRUSTBOX_BAD_BOUNDS,
                            "No number lies between the bounds of %s %d: lower is %.17g, and upper "
                            "is %.17g.",
                            of, i, low, high);
    }
    return TRUSTBOX_OK;
}

static trustbox_status check_entries(const char *of, Entries entries, int rows, int columns,
                                     bool lower_triangle, Message *message) {
    if (entries.count < 0 || (entries.count > 0 && !(entries.row && entries.column)))
        return complain(message, TRUSTBOX_BAD_ARGUMENT,
                        "The %s's pattern has a negative count, or an array that is NULL.", of);
    for (int k = 0; k < entries.count; k++) {
        int i = entries.row[k], j = entries.column[k];
        if (i < 0 || i >= rows || j < 0 || j >= columns)
            return complain(message, TRUSTBOX_BAD_ARGUMENT,
                            "Entry %d of the %s's pattern, (%d, %d), is outside its %d rows and %d "
                            "columns, which count from 0.",
                            k, of, i, j, rows, columns);
        if (lower_triangle && i < j)
            return complain(message, TRUSTBOX_BAD_ARGUMENT,
                            "Entry %d of the %s's pattern, (%d, %d), is above the diagonal; give "
                            "only those with row >= column.",
                            k, of, i, j);
    }
    return TRUSTBOX_OK;
}

static trustbox_status check_options(const Description *given, Message *message) {
    const Settings *settings = &given->settings;
    bool exact = settings->hessian == HESSIAN_AUTO || settings->hessian == HESSIAN_EXACT;
    if (given->m > 0 && (!exact || settings->method == METHOD_DOUBLE))
        return complain(message, TRUSTBOX_BAD_OPTION,
                        "Constraints need the method tuned or practical, and the hessian auto or "
                        "exact.");
    if (settings->hessian == HESSIAN_GAUSS_NEWTON && !given->residuals)
        return complain(message, TRUSTBOX_BAD_OPTION, "The hessian gauss-newton needs residuals.");
    if (settings_approximate(settings) && given->n > MAX_DENSE)
        return complain(message, TRUSTBOX_TOO_LARGE,
                        "The hessians bfgs and sr1 are dense, and can have at most %d variables.",
                        MAX_DENSE);
    return TRUSTBOX_OK;
}

static trustbox_status check_start(int n, const double *start, Message *message) {
    if (!start)
        return complain(message, TRUSTBOX_BAD_START, "The start is NULL.");
    for (int i = 0; i < n; i++)
        if (!isfinite(start[i]))
            return complain(message, TRUSTBOX_BAD_START,
                            "The start of variable %d is %g; it must be finite.", i, start[i]);
    return TRUSTBOX_OK;
}

trustbox_status description_check(const Description *given, const double *start, Message *message) {
    int n = given->n, m = given->m;
    trustbox_status status = check_functions(given, message);
    if (!status)
        status = check_sizes(given, message);
    if (!status)
        status = check_bounds("variable", n, given->lower, given->upper, message);
    if (!status)
        status = check_bounds("constraint", m, given->constraint_lower, given->constraint_upper,
                              message);
    if (!status)
        status = check_entries("Jacobian", given->jacobian_entries, m, n, false, message);
    if (!status)
        status = check_entries("Hessian", given->hessian_entries, n, n, true, message);
    if (!status)
        status = check_options(given, message);
    return status ? status : check_start(n, start, message);
}
