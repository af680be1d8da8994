/* What a session says, and all that it asks of the front end that it speaks to. */
#ifndef REPL_SESSION_EVENT_H
#define REPL_SESSION_EVENT_H

#include "repl/session/run.h"

struct Scene;

/* Adds a command's own keys to the open JSON object of its answer. */
typedef void KeyWriter(GString *json, const void *subject);

/* What a command has found: a run, or keys of its own, or both. */
typedef struct {
    Run *run;        /* may be NULL */
    bool trace;      /* with every iteration of the run */
    bool in_passing; /* the run is under way, or one of those compared: --json skips it */
    KeyWriter *keys; /* may be NULL */
    const void *subject;
} Answer;

/* The value of a formula that was typed by itself. */
typedef struct {
    Span formula;
    const double *numbers;
    const Variable *extent; /* of an array; NULL for one number */
    double standard_error;  /* after a fit; NaN if the data determine none; else 0 */
} FormulaValue;

typedef enum {
    EVENT_TEXT,
    EVENT_NOTE,
    EVENT_WARNING,
    EVENT_ERROR,
    EVENT_ITERATION,
    EVENT_RESULT,
    EVENT_VALUE,
    EVENT_PICTURE,
    EVENT_PROGRESS,
} EventKind;

/* An event only points at the session's records, so a sink pays for no more than it reads. Nothing
   in it outlives the call of the sink. */
typedef struct {
    EventKind kind;
    const char *text; /* the words for people, or NULL */
    union {
        struct {              /* text */
            const char *file; /* that has just been written, or NULL */
            bool echo;        /* the text repeats a script's statement or comment */
            bool table;       /* it ends the table, whose other rows are the text of iterations */
        };
        Span place; /* note, warning, error; it may have no source */
        Run *run;   /* iteration: the last one of this run */
        Answer result;
        FormulaValue value;
        struct { /* picture */
            const struct Scene *scene;
            bool text_follows; /* which should be in view along with it */
        };
        double seconds; /* progress. One without text says that the work has ended. */
    };
} Event;

/* Any of these may be NULL. Files are read through the C library. */
typedef struct {
    void *context;
    /* The sink. False, with errno set, if the event cannot be delivered: the session then quits. */
    bool (*receive)(void *context, const Event *event);
    /* Polled in long work. It says yes once for each request, which the session then remembers. */
    bool (*stop_asked)(void *context);
    /* Waits for the reader of a lesson. False stops the lesson. */
    bool (*pause)(void *context);
    /* The bytes for `data "-"`; NULL on an error. It is unset while statements come from there. */
    GString *(*read_input)(void *context, Fault *fault);
    bool (*write_file)(void *context, const char *path, const GString *content, Fault *fault);
    /* The content of a picture file, in the format that its name ends in. NULL on an error. */
    GString *(*draw_file)(void *context, const struct Scene *scene, const char *path, Fault *fault);
    const char *lessons;  /* their folder */
    bool fine_pictures;   /* it has more room for them than a terminal */
    bool foreground_only; /* it has the background of the next picture already */
} FrontEnd;

#endif
