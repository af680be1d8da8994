/* Where the rows of a table begin, and how many columns they have. */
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
            format_consider_header(&f, &record);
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
    g_clear_pointer(&format->header, g_ptr_array_unref);
    g_clear_pointer(&format->units, g_ptr_array_unref);
}
