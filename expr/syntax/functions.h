/* The names that can stand before a round bracket. */
#ifndef EXPR_SYNTAX_FUNCTIONS_H
#define EXPR_SYNTAX_FUNCTIONS_H

#include <stdbool.h>

/* The functions that take or give whole vectors. min and max of one argument do too. */
typedef enum {
    OF_LENGTH,
    OF_SUM,
    OF_PROD,
    OF_MEAN,
    OF_NORM,
    OF_DOT,
    OF_TRANSPOSE,
    OF_ARRAY,
    OF_ZEROS,
    OF_ONES,
    OF_EYE,
    OF_COLUMNS,
    OF_NORMPDF, /* of each entry, but it is rewritten as these are */
    OF_DIFF,
    OF_GRADIENT,
    OF_NONE
} ArrayFunction;

/* In any letter case; OF_NONE if there is none. */
ArrayFunction array_function(const char *name);
/* The fewest and the most arguments; false if the language does not define the name. */
bool builtin_arity(const char *name, int *fewest, int *most);
bool is_builtin_function(const char *name);
/* The k-th such name; NULL past the last. */
const char *builtin_function(int k);
/* sum, prod and if, which no user's function can hide. */
bool is_reserved_function(const char *name);

#endif
