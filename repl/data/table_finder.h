/* The tables of a file, of which there may be several; private to repl/data/. */
#ifndef REPL_DATA_TABLE_FINDER_H
#define REPL_DATA_TABLE_FINDER_H

#include "repl/data/format.h"

typedef struct {
    Passage passage; /* from the words above it to its last line of numbers */
    Passage body;    /* from its first */
    Format format;   /* of its first rows */
    int rows;        /* roughly */
} TableExtent;

/* Of TableExtent. Empty if nothing stands out as a table; the whole text may still be one.
   `separator` is the user's, or 0. */
GArray *tables_find(Passage text, char separator);
/* The one with the most numbers, from 0. */
int tables_largest(const GArray *tables);
/* Might the user have meant another than this one? */
bool tables_compete(const GArray *tables, int chosen);
/* The format of table k, and the end of the remarks below it. */
Format tables_format(const GArray *tables, int k, Passage text, char separator, const char **end);

#endif
