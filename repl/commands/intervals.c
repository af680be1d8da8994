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

static void warn_of_better(Session *session, const Better *better) {
    const Instance *in = session->run->instance;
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

bool command_intervals(Session *session, Parser *parser) {
    Intervals intervals = {.level = 0.95};
    Run *run = parse_level(parser, &intervals.level) ? run_to_tell(session) : NULL;
    if (!run)
        return false;
    if (!has_objective(run->instance))
        return refuse(
            &session->fault, (Span){0},
            "intervals need a fit or a log-likelihood, and this problem has no objective");
    Result result = run_result(run);
    bool ok = intervals_find(&intervals, run->instance, run->review, &result, &session->fault);
    if (ok)
        say_answer(session,
                   (Answer){.run = run,
                            .keys = write_intervals,
                            .subject = &(Profiled){run->instance, &intervals}},
                   view_intervals(&session->style, run->instance, &result, &intervals));
    if (ok && run->review && run->review->better.x)
        warn_of_better(session, &run->review->better);
    else if (ok && intervals.better.x)
        warn_of_better(session, &intervals.better);
    intervals_clear(&intervals);
    return ok;
}
