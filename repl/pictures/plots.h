/* The pictures. Each fills a blank scene. */
#ifndef REPL_PICTURES_PLOTS_H
#define REPL_PICTURES_PLOTS_H

#include "repl/pictures/slice.h"
#include "repl/session/session.h"

/* Beyond this many iterations, marks would hide the line. */
enum { MOST_MARKS = 80 };

/* What may be added to a picture. */
enum {
    WITH_REGIONS = 1 << 0,
    WITH_NUMBERS = 1 << 1,
};

void plot_path(Scene *scene, Run *run, View view, unsigned extras);
void plot_region(Scene *scene, const Run *run, const Trial *trial, View view);
/* Needs at least one iteration. */
void plot_convergence(Scene *scene, const Run *run);
/* With no array, every variable in turn. */
void plot_solution(Scene *scene, const Run *run, const Variable *array);
/* Solves from a grid of starts, with the other variables at the run's start. */
void plot_basins(Scene *scene, const Run *run, Settings settings, View view);
/* Curves of one variable, or the contours of a single formula of two. */
void plot_formulas(Scene *scene, int count, Slice *slices);
bool plot_fitted(Scene *scene, const Run *run, Fault *fault);
Scene *plot_fit(const Run *run, Fault *fault);

#endif
