/* One run of the solver, which can be walked backwards.

   The solver is deterministic, so its past is not stored: a few numbers an iteration are kept for
   the table, and anything more is found by running it again up to there. */
#ifndef REPL_SESSION_RUN_H
#define REPL_SESSION_RUN_H

#include "repl/session/fitting.h"
#include "repl/session/instance.h"
#include "repl/session/minima.h"
#include "repl/session/player.h"

enum { SHOWN_VARIABLES = 3 };

/* A point is passed over if its ρ is good enough, and then a further try is lower still. */
typedef enum { REJECTED, PASSED_OVER, TAKEN } Fate;

/* A point at which f was evaluated. */
typedef struct {
    StepKind kind;
    double f; /* in the user's sign */
    double violation, rho, length;
    Fate fate;
    double x[SHOWN_VARIABLES];
} Try;

/* An iteration, and the point that it starts from. */
typedef struct {
    int k;
    Method method;
    double f; /* in the user's sign */
    double gradient_norm, radius, rho, rho_c, lambda;
    double violation, penalty;
    int outer; /* 0 unless some constraint is not linear */
    StepKind kind;
    bool accepted;
    double x[SHOWN_VARIABLES];
    guint first_try, tries;
} Row;

typedef struct {
    const Instance *instance;
    double *start;
    Settings first;
    GArray *changes; /* of settings in mid-run */
    GArray *rows;    /* up to where the run stands */
    GArray *tries;   /* of those rows; then, once it has finished, the verdict's */
    Player main, replay;
    bool finished;
    Review *review; /* of a fit that has ended; else NULL */
    GArray *minima; /* of the search that chose this run's start; else NULL */
    GArray
        *checked; /* the points of the file that check compared it with, n numbers each; or NULL */
    GString *search_words; /* what that search found, for the report; else NULL */
    double seconds;
} Run;

/* `start` has the free variables. The instance must outlive the run. */
Run *run_new(const Instance *instance, const double *start, Settings settings);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

/* Makes one trial; NULL if the run has finished instead. */
const Row *run_step(Run *run);
void run_to_end(Run *run);
/* Goes back to where k trials had been made. */
void run_rewind(Run *run, int k);
/* From where the run stands; a radius of NaN keeps the current one. */
void run_configure(Run *run, Settings settings);
/* Those in force for trial k, with the method's defaults filled in. */
Settings run_settings(const Run *run, int k);
Result run_result(const Run *run);
const Model *run_model(Run *run);
/* The record of trial k, valid until the next call; k may lie ahead. NULL if there is none. */
const Trial *run_trial(Run *run, int k);
/* The same with the point of every attempt, which a large run does not keep the first time. */
const Trial *run_whole_trial(Run *run, int k);
/* The first of the tries that followed the last iteration. */
guint run_verdict_tries(const Run *run);
/* `trial` is NULL for an attempt of the last verdict. */
Fate run_fate(const Run *run, const Trial *trial, const Attempt *attempt);
/* Of the points that the iterations tried. */
int run_rejections(const Run *run);
/* Equal for runs that take the same steps. */
guint64 run_fingerprint(const Run *run);

static inline int run_position(const Run *run) {
    return (int)run->rows->len;
}

static inline const Row *run_row(const Run *run, int k) {
    return &g_array_index(run->rows, Row, k - 1);
}

static inline const Try *run_try(const Run *run, guint place) {
    return &g_array_index(run->tries, Try, place);
}

#endif
