/* The outer iterations, in which the multipliers y and the penalty change. */
#ifndef SOLVER_CONSTRAINTS_OUTER_H
#define SOLVER_CONSTRAINTS_OUTER_H

#include "solver/constraints/merit.h"
#include "solver/constraints/workspace.h"
#include "solver/methods/methods.h"

typedef struct {
    Merit merit;
    int number;       /* from 1; one in which no step was tried is not counted */
    int steps;        /* models solved in this one */
    bool stepped;     /* a step was tried in it */
    int reliefs;      /* how often the penalty has been lowered */
    double residual;  /* scaled, that the last one aimed at */
    double greatest;  /* scaled violation that an iterate may have */
    bool cannot_gain; /* the violation stays as it is, whatever the penalty */
} Outer;

/* Starts afresh at a point. Only the equations get multipliers, and only if `augmented`. */
void outer_begin(Outer *outer, const SlackForm *form, Workspace *w, const Point *p, double penalty,
                 bool augmented);
void outer_raise_penalty(Outer *outer, const SlackForm *form, const Point *p);
/* Has the penalty grown as far as it can? */
bool outer_is_exhausted(const Outer *outer);
/* The model of Φ at a point, into the workspace. */
Qp merit_model(const Merit *merit, const SlackForm *form, Workspace *w, const Point *p,
               double radius);
/* Solves the model at the iterate into w->x; first with new multipliers or a new penalty, if they
   are due. */
void outer_solve_model(Outer *outer, const SlackForm *form, Workspace *w, const Iterate *it,
                       double radius);
/* Does the radius limit this step? */
bool is_limited(const SlackForm *form, const double *s, double radius);

#endif
