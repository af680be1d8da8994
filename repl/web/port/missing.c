/* What the libraries take from parts of themselves, or of other libraries, that are left out. */
#include <glib.h>
#include <stdlib.h>
#include <time.h>

int yywrap(void);

/* For libmatheval's scanner: no further input follows a formula. */
int yywrap(void) {
    return 1;
}

/* GLib keeps its clocks with its main loop. */
static gint64 microseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (gint64)now.tv_sec * G_USEC_PER_SEC + now.tv_nsec / 1000;
}

gint64 g_get_monotonic_time(void) {
    return microseconds(CLOCK_MONOTONIC);
}

gint64 g_get_real_time(void) {
    return microseconds(CLOCK_REALTIME);
}

typedef int Comparison(const void *a, const void *b);

static int compare_by(const void *a, const void *b, void *comparison) {
    return (*(Comparison **)comparison)(a, b);
}

/* The C library's own is several times slower, and unlike glibc's it reorders equal items. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): each library has its own
void qsort(void *items, size_t count, size_t size, Comparison *comparison) {
    g_qsort_with_data(items, (int)count, size, compare_by, (void *)&comparison);
}
