/* Words that completion offers, beyond those in the table of commands. */
#ifndef REPL_COMMANDS_WORDS_H
#define REPL_COMMANDS_WORDS_H

#include "expr/syntax/syntax.h"

/* Both add lasting strings to the array. */
void add_lesson_names(GPtrArray *words, const char *folder, NameTable *owner);
/* With no word, the pictures; with that of one, what it can be drawn with. */
void add_plot_words(GPtrArray *words, const char *word);

#endif
