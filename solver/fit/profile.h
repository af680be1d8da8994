/* Profile confidence intervals: how far one variable can go, with the others fitted again, before f
   has risen by a given amount. */
#ifndef SOLVER_FIT_PROFILE_H
#define SOLVER_FIT_PROFILE_H

#include "solver/fit/covariance.h"

typedef enum {
    END_CROSSED, /* f has risen by that amount */
    END_BOUND,   /* the variable's bound comes first */
    END_DOMAIN,  /* f is undefined from here on */
    END_OPEN,    /* f stays low as far as it was followed */
    END_UNKNOWN, /* the others could not be fitted */
} EndKind;

typedef struct {
    EndKind kind;
    double value; /* NaN if open or unknown */
} ProfileEnd;

typedef struct {
    const Objective *objective;
    Box box;
    const Result *minimum;
    const Covariance *covariance; /* unscaled: it only guides the steps */
    double rise;
    Interrupt interrupt;
    Counts counts;    /* of all the ends so far */
    double lowest;    /* f, at any point that they met; starts as that of the minimum */
    double *lowest_x; /* the caller's array for that point */
} Profiler;

ProfileEnd profile_end(Profiler *profile, int i, Side side);

#endif
