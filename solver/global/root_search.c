/* Every root in a box. Boxes are ruled out by the range of the equations, shrunk by the interval
   Newton step, or split; the largest go first, so that a search that is cut short has seen all
   parts. */
#include "solver/global/root_list.h"
#include "solver/global/sieve.h"

#include <string.h>

enum { BOXES_A_STEP = 64, CROWD = 4096, FIRST_SAMPLING = 2048, SAMPLES = 16, LAST_SAMPLES = 400 };

/* No side is split that is this narrow beside its own place; near 0, beside the variable's size. */
static const double finest_relative = 1e-13, finest_absolute = 1e-30;
/* Round a singular root in several variables, or one of high order, boxes multiply long before they
   are that fine. So while many wait, those this narrow beside the variables' sizes are left. */
static const double finest_in_crowd = 1e-5;
/* An infinite side that begins beyond this is given up. */
static const double horizon = 1e15;

struct RootSearch {
    Arena arena;
    Box box;
    double memory;
    Equations equations;
    RootList list;
    Queue queue;
    long long boxes;
    size_t next_sampling; /* the length of the queue at which to look for a continuum */
    Interval *entered;    /* the box in hand, before it was shrunk */
    double *score;
};

RootSearch *root_search_new(const Enclosure *enclosure, Box box, bool stationary, double memory) {
    Arena arena = {0};
    RootSearch *s = arena_alloc(&arena, 1, sizeof *s);
    *s = (RootSearch){.arena = arena,
                      .box = box,
                      .memory = memory,
                      .queue = {.n = box.n, .order = LARGEST_FIRST},
                      .next_sampling = FIRST_SAMPLING};
    s->equations = equations_new(&s->arena, enclosure, stationary);
    s->list = root_list_new(&s->arena, &s->equations, box);
    s->entered = arena_alloc(&s->arena, box.n, sizeof(Interval));
    s->score = arena_doubles(&s->arena, box.n);
    Cell *whole = queue_new_cell(&s->queue, NULL);
    for (int i = 0; i < box.n; i++)
        whole->box[i] = side_sought(box, i);
    queue_push(&s->queue, whole);
    return s;
}

void root_search_free(RootSearch *s) {
    equations_close(&s->equations);
    queue_clear(&s->queue);
    Arena arena = s->arena;
    arena_clear(&arena);
}

static double relative_width(const RootSearch *s, const Interval *box, int i) {
    return interval_width(box[i]) / size_near(s->box, i, interval_middle(box[i]));
}

/* Each side's part in the change of the equations across the box. A change that is less than an
   equation's rounding error does not count. False if the Jacobian does not tell. */
static bool score_by_slopes(RootSearch *s, const Interval *box) {
    const Equations *e = &s->equations;
    vector_zero(e->n, s->score);
    for (int row = 0; row < e->rows && equations_are_regular(e); row++) {
        const Interval *slopes = e->jacobian + (size_t)row * e->n;
        double total = 0;
        for (int i = 0; i < e->n; i++)
            total += product_of_ends(interval_magnitude(slopes[i]), interval_width(box[i]));
        if (total == INFINITY || !interval_finite(e->at_centre[row]))
            return false;
        for (int i = 0; i < e->n; i++) {
            double change = product_of_ends(interval_magnitude(slopes[i]), interval_width(box[i]));
            s->score[i] += change > interval_width(e->at_centre[row]) ? change / total : 0;
        }
    }
    return equations_are_regular(e);
}

/* −1 if no split would tell any more. Finite and infinite sides take turns. */
static int side_to_cut(RootSearch *s, const Cell *cell) {
    const Interval *box = cell->box;
    bool by_slopes = score_by_slopes(s, box);
    int best = -1, open = -1;
    double finest = by_slopes ? finest_absolute : finest_relative;
    if (s->queue.count > CROWD)
        finest = finest_in_crowd;
    for (int i = 0; i < s->box.n; i++) {
        if (!interval_finite(box[i])) {
            if (interval_abs(box[i]).lo > horizon)
                return -1;
            open = open < 0 || interval_abs(box[i]).lo < interval_abs(box[open]).lo ? i : open;
            continue;
        }
        s->score[i] = by_slopes ? s->score[i] : relative_width(s, box, i);
        bool fine = interval_width(box[i]) <= finest_relative * interval_magnitude(box[i]) ||
                    relative_width(s, box, i) <= finest;
        if (!fine && s->score[i] > (best < 0 ? 0 : s->score[best]))
            best = i;
    }
    return open >= 0 && (best < 0 || cell->depth % 2 == 0) ? open : best;
}

/* Has its widest side at least halved? */
static bool has_shrunk(const RootSearch *s, const Interval *box) {
    double before = 0, now = 0;
    for (int i = 0; i < s->box.n; i++) {
        double size = size_near(s->box, i, interval_middle(box[i]));
        before = greater(interval_width(s->entered[i]) / size, before);
        now = greater(interval_width(box[i]) / size, now);
    }
    return now < before / 2;
}

static void split(RootSearch *s, Cell *cell, int side) {
    cell->depth++;
    Cell *other = queue_new_cell(&s->queue, cell);
    cell->box[side].hi = other->box[side].lo = split_point(cell->box[side]);
    queue_push(&s->queue, cell);
    queue_push(&s->queue, other);
}

/* True if the cell has gone back into the queue. */
static bool examine(RootSearch *s, Cell *cell) {
    Equations *e = &s->equations;
    Interval *box = cell->box;
    memcpy(s->entered, box, e->n * sizeof *box);
    if (!equations_narrow(e, box) || !equations_enclose(e, box) ||
        !equations_contract(e, box, NULL))
        return false;
    int side = equations_underflow(e) ? -1 : side_to_cut(s, cell);
    bool shrunk = has_shrunk(s, box);
    if ((shrunk || side < 0) && e->rows >= e->n && root_list_prove(&s->list, box))
        return false;
    if (shrunk && side >= 0) {
        cell->depth++;
        queue_push(&s->queue, cell);
    } else if (side >= 0) {
        split(s, cell, side);
    } else {
        root_list_add_unsettled(&s->list, box);
    }
    return side >= 0;
}

static void sample_queue(RootSearch *s, size_t samples, bool is_last) {
    for (size_t k = 0; k < s->queue.count; k += 1 + s->queue.count / samples) {
        if (!root_list_sample(&s->list, queue_cell(&s->queue, k)->box) || !is_last)
            continue;
        for (int i = 0; i < s->box.n; i++) {
            double x = s->list.x[i], blur = finest_in_crowd * size_near(s->box, i, x);
            s->entered[i] = (Interval){x - blur, x + blur};
        }
        root_list_add_unsettled(&s->list, s->entered);
    }
}

bool root_search_step(RootSearch *s) {
    for (int k = 0; k < BOXES_A_STEP && s->queue.count > 0 && !root_list_is_full(&s->list); k++) {
        Cell *cell = queue_pop(&s->queue);
        s->boxes++;
        if (!examine(s, cell))
            queue_drop_cell(&s->queue, cell);
    }
    if (s->queue.count >= s->next_sampling) { /* along a continuum, boxes multiply for ever */
        s->next_sampling *= 2;
        sample_queue(s, SAMPLES, false);
    }
    return s->queue.count > 0 && s->queue.bytes < s->memory && !s->list.continuum &&
           !root_list_is_full(&s->list);
}

Roots root_search_progress(const RootSearch *s) {
    return (Roots){.count = s->list.count, .boxes = s->boxes};
}

Roots root_search_finish(RootSearch *s) {
    Roots result = {.boxes = s->boxes};
    if (root_list_is_full(&s->list))
        result.obstacle = ROOTS_TOO_MANY;
    else if (s->queue.count > 0)
        result.obstacle = s->queue.bytes < s->memory ? ROOTS_CUT_SHORT : ROOTS_MEMORY;
    if (!root_list_is_full(&s->list))
        sample_queue(s, LAST_SAMPLES, true);
    root_list_finish(&s->list, &result);
    return result;
}
