#include "solver/algebra/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* ALIGNMENT is a cache line; some BLAS also round differently by alignment. */
enum { ALIGNMENT = 64, LARGE = 128 << 10, HUGE_PAGE = 2 << 20 };

struct Chunk {
    struct Chunk *previous; /* in its arena */
    size_t mapped;          /* its size, if it is a slab */
    void (*release)(void *object);
    struct Chunk *next_listed, **listed_at; /* in a ledger, if it is in one */
};

static _Thread_local Ledger *current_ledger;

static char *aligned(char *memory, size_t alignment) {
    return memory + (alignment - (uintptr_t)memory % alignment) % alignment;
}

static char *add_chunk(Arena *arena, struct Chunk *chunk, size_t mapped) {
    if (!chunk || chunk == MAP_FAILED)
        arena_exhausted();
    *chunk = (struct Chunk){.previous = arena->last, .mapped = mapped};
    arena->last = chunk;
    if (current_ledger) {
        chunk->next_listed = current_ledger->first;
        if (chunk->next_listed)
            chunk->next_listed->listed_at = &chunk->next_listed;
        chunk->listed_at = &current_ledger->first;
        current_ledger->first = chunk;
    }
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
    arena->remaining = mapped - HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(arena->next, arena->remaining, MADV_HUGEPAGE);
#endif
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    if (size > 0 && count > SIZE_MAX / 8 / size) /* so that no size below overflows */
        arena_exhausted();
    size = (count * size / ALIGNMENT + 1) * ALIGNMENT;
    if (size < LARGE)
        return aligned(add_chunk(arena, calloc(1, sizeof(struct Chunk) + ALIGNMENT + size), 0),
                       ALIGNMENT);
    if (size > arena->remaining)
        add_slab(arena, size);
    arena->next += size;
    arena->remaining -= size;
    return arena->next - size;
}

double *arena_doubles(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(double));
}

int *arena_ints(Arena *arena, size_t count) {
    return arena_alloc(arena, count, sizeof(int));
}

void *arena_alloc_owner(Arena *arena, size_t size, void (*release)(void *object)) {
    char *memory = add_chunk(arena, calloc(1, sizeof(struct Chunk) + ALIGNMENT + size), 0);
    arena->last->release = release;
    return aligned(memory, ALIGNMENT);
}

static void free_chunk(struct Chunk *chunk) {
    if (chunk->release)
        chunk->release(aligned((char *)(chunk + 1), ALIGNMENT));
    if (chunk->mapped)
        munmap(chunk, chunk->mapped);
    else
        free(chunk);
}

void arena_clear(Arena *arena) {
    for (struct Chunk *chunk = arena->last, *previous; chunk; chunk = previous) {
        previous = chunk->previous;
        if (chunk->listed_at)
            *chunk->listed_at = chunk->next_listed;
        if (chunk->next_listed)
            chunk->next_listed->listed_at = chunk->listed_at;
        free_chunk(chunk);
    }
    *arena = (Arena){0};
}

Ledger *ledger_use(Ledger *ledger) {
    Ledger *before = current_ledger;
    current_ledger = ledger;
    return before;
}

void ledger_clear(Ledger *ledger) {
    for (struct Chunk *chunk = ledger->first, *next; chunk; chunk = next) {
        next = chunk->next_listed;
        free_chunk(chunk);
    }
    ledger->first = NULL;
}
