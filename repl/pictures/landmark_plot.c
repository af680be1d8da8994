#include "repl/pictures/landmark_plot.h"

#include <math.h>

enum { CURVE_POINTS = 80 };

/* Where the step of this kind ends; NaN if its ending is not the one required. */
static Spot end_of_step(const Model *m, View view, SubproblemKind kind, double radius,
                        int required) {
    g_autofree double *s = g_new0(double, m->box.n);
    Solution solution = model_step(m, kind, radius, s);
    if (required >= 0 && (int)solution.ending != required)
        return (Spot){NAN, NAN};
    return (Spot){m->x[view.across] + s[view.across],
                  view.up >= 0 ? m->x[view.up] + s[view.up] : 0};
}

Landmarks landmarks_of(const Trial *trial, View view, unsigned wanted) {
    const Model *m = trial->model;
    Spot none = {NAN, NAN};
    Landmarks marks = {
        wanted, {m->x[view.across], view.up >= 0 ? m->x[view.up] : 0}, none, none, none};
    if (wanted & WITH_CAUCHY)
        marks.cauchy = end_of_step(m, view, SUBPROBLEM_CAUCHY, trial->radius, -1);
    if (wanted & (WITH_NEWTON | WITH_DOGLEG))
        marks.newton = end_of_step(m, view, SUBPROBLEM_DOGLEG, INFINITY, ENDING_NEWTON);
    if (wanted & WITH_DOGLEG && !isnan(marks.newton.x))
        marks.corner = end_of_step(m, view, SUBPROBLEM_CAUCHY, INFINITY, ENDING_MINIMUM);
    return marks;
}

static void join(Panel *panel, Layer *layer, Spot from, Spot to) {
    draw_line(panel, layer, from.x, from.y, to.x, to.y);
}

/* Up to a radius that holds the whole panel, or to the Newton point. */
static void draw_exact_steps(Panel *panel, const Landmarks *marks, const Model *m, View view) {
    Layer *layer = panel_layer(panel, "p(Δ)", PURPLE_INK, SOLID_LINE, NO_MARK);
    double reach = hypot((panel->x.high - panel->x.low) / m->d[view.across],
                         (panel->y.high - panel->y.low) / m->d[view.up]);
    Spot before = marks->iterate;
    for (int k = 1; k <= CURVE_POINTS && !stop_pending(panel->stop); k++) {
        Spot here =
            end_of_step(m, view, SUBPROBLEM_DENSE, reach * pow((double)k / CURVE_POINTS, 2), -1);
        join(panel, layer, before, here);
        before = here;
    }
}

void draw_landmark_paths(Panel *panel, const Landmarks *marks, const Trial *trial, View view) {
    if (marks->wanted & WITH_CURVE)
        draw_exact_steps(panel, marks, trial->model, view);
    Layer *dogleg = panel_layer(panel, "dogleg path", BLACK_INK, DASHED_LINE, NO_MARK);
    join(panel, dogleg, marks->iterate, marks->corner);
    join(panel, dogleg, marks->corner, marks->newton);
}

void draw_landmark_points(Scene *scene, Panel *panel, const Landmarks *marks) {
    draw_mark(panel, panel_layer(panel, "Cauchy point", ORANGE_INK, NO_LINE, TRIANGLE),
              marks->cauchy.x, marks->cauchy.y);
    Layer *newton = panel_layer(panel, "Newton point", PURPLE_INK, NO_LINE, DIAMOND);
    draw_mark(panel, newton, marks->newton.x, marks->newton.y);
    if (!(marks->wanted & (WITH_NEWTON | WITH_DOGLEG)) || !layer_is_empty(newton))
        return;
    if (isnan(marks->newton.x))
        scene_note(scene, "The model is not convex, so it has no Newton point.");
    else
        scene_note(scene, "The Newton point lies beyond the picture.");
}
