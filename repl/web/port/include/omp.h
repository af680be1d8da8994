/* OpenMP's functions, for a program of one thread. */
#ifndef REPL_WEB_PORT_OMP_H
#define REPL_WEB_PORT_OMP_H

static inline int omp_get_thread_num(void) {
    return 0;
}

static inline int omp_get_max_threads(void) {
    return 1;
}

static inline int omp_get_max_active_levels(void) {
    return 0;
}

static inline void omp_set_max_active_levels(int levels) {
    (void)levels;
}

#endif
