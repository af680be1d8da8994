#include "repl/pictures/track.h"

#include <math.h>

static void add_moves(Track *track, const Run *run, const Slice *slice, const Trial *trial) {
    const double *d = trial->model->d;
    double radius = method_searches_line(trial->method) ? 0 : trial->radius;
    View view = slice->view;
    for (const Attempt *a = trial->attempts; a < trial->attempts + trial->tried; a++) {
        Move move = {trial->k,
                     slice_spot(slice, trial->model->x, trial->f),
                     slice_spot(slice, a->x, isfinite(a->f) ? a->f : trial->f),
                     run_fate(run, trial, a),
                     a->kind == STEP_PROBE,
                     {radius * d[view.across], view.up >= 0 ? radius * d[view.up] : 0}};
        if (a->kind != STEP_SEARCH)
            g_array_append_val(track->moves, move);
    }
}

Track track_of(Run *run, const Slice *slice) {
    Result result = run_result(run);
    Track track = {.moves = g_array_new(FALSE, FALSE, sizeof(Move))};
    track.end = slice_spot(slice, result.x, result.f);
    const Trial *trial; /* NULL after Ctrl-C */
    for (int k = 1; k <= run_position(run) && (trial = run_whole_trial(run, k)); k++)
        add_moves(&track, run, slice, trial);
    track.start = track.moves->len ? g_array_index(track.moves, Move, 0).from : track.end;
    return track;
}

double log_gradient(const Run *run, int k) {
    return log10(k <= run_position(run) ? run_row(run, k)->gradient_norm
                                        : run_result(run).gradient_norm);
}

void track_clear(Track *track) {
    g_array_unref(track->moves);
}

static double part_of(Spot spot, bool up) {
    return up ? spot.y : spot.x;
}

static Range iterates_range(int count, const Track *tracks, bool up) {
    Range range = range_empty();
    for (const Track *track = tracks; track < tracks + count; track++) {
        range_add(&range, part_of(track->end, up));
        for (guint k = 0; k < track->moves->len; k++)
            range_add(&range, part_of(g_array_index(track->moves, Move, k).from, up));
    }
    return range;
}

static bool hardly_moves(Range range) {
    return range_width(range) <= 1e-3 * fmax(fabs(range.low), fabs(range.high));
}

static void add_if_near(Range *frame, Range near, double value) {
    if (value >= near.low && value <= near.high)
        range_add(frame, value);
}

static Range framed(int count, const Track *tracks, const Slice *slice, bool up) {
    int i = up ? slice->view.up : slice->view.across;
    double lower = slice->instance->box.lower[i], upper = slice->instance->box.upper[i];
    Range path = iterates_range(count, tracks, up);
    if (hardly_moves(path))
        path = range_padded((Range){path.low, path.low}, 0);
    Range near = range_padded(path, 1), frame = path;
    for (const Track *track = tracks; track < tracks + count; track++)
        for (guint k = 0; k < track->moves->len; k++)
            add_if_near(&frame, near, part_of(g_array_index(track->moves, Move, k).to, up));
    add_if_near(&frame, near, lower);
    add_if_near(&frame, near, upper);
    return range_padded((Range){fmax(frame.low, lower), fmin(frame.high, upper)}, 0.15);
}

Window tracks_window(int count, const Track *tracks, Slice *slice, const Scene *scene) {
    Range across = range_or(scene->limits.across[0], framed(count, tracks, slice, false));
    if (slice->view.up >= 0)
        return (Window){across, framed(count, tracks, slice, true)};
    Range values = slice_values(slice, across), visited = iterates_range(count, tracks, true);
    range_add(&values, visited.low);
    range_add(&values, visited.high);
    return (Window){across, range_padded(values, 0.1)};
}

static void make_room(Range *range, double value) {
    double margin = 0.05 * fmax(range_width(*range), fmax(value - range->low, range->high - value));
    if (value < range->low || value > range->high) {
        range_add(range, value - margin);
        range_add(range, value + margin);
    }
}

void window_add_minima(Window *window, const Slice *slice, const GArray *minima) {
    for (guint k = 0; minima && k < minima->len; k++) {
        const double *x = g_array_index(minima, Minimum, k).x;
        make_room(&window->across, x[slice->view.across]);
        if (slice->view.up >= 0)
            make_room(&window->up, x[slice->view.up]);
    }
}

void draw_minima(Panel *panel, const Slice *slice, const GArray *minima) {
    const char *label = slice->instance->sign > 0 ? "minima found" : "maxima found";
    if (slice->instance->problem->goal.absent)
        label = "solutions found";
    Layer *layer = panel_layer(panel, label, BLACK_INK, NO_LINE, TRIANGLE);
    for (guint k = 0; minima && k < minima->len; k++) {
        const Minimum *minimum = &g_array_index(minima, Minimum, k);
        Spot spot = slice_spot(slice, minimum->x, minimum->f);
        draw_mark(panel, layer, spot.x, spot.y);
    }
}

void draw_region(Panel *panel, Layer *layer, Spot centre, Spot semi_axes) {
    enum { POINTS = 120 };
    for (int k = 0; k < POINTS && semi_axes.x > 0; k++) {
        double from = 2 * G_PI * k / POINTS, to = 2 * G_PI * (k + 1) / POINTS;
        draw_line(panel, layer, centre.x + semi_axes.x * cos(from),
                  centre.y + semi_axes.y * sin(from), centre.x + semi_axes.x * cos(to),
                  centre.y + semi_axes.y * sin(to));
    }
}
