#include "repl/pictures/svg.h"

#include <math.h>
#include <string.h>

/* The room beside the panels. */
enum {
    TITLE_ROOM = 110,
    LEGEND_ROOM = 290,
    COLOUR_BAR_ROOM = 170,
    TICK_ROOM = 52,       /* for the numbers below a panel */
    AXIS_LABEL_ROOM = 36, /* for an axis's name */
    MARGIN = 18,          /* for the half of a number that overhangs the frame */
    USUAL_TICK = 5,       /* characters, as in -0.25 */
    CHARACTER = 14,       /* about the width of a digit */
};
enum { PATTERNS = 6 };
enum { HEAT_SHADES = 48 }; /* the eye finds no steps between so many */

/* Where to write, and the panel that is being drawn. */
typedef struct {
    GString *out;
    Sheet sheet;
    const Panel *panel;
    Frame frame;
} Pen;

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

/* Layers with a letter differ only in colour. They are numbered, for the style sheet's patterns. */
static int series_of(const Panel *panel, const Layer *layer) {
    int count = 0;
    for (guint k = 0; panel->layers->pdata[k] != layer; k++)
        count += ((const Layer *)panel->layers->pdata[k])->letter != 0;
    return count % PATTERNS;
}

static void open_path(const Pen *pen, const Layer *layer, const char *kind) {
    static const char *const inks[] = {
        [BLACK_INK] = "black",   [GREY_INK] = "grey", [PALE_INK] = "pale",
        [BLUE_INK] = "blue",     [SKY_INK] = "sky",   [GREEN_INK] = "green",
        [ORANGE_INK] = "orange", [RED_INK] = "red",   [PURPLE_INK] = "purple",
        [HEIGHT_INK] = "height"};
    GString *out = pen->out;
    g_string_append_printf(out, "<path class='%s' color='#%06x'", kind, layer_colour(layer));
    if (pen->sheet.bare)
        g_string_append_printf(out, " data-ink='%s'", inks[layer->ink]);
    if (pen->sheet.bare && layer->letter)
        g_string_append_printf(out, " data-series='%d'", series_of(pen->panel, layer));
    if (pen->sheet.bare && layer->ink == HEIGHT_INK)
        g_string_append_printf(out, " style='--height:%.0f%%'", 100 * layer->height);
    if (layer->stroke >= AREA && layer_opacity(layer) < 1)
        g_string_append_printf(out, " fill-opacity='%g'", layer_opacity(layer));
    g_string_append(out, " d='");
}

static void open_stroke(const Pen *pen, const Layer *layer) {
    static const char *const strokes[] = {"", "thin", "line", "dashed", "area", "area"};
    open_path(pen, layer, strokes[layer->stroke]);
}

static const char *const outlines[] = {"",
                                       "m-2 0a2 2 0 1 0 0-.1z",
                                       "m-6 0a6 6 0 1 0 0-.1z",
                                       "m-12 0a12 12 0 1 0 0-.1z",
                                       "m-8-8l16 16m0-16l-16 16",
                                       "m-7-7h14v14h-14z",
                                       "m0-10l9 17h-18z",
                                       "m0-11l11 11l-11 11l-11-11z"};

static void open_marks(const Pen *pen, const Layer *layer) {
    open_path(pen, layer, layer->mark == RING ? "line" : "mark");
}

static void append_hollow_mark(const Pen *pen, const Layer *layer, int growth, long x, long y) {
    static const double radii[] = {1, 2, 6, 12, 8, 7, 8, 9};
    double scale = (9 + 7 * growth) / radii[layer->mark];
    open_path(pen, layer, "line");
    g_string_append_printf(
        pen->out, "M0 0%s' transform='translate(%ld %ld) scale(%.2f)' style='stroke-width:%.2f'/>",
        outlines[layer->mark], x, y, scale, 3 / scale);
}

/* May this corner be left out, to keep the picture small? It is close to the last one drawn. */
static bool is_detail(const Layer *layer, Spot spot, long dx, long dy, long grain) {
    bool in_corner = (spot.x == 0 || spot.x == 1) && (spot.y == 0 || spot.y == 1);
    return (layer->stroke == THIN_LINE || layer->stroke == FILL) && !in_corner &&
           dx * dx + dy * dy < grain * grain;
}

static void append_stroke(const Pen *pen, const Layer *layer) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    Frame frame = pen->frame;
    open_stroke(pen, layer);
    for (guint k = 0, last = 0; k < layer->path->len; k++) {
        if (isnan(path[k].x))
            continue;
        long x = across(frame, path[k].x), y = down(frame, path[k].y);
        long dx = x - across(frame, path[last].x), dy = y - down(frame, path[last].y);
        bool inner = k + 1 < layer->path->len && !isnan(path[k + 1].x);
        if (layer->stroke == AREA ? k % 2 == 0 : k == 0 || isnan(path[k - 1].x))
            g_string_append_printf(pen->out, "M%ld %ld", x, y);
        else if (layer->stroke == AREA)
            g_string_append_printf(pen->out, "h%ldv%ldh%ldz", dx, dy, -dx);
        else if (inner && is_detail(layer, path[k], dx, dy, pen->sheet.grain))
            continue;
        else
            g_string_append_printf(pen->out, "l%ld %ld", dx, dy);
        last = k;
    }
    g_string_append(pen->out, "'/>");
}

static void append_marks(const Pen *pen, const Panel *panel, const Layer *layer) {
    Frame frame = pen->frame;
    g_autoptr(GString) plain = g_string_new(NULL);
    for (guint k = 0; k < layer->marks->len; k++) {
        Spot spot = g_array_index(layer->marks, Spot, k);
        long x = across(frame, spot.x), y = down(frame, spot.y);
        int growth = mark_growth(panel, layer, spot);
        if (growth)
            append_hollow_mark(pen, layer, growth, x, y);
        else
            g_string_append_printf(plain, "M%ld %ld%s", x, y, outlines[layer->mark]);
    }
    if (plain->len > 0) {
        open_marks(pen, layer);
        g_string_append_printf(pen->out, "%s'/>", plain->str);
    }
    for (guint k = 0; k < layer->captions->len; k++) {
        const Caption *caption = &g_array_index(layer->captions, Caption, k);
        append_text(pen->out, across(frame, caption->spot.x) + 10,
                    down(frame, caption->spot.y) - 10, " class='note'", caption->text);
    }
}

/* 40 wide, from (x, y) to the right. */
static void append_sample(const Pen *pen, const Layer *layer, long x, long y) {
    if (layer->stroke) {
        open_stroke(pen, layer);
        g_string_append_printf(pen->out, "M%ld %ld%s'/>", x, y,
                               layer->stroke >= AREA ? "m0-9h40v18h-40z" : "h40");
    }
    if (layer->stroke >= AREA) /* it may be as light as the paper */
        g_string_append_printf(
            pen->out, "<path class='thin' color='#b0b0b0' d='M%ld %ldh40v18h-40z'/>", x, y - 9);
    if (layer->mark) {
        open_marks(pen, layer);
        g_string_append_printf(pen->out, "M%ld %ld%s'/>", x + 20, y, outlines[layer->mark]);
    }
}

static void append_legend(const Pen *pen, const Panel *panel) {
    long x = across(pen->frame, 1) + 20 + (panel->heat.columns ? COLOUR_BAR_ROOM : 0);
    long y = down(pen->frame, 1) + 14;
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        if (!layer->label || layer_is_empty(layer))
            continue;
        append_sample(pen, layer, x, y);
        append_text(pen->out, x + 50, y + 8, "", layer->label);
        y += 38;
    }
}

/* -1 where there is no value. */
static int shade_number(double shade) {
    return isnan(shade) ? -1 : (int)CLAMP(shade * HEAT_SHADES, 0, HEAT_SHADES - 1);
}

static void open_shade(GString *out, int number) {
    g_string_append_printf(out, "<path class='area' shape-rendering='crispEdges' color='#%06x' d='",
                           heat_colour((number + 0.5) / HEAT_SHADES));
}

static void append_rectangle(GString *out, Frame frame, Spot low, Spot high) {
    g_string_append_printf(out, "M%ld %ldH%ldV%ldH%ldz", across(frame, low.x), down(frame, low.y),
                           across(frame, high.x), down(frame, high.y), across(frame, low.x));
}

/* A path for each shade, in which a row's neighbouring cells are one rectangle. */
static void append_heat(const Pen *pen, const HeatMap *heat) {
    double columns = heat->columns, rows = heat->rows;
    for (int number = 0; number < HEAT_SHADES; number++) {
        open_shade(pen->out, number);
        for (int row = 0; row < heat->rows; row++) {
            const double *shade = heat->shade + (size_t)row * heat->columns;
            for (int first = 0, end = 0; first < heat->columns; first = ++end) {
                while (end < heat->columns && shade_number(shade[end]) == number)
                    end++;
                if (end > first)
                    append_rectangle(pen->out, pen->frame, (Spot){first / columns, row / rows},
                                     (Spot){end / columns, (row + 1) / rows});
            }
        }
        g_string_append(pen->out, "'/>");
    }
}

static void append_colour_bar(const Pen *pen, const Axis *scale) {
    Frame bar = {across(pen->frame, 1) + 20, pen->frame.top, 24, pen->frame.height};
    for (int number = 0; number < HEAT_SHADES; number++) {
        open_shade(pen->out, number);
        append_rectangle(pen->out, bar, (Spot){0, (double)number / HEAT_SHADES},
                         (Spot){1, (number + 1.0) / HEAT_SHADES});
        g_string_append(pen->out, "'/>");
    }
    for (int k = 0; k < scale->ticks; k++)
        append_text(pen->out, across(bar, 1) + 10, down(bar, scale->tick_at[k]) + 8, "",
                    scale->tick_text[k]);
}

static int tick_width(const Axis *axis) {
    size_t longest = 0;
    for (int k = 0; k < axis->ticks; k++)
        longest = MAX(longest, strlen(axis->tick_text[k]));
    return CHARACTER * (int)longest;
}

/* On a narrow sheet, only every so many numbers of the axis across have room. */
static int tick_stride(const Axis *axis, double width) {
    double apart = axis->ticks > 1 ? (axis->tick_at[1] - axis->tick_at[0]) * width : width;
    return (int)CLAMP(ceil((tick_width(axis) + CHARACTER) / apart), 1, MOST_TICKS);
}

/* `label_at` is how far from the sheet's left edge the name of the upward axis stands. */
static void append_axes(const Pen *pen, const Panel *panel, long label_at) {
    GString *out = pen->out;
    Frame frame = pen->frame;
    long left = across(frame, 0), bottom = down(frame, 0);
    g_string_append(out, "<path class='thin frame' color='#606060' d='");
    append_rectangle(out, frame, (Spot){0, 0}, (Spot){1, 1});
    for (int k = 0; k < panel->x.ticks; k++)
        g_string_append_printf(out, "M%ld %ldv8", across(frame, panel->x.tick_at[k]), bottom);
    for (int k = 0; k < panel->y.ticks; k++)
        g_string_append_printf(out, "M%ld %ldh-8", left, down(frame, panel->y.tick_at[k]));
    g_string_append(out, "'/><g text-anchor='middle'>");
    for (int k = 0; k < panel->x.ticks; k += tick_stride(&panel->x, frame.width))
        append_text(out, across(frame, panel->x.tick_at[k]), bottom + 36, "",
                    panel->x.tick_text[k]);
    append_text(out, across(frame, 0.5), bottom + 72, " class='name'", panel->x.label);
    append_text(out, -down(frame, 0.5), label_at, " class='name' transform='rotate(-90)'",
                panel->y.label);
    g_string_append(out, "</g><g text-anchor='end'>");
    for (int k = 0; k < panel->y.ticks; k++)
        append_text(out, left - 14, down(frame, panel->y.tick_at[k]) + 8, "",
                    panel->y.tick_text[k]);
    g_string_append(out, "</g>");
    if (panel->heat.columns)
        append_colour_bar(pen, &panel->heat.scale);
}

/* The report's script moves this ring to the iteration that its slider is at. */
static void append_cursor(const Pen *pen, const GArray *spots) {
    g_string_append(pen->out, "<circle class='cursor' r='18' data-spots='");
    for (guint k = 0; k < spots->len; k++) {
        Spot spot = g_array_index(spots, Spot, k);
        g_string_append_printf(pen->out, "%ld,%ld ", across(pen->frame, fmin(fmax(spot.x, 0), 1)),
                               down(pen->frame, fmin(fmax(spot.y, 0), 1)));
    }
    g_string_append(pen->out, "'/>");
}

static bool is_among(const Layer *layer, SvgParts parts) {
    return parts & (layer->background ? SVG_BACKGROUND : SVG_FOREGROUND);
}

static void append_layers(const Pen *pen, const Panel *panel, SvgParts parts) {
    if (panel->heat.columns && parts & SVG_BACKGROUND)
        append_heat(pen, &panel->heat);
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        if (layer->path->len > 0 && is_among(layer, parts))
            append_stroke(pen, layer);
    }
    for (guint k = 0; k < panel->layers->len; k++)
        if (is_among(panel->layers->pdata[k], parts))
            append_marks(pen, panel, panel->layers->pdata[k]);
}

/* For the numbers and names of the upward axes. */
static int left_room(const Scene *scene, Sheet sheet) {
    int widest = USUAL_TICK * CHARACTER;
    for (guint p = 0; p < scene->panels->len && !sheet.fixed; p++)
        widest = MAX(widest, tick_width(&((const Panel *)scene->panels->pdata[p])->y));
    return AXIS_LABEL_ROOM + widest + MARGIN + CHARACTER / 2;
}

static int room_below(const Panel *panel) {
    return TICK_ROOM + (*panel->x.label ? AXIS_LABEL_ROOM : 0);
}

Frame svg_frame(const Scene *scene, Sheet sheet, guint index) {
    Panel *const *panels = (Panel *const *)scene->panels->pdata;
    double top = sheet.bare ? MARGIN : TITLE_ROOM, height = sheet.height - top;
    for (guint p = 0; p < scene->panels->len; p++)
        height -= room_below(panels[p]);
    height = fmax(height, MARGIN);
    for (guint p = 0; p < index; p++)
        top += height * panels[p]->share + room_below(panels[p]);

    const Panel *panel = panels[index];
    int left = left_room(scene, sheet), right = sheet.bare ? MARGIN : LEGEND_ROOM;
    right += panel->heat.columns ? COLOUR_BAR_ROOM : 0;
    Frame room = {left, top, fmax(sheet.width - left - right, MARGIN), height * panel->share};
    if (!panel->aspect || sheet.fixed)
        return room;
    Frame frame = room;
    frame.width = fmin(room.width, room.height * panel->aspect);
    frame.height = frame.width / panel->aspect;
    if (sheet.bare) {
        frame.left += (room.width - frame.width) / 2;
        frame.top += (room.height - frame.height) / 2;
    }
    return frame;
}

static void append_content(GString *out, const Scene *scene, Sheet sheet, SvgParts parts) {
    if (!sheet.bare) {
        append_text(out, left_room(scene, sheet), 44, " class='title'", scene->title);
        append_text(out, left_room(scene, sheet), 84, " class='note'", scene->note);
    }
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        Pen pen = {out, sheet, panel, svg_frame(scene, sheet, p)};
        append_layers(&pen, panel, parts);
        if (parts & SVG_AXES)
            append_axes(&pen, panel, across(pen.frame, 0) - left_room(scene, sheet) + 26);
        if (!sheet.bare)
            append_legend(&pen, panel);
        if (!sheet.bare && panel->cursor->len > 0)
            append_cursor(&pen, panel->cursor);
    }
}

void svg_append(GString *out, const Scene *scene, Sheet sheet, SvgParts parts) {
    g_string_append_printf(out, "<svg viewBox='0 0 %d %d' role='img'>", sheet.width, sheet.height);
    append_content(out, scene, sheet, parts);
    g_string_append(out, "</svg>");
}

void svg_append_sample(GString *out, const Panel *panel, const Layer *layer) {
    g_string_append(out, "<svg viewBox='-2 0 44 28'>");
    append_sample(&(Pen){.out = out, .sheet.bare = true, .panel = panel}, layer, 0, 14);
    g_string_append(out, "</svg>");
}

GString *svg_file(const Scene *scene) {
    static const char style[] =
        "text{font:24px sans-serif}.title{font-size:30px}.note{font-size:21px;fill:#555}"
        "path{fill:none;stroke:currentColor;stroke-width:3.5;stroke-linejoin:round}"
        ".thin{stroke-width:1.5}.dashed{stroke-dasharray:10 8;stroke-width:3}"
        ".mark{fill:currentColor}.area{fill:currentColor;stroke:none}.cursor{display:none}";
    const Sheet sheet = {.width = 1400, .height = 1000, .grain = 3};
    GString *out = g_string_new(NULL);
    g_string_printf(out,
                    "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
                    "viewBox='0 0 %d %d'><style>%s</style>"
                    "<rect width='100%%' height='100%%' fill='#fff'/>",
                    sheet.width / 2, sheet.height / 2, sheet.width, sheet.height, style);
    append_content(out, scene, sheet, SVG_WHOLE);
    return g_string_append(out, "</svg>\n");
}
