/* A run's moves in a view, and the window that holds them. */
#ifndef REPL_PICTURES_TRACK_H
#define REPL_PICTURES_TRACK_H

#include "repl/pictures/slice.h"

/* To a point that was tried, in the view's units: two variables, or one and f. */
typedef struct {
    int k;
    Spot from, to;
    Fate fate;
    bool probe;
    Spot semi_axes; /* of the trust region; 0 if there is none */
} Move;

typedef struct {
    GArray *moves;
    Spot start, end;
} Track;

Track track_of(Run *run, const Slice *slice);
void track_clear(Track *track);
/* The logarithm of ‖ĝ‖ where iteration k starts; after the last one, where the run stands. */
double log_gradient(const Run *run, int k);
/* Holds the paths, and as much of the rejected steps and the bounds as is near them. */
Window tracks_window(int count, const Track *tracks, Slice *slice, const Scene *scene);

/* Widens a window to hold the minima that multistart has found; `minima` may be NULL. */
void window_add_minima(Window *window, const Slice *slice, const GArray *minima);
void draw_minima(Panel *panel, const Slice *slice, const GArray *minima);
/* An ellipse; with one variable, a bar. */
void draw_region(Panel *panel, Layer *layer, Spot centre, Spot semi_axes);

#endif
