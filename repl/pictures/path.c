/* plot path: the steps on the contours of f. */
#include "expr/syntax/syntax.h"
#include "repl/pictures/plots.h"
#include "repl/session/session.h"

#include <math.h>

/* In the view's units: two variables, or one and f. */
typedef struct {
    Spot from, to;
    bool accepted;
} Move;

static Spot spot_of(const Run *run, View view, const double *x, double f) {
    return (Spot){x[view.across], view.up >= 0 ? x[view.up] : run->instance->sign * f};
}

static GArray *collect_moves(Run *run, View view) {
    GArray *moves = g_array_new(FALSE, FALSE, sizeof(Move));
    for (int k = 1; k <= run_position(run); k++) {
        const Trial *trial = run_trial(run, k);
        if (!trial)
            break;
        const Candidate *step = &trial->candidates[trial->taken];
        Move move = {spot_of(run, view, trial->model->x, trial->f),
                     spot_of(run, view, step->point, isfinite(step->f) ? step->f : trial->f),
                     trial->accepted};
        g_array_append_val(moves, move);
    }
    return moves;
}

static double part_of(Spot spot, bool up) {
    return up ? spot.y : spot.x;
}

static void add_if_near(Range *frame, Range near, double value) {
    if (value >= near.low && value <= near.high)
        range_add(frame, value);
}

/* Holds the path, and as much of the rejected steps and the bounds as is near it. */
static Range framed(const GArray *moves, Spot end, bool up, double lower, double upper) {
    Range path = range_empty();
    range_add(&path, up ? end.y : end.x);
    for (guint k = 0; k < moves->len; k++)
        range_add(&path,
                  up ? g_array_index(moves, Move, k).from.y : g_array_index(moves, Move, k).from.x);
    if (path.high - path.low <=
        1e-3 * fmax(fabs(path.low), fabs(path.high))) /* it hardly moved this way */
        path = range_padded((Range){path.low, path.low}, 0);
    Range near = range_padded(path, 1), frame = path;
    for (guint k = 0; k < moves->len; k++)
        add_if_near(&frame, near, part_of(g_array_index(moves, Move, k).to, up));
    add_if_near(&frame, near, lower);
    add_if_near(&frame, near, upper);
    return range_padded((Range){fmax(frame.low, lower), fmin(frame.high, upper)}, 0.2);
}

static void draw_moves(Panel *panel, const GArray *moves, Spot end, const char *end_label) {
    Layer *rejected = panel_layer(panel, "rejected", RED_INK, DASHED_LINE, CROSS);
    Layer *accepted = panel_layer(panel, "accepted", BLUE_INK, SOLID_LINE,
                                  moves->len <= MOST_MARKS ? DOT : NO_MARK);
    for (guint k = 0; k < moves->len; k++) {
        Move move = g_array_index(moves, Move, k);
        draw_line(panel, move.accepted ? accepted : rejected, move.from.x, move.from.y, move.to.x,
                  move.to.y);
        draw_mark(panel, move.accepted ? accepted : rejected, move.to.x, move.to.y);
        Spot cursor = panel_spot(panel, move.from.x, move.from.y);
        g_array_append_val(panel->cursor, cursor);
    }
    Spot start = moves->len ? g_array_index(moves, Move, 0).from : end;
    draw_mark(panel, panel_layer(panel, "start", GREEN_INK, NO_LINE, SQUARE), start.x, start.y);
    if (moves->len > 0)
        draw_mark(panel, panel_layer(panel, end_label, ORANGE_INK, NO_LINE, DIAMOND), end.x, end.y);
}

Scene *plot_path(Run *run, View view) {
    const Instance *in = run->instance;
    g_autoptr(GArray) moves = collect_moves(run, view);
    Result result = run_result(run);
    Spot end = spot_of(run, view, result.x, result.f);
    Scene *scene = scene_new("Path of the %s method, %u iteration%s",
                             method_names[run_settings(run, result.iterations).method], moves->len,
                             moves->len == 1 ? "" : "s");
    Slice slice = slice_new(in, view, result.x);
    Range across =
        framed(moves, end, false, in->box.lower[view.across], in->box.upper[view.across]);
    Range up;
    if (view.up >= 0) {
        up = framed(moves, end, true, in->box.lower[view.up], in->box.upper[view.up]);
    } else {
        up = slice_values(&slice, across);
        range_add(&up, end.y);
        range_add(&up, moves->len ? g_array_index(moves, Move, 0).from.y : end.y);
        up = range_padded(up, 0.1);
    }
    Panel *panel = slice_panel(&slice, scene, across, up);
    Range levels = slice_draw_f(&slice, panel);
    if (levels.low < levels.high)
        scene_note(scene, "Contours from f = %s to %s.", number_rounded(levels.low, 4).text,
                   number_rounded(levels.high, 4).text);
    slice_draw_box(&slice, panel);
    draw_moves(panel, moves, end, result.status == STATUS_CONVERGED ? "solution" : "last point");
    slice_clear(&slice);
    return scene;
}
