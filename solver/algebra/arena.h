/* Memory that is freed all at once, so that each owner has one path for cleaning up. */
#ifndef SOLVER_ALGEBRA_ARENA_H
#define SOLVER_ALGEBRA_ARENA_H

#include <stddef.h>

/* Starts zeroed. */
typedef struct {
    struct Chunk *last;
    char *next; /* in the latest slab */
    size_t room;
} Arena;

/* Zeroed memory. Sizes are limited beforehand, so running out ends the program. */
void *arena_alloc(Arena *arena, size_t count, size_t size);
double *arena_doubles(Arena *arena, size_t count);
int *arena_ints(Arena *arena, size_t count);
void arena_clear(Arena *arena);
/* Ends the program with a message and the exit status 2; also for a library that runs out. */
_Noreturn void arena_exhausted(void);

#endif
