/* What the user is told about a file. */
#include "repl/data/reading.h"
#include "repl/system/system.h"

#include <string.h>

char *excerpt(const char *text, size_t length) {
    return span_excerpt((Span){&(Source){.text = (char *)text}, 0, (int)length});
}

static char *lines_quoted(const Lines *lines) {
    GString *out = g_string_new(NULL);
    for (int k = 0; k < MIN(lines->count, 2); k++) {
        g_autofree char *text = excerpt(lines->start[k], strcspn(lines->start[k], "\n"));
        if (k > 0)
            g_string_append(out, lines->count == 2 ? " and " : " to ");
        g_string_append_printf(out, "line %d, '%s'", lines->line[k], g_strstrip(text));
    }
    return g_string_free(out, FALSE);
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

char *tables_listed(const GArray *tables) {
    enum { MOST_TABLES = 6, MOST_HEADINGS = 4 };
    GString *out = g_string_new(NULL);
    for (guint k = 0; k < MIN(tables->len, MOST_TABLES); k++) {
        const Format *f = &g_array_index(tables, TableExtent, k).format;
        g_string_append_printf(out, "%s%u from line %d", k ? ", " : "", k + 1, f->first_line);
        int shown = 0;
        for (guint j = 0; f->header && j < f->header->len && shown <= MOST_HEADINGS; j++) {
            g_autofree char *heading = excerpt(f->header->pdata[j], strlen(f->header->pdata[j]));
            if (!*heading)
                continue;
            g_string_append(out, shown ? ", " : " (");
            g_string_append(out, shown++ < MOST_HEADINGS ? heading : "...");
        }
        g_string_append(out, shown ? ")" : "");
    }
    return g_string_free(g_string_append(out, tables->len > MOST_TABLES ? ", ..." : ""), FALSE);
}

static void warn_of_doubts(const Reading *r) {
    g_autofree char *list = tables_listed(r->tables);
    if (!r->request.table && r->request.header <= 0 && tables_compete(r->tables, r->table))
        g_ptr_array_add(r->data->warnings,
                        g_strdup_printf("%s has %u tables: %s. Table %d is read; to pick one, end "
                                        "the statement with table 1, table 2 and so on",
                                        r->request.file, r->tables->len, list, r->table + 1));
    g_autofree char *quoted = lines_quoted(&r->summaries);
    if (r->summaries.count > 0)
        g_ptr_array_add(r->data->warnings,
                        g_strdup_printf("%s, %s: this looks like a summary of other rows, but is "
                                        "read as data; to leave a line out, put '# ' before it",
                                        r->request.file, quoted));
    if (r->first_line_in_doubt && r->format.header)
        g_ptr_array_add(
            r->data->warnings,
            g_strdup_printf("%s: line %d is taken as the axis of a matrix, and gives the names; if "
                            "it is a row with a gap, end the statement with header 0",
                            r->request.file, r->format.header_line));
    else if (r->first_line_in_doubt)
        g_ptr_array_add(r->data->warnings,
                        g_strdup_printf("%s: line %d is read as a row with a gap; if it is the "
                                        "axis of a matrix, end the statement with header %d",
                                        r->request.file, r->format.first_line,
                                        r->format.first_line));
    if (r->error_values > 0)
        g_ptr_array_add(r->data->warnings,
                        g_strdup_printf("%s: %d cell%s a spreadsheet's error value, which counts "
                                        "as missing; the first is '%s' on line %d",
                                        r->request.file, r->error_values,
                                        r->error_values == 1 ? " has" : "s have",
                                        r->error_value.text, r->error_value.line));
    if (r->format.rival_line && r->request.names->len == 0)
        g_ptr_array_add(
            r->data->warnings,
            g_strdup_printf("%s: the names are from the comment on line %d, but line %d could be "
                            "the header too; if it is, end the statement with header %d",
                            r->request.file, r->format.header_line, r->format.rival_line,
                            r->format.rival_line));
}

static char *separator_words(char separator) {
    if (separator > ' ')
        return g_strdup_printf("separated by '%c'", separator);
    return g_strdup(separator == '\t' ? "separated by tabs" : "separated by spaces");
}

void write_notes(const Reading *r) {
    const Format *f = &r->format;
    GPtrArray *notes = r->data->notes;
    if (r->tables->len > 1)
        g_ptr_array_add(notes, g_strdup_printf("table %d of %u", r->table + 1, r->tables->len));
    if (f->dialect.separator != ',' && r->data->count > 1 && !r->request.from_grid)
        g_ptr_array_add(notes, separator_words(f->dialect.separator));
    if (r->decimal_commas)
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
    warn_of_doubts(r);
}
