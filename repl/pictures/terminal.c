/* Lines are drawn in Braille characters, which have 2 × 4 dots each; without Unicode, in one
   character a cell. */
#include "repl/pictures/render.h"

#include <math.h>
#include <string.h>

enum { BRAILLE = 0x2800, NO_COLOUR = -1, WIDEST = 160 };

typedef struct {
    gunichar glyph; /* 0 if the cell has only dots */
    guint8 dots;
    int colour, background; /* from the terminal's 256 */
    const Layer *owner;
} Cell;

typedef struct {
    const Style *style;
    int columns, rows;
    Cell *cells;
} Canvas;

static int terminal_colour(unsigned rgb) {
    int index = 0;
    for (int shift = 16; shift >= 0; shift -= 8)
        index = 6 * index + MAX(0, ((int)(rgb >> shift & 255) - 35) / 40);
    return 16 + index;
}

/* Chosen to show on a dark terminal and on a light one. */
static int colour_of(Ink ink) {
    static const int colours[] = {NO_COLOUR, 244, 240, 33, 74, 36, 214, 202, 175};
    return colours[ink];
}

static gunichar mark_glyph(const Style *style, Mark mark) {
    static const gunichar fancy[] = {' ', 0x2022, 0x25CF, 0x25CB, 0xD7, 0x25A0, 0x25B2, 0x25C6};
    return style->unicode ? fancy[mark] : (gunichar) " 'o0xS^@"[mark];
}

static gunichar stroke_glyph(const Style *style, const Layer *layer) {
    static const gunichar fancy[] = {0x2500, 0x22EF, 0x2500, 0x254C, 0x2591};
    if (style->unicode)
        return fancy[layer->stroke];
    switch (layer->stroke) {
    case AREA:
        return '/';
    case DASHED_LINE:
        return '-';
    case THIN_LINE:
        return layer->ink == GREY_INK ? '.' : ':';
    default:
        return (gunichar) "#.#*~+=**"[layer->ink];
    }
}

static Cell *cell_at(const Canvas *canvas, Spot spot, int *dot) {
    static const int dot_bits[4][2] = {{0, 3}, {1, 4}, {2, 5}, {6, 7}};
    int x = (int)fmin(spot.x * 2 * canvas->columns, 2 * canvas->columns - 1);
    int y = (int)fmin((1 - spot.y) * 4 * canvas->rows, 4 * canvas->rows - 1);
    *dot = dot_bits[y % 4][x % 2];
    return &canvas->cells[y / 4 * canvas->columns + x / 2];
}

/* A cell has one colour, so the layer on top has it to itself. */
static void put(const Canvas *canvas, const Layer *layer, Spot spot, gunichar glyph) {
    int dot;
    Cell *cell = cell_at(canvas, spot, &dot);
    *cell = (Cell){glyph, (guint8)((cell->owner == layer ? cell->dots : 0) | 1 << dot),
                   colour_of(layer->ink), cell->background, layer};
}

static void draw_path(const Canvas *canvas, const Layer *layer) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    gunichar glyph = canvas->style->unicode ? 0 : stroke_glyph(canvas->style, layer);
    /* Contours are dotted, so that the steps stand out from them. */
    bool sparse = layer->stroke == THIN_LINE && layer->ink != BLUE_INK;
    double travelled = 0; /* in dots */
    for (guint k = 1; k < layer->path->len; k++) {
        double dx = path[k].x - path[k - 1].x, dy = path[k].y - path[k - 1].y;
        double length = fmax(fabs(dx) * 2 * canvas->columns, fabs(dy) * 4 * canvas->rows);
        int steps = isnan(dx) ? -1 : (int)ceil(2 * length); /* twice a dot, to miss none */
        for (int step = 0; step <= steps; step++) {
            double share = steps ? (double)step / steps : 0, place = travelled + share * length;
            if ((layer->stroke != DASHED_LINE || fmod(place, 5) < 3) &&
                (!sparse || fmod(place, 2.5) < 0.5))
                put(canvas, layer, (Spot){path[k - 1].x + share * dx, path[k - 1].y + share * dy},
                    glyph);
        }
        travelled += isnan(dx) ? 0 : length;
    }
}

static Spot middle_of(const Canvas *canvas, int cell) {
    int row = cell / canvas->columns;
    return (Spot){(cell % canvas->columns + 0.5) / canvas->columns, 1 - (row + 0.5) / canvas->rows};
}

static void draw_areas(const Canvas *canvas, const Layer *layer) {
    const Spot *corner = (const Spot *)(void *)layer->path->data;
    for (guint k = 0; k < layer->path->len; k += 2)
        for (int cell = 0; cell < canvas->rows * canvas->columns; cell++) {
            Spot at = middle_of(canvas, cell);
            if (at.x >= corner[k].x && at.x <= corner[k + 1].x && at.y >= corner[k].y &&
                at.y <= corner[k + 1].y)
                put(canvas, layer, at, stroke_glyph(canvas->style, layer));
        }
}

static Cell heat_cell(const Style *style, double shade) {
    static const char ramp[] = " .:-=+*#%";
    gunichar glyph = style->colour ? ' ' : (gunichar)ramp[(int)(fmin(fmax(shade, 0), 0.999) * 9)];
    return (Cell){glyph, 0, NO_COLOUR, terminal_colour(heat_colour(shade)), NULL};
}

static void paint(const Canvas *canvas, const Panel *panel) {
    const HeatMap *heat = &panel->heat;
    for (int cell = 0; cell < canvas->rows * canvas->columns; cell++) {
        Spot at = middle_of(canvas, cell);
        canvas->cells[cell] =
            heat->columns
                ? heat_cell(canvas->style, heat->shade[(int)(at.y * heat->rows) * heat->columns +
                                                       (int)(at.x * heat->columns)])
                : (Cell){' ', 0, NO_COLOUR, NO_COLOUR, NULL};
    }
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        if (layer->stroke != AREA)
            draw_path(canvas, layer);
        else if (layer->label) /* mere shading would only crowd the picture */
            draw_areas(canvas, layer);
    }
    for (guint k = 0; k < panel->layers->len; k++) {
        const Layer *layer = panel->layers->pdata[k];
        bool as_dot = layer->mark == SPECK && canvas->style->unicode && layer->ink == BLUE_INK;
        for (guint m = 0; m < layer->marks->len; m++)
            put(canvas, layer, g_array_index(layer->marks, Spot, m),
                as_dot ? 0 : mark_glyph(canvas->style, layer->mark));
    }
}

static void append_cells(GString *out, const Style *style, const Cell *cells, int count) {
    int colour = NO_COLOUR, background = NO_COLOUR;
    for (int k = 0; k <= count; k++) {
        Cell cell = k < count ? cells[k] : (Cell){.colour = NO_COLOUR, .background = NO_COLOUR};
        if (style->colour && (cell.colour != colour || cell.background != background)) {
            colour = cell.colour;
            background = cell.background;
            g_string_append(out, "\033[0");
            if (colour != NO_COLOUR)
                g_string_append_printf(out, ";38;5;%d", colour);
            if (background != NO_COLOUR)
                g_string_append_printf(out, ";48;5;%d", background);
            g_string_append_c(out, 'm');
        }
        if (k < count)
            g_string_append_unichar(out, cell.glyph ? cell.glyph : BRAILLE + (gunichar)cell.dots);
    }
}

typedef struct {
    const char *corner[4], *across, *side, *x_tick, *y_tick;
} Frame;

static const Frame frames[] = {{{"+", "+", "+", "+"}, "-", "|", "+", "+"},
                               {{"┌", "┐", "└", "┘"}, "─", "│", "┬", "┤"}};

static void append_x_axis(GString *out, const Canvas *canvas, const Axis *axis, int margin) {
    const Frame *frame = &frames[canvas->style->unicode];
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
    if (*axis->label)
        g_string_append_printf(out, "%s %s\n", labels, axis->label);
}

static void append_panel(GString *out, const Canvas *canvas, const Panel *panel, int margin) {
    const Frame *frame = &frames[canvas->style->unicode];
    g_autoptr(GString) label = g_string_new(panel->y.label);
    style_spell(canvas->style, label);
    g_string_append_printf(out, "%*s%s %s ", margin, "", frame->corner[0], label->str);
    for (long column = 2 + g_utf8_strlen(label->str, -1); column < canvas->columns; column++)
        g_string_append(out, frame->across);
    g_string_append_printf(out, "%s\n", frame->corner[1]);
    for (int row = 0; row < canvas->rows; row++) {
        const char *tick = NULL;
        for (int k = 0; k < panel->y.ticks; k++)
            if ((int)fmin((1 - panel->y.tick_at[k]) * canvas->rows, canvas->rows - 1) == row)
                tick = panel->y.tick_text[k];
        g_string_append_printf(out, "%*s %s", margin - 1, tick ? tick : "",
                               tick ? frame->y_tick : frame->side);
        append_cells(out, canvas->style, canvas->cells + (size_t)row * canvas->columns,
                     canvas->columns);
        g_string_append_printf(out, "%s\n", frame->side);
    }
    append_x_axis(out, canvas, &panel->x, margin);
}

static void append_key(GString *out, const Style *style, int *column, const Cell *cells, int count,
                       const char *text) {
    g_autoptr(GString) label = g_string_new(text);
    style_spell(style, label);
    int width = count + 3 + (int)g_utf8_strlen(label->str, -1);
    if (*column > 0 && *column + width >= style->columns) {
        g_string_append_c(out, '\n');
        *column = 0;
    }
    append_cells(g_string_append(out, "  "), style, cells, count);
    g_string_append_printf(out, " %s", label->str);
    *column += width;
}

static GString *legend_of(const Scene *scene, const Style *style) {
    GString *out = g_string_new(NULL);
    int column = 0;
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        for (int k = 0; k < panel->heat.scale.ticks; k++) {
            Cell sample = heat_cell(style, panel->heat.scale.tick_at[k]);
            append_key(out, style, &column, (Cell[]){sample, sample}, 2,
                       panel->heat.scale.tick_text[k]);
        }
        for (guint k = 0; k < panel->layers->len; k++) {
            const Layer *layer = panel->layers->pdata[k];
            Cell key = {layer->mark ? mark_glyph(style, layer->mark) : stroke_glyph(style, layer),
                        0, colour_of(layer->ink), NO_COLOUR, NULL};
            if (layer->label && !layer_is_empty(layer))
                append_key(out, style, &column, &key, 1, layer->label);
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

GString *render_terminal(const Scene *scene, const Style *style, int spare_rows) {
    GString *out = g_string_new(NULL);
    g_autoptr(GString) title = g_string_new(NULL);
    g_autoptr(GString) legend = legend_of(scene, style);
    append_coloured(style, title, BOLD, "%s", scene->title);
    append_paragraph(style, out, "%s%s%s", title->str, *scene->note ? ". " : "", scene->note);
    int margin = 4, label = 0;
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        label = MAX(label, (int)g_utf8_strlen(panel->x.label, -1));
        for (int k = 0; k < panel->y.ticks; k++)
            margin = MAX(margin, 1 + (int)strlen(panel->y.tick_text[k]));
    }
    int rows = style->rows - spare_rows - lines_in(out) - lines_in(legend) -
               2 * (int)scene->panels->len - 1;
    for (guint p = 0; p < scene->panels->len; p++) {
        const Panel *panel = scene->panels->pdata[p];
        Canvas canvas = {style, CLAMP(style->columns - margin - label - 5, 16, WIDEST),
                         CLAMP((int)(rows * panel->share), 4, WIDEST / 3), NULL};
        if (panel->square) { /* a character is about twice as high as wide */
            canvas.rows = MIN(canvas.rows, canvas.columns / 2);
            canvas.columns = MIN(canvas.columns, 9 * canvas.rows / 4);
        }
        canvas.cells = g_new0(Cell, (gsize)canvas.columns * canvas.rows);
        paint(&canvas, panel);
        append_panel(out, &canvas, panel, margin);
        g_free(canvas.cells);
    }
    return g_string_append(out, legend->str);
}
