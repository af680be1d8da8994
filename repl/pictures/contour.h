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

enum { MOST_LEVELS = 16 };

typedef struct {
    int count;
    double value[MOST_LEVELS]; /* rising */
} Levels;

/* Levels crowd towards the values of interest, so that a narrow valley shows. */
typedef enum { CROWD_LOW, CROWD_HIGH, CROWD_BOTH } Crowding;

/* At most `count` of them. */
Levels grid_levels(const Grid *grid, int count, Crowding crowding);
void draw_contour(const Grid *grid, Layer *layer, double level);
/* Fills the places where the value is above the level. */
void draw_above(const Grid *grid, Layer *layer, double level);
/* Covers the places where there is no finite value. */
void draw_undefined(const Grid *grid, Layer *layer);

#endif
