/* A fit's observations, sorted into the series that a picture shows: one for each response and each
   group. */
#ifndef REPL_PICTURES_FIT_SERIES_H
#define REPL_PICTURES_FIT_SERIES_H

#include "repl/pictures/scene.h"
#include "repl/session/session.h"

enum {
    MOST_POINTS = 3000, /* that are drawn */
    MOST_DOTS = 300     /* beyond these, the points are small and have no error bars */
};

typedef struct {
    const Run *run;
    const Response *response;
    char *label;        /* what tells it from the others; "" if it is alone */
    const char *column; /* the one along which the model varies within it; NULL if not just one */
    int other_row;      /* from 1, where the model's other columns are read; 0 if it has none */
    int count;
    double *numbers; /* of its rows, from 1 */
    double *along;   /* that column's values; NULL without one */
    double *observed, *fitted;
    double *residual; /* data less model, over sigma or over the deviation of a count */
    double *sigma;    /* NULL unless it is absolute */
} FitSeries;

/* Of FitSeries, from runs of one fit. NULL on an error. */
GPtrArray *fit_series_new(const GPtrArray *runs, Fault *fault);
/* The file's own heading, with its unit; to be freed. */
char *title_of_column(const Problem *problem, const char *name);

/* implicit_plot.c */
/* Has the fit no column on its left, and two of numbers in its model? `plane` gets those. */
bool find_implicit_plane(const Problem *problem, const Definition *plane[2]);
void plot_implicit_fit(Scene *scene, const Run *run, const Definition *const plane[2]);

#endif
