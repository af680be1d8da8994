/* Which usual mistake explains a table of iterates? Each is run, and is named only if it reproduces
   the rows. No constant is fitted to them. */
#include "repl/session/marking.h"
#include "repl/session/options.h"

#include <math.h>

/* A mistake must reproduce the row that differs and so many after it, if the table has them. */
enum { ROWS_AFTER = 2 };

static const char *const slip_words[SLIP_COUNT] = {
    [SLIP_NO_HALF] = "the ½ is missing from the predicted reduction, which is −(gᵀp + ½pᵀBp)",
    [SLIP_OTHER_ROOT] =
        "the dogleg takes the wrong root of its quadratic, and goes backwards along the second leg",
    [SLIP_ACCEPTS_ALL] = "a bad step is accepted: x moves whatever ρ is",
    [SLIP_RATIO_INVERTED] = "ρ is upside down: the predicted reduction over the actual one",
    [SLIP_RATIO_NEGATED] = "ρ has the wrong sign",
    [SLIP_GROWS_INSIDE] = "Δ grows even if the step is inside the region",
    [SLIP_SHRINKS_FROM_STEP] = "Δ shrinks to a fraction of ‖p‖, not of Δ",
    [SLIP_CUT_NEWTON] = "Newton's step is only shortened to the length Δ, and keeps its direction",
    [SLIP_CAUCHY_ON_EDGE] = "the Cauchy point is always put on the edge, as if τ were 1",
};

/* The values of options that books and programs use. Of several that fit, the first is named. */
static const struct {
    const char *option, *words, *values;
} usual_values[] = {
    {"gamma2", "Δ has another growth factor", "4 3 1.5 2 2.5 5 10 1.2 1.25 1.1 6 8"},
    {"gamma1", "Δ shrinks by another factor",
     "0.5 0.25 0.1 0.2 0.3333333333333333 0.125 0.3 0.4 0.75 0.8 0.9"},
    {"gamma0", "Δ shrinks by another factor when f rises", "0.25 0.125 0.1 0.0625"},
    {"mu", "steps are accepted above another threshold", "0 0.25 0.1 0.15 0.2 0.125 0.05 0.01 0.5"},
    {"poor", "Δ shrinks below another threshold", "0.1 0.25 0.15 0.2 0.5 0.3 0.01"},
    {"eta", "Δ grows above another threshold", "0.9 0.5 0.75 0.8 0.7 0.6 0.95"},
    {"radius", "the first Δ is another", "1 0.5 0.1 2 0.25 0.2 0.3 1.5 3 4 5 10 100 0.05 0.01"},
    {"maxradius", "Δ has another upper limit", "1 2 3 4 5 10 100 1e100"},
    {"alpha", "the first step length is another", "1 0.5 0.1 2 0.25 0.2 0.05 0.01 0.001 10"},
    {"shrink", "backtracking has another factor", "0.5 0.8 0.9 0.1 0.25 0.7 0.75 0.6 0.2 0.3"},
    {"c1", "Armijo's constant is another", "0.1 0.5 0.25 0.01 0.001 0.0001 0.2 0.3 0.4"},
    {"c2", "the curvature constant is another", "0.1 0.9 0.5 0.4"},
    {"subproblem", "the step is computed in another way", "dense cauchy dogleg steihaug"},
    {"hessian", "B is another matrix", "exact bfgs sr1 gauss-newton"},
    {"linesearch", "the line search is another", "none backtrack exact wolfe"},
    {"method", "the method is another", "textbook newton steepest practical"},
};

typedef struct {
    const Iterates *iterates;
    const Instance *instance;
    int matched; /* without any further mistake */
    GArray *found;
} Inquiry;

static void explanation_clear(void *explanation) {
    g_free(((Explanation *)explanation)->words);
}

static GArray *explanations_new(void) {
    GArray *list = g_array_new(FALSE, FALSE, sizeof(Explanation));
    g_array_set_clear_func(list, explanation_clear);
    return list;
}

static Agreement agreement_of(const Inquiry *inquiry, Settings settings, int rows) {
    g_autoptr(Run) run = run_to_compare(inquiry->instance, settings);
    return compare_iterates(inquiry->iterates, rows, run);
}

/* The rows that these settings reproduce, or 0 if they do not get past the one that differs. Most
   fail at once, so they are first run only that far. */
static int rows_reproduced(const Inquiry *inquiry, Settings settings) {
    Fault refusal = {0};
    bool allowed = !stop_pending(inquiry->instance->stop) &&
                   run_allows(inquiry->instance, &settings, &refusal);
    fault_clear(&refusal);
    if (!allowed ||
        agreement_of(inquiry, settings, inquiry->matched + 1).matched <= inquiry->matched)
        return 0;
    return agreement_of(inquiry, settings, inquiry->iterates->rows).matched;
}

/* Where rounding decided the sign of their ρ, the run takes whichever sign follows the table. */
static int rows_without_half(const Inquiry *inquiry, Settings *settings) {
    int rows = inquiry->iterates->rows;
    Agreement best = agreement_of(inquiry, *settings, rows);
    while (best.matched < rows && best.last_toss >= 0 && best.last_toss < MOST_SIGNS) {
        Settings other = *settings;
        other.negative_ratios ^= 1ULL << best.last_toss;
        Agreement next = agreement_of(inquiry, other, rows);
        if (next.matched <= best.matched)
            break;
        best = next;
        *settings = other;
    }
    return best.matched;
}

/* Takes over the words. */
static void consider(Inquiry *inquiry, Settings settings, int matched, char *words) {
    Explanation explanation = {words, settings, matched};
    if (matched > inquiry->matched)
        g_array_append_val(inquiry->found, explanation);
    else
        g_free(words);
}

static void try_values(Inquiry *inquiry, Settings settings, size_t k) {
    Fault ignored = {0};
    const Option *option = option_find(usual_values[k].option, (Span){0}, &ignored);
    g_auto(GStrv) values = g_strsplit(usual_values[k].values, " ", -1);
    Settings best = settings;
    int most = 0, chosen = 0;
    for (int v = 0; values[v] && option_applies(option, &settings); v++) {
        Options options = {.solver = settings};
        int matched = option_set(&options, option, values[v], (Span){0}, &ignored)
                          ? rows_reproduced(inquiry, options.solver)
                          : 0;
        fault_clear(&ignored);
        if (matched > most) {
            best = options.solver;
            most = matched;
            chosen = v;
        }
    }
    consider(inquiry, best, most,
             g_strdup_printf("%s, as with set %s %s", usual_values[k].words, option->name,
                             values[chosen]));
}

/* Every mistake that gets past the row that differs. */
static GArray *try_all(Inquiry inquiry, Settings settings) {
    inquiry.found = explanations_new();
    for (Slip slip = SLIP_NONE + 1;
         slip < SLIP_COUNT && settings.method == METHOD_TEXTBOOK && !settings.slip; slip++) {
        Settings slipped = settings;
        slipped.slip = slip;
        int matched = slip == SLIP_NO_HALF ? rows_without_half(&inquiry, &slipped)
                                           : rows_reproduced(&inquiry, slipped);
        consider(&inquiry, slipped, matched, g_strdup(slip_words[slip]));
    }
    if (settings.method != METHOD_TUNED && !method_searches_line(settings.method)) {
        Settings fixed = settings;
        fixed.gamma2 = 1;
        consider(&inquiry, fixed, rows_reproduced(&inquiry, fixed), g_strdup("Δ never grows"));
    }
    for (size_t k = 0; k < G_N_ELEMENTS(usual_values); k++)
        try_values(&inquiry, settings, k);
    return inquiry.found;
}

/* Leaves those that go furthest, and returns how far that is. */
static int keep_furthest(GArray *list) {
    int most = 0;
    for (guint k = 0; k < list->len; k++)
        most = MAX(most, g_array_index(list, Explanation, k).matched);
    for (guint k = list->len; k-- > 0;)
        if (g_array_index(list, Explanation, k).matched < most)
            g_array_remove_index(list, k);
    return most;
}

/* Adds the one further mistake with which the first in the list explains the whole table. */
static bool add_second(Inquiry inquiry, GArray *list) {
    const Explanation *first = &g_array_index(list, Explanation, 0);
    inquiry.matched = first->matched;
    g_autoptr(GArray) seconds = try_all(inquiry, first->settings);
    if (keep_furthest(seconds) < inquiry.iterates->rows || seconds->len > 1)
        return false;
    Explanation second = g_array_index(seconds, Explanation, 0);
    second.words = g_strdup(second.words);
    g_array_append_val(list, second);
    return true;
}

Explanations explain_difference(const Iterates *iterates, const Instance *in, Settings settings,
                                int matched) {
    Inquiry inquiry = {iterates, in, matched, NULL};
    GArray *list = try_all(inquiry, settings);
    int most = keep_furthest(list);
    if (list->len == 0 || most == iterates->rows)
        return (Explanations){list, false};
    if (list->len == 1 && add_second(inquiry, list))
        return (Explanations){list, true};
    if (most <= matched + ROWS_AFTER)
        g_array_set_size(list, 0);
    return (Explanations){list, false};
}
