#include "repl/script.h"

#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/system/system.h"

#include <errno.h>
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
    say(session, "> %s\n", text->str);
    g_string_free(text, TRUE);
}

static bool run_statement(Session *session, Parser *parser) {
    Span statement = next_statement(parser);
    if (session->echo && parser->source->name && !parser_at_word(parser, "pause"))
        echo(session, statement);
    bool ok = command_run(session, parser, statement);
    if (ok && (ferror(stdout) || ferror(session->out)) && !interrupt_pending()) {
        session->quit = true;
        return refuse(&session->fault, (Span){0}, "cannot write the output: %s",
                      strerror(errno ? errno : EPIPE));
    }
    if (ok && interrupt_pending() && parser->source->name)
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
        say(session, "%s\n", source->text);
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

static bool feed_lines(Session *session, Reader *reader, const char *text) {
    while (*text && !session->quit) {
        size_t length = strcspn(text, "\n");
        g_autofree char *line = g_strndup(text, length);
        if (!reader_feed(session, reader, line))
            return false;
        text += length + (text[length] == '\n');
    }
    return true;
}

static bool finish(Session *session, Reader *reader, bool ok) {
    ok = ok && (reader->pending->len == 0 || run_pending(session, reader));
    reader_clear(reader);
    return ok;
}

bool script_run_text(Session *session, const char *name, const char *text) {
    Reader reader = reader_new(name);
    return finish(session, &reader, feed_lines(session, &reader, text));
}

bool script_run_file(Session *session, const char *path) {
    if (session->depth == MAX_LOAD_DEPTH)
        return refuse(
            &session->fault, (Span){0},
            "this passes the limit of %d for the depth of load; does a script load itself?",
            MAX_LOAD_DEPTH);
    g_autoptr(GString) text = file_read(path, NULL, &session->fault);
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

/* Reads a line, or as much of one as shows that it is too long. If it is UTF-16, whose lines do
   not end at a byte, reads on to the end. */
static bool read_piece(GString *piece) {
    g_string_truncate(piece, 0);
    bool wide = false;
    for (int c; piece->len <= MAX_STATEMENT_BYTES + 8 && (c = getchar_unlocked()) != EOF;) {
        g_string_append_c(piece, (char)c);
        wide |= c == '\0' || (c == 0xFF && piece->len == 1);
        if (c == '\n' && !wide)
            break;
    }
    return piece->len > 0;
}

/* Line by line, so that another program can hold a conversation through a pipe. */
bool script_run_stdin(Session *session) {
    Reader reader = reader_new("<stdin>");
    g_autoptr(GString) piece = g_string_new(NULL);
    bool ok = true;
    while (ok && !session->quit && read_piece(piece) && !interrupt_pending())
        ok = text_decode(piece) ? feed_lines(session, &reader, piece->str)
                                : refuse(&session->fault, (Span){0}, "standard input is not text");
    if (ok && interrupt_pending())
        ok = refuse(&session->fault, (Span){0}, "interrupted");
    return finish(session, &reader, ok);
}
