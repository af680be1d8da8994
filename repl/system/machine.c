#include "repl/system/machine.h"

#include "repl/system/memory.h"

#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* NULL unless the BLAS is OpenBLAS. */
extern void openblas_set_num_threads(int count) __attribute__((weak));
extern int openblas_get_parallel(void) __attribute__((weak));
extern int blas_thread_shutdown_(void) __attribute__((weak));

/* A threaded BLAS rounds differently with each number of threads, and competes with ours. */
static void keep_blas_to_one_thread(void) {
    enum { OWN_THREADS = 1, OPENMP_THREADS = 2 };
    if (!openblas_set_num_threads || !openblas_get_parallel)
        return;
    openblas_set_num_threads(1);
    if (openblas_get_parallel() == OWN_THREADS && blas_thread_shutdown_)
        blas_thread_shutdown_(); /* or they spin for a tenth of a second */
#ifdef _OPENMP
    if (openblas_get_parallel() == OPENMP_THREADS)
        omp_set_num_threads(1); /* that build takes our number at each call */
#endif
}

void machine_prepare(void) {
    keep_blas_to_one_thread();
    memory_prepare();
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
    static _Thread_local double looked, queued;
    static _Thread_local int most;
    int threads = omp_get_max_threads();
    most = most ? most : threads;
    double now = omp_get_wtime(), passed = now - looked;
    if (passed < (threads > 1 ? interval : respite))
        return;
    double total = time_in_queue();
    bool crowded = threads > 1 && total - queued > 0.3 * passed;
    int more = 2 * threads < most ? 2 * threads : most;
    omp_set_num_threads(crowded ? threads / 2 : more);
    queued = omp_get_max_threads() == threads ? total : time_in_queue();
    looked = omp_get_wtime();
}
#else
void machine_share_cores(void) {
}
#endif
