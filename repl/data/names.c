/* From a heading such as "Time (s)" to a name that can be typed. */
#include "expr/lexer.h"
#include "repl/data/format.h"

#include <string.h>

static char *identifier(const char *heading, bool with_units, int column) {
    g_autofree char *text = g_utf8_normalize(heading ? heading : "", -1, G_NORMALIZE_NFKC);
    if (text && *text && !with_units)
        text[1 + strcspn(text + 1, "([")] = '\0';
    GString *name = g_string_new(NULL);
    bool gap = false;
    for (const char *c = text ? text : ""; *c; c = g_utf8_next_char(c)) {
        gunichar letter = g_utf8_get_char(c);
        g_autofree char *one = g_strndup(c, (gsize)(g_utf8_next_char(c) - c));
        g_autofree char *plain =
            is_name_character(letter) ? g_strdup(one) : g_str_to_ascii(one, "C"); /* é to e */
        bool usable = is_name_character(letter) ||
                      (g_unichar_isalpha(letter) && g_ascii_isalpha(*plain) &&
                       strspn(plain, G_CSET_a_2_z G_CSET_A_2_Z) == strlen(plain));
        if (usable)
            g_string_append(g_string_append(name, gap && name->len ? "_" : ""), plain);
        gap = !usable;
    }
    if (name->len == 0)
        g_string_printf(name, "c%d", column + 1);
    return g_string_free(g_ascii_isdigit(name->str[0]) ? g_string_prepend_c(name, 'c') : name,
                         FALSE);
}

void name_columns(int count, char *const *headers, const char **names) {
    g_autoptr(GHashTable) uses = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) taken = g_hash_table_new(NULL, NULL);
    for (int k = 0; k < count; k++) {
        g_autofree char *name = identifier(headers[k], false, k);
        names[k] = g_intern_string(name);
        g_hash_table_insert(uses, (void *)names[k],
                            g_hash_table_contains(uses, names[k]) ? uses : NULL);
    }
    for (int k = 0; k < count; k++) {
        bool shared = g_hash_table_lookup(uses, names[k]) && headers[k];
        g_autofree char *base = shared ? identifier(headers[k], true, k) : g_strdup(names[k]);
        names[k] = g_intern_string(base);
        for (int copy = 2; !g_hash_table_add(taken, (void *)names[k]); copy++) {
            g_autofree char *name = g_strdup_printf("%s_%d", base, copy);
            names[k] = g_intern_string(name);
        }
    }
}
