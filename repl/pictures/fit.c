/* plot fit: the data with the fitted curve, and the residuals below. */
#include "repl/pictures/plots.h"

#include <math.h>

enum { CURVE_POINTS = 400, MOST_POINTS = 3000, MOST_DOTS = 300 };

/* The data column that the model depends on, if there is just one. */
static const Definition *only_column(const Problem *problem) {
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, problem->goal.right);
    const Definition *found = NULL;
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Definition *column = definitions_find(&problem->definitions, node->name);
        if (!column || column->kind != DEFINED_BY_DATA)
            continue;
        if (found || node->kind != NODE_NAME)
            return NULL;
        found = column;
    }
    return found;
}

static double *row_values(const Instance *in, const double *point, const Node *formula,
                          Fault *fault) {
    double *values = g_new0(double, in->rows);
    Expansion *x = instance_expansion(in, point, fault);
    compile_row_values(x, in->problem->goal.formula->args[0], formula, values);
    expansion_free(x);
    return values;
}

/* Takes the model at evenly spaced values, by putting those in place of the column. */
static void draw_model(Panel *panel, const Instance *in, const double *point,
                       const Definition *column, Range range) {
    double at[CURVE_POINTS], height[CURVE_POINTS];
    bool usable[CURVE_POINTS];
    for (int k = 0; k < CURVE_POINTS; k++) {
        at[k] = range.low + (range.high - range.low) * k / (CURVE_POINTS - 1);
        height[k] = NAN;
        usable[k] = true;
    }
    Definitions definitions = definitions_new();
    Definition spaced = *column;
    spaced.values = at;
    spaced.rows = CURVE_POINTS;
    for (guint k = 0; k < in->problem->definitions.list->len; k++)
        definitions_add(&definitions, in->problem->definitions.list->pdata[k]);
    definitions_add(&definitions, &spaced);
    Fault ignored = {0};
    Expansion *x = expansion_new((ExpansionSetup){&definitions, usable, CURVE_POINTS, 0, NULL},
                                 in->layout, &ignored);
    expansion_set_point(x, point);
    compile_row_values(x, in->problem->goal.formula->args[0], in->problem->goal.right, height);
    expansion_free(x);
    fault_clear(&ignored);
    definitions_clear(&definitions);
    Layer *curve = panel_layer(panel, "fit", RED_INK, SOLID_LINE, NO_MARK);
    for (int k = 1; k < CURVE_POINTS; k++)
        draw_line(panel, curve, at[k - 1], height[k - 1], at[k], height[k]);
}

static Range range_of(int count, const double *values) {
    Range range = range_empty();
    for (int k = 0; k < count; k++)
        range_add(&range, values[k]);
    return range;
}

static Panel *scatter(Scene *scene, int count, const double *x, const double *y,
                      const char *const labels[3], double share) {
    Panel *panel =
        scene_panel(scene, axis_linear(labels[0], range_padded(range_of(count, x), 0.03)),
                    axis_linear(labels[1], range_padded(range_of(count, y), 0.08)), share);
    Layer *dots =
        panel_layer(panel, labels[2], BLUE_INK, NO_LINE, count <= MOST_DOTS ? DOT : SPECK);
    for (int k = 0; k < count; k += (count + MOST_POINTS - 1) / MOST_POINTS)
        draw_mark(panel, dots, x[k], y[k]);
    return panel;
}

bool plot_fitted(Scene *scene, const Run *run, Fault *fault) {
    const Instance *in = run->instance;
    const Goal *goal = &in->problem->goal;
    const Definition *column = only_column(in->problem);
    g_autofree double *point = instance_point(in, run_result(run).x);
    g_autofree double *observed = row_values(in, point, goal->left, fault);
    g_autofree double *residual = row_values(in, point, goal->formula->args[1]->args[0], fault);
    g_autofree double *across = row_values(
        in, point, column ? &(Node){.kind = NODE_NAME, .name = column->name} : goal->right, fault);
    if (fault->message)
        return false;
    for (int k = 0; k < in->rows; k++)
        residual[k] = -residual[k]; /* data less model */
    g_autofree char *left = span_excerpt(goal->left->span);
    g_autofree char *right = span_excerpt(goal->right->span);
    scene_title(scene, "%s = %s", left, right);
    if (in->rows > MOST_POINTS)
        scene_note(scene, "One in %d of the %d rows is drawn.",
                   (in->rows + MOST_POINTS - 1) / MOST_POINTS, in->rows);
    Panel *top =
        scatter(scene, in->rows, across, observed, (const char *[]){"", left, "data"}, 0.65);
    Range range = range_or(scene->limits.across[0], range_of(in->rows, across));
    if (column)
        draw_model(top, in, point, column, range);
    else
        draw_line(top, panel_layer(top, "fit", RED_INK, SOLID_LINE, NO_MARK), range.low, range.low,
                  range.high, range.high);
    Panel *bottom = scatter(scene, in->rows, across, residual,
                            (const char *[]){column ? column->name : "fitted value",
                                             goal->sigma ? "residual / sigma" : "residual", NULL},
                            0.35);
    draw_line(bottom, panel_layer(bottom, NULL, RED_INK, THIN_LINE, NO_MARK), bottom->x.low, 0,
              bottom->x.high, 0);
    return true;
}

Scene *plot_fit(const Run *run, Fault *fault) {
    g_autoptr(Scene) scene = scene_blank(FINE);
    return plot_fitted(scene, run, fault) ? g_steal_pointer(&scene) : NULL;
}
