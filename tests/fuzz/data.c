/* A libFuzzer target for the data reader: bytes are decoded and parsed as a file's would be.
   docs/development.md has the commands that build and run it. */
#include "repl/data/data.h"
#include "repl/system/system.h"

#include <math.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void check_text(const char *text) {
    g_assert_true(!text || g_utf8_validate(text, -1, NULL));
}

/* What the rest of the program relies on. */
static void check_table(const Data *data) {
    g_assert_true(data->rows > 0 && data->count > 0);
    for (int k = 0; k < data->count; k++) {
        const DataColumn *column = &data->columns[k];
        int missing = 0;
        for (int row = 0; row < data->rows; row++)
            missing += !isfinite(column->values[row]);
        for (int row = 0; column->labels && row < data->rows; row++)
            check_text(column->labels[row]);
        g_assert_true(column->problem || missing == column->missing + column->infinite);
        g_assert_true(*column->name && !g_ascii_isdigit(*column->name));
        for (int other = 0; other < k; other++)
            g_assert_true(column->name != data->columns[other].name);
        check_text(column->name);
        check_text(column->header);
        check_text(column->problem);
    }
    for (guint k = 0; k < data->notes->len; k++)
        check_text(data->notes->pdata[k]);
    for (guint k = 0; k < data->warnings->len; k++)
        check_text(data->warnings->pdata[k]);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    g_autoptr(GString) text = g_string_new_len((const char *)bytes, (gssize)size);
    if (!text_decode(text))
        return 0;
    /* The length picks the clauses of the statement: `as t, y`, `decimal` and the rest. */
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    NameTable *name_table = name_table_new();
    if (size % 4 == 0) {
        g_ptr_array_add(names, (void *)name_intern(name_table, "t"));
        g_ptr_array_add(names, (void *)name_intern(name_table, "y"));
    }
    g_autofree char *exact = g_strdup(text->str); /* no spare bytes to hide an overrun */
    Fault fault = {0};
    DataRequest request = {.file = "file",
                           .names = names,
                           .decimal = (Decimal)(size % 3),
                           .skip = size % 5 == 0,
                           .table = size % 7 == 0 ? 2 : 0,
                           .separator = size % 11 == 0 ? ' ' : '\0',
                           .name_table = name_table};
    Data *data = data_parse(exact, request, &fault);
    g_assert_true(!data != !fault.message);
    check_text(fault.message);
    if (data)
        check_table(data);
    data_free(data);
    name_table_free(name_table);
    fault_clear(&fault);
    return 0;
}
