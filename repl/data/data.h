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
    double *values;      /* NaN where one is missing */
    const char **labels; /* of a column with text: each row's, NULL where missing; else NULL */
    char *origin; /* of dates or times: the first, from which `values` counts days; else NULL */
    int missing, infinite;
    bool is_text;  /* it has no number at all */
    char *problem; /* why it cannot be used, with the line and column; or NULL */
} DataColumn;

typedef struct {
    int rows, count;
    DataColumn *columns;
    GStringChunk *texts; /* holds the labels */
    GPtrArray *notes;    /* phrases on the format, and on what was skipped */
    GPtrArray *warnings; /* on what could have been read in another way */
} Data;

typedef struct {
    const char *file;       /* for messages */
    const GPtrArray *names; /* for the columns; empty to take them from the header */
    Decimal decimal;
    int skip;              /* lines at the top */
    int table;             /* from 1; 0 for the largest */
    char separator;        /* ' ' for any spaces; 0 to find it */
    NameTable *name_table; /* gets the columns' names */
    Stop *stop;            /* may be NULL */
} DataRequest;

/* `text` is UTF-8 with \n line ends. NULL on an error. */
Data *data_parse(const char *text, DataRequest request, Fault *fault);
/* How many columns have this name in some letter case; `column` gets the name of one of them. */
int data_match_any_case(const Data *data, const char *name, const char **column);
void data_free(Data *data);

#endif
