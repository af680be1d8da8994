/* Reads the rows. Nothing is guessed silently: a column with a doubtful cell carries a message,
   which becomes an error if the column is used. */
#include "repl/data/data.h"

#include "expr/limits.h"
#include "repl/data/format.h"
#include "repl/interrupt.h"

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

typedef struct {
    DataRequest request;
    Format format;
    Data *data;
    Evidence *evidence;
    Fault *fault;
    int blank, comments, repeats, footer, footer_line;
} Reading;

static void add_row(Reading *r, const Record *record) {
    int row = r->data->rows++;
    for (int k = 0; k < r->data->count; k++) {
        Cell cell = record_cell(record, k);
        CellKind kind = cell_read(cell, &r->data->columns[k].values[row]);
        Evidence *evidence = &r->evidence[k];
        evidence->kinds[row] = (guint8)kind;
        r->data->columns[k].missing += kind == CELL_MISSING;
        if (!evidence->first[kind].line)
            evidence->first[kind] =
                (Sighting){record->line, g_utf8_make_valid(cell.text, MIN(cell.length, 40))};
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

/* A total, or a remark, below the table. */
static bool may_be_footer(const Reading *r, const Record *record) {
    static const char *const words[] = {"total", "totals", "total:", "grand total",
                                        "sum",   "mean",   "average"};
    Cell first = record_cell(record, 0);
    if (first.length == 0 || g_ascii_isdigit(*first.text))
        return false;
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        if (cell_is(first, words[k]))
            return true;
    bool spaced = r->format.separator == ANY_SPACE || r->format.separator == WIDE_SPACE;
    double value;
    if (cell_read(first, &value) != CELL_TEXT)
        return false;
    if (record->count == r->data->count)
        return false;
    return record_numbers(record) == 0 || (spaced && !r->evidence[0].first[CELL_TEXT].line);
}

static bool check_width(const Reading *r, const Record *record) {
    bool spaced = r->format.separator == ANY_SPACE || r->format.separator == WIDE_SPACE;
    int columns = r->data->count;
    if (record->broken)
        return refuse(r->fault, (Span){0}, "%s, line %d: a quote is never closed", r->request.file,
                      record->line);
    if (record->count > columns)
        return refuse(r->fault, (Span){0},
                      "%s, line %d, column %d: this row has %d cells, and the table %d columns%s",
                      r->request.file, record->line, columns + 1, record->count, columns,
                      r->format.separator == ','
                          ? "; is a comma part of a number or a text? Then put that in quotes"
                          : "");
    /* Where a separator is missing too, there is no telling which value is. */
    if (spaced ? record->count < columns
               : (int)record->cells->len < columns && record_numbers(record) == 0)
        return refuse(r->fault, (Span){0},
                      "%s, line %d, column %d: this row has %d cells, and the table %d columns; "
                      "write NA for a missing value",
                      r->request.file, record->line, record->count + 1, record->count, columns);
    return true;
}

/* Is there no more data after this line? */
static bool is_last(const Reading *r, const Record *record) {
    enum { LONGEST_FOOTER = 50 };
    Record ahead = record_new(record->next, 0);
    bool last = true;
    while (last && record_next(&ahead, r->format.separator))
        last = ahead.count == 0 || ahead.comment ||
               (ahead.line < LONGEST_FOOTER && may_be_footer(r, &ahead));
    record_clear(&ahead);
    return last;
}

static bool read_rows(Reading *r) {
    Record record = record_new(r->format.first, r->format.first_line);
    bool ok = true;
    while (ok && record_next(&record, r->format.separator)) {
        if (record.comment)
            r->comments++;
        else if (record.count == 0 && !record.broken)
            r->blank++;
        else if (repeats_header(r, &record))
            r->repeats++;
        else if (r->footer || (may_be_footer(r, &record) && is_last(r, &record)))
            r->footer_line = r->footer++ ? r->footer_line : record.line;
        else if ((ok = check_width(r, &record) &&
                       (!interrupt_pending() || refuse(r->fault, (Span){0}, "interrupted"))))
            add_row(r, &record);
    }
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
                                          seen.line, k + 1, column->name,
                                          g_strdelimit(seen.text, "\n\t\033", ' '), complaint);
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
                        g_strdup_printf("skipped %d %s%s", count, what, count == 1 ? "" : "s"));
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
    if (f->separator != ',' && r->data->count > 1)
        g_ptr_array_add(notes, f->separator > ' '
                                   ? g_strdup_printf("separated by '%c'", f->separator)
                                   : g_strdup(f->separator == '\t' ? "separated by tabs"
                                                                   : "separated by spaces"));
    if (commas)
        g_ptr_array_add(notes, g_strdup("decimal commas"));
    if (!f->header || f->header_line > 1)
        g_ptr_array_add(notes, f->header ? g_strdup_printf("header on line %d", f->header_line)
                                         : g_strdup("no header"));
    int above = f->first_line - 1 - (f->header != NULL);
    if (above > 0)
        g_ptr_array_add(notes, g_strdup_printf("skipped %d line%s above the data", above,
                                               above == 1 ? "" : "s"));
    note_skipped(r, r->blank, "empty line");
    note_skipped(r, r->comments, "comment");
    note_skipped(r, r->repeats, "repeated header");
    if (r->footer)
        g_ptr_array_add(notes, g_strdup_printf("skipped the totals or remarks from line %d on",
                                               r->footer_line));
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
    if (!f->header && f->misfit_line && names != f->columns)
        return refuse(
            r->fault, (Span){0},
            "%s: line %d has %d headings, but line %d has %d columns; is a comma part of a number? "
            "If not, name the columns with as",
            file, f->misfit_line, f->misfit_cells, f->first_line, f->columns);
    return names == 0 || names == f->columns ||
           refuse(r->fault, (Span){0}, "%s has %d columns from line %d on, but as gives %d names",
                  file, f->columns, f->first_line, names);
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
    size_t lines = 1;
    for (const char *c = text; (c = strchr(c, '\n')); c++)
        lines++;
    bool ok = check_format(&r, (double)lines);
    if (ok)
        make_columns(&r, lines);
    ok = ok && read_rows(&r);
    if (ok)
        conclude(&r);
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
    g_free(data);
}
