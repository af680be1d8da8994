/* plot FORMULA. */
#include "repl/pictures/plots.h"

/* Without bounds or a range, a variable goes this far to each side. */
static const double reach = 5;

static char *formula_text(const Slice *slice) {
    return span_excerpt(slice->instance->problem->goal.formula->span);
}

static void draw_curves(Scene *scene, int count, Slice *slices, Window window) {
    static const Ink inks[] = {BLUE_INK, RED_INK, GREEN_INK, ORANGE_INK, SKY_INK, BLACK_INK};
    window.across = range_or(scene->limits.across[0], window.across);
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
