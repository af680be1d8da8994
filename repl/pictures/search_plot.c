/* plot search: φ(α) = f(x + αp), with the conditions that the step length has to meet. */
#include "repl/pictures/plots.h"

#include <math.h>

enum { POINTS = 400 };

typedef struct {
    const Trial *trial;
    const Settings *settings;
    double sign;
    double alpha[POINTS + 1], phi[POINTS + 1];
    double predicted[POINTS + 1]; /* the change in f that the slope at x predicts: αφ′(0) */
} SearchLine;

static void sample_line(SearchLine *line, const Objective *objective, Range alphas,
                        const Scene *scene) {
    const Model *m = line->trial->model;
    g_autofree double *x = g_new(double, m->box.n + 1);
    for (int k = 0; k <= POINTS; k++) {
        line->alpha[k] = scene_across(scene, alphas, (double)k / POINTS);
        line->predicted[k] = -line_point(line->trial, line->alpha[k], x);
        line->phi[k] = objective->value(objective->context, x);
    }
}

/* A try that is far out or far up would squeeze the step that was taken into a corner. */
static bool is_shown(const Trial *trial, const Attempt *a) {
    const double far = 4; /* times the step that was taken, and times its decrease */
    return a->kind != STEP_SEARCH && a->length <= far * trial->candidates[ALONG_P].length &&
           a->f - trial->f <= far * fabs(trial->actual);
}

static Range alphas_shown(const Trial *trial) {
    double farthest = 2 * trial->candidates[ALONG_P].length;
    for (const Attempt *a = trial->attempts; a < trial->attempts + trial->tried; a++)
        farthest = is_shown(trial, a) ? fmax(farthest, a->length) : farthest;
    return (Range){0, 1.1 * farthest};
}

/* The dip, half as much again above φ(0), and the tries. */
static Range values_shown(const SearchLine *line) {
    const Trial *t = line->trial;
    double lowest = t->f;
    for (int k = 0; k <= POINTS; k++)
        lowest = fmin(lowest, isfinite(line->phi[k]) ? line->phi[k] : lowest);
    Range range = range_empty();
    range_add(&range, line->sign * lowest);
    range_add(&range, line->sign * (t->f + (t->f - lowest) / 2));
    for (const Attempt *a = t->attempts; a < t->attempts + t->tried; a++)
        range_add(&range, is_shown(t, a) ? line->sign * a->f : NAN);
    return range_padded(range, 0.1);
}

/* Between samples k − 1 and k. */
static bool is_acceptable(const SearchLine *line, int k) {
    const Settings *c = line->settings;
    double slope = (line->phi[k] - line->phi[k - 1]) / (line->alpha[k] - line->alpha[k - 1]);
    return line->phi[k] <= line->trial->f + c->c1 * line->predicted[k] &&
           (c->line_search != SEARCH_WOLFE || fabs(slope) <= c->c2 * fabs(line->trial->slope));
}

static void draw_conditions(Panel *panel, const SearchLine *line) {
    bool wolfe = line->settings->line_search == SEARCH_WOLFE;
    Layer *good =
        panel_layer(panel, wolfe ? "Wolfe holds" : "Armijo holds", SKY_INK, AREA, NO_MARK);
    Layer *armijo = panel_layer(panel, "Armijo's line", ORANGE_INK, DASHED_LINE, NO_MARK);
    double f = line->trial->f, c1 = line->settings->c1;
    double strip = panel->y.low + 0.05 * (panel->y.high - panel->y.low);
    for (int k = 1, from = 0; k <= POINTS; k++) {
        draw_line(panel, armijo, line->alpha[k - 1], line->sign * (f + c1 * line->predicted[k - 1]),
                  line->alpha[k], line->sign * (f + c1 * line->predicted[k]));
        if (!is_acceptable(line, k))
            from = k;
        else if (k == POINTS || !is_acceptable(line, k + 1))
            draw_area(panel, good, line->alpha[from], panel->y.low, line->alpha[k], strip);
    }
}

static void draw_tries(Scene *scene, Panel *panel, const SearchLine *line) {
    Layer *rejected = panel_layer(panel, "rejected", RED_INK, NO_LINE, CROSS);
    Layer *accepted = panel_layer(panel, "accepted", BLUE_INK, NO_LINE, DIAMOND);
    guint tries = 0;
    for (const Attempt *a = line->trial->attempts; a < line->trial->attempts + line->trial->tried;
         a++)
        if (a->kind != STEP_SEARCH && !isnan(a->length)) {
            draw_mark(panel, a->taken ? accepted : rejected, a->length, line->sign * a->f);
            tries++;
        }
    guint hidden = tries - rejected->marks->len - accepted->marks->len;
    if (hidden > 0)
        scene_note(scene, "%u tr%s out of sight.", hidden, hidden == 1 ? "y is" : "ies are");
}

void plot_search(Scene *scene, const Run *run, const Trial *trial) {
    Settings settings = run_settings(run, trial->k);
    SearchLine line = {.trial = trial, .settings = &settings, .sign = run->instance->sign};
    Range alphas = range_or(scene->limits.across[0], alphas_shown(trial));
    sample_line(&line, &run->instance->objective, alphas, scene);
    scene_title(scene, "Line search of iteration %d: α = %s", trial->k,
                number_rounded(trial->candidates[ALONG_P].length, 4).text);
    Panel *panel =
        scene_panel(scene, axis_linear("α", alphas), axis_linear("φ", values_shown(&line)), 1);
    if (settings.line_search == SEARCH_BACKTRACK || settings.line_search == SEARCH_WOLFE)
        draw_conditions(panel, &line);
    Layer *tangent = panel_layer(panel, "tangent", GREY_INK, THIN_LINE, NO_MARK);
    Layer *curve = panel_layer(panel, "φ(α) = f(x + αp)", BLACK_INK, SOLID_LINE, NO_MARK);
    for (int k = 1; k <= POINTS; k++) {
        double from = line.alpha[k - 1], to = line.alpha[k];
        draw_line(panel, tangent, from, line.sign * (trial->f + from * trial->slope), to,
                  line.sign * (trial->f + to * trial->slope));
        draw_line(panel, curve, from, line.sign * line.phi[k - 1], to, line.sign * line.phi[k]);
    }
    draw_tries(scene, panel, &line);
}
