/* Which lines are rows, and which are comments, totals or remarks. */
#include "repl/data/reading.h"
#include "repl/system/system.h"

#include <math.h>
#include <string.h>

static void lines_add(Lines *lines, const Record *record) {
    for (int k = lines->count++ > 0; k < 2; k++) {
        lines->line[k] = record->line;
        lines->start[k] = record->start;
    }
}

static void add_row(Reading *r, const Record *record) {
    int row = r->data->rows++;
    r->last_row = record->start;
    r->last_line = record->line;
    for (int k = 0; k < r->data->count; k++) {
        Cell cell = record_cell(record, k);
        CellKind kind = cell_read(cell, &r->data->columns[k].values[row]);
        if (r->data->columns[k].printed) {
            g_autofree char *text = g_strndup(cell.text, (gsize)cell.length);
            r->data->columns[k].printed[row] = number_printed(text);
        }
        if (kind < CELL_WHOLE)
            kind = take_word(r, k, cell, kind);
        ColumnEvidence *evidence = &r->evidence[k];
        evidence->kinds[row] = (guint8)kind;
        r->data->columns[k].missing += kind == CELL_MISSING;
        r->data->columns[k].infinite += isinf(r->data->columns[k].values[row]) != 0;
        if (!evidence->first[kind].line)
            evidence->first[kind] =
                (Sighting){record->line, excerpt(cell.text, (size_t)cell.length)};
    }
}

static bool repeats_header(const Reading *r, const Record *record) {
    const GPtrArray *header = r->format.header;
    bool same = header && (int)header->len == record->count;
    for (int k = 0; same && k < record->count; k++)
        same = cell_is(record_cell(record, k), header->pdata[k]);
    return same;
}

static Cell first_filled(const Record *record) {
    int k = 0;
    while (k < record->count && record_cell(record, k).length == 0)
        k++;
    return record_cell(record, k);
}

static Summary summary_of(const Record *record) {
    Cell label = first_filled(record);
    return g_ascii_isdigit(*label.text) || *label.text == '-' ? SUMMARY_NO : label_summary(label);
}

/* Words that have not the shape of a row. */
static bool is_remark(const Reading *r, const Record *record) {
    Cell first = record_cell(record, 0);
    double value;
    const Sighting *seen = r->evidence[0].first;
    bool has_labels = seen[CELL_TEXT].line || seen[CELL_DATE].line || seen[CELL_TIME].line;
    /* Prose may happen to have as many commas as a row. */
    if (record->count == r->data->count &&
        (has_labels || r->data->rows == 0 || !memchr(first.text, ' ', (size_t)first.length)))
        return false;
    if (cell_begins_as_number(first) || cell_read(first, &value) != CELL_TEXT)
        return false;
    if (has_labels && (int)record->cells->len >= r->data->count)
        return false; /* a row with its values missing */
    bool other_shape = is_spaced(r->format.dialect) || (int)record->cells->len != r->data->count;
    return record_numbers(record) == 0 || (other_shape && !has_labels);
}

/* Is there nothing but totals and remarks from this line on? A label such as Max counts only
   beside one such as Mean. */
static bool begins_footer(Reading *r, const Record *record) {
    if (record->line < r->rows_until)
        return false;
    Record ahead = record_open((Passage){record->start, r->text.end, record->line});
    bool footer = true, sure = summary_of(record) != SUMMARY_MAYBE;
    while (footer && record_next(&ahead, r->format.dialect)) {
        if (ahead.count == 0 || ahead.comment)
            continue;
        footer = summary_of(&ahead) || is_remark(r, &ahead);
        sure |= summary_of(&ahead) == SUMMARY_YES;
    }
    r->rows_until = ahead.line;
    record_clear(&ahead);
    return footer && sure;
}

static bool check_width(const Reading *r, const Record *record) {
    enum { FEW_ROWS = 10 }; /* which may be numbers of a preamble */
    Dialect dialect = r->format.dialect;
    int columns = r->data->count;
    if (record->broken)
        return refuse(r->fault, (Span){0}, "%s, line %d: a quote is never closed", r->request.file,
                      record->line);
    /* Where a separator is missing too, there is no telling which value is. */
    bool too_few = is_spaced(dialect)
                       ? record->count < columns
                       : (int)record->cells->len < columns && record_numbers(record) == 0;
    if (record->count <= columns && !too_few)
        return true;
    const char *hint = "";
    g_autofree char *steering = g_strdup_printf(
        "; if the table begins further down, end the statement with skip %d or more",
        record->line - 1);
    if (!r->format.header && r->data->rows < FEW_ROWS && record_numbers(record) == 0)
        hint = steering;
    else if (is_remark(r, record))
        hint = "; if this is a remark, put '# ' before it";
    else if (too_few)
        hint = "; check its separators, and write NA for a missing value";
    else if (dialect.separator == ',')
        hint = "; is a comma part of a number or a text? Then put that in quotes";
    g_autofree char *text = excerpt(record->start, (size_t)(record->end - record->start));
    return refuse(r->fault, (Span){0},
                  "%s, line %d, column %d: the row '%s' has %d cell%s, and the table %d column%s%s",
                  r->request.file, record->line, MIN(record->count, columns) + 1, text,
                  record->count, plural(record->count), columns, plural(columns), hint);
}

/* Counts the line if it is empty or a comment. */
static bool skip_filler(Reading *r, const Record *record) {
    if (!record->comment) {
        bool blank = record->count == 0 && !record->broken;
        r->blank += blank;
        return blank;
    }
    int numbers = record->count == r->data->count ? record_numbers(record) : 0;
    if (numbers > 0 && (numbers + 1 >= record->count || !is_spaced(r->format.dialect)))
        lines_add(&r->commented_rows, record);
    else
        r->comments++;
    return true;
}

static void read_preamble(Reading *r) {
    Record record = record_open(r->text);
    while (record_next(&record, r->format.dialect) && record.start < r->format.first)
        if (record.line != r->format.header_line && !skip_filler(r, &record))
            lines_add(&r->above, &record);
    record_clear(&record);
}

static bool take_line(Reading *r, const Record *record) {
    if (skip_filler(r, record))
        return true;
    if (repeats_header(r, record)) {
        r->repeats++;
        return true;
    }
    bool worded = !g_ascii_isdigit(*record->start);
    Summary summary = worded ? summary_of(record) : SUMMARY_NO;
    if (r->below.count ||
        (worded && (summary || is_remark(r, record)) && begins_footer(r, record))) {
        lines_add(&r->below, record);
        return true;
    }
    if (!check_width(r, record))
        return false;
    if (summary == SUMMARY_YES)
        lines_add(&r->summaries, record);
    add_row(r, record);
    return true;
}

/* Whatever its label, a last row is suspect if each of its numbers sums up its column. */
static bool last_row_sums_up(const Data *data, bool mean) {
    int matches = 0;
    for (int k = 0; k < data->count; k++) {
        const double *values = data->columns[k].values;
        if (isnan(values[data->rows - 1]))
            continue;
        if (!ends_in_statistic(values, data->rows, mean))
            return false;
        matches++;
    }
    return matches > 0 && (!mean || matches < data->count); /* a design may end at its centre */
}

static void review_last_row(Reading *r) {
    Record last = record_new(r->last_row, r->last_line);
    record_next(&last, r->format.dialect);
    if (summary_of(&last) == SUMMARY_MAYBE ||
        (!summary_of(&last) &&
         (last_row_sums_up(r->data, false) || last_row_sums_up(r->data, true))))
        lines_add(&r->summaries, &last);
    record_clear(&last);
}

bool read_lines(Reading *r) {
    read_preamble(r);
    Record record = record_open((Passage){r->format.first, r->text.end, r->format.first_line});
    bool ok = true;
    while (ok && record_next(&record, r->format.dialect))
        ok = stop_pending(r->request.stop) ? refuse(r->fault, (Span){0}, "interrupted")
                                           : take_line(r, &record);
    record_clear(&record);
    if (!ok)
        return false;
    if (r->data->rows == 0)
        return refuse(r->fault, (Span){0}, "%s has no rows of numbers", r->request.file);
    review_last_row(r);
    return true;
}
