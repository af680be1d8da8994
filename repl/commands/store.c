/* save, load, export, write and report. */
#include "repl/commands/commands.h"
#include "repl/pictures/pictures.h"
#include "repl/system/system.h"
#include "repl/text/text.h"

static char *parse_only_path(Session *session, Parser *parser) {
    g_autofree char *path = parse_path(session, parser);
    return path && parser_expect_end(parser) ? g_steal_pointer(&path) : NULL;
}

static bool holds_data(const char *path, const Data *data) {
    for (guint k = 0; data && k < data->paths->len; k++)
        if (same_file(path, data->paths->pdata[k]))
            return true;
    return false;
}

/* What each ending of a file's name promises, and the command that writes it. */
static const struct {
    const char *ending, *advice;
} endings[] = {
    {".tb", "save writes a script"},
    {".csv", "export writes the iterations as CSV, and write the solution"},
    {".tex", "export writes a LaTeX table"},
    {".html", "report writes a web page"},
    {".png", "plot draws a picture"},
    {".svg", "plot draws a picture"},
    {".pdf", "plot draws a picture"},
    {".json", "JSON comes from trustbox --json"},
    {".xlsx", "a spreadsheet can open a .csv file"},
};

/* Frees the CSV. Of the methods, only `double` goes by ρᶜ alone, so the others' tables omit it. */
static bool store_latex(Session *session, const char *path, GString *csv) {
    int dropped;
    GString *table = latex_of_csv(
        csv, session->options.solver.method == METHOD_DOUBLE ? NULL : "rho_c", &dropped);
    g_string_free(csv, TRUE);
    if (dropped > 0)
        remark(session, EVENT_NOTE, (Span){0},
               "a page has no room for the last %d column%s; a .csv file has all", dropped,
               plural(dropped));
    return store_file(session, path, table);
}

/* Any name will do, but one that promises another format is likely a slip. */
static bool store_as(Session *session, const char *ending, const char *path, GString *content) {
    g_autofree char *lower = g_ascii_strdown(path, -1);
    if (g_str_equal(ending, ".csv") && g_str_has_suffix(lower, ".tex"))
        return store_latex(session, path, content);
    if (!store_file(session, path, content))
        return false;
    for (size_t k = 0; k < G_N_ELEMENTS(endings); k++)
        if (g_str_has_suffix(lower, endings[k].ending) && !g_str_equal(ending, endings[k].ending))
            remark(session, EVENT_WARNING, (Span){0},
                   "what was written is a %s file, whatever its name; %s", ending,
                   endings[k].advice);
    return true;
}

static bool write_file(Session *session, const char *path, const GString *content) {
    Fault *fault = &session->fault;
    if (holds_data(path, session->problem.data))
        return refuse(fault, (Span){0}, "%s holds this problem's data; choose another name", path);
    if (session_stopped(session))
        return refuse(fault, (Span){0}, "interrupted; %s is not written", path);
    if (!session->front.write_file)
        return refuse(fault, (Span){0}, "files cannot be written here");
    return session->front.write_file(session->front.context, path, content, fault);
}

bool store_file(Session *session, const char *path, GString *content) {
    bool written = write_file(session, path, content);
    g_string_free(content, TRUE);
    if (!written)
        return false;
    GString *text = g_string_new(NULL);
    g_string_printf(text, "Wrote %s.\n", path);
    send_with_text(session, (Event){.kind = EVENT_TEXT, .file = path}, text);
    return true;
}

bool command_save(Session *session, Parser *parser) {
    g_autofree char *path = parse_only_path(session, parser);
    if (!path)
        return false;
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *header = g_strdup_printf("%s%d\nreset\n", SAVE_HEADER, SAVE_FORMAT);
    GString *script = view_script(&session->problem, &session->options, folder, session->run);
    return store_as(session, ".tb", path, g_string_prepend(script, header));
}

/* A script that fails is undone. One that Ctrl-C stops is not, so that its run can go on. */
bool command_load(Session *session, Parser *parser) {
    g_autofree char *path = parse_only_path(session, parser);
    if (!path)
        return false;
    Problem before = problem_copy(&session->problem);
    Options options = session->options;
    guint statements = session->sources->len;
    bool ok = session->run_file(session, path);
    if (ok || session_stopped(session) || session->sources->len == statements)
        problem_clear(&before);
    else
        session_replace(session, before, options);
    if (!ok && session->sources->len > statements && g_str_has_suffix(path, ".csv"))
        fault_advise(&session->fault, "load runs a script, and data reads a table");
    return ok;
}

static void warn_if_unconverged(Session *session, const GPtrArray *runs) {
    guint count = 0;
    for (guint k = 0; k < runs->len; k++)
        count += !status_is_success(run_result(runs->pdata[k]).status);
    if (count > 0 && session->groups)
        remark(session, EVENT_WARNING, (Span){0},
               "%u of the groups did not converge; this is only where they stand", count);
    else if (count > 0)
        remark(session, EVENT_WARNING, (Span){0},
               "the run has not converged; this is only where it stands");
}

static bool export_fit(Session *session, Parser *parser) {
    g_autofree char *path = parse_only_path(session, parser);
    if (path && !session->problem.goal.fit)
        return refuse(&session->fault, (Span){0}, "export fit needs a fit, as in: fit y = a*t + b");
    g_autoptr(GPtrArray) runs = path ? runs_to_tell(session) : NULL;
    GString *table = runs ? csv_of_fit(runs, &session->fault) : NULL;
    if (table)
        warn_if_unconverged(session, runs);
    return table && store_as(session, ".csv", path, table);
}

/* In `export fit` alone, the word is the name of a file. */
static bool accept_fit(Parser *parser) {
    bool spaced = g_ascii_isspace(parser->source->text[parser->token.span.end]);
    return spaced && parser_peek(parser).kind > TOKEN_END && parser_accept_word(parser, "fit");
}

bool command_export(Session *session, Parser *parser) {
    if (accept_fit(parser))
        return export_fit(session, parser);
    const char *after = parser->source->text + parser->token.span.end;
    bool trials = g_ascii_isspace(*after) && parser_accept_word(parser, "trials");
    g_autofree char *path = parse_only_path(session, parser);
    if (path && !trials && session->sweep && !has_moved(session->run))
        return store_as(session, ".csv", path, csv_of_sweep(session->sweep));
    return path && run_to_tell(session) &&
           store_as(session, ".csv", path, (trials ? csv_of_trials : csv_of_table)(session->run));
}

bool command_write(Session *session, Parser *parser) {
    g_autofree char *path = parse_only_path(session, parser);
    g_autoptr(GPtrArray) runs = path ? runs_to_tell(session) : NULL;
    if (!runs)
        return false;
    warn_if_unconverged(session, runs);
    return store_as(session, ".csv", path, csv_of_solution(runs));
}

bool command_report(Session *session, Parser *parser) {
    g_autofree char *path = parse_only_path(session, parser);
    return path && run_to_tell(session) &&
           store_as(session, ".html", path, report_page(session->run, &session->options));
}
