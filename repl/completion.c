#include "repl/completion.h"

#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/text/text.h"

#include <readline/readline.h>
#include <string.h>

/* readline's callbacks take no argument of ours. */
static const Session *completing;
static GPtrArray *offers;

static void offer_all(const char *const *words) {
    for (; words && *words; words++)
        g_ptr_array_add(offers, (void *)*words);
}

static void offer_commands(void) {
    for (const Command *command = command_table; command->name; command++)
        g_ptr_array_add(offers, (void *)command->name);
}

static void offer_names(void) {
    const Problem *problem = &completing->problem;
    for (int k = 0; builtin_function(k); k++)
        g_ptr_array_add(offers, (void *)builtin_function(k));
    for (guint k = 0; k < problem->definitions.list->len; k++)
        g_ptr_array_add(offers, (void *)((Definition *)problem->definitions.list->pdata[k])->name);
    g_autoptr(GHashTable) used = problem_names_in_use(problem);
    g_autoptr(GList) names = g_hash_table_get_keys(used);
    for (const GList *name = names; name; name = name->next)
        g_ptr_array_add(offers, name->data);
}

/* With no name, the options' names; with one, its values. */
static void offer_options(const char *name) {
    for (const Option *option = option_table; option->name; option++)
        if (!name)
            g_ptr_array_add(offers, (void *)option->name);
        else if (g_ascii_strcasecmp(name, option->name) == 0)
            offer_all(option->choices);
}

static bool is_offered(const char *typed) {
    for (guint k = 0; k < offers->len; k++)
        if (g_str_has_prefix(offers->pdata[k], typed))
            return true;
    return false;
}

static void offer_terms(void) {
    for (const StepWords *step = step_kinds; step->name; step++)
        g_ptr_array_add(offers, (void *)step->name);
    for (const Term *term = glossary; term->names; term++) {
        g_autoptr(GString) spelt = g_string_new(term->names);
        style_spell(&(Style){0}, spelt);
        g_auto(GStrv) names = g_strsplit(spelt->str, ",", -1);
        for (char **name = names; *name; name++)
            if (g_ascii_isalpha(**name) && !strchr(*name, ' '))
                g_ptr_array_add(offers, (void *)name_intern(completing->name_table, *name));
    }
}

/* Methods and options, or after "NAME=" the values of that option. */
static void offer_contenders(const char *last) {
    g_autofree char *name = g_strndup(last, strcspn(last, "="));
    offer_options(g_str_has_suffix(last, "=") ? name : NULL);
    if (!g_str_has_suffix(last, "="))
        offer_all(method_names);
}

/* The words that have a meaning within a command; under "", the other names of commands. */
static void offer_clauses(const char *command) {
    static const char *const clauses[][12] = {
        {"", "gradient", "hessian", "clear", "exit"},
        {"minimize", "subject"},
        {"maximize", "subject"},
        {"subject", "to", "for"},
        {"bound", "for"},
        {"start", "auto", "for"},
        {"data", "as", "skip", "table", "separator", "decimal", "comma", "point", "tab", "space"},
        {"fit", "sigma", "absolute"},
        {"sweep", "by"},
        {"solve", "for"},
        {"eval", "at"},
        {"drop", "all"},
        {"set", "default"},
        {"plot", "with", "all"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(clauses); k++)
        if (g_str_equal(clauses[k][0], command))
            offer_all(clauses[k] + 1);
}

/* A plain file name needs no quotes. */
static bool wants_file(char **before) {
    static const char *const commands[] = {"data",  "load",   "save", "export",
                                           "write", "report", NULL};
    return before[0] && g_strv_contains(commands, before[0]) &&
           (!before[1] || g_str_equal(before[1], "trials"));
}

static void choose_offers(char **before, const char *typed) {
    const Command *command = before[0] ? command_find(before[0]) : NULL;
    if (!before[0]) {
        offer_commands();
        if (rl_point > 0 && rl_line_buffer[rl_point - 1] != ' ')
            offer_names();
    } else if (command && command->run == command_set) {
        offer_options(before[1]);
    } else if (command && (command->run == command_compare || !g_strcmp0(before[1], "compare"))) {
        offer_contenders(before[g_strv_length(before) - 1]);
    } else if (command && command->run == command_plot) {
        add_plot_words(offers, before[1]);
        if (before[1] || *typed)
            offer_names();
    } else if (command && command->run == command_help) {
        offer_commands();
        offer_options(NULL);
        if (!is_offered(typed))
            offer_terms();
        offer_all(command->words);
    } else if (command && command->run == command_tutorial) {
        add_lesson_names(offers, completing->name_table);
    } else if (command && command->words && !before[1]) {
        offer_all(command->words);
    } else {
        offer_names();
    }
    if (*typed && !is_offered(typed))
        offer_clauses(command ? command->name : "");
}

static char *next_offer(const char *typed, int state) {
    static guint next;
    for (next = state ? next : 0; next < offers->len;) {
        const char *word = offers->pdata[next++];
        if (g_str_has_prefix(word, typed))
            return strdup(word);
    }
    return NULL;
}

/* The words of the statement before the one being completed. */
static char **words_before(int start) {
    g_autofree char *line = g_strndup(rl_line_buffer, (gsize)start);
    const char *semicolon = strrchr(line, ';');
    g_auto(GStrv) pieces = g_strsplit_set(semicolon ? semicolon + 1 : line, " \t", -1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **piece = pieces; *piece; piece++)
        if (**piece)
            g_strv_builder_add(words, *piece);
    return g_strv_builder_end(words);
}

/* readline has cut the word at the last / or -, so the matches lose what stands before that. */
static char **complete_file(const char *typed, int first, int start) {
    g_autofree char *path =
        g_strndup(rl_line_buffer + first, (gsize)(start - first) + strlen(typed));
    for (int state = 0;; state++) {
        g_autofree char *match = rl_filename_completion_function(path, state);
        if (!match)
            break;
        bool is_folder = g_file_test(match, G_FILE_TEST_IS_DIR);
        g_autofree char *offer = g_strconcat(match + (start - first), is_folder ? "/" : "", NULL);
        g_ptr_array_add(offers, (void *)name_intern(completing->name_table, offer));
    }
    char **matches = rl_completion_matches(typed, next_offer);
    rl_filename_completion_desired = 0;
    rl_completion_suppress_append = matches && g_str_has_suffix(matches[0], "/");
    return matches;
}

static char **complete(const char *typed, int start, int end) {
    (void)end;
    if (rl_completion_quote_character)
        return NULL; /* readline completes a file name */
    rl_attempted_completion_over = 1;
    g_auto(GStrv) before = words_before(start);
    g_autoptr(GPtrArray) words = g_ptr_array_new();
    offers = words;
    int first = start; /* of the whole word, up to a space */
    while (first > 0 && !g_ascii_isspace(rl_line_buffer[first - 1]))
        first--;
    g_auto(GStrv) before_word = words_before(first);
    if (*typed && first == start && !g_strcmp0(before[0], "export") && !before[1] &&
        g_str_has_prefix("trials", typed))
        g_ptr_array_add(offers, "trials");
    if (wants_file(before_word))
        return complete_file(typed, first, start);
    choose_offers(before, typed);
    char **matches = rl_completion_matches(typed, next_offer);
    if (matches && !matches[1] && is_builtin_function(matches[0]) &&
        (before[0] || !command_find(matches[0])))
        rl_completion_append_character = '(';
    return matches;
}

void completion_install(const Session *session) {
    completing = session;
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = (char *)" \t\"+-*/^()[],;=<>";
    rl_completer_quote_characters = "\"";
}
