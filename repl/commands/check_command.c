/* check: a point, or a file of iterates. */
#include "repl/commands/commands.h"
#include "repl/text/text.h"

/* The whole table is held for each of the many runs that it is compared with. */
enum { MOST_NUMBERS = 1000000 };

static void write_marks(GString *json, const void *marked) {
    json_marked_file(json, marked);
}

/* Leaves the session's run where the table ends, with the table's points for plot path. */
static void keep_for_pictures(Session *session, const Iterates *iterates, Agreement agreement) {
    Run *run = session->run;
    int wanted = agreement.matched == iterates->rows ? agreement.iterations
                                                     : MAX(agreement.last, iterates->rows - 1);
    while (run_position(run) < wanted && run_step(run))
        continue;
    run->checked = g_array_new(FALSE, FALSE, sizeof(double));
    for (int row = 0; row < iterates->rows; row++)
        for (int i = 0; i < iterates->n; i++)
            g_array_append_val(run->checked, iterates->x[i]->values[row]);
}

static bool mark(Session *session, const char *path, const Iterates *iterates) {
    const Instance *in = session->instance;
    Settings settings = session->options.solver;
    if ((double)iterates->rows * in->n > MOST_NUMBERS)
        return refuse(&session->fault, (Span){0}, "rows times variables passes the limit of %d",
                      MOST_NUMBERS);
    g_autoptr(Run) run = run_to_compare(in, settings);
    MarkedFile marked = {
        path, iterates, run, compare_iterates(iterates, iterates->rows, run), {NULL, false}};
    if (marked.agreement.matched < iterates->rows)
        marked.explanations = explain_difference(iterates, in, settings, marked.agreement.matched);
    G_GNUC_UNUSED g_autoptr(GArray) explanations = marked.explanations.list;
    if (session_stopped(session))
        return refuse(&session->fault, (Span){0}, "interrupted, so the file is not judged");
    if (settings.method == METHOD_TUNED && explanations)
        remark(session, EVENT_NOTE, (Span){0},
               "the default method follows no book; say which was programmed, as in: set method "
               "textbook");
    keep_for_pictures(session, iterates, marked.agreement);
    say_answer(session, (Answer){.keys = write_marks, .subject = &marked},
               view_marked_file(&session->style, &marked));
    return true;
}

static bool check_file(Session *session, Parser *parser) {
    g_autofree char *path = parse_path(session, parser);
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    DataRequest request = {.file = path,
                           .names = names,
                           .keeps_digits = true,
                           .name_table = session->name_table,
                           .stop = &session->stop};
    while (path && !parser_at_end(parser))
        if (!parse_data_clause(parser, &request, names))
            return false;
    const Instance *in = path ? session_instance(session) : NULL;
    if (in && in->n == 0)
        return refuse(&session->fault, (Span){0}, "no variable is free, so there are no iterates");
    g_autoptr(GString) bytes = in ? file_read_bytes(path, &session->stop, &session->fault) : NULL;
    Data *data = bytes ? data_read(bytes, request, &session->fault) : NULL;
    if (!data)
        return false;
    Iterates iterates;
    bool ok = iterates_find(&iterates, in, data, &session->fault) && session_start_run(session) &&
              mark(session, path, &iterates);
    iterates_clear(&iterates);
    data_free(data);
    return ok;
}

bool command_check(Session *session, Parser *parser) {
    if (parser_at_end(parser))
        return check_point(session, NULL);
    if (parser->token.kind == TOKEN_NAME && parser_peek(parser).kind == TOKEN_ASSIGN)
        return parser_unexpected(parser, "at, as in: check at x = 1");
    if (!parser_accept_word(parser, "at"))
        return check_file(session, parser);
    g_autoptr(GPtrArray) items = parse_values(session, parser);
    return items && parser_expect_end(parser) && check_point(session, items);
}
