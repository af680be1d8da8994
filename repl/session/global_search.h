/* A global search of an instance: its enclosure, its local runs, and its limits. */
#ifndef REPL_SESSION_GLOBAL_SEARCH_H
#define REPL_SESSION_GLOBAL_SEARCH_H

#include "expr/enclose/enclose.h"
#include "repl/session/run.h"
#include "solver/global/global.h"

typedef struct {
    Settings settings; /* of the local runs */
    double seconds;
    void (*watch)(void *watcher, const Interval *box, Exclusion by); /* may be NULL */
    void *watcher;
} GlobalSetup;

typedef struct {
    const Instance *instance;
    GlobalSetup setup;
    gint64 began;
    Enclosure enclosure;
    Branching *branching;
    Run *last, *best;
} Global;

/* Unless it is to hold everywhere, the enclosure is only for parts of the instance's box. */
bool instance_enclose(const Instance *instance, bool everywhere, Enclosure *enclosure,
                      Fault *fault);

/* NULL on an error. The instance must outlive the search. */
Global *global_new(const Instance *instance, GlobalSetup setup, Fault *fault);
void global_free(Global *global);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Global, global_free)

/* Examines a round of boxes. False if the search is over, or out of time, or interrupted. */
bool global_step(Global *global);
/* Lists the minimisers, in the findings and in the best run. */
Findings global_finish(Global *global);
double global_seconds(const Global *global);
/* The bytes that the boxes may take. */
double global_memory(void);

#endif
