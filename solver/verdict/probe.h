/* At 0, x⁴, x³ and −x⁴ share f, g and H. Where the Hessian cannot tell, f itself is asked. */
#ifndef SOLVER_VERDICT_PROBE_H
#define SOLVER_VERDICT_PROBE_H

#include "solver/verdict/curvature.h"
#include "solver/verdict/verdict.h"

typedef struct {
    const Point *centre;
    const double *free;  /* as for curvature_examine */
    const double *doubt; /* how far each variable may be from the stationary point */
    double noise;        /* in f */
    double promise;      /* the decrease that the Newton step would still bring */
} Probing;

/* Looks along the curvature's directions. True if it finds f lower; &s->lower is then that point.
 */
bool probe_finds_lower(Examiner *s, Probing probing, Curvature curvature);

#endif
