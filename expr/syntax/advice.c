#include "expr/syntax/advice.h"

#include "expr/syntax/functions.h"
#include "expr/syntax/spelling.h"

#include <string.h>

typedef struct {
    const char *keys; /* with a space between them */
    const char *advice;
} Advice;

static const char on_sums[] = "write sum(i = 1..n, FORMULA)";
static const char on_choices[] = "write if(CONDITION, A, B)";
static const char on_functions[] = "define a function as in f(x, y) = x^2 + y^2";
static const char on_loops[] = "end a statement with its loop, as in: bound x[i] >= 0 for i = 1..n";

/* By how the text begins; the first that fits. */
static const Advice on_characters[] = {
    {"\\frac \\dfrac \\tfrac", "for \\frac{a}{b} write (a)/(b)"},
    {"\\sqrt", "for \\sqrt{a} write sqrt(a)"},
    {"\\sum ∑", on_sums},
    {"\\prod ∏", "write prod(i = 1..n, FORMULA)"},
    {"\\cdot \\times", "write *"},
    {"\\left \\right \\big \\, \\;", "leave it out, and keep the bracket"},
    {"\\le", "write <="},
    {"\\ge", "write >="},
    {"\\infty", "write inf"},
    {"\\| \\lVert", "write norm(v)"},
    {"\\min \\max", "write min FORMULA or max FORMULA, with no backslash and no subscript"},
    {"\\int ∫", "there are no integrals; sum(i = 1..n, FORMULA) can approximate one"},
    {"{ }", "use round brackets to group, as in x^(n + 1), and square ones for an element or a "
            "list, as in x[i + 1]"},
    {"%", "write mod(a, b); # starts a comment"},
    {"@(", on_functions},
    {"@", "write A*x for a product with a matrix, and dot(a, b) for one of two vectors"},
    {".T .transpose", "write A' for the transpose"},
    {".dot", "write dot(a, b), or A*x"},
    {".+ .-", "+ and - need no dot"},
    {".(", "a function needs no dot to act on each element"},
    {"... …",
     "write a sum as sum(i = 1..n, FORMULA); a line goes on after an operator, or after \\"},
    {".", "a function goes before its argument, as in sum(x), with no module's name"},
    {"!", "for n! write gamma(n + 1)"},
    {"~=", "write !="},
    {"&", "write and in a condition, and a comma between bounds"},
    {"?", on_choices},
    {"$", "leave out the dollar signs; a column goes by its name"},
    {"°", "angles are in radians: multiply by pi/180"},
    {"₀ ₁ ₂ ₃ ₄ ₅ ₆ ₇ ₈ ₉ ᵢ ⱼ ₖ ₙ", "write a subscript as in x[1]"},
    {"∂ ∇", "diff(F, x) prints a derivative, and gradient those of the objective"},
    {"ℯ", "write exp(x)"},
    {"→", "write min FORMULA or max FORMULA"},
    {"ℝ", "a variable needs no declaration, and a vector is var x[1..n]"},
};

static const Advice on_words[] = {
    {"sqr", "write sqrt(x) for the root, or x^2 for the square"},
    {"square abs2", "write x^2"},
    {"factorial", "write gamma(n + 1)"},
    {"beta",
     "Euler's function is exp(lgamma(a) + lgamma(b) - lgamma(a + b)); a product is beta*(...)"},
    {"binomial nchoosek comb", "write gamma(n + 1)/(gamma(k + 1)*gamma(n - k + 1))"},
    {"sigmoid logistic expit", "write 1/(1 + exp(-x))"},
    {"softplus", "write log(1 + exp(x))"},
    {"logsumexp", "write log(sum(exp(v)))"},
    {"logit", "write log(p/(1 - p))"},
    {"relu", "write max(0, x)"},
    {"heaviside", "write step(x), which is 1 at 0"},
    {"clip clamp", "write min(max(x, LOW), HIGH)"},
    {"sinc", "write sin(x)/x, or sin(pi*x)/(pi*x) for that of MATLAB and NumPy"},
    {"sind cosd tand deg2rad radians", "angles are in radians, as in sin(x*pi/180)"},
    {"dnorm", "write normpdf(x)"},
    {"pnorm ndtr", "write normcdf(x)"},
    {"exp2", "write 2^x"},
    {"exp10", "write 10^x"},
    {"lg", "write log10(x) or log2(x)"},
    {"nthroot root", "write x^(1/n), or cbrt(x)"},
    {"round", "write floor(x + 0.5), which takes no variables"},
    {"jv jn besj0 besj1 j0 j1", "write besselj(n, x), for a whole number n"},
    {"productlog", "write lambertw(x)"},
    {"where ifelse piecewise", on_choices},
    {"Σ", on_sums},
    {"sumsq sumsqr", "write sum(v.^2)"},
    {"inner vdot", "write dot(a, b)"},
    {"matmul", "write A*x"},
    {"average avg", "write mean(v)"},
    {"std var", "the variance of a sample is sum((v - mean(v))^2)/(length(v) - 1)"},
    {"numel size", "write length(v)"},
    {"trace tr", "write sum(i = 1..n, A[i, i])"},
    {"diag", "write d.*x for diag(d)*x"},
    {"inv pinv det eig expm", "of linear algebra there are only products, transposes and norms"},
    {"linspace arange range", "write a list as in [a + (b - a)*i/n for i = 0..n]"},
    {"derivative deriv", "diff(F, x) prints a derivative"},
    {"def function lambda", on_functions},
    {"for while", on_loops},
    {"print println disp display printf", "a formula by itself prints its value"},
    {"import from using include", "nothing needs importing: exp and np.exp both work"},
    {"syms symbols variable variables",
     "a variable needs no declaration, and a vector is var x[1..n]"},
    {"fmin fminsearch fminunc fmincon fminbnd optimize nminimize findminimum argmin linprog "
     "quadprog",
     "write min FORMULA, then start [1, 2], then solve"},
    {"nmaximize findmaximum argmax", "write max FORMULA, then start [1, 2], then solve"},
    {"fzero fsolve findroot nsolve", "write solve x^2 = 2, and then roots for all of them"},
    {"curve_fit polyfit lsqcurvefit", "write fit y = MODEL, then solve"},
    {"splot fplot ezplot surf contour", "write plot FORMULA"},
    {"clc close figure hold format end", "this is not needed here"},
    {"integer integers int binary bin", "variables are real, and cannot be kept to whole numbers; "
                                        "sweep n = 1..9 tries each value of one"},
    {"who whos", "show lists the problem"},
    {"run go", "solve runs the method, and load \"FILE\" a script"},
};

static const char *look_up(const Advice *table, size_t count, const char *text, bool whole) {
    for (size_t k = 0; k < count; k++)
        for (const char *key = table[k].keys; *key; key += strspn(key, " ")) {
            size_t length = strcspn(key, " ");
            if (whole ? g_ascii_strncasecmp(text, key, length) == 0 && !text[length]
                      : strncmp(text, key, length) == 0)
                return table[k].advice;
            key += length;
        }
    return NULL;
}

const char *advice_on_word(const char *word) {
    return look_up(on_words, G_N_ELEMENTS(on_words), word, true);
}

static const char *advice_on_character(const char *text) {
    const char *advice = look_up(on_characters, G_N_ELEMENTS(on_characters), text, false);
    if (advice)
        return advice;
    if (*text == '\\')
        return "leave out LaTeX's backslash, as in sin(x) and alpha; for A\\b, minimize norm(A*x - "
               "b)^2";
    bool dash = g_unichar_type(g_utf8_get_char(text)) == G_UNICODE_DASH_PUNCTUATION;
    return dash ? "type - for a minus" : "remove or retype it";
}

bool refuse_character(Span character, Fault *fault) {
    const char *text = character.source->text + character.start;
    gunichar c = g_utf8_get_char(text);
    g_autofree char *shown = g_unichar_isgraph(c) ? span_text(character) : g_strdup("?");
    bool after_sum = character.start >= 4 && g_ascii_strncasecmp(text - 4, "sum_", 4) == 0;
    return refuse(fault, character, "unexpected character '%s' (U+%04X); %s", shown, c,
                  after_sum ? on_sums : advice_on_character(text));
}

/* Is there a `?` before the statement ends? */
static bool question_follows(Parser ahead) {
    while (!parser_at_end(&ahead) && ahead.source->text[ahead.token.span.start] != '?')
        parser_advance(&ahead);
    return !parser_at_end(&ahead);
}

const char *advice_on_token(const Parser *parser) {
    const char *text = parser->source->text + parser->token.span.start;
    bool touches = parser_touches(parser) && text > parser->source->text;
    TokenKind kind = parser->token.kind;
    if (g_str_has_prefix(text, "..."))
        return advice_on_character(text);
    if (g_str_has_prefix(text, ":="))
        return "write = alone";
    if (kind == TOKEN_COLON && parser->lexer.squares & 1)
        return "a slice names its first and last index, as in x[2..n]; tables count from 1";
    if (kind == TOKEN_COLON)
        return "a range is written 1..n, or 1..n by 2";
    if (g_str_has_prefix(text, "||") && parser->lexer.depth > 0)
        return "write or";
    if (kind == TOKEN_ASSIGN && parser->lexer.depth > 0)
        return "a loop comes first, as in sum(i = 1..n, FORMULA), and an argument has no name";
    if (kind == TOKEN_NAME &&
        g_str_has_prefix(parser->source->text + parser->previous.start, "lambda ") &&
        parser_peek(parser).kind >= TOKEN_COLON && parser_peek(parser).kind <= TOKEN_COMMA)
        return on_functions;
    if (kind == TOKEN_GREATER && touches && text[-1] == '-')
        return on_functions;
    if ((kind == TOKEN_LESS || kind == TOKEN_GREATER) && touches && text[-1] == '=')
        return "write <= or >=";
    if (kind == TOKEN_DIVIDE && (text[1] == '/' || (touches && text[-1] == '/')))
        return "# starts a comment, and a whole quotient is floor(a/b)";
    if (kind == TOKEN_UNEQUAL)
        return "!= can only stand in a condition";
    if (parser_at_word(parser, "via") ||
        (kind == TOKEN_STRING && parser->formula_end == parser->previous.end))
        return "to fit a file, write data \"FILE\" as x, y and then fit y = MODEL";
    if (parser_at_word(parser, "over") || parser_at_word(parser, "wrt"))
        return "every name with no value is a variable; bound one as in: s.t. x in [0, 1]";
    if (parser_at_word(parser, "if") || parser_at_word(parser, "else") ||
        (kind >= TOKEN_EQUAL && (parser->lexer.depth > 0 || question_follows(*parser))))
        return "to choose between formulas, write if(CONDITION, A, B)";
    return NULL;
}

/* Two letters swapped, or one doubled or left out. Any other difference may well be the name of
   another function: dot is not cot, nor besselk besselj. */
static bool is_typo_of(const char *typed, const char *name) {
    size_t k = 0;
    while (typed[k] && g_ascii_tolower(typed[k]) == name[k])
        k++;
    const char *t = typed + k, *n = name + k;
    bool swapped = t[0] && n[0] && t[0] == n[1] && t[1] == n[0] && g_str_equal(t + 2, n + 2);
    bool doubled = k > 0 && t[0] == t[-1] && g_str_equal(t + 1, n);
    bool left_out = k > 0 && t[0] && n[0] && strlen(name) > 3 && g_str_equal(t, n + 1);
    return swapped || doubled || left_out;
}

static const char *function_meant(const Definitions *definitions, const char *typed) {
    Guess guess = {.typed = typed};
    for (guint k = 0; k < definitions->list->len; k++)
        if (is_function(definitions->list->pdata[k]))
            guess_consider(&guess, ((Definition *)definitions->list->pdata[k])->name);
    for (int k = 0; !*guess.best && builtin_function(k); k++)
        if (is_typo_of(typed, builtin_function(k)))
            return builtin_function(k);
    return *guess.best ? name_intern(definitions->name_table, guess.best) : NULL;
}

/* Such as 2, i or n - 1. */
static bool looks_like_index(const Node *node) {
    if (node->kind == NODE_NAME)
        return (!node->name[1] && strchr("ijkmn", node->name[0])) || g_str_equal(node->name, "end");
    bool all = node->kind == NODE_NUMBER || node->kind == NODE_ADD || node->kind == NODE_NEGATE;
    for (int k = 0; k < node->count; k++)
        all &= looks_like_index(node->args[k]);
    return all && node->number == floor(node->number);
}

static char *advice_on_call(const Definitions *definitions, const Node *call) {
    const char *name = call->name;
    const Definition *other = definitions_find(definitions, name);
    if (other && (other->body ? other->body->kind == NODE_LIST : other->rows || other->head->count))
        return g_strdup_printf("an element is written %s[...]", name);
    if (other)
        return g_strdup_printf("it has no parameters; write %s*(...) to multiply", name);
    if (advice_on_word(name))
        return g_strdup(advice_on_word(name));
    if (function_meant(definitions, name))
        return g_strdup_printf("did you mean '%s'?", function_meant(definitions, name));
    if (g_str_has_prefix(name, "log_") ||
        (g_str_has_prefix(name, "log") && g_ascii_isdigit(name[3])))
        return g_strdup("to the base b, write log(x)/log(b)");
    bool one_letter = g_utf8_strlen(name, -1) == 1 && !strchr("fghFG", *name);
    if (one_letter && looks_like_index(call->args[0]))
        return g_strdup_printf("an element is written %s[...]", name);
    g_autoptr(GPtrArray) inside = names_found(definitions, call);
    double constant;
    if (call->count == 1 && (names_include(inside, name) || builtin_constant(name, &constant)))
        return g_strdup_printf("write %s*(...) to multiply", name);
    if (call->count == 1 && one_letter)
        return g_strdup_printf(
            "if %s is a number, write %s*(...); if a function, define it first, as in %s(t) = t^2",
            name, name, name);
    return g_strdup_printf("help functions lists those there are, and %s(t) = FORMULA defines one",
                           name);
}

bool refuse_unknown_function(const Definitions *definitions, const Node *call, Fault *fault) {
    g_autofree char *advice = advice_on_call(definitions, call);
    Span name = {call->span.source, call->span.start, call->span.start + (int)strlen(call->name)};
    bool starts_with_name =
        strncmp(name.source->text + name.start, call->name, strlen(call->name)) == 0;
    fault->provisional = true;
    return refuse(fault, starts_with_name ? name : call->span, "unknown function '%s'; %s",
                  call->name, advice);
}
