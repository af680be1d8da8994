#include "repl/core.h"

#include "repl/text/text.h"

bool core_run(Session *session, const char *name, const char *text) {
    stop_set(&session->stop, false);
    session->quit = false;
    session->output_error = 0;
    bool ok = script_run_bytes(session, name, text);
    if (!ok)
        session_report_fault(session);
    return ok;
}

bool core_is_unfinished(const char *text) {
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_auto(GStrv) lines = g_strsplit(valid, "\n", -1);
    Lexer lexer = {0};
    bool continues = false;
    for (char **line = lines; *line; line++) {
        continues = lexer_line_continues(&lexer, *line);
        if (!continues)
            lexer = (Lexer){0};
    }
    return continues;
}

char *core_problem(const Session *session) {
    return g_string_free(view_problem(&session->problem, &session->options, "."), FALSE);
}

char *core_completions(const Session *session, const char *line) {
    g_autofree char *valid = g_utf8_make_valid(line, -1);
    int start = completion_start(valid);
    Completions found = completions_of(session, valid, start);
    GString *out = g_string_new("{");
    json_integer(out, "start", g_utf8_strlen(valid, found.file ? found.file_start : start));
    json_bool(out, "file", found.file);
    json_open(out, "words", '[');
    for (guint k = 0; k < found.words->len; k++) {
        const char *word = found.words->pdata[k];
        g_autofree char *whole =
            g_strconcat(word, completion_is_call(&found, word) ? "(" : "", NULL);
        json_string(out, NULL, whole);
    }
    g_ptr_array_unref(found.words);
    return g_string_free(g_string_append(out, "]}"), FALSE);
}
