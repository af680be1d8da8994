/* help. */
#include "expr/syntax/syntax.h"
#include "repl/commands/plot.h"
#include "repl/text/text.h"

#include <string.h>

/* The commands that most people need, each as it is typed. */
static const char *const first_commands[][2] = {
    {"minimize (x - 3)^2 + x*y + y^2", "say what to minimise; or maximize"},
    {"subject to 0 <= x <= 2, x + y >= 1", "add bounds and constraints"},
    {"start x = 1, y = 1", "say where to begin"},
    {"set method textbook", "as in a lecture, without bounds"},
    {"set method practical", "as in the paper; the default is faster"},
    {"solve", "run to the end"},
    {"step", "or make one iteration; explain tells it"},
    {"plot", "draw the run, or a formula"},
};

static bool is_first_command(const Command *command) {
    for (size_t k = 0; k < G_N_ELEMENTS(first_commands); k++)
        if (strcspn(first_commands[k][0], " ") == strlen(command->name) &&
            g_str_has_prefix(first_commands[k][0], command->name))
            return true;
    return false;
}

static void introduce(const Style *style, const Command *commands, GString *out) {
    append_coloured(style, out, BOLD, "To begin\n");
    for (size_t k = 0; k < G_N_ELEMENTS(first_commands); k++)
        g_string_append_printf(out, "  %-35s %s\n", first_commands[k][0], first_commands[k][1]);
    g_string_append_c(out, '\n');
    for (const Command *command = commands; command->name;) {
        g_autoptr(GString) names = g_string_new(NULL);
        append_coloured(style, out, BOLD, "%-13s", command->group);
        do {
            if (!is_first_command(command))
                g_string_append_printf(names, "%s%s", names->len ? ", " : "", command->name);
        } while ((++command)->name && !command->group);
        append_paragraph(style, out, "%s", names->str);
    }
    g_string_append_c(out, '\n');
    append_paragraph(style, out,
                     "help WORD explains a command, an option, or any word or symbol that is "
                     "printed, as in help rho. "
                     "help all, help functions and help glossary list them. tutorial has lessons. "
                     "A formula by itself prints its value.");
}

static void list_commands(const Style *style, const Command *commands, GString *out) {
    for (const Command *command = commands; command->name; command++) {
        if (command->group)
            append_coloured(style, out, BOLD, "%s\n", command->group);
        g_string_append_printf(out, "  %-29s %s\n", command->syntax, command->summary);
    }
}

static void describe_picture(const Style *style, GString *out, const Picture *picture) {
    g_autoptr(GString) text = g_string_new(picture->help);
    for (int k = 0, told = 0; extra_words[k]; k++)
        if (picture->extras & 1U << k)
            g_string_append_printf(text, "%s%s", told++ ? ", " : "; with ", extra_words[k]);
    g_string_append_printf(out, "plot %s%-*s", picture->word, 13 - (int)strlen(picture->word),
                           picture->numbered ? " [K]" : "");
    append_paragraph(style, out, "%s", text->str);
}

static void describe_command(const Style *style, GString *out, const Command *command) {
    append_coloured(style, out, BOLD, "%s", command->syntax);
    g_string_append_printf(out, ": %s\n", command->summary);
    append_paragraph(style, out, "%s", command->details);
    for (const Picture *picture = picture_table; command->run == command_plot && picture->word;
         picture++)
        describe_picture(style, out, picture);
    g_string_append(out, "Example:\n");
    g_auto(GStrv) lines = g_strsplit(command->example, "\n", -1);
    for (char **line = lines; *line; line++)
        g_string_append_printf(out, "  > %s\n", *line);
}

static void describe_option(const Session *session, GString *out, const Option *option) {
    g_autofree char *choices =
        option->choices ? g_strjoinv("|", (char **)option->choices) : g_strdup("NUMBER");
    g_autofree char *value = option_value(&session->options, option);
    append_paragraph(&session->style, out, "set %s %s: %s. It is now %s.", option->name, choices,
                     option->help, value);
}

static void list_functions(const Style *style, GString *out) {
    g_autoptr(GString) names = g_string_new(NULL);
    for (int k = 0; builtin_function(k); k++)
        g_string_append_printf(names, " %s", builtin_function(k));
    append_paragraph(style, out, "Operators: + - * / and ^ or **. Constants: pi, e and inf.");
    append_paragraph(style, out, "Functions:%s", names->str);
    append_paragraph(style, out,
                     "log is the natural logarithm, and exprel(t) is (exp(t) - 1)/t. mod, floor "
                     "and ceil take numbers and indices only.");
    append_paragraph(
        style, out,
        "Vectors and matrices: [1, 2], [1 2; 3 4], x[2..n], A*x, x', and .* ./ .^ "
        "entry by entry. Functions act on each entry; sum, mean, min, max and norm on all.");
    append_paragraph(style, out,
                     "A range is written 1..n, or 1..n by 2. for i = 1..n repeats a bound, a start "
                     "or a constraint, and [F for i = 1..n] is a vector.");
    g_string_append(
        out, "Example:\n  > sum(i = 1..10 by 3, j = 1..i if j != 2, if(i == j, 1, sqrt(i*j)))\n");
}

static void list_terms(const Style *style, GString *out) {
    g_autoptr(GString) names = g_string_new(NULL), steps = g_string_new(NULL);
    for (const GlossaryEntry *term = glossary; term->names; term++)
        g_string_append_printf(names, "%s%.*s", names->len ? ", " : "",
                               (int)strcspn(term->names, ","), term->names);
    for (const StepWords *step = step_kinds; step->name; step++)
        g_string_append_printf(steps, "%s%s", steps->len ? ", " : "", step->name);
    append_paragraph(style, out, "Words and symbols: %s.", names->str);
    append_paragraph(style, out, "Kinds of step: %s.", steps->str);
    append_paragraph(style, out,
                     "help explains each. A Greek letter may be spelt out, as in help psi.");
}

/* Case matters only in a single letter, where it tells m from M. */
static bool is_topic(const char *topic, const char *name, Guess *guess) {
    g_autoptr(GString) spelt = g_string_new(name);
    style_spell(&(Style){0}, spelt);
    guess_consider(guess, spelt->str);
    return g_str_equal(topic, name) || g_str_equal(topic, spelt->str) ||
           (strlen(topic) > 1 && g_ascii_strcasecmp(topic, spelt->str) == 0);
}

static void define(const Style *style, GString *out, const char *name, const char *meaning) {
    g_autoptr(GString) heading = g_string_new(NULL);
    append_coloured(style, heading, BOLD, "%s", name);
    append_paragraph(style, out, "%s: %s", heading->str, meaning);
}

static void describe_terms(const Style *style, GString *out, const char *topic, Guess *guess) {
    for (const StepWords *step = step_kinds; step->name; step++)
        if (is_topic(topic, step->name, guess))
            define(style, out, step->name, step->meaning);
    for (const GlossaryEntry *term = glossary; term->names; term++) {
        g_auto(GStrv) names = g_strsplit(term->names, ",", -1);
        bool found = false;
        for (char **name = names; *name; name++)
            found |= is_topic(topic, *name, guess);
        if (found)
            define(style, out, names[0], term->meaning);
    }
}

static const char *const formula_topics[] = {
    "functions", "formula", "formulas", "operators", "vector", "vectors", "matrix",
    "matrices",  "pi",      "e",        "inf",       "for",    "by",      NULL};

static bool is_in_word(char c) {
    return g_ascii_isalnum(c) || c == '_';
}

static bool has_word(const char *text, const char *word) {
    for (const char *at = text; *at && (at = strstr(at, word)); at++)
        if ((at == text || !is_in_word(at[-1])) && !is_in_word(at[strlen(word)]))
            return true;
    return false;
}

/* The first command whose syntax has this word, or else whose details have. */
static const Command *command_mentioning(const Command *commands, const char *word) {
    for (int pass = 0; pass < 2; pass++)
        for (const Command *command = commands; command->name; command++)
            if (has_word(pass ? command->details : command->syntax, word))
                return command;
    return NULL;
}

/* A word may be several things, such as a symbol and the option that sets it. */
static void describe(Session *session, GString *out, const char *topic, Guess *guess) {
    const Style *style = &session->style;
    const Command *commands = session->commands;
    describe_terms(style, out, topic, guess);
    for (const Option *option = option_table; option->name; option++)
        if (is_topic(topic, option->name, guess))
            describe_option(session, out, option);
    for (const Command *command = commands; command->name; command++)
        guess_consider(guess, command->name);
    if (command_find(commands, topic))
        describe_command(style, out, command_find(commands, topic));
    else if (g_strv_contains(formula_topics, topic) || is_builtin_function(topic))
        list_functions(style, out);
    else if (g_ascii_strcasecmp(topic, "all") == 0 || g_ascii_strcasecmp(topic, "commands") == 0)
        list_commands(style, commands, out);
    else if (g_ascii_strcasecmp(topic, "glossary") == 0)
        list_terms(style, out);
    for (const Picture *picture = picture_table; picture->word; picture++)
        if (is_topic(topic, picture->word, guess))
            describe_picture(style, out, picture);
    if (out->len == 0 && (g_strv_contains(extra_words, topic) || g_str_equal(topic, "with")))
        describe_command(style, out, command_find(commands, "plot"));
    for (const Option *option = option_table; option->name && out->len == 0; option++)
        if (option->choices && g_strv_contains(option->choices, topic))
            describe_option(session, out, option);
    if (out->len == 0 && command_mentioning(commands, topic))
        describe_command(style, out, command_mentioning(commands, topic));
}

static const char *topic_meant(const char *topic) {
    static const char *const synonyms[][2] = {
        {"s.t.", "subject"},     {"such that", "subject"}, {"option", "set"},
        {"options", "set"},      {"settings", "set"},      {"lesson", "tutorial"},
        {"lessons", "tutorial"}, {"picture", "plot"},      {"pictures", "plot"},
        {"plots", "plot"},       {"in", "bound"},          {"methods", "method"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(synonyms); k++)
        if (g_ascii_strcasecmp(topic, synonyms[k][0]) == 0)
            return synonyms[k][1];
    for (const Option *option = option_table; option->name; option++)
        if (g_str_has_prefix(topic, "set ") && g_str_equal(topic + strlen("set "), option->name))
            return option->name;
    return topic;
}

/* #f and #g head columns of compare, but the parser takes them for comments. */
static bool asks_about_count(const Parser *parser) {
    const char *rest = parser->source->text + parser->previous.end;
    g_autofree char *topic = g_strstrip(g_strndup(rest, strcspn(rest, "\n")));
    return *rest == ' ' && (g_str_equal(topic, "#f") || g_str_equal(topic, "#g"));
}

bool command_help(Session *session, Parser *parser) {
    g_autoptr(GString) out = g_string_new(NULL);
    if (parser_at_end(parser)) {
        if (asks_about_count(parser))
            describe(session, out, "evaluations", &(Guess){.typed = ""});
        else
            introduce(&session->style, session->commands, out);
        say_text(session, g_steal_pointer(&out));
        return true;
    }
    Span span = parser->token.span;
    g_autofree char *first = span_text(span);
    while (!parser_at_end(parser))
        span = span_join(span, parser_advance(parser).span);
    g_autofree char *topic = span_excerpt(span);
    Guess guess = {.typed = topic}, ignored = {.typed = first};
    describe(session, out, topic_meant(topic), &guess);
    if (out->len == 0) /* as in "help plot region" or "help cauchy point" */
        describe(session, out, first, &ignored);
    g_autofree char *hint = guess_hint(&guess, "; help alone lists the commands");
    if (out->len == 0)
        return refuse(&session->fault, span, "there is no help on '%s'%s", topic, hint);
    say_text(session, g_steal_pointer(&out));
    return true;
}
