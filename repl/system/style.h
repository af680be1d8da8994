/* What the terminal can show, and text that adapts to it. Views append to a GString. */
#ifndef REPL_SYSTEM_STYLE_H
#define REPL_SYSTEM_STYLE_H

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

enum { TEXT_WIDTH = 80 };

/* In a paragraph, a space at which the line does not break. */
#define NO_BREAK "\037"

typedef struct {
    bool terminal, colour, unicode;
    int columns, rows;
} Style;

typedef enum { PLAIN = 0, BOLD = 1, DIM = 2, RED = 31, GREEN = 32, YELLOW = 33 } Colour;

Style style_of(FILE *stream);
/* Reads the terminal's size again. */
void style_measure(Style *style, FILE *stream);
/* Spells out Δ, ρ and the like, if the locale is not UTF-8. */
void style_spell(const Style *style, GString *text);
/* Breaks the first line at spaces, so that a terminal does not break it inside words. */
void style_fold(const Style *style, char *text);

void append_coloured(const Style *style, GString *out, Colour colour, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* Pads to `width` characters: on the left, or on the right if the width is negative. */
void append_cell(const Style *style, GString *out, int width, const char *text);
/* Wraps to the text width, and ends the line. Later lines are indented as far as the first began.
 */
void append_paragraph(const Style *style, GString *out, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* "s", unless the count is 1. */
static inline const char *plural(double count) {
    return count == 1 ? "" : "s";
}

#endif
