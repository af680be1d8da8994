#include "repl/session/options.h"

#include "expr/syntax/syntax.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

const char *const method_names[] = {"tuned",    "practical", "double",   "classic",
                                    "textbook", "newton",    "steepest", NULL};
const char *const hessian_names[] = {"auto", "exact", "bfgs", "sr1", "gauss-newton", NULL};
const char *const subproblem_names[] = {"auto",   "dense",    "sparse",   "cg", "cauchy",
                                        "dogleg", "steihaug", "subspace", NULL};
static const char *const scaling_names[] = {"default", "auto", "none", NULL};
static const char *const reversed_names[] = {"on", "off", NULL};
static const char *const switch_names[] = {"off", "on", NULL};

#define CHOICE(field, names) OPTION_CHOICE, offsetof(Options, field), names, 0, 0
#define WHOLE(field, above, below) OPTION_WHOLE, offsetof(Options, field), NULL, above, below
#define REAL(field, above, below) OPTION_REAL, offsetof(Options, solver.field), NULL, above, below

const Option option_table[] = {
    {"method", CHOICE(solver.method, method_names),
     "the default, the paper's, the textbook's, or a line search"},
    {"hessian", CHOICE(solver.hessian, hessian_names), "the model's matrix B"},
    {"scaling", CHOICE(solver.scaling, scaling_names),
     "the extra diagonal for badly scaled problems"},
    {"subproblem", CHOICE(solver.subproblem, subproblem_names), "how the step is computed"},
    {"maxiter", WHOLE(solver.max_iterations, -1, 1e9 + 1),
     "the most iterations; by default 3000, or more while a small problem still gains"},
    {"radius", REAL(radius, 0, INFINITY), "the first Δ; in mid-run, the current one too"},
    {"maxradius", REAL(max_radius, 0, INFINITY), "the largest Δ of the textbook's method"},
    {"tolerance", REAL(tolerance, 0, 1), "on the relative step; in the other methods, on |ψ|"},
    {"mu", REAL(mu, 0, 1), "a step is accepted if ρ > μ"},
    {"eta", REAL(eta, 0, 1), "Δ may grow if ρ ≥ η"},
    {"beta", REAL(beta, 0, 1), "the share of the model's decrease that a step must earn"},
    {"gamma0", REAL(gamma0, 0, 1), "the strongest shrinking of Δ"},
    {"gamma1", REAL(gamma1, 0, 1), "the mildest shrinking of Δ"},
    {"gamma2", REAL(gamma2, 1, INFINITY), "the growth of Δ"},
    {"lambda", REAL(big_radius, 0, INFINITY), "above this, a step that a bound blocks shrinks Δ"},
    {"theta", REAL(theta, 0, 1),
     "the least share of the way to a bound that a step goes; by default 0.9 where the subproblem "
     "is solved iteratively"},
    {"penalty", REAL(penalty, 0, INFINITY), "the first penalty on constraints that are not linear"},
    {"augmented", CHOICE(solver.plain_penalty, reversed_names),
     "add multipliers to that penalty; off leaves it plain"},
    {"seed", WHOLE(seed, -1, 1e9 + 1), "for the starts of multistart"},
    {"table", CHOICE(table, switch_names), "print a row for each iteration"},
    {"order", CHOICE(order, switch_names), "add the observed order of convergence to the table"},
    {"trace", CHOICE(trace, switch_names), "put each iteration into the JSON"},
    {"watch", CHOICE(watch, switch_names), "draw after each step"},
    {0},
};

Options options_default(void) {
    return (Options){.solver = settings_default(), .table = true, .seed = 1};
}

bool option_steers_solver(const Option *option) {
    return option->offset < sizeof(Settings);
}

const Option *option_find(const char *name, Span span, Fault *fault) {
    Guess guess = {.typed = name};
    for (const Option *option = option_table; option->name; option++) {
        if (g_ascii_strcasecmp(name, option->name) == 0)
            return option;
        guess_consider(&guess, option->name);
    }
    g_autofree char *hint = guess_hint(&guess, "; set alone lists them");
    refuse(fault, span, "unknown option '%s'%s", name, hint);
    return NULL;
}

/* "; for that, set NAME VALUE", if another option takes this value; else NULL. To be freed. */
static char *other_option_hint(const char *value) {
    g_autofree char *lower = g_ascii_strdown(value, -1);
    for (const Option *option = option_table; option->name; option++)
        if ((option->choices == method_names || option->choices == hessian_names ||
             option->choices == subproblem_names) &&
            g_strv_contains(option->choices, lower))
            return g_strdup_printf("; for that, set %s %s", option->name, lower);
    return NULL;
}

static bool read_choice(const Option *option, const char *value, int *choice, Span span,
                        Fault *fault) {
    Guess guess = {.typed = value};
    for (*choice = 0; option->choices[*choice]; ++*choice) {
        if (g_ascii_strcasecmp(value, option->choices[*choice]) == 0)
            return true;
        guess_consider(&guess, option->choices[*choice]);
    }
    g_autofree char *all = g_strjoinv(", ", (char **)option->choices);
    g_autofree char *other = other_option_hint(value);
    g_autofree char *hint = other ? g_strdup(other) : guess_hint(&guess, "");
    return refuse(fault, span, "%s is one of %s, not '%s'%s", option->name, all, value, hint);
}

static bool read_number(const Option *option, const char *value, double *number, Span span,
                        Fault *fault) {
    char *end;
    *number = g_ascii_strtod(value, &end);
    bool valid = end > value && !*end && *number > option->above && *number < option->below;
    if (option->kind == OPTION_WHOLE)
        return (valid && *number == floor(*number)) ||
               refuse(fault, span, "%s is a whole number from 0 to 1e9, not '%s'", option->name,
                      value);
    if (isinf(option->below))
        return valid || refuse(fault, span, "%s is a finite number above %g, not '%s'",
                               option->name, option->above, value);
    return valid || refuse(fault, span, "%s is a number strictly between %g and %g, not '%s'",
                           option->name, option->above, option->below, value);
}

/* The order that the convergence theory needs, under every method's defaults. */
static bool check_order(Settings settings, Span span, Fault *fault) {
    settings.method = METHOD_PRACTICAL;
    settings = settings_resolved(settings);
    if (settings.mu >= settings.eta)
        return refuse(fault, span, "the method needs mu < eta, and these would be %g and %g",
                      settings.mu, settings.eta);
    return settings.gamma0 < settings.gamma1 ||
           refuse(fault, span, "the method needs gamma0 < gamma1, and these would be %g and %g",
                  settings.gamma0, settings.gamma1);
}

bool option_set(Options *options, const Option *option, const char *value, Span span,
                Fault *fault) {
    Options changed = *options, defaults = options_default();
    char *field = (char *)&changed + option->offset;
    double number = 0;
    int whole = 0;
    if (g_ascii_strcasecmp(value, "default") == 0)
        memcpy(field, (char *)&defaults + option->offset,
               option->kind == OPTION_REAL ? sizeof number : sizeof whole);
    else if (option->kind == OPTION_CHOICE ? !read_choice(option, value, &whole, span, fault)
                                           : !read_number(option, value, &number, span, fault))
        return false;
    else if (option->kind == OPTION_REAL)
        memcpy(field, &number, sizeof number);
    else
        memcpy(field, &(int){option->kind == OPTION_WHOLE ? (int)number : whole}, sizeof whole);
    if (!check_order(changed.solver, span, fault))
        return false;
    *options = changed;
    return true;
}

char *option_value(const Options *options, const Option *option) {
    const void *field = (const char *)options + option->offset;
    if (option->kind == OPTION_CHOICE)
        return g_strdup(option->choices[*(const int *)field]);
    double number = option->kind == OPTION_WHOLE ? *(const int *)field : *(const double *)field;
    return g_strdup(!(number >= 0) ? "default" : number_exact(number).text);
}
