#include "solver/library/patterns.h"

Entries entries_new(Arena *arena, size_t capacity) {
    return (Entries){0, arena_ints(arena, capacity), arena_ints(arena, capacity)};
}

/* A stable counting sort of the `count` numbers in `order`, by key[number] < keys. */
static int *sorted_by(Arena *arena, const int *order, int count, const int *key, int keys) {
    int *next = arena_ints(arena, (size_t)keys + 1), *sorted = arena_ints(arena, count);
    for (int k = 0; k < count; k++)
        next[key[order[k]] + 1]++;
    for (int k = 0; k < keys; k++)
        next[k + 1] += next[k];
    for (int k = 0; k < count; k++)
        sorted[next[key[order[k]]]++] = order[k];
    return sorted;
}

Sparse pattern_of_entries(Arena *arena, int rows, int columns, Entries entries, int *slot) {
    Arena scratch = {0};
    int count = 0, *order = arena_ints(&scratch, entries.count);
    for (int k = 0; k < entries.count; k++)
        if (entries.row[k] >= 0 && entries.column[k] >= 0)
            order[count++] = k;
        else if (slot)
            slot[k] = -1;
    order = sorted_by(&scratch, order, count, entries.column, columns);
    order = sorted_by(&scratch, order, count, entries.row, rows);
    int used = 0, *start = arena_ints(arena, (size_t)rows + 1), *column = arena_ints(arena, count);
    for (int k = 0; k < count; k++) {
        int i = entries.row[order[k]], j = entries.column[order[k]];
        if (start[i + 1] == 0 || column[used - 1] != j) {
            column[used++] = j;
            start[i + 1]++;
        }
        if (slot)
            slot[order[k]] = used - 1;
    }
    for (int i = 0; i < rows; i++)
        start[i + 1] += start[i];
    arena_clear(&scratch);
    return (Sparse){rows, start, column, NULL};
}

Hessian pattern_of_hessian(Arena *arena, int n, Entries entries, int *slot) {
    Arena scratch = {0};
    Entries both = entries_new(&scratch, 2 * (size_t)entries.count);
    for (int k = 0; k < entries.count; k++) {
        int i = entries.row[k], j = entries.column[k] == i ? -1 : entries.column[k];
        entries_add(&both, i, j);
        entries_add(&both, j, i);
    }
    Sparse off = pattern_of_entries(arena, n, n, both, slot);
    arena_clear(&scratch);
    return (Hessian){.n = n, .off = off, .sums.start = off.start};
}

/* Greedy: each column joins the first group that none of its rows has yet. */
int group_columns(int rows, int columns, Entries entries, int *group) {
    Arena scratch = {0};
    Sparse by_row = pattern_of_entries(&scratch, rows, columns, entries, NULL);
    bool full_row = false; /* then no two columns can share a group */
    for (int i = 0; i < rows; i++)
        full_row |= by_row.start[i + 1] - by_row.start[i] == columns;
    if (full_row) {
        for (int j = 0; j < columns; j++)
            group[j] = j;
        arena_clear(&scratch);
        return columns;
    }
    Entries transposed = {entries.count, entries.column, entries.row};
    // NOLINTNEXTLINE(readability-suspicious-call-argument): it is the transpose
    Sparse by_column = pattern_of_entries(&scratch, columns, rows, transposed, NULL);
    int groups = 0, *closed_to = arena_ints(&scratch, (size_t)columns + 1); /* a column, from 1 */
    for (int j = 0; j < columns; j++) {
        for (int k = by_column.start[j]; k < by_column.start[j + 1]; k++) {
            int i = by_column.column[k];
            for (int e = by_row.start[i]; by_row.column[e] < j; e++)
                closed_to[group[by_row.column[e]]] = j + 1;
        }
        for (group[j] = 0; closed_to[group[j]] == j + 1;)
            group[j]++;
        groups += group[j] == groups;
    }
    arena_clear(&scratch);
    return groups;
}
