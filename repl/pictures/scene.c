#include "repl/pictures/scene.h"

#include "expr/syntax/syntax.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static void layer_free(void *data) {
    Layer *layer = data;
    g_free(layer->label);
    g_array_unref(layer->path);
    g_array_unref(layer->marks);
    g_array_unref(layer->captions);
    g_free(layer);
}

static void axis_clear(Axis *axis) {
    g_free(axis->name);
    g_free(axis->label);
}

static void panel_free(void *data) {
    Panel *panel = data;
    axis_clear(&panel->x);
    axis_clear(&panel->y);
    axis_clear(&panel->heat.scale);
    g_free(panel->heat.shade);
    g_ptr_array_unref(panel->layers);
    g_array_unref(panel->cursor);
    g_free(panel);
}

Scene *scene_blank(Detail detail, Stop *stop) {
    Scene *scene = g_new(Scene, 1);
    *scene = (Scene){.detail = detail,
                     .stop = stop,
                     .title = g_strdup(""),
                     .note = g_strdup(""),
                     .panels = g_ptr_array_new_with_free_func(panel_free)};
    return scene;
}

void scene_title(Scene *scene, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_free(scene->title);
    scene->title = g_strdup_vprintf(format, arguments);
    va_end(arguments);
}

void scene_free(Scene *scene) {
    g_free(scene->title);
    g_free(scene->note);
    g_free(scene->extras);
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
    if (size < DBL_MIN) /* 0, or so near it that no tick can be placed */
        margin = 1;
    else if (width == 0)
        margin = size / 2;
    return (Range){range.low - margin, range.high + margin};
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sort_values(size_t count, double *values) {
    qsort(values, count, sizeof *values, by_value);
}

/* A peak is kept however narrow: unlike a pole, it has several values almost as high. */
Range range_without_poles(int count, double *values) {
    const double far = 3; /* times the spread of the middle nine tenths */
    if (count < 8)
        return range_empty();
    sort_values((size_t)count, values);
    Range most = {values[count / 20], values[count - 1 - count / 20]};
    Range near = range_padded(most, far), range = range_empty();
    bool low_pole = values[0] < near.low && most.low - values[3] < 0.7 * (most.low - values[0]);
    bool high_pole = values[count - 1] > near.high &&
                     values[count - 4] - most.high < 0.7 * (values[count - 1] - most.high);
    bool flat = range_width(most) == 0;
    range_add(&range, low_pole && !flat ? most.low : values[0]);
    range_add(&range, high_pole && !flat ? most.high : values[count - 1]);
    return range;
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

static Axis axis_new(const char *name, Range range, Scale scale) {
    double spacing = scale == LINEAR ? tick_spacing(range) : fmax(1, tick_spacing(range));
    /* Where ticks would differ only in their last digits, they count from a round number. */
    double size = fmax(fabs(range.low), fabs(range.high));
    double origin =
        size > 1e6 * spacing ? spacing * round((range.low + range.high) / 2 / spacing) : 0;
    Axis axis = {.name = g_strdup(name), .scale = scale, .low = range.low, .high = range.high};
    axis.label = origin == 0 ? g_strdup(name)
                             : g_strdup_printf("%s %s %s", name, origin < 0 ? "+" : "−",
                                               number_rounded(fabs(origin), 15).text);
    double first = ceil((range.low - origin) / spacing - 1e-9);
    for (int k = 0; k < MOST_TICKS && (first + k) * spacing <= range.high - origin + 1e-9 * spacing;
         k++) {
        double value = (first + k) * spacing;
        axis.tick_at[axis.ticks] =
            CLAMP((value - (range.low - origin)) / (range.high - range.low), 0, 1);
        g_strlcpy(axis.tick_text[axis.ticks++],
                  scale == LOGARITHMIC ? number_rounded(pow(10, value), 3).text
                                       : number_rounded(value, 7).text,
                  sizeof *axis.tick_text);
    }
    return axis;
}

Axis axis_linear(const char *label, Range range) {
    return axis_new(label, range, LINEAR);
}

Axis axis_counting(const char *label, Range range) {
    return axis_new(label, range, COUNTING);
}

Axis axis_logarithmic(const char *label, Range range) {
    return axis_new(label, (Range){floor(range.low), ceil(range.high)}, LOGARITHMIC);
}

static Axis axis_limited(Axis axis, Range asked) {
    if (!(asked.low < asked.high))
        return axis;
    if (axis.scale == LOGARITHMIC)
        asked = (Range){log10(asked.low), log10(asked.high)};
    Axis limited = axis_new(axis.name, asked, axis.scale);
    axis_clear(&axis);
    return limited;
}

static double between(Range range, bool logarithmic, double fraction) {
    if (!logarithmic)
        return range.low + range_width(range) * fraction;
    return exp(log(range.low) + (log(range.high) - log(range.low)) * fraction);
}

double axis_value(const Axis *axis, double fraction) {
    return between((Range){axis->low, axis->high}, axis->scale == STRETCHED, fraction);
}

double scene_across(const Scene *scene, Range range, double fraction) {
    return between(range_or(scene->log_across, range), scene->log_across.high > 0, fraction);
}

/* The inverse of axis_value. On a logarithmic axis, what is not positive lies far out of sight. */
static double axis_fraction(const Axis *axis, double value) {
    const double far = 1e6;
    if (axis->scale != STRETCHED)
        return (value - axis->low) / (axis->high - axis->low);
    return value <= 0 ? -far : (log(value) - log(axis->low)) / (log(axis->high) - log(axis->low));
}

/* Ticks at 1, 2 and 5 times the powers of ten. */
static void add_finer_ticks(Axis *axis) {
    static const double multiples[] = {1, 2, 5};
    axis->ticks = 0;
    for (int k = 0; k < MOST_TICKS; k++) {
        int decade = k / 3;
        double value = multiples[k % 3] * pow(10, floor(log10(axis->low)) + decade);
        if (value < axis->low || value > axis->high)
            continue;
        axis->tick_at[axis->ticks] = CLAMP(axis_fraction(axis, value), 0, 1);
        g_strlcpy(axis->tick_text[axis->ticks++], number_rounded(value, 3).text,
                  sizeof *axis->tick_text);
    }
}

/* A range of few decades gets finer ticks, and one within a decade those of a linear axis. */
static Axis axis_stretched(Axis axis, Range range) {
    if (!(range.low < range.high))
        return axis;
    double decades = log10(range.high) - log10(range.low);
    Axis made = decades < 1 ? axis_new(axis.name, range, LINEAR)
                            : axis_new(axis.name, (Range){log10(range.low), log10(range.high)},
                                       LOGARITHMIC);
    axis_clear(&axis);
    made.scale = STRETCHED;
    made.low = range.low;
    made.high = range.high;
    for (int k = 0; decades < 1 && k < made.ticks; k++)
        made.tick_at[k] = CLAMP(axis_fraction(&made, between(range, false, made.tick_at[k])), 0, 1);
    if (decades >= 1 && made.ticks < 3)
        add_finer_ticks(&made);
    return made;
}

static GArray *spots_new(void) {
    return g_array_new(FALSE, FALSE, sizeof(Spot));
}

Panel *scene_panel(Scene *scene, Axis x, Axis y, double share) {
    Panel *panel = g_new(Panel, 1);
    guint place = scene->panels->len;
    g_assert(place < MOST_PANELS);
    *panel = (Panel){.x = axis_limited(x, scene->limits.across[place]),
                     .y = axis_limited(y, scene->limits.up[place]),
                     .share = share,
                     .foreground_only = scene->foreground_only,
                     .stop = scene->stop,
                     .layers = g_ptr_array_new_with_free_func(layer_free),
                     .cursor = spots_new()};
    g_ptr_array_add(scene->panels, panel);
    const Panel *first = scene->panels->pdata[0];
    if (panel == first ||
        !*first->x.name) /* a first panel with no name across shares the next's axis */
        panel->x = axis_stretched(panel->x, scene->log_across);
    if (panel == first)
        panel->y = axis_stretched(panel->y, scene->log_up);
    return panel;
}

Layer *panel_layer(Panel *panel, const char *label, Ink ink, Stroke stroke, Mark mark) {
    Layer *layer = g_new(Layer, 1);
    *layer = (Layer){.label = g_strdup(label),
                     .ink = ink,
                     .stroke = stroke,
                     .mark = mark,
                     .path = spots_new(),
                     .marks = spots_new(),
                     .positive = {range_empty(), range_empty()},
                     .captions = g_array_new(FALSE, FALSE, sizeof(Caption))};
    g_ptr_array_add(panel->layers, layer);
    return layer;
}

/* Marks are the data, so where they span a range the lines through them do not count. */
Range panel_positive_range(const Panel *panel, bool up) {
    const Axis *axis = up ? &panel->y : &panel->x;
    Range marked = range_empty(), all = range_empty();
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        for (int end = 0; end < 2 && layer->positive[up].low <= layer->positive[up].high; end++) {
            double decade = log10(end ? layer->positive[up].high : layer->positive[up].low);
            range_add(&all, decade);
            range_add(&marked, layer->mark ? decade : NAN);
        }
    }
    if (marked.low < marked.high)
        all = range_padded(marked, 0.05);
    else if (all.low < all.high && up)
        all = range_padded(all, 0.05);
    else if (!(all.low < all.high)) /* as under a heat map */
        return axis->high > 0 && (all.low == all.high || axis->low > 0)
                   ? (Range){axis->low > 0 ? axis->low : axis->high / 100, axis->high}
                   : range_empty();
    return (Range){fmax(pow(10, all.low), DBL_MIN), fmin(pow(10, all.high), DBL_MAX)};
}

Spot panel_spot(const Panel *panel, double x, double y) {
    return (Spot){axis_fraction(&panel->x, x), axis_fraction(&panel->y, y)};
}

static void note_positive(const Panel *panel, Layer *layer, double x, double y) {
    if (x < panel->x.low || x > panel->x.high)
        return;
    range_add(&layer->positive[0], x > 0 ? x : NAN);
    range_add(&layer->positive[1], y > 0 && y >= panel->y.low && y <= panel->y.high ? y : NAN);
}

static bool is_in_sight(Spot spot) {
    return spot.x >= 0 && spot.x <= 1 && spot.y >= 0 && spot.y <= 1;
}

void draw_mark(const Panel *panel, Layer *layer, double x, double y) {
    Spot spot = panel_spot(panel, x, y);
    note_positive(panel, layer, x, y);
    if (layer->mark && is_in_sight(spot))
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
    note_positive(panel, layer, x0, y0);
    note_positive(panel, layer, x1, y1);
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

void draw_corner(const Panel *panel, Layer *layer, double x, double y) {
    Spot spot = panel_spot(panel, x, y);
    Spot inside = {fmin(fmax(spot.x, 0), 1), fmin(fmax(spot.y, 0), 1)};
    g_array_append_val(layer->path, inside);
}

void draw_ring_end(Layer *layer) {
    guint first = layer->path->len;
    while (first > 0 && !isnan(g_array_index(layer->path, Spot, first - 1).x))
        first--;
    if (first < layer->path->len)
        g_array_append_vals(layer->path,
                            (Spot[]){g_array_index(layer->path, Spot, first), {NAN, NAN}}, 2);
}

void draw_arrow(const Panel *panel, Layer *layer, double x0, double y0, double x1, double y1) {
    const double barb = 0.035, spread = 0.4; /* of the panel's height; in radians */
    double height = panel->y.high - panel->y.low;
    double width = (panel->x.high - panel->x.low) / (panel->aspect ? panel->aspect : USUAL_ASPECT);
    double back = atan2((y0 - y1) / height, (x0 - x1) / width);
    draw_line(panel, layer, x0, y0, x1, y1);
    for (int side = -1; side <= 1; side += 2)
        draw_line(panel, layer, x1, y1, x1 + barb * width * cos(back + side * spread),
                  y1 + barb * height * sin(back + side * spread));
}

void draw_text(const Panel *panel, Layer *layer, double x, double y, const char *text) {
    const double room = 0.045; /* of the panel, for a few characters */
    Caption caption = {.spot = panel_spot(panel, x, y)};
    bool fits = is_in_sight(caption.spot);
    for (guint k = 0; k < panel->layers->len && fits; k++) {
        const GArray *others = ((const Layer *)panel->layers->pdata[k])->captions;
        for (guint c = 0; c < others->len && fits; c++) {
            Spot other = g_array_index(others, Caption, c).spot;
            fits = fmax(fabs(other.x - caption.spot.x), fabs(other.y - caption.spot.y)) > room;
        }
    }
    g_strlcpy(caption.text, text, sizeof caption.text);
    if (fits)
        g_array_append_val(layer->captions, caption);
}

static bool has_mark_at(const Layer *layer, Spot spot) {
    const double mark_radius = 0.014; /* of the panel */
    for (guint k = 0; k < layer->marks->len; k++) {
        Spot other = g_array_index(layer->marks, Spot, k);
        if (fabs(other.x - spot.x) < mark_radius && fabs(other.y - spot.y) < mark_radius)
            return true;
    }
    return false;
}

int mark_growth(const Panel *panel, const Layer *layer, Spot spot) {
    int growth = 0;
    bool above = false;
    for (guint k = 0; k < panel->layers->len && !layer_is_series(layer); k++) {
        const Layer *other = panel->layers->pdata[k];
        growth += (above || layer_is_series(other)) && has_mark_at(other, spot);
        above |= other == layer;
    }
    return growth;
}

static unsigned blend(unsigned from, unsigned to, double share) {
    unsigned colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |=
            (unsigned)lround((1 - share) * (from >> shift & 255) + share * (to >> shift & 255))
            << shift;
    return colour;
}

/* Okabe and Ito's colours, which readers with any common colour blindness can tell apart. Heights
   go from sand to white. */
unsigned layer_colour(const Layer *layer) {
    static const unsigned colours[] = {0x000000, 0x909090, 0xB0B0B0, 0x0072B2, 0x56B4E9,
                                       0x009E73, 0xE69F00, 0xD55E00, 0xCC79A7};
    return layer->ink == HEIGHT_INK ? blend(0xD2C6A5, 0xFFFFFF, layer->height)
                                    : colours[layer->ink];
}

/* From dark blue to yellow, steadily lighter. */
unsigned heat_colour(double shade) {
    static const unsigned stops[] = {0x3B2C7A, 0x31688E, 0x21918C, 0x5EC962, 0xFDE725};
    double place = 3.999 * fmin(fmax(shade, 0), 1);
    return blend(stops[(int)place], stops[(int)place + 1], place - floor(place));
}

double layer_opacity(const Layer *layer) {
    return layer->ink == HEIGHT_INK ? 1 : 0.35;
}
