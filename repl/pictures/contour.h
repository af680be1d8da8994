/* Contour lines of a function over a panel. */
#ifndef REPL_PICTURES_CONTOUR_H
#define REPL_PICTURES_CONTOUR_H

#include "repl/pictures/scene.h"

typedef double (*Surface)(void *context, double x, double y);

/* Samples over the whole panel, by rows from the bottom. */
typedef struct {
    const Panel *panel;
    int size; /* points along each side */
    double *values;
} Grid;

/* The caller frees the values. */
Grid grid_sample(const Panel *panel, int size, Surface surface, void *context);
/* Draws `count` levels, which crowd towards the lowest values so that a narrow valley shows.
   Returns the range of the levels. */
Range draw_contours(const Grid *grid, Layer *layer, int count);
/* Covers the places where there is no finite value. */
void draw_undefined(const Grid *grid, Layer *layer);

#endif
