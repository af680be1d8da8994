/* Text that was typed or read, places in it, and errors that point at those places. */
#ifndef EXPR_SYNTAX_SOURCE_H
#define EXPR_SYNTAX_SOURCE_H

#include <glib.h>
#include <stdbool.h>

/* Keeps one copy of each name, so that names compare by address. A session has one table, which
   outlives all its trees and definitions. */
typedef struct NameTable NameTable;

NameTable *name_table_new(void);
void name_table_free(NameTable *table);
/* The table's copy of the name. */
const char *name_intern(NameTable *table, const char *name);

typedef struct {
    NameTable *name_table; /* for the names that are read from the text */
    char *name;            /* of the script; NULL at the prompt */
    char *text;            /* UTF-8, lines ending in \n */
    int first_line;
    GPtrArray *owned; /* the syntax trees parsed from it, freed with it */
    size_t bytes;     /* that they take */
} Source;

typedef struct {
    const Source *source; /* NULL: no place in particular */
    int start, end;       /* in bytes */
} Span;

/* An error. Starts zeroed; the first failure is the one kept. */
typedef struct {
    char *message;
    Span span;
    bool provisional; /* a later statement could correct it */
} Fault;

Source *source_new(NameTable *name_table, const char *name, const char *text, int first_line);
/* One that only owns nodes that the program makes. */
Source *source_without_text(void);
void source_free(Source *source);
/* Zeroed memory that lives as long as the source. */
void *source_alloc(Source *source, size_t size);

/* Zeroed, and to be freed. Unlike g_new0, it keeps the analyser from taking g_autofree for a leak.
 */
void *zeroed_array(size_t count, size_t size);

Span span_join(Span first, Span last);
bool span_contains(Span outer, Span inner);
/* The text of a span, to be freed. */
char *span_text(Span span);
/* The same on one line, cut short with "..." if long: for quoting in a message. */
char *span_excerpt(Span span);
typedef struct {
    int line, column; /* from 1; columns count characters */
    const char *line_start;
} SourcePosition;

/* Where a span that has a source begins. */
SourcePosition span_position(Span span);
/* "FILE:LINE:COLUMN: message", the line, and a caret under the span; to be freed. */
char *span_message(Span span, const char *message);

/* Records the error, unless there is one already. Always returns false. */
bool refuse(Fault *fault, Span span, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Adds "; " and advice to the error that is there. */
void fault_advise(Fault *fault, const char *format, ...) G_GNUC_PRINTF(2, 3);
void fault_clear(Fault *fault);

#endif
