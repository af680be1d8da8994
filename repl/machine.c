#include "repl/machine.h"

#include <malloc.h>

/* NULL unless the BLAS is OpenBLAS. */
extern void openblas_set_num_threads(int count) __attribute__((weak));

void machine_prepare(void) {
    /* A threaded BLAS rounds differently with each number of threads, and competes with ours. */
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
}
