#include "repl/pictures/slice.h"

#include <math.h>

enum { CURVE_POINTS = 600 };

/* A panel that is flatter or taller than this gives up its true proportions. */
static const double flattest = 4, tallest = 1.0 / 3;
/* A bound this far out was typed to stand for none. */
static const double no_bound = 1e15;

Slice slice_new(const Instance *in, View view, const double *x) {
    return (Slice){in, view, g_memdup2(x, (gsize)in->n * sizeof *x),
                   in->sign > 0 ? CROWD_LOW : CROWD_HIGH};
}

void slice_clear(Slice *slice) {
    g_free(slice->x);
}

void slice_move(Slice *slice, double across, double up) {
    slice->x[slice->view.across] = across;
    if (slice->view.up >= 0)
        slice->x[slice->view.up] = up;
}

/* One equation in one variable has no f, so its residual is drawn. */
static bool shows_residual(const Slice *slice) {
    const Constrained *rows = &slice->instance->typed.callbacks;
    return slice->instance->problem->goal.absent && slice->view.up < 0 && rows->m == 1 &&
           rows->lower[0] == rows->upper[0];
}

static const char *height_name(const Slice *slice) {
    return shows_residual(slice) ? "residual" : "f";
}

static double residual_at(const Slice *slice, const double *x) {
    const Constrained *rows = &slice->instance->typed.callbacks;
    double value = NAN;
    rows->values(rows->context, x, &value);
    return value - rows->lower[0];
}

/* A picture, unlike the solver, looks outside the bounds too. */
double slice_value(void *context, double across, double up) {
    Slice *slice = context;
    const Objective *objective = &slice->instance->objective;
    slice_move(slice, across, up);
    if (shows_residual(slice))
        return residual_at(slice, slice->x);
    return slice->instance->sign * objective->value(objective->context, slice->x);
}

Spot slice_spot(const Slice *slice, const double *x, double f) {
    View view = slice->view;
    if (shows_residual(slice))
        return (Spot){x[view.across], residual_at(slice, x)};
    return (Spot){x[view.across], view.up >= 0 ? x[view.up] : slice->instance->sign * f};
}

static double share_of(Range range, double share) {
    return range.low + range_width(range) * share;
}

Range slice_values(Slice *slice, Range across) {
    Box box = slice->instance->box;
    int i = slice->view.across, count = 0;
    across =
        range_or((Range){fmax(across.low, box.lower[i]), fmin(across.high, box.upper[i])}, across);
    double values[CURVE_POINTS + 1];
    for (int k = 0; k <= CURVE_POINTS; k++) {
        values[count] = slice_value(slice, share_of(across, (double)k / CURVE_POINTS), 0);
        count += isfinite(values[count]) != 0;
    }
    return range_without_poles(count, values);
}

static Range whole_side(const Slice *slice, int i, double reach) {
    double lower = slice->instance->box.lower[i], upper = slice->instance->box.upper[i];
    double x = slice->x[i], size = reach * fmax(1, fabs(x));
    Range range = {lower > -no_bound ? lower : x - size, upper < no_bound ? upper : x + size};
    return range_padded(range, lower > -no_bound || upper < no_bound ? 0.04 : 0);
}

Window slice_whole_box(const Slice *slice, double reach) {
    View view = slice->view;
    return (Window){whole_side(slice, view.across, reach),
                    view.up >= 0 ? whole_side(slice, view.up, reach) : range_empty()};
}

/* How much f varies along one axis, through the middle of the window. */
static double rise_along(Slice *slice, Window window, bool up) {
    enum { SAMPLES = 8 };
    Range values = range_empty();
    for (int k = 0; k <= SAMPLES; k++)
        range_add(&values,
                  slice_value(slice, share_of(window.across, up ? 0.5 : (double)k / SAMPLES),
                              share_of(window.up, up ? (double)k / SAMPLES : 0.5)));
    return range_width(values);
}

/* To this width about its middle, but no further out of the box than a small margin. */
static Range widened(const Slice *slice, int i, Range range, double width) {
    double more = fmax(0, width - range_width(range)) / 2, margin = 0.1 * width;
    Box box = slice->instance->box;
    return (Range){fmin(range.low, fmax(range.low - more, box.lower[i] - margin)),
                   fmax(range.high, fmin(range.high + more, box.upper[i] + margin))};
}

Window slice_in_proportion(Slice *slice, const Scene *scene, Window window, double share) {
    const double harmless = 2.5;  /* a widening that costs little, whatever the units */
    const double same_units = 30; /* f varies at most so much more along one axis than the other */
    if (slice->view.up < 0)
        return window;
    double aspect = (scene->detail == COARSE ? 2 : 1.25) / share; /* of the room that there is */
    double ratio = range_width(window.across) / range_width(window.up) / aspect;
    bool up = ratio > 1;
    Window wider = {
        widened(slice, slice->view.across, window.across, range_width(window.up) * aspect),
        widened(slice, slice->view.up, window.up, range_width(window.across) / aspect)};
    bool comparable = fmax(ratio, 1 / ratio) <= harmless ||
                      rise_along(slice, wider, up) <= same_units * rise_along(slice, wider, !up);
    return comparable ? wider : window;
}

Panel *slice_panel(Slice *slice, Scene *scene, Window window, double share) {
    View view = slice->view;
    g_autofree char *first = instance_name(slice->instance, view.across);
    g_autofree char *second =
        view.up >= 0 ? instance_name(slice->instance, view.up) : g_strdup(height_name(slice));
    int hidden = slice->instance->n - (view.up >= 0 ? 2 : 1);
    if (hidden > 0)
        scene_note(scene, "A slice: %d other variable%s held.", hidden,
                   hidden == 1 ? " is" : "s are");
    if (window.up.low > window.up.high)
        window.up = range_padded(
            slice_values(slice, range_or(scene->limits.across[0], window.across)), 0.08);
    Panel *panel = scene_panel(scene, axis_linear(first, window.across),
                               axis_linear(second, window.up), share);
    double aspect = (panel->x.high - panel->x.low) / (panel->y.high - panel->y.low);
    bool linear = panel->x.scale == LINEAR && panel->y.scale == LINEAR;
    if (view.up >= 0 && linear && aspect >= tallest && aspect <= flattest)
        panel->aspect = aspect;
    return panel;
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
    draw_area(panel, outside, x.low, y.low, left, y.high);
    draw_area(panel, outside, right, y.low, x.high, y.high);
    draw_area(panel, outside, left, y.low, right, bottom);
    draw_area(panel, outside, left, top, right, y.high);
    if (left > right || bottom > top)
        return;
    Layer *sides = panel_layer(panel, "bounds", BLACK_INK, SOLID_LINE, NO_MARK);
    draw_line(panel, sides, left, bottom, right, bottom);
    draw_line(panel, sides, right, bottom, right, top);
    draw_line(panel, sides, right, top, left, top);
    draw_line(panel, sides, left, top, left, bottom);
}

/* Is there a pole or a jump between these two points? Then halving the gap does not halve the
   change in f. */
static bool is_break(Slice *slice, Spot left, Spot right) {
    enum { HALVINGS = 12 };
    double change = fabs(right.y - left.y);
    for (int k = 0; k < HALVINGS; k++) {
        Spot middle = {(left.x + right.x) / 2, slice_value(slice, (left.x + right.x) / 2, 0)};
        *(fabs(middle.y - left.y) > fabs(right.y - middle.y) ? &right : &left) = middle;
    }
    return !(fabs(right.y - left.y) < change / 2);
}

void slice_draw_curve(Slice *slice, Panel *panel, const char *label, Ink ink) {
    Layer *undefined = panel_layer(panel, "f undefined", PURPLE_INK, AREA, NO_MARK);
    Layer *curve = panel_layer(panel, label ? label : height_name(slice), ink, SOLID_LINE, NO_MARK);
    double steep = (panel->y.high - panel->y.low) / 30;
    Spot before = {NAN, NAN};
    int missing = 0; /* values in a row */
    for (int k = 0; k <= CURVE_POINTS + 1; k++) {
        double x = axis_value(&panel->x, (double)k / CURVE_POINTS), f = slice_value(slice, x, 0);
        bool defined = isfinite(f) || k > CURVE_POINTS;
        if (fabs(f - before.y) < steep || !is_break(slice, before, (Spot){x, f}))
            draw_line(panel, curve, before.x, before.y, x, f);
        if (defined && missing > 1 && !label)
            draw_area(panel, undefined, axis_value(&panel->x, (k - missing - 0.5) / CURVE_POINTS),
                      panel->y.low, axis_value(&panel->x, (k - 0.5) / CURVE_POINTS), panel->y.high);
        missing = defined ? 0 : missing + 1;
        before = (Spot){x, f};
    }
}

Grid slice_grid(const Slice *slice, Detail detail, const Panel *panel, Surface surface,
                void *context) {
    static const int sizes[] = {120, 120, 280};
    const Instance *in = slice->instance;
    double affordable =
        sqrt(3e8 / (in->layout->size +
                    4.0 * (in->rows + in->typed.callbacks.m))); /* for about a second */
    return grid_sample(panel, (int)CLAMP(affordable, 12, sizes[detail]), surface, context);
}

static void draw_heights(const Grid *grid, Panel *panel, Levels levels) {
    for (int k = 0; k <= levels.count && levels.count > 0; k++) {
        const char *label = k == levels.count ? "high f" : NULL;
        Layer *band = panel_layer(panel, k == 0 ? "low f" : label, HEIGHT_INK, FILL, NO_MARK);
        band->height = (double)k / levels.count;
        draw_above(grid, band, k == 0 ? -G_MAXDOUBLE : levels.value[k - 1]);
    }
}

static Levels draw_surface(Slice *slice, Detail detail, Panel *panel, bool shaded) {
    static const int counts[] = {4, 8, 13};
    Grid grid = slice_grid(slice, detail, panel, slice_value, slice);
    Levels levels = grid_levels(&grid, counts[detail], slice->crowding);
    if (shaded)
        draw_heights(&grid, panel, levels);
    draw_undefined(&grid, panel_layer(panel, "f undefined", PURPLE_INK, AREA, NO_MARK));
    Layer *lines = panel_layer(panel, "contours of f", GREY_INK, THIN_LINE, NO_MARK);
    for (int k = 0; k < levels.count; k++)
        draw_contour(&grid, lines, levels.value[k]);
    g_free(grid.values);
    return levels;
}

static Levels draw_problem(Slice *slice, Detail detail, Panel *panel, bool shaded) {
    Levels levels = {0};
    if (panel->foreground_only)
        return levels;
    guint first = panel->layers->len;
    bool has_f = !slice->instance->problem->goal.absent || shows_residual(slice);
    if (has_f && slice->view.up >= 0)
        levels = draw_surface(slice, detail, panel, shaded);
    slice_draw_constraints(slice, detail, panel);
    if (has_f && slice->view.up < 0)
        slice_draw_curve(slice, panel, NULL, GREY_INK);
    for (guint k = first; k < panel->layers->len; k++)
        ((Layer *)panel->layers->pdata[k])->background = true;
    return levels;
}

Levels slice_draw_f(Slice *slice, Detail detail, Panel *panel) {
    return draw_problem(slice, detail, panel, true);
}

void slice_draw_contours(Slice *slice, Detail detail, Panel *panel) {
    draw_problem(slice, detail, panel, false);
}

void note_levels(Scene *scene, Levels levels) {
    if (levels.count > 1)
        scene_note(scene, "Contours from f = %s to %s.", number_rounded(levels.value[0], 4).text,
                   number_rounded(levels.value[levels.count - 1], 4).text);
}
