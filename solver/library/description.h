/* A problem and its options, as the caller of the library gave them. */
#ifndef SOLVER_LIBRARY_DESCRIPTION_H
#define SOLVER_LIBRARY_DESCRIPTION_H

#include "solver/library/patterns.h"
#include "solver/settings.h"
#include "solver/trustbox.h"

typedef struct {
    int n;
    double *lower, *upper; /* NULL for none */

    trustbox_objective *objective; /* or else the residuals */
    trustbox_functions *residuals;
    int rows; /* of residuals */
    void *data;

    int m, linear;
    trustbox_functions *constraints;
    double *constraint_lower, *constraint_upper; /* NULL for none */
    void *constraint_data;

    trustbox_hessian *hessian;
    void *hessian_data;
    trustbox_rounding *rounding;
    void *rounding_data;
    bool sparse_jacobian, sparse_hessian;
    Entries jacobian_entries, hessian_entries;

    Settings settings;
    double precision; /* the relative error of the callbacks' arithmetic */
} Description;

typedef struct {
    char text[256];
} Message;

/* Fills the message, and returns the status. */
trustbox_status complain(Message *message, trustbox_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* validation.c */
trustbox_status description_check(const Description *given, const double *start, Message *message);

/* named_options.c */
trustbox_status option_set_number(Description *given, const char *name, double value,
                                  Message *message);
trustbox_status option_set_choice(Description *given, const char *name, const char *value,
                                  Message *message);

static inline double bound_or(const double *bounds, int i, double none) {
    return bounds ? bounds[i] : none;
}

#endif
