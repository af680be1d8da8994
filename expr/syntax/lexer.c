#include "expr/syntax/lexer.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *text;
    TokenKind kind;
} symbols[] = {
    {"**", TOKEN_POWER},        {"..", TOKEN_RANGE},        {"==", TOKEN_EQUAL},
    {"!=", TOKEN_UNEQUAL},      {"<=", TOKEN_LESS_EQUAL},   {">=", TOKEN_GREATER_EQUAL},
    {"(", TOKEN_OPEN},          {")", TOKEN_CLOSE},         {"[", TOKEN_OPEN_SQUARE},
    {"]", TOKEN_CLOSE_SQUARE},  {",", TOKEN_COMMA},         {"+", TOKEN_PLUS},
    {"-", TOKEN_MINUS},         {"*", TOKEN_TIMES},         {"/", TOKEN_DIVIDE},
    {"^", TOKEN_POWER},         {"=", TOKEN_ASSIGN},        {"<", TOKEN_LESS},
    {">", TOKEN_GREATER},       {";", TOKEN_END},           {"\n", TOKEN_END},
    {"−", TOKEN_MINUS},         {"·", TOKEN_TIMES},         {"⋅", TOKEN_TIMES},
    {"×", TOKEN_TIMES},         {"÷", TOKEN_DIVIDE},        {"≤", TOKEN_LESS_EQUAL},
    {"≥", TOKEN_GREATER_EQUAL}, {"√", TOKEN_ROOT},          {".*", TOKEN_TIMES},
    {"./", TOKEN_DIVIDE},       {".^", TOKEN_POWER},        {".'", TOKEN_PRIME},
    {"′", TOKEN_PRIME},         {"ᵀ", TOKEN_PRIME},         {"|", TOKEN_BAR},
    {"‖", TOKEN_DOUBLE_BAR},    {":", TOKEN_COLON},         {"≠", TOKEN_UNEQUAL},
    {"⩽", TOKEN_LESS_EQUAL},    {"⩾", TOKEN_GREATER_EQUAL}, {"∗", TOKEN_TIMES},
};

/* Signs that are read as words. */
static const char *const words[][2] = {{"π", "π"},      {"∞", "∞"},       {"∈", "in"},
                                       {"∀", "for"},    {"s.t.", "s.t."}, {"S.T.", "s.t."},
                                       {"s.t ", "s.t."}};

/* What other languages put before the name of a function. */
static const char *const modules[] = {"np.",     "numpy.", "jnp.",  "math.",
                                      "Math.",   "scipy.", "sp.",   "special.",
                                      "linalg.", "torch.", "Base.", "LinearAlgebra."};

enum { PI = 0x3C0, MICRO = 0xB5, SUPERSCRIPT_MINUS = 0x207B };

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

/* Without a table, the lexer only finds where statements end, and only the words that decide that
   are told apart. */
static const char *kept_name(const Lexer *lexer, const char *name) {
    static const char *const deciding[] = {"s.t.", "subject", "to", "such", "that", "help"};
    if (lexer->source && lexer->source->name_table)
        return name_intern(lexer->source->name_table, name);
    for (size_t k = 0; k < G_N_ELEMENTS(deciding); k++)
        if (g_ascii_strcasecmp(name, deciding[k]) == 0)
            return deciding[k];
    return "";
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
    bool dotted_operator =
        c[0] == '.' && (c[1] == '/' || c[1] == '^' || (c[1] == '*' && c[2] != '*'));
    if (c[0] == '.' && c[1] != '.' && !dotted_operator)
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

static const char *skip_modules(const char *c) {
    for (size_t k = 0; k < G_N_ELEMENTS(modules);) {
        size_t length = strlen(modules[k]);
        bool found = strncmp(c, modules[k], length) == 0 && g_ascii_isalpha(c[length]);
        c += found ? length : 0;
        k = found ? 0 : k + 1;
    }
    return c;
}

static const char *scan_name(const Lexer *lexer, Token *token, const char *start) {
    start = skip_modules(start);
    const char *c = start;
    while (is_name_character(g_utf8_get_char(c)))
        c = g_utf8_next_char(c);
    /* Normalised, so that the micro sign and the letter mu are one name. */
    g_autofree char *typed = g_strndup(start, (gsize)(c - start));
    g_autofree char *normal =
        g_str_is_ascii(typed) ? NULL : g_utf8_normalize(typed, -1, G_NORMALIZE_NFKC);
    token->kind = TOKEN_NAME;
    token->name = kept_name(lexer, normal ? normal : typed);
    return c;
}

static const char *scan_string(const Lexer *lexer, Token *token, const char *quote,
                               bool (*closes)(gunichar)) {
    const char *start = g_utf8_next_char(quote);
    const char *c = start;
    for (; !closes(g_utf8_get_char(c)); c = g_utf8_next_char(c))
        if (*c == '\0' || *c == '\n')
            return bad(token, "this quote is never closed", start);
    g_autofree char *content = g_strndup(start, (gsize)(c - start));
    token->kind = TOKEN_STRING;
    token->name = kept_name(lexer, content);
    return g_utf8_next_char(c);
}

/* A quote that touches a value transposes it, unless it plainly opens a text: load'a.tb'. */
static bool is_prime(const Lexer *lexer, const char *quote, bool touches) {
    TokenKind last = lexer->last.kind;
    if (!touches || last != TOKEN_NAME)
        return touches &&
               (last == TOKEN_CLOSE || last == TOKEN_CLOSE_SQUARE || last == TOKEN_PRIME);
    const char *c = g_utf8_next_char(quote);
    if (*c == ' ' || *c == '-')
        return true;
    while (!strchr("*+^(),;=<>#\n", *c) && !is_single_quote(g_utf8_get_char(c)))
        c = g_utf8_next_char(c);
    return !is_single_quote(g_utf8_get_char(c));
}

static const char *scan(const Lexer *lexer, Token *token, const char *c, bool touches) {
    gunichar first = g_utf8_get_char(c);
    if (first == '\0')
        return c;
    if (g_ascii_isdigit(*c) || (*c == '.' && g_ascii_isdigit(c[1])))
        return scan_number(token, c);
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        if (*c == *words[k][0] && strncmp(c, words[k][0], strlen(words[k][0])) == 0) {
            token->kind = TOKEN_NAME;
            token->name = kept_name(lexer, words[k][1]);
            return c + strlen(words[k][0]);
        }
    if (is_name_character(first))
        return scan_name(lexer, token, c);
    for (size_t k = 0; k < G_N_ELEMENTS(symbols); k++)
        if (*c == *symbols[k].text && strncmp(c, symbols[k].text, strlen(symbols[k].text)) == 0) {
            token->kind = *c == ';' && (lexer->squares & 1) ? TOKEN_ROW_END : symbols[k].kind;
            token->dotted = *c == '.';
            return c + strlen(symbols[k].text);
        }
    if (is_single_quote(first) && is_prime(lexer, c, touches)) {
        token->kind = TOKEN_PRIME;
        return g_utf8_next_char(c);
    }
    if (first == SUPERSCRIPT_MINUS || superscript_digit(first) >= 0)
        return scan_superscript(token, c);
    if (is_double_quote(first) || is_single_quote(first))
        return scan_string(lexer, token, c,
                           is_double_quote(first) ? is_double_quote : is_single_quote);
    return bad(token, NULL, g_utf8_next_char(c));
}

static bool is_word(Token token, const char *word) {
    return token.kind == TOKEN_NAME && g_ascii_strcasecmp(token.name, word) == 0;
}

/* An operator does, and so does "subject to", with or without a colon, unless it is a topic. */
static bool asks_for_more(const Lexer *lexer, Token token) {
    bool subject_to = is_word(token, "s.t.") ||
                      (is_word(lexer->last, "subject") && is_word(token, "to")) ||
                      (is_word(lexer->last, "such") && is_word(token, "that"));
    return token.kind >= TOKEN_COMMA || (subject_to && !lexer->in_help) ||
           (token.kind == TOKEN_COLON && lexer->continues);
}

static Token next_in(Lexer *lexer, const char *text) {
    Token token = {.kind = TOKEN_EOF};
    const char *start = skip_blanks(lexer, text + lexer->at);
    bool touches = lexer->at > 0 && start == text + lexer->at;
    lexer->at = (int)(scan(lexer, &token, start, touches) - text);
    token.span = (Span){lexer->source, (int)(start - text), lexer->at};
    if (token.kind == TOKEN_OPEN || token.kind == TOKEN_OPEN_SQUARE) {
        lexer->depth++;
        lexer->squares = lexer->squares << 1 | (token.kind == TOKEN_OPEN_SQUARE);
    }
    if ((token.kind == TOKEN_CLOSE || token.kind == TOKEN_CLOSE_SQUARE) && lexer->depth > 0) {
        lexer->depth--;
        lexer->squares >>= 1;
    }
    if (token.kind != TOKEN_EOF) {
        if (lexer->last.kind <= TOKEN_END)
            lexer->in_help = is_word(token, "help");
        lexer->continues = asks_for_more(lexer, token);
        lexer->last = token;
    }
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
            return false; /* no later line can correct it */
        if (kind == TOKEN_EOF)
            return lexer->depth > 0 || lexer->continues;
    }
}
