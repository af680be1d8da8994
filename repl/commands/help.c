/* help. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"

static void list_commands(const Style *style, GString *out) {
    for (const Command *command = command_table; command->name; command++) {
        if (command->group)
            append_coloured(style, out, BOLD, "%s\n", command->group);
        g_string_append_printf(out, "  %-29s %s\n", command->syntax, command->summary);
    }
    g_string_append(out, "A formula by itself prints its value. help COMMAND has an example.\n");
}

static void describe_command(const Style *style, GString *out, const Command *command) {
    append_coloured(style, out, BOLD, "%s", command->syntax);
    g_string_append_printf(out, ": %s\n", command->summary);
    append_paragraph(style, out, "%s", command->details);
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
                     "log is the natural logarithm, and exprel(t) is (exp(t) - 1)/t. mod, floor, "
                     "ceil and conditions take numbers and indices only.");
    g_string_append(
        out, "Example:\n  > sum(i = 1..10 by 3, j = 1..i if j != 2, if(i == j, 1, sqrt(i*j)))\n");
}

static bool describe(Session *session, GString *out, Token topic) {
    Guess guess = {.typed = topic.name};
    if (command_find(topic.name)) {
        describe_command(&session->style, out, command_find(topic.name));
        return true;
    }
    if (g_ascii_strcasecmp(topic.name, "functions") == 0 || is_builtin_function(topic.name)) {
        list_functions(&session->style, out);
        return true;
    }
    for (const Option *option = option_table; option->name; option++) {
        if (g_ascii_strcasecmp(topic.name, option->name) == 0) {
            describe_option(session, out, option);
            return true;
        }
        guess_consider(&guess, option->name);
    }
    for (const Command *command = command_table; command->name; command++)
        guess_consider(&guess, command->name);
    g_autofree char *hint = guess_hint(&guess, "; help alone lists the commands");
    return refuse(&session->fault, topic.span, "there is no help on '%s'%s", topic.name, hint);
}

bool command_help(Session *session, Parser *parser) {
    Token topic = parser->token;
    if (!parser_at_end(parser) &&
        (!parser_expect(parser, TOKEN_NAME, "the name of a command") || !parser_expect_end(parser)))
        return false;
    GString *out = g_string_new(NULL);
    if (topic.kind != TOKEN_NAME)
        list_commands(&session->style, out);
    bool known = topic.kind != TOKEN_NAME || describe(session, out, topic);
    say_text(session, out);
    return known;
}
