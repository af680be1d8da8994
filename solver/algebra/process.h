/* What differs between the program, which owns its process, and libtrustbox, which is a guest. The
   program links process.c; the library has its own definitions, in library/guard.c. */
#ifndef SOLVER_ALGEBRA_PROCESS_H
#define SOLVER_ALGEBRA_PROCESS_H

#include <stdbool.h>

bool process_is_ours(void);
/* Called when memory runs out, in an arena or in a library that the solver uses. The program ends
   with a message and the exit status 2; libtrustbox returns an error to its caller. */
_Noreturn void arena_exhausted(void);

#endif
