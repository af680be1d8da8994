/* plot FORMULA, and plot TABLE. */
#include "repl/pictures/plots.h"

/* Without bounds or a range, a variable goes this far to each side. */
static const double reach = 5;

static const Ink inks[] = {BLUE_INK, RED_INK, GREEN_INK, ORANGE_INK, SKY_INK, BLACK_INK};

static char *formula_text(const Slice *slice) {
    return span_excerpt(slice->instance->problem->goal.formula->span);
}

static void draw_curves(Scene *scene, int count, Slice *slices, Window window) {
    window.across = range_or(scene->log_across, range_or(scene->limits.across[0], window.across));
    for (int k = 0; k < count; k++) {
        Range values = slice_values(&slices[k], window.across);
        range_add(&window.up, values.low);
        range_add(&window.up, values.high);
    }
    window.up = range_padded(window.up, 0.08);
    Panel *panel = slice_panel(slices, scene, window, 1);
    draw_line(panel, panel_layer(panel, NULL, GREY_INK, THIN_LINE, NO_MARK), panel->x.low, 0,
              panel->x.high, 0);
    slice_draw_box(slices, panel);
    for (int k = 0; k < count; k++) {
        g_autofree char *text = formula_text(&slices[k]);
        slice_draw_curve(&slices[k], panel, count > 1 ? text : NULL, inks[k % G_N_ELEMENTS(inks)]);
    }
}

void plot_formulas(Scene *scene, int count, Slice *slices) {
    g_autofree char *text = formula_text(slices);
    if (count > 1)
        scene_title(scene, "%d formulas", count);
    else
        scene_title(scene, "f = %s", text);
    Window window = slice_whole_box(slices, reach);
    if (slices->view.up < 0) {
        draw_curves(scene, count, slices, window);
        return;
    }
    slices->crowding = CROWD_BOTH;
    Panel *panel = slice_panel(slices, scene, window, 1);
    note_levels(scene, slice_draw_f(slices, scene->detail, panel));
    slice_draw_box(slices, panel);
}

static Range range_of_series(const Series *first, const Series *end) {
    Range range = range_empty();
    for (const Series *series = first; series < end; series++)
        for (int row = 0; row < series->count; row++)
            range_add(&range, series->values[row]);
    return range_padded(range, 0.05);
}

void plot_tables(Scene *scene, int count, const Series *series) {
    enum { MOST_POINTS = 3000, MOST_DOTS = 300 };
    static const Mark marks[] = {DOT, CROSS, SQUARE, TRIANGLE, DIAMOND};
    const Series *up = count > 1 ? series + 1 : series, *end = series + count;
    int rows = series->count, stride = (rows + MOST_POINTS - 1) / MOST_POINTS;
    Axis across = count > 1 ? axis_linear(series->name, range_of_series(series, up))
                            : axis_counting("index", (Range){0.5, rows + 0.5});
    Panel *panel = scene_panel(
        scene, across, axis_linear(count > 2 ? "value" : up->name, range_of_series(up, end)), 1);
    scene_title(scene, "%d row%s", rows, plural(rows));
    if (stride > 1)
        scene_note(scene, "One in %d is drawn.", stride);
    for (int k = 0; up + k < end; k++) {
        Layer *layer =
            panel_layer(panel, up[k].name, inks[k], NO_LINE, rows <= MOST_DOTS ? marks[k] : SPECK);
        for (int row = 0; row < rows; row += stride)
            draw_mark(panel, layer, count > 1 ? series->values[row] : row + 1, up[k].values[row]);
    }
}
