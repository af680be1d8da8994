/* plot region: one iteration close up. */
#include "expr/syntax/syntax.h"
#include "repl/pictures/landmark_plot.h"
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
} ModelSection;

/* With constraints the model has slacks too, and is not one of f; only the region is kept. */
static ModelSection region_alone(const Trial *trial, View view) {
    const Model *m = trial->model;
    int up = view.up >= 0 ? view.up : view.across;
    return (ModelSection){
        .x = {m->x[view.across], m->x[up]},
        .semi_axis = {trial->radius * m->d[view.across], trial->radius * m->d[up]}};
}

static ModelSection section_of(const Trial *trial, View view) {
    const Model *m = trial->model;
    ModelSection section = {0};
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
        section.semi_axis[a] = method_searches_line(trial->method) ? 0 : trial->radius * m->d[i];
        section.barrier = m->d[i] > 0 ? m->c[i] / m->d[i] / m->d[i] : 0;
        section.matrix[a][a] = column[i] + section.barrier;
        section.matrix[a][!a] = view.up >= 0 ? column[index[!a]] : 0;
    }
    g_free(unit);
    g_free(column);
    return section;
}

static double psi_at(const ModelSection *q, double s, double t) {
    return q->g[0] * s + q->g[1] * t + (q->matrix[0][0] * s * s + q->matrix[1][1] * t * t) / 2 +
           q->matrix[0][1] * s * t;
}

static double psi_inside(void *context, double x, double y) {
    const ModelSection *q = context;
    double s = x - q->x[0], t = y - q->x[1];
    double u = s / q->semi_axis[0], v = t / q->semi_axis[1];
    return u * u + v * v <= 1.01 * 1.01 ? psi_at(q, s, t) : NAN;
}

/* The longest way that a step goes along variable i. A line search may begin far out, so only its
   last tries count. */
static double longest_move(const Trial *trial, int i) {
    const int last_tries = 3;
    double longest = 0;
    for (int k = 0; k < trial->count; k++)
        longest = fmax(longest, fabs(trial->candidates[k].point[i] - trial->model->x[i]));
    for (int k = MAX(0, trial->tried - last_tries); k < trial->tried; k++)
        if (trial->attempts[k].kind != STEP_PROBE)
            longest = fmax(longest, fabs(trial->attempts[k].x[i] - trial->model->x[i]));
    return longest;
}

/* Both axes show as much of their variable's own size, so that a flat ellipse looks flat. Steps
   that would be specks get a shrunken copy of the region instead; then the result is true. */
static bool choose_ranges(const Trial *trial, View view, const ModelSection *q, Range ranges[2]) {
    int index[] = {view.across, view.up}, axes = view.up >= 0 ? 2 : 1;
    double size[2], reach = 0, filled = 0;
    for (int a = 0; a < axes; a++) {
        double move = longest_move(trial, index[a]);
        size[a] = trial->model->unit ? trial->model->unit[index[a]] : 1;
        reach = fmax(reach, fmax(q->semi_axis[a], move) / size[a]);
        filled = q->semi_axis[a] > 0 ? fmax(filled, move / q->semi_axis[a]) : filled;
    }
    bool zoomed = filled > 0 && filled < 0.1;
    for (int a = 0; a < axes; a++) {
        double half = zoomed ? 1.6 * filled * q->semi_axis[a] : reach * size[a];
        half = fmax(half, 1e-12 * fabs(q->x[a])); /* enough doubles to draw with */
        ranges[a] = range_padded((Range){q->x[a] - half, q->x[a] + half}, 0.08);
    }
    return zoomed;
}

/* Takes in a point up to three windows away, and keeps the window's shape. */
static void reach_for(Range ranges[2], int axes, Spot spot) {
    double place[] = {spot.x, spot.y}, growth = 1;
    Range wider[2];
    for (int a = 0; a < axes; a++) {
        wider[a] = ranges[a];
        range_add(&wider[a], place[a] - 0.08 * range_width(ranges[a]));
        range_add(&wider[a], place[a] + 0.08 * range_width(ranges[a]));
        growth = fmax(growth, range_width(wider[a]) / range_width(ranges[a]));
    }
    for (int a = 0; a < axes && growth <= 4; a++) {
        double more = (growth * range_width(ranges[a]) - range_width(wider[a])) / 2;
        ranges[a] = (Range){wider[a].low - more, wider[a].high + more};
    }
}

static void draw_ellipse(Panel *panel, ModelSection *q, Detail detail) {
    static const int sizes[] = {80, 56, 300}, levels[] = {4, 6, 8};
    Grid grid = grid_sample(panel, sizes[detail], psi_inside, q);
    Levels found = grid_levels(&grid, levels[detail], CROWD_LOW);
    Layer *lines = panel_layer(panel, "model", SKY_INK, THIN_LINE, NO_MARK);
    for (int k = 0; k < found.count; k++)
        draw_contour(&grid, lines, found.value[k]);
    g_free(grid.values);
    Layer *edge = panel_layer(panel, "trust region", GREEN_INK, SOLID_LINE, NO_MARK);
    draw_region(panel, edge, (Spot){q->x[0], q->x[1]}, (Spot){q->semi_axis[0], q->semi_axis[1]});
}

/* The user's f as the model expects it, a step s away. */
static double model_height(const Run *run, const Trial *trial, const ModelSection *q, double s,
                           bool with_c) {
    return run->instance->sign *
           (trial->f + psi_at(q, s, 0) - (with_c ? 0 : q->barrier * s * s / 2));
}

static void draw_parabolas(Panel *panel, const Run *run, const Trial *trial,
                           const ModelSection *q) {
    double r = q->semi_axis[0];
    Layer *ends = panel_layer(panel, "trust region", GREEN_INK, DASHED_LINE, NO_MARK);
    draw_line(panel, ends, q->x[0] - r, panel->y.low, q->x[0] - r, panel->y.high);
    draw_line(panel, ends, q->x[0] + r, panel->y.low, q->x[0] + r, panel->y.high);
    r = fmin(r, panel->x.high - q->x[0]);
    for (int with_c = q->barrier == 0; with_c < 2; with_c++) {
        Layer *curve = panel_layer(panel, with_c ? "model" : "without C", SKY_INK,
                                   with_c ? SOLID_LINE : DASHED_LINE, NO_MARK);
        for (int k = 0; k < OUTLINE_POINTS; k++) {
            double from = r * (2.0 * k / OUTLINE_POINTS - 1),
                   to = r * (2.0 * (k + 1) / OUTLINE_POINTS - 1);
            draw_line(panel, curve, q->x[0] + from, model_height(run, trial, q, from, with_c),
                      q->x[0] + to, model_height(run, trial, q, to, with_c));
        }
    }
}

/* With one variable, a step that has no value of f ends on the model. */
static void draw_step(Panel *panel, Layer *layer, const Slice *slice, const Trial *trial,
                      const double *point, double f, double psi) {
    Spot from = slice_spot(slice, trial->model->x, trial->f);
    Spot to = slice_spot(slice, point, isfinite(f) ? f : trial->f + psi);
    if (layer->stroke)
        draw_line(panel, layer, from.x, from.y, to.x, to.y);
    draw_mark(panel, layer, to.x, to.y);
}

static void draw_untried(Panel *panel, const Slice *slice, const Trial *trial) {
    static const Mark marks[] = {RING, TRIANGLE, SQUARE, DIAMOND, RING};
    static const Ink inks[] = {PURPLE_INK, ORANGE_INK, PURPLE_INK, GREY_INK, GREY_INK};
    for (int k = 0; k < trial->count; k++) {
        const Candidate *step = &trial->candidates[k];
        bool is_cauchy = k == ALONG_GRADIENT && step->kind == STEP_CAUCHY;
        if (isnan(step->f) && (k != trial->chosen || isnan(trial->predicted)))
            draw_step(panel,
                      panel_layer(panel, is_cauchy ? "Cauchy point" : step_kinds[step->kind].name,
                                  inks[k % 5], is_cauchy ? NO_LINE : DASHED_LINE, marks[k % 5]),
                      slice, trial, step->point, NAN, step->psi);
    }
}

static Layer *layer_of_fate(Panel *panel, StepKind kind, Fate fate) {
    static const char *const words[] = {": rejected", ": passed over", ": accepted"};
    static const Ink inks[] = {RED_INK, SKY_INK, BLUE_INK};
    static const Mark marks[] = {CROSS, DOT, DOT};
    g_autofree char *label = g_strconcat(step_kinds[kind].name, words[fate], NULL);
    return panel_layer(panel, label, inks[fate],
                       kind == STEP_PROBE && fate != TAKEN ? NO_LINE : SOLID_LINE, marks[fate]);
}

/* Tries of one kind and fate share a layer while they follow one another. */
static void draw_tried(Panel *panel, const Slice *slice, const Run *run, const Trial *trial) {
    Layer *layer = NULL;
    for (const Attempt *a = trial->attempts; a < trial->attempts + trial->tried; a++) {
        Fate fate = run_fate(run, trial, a);
        if (!layer || a->kind != a[-1].kind || fate != run_fate(run, trial, a - 1))
            layer = layer_of_fate(panel, a->kind, fate);
        draw_step(panel, layer, slice, trial, a->x, a->f, isnan(a->predicted) ? 0 : -a->predicted);
    }
}

static void title_region(Scene *scene, const Trial *trial) {
    const char *method = method_names[trial->method];
    if (method_searches_line(trial->method))
        scene_title(scene, "Iteration %d (%s): α = %s", trial->k, method,
                    number_rounded(trial->candidates[ALONG_P].length, 3).text);
    else if (isnan(trial->predicted))
        scene_title(scene, "Iteration %d (%s): Δ = %s, and no ρ", trial->k, method,
                    number_rounded(trial->radius, 3).text);
    else
        scene_title(scene, "Iteration %d (%s): Δ = %s, ρ = %s", trial->k, method,
                    number_rounded(trial->radius, 3).text,
                    isnan(trial->rho) ? "undefined" : number_rounded(trial->rho, 3).text);
}

/* f may soar within the region, so the model sets the height. */
static Range model_heights(const Run *run, const Trial *trial, const ModelSection *q,
                           Range across) {
    Range heights = range_empty();
    double from = fmax(across.low - q->x[0], -q->semi_axis[0]),
           to = fmin(across.high - q->x[0], q->semi_axis[0]);
    for (int k = 0; k <= 16; k++)
        range_add(&heights, model_height(run, trial, q, from + (to - from) * k / 16, false));
    return range_padded(heights, 0.25);
}

static Panel *region_panel(Scene *scene, Slice *slice, const Run *run, const Trial *trial,
                           const ModelSection *q, const Landmarks *marks) {
    bool in_plane = slice->view.up >= 0;
    Range ranges[2] = {range_empty(), range_empty()};
    if (choose_ranges(trial, slice->view, q, ranges))
        scene_note(scene, "Close up: the region reaches far beyond.");
    if (!isnan(marks->newton.x))
        reach_for(ranges, in_plane ? 2 : 1, marks->newton);
    if (!in_plane && q->semi_axis[0] > 0 && !run->main.constrained) {
        scene_note(scene, "Steps without a value of f end on the model.");
        ranges[1] = model_heights(run, trial, q, ranges[0]);
    }
    Panel *panel = slice_panel(slice, scene, (Window){ranges[0], ranges[1]}, 1);
    if (in_plane && !range_width(scene->limits.across[0]) && !range_width(scene->limits.up[0]))
        panel->aspect = 1;
    return panel;
}

/* A dogleg step is shown on its path. The textbook's method has the Cauchy point as a candidate. */
static unsigned landmarks_wanted(const Run *run, const Trial *trial, unsigned extras) {
    if (run_settings(run, trial->k).subproblem == SUBPROBLEM_DOGLEG &&
        run->instance->n <= MOST_DISSECTED && !method_searches_line(trial->method))
        extras |= WITH_DOGLEG;
    return trial->method == METHOD_TEXTBOOK ? extras & ~(unsigned)WITH_CAUCHY : extras;
}

static void draw_rectangle(Panel *panel, Layer *layer, Spot centre, Spot half) {
    for (int side = -1; side <= 1; side += 2) {
        double x = centre.x + side * half.x, y = centre.y + side * half.y;
        draw_line(panel, layer, x, centre.y - half.y, x, centre.y + half.y);
        draw_line(panel, layer, centre.x - half.x, y, centre.x + half.x, y);
    }
}

/* A box step may change each variable by Δ times its size. */
static void draw_limits(Scene *scene, Panel *panel, const Trial *trial, View view,
                        const ModelSection *q) {
    const double *size = trial->model->unit;
    Spot centre = {q->x[0], view.up >= 0 ? q->x[1] : panel->y.low};
    double all_heights = 2 * (panel->y.high - panel->y.low);
    Layer *edge = panel_layer(panel, "trust region", GREEN_INK, SOLID_LINE, NO_MARK);
    if (view.up >= 0)
        draw_region(panel, edge, centre, (Spot){q->semi_axis[0], q->semi_axis[1]});
    else
        draw_rectangle(panel, edge, centre, (Spot){q->semi_axis[0], all_heights});
    if (size && trial->candidates[trial->chosen].kind == STEP_BOX)
        draw_rectangle(panel, panel_layer(panel, "box region", GREEN_INK, DASHED_LINE, NO_MARK),
                       centre,
                       (Spot){trial->radius * size[view.across],
                              view.up >= 0 ? trial->radius * size[view.up] : all_heights});
    scene_note(scene, "Constraints may narrow the region.");
}

void plot_region(Scene *scene, const Run *run, const Trial *trial, View view, unsigned extras) {
    title_region(scene, trial);
    bool constrained = run->main.constrained;
    ModelSection q = constrained ? region_alone(trial, view) : section_of(trial, view);
    Landmarks marks = landmarks_of(trial, view, landmarks_wanted(run, trial, extras));
    Slice slice = slice_new(run->instance, view, trial->model->x);
    Panel *panel = region_panel(scene, &slice, run, trial, &q, &marks);
    bool has_region = q.semi_axis[0] > 0;
    if (view.up < 0 || scene->detail != COARSE || !has_region ||
        constrained) /* two sets crowd a terminal */
        slice_draw_f(&slice, scene->detail, panel);
    slice_draw_box(&slice, panel);
    if (constrained) {
        draw_limits(scene, panel, trial, view, &q);
    } else if (has_region && view.up >= 0) {
        draw_ellipse(panel, &q, scene->detail);
        draw_landmark_paths(panel, &marks, trial, view);
    } else if (has_region) {
        draw_parabolas(panel, run, trial, &q);
        marks.cauchy.y = model_height(run, trial, &q, marks.cauchy.x - q.x[0], true);
        marks.newton.y = model_height(run, trial, &q, marks.newton.x - q.x[0], true);
    }
    draw_untried(panel, &slice, trial);
    draw_landmark_points(scene, panel, &marks);
    draw_tried(panel, &slice, run, trial);
    Spot iterate = slice_spot(&slice, trial->model->x, trial->f);
    draw_mark(panel, panel_layer(panel, "iterate", BLACK_INK, NO_LINE, SQUARE), iterate.x,
              iterate.y);
    slice_clear(&slice);
}
