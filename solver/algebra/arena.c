#include "solver/algebra/arena.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

/* ALIGNMENT is a cache line; some BLAS also round differently by alignment. */
enum { ALIGNMENT = 64, LARGE = 128 << 10, HUGE_PAGE = 2 << 20 };

struct Chunk {
    struct Chunk *previous;
    size_t mapped; /* its size, if it is a slab */
};

void arena_exhausted(void) {
    (void)fputs("trustbox: out of memory; this passes the limit of the machine, or of ulimit\n",
                stderr);
    _Exit(2);
}

static char *aligned(char *memory, size_t alignment) {
    return memory + (alignment - (uintptr_t)memory % alignment) % alignment;
}

static char *add_chunk(Arena *arena, struct Chunk *chunk, size_t mapped) {
    if (!chunk || chunk == MAP_FAILED)
        arena_exhausted();
    *chunk = (struct Chunk){arena->last, mapped};
    arena->last = chunk;
    return (char *)(chunk + 1);
}

/* Long vectors come from slabs. Those cost nothing until they are touched, and in huge pages
   little even then: ordinary page faults would take a third of a large solve. */
static void add_slab(Arena *arena, size_t size) {
    size_t mapped = 4 * size + (size_t)4 * HUGE_PAGE;
    if (size > (size_t)32 * HUGE_PAGE)
        mapped = size + (size_t)2 * HUGE_PAGE;
    char *memory = add_chunk(
        arena, mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
        mapped);
    arena->next = aligned(memory, HUGE_PAGE);
    arena->room = mapped - HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(arena->next, arena->room, MADV_HUGEPAGE);
#endif
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    size = (count * size / ALIGNMENT + 1) * ALIGNMENT;
    if (size < LARGE)
        return aligned(add_chunk(arena, calloc(1, sizeof(struct Chunk) + ALIGNMENT + size), 0),
                       ALIGNMENT);
    if (size > arena->room)
        add_slab(arena, size);
    arena->next += size;
    arena->room -= size;
    return arena->next - size;
}

double *arena_doubles(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(double));
}

int *arena_ints(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(int));
}

void arena_clear(Arena *arena) {
    for (struct Chunk *chunk = arena->last, *previous; chunk; chunk = previous) {
        previous = chunk->previous;
        if (chunk->mapped)
            munmap(chunk, chunk->mapped);
        else
            free(chunk);
    }
    *arena = (Arena){0};
}
