#include "repl/machine.h"

#include <malloc.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* NULL unless the BLAS is OpenBLAS. */
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern int blas_thread_shutdown_(void) __attribute__((weak));

/* Starting up, and setting a large problem up, are mostly page faults. So the heap asks for huge
   pages, and freed memory is kept for use again. */
static void prepare_heap(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    enum { HUGE_PAGE = 2 << 20, BLOCK = 30 << 20 };
    static char *volatile filler; /* takes the heap up to its first huge page */
    mallopt(M_MMAP_THRESHOLD, BLOCK + HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, 8 * BLOCK);
    mallopt(M_TOP_PAD, 4 * BLOCK);
    filler = malloc(BLOCK);
    if (!filler)
        return;
    size_t gap = HUGE_PAGE - (uintptr_t)filler % HUGE_PAGE;
    madvise(filler + gap, (size_t)4 * BLOCK, MADV_HUGEPAGE);
    filler = realloc(filler, gap);
#endif
}

void machine_prepare(void) {
    /* A threaded BLAS rounds differently with each number of threads, and competes with ours. */
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
    if (openblas_set_num_threads &&
        blas_thread_shutdown_) /* or they spin for a tenth of a second */
        blas_thread_shutdown_();
    prepare_heap();
}

double machine_memory(void) {
    struct rlimit limit;
    bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : INFINITY;
}
