/* tutorial and pause. A lesson is a script named NUMBER-NAME.tb, whose first line is its title. */
#include "repl/commands/commands.h"
#include "repl/system/system.h"

#include <string.h>

static int lesson_number(const char *file) {
    return (int)MIN(g_ascii_strtoull(file, NULL, 10), G_MAXINT16);
}

static int by_number(const void *a, const void *b) {
    const char *first = *(char *const *)a, *second = *(char *const *)b;
    int difference = lesson_number(first) - lesson_number(second);
    return difference ? difference : strcmp(first, second);
}

static GPtrArray *lesson_files(const char *folder) {
    GPtrArray *files = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GDir) listing = folder ? g_dir_open(folder, 0, NULL) : NULL;
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (g_str_has_suffix(name, ".tb") && strchr(name, '-'))
            g_ptr_array_add(files, g_strdup(name));
    g_ptr_array_sort(files, by_number);
    return files;
}

static char *lesson_name(const char *file) {
    const char *name = strchr(file, '-') + 1;
    return g_strndup(name, strlen(name) - strlen(".tb"));
}

void add_lesson_names(GPtrArray *words, const char *folder, NameTable *owner) {
    g_autoptr(GPtrArray) files = lesson_files(folder);
    for (guint k = 0; k < files->len; k++) {
        g_autofree char *name = lesson_name(files->pdata[k]);
        g_ptr_array_add(words, (void *)name_intern(owner, name));
    }
}

static bool list_lessons(Session *session, const char *folder, const GPtrArray *files) {
    for (guint k = 0; k < files->len; k++) {
        g_autofree char *path = g_build_filename(folder, files->pdata[k], NULL);
        g_autofree char *name = lesson_name(files->pdata[k]);
        g_autoptr(GString) text = file_read(path, &session->stop, &session->fault);
        if (!text)
            return false;
        const char *title = text->str + strspn(text->str, "# ");
        say(session, " %2d  %-12s %.*s\n", lesson_number(files->pdata[k]), name,
            (int)strcspn(title, "\n"), title);
    }
    say(session,
        "Begin with tutorial 1; it leads on to the paper. A lesson replaces the problem.\n");
    return true;
}

static bool run_lesson(Session *session, const char *folder, const char *file) {
    g_autofree char *path = g_build_filename(folder, file, NULL);
    bool echo = session->echo;
    session_reset(session);
    session->echo = true;
    bool ok = session->run_file(session, path);
    session->echo = echo;
    return ok;
}

bool command_tutorial(Session *session, Parser *parser) {
    Token wanted = parser_at_end(parser) ? (Token){0} : parser_advance(parser);
    if (!parser_expect_end(parser))
        return false;
    const char *folder = session->front.lessons;
    g_autoptr(GPtrArray) files = lesson_files(folder);
    if (files->len == 0)
        return refuse(&session->fault, (Span){0}, "there are no lessons in %s",
                      folder ? folder : "this program");
    if (wanted.kind == TOKEN_EOF)
        return list_lessons(session, folder, files);
    for (guint k = 0; k < files->len; k++) {
        g_autofree char *name = lesson_name(files->pdata[k]);
        if (wanted.name ? g_ascii_strcasecmp(wanted.name, name) == 0
                        : wanted.number == lesson_number(files->pdata[k]))
            return run_lesson(session, folder, files->pdata[k]);
    }
    return refuse(&session->fault, wanted.span,
                  "there is no such lesson; tutorial alone lists them");
}

bool command_pause(Session *session, Parser *parser) {
    if (!parser_expect_end(parser))
        return false;
    if (session->front.pause && parser->source->name &&
        !session->front.pause(session->front.context))
        stop_set(&session->stop, true); /* which ends the script */
    return true;
}
