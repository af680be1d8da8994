/* A scene as JSON, for a front end that draws it itself or needs to know what lies where. */
#include "repl/pictures/render.h"
#include "repl/text/text.h"

#include <math.h>

/* To a hundred-thousandth of the panel, which is far below a pixel. */
static void write_fraction(GString *out, const char *key, double fraction) {
    json_number(out, key, round(fraction * 1e5) / 1e5 + 0.0); /* adding 0 turns −0 into 0 */
}

static void write_spot(GString *out, const char *key, Spot spot) {
    json_open(out, key, '[');
    write_fraction(out, NULL, spot.x);
    write_fraction(out, NULL, spot.y);
    json_close(out, ']');
}

static void write_spots(GString *out, const char *key, const GArray *spots) {
    json_open(out, key, '[');
    for (guint k = 0; k < spots->len; k++)
        write_spot(out, NULL, g_array_index(spots, Spot, k));
    json_close(out, ']');
}

static void write_axis(GString *out, const char *key, const Axis *axis) {
    static const char *const scales[] = {"linear", "counting", "logarithmic", "logarithmic"};
    json_open(out, key, '{');
    json_string(out, "name", axis->name);
    json_string(out, "label", axis->label);
    json_string(out, "scale", scales[axis->scale]);
    json_number(out, "low", axis->scale == STRETCHED ? log10(axis->low) : axis->low);
    json_number(out, "high", axis->scale == STRETCHED ? log10(axis->high) : axis->high);
    json_open(out, "ticks", '[');
    for (int k = 0; k < axis->ticks; k++) {
        json_open(out, NULL, '{');
        write_fraction(out, "at", axis->tick_at[k]);
        json_string(out, "text", axis->tick_text[k]);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_close(out, '}');
}

static void write_heat(GString *out, const HeatMap *heat) {
    if (heat->columns == 0) {
        json_null(out, "heat");
        return;
    }
    json_open(out, "heat", '{');
    json_integer(out, "columns", heat->columns);
    json_integer(out, "rows", heat->rows);
    json_open(out, "shades", '[');
    for (int k = 0; k < heat->columns * heat->rows; k++)
        write_fraction(out, NULL, heat->shade[k]);
    json_close(out, ']');
    write_axis(out, "scale", &heat->scale);
    json_close(out, '}');
}

/* A list of coordinates for each line, ring or rectangle. */
static void write_paths(GString *out, const Layer *layer) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    json_open(out, "paths", '[');
    for (guint k = 0; k < layer->path->len; k++) {
        if (isnan(path[k].x))
            continue;
        bool first = k == 0 || isnan(path[k - 1].x);
        bool last = k + 1 == layer->path->len || isnan(path[k + 1].x);
        if (layer->stroke == AREA ? k % 2 == 0 : first)
            json_open(out, NULL, '[');
        write_fraction(out, NULL, path[k].x);
        write_fraction(out, NULL, path[k].y);
        if (layer->stroke == AREA ? k % 2 == 1 : last)
            json_close(out, ']');
    }
    json_close(out, ']');
}

static void write_captions(GString *out, const GArray *captions) {
    json_open(out, "captions", '[');
    for (guint k = 0; k < captions->len; k++) {
        const Caption *caption = &g_array_index(captions, Caption, k);
        json_open(out, NULL, '{');
        write_spot(out, "at", caption->spot);
        json_string(out, "text", caption->text);
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void write_layer(GString *out, const Layer *layer) {
    static const char *const strokes[] = {"none", "thin", "solid", "dashed", "area", "fill"};
    static const char *const marks[] = {"none",  "speck",  "dot",      "ring",
                                        "cross", "square", "triangle", "diamond"};
    json_open(out, NULL, '{');
    json_string(out, "label", layer->label);
    g_string_append_printf(json_key(out, "colour"), "\"#%06x\"", layer_colour(layer));
    json_number(out, "opacity", layer->stroke >= AREA ? layer_opacity(layer) : 1);
    json_string(out, "stroke", strokes[layer->stroke]);
    json_string(out, "mark", marks[layer->mark]);
    write_paths(out, layer);
    write_spots(out, "marks", layer->marks);
    write_captions(out, layer->captions);
    json_close(out, '}');
}

static void write_layers(GString *out, const Panel *panel) {
    write_heat(out, &panel->heat);
    json_open(out, "layers", '[');
    for (guint k = 0; k < panel->layers->len; k++)
        if (!layer_is_empty(panel->layers->pdata[k]))
            write_layer(out, panel->layers->pdata[k]);
    json_close(out, ']');
}

void json_scene(GString *out, const Scene *scene) {
    json_string(out, "picture", scene->kind);
    json_string(out, "title", scene->title);
    json_string(out, "note", scene->note);
    json_open(out, "panels", '[');
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        json_open(out, NULL, '{');
        write_axis(out, "x", &panel->x);
        write_axis(out, "y", &panel->y);
        json_number(out, "share", panel->share);
        json_number(out, "aspect", panel->aspect ? panel->aspect : NAN);
        write_spots(out, "iterates", panel->cursor);
        write_layers(out, panel);
        json_close(out, '}');
    }
    json_close(out, ']');
}
