/* Cells that are no numbers: dates become days, and other text is kept as labels. */
#include "repl/data/reading.h"

#include <math.h>
#include <string.h>

/* "none" or "-" means no number, but may well name a group. */
static bool is_no_label(Cell cell) {
    static const char *const words[] = {"", "na", "n/a", "#n/a", "nan", "null", "\\n"};
    for (size_t k = 0; k < G_N_ELEMENTS(words); k++)
        if (cell_is(cell, words[k]))
            return true;
    return cell_error_length(cell) == cell.length;
}

/* #N/A is how a spreadsheet marks a missing value; the others tell of a mistake. */
static void count_error_value(Reading *r, Cell cell) {
    if (cell_error_length(cell) == 0 || cell_is(cell, "#N/A"))
        return;
    if (r->error_values++ == 0)
        r->error_value = (Sighting){r->last_line, excerpt(cell.text, (size_t)cell.length)};
}

CellKind take_word(Reading *r, int k, Cell cell, CellKind kind) {
    DataColumn *column = &r->data->columns[k];
    ColumnEvidence *e = &r->evidence[k];
    int row = r->data->rows - 1;
    if (is_no_label(cell)) {
        count_error_value(r, cell);
        return kind;
    }
    if (!column->labels)
        column->labels = g_new0(const char *, r->most_rows);
    column->labels[row] = g_string_chunk_insert_len(r->data->texts, cell.text, cell.length);
    gint64 moment = 0;
    kind = kind == CELL_TEXT ? cell_read_date(cell, &moment) : kind;
    if (kind < CELL_DATE)
        return kind;
    if (!e->first[CELL_DATE].line && !e->first[CELL_TIME].line)
        e->origin = moment;
    column->values[row] = (double)(moment - e->origin) / G_TIME_SPAN_DAY;
    return kind;
}

static bool passes_midnight(const double *days, int rows) {
    for (int row = 1; row < rows; row++)
        if (days[row] < days[row - 1] - 0.5)
            return true;
    return false;
}

static void settle_dates(Reading *r, int k, CellKind kind) {
    DataColumn *column = &r->data->columns[k];
    const ColumnEvidence *e = &r->evidence[k];
    g_clear_pointer(&column->problem, g_free);
    column->only_words = false;
    for (CellKind other = CELL_TEXT; other < CELL_KINDS; other++)
        if (other != kind)
            object_to(r, k, other,
                      kind == CELL_DATE ? "is no date like the column's others, as 2024-03-01 is"
                                        : "is no time like the column's others, as 09:30:00 is");
    if (column->problem)
        return;
    column->is_text = false;
    column->origin = g_strdup(e->first[kind].text);
    column->origin_time = e->origin;
    if (kind == CELL_TIME && passes_midnight(column->values, r->data->rows))
        g_ptr_array_add(
            r->data->warnings,
            g_strdup_printf("%s: the times in %s go back by more than 12 hours, and are "
                            "read as of one day; if they pass midnight, add the dates",
                            r->request.file, column->name));
}

/* The unit of a label such as 600s or 2.5 mV, or NULL if it is no such thing. Nothing here tells
   what the comma of 1,234 s is, so that stays text. */
static const char *split_quantity(const char *label, double *value) {
    int length = (int)strspn(label, "+-.," G_CSET_DIGITS);
    if (length > 0 && strchr("eE", label[length]) && label[length] &&
        strspn(label + length + 1, "+-" G_CSET_DIGITS))
        length += 1 + (int)strspn(label + length + 1, "+-" G_CSET_DIGITS);
    const char *unit = label + length + (label[length] == ' ');
    CellKind kind = cell_read((Cell){label, length}, value);
    bool is_number = kind >= CELL_WHOLE && kind <= CELL_MAYBE_POINT;
    return is_number && *unit && *unit != '-' && !is_bracketed(unit) && is_unit(unit) ? unit : NULL;
}

bool read_quantities(DataColumn *column, int rows) {
    g_autofree double *values = zeroed_array(rows, sizeof *values);
    const char *common = NULL;
    for (int row = 0; row < rows; row++) {
        const char *label = column->labels[row];
        values[row] = column->values[row];
        if (!label || values[row] == 0 ||
            cell_read((Cell){label, (int)strlen(label)}, &values[row]) == CELL_MISSING)
            continue; /* 0 needs no unit */
        const char *unit = split_quantity(label, &values[row]);
        if (!unit || (common && !g_str_equal(unit, common)))
            return false;
        common = unit;
    }
    if (!common)
        return false;
    memcpy(column->values, values, (size_t)rows * sizeof *values);
    g_free(column->unit);
    column->unit = g_strdup(common);
    column->is_text = false;
    g_clear_pointer(&column->problem, g_free);
    return true;
}

void label_numbers(Data *data, DataColumn *column) {
    for (int row = 0; row < data->rows; row++)
        if (!column->labels[row] && !isnan(column->values[row]))
            column->labels[row] =
                g_string_chunk_insert(data->texts, number_exact(column->values[row]).text);
}

char *data_problem_at(const DataColumn *column, int row) {
    int first = 0;
    while (first < row && !(column->labels[first] && isnan(column->values[first])))
        first++;
    if (first == row)
        return g_strdup(column->problem);
    g_autofree char *word = excerpt(column->labels[row], strlen(column->labels[row]));
    return g_strdup_printf("row %d of the data, column %s: '%s' is not a number", row + 1,
                           column->name, word);
}

void settle_words(Reading *r, int k) {
    DataColumn *column = &r->data->columns[k];
    const Sighting *first = r->evidence[k].first;
    if (first[CELL_DATE].line || first[CELL_TIME].line)
        settle_dates(r, k, first[CELL_DATE].line ? CELL_DATE : CELL_TIME);
    if (first[CELL_TEXT].line || first[CELL_DATE].line || first[CELL_TIME].line)
        label_numbers(r->data, column);
    else
        g_clear_pointer(&column->labels, g_free);
    if (column->labels && column->only_words && read_quantities(column, r->data->rows))
        g_ptr_array_add(r->data->notes,
                        g_strdup_printf("%s without its unit, %s", column->name, column->unit));
}
