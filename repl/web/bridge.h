/* What the page's worker calls. Events and other answers are JSON, whose keys protocol.ts lists. */
#ifndef REPL_WEB_BRIDGE_H
#define REPL_WEB_BRIDGE_H

#include "repl/core.h"

/* The folder in the page's own file system at which it starts, with samples/ in it. */
#define HOME "/home/trustbox"

/* Begins the session. `send` is given each event. */
void bridge_open(void (*send)(const char *json));
/* For the pictures that follow. Without `background`, they are drawn in a fraction of the time. */
void bridge_set_sheet(int width, int height, bool fixed, bool background);
/* As core_run. If `whole`, one undo takes it all back. A rehearsal runs in a copy of the session,
   which stands in for it until the next call of this. */
bool bridge_run(const char *name, const char *text, bool echo, bool whole, bool rehearsal);
/* No single iteration is looked at any more. */
void bridge_overview(void);
/* Runs a plot statement for the page's own use. It leaves no trace in the session. */
void bridge_draw(const char *statement);
/* These texts last until the next call of either. */
const char *bridge_state(void);
const char *bridge_complete(const char *line);

/* picture_event.c. `with_file` adds the picture as a file of its own. */
GString *picture_event(const Scene *scene, Sheet sheet, bool with_file);

/* state.c: the problem, its options and its run. `obstacle` says why there is no run, or is NULL.
 */
GString *state_json(Session *session, const char *obstacle);

#endif
