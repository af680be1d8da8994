/* Arguments that several commands take. */
#include "repl/commands/commands.h"

#include "expr/syntax/syntax.h"

#include <math.h>
#include <string.h>

bool parse_count(Parser *parser, const char *what, int most, int *count) {
    if (parser_at_end(parser))
        return true;
    Token token = parser->token;
    if (!parser_expect(parser, TOKEN_NUMBER, what))
        return false;
    if (token.number != floor(token.number) || token.number < 1 || token.number > most)
        return refuse(parser->fault, token.span, "%s is a whole number from 1 to %d", what, most);
    *count = (int)token.number;
    return true;
}

bool parse_seconds(Parser *parser, double *seconds) {
    const double default_seconds = 10, longest_seconds = 1e6;
    Token token = parser->token;
    *seconds = default_seconds;
    if (parser_at_end(parser))
        return true;
    if (!parser_expect(parser, TOKEN_NUMBER, "a number of seconds"))
        return false;
    *seconds = token.number;
    if (!(*seconds > 0 && *seconds <= longest_seconds))
        return refuse(parser->fault, token.span, "the seconds are above 0, and at most %.0f",
                      longest_seconds);
    return parser_expect_end(parser);
}

/* Letters, digits and . / ~ _ - + */
static bool is_plain(const char *word) {
    for (const char *c = word; *c; c = g_utf8_next_char(c))
        if (!g_unichar_isalnum(g_utf8_get_char(c)) && !strchr("./~_-+", *c))
            return false;
    return *word != '\0';
}

char *parse_path(Session *session, Parser *parser) {
    Token token = parser->token;
    g_autofree char *word = span_text(parser_raw_word(parser));
    if (is_plain(word)) {
        parser_skip(parser, parser_raw_word(parser));
        return session_path(session, word);
    }
    if (token.kind != TOKEN_STRING && !token.problem && !parser_at_end(parser)) {
        refuse(parser->fault, parser_raw_word(parser), "this file name needs quotes");
        return NULL;
    }
    if (!parser_expect(parser, TOKEN_STRING, "a file name"))
        return NULL;
    if (*token.name)
        return session_path(session, token.name);
    refuse(parser->fault, token.span, "the file name is empty");
    return NULL;
}

int parse_word(Parser *parser, const char *const *words) {
    Guess guess = {.typed = parser->token.kind == TOKEN_NAME ? parser->token.name : ""};
    for (int k = 0; words[k]; k++) {
        if (parser_accept_word(parser, words[k]))
            return k;
        guess_consider(&guess, words[k]);
    }
    g_autofree char *all = g_strjoinv(", ", (char **)words);
    g_autofree char *hint = guess_hint(&guess, "");
    refuse(parser->fault, parser->token.span, "expected one of %s%s", all, hint);
    return -1;
}
