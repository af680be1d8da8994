/* The parts of a workbook that its sheets share: their list, the strings and the styles. */
#include "repl/data/workbook.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Workbook *book;
    XmlVisitor visitor;
    GMarkupParseContext *parser;
    GString *text;
    bool begun;
} XmlWalk;

static const char *without_prefix(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *xml_attribute(const char **keys, const char **values, const char *key) {
    for (int k = 0; keys[k]; k++)
        if (g_str_equal(without_prefix(keys[k]), key))
            return values[k];
    return "";
}

static void on_open(GMarkupParseContext *parser, const char *name, const char **keys,
                    const char **values, void *data, GError **error) {
    (void)parser;
    (void)error;
    XmlWalk *walk = data;
    g_string_truncate(walk->text, 0);
    walk->visitor.open(walk->visitor.context, without_prefix(name), keys, values);
}

static void on_close(GMarkupParseContext *parser, const char *name, void *data, GError **error) {
    (void)parser;
    (void)error;
    XmlWalk *walk = data;
    if (walk->visitor.close)
        walk->visitor.close(walk->visitor.context, without_prefix(name), walk->text->str);
}

static void on_text(GMarkupParseContext *parser, const char *text, gsize length, void *data,
                    GError **error) {
    (void)parser;
    (void)error;
    g_string_append_len(((XmlWalk *)data)->text, text, (gssize)length);
}

static bool refuse_xml(const Workbook *book) {
    return refuse(book->fault, (Span){0}, "%s is damaged: a part of it is not well-formed XML",
                  book->file);
}

static bool parse_piece(void *context, const char *piece, size_t length) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    XmlWalk *walk = context;
    size_t mark = strlen(byte_order_mark);
    if (walk->begun || length < mark || memcmp(piece, byte_order_mark, mark) != 0)
        mark = 0;
    walk->begun = true;
    if (stop_pending(walk->book->stop))
        return refuse(walk->book->fault, (Span){0}, "interrupted");
    if (!g_markup_parse_context_parse(walk->parser, piece + mark, (gssize)(length - mark), NULL))
        return refuse_xml(walk->book);
    return !walk->book->fault->message;
}

bool workbook_walk(const Workbook *book, const char *member, XmlVisitor visitor) {
    static const GMarkupParser callbacks = {on_open, on_close, on_text, NULL, NULL};
    XmlWalk walk = {.book = book, .visitor = visitor, .text = g_string_new(NULL)};
    walk.parser = g_markup_parse_context_new(&callbacks, G_MARKUP_TREAT_CDATA_AS_TEXT, &walk, NULL);
    bool ok = archive_unpack(book->archive, member, parse_piece, &walk) &&
              (g_markup_parse_context_end_parse(walk.parser, NULL) || refuse_xml(book));
    g_markup_parse_context_free(walk.parser);
    g_string_free(walk.text, TRUE);
    return ok;
}

/* The members of the archive that the workbook refers to. */
typedef struct {
    Workbook *book;
    GHashTable *sheets; /* by the id of the reference */
    char *strings, *styles;
} Members;

static void open_relationship(void *context, const char *name, const char **keys,
                              const char **values) {
    Members *members = context;
    const char *type = xml_attribute(keys, values, "Type");
    const char *target = xml_attribute(keys, values, "Target");
    if (!g_str_equal(name, "Relationship"))
        return;
    char *member = target[0] == '/' ? g_strdup(target + 1) : g_strconcat("xl/", target, NULL);
    if (g_str_has_suffix(type, "/worksheet"))
        g_hash_table_insert(members->sheets, g_strdup(xml_attribute(keys, values, "Id")), member);
    else if (g_str_has_suffix(type, "/sharedStrings") && !members->strings)
        members->strings = member;
    else if (g_str_has_suffix(type, "/styles") && !members->styles)
        members->styles = member;
    else
        g_free(member);
}

static void open_in_workbook(void *context, const char *name, const char **keys,
                             const char **values) {
    const Members *members = context;
    const char *from_1904 = xml_attribute(keys, values, "date1904");
    const char *member = g_hash_table_lookup(members->sheets, xml_attribute(keys, values, "id"));
    if (g_str_equal(name, "workbookPr"))
        members->book->from_1904 |= g_str_equal(from_1904, "1") || g_str_equal(from_1904, "true");
    if (g_str_equal(name, "sheet") && member) { /* a chart has none */
        Worksheet sheet = {g_strdup(xml_attribute(keys, values, "name")), g_strdup(member)};
        g_array_append_val(members->book->sheets, sheet);
    }
}

/* A string `si` is made of runs `t`. Those within `rPh` only tell how to pronounce it. */
typedef struct {
    GPtrArray *strings;
    GString *current;
    bool phonetic;
} StringList;

static void open_in_strings(void *context, const char *name, const char **keys,
                            const char **values) {
    (void)keys;
    (void)values;
    ((StringList *)context)->phonetic |= g_str_equal(name, "rPh");
}

static void close_in_strings(void *context, const char *name, const char *text) {
    StringList *list = context;
    if (g_str_equal(name, "t") && !list->phonetic) {
        g_string_append(list->current, text);
    } else if (g_str_equal(name, "si")) {
        g_ptr_array_add(list->strings, g_strdup(list->current->str));
        g_string_truncate(list->current, 0);
        list->phonetic = false;
    }
}

static bool read_strings(const Workbook *book, const char *member) {
    g_autoptr(GString) current = g_string_new(NULL);
    StringList list = {book->strings, current, false};
    return workbook_walk(book, member, (XmlVisitor){open_in_strings, close_in_strings, &list});
}

/* A format such as yyyy-mm-dd or [h]:mm. Letters in quotes, after a backslash, or in brackets as in
   [Red] stand for no part of a date. */
static Shown shown_by_code(const char *code) {
    bool date = false, time = false, month_or_minute = false;
    for (const char *c = code; *c; c++) {
        char letter = g_ascii_tolower(*c);
        bool is_elapsed = letter == '[' && c[1 + strspn(c + 1, "hHmMsS")] == ']';
        const char *end = NULL;
        if (letter == '"' || letter == '[')
            end = strchr(c + 1, letter == '"' ? '"' : ']');
        else if (strchr("\\_*", letter) && c[1])
            end = c + 1;
        c = end ? end : c;
        date |= letter == 'y' || letter == 'd';
        time |= letter == 'h' || letter == 's' || is_elapsed;
        month_or_minute |= letter == 'm';
    }
    if (date || (month_or_minute && !time))
        return SHOWN_AS_DATE;
    return time ? SHOWN_AS_TIME : SHOWN_AS_NUMBER;
}

/* The formats that a workbook uses by number alone. */
static Shown shown_by_standard(long id) {
    if ((id >= 14 && id <= 17) || id == 22)
        return SHOWN_AS_DATE;
    return (id >= 18 && id <= 21) || (id >= 45 && id <= 47) ? SHOWN_AS_TIME : SHOWN_AS_NUMBER;
}

typedef struct {
    GArray *styles;
    GHashTable *codes; /* of the workbook's own formats, by id */
    bool of_cells;     /* within the list that cells refer to */
} StyleList;

static void open_in_styles(void *context, const char *name, const char **keys,
                           const char **values) {
    StyleList *list = context;
    const char *id = xml_attribute(keys, values, "numFmtId");
    list->of_cells |= g_str_equal(name, "cellXfs");
    if (g_str_equal(name, "numFmt"))
        g_hash_table_insert(list->codes, g_strdup(id),
                            g_strdup(xml_attribute(keys, values, "formatCode")));
    if (list->of_cells && g_str_equal(name, "xf")) {
        const char *code = g_hash_table_lookup(list->codes, id);
        Shown shown = code ? shown_by_code(code) : shown_by_standard(strtol(id, NULL, 10));
        g_array_append_val(list->styles, shown);
    }
}

static void close_in_styles(void *context, const char *name, const char *text) {
    (void)text;
    ((StyleList *)context)->of_cells &= !g_str_equal(name, "cellXfs");
}

static bool read_styles(const Workbook *book, const char *member) {
    g_autoptr(GHashTable) codes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    StyleList list = {book->styles, codes, false};
    return workbook_walk(book, member, (XmlVisitor){open_in_styles, close_in_styles, &list});
}

static bool read_shared_parts(Workbook *book) {
    Members members = {.book = book,
                       .sheets = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    bool ok =
        workbook_walk(book, "xl/_rels/workbook.xml.rels",
                      (XmlVisitor){open_relationship, NULL, &members}) &&
        workbook_walk(book, "xl/workbook.xml", (XmlVisitor){open_in_workbook, NULL, &members});
    if (ok && members.strings && archive_has(book->archive, members.strings))
        ok = read_strings(book, members.strings);
    if (ok && members.styles && archive_has(book->archive, members.styles))
        ok = read_styles(book, members.styles);
    g_hash_table_unref(members.sheets);
    g_free(members.strings);
    g_free(members.styles);
    return ok;
}

bool workbook_open(Workbook *book, const GString *bytes, const char *file, Stop *stop,
                   Fault *fault) {
    *book = (Workbook){.archive = archive_open(bytes, file, fault),
                       .file = file,
                       .stop = stop,
                       .fault = fault,
                       .sheets = g_array_new(FALSE, FALSE, sizeof(Worksheet)),
                       .strings = g_ptr_array_new_with_free_func(g_free),
                       .styles = g_array_new(FALSE, FALSE, sizeof(Shown))};
    if (!book->archive)
        return false;
    if (!archive_has(book->archive, "xl/workbook.xml"))
        return refuse(fault, (Span){0},
                      "%s is an archive, but no .xlsx workbook; save the table as .xlsx or as CSV",
                      file);
    return read_shared_parts(book) &&
           (book->sheets->len > 0 || refuse(fault, (Span){0}, "%s has no sheet of cells", file));
}

void workbook_clear(Workbook *book) {
    for (guint k = 0; k < book->sheets->len; k++) {
        g_free(g_array_index(book->sheets, Worksheet, k).name);
        g_free(g_array_index(book->sheets, Worksheet, k).member);
    }
    g_array_unref(book->sheets);
    g_ptr_array_unref(book->strings);
    g_array_unref(book->styles);
    archive_free(book->archive);
}
