/* A table of measurements, from a file as people really save it. */
#ifndef REPL_DATA_DATA_H
#define REPL_DATA_DATA_H

#include "expr/syntax/syntax.h"
#include "repl/system/system.h"

typedef enum { DECIMAL_UNKNOWN, DECIMAL_POINT, DECIMAL_COMMA } Decimal;

typedef struct {
    const char *name;    /* to type; interned */
    const char *alias;   /* a second name, without the minus of its heading; or NULL */
    char *header;        /* as in the file; NULL if it has none */
    char *unit;          /* from a line below the header, or from the cells; or NULL */
    double *values;      /* NaN where one is missing */
    Printed *printed;    /* how each value was written, if that was asked for; else NULL */
    const char **labels; /* of a column with text: each row's, NULL where missing; else NULL */
    char *origin; /* of dates or times: the first, from which `values` counts days; else NULL */
    gint64 origin_time; /* the same in microseconds */
    int missing, infinite;
    bool is_text;    /* it has no number at all */
    char *problem;   /* why it cannot be used, with the line and column; or NULL */
    bool only_words; /* that is only its cells of text, so the other rows are sound */
} DataColumn;

typedef struct {
    int rows, count;
    DataColumn *columns;
    GStringChunk *texts; /* holds the labels */
    GPtrArray *notes;    /* phrases on the format, and on what was skipped */
    GPtrArray *warnings; /* on what could have been read in another way */
    int files;           /* that the rows come from, if it has a column to tell which; else 0 */
    /* For the caller to fill, with absolute names: the files and patterns as they were asked for,
       and the files that those stood for. */
    GPtrArray *sources, *paths;
} Data;

enum { NO_HEADER = -1 };

typedef struct {
    const char *file;       /* for messages */
    const GPtrArray *names; /* for the columns; empty to take them from the header */
    Decimal decimal;
    int skip;              /* lines at the top */
    int header;            /* the line of the names, or NO_HEADER; 0 to find it */
    int table;             /* from 1; 0 for the largest */
    const char *sheet;     /* of a workbook; NULL for the one with the largest table */
    char separator;        /* ' ' for any spaces; 0 to find it */
    bool from_grid;        /* the text was made from cells, so its separator is not worth a word */
    bool transpose;        /* the series are in rows */
    bool stack;            /* the series become one column, with another for their headings */
    bool keeps_digits;     /* for the columns' `printed` */
    NameTable *name_table; /* gets the columns' names */
    Stop *stop;            /* may be NULL */
} DataRequest;

/* These give NULL on an error. */
/* `text` is UTF-8 with \n line ends. */
Data *data_parse(const char *text, DataRequest request, Fault *fault);
/* From the bytes of a text in any known encoding, which it may change, or of a workbook. */
Data *data_read(GString *bytes, DataRequest request, Fault *fault);
/* The rows of all the files, with a column `file`. One that cannot be read only gets a warning. */
Data *data_read_files(const GPtrArray *paths, DataRequest request, Fault *fault);

/* The heading with its unit, as an axis should show it; to be freed. */
char *column_title(const DataColumn *column);
/* Why the word in this row, from 0, keeps the column from being used; to be freed. */
char *data_problem_at(const DataColumn *column, int row);
/* NULL if there is none. The name is interned. */
const DataColumn *data_column(const Data *data, const char *name);
/* How many columns have this name in some letter case; `column` gets the name of one of them. */
int data_match_any_case(const Data *data, const char *name, const char **column);
void data_free(Data *data);

#endif
