#include "solver/arena.h"

#include <stdint.h>
#include <stdlib.h>

struct Chunk {
    struct Chunk *previous;
    char memory[];
};

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    enum { ALIGNMENT = 64 }; /* a cache line; some BLAS also round differently by alignment */
    struct Chunk *chunk = calloc(1, sizeof *chunk + ALIGNMENT + count * size);
    if (!chunk)
        abort();
    chunk->previous = arena->last;
    arena->last = chunk;
    return chunk->memory + (ALIGNMENT - (uintptr_t)chunk->memory % ALIGNMENT);
}

double *arena_doubles(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(double));
}

int *arena_ints(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(int));
}

void arena_clear(Arena *arena) {
    while (arena->last) {
        struct Chunk *chunk = arena->last;
        arena->last = chunk->previous;
        free(chunk);
    }
}
