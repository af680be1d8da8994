/* What the user can choose. */
#ifndef SOLVER_SETTINGS_H
#define SOLVER_SETTINGS_H

#include "solver/objective.h"

typedef enum {
    METHOD_TUNED,
    METHOD_PRACTICAL,
    METHOD_DOUBLE,
    METHOD_CLASSIC,
    METHOD_TEXTBOOK,
    METHOD_NEWTON,
    METHOD_STEEPEST,
} Method;
typedef enum {
    HESSIAN_AUTO,
    HESSIAN_EXACT,
    HESSIAN_BFGS,
    HESSIAN_SR1,
    HESSIAN_GAUSS_NEWTON
} HessianKind;
typedef enum { SEARCH_BACKTRACK, SEARCH_WOLFE, SEARCH_EXACT, SEARCH_NONE } LineSearch;
typedef enum { SCALING_DEFAULT, SCALING_AUTO, SCALING_NONE } Scaling;
typedef enum {
    SUBPROBLEM_AUTO,
    SUBPROBLEM_DENSE,
    SUBPROBLEM_SPARSE,
    SUBPROBLEM_CG,
    /* From here on, the textbook's approximations; not for the default method. */
    SUBPROBLEM_CAUCHY,
    SUBPROBLEM_DOGLEG,
    SUBPROBLEM_STEIHAUG,
    SUBPROBLEM_SUBSPACE,
} SubproblemKind;

/* Mistakes that the textbook's method can be run with, to see whether a student has made one. */
typedef enum {
    SLIP_NONE,
    SLIP_NO_HALF,
    SLIP_OTHER_ROOT,
    SLIP_ACCEPTS_ALL,
    SLIP_RATIO_INVERTED,
    SLIP_RATIO_NEGATED,
    SLIP_GROWS_INSIDE,
    SLIP_SHRINKS_FROM_STEP,
    SLIP_CUT_NEWTON,
    SLIP_CAUCHY_ON_EDGE,
    SLIP_COUNT
} Slip;
enum { MOST_SIGNS = 64 }; /* the bits of negative_ratios */

/* The most variables for which an n × n matrix is ever made. */
enum { MAX_DENSE = 4000 };

/* The default limit on iterations. */
enum { USUAL_ITERATIONS = 3000 };
/* The default method takes a small problem on to this limit, while f still falls steadily. */
enum { MOST_ITERATIONS_BY_DEFAULT = 30000 };

/* A number that is NaN takes the method's own default. */
typedef struct {
    Method method;
    HessianKind hessian;
    Scaling scaling;
    SubproblemKind subproblem;
    int max_iterations;            /* negative for the default */
    double radius;                 /* the first Δ */
    double mu, eta, beta;          /* thresholds for ρᶠ and ρᶜ */
    double gamma0, gamma1, gamma2; /* factors for Δ */
    double big_radius;             /* Λ */
    double max_radius;             /* the largest Δ of the textbook's method */
    double poor;                   /* below this ρ, that method shrinks Δ */
    Slip slip;
    /* With SLIP_NO_HALF, Newton's step predicts a decrease of 0, so ρ is +∞ or −∞ as rounding
       decides. If bit k is set, it is taken as −∞ after k accepted steps. */
    unsigned long long negative_ratios;
    LineSearch line_search;
    double alpha, shrink;      /* the first step length, and the factor of backtracking */
    double c1, c2;             /* for sufficient decrease, and for curvature */
    double gradient_tolerance; /* on ‖ĝ‖; NaN for no such stop */
    double theta;              /* a step cut by a bound goes at least this fraction of the way */
    double tolerance;
    double penalty;    /* the first penalty, for constraints scaled to a slope of 1 */
    int plain_penalty; /* if not 0, a pure penalty method: the multipliers stay 0 */
    bool keep_points;  /* record each point tried, also beyond MAX_DENSE variables */
    Interrupt interrupt;
} Settings;

Settings settings_default(void);
/* With the method's defaults filled in, except for a radius that depends on the problem. */
Settings settings_resolved(Settings settings);
/* θ where the subproblem is solved iteratively. */
double settings_large_theta(Settings settings);
/* Is it a line-search method, with no trust region? */
bool method_searches_line(Method method);
/* Does it follow a textbook to the letter, so that a calculation by hand gives its iterates? */
bool method_is_textbook(Method method);
/* Is B a quasi-Newton matrix? */
bool settings_approximate(const Settings *settings);

#endif
