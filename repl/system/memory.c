#define _GNU_SOURCE // NOLINT: for sched_setaffinity
#include "config.h"

#include "repl/system/memory.h"

#include "solver/algebra/algebra.h"

#include <glib.h>
#include <lapacke.h>
#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef HAVE_MALLOC_H
#include <malloc.h>
#endif

enum { MIB = 1 << 20, EXIT_REFUSED = 2 };

static double room = INFINITY;

static double limit_on(int resource) {
    struct rlimit limit;
    bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : INFINITY;
}

double memory_limit(void) {
    return lesser(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA));
}

double memory_room(void) {
    return room;
}

/* The largest mapping that the limit allows now, to a MiB, by bisection. */
static double measure_room(void) {
    size_t fits = 0;
    for (size_t step = SIZE_MAX / 4 + 1; step >= MIB; step /= 2) {
        void *memory = mmap(NULL, fits + step, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (memory != MAP_FAILED) {
            fits += step;
            munmap(memory, fits);
        }
    }
    return (double)fits;
}

#if defined(__GLIBC__) && defined(__linux__)
/* OpenBLAS maps 128 MiB for each of its threads as it is loaded, and as much again at its first
   call. If it cannot, it tries for ever. */
enum { BLAS_BUFFER = 128 * MIB, LEAST_ROOM = 8 * MIB, BLAS_WITH_OPENMP = 2 };
extern int openblas_get_parallel(void) __attribute__((weak));

static cpu_set_t all_cores;
static bool cores_hidden;

/* OpenBLAS starts a thread for each core that it may use, so while it is loaded there is only one.
   It is too early for setenv: the C library has yet to take over the environment. */
static void hide_cores(void) {
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof all_cores, &all_cores) != 0)
        return;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(here, &one);
    cores_hidden = sched_setaffinity(0, sizeof one, &one) == 0;
}

/* OpenMP has counted only that core too. OpenBLAS's OpenMP build must keep it so. */
static void show_cores(void) {
    if (!cores_hidden || sched_setaffinity(0, sizeof all_cores, &all_cores) != 0)
        return;
#ifdef _OPENMP
    if (!g_getenv("OMP_NUM_THREADS") && openblas_get_parallel() != BLAS_WITH_OPENMP)
        omp_set_num_threads(CPU_COUNT(&all_cores));
#endif
}

static void before_libraries_start(int argc, char **argv, char **environment) {
    (void)argc, (void)argv, (void)environment;
    if (!openblas_get_parallel || isinf(memory_limit()))
        return;
    bool openmp = openblas_get_parallel() == BLAS_WITH_OPENMP;
    double lacking = (openmp ? 2.0 : 1.0) * BLAS_BUFFER + LEAST_ROOM - measure_room();
    if (lacking > 0) {
        (void)fprintf(stderr,
                      "trustbox: starting needs %.0f MiB of memory, most of it for OpenBLAS, which "
                      "passes the limit of %.0f MiB that ulimit sets\n",
                      (memory_limit() + lacking) / MIB + 1, memory_limit() / MIB);
        _exit(EXIT_REFUSED);
    }
    hide_cores();
}

__attribute__((section(".preinit_array"),
               used)) static void (*const first_of_all)(int, char **,
                                                        char **) = before_libraries_start;
#else
static void show_cores(void) {
}
#endif

/* Starting up, and setting a large problem up, are mostly page faults. So the heap asks for huge
   pages, and freed memory is kept for use again. */
static void tune_heap(void) {
#if defined(M_TOP_PAD) && defined(MADV_HUGEPAGE)
    enum { HUGE_PAGE = 2 * MIB, BLOCK = 30 * MIB };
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

static void claim_blas_buffer(void) {
    double one = 1;
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', 1, &one, 1);
}

/* A stack that cannot grow is a crash. This is enough for the deepest formula. */
__attribute__((noinline)) static void claim_stack(void) {
    volatile char depth[2 * MIB];
    depth[0] = 0;
    (void)depth[0];
}

#ifdef _OPENMP
/* In bytes, from a value such as 512k or 1G; without a letter it is in KiB. 0 if there is none. */
static double stack_asked_by(const char *variable) {
    const char *value = g_getenv(variable), *units = "BKMG";
    char *rest;
    double number = g_ascii_strtod(value ? value : "", &rest);
    rest += strspn(rest, " \t");
    const char *unit = strchr(units, *rest ? g_ascii_toupper(*rest) : 'K');
    return unit ? number * pow(1024, (double)(unit - units)) : 0;
}

/* At least what each of OpenMP's threads takes. */
static double thread_stack(void) {
    static const char *const variables[] = {"OMP_STACKSIZE", "GOMP_STACKSIZE", "KMP_STACKSIZE"};
    double stack = isinf(limit_on(RLIMIT_STACK)) ? 8 * MIB : limit_on(RLIMIT_STACK);
    for (size_t k = 0; k < G_N_ELEMENTS(variables); k++)
        stack = fmax(stack, stack_asked_by(variables[k]));
    return stack;
}
#endif

/* OpenMP ends the program if a thread cannot start. Their stacks get an eighth of the room. */
static void claim_threads(void) {
#ifdef _OPENMP
    omp_set_num_threads((int)fmin(omp_get_max_threads(), 1 + measure_room() / 8 / thread_stack()));
#pragma omp parallel
    (void)sched_yield();
#endif
}

static void on_glib_error(const char *domain, GLogLevelFlags level, const char *message,
                          void *unused) {
    if (strstr(message, "failed to allocate"))
        arena_exhausted();
    g_log_default_handler(domain, level, message, unused);
}

void memory_prepare(void) {
    g_log_set_handler("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL | G_LOG_FLAG_RECURSION,
                      on_glib_error, NULL);
    if (isinf(memory_limit())) {
        tune_heap();
        return;
    }
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, 1); /* each further one reserves 64 MiB */
#endif
    show_cores();
    claim_blas_buffer();
    if (limit_on(RLIMIT_STACK) >= 4 * MIB)
        claim_stack();
    claim_threads();
    room = measure_room();
}
