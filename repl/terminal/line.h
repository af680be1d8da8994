/* One line from the keyboard, through GNU readline, whatever signals come meanwhile. */
#ifndef REPL_TERMINAL_LINE_H
#define REPL_TERMINAL_LINE_H

#include <stdbool.h>

/* To be freed with free. NULL at the end of input, or after Ctrl-C. */
char *line_read(const char *prompt);
/* Is more input waiting already? */
bool line_typed_ahead(void);

#endif
