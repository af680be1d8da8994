#include "repl/pictures/contour.h"
#include "repl/pictures/plots.h"

#include <math.h>

enum { CURVE_POINTS = 400 };

Slice slice_new(const Instance *in, View view, const double *x) {
    return (Slice){in, view, g_memdup2(x, (gsize)in->n * sizeof *x)};
}

void slice_clear(Slice *slice) {
    g_free(slice->x);
}

/* What the solver minimises. A picture, unlike the solver, looks outside the bounds too. */
static double slice_value(void *context, double across, double up) {
    Slice *slice = context;
    slice->x[slice->view.across] = across;
    if (slice->view.up >= 0)
        slice->x[slice->view.up] = up;
    return slice->instance->objective.value(slice->instance->objective.context, slice->x);
}

Panel *slice_panel(const Slice *slice, Scene *scene, Range across, Range up) {
    g_autofree char *first = instance_name(slice->instance, slice->view.across);
    g_autofree char *second =
        slice->view.up >= 0 ? instance_name(slice->instance, slice->view.up) : g_strdup("f");
    int hidden = slice->instance->n - (slice->view.up >= 0 ? 2 : 1);
    if (hidden > 0)
        scene_note(scene, "A slice: %d other variable%s held, and steps projected.", hidden,
                   hidden == 1 ? " is" : "s are");
    return scene_panel(scene, axis_linear(first, across), axis_linear(second, up), 1);
}

static double across_at(Range range, int k) {
    return range.low + (range.high - range.low) * k / CURVE_POINTS;
}

Range slice_values(Slice *slice, Range across) {
    Range values = range_empty();
    Box box = slice->instance->box;
    int i = slice->view.across;
    across = (Range){fmax(across.low, box.lower[i]), fmin(across.high, box.upper[i])};
    for (int k = CURVE_POINTS / 20; k < CURVE_POINTS; k += CURVE_POINTS / 20)
        range_add(&values, slice->instance->sign * slice_value(slice, across_at(across, k), 0));
    return values;
}

void slice_draw_box(const Slice *slice, Panel *panel) {
    Box box = slice->instance->box;
    int i = slice->view.across, j = slice->view.up;
    /* A side that is out of sight is put just beyond the panel. */
    Range x = range_padded((Range){panel->x.low, panel->x.high}, 0.1),
          y = range_padded((Range){panel->y.low, panel->y.high}, 0.1);
    double left = fmax(box.lower[i], x.low), right = fmin(box.upper[i], x.high);
    double bottom = j < 0 ? y.low : fmax(box.lower[j], y.low),
           top = j < 0 ? y.high : fmin(box.upper[j], y.high);
    Layer *outside = panel_layer(panel, NULL, PALE_INK, AREA, NO_MARK);
    g_ptr_array_insert(panel->layers, 0,
                       g_ptr_array_steal_index(panel->layers, panel->layers->len - 1));
    draw_area(panel, outside, x.low, y.low, left, y.high);
    draw_area(panel, outside, right, y.low, x.high, y.high);
    draw_area(panel, outside, x.low, y.low, x.high, bottom);
    draw_area(panel, outside, x.low, top, x.high, y.high);
    Layer *sides = panel_layer(panel, "bounds", BLACK_INK, SOLID_LINE, NO_MARK);
    draw_line(panel, sides, left, bottom, right, bottom);
    draw_line(panel, sides, right, bottom, right, top);
    draw_line(panel, sides, right, top, left, top);
    draw_line(panel, sides, left, top, left, bottom);
}

static void draw_curve(Slice *slice, Panel *panel, Layer *undefined) {
    Layer *curve = panel_layer(panel, "f", GREY_INK, SOLID_LINE, NO_MARK);
    Range across = {panel->x.low, panel->x.high};
    double before = NAN;
    for (int k = 0; k <= CURVE_POINTS; k++) {
        double f = slice->instance->sign * slice_value(slice, across_at(across, k), 0);
        draw_line(panel, curve, across_at(across, k - 1), before, across_at(across, k), f);
        if (!isfinite(f))
            draw_area(panel, undefined, across_at(across, k - 1), panel->y.low,
                      across_at(across, k + 1), panel->y.high);
        before = f;
    }
}

Range slice_draw_f(Slice *slice, Panel *panel) {
    static const int sizes[] = {120, 140, 280}, levels[] = {5, 9, 13};
    const Instance *in = slice->instance;
    Layer *undefined = panel_layer(panel, "f undefined", PURPLE_INK, AREA, NO_MARK);
    if (slice->view.up < 0) {
        draw_curve(slice, panel, undefined);
        return range_empty();
    }
    double affordable = sqrt(3e8 / (in->layout->size + 4.0 * in->rows)); /* for about a second */
    Grid grid = grid_sample(panel, (int)CLAMP(affordable, 12, sizes[slice->view.detail]),
                            slice_value, slice);
    draw_undefined(&grid, undefined);
    Range range =
        draw_contours(&grid, panel_layer(panel, "contours of f", GREY_INK, THIN_LINE, NO_MARK),
                      levels[slice->view.detail]);
    g_free(grid.values);
    return in->sign > 0 ? range : (Range){-range.high, -range.low};
}
