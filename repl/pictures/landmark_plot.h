/* The points and paths of a model that a textbook draws in the trust region. */
#ifndef REPL_PICTURES_LANDMARK_PLOT_H
#define REPL_PICTURES_LANDMARK_PLOT_H

#include "repl/pictures/plots.h"

/* Those of the Cauchy and Newton points that are wanted and exist; else NaN. With one variable, y
   is 0. */
typedef struct {
    unsigned wanted;
    Spot iterate, cauchy, corner, newton; /* the corner is the dogleg's */
} Landmarks;

Landmarks landmarks_of(const Trial *trial, View view, unsigned wanted);
/* The dogleg path, and the curve p(Δ) of the exact steps of every radius; for two variables. */
void draw_landmark_paths(Panel *panel, const Landmarks *marks, const Trial *trial, View view);
void draw_landmark_points(Scene *scene, Panel *panel, const Landmarks *marks);

#endif
