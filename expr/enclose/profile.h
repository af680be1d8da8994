/* The range of a function of one variable, on each of many short pieces of that variable's side.

   Where a variable occurs twice, as in x⁴ − 16x², interval arithmetic overestimates; and in a sum
   of n such parts, all n sides must be cut fine before any box goes. A profile is nearly exact. */
#ifndef EXPR_ENCLOSE_PROFILE_H
#define EXPR_ENCLOSE_PROFILE_H

#include "solver/global/enclosure.h"

typedef struct {
    int pieces; /* a power of 2 */
    Interval side;
    Interval *tree; /* the pieces' ranges from tree[pieces] on; tree[k] holds 2k and 2k + 1 */
} Profile;

/* The side must have a finite width. */
Profile profile_new(Interval side, int pieces);
void profile_clear(Profile *profile);
Interval profile_piece(const Profile *profile, int k);
/* The range is empty if the function is undefined on all of the piece. */
void profile_set(Profile *profile, int k, Interval range);
/* For a part x of the side. These may be empty. */
Interval profile_range(const Profile *profile, Interval x);
Interval profile_narrow(const Profile *profile, Interval x, Interval allowed);

#endif
