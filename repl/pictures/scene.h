/* A picture, described once for the terminal, for gnuplot and for the report. */
#ifndef REPL_PICTURES_SCENE_H
#define REPL_PICTURES_SCENE_H

#include "repl/system/system.h"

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
    PURPLE_INK,
    HEIGHT_INK /* for the bands between contours */
} Ink;
/* An area is made of rectangles. A fill is made of closed rings, and a ring within a ring is a hole
   if it runs the other way. */
typedef enum { NO_LINE, THIN_LINE, SOLID_LINE, DASHED_LINE, AREA, FILL } Stroke;
typedef enum { NO_MARK, SPECK, DOT, RING, CROSS, SQUARE, TRIANGLE, DIAMOND } Mark;

/* An interval that grows to hold finite numbers. */
typedef struct {
    double low, high;
} Range;

/* From 0 to 1 across the panel, upwards and to the right. */
typedef struct {
    double x, y;
} Spot;

typedef struct {
    Spot spot;
    char text[24];
} Caption;

typedef struct {
    char *label; /* for the legend; may be NULL */
    Ink ink;
    Stroke stroke;
    Mark mark;
    GArray *path;  /* of spots; a NaN lifts the pen. An area has two corners for each rectangle */
    GArray *marks; /* of spots */
    GArray *captions;
    double height;     /* of HEIGHT_INK, from 0 to 1 */
    char letter;       /* if not 0, tells this layer from others where there is no colour */
    bool series;       /* its marks are data, whatever their shape */
    bool background;   /* it shows f or a constraint, and nothing of a run */
    Range positive[2]; /* of the positive values drawn in sight, across and up */
} Layer;

/* Of a panel that keeps no proportions, more or less. */
#define USUAL_ASPECT 1.3

enum { MOST_TICKS = 12, MOST_PANELS = 3 };

/* Pictures draw logarithms on a LOGARITHMIC axis. A STRETCHED one, which the user has asked to be
   logarithmic, takes the values themselves, so that a picture need not know. */
typedef enum { LINEAR, COUNTING, LOGARITHMIC, STRETCHED } Scale;

typedef struct {
    char *name;
    char *label; /* the name, less the number that the ticks count from */
    Scale scale;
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
    double share;         /* of the scene's height */
    double aspect;        /* the width over the height, or 0 for any */
    HeatMap heat;         /* under the layers, if it has any columns */
    GPtrArray *layers;    /* later ones on top */
    GArray *cursor;       /* a spot for each iteration, for the report's slider */
    Stop *stop;           /* the scene's */
    bool foreground_only; /* the scene's */
} Panel;

/* The ranges that the user has asked for; the others are zero. */
typedef struct {
    Range across[MOST_PANELS], up[MOST_PANELS];
} Limits;

typedef enum { COARSE, MEDIUM, FINE } Detail; /* for a terminal, a page of many pictures, a file */

typedef struct Scene {
    const char *kind; /* the word after `plot` */
    Detail detail;
    Stop *stop; /* ends the drawing early */
    Limits limits;
    Range log_across, log_up; /* of axes that are to be STRETCHED; else zero */
    bool restyled;            /* the user gave a title, a label or a logarithmic axis */
    char *title, *note;
    GPtrArray *panels;    /* from the top down */
    char *extras;         /* the words after `with`, or NULL */
    bool foreground_only; /* the background, which is most of the work, is left out */
} Scene;

Scene *scene_blank(Detail detail, Stop *stop);
void scene_free(Scene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scene, scene_free)
void scene_title(Scene *scene, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Adds a sentence to the note under the title. */
void scene_note(Scene *scene, const char *format, ...) G_GNUC_PRINTF(2, 3);

Range range_empty(void);
void range_add(Range *range, double value);
/* Wider by this share on each side, and never empty. */
Range range_padded(Range range, double share);

void sort_values(size_t count, double *values);
/* Of finite values, which it sorts. A few that lie far from all the rest are left out. */
Range range_without_poles(int count, double *values);

static inline double range_width(Range range) {
    return range.high - range.low;
}

/* The range that was asked for, if one was. */
static inline Range range_or(Range asked, Range otherwise) {
    return asked.low < asked.high ? asked : otherwise;
}

Axis axis_linear(const char *label, Range range);
/* For whole numbers. */
Axis axis_counting(const char *label, Range range);
/* For values that are logarithms to base 10. */
Axis axis_logarithmic(const char *label, Range range);

/* The value this fraction of the way along the axis, as it is drawn. */
double axis_value(const Axis *axis, double fraction);
/* The same for a range of the first panel's axis across, before there is a panel. */
double scene_across(const Scene *scene, Range range, double fraction);

/* The scene's limits replace the ranges of these axes. */
Panel *scene_panel(Scene *scene, Axis x, Axis y, double share);
Layer *panel_layer(Panel *panel, const char *label, Ink ink, Stroke stroke, Mark mark);
/* What a logarithmic axis would have to hold, with a margin; empty if nothing is positive. */
Range panel_positive_range(const Panel *panel, bool up);

/* These take the axes' own units, and clip to the panel. */
Spot panel_spot(const Panel *panel, double x, double y);
void draw_mark(const Panel *panel, Layer *layer, double x, double y);
void draw_line(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1);
void draw_area(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1);
/* The next corner of a fill's ring; draw_ring_end closes the ring. */
void draw_corner(const Panel *panel, Layer *layer, double x, double y);
void draw_ring_end(Layer *layer);
void draw_arrow(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1);
/* Writes beside the point, unless another text is in the way. */
void draw_text(const Panel *panel, Layer *layer, double x, double y, const char *text);

/* A mark that would hide others, or be hidden, is drawn hollow and so many sizes larger. */
int mark_growth(const Panel *panel, const Layer *layer, Spot spot);
/* Dots in a series crowd together by nature, and other marks make way for them. */
static inline bool layer_is_series(const Layer *layer) {
    return layer->series || ((layer->mark == DOT || layer->mark == SPECK) && layer->marks->len > 1);
}

static inline bool layer_is_empty(const Layer *layer) {
    return layer->path->len + layer->marks->len + layer->captions->len == 0;
}

/* As 0xRRGGBB. */
unsigned layer_colour(const Layer *layer);
unsigned heat_colour(double shade);
/* Of an area or a fill. */
double layer_opacity(const Layer *layer);

#endif
