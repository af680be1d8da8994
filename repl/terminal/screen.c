#include "repl/terminal/screen.h"

#include <langinfo.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* The height of a picture that goes to a file or a pipe. */
enum { USUAL_ROWS = 30 };

static const char *const ansi_codes[] = {
    [PLAIN] = "\033[0m", [BOLD] = "\033[1m",   [DIM] = "\033[2m",
    [RED] = "\033[31m",  [GREEN] = "\033[32m", [YELLOW] = "\033[33m"};

Screen screen_of(FILE *stream) {
    const char *no_colour = g_getenv("NO_COLOR");
    Screen screen = {.terminal = isatty(fileno(stream)), .columns = TEXT_WIDTH, .rows = USUAL_ROWS};
    screen.colour =
        screen.terminal && !(no_colour && *no_colour) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    screen.style = (Style){.unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0,
                           .codes = screen.colour ? ansi_codes : NULL};
    struct winsize size = {0};
    if (ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && size.ws_row > 0) {
        screen.columns = size.ws_col;
        screen.rows = size.ws_row;
    }
    return screen;
}

void screen_fold(const Screen *screen, char *text) {
    char *space = NULL;
    int column = 0, at_space = 0;
    for (const char *c = text; *c && *c != '\n';) {
        if (*c == ' ') {
            space = text + (c - text);
            at_space = column + 1;
        }
        column += step_over_character(&c);
        if (space && column >= screen->columns) {
            *space = '\n';
            space = NULL;
            column -= at_space;
        }
    }
}
