/* Memory that is freed all at once, so that each owner has one path for cleaning up. */
#ifndef SOLVER_ALGEBRA_ARENA_H
#define SOLVER_ALGEBRA_ARENA_H

#include "solver/algebra/process.h"

#include <stddef.h>

/* Starts zeroed. */
typedef struct {
    struct Chunk *last;
    char *next;       /* in the latest slab */
    size_t remaining; /* bytes there */
} Arena;

/* Zeroed memory, never NULL: running out calls arena_exhausted. Not for use in a parallel loop. */
void *arena_alloc(Arena *arena, size_t count, size_t size);
double *arena_doubles(Arena *arena, size_t count);
int *arena_ints(Arena *arena, size_t count);
/* A small object that holds memory of another library. `release` gets it just before it is freed,
   and must not read anything else of the arena. */
void *arena_alloc_owner(Arena *arena, size_t size, void (*release)(void *object));
void arena_clear(Arena *arena);

/* A list of the memory of many arenas, by which work that is abandoned halfway can be freed, though
   its arenas were on the stack. Starts zeroed, and must not move. */
typedef struct {
    struct Chunk *first;
} Ledger;

/* What this thread allocates from now on is listed there; NULL for nowhere. Returns the ledger that
   was in use. */
Ledger *ledger_use(Ledger *ledger);
/* Frees all that is listed. The arenas that held it must not be used again. */
void ledger_clear(Ledger *ledger);

#endif
