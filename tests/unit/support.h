/* What the unit tests share. */
#ifndef TESTS_UNIT_SUPPORT_H
#define TESTS_UNIT_SUPPORT_H

#include "repl/session/session.h"
#include "solver/algebra/algebra.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Each file of tests runs its group, and returns the number that failed. */
int test_textbook_steps(void);
int test_constraints(void);
int test_data(void);
int test_derivatives(void);
int test_fit(void);
int test_global(void);
int test_intervals(void);
int test_linear_algebra(void);
int test_library(void);
int test_numbers(void);
int test_sessions(void);
int test_chain_rule(void);
int test_theorems(void);

/* A session that has run these statements and built its instance. It prints nothing. */
Session *session_with(const char *format, ...) G_GNUC_PRINTF(1, 2);

typedef struct {
    Arena arena;
    double f, *g;
    double *dense;
    Hessian h;
} Derivatives;

/* At x, or at the start if that is NULL. The caller clears the arena. */
Derivatives derivatives_at(const Session *session, const double *x);

double uniform(uint64_t *seed, double low, double high);
/* From 0 to count - 1. */
int pick(uint64_t *seed, int count);

#define assert_near(got, wanted, tolerance) check_near(got, wanted, tolerance, __FILE__, __LINE__)
void check_near(double got, double wanted, double tolerance, const char *file, int line);

#endif
