/* The lessons, for completion. */
#ifndef REPL_COMMANDS_TUTORIAL_H
#define REPL_COMMANDS_TUTORIAL_H

#include <glib.h>

/* In the order of their numbers. The array owns them. */
GPtrArray *lesson_names(void);

#endif
