/* A student's table of iterates, set against a run. */
#ifndef REPL_SESSION_MARKING_H
#define REPL_SESSION_MARKING_H

#include "repl/session/run.h"

typedef enum {
    QUANTITY_X,
    QUANTITY_RADIUS,
    QUANTITY_RATIO,
    QUANTITY_ALPHA,
    QUANTITY_F,
    QUANTITIES
} Quantity;

/* The columns of the file that are compared. */
typedef struct {
    int rows, n;
    const DataColumn **x;
    const DataColumn *other[QUANTITIES]; /* NULL where the file has none */
} Iterates;

/* iterates.c. The data must have been read with their digits, and outlive the result, which is
   freed with iterates_clear. */
bool iterates_find(Iterates *iterates, const Instance *instance, const Data *data, Fault *fault);
void iterates_clear(Iterates *iterates);
/* Half a unit of the last digit that was printed, for each row; to be freed. */
double *iterates_tolerances(const Iterates *iterates, Quantity quantity, int variable);

/* Programs print their tables in many ways. */
typedef struct {
    bool skips_start;
    bool repeats;  /* a rejected step has a row, with the same point */
    bool last_try; /* if not, a point's row has the Δ and ρ that moved on from it, not the first */
    int radius_offset; /* from the iteration that starts at a row's point, to that of its Δ */
    int ratio_offset;  /* likewise for ρ and α */
} RowLayout;

typedef struct {
    RowLayout layout;
    int matched;    /* rows, from the first */
    int iterations; /* that those stand for */
    /* Of the next row, if there is one: */
    Quantity quantity;
    int variable;
    double theirs, ours;
    int first, last;   /* the iterations that gave ours; 0 for the start */
    bool past_the_end; /* the run had stopped */
    int last_toss;     /* the accepted steps before the last ρ that was rounding alone; or −1 */
} Agreement;

/* marking.c: compares the first `rows` rows, in the layout that fits them best. The run goes as far
   as that needs, and past the method's own stopping test. */
Run *run_to_compare(const Instance *instance, Settings settings);
Agreement compare_iterates(const Iterates *iterates, int rows, Run *run);

/* A change to the method that reproduces the row that differs. */
typedef struct {
    char *words;
    Settings settings;
    int matched;
} Explanation;

typedef struct {
    GArray *list;  /* of those that go equally far; empty if none does */
    bool together; /* the list has two, which only explain the file together */
} Explanations;

/* usual_slips.c */
Explanations explain_difference(const Iterates *iterates, const Instance *instance,
                                Settings settings, int matched);

#endif
