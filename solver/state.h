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
    Candidate candidates[MOST_CANDIDATES], scratch;
    double rho_c;
    Side *held;   /* by the chosen step */
    bool newton;  /* the region did not limit it */
    bool bounded; /* some bound has a say in it */
} Proposal;

enum { REMEMBERED = 3 };

/* What the tuned method remembers from one iteration to the next. */
typedef struct {
    double progress; /* the relative size of the last step */
    int rejections, exact_steps, idle_steps, quiet_steps, level_steps; /* each in a row */
    int next_verdict, failed_verdicts; /* each failure makes it wait longer to ask again */
    bool flat;                         /* the model promises less than verdict_flatness */
    bool probed;                       /* the verdict found s->spare lower */
    /* The last few Newton steps, newest first, with the points that they led to. */
    int count;
    double *step[REMEMBERED], *target[REMEMBERED];
    double stretch; /* the most by which a longer step may multiply one */
} Memory;

/* How x has grown: f at the last three times that it became ten times as large, newest first. */
typedef struct {
    double *first_size;
    double size; /* in those units, at the newest */
    int count, iteration;
    double f[3];
} Growth;

/* A method is four functions; the loop in solver.c calls them in this order. */
typedef struct {
    void (*propose)(Solver *s, Proposal *proposal, double radius);
    /* Sets the status if the run is over, and then returns true. */
    bool (*stop)(Solver *s);
    /* Evaluates the chosen step, leaving the point in s->next, and accepts it or not. */
    void (*assess)(Solver *s, Trial *trial);
    void (*resize)(Solver *s, Trial *trial);
} MethodFunctions;

enum { POINTS = 5, WORK_VECTORS = 4 };

struct Solver {
    Arena arena;
    const Objective *objective;
    Box box;
    int n;
    Settings settings;
    Point points[POINTS];
    Point *previous, *current, *next, *spare, *nearby;
    const Point *answer; /* if that is not the current point */
    Proposal proposal, second;
    Subproblem subproblem;
    struct QuasiNewton *quasi_newton; /* NULL unless B is one */
    bool gauss_newton;                /* B is that matrix at new points */
    double *typical;                  /* each variable's natural size, at most 1 */
    double *reach;                    /* the largest |xᵢ| so far */
    double *cap, *unit;               /* see model_update */
    double *work[WORK_VECTORS];
    Side *active;
    double radius;
    double first_f, first_scale; /* f at the start, and the size of f and its changes there */
    Trial trial;
    Result result;
    Memory memory;
    Growth growth;
};

/* point.c: every evaluation goes through these, and is counted. */
Point point_new(Solver *s, const Hessian *pattern);
/* f at p->x, which the caller has set. */
double point_evaluate(Solver *s, Point *p);
/* These are false if what they compute is not finite. The first gives what the model needs. */
bool point_differentiate(Solver *s, Point *p);
bool point_exact_hessian(Solver *s, Point *p);
/* For a point at which f is not wanted. */
bool point_scout(Solver *s, Point *p, HessianKind kind);
const Rounding *point_rounding(Solver *s, Point *p);
void point_swap(Point **a, Point **b);
/* The slope at `at`, along the way from one point to another. */
double point_slope(Solver *s, const Point *at, const Point *from, const Point *to);

/* scaling.c */
void scaling_start(Solver *s);
void scaling_update(Solver *s);
const Hessian *model_matrix(const Solver *s, const Point *p);
void scaling_model(Solver *s, Model *model, const Point *p);
double scaling_first_radius(const Solver *s);

/* paper.c */
extern const MethodFunctions paper_method;
enum { ALONG_P, ALONG_GRADIENT };
/* Solves for p, and makes the first two candidates: α*[p] and α*[−D⁻²g]. */
void propose_paper_steps(Solver *s, Proposal *proposal, double radius, double accuracy,
                         double theta);

/* tuned.c, and its parts candidates.c, active_set.c, bend.c, follow_up.c and stopping.c */
extern const MethodFunctions tuned_method;
void tuned_propose(Solver *s, Proposal *proposal, double radius);
double tuned_theta(const Solver *s);
bool tuned_passes(const Solver *s, const Proposal *proposal, const Candidate *step);
/* Puts the held variables θ of the way to their bounds, and minimises the model without C,
   and with the gradient g, over the rest, into `scratch`. Returns λ, or NaN if there is no room. */
double solve_for_rest(Solver *s, Proposal *proposal, const double *g, const Side *held,
                      double radius);
/* Minimises the proposal's model over the box, shrunk to `theta` of the way to each bound. Starts
   at `from` with `held`, which it updates. True if the region did not limit the step. */
bool minimise_in_box(Solver *s, double radius, double theta, const double *from, Side *held,
                     double *point);
void tuned_bend(Solver *s, Trial *trial);
void tuned_search_line(Solver *s, Trial *trial);
void tuned_follow_up(Solver *s, Trial *trial);
bool tuned_stop(Solver *s);

/* verdict.c */
typedef enum {
    PACE_BRISK,
    PACE_SLOW,  /* linear, as towards a singular minimum */
    PACE_STILL, /* no more steps can be made, or they are only noise */
    PACE_CRAWL, /* short steps that leave f as it is */
} Pace;
/* Sets the status if the point is a minimum. After slow progress, f may stand in for x. */
void verdict_on(Solver *s, Point *p, const Side *held, Pace pace);
/* The decrease in f below which a singular minimum counts as reached. */
double verdict_flatness(const Solver *s, const Point *p);

/* paper_test.c */
/* For when |ψ| is below the tolerance: sets the status, unless that is an accident of units. */
void verdict_on_paper_test(Solver *s);

/* failure.c */
void fail_with(Solver *s, Status status, Cause cause);
/* Keeps s->growth up to date. */
void note_growth(Solver *s);
/* Has f all but ceased to fall, and by less each time, while x went on growing? */
bool is_running_away(const Solver *s, const Point *p);
/* Sets the status if x is running off to infinity. */
void fail_if_diverging(Solver *s);
/* With the likeliest cause. */
void fail_as_stalled(Solver *s, const Side *held);
/* Is the gradient of the variables that are not held within a multiple of its rounding error? */
bool gradient_within(Solver *s, const Side *held, double multiple);
/* Is some variable without slope or curvature only because they underflow? */
bool on_plateau(Solver *s, Point *p);
/* Has f fallen out of all proportion to where it began? */
bool has_plunged(const Solver *s, const Point *p);

#endif
