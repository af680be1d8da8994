#include "repl/terminal/tab.h"

#include <readline/readline.h>
#include <string.h>

/* readline's callbacks take no argument of ours. */
static const Session *completing;
static GPtrArray *offers;

static char *next_offer(const char *typed, int state) {
    (void)typed;
    static guint next;
    next = state ? next : 0;
    return next < offers->len ? strdup(offers->pdata[next++]) : NULL;
}

/* readline has cut the word at the last / or -, so the matches lose the `cut` bytes before that. */
static void offer_files(const char *path, int cut) {
    for (int state = 0;; state++) {
        g_autofree char *match = rl_filename_completion_function(path, state);
        if (!match)
            break;
        bool is_folder = g_file_test(match, G_FILE_TEST_IS_DIR);
        g_ptr_array_add(offers, g_strconcat(match + cut, is_folder ? "/" : "", NULL));
    }
    rl_filename_completion_desired = 0;
}

static char **complete(const char *typed, int start, int end) {
    if (rl_completion_quote_character)
        return NULL; /* readline completes a file name */
    rl_attempted_completion_over = 1;
    g_autofree char *line = g_strndup(rl_line_buffer, (gsize)end);
    Completions found = completions_of(completing, line, start);
    g_autoptr(GPtrArray) words = found.words;
    offers = words;
    if (found.file)
        offer_files(line + found.file_start, start - found.file_start);
    char **matches = rl_completion_matches(typed, next_offer);
    if (found.file)
        rl_completion_suppress_append = matches && g_str_has_suffix(matches[0], "/");
    else if (matches && !matches[1] && completion_is_call(&found, matches[0]))
        rl_completion_append_character = '(';
    return matches;
}

void tab_install(const Session *session) {
    completing = session;
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = (char *)WORD_BREAKS;
    rl_completer_quote_characters = "\"";
}
