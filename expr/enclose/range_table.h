/* The range of a function of one variable, on each of many short pieces of that variable's side.

   Where a variable occurs twice, as in x⁴ − 16x², interval arithmetic overestimates; and in a sum
   of n such parts, all n sides must be cut fine before any box goes. A range table is nearly exact.
 */
#ifndef EXPR_ENCLOSE_RANGE_TABLE_H
#define EXPR_ENCLOSE_RANGE_TABLE_H

#include "solver/global/enclosure.h"

typedef struct {
    int pieces; /* a power of 2 */
    Interval side;
    Interval *tree; /* the pieces' ranges from tree[pieces] on; tree[k] holds 2k and 2k + 1 */
} RangeTable;

/* The side must have a finite width. */
RangeTable range_table_new(Interval side, int pieces);
void range_table_clear(RangeTable *table);
Interval range_table_piece(const RangeTable *table, int k);
/* The range is empty if the function is undefined on all of the piece. */
void range_table_set(RangeTable *table, int k, Interval range);
/* For a part x of the side. These may be empty. */
Interval range_table_range(const RangeTable *table, Interval x);
Interval range_table_narrow(const RangeTable *table, Interval x, Interval allowed);

#endif
