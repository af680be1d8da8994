/* The linear systems of a quadratic with equations:

       ⎡H + E   Aᵀ⎤ ⎡s⎤   ⎡a⎤
       ⎣A      −δ ⎦ ⎣λ⎦ = ⎣b⎦

   E is diagonal. A row with δᵢ = 0 is kept exactly, and one with δᵢ = 1/μᵢ by a penalty. */
#ifndef SOLVER_CONSTRAINTS_KKT_H
#define SOLVER_CONSTRAINTS_KKT_H

#include "solver/algebra/algebra.h"

/* What is a large change in each variable, each row and f. All thresholds are in these units. */
typedef struct {
    int n, m;
    double *size, *norm, f;
} Units;

/* The unit of curvature for variable j. */
static inline double unit_curvature(const Units *units, int j) {
    return units->f / units->size[j] / units->size[j];
}

typedef struct {
    const Hessian *h; /* of the first variables; NULL for 0 */
    const Sparse *rows;
    const double *softness; /* δ; infinite to leave a row out */
    const double *extra;    /* E; infinite to hold a variable at 0 */
    double shift;           /* added to it, in the units of curvature */
} KktMatrix;

typedef struct Kkt Kkt;

Kkt *kkt_new(const Hessian *pattern, const Sparse *rows, const Units *units, Interrupt interrupt);
void kkt_free(Kkt *kkt);
bool kkt_is_dense(const Kkt *kkt);
/* Does a factorisation take no more than about a millisecond? */
bool kkt_is_cheap(const Kkt *kkt);
/* Then every factorisation fails. */
bool kkt_is_too_large(const Kkt *kkt);
/* True if the quadratic is convex along the rows. Dependent rows do no harm. */
bool kkt_factorise(Kkt *kkt, KktMatrix matrix);
/* The same with a shift, at least the given one, that makes it so. Returns that; NaN if none does.
 */
double kkt_convexify(Kkt *kkt, KktMatrix matrix);
/* The same with a shift just past the lowest eigenvalue, for inverse iteration. */
bool kkt_factorise_near_lowest(Kkt *kkt, KktMatrix matrix);
/* `b` and `lambda` may be NULL; s may be a, and lambda b. Without factors, they become NaN. */
void kkt_solve(Kkt *kkt, const double *a, const double *b, double *s, double *lambda);
/* The same, refined only to this relative residual; with 1, not at all. */
void kkt_solve_to(Kkt *kkt, double accuracy, const double *a, const double *b, double *s,
                  double *lambda);
/* A random mixture of the directions along the rows in which the curvature is least, with a largest
   component of one size. False if there is none. */
bool kkt_flattest(Kkt *kkt, KktMatrix matrix, double *direction);

/* out = r + As; r may be NULL. */
void rows_times(const Sparse *rows, const double *r, const double *s, double *out);
/* Adds Aᵀλ to out. */
void rows_add_weighted(const Sparse *rows, const double *lambda, double *out);
/* The largest |vᵢ|/unitᵢ. */
double largest_ratio(int count, const double *v, const double *unit);

#endif
