/* Events as JSON, for --events and for the page. docs/commands.md lists the keys. */
#ifndef REPL_EVENTS_H
#define REPL_EVENTS_H

#include "repl/session/session.h"

/* One object, on one line. */
GString *event_json(const Event *event);

#endif
