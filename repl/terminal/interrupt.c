#include "repl/terminal/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_bool pending, unreported;

static void on_interrupt(int number) {
    (void)number;
    pending = true;
    unreported = true;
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
    pending = false;
    unreported = false;
}

bool interrupt_is_new(void *context) {
    (void)context;
    return unreported && atomic_exchange(&unreported, false);
}
