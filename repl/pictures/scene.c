#include "repl/pictures/scene.h"

#include "expr/syntax/syntax.h"

#include <math.h>

static void layer_free(void *data) {
    Layer *layer = data;
    g_free(layer->label);
    g_array_unref(layer->path);
    g_array_unref(layer->marks);
    g_free(layer);
}

static void panel_free(void *data) {
    Panel *panel = data;
    g_free(panel->x.label);
    g_free(panel->y.label);
    g_free(panel->heat.scale.label);
    g_free(panel->heat.shade);
    g_ptr_array_unref(panel->layers);
    g_array_unref(panel->cursor);
    g_free(panel);
}

Scene *scene_new(const char *format, ...) {
    Scene *scene = g_new(Scene, 1);
    va_list arguments;
    va_start(arguments, format);
    *scene = (Scene){g_strdup_vprintf(format, arguments), g_strdup(""),
                     g_ptr_array_new_with_free_func(panel_free)};
    va_end(arguments);
    return scene;
}

void scene_free(Scene *scene) {
    g_free(scene->title);
    g_free(scene->note);
    g_ptr_array_unref(scene->panels);
    g_free(scene);
}

void scene_note(Scene *scene, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *sentence = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *before = scene->note;
    scene->note = g_strconcat(before, *before ? " " : "", sentence, NULL);
}

Range range_empty(void) {
    return (Range){INFINITY, -INFINITY};
}

void range_add(Range *range, double value) {
    if (fabs(value) < 1e300)
        *range = (Range){fmin(range->low, value), fmax(range->high, value)};
}

Range range_padded(Range range, double share) {
    if (range.low > range.high)
        return (Range){0, 1};
    double size = fmax(fabs(range.low), fabs(range.high));
    double width = range.high - range.low;
    double margin = fmax(share * width, 1e-14 * size - width);
    if (width == 0)
        margin = size > 0 ? size / 2 : 1;
    return (Range){range.low - margin, range.high + margin};
}

/* 1, 2 or 5 times a power of ten, for about five ticks. */
static double tick_spacing(Range range) {
    double rough = (range.high - range.low) / 6;
    double power = pow(10, floor(log10(rough)));
    static const double multiples[] = {1, 2, 5};
    for (size_t k = 0; k < G_N_ELEMENTS(multiples); k++)
        if (rough <= multiples[k] * power)
            return multiples[k] * power;
    return 10 * power;
}

static Axis axis_with(const char *label, Range range, double spacing, bool logarithmic) {
    /* Where ticks would differ only in their last digits, they count from a round number. */
    double size = fmax(fabs(range.low), fabs(range.high));
    double origin =
        size > 1e6 * spacing ? spacing * round((range.low + range.high) / 2 / spacing) : 0;
    Axis axis = {.low = range.low, .high = range.high};
    axis.label = origin == 0 ? g_strdup(label)
                             : g_strdup_printf("%s %s %s", label, origin < 0 ? "+" : "−",
                                               number_rounded(fabs(origin), 15).text);
    double first = ceil((range.low - origin) / spacing - 1e-9);
    for (int k = 0; k < MOST_TICKS && (first + k) * spacing <= range.high - origin + 1e-9 * spacing;
         k++) {
        double value = (first + k) * spacing;
        axis.tick_at[axis.ticks] =
            CLAMP((value - (range.low - origin)) / (range.high - range.low), 0, 1);
        g_strlcpy(axis.tick_text[axis.ticks++],
                  logarithmic ? number_rounded(pow(10, value), 3).text
                              : number_rounded(value, 7).text,
                  sizeof *axis.tick_text);
    }
    return axis;
}

Axis axis_linear(const char *label, Range range) {
    return axis_with(label, range, tick_spacing(range), false);
}

Axis axis_counting(const char *label, Range range) {
    return axis_with(label, range, fmax(1, tick_spacing(range)), false);
}

Axis axis_logarithmic(const char *label, Range range) {
    range = (Range){floor(range.low), ceil(range.high)};
    return axis_with(label, range, fmax(1, tick_spacing(range)), true);
}

static GArray *spots_new(void) {
    return g_array_new(FALSE, FALSE, sizeof(Spot));
}

Panel *scene_panel(Scene *scene, Axis x, Axis y, double share) {
    Panel *panel = g_new(Panel, 1);
    *panel = (Panel){.x = x,
                     .y = y,
                     .share = share,
                     .layers = g_ptr_array_new_with_free_func(layer_free),
                     .cursor = spots_new()};
    g_ptr_array_add(scene->panels, panel);
    return panel;
}

Layer *panel_layer(Panel *panel, const char *label, Ink ink, Stroke stroke, Mark mark) {
    Layer *layer = g_new(Layer, 1);
    *layer = (Layer){g_strdup(label), ink, stroke, mark, spots_new(), spots_new()};
    g_ptr_array_add(panel->layers, layer);
    return layer;
}

Spot panel_spot(const Panel *panel, double x, double y) {
    return (Spot){(x - panel->x.low) / (panel->x.high - panel->x.low),
                  (y - panel->y.low) / (panel->y.high - panel->y.low)};
}

void draw_mark(const Panel *panel, Layer *layer, double x, double y) {
    Spot spot = panel_spot(panel, x, y);
    if (layer->mark && spot.x >= 0 && spot.x <= 1 && spot.y >= 0 && spot.y <= 1)
        g_array_append_val(layer->marks, spot);
}

/* Narrows [t0, t1] to where from + t (to − from) lies between 0 and 1. */
static bool clip(double from, double to, double *t0, double *t1) {
    if (from == to)
        return from >= 0 && from <= 1;
    double enter = -from / (to - from), leave = (1 - from) / (to - from);
    *t0 = fmax(*t0, fmin(enter, leave));
    *t1 = fmin(*t1, fmax(enter, leave));
    return *t0 <= *t1;
}

static Spot along(Spot a, Spot b, double t) {
    return (Spot){CLAMP(a.x + t * (b.x - a.x), 0, 1), CLAMP(a.y + t * (b.y - a.y), 0, 1)};
}

void draw_line(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1) {
    Spot a = panel_spot(panel, x0, y0), b = panel_spot(panel, x1, y1);
    double t0 = 0, t1 = 1;
    if (!isfinite(b.x - a.x) || !isfinite(b.y - a.y) || !clip(a.x, b.x, &t0, &t1) ||
        !clip(a.y, b.y, &t0, &t1))
        return;
    Spot from = along(a, b, t0), to = along(a, b, t1), lift = {NAN, NAN};
    GArray *path = layer->path;
    Spot last = path->len ? g_array_index(path, Spot, path->len - 1) : lift;
    if (!(hypot(last.x - from.x, last.y - from.y) < 1e-9)) {
        if (path->len > 0)
            g_array_append_val(path, lift);
        g_array_append_val(path, from);
    }
    g_array_append_val(path, to);
}

void draw_area(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1) {
    Spot a = panel_spot(panel, x0, y0), b = panel_spot(panel, x1, y1);
    Spot corners[] = {{CLAMP(a.x, 0, 1), CLAMP(a.y, 0, 1)}, {CLAMP(b.x, 0, 1), CLAMP(b.y, 0, 1)}};
    if (corners[0].x < corners[1].x && corners[0].y < corners[1].y)
        g_array_append_vals(layer->path, corners, 2);
}

/* Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
unsigned ink_colour(Ink ink) {
    static const unsigned colours[] = {0x000000, 0xA0A0A0, 0xE8E8E8, 0x0072B2, 0x56B4E9,
                                       0x009E73, 0xE69F00, 0xD55E00, 0xCC79A7};
    return colours[ink];
}

/* From dark blue to yellow, steadily lighter. */
unsigned heat_colour(double shade) {
    static const unsigned stops[] = {0x3B2C7A, 0x31688E, 0x21918C, 0x5EC962, 0xFDE725};
    double place = 3.999 * fmin(fmax(shade, 0), 1);
    unsigned below = stops[(int)place], above = stops[(int)place + 1], colour = 0;
    double share = place - floor(place);
    for (int shift = 0; shift < 24; shift += 8)
        colour |=
            (unsigned)lround((1 - share) * (below >> shift & 255) + share * (above >> shift & 255))
            << shift;
    return colour;
}
