/* fit ... by: a fit for each group of rows. Each is a problem of its own, whose columns have only
   its rows, so that y[1], max(y) and `rows` are the group's. */
#ifndef REPL_SESSION_GROUP_FITS_H
#define REPL_SESSION_GROUP_FITS_H

#include "repl/session/run.h"

typedef struct {
    Group group;
    Problem problem;
    Instance *instance;
    Run *run;    /* NULL if it could not be fitted */
    char *error; /* and then why */
} GroupFit;

typedef struct {
    Instance *whole; /* has the columns */
    GPtrArray *rows; /* of each group */
    GPtrArray *fits; /* of GroupFit, so far */
    guint next;
    double seconds;
    int unlabelled; /* rows that belong to no group */
} GroupFits;

/* Finds the groups, and fits none yet. NULL on an error that no group could escape. */
GroupFits *group_fits_new(const Problem *problem, Stop *stop, Fault *fault);
void group_fits_free(GroupFits *groups);
/* Fits one more group; false if none is left. One of which the condition takes no row is passed
 * over. */
bool group_fits_advance(GroupFits *groups, Settings settings);

#endif
