#include "repl/session/session.h"

#include "repl/system/system.h"

#include <float.h>
#include <math.h>

Session *session_new(FrontEnd front) {
    Session *session = g_new(Session, 1);
    NameTable *name_table = name_table_new();
    *session = (Session){.name_table = name_table,
                         .problem = problem_new(name_table),
                         .options = options_default(),
                         .initial = options_default(),
                         .overrides = g_array_new(FALSE, FALSE, sizeof(Override)),
                         .sources = g_ptr_array_new_with_free_func((GDestroyNotify)source_free),
                         .lets_of_answer = g_ptr_array_new(),
                         .told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                         .front = front,
                         .stop.source = {front.stop_asked, front.context}};
    return session;
}

void session_free(Session *session) {
    run_free(session->run);
    group_fits_free(session->groups);
    g_ptr_array_unref(session->lets_of_answer);
    instance_free(session->instance);
    problem_clear(&session->problem);
    g_array_unref(session->overrides);
    g_clear_pointer(&session->compared, g_array_unref);
    g_ptr_array_unref(session->sources);
    fault_clear(&session->fault);
    g_hash_table_unref(session->told);
    sweep_free(session->sweep);
    history_clear(&session->history);
    g_free(session->last_warning);
    name_table_free(session->name_table);
    g_free(session);
}

Source *session_keep_source(Session *session, const char *name, const char *text, int first_line) {
    Source *source = source_new(session->name_table, name, text, first_line);
    g_ptr_array_add(session->sources, source);
    return source;
}

void session_problem_changes(Session *session) {
    if (session->run && !session->run->finished && run_position(session->run) > 0)
        remark(session, EVENT_NOTE, (Span){0},
               "the problem has changed, so the run ends; step or solve starts a new one");
    session_set_run(session, NULL);
    g_clear_pointer(&session->instance, instance_free);
    g_clear_pointer(&session->sweep, sweep_free);
}

void session_replace(Session *session, Problem problem, Options options) {
    g_ptr_array_set_size(session->lets_of_answer, 0);
    session_set_run(session, NULL);
    session_problem_changes(session);
    problem_clear(&session->problem);
    session->problem = problem;
    session->options = options;
    g_clear_pointer(&session->compared, g_array_unref);
    g_clear_pointer(&session->last_warning, g_free);
}

void session_reset(Session *session) {
    g_hash_table_remove_all(session->told);
    session_replace(session, problem_new(session->name_table), session->initial);
}

const Instance *session_instance(Session *session) {
    if (!session->instance) {
        session->instance = instance_build(&session->problem, BUILD_TO_SOLVE, NULL, &session->stop,
                                           &session->fault);
        if (session->instance && !instance_find_start(session->instance, &session->fault))
            g_clear_pointer(&session->instance, instance_free);
    }
    return session->instance;
}

void session_set_run(Session *session, Run *run) {
    note_lets_of_answer(session);
    g_clear_pointer(&session->groups, group_fits_free);
    run_free(session->run);
    session->run = run;
    session->inspected = 0;
    session->options_changed = session->radius_changed = false;
}

/* Where the constraints leave no room, a variable is inside its bound by the last bit alone. */
static bool typed_start_has_moved(const Instance *in, int i, double x) {
    return in->typed_start[i] && nextafter(in->free_start[i], x) != x;
}

static bool starts_inside(const Instance *in, int i) {
    return in->free_start[i] > in->box.lower[i] && in->free_start[i] < in->box.upper[i];
}

/* Where the linear constraints conflict, no move meets them, and the answer says so. */
static void note_moved_start(Session *session) {
    const Instance *in = session->instance;
    Result result = run_result(session->run);
    int i = -1, moved = 0; /* the one that is named, and how many */
    for (int j = 0; j < in->n; j++) {
        if (!typed_start_has_moved(in, j, result.x[j]))
            continue;
        moved++;
        /* One that has left its bound may be the only reason why the others have moved. */
        if (i < 0 || (starts_inside(in, i) && !starts_inside(in, j)))
            i = j;
    }
    if (moved == 0 || result.status == STATUS_INFEASIBLE)
        return;
    g_autofree char *name = instance_name(in, i);
    g_autofree char *others =
        moved > 1 ? g_strdup_printf(", as were %d more", moved - 1) : g_strdup("");
    bool inside = starts_inside(in, i);
    remark(session, EVENT_NOTE, (Span){0}, "the start %s = %.10g %s; moved to %.10g%s", name,
           in->free_start[i],
           inside && instance_is_constrained(in) ? "does not meet the linear constraints"
                                                 : "is not inside its bounds",
           fabs(result.x[i]) < DBL_MIN ? 0 : result.x[i], others);
}

Run *session_start_run_at(Session *session, const double *start) {
    const Instance *in = session_instance(session);
    if (!in || !run_allows(in, &session->options.solver, &session->fault))
        return NULL;
    session_set_run(session, NULL); /* first, so that two large runs never share the memory */
    session_set_run(session, run_new(in, start, session->options.solver));
    Result first = run_result(session->run);
    if (!instance_check_rows(in, &first, &session->fault))
        session_set_run(session, NULL);
    return session->run;
}

Run *session_start_run(Session *session) {
    const Instance *in = session_instance(session);
    if (!in || !session_start_run_at(session, in->free_start))
        return NULL;
    Result first = run_result(session->run);
    if (instance_find_defined(session->instance, &first))
        return session_start_run(session);
    note_moved_start(session);
    warn_of_short_search(session, in);
    note_unused_lets(session);
    note_unused_options(session);
    return session->run;
}

Run *session_run(Session *session) {
    return session->run ? session->run : session_start_run(session);
}

Run *session_existing_run(Session *session) {
    if (session->groups)
        refuse(&session->fault, (Span){0},
               "this takes one run, and there is one for each group; to work on one group, choose "
               "its rows with if, in place of by");
    else if (!session->run)
        refuse(&session->fault, (Span){0}, "there is no run yet; step or solve first");
    return session->run;
}

GPtrArray *session_runs(const Session *session) {
    GPtrArray *runs = g_ptr_array_new();
    if (session->run)
        g_ptr_array_add(runs, session->run);
    for (guint k = 0; session->groups && k < session->groups->fits->len; k++) {
        const GroupFit *fit = session->groups->fits->pdata[k];
        if (fit->run)
            g_ptr_array_add(runs, fit->run);
    }
    return runs;
}

static void define_in(Instance *in, const Definition *definition) {
    if (in && in->own)
        definitions_add(&in->own->definitions, definition);
}

void session_define(Session *session, const Definition *definition) {
    definitions_add(&session->problem.definitions, definition);
    define_in(session->instance, definition);
    for (guint k = 0; session->groups && k < session->groups->fits->len; k++) {
        GroupFit *fit = session->groups->fits->pdata[k];
        definitions_add(&fit->problem.definitions, definition);
        define_in(fit->instance, definition);
    }
}

const Trial *session_trial(Session *session, int k) {
    Run *run = session_run(session);
    if (!run)
        return NULL;
    int last = MAX(run_position(run), 1);
    int wanted = k ? k : last;
    const Trial *trial = wanted <= last ? run_trial(run, wanted) : NULL;
    if (!trial && session_stopped(session))
        refuse(&session->fault, (Span){0}, "interrupted");
    else if (!trial && k > last)
        refuse(&session->fault, (Span){0}, "there is no iteration %d: the run has made %d", k,
               run_position(run));
    else if (!trial)
        refuse(&session->fault, (Span){0}, "this run ends at its start, without an iteration");
    else
        session->inspected = wanted;
    return trial;
}

char *session_path(const Session *session, const char *typed) {
    if (g_str_has_prefix(typed, "~/"))
        return g_build_filename(g_get_home_dir(), typed + 2, NULL);
    if (!session->folder || g_path_is_absolute(typed) || g_str_equal(session->folder, "."))
        return g_strdup(typed);
    return g_build_filename(session->folder, typed, NULL);
}
