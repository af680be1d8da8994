/* The library's options. They go by the program's names, so that one can be added without changing
   any type or function. */
#include "solver/library/description.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* With fewer digits than this, differences of the gradient have none. */
static const double worst_precision = 1e-4;

static bool is(const char *given, const char *word) {
    return given && strcmp(given, word) == 0;
}

static trustbox_status no_such_option(const char *name, const char *kind, Message *message) {
    return complain(message, TRUSTBOX_BAD_OPTION,
                    "There is no %s called '%.40s'. The numbers are maxiter, tolerance, radius and "
                    "precision, and the choices are method and hessian.",
                    kind, name ? name : "");
}

trustbox_status option_set_number(Description *given, const char *name, double value,
                                  Message *message) {
    const char *wanted = NULL;
    if (is(name, "maxiter")) {
        if (value >= 0 && value <= INT_MAX && value == floor(value))
            given->settings.max_iterations = (int)value;
        else
            wanted = "a whole number from 0";
    } else if (is(name, "tolerance")) {
        if (value > 0 && value < 1)
            given->settings.tolerance = value;
        else
            wanted = "between 0 and 1";
    } else if (is(name, "radius")) {
        if (value > 0 && isfinite(value))
            given->settings.radius = value;
        else
            wanted = "positive and finite";
    } else if (is(name, "precision")) {
        if (value > 0 && value <= worst_precision)
            given->precision = fmax(value, DBL_EPSILON);
        else
            wanted = "above 0, and at most 1e-4";
    } else {
        return no_such_option(name, "number", message);
    }
    return wanted ? complain(message, TRUSTBOX_BAD_OPTION, "The option %s must be %s, not %g.",
                             name, wanted, value)
                  : TRUSTBOX_OK;
}

typedef struct {
    const char *option, *word;
    int value;
} OptionWord;

static const OptionWord choices[] = {
    {"method", "tuned", METHOD_TUNED},   {"method", "practical", METHOD_PRACTICAL},
    {"method", "double", METHOD_DOUBLE}, {"hessian", "auto", HESSIAN_AUTO},
    {"hessian", "exact", HESSIAN_EXACT}, {"hessian", "bfgs", HESSIAN_BFGS},
    {"hessian", "sr1", HESSIAN_SR1},     {"hessian", "gauss-newton", HESSIAN_GAUSS_NEWTON},
};

trustbox_status option_set_choice(Description *given, const char *name, const char *value,
                                  Message *message) {
    Message words = {""};
    for (const OptionWord *c = choices; c < choices + sizeof choices / sizeof *choices; c++) {
        if (!is(name, c->option))
            continue;
        if (!is(value, c->word)) {
            Message before = words;
            complain(&words, TRUSTBOX_OK, "%s %s", before.text, c->word);
            continue;
        }
        if (is(name, "method"))
            given->settings.method = (Method)c->value;
        else
            given->settings.hessian = (HessianKind)c->value;
        return TRUSTBOX_OK;
    }
    if (!*words.text)
        return no_such_option(name, "choice", message);
    return complain(message, TRUSTBOX_BAD_OPTION,
                    "The option %s cannot be '%.40s'. It is one of:%s.", name, value ? value : "",
                    words.text);
}
