/* plot path: the steps on the contours of f. */
#include "repl/pictures/plots.h"
#include "repl/pictures/track.h"

/* Before a run, a side without a bound reaches so many times the start's size. */
static const double reach = 2;

/* More would hide the path, so a long run shows every second, third, ... */
static void draw_regions(Scene *scene, Panel *panel, const GArray *moves) {
    int most = scene->detail == COARSE ? 5 : 12;
    int count = moves->len ? g_array_index(moves, Move, moves->len - 1).k : 0;
    int stride = (count + most - 1) / most;
    Layer *layer = panel_layer(panel, "trust regions", GREEN_INK, THIN_LINE, NO_MARK);
    for (guint k = 0; k < moves->len; k++) {
        const Move *move = &g_array_index(moves, Move, k);
        if ((k == 0 || move->k != move[-1].k) && (move->k - 1) % stride == 0)
            draw_region(panel, layer, move->from, move->semi_axes);
    }
    if (stride > 1 && !layer_is_empty(layer))
        scene_note(scene, "One region in %d is drawn.", stride);
}

/* An iterate bears the number of the first iteration that starts from it. */
static void draw_numbers(Panel *panel, const GArray *moves) {
    Layer *layer = panel_layer(panel, NULL, BLACK_INK, NO_LINE, NO_MARK);
    for (guint k = 0; k < moves->len; k++) {
        const Move *move = &g_array_index(moves, Move, k);
        draw_text(panel, layer, move->from.x, move->from.y, number_exact(move->k).text);
    }
}

static void draw_track(Panel *panel, const Track *track, const char *end_label) {
    const GArray *moves = track->moves;
    Spot reached = {NAN, NAN};
    Layer *probes = panel_layer(panel, "probes", PURPLE_INK, NO_LINE, SPECK);
    Layer *rejected = panel_layer(panel, "rejected", RED_INK, DASHED_LINE, CROSS);
    Layer *passed = panel_layer(panel, "passed over", SKY_INK, NO_LINE, SPECK);
    Layer *accepted = panel_layer(
        panel, "accepted", BLUE_INK, SOLID_LINE,
        !moves->len || g_array_index(moves, Move, moves->len - 1).k <= MOST_MARKS ? DOT : NO_MARK);
    for (guint k = 0; k < moves->len; k++) {
        Move move = g_array_index(moves, Move, k);
        Layer *layer = (Layer *[]){rejected, passed, accepted}[move.fate];
        if (move.probe && move.fate != TAKEN)
            layer = probes;
        if (layer->stroke)
            draw_line(panel, layer, move.from.x, move.from.y, move.to.x, move.to.y);
        if (move.fate != TAKEN || move.to.x != track->end.x || move.to.y != track->end.y)
            draw_mark(panel, layer, move.to.x, move.to.y);
        reached = move.fate == TAKEN ? move.to : reached;
        Spot cursor = panel_spot(panel, move.from.x, move.from.y);
        if ((int)panel->cursor->len < move.k)
            g_array_append_val(panel->cursor, cursor);
    }
    draw_line(panel, accepted, reached.x, reached.y, track->end.x, track->end.y); /* a landing */
    draw_mark(panel, panel_layer(panel, "start", GREEN_INK, NO_LINE, SQUARE), track->start.x,
              track->start.y);
    if (moves->len > 0)
        draw_mark(panel, panel_layer(panel, end_label, ORANGE_INK, NO_LINE, DIAMOND), track->end.x,
                  track->end.y);
}

/* The points of the file that check has read, as moves. */
static Track checked_track(const Run *run, Slice *slice) {
    const Instance *in = run->instance;
    Track track = {.moves = g_array_new(FALSE, FALSE, sizeof(Move)), .end = {NAN, NAN}};
    for (guint k = 0; run->checked && k < run->checked->len; k += (guint)in->n) {
        const double *x = &g_array_index(run->checked, double, k);
        Spot to = slice_spot(slice, x, in->objective.value(in->objective.context, x));
        Move move = {.from = k ? track.end : to, .to = to};
        g_array_append_val(track.moves, move);
        track.end = to;
    }
    return track;
}

static void draw_checked(Panel *panel, const GArray *moves) {
    if (moves->len == 0)
        return;
    Layer *layer = panel_layer(panel, "checked file", PURPLE_INK, DASHED_LINE,
                               moves->len <= MOST_MARKS ? TRIANGLE : NO_MARK);
    for (guint k = 0; k < moves->len; k++) {
        const Move *move = &g_array_index(moves, Move, k);
        draw_line(panel, layer, move->from.x, move->from.y, move->to.x, move->to.y);
        draw_mark(panel, layer, move->to.x, move->to.y);
    }
}

/* For the arrows at the answer. */
static Range with_room(Range range, double place) {
    double room = 0.35 * range_width(range);
    range_add(&range, place - room);
    range_add(&range, place + room);
    return range;
}

/* After the run's track comes that of the checked file. */
static Window window_for(const Scene *scene, const Run *run, const Track *track, Slice *slice) {
    if (track->moves->len > 0 && !run->minima) {
        Window window = tracks_window(run->checked ? 2 : 1, track, slice, scene);
        if (instance_is_constrained(run->instance) && slice->view.up >= 0)
            window = (Window){with_room(window.across, track->end.x),
                              with_room(window.up, track->end.y)};
        return slice_in_proportion(slice, scene, window, 1);
    }
    Window window = slice_whole_box(slice, reach);
    window_add_minima(&window, slice, run->minima);
    return window;
}

void plot_path(Scene *scene, Run *run, View view, unsigned extras) {
    Result result = run_result(run);
    Slice slice = slice_new(run->instance, view, result.x);
    Track track = track_of(run, &slice), checked = checked_track(run, &slice);
    int count = run_position(run);
    scene_title(scene, "Path of the %s method, %d iteration%s",
                method_names[run_settings(run, count).method], count, plural(count));
    Panel *panel =
        slice_panel(&slice, scene, window_for(scene, run, (Track[]){track, checked}, &slice), 1);
    note_levels(scene, slice_draw_f(&slice, scene->detail, panel));
    slice_draw_box(&slice, panel);
    if (extras & WITH_REGIONS)
        draw_regions(scene, panel, track.moves);
    draw_minima(panel, &slice, run->minima);
    draw_checked(panel, checked.moves);
    draw_track(panel, &track, result.status == STATUS_CONVERGED ? "solution" : "last point");
    slice_draw_normals(&slice, panel, &result);
    if (extras & WITH_NUMBERS)
        draw_numbers(panel, track.moves);
    track_clear(&track);
    track_clear(&checked);
    slice_clear(&slice);
}
