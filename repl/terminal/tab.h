/* Tab at the prompt: hands the session's completions, and the names of files, to readline. */
#ifndef REPL_TERMINAL_TAB_H
#define REPL_TERMINAL_TAB_H

#include "repl/core.h"

void tab_install(const Session *session);

#endif
