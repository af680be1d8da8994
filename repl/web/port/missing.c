/* What the libraries take from parts of themselves, or of other libraries, that are left out. */
#include <glib.h>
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
