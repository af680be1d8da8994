/* Reading text as people save it. */
#ifndef REPL_SYSTEM_FILES_H
#define REPL_SYSTEM_FILES_H

#include "expr/syntax/syntax.h"
#include "repl/system/stop.h"

/* Turns bytes into UTF-8 with \n for every line end, in place. Knows byte-order marks, UTF-16 and
   UTF-32; what is not valid UTF-8 is taken as Windows-1252. Returns the name of the encoding, or
   NULL if the bytes are not text. */
const char *text_decode(GString *bytes);

/* All of a file, decoded; NULL on an error. `encoding` may be NULL. */
GString *file_read(const char *path, const char **encoding, Stop *stop, Fault *fault);

/* Are these two names of one regular file? Either may be NULL. */
bool same_file(const char *a, const char *b);

#endif
