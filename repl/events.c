#include "repl/events.h"

#include "repl/pictures/pictures.h"
#include "repl/text/text.h"

#include <string.h>

static const char *const event_names[] = {
    [EVENT_TEXT] = "text",   [EVENT_NOTE] = "note",           [EVENT_WARNING] = "warning",
    [EVENT_ERROR] = "error", [EVENT_ITERATION] = "iteration", [EVENT_RESULT] = "result",
    [EVENT_VALUE] = "value", [EVENT_PICTURE] = "picture",     [EVENT_PROGRESS] = "progress"};

/* Lines and columns count from 1, and in characters. */
static void write_place(GString *out, Span span) {
    const char *at = span.source->text + span.start;
    SourcePosition position = span_position(span);
    size_t rest = strcspn(at, "\n");
    g_autofree char *line =
        g_strndup(position.line_start, (gsize)(at - position.line_start) + rest);
    json_string(out, "source", span.source->name);
    json_integer(out, "line", position.line);
    json_integer(out, "column", position.column);
    json_integer(out, "length", g_utf8_strlen(at, MIN((gssize)rest, span.end - span.start)));
    json_string(out, "excerpt", line);
}

static void write_value(GString *out, const FormulaValue *value) {
    g_autofree char *formula = span_text(value->formula);
    json_string(out, "formula", formula);
    if (value->extent)
        json_numbers(out, "value", value->extent->size, value->numbers);
    else
        json_number(out, "value", *value->numbers);
    if (value->extent && value->extent->dimensions == 2)
        json_numbers(out, "shape", 2,
                     (double[]){value->extent->length[0], value->extent->length[1]});
    if (value->standard_error != 0)
        json_number(out, "std_error", value->standard_error);
}

static void write_contents(GString *out, const Event *event) {
    switch (event->kind) {
    case EVENT_TEXT:
        if (event->file)
            json_string(out, "file", event->file);
        if (event->echo)
            json_bool(out, "echo", true);
        if (event->table)
            json_bool(out, "table", true);
        break;
    case EVENT_NOTE:
    case EVENT_WARNING:
    case EVENT_ERROR:
        if (event->place.source)
            write_place(out, event->place);
        break;
    case EVENT_ITERATION:
        json_last_iteration(out, event->run);
        break;
    case EVENT_RESULT:
        json_answer(out, &event->result);
        break;
    case EVENT_VALUE:
        write_value(out, &event->value);
        break;
    case EVENT_PICTURE:
        json_scene(out, event->scene);
        break;
    case EVENT_PROGRESS:
        if (event->text)
            json_number(out, "seconds", event->seconds);
        else
            json_bool(out, "done", true);
        break;
    }
}

GString *event_json(const Event *event) {
    GString *out = g_string_new("{");
    json_string(out, "event", event_names[event->kind]);
    write_contents(out, event);
    if (event->text)
        json_string(out, "text", event->text);
    return g_string_append_c(out, '}');
}
