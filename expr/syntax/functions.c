#include "expr/syntax/functions.h"

#include "expr/syntax/operations.h"

#include <glib.h>

static const struct {
    const char *name;
    int fewest, most;
} others[] = {{"length", 1, 1},         {"sum", 1, 1},   {"prod", 1, 1},
              {"mean", 1, 1},           {"norm", 1, 2},  {"dot", 2, 2},
              {"transpose", 1, 1},      {"array", 1, 1}, {"zeros", 1, 2},
              {"ones", 1, 2},           {"eye", 1, 1},   {"columns", 2, 2},
              {"normpdf", 1, 3},        {"diff", 2, 3},  {"gradient", 1, G_MAXINT},
              [OF_NONE] = {"if", 3, 3}, {"ln", 1, 1},    {NULL, 0, 0}};

ArrayFunction array_function(const char *name) {
    ArrayFunction function = 0;
    if (g_ascii_strcasecmp(name, "len") == 0)
        return OF_LENGTH;
    while (function < OF_NONE && g_ascii_strcasecmp(name, others[function].name) != 0)
        function++;
    return function;
}

bool builtin_arity(const char *name, int *fewest, int *most) {
    Op op = op_find(name, OP_POW);
    if (op != OP_COUNT) {
        bool extremum = op == OP_MIN || op == OP_MAX;
        *fewest = extremum ? 1 : op_arity(op);
        *most = op == OP_NORMCDF ? 3 : op_arity(op);
        if (extremum)
            *most = G_MAXINT;
        return true;
    }
    ArrayFunction function = array_function(name);
    *fewest = others[function].fewest;
    *most = others[function].most;
    return function != OF_NONE || is_reserved_function(name);
}

bool is_builtin_function(const char *name) {
    int fewest, most;
    return builtin_arity(name, &fewest, &most);
}

const char *builtin_function(int k) {
    return k < OP_COUNT - OP_POW ? op_name((Op)(OP_POW + k)) : others[k - (OP_COUNT - OP_POW)].name;
}

bool is_reserved_function(const char *name) {
    ArrayFunction function = array_function(name);
    return function == OF_SUM || function == OF_PROD || g_ascii_strcasecmp(name, "if") == 0;
}
