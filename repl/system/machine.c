#include "repl/system/machine.h"

#include <malloc.h>
#include <math.h>
#include <omp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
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

#ifdef _OPENMP
/* The seconds for which our threads have been ready to run, but without a core; 0 if unknown. */
static double time_in_queue(void) {
    double total = 0;
#pragma omp parallel reduction(+ : total)
    {
        char line[80], *second_field;
        FILE *file = fopen("/proc/thread-self/schedstat", "r");
        if (file && fgets(line, sizeof line, file) && strtod(line, &second_field) > 0)
            total += 1e-9 * strtod(second_field, NULL);
        if (file)
            (void)fclose(file);
    }
    return total;
}

/* Every loop waits for its slowest thread, so one without a core is far worse than none. */
void machine_share_cores(void) {
    const double interval = 0.025, respite = 2; /* seconds between looks, and until a new try */
    static double looked, queued;
    static int most;
    int threads = omp_get_max_threads();
    most = most ? most : threads;
    double now = omp_get_wtime(), passed = now - looked;
    if (passed < (threads > 1 ? interval : respite))
        return;
    double total = time_in_queue();
    bool crowded = threads > 1 && total - queued > 0.3 * passed;
    omp_set_num_threads(crowded ? threads / 2 : 2 * threads < most ? 2 * threads : most);
    queued = omp_get_max_threads() == threads ? total : time_in_queue();
    looked = omp_get_wtime();
}
#else
void machine_share_cores(void) {
}
#endif

double machine_memory(void) {
    struct rlimit limit;
    bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : INFINITY;
}
