/* The tails of the usual test statistics. */
#ifndef SOLVER_FIT_DISTRIBUTIONS_H
#define SOLVER_FIT_DISTRIBUTIONS_H

/* The probability of a larger value. */
double chi_square_tail(double value, int freedom);
double fisher_tail(double value, int upper_freedom, int lower_freedom);

enum { NORMAL_FREEDOM = -1 };
/* The t for which |T| ≤ t has this probability, in Student's distribution or the normal one. */
double student_limit(double level, int freedom);

#endif
