/* Marching squares, following each line from cell to cell so that it is one stroke. */
#include "repl/pictures/contour.h"

#include "repl/system/system.h"

#include <math.h>
#include <stdlib.h>

static double coordinate(const Axis *axis, double place, int size) {
    return axis->low + (axis->high - axis->low) * place / (size - 1);
}

Grid grid_sample(const Panel *panel, int size, Surface surface, void *context) {
    Grid grid = {panel, size, g_new0(double, (gsize)size *size)};
    for (int k = 0; k < size * size && !interrupt_pending(); k++) {
        int row = k / size;
        grid.values[k] = surface(context, coordinate(&panel->x, k % size, size),
                                 coordinate(&panel->y, row, size));
    }
    return grid;
}

/* A cell's corners go anticlockwise from its lower left, and side s from corner s to the next. */
static const int corner_x[] = {0, 1, 1, 0}, corner_y[] = {0, 0, 1, 1};
static const int beyond_x[] = {0, 1, 0, -1}, beyond_y[] = {-1, 0, 1, 0};

typedef struct {
    const Grid *grid;
    double level;
    guint8 *entered; /* a bit for each side of each cell */
} Tracing;

static double corner_value(const Grid *grid, int i, int j, int corner) {
    return grid->values[(j + corner_y[corner % 4]) * grid->size + i + corner_x[corner % 4]];
}

static bool is_cell(const Grid *grid, int i, int j) {
    if (i < 0 || j < 0 || i >= grid->size - 1 || j >= grid->size - 1)
        return false;
    return isfinite(corner_value(grid, i, j, 0) + corner_value(grid, i, j, 1) +
                    corner_value(grid, i, j, 2) + corner_value(grid, i, j, 3));
}

/* 1 if the line enters by this side, keeping the higher values on its left; -1 if it leaves. */
static int crossing(const Tracing *t, int i, int j, int side) {
    return (corner_value(t->grid, i, j, side) > t->level) -
           (corner_value(t->grid, i, j, side + 1) > t->level);
}

static Spot crossing_point(const Tracing *t, int i, int j, int side) {
    double from = corner_value(t->grid, i, j, side), to = corner_value(t->grid, i, j, side + 1);
    double share = (t->level - from) / (to - from);
    int next = (side + 1) % 4;
    return (Spot){
        coordinate(&t->grid->panel->x,
                   i + corner_x[side] + share * (corner_x[next] - corner_x[side]), t->grid->size),
        coordinate(&t->grid->panel->y,
                   j + corner_y[side] + share * (corner_y[next] - corner_y[side]), t->grid->size)};
}

static void trace(const Tracing *t, Layer *layer, int i, int j, int side) {
    while (is_cell(t->grid, i, j) && !(t->entered[j * t->grid->size + i] & 1 << side)) {
        t->entered[j * t->grid->size + i] |= (guint8)(1 << side);
        int out = (side + 3) % 4; /* round the high corner, so that a valley stays in one piece */
        while (crossing(t, i, j, out) >= 0)
            out = (out + 3) % 4;
        Spot from = crossing_point(t, i, j, side), to = crossing_point(t, i, j, out);
        draw_line(t->grid->panel, layer, from.x, from.y, to.x, to.y);
        i += beyond_x[out];
        j += beyond_y[out];
        side = (out + 2) % 4;
    }
}

static void draw_level(const Grid *grid, Layer *layer, double level) {
    guint8 *entered = g_new0(guint8, (gsize)grid->size * grid->size);
    Tracing t = {grid, level, entered};
    for (int closed = 0; closed < 2; closed++) /* first the lines that come in from an edge */
        for (int k = 0; k < grid->size * grid->size; k++) {
            int i = k % grid->size, j = k / grid->size;
            for (int side = 0; side < 4 && is_cell(grid, i, j); side++)
                if (crossing(&t, i, j, side) > 0 &&
                    (closed || !is_cell(grid, i + beyond_x[side], j + beyond_y[side])))
                    trace(&t, layer, i, j, side);
        }
    g_free(entered);
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

Range draw_contours(const Grid *grid, Layer *layer, int count) {
    g_autofree double *sorted = g_new(double, (gsize)grid->size * grid->size);
    size_t finite = 0;
    for (int k = 0; k < grid->size * grid->size; k++)
        if (isfinite(grid->values[k]))
            sorted[finite++] = grid->values[k];
    qsort(sorted, finite, sizeof *sorted, by_value);
    Range levels = range_empty();
    for (int k = 1; k <= count && finite > 0; k++) {
        double share =
            0.004 + pow(k / (count + 0.6), 2); /* of the area that lies below the level */
        double level = sorted[(size_t)(share * (double)(finite - 1))];
        bool beyond_rounding = level - sorted[0] > 1e-14 * fabs(level);
        if (beyond_rounding && level > levels.high && level < sorted[finite - 1]) {
            draw_level(grid, layer, level);
            range_add(&levels, level);
        }
    }
    return levels;
}

void draw_undefined(const Grid *grid, Layer *layer) {
    const Panel *panel = grid->panel;
    int size = grid->size;
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++) {
            int first = i;
            while (i < size && !isfinite(grid->values[j * size + i]))
                i++;
            if (i > first)
                draw_area(panel, layer, coordinate(&panel->x, first - 0.5, size),
                          coordinate(&panel->y, j - 0.6, size),
                          coordinate(&panel->x, i - 0.5, size),
                          coordinate(&panel->y, j + 0.6, size));
        }
}
