#include "expr/syntax/lexer.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *text;
    TokenKind kind;
} symbols[] = {
    {"**", TOKEN_POWER},        {"..", TOKEN_RANGE},      {"==", TOKEN_EQUAL},
    {"!=", TOKEN_UNEQUAL},      {"<=", TOKEN_LESS_EQUAL}, {">=", TOKEN_GREATER_EQUAL},
    {"(", TOKEN_OPEN},          {")", TOKEN_CLOSE},       {"[", TOKEN_OPEN_SQUARE},
    {"]", TOKEN_CLOSE_SQUARE},  {",", TOKEN_COMMA},       {"+", TOKEN_PLUS},
    {"-", TOKEN_MINUS},         {"*", TOKEN_TIMES},       {"/", TOKEN_DIVIDE},
    {"^", TOKEN_POWER},         {"=", TOKEN_ASSIGN},      {"<", TOKEN_LESS},
    {">", TOKEN_GREATER},       {";", TOKEN_END},         {"\n", TOKEN_END},
    {"−", TOKEN_MINUS},         {"·", TOKEN_TIMES},       {"⋅", TOKEN_TIMES},
    {"×", TOKEN_TIMES},         {"÷", TOKEN_DIVIDE},      {"≤", TOKEN_LESS_EQUAL},
    {"≥", TOKEN_GREATER_EQUAL}, {"√", TOKEN_ROOT},
};

enum { PI = 0x3C0, INFINITY_SIGN = 0x221E, MICRO = 0xB5, SUPERSCRIPT_MINUS = 0x207B };

bool is_name_character(gunichar c) {
    if (c < 128)
        return g_ascii_isalnum((char)c) || c == '_';
    bool greek = g_unichar_isalpha(c) && g_unichar_get_script(c) == G_UNICODE_SCRIPT_GREEK;
    return (greek && c != PI) || c == MICRO;
}

static bool is_space(gunichar c) {
    return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == 0xA0 || c == 0x2007 ||
           c == 0x202F;
}

static int superscript_digit(gunichar c) {
    static const gunichar digits[] = {0x2070, 0xB9,   0xB2,   0xB3,   0x2074,
                                      0x2075, 0x2076, 0x2077, 0x2078, 0x2079};
    for (int k = 0; k < 10; k++)
        if (digits[k] == c)
            return k;
    return -1;
}

static bool is_double_quote(gunichar c) {
    return c == '"' || (c >= 0x201C && c <= 0x201E);
}

static bool is_single_quote(gunichar c) {
    return c == '\'' || c == 0x2018 || c == 0x2019;
}

/* Skips spaces, comments, and line ends inside a statement. */
static const char *skip_blanks(Lexer *lexer, const char *c) {
    for (;;) {
        if (*c == '#') {
            c += strcspn(c, "\n");
        } else if (*c == '\\' && strchr("#\n", c[1 + strspn(c + 1, " \t\r")])) {
            lexer->continues = true;
            c++;
        } else if (is_space(g_utf8_get_char(c)) ||
                   (*c == '\n' && (lexer->depth > 0 || lexer->continues))) {
            c = g_utf8_next_char(c);
        } else {
            return c;
        }
    }
}

static const char *intern(const char *from, const char *to) {
    g_autofree char *text = g_strndup(from, (gsize)(to - from));
    return name_intern(text);
}

static const char *bad(Token *token, const char *problem, const char *end) {
    token->kind = TOKEN_BAD;
    token->problem = problem;
    return end;
}

/* Each scanner fills the token and returns where it ends. */

static const char *scan_number(Token *token, const char *start) {
    static const char digits[] = "0123456789";
    const char *c = start + strspn(start, digits);
    if (c[0] == '.' && c[1] != '.')
        c += 1 + strspn(c + 1, digits);
    g_autoptr(GString) text = g_string_new_len(start, c - start);
    if (*c == 'e' || *c == 'E') {
        bool pasted_minus = g_str_has_prefix(c + 1, "−");
        const char *power = c + 1 + (pasted_minus ? strlen("−") : c[1] == '+' || c[1] == '-');
        if (g_ascii_isdigit(*power)) {
            g_string_append(text, pasted_minus || c[1] == '-' ? "e-" : "e");
            c = power + strspn(power, digits);
            g_string_append_len(text, power, c - power);
        }
    }
    token->kind = TOKEN_NUMBER;
    token->number = g_ascii_strtod(text->str, NULL);
    return isinf(token->number) ? bad(token, "this number is too large; the largest is 1.8e308", c)
                                : c;
}

static const char *scan_superscript(Token *token, const char *c) {
    bool negative = g_utf8_get_char(c) == SUPERSCRIPT_MINUS;
    if (negative)
        c = g_utf8_next_char(c);
    if (superscript_digit(g_utf8_get_char(c)) < 0)
        return bad(token, "a superscript minus needs superscript digits after it", c);
    for (; superscript_digit(g_utf8_get_char(c)) >= 0; c = g_utf8_next_char(c))
        token->number = 10 * token->number + superscript_digit(g_utf8_get_char(c));
    token->kind = TOKEN_SUPERSCRIPT;
    token->number *= negative ? -1 : 1;
    return c;
}

static const char *scan_name(Token *token, const char *start) {
    const char *c = start;
    while (is_name_character(g_utf8_get_char(c)))
        c = g_utf8_next_char(c);
    /* Normalised, so that the micro sign and the letter mu are one name. */
    g_autofree char *typed = g_strndup(start, (gsize)(c - start));
    g_autofree char *normal =
        g_str_is_ascii(typed) ? NULL : g_utf8_normalize(typed, -1, G_NORMALIZE_NFKC);
    token->kind = TOKEN_NAME;
    token->name = name_intern(normal ? normal : typed);
    return c;
}

static const char *scan_string(Token *token, const char *quote, bool (*closes)(gunichar)) {
    const char *start = g_utf8_next_char(quote);
    const char *c = start;
    for (; !closes(g_utf8_get_char(c)); c = g_utf8_next_char(c))
        if (*c == '\0' || *c == '\n')
            return bad(token, "this quote is never closed", start);
    token->kind = TOKEN_STRING;
    token->name = intern(start, c);
    return g_utf8_next_char(c);
}

static const char *scan(Token *token, const char *c) {
    gunichar first = g_utf8_get_char(c);
    if (first == '\0')
        return c;
    if (g_ascii_isdigit(*c) || (*c == '.' && g_ascii_isdigit(c[1])))
        return scan_number(token, c);
    if (is_name_character(first))
        return scan_name(token, c);
    for (size_t k = 0; k < G_N_ELEMENTS(symbols); k++)
        if (*c == *symbols[k].text && strncmp(c, symbols[k].text, strlen(symbols[k].text)) == 0) {
            token->kind = symbols[k].kind;
            return c + strlen(symbols[k].text);
        }
    if (first == PI || first == INFINITY_SIGN) {
        token->kind = TOKEN_NAME;
        token->name = name_intern(first == PI ? "π" : "∞");
        return g_utf8_next_char(c);
    }
    if (first == SUPERSCRIPT_MINUS || superscript_digit(first) >= 0)
        return scan_superscript(token, c);
    if (is_double_quote(first) || is_single_quote(first))
        return scan_string(token, c, is_double_quote(first) ? is_double_quote : is_single_quote);
    return bad(token, NULL, g_utf8_next_char(c));
}

static Token next_in(Lexer *lexer, const char *text) {
    Token token = {.kind = TOKEN_EOF};
    const char *start = skip_blanks(lexer, text + lexer->at);
    lexer->at = (int)(scan(&token, start) - text);
    token.span = (Span){lexer->source, (int)(start - text), lexer->at};
    if (token.kind == TOKEN_OPEN || token.kind == TOKEN_OPEN_SQUARE)
        lexer->depth++;
    if ((token.kind == TOKEN_CLOSE || token.kind == TOKEN_CLOSE_SQUARE) && lexer->depth > 0)
        lexer->depth--;
    if (token.kind != TOKEN_EOF)
        lexer->continues = token.kind >= TOKEN_COMMA;
    return token;
}

Token lexer_next(Lexer *lexer) {
    return next_in(lexer, lexer->source->text);
}

bool lexer_line_continues(Lexer *lexer, const char *line) {
    lexer->at = 0;
    for (;;) {
        TokenKind kind = next_in(lexer, line).kind;
        if (kind == TOKEN_BAD)
            return false; /* no later line can mend it */
        if (kind == TOKEN_EOF)
            return lexer->depth > 0 || lexer->continues;
    }
}
