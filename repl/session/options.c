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
const char *const line_search_names[] = {"backtrack", "wolfe", "exact", "none", NULL};
static const char *const scaling_names[] = {"default", "auto", "none", NULL};
static const char *const reversed_names[] = {"on", "off", NULL};
static const char *const switch_names[] = {"off", "on", NULL};

#define CHOICE(field, names) OPTION_CHOICE, offsetof(Options, field), names, 0, 0
#define WHOLE(field, above, below) OPTION_WHOLE, offsetof(Options, field), NULL, above, below
#define REAL(field, above, below) OPTION_REAL, offsetof(Options, solver.field), NULL, above, below

/* Which methods use an option. */
enum {
    TUNED = 1U << METHOD_TUNED,
    PAPER = 1U << METHOD_PRACTICAL | 1U << METHOD_DOUBLE, /* those that take bounds */
    CLASSIC = 1U << METHOD_CLASSIC,
    TEXTBOOK = 1U << METHOD_TEXTBOOK,
    NEWTON = 1U << METHOD_NEWTON,
    CONSTRAINED = TUNED | 1U << METHOD_PRACTICAL,
    REGIONS = TUNED | PAPER | CLASSIC | TEXTBOOK,
    LINES = NEWTON | 1U << METHOD_STEEPEST,
    ALL = REGIONS | LINES,
};

const Option option_table[] = {
    {"method", CHOICE(solver.method, method_names), ALL,
     .help = "the default, the paper's, the textbook's, or a line search"},
    {"hessian", CHOICE(solver.hessian, hessian_names), REGIONS | NEWTON,
     .help = "the model's matrix B"},
    {"scaling", CHOICE(solver.scaling, scaling_names), REGIONS,
     .help = "the extra diagonal for badly scaled problems"},
    {"subproblem", CHOICE(solver.subproblem, subproblem_names), REGIONS | NEWTON,
     .help = "how the step is computed"},
    {"linesearch", CHOICE(solver.line_search, line_search_names), LINES,
     .help = "how the step length α is found"},
    {"maxiter", WHOLE(solver.max_iterations, -1, 1e9 + 1), ALL,
     .help = "the most iterations; by default 3000, or more while a small problem still improves"},
    {"gradtol", REAL(gradient_tolerance, 0, INFINITY), ALL,
     .help = "stop once ‖g‖, or with bounds ‖ĝ‖, is at most this; by default off"},
    {"radius", REAL(radius, 0, INFINITY), REGIONS,
     .help = "the first Δ; in mid-run, the current one too"},
    {"maxradius", REAL(max_radius, 0, INFINITY), TEXTBOOK, .help = "the largest Δ"},
    {"tolerance", REAL(tolerance, 0, 1), ALL,
     .help = "on the predicted decrease; for tuned, on the relative step"},
    {"mu", REAL(mu, 0, 1), REGIONS, .help = "a step is accepted if ρ > μ"},
    {"poor", REAL(poor, 0, 1), TEXTBOOK, .help = "Δ shrinks if ρ is below this"},
    {"eta", REAL(eta, 0, 1), REGIONS, .help = "Δ may grow if ρ is above η"},
    {"beta", REAL(beta, 0, 1), TUNED | PAPER,
     .help = "a step must predict this fraction of the decrease of the gradient step"},
    {"gamma0", REAL(gamma0, 0, 1), TUNED | PAPER | CLASSIC,
     .help = "the factor that shrinks Δ after a step that made f worse"},
    {"gamma1", REAL(gamma1, 0, 1), REGIONS, .help = "the factor that shrinks Δ after a poor step"},
    {"gamma2", REAL(gamma2, 1, INFINITY), REGIONS, .help = "the factor that grows Δ"},
    {"lambda", REAL(big_radius, 0, INFINITY), PAPER,
     .help = "above this, a step that a bound blocks shrinks Δ"},
    {"theta", REAL(theta, 0, 1), TUNED | PAPER,
     .help = "a step that meets a bound goes at least this fraction of the way; by default 0.9 "
             "where the subproblem "
             "is solved iteratively"},
    {"alpha", REAL(alpha, 0, INFINITY), LINES,
     .help = "the first α that is tried; with linesearch none, the only one"},
    {"shrink", REAL(shrink, 0, 1), LINES, 1U << SEARCH_BACKTRACK,
     "the factor by which backtracking shortens α"},
    {"c1", REAL(c1, 0, 1), LINES, 1U << SEARCH_BACKTRACK | 1U << SEARCH_WOLFE,
     "f must fall by this fraction of what its slope predicts"},
    {"c2", REAL(c2, 0, 1), LINES, 1U << SEARCH_WOLFE,
     "the slope must flatten to this fraction of the first"},
    {"penalty", REAL(penalty, 0, INFINITY), CONSTRAINED,
     .help = "the first penalty on constraints that are not linear"},
    {"augmented", CHOICE(solver.plain_penalty, reversed_names), CONSTRAINED,
     .help = "add multipliers to that penalty; off leaves it plain"},
    {"seed", WHOLE(seed, -1, 1e9 + 1), ALL, .help = "for the starts of multistart"},
    {"table", CHOICE(table, switch_names), ALL, .help = "print a row for each iteration"},
    {"order", CHOICE(order, switch_names), ALL,
     .help = "add the observed order of convergence to the table"},
    {"trace", CHOICE(trace, switch_names), ALL, .help = "put each iteration into the JSON"},
    {"watch", CHOICE(watch, switch_names), ALL, .help = "draw after each step"},
    {0},
};

Options options_default(void) {
    return (Options){.solver = settings_default(), .table = true, .seed = 1};
}

bool option_steers_solver(const Option *option) {
    return option->offset < sizeof(Settings);
}

bool option_applies(const Option *option, const Settings *settings) {
    return (option->methods & 1U << settings->method) &&
           (!option->searches || option->searches & 1U << settings->line_search);
}

char *option_unused_words(const Option *option, const Settings *settings) {
    bool by_method = !(option->methods & 1U << settings->method);
    const char *const *names = by_method ? method_names : line_search_names;
    g_autoptr(GString) users = g_string_new(NULL);
    for (int k = 0; names[k]; k++)
        if ((by_method ? option->methods : option->searches) & 1U << k)
            g_string_append_printf(users, "%s%s", users->len ? ", " : "", names[k]);
    return g_strdup_printf("%s %s does not use %s, which is for %s",
                           by_method ? "method" : "linesearch",
                           names[by_method ? (int)settings->method : (int)settings->line_search],
                           option->name, users->str);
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
             option->choices == subproblem_names || option->choices == line_search_names) &&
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
    bool takes_zero = g_str_equal(option->name, "mu");
    bool valid = end > value && !*end && *number < option->below &&
                 (*number > option->above || (takes_zero && *number == 0));
    if (option->kind == OPTION_WHOLE)
        return (valid && *number == floor(*number)) ||
               refuse(fault, span, "%s is a whole number from 0 to 1e9, not '%s'", option->name,
                      value);
    if (isinf(option->below))
        return valid || refuse(fault, span, "%s is a finite number above %g, not '%s'",
                               option->name, option->above, value);
    if (takes_zero)
        return valid ||
               refuse(fault, span, "mu is a number between 0 and 1, or 0 itself, not '%s'", value);
    return valid || refuse(fault, span, "%s is a number strictly between %g and %g, not '%s'",
                           option->name, option->above, option->below, value);
}

/* The order that the convergence theory needs, under every method's defaults. The textbook's has no
   γ₀. */
static bool check_order(Settings settings, Span span, Fault *fault) {
    bool has_gamma0 = settings.method != METHOD_TEXTBOOK;
    settings.method = METHOD_PRACTICAL;
    settings = settings_resolved(settings);
    if (settings.mu >= settings.eta)
        return refuse(fault, span, "the method needs mu < eta, and these would be %g and %g",
                      settings.mu, settings.eta);
    return !has_gamma0 || settings.gamma0 < settings.gamma1 ||
           refuse(fault, span, "the method needs gamma0 < gamma1, and these would be %g and %g",
                  settings.gamma0, settings.gamma1);
}

bool option_set(Options *options, const Option *option, const char *value, Span span,
                Fault *fault) {
    Options changed = *options, defaults = options_default();
    char *field = (char *)&changed + option->offset;
    double number = 0;
    int whole = 0;
    if (g_ascii_strcasecmp(value, "default") == 0 ||
        (g_str_equal(option->name, "gradtol") && g_ascii_strcasecmp(value, "off") == 0))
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
