/* solve, for a fit with `by`. */
#include "repl/commands/commands.h"
#include "repl/text/text.h"

static void write_failure(GString *json, const void *subject) {
    const GroupFit *fit = subject;
    json_string(json, "status", "error");
    json_string(json, "message", fit->error);
    json_group(json, &fit->problem);
}

static void report_groups(Session *session) {
    const GroupFits *groups = session->groups;
    g_autoptr(GPtrArray) runs = session_runs(session);
    for (guint k = 0; k < groups->fits->len; k++) {
        GroupFit *fit = groups->fits->pdata[k];
        Answer answer = {.run = fit->run, .trace = session->options.trace};
        if (!fit->run) {
            g_autofree char *group = group_words(&fit->problem);
            remark(session, EVENT_WARNING, (Span){0}, "%s is not fitted: %s", group, fit->error);
            answer = (Answer){.keys = write_failure, .subject = fit};
        }
        session->unconverged |= !fit->run || !status_is_success(run_result(fit->run).status);
        say_answer(session, answer, NULL);
    }
    say_text(session, view_group_fits(&session->style, groups, runs, false));
}

/* What keeps every group from being fitted is a mistake in the statements. */
static bool check_any_fitted(const GroupFits *groups, Span span, Fault *fault) {
    for (guint k = 0; k < groups->fits->len; k++)
        if (((const GroupFit *)groups->fits->pdata[k])->run)
            return true;
    if (groups->fits->len == 0)
        return refuse(fault, span, "no group has a row to fit");
    return refuse(fault, span, "no group can be fitted; in the first, %s",
                  ((const GroupFit *)groups->fits->pdata[0])->error);
}

bool solve_groups(Session *session) {
    session_set_run(session, NULL);
    GroupFits *groups = group_fits_new(&session->problem, &session->stop, &session->fault);
    if (!groups)
        return false;
    ProgressLine progress = {0};
    while (!session_stopped(session) && group_fits_advance(groups, session->options.solver))
        if (progress_is_due(&progress, groups->seconds))
            say_progress(session, &progress, "group %u of %u", groups->next, groups->rows->len);
    end_progress(session, &progress);
    if (session_stopped(session))
        refuse(&session->fault, (Span){0}, "interrupted");
    if (session->fault.message ||
        !check_any_fitted(groups, session->problem.goal.span, &session->fault)) {
        group_fits_free(groups);
        return false;
    }
    session->groups = groups;
    note_unused_lets(session);
    report_groups(session);
    return true;
}
