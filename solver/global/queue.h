/* The boxes that wait, in a binary heap. */
#ifndef SOLVER_GLOBAL_QUEUE_H
#define SOLVER_GLOBAL_QUEUE_H

#include "solver/global/interval.h"

typedef struct Cell {
    double bound;    /* of f on the box */
    double estimate; /* of its least value: decides between equal bounds */
    int depth;
    bool single;       /* it has been set aside as holding one minimiser at most */
    struct Cell *next; /* in a list, when it is not in the heap */
    Interval box[];
} Cell;

typedef enum { LOWEST_FIRST, LARGEST_FIRST } QueueOrder;

/* Starts zeroed, except for n. Owns all cells, also those that have left it. */
typedef struct {
    int n;
    QueueOrder order;
    struct Entry *heap;
    size_t count, capacity;
    Cell *unused;
    Arena arena;
    double bytes;
} Queue;

/* A copy, or with NULL a cell of zeros. */
Cell *queue_new_cell(Queue *queue, const Cell *original);
void queue_drop_cell(Queue *queue, Cell *cell);
void queue_push(Queue *queue, Cell *cell);
Cell *queue_pop(Queue *queue);
/* For k below the count. Cell 0 is the next to be popped. */
Cell *queue_cell(const Queue *queue, size_t k);
void queue_reorder(Queue *queue, QueueOrder order);
void queue_clear(Queue *queue);

#endif
