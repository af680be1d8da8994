/* Working out a file's layout from its first lines; private to repl/data/. */
#ifndef REPL_DATA_FORMAT_H
#define REPL_DATA_FORMAT_H

#include "expr/syntax/syntax.h"
#include "repl/data/cells.h"

enum { MOST_COLUMNS = 10000, MOST_PREAMBLE = 10000 /* lines searched for numbers */ };

typedef struct {
    Dialect dialect;
    int columns; /* 0 if the text has no numbers */
    int numeric_columns;
    const char *first; /* line of data */
    int first_line;
    GPtrArray *header;           /* its cells as strings; NULL if there is none */
    GPtrArray *units;            /* likewise, of the line below it */
    int header_line, header_end; /* the latter counts the lines that describe the columns */
    bool header_in_comment;
    int rival_line;                /* another comment that would do as well for a header; or 0 */
    int misfit_line, misfit_cells; /* what looks like a header, but has another number of cells */
} Format;

/* The columns are judged by `body`, the part of the passage where rows are expected. `separator` is
   the user's, or 0. */
Format format_detect(Passage passage, Passage body, char separator);
void format_clear(Format *format);

/* header.c */
/* For each line of words above the rows, in turn. */
void format_consider_header(Format *format, const Record *record);
/* Takes the names from this line, whatever it holds. False if they do not suit the columns. */
bool format_take_header(Format *format, const char *start, int line);
void format_drop_header(Format *format);
/* A first line of numbers with a gap in the corner may be the axis of a matrix. True if so. It
   becomes the header if it plainly is one. `end` is that of the table. */
bool format_find_axis(Format *format, const char *end);
/* NULL if there is none; to be freed. */
char *format_unit(const Format *format, int column);

/* separator.c */
enum { SAMPLE = 400 /* lines of numbers that are looked at */, SEPARATORS = 6 };
/* In order of preference: a comma may be a decimal mark, and a space part of a text. */
extern const char separators[SEPARATORS];

/* How the lines that hold a number look, when cut at one separator. */
typedef struct {
    char separator;
    int lines;
    int width;      /* the commonest number of cells, empty ones too */
    int regular;    /* the lines that have it */
    int packed;     /* the lines with several numbers in one cell */
    double numeric; /* the share of their cells that are numbers */
} FormatSurvey;

FormatSurvey survey(Passage passage, Dialect dialect);
char choose_separator(Passage passage, Labels labels);

/* column_names.c: names to type for these headers, of which any may be NULL. They are interned. */
void name_columns(NameTable *table, int count, char *const *headers, const char **names);
/* minus_Im for "-Im"; NULL for a heading with no such sign. */
const char *name_with_sign(NameTable *table, const char *heading);
/* Does this heading give only a unit? */
bool is_unit(const char *heading);
bool is_bracketed(const char *heading);

#endif
