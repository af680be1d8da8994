/* plot error: the distance of each iterate from the solution, and of its f from the best. */
#include "repl/pictures/plots.h"

#include <math.h>

/* log₁₀ of both errors, for each iterate in turn. */
static GArray *errors_of(Run *run, const Result *solution) {
    int n = run->instance->n;
    GArray *errors = g_array_new(FALSE, FALSE, sizeof(Spot));
    g_autofree double *difference = zeroed_array(n + 1, sizeof(double));
    for (int k = 1; k <= run_position(run) + 1; k++) {
        const Trial *trial = k <= run_position(run) ? run_trial(run, k) : NULL;
        Result end = trial ? (Result){.x = trial->model->x, .f = trial->f} : run_result(run);
        vector_step(n, end.x, -1, solution->x, difference);
        Spot error = {log10(vector_norm(n, difference)), log10(fabs(end.f - solution->f))};
        g_array_append_val(errors, error);
    }
    return errors;
}

static void draw_errors(Scene *scene, const GArray *errors) {
    const Spot *error = (const Spot *)(void *)errors->data;
    Range sizes = range_empty();
    for (guint k = 0; k < errors->len; k++) {
        range_add(&sizes, error[k].x);
        range_add(&sizes, error[k].y);
    }
    Panel *panel = scene_panel(scene, axis_counting("iteration", (Range){0.5, errors->len + 0.5}),
                               axis_logarithmic("error", range_padded(sizes, 0.02)), 1);
    bool few = errors->len <= MOST_MARKS;
    Layer *in_f = panel_layer(panel, "|f − f*|", ORANGE_INK, DASHED_LINE, few ? SPECK : NO_MARK);
    Layer *in_x = panel_layer(panel, "‖x − x*‖", BLUE_INK, SOLID_LINE, few ? DOT : NO_MARK);
    for (guint k = 0; k < errors->len; k++) {
        if (k > 0) {
            draw_line(panel, in_f, k, error[k - 1].y, k + 1, error[k].y);
            draw_line(panel, in_x, k, error[k - 1].x, k + 1, error[k].x);
        }
        draw_mark(panel, in_f, k + 1, error[k].y);
        draw_mark(panel, in_x, k + 1, error[k].x);
    }
}

/* The run's own end is too rough to measure its last iterates by, so the default method goes on
   from there. It would leave a saddle, though, which is then the limit as it stands. */
bool plot_error(Scene *scene, Run *run, Fault *fault) {
    Result end = run_result(run);
    bool at_saddle = end.second_order == ORDER_SADDLE;
    g_autoptr(Run) further = run_new(run->instance, end.x, settings_default());
    if (!at_saddle)
        run_to_end(further);
    Result solution = run_result(further);
    if (!at_saddle && solution.status != STATUS_CONVERGED)
        return refuse(
            fault, (Span){0},
            "no solution was found from where this run stands, so it has no error to draw");
    scene_title(scene, "Error of the %s method",
                method_names[run_row(run, run_position(run))->method]);
    scene_note(scene,
               at_saddle
                   ? "x* is the saddle at which it ended."
                   : "x* is the solution that the default method reaches from its last point.");
    g_autoptr(GArray) errors = errors_of(run, &solution);
    draw_errors(scene, errors);
    return true;
}
