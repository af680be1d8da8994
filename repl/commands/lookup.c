/* Which command does a word name? */
#include "repl/commands/commands.h"

static const struct {
    const char *word, *command;
} aliases[] = {
    {"minimise", "minimize"}, {"maximise", "maximize"}, {"min", "minimize"}, {"max", "maximize"},
    {"exit", "quit"},         {"bounds", "bound"},      {"clear", "reset"},  {"gradient", "diff"},
    {"grad", "diff"},         {"hessian", "diff"},
};

const Command *command_find(const Command *table, const char *word) {
    const char *name = word;
    for (size_t k = 0; k < G_N_ELEMENTS(aliases); k++)
        if (g_ascii_strcasecmp(word, aliases[k].word) == 0)
            name = aliases[k].command;
    for (const Command *command = table; command->name; command++)
        if (g_ascii_strcasecmp(name, command->name) == 0)
            return command;
    return NULL;
}
