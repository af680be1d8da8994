#include "repl/text/json_writer.h"

#include "expr/syntax/syntax.h"

#include <math.h>

/* Beyond so many numbers, people do not read a list, and its speed matters more than its looks. */
enum { LONG_LIST = 1000 };

GString *json_key(GString *out, const char *key) {
    char last = out->str[out->len - 1];
    if (last != '{' && last != '[')
        g_string_append_len(out, ", ", 2);
    if (key) /* ours, or the name of a variable: nothing in it needs escaping */
        g_string_append_len(g_string_append(g_string_append_c(out, '"'), key), "\": ", 3);
    return out;
}

void json_open(GString *out, const char *key, char bracket) {
    json_key(out, key);
    g_string_append_c(out, bracket);
}

void json_close(GString *out, char bracket) {
    g_string_append_c(out, bracket);
}

void json_null(GString *out, const char *key) {
    g_string_append(json_key(out, key), "null");
}

void json_number_among(GString *out, const char *key, double number, int count) {
    if (!isfinite(number)) {
        json_null(out, key);
        return;
    }
    Digits digits = count > LONG_LIST ? number_exact_fast(number) : number_exact(number);
    g_string_append(json_key(out, key), digits.text);
}

void json_number(GString *out, const char *key, double number) {
    json_number_among(out, key, number, 1);
}

void json_numbers(GString *out, const char *key, int count, const double *numbers) {
    json_open(out, key, '[');
    for (int k = 0; k < count; k++)
        json_number_among(out, NULL, numbers[k], count);
    json_close(out, ']');
}

void json_integer(GString *out, const char *key, long long number) {
    g_string_append_printf(json_key(out, key), "%lld", number);
}

void json_bool(GString *out, const char *key, bool truth) {
    g_string_append(json_key(out, key), truth ? "true" : "false");
}

void json_string(GString *out, const char *key, const char *text) {
    if (!text) {
        json_null(out, key);
        return;
    }
    g_autofree char *valid = g_utf8_make_valid(text, -1); /* a file's name may not be */
    json_open(out, key, '"');
    for (const char *c = valid; *c; c++)
        if (*c == '\n')
            g_string_append(out, "\\n");
        else if (*c == '"' || *c == '\\' || g_ascii_iscntrl(*c))
            g_string_append_printf(out, "\\u%04x", *c);
        else
            g_string_append_c(out, *c);
    json_close(out, '"');
}
