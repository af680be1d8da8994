/* Proofs, error bounds and tests for NaN all rest on each operation being the one that is written,
   correctly rounded. So nothing may be compiled with flags that give this up. */
#ifndef SOLVER_IEEE_H
#define SOLVER_IEEE_H

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) ||     \
    defined(__NO_SIGNED_ZEROS__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "trustbox needs IEEE 754 arithmetic: compile without -ffast-math, -Ofast and their parts"
#endif

#endif
