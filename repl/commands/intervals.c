/* intervals. */
#include "repl/commands/commands.h"

#include "repl/text/text.h"

static bool parse_level(Parser *parser, double *level) {
    if (parser_at_end(parser))
        return true;
    Token token = parser->token;
    if (!parser_expect(parser, TOKEN_NUMBER, "a confidence level, as in: intervals 0.99"))
        return false;
    *level = token.number;
    if (*level > 0 && *level < 1)
        return parser_expect_end(parser);
    return refuse(parser->fault, token.span,
                  "the level is a probability between 0 and 1: 0.95 for 95%%, or 0.6827 for one "
                  "standard deviation");
}

static void warn_of_better(Session *session, const Instance *in, const Better *better) {
    g_autofree char *start = start_words(in, better->start ? better->start : better->x);
    remark(session, EVENT_WARNING, (Span){0},
           "these intervals are around a local optimum only: f is %s at %s",
           number_rounded(in->sign * better->f, 10).text, start);
}

typedef struct {
    const Instance *instance;
    const Intervals *intervals;
} Profiled;

static void write_intervals(GString *json, const void *subject) {
    const Profiled *profiled = subject;
    json_intervals(json, profiled->instance, profiled->intervals);
}

static void warn_if_sum_of_squares(Session *session, const Instance *in) {
    const Problem *problem = in->problem;
    if (problem->goal.fit || !(in->objective.sum_of_squares || in->objective.never_negative))
        return;
    g_autofree char *fit = fit_meant(&problem->definitions, problem->goal.formula);
    remark(
        session, EVENT_WARNING, (Span){0},
        "f is a sum of squares, but is taken as minus a log-likelihood. Unless each square is over "
        "twice its variance, these intervals have the wrong width. For ones that take the noise "
        "from the residuals, type: %s",
        fit);
}

static bool say_intervals(Session *session, Run *run, double level, Fault *fault) {
    const Instance *in = run->instance;
    Intervals intervals = {.level = level};
    Result result = run_result(run);
    bool ok = intervals_find(&intervals, in, run->review, &result, fault);
    if (ok) {
        say_answer(
            session,
            (Answer){.run = run, .keys = write_intervals, .subject = &(Profiled){in, &intervals}},
            view_intervals(&session->style, in, &result, &intervals));
        warn_if_sum_of_squares(session, in);
    }
    if (ok && run->review && run->review->better.x)
        warn_of_better(session, in, &run->review->better);
    else if (ok && intervals.better.x)
        warn_of_better(session, in, &intervals.better);
    intervals_clear(&intervals);
    return ok;
}

static bool say_intervals_of_groups(Session *session, const GPtrArray *runs, double level) {
    for (guint k = 0; k < runs->len && !session_stopped(session); k++) {
        Run *run = runs->pdata[k];
        Fault fault = {0};
        g_autofree char *group = group_words(run->instance->problem);
        if (!say_intervals(session, run, level, &fault))
            remark(session, EVENT_WARNING, (Span){0}, "%s has no intervals: %s", group,
                   fault.message);
        fault_clear(&fault);
    }
    return !session_stopped(session) || refuse(&session->fault, (Span){0}, "interrupted");
}

bool command_intervals(Session *session, Parser *parser) {
    double level = 0.95;
    g_autoptr(GPtrArray) runs = parse_level(parser, &level) ? runs_to_tell(session) : NULL;
    if (!runs)
        return false;
    if (session->groups)
        return say_intervals_of_groups(session, runs, level);
    if (!has_objective(session->run->instance))
        return refuse(
            &session->fault, (Span){0},
            "intervals need a fit or a log-likelihood, and this problem has no objective");
    return say_intervals(session, session->run, level, &session->fault);
}
