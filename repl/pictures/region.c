/* plot region: one iteration close up. */
#include "expr/syntax/syntax.h"
#include "repl/pictures/plots.h"
#include "repl/pictures/track.h"
#include "repl/text/text.h"
#include "solver/algebra/algebra.h"

#include <math.h>

enum { OUTLINE_POINTS = 120 };

/* ψ in the plane of the view, and the region's section by it. */
typedef struct {
    double x[2], g[2], semi_axis[2];
    double matrix[2][2]; /* B + C */
    double barrier;      /* C, along the first variable */
} Section;

static Section section_of(const Trial *trial, View view) {
    const Model *m = trial->model;
    Section section = {0};
    int index[] = {view.across, view.up};
    double *unit = g_new0(double, m->box.n);
    double *column = g_new(double, m->box.n);
    for (int a = view.up >= 0; a >= 0; a--) {
        int i = index[a];
        unit[i] = 1;
        hessian_multiply(m->b, NULL, unit, column);
        unit[i] = 0;
        section.x[a] = m->x[i];
        section.g[a] = m->g[i];
        section.semi_axis[a] = trial->radius * m->d[i];
        section.barrier = m->d[i] > 0 ? m->c[i] / m->d[i] / m->d[i] : 0;
        section.matrix[a][a] = column[i] + section.barrier;
        section.matrix[a][!a] = view.up >= 0 ? column[index[!a]] : 0;
    }
    g_free(unit);
    g_free(column);
    return section;
}

static double psi_at(const Section *q, double s, double t) {
    return q->g[0] * s + q->g[1] * t + (q->matrix[0][0] * s * s + q->matrix[1][1] * t * t) / 2 +
           q->matrix[0][1] * s * t;
}

static double psi_inside(void *context, double x, double y) {
    const Section *q = context;
    double s = x - q->x[0], t = y - q->x[1];
    return hypot(s / q->semi_axis[0], t / q->semi_axis[1]) <= 1.01 ? psi_at(q, s, t) : NAN;
}

/* The longest way that a candidate goes along variable i. */
static double longest_move(const Trial *trial, int i) {
    double longest = 0;
    for (int k = 0; k < trial->count; k++)
        longest = fmax(longest, fabs(trial->candidates[k].point[i] - trial->model->x[i]));
    return longest;
}

/* Both axes show as much of their variable's own size, so that a flat ellipse looks flat. Steps
   that would be specks get a shrunken copy of the region instead; then the result is true. */
static bool choose_ranges(const Trial *trial, View view, const Section *q, Range ranges[2]) {
    int index[] = {view.across, view.up}, axes = view.up >= 0 ? 2 : 1;
    double size[2], reach = 0, filled = 0;
    for (int a = 0; a < axes; a++) {
        double move = longest_move(trial, index[a]);
        size[a] = trial->model->unit ? trial->model->unit[index[a]] : 1;
        reach = fmax(reach, fmax(q->semi_axis[a], move) / size[a]);
        filled = fmax(filled, move / q->semi_axis[a]);
    }
    bool zoomed = filled > 0 && filled < 0.1;
    for (int a = 0; a < axes; a++) {
        double half = zoomed ? 1.6 * filled * q->semi_axis[a] : reach * size[a];
        half = fmax(half, 1e-12 * fabs(q->x[a])); /* enough doubles to draw with */
        ranges[a] = range_padded((Range){q->x[a] - half, q->x[a] + half}, 0.08);
    }
    return zoomed;
}

static void draw_ellipse(Panel *panel, Section *q, Detail detail) {
    static const int sizes[] = {80, 56, 300}, levels[] = {4, 6, 8};
    Grid grid = grid_sample(panel, sizes[detail], psi_inside, q);
    Levels found = grid_levels(&grid, levels[detail], CROWD_LOW);
    Layer *lines = panel_layer(panel, "model ψ", SKY_INK, THIN_LINE, NO_MARK);
    for (int k = 0; k < found.count; k++)
        draw_contour(&grid, lines, found.value[k]);
    g_free(grid.values);
    Layer *edge = panel_layer(panel, "trust region", GREEN_INK, SOLID_LINE, NO_MARK);
    draw_region(panel, edge, (Spot){q->x[0], q->x[1]}, (Spot){q->semi_axis[0], q->semi_axis[1]});
}

/* The user's f as the model expects it, a step s away. */
static double model_height(const Run *run, const Trial *trial, const Section *q, double s,
                           bool with_c) {
    return run->instance->sign *
           (trial->f + psi_at(q, s, 0) - (with_c ? 0 : q->barrier * s * s / 2));
}

static void draw_parabolas(Panel *panel, const Run *run, const Trial *trial, const Section *q) {
    double r = q->semi_axis[0];
    Layer *ends = panel_layer(panel, "trust region", GREEN_INK, DASHED_LINE, NO_MARK);
    draw_line(panel, ends, q->x[0] - r, panel->y.low, q->x[0] - r, panel->y.high);
    draw_line(panel, ends, q->x[0] + r, panel->y.low, q->x[0] + r, panel->y.high);
    r = fmin(r, panel->x.high - q->x[0]);
    for (int with_c = q->barrier == 0; with_c < 2; with_c++) {
        Layer *curve = panel_layer(panel, with_c ? "model ψ" : "without C", SKY_INK,
                                   with_c ? SOLID_LINE : DASHED_LINE, NO_MARK);
        for (int k = 0; k < OUTLINE_POINTS; k++) {
            double from = r * (2.0 * k / OUTLINE_POINTS - 1),
                   to = r * (2.0 * (k + 1) / OUTLINE_POINTS - 1);
            draw_line(panel, curve, q->x[0] + from, model_height(run, trial, q, from, with_c),
                      q->x[0] + to, model_height(run, trial, q, to, with_c));
        }
    }
}

static Layer *candidate_layer(Panel *panel, const Trial *trial, int k) {
    static const Mark marks[] = {RING, TRIANGLE, SQUARE, DIAMOND, RING};
    const char *name = step_names[trial->candidates[k].kind];
    if (k != trial->taken) {
        Ink ink = k % 2 ? GREY_INK : PURPLE_INK;
        return panel_layer(panel, name, k == 1 ? ORANGE_INK : ink, DASHED_LINE, marks[k % 5]);
    }
    g_autofree char *label = g_strconcat(name, trial->accepted ? ": accepted" : ": rejected", NULL);
    return trial->accepted ? panel_layer(panel, label, BLUE_INK, SOLID_LINE, DOT)
                           : panel_layer(panel, label, RED_INK, SOLID_LINE, CROSS);
}

static void draw_candidates(Panel *panel, const Run *run, const Trial *trial, View view,
                            const Section *q) {
    Spot from = {q->x[0], view.up >= 0 ? q->x[1] : run->instance->sign * trial->f};
    for (int turn = 1; turn <= trial->count; turn++) {
        int k = (trial->taken + turn) % trial->count; /* the one taken comes last, on top */
        const Candidate *step = &trial->candidates[k];
        double x = step->point[view.across];
        double y = view.up >= 0
                       ? step->point[view.up]
                       : run->instance->sign * (isfinite(step->f) ? step->f : trial->f + step->psi);
        Layer *layer = candidate_layer(panel, trial, k);
        draw_line(panel, layer, from.x, from.y, x, y);
        draw_mark(panel, layer, x, y);
    }
    draw_mark(panel, panel_layer(panel, "iterate", BLACK_INK, NO_LINE, SQUARE), from.x, from.y);
}

void plot_region(Scene *scene, const Run *run, const Trial *trial, View view) {
    scene_title(scene, "Iteration %d (%s): Δ = %s, ρ = %s", trial->k, method_names[trial->method],
                number_rounded(trial->radius, 3).text,
                isnan(trial->rho) ? "undefined" : number_rounded(trial->rho, 3).text);
    Section q = section_of(trial, view);
    Slice slice = slice_new(run->instance, view, trial->model->x);
    Range ranges[2];
    if (choose_ranges(trial, view, &q, ranges))
        scene_note(scene, "Close up: the region reaches far beyond.");
    if (view.up < 0) { /* f may soar within the region; the model sets the height */
        double reach = fmin(q.semi_axis[0], ranges[0].high - q.x[0]);
        scene_note(scene, "Steps without a value of f end on the model.");
        ranges[1] = range_empty();
        for (int k = -8; k <= 8; k++)
            range_add(&ranges[1], model_height(run, trial, &q, k * reach / 8, false));
        ranges[1] = range_padded(ranges[1], 0.25);
    }
    Panel *panel = slice_panel(&slice, scene, (Window){ranges[0], ranges[1]}, 1);
    if (view.up >= 0 && !range_width(scene->limits.across[0]) && !range_width(scene->limits.up[0]))
        panel->aspect = 1;
    if (view.up < 0 || scene->detail != COARSE) /* in a terminal, two sets of contours confuse */
        slice_draw_f(&slice, scene->detail, panel);
    slice_draw_box(&slice, panel);
    if (view.up >= 0)
        draw_ellipse(panel, &q, scene->detail);
    else
        draw_parabolas(panel, run, trial, &q);
    draw_candidates(panel, run, trial, view, &q);
    slice_clear(&slice);
}
