/* Words that completion offers, beyond those in the table of commands. */
#ifndef REPL_COMMANDS_WORDS_H
#define REPL_COMMANDS_WORDS_H

#include <glib.h>

/* Both add lasting strings to the array. */
void add_lesson_names(GPtrArray *words);
/* With no word, the pictures; with that of one, what it can be drawn with. */
void add_plot_words(GPtrArray *words, const char *word);

#endif
