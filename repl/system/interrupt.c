#include "repl/system/interrupt.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t pending;

static void on_interrupt(int number) {
    (void)number;
    pending = 1;
}

void interrupt_install(void) {
    /* No SA_RESTART: a read that is waiting returns at once. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

bool interrupt_pending(void) {
    return pending;
}

void interrupt_clear(void) {
    pending = 0;
}

void interrupt_raise(void) {
    pending = 1;
}

bool interrupt_polled(void *unused) {
    (void)unused;
    return interrupt_pending();
}
