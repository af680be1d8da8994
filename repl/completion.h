/* The words that can complete a line. */
#ifndef REPL_COMPLETION_H
#define REPL_COMPLETION_H

#include "repl/session/session.h"

/* The characters at which the word to be completed begins. */
#define WORD_BREAKS " \t\n\"+-*/^()[],;=<>"

typedef struct {
    GPtrArray *words; /* in order, each once; to be freed */
    bool first_word;  /* of its statement */
    bool file;        /* the name of a file would do too, which the front end has to find */
    int file_start;   /* in bytes; a name may hold characters that break a word */
    bool after_show;  /* where gradient is no function */
} Completions;

/* Where the line's last word begins, in bytes. */
int completion_start(const char *line);
/* `line` ends at the cursor, and the word to be completed begins at the byte `start`. */
Completions completions_of(const Session *session, const char *line, int start);
/* Is this one of them a function, so that a bracket should follow it? */
bool completion_is_call(const Completions *completions, const char *word);

#endif
