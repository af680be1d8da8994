/* multistart. */
#include "expr/syntax/syntax.h"
#include "repl/commands/commands.h"
#include "repl/system/system.h"
#include "repl/text/text.h"
#include "solver/global/global.h"

#include <math.h>

enum { MOST_STARTS = 100000, MOST_LISTED = 12, MOST_KEPT_VALUES = 50000000, F_WIDTH = 18 };

typedef struct {
    const Instance *in;
    Settings settings;
    int seed, starts, tried;
    bool open; /* some side of the box had no bound */
    GArray *minima;
    int endings[STATUS_COUNT];
    Minimum lowest_failure; /* with no x */
    double its_violation;
    double *spread; /* each variable's largest start */
    const Run *best;
} Multistart;

static Run *run_from(Multistart *search, int k) {
    const Instance *in = search->in;
    g_autofree double *start = g_new(double, in->n + 1);
    search->open =
        spread_start(in->box, in->free_start, (uint64_t)search->seed, search->starts, k, start);
    for (int i = 0; i < in->n; i++)
        search->spread[i] = fmax(search->spread[i], fabs(start[i]));
    Run *run = run_new(in, start, search->settings);
    run_to_end(run);
    return run;
}

/* 0 if it is too small to count against a run. */
static double violation_of(const Result *r) {
    const double slight = 1e-6;
    return r->constraints.violation > slight ? r->constraints.violation : 0;
}

static bool is_better_failure(const Multistart *search, const Result *r) {
    if (isnan(r->f) || violation_of(r) > search->its_violation)
        return false;
    return violation_of(r) < search->its_violation || r->f < search->lowest_failure.f;
}

static void record(Multistart *search, const Result *r, int start) {
    search->endings[r->status]++;
    if (r->status == STATUS_CONVERGED) {
        minima_add(search->minima, (Likeness){search->in, search->settings.method, search->spread},
                   r, start);
    } else if (is_better_failure(search, r)) {
        search->lowest_failure = (Minimum){.f = r->f, .start = start};
        search->its_violation = violation_of(r);
    }
}

static void append_minima(const Style *style, GString *out, const Multistart *search) {
    const Instance *in = search->in;
    guint count = search->minima->len;
    int f_width = has_objective(in) ? F_WIDTH : 0;
    append_coloured(style, out, BOLD, "%*s %6s  at\n", f_width, f_width ? "f" : "", "times");
    for (guint k = 0; k < MIN(count, MOST_LISTED); k++) {
        const Minimum *minimum = &g_array_index(search->minima, Minimum, k);
        g_autofree char *point = point_words(in, minimum->x, 6);
        g_string_append_printf(out, "%*s %6d  ", f_width,
                               f_width ? number_rounded(in->sign * minimum->f, 10).text : "",
                               minimum->count);
        append_paragraph(style, out, "%s%s", point,
                         minimum->degenerate && has_objective(in) ? " (degenerate)" : "");
    }
    if (count > MOST_LISTED)
        g_string_append_printf(out, "%*s %u more; --json gives all\n", f_width, "...",
                               count - MOST_LISTED);
}

static GString *view_minima(const Style *style, const Multistart *search) {
    const char *kind = search->in->sign < 0 ? "maxim" : "minim";
    guint count = search->minima->len;
    GString *out = g_string_new(NULL);
    bool roots = !has_objective(search->in);
    g_string_printf(out, "%d start%s reached %u distinct ", search->tried, plural(search->tried),
                    count);
    if (roots)
        g_string_append_printf(out, "solution%s", plural(count));
    else
        g_string_append_printf(out, "local %s%s", kind, count == 1 ? "um" : "a");
    g_string_append(out, count ? ":\n" : ".\n");
    if (count > 0)
        append_minima(style, out, search);
    for (int status = STATUS_MAX_ITERATIONS; status < STATUS_COUNT; status++)
        if (search->endings[status])
            g_string_append_printf(out, "%d run%s ended as %s.\n", search->endings[status],
                                   plural(search->endings[status]), status_names[status]);
    if (count > 0 && search->its_violation == 0 &&
        search->lowest_failure.f < g_array_index(search->minima, Minimum, 0).f)
        append_paragraph(style, out, "One of those went as far as f = %s.",
                         number_rounded(search->in->sign * search->lowest_failure.f, 10).text);
    if (search->open)
        append_paragraph(
            style, out,
            "Where a bound is missing, starts lie within 10 max(1, |start|) of your own.");
    if (roots)
        append_paragraph(style, out, "%s may lie where no start led.", count ? "Others" : "One");
    else
        append_paragraph(style, out,
                         "This proves no global %sum: a better one may lie where no start led.",
                         kind);
    return g_string_append(out, "\nThe best run:\n");
}

static void write_search(GString *json, const void *subject) {
    const Multistart *search = subject;
    json_integer(json, "starts", search->tried);
    json_minima(json, search->best);
}

bool command_multistart(Session *session, Parser *parser) {
    Multistart search = {.settings = session->options.solver,
                         .seed = session->options.seed,
                         .lowest_failure.f = INFINITY,
                         .its_violation = INFINITY};
    search.settings.gradient_tolerance = NAN; /* what it lists must be minima */
    if (parser_at_end(parser))
        return parser_unexpected(parser, "the number of starts");
    if (!parse_count(parser, "the number of starts", MOST_STARTS, &search.starts) ||
        !parser_expect_end(parser))
        return false;
    search.in = session_instance(session);
    if (!search.in || !run_allows(search.in, &search.settings, &session->fault))
        return false;
    if ((double)search.starts * search.in->n > MOST_KEPT_VALUES)
        return refuse(&session->fault, (Span){0}, "starts times variables passes the limit of %d",
                      MOST_KEPT_VALUES);
    g_autoptr(GArray) minima = search.minima = minima_new();
    g_autofree double *spread = g_new0(double, search.in->n + 1);
    search.spread = spread;
    ProgressLine progress = {0};
    double seconds = 0;
    for (; search.tried < search.starts && !session_stopped(session); search.tried++) {
        g_autoptr(Run) run = run_from(&search, search.tried);
        Result result = run_result(run);
        record(&search, &result, search.tried);
        seconds += run->seconds;
        if (progress_is_due(&progress, seconds))
            say_progress(session, &progress, "start %d of %d, %.0f s", search.tried + 1,
                         search.starts, seconds);
    }
    end_progress(session, &progress);
    say_text(session, view_minima(&session->style, &search));
    bool interrupted = session_stopped(session) && minima->len > 0;
    if (interrupted)
        stop_set(&session->stop, false); /* for long enough to repeat the best run */
    bool has_best = minima->len > 0 && search.endings[STATUS_UNBOUNDED] == 0;
    session_set_run(session, run_from(&search, has_best ? g_array_index(minima, Minimum, 0).start
                                                        : search.lowest_failure.start));
    session->run->minima = g_array_ref(minima);
    session->run->search_words = view_minima(&(Style){.unicode = true}, &search);
    if (interrupted)
        stop_set(&session->stop, true);
    search.best = session->run;
    report_run(session, write_search, &search);
    return true;
}
