/* The options of `set`: one table serves setting, listing, saving, help and completion. */
#ifndef REPL_SESSION_OPTIONS_H
#define REPL_SESSION_OPTIONS_H

#include "expr/syntax/syntax.h"
#include "solver/settings.h"

typedef struct {
    Settings solver;
    int trace, watch, table, order; /* on or off */
    int seed;
} Options;

typedef enum { OPTION_CHOICE, OPTION_WHOLE, OPTION_REAL } OptionKind;

typedef struct {
    const char *name;
    OptionKind kind;
    size_t offset;
    const char *const *choices;
    double above, below; /* the open range of a number; mu may also be 0 */
    unsigned methods;    /* a bit for each Method that uses it */
    unsigned searches;   /* if not 0, a bit for each LineSearch that does */
    const char *help;
} Option;

extern const Option option_table[]; /* ends with a NULL name */
extern const char *const method_names[], *const hessian_names[], *const subproblem_names[],
                                                                     *const line_search_names[];

Options options_default(void);
const Option *option_find(const char *name, Span span, Fault *fault);
/* `value` is a word or a number; "default" restores the default. Changes nothing on an error. */
bool option_set(Options *options, const Option *option, const char *value, Span span, Fault *fault);
/* As `set` would read it; to be freed. */
char *option_value(const Options *options, const Option *option);
bool option_steers_solver(const Option *option);
/* Does the method use it, with its line search if it has one? */
bool option_applies(const Option *option, const Settings *settings);
/* "method textbook does not use beta; ...", for one that does not apply. To be freed. */
char *option_unused_words(const Option *option, const Settings *settings);

#endif
