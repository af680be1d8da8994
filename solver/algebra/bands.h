/* A second copy of a sparse matrix, by diagonals, if it has few: those of chains and grids do.
   A product with it needs no indices, and vectorises. */
#ifndef SOLVER_ALGEBRA_BANDS_H
#define SOLVER_ALGEBRA_BANDS_H

#include "solver/algebra/arena.h"
#include "solver/objective.h"

enum { MOST_BANDS = 16 };

typedef struct Bands {
    int n, count;
    int offset[MOST_BANDS];
    double *value[MOST_BANDS]; /* entry (i, i + offset) is at i */
} Bands;

/* For the first n rows of a symmetric pattern. NULL if they have too many diagonals. */
Bands *bands_new(Arena *arena, int n, const Sparse *off);
void bands_fill(Bands *bands, const Sparse *off);
/* y = (bands + diag(diagonal + extra)) x; `extra` may be NULL. */
void bands_multiply(const Bands *bands, const double *diagonal, const double *extra,
                    const double *x, double *y);

#endif
