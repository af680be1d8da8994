/* A panel as characters. Lines are drawn in Braille, which has 2 × 4 dots a character; without
   Unicode, in one character a cell. */
#ifndef REPL_TERMINAL_CANVAS_H
#define REPL_TERMINAL_CANVAS_H

#include "repl/pictures/pictures.h"
#include "repl/terminal/screen.h"

typedef struct {
    gunichar glyph; /* 0 if the cell has only dots */
    guint8 dots;
    int colour, background; /* from the terminal's 256 */
    const Layer *owner;
    bool marked; /* by a mark or a text */
    bool low;    /* it shows the lowest ground */
} Character;

typedef struct {
    const Screen *screen;
    int columns, rows;
    double top, height; /* where the panel lies, in rows */
    Character *cells;
} Canvas;

/* Makes the cells, which the caller frees. */
void canvas_paint(Canvas *canvas, const Panel *panel);
/* The row at this share of the panel's height. */
int canvas_row(const Canvas *canvas, double y);

/* For the legend. */
Character heat_cell(const Screen *screen, double shade);
Character key_cell(const Screen *screen, const Layer *layer);
void append_cells(GString *out, const Screen *screen, const Character *cells, int count);

#endif
