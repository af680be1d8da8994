/* The size of each variable, and from it the cap on |v|, the paper's extra diagonal D̄ [section 2],
   and the first Δ. */
#ifndef SOLVER_SCALING_H
#define SOLVER_SCALING_H

#include "solver/model.h"
#include "solver/oracle.h"

typedef struct {
    Box box;
    bool of_fit;     /* the variables are the parameters of a least-squares fit */
    double *typical; /* each variable's natural size: at most 1, unless scales_set gave it */
    double *reach;   /* the largest |xᵢ| so far */
    double *cap;     /* its size now: the larger of |xᵢ| and the natural one */
    double *unit;    /* 1/D̄ᵢ² */
    double *work;
} Scales;

Scales scales_new(Arena *arena, Box box, bool of_fit);
/* To be called at each new iterate. */
void scales_update(Scales *scales, const Point *p);
/* Gives variable i, which is at x, a natural size that is known from elsewhere. */
void scales_set(Scales *scales, int i, double x, double typical);
/* model_form, with two changes that the default method makes. A bound further away than cap[i]
   counts as none, and the region is scaled by D̄, where unit[i] is 1/D̄ᵢ². Either may be NULL. */
void model_update(Model *model, const double *x, const double *g, const Hessian *b,
                  const double *cap, const double *unit);
/* The same at a point, with as much of the scaling as the settings ask for. */
void scales_model(const Scales *scales, const Settings *settings, const Point *p, const Hessian *b,
                  Model *model);
double scales_first_radius(const Scales *scales, const Settings *settings);

#endif
