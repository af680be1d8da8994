/* The problem and the options as they were before each statement that changed them. */
#ifndef REPL_SESSION_UNDO_H
#define REPL_SESSION_UNDO_H

#include "repl/session/options.h"
#include "repl/session/problem.h"

typedef struct {
    Problem problem;
    Options options;
    Span statement; /* that came next */
    guint serial;
} Snapshot;

/* Starts zeroed. */
typedef struct {
    GQueue snapshots; /* the latest last */
    guint serial;
} History;

/* Before a statement. NULL, and all is forgotten, in a script whose problem has grown too large to
   be copied at every line. */
Snapshot *history_before(History *history, const Problem *problem, const Options *options,
                         Span statement);
/* After it. Takes over the snapshot, and keeps it if anything has changed; it then stands for the
   statements that this one has run, too. */
void history_after(History *history, Snapshot *before, const Problem *problem,
                   const Options *options);
/* The latest, or NULL; the caller takes it over. */
Snapshot *history_pop(History *history);
void history_clear(History *history);

#endif
