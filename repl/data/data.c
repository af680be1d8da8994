/* Reading a table: find its format, take the rows, settle the decimal marks, and say what was done.
 */
#include "repl/data/data.h"

#include "expr/syntax/syntax.h"
#include "repl/data/reading.h"
#include "repl/system/system.h"

#include <string.h>

static bool check_format(const Reading *r, double lines) {
    const Format *f = &r->format;
    const char *file = r->request.file;
    int names = (int)r->request.names->len;
    if (f->columns == 0 && lines > MOST_PREAMBLE)
        return refuse(r->fault, (Span){0},
                      "%s has no rows of numbers within the limit of %d lines from its top", file,
                      MOST_PREAMBLE);
    if (f->columns == 0)
        return refuse(r->fault, (Span){0}, "%s has no rows of numbers", file);
    if (f->columns > MOST_COLUMNS)
        return refuse(r->fault, (Span){0}, "%s passes the limit of %d columns", file, MOST_COLUMNS);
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
    char **headers = g_new0(char *, count);
    const char **names = g_new(const char *, count);
    for (int k = 0; r->format.header && k < count && k < (int)r->format.header->len; k++)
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
    g_free(headers);
    g_free(names);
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
        ok = read_lines(&r, text);
    }
    if (ok) {
        settle_columns(&r);
        write_notes(&r);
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

int data_match_any_case(const Data *data, const char *name, const char **column) {
    g_autofree char *folded = g_utf8_casefold(name, -1);
    int matches = 0;
    for (int k = 0; k < data->count; k++) {
        g_autofree char *other = g_utf8_casefold(data->columns[k].name, -1);
        if (g_str_equal(folded, other) && matches++ == 0)
            *column = data->columns[k].name;
    }
    return matches;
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
