/* plot convergence: ‖ĝ‖ and Δ above, ρ below. */
#include "repl/options.h"
#include "repl/pictures/plots.h"

#include <math.h>

/* Beyond this many iterations, marks would hide the line. */
enum { MOST_MARKS = 80 };

static const Range shown_ratios = {-0.5, 2};

static void draw_sizes(Scene *scene, const Run *run, Range iterations) {
    int count = run_position(run);
    Range sizes = range_empty();
    for (int k = 1; k <= count; k++) {
        range_add(&sizes, log10(run_row(run, k)->gradient_norm));
        range_add(&sizes, log10(run_row(run, k)->radius));
    }
    Panel *panel = scene_panel(scene, axis_counting("", iterations),
                               axis_logarithmic("‖ĝ‖ and Δ", range_padded(sizes, 0.02)), 0.6);
    for (int which = 0; which < 2; which++) {
        Layer *layer = which ? panel_layer(panel, "‖ĝ‖", BLUE_INK, SOLID_LINE,
                                           count <= MOST_MARKS ? DOT : NO_MARK)
                             : panel_layer(panel, "Δ", GREEN_INK, DASHED_LINE,
                                           count <= MOST_MARKS ? SQUARE : NO_MARK);
        double before = NAN;
        for (int k = 1; k <= count; k++) {
            double size = log10(which ? run_row(run, k)->gradient_norm : run_row(run, k)->radius);
            draw_line(panel, layer, k - 1, before, k, size);
            if (layer->mark)
                draw_mark(panel, layer, k, size);
            Spot cursor = panel_spot(panel, k, fmax(size, panel->y.low));
            g_array_append_vals(panel->cursor, &cursor, (guint)which);
            before = size;
        }
    }
}

static void draw_ratios(Scene *scene, const Run *run, Range iterations) {
    int count = run_position(run);
    Panel *panel = scene_panel(scene, axis_counting("iteration", iterations),
                               axis_linear("ρ", range_padded(shown_ratios, 0.06)), 0.4);
    Layer *mu = panel_layer(panel, "μ: accept", ORANGE_INK, SOLID_LINE, NO_MARK);
    Layer *eta = panel_layer(panel, "η: grow Δ", GREEN_INK, DASHED_LINE, NO_MARK);
    Layer *accepted =
        panel_layer(panel, "accepted", BLUE_INK, NO_LINE, count <= MOST_MARKS ? DOT : SPECK);
    Layer *rejected = panel_layer(panel, "rejected", RED_INK, NO_LINE, CROSS);
    bool clamped = false;
    for (int k = 1; k <= count; k++) {
        Settings settings = run_settings(run, k);
        double rho = run_row(run, k)->rho;
        double shown = fmin(fmax(rho, shown_ratios.low), shown_ratios.high);
        clamped |= shown != rho;
        draw_line(panel, mu, k - 0.5, settings.mu, k + 0.5, settings.mu);
        draw_line(panel, eta, k - 0.5, settings.eta, k + 0.5, settings.eta);
        draw_mark(panel, run_row(run, k)->accepted ? accepted : rejected, k, shown);
        Spot cursor = panel_spot(panel, k, shown);
        g_array_append_val(panel->cursor, cursor);
    }
    if (clamped)
        scene_note(scene, "A ρ beyond −0.5 or 2 is drawn there.");
}

Scene *plot_convergence(const Run *run) {
    Scene *scene = scene_new("Convergence of the %s method",
                             method_names[run_settings(run, run_position(run)).method]);
    Range iterations = {0.5, MAX(1, run_position(run)) + 0.5};
    draw_sizes(scene, run, iterations);
    draw_ratios(scene, run, iterations);
    return scene;
}
