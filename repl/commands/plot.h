/* What `plot` has been asked for, and the table of its pictures. */
#ifndef REPL_COMMANDS_PLOT_H
#define REPL_COMMANDS_PLOT_H

#include "repl/commands/commands.h"
#include "repl/pictures/pictures.h"

enum { MOST_PLOT_ITEMS = 6 };

typedef struct Picture Picture;

typedef struct {
    const Node *name;
    Range range;
} NamedRange;

/* What is not given is NULL, or a span with no source. */
typedef struct {
    char *path; /* to be freed */
    Span file, log_x, log_y;
    const char *title, *xlabel, *ylabel;
    const Source *rest; /* the statement without them */
} PlotClauses;

typedef struct {
    const Picture *picture; /* NULL: formulas if there are any, or else the one that fits the run */
    int iteration;          /* 0: the last */
    int names, ranges;
    const Node *name[MOST_PLOT_ITEMS]; /* variables, or formulas */
    NamedRange range[MOST_PLOT_ITEMS];
    unsigned extras;
    GArray *contenders; /* of plot compare; else NULL */
    View view;          /* of a picture in the plane of the variables */
} PlotRequest;

struct Picture {
    const char *word, *help;
    /* Fills the blank scene, or the session's fault. */
    bool (*draw)(Scene *scene, Session *session, const PlotRequest *request);
    bool in_plane;   /* its axes are variables, and the request has a view of them */
    bool compares;   /* methods and options may follow the word */
    bool numbered;   /* an iteration may follow the word */
    bool yields;     /* to a name of the user's, which plot then draws as it always has */
    int most_names;  /* if it is not in the plane */
    unsigned extras; /* those that it can show */
};

extern const Picture picture_table[];   /* ends with a NULL word */
extern const char *const extra_words[]; /* in the order of their bits */

/* plot_request.c */
/* Is this one of the problem's variables, or an element of one? */
bool is_variable(Session *session, const Node *node);
bool parse_plot_request(Session *session, Parser *parser, const Picture *pictures,
                        PlotRequest *request, PlotClauses *clauses);

/* plot_clauses.c */
/* Does it end in .svg, .png or .pdf? */
bool is_picture_name(const char *path);
/* Reads the whole statement for its clauses. Returns the source's text with those blanked out, to
   be freed; NULL on an error. */
char *parse_plot_clauses(Session *session, Parser *parser, PlotClauses *clauses);
void apply_captions(Scene *scene, const PlotClauses *clauses);
/* The range for a logarithmic axis, from a first drawing. It is left alone if the axis is one
 * already. */
bool choose_logarithmic(const Scene *drawn, bool up, Span clause, Range *range, Fault *fault);

/* plot_axes.c */
/* Sets the request's view and the scene's limits, by the variables that were named. */
bool choose_view(const Instance *instance, PlotRequest *request, Scene *scene, Fault *fault);
/* Gives each range to an axis of a first drawing. */
bool choose_limits(const Scene *drawn, const PlotRequest *request, Limits *limits, Fault *fault);

/* global_command.c */
bool draw_global(Scene *scene, Session *session, const PlotRequest *request);

/* plot_formula.c */
/* Are all the names those of tables or columns? */
bool names_tables(Session *session, const PlotRequest *request);
bool draw_tables(Scene *scene, Session *session, const PlotRequest *request);
bool draw_formulas(Scene *scene, Session *session, const PlotRequest *request);

#endif
