/* A picture, described once for the terminal, for gnuplot and for the report. */
#ifndef REPL_PICTURES_SCENE_H
#define REPL_PICTURES_SCENE_H

#include <glib.h>
#include <stdbool.h>

typedef enum {
    BLACK_INK,
    GREY_INK,
    PALE_INK,
    BLUE_INK,
    SKY_INK,
    GREEN_INK,
    ORANGE_INK,
    RED_INK,
    PURPLE_INK
} Ink;
typedef enum { NO_LINE, THIN_LINE, SOLID_LINE, DASHED_LINE, AREA } Stroke;
typedef enum { NO_MARK, SPECK, DOT, RING, CROSS, SQUARE, TRIANGLE, DIAMOND } Mark;

/* From 0 to 1 across the panel, upwards and to the right. */
typedef struct {
    double x, y;
} Spot;

typedef struct {
    char *label; /* for the legend; may be NULL */
    Ink ink;
    Stroke stroke;
    Mark mark;
    GArray *path;  /* of spots; a NaN lifts the pen. An area has two corners for each rectangle */
    GArray *marks; /* of spots */
} Layer;

enum { MOST_TICKS = 12 };

typedef struct {
    char *label;
    double low, high;
    int ticks;
    double tick_at[MOST_TICKS]; /* from 0 to 1 */
    char tick_text[MOST_TICKS][32];
} Axis;

typedef struct {
    int columns, rows;
    double *shade; /* by rows from the bottom; from 0 to 1 along `scale` */
    Axis scale;
} HeatMap;

typedef struct {
    Axis x, y;
    double share; /* of the scene's height */
    bool square;
    HeatMap heat;      /* under the layers, if it has any columns */
    GPtrArray *layers; /* later ones on top */
    GArray *cursor;    /* a spot for each iteration, for the report's slider */
} Panel;

typedef struct {
    char *title, *note;
    GPtrArray *panels; /* from the top down */
} Scene;

Scene *scene_new(const char *format, ...) G_GNUC_PRINTF(1, 2);
void scene_free(Scene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scene, scene_free)
/* Adds a sentence to the note under the title. */
void scene_note(Scene *scene, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* An interval that grows to hold finite numbers. */
typedef struct {
    double low, high;
} Range;

Range range_empty(void);
void range_add(Range *range, double value);
/* Wider by this share on each side, and never empty. */
Range range_padded(Range range, double share);

Axis axis_linear(const char *label, Range range);
/* For whole numbers. */
Axis axis_counting(const char *label, Range range);
/* For values that are logarithms to base 10. */
Axis axis_logarithmic(const char *label, Range range);

Panel *scene_panel(Scene *scene, Axis x, Axis y, double share);
Layer *panel_layer(Panel *panel, const char *label, Ink ink, Stroke stroke, Mark mark);

/* These take the axes' own units, and clip to the panel. */
Spot panel_spot(const Panel *panel, double x, double y);
void draw_mark(const Panel *panel, Layer *layer, double x, double y);
void draw_line(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1);
void draw_area(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1);

static inline bool layer_is_empty(const Layer *layer) {
    return layer->path->len + layer->marks->len == 0;
}

/* As 0xRRGGBB. */
unsigned ink_colour(Ink ink);
unsigned heat_colour(double shade);

#endif
