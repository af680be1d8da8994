/* The state of a translation, and the limits on its work. */
#ifndef EXPR_TRANSLATE_TRANSLATOR_H
#define EXPR_TRANSLATE_TRANSLATOR_H

#include "expr/expansion_setup.h"
#include "expr/translate/calls.h"
#include "expr/translate/frame.h"
#include "expr/translate/lets.h"

/* What is counted against the limits. */
typedef struct {
    double terms;      /* values that indices have taken */
    double steps;      /* parts of formulas visited */
    int depth;         /* of the present one */
    size_t tree_bytes; /* of the syntax trees that rewriting has made */
} Effort;

/* A trial translation, which finds the sizes of the arrays that no `var` declares. */
typedef struct {
    GHashTable *arrays; /* name → its Variable, as large as the indices met so far */
    bool changed;       /* some size, in this round */
} ArraySurvey;

/* With a point, each variable is replaced by its value, so that every term is a number. */
typedef struct {
    const double *point; /* of all variables; NULL while a program is built */
    Watcher *watcher;    /* may be NULL */
    void *watcher_data;
} AtPoint;

typedef struct {
    ExpansionSetup setup;
    Layout *layout;
    Fault *fault;
    Fault doubt; /* the first thing that is valid, but may not be what was meant */
    Builder *builder;
    Effort effort;
    LetFacts lets;
    IndexFrame root;             /* one instance, with no name bound */
    GHashTable *results[SENSES]; /* see results_for */
    GHashTable *added_lets;      /* those whose terms have gone straight into the objective */
    const char *needs_number;    /* what is being translated, if it may not depend on variables */
    Recurrences recurrences;
    AtPoint at;
    ArraySurvey *survey; /* NULL outside the survey */
    GArray *hidden_rows; /* gets the constraints that replace convex kinks; NULL if kinks stay */
} Translator;

Translator *translator_new(ExpansionSetup setup, Layout *layout, Fault *fault);
void translator_free(Translator *t);
void translator_forget_results(Translator *t);
/* The same, and begins a new program. Returns the program built so far, which the caller frees. */
Program *translator_restart(Translator *t);

/* Node → its Term or its ValueTable, for those that have one value wherever they stand. */
static inline GHashTable *results_for(const Translator *t, Sense sense) {
    return t->results[sense - MAXIMISED];
}

bool over_budget(const Translator *t);
/* Counts a step of work; false once a limit is passed. */
bool within_limits(Translator *t, const Node *node);
/* In the layout, or as surveyed so far. */
const Variable *known_extent(const Translator *t, const char *name);

#endif
