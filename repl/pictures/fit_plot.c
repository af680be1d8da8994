/* plot fit: the data with the fitted curve, and the residuals below. */
#include "repl/pictures/plots.h"

#include <math.h>

enum { CURVE_POINTS = 400, MOST_POINTS = 3000, MOST_DOTS = 300 };
static const double band_level = 0.95;

/* The data column that the model depends on, if there is just one. */
static const Definition *only_column(const Instance *in) {
    g_autoptr(GPtrArray) columns = fit_columns(in);
    const Node *node = columns->len == 1 ? columns->pdata[0] : NULL;
    return node && node->kind == NODE_NAME ? definitions_find(&in->problem->definitions, node->name)
                                           : NULL;
}

static double *row_values(const Instance *in, const double *point, const Node *formula,
                          Fault *fault) {
    double *values = g_new0(double, in->rows);
    Expansion *x = instance_expansion(in, point, fault);
    compile_row_values(x, in->problem->goal.formula->args[0], formula, values);
    expansion_free(x);
    return values;
}

typedef struct {
    double at[CURVE_POINTS], height[CURVE_POINTS];
    double
        reach[CURVE_POINTS]; /* of the confidence band, to either side; NaN where there is none */
} Curve;

/* Takes the model at evenly spaced values, by putting those in place of the column. */
static void trace_model(Curve *curve, const Run *run, const Definition *column, const Scene *scene,
                        Range range) {
    const Instance *in = run->instance;
    for (int k = 0; k < CURVE_POINTS; k++) {
        curve->at[k] = scene_across(scene, range, (double)k / (CURVE_POINTS - 1));
        curve->height[k] = curve->reach[k] = NAN;
    }
    Rows *rows =
        fit_differentiable(in, in->problem->goal.right, column->name, CURVE_POINTS, curve->at);
    const double *x = run_result(run).x;
    if (rows && run->review && run->review->covariance.error) {
        review_errors(run->review, in, x, rows, CURVE_POINTS, curve->height, curve->reach);
        vector_scale(CURVE_POINTS, review_reach(run->review, in, band_level), curve->reach);
    } else if (rows) {
        rows_evaluate(rows, x, 0, NULL, curve->height, NULL);
    }
    rows_free(rows);
}

/* A ring for each stretch in which the band is finite. */
static void draw_band(Panel *panel, const Curve *curve) {
    Layer *band = NULL;
    for (int first = 0, end = 0; first < CURVE_POINTS; first = ++end) {
        while (end < CURVE_POINTS && isfinite(curve->height[end] + curve->reach[end]))
            end++;
        if (end - first < 2)
            continue;
        band = band ? band : panel_layer(panel, "95% band", ORANGE_INK, FILL, NO_MARK);
        for (int k = first; k < end; k++)
            draw_corner(panel, band, curve->at[k], curve->height[k] - curve->reach[k]);
        for (int k = end; k-- > first;)
            draw_corner(panel, band, curve->at[k], curve->height[k] + curve->reach[k]);
        draw_ring_end(band);
    }
}

static void draw_model(Panel *panel, const Curve *curve) {
    draw_band(panel, curve);
    Layer *line = panel_layer(panel, "fit", RED_INK, SOLID_LINE, NO_MARK);
    for (int k = 1; k < CURVE_POINTS; k++)
        draw_line(panel, line, curve->at[k - 1], curve->height[k - 1], curve->at[k],
                  curve->height[k]);
}

/* Makes room for the curve and its band, as far as that leaves the data half of the picture. */
static Range with_curve(Range data, const Curve *curve) {
    Range range = data, most = range_padded(data, 0.5);
    for (int k = 0; k < CURVE_POINTS; k++)
        for (int side = -1; side <= 1; side++) {
            double y = curve->height[k] + (side ? side * curve->reach[k] : 0);
            if (y >= most.low && y <= most.high)
                range_add(&range, y);
        }
    return range;
}

static Range range_of(int count, const double *values) {
    Range range = range_empty();
    for (int k = 0; k < count; k++)
        range_add(&range, values[k]);
    return range;
}

static Panel *scatter(Scene *scene, int count, const double *x, const double *y, Range up,
                      const char *const labels[3], double share) {
    Panel *panel =
        scene_panel(scene, axis_linear(labels[0], range_padded(range_of(count, x), 0.03)),
                    axis_linear(labels[1], range_padded(up, 0.08)), share);
    Layer *dots =
        panel_layer(panel, labels[2], BLUE_INK, NO_LINE, count <= MOST_DOTS ? DOT : SPECK);
    for (int k = 0; k < count; k += (count + MOST_POINTS - 1) / MOST_POINTS)
        draw_mark(panel, dots, x[k], y[k]);
    return panel;
}

bool plot_fitted(Scene *scene, const Run *run, Fault *fault) {
    const Instance *in = run->instance;
    const Goal *goal = &in->problem->goal;
    const Definition *column = only_column(in);
    g_autofree double *point = instance_point(in, run_result(run).x);
    g_autofree double *observed = row_values(in, point, goal->left, fault);
    g_autofree double *residual = row_values(in, point, fit_residual(goal), fault);
    g_autofree double *across = row_values(
        in, point, column ? &(Node){.kind = NODE_NAME, .name = column->name} : goal->right, fault);
    if (fault->message)
        return false;
    for (int k = 0; k < in->rows; k++)
        residual[k] = -residual[k]; /* data less model */
    g_autofree char *left = span_excerpt(goal->left->span);
    g_autofree char *right = span_excerpt(goal->right->span);
    scene_title(scene, "%s = %s", left, right);
    if (!run->finished && run_position(run) == 0)
        scene_note(scene, "This is the model at its start; solve fits it.");
    else if (run_result(run).status != STATUS_CONVERGED)
        scene_note(scene, "The run has not converged; this is only where it stands.");
    if (in->rows > MOST_POINTS)
        scene_note(scene, "One in %d of the %d rows is drawn.",
                   (in->rows + MOST_POINTS - 1) / MOST_POINTS, in->rows);
    Range range = range_or(scene->limits.across[0], range_of(in->rows, across));
    Range up = range_of(in->rows, observed);
    Curve curve;
    if (column) {
        trace_model(&curve, run, column, scene, range);
        up = with_curve(up, &curve);
    }
    Panel *top =
        scatter(scene, in->rows, across, observed, up, (const char *[]){"", left, "data"}, 0.65);
    if (column)
        draw_model(top, &curve);
    else
        draw_line(top, panel_layer(top, "fit", RED_INK, SOLID_LINE, NO_MARK), range.low, range.low,
                  range.high, range.high);
    Panel *bottom = scatter(scene, in->rows, across, residual, range_of(in->rows, residual),
                            (const char *[]){column ? column->name : "fitted value",
                                             goal->sigma ? "residual / sigma" : "residual", NULL},
                            0.35);
    draw_line(bottom, panel_layer(bottom, NULL, RED_INK, THIN_LINE, NO_MARK), bottom->x.low, 0,
              bottom->x.high, 0);
    return true;
}
