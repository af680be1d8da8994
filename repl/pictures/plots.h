/* The scenes of a run. */
#ifndef REPL_PICTURES_PLOTS_H
#define REPL_PICTURES_PLOTS_H

#include "repl/pictures/scene.h"
#include "repl/session/session.h"

/* Beyond this many iterations, marks would hide the line. */
enum { MOST_MARKS = 80 };

typedef enum { COARSE, MEDIUM, FINE } Detail; /* for a terminal, a page of many pictures, a file */

/* The plane of one or two free variables. */
typedef struct {
    int across, up; /* `up` is -1 if there is only one */
    Detail detail;
} View;

Scene *plot_path(Run *run, View view);
Scene *plot_region(const Run *run, const Trial *trial, View view);
/* Needs at least one iteration. */
Scene *plot_convergence(const Run *run);
/* With no array, every variable in turn. */
Scene *plot_solution(const Run *run, const Variable *array, Detail detail);
Scene *plot_fit(const Run *run, Fault *fault);

/* slice.c: f over a view, with the other variables as they are at one point. */
typedef struct {
    const Instance *instance;
    View view;
    double *x;
} Slice;

Slice slice_new(const Instance *instance, View view, const double *x);
void slice_clear(Slice *slice);
/* With one variable, `up` is the range of f. */
Panel *slice_panel(const Slice *slice, Scene *scene, Range across, Range up);
/* Of f along a range of the one variable, without the heights of poles. */
Range slice_values(Slice *slice, Range across);
/* Draws the bounds, and shades what lies outside them. */
void slice_draw_box(const Slice *slice, Panel *panel);
/* Draws the contours of f, or its curve. Returns the range of the contours' levels. */
Range slice_draw_f(Slice *slice, Panel *panel);

#endif
