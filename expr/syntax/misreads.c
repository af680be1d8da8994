#include "expr/syntax/misreads.h"

#include "expr/syntax/functions.h"

#include <string.h>

/* Longer names are words, not products. */
enum { LONGEST_PRODUCT = 12 };

typedef struct {
    const Definitions *definitions;
    GHashTable *used, *indices, *known;
} Names;

static bool is_spelled_letter(const char *name) {
    static const char *const letters[] = {"mu",    "nu",    "xi",    "eta",   "rho",   "tau",
                                          "phi",   "chi",   "psi",   "beta",  "zeta",  "theta",
                                          "alpha", "gamma", "delta", "kappa", "sigma", NULL};
    return g_strv_contains(letters, name);
}

static bool is_in_use(const Names *names, const char *piece) {
    const char *name = name_intern(names->definitions->name_table, piece);
    return g_hash_table_contains(names->used, name) ||
           g_hash_table_contains(names->indices, name) ||
           (names->known && g_hash_table_contains(names->known, name)) ||
           definitions_find(names->definitions, name) || g_str_equal(name, "pi");
}

/* "x*y*z" if the text is made of names in use, at most `longest` bytes each; else NULL. */
static char *as_factors(const Names *names, const char *text, size_t longest) {
    for (size_t length = MIN(strlen(text), longest); length > 0; length--) {
        g_autofree char *first = g_strndup(text, length);
        if (!is_in_use(names, first))
            continue;
        g_autofree char *rest =
            text[length] ? as_factors(names, text + length, LONGEST_PRODUCT) : NULL;
        if (rest || !text[length])
            return g_strjoin("*", first, rest, NULL);
    }
    return NULL;
}

/* Two letters, of which one is in use; or nothing but x, y and z. */
static char *as_letters(const Names *names, const char *text) {
    bool coordinates = text[1] && !text[strspn(text, "xyz")];
    GString *product = g_string_new(NULL);
    int letters = 0, in_use = 0, others = 0;
    for (const char *c = text; *c; c = g_utf8_next_char(c), letters++) {
        g_autofree char *letter = g_utf8_substring(c, 0, 1);
        in_use += is_in_use(names, letter);
        others += !g_unichar_isalpha(g_utf8_get_char(c));
        g_string_append_printf(product, "%s%s", letters ? "*" : "", letter);
    }
    return g_string_free(product, !coordinates && !(letters == 2 && in_use > 0 && others == 0));
}

/* sinx and logy. */
static char *as_call(const Names *names, const char *text) {
    for (size_t length = strlen(text) - 1; length > 1; length--) {
        g_autofree char *function = g_strndup(text, length);
        const char *rest = text + length;
        if (op_find(function, OP_POW) < OP_MIN &&
            (is_in_use(names, rest) || g_str_equal(rest, "x")))
            return g_strdup_printf("%s(%s)", function, rest);
    }
    return NULL;
}

/* x_i, xi and a_ij, where i and j are indices. */
static char *as_element(const Names *names, const char *text) {
    const char *line = strrchr(text, '_');
    if (line == text || (line && !line[1]))
        return NULL;
    const char *subscript = line ? line + 1 : g_utf8_next_char(text);
    g_autofree char *stem = g_strndup(text, (gsize)((line ? line : subscript) - text));
    if (g_hash_table_contains(names->indices,
                              name_intern(names->definitions->name_table, subscript)))
        return g_strdup_printf("%s[%s]", stem, subscript);
    for (const char *c = subscript;
         strlen(subscript) == 2 &&
         g_hash_table_contains(names->indices,
                               name_intern(names->definitions->name_table, (char[]){*c, 0}));
         c++)
        if (!c[1])
            return g_strdup_printf("%s[%c, %c]", stem, subscript[0], subscript[1]);
    return NULL;
}

static char *meant_by(const Names *names, const char *name) {
    if (strlen(name) > LONGEST_PRODUCT)
        return NULL;
    if (g_str_has_prefix(name, "Σ") && name[strlen("Σ")])
        return g_strdup("sum(i = 1..n, ...)");
    char *meant = as_element(names, name);
    if (meant || is_spelled_letter(name) || is_builtin_function(name))
        return meant;
    meant = as_call(names, name);
    if (!meant)
        meant = as_factors(names, name, strlen(name) - 1);
    return meant ? meant : as_letters(names, name);
}

typedef struct {
    Names names;
    const Node *power_of_e; /* E^x, as Mathematica has it */
} MisreadSearch;

static bool note_node(const Node *node, const Node *parent, void *data) {
    MisreadSearch *search = data;
    if (node->kind == NODE_RANGE && node->name)
        g_hash_table_add(search->names.indices, (void *)node->name);
    if (node->kind == NODE_NAME && g_str_equal(node->name, "E") && parent &&
        parent->kind == NODE_POWER && parent->args[0] == node &&
        parent->args[1]->kind != NODE_NUMBER)
        search->power_of_e = node;
    return true;
}

void find_misreads(const Definitions *definitions, const Node *formula, const Node *loops,
                   GHashTable *known, MisreadVisitor *visitor, void *data) {
    Fault ignored = {0};
    g_autoptr(GPtrArray) found = names_used_in(definitions, formula, loops, &ignored);
    fault_clear(&ignored);
    if (!found)
        return;
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) indices = g_hash_table_new(NULL, NULL);
    MisreadSearch search = {{definitions, used, indices, known}, NULL};
    if (loops)
        visit_formula(loops, NULL, note_node, &search);
    visit_formula(formula, loops, note_node, &search);
    for (guint k = 0; k < found->len; k++) {
        const Node *node = found->pdata[k];
        const Definition *let = definition_of(definitions, node);
        g_hash_table_add(used, (void *)node->name);
        if (let && let->body)
            visit_formula(let->body, let->head, note_node, &search);
    }
    for (guint k = 0; k < found->len; k++) {
        const Node *node = found->pdata[k];
        if (definition_of(definitions, node) || !names_variable(definitions, node->name))
            continue;
        bool is_e = search.power_of_e && search.power_of_e->name == node->name;
        g_autofree char *meant = is_e ? g_strdup("exp(...)") : meant_by(&search.names, node->name);
        if (meant)
            visitor(node, meant, data);
    }
}
