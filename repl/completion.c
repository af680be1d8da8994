#include "repl/completion.h"

#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/text/text.h"

#include <string.h>

static void offer_all(GPtrArray *offers, const char *const *words) {
    for (; words && *words; words++)
        g_ptr_array_add(offers, (void *)*words);
}

static void offer_commands(GPtrArray *offers) {
    for (const Command *command = command_table; command->name; command++)
        g_ptr_array_add(offers, (void *)command->name);
}

static void offer_names(GPtrArray *offers, const Problem *problem) {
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
static void offer_options(GPtrArray *offers, const char *name) {
    for (const Option *option = option_table; option->name; option++)
        if (!name)
            g_ptr_array_add(offers, (void *)option->name);
        else if (g_ascii_strcasecmp(name, option->name) == 0)
            offer_all(offers, option->choices);
}

static bool is_offered(GPtrArray *offers, const char *typed) {
    for (guint k = 0; k < offers->len; k++)
        if (g_str_has_prefix(offers->pdata[k], typed))
            return true;
    return false;
}

static void offer_terms(GPtrArray *offers, NameTable *owner) {
    for (const StepWords *step = step_kinds; step->name; step++)
        g_ptr_array_add(offers, (void *)step->name);
    for (const GlossaryEntry *term = glossary; term->names; term++) {
        g_autoptr(GString) spelt = g_string_new(term->names);
        style_spell(&(Style){0}, spelt);
        g_auto(GStrv) names = g_strsplit(spelt->str, ",", -1);
        for (char **name = names; *name; name++)
            if (g_ascii_isalpha(**name) && !strchr(*name, ' '))
                g_ptr_array_add(offers, (void *)name_intern(owner, *name));
    }
}

/* Methods and options, or after "NAME=" the values of that option. */
static void offer_contenders(GPtrArray *offers, const char *last) {
    g_autofree char *name = g_strndup(last, strcspn(last, "="));
    offer_options(offers, g_str_has_suffix(last, "=") ? name : NULL);
    if (!g_str_has_suffix(last, "="))
        offer_all(offers, method_names);
}

/* The words that have a meaning within a command; under "", the other names of commands. */
static void offer_clauses(GPtrArray *offers, const char *command) {
    static const char *const clauses[][16] = {
        {"", "gradient", "hessian", "clear", "exit"},
        {"minimize", "subject"},
        {"maximize", "subject"},
        {"subject", "to", "for"},
        {"bound", "for"},
        {"start", "auto", "for"},
        {"data", "as", "skip", "table", "separator", "decimal", "comma", "point", "tab", "space",
         "header", "sheet", "stack", "transpose"},
        {"fit", "sigma", "absolute", "where", "by", "loss", "poisson", "binomial", "huber"},
        {"sweep", "by"},
        {"solve", "for"},
        {"eval", "at"},
        {"check", "at", "as"},
        {"drop", "all"},
        {"set", "default"},
        {"plot", "with", "all", "title", "xlabel", "ylabel"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(clauses); k++)
        if (g_str_equal(clauses[k][0], command))
            offer_all(offers, clauses[k] + 1);
}

/* A plain file name needs no quotes. */
static bool wants_file(char **before) {
    static const char *const commands[] = {"data",  "load",   "save", "export",
                                           "write", "report", NULL};
    return before[0] && g_strv_contains(commands, before[0]) &&
           (!before[1] || g_str_equal(before[1], "trials") || g_str_equal(before[1], "fit"));
}

static void choose_offers(GPtrArray *offers, const Session *session, char **before,
                          const char *typed) {
    const Command *command = before[0] ? command_find(command_table, before[0]) : NULL;
    if (!before[0]) {
        offer_commands(offers);
        if (*typed)
            offer_names(offers, &session->problem);
    } else if (command && command->run == command_set) {
        offer_options(offers, before[1]);
    } else if (command && (command->run == command_compare || !g_strcmp0(before[1], "compare"))) {
        offer_contenders(offers, before[g_strv_length(before) - 1]);
    } else if (command && command->run == command_plot) {
        add_plot_words(offers, before[1]);
        if (before[1] || *typed)
            offer_names(offers, &session->problem);
    } else if (command && command->run == command_help) {
        offer_commands(offers);
        offer_options(offers, NULL);
        if (!is_offered(offers, typed))
            offer_terms(offers, session->name_table);
        offer_all(offers, command->words);
    } else if (command && command->run == command_tutorial) {
        add_lesson_names(offers, session->front.lessons, session->name_table);
    } else if (command && command->words && !before[1]) {
        offer_all(offers, command->words);
    } else {
        offer_names(offers, &session->problem);
    }
    if (*typed && !is_offered(offers, typed))
        offer_clauses(offers, command ? command->name : "");
}

/* The words of the statement before the one being completed. */
static char **words_before(const char *whole, int start) {
    g_autofree char *line = g_strndup(whole, (gsize)start);
    const char *semicolon = strrchr(line, ';');
    g_auto(GStrv) pieces = g_strsplit_set(semicolon ? semicolon + 1 : line, " \t", -1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **piece = pieces; *piece; piece++)
        if (**piece)
            g_strv_builder_add(words, *piece);
    return g_strv_builder_end(words);
}

static int by_spelling(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Copies of the offers that begin as typed. */
static GPtrArray *matches_among(GPtrArray *offers, const char *typed) {
    GPtrArray *matches = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_sort(offers, by_spelling);
    for (guint k = 0; k < offers->len; k++)
        if (g_str_has_prefix(offers->pdata[k], typed) &&
            (k == 0 || !g_str_equal(offers->pdata[k], offers->pdata[k - 1])))
            g_ptr_array_add(matches, g_strdup(offers->pdata[k]));
    return matches;
}

int completion_start(const char *line) {
    int start = (int)strlen(line);
    while (start > 0 && !strchr(WORD_BREAKS, line[start - 1]))
        start--;
    return start;
}

Completions completions_of(const Session *session, const char *line, int start) {
    const char *typed = line + start;
    g_auto(GStrv) before = words_before(line, start);
    Completions found = {.first_word = !before[0], .file_start = start};
    while (found.file_start > 0 && !g_ascii_isspace(line[found.file_start - 1]))
        found.file_start--;
    g_auto(GStrv) before_file = words_before(line, found.file_start);
    found.file = wants_file(before_file);
    found.after_show = before[0] && g_ascii_strcasecmp(before[0], "show") == 0;
    g_autoptr(GPtrArray) offers = g_ptr_array_new();
    if (*typed && found.file_start == start && !g_strcmp0(before[0], "export") && !before[1])
        offer_all(offers, (const char *const[]){"fit", "trials", NULL});
    if (!found.file)
        choose_offers(offers, session, before, typed);
    found.words = matches_among(offers, typed);
    return found;
}

bool completion_is_call(const Completions *completions, const char *word) {
    return is_builtin_function(word) && !completions->after_show &&
           !(completions->first_word && command_find(command_table, word));
}
