/* Marching squares, following each line from cell to cell so that it is one stroke. */
#include "repl/pictures/contour.h"

#include "repl/system/system.h"

#include <math.h>

static double coordinate(const Axis *axis, double place, int size) {
    return axis_value(axis, place / (size - 1));
}

Grid grid_sample(const Panel *panel, int size, Surface surface, void *context) {
    Grid grid = {panel, size, g_new0(double, (gsize)size *size)};
    for (int k = 0; k < size * size && !stop_pending(panel->stop); k++) {
        int row = k / size;
        grid.values[k] = surface(context, coordinate(&panel->x, k % size, size),
                                 coordinate(&panel->y, row, size));
    }
    return grid;
}

/* A cell's corners go anticlockwise from its lower left, and side s from corner s to the next. */
static const int corner_x[] = {0, 1, 1, 0}, corner_y[] = {0, 0, 1, 1};
static const int beyond_x[] = {0, 1, 0, -1}, beyond_y[] = {-1, 0, 1, 0};

/* For a fill, a rim of cells lies round the grid. The values there, and those that are not finite,
   count as −∞, so that every line closes. */
typedef struct {
    const Grid *grid;
    double level;
    int rim;         /* 1 for a fill, else 0 */
    guint8 *entered; /* a bit for each side of each cell */
} Tracing;

static double corner_value(const Tracing *t, int i, int j, int corner) {
    int size = t->grid->size;
    i += corner_x[corner % 4];
    j += corner_y[corner % 4];
    if (i < 0 || j < 0 || i >= size || j >= size || !isfinite(t->grid->values[j * size + i]))
        return -INFINITY;
    return t->grid->values[j * size + i];
}

static bool is_cell(const Tracing *t, int i, int j) {
    int end = t->grid->size - 1 + t->rim;
    if (i < -t->rim || j < -t->rim || i >= end || j >= end)
        return false;
    return t->rim || isfinite(corner_value(t, i, j, 0) + corner_value(t, i, j, 1) +
                              corner_value(t, i, j, 2) + corner_value(t, i, j, 3));
}

/* 1 if the line enters by this side, keeping the higher values on its left; -1 if it leaves. */
static int crossing(const Tracing *t, int i, int j, int side) {
    return (corner_value(t, i, j, side) > t->level) - (corner_value(t, i, j, side + 1) > t->level);
}

static Spot crossing_point(const Tracing *t, int i, int j, int side) {
    double from = corner_value(t, i, j, side), to = corner_value(t, i, j, side + 1);
    double share = isfinite(to - from) ? (t->level - from) / (to - from) : 0.5;
    int next = (side + 1) % 4;
    return (Spot){
        coordinate(&t->grid->panel->x,
                   i + corner_x[side] + share * (corner_x[next] - corner_x[side]), t->grid->size),
        coordinate(&t->grid->panel->y,
                   j + corner_y[side] + share * (corner_y[next] - corner_y[side]), t->grid->size)};
}

static guint8 *entered_sides(const Tracing *t, int i, int j) {
    return &t->entered[(j + 1) * (t->grid->size + 1) + i + 1];
}

static void trace(const Tracing *t, Layer *layer, int i, int j, int side) {
    while (is_cell(t, i, j) && !(*entered_sides(t, i, j) & 1 << side)) {
        *entered_sides(t, i, j) |= (guint8)(1 << side);
        int out = (side + 3) % 4; /* round the high corner, so that a valley stays in one piece */
        while (crossing(t, i, j, out) >= 0)
            out = (out + 3) % 4;
        Spot from = crossing_point(t, i, j, side), to = crossing_point(t, i, j, out);
        if (t->rim)
            draw_corner(t->grid->panel, layer, to.x, to.y);
        else
            draw_line(t->grid->panel, layer, from.x, from.y, to.x, to.y);
        i += beyond_x[out];
        j += beyond_y[out];
        side = (out + 2) % 4;
    }
    if (t->rim)
        draw_ring_end(layer);
}

/* Cells as pairs of indices. */
static GArray *crossed_cells(const Tracing *t) {
    GArray *cells = g_array_new(FALSE, FALSE, sizeof(int));
    for (int j = -1; j < t->grid->size; j++) {
        int left = 0; /* how many of the cell's left corners are above the level */
        for (int i = -1; i < t->grid->size; i++) {
            int right =
                (corner_value(t, i, j, 1) > t->level) + (corner_value(t, i, j, 2) > t->level);
            if ((left + right) % 4 && is_cell(t, i, j))
                g_array_append_vals(cells, (int[]){i, j}, 2);
            left = right;
        }
    }
    return cells;
}

static void trace_all(const Grid *grid, Layer *layer, double level, int rim) {
    Tracing t = {grid, level, rim, g_new0(guint8, (gsize)(grid->size + 1) * (grid->size + 1))};
    g_autoptr(GArray) cells = crossed_cells(&t);
    for (int closed = 0; closed < 2; closed++) /* first the lines that come in from an edge */
        for (guint k = 0; k < cells->len; k += 2) {
            int i = g_array_index(cells, int, k), j = g_array_index(cells, int, k + 1);
            for (int side = 0; side < 4; side++)
                if (crossing(&t, i, j, side) > 0 &&
                    (closed || !is_cell(&t, i + beyond_x[side], j + beyond_y[side])))
                    trace(&t, layer, i, j, side);
        }
    g_free(t.entered);
}

void draw_contour(const Grid *grid, Layer *layer, double level) {
    trace_all(grid, layer, level, 0);
}

void draw_above(const Grid *grid, Layer *layer, double level) {
    trace_all(grid, layer, level, 1);
}

/* The share of the area that lies below level k, of those from 1 to `count`. */
static double share_below(int k, int count, Crowding crowding) {
    if (crowding == CROWD_BOTH)
        return (1 - cos(G_PI * k / (count + 1))) / 2;
    double share = 0.004 + pow((crowding == CROWD_LOW ? k : count + 1 - k) / (count + 0.6), 2);
    return crowding == CROWD_LOW ? share : 1 - share;
}

Levels grid_levels(const Grid *grid, int count, Crowding crowding) {
    g_autofree double *sorted = g_new(double, (gsize)grid->size * grid->size);
    size_t finite = 0;
    for (int k = 0; k < grid->size * grid->size; k++)
        if (isfinite(grid->values[k]))
            sorted[finite++] = grid->values[k];
    sort_values(finite, sorted);
    Levels levels = {0};
    for (int k = 1; k <= count && finite > 0; k++) {
        double level = sorted[(size_t)(share_below(k, count, crowding) * (double)(finite - 1))];
        double last = levels.count ? levels.value[levels.count - 1] : sorted[0];
        if (level - last > 1e-14 * fabs(level) && level < sorted[finite - 1]) /* beyond rounding */
            levels.value[levels.count++] = level;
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
