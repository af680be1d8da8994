#include "repl/data/grid.h"

#include <string.h>

typedef struct {
    int row, column;
    const char *text;
} GridEntry;

struct CellGrid {
    GArray *entries;
    GStringChunk *texts;
    int rows, columns;
    size_t bytes;
};

CellGrid *grid_new(void) {
    CellGrid *grid = g_new(CellGrid, 1);
    *grid = (CellGrid){.entries = g_array_new(FALSE, FALSE, sizeof(GridEntry)),
                       .texts = g_string_chunk_new(1 << 16)};
    return grid;
}

void grid_free(CellGrid *grid) {
    g_array_unref(grid->entries);
    g_string_chunk_free(grid->texts);
    g_free(grid);
}

static bool is_too_large(const CellGrid *grid) {
    return grid->bytes > MAX_FILE_BYTES;
}

void grid_set(CellGrid *grid, int row, int column, Cell cell) {
    if (cell.length == 0 || is_too_large(grid))
        return;
    char *text = g_string_chunk_insert_len(grid->texts, cell.text, cell.length);
    GridEntry entry = {row, column, g_strdelimit(text, "\t\r\n", ' ')};
    g_array_append_val(grid->entries, entry);
    grid->rows = MAX(grid->rows, row + 1);
    grid->columns = MAX(grid->columns, column + 1);
    grid->bytes += (size_t)cell.length + 1;
}

static int by_place(const void *first, const void *second) {
    const GridEntry *a = first, *b = second;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

/* In quotes, if the reader could take a part of it for a comment or a quote. A first cell such as
   "# measured today" is meant as a comment. */
static void append_cell(GString *out, const char *text, bool is_first) {
    if (!strpbrk(text, "\"#%") || (is_first && g_str_has_prefix(text, "# "))) {
        g_string_append(out, text);
        return;
    }
    g_string_append_c(out, '"');
    for (const char *c = text; *c; c++)
        g_string_append_len(out, *c == '"' ? "\"\"" : c, *c == '"' ? 2 : 1);
    g_string_append_c(out, '"');
}

/* For each column, its place among those that have a cell; to be freed. */
static int *places_of_columns(const CellGrid *grid, int *width) {
    int *place = zeroed_array(grid->columns + 1, sizeof *place);
    for (guint k = 0; k < grid->entries->len; k++)
        place[g_array_index(grid->entries, GridEntry, k).column] = 1;
    *width = 0;
    for (int column = 0; column < grid->columns; column++)
        place[column] = place[column] ? (*width)++ : 0;
    return place;
}

GString *grid_as_text(CellGrid *grid, const char *file, Fault *fault) {
    int width;
    g_autofree int *place = places_of_columns(grid, &width);
    if (is_too_large(grid) || (double)grid->rows * width > MAX_DATA_CELLS) {
        refuse(fault, (Span){0}, "%s passes the limit of %d cells or %d MiB of data", file,
               MAX_DATA_CELLS, MAX_FILE_BYTES >> 20);
        return NULL;
    }
    g_array_sort(grid->entries, by_place);
    GString *out = g_string_sized_new(grid->bytes);
    guint next = 0;
    for (int row = 0; row < grid->rows; row++) {
        for (int column = 0; column < width; column++) {
            const GridEntry *found = NULL; /* of two for one place, the later */
            for (; next < grid->entries->len; next++) {
                const GridEntry *entry = &g_array_index(grid->entries, GridEntry, next);
                if (entry->row != row || place[entry->column] != column)
                    break;
                found = entry;
            }
            append_cell(out, found ? found->text : "", column == 0);
            g_string_append_c(out, column + 1 < width ? '\t' : '\n');
        }
    }
    return out;
}
