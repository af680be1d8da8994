/* The search for another start, after a run with constraints has failed. */
#ifndef REPL_SESSION_CONSTRAINED_START_H
#define REPL_SESSION_CONSTRAINED_START_H

#include "repl/session/instance.h"

/* Might another start do better than this result? */
bool calls_for_search(const Instance *instance, const Result *result, const Settings *settings);
/* Runs from other starts; with `keep_typed`, in the variables that were given none. Returns the
   best start from which the run converges, to be freed, or NULL. The work is added to the
   instance's search. */
double *search_constrained_start(Instance *instance, const Result *failed, Settings settings,
                                 bool keep_typed);
/* Makes that the instance's start. The run that failed becomes part of the search. */
void adopt_constrained_start(Instance *instance, const double *start, const Result *failed);

#endif
