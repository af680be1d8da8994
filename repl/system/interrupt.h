/* Ctrl-C only asks for a stop; long loops poll for it. */
#ifndef REPL_SYSTEM_INTERRUPT_H
#define REPL_SYSTEM_INTERRUPT_H

#include <stdbool.h>

/* Also turns a closed pipe and a file size limit from signals into write errors. */
void interrupt_install(void);
bool interrupt_pending(void);
/* The same, as a callback. */
bool interrupt_polled(void *unused);
void interrupt_clear(void);
void interrupt_raise(void);

#endif
