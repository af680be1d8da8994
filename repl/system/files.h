/* Reading text as people save it. */
#ifndef REPL_SYSTEM_FILES_H
#define REPL_SYSTEM_FILES_H

#include "expr/syntax/syntax.h"
#include "repl/system/stop.h"

#include <stdio.h>

/* Turns bytes into UTF-8 with \n for every line end, in place. Knows byte-order marks, UTF-16 and
   UTF-32; what is not valid UTF-8 is taken as Windows-1252. Returns the name of the encoding, or
   NULL if the bytes are not text. */
const char *text_decode(GString *bytes);

/* The same, with an error that names the file. */
const char *file_decode(GString *bytes, const char *name, Fault *fault);

/* These read to the end, and give NULL on an error. The last one decodes. */
GString *stream_read_bytes(FILE *stream, const char *name, Stop *stop, Fault *fault);
GString *file_read_bytes(const char *path, Stop *stop, Fault *fault);
GString *file_read(const char *path, Stop *stop, Fault *fault);

/* Has it a * or a ?, and is not the name of a file? */
bool is_pattern(const char *path);
/* In order of name, whatever the locale. Only * and ? are special. */
GPtrArray *files_matching(const char *pattern);

/* Are these two names of one regular file? Either may be NULL. */
bool same_file(const char *a, const char *b);

#endif
