/* Makes each allocation of libtrustbox fail in turn. Every time, the library must say so, and keep
   none of its memory. It is linked statically, with --wrap for each function below. */
#include <stdio.h>
#include <stdlib.h>
#include <trustbox.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__wrap_malloc(size_t size);
void __real_free(void *memory), __wrap_free(void *memory);

static long countdown, held;

void *__wrap_calloc(size_t count, size_t size) {
    void *memory = --countdown == 0 ? NULL : __real_calloc(count, size);
    held += memory != NULL;
    return memory;
}

void *__wrap_malloc(size_t size) {
    return __wrap_calloc(1, size);
}

void __wrap_free(void *memory) {
    held -= memory != NULL;
    __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

enum { MOST = 300 };

static double chain(int n, const double *x, double *g, void *data) {
    (void)data;
    double f = 0;
    for (int i = 0; i < n; i++) {
        double link = x[i] - (i > 0 ? x[i - 1] : 0), off = x[i] * x[i] - 1;
        f += link * link + off * off;
        g[i] += 2 * link + 4 * off * x[i];
        if (i > 0)
            g[i - 1] -= 2 * link;
    }
    return f;
}

static void squares(int n, const double *x, int m, double *values, double *jacobian, void *data) {
    (void)data;
    for (int i = 0; i < m; i++) {
        values[i] = x[i % n] * x[i % n] - 0.1 * (i + 1);
        jacobian[i * n + i % n] = 2 * x[i % n];
    }
}

typedef enum { SMALL, SPARSE, CONSTRAINED, FIT, KINDS } Kind;

static trustbox_status solve(Kind kind) {
    int n = kind == SPARSE ? MOST : 3;
    double x[MOST], upper[MOST], zero = 0;
    for (int i = 0; i < n; i++) {
        x[i] = 0.5;
        upper[i] = 0.9;
    }
    trustbox *tb = trustbox_new(n);
    trustbox_set_objective(tb, chain, NULL);
    trustbox_set_bounds(tb, NULL, upper);
    if (kind == CONSTRAINED)
        trustbox_set_constraints(tb, 1, squares, &zero, &zero, NULL);
    if (kind == FIT)
        trustbox_set_residuals(tb, 5, squares, NULL);
    trustbox_status status = trustbox_solve(tb, x);
    if (kind == FIT && status == TRUSTBOX_CONVERGED)
        status = trustbox_standard_errors(tb, x);
    trustbox_free(tb);
    return status;
}

int main(void) {
    for (int kind = 0; kind < KINDS; kind++) {
        long k = 0;
        do {
            countdown = ++k;
            trustbox_status status = solve((Kind)kind);
            if (status != (countdown > 0 ? TRUSTBOX_CONVERGED : TRUSTBOX_NO_MEMORY) || held != 0) {
                printf("problem %d, allocation %ld: %s, and %ld blocks are kept\n", kind, k,
                       trustbox_status_name(status), held);
                return 1;
            }
        } while (countdown <= 0);
        printf("problem %d: each of %ld allocations has failed\n", kind, k - 1);
    }
    return 0;
}
