/* What the parts of an explanation share. */
#ifndef REPL_TEXT_STORY_H
#define REPL_TEXT_STORY_H

#include "repl/text/text.h"

typedef struct {
    const Style *style;
    GString *out;
    const Instance *in;
    const Trial *trial;
    Settings settings;
    bool constrained;
    bool iterative; /* the subproblem is too large to solve exactly */
} Story;

#define SHORT(x) number_rounded(x, 3).text

typedef struct {
    char text[160];
} Phrase;

/* story.c */
/* A paragraph beside its title, which may be empty. */
void tell(const Story *s, const char *title, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* "(1, 2.5)", of a − b; b may be NULL. */
Phrase vector_phrase(int n, const double *a, const double *b);
/* "[2 0; 0 4]"; empty if it has more than SHOWN_VARIABLES rows. */
Phrase matrix_phrase(const Hessian *b);
Phrase dense_phrase(int n, const double *dense, double sign);
bool has_extra_diagonal(const Model *model);
/* How the subproblem was solved, with these symbols for its gradient and matrix; to be freed. */
char *subproblem_words(const Story *s, const char *g, const char *matrix);
/* Lists the points at which f was evaluated. */
void tell_attempts(const Story *s);
void tell_next_radius(const Story *s, const char *rule);

void tell_update(const Story *s);      /* explain_textbook.c */
void tell_textbook(const Story *s);    /* explain_textbook.c */
void tell_line_search(const Story *s); /* explain_textbook.c */

/* explain_radius.c: the rule that the record names. */
void tell_radius_rule(const Story *s);

/* explain_constraints.c */
void tell_constraints(const Story *s);
void tell_box_step(const Story *s);
/* True if a constraint decided the result, and that is told. `own` is the model's step, or NULL. */
bool tell_constrained_result(const Story *s, const Attempt *own);

#endif
