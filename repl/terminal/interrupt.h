/* Ctrl-C only asks for a stop; the session, and the waits of the terminal, poll for it. */
#ifndef REPL_TERMINAL_INTERRUPT_H
#define REPL_TERMINAL_INTERRUPT_H

#include <stdbool.h>

/* Also turns a closed pipe and a file size limit from signals into write errors. */
void interrupt_install(void);
/* Has Ctrl-C been pressed since interrupt_clear? */
bool interrupt_pending(void);
void interrupt_clear(void);
/* As FrontEnd's `stop_asked`: true once for each press. */
bool interrupt_is_new(void *context);

#endif
