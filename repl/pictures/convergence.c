/* plot convergence: ‖ĝ‖ and Δ above, ρ below. */
#include "repl/pictures/plots.h"
#include "repl/session/session.h"

#include <math.h>

static const Range shown_ratios = {-0.5, 2};

/* The logarithm of ‖ĝ‖ where iteration k starts; after the last one, where the run stands. */
static double log_gradient(const Run *run, int k) {
    return log10(k <= run_position(run) ? run_row(run, k)->gradient_norm
                                        : run_result(run).gradient_norm);
}

static void draw_sizes(Scene *scene, const Run *run, Range iterations) {
    int count = run_position(run);
    Range sizes = range_empty();
    for (int k = 1; k <= count + 1; k++) {
        range_add(&sizes, log_gradient(run, k));
        range_add(&sizes, log10(run_row(run, MIN(k, count))->radius));
    }
    Panel *panel = scene_panel(scene, axis_counting("", iterations),
                               axis_logarithmic("‖ĝ‖ and Δ", range_padded(sizes, 0.02)), 0.6);
    bool few = count <= MOST_MARKS;
    Layer *radius = panel_layer(panel, "Δ", GREEN_INK, SOLID_LINE, NO_MARK);
    Layer *gradient = panel_layer(panel, "‖ĝ‖", BLUE_INK, SOLID_LINE, few ? DOT : NO_MARK);
    for (int k = 1; k <= count; k++) {
        double size = log10(run_row(run, k)->radius), norm = log_gradient(run, k);
        if (k > 1)
            draw_line(panel, radius, k - 0.5, log10(run_row(run, k - 1)->radius), k - 0.5, size);
        draw_line(panel, radius, k - 0.5, size, k + 0.5, size);
        draw_line(panel, gradient, k, norm, k + 1, log_gradient(run, k + 1));
        draw_mark(panel, gradient, k, norm);
        Spot cursor = panel_spot(panel, k, fmax(norm, panel->y.low));
        g_array_append_val(panel->cursor, cursor);
    }
    draw_mark(panel, gradient, count + 1, log_gradient(run, count + 1));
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
    bool clamped = false, undefined = false;
    for (int k = 1; k <= count; k++) {
        Settings settings = run_settings(run, k);
        double rho = run_row(run, k)->rho;
        double shown = fmin(fmax(rho, shown_ratios.low), shown_ratios.high);
        clamped |= shown != rho && !isnan(rho);
        undefined |= isnan(rho);
        draw_line(panel, mu, k - 0.5, settings.mu, k + 0.5, settings.mu);
        draw_line(panel, eta, k - 0.5, settings.eta, k + 0.5, settings.eta);
        draw_mark(panel, run_row(run, k)->accepted ? accepted : rejected, k, shown);
        Spot cursor = panel_spot(panel, k, shown);
        g_array_append_val(panel->cursor, cursor);
    }
    if (clamped)
        scene_note(scene, "A ρ beyond −0.5 or 2 is drawn there.");
    if (undefined)
        scene_note(scene, "An undefined ρ is drawn at −0.5.");
}

void plot_convergence(Scene *scene, const Run *run) {
    scene_title(scene, "Convergence of the %s method",
                method_names[run_settings(run, run_position(run)).method]);
    int last = run_position(run) + (isfinite(log_gradient(run, run_position(run) + 1)) ? 1 : 0);
    Range iterations = {0.5, last + 0.5};
    draw_sizes(scene, run, iterations);
    draw_ratios(scene, run, iterations);
}
