/* The routines of LAPACK that f2c cannot translate, because they are in Fortran 90 or print.
   Fortran passes the length of each string after the other arguments. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int LAPACKE_lsame(char a, char b);
double dlamch_(const char *what, size_t length);
double dlamc3_(const double *a, const double *b);
void dlassq_(const int *n, const double *x, const int *stride, double *scale, double *sum);
double dnrm2_(const int *n, const double *x, const int *stride);
void dlartg_(const double *f, const double *g, double *cosine, double *sine, double *r);
void xerbla_(const char *routine, const int *argument, size_t length);

/* Are these the same letter, in either case? LAPACKE's own passes the lengths twice. */
int LAPACKE_lsame(char a, char b) {
    const int lower_case = 'a' - 'A';
    return (a | lower_case) == (b | lower_case);
}

/* The constants of the arithmetic, by their initials. */
double dlamch_(const char *what, size_t length) {
    static const struct {
        char initial;
        double value;
    } constants[] = {
        {'E', DBL_EPSILON / 2}, {'P', DBL_EPSILON}, {'S', DBL_MIN},      {'U', DBL_MIN},
        {'O', DBL_MAX},         {'B', FLT_RADIX},   {'N', DBL_MANT_DIG}, {'M', DBL_MIN_EXP},
        {'L', DBL_MAX_EXP},     {'R', 1},
    };
    for (size_t k = 0; length > 0 && k < sizeof constants / sizeof *constants; k++)
        if (LAPACKE_lsame(*what, constants[k].initial))
            return constants[k].value;
    return 0;
}

/* A sum rounded to a double, as every sum is here. */
double dlamc3_(const double *a, const double *b) {
    return *a + *b;
}

/* Adds Σ xᵢ² to scale² · sum. The scale becomes a power of two near the largest term, so dividing
   by it is exact, and no square overflows. */
void dlassq_(const int *n, const double *x, const int *stride, double *scale, double *sum) {
    int step = abs(*stride);
    double before = *scale * sqrt(*sum), largest = before;
    for (int i = 0; i < *n; i++)
        if (fabs(x[i * step]) > largest || isnan(x[i * step]))
            largest = fabs(x[i * step]);
    if (largest == 0 || !isfinite(largest)) {
        *scale = 1;
        *sum = largest;
        return;
    }
    double unit = ldexp(1, ilogb(largest));
    double total = before == 0 ? 0 : *sum * (*scale / unit) * (*scale / unit);
    for (int i = 0; i < *n; i++)
        total += (x[i * step] / unit) * (x[i * step] / unit);
    *scale = unit;
    *sum = total;
}

double dnrm2_(const int *n, const double *x, const int *stride) {
    double scale = 1, sum = 0;
    dlassq_(n, x, stride, &scale, &sum);
    return scale * sqrt(sum);
}

/* The rotation that takes (f, g) to (r, 0), with a cosine that is not negative. */
void dlartg_(const double *f, const double *g, double *cosine, double *sine, double *r) {
    double first = *f, second = *g; /* r may be f */
    double length = first == 0 ? fabs(second) : copysign(hypot(first, second), first);
    *cosine = second == 0 ? 1 : first / length;
    *sine = second == 0 ? 0 : second / length;
    *r = length;
}

void xerbla_(const char *routine, const int *argument, size_t length) {
    (void)fprintf(stderr, "LAPACK's %.*s refuses its argument %d\n", (int)length, routine,
                  *argument);
}
