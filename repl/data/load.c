/* From the names of files to one table. */
#include "repl/data/reading.h"
#include "repl/data/workbook.h"

#include <string.h>

/* Moves the phrases to the front of another list. */
static void put_before(GPtrArray *phrases, GPtrArray *list) {
    for (guint k = 0; k < phrases->len; k++)
        g_ptr_array_insert(list, (int)k, g_strdup(phrases->pdata[k]));
}

static double numbers_in(const Data *data) {
    double numbers = 0;
    for (int k = 0; data && k < data->count; k++)
        numbers += data->columns[k].is_text ? 0 : data->rows - data->columns[k].missing;
    return numbers;
}

static char *quoted_name(const Worksheet *sheet) {
    g_autofree char *name = excerpt(sheet->name, strlen(sheet->name));
    return g_strdup_printf("\"%s\"", name);
}

static void list_sheet(GString *list, const Worksheet *sheet) {
    g_autofree char *name = quoted_name(sheet);
    g_string_append_printf(list, "%s%s", list->len ? ", " : "", name);
}

/* `digits` gets the number of digits on it. An error of the whole workbook goes to that one's
 * fault. */
static Data *read_sheet(const Workbook *book, const Worksheet *sheet, DataRequest request,
                        size_t *digits, Fault *fault) {
    int unsaved = 0;
    g_autoptr(GString) text = sheet_as_text(book, sheet, &unsaved);
    if (!text)
        return NULL;
    g_autofree char *name = quoted_name(sheet);
    g_autofree char *place = g_strdup_printf("%s, sheet %s", request.file, name);
    g_autofree char *of_formulas = g_strdup_printf(
        "%d formula%s no stored value; open the workbook in a spreadsheet and save it", unsaved,
        unsaved == 1 ? " has" : "s have");
    request.file = place;
    request.separator = '\t';
    request.from_grid = true;
    *digits = 0;
    for (const char *c = text->str; *c; c++)
        *digits += g_ascii_isdigit(*c);
    Data *data = data_parse(text->str, request, fault);
    if (data)
        g_ptr_array_insert(data->notes, 0, g_strdup_printf("sheet %s", name));
    if (data && unsaved > 0)
        g_ptr_array_add(data->warnings, g_strdup_printf("%s: %s", place, of_formulas));
    else if (unsaved > 0)
        fault_advise(fault, "%s", of_formulas);
    return data;
}

static Data *read_named_sheet(const Workbook *book, DataRequest request) {
    g_autoptr(GString) list = g_string_new(NULL);
    size_t digits;
    for (guint k = 0; k < book->sheets->len; k++) {
        const Worksheet *sheet = &g_array_index(book->sheets, Worksheet, k);
        if (g_ascii_strcasecmp(sheet->name, request.sheet) == 0)
            return read_sheet(book, sheet, request, &digits, book->fault);
        list_sheet(list, sheet);
    }
    refuse(book->fault, (Span){0}, "%s has no sheet \"%s\", but only %s", request.file,
           request.sheet, list->str);
    return NULL;
}

/* A sheet that cannot be read may be the one that was meant. So its error stands if it has more
   digits than the largest table's sheet. */
static Data *read_largest_table(const Workbook *book, DataRequest request) {
    g_autoptr(GString) with_tables = g_string_new(NULL);
    Data *largest = NULL;
    Fault failure = {0};
    size_t digits_read = 0, digits_failed = 0;
    int tables = 0;
    for (guint k = 0; k < book->sheets->len && !book->fault->message; k++) {
        const Worksheet *sheet = &g_array_index(book->sheets, Worksheet, k);
        Fault fault = {0};
        size_t digits = 0;
        Data *data = read_sheet(book, sheet, request, &digits, &fault);
        if (data) {
            list_sheet(with_tables, sheet);
            tables++;
        } else if (!failure.message || digits > digits_failed) {
            fault_clear(&failure);
            failure = fault;
            fault = (Fault){0};
            digits_failed = digits;
        }
        if (data && (!largest || numbers_in(data) > numbers_in(largest))) {
            data_free(largest);
            largest = g_steal_pointer(&data);
            digits_read = digits;
        }
        data_free(data);
        fault_clear(&fault);
    }
    if (failure.message && (!largest || digits_failed > digits_read))
        refuse(book->fault, (Span){0}, "%s%s", failure.message,
               largest ? "; to read another sheet, end the statement with sheet \"NAME\"" : "");
    fault_clear(&failure);
    if (book->fault->message)
        g_clear_pointer(&largest, data_free);
    if (largest && tables > 1)
        g_ptr_array_add(largest->warnings,
                        g_strdup_printf("%s has tables on the sheets %s. The largest is read; to "
                                        "pick one, end the statement with sheet \"NAME\"",
                                        request.file, with_tables->str));
    return largest;
}

static Data *read_workbook(const GString *bytes, DataRequest request, Fault *fault) {
    Workbook book;
    Data *data = NULL;
    if (workbook_open(&book, bytes, request.file, request.stop, fault))
        data =
            request.sheet ? read_named_sheet(&book, request) : read_largest_table(&book, request);
    workbook_clear(&book);
    return data;
}

static Data *read_text(GString *bytes, DataRequest request, Fault *fault) {
    const char *encoding = file_decode(bytes, request.file, fault);
    if (!encoding)
        return NULL;
    if (request.sheet) {
        refuse(fault, (Span){0}, "%s is a text file, so it has no sheets", request.file);
        return NULL;
    }
    Data *data = data_parse(bytes->str, request, fault);
    if (data && !g_str_equal(encoding, "UTF-8"))
        g_ptr_array_insert(data->notes, 0, g_strdup(encoding));
    return data;
}

/* Takes over the wide table. The names of the request are for the stacked one. */
static Data *stacked(Data *wide, DataRequest request, Fault *fault) {
    Data *data = data_stack(wide, request.file, request.name_table, fault);
    int names = (int)request.names->len;
    if (data) {
        put_before(wide->notes, data->notes);
        put_before(wide->warnings, data->warnings);
    }
    data_free(wide);
    if (data && names > 0 && names != data->count) {
        refuse(fault, (Span){0}, "%s has %d columns once it is stacked, but as gives %d name%s",
               request.file, data->count, names, plural(names));
        g_clear_pointer(&data, data_free);
    }
    for (int k = 0; data && k < names; k++)
        data->columns[k].name = request.names->pdata[k];
    return data;
}

Data *data_read(GString *bytes, DataRequest request, Fault *fault) {
    g_autoptr(GPtrArray) no_names = g_ptr_array_new();
    DataRequest plain = request;
    plain.names = request.stack ? no_names : request.names;
    Data *data =
        is_archive(bytes) ? read_workbook(bytes, plain, fault) : read_text(bytes, plain, fault);
    return data && request.stack ? stacked(data, request, fault) : data;
}

/* The length of the folder that all the paths begin with. */
static size_t common_folder(const GPtrArray *paths) {
    const char *first = paths->pdata[0];
    size_t length = strlen(first);
    for (guint k = 1; k < paths->len; k++)
        while (strncmp(first, paths->pdata[k], length) != 0)
            length--;
    while (length > 0 && first[length - 1] != '/')
        length--;
    return length;
}

static Data *read_file(const char *path, DataRequest request, Fault *fault) {
    g_autofree char *name = g_utf8_make_valid(path, -1);
    g_autoptr(GString) bytes = file_read_bytes(path, request.stop, fault);
    request.file = name;
    return bytes ? data_read(bytes, request, fault) : NULL;
}

/* What is to be said of each file. A note that several share is given once. */
static void gather_remarks(const Data *part, GPtrArray *notes, GPtrArray *warnings) {
    enum { MOST_NOTES = 8 };
    for (guint k = 0; k < part->notes->len && notes->len < MOST_NOTES; k++)
        if (!g_ptr_array_find_with_equal_func(notes, part->notes->pdata[k], g_str_equal, NULL))
            g_ptr_array_add(notes, g_strdup(part->notes->pdata[k]));
    for (guint k = 0; k < part->warnings->len; k++)
        g_ptr_array_add(warnings, g_strdup(part->warnings->pdata[k]));
}

Data *data_read_files(const GPtrArray *paths, DataRequest request, Fault *fault) {
    g_autoptr(GArray) parts = g_array_new(FALSE, FALSE, sizeof(DataPart));
    g_autoptr(GPtrArray) tables = g_ptr_array_new();
    g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) notes = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    size_t folder = common_folder(paths);
    double cells = 0;
    Fault first_failure = {0};
    for (guint k = 0; k < paths->len && cells <= MAX_DATA_CELLS && !stop_pending(request.stop);
         k++) {
        Fault failure = {0};
        Data *table = read_file(paths->pdata[k], request, &failure);
        if (table) {
            char *label = g_utf8_make_valid((char *)paths->pdata[k] + folder, -1);
            DataPart part = {label, table->rows, table->count, table->columns};
            g_array_append_val(parts, part);
            g_ptr_array_add(tables, table);
            g_ptr_array_add(labels, label);
            gather_remarks(table, notes, warnings);
            cells += (double)table->rows * table->count;
        } else {
            g_ptr_array_add(warnings,
                            g_strdup_printf("%s; this file is left out", failure.message));
            refuse(&first_failure, (Span){0}, "%s", failure.message);
        }
        fault_clear(&failure);
    }
    if (stop_pending(request.stop))
        refuse(fault, (Span){0}, "interrupted");
    else if (parts->len == 0)
        refuse(fault, (Span){0}, "%s", first_failure.message);
    fault_clear(&first_failure);
    Data *data = fault->message ? NULL : data_join(parts, "file", request.name_table, fault);
    if (data) {
        data->files = (int)parts->len;
        put_before(notes, data->notes);
        put_before(warnings, data->warnings);
    }
    for (guint k = 0; k < tables->len; k++)
        data_free(tables->pdata[k]);
    return data;
}
