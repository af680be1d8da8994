/* The cells of one sheet of a workbook. */
#include "repl/data/grid.h"
#include "repl/data/workbook.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { STORED_NUMBER, STORED_SHARED_STRING, STORED_TEXT } Stored;

typedef struct {
    const Workbook *book;
    CellGrid *grid;
    int row, column; /* of the cell in progress, from 0 */
    Stored stored;
    Shown shown;
    GString *value;
    bool has_formula, phonetic;
    int unsaved;
} SheetWalk;

/* The format's own limits. */
enum { LAST_ROW = 1 << 20, LAST_COLUMN = 1 << 14 };

/* From 0, for a reference such as AB12; `otherwise` if it has no letters. */
static int column_of(const char *reference, int otherwise) {
    int column = 0;
    for (const char *c = reference; g_ascii_isupper(*c) && column <= LAST_COLUMN; c++)
        column = 26 * column + (*c - 'A' + 1);
    return MIN(column > 0 ? column - 1 : otherwise, LAST_COLUMN);
}

static void open_cell(SheetWalk *walk, const char **keys, const char **values) {
    const char *type = xml_attribute(keys, values, "t");
    unsigned long style = strtoul(xml_attribute(keys, values, "s"), NULL, 10);
    const GArray *styles = walk->book->styles;
    walk->column = column_of(xml_attribute(keys, values, "r"), walk->column + 1);
    walk->shown = style < styles->len ? g_array_index(styles, Shown, style) : SHOWN_AS_NUMBER;
    if (!*type || g_str_equal(type, "n"))
        walk->stored = STORED_NUMBER;
    else
        walk->stored = g_str_equal(type, "s") ? STORED_SHARED_STRING : STORED_TEXT;
    walk->has_formula = walk->phonetic = false;
    g_string_truncate(walk->value, 0);
}

static void open_element(void *context, const char *name, const char **keys, const char **values) {
    SheetWalk *walk = context;
    if (g_str_equal(name, "c")) {
        open_cell(walk, keys, values);
    } else if (g_str_equal(name, "row")) {
        long number = strtol(xml_attribute(keys, values, "r"), NULL, 10);
        walk->row = (int)MIN(number > 0 ? number - 1 : walk->row + 1, LAST_ROW);
        walk->column = -1;
    }
    walk->has_formula |= g_str_equal(name, "f");
    walk->phonetic |= g_str_equal(name, "rPh");
}

/* A workbook stores dates and times as days. They are written out, to the millisecond, so that they
   are read as those of any other file. */
static void spell_days(GString *value, Shown shown, bool from_1904) {
    const double days_to_1970 = from_1904 ? 24107 : 25569, last_day = 2958465; /* in 9999 */
    const gint64 second = 1000, minute = 60 * second, hour = 60 * minute, day = 24 * hour;
    double days = g_ascii_strtod(value->str, NULL);
    if (!(days >= 0 && days <= last_day))
        return;
    gint64 time = llround(days * (double)day);
    g_string_truncate(value, 0);
    if (shown == SHOWN_AS_DATE) {
        gint64 midnight = (time / day - (gint64)days_to_1970) * (day / second);
        g_autoptr(GDateTime) date = g_date_time_new_from_unix_utc(midnight);
        if (!date)
            return;
        time %= day;
        g_string_printf(value, "%04d-%02d-%02d%s", g_date_time_get_year(date),
                        g_date_time_get_month(date), g_date_time_get_day_of_month(date),
                        time ? " " : "");
    }
    if (shown == SHOWN_AS_TIME || time)
        g_string_append_printf(value, "%02d:%02d:%02d", (int)(time / hour),
                               (int)(time % hour / minute), (int)(time % minute / second));
    if (time % second)
        g_string_append_printf(value, ".%03d", (int)(time % second));
}

/* In a text, 1.234 could be a thousand and more. With one more digit it cannot. */
static void make_unambiguous(GString *number) {
    const char *point = strchr(number->str, '.');
    if (point && strlen(point + 1) == 3 && strspn(point + 1, G_CSET_DIGITS) == 3)
        g_string_append_c(number, '0');
}

static void close_cell(SheetWalk *walk) {
    const Workbook *book = walk->book;
    const char *text = walk->value->str;
    if (!*text) {
        walk->unsaved += walk->has_formula && walk->stored == STORED_NUMBER;
        return;
    }
    if (walk->stored == STORED_SHARED_STRING) {
        unsigned long place = strtoul(text, NULL, 10);
        text = place < book->strings->len ? book->strings->pdata[place] : "#REF!";
    } else if (walk->stored == STORED_NUMBER) {
        if (walk->shown == SHOWN_AS_NUMBER)
            make_unambiguous(walk->value);
        else
            spell_days(walk->value, walk->shown, book->from_1904);
        text = walk->value->str;
    }
    grid_set(walk->grid, MAX(walk->row, 0), MAX(walk->column, 0), (Cell){text, (int)strlen(text)});
}

static void close_element(void *context, const char *name, const char *text) {
    SheetWalk *walk = context;
    if (g_str_equal(name, "v") || (g_str_equal(name, "t") && !walk->phonetic))
        g_string_append(walk->value, text);
    else if (g_str_equal(name, "c"))
        close_cell(walk);
}

GString *sheet_as_text(const Workbook *book, const Worksheet *sheet, int *unsaved) {
    g_autoptr(CellGrid) grid = grid_new();
    g_autoptr(GString) value = g_string_new(NULL);
    SheetWalk walk = {.book = book, .grid = grid, .row = -1, .value = value};
    if (!workbook_walk(book, sheet->member, (XmlVisitor){open_element, close_element, &walk}))
        return NULL;
    *unsaved = walk.unsaved;
    return grid_as_text(grid, book->file, book->fault);
}
