/* Where the rows of a table begin, and which line is its header. */
#include "repl/data/format.h"

#include <string.h>

/* Which columns are mostly numbers; the array is as long as most lines of numbers are. */
static GArray *numeric_columns(Passage passage, Dialect dialect) {
    int width = survey(passage, dialect).width;
    GArray *votes = g_array_new(FALSE, TRUE, sizeof(int));
    g_array_set_size(votes, (guint)width);
    int used = 0;
    Record record = record_open(passage);
    for (int lines = 0; lines < SAMPLE && record.line - passage.line < MOST_PREAMBLE &&
                        record_next(&record, dialect);) {
        if (record.comment || (int)record.cells->len != width || record_numbers(&record) == 0)
            continue;
        lines++;
        used = MAX(used, record.count);
        double value;
        for (int k = 0; k < width; k++) {
            CellKind kind = cell_read(record_cell(&record, k), &value);
            g_array_index(votes, int, k) += (kind >= CELL_WHOLE) - (kind == CELL_TEXT);
        }
    }
    record_clear(&record);
    return g_array_set_size(votes, (guint)used);
}

typedef enum { LINE_OTHER, LINE_WORDS, LINE_MIXED, LINE_DATA } LineKind;

/* What a line has in the numeric columns. */
typedef struct {
    LineKind kind;
    int numbers, words;
    int figures; /* words that stand for a number, as <0.1 and #DIV/0! do */
} Census;

static bool is_ruler(const char *text, ptrdiff_t length) {
    return length > 0 && (ptrdiff_t)strspn(text, "-=_:+*|,; \t") >= length;
}

static bool stands_for_number(Cell cell) {
    static const char *const words[] = {"err", "error", "n.d.", "nd", "bdl", NULL};
    g_autofree char *text = g_strndup(cell.text, (gsize)cell.length);
    g_autofree char *lower = g_ascii_strdown(text, -1);
    if (text[0] == '#')
        return g_ascii_isupper(text[1]);
    return cell_begins_as_number(cell) ? !is_unit(text) : g_strv_contains(words, lower);
}

static Census classify(const Record *record, const GArray *votes) {
    Census c = {0};
    double value;
    for (int k = 0; k < record->count; k++) {
        Cell cell = record_cell(record, k);
        CellKind kind = cell_read(cell, &value);
        bool numeric = k < (int)votes->len && g_array_index(votes, int, k) >= 0;
        bool word = kind == CELL_TEXT && (numeric || k >= (int)votes->len) &&
                    !is_ruler(cell.text, cell.length);
        c.numbers += numeric && kind >= CELL_WHOLE;
        c.words += word;
        c.figures += word && stands_for_number(cell);
    }
    bool whole = record->count * 2 >= (int)votes->len && record->cells->len >= votes->len;
    if (c.numbers == 0 || record->comment)
        c.kind = c.words > 0 && c.numbers == 0 ? LINE_WORDS : LINE_OTHER;
    else
        c.kind = c.words == 0 && whole ? LINE_DATA : LINE_MIXED;
    return c;
}

/* Would the line be a row, or the start of one, with some separator? */
static bool is_row_by_any_separator(const Record *line, const Format *f, const GArray *votes) {
    bool found = false;
    for (int k = 0; k < SEPARATORS && !found; k++) {
        Record record = record_new(line->start, 0);
        record_next(&record, (Dialect){separators[k], f->dialect.labels});
        Census c = classify(&record, votes);
        found = c.kind == LINE_DATA || (c.numbers > 1 && c.numbers == record.count);
        record_clear(&record);
    }
    return found;
}

static bool has_letters(const Record *record) {
    for (const char *c = record->start; c < record->end; c = g_utf8_next_char(c))
        if (g_unichar_isalpha(g_utf8_get_char(c)))
            return true;
    return false;
}

/* A row with a mistake or a gap in it is neither a title nor a header: it gets the message that
   it would get further down. */
static bool is_row(const Record *record, Census c, const Format *f, const GArray *votes) {
    if (record->comment || record->count == 0)
        return false;
    bool headed = f->header && !f->header_in_comment, full = record->count == f->columns;
    switch (c.kind) {
    case LINE_DATA:
        return true;
    case LINE_MIXED:
        if (full) /* but "t,2019,2020" is a header */
            return f->header || f->first || !g_ascii_isalpha(*record_cell(record, 0).text);
        if (headed)
            return true;
        break;
    case LINE_WORDS:
        if (c.figures == c.words && (headed || (full && !has_letters(record))))
            return true;
        break;
    case LINE_OTHER:
        if (headed && (int)record->cells->len >= f->columns)
            return !is_ruler(record->start, record->end - record->start);
    }
    return is_row_by_any_separator(record, f, votes);
}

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

static bool is_units(const GPtrArray *cells) {
    guint count = 0;
    for (guint k = 0; k < cells->len; k++)
        count += is_unit(cells->pdata[k]);
    return 2 * count > cells->len;
}

/* How many cells look like a heading, such as t, T_in or Time(s), and not like a word of prose. */
static int count_symbols(const GPtrArray *cells) {
    int count = 0;
    for (guint k = 0; k < cells->len; k++)
        count += g_utf8_strlen(cells->pdata[k], -1) == 1 || strpbrk(cells->pdata[k], "_([/");
    return count;
}

/* A later line of words replaces an earlier, unless it is a comment or the units of the header.
   Of two comments, the one that looks more like headings wins. */
static void consider_header(Format *f, const Record *record) {
    g_autoptr(GPtrArray) cells = header_of(record, f->dialect, f->columns);
    if (!cells && !record->comment && record->count > 1 && f->dialect.separator > ' ') {
        f->misfit_line = record->line;
        f->misfit_cells = record->count;
    }
    bool below_header =
        f->header && record->line == f->header_line + 1 && record->comment == f->header_in_comment;
    if (!cells || (record->comment && (f->first || (f->header && !f->header_in_comment))) ||
        (below_header && is_units(cells)))
        return;
    int lead = f->header && record->comment ? count_symbols(cells) - count_symbols(f->header) : 1;
    if (lead < 0)
        return;
    f->rival_line = lead == 0 ? f->header_line : 0;
    if (f->header)
        g_ptr_array_unref(f->header);
    f->header = g_steal_pointer(&cells);
    f->header_line = record->line;
    f->header_in_comment = record->comment;
    f->first = NULL; /* numbers above the header are no data */
}

/* A leading # is a comment's, unless the first column holds labels, or every row has one. */
static GArray *choose_dialect(Passage passage, char separator, Dialect *dialect) {
    for (Labels labels = LABELS_NONE;; labels++) {
        *dialect = (Dialect){separator, labels};
        if (!separator)
            dialect->separator = choose_separator(passage, labels);
        GArray *votes = numeric_columns(passage, *dialect);
        if (labels == LABELS_ALL ||
            (votes->len > 0 && (labels == LABELS_NUMBERED || g_array_index(votes, int, 0) > 0)))
            return votes;
        g_array_unref(votes);
    }
}

static Format find_layout(Passage passage, Passage body, char separator) {
    Format f = {0};
    g_autoptr(GArray) votes = choose_dialect(body, separator, &f.dialect);
    f.columns = (int)votes->len;
    for (int k = 0; k < f.columns; k++)
        f.numeric_columns += g_array_index(votes, int, k) > 0;
    Record record = record_open(passage);
    Census c = {0};
    while (f.columns > 0 && c.kind != LINE_DATA && record_next(&record, f.dialect)) {
        c = classify(&record, votes);
        bool row = is_row(&record, c, &f, votes);
        if (row && !f.first) {
            f.first = record.start;
            f.first_line = record.line;
        }
        if (!row && (c.kind == LINE_WORDS || (c.kind == LINE_MIXED && record.count == f.columns)))
            consider_header(&f, &record);
    }
    record_clear(&record);
    if (f.header)
        f.columns = MAX(f.columns, (int)f.header->len);
    if (!f.first)
        f.columns = 0;
    return f;
}

/* Where single spaces stand both between columns and within labels, the header must bear that
   reading out. */
Format format_detect(Passage passage, Passage body, char separator) {
    Format f = find_layout(passage, body, separator);
    if (!is_spaced(f.dialect))
        return f;
    Format worded = find_layout(passage, body, WORD_SPACE);
    int gain = survey(body, worded.dialect).regular - survey(body, f.dialect).regular;
    bool better =
        worded.header && worded.numeric_columns >= f.numeric_columns && gain >= !!f.header;
    format_clear(better ? &f : &worded);
    return better ? worded : f;
}

void format_clear(Format *format) {
    if (format->header)
        g_ptr_array_unref(format->header);
}
