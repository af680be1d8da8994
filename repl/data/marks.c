/* Decimal marks. Nothing is guessed silently: a column with a doubtful cell carries a message,
   which becomes an error if the column is used. */
#include "repl/data/reading.h"

#include <string.h>

#include <math.h>

static bool shows(const ColumnEvidence *evidence, Decimal decimal) {
    return decimal == DECIMAL_POINT
               ? evidence->first[CELL_POINT].line || evidence->first[CELL_COMMA_GROUPS].line
               : evidence->first[CELL_COMMA].line || evidence->first[CELL_POINT_GROUPS].line;
}

void object_to(const Reading *r, int k, CellKind kind, const char *complaint) {
    Sighting seen = r->evidence[k].first[kind];
    DataColumn *column = &r->data->columns[k];
    if (seen.line && !column->problem)
        column->problem = g_strdup_printf("%s, line %d, column %d (%s): '%s' %s", r->request.file,
                                          seen.line, k + 1, column->name, seen.text, complaint);
}

/* Is 1,234 a decimal or a thousand and more? The column's other cells decide, then the file's. */
static Decimal decimal_of(const Reading *r, const ColumnEvidence *e, Decimal of_file) {
    if (r->request.decimal)
        return r->request.decimal;
    if (shows(e, DECIMAL_POINT))
        return DECIMAL_POINT;
    return shows(e, DECIMAL_COMMA) ? DECIMAL_COMMA : of_file;
}

/* As 1.3.2024 or 03/01/24 does, with or without a time after it. */
static bool ends_in_year(const char *text) {
    static const char digits[] = "0123456789";
    for (int part = 0; part < 2; part++) {
        size_t length = strspn(text, digits);
        if (length < 1 || length > 2 || !text[length] || !strchr("-./", text[length]))
            return false;
        text += length + 1;
    }
    size_t length = strspn(text, digits);
    return (length == 2 || length == 4) && (!text[length] || text[length] == ' ');
}

static Decimal settle_marks(const Reading *r, int k, Decimal of_file) {
    static const char ambiguous[] = "is ambiguous: is that mark decimal, or between thousands? End "
                                    "the data statement with decimal comma or decimal point";
    const ColumnEvidence *e = &r->evidence[k];
    Decimal decimal = decimal_of(r, e, of_file);
    bool point = decimal == DECIMAL_POINT;
    CellKind thousands = point ? CELL_MAYBE_COMMA : CELL_MAYBE_POINT;
    const char *clash = point ? "has a decimal comma, where other numbers have a decimal point"
                              : "has a decimal point, where other numbers have a decimal comma";
    DataColumn *column = &r->data->columns[k];
    object_to(r, k, point ? CELL_COMMA : CELL_POINT, clash);
    object_to(r, k, point ? CELL_POINT_GROUPS : CELL_COMMA_GROUPS, clash);
    if (!r->request.decimal && !e->first[point ? CELL_COMMA_GROUPS : CELL_POINT_GROUPS].line)
        object_to(r, k, thousands, ambiguous);
    if (e->first[CELL_TEXT].line) { /* that is the plainer cause to give */
        column->only_words = !column->problem;
        g_clear_pointer(&column->problem, g_free);
        object_to(r, k, CELL_TEXT,
                  ends_in_year(e->first[CELL_TEXT].text)
                      ? "is not a number; a date is read only with its year first, as 2024-03-01"
                      : "is not a number");
    }
    double *values = column->values;
    for (int row = 0; e->first[thousands].line && row < r->data->rows; row++)
        if (e->kinds[row] == thousands)
            values[row] = round(1000 * values[row]);
    column->is_text = e->first[CELL_TEXT].line;
    for (int kind = CELL_WHOLE; kind < CELL_DATE; kind++)
        column->is_text &= !e->first[kind].line;
    return decimal;
}

void settle_columns(Reading *r) {
    bool has_point = false, has_comma = false;
    for (int k = 0; k < r->data->count; k++) {
        has_point |= shows(&r->evidence[k], DECIMAL_POINT) && !r->evidence[k].first[CELL_TEXT].line;
        has_comma |= shows(&r->evidence[k], DECIMAL_COMMA) && !r->evidence[k].first[CELL_TEXT].line;
    }
    Decimal of_file = has_comma && !has_point ? DECIMAL_COMMA : DECIMAL_POINT;
    for (int k = 0; k < r->data->count; k++) {
        r->decimal_commas |= settle_marks(r, k, of_file) == DECIMAL_COMMA;
        settle_words(r, k);
    }
}
