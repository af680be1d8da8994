/* Working out a file's layout from its first lines; private to repl/data/. */
#ifndef REPL_DATA_FORMAT_H
#define REPL_DATA_FORMAT_H

#include "repl/data/cells.h"

enum { MOST_COLUMNS = 10000, MOST_PREAMBLE = 10000 /* lines searched for numbers */ };

typedef struct {
    Dialect dialect;
    int columns;       /* 0 if the text has no numbers */
    const char *first; /* line of data */
    int first_line;
    GPtrArray *header; /* its cells as strings; NULL if there is none */
    int header_line;
    bool header_in_comment;
    int rival_line;                /* another comment that would do as well for a header; or 0 */
    int misfit_line, misfit_cells; /* what looks like a header, but has another number of cells */
} Format;

Format format_detect(const char *text);
void format_clear(Format *format);

/* names.c: names to type for these headers, of which any may be NULL. They are interned. */
void name_columns(int count, char *const *headers, const char **names);
/* Does this heading give only a unit? */
bool is_unit(const char *heading);
bool is_bracketed(const char *heading);

#endif
