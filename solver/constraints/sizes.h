/* The sizes of the variables, the rows and f, taken from the problem. If a variable or a row is put
   into another unit, its size goes with it, and so the run stays the same. */
#ifndef SOLVER_CONSTRAINTS_SIZES_H
#define SOLVER_CONSTRAINTS_SIZES_H

#include "solver/constraints/slack_form.h"
#include "solver/scaling.h"

typedef enum {
    SIZES_FIRST,   /* from this point alone */
    SIZES_AT_ONCE, /* from this point, where it tells */
    SIZES_GRADUAL, /* towards what this point tells */
} SizeChange;

/* Sets the variables' sizes in `scales`, and from them form->units. The point has its derivatives.
   `held`, which may be NULL, has the bounds that the variables are heading for. Returns the largest
   factor by which a size has changed. */
double sizes_update(SlackForm *form, Scales *scales, const Point *p, const Side *held,
                    SizeChange change);

#endif
