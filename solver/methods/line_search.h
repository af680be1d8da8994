/* A line search along p: how far to go on φ(α) = f(x + αp), with x + αp projected on the box. */
#ifndef SOLVER_METHODS_LINE_SEARCH_H
#define SOLVER_METHODS_LINE_SEARCH_H

#include "solver/methods/methods.h"

/* Searches by the settings' rule, from the α that is the length of the trial's one candidate. That
   candidate and it->next are left at the last point tried. False if no α meets the rule. */
bool line_search(const Iterate *it, Trial *trial);

#endif
