#include "repl/script.h"

#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/system/system.h"

#include <string.h>

static Span next_statement(const Parser *parser) {
    Parser ahead = *parser;
    while (!parser_at_end(&ahead))
        parser_advance(&ahead);
    return span_join(parser->token.span, ahead.previous);
}

static void echo(Session *session, Span statement) {
    g_autofree char *typed = span_text(statement);
    GString *text = g_string_new(typed);
    g_string_replace(text, "\n", "\n... ", 0);
    g_string_append_c(g_string_prepend(text, "> "), '\n');
    send_with_text(session, (Event){.kind = EVENT_TEXT, .echo = true}, text);
}

static bool run_statement(Session *session, Parser *parser) {
    Span statement = next_statement(parser);
    if (session->echo && parser->source->name && !parser_at_word(parser, "pause"))
        echo(session, statement);
    bool ok = command_run(session, parser, statement);
    if (ok && session->output_error && !session_stopped(session)) {
        session->quit = true;
        return refuse(&session->fault, (Span){0}, "cannot write the output: %s",
                      strerror(session->output_error));
    }
    if (ok && session_stopped(session) && parser->source->name)
        ok = refuse(&session->fault, statement, "interrupted");
    if (!ok && !session->fault.span.source && !session->quit)
        session->fault.span = statement;
    return ok;
}

static bool run_pending(Session *session, Reader *reader) {
    session->run_file = script_run_file;
    Source *source =
        session_keep_source(session, reader->name, reader->pending->str, reader->first_line);
    g_string_truncate(reader->pending, 0);
    reader->lexer = (Lexer){0};
    Parser parser = parser_start(source, &session->fault);
    if (session->echo && reader->name && source->text[0] == '#')
        send_with_text(session, (Event){.kind = EVENT_TEXT, .echo = true},
                       g_string_append_c(g_string_new(source->text), '\n'));
    while (parser.token.kind != TOKEN_EOF && !session->quit)
        if (!parser_accept(&parser, TOKEN_END) && !run_statement(session, &parser))
            return false;
    return true;
}

Reader reader_new(const char *name) {
    return (Reader){.name = name, .pending = g_string_new(NULL)};
}

void reader_clear(Reader *reader) {
    g_string_free(reader->pending, TRUE);
}

static bool refuse_line(Session *session, Reader *reader, const char *text, const char *problem) {
    g_autofree char *start = g_utf8_make_valid(text, (gssize)strnlen(text, 200));
    Source *source = session_keep_source(session, reader->name, start, reader->first_line);
    g_string_truncate(reader->pending, 0);
    reader->lexer = (Lexer){0};
    return refuse(&session->fault, (Span){source, 0, 0}, "%s", problem);
}

bool reader_feed(Session *session, Reader *reader, const char *line) {
    reader->line++;
    if (reader->pending->len == 0)
        reader->first_line = reader->line;
    else
        g_string_append_c(reader->pending, '\n');
    g_string_append(reader->pending, line);
    if (reader->pending->len > MAX_STATEMENT_BYTES) {
        g_autofree char *problem =
            g_strdup_printf("this passes the limit of %d MiB for the length of a statement",
                            MAX_STATEMENT_BYTES >> 20);
        return refuse_line(session, reader, reader->pending->str, problem);
    }
    if (g_str_has_prefix(line, SAVE_HEADER) &&
        g_ascii_strtod(line + strlen(SAVE_HEADER), NULL) > SAVE_FORMAT)
        return refuse_line(session, reader, line,
                           "this session was saved in a newer format; it needs a newer trustbox");
    return lexer_line_continues(&reader->lexer, line) || run_pending(session, reader);
}

bool reader_feed_lines(Session *session, Reader *reader, const char *text) {
    while (*text && !session->quit) {
        size_t length = strcspn(text, "\n");
        g_autofree char *line = g_strndup(text, length);
        if (!reader_feed(session, reader, line))
            return false;
        text += length + (text[length] == '\n');
    }
    return true;
}

bool reader_finish(Session *session, Reader *reader, bool ok) {
    ok = ok && (reader->pending->len == 0 || run_pending(session, reader));
    reader_clear(reader);
    return ok;
}

bool script_run_text(Session *session, const char *name, const char *text) {
    Reader reader = reader_new(name);
    return reader_finish(session, &reader, reader_feed_lines(session, &reader, text));
}

bool script_run_bytes(Session *session, const char *name, const char *bytes) {
    g_autoptr(GString) text = g_string_new(bytes);
    return text_decode(text)
               ? script_run_text(session, name, text->str)
               : refuse(&session->fault, (Span){0}, "%s takes text", name ? name : "the prompt");
}

bool script_run_file(Session *session, const char *path) {
    if (session->depth == MAX_LOAD_DEPTH)
        return refuse(
            &session->fault, (Span){0},
            "this passes the limit of %d for the depth of load; does a script load itself?",
            MAX_LOAD_DEPTH);
    g_autoptr(GString) text = file_read(path, &session->stop, &session->fault);
    if (!text)
        return false;
    g_autofree char *folder = g_path_get_dirname(path);
    const char *outer = session->folder;
    session->folder = folder;
    session->depth++;
    bool ok = script_run_text(session, path, text->str);
    session->depth--;
    session->folder = outer;
    return ok;
}
