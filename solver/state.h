/* What the parts of the solver share; private to solver/. */
#ifndef SOLVER_STATE_H
#define SOLVER_STATE_H

#include "solver/solver.h"

#include <stdint.h>

typedef struct {
    double *x, f, *g;
    Hessian h;
    HessianKind kind; /* what h holds: EXACT or GAUSS_NEWTON, or AUTO for nothing yet */
    bool differentiated, has_rounding;
    Rounding rounding;
} Point;

/* The steps that the model at one point offers. */
typedef struct {
    Model model;
    Solution solution;
    double *p;
    int count, chosen;
    Candidate candidates[MOST_CANDIDATES];
    double rho_c;
    Side *held;  /* by the chosen step */
    bool newton; /* the region did not limit it */
} Proposal;

enum { REMEMBERED = 5 };

/* The last few Newton steps, newest first, with the points that they led to. */
typedef struct {
    int count;
    double *step[REMEMBERED], *target[REMEMBERED];
    double stretch; /* the most by which a longer step may multiply one */
} Recent;

/* A method is four functions; the loop in solver.c calls them in this order. */
typedef struct {
    void (*propose)(Solver *s, Proposal *proposal, double radius);
    /* Sets the status if the run is over. True if there is no trial to make. */
    bool (*stop)(Solver *s);
    /* Evaluates the chosen step, leaving the point in s->next, and accepts it or not. */
    void (*assess)(Solver *s, Trial *trial);
    void (*resize)(Solver *s, Trial *trial);
} MethodFunctions;

struct Solver {
    Arena arena;
    const Objective *objective;
    Box box;
    int n;
    Settings settings;
    Point points[4];
    Point *current, *next, *spare, *nearby;
    const Point *answer;
    Proposal proposal, second;
    Subproblem subproblem;
    struct QuasiNewton *quasi_newton; /* NULL unless B is one */
    bool gauss_newton;                /* B is that matrix at new points */
    double *cap, *unit;               /* see model_update */
    double *typical;                  /* each variable's natural size */
    double *stiffness;
    double *reach;                    /* the largest |xᵢ| so far */
    double *work[4];
    Side *active;
    double radius, first_f, first_scale;
    Trial trial;
    Result result;
    /* The tuned method's memory. */
    Recent recent;
    double progress;   /* the relative size of the last Newton step taken */
    int next_landing, failed_landings; /* each failure makes it wait longer to try again */
    int rejections, exact_steps, idle_steps, flat_steps;
    bool probed; /* s->spare is lower than the point that was judged */
};

/* point.c: every evaluation goes through these, and is counted. */
Point point_new(Solver *s);
/* f at p->x, which the caller has set. */
double point_evaluate(Solver *s, Point *p);
/* The gradient, and the matrix that the model needs. False if either is not finite. */
bool point_differentiate(Solver *s, Point *p);
bool point_exact_hessian(Solver *s, Point *p);
const Rounding *point_rounding(Solver *s, Point *p);
void point_swap(Point **a, Point **b);

/* scaling.c */
void scaling_start(Solver *s);
void scaling_update(Solver *s);
void scaling_model(Solver *s, Model *model, const Point *p);
double scaling_first_radius(Solver *s);

/* paper.c */
extern const MethodFunctions paper_method;
/* Solves for p, and makes the first two candidates: α*[p] and α*[−D⁻²g]. */
void propose_paper_steps(Solver *s, Proposal *proposal, double radius, double accuracy, double theta);

/* tuned.c and its parts */
extern const MethodFunctions tuned_method;
void tuned_propose(Solver *s, Proposal *proposal, double radius);
const double *tuned_step_to_bounds(Solver *s, const double *fallback);
bool tuned_stop(Solver *s);
void recent_add(Solver *s, const Proposal *proposal);
void follow_up(Solver *s, Trial *trial);

/* verdict.c */
/* Each sets the status, unless it cannot show that the point is a minimum. */
void verdict_on_paper_test(Solver *s);
void verdict_on(Solver *s, Point *p, const Side *held, bool slow);
/* The decrease in f below which a singular minimum counts as reached. */
double verdict_flatness(const Solver *s, const Point *p);
/* Sets the status if x or f is running off to infinity. */
void verdict_if_diverging(Solver *s);
void verdict_without_minimum(Solver *s, Status status, Cause cause);

#endif
