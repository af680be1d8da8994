/* A table while it is being read; private to repl/data/. */
#ifndef REPL_DATA_READING_H
#define REPL_DATA_READING_H

#include "repl/data/data.h"
#include "repl/data/format.h"

/* The first cell of one kind in a column. */
typedef struct {
    int line; /* 0 if there is none */
    char *text;
} Sighting;

typedef struct {
    Sighting first[CELL_KINDS];
    guint8 *kinds; /* of each row's cell */
} Evidence;

/* Lines of one kind that are no data; the first and the last are quoted to the user. */
typedef struct {
    int count;
    int line[2];
    const char *start[2];
} Lines;

typedef struct {
    DataRequest request;
    Format format;
    Data *data;
    Evidence *evidence;
    Fault *fault;
    int blank, comments, repeats;
    Lines above, below, commented_rows;
    Lines summaries; /* these are kept */
    const char *last_row;
    int last_line;
    bool decimal_commas;
} Reading;

/* rows.c: sorts every line into a row or something to skip. False on an error. */
bool read_lines(Reading *r, const char *text);
/* marks.c: settles each column's decimal mark, and what keeps it from being used. */
void settle_columns(Reading *r);
/* notes.c: puts the format, the skipped lines and the doubts into words. */
void write_notes(const Reading *r);
/* A short piece of the text that is safe for a terminal; to be freed. */
char *excerpt(const char *text, size_t length);

#endif
