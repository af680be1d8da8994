/* Lines to cells, and cells to numbers; private to repl/data/. */
#ifndef REPL_DATA_CELLS_H
#define REPL_DATA_CELLS_H

#include <glib.h>
#include <stdbool.h>

/* Separators beside single characters. */
enum {
    ANY_SPACE = ' ',
    WIDE_SPACE = 1, /* a tab, or two spaces or more */
    WORD_SPACE = 2  /* any space but a single one between two words */
};

/* Which lines of numbers that begin with # are rows with a label, and no comments. */
typedef enum { LABELS_NONE, LABELS_NUMBERED /* as #12 */, LABELS_ALL } Labels;

typedef struct {
    char separator;
    Labels labels;
} Dialect;

static inline bool is_spaced(Dialect dialect) {
    return dialect.separator == ANY_SPACE || dialect.separator == WIDE_SPACE ||
           dialect.separator == WORD_SPACE;
}

typedef struct {
    const char *text; /* not terminated; trimmed, and without its quotes */
    int length;
} Cell;

/* Whole lines of a text. */
typedef struct {
    const char *start, *end;
    int line; /* the number of the first */
} Passage;

/* One line, or several if a quoted cell holds a line end. */
typedef struct {
    const char *start, *end, *next;
    const char *limit; /* of the passage; or NULL */
    int line, lines;   /* the number of the first, and how many */
    bool comment;      /* then the cells are those after the mark */
    bool broken;       /* a quote is never closed */
    GArray *cells;
    int count; /* without empty cells at the end */
    GStringChunk *unquoted;
} Record;

/* Stands before the first line of the text. */
Record record_new(const char *text, int line);
Record record_open(Passage passage);
void record_clear(Record *record);
/* False at the end of the text. */
bool record_next(Record *record, Dialect dialect);
/* An empty cell past the last. */
Cell record_cell(const Record *record, int k);
/* How many of its cells are numbers. */
int record_numbers(const Record *record);

typedef enum {
    CELL_MISSING,
    CELL_TEXT,
    CELL_WHOLE,
    CELL_POINT,        /* 1.5 */
    CELL_COMMA,        /* 1,5 */
    CELL_MAYBE_POINT,  /* 1.234, read as a decimal; it might be a thousand and more */
    CELL_MAYBE_COMMA,  /* 1,234, likewise */
    CELL_COMMA_GROUPS, /* 1,234.5 or 1,234,567 */
    CELL_POINT_GROUPS, /* 1.234,5 or 1.234.567 */
    CELL_DATE,         /* with or without a time; only cell_read_date gives these two */
    CELL_TIME,
    CELL_KINDS
} CellKind;

CellKind cell_read(Cell cell, double *value);
/* In any letter case. */
bool cell_is(Cell cell, const char *text);
/* The length of the spreadsheet's error value, such as #DIV/0!, that the cell begins with; or 0. */
int cell_error_length(Cell cell);
/* A digit comes before any letter, as in <0.1, 1;2.5 or 3 kg. */
bool cell_begins_as_number(Cell cell);

/* dates.c: a date, a time of day or an elapsed time, from 1970 in UTC; else CELL_TEXT. */
CellKind cell_read_date(Cell cell, gint64 *microseconds);

/* summaries.c: does this label name a statistic of a table, such as Total? Max only may. */
typedef enum { SUMMARY_NO, SUMMARY_MAYBE, SUMMARY_YES } Summary;
Summary label_summary(Cell label);
/* Is the last value the sum, or else the mean, of the others? */
bool ends_in_statistic(const double *values, int count, bool mean);

#endif
