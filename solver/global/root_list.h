/* What a search for roots has found: roots that are proved simple, and the small places that it
   could neither rule out nor prove. */
#ifndef SOLVER_GLOBAL_ROOT_LIST_H
#define SOLVER_GLOBAL_ROOT_LIST_H

#include "solver/global/equations.h"
#include "solver/global/global.h"

typedef struct {
    Arena *arena;
    Equations *equations;
    Box box;
    Root *roots;
    int count;
    Interval *unsettled; /* MOST_ROOTS boxes, each round a cluster of small ones */
    int clusters;
    double *continuum; /* a point of one, once it has been found */
    Interval *wide, *image;
    double *x, *moved;
} RootList;

RootList root_list_new(Arena *arena, Equations *equations, Box box);
/* True if the box is settled: it holds no root, or just one, which is then in the list. */
bool root_list_prove(RootList *list, const Interval *box);
/* For a box that cannot usefully be split. */
void root_list_add_unsettled(RootList *list, const Interval *box);
/* Runs Newton's method from the middle of the box, and keeps the root or continuum that it finds.
 * True if it finds a singular root instead, which it leaves in list->x. */
bool root_list_sample(RootList *list, const Interval *box);
/* Judges the clusters, and sorts the roots. */
void root_list_finish(RootList *list, Roots *result);

static inline bool root_list_is_full(const RootList *list) {
    return list->count >= MOST_ROOTS || list->clusters >= MOST_ROOTS;
}

/* A bound such as 2π is rounded, so a root that lies within rounding of it counts as inside. */
static inline Interval side_sought(Box box, int i) {
    return (Interval){round_down(round_down(box.lower[i])), round_up(round_up(box.upper[i]))};
}

/* The length against which a step or a width in variable i is small or large. */
static inline double size_near(Box box, int i, double x) {
    return lesser(box_width(box, i), greater(fabs(x), 1));
}

#endif
