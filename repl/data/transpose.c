/* A table whose series lie in rows, turned so that they stand in columns. */
#include "repl/data/grid.h"
#include "repl/data/reading.h"

/* The number of cells in the longest line. */
static int longest_line(Passage passage, Dialect dialect) {
    int longest = 0;
    Record record = record_open(passage);
    while (record_next(&record, dialect))
        longest = MAX(longest, record.comment ? 0 : record.count);
    record_clear(&record);
    return longest;
}

/* Titles and settings are short lines. The first series is at least half as long as any, and a
   later one may be shorter, if it has numbers. */
GString *transposed(Passage passage, char separator, int *left_out, const char *file,
                    Fault *fault) {
    Dialect dialect = {separator ? separator : choose_separator(passage, LABELS_NONE), LABELS_NONE};
    int longest = longest_line(passage, dialect), series = 0;
    g_autoptr(CellGrid) grid = grid_new();
    Record record = record_open(passage);
    while (record_next(&record, dialect)) {
        if (record.comment || record.count == 0)
            continue;
        if (2 * record.count <= longest && (series == 0 || record_numbers(&record) == 0)) {
            ++*left_out;
            continue;
        }
        for (int k = 0; k < record.count; k++)
            grid_set(grid, k, series, record_cell(&record, k));
        series++;
    }
    record_clear(&record);
    return grid_as_text(grid, file, fault);
}
