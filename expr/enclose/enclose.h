/* A program as the callbacks that the global search needs. */
#ifndef EXPR_ENCLOSE_ENCLOSE_H
#define EXPR_ENCLOSE_ENCLOSE_H

#include "expr/expand/expand.h"
#include "solver/global/enclosure.h"

/* Operations in a formula that is written out, with its derivatives: about 200 MiB. */
enum { MAX_ENCLOSED_OPERATIONS = 1000000 };

typedef struct {
    const Program *program; /* with no hidden variables; its rows are the constraints */
    /* Variable i of the search is position[i] of all the variables; the rest keep their values. */
    int n;
    const int *position;
    const double *values;
    Box box; /* of the search */
} EnclosedProblem;

/* Keeps nothing of the subject. False if it is too large, or an operation has no interval form. */
bool enclosure_new(EnclosedProblem subject, Enclosure *enclosure, Fault *fault);
void enclosure_clear(Enclosure *enclosure);

#endif
