/* The prompt: GNU readline, with history. */
#ifndef REPL_PROMPT_H
#define REPL_PROMPT_H

#include "repl/session/session.h"

/* Reads and runs statements until `quit` or the end of input. */
void prompt_run(Session *session);
/* Lends the prompt to the user until an empty line. False if they leave with Ctrl-C or Ctrl-D. */
bool prompt_pause(Session *session);

#endif
