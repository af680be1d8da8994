/* Tables one below the other, with a column that tells where each row is from: the files of a
   pattern, or the columns of a matrix. */
#include "repl/data/reading.h"

#include <math.h>
#include <string.h>

static const DataColumn *column_in(const DataPart *part, const char *name) {
    for (int k = 0; k < part->count; k++)
        if (part->columns[k].name == name)
            return &part->columns[k];
    return NULL;
}

static void warn(Data *data, char *message) {
    g_ptr_array_add(data->warnings, message);
}

/* How the parts have one column. */
typedef struct {
    const DataColumn *first;
    const DataPart *first_part;
    int sound, troubled; /* those in which it can be used as numbers, and the others */
    bool has_labels;
} Tally;

static Tally tally_of(const GArray *parts, const char *name) {
    Tally tally = {0};
    for (guint p = 0; !tally.first; p++) { /* some part has it */
        tally.first_part = &g_array_index(parts, DataPart, p);
        tally.first = column_in(tally.first_part, name);
    }
    for (guint p = 0; p < parts->len; p++) {
        const DataPart *part = &g_array_index(parts, DataPart, p);
        const DataColumn *column = column_in(part, name);
        if (!column)
            continue;
        tally.troubled += column->problem != NULL;
        tally.sound += !column->problem && column->missing < part->rows;
        tally.has_labels |= column->labels != NULL;
    }
    return tally;
}

/* One bad part should not keep the others from being used. But where most parts have text, the
   numbers in the rest are labels too. */
static bool is_spoiled(const DataColumn *column, Tally tally) {
    return column->problem && tally.sound > 0 &&
           (!column->is_text || tally.sound >= tally.troubled);
}

static void append_rows(Data *data, DataColumn *to, const DataColumn *from, int first, int rows) {
    if (from->origin && !to->origin) {
        to->origin = g_strdup(from->origin);
        to->origin_time = from->origin_time;
    }
    double shift =
        from->origin ? (double)(from->origin_time - to->origin_time) / G_TIME_SPAN_DAY : 0;
    for (int row = 0; row < rows; row++) {
        to->values[first + row] = from->values[row] + shift;
        if (to->labels && from->labels && from->labels[row])
            to->labels[first + row] = g_string_chunk_insert_const(data->texts, from->labels[row]);
    }
    to->missing += from->missing;
    to->infinite += from->infinite;
    to->is_text &= from->is_text || from->missing == rows;
    to->only_words &= !from->problem || from->only_words;
    if (!to->problem)
        to->problem = g_strdup(from->problem);
}

static bool same_unit(const DataColumn *a, const DataColumn *b) {
    g_autofree char *first = column_title(a), *second = column_title(b);
    return g_str_equal(first, second);
}

static DataColumn joined_column(Data *data, const GArray *parts, const char *name) {
    Tally tally = tally_of(parts, name);
    DataColumn joined = {.name = name,
                         .alias = tally.first->alias,
                         .header = g_strdup(tally.first->header),
                         .unit = g_strdup(tally.first->unit),
                         .values = g_new(double, data->rows),
                         .labels = tally.has_labels ? g_new0(const char *, data->rows) : NULL,
                         .is_text = tally.troubled > 0,
                         .only_words = true};
    bool told_of_units = false;
    for (guint p = 0, first = 0; p < parts->len; p++) {
        const DataPart *part = &g_array_index(parts, DataPart, p);
        const DataColumn *column = column_in(part, name);
        if (column && !is_spoiled(column, tally)) {
            append_rows(data, &joined, column, (int)first, part->rows);
        } else {
            for (int row = 0; row < part->rows; row++)
                joined.values[first + row] = NAN;
            joined.missing += part->rows;
        }
        if (column && is_spoiled(column, tally))
            warn(data, g_strdup_printf("%s; so %s counts as missing in all the rows of %s",
                                       column->problem, name, part->label));
        if (!column && 2 * (tally.sound + tally.troubled) >= (int)parts->len)
            warn(data, g_strdup_printf("%s has no column %s, so that counts as missing in its rows",
                                       part->label, name));
        if (column && !told_of_units && !same_unit(column, tally.first)) {
            warn(data,
                 g_strdup_printf("%s has other headings in %s and in %s; are the units the same?",
                                 name, tally.first_part->label, part->label));
            told_of_units = true;
        }
        first += (guint)part->rows;
    }
    if (joined.labels)
        label_numbers(data, &joined);
    return joined;
}

/* If every label is a number, with or without a unit, so is the column. */
static DataColumn column_of_labels(Data *data, const GArray *parts, const char *name) {
    DataColumn column = {.name = name,
                         .values = g_new(double, data->rows),
                         .labels = g_new(const char *, data->rows)};
    bool all_numbers = true;
    for (guint p = 0, first = 0; p < parts->len; p++) {
        const DataPart *part = &g_array_index(parts, DataPart, p);
        const char *label = g_string_chunk_insert(data->texts, part->label);
        double value;
        all_numbers &= cell_read((Cell){label, (int)strlen(label)}, &value) >= CELL_WHOLE;
        for (int row = 0; row < part->rows; row++, first++) {
            column.labels[first] = label;
            column.values[first] = value;
        }
    }
    if (all_numbers || read_quantities(&column, data->rows))
        return column;
    column.is_text = true;
    column.problem = g_strdup_printf("%s is a column of text; it can be an index, as in a[%s], or "
                                     "follow by",
                                     name, name);
    return column;
}

/* Those of all the parts, in order of first appearance. */
static GPtrArray *names_in(const GArray *parts) {
    GPtrArray *names = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (guint p = 0; p < parts->len; p++) {
        const DataPart *part = &g_array_index(parts, DataPart, p);
        for (int k = 0; k < part->count; k++)
            if (g_hash_table_add(seen, (void *)part->columns[k].name))
                g_ptr_array_add(names, (void *)part->columns[k].name);
    }
    return names;
}

static const char *unused_name(NameTable *table, GPtrArray *names, const char *wanted) {
    const char *name = name_intern(table, wanted);
    for (int copy = 2; g_ptr_array_find(names, name, NULL); copy++) {
        g_autofree char *numbered = g_strdup_printf("%s_%d", wanted, copy);
        name = name_intern(table, numbered);
    }
    return name;
}

Data *data_join(const GArray *parts, const char *label_name, NameTable *table, Fault *fault) {
    g_autoptr(GPtrArray) names = names_in(parts);
    double rows = 0;
    for (guint p = 0; p < parts->len; p++)
        rows += g_array_index(parts, DataPart, p).rows;
    if (rows * (names->len + 1) > MAX_DATA_CELLS) {
        refuse(fault, (Span){0}, "together these pass the limit of %d cells of data",
               MAX_DATA_CELLS);
        return NULL;
    }
    Data *data = data_new();
    data->rows = (int)rows;
    data->count = (int)names->len + 1;
    data->columns = g_new(DataColumn, data->count);
    for (guint k = 0; k < names->len; k++)
        data->columns[k] = joined_column(data, parts, names->pdata[k]);
    data->columns[names->len] =
        column_of_labels(data, parts, unused_name(table, names, label_name));
    return data;
}

/* The first column and those of text say which row it is; the others are the series. */
static bool is_series(const Data *data, int k) {
    return k > 0 && !data->columns[k].is_text;
}

Data *data_stack(const Data *wide, const char *file, NameTable *table, Fault *fault) {
    g_autoptr(GArray) shared = g_array_new(FALSE, FALSE, sizeof(DataColumn));
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (int k = 0; k < wide->count; k++)
        if (!is_series(wide, k)) {
            g_array_append_val(shared, wide->columns[k]);
            g_ptr_array_add(names, (void *)wide->columns[k].name);
        }
    int count = (int)shared->len;
    g_autoptr(GArray) parts = g_array_new(FALSE, FALSE, sizeof(DataPart));
    g_autoptr(GPtrArray) owned = g_ptr_array_new_with_free_func(g_free);
    for (int k = 0; k < wide->count; k++) {
        if (!is_series(wide, k))
            continue;
        DataColumn *columns = g_new(DataColumn, count + 1), series = wide->columns[k];
        memcpy(columns, shared->data, (size_t)count * sizeof *columns);
        DataPart part = {series.header && *series.header ? series.header : series.name, wide->rows,
                         count + 1, columns};
        series.name = unused_name(table, names, "value");
        series.alias = series.header = NULL;
        columns[count] = series;
        g_array_append_val(parts, part);
        g_ptr_array_add(owned, columns);
    }
    if (parts->len > 0)
        return data_join(parts, "series", table, fault);
    refuse(fault, (Span){0}, "%s has no columns of numbers to stack beside its first", file);
    return NULL;
}
