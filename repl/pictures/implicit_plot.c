/* plot fit, for a fit such as 0 = hypot(x - a, y - b) - r: the points in their plane, and the curve
   on which the equation holds. */
#include "repl/pictures/contour.h"
#include "repl/pictures/fit_series.h"
#include "repl/pictures/plots.h"

#include <string.h>

enum { GRID_SIZE = 120 };

bool find_implicit_plane(const Problem *problem, const Definition *plane[2]) {
    const Fit *fit = problem->goal.fit;
    g_autoptr(GPtrArray) on_left = columns_in(problem, fit->lefts);
    g_autoptr(GPtrArray) columns = columns_in(problem, fit->models);
    if (fit->count > 1 || on_left->len > 0 || columns->len != 2)
        return false;
    for (int k = 0; k < 2; k++)
        plane[k] = definitions_find(&problem->definitions, ((Node *)columns->pdata[k])->name);
    return !plane[0]->labels && !plane[1]->labels;
}

/* The model less the left side, at the points of a grid over the panel; NULL if it has no values
   there. The grid is put below the data as further rows, which the fit does not use: so mean(x) and
   x[1] keep their values. */
static double *difference_on_grid(const Run *run, const Definition *const plane[2],
                                  const Panel *panel) {
    enum { POINTS = GRID_SIZE * GRID_SIZE };
    const Instance *in = run->instance;
    int rows = in->data_rows + POINTS;
    g_autofree double *coordinates = zeroed_array(2 * (gsize)rows, sizeof(double));
    g_autofree double *numbers = zeroed_array(POINTS, sizeof(double));
    g_autofree bool *usable = zeroed_array(rows, sizeof(bool));
    memcpy(usable, in->usable_rows, (size_t)in->data_rows * sizeof(bool));
    Problem problem = problem_copy(in->problem);
    Definition longer[2];
    for (int k = 0; k < 2; k++) {
        longer[k] = *plane[k];
        longer[k].rows = rows;
        longer[k].values = memcpy(coordinates + (size_t)k * rows, plane[k]->values,
                                  (size_t)in->data_rows * sizeof(double));
        definitions_add(&problem.definitions, &longer[k]);
    }
    for (int up = 0, row = in->data_rows; up < GRID_SIZE; up++)
        for (int across = 0; across < GRID_SIZE; across++, row++) {
            coordinates[row] = axis_value(&panel->x, across / (GRID_SIZE - 1.0));
            coordinates[rows + row] = axis_value(&panel->y, up / (GRID_SIZE - 1.0));
            numbers[row - in->data_rows] = row + 1;
        }
    Fault ignored = {0};
    Expansion *x = expansion_new(
        (ExpansionSetup){.definitions = &problem.definitions, .usable_rows = usable, .rows = rows},
        in->layout, &ignored);
    g_autofree double *point = instance_point(in, run_result(run).x);
    g_autofree double *values = zeroed_array(POINTS, sizeof(double));
    const Response *response = problem.goal.fit->responses;
    Source *nodes = source_without_text();
    Span span = response->model->span;
    const Node *difference = node_pair(nodes, NODE_ADD, span, response->model,
                                       node_pair(nodes, NODE_NEGATE, span, response->left, NULL));
    expansion_set_point(x, point);
    bool ok = compile_curve(x, difference, NULL, POINTS, numbers, values);
    expansion_free(x);
    source_free(nodes);
    fault_clear(&ignored);
    problem_clear(&problem);
    return ok ? g_steal_pointer(&values) : NULL;
}

static Panel *plane_panel(Scene *scene, const Instance *in, const Definition *const plane[2]) {
    const double most_aspect = 3; /* beyond it, the two columns are unlikely to share a unit */
    Axis axes[2];
    double width[2];
    for (int k = 0; k < 2; k++) {
        Range range = range_empty();
        for (int row = 0; row < in->data_rows; row++)
            if (in->usable_rows[row])
                range_add(&range, plane[k]->values[row]);
        range = range_padded(range, 0.15);
        g_autofree char *title = title_of_column(in->problem, plane[k]->name);
        axes[k] = axis_linear(title, range);
    }
    Panel *panel = scene_panel(scene, axes[0], axes[1], 1);
    width[0] = panel->x.high - panel->x.low;
    width[1] = panel->y.high - panel->y.low;
    bool linear = panel->x.scale == LINEAR && panel->y.scale == LINEAR;
    if (linear && width[0] < most_aspect * width[1] && width[1] < most_aspect * width[0])
        panel->aspect = width[0] / width[1];
    return panel;
}

void plot_implicit_fit(Scene *scene, const Run *run, const Definition *const plane[2]) {
    const Instance *in = run->instance;
    Panel *panel = plane_panel(scene, in, plane);
    Layer *dots =
        panel_layer(panel, "data", BLUE_INK, NO_LINE, in->rows <= MOST_DOTS ? DOT : SPECK);
    int stride = (in->rows + MOST_POINTS - 1) / MOST_POINTS;
    for (int row = 0, passed = 0; row < in->data_rows; row++)
        if (in->usable_rows[row] && passed++ % stride == 0)
            draw_mark(panel, dots, plane[0]->values[row], plane[1]->values[row]);
    g_autofree double *values = difference_on_grid(run, plane, panel);
    if (values)
        draw_contour(&(Grid){panel, GRID_SIZE, values},
                     panel_layer(panel, "fit", RED_INK, SOLID_LINE, NO_MARK), 0);
}
