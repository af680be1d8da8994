/* plot basins: starts, coloured by where the method takes them. */
#include "repl/pictures/plots.h"
#include "repl/pictures/track.h"

#include <math.h>

enum { OUTSIDE = -2, NO_MINIMUM = -1, PILOT_SIZE = 6 };

/* A side without a bound reaches so many times the start's size. */
static const double reach = 3;
static const Ink inks[] = {BLUE_INK, ORANGE_INK, GREEN_INK, PURPLE_INK, RED_INK, SKY_INK};

typedef struct {
    const Instance *in;
    Settings settings;
    View view;
    const Panel *panel;
    double *start, *spread;
    GArray *minima;
    double iterations;
    int size;    /* cells along each side */
    int *ending; /* of each cell's run: the first cell that reached the same minimum */
} BasinMap;

static int rows_of(const BasinMap *s) {
    return s->view.up >= 0 ? s->size : 1;
}

static double place_on(const Axis *axis, double cell, int size) {
    return axis_value(axis, cell / size);
}

static bool set_start(BasinMap *s, int i, double x) {
    s->start[i] = x;
    s->spread[i] = fmax(s->spread[i], fabs(x));
    return x > s->in->box.lower[i] && x < s->in->box.upper[i];
}

static int ending_of(BasinMap *s, int cell) {
    int row = cell / s->size;
    if (!set_start(s, s->view.across, place_on(&s->panel->x, cell % s->size + 0.5, s->size)) ||
        (s->view.up >= 0 && !set_start(s, s->view.up, place_on(&s->panel->y, row + 0.5, s->size))))
        return OUTSIDE;
    s->settings.gradient_tolerance = NAN; /* what it colours must be minima */
    g_autoptr(Run) run = run_new(s->in, s->start, s->settings);
    run_to_end(run);
    Result result = run_result(run);
    s->iterations += result.iterations;
    if (result.status != STATUS_CONVERGED)
        return NO_MINIMUM;
    return minima_add(s->minima, (Likeness){s->in, s->settings.method, s->spread}, &result, cell);
}

static void survey(BasinMap *s, int size) {
    s->size = size;
    s->ending = g_renew(int, s->ending, (gsize)size *rows_of(s));
    g_array_set_size(s->minima, 0);
    for (int cell = 0; cell < size * rows_of(s); cell++)
        s->ending[cell] = stop_pending(s->in->stop) ? OUTSIDE : ending_of(s, cell);
}

/* As many cells as a few seconds allow, to judge by the iterations of a few runs. */
static int affordable_size(BasinMap *s, Detail detail, bool constrained) {
    const double budget = 1e8, overhead = 200; /* of an iteration, in terms of the formula */
    survey(s, PILOT_SIZE);
    double n = s->in->n, each_iteration = overhead + n * fmin(n, 30) + 4.0 * s->in->rows;
    each_iteration *= constrained ? 5 : 1; /* its steps take an inner solver of their own */
    double runs = budget / each_iteration / (1 + s->iterations / PILOT_SIZE / rows_of(s));
    int finest = detail == FINE ? 140 : 56;
    if (s->view.up < 0)
        return (int)CLAMP(runs, PILOT_SIZE, 4 * finest);
    return (int)CLAMP(sqrt(runs), PILOT_SIZE, finest);
}

static void draw_cells(const BasinMap *s, Layer *layer, int ending) {
    const Panel *panel = s->panel;
    for (int j = 0; j < rows_of(s); j++)
        for (int i = 0; i < s->size; i++) {
            int first = i;
            while (i < s->size && s->ending[j * s->size + i] == ending)
                i++;
            if (i > first)
                draw_area(panel, layer, place_on(&panel->x, first, s->size),
                          place_on(&panel->y, j, rows_of(s)), place_on(&panel->x, i, s->size),
                          place_on(&panel->y, j + 1, rows_of(s)));
        }
}

static char *basin_label(const BasinMap *s, const Minimum *minimum) {
    Digits across = number_rounded(minimum->x[s->view.across], 3);
    if (s->view.up < 0)
        return g_strdup_printf("to %s", across.text);
    return g_strdup_printf("to (%s, %s)", across.text,
                           number_rounded(minimum->x[s->view.up], 3).text);
}

static void draw_basins(Scene *scene, Panel *panel, const BasinMap *s) {
    bool named = s->minima->len <= G_N_ELEMENTS(inks);
    for (guint k = 0; k < s->minima->len; k++) {
        const Minimum *minimum = &g_array_index(s->minima, Minimum, k);
        g_autofree char *label = named ? basin_label(s, minimum) : NULL;
        Layer *layer = panel_layer(panel, label, inks[k % G_N_ELEMENTS(inks)], AREA, NO_MARK);
        layer->letter = (char)('a' + k % 26);
        draw_cells(s, layer, minimum->start);
    }
    draw_cells(s, panel_layer(panel, "not converged", BLACK_INK, AREA, NO_MARK), NO_MINIMUM);
    int starts = 0;
    for (int cell = 0; cell < s->size * rows_of(s); cell++)
        starts += s->ending[cell] != OUTSIDE;
    if (s->minima->len == 0)
        scene_note(scene, "None of %d starts converges.", starts);
    else
        scene_note(scene, "%d starts reach %u %s%s.", starts, s->minima->len,
                   s->minima->len == 1 ? "point" : "different points",
                   named ? "" : "; the colours repeat");
}

void plot_basins(Scene *scene, const Run *run, Settings settings, View view) {
    const Instance *in = run->instance;
    scene_title(scene, "Basins of the %s method", method_names[settings.method]);
    Slice slice = slice_new(in, view, run->start);
    Window window = slice_whole_box(&slice, reach);
    window_add_minima(&window, &slice, run->minima);
    Panel *panel = slice_panel(&slice, scene, window, 1);
    BasinMap s = {.in = in,
                  .settings = settings,
                  .view = view,
                  .panel = panel,
                  .start = g_memdup2(run->start, (gsize)in->n * sizeof(double)),
                  .spread = g_new(double, in->n),
                  .minima = minima_new()};
    for (int i = 0; i < in->n; i++)
        s.spread[i] = fmax(1, fabs(s.start[i]));
    survey(&s, affordable_size(&s, scene->detail, run->main.constrained));
    draw_basins(scene, panel, &s);
    if (scene->detail != COARSE || view.up < 0) /* contours would eat a terminal's cells */
        slice_draw_contours(&slice, scene->detail, panel);
    slice_draw_box(&slice, panel);
    draw_minima(panel, &slice, s.minima);
    g_array_unref(s.minima);
    g_free(s.start);
    g_free(s.spread);
    g_free(s.ending);
    slice_clear(&slice);
}
