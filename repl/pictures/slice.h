/* f over one or two variables, with the others as they are at one point. */
#ifndef REPL_PICTURES_SLICE_H
#define REPL_PICTURES_SLICE_H

#include "repl/pictures/contour.h"
#include "repl/session/session.h"

/* The plane of one or two free variables. */
typedef struct {
    int across, up; /* `up` is -1 if there is only one, and then f is drawn upwards */
} View;

typedef struct {
    Range across, up;
} Window;

typedef struct {
    const Instance *instance;
    View view;
    double *x;
    Crowding crowding;
} Slice;

Slice slice_new(const Instance *instance, View view, const double *x);
void slice_clear(Slice *slice);
void slice_move(Slice *slice, double across, double up);
/* A Surface of a slice: f there, in the user's sign. */
double slice_value(void *context, double across, double up);
/* Where a point stands in the view; f is the solver's. */
Spot slice_spot(const Slice *slice, const double *x, double f);

/* Of f along a range of the one variable, without the heights of poles. */
Range slice_values(Slice *slice, Range across);
/* The whole box. Where it has no side, `reach` times the slice's point's own size around that. */
Window slice_whole_box(const Slice *slice, double reach);
/* Widened so that both axes have one scale, unless f shows that their units differ. The panel is to
 * take this share of the height. */
Window slice_in_proportion(Slice *slice, const Scene *scene, Window window, double share);

/* With one variable, an empty window.up stands for the values of f. */
Panel *slice_panel(Slice *slice, Scene *scene, Window window, double share);
/* Samples a function of the view's two variables, as finely as f can be afforded. */
Grid slice_grid(const Slice *slice, Detail detail, const Panel *panel, Surface surface,
                void *context);
/* Draws the curve of f, or its contours with shades between them, and any constraints. Returns the
 * levels. */
Levels slice_draw_f(Slice *slice, Detail detail, Panel *panel);
void slice_draw_contours(Slice *slice, Detail detail, Panel *panel);
/* With no label it is f itself, and where it is undefined is shown too. */
void slice_draw_curve(Slice *slice, Panel *panel, const char *label, Ink ink);
/* Draws the bounds, and shades what lies outside them. */
void slice_draw_box(const Slice *slice, Panel *panel);

/* constraint_plot.c */
/* Draws their edges, and shades the side that breaks them. */
void slice_draw_constraints(Slice *slice, Detail detail, Panel *panel);
/* At an answer, the gradient of f against the normals of the active constraints. */
void slice_draw_normals(const Slice *slice, Panel *panel, const Result *result);

void note_levels(Scene *scene, Levels levels);

#endif
