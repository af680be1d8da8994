/* The first iterate, which lies strictly inside the box unless the method is a line search. */
#ifndef SOLVER_START_H
#define SOLVER_START_H

#include "solver/box.h"
#include "solver/oracle.h"

/* If f is undefined where the start was moved to, it is tried nearer to its bounds: a `retreat`.
   After this many tries it is within rounding of them. */
enum { START_TRIES = 5 };

/* x = the start, moved inside by a fraction of the box that shrinks with each retreat. Returns how
   many variables have moved, or lie on a bound. */
int start_move_inside(Box box, Method method, const double *start, int retreats, double *x);
/* The same by a fraction of each variable's size; or if that is NULL, by as little as possible. */
int start_move_by_size(Box box, const double *size, const double *start, int retreats, double *x);
/* Evaluates p at the start, or as near it as the method allows. False if f or a derivative is not
   finite there. */
bool start_inside(Oracle *oracle, Box box, Method method, const double *start, Point *p);

#endif
