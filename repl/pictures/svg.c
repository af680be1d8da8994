/* The report's pictures. There may be a hundred in a page, so they are terse, and they do not
   need gnuplot. */
#include "repl/pictures/render.h"

#include <math.h>

enum { WIDTH = 1200, HEIGHT = 800, LEFT = 150, TOP = 110, BOTTOM = 100, KEY = 290, GAP = 60 };

typedef struct {
    double left, top, width, height;
} Frame;

static long across(Frame frame, double x) {
    return lround(frame.left + x * frame.width);
}

static long down(Frame frame, double y) {
    return lround(frame.top + (1 - y) * frame.height);
}

static void append_text(GString *out, long x, long y, const char *attributes, const char *text) {
    g_autofree char *escaped = g_markup_escape_text(text, -1);
    g_string_append_printf(out, "<text x='%ld' y='%ld'%s>%s</text>", x, y, attributes, escaped);
}

static void append_mark(GString *out, Mark mark, long x, long y) {
    static const char *const outlines[] = {"",
                                           "m-2 0a2 2 0 1 0 0-.1z",
                                           "m-6 0a6 6 0 1 0 0-.1z",
                                           "m-12 0a12 12 0 1 0 0-.1z",
                                           "m-8-8l16 16m0-16l-16 16",
                                           "m-7-7h14v14h-14z",
                                           "m0-10l9 17h-18z",
                                           "m0-11l11 11l-11 11l-11-11z"};
    g_string_append_printf(out, "M%ld %ld%s", x, y, outlines[mark]);
}

static void open_path(GString *out, const Layer *layer, bool for_marks) {
    static const char *const strokes[] = {"", "thin", "line", "dashed", "area"};
    const char *kind = strokes[layer->stroke];
    if (for_marks)
        kind = layer->mark == RING ? "line" : "mark";
    g_string_append_printf(out, "<path class='%s%s' color='#%06x' d='", kind,
                           layer->stroke == AREA && layer->label ? " light" : "",
                           ink_colour(layer->ink));
}

static void append_layer(GString *out, Frame frame, const Layer *layer) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    open_path(out, layer, false);
    for (guint k = 0, last = 0; k < layer->path->len; k++) {
        if (isnan(path[k].x))
            continue;
        long x = across(frame, path[k].x), y = down(frame, path[k].y);
        long dx = x - across(frame, path[last].x), dy = y - down(frame, path[last].y);
        bool inner = k + 1 < layer->path->len && !isnan(path[k + 1].x);
        if (layer->stroke == AREA ? k % 2 == 0 : k == 0 || isnan(path[k - 1].x))
            g_string_append_printf(out, "M%ld %ld", x, y);
        else if (layer->stroke == AREA)
            g_string_append_printf(out, "h%ldv%ldh%ldz", dx, dy, -dx);
        else if (inner && layer->stroke == THIN_LINE && dx * dx + dy * dy < 100)
            continue;
        else
            g_string_append_printf(out, "l%ld %ld", dx, dy);
        last = k;
    }
    g_string_append(out, "'/>");
    if (layer->marks->len == 0)
        return;
    open_path(out, layer, true);
    for (guint k = 0; k < layer->marks->len; k++)
        append_mark(out, layer->mark, across(frame, g_array_index(layer->marks, Spot, k).x),
                    down(frame, g_array_index(layer->marks, Spot, k).y));
    g_string_append(out, "'/>");
}

static void append_key(GString *out, const Layer *layer, long x, long y) {
    open_path(out, layer, false);
    const char *sample = layer->stroke == AREA ? "m0-9h40v18h-40z" : "h40";
    g_string_append_printf(out, "M%ld %ld%s'/>", x, y, layer->stroke ? sample : "");
    open_path(out, layer, true);
    append_mark(out, layer->mark, x + 20, y);
    g_string_append(out, "'/>");
    append_text(out, x + 50, y + 8, "", layer->label);
}

static void append_axes(GString *out, Frame frame, const Panel *panel) {
    long left = across(frame, 0), bottom = down(frame, 0);
    g_string_append_printf(out, "<path class='thin' color='#606060' d='M%ld %ldH%ldV%ldH%ldz", left,
                           bottom, across(frame, 1), down(frame, 1), left);
    for (int k = 0; k < panel->x.ticks; k++)
        g_string_append_printf(out, "M%ld %ldv8", across(frame, panel->x.tick_at[k]), bottom);
    for (int k = 0; k < panel->y.ticks; k++)
        g_string_append_printf(out, "M%ld %ldh-8", left, down(frame, panel->y.tick_at[k]));
    g_string_append(out, "'/><g text-anchor='middle'>");
    for (int k = 0; k < panel->x.ticks; k++)
        append_text(out, across(frame, panel->x.tick_at[k]), bottom + 36, "",
                    panel->x.tick_text[k]);
    append_text(out, across(frame, 0.5), bottom + 76, "", panel->x.label);
    append_text(out, -down(frame, 0.5), 24, " transform='rotate(-90)'", panel->y.label);
    g_string_append(out, "</g><g text-anchor='end'>");
    for (int k = 0; k < panel->y.ticks; k++)
        append_text(out, left - 14, down(frame, panel->y.tick_at[k]) + 8, "",
                    panel->y.tick_text[k]);
    g_string_append(out, "</g>");
}

static void append_panel(GString *out, Frame frame, const Panel *panel) {
    long key_y = down(frame, 1) + 14;
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        if (layer_is_empty(layer))
            continue;
        append_layer(out, frame, layer);
        if (layer->label)
            append_key(out, layer, across(frame, 1) + 20, key_y);
        key_y += layer->label ? 38 : 0;
    }
    append_axes(out, frame, panel);
    if (panel->cursor->len == 0)
        return;
    g_string_append(out, "<circle class='cursor' r='18' data-spots='");
    for (guint k = 0; k < panel->cursor->len; k++) {
        Spot spot = g_array_index(panel->cursor, Spot, k);
        g_string_append_printf(out, "%ld,%ld ", across(frame, fmin(fmax(spot.x, 0), 1)),
                               down(frame, fmin(fmax(spot.y, 0), 1)));
    }
    g_string_append(out, "'/>");
}

void render_svg(const Scene *scene, GString *out) {
    g_string_append_printf(out, "<svg viewBox='0 0 %d %d' role='img'>", WIDTH, HEIGHT);
    append_text(out, LEFT, 44, " class='title'", scene->title);
    append_text(out, LEFT, 84, " class='note'", scene->note);
    double top = TOP, height = HEIGHT - TOP - BOTTOM - GAP * (scene->panels->len - 1.0);
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        Frame frame = {LEFT, top, panel->square ? height : WIDTH - LEFT - KEY,
                       height * panel->share};
        append_panel(out, frame, panel);
        top += frame.height + GAP;
    }
    g_string_append(out, "</svg>");
}
