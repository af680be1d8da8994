/* All that a front end needs: statements in, events out. session/event.h has the events, and what
   the front end provides. */
#ifndef REPL_CORE_H
#define REPL_CORE_H

#include "repl/completion.h"
#include "repl/events.h"
#include "repl/pictures/pictures.h"
#include "repl/script.h"
#include "repl/session/session.h"

/* Runs statements up to the first error, which is sent as an event; false then. `name` stands for
   the text in messages, and is NULL for what was typed at a prompt. A request to stop that came
   before the call is dropped. */
bool core_run(Session *session, const char *name, const char *text);
/* Does the text end inside a statement, as after an operator or in open brackets? */
bool core_is_unfinished(const char *text);
/* The problem and the changed options, as statements; to be freed. */
char *core_problem(const Session *session);
/* For a line up to the cursor, as JSON: the "words" that can replace its end from the character
   "start" on, and whether the name of a "file" can. To be freed. */
char *core_completions(const Session *session, const char *line);

#endif
