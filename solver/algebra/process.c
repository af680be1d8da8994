#include "solver/algebra/process.h"

#include <stdio.h>
#include <stdlib.h>

bool process_is_ours(void) {
    return true;
}

void arena_exhausted(void) {
    (void)fputs("trustbox: out of memory; this passes the limit of the machine, or of ulimit\n",
                stderr);
    _Exit(2);
}
