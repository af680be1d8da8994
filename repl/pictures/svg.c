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

static void open_path(GString *out, const Layer *layer, const char *kind) {
    g_string_append_printf(out, "<path class='%s' color='#%06x'", kind, layer_colour(layer));
    if (layer->stroke >= AREA && layer_opacity(layer) < 1)
        g_string_append_printf(out, " fill-opacity='%g'", layer_opacity(layer));
    g_string_append(out, " d='");
}

static void open_stroke(GString *out, const Layer *layer) {
    static const char *const strokes[] = {"", "thin", "line", "dashed", "area", "area"};
    open_path(out, layer, strokes[layer->stroke]);
}

static const char *const outlines[] = {"",
                                       "m-2 0a2 2 0 1 0 0-.1z",
                                       "m-6 0a6 6 0 1 0 0-.1z",
                                       "m-12 0a12 12 0 1 0 0-.1z",
                                       "m-8-8l16 16m0-16l-16 16",
                                       "m-7-7h14v14h-14z",
                                       "m0-10l9 17h-18z",
                                       "m0-11l11 11l-11 11l-11-11z"};

static void open_marks(GString *out, const Layer *layer) {
    open_path(out, layer, layer->mark == RING ? "line" : "mark");
}

static void append_hollow_mark(GString *out, const Layer *layer, int growth, long x, long y) {
    static const double radii[] = {1, 2, 6, 12, 8, 7, 8, 9};
    double scale = (9 + 7 * growth) / radii[layer->mark];
    open_path(out, layer, "line");
    g_string_append_printf(
        out, "M0 0%s' transform='translate(%ld %ld) scale(%.2f)' style='stroke-width:%.2f'/>",
        outlines[layer->mark], x, y, scale, 3 / scale);
}

/* May this corner be left out, to keep the page small? It is close to the last one drawn. */
static bool is_detail(const Layer *layer, Spot spot, long dx, long dy) {
    bool in_corner = (spot.x == 0 || spot.x == 1) && (spot.y == 0 || spot.y == 1);
    return (layer->stroke == THIN_LINE || layer->stroke == FILL) && !in_corner &&
           dx * dx + dy * dy < 144;
}

static void append_stroke(GString *out, Frame frame, const Layer *layer) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    open_stroke(out, layer);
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
        else if (inner && is_detail(layer, path[k], dx, dy))
            continue;
        else
            g_string_append_printf(out, "l%ld %ld", dx, dy);
        last = k;
    }
    g_string_append(out, "'/>");
}

static void append_marks(GString *out, Frame frame, const Panel *panel, const Layer *layer) {
    g_autoptr(GString) plain = g_string_new(NULL);
    for (guint k = 0; k < layer->marks->len; k++) {
        Spot spot = g_array_index(layer->marks, Spot, k);
        long x = across(frame, spot.x), y = down(frame, spot.y);
        int growth = mark_growth(panel, layer, spot);
        if (growth)
            append_hollow_mark(out, layer, growth, x, y);
        else
            g_string_append_printf(plain, "M%ld %ld%s", x, y, outlines[layer->mark]);
    }
    if (plain->len > 0) {
        open_marks(out, layer);
        g_string_append_printf(out, "%s'/>", plain->str);
    }
    for (guint k = 0; k < layer->captions->len; k++) {
        const Caption *caption = &g_array_index(layer->captions, Caption, k);
        append_text(out, across(frame, caption->spot.x) + 10, down(frame, caption->spot.y) - 10,
                    " class='note'", caption->text);
    }
}

static void append_key(GString *out, const Layer *layer, long x, long y) {
    if (layer->stroke) {
        open_stroke(out, layer);
        g_string_append_printf(
            out, "M%ld %ld%s/>", x, y,
            layer->stroke >= AREA ? "m0-9h40v18h-40z' style='stroke:#ccc;stroke-width:1'" : "h40'");
    }
    if (layer->mark) {
        open_marks(out, layer);
        g_string_append_printf(out, "M%ld %ld%s'/>", x + 20, y, outlines[layer->mark]);
    }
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
        if (layer->path->len > 0)
            append_stroke(out, frame, layer);
        if (layer->label)
            append_key(out, layer, across(frame, 1) + 20, key_y);
        key_y += layer->label ? 38 : 0;
    }
    for (guint k = 0; k < panel->layers->len; k++)
        append_marks(out, frame, panel, panel->layers->pdata[k]);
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
        Frame frame = {LEFT, top, WIDTH - LEFT - KEY, height * panel->share};
        if (panel->aspect) {
            frame.width = fmin(frame.width, frame.height * panel->aspect);
            frame.height = frame.width / panel->aspect;
        }
        append_panel(out, frame, panel);
        top += frame.height + GAP;
    }
    g_string_append(out, "</svg>");
}
