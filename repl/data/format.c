#include "repl/data/format.h"

#include <string.h>

enum { SAMPLE = 400, MOST_COLUMNS = 10000, MOST_PREAMBLE = 10000 };

int record_numbers(const Record *record) {
    int numbers = 0;
    double value;
    for (int k = 0; k < record->count; k++)
        numbers += cell_read(record_cell(record, k), &value) >= CELL_WHOLE;
    return numbers;
}

/* How the lines that hold a number look, when cut at one separator. */
typedef struct {
    char separator;
    int lines;
    int width,
        regular;    /* the commonest number of cells, empty ones too, and the lines that have it */
    double numeric; /* the share of their cells that are numbers */
} Survey;

static Survey survey(const char *text, char separator) {
    Survey s = {.separator = separator};
    g_autofree int *widths = g_new0(int, MOST_COLUMNS + 1);
    double numbers = 0, cells = 0;
    Record record = record_new(text, 1);
    while (s.lines < SAMPLE && record.line < MOST_PREAMBLE && record_next(&record, separator)) {
        int found = record.comment ? 0 : record_numbers(&record);
        int width = (int)MIN(record.cells->len, MOST_COLUMNS);
        if (found == 0)
            continue;
        s.lines++;
        numbers += found;
        cells += record.count;
        if (++widths[width] >= s.regular) {
            s.regular = widths[width];
            s.width = width;
        }
    }
    record_clear(&record);
    s.numeric = s.lines ? numbers / cells : 0;
    return s;
}

static char choose_separator(const char *text) {
    if (g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] > ' ' &&
        text[5] == '\n') /* Excel's hint */
        return text[4];
    /* In order of preference: a comma may be a decimal mark, and a space part of a text. */
    static const char separators[] = {'\t', ';', '|', ',', WIDE_SPACE, ANY_SPACE};
    Survey surveys[sizeof separators];
    int most = 0;
    for (size_t k = 0; k < sizeof separators; k++) {
        surveys[k] = survey(text, separators[k]);
        most = MAX(most, surveys[k].width > 1 ? surveys[k].regular : 0);
    }
    Survey best = {.separator = ';'}; /* for a single column, in which a comma is decimal */
    for (size_t k = 0; k < sizeof separators; k++) {
        Survey s = surveys[k];
        bool decisive = best.lines > 0 && best.separator != ',' && best.separator != WIDE_SPACE;
        if (s.width < 2 || s.regular < 0.8 * most || (decisive && s.regular <= best.regular))
            continue;
        if (s.numeric > best.numeric + 0.2 ||
            (s.numeric >= best.numeric && s.regular > best.regular && s.separator == ANY_SPACE) ||
            best.lines == 0)
            best = s;
    }
    return best.separator;
}

/* Which columns are mostly numbers; the array is as long as most lines of numbers are. */
static GArray *numeric_columns(const char *text, char separator) {
    int width = survey(text, separator).width;
    GArray *votes = g_array_new(FALSE, TRUE, sizeof(int));
    g_array_set_size(votes, (guint)width);
    int used = 0;
    Record record = record_new(text, 1);
    for (int lines = 0;
         lines < SAMPLE && record.line < MOST_PREAMBLE && record_next(&record, separator);) {
        if (record.comment || (int)record.cells->len != width || record_numbers(&record) == 0)
            continue;
        lines++;
        used = MAX(used, record.count);
        double value;
        for (int k = 0; k < width; k++) {
            CellKind kind = cell_read(record_cell(&record, k), &value);
            g_array_index(votes, int, k) += kind >= CELL_WHOLE ? 1 : kind == CELL_TEXT ? -1 : 0;
        }
    }
    record_clear(&record);
    return g_array_set_size(votes, (guint)used);
}

typedef enum { LINE_OTHER, LINE_WORDS, LINE_MIXED, LINE_DATA } LineKind;

/* By what stands in the numeric columns. */
static LineKind classify(const Record *record, const GArray *votes) {
    int numbers = 0, words = 0;
    double value;
    for (int k = 0; k < MAX(record->count, (int)votes->len); k++) {
        Cell cell = record_cell(record, k);
        CellKind kind = cell_read(cell, &value);
        bool ruler = cell.length > 0 && (int)strspn(cell.text, "-=_:+* ") >= cell.length;
        bool numeric = k < (int)votes->len && g_array_index(votes, int, k) >= 0;
        numbers += numeric && kind >= CELL_WHOLE;
        words += kind == CELL_TEXT && !ruler && (numeric || k >= (int)votes->len);
    }
    if (numbers == 0 || record->comment)
        return words > 0 && numbers == 0 ? LINE_WORDS : LINE_OTHER;
    return words == 0 && record->count * 2 >= (int)votes->len && record->cells->len >= votes->len
               ? LINE_DATA
               : LINE_MIXED;
}

static bool is_bracketed(const char *text) {
    return text[0] == '(' || text[0] == '[';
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

/* The cells of a line of words, if they suit the data; in a comment, by any usual separator. */
static GPtrArray *header_of(const Record *line, char separator, int columns) {
    const char tries[] = {separator, WIDE_SPACE, ANY_SPACE, ','};
    bool flexible = line->comment || separator == ANY_SPACE || separator == WIDE_SPACE;
    for (int k = 0; k < (flexible ? 4 : 1); k++) {
        Record record = record_new(line->start, 0);
        record_next(&record, tries[k]);
        g_autoptr(GPtrArray) cells = header_cells(&record, tries[k]);
        int blank = MAX(0, MIN((int)record.cells->len, columns) - record.count);
        record_clear(&record);
        /* Columns at the end may have a heading and no values, or values and no heading. */
        bool fits = flexible ? (int)cells->len == columns
                             : (int)cells->len + blank >= columns && 2 * blank < columns;
        if (fits)
            return g_steal_pointer(&cells);
    }
    return NULL;
}

static bool is_units(const GPtrArray *cells) {
    static const char *const units[] = {
        "",  "-",  "s",  "ms", "sec",  "min", "h",  "m",      "mm",   "cm",    "nm",
        "g", "kg", "mg", "V",  "mV",   "A",   "mA", "K",      "°C",   "Hz",    "Pa",
        "N", "J",  "W",  "%",  "a.u.", "mol", "mM", "counts", "unit", "units", NULL};
    guint count = 0;
    for (guint k = 0; k < cells->len; k++)
        count += is_bracketed(cells->pdata[k]) || strchr(cells->pdata[k], '/') ||
                 g_strv_contains(units, cells->pdata[k]);
    return 2 * count > cells->len;
}

/* A later line of words replaces an earlier, unless it is a comment or the units of the header. */
static void consider_header(Format *f, const Record *record) {
    g_autoptr(GPtrArray) cells = header_of(record, f->separator, f->columns);
    if (!cells && !record->comment && record->count > 1 && f->separator > ' ') {
        f->misfit_line = record->line;
        f->misfit_cells = record->count;
    }
    bool below_header =
        f->header && record->line == f->header_line + 1 && record->comment == f->header_in_comment;
    if (!cells || (f->header && record->comment && !f->header_in_comment) ||
        (below_header && is_units(cells)))
        return;
    if (f->header)
        g_ptr_array_unref(f->header);
    f->header = g_steal_pointer(&cells);
    f->header_line = record->line;
    f->header_in_comment = record->comment;
    f->first = NULL; /* numbers above the header are no data */
}

Format format_detect(const char *text) {
    Format f = {.separator = choose_separator(text)};
    g_autoptr(GArray) votes = numeric_columns(text, f.separator);
    f.columns = (int)votes->len;
    Record record = record_new(text, 1);
    LineKind kind = LINE_OTHER;
    while (f.columns > 0 && kind != LINE_DATA && record_next(&record, f.separator)) {
        kind = classify(&record, votes);
        bool full = record.count == f.columns;
        /* As in "t,2019,2020"; but below a header, such a line is data with a mistake in it. */
        bool may_head = kind == LINE_MIXED && full && !f.header && !f.first &&
                        g_ascii_isalpha(*record_cell(&record, 0).text);
        if (kind == LINE_WORDS || may_head)
            consider_header(&f, &record);
        else if (!f.first &&
                 (kind == LINE_DATA ||
                  (kind == LINE_MIXED && (full || (f.header && !f.header_in_comment))))) {
            f.first = record.start;
            f.first_line = record.line;
        }
    }
    record_clear(&record);
    f.columns = !f.first ? 0 : MAX(f.columns, f.header ? (int)f.header->len : 0);
    return f;
}

void format_clear(Format *format) {
    if (format->header)
        g_ptr_array_unref(format->header);
}
