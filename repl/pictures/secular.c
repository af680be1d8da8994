/* plot secular: the length of p(λ) = −(B + λI)⁻¹g, against Δ. */
#include "repl/pictures/plots.h"
#include "solver/algebra/algebra.h"

#include <math.h>

enum { POINTS_A_BRANCH = 300, MOST_POLES = 12 };

typedef struct {
    int n;
    double *values, *parts; /* the eigenvalues, rising, and the gradient's parts along them */
    double radius;
    Solution solution;
} Equation;

static double length_at(const Equation *e, double lambda) {
    return secular_length(e->n, e->values, e->parts, lambda);
}

/* Without a part of the gradient, an eigenvalue has no pole. */
static bool has_pole(const Equation *e, int k) {
    const double rounding = 1e-13;
    return fabs(e->parts[k]) > rounding * vector_norm(e->n, e->parts);
}

/* Holds the solution, 0, and the poles that are not too far off to leave room for those. */
static Range lambda_range(const Equation *e) {
    const double far = 6; /* times the distance from the solution to the nearest pole */
    double lambda = e->solution.lambda, least = e->values[0];
    double scale = fmax(lambda + least, fabs(least));
    Range range = {fmin(0, -least), lambda};
    for (int k = 1; k < MIN(e->n, MOST_POLES) && e->values[k] - least <= far * scale; k++)
        range_add(&range, -e->values[k]);
    return range_padded(range, 0.3);
}

/* Points crowd towards the two ends, where the poles are. */
static void draw_branch(Panel *panel, Layer *layer, const Equation *e, double from, double to) {
    Spot before = {NAN, NAN};
    for (int k = 0; k <= POINTS_A_BRANCH && from < to; k++) {
        double lambda = from + (to - from) * (1 - cos(G_PI * k / POINTS_A_BRANCH)) / 2;
        Spot here = {lambda, fmin(length_at(e, lambda), 1e3 * panel->y.high)};
        draw_line(panel, layer, before.x, before.y, here.x, here.y);
        before = here;
    }
}

static void draw_lengths(Scene *scene, Panel *panel, const Equation *e) {
    Layer *poles = panel_layer(panel, "poles: −λᵢ", RED_INK, DASHED_LINE, NO_MARK);
    Layer *missing = panel_layer(panel, "−λᵢ, no pole", PURPLE_INK, DASHED_LINE, NO_MARK);
    Layer *curve = panel_layer(panel, "‖p(λ)‖", BLUE_INK, SOLID_LINE, NO_MARK);
    double right = panel->x.high;
    int k = 0;
    for (; k < e->n && -e->values[k] >= panel->x.low; k++) {
        double pole = -e->values[k];
        draw_line(panel, has_pole(e, k) ? poles : missing, pole, panel->y.low, pole, panel->y.high);
        if (has_pole(e, k) && pole < right) {
            draw_branch(panel, curve, e, pole, right);
            right = pole;
        }
    }
    draw_branch(panel, curve, e, panel->x.low, right);
    if (k < e->n)
        scene_note(scene, "Further left: %d more, from %s.", e->n - k,
                   number_rounded(-e->values[k], 3).text);
}

static void draw_solution(Scene *scene, Panel *panel, const Equation *e) {
    double lambda = e->solution.lambda;
    bool inside = lambda == 0 && !e->solution.on_edge;
    if (e->solution.hard)
        scene_note(scene, "The hard case: ‖p(λ)‖ stays below Δ, and an eigenvector adds the rest.");
    else if (inside)
        scene_note(scene, "‖p(0)‖ ≤ Δ, so Newton's step is the solution.");
    draw_mark(panel, panel_layer(panel, "solution", ORANGE_INK, NO_LINE, DIAMOND), lambda,
              inside ? length_at(e, 0) : e->radius);
}

void plot_secular(Scene *scene, const Trial *trial) {
    int n = trial->model->box.n;
    g_autofree double *values = g_new(double, n), *parts = g_new(double, n),
                      *step = g_new(double, n);
    model_spectrum(trial->model, values, parts);
    Equation e = {n, values, parts, trial->radius,
                  model_step(trial->model, SUBPROBLEM_DENSE, trial->radius, step)};
    for (int k = 0; k < n; k++)
        parts[k] = has_pole(&e, k) ? parts[k] : 0;
    scene_title(scene, "Secular equation of iteration %d: Δ = %s, λ = %s", trial->k,
                number_rounded(e.radius, 3).text, number_rounded(e.solution.lambda, 4).text);
    if (trial->solution.ending != ENDING_EXACT)
        scene_note(scene, "The run's own step only approximates this one.");
    Panel *panel = scene_panel(scene, axis_linear("λ", lambda_range(&e)),
                               axis_linear("‖p‖", (Range){0, 3 * e.radius}), 1);
    draw_area(
        panel,
        panel_layer(panel, scene->detail == COARSE ? NULL : "not allowed", PALE_INK, AREA, NO_MARK),
        panel->x.low, panel->y.low, fmax(0, -values[0]), panel->y.high);
    draw_line(panel, panel_layer(panel, NULL, GREY_INK, THIN_LINE, NO_MARK), 0, panel->y.low, 0,
              panel->y.high);
    draw_line(panel, panel_layer(panel, "Δ", GREEN_INK, SOLID_LINE, NO_MARK), panel->x.low,
              e.radius, panel->x.high, e.radius);
    draw_lengths(scene, panel, &e);
    draw_solution(scene, panel, &e);
}
