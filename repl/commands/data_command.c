/* data. */
#include "repl/commands/commands.h"
#include "repl/system/system.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LISTED = 40 };

static bool parse_names(Parser *parser, GPtrArray *names) {
    do {
        Token name = parser->token;
        if (!parser_expect(parser, TOKEN_NAME, "a name for a column"))
            return false;
        if (g_ptr_array_find(names, name.name, NULL))
            return refuse(parser->fault, name.span, "two columns cannot both be called '%s'",
                          name.name);
        g_ptr_array_add(names, (void *)name.name);
    } while (parser_accept(parser, TOKEN_COMMA));
    return true;
}

static void append_column(GString *list, const DataColumn *column) {
    g_string_append_printf(list, "%s%s", list->len ? ", " : "", column->name);
    if (column->header && *column->header && strcmp(column->header, column->name) != 0) {
        g_autofree char *heading =
            span_excerpt((Span){&(Source){.text = column->header}, 0, (int)strlen(column->header)});
        g_string_append_printf(list, " (for \"%s\")", heading);
    }
    if (column->is_text)
        g_string_append(list, " (text)");
    else if (column->missing > 0)
        g_string_append_printf(list, " (%d missing)", column->missing);
    if (!column->is_text && column->infinite > 0)
        g_string_append_printf(list, " (%d infinite)", column->infinite);
}

static void describe(Session *session, const char *path, const char *encoding, const Data *data) {
    g_autoptr(GString) columns = g_string_new(NULL);
    g_autoptr(GString) notes = g_string_new(strcmp(encoding, "UTF-8") == 0 ? "" : encoding);
    for (int k = 0; k < MIN(data->count, MOST_LISTED); k++)
        append_column(columns, &data->columns[k]);
    for (guint k = 0; k < data->notes->len; k++)
        g_string_append_printf(notes, "%s%s", notes->len ? "; " : "",
                               (char *)data->notes->pdata[k]);
    GString *out = g_string_new(NULL);
    append_paragraph(&session->style, out, "Read %d row%s and %d column%s from %s: %s%s.",
                     data->rows, plural(data->rows), data->count, plural(data->count), path,
                     columns->str, data->count > MOST_LISTED ? ", ..." : "");
    if (notes->len > 0)
        append_paragraph(&session->style, out, "Format: %s.", notes->str);
    say_text(session, out);
    for (guint k = 0; k < data->warnings->len; k++)
        remark(session, EVENT_WARNING, (Span){0}, "%s", (char *)data->warnings->pdata[k]);
    for (int k = 0; k < MIN(data->count, MOST_LISTED); k++) {
        const DataColumn *column = &data->columns[k];
        if (column->problem && !column->is_text)
            remark(session, EVENT_WARNING, (Span){0}, "%s", column->problem);
        if (column->origin)
            remark(session, EVENT_NOTE, (Span){0}, "%s is read as days since its first row, %s",
                   column->name, column->origin);
    }
}

/* An absolute name. It keeps the user's links, unless a ".." after one would then lead astray. */
static char *lasting_path(const char *path) {
    g_autofree char *plain = g_canonicalize_filename(path, NULL);
    bool astray = g_file_test(path, G_FILE_TEST_IS_REGULAR) && !same_file(path, plain);
    char *real = astray ? realpath(path, NULL) : NULL;
    return real ? real : g_steal_pointer(&plain);
}

static bool parse_lines(Parser *parser, const char *what, int least, int *count) {
    Token token = parser->token;
    if (!parser_expect(parser, TOKEN_NUMBER, what))
        return false;
    if (token.number != floor(token.number) || token.number < least || token.number >= INT_MAX)
        return refuse(parser->fault, token.span, "%s must be a whole number from %d on", what,
                      least);
    *count = (int)token.number;
    return true;
}

static bool parse_separator(Parser *parser, char *separator) {
    Token token = parser->token;
    const char *text = token.kind == TOKEN_STRING || token.kind == TOKEN_NAME ? token.name : "";
    if (g_str_equal(text, "tab") || g_str_equal(text, "\\t") || g_str_equal(text, "\t"))
        *separator = '\t';
    else if (g_str_equal(text, "space") || g_str_equal(text, " "))
        *separator = ' ';
    else if (strlen(text) == 1 && g_ascii_ispunct(*text) && !strchr("\"#.+-", *text))
        *separator = *text;
    else
        return refuse(parser->fault, token.span,
                      "expected tab, space, or one mark in quotes that is no part of a number or a "
                      "comment, as in: separator \";\"");
    parser_advance(parser);
    return true;
}

static bool parse_clause(Parser *parser, DataRequest *request, GPtrArray *names) {
    static const char *const marks[] = {"point", "comma", NULL};
    if (names->len == 0 && parser_accept_word(parser, "as"))
        return parse_names(parser, names);
    if (parser_accept_word(parser, "skip"))
        return parse_lines(parser, "the number of lines", 0, &request->skip);
    if (parser_accept_word(parser, "table"))
        return parse_lines(parser, "the number of the table", 1, &request->table);
    if (parser_accept_word(parser, "separator"))
        return parse_separator(parser, &request->separator);
    if (!parser_accept_word(parser, "decimal"))
        return parser_unexpected(parser, "as, decimal, separator, skip or table");
    request->decimal = (Decimal)(DECIMAL_POINT + parse_word(parser, marks));
    return !parser->fault->message;
}

bool command_data(Session *session, Parser *parser) {
    Span span = parser->token.span;
    g_autofree char *path = parse_path(session, parser);
    if (!path)
        return false;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    DataRequest request = {
        .file = path, .names = names, .name_table = session->name_table, .stop = &session->stop};
    Span clauses = parser_at_end(parser) ? (Span){0} : parser->token.span;
    while (!parser_at_end(parser))
        if (!parse_clause(parser, &request, names))
            return false;
    const char *encoding = NULL;
    g_autoptr(GString) text = file_read(path, &encoding, &session->stop, &session->fault);
    Data *data = text ? data_parse(text->str, request, &session->fault) : NULL;
    if (!data)
        return false;
    session_problem_changes(session);
    g_autofree char *place = lasting_path(path);
    problem_set_data(&session->problem, data, place, parser->source, span);
    session->problem.data_clauses = clauses.source ? span_join(clauses, parser->previous) : clauses;
    describe(session, path, encoding, data);
    match_columns(session, parser->source);
    if (session->problem.goal.left)
        check_whole(session);
    return true;
}
