/* plot sweep: the best f, and below it the variables, against the value that was swept. */
#ifndef REPL_PICTURES_SWEEP_PLOT_H
#define REPL_PICTURES_SWEEP_PLOT_H

#include "repl/pictures/plots.h"

enum { MOST_SWEEP_CURVES = 6 };

/* `positions` has the variables to draw. */
void plot_sweep(Scene *scene, const Sweep *sweep, bool with_f, int count, const int *positions);

#endif
