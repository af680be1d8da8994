/* What a stream can show: colour, Unicode, and how many columns and rows. */
#ifndef REPL_TERMINAL_SCREEN_H
#define REPL_TERMINAL_SCREEN_H

#include "repl/system/system.h"

#include <stdio.h>

typedef struct {
    Style style;
    bool terminal, colour;
    int columns, rows;
} Screen;

/* As it is now, for a window can change its size. */
Screen screen_of(FILE *stream);
/* Breaks the first line at spaces, so that a terminal does not break it inside words. */
void screen_fold(const Screen *screen, char *text);

#endif
