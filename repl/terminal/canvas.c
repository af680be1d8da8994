#include "repl/terminal/canvas.h"

#include <math.h>
#include <string.h>

enum { BRAILLE = 0x2800, NO_COLOUR = -1, DARKEST_GREY = 232, GREYS_USED = 8, WHITE = 255 };

static const Character blank = {.glyph = ' ', .colour = NO_COLOUR, .background = NO_COLOUR};

static int terminal_colour(unsigned rgb) {
    int index = 0;
    for (int shift = 16; shift >= 0; shift -= 8)
        index = 6 * index + MAX(0, ((int)(rgb >> shift & 255) - 35) / 40);
    return 16 + index;
}

/* Chosen to show on a dark terminal and on a light one. */
static int colour_of(Ink ink) {
    static const int colours[] = {NO_COLOUR, 245, 240, 33, 74, 36, 214, 202, 175, NO_COLOUR};
    return colours[ink];
}

static gunichar mark_glyph(const Screen *screen, Mark mark) {
    static const gunichar fancy[] = {' ', 0x2022, 0x25CF, 0x25CB, 0xD7, 0x25A0, 0x25B2, 0x25C6};
    return screen->style.unicode ? fancy[mark] : (gunichar) " 'o0xS^@"[mark];
}

static gunichar area_glyph(const Screen *screen, const Layer *layer) {
    if (screen->style.unicode && screen->colour)
        return 0x2591;
    return layer->letter ? (gunichar)layer->letter : '/';
}

static gunichar stroke_glyph(const Screen *screen, const Layer *layer) {
    static const gunichar fancy[] = {0x2500, 0x22EF, 0x2500, 0x254C};
    if (layer->stroke >= AREA)
        return area_glyph(screen, layer);
    if (layer->letter && !screen->colour)
        return (gunichar)layer->letter;
    if (screen->style.unicode)
        return fancy[layer->stroke];
    if (layer->stroke == THIN_LINE)
        return layer->ink == GREY_INK ? '.' : ':';
    return (gunichar)(layer->stroke == DASHED_LINE ? '-' : "#.#*~+=%&"[layer->ink]);
}

/* Lighter is higher, and the low ground is stippled. */
static Character height_cell(const Screen *screen, double height) {
    const double low = 0.3; /* the two lowest bands */
    Character cell = blank;
    if (screen->colour) {
        cell.background = DARKEST_GREY + (int)lround(height * GREYS_USED);
        cell.colour = colour_of(PALE_INK);
    }
    cell.low = height < low;
    if (cell.low)
        cell.glyph = screen->style.unicode ? 0x2591 : ',';
    return cell;
}

Character heat_cell(const Screen *screen, double shade) {
    static const char ramp[] = " .:-=+*#%";
    Character cell = blank;
    if (screen->colour && !isnan(shade))
        cell.background = terminal_colour(heat_colour(shade));
    else
        cell.glyph = (gunichar)ramp[(int)(fmin(fmax(shade, 0), 0.999) * 9)];
    return cell;
}

Character key_cell(const Screen *screen, const Layer *layer) {
    if (layer->ink == HEIGHT_INK)
        return height_cell(screen, layer->height);
    return (Character){.glyph = layer->mark ? mark_glyph(screen, layer->mark)
                                            : stroke_glyph(screen, layer),
                       .colour = colour_of(layer->ink),
                       .background = NO_COLOUR};
}

/* From the top, in dots. */
static int dots_down(const Canvas *canvas, double y) {
    double dots = 4 * (canvas->top + (1 - y) * canvas->height);
    return (int)CLAMP(dots, 0, 4 * canvas->rows - 1);
}

int canvas_row(const Canvas *canvas, double y) {
    return dots_down(canvas, y) / 4;
}

static int dots_across(const Canvas *canvas, double x) {
    return (int)fmin(x * 2 * canvas->columns, 2 * canvas->columns - 1);
}

/* NULL outside the canvas. */
static Character *cell_at(const Canvas *canvas, int row, int column) {
    bool inside = row >= 0 && row < canvas->rows && column >= 0 && column < canvas->columns;
    return inside ? &canvas->cells[row * canvas->columns + column] : NULL;
}

static Spot middle_of(const Canvas *canvas, int row, int column) {
    double y = 1 - (row + 0.5 - canvas->top) / canvas->height;
    return (Spot){(column + 0.5) / canvas->columns, CLAMP(y, 0.001, 0.999)};
}

/* A cell has one colour, so the layer on top has it to itself. */
static void claim(Character *cell, const Layer *layer, gunichar glyph) {
    cell->dots = cell->owner == layer ? cell->dots : 0;
    cell->glyph = glyph;
    cell->owner = layer;
    cell->colour = colour_of(layer->ink);
    if (cell->colour == NO_COLOUR && cell->background != NO_COLOUR)
        cell->colour = WHITE;
}

static void put(const Canvas *canvas, const Layer *layer, Spot spot, gunichar glyph) {
    static const int dot_bits[4][2] = {{0, 3}, {1, 4}, {2, 5}, {6, 7}};
    int x = dots_across(canvas, spot.x), y = dots_down(canvas, spot.y);
    Character *cell = &canvas->cells[y / 4 * canvas->columns + x / 2];
    if (cell->low && layer->stroke == THIN_LINE && layer->ink == GREY_INK)
        return; /* contours would hide a narrow valley */
    claim(cell, layer, glyph);
    cell->dots |= (guint8)(1 << dot_bits[y % 4][x % 2]);
}

static void draw_path(const Canvas *canvas, const Layer *layer) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    bool in_dots = canvas->screen->style.unicode && (canvas->screen->colour || !layer->letter);
    gunichar glyph = in_dots ? 0 : stroke_glyph(canvas->screen, layer);
    /* Contours are dotted, so that the steps stand out from them. */
    bool sparse = layer->stroke == THIN_LINE && layer->ink != BLUE_INK;
    double travelled = 0; /* in dots */
    for (guint k = 1; k < layer->path->len; k++) {
        double dx = path[k].x - path[k - 1].x, dy = path[k].y - path[k - 1].y;
        double length = fmax(fabs(dx) * 2 * canvas->columns, fabs(dy) * 4 * canvas->height);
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

static void cover(const Canvas *canvas, const Layer *layer, Character *cell) {
    if (layer->ink == HEIGHT_INK)
        *cell = height_cell(canvas->screen, layer->height);
    else if (layer->ink == PALE_INK) /* shading here would only crowd the picture */
        *cell = blank;
    else
        claim(cell, layer, area_glyph(canvas->screen, layer));
}

static void draw_areas(const Canvas *canvas, const Layer *layer, int row) {
    const Spot *corner = (const Spot *)(void *)layer->path->data;
    double y = middle_of(canvas, row, 0).y;
    for (guint k = 0; k < layer->path->len; k += 2)
        if (y >= corner[k].y && y <= corner[k + 1].y)
            for (int column = (int)ceil(corner[k].x * canvas->columns - 0.5);
                 column + 0.5 <= corner[k + 1].x * canvas->columns; column++)
                cover(canvas, layer, cell_at(canvas, row, column));
}

/* A cell is inside if an odd number of edges cross its row to its left. */
static void draw_fill(const Canvas *canvas, const Layer *layer, int row) {
    const Spot *path = (const Spot *)(void *)layer->path->data;
    double y = middle_of(canvas, row, 0).y;
    int *crossings = g_new0(int, canvas->columns + 1);
    for (guint k = 1; k < layer->path->len; k++) {
        Spot a = path[k - 1], b = path[k];
        if ((a.y < y && b.y >= y) || (a.y >= y && b.y < y))
            crossings[lround((a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)) * canvas->columns)]++;
    }
    for (int column = 0, crossed = 0; column < canvas->columns; column++) {
        crossed += crossings[column];
        if (crossed % 2)
            cover(canvas, layer, cell_at(canvas, row, column));
    }
    g_free(crossings);
}

static void draw_stroke(const Canvas *canvas, const Layer *layer) {
    if (layer->stroke < AREA)
        draw_path(canvas, layer);
    for (int row = 0; row < canvas->rows && layer->stroke >= AREA; row++)
        (layer->stroke == AREA ? draw_areas : draw_fill)(canvas, layer, row);
}

static void draw_series(const Canvas *canvas, const Layer *layer) {
    bool as_dots = layer->mark == SPECK && canvas->screen->style.unicode && layer->ink == BLUE_INK;
    for (guint k = 0; k < layer->marks->len; k++)
        put(canvas, layer, g_array_index(layer->marks, Spot, k),
            as_dots ? 0 : mark_glyph(canvas->screen, layer->mark));
}

/* A mark whose cell has another kind of mark stands next to it. */
static void draw_marks(const Canvas *canvas, const Layer *layer) {
    static const int moves[][2] = {{0, 0},  {0, 1}, {0, -1}, {0, 2}, {0, -2},
                                   {-1, 0}, {1, 0}, {-1, 1}, {1, -1}};
    for (guint k = 0; k < layer->marks->len; k++) {
        Spot spot = g_array_index(layer->marks, Spot, k);
        for (size_t m = 0; m < G_N_ELEMENTS(moves); m++) {
            Character *cell = cell_at(canvas, canvas_row(canvas, spot.y) + moves[m][0],
                                      dots_across(canvas, spot.x) / 2 + moves[m][1]);
            if (cell && (!cell->marked || cell->owner == layer)) {
                claim(cell, layer, mark_glyph(canvas->screen, layer->mark));
                cell->marked = true;
                break;
            }
        }
    }
}

static bool has_room(const Canvas *canvas, int row, int column, int length) {
    for (int k = 0; k < length; k++) {
        const Character *cell = cell_at(canvas, row, column + k);
        if (!cell || cell->marked ||
            (cell->glyph && cell->owner && layer_is_series(cell->owner) &&
             cell->glyph == mark_glyph(canvas->screen, cell->owner->mark)))
            return false;
    }
    return true;
}

/* To the right of its spot, or else to the left; never touching another text. */
static void draw_caption(const Canvas *canvas, const Layer *layer, const Caption *caption) {
    g_autoptr(GString) text = g_string_new(caption->text);
    style_spell(&canvas->screen->style, text);
    glong length;
    g_autofree gunichar *glyphs = g_utf8_to_ucs4_fast(text->str, -1, &length);
    int row = canvas_row(canvas, caption->spot.y), at = dots_across(canvas, caption->spot.x) / 2;
    int column = at + 1;
    if (!has_room(canvas, row, column, (int)length + 1)) {
        column = at - (int)length;
        if (!has_room(canvas, row, column - 1, (int)length + 1))
            return;
    }
    for (int k = 0; k < length; k++) {
        Character *cell = &canvas->cells[row * canvas->columns + column + k];
        claim(cell, layer, glyphs[k]);
        cell->marked = true;
    }
}

static Character ground_cell(const Canvas *canvas, const HeatMap *heat, Spot at) {
    if (!heat->columns)
        return blank;
    return heat_cell(
        canvas->screen,
        heat->shade[(int)(at.y * heat->rows) * heat->columns + (int)(at.x * heat->columns)]);
}

void canvas_paint(Canvas *canvas, const Panel *panel) {
    Layer *const *layers = (Layer *const *)panel->layers->pdata;
    int count = (int)panel->layers->len;
    canvas->cells = g_new0(Character, (gsize)canvas->columns * canvas->rows);
    for (int k = 0; k < canvas->rows * canvas->columns; k++)
        canvas->cells[k] = ground_cell(canvas, &panel->heat,
                                       middle_of(canvas, k / canvas->columns, k % canvas->columns));
    for (int k = 0; k < count; k++)
        draw_stroke(canvas, layers[k]);
    for (int k = 0; k < count; k++)
        if (layer_is_series(layers[k]))
            draw_series(canvas, layers[k]);
    for (int k = count - 1; k >= 0; k--) /* the top layer keeps its true place */
        if (!layer_is_series(layers[k]))
            draw_marks(canvas, layers[k]);
    for (int k = 0; k < count; k++)
        for (guint c = 0; c < layers[k]->captions->len; c++)
            draw_caption(canvas, layers[k], &g_array_index(layers[k]->captions, Caption, c));
}

void append_cells(GString *out, const Screen *screen, const Character *cells, int count) {
    int colour = NO_COLOUR, background = NO_COLOUR;
    for (int k = 0; k <= count; k++) {
        Character cell = k < count ? cells[k] : blank;
        if (screen->colour && (cell.colour != colour || cell.background != background)) {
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
