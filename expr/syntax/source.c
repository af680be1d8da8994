#include "expr/syntax/source.h"

#include <string.h>

enum { EXCERPT_WIDTH = 48, BEFORE_CARET = 50, LINE_WIDTH = 70 };

struct NameTable {
    GStringChunk *copies;
};

NameTable *name_table_new(void) {
    enum { CHUNK_BYTES = 1024 }; /* holds the names of a typical session in one allocation */
    NameTable *table = g_new(NameTable, 1);
    table->copies = g_string_chunk_new(CHUNK_BYTES);
    return table;
}

void name_table_free(NameTable *table) {
    g_string_chunk_free(table->copies);
    g_free(table);
}

const char *name_intern(NameTable *table, const char *name) {
    return g_string_chunk_insert_const(table->copies, name);
}

Source *source_new(NameTable *name_table, const char *name, const char *text, int first_line) {
    Source *source = g_new(Source, 1);
    *source = (Source){.name_table = name_table,
                       .name = g_strdup(name),
                       .text = g_strdup(text),
                       .first_line = first_line,
                       .owned = g_ptr_array_new_with_free_func(g_free)};
    return source;
}

Source *source_without_text(void) {
    return source_new(NULL, NULL, "", 1);
}

void source_free(Source *source) {
    g_free(source->name);
    g_free(source->text);
    g_ptr_array_unref(source->owned);
    g_free(source);
}

void *source_alloc(Source *source, size_t size) {
    void *memory = g_malloc0(size);
    g_ptr_array_add(source->owned, memory);
    source->bytes += size;
    return memory;
}

void *zeroed_array(size_t count, size_t size) {
    return g_malloc0_n(count + 1, size);
}

Span span_join(Span first, Span last) {
    return (Span){first.source, first.start, last.end};
}

bool span_contains(Span outer, Span inner) {
    return outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end;
}

char *span_text(Span span) {
    return g_strndup(span.source->text + span.start, (gsize)(span.end - span.start));
}

/* Appends at most `width` characters of [from, to). Control characters become spaces, so that
   a caret lines up and a script cannot send commands to the terminal. */
static const char *append_visible(GString *out, const char *from, const char *to, long width) {
    for (; from < to && width > 0; from = g_utf8_next_char(from), width--) {
        gunichar c = g_utf8_get_char(from);
        g_string_append_unichar(out, g_unichar_iscntrl(c) ? ' ' : c);
    }
    return from;
}

char *span_excerpt(Span span) {
    GString *out = g_string_new(NULL);
    const char *end = span.source->text + span.end;
    if (append_visible(out, span.source->text + span.start, end, EXCERPT_WIDTH) < end)
        g_string_append(out, "...");
    return g_string_free(out, FALSE);
}

static void append_line_and_caret(GString *out, const char *line, const char *at, const char *to) {
    const char *end = at + strcspn(at, "\n");
    long before = g_utf8_strlen(line, at - line);
    bool clipped = before > BEFORE_CARET && g_utf8_strlen(line, end - line) > LINE_WIDTH;
    if (clipped) {
        line = g_utf8_offset_to_pointer(at, -BEFORE_CARET);
        before = BEFORE_CARET;
    }
    g_string_append(out, clipped ? "\n  ..." : "\n  ");
    const char *shown = append_visible(out, line, end, LINE_WIDTH);
    if (shown < end)
        g_string_append(out, "...");
    g_string_append_printf(out, "\n  %*s^", (int)before + (clipped ? 3 : 0), "");
    for (long k = g_utf8_strlen(at, MIN(to, shown) - at); k > 1; k--)
        g_string_append_c(out, '~');
}

SourcePosition span_position(Span span) {
    const char *at = span.source->text + span.start;
    SourcePosition position = {.line = span.source->first_line, .line_start = span.source->text};
    for (const char *c = span.source->text; c < at; c++)
        if (*c == '\n') {
            position.line++;
            position.line_start = c + 1;
        }
    position.column = (int)g_utf8_strlen(position.line_start, at - position.line_start) + 1;
    return position;
}

char *span_message(Span span, const char *message) {
    if (!span.source)
        return g_strconcat("trustbox: ", message, NULL);
    SourcePosition position = span_position(span);
    GString *out = g_string_new(NULL);
    if (span.source->name)
        g_string_printf(out, "%s:%d:%d: ", span.source->name, position.line, position.column);
    g_string_append(out, message);
    append_line_and_caret(out, position.line_start, span.source->text + span.start,
                          span.source->text + span.end);
    return g_string_free(out, FALSE);
}

bool refuse(Fault *fault, Span span, const char *format, ...) {
    if (fault->message)
        return false;
    va_list arguments;
    va_start(arguments, format);
    fault->message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fault->span = span;
    return false;
}

void fault_advise(Fault *fault, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *advice = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *message = fault->message;
    fault->message = g_strconcat(message, "; ", advice, NULL);
}

void fault_clear(Fault *fault) {
    g_free(fault->message);
    *fault = (Fault){0};
}
