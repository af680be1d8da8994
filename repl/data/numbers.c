#include "repl/data/cells.h"

#include "expr/syntax/syntax.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LONGEST_NUMBER = 100 };

/* What stands between the digits of a number. */
typedef struct {
    int points, commas, spaces;
    char last;      /* of those marks */
    int before;     /* digits before the first mark */
    int after;      /* digits after the last */
    bool irregular; /* some group between two marks has not three digits */
} Marks;

typedef struct {
    bool negative;
    char digits[LONGEST_NUMBER + 16];
    int count;
    Marks marks;
    bool has_exponent;
    int exponent;
} Numeral;

static bool skip(const char **c, const char *end, const char *text) {
    size_t length = strlen(text);
    bool found = (size_t)(end - *c) >= length && memcmp(*c, text, length) == 0;
    *c += found ? length : 0;
    return found;
}

/* True for a minus. */
static bool skip_sign(const char **c, const char *end) {
    return *c < end && !g_ascii_isdigit(**c) && !skip(c, end, "+") &&
           (skip(c, end, "-") || skip(c, end, "−"));
}

/* A point, a comma, or ' ' for any other mark between groups of digits; 0 if there is none. */
static char skip_mark(const char **c, const char *end) {
    if (**c == '.' || **c == ',')
        return *(*c)++;
    bool space = skip(c, end, " ") || skip(c, end, "'") || skip(c, end, "’") ||
                 skip(c, end, "\u00A0") || skip(c, end, "\u202F") || skip(c, end, "\u2009");
    return space ? ' ' : 0;
}

static bool scan_exponent(const char *c, const char *end, Numeral *n) {
    if (!strchr("eEdD", *c++)) /* D is Fortran's */
        return false;
    bool negative = skip_sign(&c, end);
    n->has_exponent = c < end;
    for (; c < end && g_ascii_isdigit(*c) && n->exponent < 10000; c++)
        n->exponent = 10 * n->exponent + (*c - '0');
    n->exponent *= negative ? -1 : 1;
    return n->has_exponent && c == end;
}

static bool scan(Cell cell, Numeral *n) {
    const char *c = cell.text, *end = c + cell.length;
    Marks *m = &n->marks;
    n->negative = skip_sign(&c, end);
    while (c < end) {
        int before = n->count;
        while (c < end && *c >= '0' && *c <= '9')
            n->digits[n->count++] = *c++;
        m->after = n->count - before;
        if (c == end)
            break;
        char mark = skip_mark(&c, end);
        if (!mark)
            return n->count > 0 && scan_exponent(c, end, n);
        m->before = m->last ? m->before : m->after;
        m->irregular |= m->last && (m->after != 3 || (mark == ' ' && m->last != ' '));
        m->last = mark;
        m->after = 0;
        m->points += mark == '.';
        m->commas += mark == ',';
        m->spaces += mark == ' ';
    }
    return n->count > 0;
}

static CellKind kind_of(const Numeral *n, bool *has_fraction) {
    const Marks *m = &n->marks;
    int marks = m->points + m->commas + m->spaces;
    bool grouped = m->before >= 1 && m->before <= 3 && n->digits[0] != '0' && !m->irregular &&
                   !n->has_exponent;
    bool point = m->last == '.';
    *has_fraction = m->last != ' ' && (point ? m->points : m->commas) == 1;
    if (marks == 0)
        return CELL_WHOLE;
    if (marks == 1 && *has_fraction && grouped && m->after == 3)
        return point ? CELL_MAYBE_POINT : CELL_MAYBE_COMMA;
    if (marks == 1 && *has_fraction && !point && m->after == 0)
        return CELL_TEXT;
    if (marks == 1 && *has_fraction)
        return point ? CELL_POINT : CELL_COMMA;
    int group_points = m->points - (*has_fraction && point),
        group_commas = m->commas - (*has_fraction && !point);
    if (!grouped || (!*has_fraction && m->after != 3) ||
        (group_points > 0) + (group_commas > 0) + (m->spaces > 0) > 1)
        return CELL_TEXT;
    if (group_commas || group_points)
        return group_commas ? CELL_COMMA_GROUPS : CELL_POINT_GROUPS;
    if (!*has_fraction)
        return CELL_WHOLE;
    return point ? CELL_POINT : CELL_COMMA;
}

/* digits × 10^exponent, correctly rounded. Up to 19 digits and a power up to 27 are exact in 64
   bits, so one operation gives the answer unless that falls next to a tie between two doubles. */
static double value_of(Numeral *n, int exponent) {
    if (LDBL_MANT_DIG >= 64 && n->count <= 19 && ABS(exponent) <= 27) {
        guint64 whole = 0;
        for (int k = 0; k < n->count; k++)
            whole = 10 * whole + (guint64)(n->digits[k] - '0');
        if (n->count <= 15 && exponent <= 0 && exponent >= -22) /* both are exact as doubles */
            return (double)whole / (double)power_of_ten(-exponent);
        long double product =
            exponent < 0 ? whole / power_of_ten(-exponent) : whole * power_of_ten(exponent);
        long double blur = product * LDBL_EPSILON;
        if ((double)(product - blur) == (double)(product + blur))
            return (double)product;
    }
    g_snprintf(n->digits + n->count, 16, "e%d", exponent);
    return g_ascii_strtod(n->digits, NULL);
}

bool cell_is(Cell cell, const char *text) {
    return (int)strlen(text) == cell.length &&
           g_ascii_strncasecmp(cell.text, text, (gsize)cell.length) == 0;
}

int cell_error_length(Cell cell) {
    /* Excel's, in English and then in German, French and Spanish. */
    static const char *const errors[] = {
        "#N/A",      "#DIV/0!",   "#NAME?",     "#NULL!",   "#NUM!",         "#REF!",
        "#VALUE!",   "#SPILL!",   "#CALC!",     "#FIELD!",  "#BLOCKED!",     "#BUSY!",
        "#CONNECT!", "#UNKNOWN!", "#EXTERNAL!", "#PYTHON!", "#GETTING_DATA", "#ERROR!",
        "#NV",       "#BEZUG!",   "#WERT!",     "#ZAHL!",   "#NOM?",         "#NOMBRE!",
        "#VALEUR!",  "#¡DIV/0!",  "#¡VALOR!",   "#¡REF!",   "#¡NUM!",        "#¿NOMBRE?",
        "#N/D"};
    enum { NUMBERED = 7 }; /* LibreOffice's, as Err:502 */
    if (cell.length >= NUMBERED && memcmp(cell.text, "Err:5", 5) == 0 &&
        g_ascii_isdigit(cell.text[5]) && g_ascii_isdigit(cell.text[6]))
        return NUMBERED;
    for (size_t k = 0; cell.length > 0 && *cell.text == '#' && k < G_N_ELEMENTS(errors); k++) {
        int length = (int)strlen(errors[k]);
        if (length <= cell.length && memcmp(cell.text, errors[k], (size_t)length) == 0 &&
            (length == cell.length || !g_ascii_isalnum(cell.text[length])))
            return length;
    }
    return 0;
}

static bool means_missing(Cell cell) {
    static const char *const words[] = {"",     "na",   "n/a",     "#n/a", "nan", "-nan",
                                        "null", "none", "missing", "-",    "--",  "—",
                                        "–",    "?",    ".",       "\\n"};
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        if (cell_is(cell, words[k]))
            return true;
    return cell_error_length(cell) == cell.length;
}

/* A cell without digits: infinity, a missing value, or text. */
static CellKind read_word(Cell cell, double *value) {
    const char *c = cell.text, *end = c + cell.length;
    bool negative = skip_sign(&c, end);
    Cell word = {c, (int)(end - c)};
    if (!cell_is(word, "inf") && !cell_is(word, "infinity") && !cell_is(word, "∞"))
        return means_missing(cell) ? CELL_MISSING : CELL_TEXT;
    *value = negative ? -INFINITY : INFINITY;
    return CELL_WHOLE;
}

CellKind cell_read(Cell cell, double *value) {
    Numeral n;
    n.count = n.exponent = 0;
    n.marks = (Marks){0};
    n.has_exponent = false;
    bool has_fraction;
    CellKind kind =
        cell.length <= LONGEST_NUMBER && scan(cell, &n) ? kind_of(&n, &has_fraction) : CELL_TEXT;
    *value = NAN;
    if (kind == CELL_TEXT)
        return read_word(cell, value);
    double size = value_of(&n, n.exponent - (has_fraction ? n.marks.after : 0));
    if (isinf(size))
        return CELL_TEXT;
    *value = n.negative ? -size : size;
    return kind;
}

bool cell_begins_as_number(Cell cell) {
    const char *c = cell.text, *end = c + cell.length;
    while (c < end && !g_unichar_isalnum(g_utf8_get_char(c)))
        c = g_utf8_next_char(c);
    return c < end && g_unichar_isdigit(g_utf8_get_char(c));
}
