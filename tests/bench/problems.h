/* The problems of samples/large, with derivatives written by hand: what a user of another solver
   would have to supply. */
#ifndef TESTS_BENCH_PROBLEMS_H
#define TESTS_BENCH_PROBLEMS_H

#include <stdbool.h>

typedef enum { TORSION, BEARING, SURFACE, DENOISE, CHAIN, ENTROPY } Kind;

enum { MOST_DIAGONALS = 4 };

/* A grid is width × width, with its border fixed. Diagonal b of a Hessian has the entry
   (k + offset[b], k) at b*size + k. */
typedef struct {
    Kind kind;
    int n, width, size;
    int diagonals, offset[MOST_DIAGONALS];
    double *x, *lower, *upper; /* each with room for one more variable */
    double *data;              /* the linear term, or the image */
    double *down, *along;      /* a grid row's weights on differences */
    double excess;             /* entropy's Σx − n/2, at the last point */
} Handmade;

/* False if there is no such problem. */
bool handmade_start(Handmade *p, const char *name, int n);
void handmade_clear(Handmade *p);
/* f and its gradient. */
double handmade_gradient(Handmade *p, const double *x, double *g);
/* The same without entropy's term excess², and with the Hessian unless h is NULL. */
double handmade_sparse_part(Handmade *p, const double *x, double *g, double *h);

double *zeros(long count);

#endif
