/* All that a session knows, and how it speaks to the user. */
#ifndef REPL_SESSION_SESSION_H
#define REPL_SESSION_SESSION_H

#include "repl/session/constrained_start.h"
#include "repl/session/event.h"
#include "repl/session/fitting.h"
#include "repl/session/global_search.h"
#include "repl/session/group_fits.h"
#include "repl/session/marking.h"
#include "repl/session/options.h"
#include "repl/session/row_groups.h"
#include "repl/session/run.h"
#include "repl/session/settled.h"
#include "repl/session/stopwatch.h"
#include "repl/session/sweep_record.h"
#include "repl/session/undo.h"
#include "repl/system/system.h"

/* The first line of a saved session, which ends in the number of its format. */
#define SAVE_HEADER "# trustbox session, format "
enum { SAVE_FORMAT = 1 };

typedef struct {
    const char *name;
    const Node *value;
    bool used;
} Override; /* -D NAME=VALUE */

typedef struct Session {
    NameTable *name_table;
    Problem problem;
    Options options;
    Options initial; /* as the command line left them: what `reset` goes back to */
    GArray *overrides;
    GPtrArray *sources; /* every statement, which the problem points into */

    Instance *instance; /* of the problem as it stands, once it has been needed */
    Run *run;
    GroupFits *groups;         /* in place of those two, once a fit with `by` has been solved */
    GPtrArray *lets_of_answer; /* that were typed after the present fit, and name its results */
    Sweep *sweep;              /* the last one, until the problem changes */
    History history;
    bool options_changed, radius_changed; /* since the run last made a step */

    int inspected;    /* the iteration of the run that was last looked at, or 0 */
    GArray *compared; /* the contenders of the last compare, or NULL */

    Fault fault;          /* of the statement in progress */
    GHashTable *told;     /* the notes that are given only once */
    char *last_warning;   /* so that it is not given after every statement */
    const char *previous; /* the name of the command before this one, or NULL */
    const char *folder;   /* of the script in progress, or NULL */
    int depth;            /* scripts in progress */

    FrontEnd front;
    Stop stop;
    int output_error; /* the errno of an event that could not be delivered, or 0 */
    Style style;
    bool echo;
    bool (*run_file)(struct Session *session, const char *path); /* for load and tutorial */
    const struct Command *commands; /* for those that tell of others, as help does */
    bool quit, unconverged;
} Session;

/* Has the user asked for the work in progress to stop? */
static inline bool session_stopped(Session *session) {
    return stop_pending(&session->stop);
}

Session *session_new(FrontEnd front);
void session_free(Session *session);
Source *session_keep_source(Session *session, const char *name, const char *text, int first_line);

/* To be called before any change to the problem; ends the run. */
void session_problem_changes(Session *session);
/* Takes over the problem, in place of the session's. */
void session_replace(Session *session, Problem problem, Options options);
void session_reset(Session *session);
/* NULL on an error. */
const Instance *session_instance(Session *session);
/* A new run from the start, in place of the old one; NULL on an error. */
Run *session_start_run(Session *session);
/* The same from this point of the free variables, without a word on it. */
Run *session_start_run_at(Session *session, const double *start);
void session_set_run(Session *session, Run *run);
/* The run as it stands, started if there is none. */
Run *session_run(Session *session);
/* The run as it stands; an error if there is none. */
Run *session_existing_run(Session *session);
/* The run, or those of the groups that could be fitted; there may be none. */
GPtrArray *session_runs(const Session *session);
/* Adds a definition to the problem, and to the copies of it that are in use. */
void session_define(Session *session, const Definition *definition);
/* The record of iteration k of the run. For 0, of the last one made, or at the start the first
   to come. NULL on an error. */
const Trial *session_trial(Session *session, int k);
/* A path as typed, made relative to the script in progress; to be freed. */
char *session_path(const Session *session, const char *typed);

/* speech.c */
void send_event(Session *session, Event event);
/* The same with words for people, which it frees. They may be NULL. */
void send_with_text(Session *session, Event event, GString *text);
void say(Session *session, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Frees the text. */
void say_text(Session *session, GString *text);
/* A result, with its words for people, which it frees. They may be NULL. */
void say_answer(Session *session, Answer answer, GString *text);
/* `kind` is EVENT_NOTE or EVENT_WARNING. */
void remark(Session *session, EventKind kind, Span span, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* A note, unless it has been given since the last reset. */
void note_once(Session *session, Span span, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Sends the session's fault as an error, and clears it. */
void session_report_fault(Session *session);

/* The reports on one piece of long work. It begins as all zero. */
typedef struct {
    double told_at; /* the seconds of work at the last report */
} ProgressLine;

/* Is it time for say_progress, after so many seconds of work? */
bool progress_is_due(ProgressLine *progress, double seconds);
void say_progress(Session *session, const ProgressLine *progress, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
void end_progress(Session *session, const ProgressLine *progress);

/* fit_notes.c */
/* For a new let. If it names a result of the present fit, that is remembered for the next note. */
void watch_let(Session *session, const Definition *let);
/* Before that fit is dropped. */
void note_lets_of_answer(Session *session);
/* Before other data replace the present ones. */
void note_lets_of_data(Session *session);
void warn_of_short_search(Session *session, const Instance *instance);

/* unused.c */
void note_unused_lets(Session *session);
/* For radius = 0.1, if the problem has no use for that name. */
void note_option_as_let(Session *session, const Definition *let);
/* If the option is not at its default, and their method ignores it. */
void note_if_unused(Session *session, const Option *option, const Options *options);
void note_unused_options(Session *session);

#endif
