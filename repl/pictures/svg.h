/* A scene as SVG, for the report and the page. It needs no gnuplot, and it is terse, since a report
   may hold a hundred pictures. Lengths are in units of which the text's height is 24. */
#ifndef REPL_PICTURES_SVG_H
#define REPL_PICTURES_SVG_H

#include "repl/pictures/scene.h"

typedef struct {
    int width, height;
    int grain;  /* a contour's corners that are closer than this are left out */
    bool bare;  /* without title, note and legend, and with the inks named for a style sheet */
    bool fixed; /* the frame is the same for every scene, so that one can lie on another */
} Sheet;

typedef struct {
    double left, top, width, height;
} Frame;

/* The page keeps these apart, so that it can change one and leave the others. */
typedef enum {
    SVG_BACKGROUND = 1 << 0,
    SVG_FOREGROUND = 1 << 1,
    SVG_AXES = 1 << 2,
    SVG_WHOLE = SVG_BACKGROUND | SVG_FOREGROUND | SVG_AXES
} SvgParts;

/* Where the panel of this index lies. */
Frame svg_frame(const Scene *scene, Sheet sheet, guint index);
/* An <svg> element, which relies on a style sheet. */
void svg_append(GString *out, const Scene *scene, Sheet sheet, SvgParts parts);
/* Likewise, the layer's sample for the legend of a bare sheet. */
void svg_append_sample(GString *out, const Panel *panel, const Layer *layer);
/* A file that stands alone. */
GString *svg_file(const Scene *scene);

#endif
