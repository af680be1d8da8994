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

const DataColumn *data_column(const Data *data, const char *name) {
    for (int k = 0; k < data->count; k++)
        if (data->columns[k].name == name)
            return &data->columns[k];
    return NULL;
}

static void keep_signs(NameTable *table, Data *data) {
    for (int k = 0; k < data->count; k++) {
        DataColumn *column = &data->columns[k];
        const char *name = name_with_sign(table, column->header);
        if (name && data_column(data, name)) {
            g_autofree char *longer = g_strconcat("minus_", column->name, NULL);
            name = name_intern(table, longer);
        }
        if (name && !data_column(data, name)) {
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
                         .unit = format_unit(&r->format, k),
                         .values = g_new(double, r->most_rows),
                         .printed = r->request.keeps_digits ? g_new0(Printed, r->most_rows) : NULL};
        r->evidence[k].kinds = g_new(guint8, r->most_rows);
    }
    if (r->request.names->len == 0)
        keep_signs(r->request.name_table, r->data);
    g_free(headers);
    g_free(names);
}

/* `clause` and its number are what asks for it. */
static bool skip_lines(Reading *r, int lines, const char *clause, int number) {
    for (Passage *text = &r->text; text->line <= lines; text->line++) {
        const char *end = strchr(text->start, '\n');
        if (!end || !end[1])
            return refuse(r->fault, (Span){0}, "%s has only %d line%s, so %s %d leaves nothing",
                          r->request.file, text->line, plural(text->line), clause, number);
        text->start = end + 1;
    }
    return true;
}

static char declared_separator(const Reading *r) {
    const char *text = r->text.start; /* Excel may begin with a hint */
    bool hinted = g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] > ' ' && text[5] == '\n';
    return hinted && !r->request.separator ? text[4] : r->request.separator;
}

/* Finds the tables, and which of them is wanted. */
static bool pick_table(Reading *r, char separator) {
    r->tables = tables_find(r->text, separator);
    int count = MAX((int)r->tables->len, 1);
    if (r->request.table > count) {
        g_autofree char *list = tables_listed(r->tables);
        return refuse(r->fault, (Span){0}, "%s has no table %d, but only %s%s", r->request.file,
                      r->request.table, count > 1 ? "these: " : "one", count > 1 ? list : "");
    }
    if (r->request.table)
        r->table = r->request.table - 1;
    else
        r->table = r->request.header > 0 ? 0 : tables_largest(r->tables);
    return true;
}

static void choose_table(Reading *r, char separator) {
    r->format = tables_format(r->tables, r->table, r->text, separator, &r->text.end);
    if (r->table > 0) {
        const Passage *own = &g_array_index(r->tables, TableExtent, r->table).passage;
        r->text = (Passage){own->start, r->text.end, own->line};
    }
    r->most_rows = 1;
    for (const char *c = r->text.start; (c = memchr(c, '\n', (size_t)(r->text.end - c))); c++)
        r->most_rows++;
}

/* With `header N`, the table is looked for below that line. */
static bool find_format(Reading *r) {
    char separator = declared_separator(r);
    int line = r->request.header;
    if (line > 0 && line < r->text.line)
        return refuse(r->fault, (Span){0}, "skip %d leaves out line %d, which header names",
                      r->request.skip, line);
    if (!skip_lines(r, line - 1, "header", line))
        return false;
    const char *names = r->text.start;
    if (!skip_lines(r, line, "header", line) || !pick_table(r, separator))
        return false;
    choose_table(r, separator);
    if (r->format.columns == 0)
        return true;
    if (line == NO_HEADER)
        format_drop_header(&r->format);
    else if (line == 0)
        r->first_line_in_doubt = format_find_axis(&r->format, r->text.end);
    else if (!format_take_header(&r->format, names, line))
        return refuse(r->fault, (Span){0},
                      "%s: line %d has no name for each of the %d columns from line %d on",
                      r->request.file, line, r->format.columns, r->format.first_line);
    return true;
}

static void reading_clear(Reading *r) {
    for (int k = 0; r->evidence && k < r->data->count; k++) {
        g_free(r->evidence[k].kinds);
        for (int kind = 0; kind < CELL_KINDS; kind++)
            g_free(r->evidence[k].first[kind].text);
    }
    g_free(r->evidence);
    g_free(r->error_value.text);
    format_clear(&r->format);
    if (r->tables)
        g_array_unref(r->tables);
}

Data *data_new(void) {
    Data *data = g_new(Data, 1);
    *data = (Data){.texts = g_string_chunk_new(1 << 12),
                   .notes = g_ptr_array_new_with_free_func(g_free),
                   .warnings = g_ptr_array_new_with_free_func(g_free),
                   .sources = g_ptr_array_new_with_free_func(g_free),
                   .paths = g_ptr_array_new_with_free_func(g_free)};
    return data;
}

static Data *read_columns(Reading *r) {
    if (!find_format(r) || !check_format(r, (double)r->most_rows))
        return NULL;
    r->data = data_new();
    make_columns(r);
    if (!read_lines(r))
        return NULL;
    settle_columns(r);
    write_notes(r);
    return r->data;
}

/* The clauses skip, table and separator are about the file, and the others about what it becomes.
 */
static Data *read_transposed(Reading *r) {
    char separator = declared_separator(r);
    if (r->request.table && !pick_table(r, separator))
        return NULL;
    if (r->tables && r->tables->len > 0)
        r->text = g_array_index(r->tables, TableExtent, r->table).passage;
    int left_out = 0;
    g_autoptr(GString) text = transposed(r->text, separator, &left_out, r->request.file, r->fault);
    g_autofree char *name = g_strconcat(r->request.file, " (transposed)", NULL);
    DataRequest turned = r->request;
    turned.file = name;
    turned.separator = '\t';
    turned.from_grid = true;
    turned.skip = turned.table = 0;
    turned.transpose = false;
    Data *data = text ? data_parse(text->str, turned, r->fault) : NULL;
    if (data && left_out > 0)
        g_ptr_array_insert(data->notes, 0,
                           g_strdup_printf("skipped %d short line%s before transposing", left_out,
                                           plural(left_out)));
    return data;
}

Data *data_parse(const char *text, DataRequest request, Fault *fault) {
    Reading r = {.request = request, .text = {text, text + strlen(text), 1}, .fault = fault};
    Data *data = NULL;
    if (skip_lines(&r, request.skip, "skip", request.skip))
        data = request.transpose ? read_transposed(&r) : read_columns(&r);
    reading_clear(&r);
    if (!data)
        data_free(r.data);
    return data;
}

char *column_title(const DataColumn *column) {
    const char *heading = column->header && *column->header ? column->header : column->name;
    if (column->origin)
        return g_strdup_printf("%s (days)", heading);
    if (!column->unit)
        return g_strdup(heading);
    return g_strdup_printf(is_bracketed(column->unit) ? "%s %s" : "%s (%s)", heading, column->unit);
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
        g_free(data->columns[k].unit);
        g_free(data->columns[k].values);
        g_free(data->columns[k].printed);
        g_free(data->columns[k].labels);
        g_free(data->columns[k].origin);
        g_free(data->columns[k].problem);
    }
    g_free(data->columns);
    g_string_chunk_free(data->texts);
    g_ptr_array_unref(data->notes);
    g_ptr_array_unref(data->warnings);
    g_ptr_array_unref(data->sources);
    g_ptr_array_unref(data->paths);
    g_free(data);
}
