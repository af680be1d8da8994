/* Text that adapts to what the front end can show. Views append to a GString. */
#ifndef REPL_SYSTEM_STYLE_H
#define REPL_SYSTEM_STYLE_H

#include <glib.h>
#include <stdbool.h>

enum { TEXT_WIDTH = 80 };

/* In a paragraph, a space at which the line does not break. */
#define NO_BREAK "\037"

typedef enum { PLAIN, BOLD, DIM, RED, GREEN, YELLOW } Colour;

typedef struct {
    bool unicode;
    /* What turns each Colour on, or NULL for no colours. A code runs from ESC to an 'm'. */
    const char *const *codes;
    /* If not NULL, the front end wraps paragraphs itself, and this code begins each of them. */
    const char *paragraph;
} Style;

/* Spells out Δ, ρ and the like, if the locale is not UTF-8. */
void style_spell(const Style *style, GString *text);
/* Moves past a character or a colour code, and returns its columns: accents and codes take none. */
int step_over_character(const char **c);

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
