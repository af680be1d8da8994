/* The pictures. Each fills a blank scene. */
#ifndef REPL_PICTURES_PLOTS_H
#define REPL_PICTURES_PLOTS_H

#include "repl/pictures/slice.h"
#include "repl/session/session.h"

/* Beyond this many iterations, marks would hide the line. */
enum { MOST_MARKS = 80 };
/* Landmarks and the secular equation take dense factors, which are quick up to this size. */
enum { MOST_DISSECTED = 300 };

/* What may be added to a picture, or picked from it. */
enum {
    WITH_REGIONS = 1 << 0,
    WITH_NUMBERS = 1 << 1,
    WITH_CAUCHY = 1 << 2,
    WITH_NEWTON = 1 << 3,
    WITH_DOGLEG = 1 << 4,
    WITH_CURVE = 1 << 5,
    ONLY_PATH = 1 << 6,
    ONLY_CONVERGENCE = 1 << 7,
    WITH_LANDMARKS = WITH_CAUCHY | WITH_NEWTON | WITH_DOGLEG | WITH_CURVE,
};

void plot_path(Scene *scene, Run *run, View view, unsigned extras);
void plot_region(Scene *scene, const Run *run, const Trial *trial, View view, unsigned extras);
void plot_secular(Scene *scene, const Trial *trial);
/* Finished runs of one instance. */
void plot_compare(Scene *scene, int count, Run **runs, const char *const *labels, View view,
                  unsigned extras);
/* Needs at least one iteration. */
void plot_convergence(Scene *scene, const Run *run);
/* Likewise. False if the run leads to no solution. */
bool plot_error(Scene *scene, Run *run, Fault *fault);
/* Of an iteration of a line-search method. */
void plot_search(Scene *scene, const Run *run, const Trial *trial);
/* With no array, every variable in turn. */
void plot_solution(Scene *scene, const Run *run, const Variable *array);
/* Solves from a grid of starts, with the other variables at the run's start. */
void plot_basins(Scene *scene, const Run *run, Settings settings, View view);
bool plot_global(Scene *scene, const Run *run, Settings settings, View view, Fault *fault);

typedef struct {
    const char *name;
    int count;
    double *values;
} Series;

/* The others against the first, all of one length; a single one against its index. */
void plot_tables(Scene *scene, int count, const Series *series);
/* Curves of one variable, or the contours of a single formula of two. */
void plot_formulas(Scene *scene, int count, Slice *slices);
/* One run of a fit, or one for each group. */
bool plot_fitted(Scene *scene, const GPtrArray *runs, Fault *fault);

#endif
