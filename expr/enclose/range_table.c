#include "expr/enclose/range_table.h"

#include <glib.h>

RangeTable range_table_new(Interval side, int pieces) {
    RangeTable table = {pieces, side, g_new(Interval, 2 * (gsize)pieces)};
    for (int k = 0; k < 2 * pieces; k++)
        table.tree[k] = NO_INTERVAL;
    return table;
}

void range_table_clear(RangeTable *table) {
    g_free(table->tree);
}

/* Rounding keeps these in order. */
static double knot(const RangeTable *table, int k) {
    double x = table->side.lo + interval_width(table->side) * ((double)k / table->pieces);
    return k == table->pieces ? table->side.hi : lesser(x, table->side.hi);
}

Interval range_table_piece(const RangeTable *table, int k) {
    return (Interval){knot(table, k), knot(table, k + 1)};
}

void range_table_set(RangeTable *table, int k, Interval range) {
    for (k += table->pieces; k > 0; k /= 2)
        table->tree[k] = interval_hull(table->tree[k], range);
}

/* The last piece that begins at or before x. */
static int piece_at(const RangeTable *table, double x) {
    int k = 0;
    for (int step = table->pieces / 2; step > 0; step /= 2)
        k += knot(table, k + step) <= x ? step : 0;
    return k;
}

Interval range_table_range(const RangeTable *table, Interval x) {
    Interval range = NO_INTERVAL;
    int first = table->pieces + piece_at(table, x.lo),
        end = table->pieces + piece_at(table, x.hi) + 1;
    for (; first < end; first /= 2, end /= 2) {
        if (first % 2 == 1)
            range = interval_hull(range, table->tree[first++]);
        if (end % 2 == 1)
            range = interval_hull(range, table->tree[--end]);
    }
    return range;
}

/* From piece k in this direction, the first whose range meets `allowed`, or else one past `last`.
   Each step passes over the largest node that begins there and does not meet it. */
static int first_meeting(const RangeTable *table, int k, int last, int direction,
                         Interval allowed) {
    while (direction * (last - k) >= 0) {
        int node = table->pieces + k, size = 1;
        if (!interval_empty(interval_meet(table->tree[node], allowed)))
            return k;
        for (; node > 1 && node % 2 == (direction < 0) &&
               interval_empty(interval_meet(table->tree[node / 2], allowed));
             node /= 2)
            size *= 2;
        k += direction * size;
    }
    return last + direction;
}

Interval range_table_narrow(const RangeTable *table, Interval x, Interval allowed) {
    int last = piece_at(table, x.hi),
        first = first_meeting(table, piece_at(table, x.lo), last, 1, allowed);
    if (first > last)
        return NO_INTERVAL;
    last = first_meeting(table, last, first, -1, allowed);
    return interval_meet(x, (Interval){knot(table, first), knot(table, last + 1)});
}
