/* compare, and plot compare. */
#include "repl/commands/compare.h"

#include "repl/text/text.h"

#include <string.h>

/* Beyond this many variables or rows, steepest descent's thousands of steps must be asked for. */
enum { MOST_FOR_STEEPEST = 1000 };

static Contender contender_for(const Session *session, Method method) {
    Contender contender = {.settings = session->options.solver};
    contender.settings.method = method;
    if (method == METHOD_TUNED && contender.settings.subproblem >= SUBPROBLEM_CAUCHY)
        contender.settings.subproblem = SUBPROBLEM_AUTO;
    g_strlcpy(contender.label, method_names[method], sizeof contender.label);
    return contender;
}

GArray *usual_contenders(Session *session, const Instance *in) {
    GArray *contenders = g_array_new(FALSE, FALSE, sizeof(Contender));
    for (int method = 0; method_names[method]; method++)
        if (method != METHOD_STEEPEST || MAX(in->n, in->rows) <= MOST_FOR_STEEPEST) {
            Contender contender = contender_for(session, (Method)method);
            g_array_append_val(contenders, contender);
        }
    return contenders;
}

static int word_at(const Parser *parser, const char *const *words) {
    for (int k = 0; words[k]; k++)
        if (parser_at_word(parser, words[k]))
            return k;
    return -1;
}

/* "NAME = VALUE", but not a range such as x = 0..1. */
static bool at_option(const Parser *parser) {
    Parser ahead = *parser;
    if (!parser_accept(&ahead, TOKEN_NAME) || !parser_accept(&ahead, TOKEN_ASSIGN))
        return false;
    while (!parser_at_end(&ahead) && ahead.token.kind != TOKEN_COMMA &&
           ahead.token.kind != TOKEN_ASSIGN && ahead.token.kind != TOKEN_RANGE)
        parser_advance(&ahead);
    return ahead.token.kind != TOKEN_RANGE;
}

/* Its value ends at a space or a comma. */
static bool parse_option(Session *session, Parser *parser, Contender *contender, GPtrArray *named) {
    Token name = parser_advance(parser);
    const Option *option = option_find(name.name, name.span, parser->fault);
    if (!option)
        return false;
    if (!option_steers_solver(option))
        return refuse(parser->fault, name.span, "%s does not change how a method runs",
                      option->name);
    parser_advance(parser);
    if (parser_at_end(parser))
        return parser_unexpected(parser, "a value");
    Span span = parser_advance(parser).span;
    while (!parser_at_end(parser) && parser->token.kind != TOKEN_COMMA &&
           parser->token.span.start == span.end)
        span = span_join(span, parser_advance(parser).span);
    g_autofree char *value = span_text(span);
    Options options = session->options;
    options.solver = contender->settings;
    if (!option_set(&options, option, value, span, parser->fault))
        return false;
    contender->settings = options.solver;
    g_ptr_array_add(named, (void *)option);
    bool speaks_for_itself = option->choices == method_names || option->choices == hessian_names ||
                             option->choices == subproblem_names;
    g_autofree char *words = speaks_for_itself ? g_strconcat(" ", value, NULL)
                                               : g_strconcat(" ", option->name, "=", value, NULL);
    if (g_str_equal(option->name, "method"))
        *contender->label = 0;
    g_strlcat(contender->label, words + !*contender->label, sizeof contender->label);
    return true;
}

static const char *example_method(const Option *option) {
    if (option->choices == line_search_names)
        return "newton";
    return option->choices == subproblem_names ? "textbook" : "practical";
}

GArray *parse_contenders(Session *session, Parser *parser) {
    g_autoptr(GArray) contenders = g_array_new(FALSE, FALSE, sizeof(Contender));
    for (int method; (method = word_at(parser, method_names)) >= 0 || at_option(parser);) {
        if (contenders->len == MOST_CONTENDERS) {
            refuse(parser->fault, parser->token.span, "at most %d runs can be compared",
                   MOST_CONTENDERS);
            return NULL;
        }
        Contender contender =
            contender_for(session, method >= 0 ? (Method)method : session->options.solver.method);
        if (method >= 0)
            parser_advance(parser);
        g_autoptr(GPtrArray) named = g_ptr_array_new();
        while (at_option(parser))
            if (!parse_option(session, parser, &contender, named))
                return NULL;
        for (guint k = 0; k < named->len; k++)
            note_if_unused(session, named->pdata[k], &(Options){.solver = contender.settings});
        g_array_append_val(contenders, contender);
        parser_accept(parser, TOKEN_COMMA);
    }
    for (const Option *option = option_table; option->name; option++)
        if (option->choices && option_steers_solver(option) &&
            word_at(parser, option->choices) >= 0) {
            refuse(parser->fault, parser->token.span,
                   "%s is a value of an option; write it as in: compare %s %s=%s",
                   parser->token.name, example_method(option), option->name, parser->token.name);
            return NULL;
        }
    return g_steal_pointer(&contenders);
}

/* The runs made so far, so that one that takes the same steps as another is known. */
typedef struct {
    int count;
    guint64 fingerprint[MOST_CONTENDERS];
    const char *label[MOST_CONTENDERS];
} Seen;

/* The label of an earlier run that is the same, or NULL. */
static const char *seen_before(Seen *seen, const Run *run, const char *label) {
    guint64 fingerprint = run_fingerprint(run);
    for (int k = 0; k < seen->count; k++)
        if (seen->fingerprint[k] == fingerprint)
            return seen->label[k];
    seen->fingerprint[seen->count] = fingerprint;
    seen->label[seen->count++] = label;
    return NULL;
}

/* As solve does, looks for another start if f is undefined at the default one. NULL on an error. */
static const Instance *instance_to_compare(Session *session) {
    const Instance *in = session_instance(session);
    Settings settings = contender_for(session, METHOD_TUNED).settings;
    Fault ignored = {0};
    if (in && run_allows(in, &settings, &ignored)) {
        g_autoptr(Run) run = run_new(in, in->free_start, settings);
        Result first = run_result(run);
        instance_find_defined(session->instance, &first);
    }
    fault_clear(&ignored);
    return in;
}

static Run *finished_run(const Instance *in, const Contender *contender, Fault *fault) {
    if (!run_allows(in, &contender->settings, fault))
        return NULL;
    Run *run = run_new(in, in->free_start, contender->settings);
    run_to_end(run);
    return run;
}

static void write_label(GString *json, const void *label) {
    json_string(json, "label", label);
}

/* Adds a row, or a remark if it has none. False if these settings cannot run. */
static bool compare_one(Session *session, const Instance *in, const Contender *contender,
                        Seen *seen, GArray *rows, GString *remarks, Fault *fault) {
    g_autoptr(Run) run = finished_run(in, contender, fault);
    if (!run)
        return false;
    say_answer(
        session,
        (Answer){.run = run, .in_passing = true, .keys = write_label, .subject = contender->label},
        NULL);
    const char *same = seen_before(seen, run, contender->label);
    if (same) {
        g_string_append_printf(remarks, "%s takes the same steps as %s here.\n", contender->label,
                               same);
        return true;
    }
    Result r = run_result(run);
    double value = has_objective(in) ? in->sign * r.f : r.constraints.violation;
    Standing row = {contender->label,    r.status, value, r.gradient_norm, r.iterations,
                    run_rejections(run), r.counts};
    g_array_append_val(rows, row);
    return true;
}

/* The gist of a refusal is "method NAME takes no ...", up to its advice. */
static void remark_on_refusal(const Style *style, GString *remarks, const Contender *contender,
                              const char *message) {
    const char *gist = strstr(message, " takes no ");
    if (gist && g_str_has_prefix(message, "method"))
        append_paragraph(style, remarks, "%s%.*s.", contender->label, (int)strcspn(gist, ":;"),
                         gist);
    else
        append_paragraph(style, remarks, "%s: %s.", contender->label, message);
}

static void compare_all(Session *session, const Instance *in, const GArray *contenders) {
    g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(Standing));
    g_autoptr(GString) remarks = g_string_new(NULL);
    Seen seen = {0};
    for (guint k = 0; k < contenders->len && !session_stopped(session); k++) {
        const Contender *contender = &g_array_index(contenders, Contender, k);
        Fault fault = {0};
        if (!compare_one(session, in, contender, &seen, rows, remarks, &fault))
            remark_on_refusal(&session->style, remarks, contender, fault.message);
        fault_clear(&fault);
    }
    GString *out = view_standings(&session->style, has_objective(in) ? "f" : "viol", (int)rows->len,
                                  (const Standing *)(void *)rows->data);
    say_text(session, g_string_append(out, remarks->str));
}

bool command_compare(Session *session, Parser *parser) {
    g_autoptr(GArray) contenders = parse_contenders(session, parser);
    if (!contenders || (!parser_at_end(parser) && parse_word(parser, method_names) < 0))
        return false;
    const Instance *in = instance_to_compare(session);
    Contender tuned = contender_for(session, METHOD_TUNED);
    if (!in || (contenders->len == 0 && !run_allows(in, &tuned.settings, &session->fault)))
        return false;
    g_clear_pointer(&session->compared, g_array_unref);
    session->compared = contenders->len ? g_array_ref(contenders) : usual_contenders(session, in);
    compare_all(session, in, session->compared);
    return true;
}

bool draw_comparison(Scene *scene, Session *session, const PlotRequest *request) {
    const Instance *in = instance_to_compare(session);
    if (!in)
        return false;
    GArray *chosen = request->contenders->len ? request->contenders : session->compared;
    g_autoptr(GArray) contenders = chosen ? g_array_ref(chosen) : usual_contenders(session, in);
    g_autoptr(GPtrArray) runs = g_ptr_array_new_with_free_func((GDestroyNotify)run_free);
    Seen seen = {0};
    Fault refusal = {0};
    for (guint k = 0; k < contenders->len && !session_stopped(session); k++) {
        const Contender *contender = &g_array_index(contenders, Contender, k);
        g_autoptr(Run) run = finished_run(in, contender, &refusal);
        if (run && !seen_before(&seen, run, contender->label))
            g_ptr_array_add(runs, g_steal_pointer(&run));
    }
    bool ok = runs->len > 0 && !(refusal.message && chosen == request->contenders);
    if (ok)
        plot_compare(scene, (int)runs->len, (Run **)runs->pdata, seen.label, request->view,
                     request->extras);
    else
        refuse(&session->fault, (Span){0}, "%s", refusal.message ? refusal.message : "interrupted");
    fault_clear(&refusal);
    return ok;
}
