#include "solver/global/queue.h"

#include <stdlib.h>
#include <string.h>

enum { BYTES_AT_ONCE = 1 << 17 };

/* The keys are here, so that sifting does not fetch the cells. */
typedef struct Entry {
    double key, tie;
    Cell *cell;
} Entry;

static size_t cell_size(const Queue *queue) {
    return sizeof(Cell) + (size_t)queue->n * sizeof(Interval);
}

void queue_drop_cell(Queue *queue, Cell *cell) {
    cell->next = queue->unused;
    queue->unused = cell;
}

Cell *queue_new_cell(Queue *queue, const Cell *original) {
    size_t size = cell_size(queue);
    if (!queue->unused) {
        size_t count = 1 + BYTES_AT_ONCE / size;
        char *memory = arena_alloc(&queue->arena, count, size);
        for (size_t k = 0; k < count; k++)
            queue_drop_cell(queue, (Cell *)(memory + k * size));
        queue->bytes += (double)(count * size);
    }
    Cell *cell = queue->unused;
    queue->unused = cell->next;
    return original ? memcpy(cell, original, size) : memset(cell, 0, size);
}

static bool precedes(Entry a, Entry b) {
    return a.key < b.key || (a.key == b.key && a.tie < b.tie);
}

void queue_push(Queue *queue, Cell *cell) {
    if (queue->count == queue->capacity) {
        size_t more = queue->capacity / 4 + BYTES_AT_ONCE / sizeof(Entry);
        Entry *heap = realloc(queue->heap, (queue->capacity + more) * sizeof *heap);
        if (!heap)
            arena_exhausted();
        queue->heap = heap;
        queue->capacity += more;
        queue->bytes += (double)(more * sizeof *heap);
    }
    Entry entry = {queue->order == LOWEST_FIRST ? cell->bound : cell->depth, cell->estimate, cell};
    size_t k = queue->count++;
    for (; k > 0 && precedes(entry, queue->heap[(k - 1) / 2]); k = (k - 1) / 2)
        queue->heap[k] = queue->heap[(k - 1) / 2];
    queue->heap[k] = entry;
}

Cell *queue_pop(Queue *queue) {
    Entry *heap = queue->heap, last = heap[--queue->count];
    Cell *first = heap[0].cell;
    size_t k = 0;
    for (size_t child = 1; child < queue->count; child = 2 * k + 1) {
        child += child + 1 < queue->count && precedes(heap[child + 1], heap[child]);
        if (!precedes(heap[child], last))
            break;
        heap[k] = heap[child];
        k = child;
    }
    heap[k] = last;
    return first;
}

Cell *queue_cell(const Queue *queue, size_t k) {
    return queue->heap[k].cell;
}

void queue_reorder(Queue *queue, QueueOrder order) {
    size_t count = queue->count;
    queue->order = order;
    queue->count = 0;
    for (size_t k = 0; k < count; k++) /* a push writes no further than entry k */
        queue_push(queue, queue->heap[k].cell);
}

void queue_clear(Queue *queue) {
    free(queue->heap);
    arena_clear(&queue->arena);
}
