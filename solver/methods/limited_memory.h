/* Limited-memory BFGS in a box: cheap steps that need no Hessian. */
#ifndef SOLVER_METHODS_LIMITED_MEMORY_H
#define SOLVER_METHODS_LIMITED_MEMORY_H

#include "solver/oracle.h"

typedef struct LimitedMemory LimitedMemory;

LimitedMemory *limited_memory_new(Arena *arena, Box box);
/* Starts afresh at a point strictly inside the box, which has g and H. `size` is that of each
   variable. */
void limited_memory_begin(LimitedMemory *m, const Point *p, const double *size);
/* Leaves in `to` a lower point, strictly inside, with its gradient. False if it finds none. */
bool limited_memory_step(LimitedMemory *m, Oracle *oracle, const Point *from, Point *to);

#endif
