#include "solver/global/global.h"

#include "solver/algebra/algebra.h"
#include "solver/box.h"

#include <math.h>

/* With no bound, starts reach this many times the centre's size. */
static const double open_reach = 10;
/* A bound that is this many times further than that, such as 1e20, only stands for none. */
static const double as_good_as_none = 1e8;

/* Where k goes in a shuffle of 0 ... count - 1, without storing the shuffle. Each round permutes
   the numbers of as many bits; they are repeated until the result is in range. */
static uint32_t shuffled(uint32_t k, uint32_t count, uint64_t seed) {
    int bits = 1;
    while ((1U << bits) < count)
        bits++;
    do {
        uint64_t state = seed;
        for (int round = 0; round < 4; round++) {
            uint32_t key = (uint32_t)(random_uniform(&state) * 0x1p32);
            k = (k * (key | 1) + (key >> 12)) & ((1U << bits) - 1);
            k ^= k >> (bits + 1) / 2;
        }
    } while (k >= count);
    return k;
}

bool spread_start(Box box, const double *centre, uint64_t seed, int count, int k, double *x) {
    bool open = false;
    for (int i = 0; i < box.n; i++) {
        double middle = box_clamp(box, i, centre[i]);
        double reach = open_reach * fmax(1, fabs(middle));
        bool far_below = middle - box.lower[i] > as_good_as_none * reach,
             far_above = box.upper[i] - middle > as_good_as_none * reach;
        double low = far_below ? middle - reach : box.lower[i];
        double high = far_above ? middle + reach : box.upper[i];
        open |= far_below || far_above;
        uint64_t axis = (uint64_t)(random_uniform(&seed) * 0x1p52);
        uint64_t jitter = axis + 1 + (uint64_t)k;
        double cell = shuffled((uint32_t)k, (uint32_t)count, axis) + random_uniform(&jitter);
        x[i] = low + (high - low) * (cell / count);
    }
    return open;
}
