/* plot global: the boxes of a global search, coloured by the test that ruled each out.

   The search is deterministic, so its boxes are not stored: it is made again, and watched. */
#include "repl/pictures/plots.h"
#include "repl/pictures/track.h"

/* The large boxes come early, so a long search need not be repeated to its end. */
static const double most_operations = 3e8, most_seconds = 10;
enum { MOST_TILES = 40000, MOST_BOXES = 300000 };
/* A side without a bound reaches so many times the point's size. */
static const double reach = 3;

static const struct {
    const char *label;
    Ink ink;
    char letter;
} looks[BY_COUNT] = {
    [BY_NONE] = {"not ruled out", BLACK_INK, '#'},
    [BY_VALUE] = {"range of f", SKY_INK, 'f'},
    [BY_DOMAIN] = {"undefined", PALE_INK, 'u'},
    [BY_CONSTRAINT] = {"fails a constraint", GREY_INK, 'i'},
    [BY_NARROWING] = {"narrowed away", BLUE_INK, 'a'},
    [BY_MONOTONICITY] = {"monotone", GREEN_INK, 'm'},
    [BY_MEAN_VALUE] = {"mean value", ORANGE_INK, 'v'},
    [BY_CURVATURE] = {"curvature", RED_INK, 'c'},
    [BY_NEWTON] = {"Newton", PURPLE_INK, 'n'},

};

typedef struct {
    const Slice *slice;
    const Panel *panel;
    Layer *layers[BY_COUNT], *edges;
    double least; /* share of the panel, below which a box would not show */
    int tiles;
} Tiling;

static Interval shown_part(const Axis *axis, Interval side) {
    return interval_meet(side, (Interval){axis->low, axis->high});
}

static double share_of(const Axis *axis, Interval side) {
    return interval_width(side) / (axis->high - axis->low);
}

static void draw_tile(void *context, const Interval *box, Exclusion by) {
    Tiling *t = context;
    const Panel *panel = t->panel;
    View view = t->slice->view;
    for (int i = 0; i < t->slice->instance->n; i++)
        if (i != view.across && i != view.up && !interval_holds(box[i], t->slice->x[i]))
            return;
    Interval x = shown_part(&panel->x, box[view.across]);
    Interval y = shown_part(&panel->y, view.up >= 0 ? box[view.up] : WHOLE_LINE);
    double across = share_of(&panel->x, x), up = share_of(&panel->y, y);
    if (across <= 0 || up <= 0 || across * up < t->least * t->least)
        return;
    t->tiles++;
    draw_area(panel, t->layers[by], x.lo, y.lo, x.hi, y.hi);
    if (t->edges && fmin(across, up) > 4 * t->least) {
        draw_line(panel, t->edges, x.lo, y.lo, x.lo, y.hi);
        draw_line(panel, t->edges, x.hi, y.lo, x.hi, y.hi);
        draw_line(panel, t->edges, x.lo, y.lo, x.hi, y.lo);
        draw_line(panel, t->edges, x.lo, y.hi, x.hi, y.hi);
    }
}

/* Returns whether it came to its end. */
static bool repeat_search(Global *global, const Tiling *tiling) {
    double most_boxes = fmin(MOST_BOXES, most_operations / global->enclosure.cost);
    while (global_step(global))
        if (tiling->tiles > MOST_TILES ||
            (double)branching_findings(global->branching).boxes > most_boxes)
            return false;
    return global_seconds(global) < most_seconds;
}

bool plot_global(Scene *scene, const Run *run, Settings settings, View view, Fault *fault) {
    const Instance *in = run->instance;
    scene_title(scene, "The boxes of the global search, by the test that ruled each out");
    Slice slice = slice_new(in, view, run_result(run).x);
    Window window = slice_whole_box(&slice, reach);
    window_add_minima(&window, &slice, run->minima);
    Panel *panel = slice_panel(&slice, scene, window, 1);
    Tiling tiling = {
        .slice = &slice, .panel = panel, .least = scene->detail == COARSE ? 2e-3 : 5e-4};
    for (int by = 0; by < BY_COUNT; by++) {
        tiling.layers[by] = panel_layer(panel, looks[by].label, looks[by].ink, AREA, NO_MARK);
        tiling.layers[by]->letter = looks[by].letter;
    }
    if (scene->detail != COARSE) /* lines would eat a terminal's cells */
        tiling.edges = panel_layer(panel, NULL, GREY_INK, THIN_LINE, NO_MARK);
    g_autoptr(Global) global =
        global_new(in, (GlobalSetup){settings, most_seconds, draw_tile, &tiling}, fault);
    if (global) {
        bool ended = repeat_search(global, &tiling);
        Findings findings = global_finish(global);
        scene_note(scene, "%s%lld box%s.", ended ? "" : "The first ", findings.boxes,
                   findings.boxes == 1 ? "" : "es");
        if (view.up < 0)
            slice_draw_curve(&slice, panel, NULL, BLACK_INK);
        slice_draw_constraints(&slice, scene->detail, panel);
        slice_draw_box(&slice, panel);
        draw_minima(panel, &slice, global->best->minima);
    }
    slice_clear(&slice);
    return global != NULL;
}
