#include "repl/session/row_groups.h"

#include <math.h>
#include <string.h>

bool column_has_value(const Definition *column, int row) {
    return column_is_text(column) ? column->labels[row] != NULL : !isnan(column->values[row]);
}

char *column_label(const Definition *column, int row) {
    if (column->labels && column->labels[row])
        return g_strdup(column->labels[row]);
    return g_strdup(isnan(column->values[row]) ? "" : number_exact(column->values[row]).text);
}

/* The row's values, as bytes. False if one is missing. */
static bool fill_key(GString *key, const GPtrArray *columns, int row) {
    g_string_truncate(key, 0);
    for (guint k = 0; k < columns->len; k++) {
        const Definition *column = columns->pdata[k];
        if (!column_has_value(column, row))
            return false;
        double number = column->values[row] + 0.0; /* −0 is 0 */
        if (column_is_text(column))
            g_string_append_len(key, column->labels[row], (gssize)strlen(column->labels[row]) + 1);
        else
            g_string_append_len(key, (const char *)&number, sizeof number);
    }
    return true;
}

static guint hash_key(const void *key) {
    return g_string_hash(key);
}

static gboolean keys_equal(const void *a, const void *b) {
    return g_string_equal(a, b);
}

static void free_key(void *key) {
    g_string_free(key, TRUE);
}

static void free_rows(void *rows) {
    g_array_unref(rows);
}

GPtrArray *group_rows(const GPtrArray *columns, int rows, const bool *usable) {
    GPtrArray *groups = g_ptr_array_new_with_free_func(free_rows);
    g_autoptr(GHashTable) by_key = g_hash_table_new_full(hash_key, keys_equal, free_key, NULL);
    g_autoptr(GString) key = g_string_new(NULL);
    for (int row = 0; row < rows; row++) {
        if ((usable && !usable[row]) || !fill_key(key, columns, row))
            continue;
        GArray *group = g_hash_table_lookup(by_key, key);
        if (!group) {
            group = g_array_new(FALSE, FALSE, sizeof(int));
            g_ptr_array_add(groups, group);
            g_hash_table_insert(by_key, g_string_new_len(key->str, (gssize)key->len), group);
        }
        g_array_append_val(group, row);
    }
    return groups;
}
