/* All that a session knows, and how it speaks to the user. */
#ifndef REPL_SESSION_SESSION_H
#define REPL_SESSION_SESSION_H

#include "repl/session/fit.h"
#include "repl/session/global.h"
#include "repl/session/options.h"
#include "repl/session/run.h"
#include "repl/session/sweep.h"
#include "repl/session/undo.h"
#include "repl/system/system.h"

#include <stdio.h>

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
    Sweep *sweep; /* the last one, until the problem changes */
    History history;
    bool options_changed, radius_changed; /* since the run last made a step */

    GArray *compared; /* the contenders of the last compare, or NULL */

    Fault fault;          /* of the statement in progress */
    GHashTable *told;     /* the notes that are given only once */
    char *last_warning;   /* so that it is not given after every statement */
    const char *previous; /* the name of the command before this one, or NULL */
    const char *folder;   /* of the script in progress, or NULL */
    int depth;            /* scripts in progress */

    FILE *out;     /* for people: standard error, if standard output is for JSON */
    FILE *remarks; /* for notes, warnings and errors */
    Style style;
    bool json, echo;
    bool (*run_file)(struct Session *session, const char *path); /* for load and tutorial */
    bool (*pause)(struct Session *session);                      /* set while there is a prompt */
    bool quit, unconverged;
} Session;

Session *session_new(void);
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
/* The record of iteration k of the run. For 0, of the last one made, or at the start the first
   to come. NULL on an error. */
const Trial *session_trial(Session *session, int k);
/* A path as typed, made relative to the script in progress; to be freed. */
char *session_path(const Session *session, const char *typed);

/* speech.c */
void say(Session *session, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Prints the text and frees it. */
void say_text(Session *session, GString *text);
/* Likewise to standard output, as a line of JSON. */
void say_json(GString *text);
/* A "note" or a "warning", on standard error. */
void remark(Session *session, const char *kind, Span span, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
/* A note, unless it has been given since the last reset. */
void note_once(Session *session, Span span, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Prints the session's fault and clears it. */
void session_report_fault(Session *session);

/* unused.c */
void note_unused_lets(Session *session);

#endif
