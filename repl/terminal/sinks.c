/* Three ways to print the same events: for people, as --json, and as --events. */
#include "repl/terminal/terminal.h"

#include "repl/text/text.h"

#include <unistd.h>

FILE *stream_for_people(const Terminal *terminal) {
    return terminal->form == FOR_PEOPLE ? stdout : stderr;
}

/* A failed write shows in the stream's error flag. */
static void put(FILE *stream, const char *text) {
    (void)fputs(text, stream);
    (void)fflush(stream);
}

/* Frees the text. */
static void put_line(FILE *stream, GString *text) {
    put(stream, g_string_append_c(text, '\n')->str);
    g_string_free(text, TRUE);
}

/* `heading` may be NULL. */
static void print_remark(const char *heading, Colour colour, const Event *event) {
    Screen screen = screen_of(stderr);
    GString *text = g_string_new(NULL);
    if (heading)
        append_coloured(&screen.style, text, colour, "%s: ", heading);
    g_string_append(text, event->text);
    if (event->place.source || !heading) {
        g_autofree char *placed = span_message(event->place, text->str);
        g_string_assign(text, placed);
    }
    if (screen.terminal)
        screen_fold(&screen, text->str);
    put_line(stderr, text);
}

/* The name of a script, or of the program, says enough without the word "error". */
static void print_error(const Event *event) {
    bool typed = event->place.source && !event->place.source->name;
    print_remark(typed ? "error" : NULL, RED, event);
}

/* One line, which each report overwrites and the last one wipes. */
static void print_progress(const Event *event) {
    const int width = TEXT_WIDTH - 1;
    if (!isatty(STDERR_FILENO))
        return;
    g_autofree char *line = event->text ? g_strconcat(event->text, "; Ctrl-C stops", NULL) : NULL;
    (void)fprintf(stderr, "\r%-*.*s%s", width, width, line ? line : "", line ? "" : "\r");
}

static void print_picture(FILE *stream, const Event *event) {
    enum { ROWS_FOR_PROMPT = 2, ROWS_FOR_TEXT = 4 };
    Screen screen = screen_of(stream);
    g_autoptr(GString) text = draw_in_characters(
        event->scene, &screen, event->text_follows ? ROWS_FOR_TEXT : ROWS_FOR_PROMPT);
    style_spell(&screen.style, text);
    put(stream, text->str);
}

static void print_for_people(FILE *stream, const Event *event) {
    switch (event->kind) {
    case EVENT_NOTE:
        print_remark("note", YELLOW, event);
        break;
    case EVENT_WARNING:
        print_remark("warning", YELLOW, event);
        break;
    case EVENT_ERROR:
        print_error(event);
        break;
    case EVENT_PROGRESS:
        print_progress(event);
        break;
    case EVENT_PICTURE:
        print_picture(stream, event);
        break;
    default:
        if (event->text)
            put(stream, event->text);
    }
}

static void print_as_json(const Event *event) {
    if (event->kind != EVENT_RESULT || event->result.in_passing)
        return;
    GString *json = g_string_new("{");
    json_answer(json, &event->result);
    put_line(stdout, g_string_append_c(json, '}'));
}

/* Each iteration holds whole points, so whoever turns the table off is spared them too. */
static void print_as_event(const Event *event, const Options *options) {
    if (event->kind != EVENT_ITERATION || event->text || options->trace)
        put_line(stdout, event_json(event));
}

bool terminal_receive(void *context, const Event *event) {
    const Terminal *terminal = context;
    if (terminal->form == AS_EVENTS)
        print_as_event(event, &terminal->session->options);
    else
        print_for_people(stream_for_people(terminal), event);
    if (terminal->form == AS_JSON)
        print_as_json(event);
    return !ferror(stdout) && !ferror(stream_for_people(terminal));
}
