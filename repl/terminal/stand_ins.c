/* The session tests run on WebAssembly through the terminal's own main(), under Node. These stand
   in for what that lacks: readline and gnuplot. A test that reaches one of them is skipped. */
#include "repl/terminal/prompt.h"

#include <stdlib.h>
#include <unistd.h>

/* harness.py knows this status. */
enum { EXIT_LACKING = 77 };

static _Noreturn void lack(const char *what) {
    (void)fprintf(stderr, "WebAssembly has no %s\n", what);
    exit(EXIT_LACKING);
}

/* Emscripten takes every standard stream for a terminal. */
int isatty(int descriptor) {
    (void)descriptor;
    return 0;
}

void prompt_run(const Terminal *terminal) {
    (void)terminal;
    lack("readline");
}

bool prompt_pause(void *terminal) {
    (void)terminal;
    lack("readline");
}

GString *gnuplot_draw(void *context, const Scene *scene, const char *path, Fault *fault) {
    (void)context;
    (void)scene;
    (void)path;
    (void)fault;
    lack("gnuplot");
}
