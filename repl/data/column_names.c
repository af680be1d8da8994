/* Headings such as "Time (s)": their units, and a name that can be typed. */
#include "expr/syntax/syntax.h"
#include "repl/data/format.h"

#include <string.h>

bool is_bracketed(const char *heading) {
    return heading[0] == '(' || heading[0] == '[';
}

bool is_unit(const char *heading) {
    static const char *const plain[] = {"",    "-",     "%",      "°",     "°C",    "°F",    "K",
                                        "sec", "min",   "h",      "deg",   "rad",   "dB",    "ppm",
                                        "rpm", "a.u.",  "degC",   "deg C", "Deg C", "Volts", "ppb",
                                        "hr",  "count", "counts", "unit",  "units", NULL};
    static const char *const metric[] = {"s", "m", "g", "l",  "L", "V",   "A",   "Hz", "Pa", "bar",
                                         "N", "J", "W", "eV", "Ω", "Ohm", "mol", "M",  NULL};
    static const char *const prefixes[] = {"",  "p", "n", "u", "µ", "μ",
                                           "m", "c", "h", "k", "M", "G"};
    const char *slash = strchr(heading, '/');
    if (is_bracketed(heading) || (slash && !g_ascii_isdigit(slash[1])))
        return true;
    for (size_t k = 0; k < G_N_ELEMENTS(prefixes); k++)
        if (g_str_has_prefix(heading, prefixes[k]) &&
            g_strv_contains(metric, heading + strlen(prefixes[k])))
            return true;
    return g_strv_contains(plain, heading);
}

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

const char *name_with_sign(NameTable *table, const char *heading) {
    if (!heading || (*heading != '-' && !g_str_has_prefix(heading, "−")))
        return NULL;
    const char *rest = g_utf8_next_char(heading);
    rest += strspn(rest, " (");
    if (!g_unichar_isalnum(g_utf8_get_char(rest)))
        return NULL;
    g_autofree char *worded = g_strconcat("minus ", rest, NULL);
    g_autofree char *name = identifier(worded, false, 0);
    return name_intern(table, name);
}

void name_columns(NameTable *table, int count, char *const *headers, const char **names) {
    g_autoptr(GHashTable) uses = g_hash_table_new(NULL, NULL);
    /* Each name given, with the number of its last copy. */
    g_autoptr(GHashTable) taken = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    for (int k = 0; k < count; k++) {
        g_autofree char *bare = identifier(headers[k], false, k);
        names[k] = name_intern(table, bare);
        g_hash_table_insert(uses, (void *)names[k],
                            g_hash_table_contains(uses, names[k]) ? uses : NULL);
    }
    for (int k = 0; k < count; k++) {
        bool shared = g_hash_table_lookup(uses, names[k]) && headers[k];
        g_autofree char *base = shared ? identifier(headers[k], true, k) : g_strdup(names[k]);
        names[k] = name_intern(table, base);
        for (int *copy = g_hash_table_lookup(taken, names[k]);
             g_hash_table_contains(taken, names[k]);) {
            g_autofree char *numbered = g_strdup_printf("%s_%d", base, ++*copy);
            names[k] = name_intern(table, numbered);
        }
        g_hash_table_insert(taken, (void *)names[k], g_memdup2(&(int){1}, sizeof(int)));
    }
}
