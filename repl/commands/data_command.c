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

static void describe(Session *session, const char *origin, const Data *data) {
    g_autoptr(GString) columns = g_string_new(NULL);
    g_autoptr(GString) notes = g_string_new(NULL);
    for (int k = 0; k < MIN(data->count, MOST_LISTED); k++)
        append_column(columns, &data->columns[k]);
    for (guint k = 0; k < data->notes->len; k++)
        g_string_append_printf(notes, "%s%s", notes->len ? "; " : "",
                               (char *)data->notes->pdata[k]);
    GString *out = g_string_new(NULL);
    append_paragraph(&session->style, out, "Read %d row%s and %d column%s from %s: %s%s.",
                     data->rows, plural(data->rows), data->count, plural(data->count), origin,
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

bool parse_data_clause(Parser *parser, DataRequest *request, GPtrArray *names) {
    static const char *const marks[] = {"point", "comma", NULL};
    if (names->len == 0 && parser_accept_word(parser, "as"))
        return parse_names(parser, names);
    if (parser_accept_word(parser, "skip"))
        return parse_lines(parser, "the number of lines", 0, &request->skip);
    if (parser_accept_word(parser, "header")) {
        bool ok = parse_lines(parser, "the line of the header", 0, &request->header);
        request->header = request->header ? request->header : NO_HEADER;
        return ok;
    }
    if (parser_accept_word(parser, "sheet")) {
        request->sheet = parser->token.name;
        return parser_expect(parser, TOKEN_STRING, "the name of a sheet, in quotes");
    }
    if (parser_accept_word(parser, "transpose"))
        return request->transpose = true;
    if (parser_accept_word(parser, "stack"))
        return request->stack = true;
    if (parser_accept_word(parser, "table"))
        return parse_lines(parser, "the number of the table", 1, &request->table);
    if (parser_accept_word(parser, "separator"))
        return parse_separator(parser, &request->separator);
    if (!parser_accept_word(parser, "decimal"))
        return parser_unexpected(
            parser, "as, decimal, header, separator, sheet, skip, stack, table or transpose");
    request->decimal = (Decimal)(DECIMAL_POINT + parse_word(parser, marks));
    return !parser->fault->message;
}

static const char standard_input[] = "-";

/* The files and the patterns, as paths. NULL on an error. */
static GPtrArray *parse_sources(Session *session, Parser *parser) {
    g_autoptr(GPtrArray) sources = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *as_path = session_path(session, standard_input);
    do {
        char *path = parse_path(session, parser);
        if (!path)
            return NULL;
        g_ptr_array_add(sources, g_strdup(g_str_equal(path, as_path) ? standard_input : path));
        g_free(path);
    } while (parser_accept(parser, TOKEN_COMMA));
    return g_steal_pointer(&sources);
}

/* The files that the sources stand for, each once. */
static bool list_files(const GPtrArray *sources, GPtrArray *paths, Fault *fault) {
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint k = 0; k < sources->len; k++) {
        const char *source = sources->pdata[k];
        if (g_str_equal(source, standard_input))
            return refuse(fault, (Span){0}, "standard input cannot be one of several files");
        g_autoptr(GPtrArray) found = is_pattern(source) ? files_matching(source) : NULL;
        if (found && found->len == 0)
            return refuse(fault, (Span){0}, "no file matches %s", source);
        for (guint j = 0; j < (found ? found->len : 1); j++) {
            const char *path = found ? found->pdata[j] : source;
            if (g_hash_table_contains(seen, path))
                continue;
            g_ptr_array_add(paths, g_strdup(path));
            g_hash_table_add(seen, paths->pdata[paths->len - 1]);
        }
    }
    return true;
}

static GString *read_input(Session *session) {
    if (session->front.read_input)
        return session->front.read_input(session->front.context, &session->fault);
    refuse(&session->fault, (Span){0},
           "standard input is not free for data here; give the statements with -e or in a file");
    return NULL;
}

/* `paths` gets the files that were read. */
static Data *read_sources(Session *session, const GPtrArray *sources, DataRequest request,
                          GPtrArray *paths) {
    const char *first = sources->pdata[0];
    if (sources->len > 1 || is_pattern(first))
        return list_files(sources, paths, &session->fault)
                   ? data_read_files(paths, request, &session->fault)
                   : NULL;
    bool is_input = g_str_equal(first, standard_input);
    if (!is_input)
        g_ptr_array_add(paths, g_strdup(first));
    g_autoptr(GString) bytes =
        is_input ? read_input(session) : file_read_bytes(first, &session->stop, &session->fault);
    request.file = is_input ? "standard input" : first;
    return bytes ? data_read(bytes, request, &session->fault) : NULL;
}

static void add_lasting_paths(GPtrArray *to, const GPtrArray *paths) {
    for (guint k = 0; k < paths->len; k++)
        g_ptr_array_add(to, g_str_equal(paths->pdata[k], standard_input)
                                ? g_strdup(standard_input)
                                : lasting_path(paths->pdata[k]));
}

/* To be freed. */
static char *origin_words(const Data *data, const GPtrArray *paths) {
    if (data->files > 0)
        return g_strdup_printf("%d file%s", data->files, plural(data->files));
    return g_strdup(paths->len > 0 ? paths->pdata[0] : "standard input");
}

bool command_data(Session *session, Parser *parser) {
    Span span = parser->token.span;
    g_autoptr(GPtrArray) sources = parse_sources(session, parser);
    if (!sources)
        return false;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    DataRequest request = {
        .names = names, .name_table = session->name_table, .stop = &session->stop};
    Span clauses = parser_at_end(parser) ? (Span){0} : parser->token.span;
    while (!parser_at_end(parser))
        if (!parse_data_clause(parser, &request, names))
            return false;
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    Data *data = read_sources(session, sources, request, paths);
    if (!data)
        return false;
    add_lasting_paths(data->sources, sources);
    add_lasting_paths(data->paths, paths);
    note_lets_of_data(session);
    session_problem_changes(session);
    problem_set_data(&session->problem, data, parser->source, span);
    session->problem.data_clauses = clauses.source ? span_join(clauses, parser->previous) : clauses;
    g_autofree char *origin = origin_words(data, paths);
    describe(session, origin, data);
    match_columns(session, parser->source);
    if (session->problem.goal.fit)
        check_whole(session);
    return true;
}
