/* plot compare: several runs over each other. */
#include "repl/pictures/plots.h"
#include "repl/pictures/track.h"

#include <math.h>

/* The axis of iterations ends at so many times the median run, so that one slow run does not
   squeeze the others together. */
enum { LONGEST_SHOWN = 4, MOST_DOTS = 40 };

static Layer *layer_for(Panel *panel, int k, const char *label, bool marked) {
    static const Ink inks[] = {BLUE_INK, RED_INK, GREEN_INK, ORANGE_INK, PURPLE_INK, SKY_INK};
    static const char letters[] = "*=+%&~";
    int count = G_N_ELEMENTS(inks);
    Layer *layer = panel_layer(panel, label, inks[k % count], k < count ? SOLID_LINE : DASHED_LINE,
                               marked ? SPECK : NO_MARK);
    layer->letter = letters[k % count];
    return layer;
}

static Track accepted_track(Run *run, const Slice *slice) {
    Track track = track_of(run, slice);
    guint kept = 0;
    for (guint k = 0; k < track.moves->len; k++)
        if (g_array_index(track.moves, Move, k).fate == TAKEN)
            g_array_index(track.moves, Move, kept++) = g_array_index(track.moves, Move, k);
    g_array_set_size(track.moves, kept);
    return track;
}

static void draw_paths(Scene *scene, int count, Run **runs, const char *const *labels, View view,
                       double share) {
    Slice slice = slice_new(runs[0]->instance, view, run_result(runs[0]).x);
    Track *tracks = g_new0(Track, count);
    for (int k = 0; k < count; k++)
        tracks[k] = accepted_track(runs[k], &slice);
    Window window = tracks_window(count, tracks, &slice, scene);
    bool cramped = scene->detail == COARSE && share < 1; /* too few rows for true proportions */
    Panel *panel = slice_panel(
        &slice, scene, cramped ? window : slice_in_proportion(&slice, scene, window, share), share);
    panel->aspect = cramped ? 0 : panel->aspect;
    slice_draw_f(&slice, scene->detail, panel);
    for (guint k = 0; k < panel->layers->len; k++) /* the legend is for the runs */
        g_clear_pointer(&((Layer *)panel->layers->pdata[k])->label, g_free);
    slice_draw_box(&slice, panel);
    for (int k = 0; k < count; k++) {
        Layer *layer = layer_for(panel, k, labels[k],
                                 scene->detail != COARSE && run_position(runs[k]) <= MOST_DOTS);
        if (tracks[k].moves->len == 0)
            scene_note(scene, "%s stays at the start.", labels[k]);
        for (guint m = 0; m < tracks[k].moves->len; m++) {
            Move move = g_array_index(tracks[k].moves, Move, m);
            draw_line(panel, layer, move.from.x, move.from.y, move.to.x, move.to.y);
            draw_mark(panel, layer, move.to.x, move.to.y);
        }
    }
    draw_mark(panel, panel_layer(panel, "start", BLACK_INK, NO_LINE, SQUARE), tracks[0].start.x,
              tracks[0].start.y);
    for (int k = 0; k < count; k++)
        track_clear(&tracks[k]);
    g_free(tracks);
    slice_clear(&slice);
}

static int iterations_shown(int count, Run **runs) {
    g_autofree double *lengths = g_new(double, count);
    for (int k = 0; k < count; k++)
        lengths[k] = run_position(runs[k]) + 1;
    sort_values((size_t)count, lengths);
    return (int)fmin(lengths[count - 1], fmax(MOST_DOTS, LONGEST_SHOWN * lengths[(count - 1) / 2]));
}

static void draw_gradients(Scene *scene, int count, Run **runs, const char *const *labels,
                           double share) {
    int last = iterations_shown(count, runs);
    Range sizes = range_empty();
    for (int k = 0; k < count; k++)
        for (int j = 1; j <= run_position(runs[k]) + 1; j++)
            range_add(&sizes, log_gradient(runs[k], j));
    Panel *panel = scene_panel(scene, axis_counting("iteration", (Range){0.5, last + 0.5}),
                               axis_logarithmic("‖ĝ‖", range_padded(sizes, 0.02)), share);
    for (int k = 0; k < count; k++) {
        Layer *layer = layer_for(panel, k, share == 1 ? labels[k] : NULL,
                                 scene->detail != COARSE && last <= MOST_DOTS);
        for (int j = 1; j <= run_position(runs[k]) + 1; j++) {
            double size = fmax(log_gradient(runs[k], j), panel->y.low); /* 0 is at the bottom */
            if (j > 1)
                draw_line(panel, layer, j - 1, fmax(log_gradient(runs[k], j - 1), panel->y.low), j,
                          size);
            draw_mark(panel, layer, j, size);
        }
        if (run_position(runs[k]) > panel->x.high &&
            !range_width(scene->limits.across[scene->panels->len - 1]))
            scene_note(scene, "%s goes on to %d.", labels[k], run_position(runs[k]));
    }
}

void plot_compare(Scene *scene, int count, Run **runs, const char *const *labels, View view,
                  unsigned extras) {
    scene_title(scene, "%d run%s from one start", count, plural(count));
    if (extras != ONLY_CONVERGENCE)
        draw_paths(scene, count, runs, labels, view, extras == ONLY_PATH ? 1 : 0.62);
    if (extras == ONLY_CONVERGENCE)
        draw_gradients(scene, count, runs, labels, 1);
    else if (extras != ONLY_PATH)
        draw_gradients(scene, count, runs, labels, 0.38);
}
