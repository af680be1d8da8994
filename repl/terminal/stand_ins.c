/* The session tests run on WebAssembly through the terminal's own main(), under Node. These stand
   in for what that lacks: readline and gnuplot. */
#include "repl/terminal/prompt.h"

#include <stdlib.h>

/* On this exit status, harness.py skips the test. */
enum { EXIT_NO_PROMPT = 77 };

void prompt_run(const Terminal *terminal) {
    (void)terminal;
    _Exit(EXIT_NO_PROMPT);
}

bool prompt_pause(void *terminal) {
    (void)terminal;
    _Exit(EXIT_NO_PROMPT);
}

/* SVG whatever the name, as in the page. */
GString *gnuplot_draw(void *context, const Scene *scene, const char *path, Fault *fault) {
    (void)context;
    (void)path;
    (void)fault;
    return svg_file(scene);
}
