/* Reads the rows. Nothing is guessed silently: a column with a doubtful cell carries a message,
   which becomes an error if the column is used. */
#include "repl/data/data.h"

#include "expr/limits.h"
#include "repl/data/format.h"
#include "repl/interrupt.h"
#include "repl/text/style.h"

#include <math.h>
#include <string.h>

/* The first cell of one kind in a column. */
typedef struct {
    int line; /* 0 if there is none */
    char *text;
} Sighting;

typedef struct {
    Sighting first[CELL_KINDS];
    guint8 *kinds; /* of each row's cell */
} Evidence;

/* Lines of one kind that are no data; the first and the last are quoted to the user. */
typedef struct {
    int count;
    int line[2];
    const char *start[2];
} Lines;

typedef struct {
    DataRequest request;
    Format format;
    Data *data;
    Evidence *evidence;
    Fault *fault;
    int blank, comments, repeats;
    Lines above, below, commented_rows;
    Lines summaries; /* these are kept */
    const char *last_row;
    int last_line;
} Reading;

static void lines_add(Lines *lines, const Record *record) {
    for (int k = lines->count++ > 0; k < 2; k++) {
        lines->line[k] = record->line;
        lines->start[k] = record->start;
    }
}

/* Short, and safe for a terminal. */
static char *excerpt(const char *text, size_t length) {
    return span_excerpt((Span){&(Source){.text = (char *)text}, 0, (int)length});
}

static char *lines_quoted(const Lines *lines) {
    GString *out = g_string_new(NULL);
    for (int k = 0; k < MIN(lines->count, 2); k++) {
        g_autofree char *text = excerpt(lines->start[k], strcspn(lines->start[k], "\n"));
        g_string_append_printf(out, "%sline %d, '%s'",
                               k == 0              ? ""
                               : lines->count == 2 ? " and "
                                                   : " to ",
                               lines->line[k], g_strstrip(text));
    }
    return g_string_free(out, FALSE);
}

static void add_row(Reading *r, const Record *record) {
    int row = r->data->rows++;
    r->last_row = record->start;
    r->last_line = record->line;
    for (int k = 0; k < r->data->count; k++) {
        Cell cell = record_cell(record, k);
        CellKind kind = cell_read(cell, &r->data->columns[k].values[row]);
        Evidence *evidence = &r->evidence[k];
        evidence->kinds[row] = (guint8)kind;
        r->data->columns[k].missing += kind == CELL_MISSING;
        if (!evidence->first[kind].line)
            evidence->first[kind] =
                (Sighting){record->line, excerpt(cell.text, (size_t)cell.length)};
    }
}

static bool cell_is(Cell cell, const char *text) {
    return (int)strlen(text) == cell.length &&
           g_ascii_strncasecmp(cell.text, text, (gsize)cell.length) == 0;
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
    if (record->count == r->data->count || cell_begins_as_number(first) ||
        cell_read(first, &value) != CELL_TEXT)
        return false;
    bool has_labels = r->evidence[0].first[CELL_TEXT].line;
    if (has_labels && (int)record->cells->len >= r->data->count)
        return false; /* a row with its values missing */
    return record_numbers(record) == 0 || (is_spaced(r->format.dialect) && !has_labels);
}

/* Is there nothing but totals and remarks from this line on? A label such as Max counts only
   beside one such as Mean. */
static bool begins_footer(const Reading *r, const Record *record) {
    enum { LONGEST_FOOTER = 50 };
    Record ahead = record_new(record->start, 0);
    bool footer = true, sure = summary_of(record) != SUMMARY_MAYBE;
    while (footer && record_next(&ahead, r->format.dialect)) {
        if (ahead.count == 0 || ahead.comment)
            continue;
        footer = ahead.line < LONGEST_FOOTER && (summary_of(&ahead) || is_remark(r, &ahead));
        sure |= summary_of(&ahead) == SUMMARY_YES;
    }
    record_clear(&ahead);
    return footer && sure;
}

static bool check_width(const Reading *r, const Record *record) {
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
    const char *hint = too_few ? "; check its separators, and write NA for a missing value"
                       : dialect.separator == ','
                           ? "; is a comma part of a number or a text? Then put that in quotes"
                           : "";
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

static void read_preamble(Reading *r, const char *text) {
    Record record = record_new(text, 1);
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
    Summary summary = summary_of(record);
    if (r->below.count || ((summary || is_remark(r, record)) && begins_footer(r, record))) {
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

static bool read_rows(Reading *r) {
    Record record = record_new(r->format.first, r->format.first_line);
    bool ok = true;
    while (ok && record_next(&record, r->format.dialect))
        ok = interrupt_pending() ? refuse(r->fault, (Span){0}, "interrupted")
                                 : take_line(r, &record);
    record_clear(&record);
    return ok && (r->data->rows > 0 ||
                  refuse(r->fault, (Span){0}, "%s has no rows of numbers", r->request.file));
}

static bool shows(const Evidence *evidence, Decimal decimal) {
    return decimal == DECIMAL_POINT
               ? evidence->first[CELL_POINT].line || evidence->first[CELL_COMMA_GROUPS].line
               : evidence->first[CELL_COMMA].line || evidence->first[CELL_POINT_GROUPS].line;
}

static void object(const Reading *r, int k, CellKind kind, const char *complaint) {
    Sighting seen = r->evidence[k].first[kind];
    DataColumn *column = &r->data->columns[k];
    if (seen.line && !column->problem)
        column->problem = g_strdup_printf("%s, line %d, column %d (%s): '%s' %s", r->request.file,
                                          seen.line, k + 1, column->name, seen.text, complaint);
}

/* Is 1,234 a decimal or a thousand and more? The column's other cells decide, then the file's. */
static Decimal settle_marks(const Reading *r, int k, bool file_has_point, bool file_has_comma) {
    static const char ambiguous[] =
        "is ambiguous: is that mark decimal, or between thousands? End the data statement with "
        "decimal comma or decimal point";
    const Evidence *e = &r->evidence[k];
    Decimal decimal = r->request.decimal                  ? r->request.decimal
                      : shows(e, DECIMAL_POINT)           ? DECIMAL_POINT
                      : shows(e, DECIMAL_COMMA)           ? DECIMAL_COMMA
                      : file_has_comma && !file_has_point ? DECIMAL_COMMA
                                                          : DECIMAL_POINT;
    bool point = decimal == DECIMAL_POINT;
    CellKind thousands = point ? CELL_MAYBE_COMMA : CELL_MAYBE_POINT;
    const char *clash = point ? "has a decimal comma, where other numbers have a decimal point"
                              : "has a decimal point, where other numbers have a decimal comma";
    object(r, k, CELL_TEXT, "is not a number");
    object(r, k, point ? CELL_COMMA : CELL_POINT, clash);
    object(r, k, point ? CELL_POINT_GROUPS : CELL_COMMA_GROUPS, clash);
    if (!r->request.decimal && !e->first[point ? CELL_COMMA_GROUPS : CELL_POINT_GROUPS].line)
        object(r, k, thousands, ambiguous);
    double *values = r->data->columns[k].values;
    for (int row = 0; e->first[thousands].line && row < r->data->rows; row++)
        if (e->kinds[row] == thousands)
            values[row] = round(1000 * values[row]);
    r->data->columns[k].is_text = e->first[CELL_TEXT].line;
    for (int kind = CELL_WHOLE; kind < CELL_KINDS; kind++)
        r->data->columns[k].is_text &= !e->first[kind].line;
    return decimal;
}

static void note_skipped(const Reading *r, int count, const char *what) {
    if (count > 0)
        g_ptr_array_add(r->data->notes,
                        g_strdup_printf("skipped %d %s%s", count, what, plural(count)));
}

static void note_lines(const Reading *r, const Lines *lines, const char *what, const char *where) {
    g_autofree char *quoted = lines_quoted(lines);
    if (lines->count > 0)
        g_ptr_array_add(r->data->notes, g_strdup_printf("skipped %d %s%s%s (%s)", lines->count,
                                                        what, plural(lines->count), where, quoted));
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

static void warn_of_doubts(Reading *r) {
    Record last = record_new(r->last_row, r->last_line);
    record_next(&last, r->format.dialect);
    if (summary_of(&last) == SUMMARY_MAYBE ||
        (!summary_of(&last) &&
         (last_row_sums_up(r->data, false) || last_row_sums_up(r->data, true))))
        lines_add(&r->summaries, &last);
    record_clear(&last);
    g_autofree char *quoted = lines_quoted(&r->summaries);
    if (r->summaries.count > 0)
        g_ptr_array_add(r->data->warnings,
                        g_strdup_printf("%s, %s: this looks like a summary of other rows, but is "
                                        "read as data; to leave a line out, put '# ' before it",
                                        r->request.file, quoted));
    if (r->format.rival_line && r->request.names->len == 0)
        g_ptr_array_add(
            r->data->warnings,
            g_strdup_printf("%s: the names are from the comment on line %d, but line %d "
                            "could be the header too; if it is, name the columns with as",
                            r->request.file, r->format.header_line, r->format.rival_line));
}

static void conclude(const Reading *r) {
    const Format *f = &r->format;
    bool has_point = false, has_comma = false, commas = false;
    for (int k = 0; k < r->data->count; k++) {
        has_point |= shows(&r->evidence[k], DECIMAL_POINT) && !r->evidence[k].first[CELL_TEXT].line;
        has_comma |= shows(&r->evidence[k], DECIMAL_COMMA) && !r->evidence[k].first[CELL_TEXT].line;
    }
    for (int k = 0; k < r->data->count; k++)
        commas |= settle_marks(r, k, has_point, has_comma) == DECIMAL_COMMA;
    GPtrArray *notes = r->data->notes;
    if (f->dialect.separator != ',' && r->data->count > 1)
        g_ptr_array_add(notes,
                        f->dialect.separator > ' '
                            ? g_strdup_printf("separated by '%c'", f->dialect.separator)
                            : g_strdup(f->dialect.separator == '\t' ? "separated by tabs"
                                                                    : "separated by spaces"));
    if (commas)
        g_ptr_array_add(notes, g_strdup("decimal commas"));
    if (!f->header || f->header_line > 1)
        g_ptr_array_add(notes, f->header ? g_strdup_printf("header on line %d", f->header_line)
                                         : g_strdup("no header"));
    note_lines(r, &r->above, "line", " above the data");
    note_skipped(r, r->blank, "empty line");
    note_skipped(r, r->comments, "comment");
    note_lines(r, &r->commented_rows, "commented-out row", "");
    note_skipped(r, r->repeats, "repeated header");
    note_lines(r, &r->below, "line", " of totals or remarks");
}

static bool check_format(const Reading *r, double lines) {
    const Format *f = &r->format;
    const char *file = r->request.file;
    int names = (int)r->request.names->len;
    if (f->columns == 0)
        return refuse(r->fault, (Span){0}, "%s has no rows of numbers", file);
    if (lines * f->columns > MAX_DATA_CELLS)
        return refuse(r->fault, (Span){0}, "%s passes the limit of %d cells of data", file,
                      MAX_DATA_CELLS);
    bool split_numbers = f->dialect.separator == ',' && f->misfit_cells < f->columns;
    if (!f->header && f->misfit_line && names != f->columns)
        return refuse(
            r->fault, (Span){0},
            "%s: line %d has %d headings, but line %d has %d column%s. %s %s %d name%s after as",
            file, f->misfit_line, f->misfit_cells, f->first_line, f->columns, plural(f->columns),
            split_numbers ? "If a comma is part of a number, save the file with semicolons; if not,"
                          : "Mend the header, or",
            names ? "give all" : "give", f->columns, plural(f->columns));
    return names == 0 || names == f->columns ||
           refuse(r->fault, (Span){0}, "%s has %d column%s from line %d on, but as gives %d name%s",
                  file, f->columns, plural(f->columns), f->first_line, names, plural(names));
}

static void make_columns(Reading *r, size_t lines) {
    int count = r->data->count = r->format.columns;
    g_autofree char **headers = g_new0(char *, count);
    g_autofree const char **names = g_new(const char *, count);
    for (int k = 0; r->format.header && k < (int)r->format.header->len; k++)
        headers[k] = g_strdup(r->format.header->pdata[k]);
    name_columns(count, headers, names);
    r->data->columns = g_new(DataColumn, count);
    r->evidence = g_new0(Evidence, count);
    for (int k = 0; k < count; k++) {
        r->data->columns[k] =
            (DataColumn){.name = r->request.names->len ? r->request.names->pdata[k] : names[k],
                         .header = headers[k],
                         .values = g_new(double, lines)};
        r->evidence[k].kinds = g_new(guint8, lines);
    }
}

Data *data_parse(const char *text, DataRequest request, Fault *fault) {
    Reading r = {
        .request = request, .format = format_detect(text), .data = g_new0(Data, 1), .fault = fault};
    r.data->notes = g_ptr_array_new_with_free_func(g_free);
    r.data->warnings = g_ptr_array_new_with_free_func(g_free);
    size_t lines = 1;
    for (const char *c = text; (c = strchr(c, '\n')); c++)
        lines++;
    bool ok = check_format(&r, (double)lines);
    if (ok) {
        make_columns(&r, lines);
        read_preamble(&r, text);
        ok = read_rows(&r);
    }
    if (ok) {
        conclude(&r);
        warn_of_doubts(&r);
    }
    for (int k = 0; r.evidence && k < r.data->count; k++) {
        g_free(r.evidence[k].kinds);
        for (int kind = 0; kind < CELL_KINDS; kind++)
            g_free(r.evidence[k].first[kind].text);
    }
    g_free(r.evidence);
    format_clear(&r.format);
    if (!ok)
        g_clear_pointer(&r.data, data_free);
    return r.data;
}

void data_free(Data *data) {
    if (!data)
        return;
    for (int k = 0; k < data->count; k++) {
        g_free(data->columns[k].header);
        g_free(data->columns[k].values);
        g_free(data->columns[k].problem);
    }
    g_free(data->columns);
    g_ptr_array_unref(data->notes);
    g_ptr_array_unref(data->warnings);
    g_free(data);
}
