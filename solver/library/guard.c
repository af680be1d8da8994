#include "solver/library/guard.h"

#include <setjmp.h>

typedef struct {
    jmp_buf way_out;
    volatile trustbox_status status;
} Guard;

/* Set only during a call of the library, whose callbacks may call it again. */
static _Thread_local Guard *innermost;

trustbox_status guard_run(Ledger *ledger, trustbox_status (*work)(void *context), void *context) {
    Guard guard, *const outer = innermost;
    Ledger *const outer_ledger = ledger_use(ledger);
    innermost = &guard;
    if (setjmp(guard.way_out) == 0)
        guard.status = work(context);
    innermost = outer;
    ledger_use(outer_ledger);
    return guard.status;
}

void guard_escape(trustbox_status status) {
    innermost->status = status;
    longjmp(innermost->way_out, 1);
}

bool process_is_ours(void) {
    return false;
}

void arena_exhausted(void) {
    guard_escape(TRUSTBOX_NO_MEMORY);
}
