/* Loops over vectors. Sums are taken in a fixed order, so no result depends on the number of
   threads or on the instruction set. */
#ifndef SOLVER_ALGEBRA_VECTOR_H
#define SOLVER_ALGEBRA_VECTOR_H

#include <stdbool.h>
#include <stdint.h>

/* Compiles a function for several instruction sets; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

/* Shorter vectors are not worth a second thread. */
enum { PARALLEL_SIZE = 20000 };

/* for (int i = 0; i < n; i++) BODY, whose turns must not depend on one another; on all cores if
   it is long. OpenMP's own `if` will not do: it costs a system call even when it is false. */
#define FOR_EACH(i, n, ...) LOOP_WITH(, i, n, __VA_ARGS__)
/* The same for a body that keeps the least or the greatest of something in `result`, or counts in
   it. A sum of doubles will not do, since it depends on their order. */
#define FOR_LEAST(result, i, n, ...) LOOP_WITH(reduction(min : result), i, n, __VA_ARGS__)
#define FOR_GREATEST(result, i, n, ...) LOOP_WITH(reduction(max : result), i, n, __VA_ARGS__)
#define FOR_COUNT(result, i, n, ...) LOOP_WITH(reduction(+ : result), i, n, __VA_ARGS__)
#define LOOP_WITH(reduction, i, n, ...)                                                            \
    do {                                                                                           \
        const int count_ = (n);                                                                    \
        if (count_ < PARALLEL_SIZE) {                                                              \
            PRAGMA(omp simd reduction) for (int i = 0; i < count_; i++) __VA_ARGS__;               \
        } else {                                                                                   \
            PRAGMA(omp parallel for simd reduction) for (int i = 0; i < count_; i++) __VA_ARGS__;  \
        }                                                                                          \
    } while (0)
/* A loop over the rows of a matrix, whose entries are the measure of the work. */
#define FOR_ROWS(i, n, entries, ...)                                                               \
    do {                                                                                           \
        const int count_ = (n);                                                                    \
        if ((double)count_ + (entries) < PARALLEL_SIZE) {                                          \
            for (int i = 0; i < count_; i++)                                                       \
                __VA_ARGS__;                                                                       \
        } else {                                                                                   \
            PRAGMA(omp parallel for) for (int i = 0; i < count_; i++) __VA_ARGS__;                 \
        }                                                                                          \
    } while (0)
#define PRAGMA(text) _Pragma(#text)

/* Long sums are taken in this many parts, whatever the number of threads. */
enum { LANES = 2 };

void vector_zero(int n, double *x);
void vector_copy(int n, const double *from, double *to);
void vector_scale(int n, double a, double *x);
/* out = x + a y; out may be x or y. */
void vector_step(int n, const double *x, double a, const double *y, double *out);
/* out = a x, componentwise; out may be x. */
void vector_times(int n, const double *a, const double *x, double *out);
double vector_sum(int n, const double *x);
double vector_dot(int n, const double *x, const double *y);
/* ‖x‖₂, without overflow or underflow. */
double vector_norm(int n, const double *x);
bool vector_finite(int n, const double *x);
bool vector_has_negative(int n, const double *x);

/* Unlike fmin and fmax, these are single instructions. With a NaN they give b. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

/* The next of a seeded sequence, uniform in (0, 1). */
double random_uniform(uint64_t *state);

#endif
