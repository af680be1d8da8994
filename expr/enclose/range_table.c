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
static double knot(const RangeTable *p, int k) {
    double x = p->side.lo + interval_width(p->side) * ((double)k / p->pieces);
    return k == p->pieces ? p->side.hi : lesser(x, p->side.hi);
}

Interval range_table_piece(const RangeTable *p, int k) {
    return (Interval){knot(p, k), knot(p, k + 1)};
}

void range_table_set(RangeTable *p, int k, Interval range) {
    for (k += p->pieces; k > 0; k /= 2)
        p->tree[k] = interval_hull(p->tree[k], range);
}

/* The last piece that begins at or before x. */
static int piece_at(const RangeTable *p, double x) {
    int k = 0;
    for (int step = p->pieces / 2; step > 0; step /= 2)
        k += knot(p, k + step) <= x ? step : 0;
    return k;
}

Interval range_table_range(const RangeTable *p, Interval x) {
    Interval range = NO_INTERVAL;
    int first = p->pieces + piece_at(p, x.lo), end = p->pieces + piece_at(p, x.hi) + 1;
    for (; first < end; first /= 2, end /= 2) {
        if (first % 2 == 1)
            range = interval_hull(range, p->tree[first++]);
        if (end % 2 == 1)
            range = interval_hull(range, p->tree[--end]);
    }
    return range;
}

/* From piece k in this direction, the first whose range meets `allowed`, or else one past `last`.
   Each step passes over the largest node that begins there and does not meet it. */
static int first_meeting(const RangeTable *p, int k, int last, int direction, Interval allowed) {
    while (direction * (last - k) >= 0) {
        int node = p->pieces + k, size = 1;
        if (!interval_empty(interval_meet(p->tree[node], allowed)))
            return k;
        for (; node > 1 && node % 2 == (direction < 0) &&
               interval_empty(interval_meet(p->tree[node / 2], allowed));
             node /= 2)
            size *= 2;
        k += direction * size;
    }
    return last + direction;
}

Interval range_table_narrow(const RangeTable *p, Interval x, Interval allowed) {
    int last = piece_at(p, x.hi), first = first_meeting(p, piece_at(p, x.lo), last, 1, allowed);
    if (first > last)
        return NO_INTERVAL;
    last = first_meeting(p, last, first, -1, allowed);
    return interval_meet(x, (Interval){knot(p, first), knot(p, last + 1)});
}
