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
        return refuse(r->fault, (Span){0}, "%s has no rows of numbers%s", file,
                      r->request.separator ? " with that separator" : "");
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

static bool is_taken(const Data *data, const char *name) {
    for (int k = 0; k < data->count; k++)
        if (data->columns[k].name == name)
            return true;
    return false;
}

static void keep_signs(NameTable *table, Data *data) {
    for (int k = 0; k < data->count; k++) {
        DataColumn *column = &data->columns[k];
        const char *name = name_with_sign(table, column->header);
        if (name && is_taken(data, name)) {
            g_autofree char *longer = g_strconcat("minus_", column->name, NULL);
            name = name_intern(table, longer);
        }
        if (name && !is_taken(data, name)) {
            column->alias = column->name;
            column->name = name;
        }
    }
}

static void make_columns(Reading *r) {
    int count = r->data->count = r->format.columns;
    char **headers = g_new0(char *, count);
    const char **names = g_new(const char *, count);
    for (int k = 0; r->format.header && k < count && k < (int)r->format.header->len; k++)
        headers[k] = g_strdup(r->format.header->pdata[k]);
    name_columns(r->request.name_table, count, headers, names);
    r->data->columns = g_new(DataColumn, count);
    r->evidence = g_new0(ColumnEvidence, count);
    for (int k = 0; k < count; k++) {
        r->data->columns[k] =
            (DataColumn){.name = r->request.names->len ? r->request.names->pdata[k] : names[k],
                         .header = headers[k],
                         .values = g_new(double, r->most_rows)};
        r->evidence[k].kinds = g_new(guint8, r->most_rows);
    }
    if (r->request.names->len == 0)
        keep_signs(r->request.name_table, r->data);
    g_free(headers);
    g_free(names);
}

static bool skip_lines(Reading *r) {
    for (Passage *text = &r->text; text->line <= r->request.skip; text->line++) {
        const char *end = strchr(text->start, '\n');
        if (!end || !end[1])
            return refuse(r->fault, (Span){0}, "%s has only %d line%s, so skip %d leaves nothing",
                          r->request.file, text->line, plural(text->line), r->request.skip);
        text->start = end + 1;
    }
    return true;
}

static char declared_separator(const Reading *r) {
    const char *text = r->text.start; /* Excel may begin with a hint */
    bool hinted = g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] > ' ' && text[5] == '\n';
    return hinted && !r->request.separator ? text[4] : r->request.separator;
}

static bool choose_table(Reading *r) {
    char separator = declared_separator(r);
    r->tables = tables_find(r->text, separator);
    int count = MAX((int)r->tables->len, 1);
    if (r->request.table > count) {
        g_autofree char *list = tables_listed(r->tables);
        return refuse(r->fault, (Span){0}, "%s has no table %d, but only %s%s", r->request.file,
                      r->request.table, count > 1 ? "these: " : "one", count > 1 ? list : "");
    }
    r->table = r->request.table ? r->request.table - 1 : tables_largest(r->tables);
    r->format = tables_format(r->tables, r->table, r->text, separator, &r->text.end);
    if (r->table > 0) {
        const Passage *own = &g_array_index(r->tables, TableExtent, r->table).passage;
        r->text = (Passage){own->start, r->text.end, own->line};
    }
    r->most_rows = 1;
    for (const char *c = r->text.start; (c = memchr(c, '\n', (size_t)(r->text.end - c))); c++)
        r->most_rows++;
    return true;
}

static void reading_clear(Reading *r) {
    for (int k = 0; r->evidence && k < r->data->count; k++) {
        g_free(r->evidence[k].kinds);
        for (int kind = 0; kind < CELL_KINDS; kind++)
            g_free(r->evidence[k].first[kind].text);
    }
    g_free(r->evidence);
    format_clear(&r->format);
    if (r->tables)
        g_array_unref(r->tables);
}

Data *data_parse(const char *text, DataRequest request, Fault *fault) {
    Reading r = {.request = request,
                 .text = {text, text + strlen(text), 1},
                 .data = g_new0(Data, 1),
                 .fault = fault};
    r.data->texts = g_string_chunk_new(1 << 12);
    r.data->notes = g_ptr_array_new_with_free_func(g_free);
    r.data->warnings = g_ptr_array_new_with_free_func(g_free);
    bool ok = skip_lines(&r) && choose_table(&r) && check_format(&r, (double)r.most_rows);
    if (ok) {
        make_columns(&r);
        ok = read_lines(&r);
    }
    if (ok) {
        settle_columns(&r);
        write_notes(&r);
    }
    reading_clear(&r);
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
        g_free(data->columns[k].labels);
        g_free(data->columns[k].origin);
        g_free(data->columns[k].problem);
    }
    g_free(data->columns);
    g_string_chunk_free(data->texts);
    g_ptr_array_unref(data->notes);
    g_ptr_array_unref(data->warnings);
    g_free(data);
}
