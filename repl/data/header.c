/* Which line has the names of the columns, and which their units. */
#include "repl/data/format.h"

#include <math.h>
#include <string.h>

/* With spaces between the columns, "Time (s)" is still one heading. */
static GPtrArray *header_cells(const Record *record, char separator) {
    GPtrArray *cells = g_ptr_array_new_with_free_func(g_free);
    for (int k = 0; k < record->count; k++) {
        Cell cell = record_cell(record, k);
        g_autofree char *text = g_strndup(cell.text, (gsize)cell.length);
        g_strdelimit(text, "\n\t", ' ');
        bool joins = separator == ANY_SPACE && cells->len > 0 && is_bracketed(text) &&
                     !is_bracketed(cells->pdata[cells->len - 1]);
        g_autofree char *before = joins ? g_ptr_array_steal_index(cells, cells->len - 1) : NULL;
        g_ptr_array_add(cells, before ? g_strconcat(before, " ", text, NULL) : g_strdup(text));
    }
    return cells;
}

/* A word that announces the headings, as in "Data:  y  x". */
static bool is_caption(const char *word) {
    static const char *const words[] = {
        "data:",  "columns:", "column:", "cols:",      "fields:", "header:",
        "names:", "labels:",  "format:", "variables:", NULL};
    g_autofree char *lower = g_ascii_strdown(word, -1);
    return g_strv_contains(words, lower);
}

/* R quotes its headings and its row names, and writes no heading above the latter. */
static bool heads_row_names(const Record *line) {
    if (line->start[0] != '"' || line->next[0] != '"')
        return false;
    /* One quoted cell above rows with every cell quoted is a title. */
    return line->count > 1 || line->next[strcspn(line->next, "\n") - 1] != '"';
}

/* Headings that are set wide apart within one pair of quotes; else NULL. */
static GPtrArray *quoted_header(const Record *line, int columns) {
    Cell all = record_cell(line, 0);
    if (line->count != 1 || line->start[0] != '"' || columns < 2)
        return NULL;
    g_autofree char *text = g_strndup(all.text, (gsize)all.length);
    Record record = record_new(text, 0);
    record_next(&record, (Dialect){WIDE_SPACE, LABELS_NONE});
    GPtrArray *cells = record.count == columns ? header_cells(&record, WIDE_SPACE) : NULL;
    record_clear(&record);
    return cells;
}

/* The cells of a line of words, if they suit the data; in a comment, by any usual separator. */
static GPtrArray *header_of(const Record *line, Dialect dialect, int columns) {
    const char tries[] = {dialect.separator, WIDE_SPACE, ANY_SPACE, ','};
    bool flexible = line->comment || is_spaced(dialect);
    for (int k = 0; k < (flexible ? 4 : 1); k++) {
        Record record = record_new(line->start, 0);
        record_next(&record, (Dialect){tries[k], dialect.labels});
        g_autoptr(GPtrArray) cells = header_cells(&record, tries[k]);
        int blank = MAX(0, MIN((int)record.cells->len, columns) - record.count);
        if ((int)record.cells->len == columns - 1 && heads_row_names(&record))
            g_ptr_array_insert(cells, 0, g_strdup(""));
        record_clear(&record);
        if (flexible && columns > 1 && (int)cells->len == columns + 1 &&
            is_caption(cells->pdata[0]))
            g_ptr_array_remove_index(cells, 0);
        /* Columns at the end may have a heading and no values, or values and no heading. */
        bool fits = flexible ? (int)cells->len == columns
                             : (int)cells->len + blank >= columns && 2 * blank < columns;
        if (fits)
            return g_steal_pointer(&cells);
    }
    return quoted_header(line, columns);
}

static int count_distinct(const GPtrArray *cells) {
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint k = 0; k < cells->len; k++)
        if (*(char *)cells->pdata[k])
            g_hash_table_add(seen, cells->pdata[k]);
    return (int)g_hash_table_size(seen);
}

/* Does a line just below the header say more of its columns, as units do? It does if most of its
   cells are units. Below a line that gives each of several columns a name of its own, less will do:
   half of the cells, or a unit or a gap in a line that could not name them all. */
static bool describes_columns(const GPtrArray *cells, const GPtrArray *header, int columns) {
    enum { SEVERAL = 3 };    /* two cells may as well be a setting and its value */
    int units = 0, sure = 0; /* a single letter, such as V, is as often a name */
    for (guint k = 0; k < cells->len; k++) {
        units += is_unit(cells->pdata[k]);
        sure += is_unit(cells->pdata[k]) && strlen(cells->pdata[k]) != 1;
    }
    bool names_all =
        columns >= SEVERAL && (int)header->len == columns && count_distinct(header) == columns;
    return 2 * units > (int)cells->len ||
           (names_all && sure > 0 && (2 * units >= columns || count_distinct(cells) < columns - 1));
}

/* How many cells look like a heading, such as t, T_in or Time(s), and not like a word of prose. */
static int count_symbols(const GPtrArray *cells) {
    int count = 0;
    for (guint k = 0; k < cells->len; k++)
        count += g_utf8_strlen(cells->pdata[k], -1) == 1 || strpbrk(cells->pdata[k], "_([/");
    return count;
}

/* A later line of words replaces an earlier, unless it is a comment or describes the columns that
   the earlier one names. Of two comments, the one that looks more like headings wins. */
void format_consider_header(Format *f, const Record *record) {
    g_autoptr(GPtrArray) cells = header_of(record, f->dialect, f->columns);
    if (!cells && !record->comment && record->count > 1 && f->dialect.separator > ' ') {
        f->misfit_line = record->line;
        f->misfit_cells = record->count;
    }
    if (!cells || (record->comment && (f->first || (f->header && !f->header_in_comment))))
        return;
    bool just_below =
        f->header && record->line == f->header_end + 1 && record->comment == f->header_in_comment;
    if (just_below && describes_columns(cells, f->header, f->columns)) {
        f->units = f->units ? f->units : g_steal_pointer(&cells);
        f->header_end = record->line;
        return;
    }
    int lead = f->header && record->comment ? count_symbols(cells) - count_symbols(f->header) : 1;
    if (lead < 0)
        return;
    f->rival_line = lead == 0 ? f->header_line : 0;
    format_clear(f);
    f->header = g_steal_pointer(&cells);
    f->header_line = f->header_end = record->line;
    f->header_in_comment = record->comment;
    f->first = NULL; /* numbers above the header are no data */
}

void format_drop_header(Format *f) {
    format_clear(f);
    f->header_line = f->misfit_line = f->rival_line = 0;
}

/* With one cell too few, it is the corner of a matrix that has none. */
static GPtrArray *cells_as_header(const Record *line, const Format *f) {
    GPtrArray *cells = header_of(line, f->dialect, f->columns);
    if (!cells && (int)line->cells->len == f->columns - 1) {
        cells = header_cells(line, f->dialect.separator);
        g_ptr_array_insert(cells, 0, g_strdup(""));
    }
    return cells;
}

bool format_take_header(Format *f, const char *start, int line) {
    Record record = record_new(start, line);
    record_next(&record, f->dialect);
    GPtrArray *names = cells_as_header(&record, f);
    bool has_units = record_next(&record, f->dialect) && record.start < f->first && !record.comment;
    format_drop_header(f);
    f->units = has_units ? header_of(&record, f->dialect, f->columns) : NULL;
    f->header = names;
    f->header_line = line;
    f->columns = names ? MAX(f->columns, (int)names->len) : f->columns;
    record_clear(&record);
    return names != NULL;
}

/* Are the cells from this one on numbers that rise throughout, or fall? */
static bool is_monotonic(const Record *record, int first) {
    int rises = 0, falls = 0;
    double before = NAN, value;
    for (int k = first; k < record->count; k++, before = value) {
        cell_read(record_cell(record, k), &value);
        rises += value > before;
        falls += value < before;
    }
    return MAX(rises, falls) == record->count - first - 1;
}

/* Do the rows from here on all begin with a value? */
static bool first_column_is_full(Record *record, Dialect dialect) {
    int rows = 0;
    double value;
    while (rows < SAMPLE && record_next(record, dialect)) {
        if (record->comment || record->count == 0)
            continue;
        if (cell_read(record_cell(record, 0), &value) == CELL_MISSING)
            return false;
        rows++;
    }
    return rows > 0;
}

bool format_find_axis(Format *f, const char *end) {
    enum { LEAST_TELLING = 3 }; /* any two numbers rise or fall */
    if (f->header)
        return false;
    Record record = record_open((Passage){f->first, end, f->first_line});
    record_next(&record, f->dialect);
    double value;
    bool has_corner = record.count == f->columns;
    bool has_gap = has_corner ? cell_read(record_cell(&record, 0), &value) == CELL_MISSING
                              : is_spaced(f->dialect) && record.count == f->columns - 1;
    bool may_be_axis = has_gap && f->columns > 2 && record_numbers(&record) == f->columns - 1;
    bool is_axis = may_be_axis && f->columns > LEAST_TELLING && is_monotonic(&record, has_corner);
    const char *next = record.next;
    may_be_axis = may_be_axis && first_column_is_full(&record, f->dialect);
    record_clear(&record);
    if (may_be_axis && is_axis) {
        const char *axis = f->first;
        f->first = next;
        format_take_header(f, axis, f->first_line++);
    }
    return may_be_axis;
}

char *format_unit(const Format *f, int column) {
    const char *unit = f->units && column < (int)f->units->len ? f->units->pdata[column] : "";
    return *unit && !g_str_equal(unit, "-") ? g_strdup(unit) : NULL;
}
