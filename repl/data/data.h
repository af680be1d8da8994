/* A table of measurements, from a file as people really save it. */
#ifndef REPL_DATA_DATA_H
#define REPL_DATA_DATA_H

#include "expr/syntax/syntax.h"

typedef enum { DECIMAL_UNKNOWN, DECIMAL_POINT, DECIMAL_COMMA } Decimal;

typedef struct {
    const char *name; /* to type; interned */
    char *header;     /* as in the file; NULL if it has none */
    double *values;   /* NaN where one is missing */
    int missing, infinite;
    bool is_text;  /* it has no number at all */
    char *problem; /* why it cannot be used, with the line and column; or NULL */
} DataColumn;

typedef struct {
    int rows, count;
    DataColumn *columns;
    GPtrArray *notes;    /* phrases on the format, and on what was skipped */
    GPtrArray *warnings; /* on what could have been read in another way */
} Data;

typedef struct {
    const char *file;       /* for messages */
    const GPtrArray *names; /* for the columns; empty to take them from the header */
    Decimal decimal;
} DataRequest;

/* `text` is UTF-8 with \n line ends. NULL on an error. */
Data *data_parse(const char *text, DataRequest request, Fault *fault);
/* How many columns have this name in some letter case; `column` gets the name of one of them. */
int data_match_any_case(const Data *data, const char *name, const char **column);
void data_free(Data *data);

#endif
