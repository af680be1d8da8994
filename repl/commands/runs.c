/* What several commands do with the session's run. */
#include "repl/commands/commands.h"
#include "repl/text/text.h"

#include <math.h>
#include <string.h>

void report_run(Session *session, KeyWriter *keys, const void *subject) {
    Run *run = session->run;
    Result result = run_result(run);
    review_search(run->review, run->instance, &result);
    bool stopped = stop_set(&session->stop, false); /* the report is still wanted */
    session->unconverged |= !status_is_success(result.status);
    Answer answer = {.run = run, .trace = session->options.trace, .keys = keys, .subject = subject};
    say_answer(session, answer, view_answer(&session->style, run, false));
    if (stopped)
        stop_set(&session->stop, true);
}

bool has_moved(const Run *run) {
    return run && (run->finished || run_position(run) > 0);
}

void end_run(Session *session, const char *reason) {
    if (has_moved(session->run) && !session->run->finished)
        remark(session, EVENT_NOTE, (Span){0}, "%s; step or solve starts a new one", reason);
    session_set_run(session, NULL);
}

Run *run_to_tell(Session *session) {
    if (session->run || !session->sweep)
        return session_existing_run(session);
    refuse(&session->fault, (Span){0},
           "a sweep keeps none of its runs; export writes its table, and solve makes a run");
    return NULL;
}

GPtrArray *runs_to_tell(Session *session) {
    return session->groups || run_to_tell(session) ? session_runs(session) : NULL;
}

bool steer_run(Session *session, const Option *option, Settings settings) {
    bool is_radius = strcmp(option->name, "radius") == 0;
    if (!session->run->finished) {
        if (!player_allows(&session->run->main, &settings, &session->fault))
            return false;
        settings.radius = is_radius ? settings.radius : NAN;
        run_configure(session->run, settings);
    }
    session->options_changed = true;
    session->radius_changed |= is_radius;
    return true;
}
