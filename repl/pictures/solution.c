/* plot solution: an array as a curve, or a grid as a heat map, with its active bounds. */
#include "repl/pictures/plots.h"

#include <math.h>

enum { MOST_POINTS = 2000, MOST_DOTS = 60, MOST_CELLS = 200, MOST_NAMED = 8 };

typedef struct {
    const Instance *in;
    double *value;
    Side *side; /* of every variable */
    Variable array;
    int active; /* how many of its elements are at a bound */
} Solved;

static Range values_of(const Solved *s) {
    Range range = range_empty();
    for (int k = 0; k < s->array.size; k++)
        range_add(&range, s->value[s->array.offset + k]);
    return range;
}

static void draw_series(Panel *panel, Layer *layer, const Solved *s, const double *values,
                        int stride) {
    int first = s->array.first[0];
    values += s->array.offset;
    for (int k = 0; k < s->array.size; k += stride) {
        Range spread = range_empty(); /* of all the values that this point stands for */
        for (int j = k; j < MIN(k + stride, s->array.size); j++)
            range_add(&spread, values[j]);
        if (k > 0)
            draw_line(panel, layer, first + k - stride, values[k - stride], first + k, values[k]);
        if (spread.low < spread.high)
            draw_line(panel, layer, first + k, spread.low, first + k, spread.high);
        draw_mark(panel, layer, first + k, values[k]);
    }
}

static void draw_curve(Scene *scene, const Solved *s) {
    const Variable *a = &s->array;
    bool few = a->size <= MOST_DOTS;
    Range indices = {a->first[0] - 0.5, a->first[0] + a->size - 0.5};
    Panel *panel =
        scene_panel(scene, axis_counting(a->dimensions == 1 ? "index" : "position", indices),
                    axis_linear(a->name, range_padded(values_of(s), 0.1)), 1);
    int stride = (int)ceil(fmin(panel->x.high - panel->x.low, a->size) / MOST_POINTS);
    if (stride == 1) {
        Layer *bounds = panel_layer(panel, "bounds", GREY_INK, SOLID_LINE, NO_MARK);
        for (int k = 0; k < 2 * a->size; k++) {
            double bound = (k < a->size ? s->in->lower : s->in->upper)[a->offset + k % a->size],
                   at = a->first[0] + k % a->size;
            draw_line(panel, bounds, at - 0.5, bound, at + 0.5, bound);
        }
    }
    draw_series(
        panel,
        panel_layer(panel, a->name, BLUE_INK, few ? SOLID_LINE : THIN_LINE, few ? DOT : NO_MARK), s,
        s->value, stride);
    Layer *marks[] = {
        NULL, panel_layer(panel, "at lower bound", RED_INK, NO_LINE, few ? SQUARE : SPECK),
        panel_layer(panel, "at upper bound", PURPLE_INK, NO_LINE, few ? TRIANGLE : SPECK)};
    int next[] = {0, 0, 0};
    for (int k = 0; k < a->size; k++) {
        Side side = s->side[a->offset + k];
        if (side && k >= next[side]) {
            draw_mark(panel, marks[side], a->first[0] + k, s->value[a->offset + k]);
            next[side] = k + stride;
        }
    }
}

/* The element in the middle of a cell, counted from the array's first; it may lie outside. */
static double index_at(const Axis *axis, int cell, int cells, int first) {
    return round(axis_value(axis, (cell + 0.5) / cells)) - first;
}

static int cells_for(const Axis *axis) {
    double width = axis->high - axis->low;
    return axis->scale != STRETCHED && width <= MOST_CELLS && axis->low - floor(axis->low) == 0.5 &&
                   width == floor(width)
               ? (int)width
               : MOST_CELLS;
}

static void draw_heat(Panel *panel, const Solved *s) {
    const Variable *a = &s->array;
    Range values = range_padded(values_of(s), 0);
    HeatMap *heat = &panel->heat;
    *heat =
        (HeatMap){cells_for(&panel->x), cells_for(&panel->y), NULL, axis_linear(a->name, values)};
    heat->shade = g_new(double, (gsize)heat->columns * heat->rows);
    for (int k = 0; k < heat->columns * heat->rows; k++) {
        double i = index_at(&panel->x, k % heat->columns, heat->columns, a->first[0]);
        double j = index_at(&panel->y, k / heat->columns, heat->rows, a->first[1]);
        bool inside = i >= 0 && i < a->length[0] && j >= 0 && j < a->length[1];
        double value = inside ? s->value[a->offset + (int)i * a->length[1] + (int)j] : NAN;
        heat->shade[k] = (value - values.low) / range_width(values);
    }
}

static void draw_grid(Scene *scene, const Solved *s, int most_marks) {
    const Variable *a = &s->array;
    Range across = {a->first[0] - 0.5, a->first[0] + a->length[0] - 0.5},
          up = {a->first[1] - 0.5, a->first[1] + a->length[1] - 0.5};
    Panel *panel = scene_panel(scene, axis_counting("first index", across),
                               axis_counting("second index", up), 1);
    panel->aspect = a->length[0] == a->length[1] ? 1 : 0;
    draw_heat(panel, s);
    Layer *marks[] = {NULL, panel_layer(panel, "at lower bound", RED_INK, NO_LINE, CROSS),
                      panel_layer(panel, "at upper bound", PURPLE_INK, NO_LINE, DOT)};
    int across_by = (a->length[0] + most_marks - 1) / most_marks;
    int up_by = (a->length[1] + most_marks - 1) / most_marks;
    if (across_by * up_by > 1 && s->active > 0)
        scene_note(scene, "One in %d is marked.", across_by * up_by);
    for (int i = across_by / 2; i < a->length[0]; i += across_by)
        for (int j = up_by / 2; j < a->length[1]; j += up_by) {
            Side side = s->side[a->offset + i * a->length[1] + j];
            if (side)
                draw_mark(panel, marks[side], a->first[0] + i, a->first[1] + j);
        }
}

/* The axis only counts them, so the title names them if they are few. To be freed. */
static char *names_in_order(const Instance *in) {
    return in->layout->size <= MOST_NAMED ? instance_variables(in) : g_strdup("all variables");
}

void plot_solution(Scene *scene, const Run *run, const Variable *array) {
    const Instance *in = run->instance;
    Result result = run_result(run);
    g_autofree double *value = instance_point(in, result.x);
    Side *side = g_new0(Side, in->layout->size);
    Solved s = {
        in, value, side,
        array ? *array : (Variable){.name = "value", .first = {1}, .size = in->layout->size}, 0};
    for (int i = 0; i < in->n; i++) {
        side[in->position[i]] = result.active[i];
        s.active += result.active[i] && in->position[i] >= s.array.offset &&
                    in->position[i] < s.array.offset + s.array.size;
    }
    g_autofree char *name = array ? variable_ranges(array) : names_in_order(in);
    scene_title(scene, "%s: %s",
                result.status == STATUS_CONVERGED ? "Solution" : "Where the run stands", name);
    scene_note(scene, "%d of %d at a bound.", s.active, s.array.size);
    if (s.array.dimensions == 2 && s.array.length[0] > 1 && s.array.length[1] > 1)
        draw_grid(scene, &s, scene->detail == COARSE ? 16 : 44);
    else
        draw_curve(scene, &s);
    g_free(side);
}
