#include "repl/pictures/sweep_plot.h"

#include <math.h>

/* Positive values that span more than this, and crowd at the low end, get a logarithmic axis. */
static const double wide_ratio = 50;

static bool is_geometric(const Sweep *sweep) {
    Range range = range_empty();
    for (guint k = 0; k < sweep->rows->len; k++)
        range_add(&range, sweep_row(sweep, k)->value);
    double middle = sweep_row(sweep, sweep->rows->len / 2)->value;
    return range.low > 0 && range.high > wide_ratio * range.low && middle < range.high / 4;
}

static double across(const SweepRow *row, bool logarithmic) {
    return logarithmic ? log10(row->value) : row->value;
}

/* Of the variable at this position, or for -1 of f. A solve that failed leaves a gap. */
static double height(const SweepRow *row, int position) {
    if (!status_is_success(row->status))
        return NAN;
    return position < 0 ? row->f : row->x[position];
}

static void draw_panel(Scene *scene, const Sweep *sweep, int count, const int *positions,
                       bool lowest, double share) {
    static const Ink inks[MOST_SWEEP_CURVES] = {BLUE_INK,   ORANGE_INK, GREEN_INK,
                                                PURPLE_INK, RED_INK,    SKY_INK};
    static const Mark marks[MOST_SWEEP_CURVES] = {DOT, SQUARE, TRIANGLE, DIAMOND, RING, CROSS};
    bool logarithmic = is_geometric(sweep);
    Range x = range_empty(), y = range_empty();
    for (guint k = 0; k < sweep->rows->len; k++) {
        range_add(&x, across(sweep_row(sweep, k), logarithmic));
        for (int c = 0; c < count; c++)
            range_add(&y, height(sweep_row(sweep, k), positions[c]));
    }
    g_autofree char *first =
        positions[0] < 0 ? g_strdup("f") : layout_name(sweep->layout, positions[0]);
    Axis below = (logarithmic ? axis_logarithmic : axis_linear)(lowest ? sweep->name : "",
                                                                range_padded(x, 0.03));
    Panel *panel = scene_panel(scene, below,
                               axis_linear(count == 1 ? first : "", range_padded(y, 0.08)), share);
    for (int c = 0; c < count; c++) {
        g_autofree char *label = count > 1 ? layout_name(sweep->layout, positions[c]) : NULL;
        Layer *layer = panel_layer(panel, label, positions[c] < 0 ? BLACK_INK : inks[c], SOLID_LINE,
                                   sweep->rows->len <= MOST_MARKS ? marks[c] : NO_MARK);
        for (guint k = 0; k < sweep->rows->len; k++) {
            const SweepRow *row = sweep_row(sweep, k), *before = k ? row - 1 : row;
            draw_line(panel, layer, across(before, logarithmic), height(before, positions[c]),
                      across(row, logarithmic), height(row, positions[c]));
            draw_mark(panel, layer, across(row, logarithmic), height(row, positions[c]));
        }
    }
}

void plot_sweep(Scene *scene, const Sweep *sweep, bool with_f, int count, const int *positions) {
    scene_title(scene, "The answer for each value of %s", sweep->name);
    int failed = 0;
    for (guint k = 0; k < sweep->rows->len; k++)
        failed += !status_is_success(sweep_row(sweep, k)->status);
    if (failed > 0)
        scene_note(scene, "%d solve%s did not converge, and left a gap.", failed, plural(failed));
    double share = with_f && count > 0 ? 0.5 : 1;
    if (with_f)
        draw_panel(scene, sweep, 1, (int[]){-1}, count == 0, share);
    if (count > 0)
        draw_panel(scene, sweep, count, positions, true, share);
}
