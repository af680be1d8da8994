#include "repl/data/cells.h"

#include <csv.h>
#include <string.h>

Record record_new(const char *text, int line) {
    return (Record){.next = text,
                    .line = line,
                    .cells = g_array_new(FALSE, FALSE, sizeof(Cell)),
                    .unquoted = g_string_chunk_new(256)};
}

Record record_open(Passage passage) {
    Record record = record_new(passage.start, passage.line);
    record.limit = passage.end;
    return record;
}

void record_clear(Record *record) {
    g_array_unref(record->cells);
    g_string_chunk_free(record->unquoted);
}

Cell record_cell(const Record *record, int k) {
    return k < record->count ? g_array_index(record->cells, Cell, k) : (Cell){"", 0};
}

int record_numbers(const Record *record) {
    int numbers = 0;
    double value;
    for (int k = 0; k < record->count; k++)
        numbers += cell_read(record_cell(record, k), &value) >= CELL_WHOLE;
    return numbers;
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static bool is_no_break_space(const char *c) {
    return c[0] == '\xC2' && c[1] == '\xA0';
}

static void add_cell(Record *record, const char *from, const char *to) {
    while (from < to && (is_blank(*from) || is_no_break_space(from)))
        from += is_blank(*from) ? 1 : 2;
    while (from < to && (is_blank(to[-1]) || (to - from >= 2 && is_no_break_space(to - 2))))
        to -= is_blank(to[-1]) ? 1 : 2;
    if (to - from >= 2 && *from == '\'' && to[-1] == '\'') {
        from++;
        to--;
    }
    g_array_append_vals(record->cells, &(Cell){from, (int)(to - from)}, 1);
    if (to > from)
        record->count = (int)record->cells->len;
}

static bool is_word(const char *from, const char *to) {
    double value;
    return cell_read((Cell){from, (int)(to - from)}, &value) == CELL_TEXT;
}

/* Does the cell that begins at `from` end at `c`? */
static bool is_gap(const char *from, const char *c, const char *end, char separator) {
    if (!is_blank(*c))
        return false;
    if (separator == ANY_SPACE || *c == '\t' || c + 1 == end || is_blank(c[1]))
        return true;
    return separator == WORD_SPACE &&
           !(is_word(from, c) && is_word(c + 1, c + 1 + strcspn(c + 1, " \t\n")));
}

static void split_at_spaces(Record *record, const char *c, const char *end, char separator) {
    while (c < end) {
        c += strspn(c, " \t");
        const char *close = c < end && *c == '"' ? memchr(c + 1, '"', (size_t)(end - c - 1)) : NULL;
        const char *to = close ? close : c;
        while (!close && to < end && !is_gap(c, to, end, separator))
            to++;
        if (c < end)
            add_cell(record, c + (close != NULL), to);
        c = to + 1;
    }
}

static void on_field(void *text, size_t length, void *data) {
    Record *record = data;
    const char *copy =
        g_string_chunk_insert_len(record->unquoted, length ? text : "", (gssize)length);
    add_cell(record, copy, copy + length);
}

static void on_row(int ending, void *data) {
    (void)ending;
    ((Record *)data)->broken = false;
}

/* "1,2 # checked" ends in a comment, but "1,Run # 2,3" has none. */
static bool opens_comment(const char *from, const char *mark, const char *end, Dialect dialect) {
    return mark - from >= 2 && is_blank(mark[-1]) && (mark + 1 == end || is_blank(mark[1])) &&
           (is_spaced(dialect) || !g_ascii_isalpha(mark[-2]) ||
            !memchr(mark, dialect.separator, (size_t)(end - mark)));
}

/* Where the cells of a line end: at a comment outside quotes, or else at `end`. There is no quote
   or # before `special`, and `quoted` tells if the line begins inside quotes. */
static const char *end_of_cells(const char *from, const char *special, const char *end,
                                Dialect dialect, bool quoted) {
    for (const char *c = special; c < end; c++) {
        bool begins_cell = c == from || c[-1] == dialect.separator || strchr(" \t\"", c[-1]);
        if (*c == '"')
            quoted = !quoted && begins_cell; /* not the inches of 5" */
        else if (*c == '#' && !quoted && opens_comment(from, c, end, dialect))
            return c;
    }
    return end;
}

/* libcsv takes the lines with quotes, for as long as a quote stays open. */
static void split_quoted(Record *record, const char *from, const char *to, Dialect dialect) {
    enum { MOST_LINES = 100 };
    struct csv_parser parser;
    csv_init(&parser, 0);
    csv_set_delim(&parser, (unsigned char)dialect.separator);
    g_string_chunk_clear(record->unquoted);
    record->broken = true;
    for (const char *end = record->end;; record->lines++) {
        csv_parse(&parser, from, (size_t)(to - from), on_field, on_row, record);
        csv_parse(&parser, "\n", 1, on_field, on_row, record);
        record->next = end + (*end != '\0');
        if (!record->broken || record->comment || !*record->next || record->lines == MOST_LINES)
            break;
        from = record->next;
        end = from + strcspn(from, "\n");
        to = end_of_cells(from, from, end, dialect, true);
    }
    csv_free(&parser);
    if (record->broken) { /* perhaps only a title with a stray quote: it stays one line */
        record->lines = 1;
        record->next = record->end + (*record->end != '\0');
    }
}

static const char *after_comment_mark(const char *c) {
    c += strspn(c, " \t");
    bool is_error_value = *c == '#' && cell_error_length((Cell){c, (int)strcspn(c, "\n")}) > 0;
    bool is_comment = *c == '#' || *c == '%' || (c[0] == '/' && c[1] == '/');
    return is_comment && !is_error_value ? c + strspn(c, "#%/") : NULL;
}

/* Cuts the line into cells. There is no quote or # between `from` and `special`. */
static void split(Record *record, const char *from, const char *special, Dialect dialect) {
    const char *end =
        record->comment ? record->end : end_of_cells(from, special, record->end, dialect, false);
    record->lines = 1;
    record->next = record->end + (*record->end != '\0');
    record->count = 0;
    record->broken = false;
    g_array_set_size(record->cells, 0);
    if (is_spaced(dialect)) {
        split_at_spaces(record, from, end, dialect.separator);
        if (dialect.separator == WORD_SPACE && record_numbers(record) == 0) /* a header */
            split(record, from, special, (Dialect){ANY_SPACE, dialect.labels});
    } else if (special < end && memchr(special, '"', (size_t)(end - special))) {
        split_quoted(record, from, end, dialect);
    } else {
        for (const char *to; from <= end; from = to + 1) {
            to = memchr(from, dialect.separator, (size_t)(end - from));
            to = to ? to : end;
            add_cell(record, from, to);
        }
    }
}

/* Splits a line that begins with # as a row, and tells whether it is one. */
static bool split_labelled(Record *record, const char *hash, Dialect dialect) {
    if (dialect.labels == LABELS_NONE || *hash != '#' || !g_ascii_isalnum(hash[1]))
        return false;
    split(record, record->start, hash + 1 + strcspn(hash + 1, "\n\"#"), dialect);
    Cell label = record_cell(record, 0);
    bool numbered = label.length > 1 && (int)strspn(hash + 1, G_CSET_DIGITS) == label.length - 1;
    /* A row whose values are all missing has separators, or NA; a comment has words. */
    double value;
    bool has_values =
        record_numbers(record) > 0 ||
        (record->cells->len > 1 && cell_read(record_cell(record, 1), &value) == CELL_MISSING);
    return (numbered || dialect.labels == LABELS_ALL) && has_values;
}

bool record_next(Record *record, Dialect dialect) {
    if (!*record->next || (record->limit && record->next >= record->limit))
        return false;
    record->line += record->lines;
    record->start = record->next;
    const char *special = record->start + strcspn(record->start, "\n\"#");
    record->end = *special == '\n' ? special : special + strcspn(special, "\n");
    const char *marked = g_ascii_isdigit(*record->start) ? NULL : after_comment_mark(record->start);
    record->comment = false;
    if (marked && special < marked && split_labelled(record, special, dialect))
        return true;
    record->comment = marked != NULL;
    split(record, marked ? marked : record->start, special, dialect);
    return true;
}
