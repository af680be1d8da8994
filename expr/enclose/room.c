/* Runs the tape over a block of boxes: forwards to enclose, and backwards to narrow. */
#include "expr/enclose/plan.h"

#include <string.h>

/* A row for each instruction, with a place for each box. */
typedef struct {
    const Plan *plan;
    Interval *ranges;
    unsigned char *regularity;
    bool *narrowed;
} Room;

static size_t row_of(const Room *room, int k) {
    return (size_t)k * room->plan->block;
}

static Enclosed enclosed_at(const Room *room, size_t place) {
    return (Enclosed){room->ranges[place], room->regularity[place]};
}

static void store(Room *room, size_t place, Enclosed value) {
    room->ranges[place] = value.range;
    room->regularity[place] = (unsigned char)value.regularity;
}

/* Most of any tape. False for another operation. */
static VECTORISED bool run_arithmetic(Op op, int count, const Interval *a, const Interval *b,
                                      Interval *restrict y) {
    if (op == OP_ADD)
        for (int k = 0; k < count; k++)
            y[k] = interval_add(a[k], b[k]);
    else if (op == OP_SUBTRACT)
        for (int k = 0; k < count; k++)
            y[k] = interval_subtract(a[k], b[k]);
    else if (op == OP_NEGATE)
        for (int k = 0; k < count; k++)
            y[k] = interval_negate(a[k]);
    else if (op == OP_MULTIPLY && a == b)
        for (int k = 0; k < count; k++)
            y[k] = interval_square(a[k]);
    else if (op == OP_MULTIPLY)
        for (int k = 0; k < count; k++)
            y[k] = interval_multiply(a[k], b[k]);
    else
        return false;
    return true;
}

static void run_operation(Room *room, int k, int count) {
    const Instruction *at = &room->plan->tape->code[k];
    size_t a = row_of(room, at->a), b = row_of(room, at->b), y = row_of(room, k);
    Interval *ranges = room->ranges;
    unsigned char *regularity = room->regularity;
    if (run_arithmetic(at->op, count, ranges + a, ranges + b, ranges + y))
        for (int r = 0; r < count; r++)
            regularity[y + r] = MIN(regularity[a + r], regularity[b + r]);
    else
        for (int r = 0; r < count; r++)
            store(room, y + r,
                  op_enclose(at->op, enclosed_at(room, a + r), enclosed_at(room, b + r)));
}

/* An empty range would mean that the part is nowhere defined, which need not be found out here. */
static void tighten(Room *room, int k, int r, Interval range) {
    range = interval_meet(room->ranges[row_of(room, k) + r], range);
    if (!interval_empty(range))
        room->ranges[row_of(room, k) + r] = range;
}

static void load_input(Room *room, int k, int count, Region *const *regions) {
    int i = (int)room->plan->tape->code[k].number, n = room->plan->n;
    for (int r = 0; r < count; r++) {
        Interval x = i < n ? regions[r]->box[i] : interval_point(regions[r]->multipliers[i - n]);
        store(room, row_of(room, k) + r, (Enclosed){x, SMOOTH});
    }
}

static void run_forwards(Room *room, int count, Region *const *regions, int order, bool profiles) {
    const Plan *plan = room->plan;
    for (int k = 0; k < plan->end[order]; k++) {
        if (plan->tape->code[k].op == OP_INPUT)
            load_input(room, k, count, regions);
        else if (plan->forms[k] != FORM_CONSTANT)
            run_operation(room, k, count);
        if (k >= plan->end[0])
            continue;
        for (int r = 0; plan->forms[k] > FORM_CONSTANT && r < count; r++)
            tighten(room, k, r, form_range(plan, k, room->ranges + r, plan->block));
        const Part *part = profiles ? plan->parts[k] : NULL;
        for (int r = 0; part && r < count; r++)
            tighten(room, k, r,
                    profile_range(&part->profile, room->ranges[row_of(room, part->variable) + r]));
    }
}

static void read_outputs(const Room *room, int r, Region *region, int order) {
    int n = room->plan->n, functions = 1 + room->plan->m;
    const int *output = room->plan->tape->outputs;
    for (int j = 0; j < functions; j++)
        region->values[j] = enclosed_at(room, row_of(room, *output++) + r);
    for (int k = 0; order >= 1 && k < functions * n; k++)
        region->gradients[k] = room->ranges[row_of(room, *output++) + r];
    output = room->plan->tape->outputs + room->plan->first_of_hessian;
    for (int i = 0; order == 2 && i < n; i++)
        for (int j = 0; j <= i; j++)
            region->hessian[i * n + j] = region->hessian[j * n + i] =
                room->ranges[row_of(room, *output++) + r];
}

void room_enclose(void *memory, int count, Region *const *regions, int order) {
    run_forwards(memory, count, regions, order, false);
    for (int r = 0; r < count; r++)
        read_outputs(memory, r, regions[r], order);
}

/* Backwards */

/* A part is run backwards only if it must be defined, and either its range has been cut or its
   domain may be. So the branch of an `if` that is not taken is left alone. */
static bool restrict_to(Room *room, int k, int r, Interval allowed) {
    size_t place = row_of(room, k) + r;
    Interval was = room->ranges[place], range = interval_meet(was, allowed);
    if (interval_empty(range))
        return false;
    if (room->plan->forms[k] != FORM_CONSTANT) {
        room->narrowed[place] |=
            range.lo > was.lo || range.hi < was.hi || room->regularity[place] <= DEFINED_PERHAPS;
        room->ranges[place] = range;
    }
    return true;
}

static bool narrow_operands(Room *room, int k, int r, Region *region) {
    const Instruction *at = &room->plan->tape->code[k];
    Interval y = room->ranges[row_of(room, k) + r];
    if (at->op == OP_INPUT) {
        region->box[(int)at->number] = y;
        return true;
    }
    const Part *part = room->plan->parts[k];
    if (part && !restrict_to(room, part->variable, r,
                             profile_narrow(&part->profile,
                                            room->ranges[row_of(room, part->variable) + r], y)))
        return false;
    if (at->op == OP_TIMES)
        return true;
    Interval a = room->ranges[row_of(room, at->a) + r], b = room->ranges[row_of(room, at->b) + r];
    op_narrow(at->op, y, &a, &b, at->a == at->b);
    return restrict_to(room, at->a, r, a) && restrict_to(room, at->b, r, b);
}

static void tighten_far_out(const Room *room, int r, Region *region) {
    Interval *range = &region->values[0].range;
    Interval far_out = growth_range(room->plan, region->box, room->ranges + r, room->plan->block);
    range->lo = greater(range->lo, far_out.lo);
}

void room_narrow(void *memory, int count, Region *const *regions, double ceiling) {
    Room *room = memory;
    const Plan *plan = room->plan;
    run_forwards(room, count, regions, 0, true);
    memset(room->narrowed, 0, row_of(room, plan->end[0]) * sizeof *room->narrowed);
    for (int r = 0; r < count; r++) {
        read_outputs(room, r, regions[r], 0);
        tighten_far_out(room, r, regions[r]);
        regions[r]->emptied = false;
        for (int j = 0; j <= plan->m; j++)
            regions[r]->emptied |=
                !restrict_to(room, plan->tape->outputs[j], r,
                             j == 0 ? (Interval){-INFINITY, ceiling} : plan->allowed[j - 1]);
    }
    for (int k = plan->end[0]; k-- > 0;)
        for (int r = 0; r < count; r++)
            if (room->narrowed[row_of(room, k) + r] && !regions[r]->emptied)
                regions[r]->emptied = !narrow_operands(room, k, r, regions[r]);
}

void *room_open(void *context) {
    const Plan *plan = context;
    size_t places = (size_t)plan->tape->length * plan->block;
    Room *room = g_new(Room, 1);
    *room =
        (Room){plan, g_new0(Interval, places), g_new0(unsigned char, places), g_new(bool, places)};
    for (int k = 0; k < plan->tape->length; k++) {
        const Instruction *at = &plan->tape->code[k];
        if (at->op == OP_CONSTANT)
            for (int r = 0; r < plan->block; r++)
                store(room, row_of(room, k) + r,
                      (Enclosed){plan->constants[(int)at->number], CONSTANT});
        else if (plan->forms[k] == FORM_CONSTANT)
            run_operation(room, k, plan->block);
    }
    return room;
}

void room_close(void *memory) {
    Room *room = memory;
    g_free(room->ranges);
    g_free(room->regularity);
    g_free(room->narrowed);
    g_free(room);
}

/* Profiles */

/* By the mean-value form, if that is better. Place 0 of the room has the piece, and that of
   `middle` a point of it. */
static Interval range_on_piece(const Room *room, const Room *middle, int k, const Part *part) {
    Enclosed y = enclosed_at(room, row_of(room, k));
    if (y.regularity < CONTINUOUS)
        return y.regularity == DEFINED_NOWHERE ? NO_INTERVAL : y.range;
    size_t x = row_of(room, part->variable);
    Interval offset = interval_subtract(room->ranges[x], middle->ranges[x]);
    Interval change = interval_multiply(room->ranges[row_of(room, part->slope)], offset);
    return interval_meet(y.range, interval_add(middle->ranges[row_of(room, k)], change));
}

/* All variables are put on their first pieces at once, then on their second, and so on. */
void room_fill_profiles(Plan *plan, int pieces) {
    Room *room = room_open(plan), *middle = room_open(plan);
    Interval *sides = g_new0(Interval, 2 * (gsize)plan->n);
    double *zeros = g_new0(double, plan->m + 1);
    Region *piece = &(Region){.box = sides, .multipliers = zeros},
           *point = &(Region){.box = sides + plan->n, .multipliers = zeros};
    for (int p = 0; p < pieces; p++) {
        for (int k = 0; k < plan->end[0]; k++)
            if (plan->parts[k]) {
                int i = (int)plan->tape->code[plan->parts[k]->variable].number;
                piece->box[i] = profile_piece(&plan->parts[k]->profile, p);
                point->box[i] = interval_point(interval_middle(piece->box[i]));
            }
        run_forwards(room, 1, &piece, 1, false);
        run_forwards(middle, 1, &point, 0, false);
        for (int k = 0; k < plan->end[0]; k++)
            if (plan->parts[k])
                profile_set(&plan->parts[k]->profile, p,
                            range_on_piece(room, middle, k, plan->parts[k]));
    }
    room_close(room);
    room_close(middle);
    g_free(sides);
    g_free(zeros);
}
