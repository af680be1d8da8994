/* Finding the tables of a file. Lines of words cut it into sections, and each section either begins
   a table, goes on with the one before, or is some numbers in a preamble. */
#include "repl/data/table_finder.h"

#include <string.h>

enum {
    MOST_SECTIONS = 1000, /* bounds the work; the last one takes the rest of the file */
    MOST_QUOTED_LINES = 100,
    FEW_ROWS = 3 /* fewer single numbers below a word are a setting */
};

typedef enum { BLANK, WORDS, NUMBERS } Content;

/* Words, then the lines of numbers up to the next words. */
typedef struct {
    Passage passage, body;
    int rows;
    bool set_apart;  /* by an empty line or a title, beside its header */
    int first_words; /* the first line of words that is no comment; or 0 */
} FileSection;

/* As "gain = 5" or "Exposure 2: 50 ms". */
static bool is_setting(const char *line) {
    const char *mark = line + strcspn(line, ",;|\t#\n:=");
    return g_ascii_isalpha(*line) && (*mark == '=' || (*mark == ':' && !g_ascii_isdigit(mark[1])));
}

/* Settings and comments count as words. */
static Content content_of(const char *c, const char *end) {
    if (g_ascii_isdigit(*c))
        return NUMBERS;
    c += strspn(c, " \t,;|\"");
    if (c >= end)
        return BLANK;
    if (is_setting(c) || (strchr("#%/", *c) && !g_ascii_isalnum(c[1])))
        return WORDS;
    double value;
    for (; c < end; c++) {
        Cell word = {c, (int)strcspn(c, " \t,;|\"\n")};
        if (word.length > 0 && cell_read(word, &value) >= CELL_WHOLE)
            return NUMBERS;
        c += word.length;
    }
    return WORDS;
}

/* Moves past a line, and tells whether it has an odd number of quotes. */
static bool pass_line(Passage *rest) {
    bool odd = false;
    const char *c = rest->start;
    for (c += strcspn(c, "\n\""); *c == '"'; c += 1 + strcspn(c + 1, "\n\""))
        odd = !odd;
    rest->start = c + (*c != '\0');
    rest->line++;
    return odd;
}

/* Moves past the line that closes an open quote, if one follows. */
static void pass_quoted(Passage *rest) {
    Passage ahead = *rest;
    for (int k = 0; k < MOST_QUOTED_LINES && ahead.start < ahead.end; k++)
        if (pass_line(&ahead)) {
            *rest = ahead;
            return;
        }
}

static FileSection next_section(Passage *rest, bool to_the_end) {
    FileSection section = {.passage = *rest};
    int other_lines = 0;
    for (Passage at = *rest; at.start < at.end;) {
        Passage line = at;
        bool open = pass_line(&at);
        Content content = content_of(line.start, at.start - (at.start[-1] == '\n'));
        if (content == WORDS && section.rows > 0 && !to_the_end)
            break;
        if (content == WORDS && !section.first_words &&
            !strchr("#%/", line.start[strspn(line.start, " \t")]))
            section.first_words = line.line;
        other_lines += content != NUMBERS && section.rows == 0;
        if (content == NUMBERS && open)
            pass_quoted(&at);
        if (content == NUMBERS) {
            section.body = section.rows++ ? section.body : line;
            *rest = at;
        }
    }
    section.passage.end = section.body.end = rest->start;
    section.set_apart = other_lines > 1;
    return section;
}

static bool has_own_header(const Format *f) {
    return f->header && !f->header_in_comment;
}

static bool same_header(const Format *a, const Format *b) {
    bool same = a->header && b->header && a->header->len == b->header->len;
    for (guint k = 0; same && k < a->header->len; k++)
        same = g_ascii_strcasecmp(a->header->pdata[k], b->header->pdata[k]) == 0;
    return same;
}

/* Would the first row of the section do as a row of the table? */
static bool suits(const Format *table, const Format *section) {
    Record record = record_new(section->first, 0);
    record_next(&record, table->dialect);
    bool suitable = record_numbers(&record) > 0 && record.count <= table->columns &&
                    (record.count == table->columns || !is_spaced(table->dialect));
    record_clear(&record);
    return suitable;
}

static bool is_table(const TableExtent *t) {
    if (t->format.numeric_columns > 1)
        return t->rows > 1 || has_own_header(&t->format);
    return t->rows >= FEW_ROWS && has_own_header(&t->format);
}

/* A lone line of words among like rows is more likely a bad row than a header: it gets an error.
   The same header again goes on with the table, unless a title stands above it. */
static bool goes_on(const TableExtent *table, FileSection section, const Format *f) {
    if (!has_own_header(f))
        return suits(&table->format, f);
    bool has_title = section.first_words < f->header_line;
    return (same_header(&table->format, f) && !has_title) ||
           (is_table(table) && !section.set_apart && f->columns == table->format.columns &&
            suits(&table->format, f));
}

static int count_rows(FileSection section, const Format *f) {
    FormatSurvey s = survey(section.body, f->dialect);
    return s.lines < SAMPLE ? s.regular : section.rows;
}

static void table_clear(void *table) {
    format_clear(&((TableExtent *)table)->format);
}

/* The sections that have rows, with those that go on joined to the one before. */
static GArray *find_candidates(Passage text, char separator) {
    GArray *found = g_array_new(FALSE, FALSE, sizeof(TableExtent));
    g_array_set_clear_func(found, table_clear);
    Passage rest = text;
    for (int k = 1; k <= MOST_SECTIONS; k++) {
        FileSection section = next_section(&rest, k == MOST_SECTIONS);
        if (section.rows == 0)
            break;
        TableExtent next = {section.passage, section.body,
                            format_detect(section.passage, section.body, separator), 0};
        next.rows = count_rows(section, &next.format);
        TableExtent *last = found->len ? &g_array_index(found, TableExtent, found->len - 1) : NULL;
        bool joins = last && next.format.columns > 0 && goes_on(last, section, &next.format);
        if (joins) {
            last->rows += next.rows;
            last->passage.end = last->body.end = next.passage.end;
        }
        if (joins || next.format.columns == 0)
            format_clear(&next.format);
        else
            g_array_append_val(found, next);
    }
    return found;
}

GArray *tables_find(Passage text, char separator) {
    GArray *tables = find_candidates(text, separator);
    for (guint k = tables->len; k-- > 0;)
        if (!is_table(&g_array_index(tables, TableExtent, k)))
            g_array_remove_index(tables, k);
    return tables;
}

static double numbers_in(const GArray *tables, int k) {
    const TableExtent *table = &g_array_index(tables, TableExtent, k);
    return (double)table->rows * table->format.numeric_columns;
}

int tables_largest(const GArray *tables) {
    int largest = 0;
    for (int k = 1; k < (int)tables->len; k++)
        if (numbers_in(tables, k) >= numbers_in(tables, largest))
            largest = k;
    return largest;
}

bool tables_compete(const GArray *tables, int chosen) {
    enum { SHORT_TABLE = 5, MANY_TIMES = 5 };
    for (int k = 0; k < (int)tables->len; k++) {
        bool is_preamble = k < chosen &&
                           g_array_index(tables, TableExtent, k).rows <= SHORT_TABLE &&
                           MANY_TIMES * numbers_in(tables, k) <= numbers_in(tables, chosen);
        if (k != chosen && !is_preamble)
            return true;
    }
    return false;
}

Format tables_format(const GArray *tables, int k, Passage text, char separator, const char **end) {
    *end = k + 1 < (int)tables->len ? g_array_index(tables, TableExtent, k + 1).passage.start
                                    : text.end;
    if (tables->len == 0)
        return format_detect(text, text, separator);
    const TableExtent *table = &g_array_index(tables, TableExtent, k);
    Format own = format_detect(table->passage, table->body, separator);
    if (k > 0 || table->passage.start == text.start || has_own_header(&own))
        return own;
    /* With no header to mark its top, the table may begin further up, with rows that have gaps. */
    text.end = *end;
    Format whole = format_detect(text, text, separator);
    bool agree = whole.columns >= own.columns && whole.dialect.separator == own.dialect.separator;
    format_clear(agree ? &own : &whole);
    return agree ? whole : own;
}
