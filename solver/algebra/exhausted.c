/* What a lack of memory means for the program. libtrustbox is linked without this file. */
#include "solver/algebra/arena.h"

#include <stdio.h>
#include <stdlib.h>

void arena_exhausted(void) {
    (void)fputs("trustbox: out of memory; this passes the limit of the machine, or of ulimit\n",
                stderr);
    _Exit(2);
}
