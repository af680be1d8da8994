/* Workbooks in the format of Office Open XML (.xlsx); private to repl/data/.

   A sheet becomes the text that saving it with tabs would give, a line for each row. So all that
   the reader knows of titles, headers and totals holds for workbooks too. */
#ifndef REPL_DATA_WORKBOOK_H
#define REPL_DATA_WORKBOOK_H

#include "repl/data/archive.h"
#include "repl/system/system.h"

typedef struct {
    char *name;
    char *member; /* of the archive */
} Worksheet;

/* How a style shows a number. */
typedef enum { SHOWN_AS_NUMBER, SHOWN_AS_DATE, SHOWN_AS_TIME } Shown;

typedef struct {
    Archive *archive;
    const char *file;
    Stop *stop;
    Fault *fault;
    GArray *sheets;     /* of Worksheet, in the workbook's order */
    GPtrArray *strings; /* which cells refer to by number */
    GArray *styles;     /* of Shown */
    bool from_1904;     /* its days count from that year, and not from 1900 */
} Workbook;

/* The workbook must be cleared, even if this fails. */
bool workbook_open(Workbook *book, const GString *bytes, const char *file, Stop *stop,
                   Fault *fault);
void workbook_clear(Workbook *book);

/* What a walk over an XML member calls. Names come without their prefix, as `row` for `x:row`. */
typedef struct {
    void (*open)(void *context, const char *name, const char **keys, const char **values);
    /* `text` is what stood in the element since the last tag. May be NULL. */
    void (*close)(void *context, const char *name, const char *text);
    void *context;
} XmlVisitor;

/* Stops once the workbook's fault is filled. */
bool workbook_walk(const Workbook *book, const char *member, XmlVisitor visitor);
/* "" if there is no such attribute. */
const char *xml_attribute(const char **keys, const char **values, const char *key);

/* sheet.c: NULL on an error. `unsaved` gets the number of formulas that have no value stored. */
GString *sheet_as_text(const Workbook *book, const Worksheet *sheet, int *unsaved);

#endif
