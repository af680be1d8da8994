/* A scene for the page: drawn as SVG, with what the page needs to know of what lies where. */
#include "repl/text/text.h"
#include "repl/web/bridge.h"

static void write_axis(GString *out, const char *key, const Axis *axis) {
    json_open(out, key, '{');
    json_string(out, "name", axis->name);
    json_number(out, "low", axis->low);
    json_number(out, "high", axis->high);
    json_close(out, '}');
}

static void write_panel(GString *out, const Panel *panel, Frame frame) {
    json_open(out, NULL, '{');
    write_axis(out, "x", &panel->x);
    write_axis(out, "y", &panel->y);
    json_open(out, "frame", '{');
    json_number(out, "left", frame.left);
    json_number(out, "top", frame.top);
    json_number(out, "width", frame.width);
    json_number(out, "height", frame.height);
    json_close(out, '}');
    json_bool(out, "proportional", panel->aspect != 0);
    json_open(out, "iterates", '[');
    for (guint k = 0; k < panel->cursor->len; k++) {
        Spot spot = g_array_index(panel->cursor, Spot, k);
        json_numbers(out, NULL, 2, (double[]){spot.x, spot.y});
    }
    json_close(out, ']');
    json_close(out, '}');
}

static void write_legend(GString *out, const Panel *panel) {
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        if (!layer->label || layer_is_empty(layer))
            continue;
        g_autoptr(GString) sample = g_string_new(NULL);
        svg_append_sample(sample, panel, layer);
        json_open(out, NULL, '{');
        json_string(out, "label", layer->label);
        json_string(out, "sample", sample->str);
        json_bool(out, "background", layer->background);
        json_close(out, '}');
    }
}

static void write_part(GString *out, const char *key, const Scene *scene, Sheet sheet,
                       SvgParts part) {
    g_autoptr(GString) svg = g_string_new(NULL);
    svg_append(svg, scene, sheet, part);
    json_string(out, key, svg->str);
}

GString *picture_event(const Scene *scene, Sheet sheet, bool with_file) {
    GString *out = g_string_new("{");
    json_string(out, "event", "picture");
    json_string(out, "picture", scene->kind);
    json_string(out, "title", scene->title);
    json_string(out, "note", scene->note);
    json_string(out, "extras", scene->extras ? scene->extras : "");
    json_bool(out, "plain", !scene->restyled);
    json_integer(out, "width", sheet.width);
    json_integer(out, "height", sheet.height);
    json_open(out, "panels", '[');
    for (guint p = 0; p < scene->panels->len; p++)
        write_panel(out, scene->panels->pdata[p], svg_frame(scene, sheet, p));
    json_close(out, ']');
    json_open(out, "legend", '[');
    for (guint p = 0; p < scene->panels->len; p++)
        write_legend(out, scene->panels->pdata[p]);
    json_close(out, ']');
    write_part(out, "background", scene, sheet, SVG_BACKGROUND);
    write_part(out, "foreground", scene, sheet, SVG_FOREGROUND);
    write_part(out, "axes", scene, sheet, SVG_AXES);
    if (with_file) {
        g_autoptr(GString) file = svg_file(scene);
        json_string(out, "file", file->str);
    }
    return g_string_append_c(out, '}');
}
