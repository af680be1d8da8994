/* A table while it is being read; private to repl/data/. */
#ifndef REPL_DATA_READING_H
#define REPL_DATA_READING_H

#include "repl/data/data.h"
#include "repl/data/table_finder.h"

/* The first cell of one kind in a column. */
typedef struct {
    int line; /* 0 if there is none */
    char *text;
} Sighting;

typedef struct {
    Sighting first[CELL_KINDS];
    guint8 *kinds; /* of each row's cell */
    gint64 origin; /* the first date or time */
} ColumnEvidence;

/* Lines of one kind that are no data; the first and the last are quoted to the user. */
typedef struct {
    int count;
    int line[2];
    const char *start[2];
} Lines;

typedef struct {
    DataRequest request;
    Passage text; /* after the lines to skip, and up to the next table */
    GArray *tables;
    int table; /* the one that is read, from 0 */
    size_t most_rows;
    Format format;
    Data *data;
    ColumnEvidence *evidence;
    Fault *fault;
    int blank, comments, repeats;
    Lines above, below, commented_rows;
    Lines summaries; /* these are kept */
    const char *last_row;
    int last_line;
    int rows_until; /* a line that is known to be no part of a footer */
    bool decimal_commas;
    bool first_line_in_doubt; /* it could be a row with a gap, or the axis of a matrix */
    Sighting error_value;     /* the first, such as #DIV/0! */
    int error_values;
} Reading;

/* With no rows and no columns. */
Data *data_new(void);

/* row_reader.c: sorts every line into a row or something to skip. False on an error. */
bool read_lines(Reading *r);
/* marks.c: settles each column's decimal mark, and what keeps it from being used. */
void settle_columns(Reading *r);
/* If column k has a cell of this kind, and no problem yet, that cell becomes its problem. */
void object_to(const Reading *r, int k, CellKind kind, const char *complaint);
/* words.c: keeps a cell of the last row that is no number, and returns its kind. */
CellKind take_word(Reading *r, int k, Cell cell, CellKind kind);
void settle_words(Reading *r, int k);
/* Among labels, a number is one too. */
void label_numbers(Data *data, DataColumn *column);
/* If all the labels are numbers with one unit, as 600s is, they become the column's values. */
bool read_quantities(DataColumn *column, int rows);
/* notes.c: puts the format, the skipped lines and the doubts into words. */
void write_notes(const Reading *r);
/* "1 from line 4 (t, y), 2 from line 9 (f, Z)"; to be freed. */
char *tables_listed(const GArray *tables);
/* A short piece of the text that is safe for a terminal; to be freed. */
char *excerpt(const char *text, size_t length);

/* transpose.c: a text with tabs, whose columns are the passage's lines. Adds to `left_out` the
   lines that are no series. `separator` is the user's, or 0. NULL on an error. */
GString *transposed(Passage passage, char separator, int *left_out, const char *file, Fault *fault);

/* join.c. Both give NULL on an error. */
typedef struct {
    const char *label;
    int rows, count;
    const DataColumn *columns;
} DataPart;

/* The rows of each DataPart in turn, and a last column with its label. */
Data *data_join(const GArray *parts, const char *label_name, NameTable *table, Fault *fault);
/* A table with a column for each series, as one with the columns `value` and `series`. */
Data *data_stack(const Data *wide, const char *file, NameTable *table, Fault *fault);

#endif
