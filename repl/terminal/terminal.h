/* The front end for a terminal, a pipe or a file. */
#ifndef REPL_TERMINAL_TERMINAL_H
#define REPL_TERMINAL_TERMINAL_H

#include "repl/core.h"
#include "repl/terminal/screen.h"

typedef enum { FOR_PEOPLE, AS_JSON, AS_EVENTS } OutputForm;

typedef struct {
    Session *session;
    OutputForm form;
} Terminal;

/* sinks.c */
/* Standard error, if standard output is for JSON. */
FILE *stream_for_people(const Terminal *terminal);
/* As FrontEnd's `receive`; the context is a Terminal. */
bool terminal_receive(void *context, const Event *event);

/* drawing.c: a scene in characters. It fits the screen, with `spare_rows` left over. */
GString *draw_in_characters(const Scene *scene, const Screen *screen, int spare_rows);

/* gnuplot.c: as FrontEnd's `draw_file`. */
GString *gnuplot_draw(void *context, const Scene *scene, const char *path, Fault *fault);

/* writing.c. An old file keeps its mode, its owner and its links. One that this process has open
   for writing, as /dev/stdout is, gets the content where its stream stands. */
bool file_write(const char *path, const GString *content, Fault *fault);

/* input.c: runs standard input. On an error it stops, and leaves that in the session. */
bool run_standard_input(Session *session);
/* As FrontEnd's `read_input`. */
GString *read_standard_input(void *context, Fault *fault);

#endif
