/* A scene in the terminal: its title, panels with their axes, and legend. */
#include "repl/terminal/canvas.h"
#include "repl/terminal/terminal.h"

#include <math.h>
#include <string.h>

enum { WIDEST = 160, LOWEST = 5 };

/* A character's height over its width. */
static const double cell_aspect = 2;

typedef struct {
    const char *corner[4], *across, *side, *x_tick, *y_tick;
} Border;

static const Border frames[] = {{{"+", "+", "+", "+"}, "-", "|", "+", "+"},
                                {{"┌", "┐", "└", "┘"}, "─", "│", "┬", "┤"}};

/* Beside the ticks it would narrow the picture, so it gets a line of its own. */
static bool has_long_label(const Axis *axis) {
    return g_utf8_strlen(axis->label, -1) > 16;
}

static void append_x_axis(GString *out, const Canvas *canvas, const Axis *axis, int margin) {
    const Border *frame = &frames[canvas->screen->style.unicode];
    g_autofree char *labels = g_strnfill((gsize)margin + canvas->columns + 2, ' ');
    g_string_append_printf(out, "%*s%s", margin, "", frame->corner[2]);
    for (int column = 0, tick = 0, free_from = 0; column < canvas->columns; column++) {
        bool here = tick < axis->ticks &&
                    fmin(axis->tick_at[tick] * canvas->columns, canvas->columns - 1) < column + 1;
        g_string_append(out, here ? frame->x_tick : frame->across);
        int length = here ? (int)strlen(axis->tick_text[tick]) : 0;
        int start = MIN(margin + 1 + column - length / 2, margin + canvas->columns + 2 - length);
        if (here && start >= free_from) {
            memcpy(labels + start, axis->tick_text[tick], (size_t)length);
            free_from = start + length + 1;
        }
        tick += here;
    }
    g_string_append_printf(out, "%s\n", frame->corner[3]);
    int length = (int)g_utf8_strlen(axis->label, -1);
    if (has_long_label(axis))
        g_string_append_printf(out, "%s\n%*s%s\n", g_strchomp(labels),
                               MAX(0, margin + (canvas->columns - length) / 2), "", axis->label);
    else if (length > 0)
        g_string_append_printf(out, "%s %s\n", labels, axis->label);
}

/* Of every second or third tick, those that include 0, or 1 on a logarithmic scale. */
static int first_tick(const Axis *axis, int stride) {
    for (int k = 0; k < axis->ticks; k++)
        if (g_str_equal(axis->tick_text[k], axis->scale >= LOGARITHMIC ? "1" : "0"))
            return k % stride;
    return 0;
}

/* A tick can only stand in the middle of a row. Where ticks are few rows apart that shows, so the
   panel shrinks, to no less than a share of its height, until a whole number of rows lies between
   them. Returns n: every nth is shown. */
static int align_ticks(Canvas *canvas, const Axis *axis, double least_height) {
    const double enough_rows = 3;
    double rows_apart =
        axis->ticks < 2 ? INFINITY : (axis->tick_at[1] - axis->tick_at[0]) * canvas->rows;
    for (int stride = 1; stride < axis->ticks && rows_apart < enough_rows; stride++)
        for (int whole = (int)(stride * rows_apart); whole >= least_height * stride * rows_apart;
             whole--) {
            double height = canvas->rows * whole / (stride * rows_apart);
            double tick = (1 - axis->tick_at[first_tick(axis, stride)]) * height;
            double top = ceil(tick - 0.5) + 0.5 - tick;
            top -= top > 0.75; /* a quarter of a row can be spared at either end */
            if (top + height <= canvas->rows + 0.25) {
                *canvas = (Canvas){canvas->screen,
                                   canvas->columns,
                                   (int)ceil(top + height - 0.25),
                                   top,
                                   height,
                                   NULL};
                return stride;
            }
        }
    return 1;
}

static void append_panel(GString *out, const Canvas *canvas, const Panel *panel, int margin,
                         int stride) {
    const Border *frame = &frames[canvas->screen->style.unicode];
    g_autoptr(GString) label = g_string_new(panel->y.label);
    style_spell(&canvas->screen->style, label);
    g_string_append_printf(out, "%*s%s %s ", margin, "", frame->corner[0], label->str);
    for (long column = 2 + g_utf8_strlen(label->str, -1); column < canvas->columns; column++)
        g_string_append(out, frame->across);
    g_string_append_printf(out, "%s\n", frame->corner[1]);
    for (int row = 0; row < canvas->rows; row++) {
        const char *tick = NULL;
        for (int k = first_tick(&panel->y, stride); k < panel->y.ticks; k += stride)
            if (canvas_row(canvas, panel->y.tick_at[k]) == row)
                tick = panel->y.tick_text[k];
        g_string_append_printf(out, "%*s %s", margin - 1, tick ? tick : "",
                               tick ? frame->y_tick : frame->side);
        append_cells(out, canvas->screen, canvas->cells + (size_t)row * canvas->columns,
                     canvas->columns);
        g_string_append_printf(out, "%s\n", frame->side);
    }
    append_x_axis(out, canvas, &panel->x, margin);
}

static void append_key(GString *out, const Screen *screen, int *column, const Character *cells,
                       int count, const char *text) {
    g_autoptr(GString) label = g_string_new(text);
    style_spell(&screen->style, label);
    int width = count + 3 + (int)g_utf8_strlen(label->str, -1);
    if (*column > 0 && *column + width >= screen->columns) {
        g_string_append_c(out, '\n');
        *column = 0;
    }
    append_cells(g_string_append(out, "  "), screen, cells, count);
    g_string_append_printf(out, " %s", label->str);
    *column += width;
}

static GString *legend_of(const Scene *scene, const Screen *screen) {
    GString *out = g_string_new(NULL);
    int column = 0;
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        for (int k = 0; k < panel->heat.scale.ticks; k++) {
            Character sample = heat_cell(screen, panel->heat.scale.tick_at[k]);
            append_key(out, screen, &column, (Character[]){sample, sample}, 2,
                       panel->heat.scale.tick_text[k]);
        }
        for (guint k = 0; k < panel->layers->len; k++) {
            const Layer *layer = panel->layers->pdata[k];
            Character key = key_cell(screen, layer);
            if (layer->label && !layer_is_empty(layer) && (screen->colour || key.glyph != ' '))
                append_key(out, screen, &column, &key, 1, layer->label);
        }
    }
    return g_string_append_c(out, '\n');
}

static int lines_in(const GString *text) {
    int lines = 0;
    for (const char *c = text->str; *c; c++)
        lines += *c == '\n';
    return lines;
}

/* Takes no more room than the canvas has, and returns the rows taken. */
static int draw_panel(GString *out, Canvas canvas, const Panel *panel, int margin) {
    if (panel->aspect)
        canvas.rows = CLAMP((int)(canvas.columns / cell_aspect / panel->aspect), 2, canvas.rows);
    canvas.height = canvas.rows;
    int stride = align_ticks(&canvas, &panel->y, panel->aspect ? 0.9 : 0.75);
    if (panel->aspect)
        canvas.columns = MAX(8, (int)lround(canvas.height * cell_aspect * panel->aspect));
    canvas_paint(&canvas, panel);
    append_panel(out, &canvas, panel, margin, stride);
    g_free(canvas.cells);
    return canvas.rows;
}

GString *draw_in_characters(const Scene *scene, const Screen *screen, int spare_rows) {
    GString *out = g_string_new(NULL);
    g_autoptr(GString) title = g_string_new(NULL);
    g_autoptr(GString) legend = legend_of(scene, screen);
    append_coloured(&screen->style, title, BOLD, "%s", scene->title);
    append_paragraph(&screen->style, out, "%s%s%s", title->str, *scene->note ? ". " : "",
                     scene->note);
    int margin = 4, label = 0;
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        g_autoptr(GString) spelt = g_string_new(panel->x.label);
        style_spell(&screen->style, spelt);
        label = has_long_label(&panel->x) ? label : MAX(label, (int)g_utf8_strlen(spelt->str, -1));
        for (int k = 0; k < panel->y.ticks; k++)
            margin = MAX(margin, 1 + (int)strlen(panel->y.tick_text[k]));
    }
    int rows = screen->rows - spare_rows - lines_in(out) - lines_in(legend);
    for (guint p = 0; p < scene->panels->len; p++) {
        const Axis *across = &((const Panel *)scene->panels->pdata[p])->x;
        rows -= (*across->label ? 3 : 2) + has_long_label(across);
    }
    int columns = CLAMP(screen->columns - margin - label - 5, 16, WIDEST);
    g_autoptr(GString) panels = g_string_new(NULL);
    double shares = 1;
    for (guint p = scene->panels->len; p-- > 0;) { /* the top one gets what the others leave */
        const Panel *panel = scene->panels->pdata[p];
        g_autoptr(GString) text = g_string_new(NULL);
        int wanted = CLAMP((int)lround(rows * panel->share / shares), LOWEST, WIDEST / 3);
        rows -= draw_panel(text, (Canvas){screen, columns, wanted, 0, 0, NULL}, panel, margin);
        shares -= panel->share;
        g_string_prepend(panels, text->str);
    }
    return g_string_append(g_string_append(out, panels->str), legend->str);
}
