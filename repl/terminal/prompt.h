/* The prompt: GNU readline, with history. */
#ifndef REPL_TERMINAL_PROMPT_H
#define REPL_TERMINAL_PROMPT_H

#include "repl/terminal/terminal.h"

/* Reads and runs statements until `quit` or the end of input. */
void prompt_run(const Terminal *terminal);
/* Lends the prompt to the user until an empty line. False if they leave with Ctrl-C or Ctrl-D. */
bool prompt_pause(void *terminal);

#endif
