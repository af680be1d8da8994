/* plot convergence: ‖ĝ‖ and Δ above; ρ below, or a line search's α. */
#include "repl/pictures/plots.h"
#include "repl/pictures/track.h"
#include "repl/text/text.h"

#include <math.h>

static const Range shown_ratios = {-0.5, 2};

static void add_cursor(Panel *panel, int k, double y) {
    Spot cursor = panel_spot(panel, k, fmax(y, panel->y.low));
    g_array_append_val(panel->cursor, cursor);
}

/* As log_gradient; −∞ without constraints. */
static double log_violation(const Run *run, int k) {
    if (!instance_is_constrained(run->instance))
        return -INFINITY;
    return log10(k <= run_position(run) ? run_row(run, k)->violation
                                        : run_result(run).constraints.violation);
}

static void draw_sizes(Scene *scene, const Run *run, Range iterations, bool has_radius) {
    int count = run_position(run);
    const char *norm_name = gradient_symbol(run->instance, run_row(run, count)->method);
    g_autofree char *both = g_strconcat(norm_name, " and Δ", NULL);
    Range sizes = range_empty();
    for (int k = 1; k <= count + 1; k++) {
        range_add(&sizes, log_gradient(run, k));
        range_add(&sizes, log_violation(run, k));
        range_add(&sizes, log10(run_row(run, MIN(k, count))->radius));
    }
    Panel *panel = scene_panel(
        scene, axis_counting("", iterations),
        axis_logarithmic(has_radius ? both : norm_name, range_padded(sizes, 0.02)), 0.6);
    Layer *radius = panel_layer(panel, "Δ", GREEN_INK, SOLID_LINE, NO_MARK);
    Layer *violation = panel_layer(panel, "violation", PURPLE_INK, SOLID_LINE, NO_MARK);
    Layer *gradient =
        panel_layer(panel, norm_name, BLUE_INK, SOLID_LINE, count <= MOST_MARKS ? DOT : NO_MARK);
    for (int k = 1; k <= count; k++) {
        double size = log10(run_row(run, k)->radius), norm = log_gradient(run, k);
        if (k > 1)
            draw_line(panel, radius, k - 0.5, log10(run_row(run, k - 1)->radius), k - 0.5, size);
        draw_line(panel, radius, k - 0.5, size, k + 0.5, size);
        draw_line(panel, violation, k, log_violation(run, k), k + 1, log_violation(run, k + 1));
        draw_line(panel, gradient, k, norm, k + 1, log_gradient(run, k + 1));
        draw_mark(panel, gradient, k, norm);
        add_cursor(panel, k, norm);
    }
    draw_mark(panel, gradient, count + 1, log_gradient(run, count + 1));
}

/* The height of a try in the lower panel; NaN if it has none. */
static double height_of(const Panel *panel, const Try *try) {
    if (panel->y.scale == LOGARITHMIC)
        return log10(try->length);
    if (!isfinite(try->f))
        return shown_ratios.low;
    return isnan(try->rho) ? NAN : CLAMP(try->rho, shown_ratios.low, shown_ratios.high);
}

static void draw_tries(Panel *panel, const Run *run) {
    int count = run_position(run);
    bool few = count <= MOST_MARKS;
    Layer *layers[TAKEN + 1];
    layers[TAKEN] = panel_layer(panel, "accepted", BLUE_INK, NO_LINE, few ? DOT : SPECK);
    layers[PASSED_OVER] = panel_layer(panel, "passed over", SKY_INK, NO_LINE, few ? RING : SPECK);
    layers[REJECTED] = panel_layer(panel, "rejected", RED_INK, NO_LINE, few ? CROSS : SPECK);
    for (int k = 1; k <= count; k++) {
        const Row *row = run_row(run, k);
        double last = NAN;
        for (guint j = row->first_try; j < row->first_try + row->tries; j++) {
            double height = height_of(panel, run_try(run, j));
            if (run_try(run, j)->kind != STEP_SEARCH)
                draw_mark(panel, layers[run_try(run, j)->fate], k, height);
            last = isnan(height) ? last : height;
        }
        add_cursor(panel, k, last);
    }
}

static void note_hidden_ratios(Scene *scene, const Run *run) {
    bool clamped = false, undefined = false, none = false;
    for (guint k = 0; k < run_verdict_tries(run); k++) {
        const Try *try = run_try(run, k);
        clamped |= try->rho < shown_ratios.low || try->rho > shown_ratios.high;
        undefined |= !isfinite(try->f);
        none |= isnan(try->rho) && isfinite(try->f);
    }
    if (clamped)
        scene_note(scene, "A ρ beyond −0.5 or 2 is drawn there.");
    if (undefined)
        scene_note(scene, "An undefined ρ is drawn at −0.5.");
    if (none)
        scene_note(scene, "Further tries have no ρ.");
}

static void draw_ratios(Scene *scene, const Run *run, Range iterations) {
    Panel *panel = scene_panel(scene, axis_counting("iteration", iterations),
                               axis_linear("ρ", range_padded(shown_ratios, 0.06)), 0.4);
    Layer *mu = panel_layer(panel, "μ: accept", ORANGE_INK, SOLID_LINE, NO_MARK);
    Layer *eta = panel_layer(panel, "η: grow Δ", GREEN_INK, DASHED_LINE, NO_MARK);
    for (int k = 1; k <= run_position(run); k++) {
        Settings settings = run_settings(run, k);
        draw_line(panel, mu, k - 0.5, settings.mu, k + 0.5, settings.mu);
        draw_line(panel, eta, k - 0.5, settings.eta, k + 0.5, settings.eta);
    }
    draw_tries(panel, run);
    note_hidden_ratios(scene, run);
}

static void draw_lengths(Scene *scene, const Run *run, Range iterations) {
    Range lengths = {0, 0};
    for (guint k = 0; k < run_verdict_tries(run); k++)
        range_add(&lengths, log10(run_try(run, k)->length));
    draw_tries(scene_panel(scene, axis_counting("iteration", iterations),
                           axis_logarithmic("α", range_padded(lengths, 0.05)), 0.4),
               run);
}

void plot_convergence(Scene *scene, const Run *run) {
    int count = run_position(run);
    bool has_radius = false;
    for (int k = 1; k <= count; k++)
        has_radius |= !method_searches_line(run_row(run, k)->method);
    scene_title(scene, "Convergence of the %s method", method_names[run_row(run, count)->method]);
    Range iterations = {0.5, count + (isfinite(log_gradient(run, count + 1)) ? 1.5 : 0.5)};
    draw_sizes(scene, run, iterations, has_radius);
    (has_radius ? draw_ratios : draw_lengths)(scene, run, iterations);
}
