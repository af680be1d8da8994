/* The clauses that any picture takes, in any order and anywhere in the statement: a file name,
   log x, log y, title, xlabel and ylabel. */
#include "repl/commands/plot.h"

#include <string.h>

/* A picture has no room for a longer one. */
enum { LONGEST_CAPTION = 100 };

bool is_picture_name(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending &&
           (g_ascii_strcasecmp(ending, ".svg") == 0 || g_ascii_strcasecmp(ending, ".png") == 0 ||
            g_ascii_strcasecmp(ending, ".pdf") == 0);
}

static bool accept_log(Parser *parser, PlotClauses *clauses) {
    Parser ahead = *parser;
    if (!parser_accept_word(&ahead, "log"))
        return false;
    bool across = parser_accept_word(&ahead, "x");
    if (!across && !parser_accept_word(&ahead, "y"))
        return false;
    if (ahead.token.kind >= TOKEN_PLUS) /* a formula that lacks its brackets */
        return false;
    *(across ? &clauses->log_x : &clauses->log_y) = span_join(parser->token.span, ahead.previous);
    *parser = ahead;
    return true;
}

/* In plot title "a.png", a title that the user has defined is what is drawn. */
static bool accept_caption(Session *session, Parser *parser, const char *word, const char **text) {
    Token next = parser_peek(parser);
    if (!parser_at_word(parser, word) || next.kind != TOKEN_STRING ||
        (is_picture_name(next.name) && is_known_name(&session->problem, parser->token.name)))
        return false;
    for (const char *c = next.name; *c; c = g_utf8_next_char(c))
        if (g_unichar_iscntrl(g_utf8_get_char(c)))
            refuse(parser->fault, next.span, "a %s cannot hold a control character", word);
    if (g_utf8_strlen(next.name, -1) > LONGEST_CAPTION)
        refuse(parser->fault, next.span, "a %s has at most %d characters", word, LONGEST_CAPTION);
    *text = next.name;
    parser_advance(parser);
    parser_advance(parser);
    return true;
}

static bool accept_file(Session *session, Parser *parser, PlotClauses *clauses) {
    bool quoted = parser->token.kind == TOKEN_STRING;
    Span span = quoted ? parser->token.span : parser_raw_word(parser);
    span.end -= !quoted && span.end > span.start && span.source->text[span.end - 1] == ',';
    g_autofree char *name = quoted ? g_strdup(parser->token.name) : span_text(span);
    if (!quoted && (parser_touches(parser) || !is_picture_name(name)))
        return false;
    if (clauses->path)
        refuse(parser->fault, span,
               "this picture has a file name already; a title is written title \"...\"");
    else if (!is_picture_name(name))
        refuse(parser->fault, span, "a picture's file name ends in .svg, .png or .pdf");
    else
        clauses->path = session_path(session, name);
    clauses->file = span;
    parser_skip(parser, span);
    return true;
}

char *parse_plot_clauses(Session *session, Parser *parser, PlotClauses *clauses) {
    g_autofree char *rest = g_strdup(parser->source->text);
    for (int depth = 0; !parser_at_end(parser);) {
        int start = parser->previous_kind == TOKEN_COMMA ? parser->previous.start
                                                         : parser->token.span.start;
        if (depth == 0 && (accept_log(parser, clauses) ||
                           accept_caption(session, parser, "title", &clauses->title) ||
                           accept_caption(session, parser, "xlabel", &clauses->xlabel) ||
                           accept_caption(session, parser, "ylabel", &clauses->ylabel) ||
                           accept_file(session, parser, clauses))) {
            if (parser->fault->message)
                return NULL;
            memset(rest + start, ' ', (size_t)(parser->previous.end - start));
            continue;
        }
        TokenKind kind = parser_advance(parser).kind;
        depth += (kind == TOKEN_OPEN || kind == TOKEN_OPEN_SQUARE) -
                 (kind == TOKEN_CLOSE || kind == TOKEN_CLOSE_SQUARE);
    }
    return g_steal_pointer(&rest);
}

static void relabel(char **label, const char *text) {
    if (!text)
        return;
    g_free(*label);
    *label = g_strdup(text);
}

/* An axis whose ticks count from a round number keeps that part of its label. */
static void relabel_axis(Axis *axis, const char *text) {
    g_autofree char *label =
        text ? g_strconcat(text, axis->label + strlen(axis->name), NULL) : NULL;
    relabel(&axis->label, label);
}

void apply_captions(Scene *scene, const PlotClauses *clauses) {
    Panel *first = scene->panels->pdata[0], *last = scene->panels->pdata[scene->panels->len - 1];
    scene->restyled = clauses->title || clauses->xlabel || clauses->ylabel ||
                      clauses->log_x.source || clauses->log_y.source;
    relabel(&scene->title, clauses->title);
    relabel_axis(*first->x.name ? &first->x : &last->x, clauses->xlabel);
    relabel_axis(&first->y, clauses->ylabel);
}

bool choose_logarithmic(const Scene *drawn, bool up, Span clause, Range *range, Fault *fault) {
    const Panel *panel = drawn->panels->pdata[0];
    Range asked = up ? drawn->limits.up[0] : drawn->limits.across[0];
    if ((up ? &panel->y : &panel->x)->scale == LOGARITHMIC)
        return true;
    if (asked.low < asked.high) {
        *range = asked;
        return asked.low > 0 ||
               refuse(fault, clause,
                      "the range of a logarithmic axis must be positive, as in 0.01..10");
    }
    *range = panel_positive_range(panel, up);
    return range->low < range->high ||
           refuse(fault, clause, "nothing is positive on this axis, so it cannot be logarithmic");
}
