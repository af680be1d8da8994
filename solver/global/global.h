/* Starts for a multistart. */
#ifndef SOLVER_GLOBAL_GLOBAL_H
#define SOLVER_GLOBAL_GLOBAL_H

#include "solver/model.h"

#include <stdint.h>

/* Point k of a Latin hypercube of `count` points: along every axis, each of `count` equal cells
   has one. A side with no bound, or a huge one, reaches 10·max(1, |centre|) from the centre.
   Returns whether there was such a side. */
bool spread_start(Box box, const double *centre, uint64_t seed, int count, int k, double *x);

#endif
