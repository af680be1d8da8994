/* The special functions that the C library lacks. */
#ifndef EXPR_SYNTAX_SPECIAL_H
#define EXPR_SYNTAX_SPECIAL_H

/* The first and second derivatives of log|Γ|. */
double digamma(double x);
double trigamma(double x);
/* The n-th derivative of digamma, for a whole n from 0 to two more than the limit; else NaN. */
double polygamma(double n, double x);
/* The w ≥ −1 with w·eʷ = x. */
double lambert_w(double x);

#endif
