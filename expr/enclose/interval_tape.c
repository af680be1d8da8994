/* Runs the tape over a block of boxes: forwards to enclose, and backwards to narrow. */
#include "expr/enclose/plan.h"

#include <string.h>

/* A row for each instruction, with a place for each box. */
typedef struct {
    const Plan *plan;
    Interval *ranges;
    unsigned char *regularity;
    bool *narrowed;
} IntervalWorkspace;

static size_t row_of(const IntervalWorkspace *work, int k) {
    return (size_t)k * work->plan->block;
}

static Enclosed enclosed_at(const IntervalWorkspace *work, size_t place) {
    return (Enclosed){work->ranges[place], work->regularity[place]};
}

static void store(IntervalWorkspace *work, size_t place, Enclosed value) {
    work->ranges[place] = value.range;
    work->regularity[place] = (unsigned char)value.regularity;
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

static void run_operation(IntervalWorkspace *work, int k, int count) {
    const Instruction *at = &work->plan->tape->code[k];
    size_t a = row_of(work, at->a), b = row_of(work, at->b), y = row_of(work, k);
    Interval *ranges = work->ranges;
    unsigned char *regularity = work->regularity;
    if (run_arithmetic(at->op, count, ranges + a, ranges + b, ranges + y))
        for (int r = 0; r < count; r++)
            regularity[y + r] = MIN(regularity[a + r], regularity[b + r]);
    else
        for (int r = 0; r < count; r++)
            store(work, y + r,
                  op_enclose(at->op, enclosed_at(work, a + r), enclosed_at(work, b + r)));
}

/* An empty range would mean that the part is nowhere defined, which need not be found out here. */
static void tighten(IntervalWorkspace *work, int k, int r, Interval range) {
    range = interval_meet(work->ranges[row_of(work, k) + r], range);
    if (!interval_empty(range))
        work->ranges[row_of(work, k) + r] = range;
}

static void load_input(IntervalWorkspace *work, int k, int count, Region *const *regions) {
    int i = (int)work->plan->tape->code[k].number, n = work->plan->n;
    for (int r = 0; r < count; r++) {
        Interval x = i < n ? regions[r]->box[i] : interval_point(regions[r]->multipliers[i - n]);
        store(work, row_of(work, k) + r, (Enclosed){x, SMOOTH});
    }
}

static void run_forwards(IntervalWorkspace *work, int count, Region *const *regions, int order,
                         bool use_tables) {
    const Plan *plan = work->plan;
    for (int k = 0; k < plan->end[order]; k++) {
        if (plan->tape->code[k].op == OP_INPUT)
            load_input(work, k, count, regions);
        else if (plan->forms[k] != FORM_CONSTANT)
            run_operation(work, k, count);
        if (k >= plan->end[0])
            continue;
        for (int r = 0; plan->forms[k] > FORM_CONSTANT && r < count; r++)
            tighten(work, k, r, form_range(plan, k, work->ranges + r, plan->block));
        const TabulatedPart *part = use_tables ? plan->parts[k] : NULL;
        for (int r = 0; part && r < count; r++)
            tighten(
                work, k, r,
                range_table_range(&part->table, work->ranges[row_of(work, part->variable) + r]));
    }
}

static void read_outputs(const IntervalWorkspace *work, int r, Region *region, int order) {
    int n = work->plan->n, functions = 1 + work->plan->m;
    const int *output = work->plan->tape->outputs;
    for (int j = 0; j < functions; j++)
        region->values[j] = enclosed_at(work, row_of(work, *output++) + r);
    for (int k = 0; order >= 1 && k < functions * n; k++)
        region->gradients[k] = work->ranges[row_of(work, *output++) + r];
    output = work->plan->tape->outputs + work->plan->first_of_hessian;
    for (int i = 0; order == 2 && i < n; i++)
        for (int j = 0; j <= i; j++)
            region->hessian[i * n + j] = region->hessian[j * n + i] =
                work->ranges[row_of(work, *output++) + r];
}

void tape_enclose(void *memory, int count, Region *const *regions, int order) {
    run_forwards(memory, count, regions, order, false);
    for (int r = 0; r < count; r++)
        read_outputs(memory, r, regions[r], order);
}

/* Backwards */

/* A part is run backwards only if it must be defined, and either its range has been cut or its
   domain may be. So the branch of an `if` that is not taken is left alone. */
static bool restrict_to(IntervalWorkspace *work, int k, int r, Interval allowed) {
    size_t place = row_of(work, k) + r;
    Interval was = work->ranges[place], range = interval_meet(was, allowed);
    if (interval_empty(range))
        return false;
    if (work->plan->forms[k] != FORM_CONSTANT) {
        work->narrowed[place] |=
            range.lo > was.lo || range.hi < was.hi || work->regularity[place] <= DEFINED_PERHAPS;
        work->ranges[place] = range;
    }
    return true;
}

static bool narrow_operands(IntervalWorkspace *work, int k, int r, Region *region) {
    const Instruction *at = &work->plan->tape->code[k];
    Interval y = work->ranges[row_of(work, k) + r];
    if (at->op == OP_INPUT) {
        region->box[(int)at->number] = y;
        return true;
    }
    const TabulatedPart *part = work->plan->parts[k];
    if (part && !restrict_to(work, part->variable, r,
                             range_table_narrow(&part->table,
                                                work->ranges[row_of(work, part->variable) + r], y)))
        return false;
    if (at->op == OP_TIMES)
        return true;
    Interval a = work->ranges[row_of(work, at->a) + r], b = work->ranges[row_of(work, at->b) + r];
    op_narrow(at->op, y, &a, &b, at->a == at->b);
    return restrict_to(work, at->a, r, a) && restrict_to(work, at->b, r, b);
}

static void tighten_far_out(const IntervalWorkspace *work, int r, Region *region) {
    Interval *range = &region->values[0].range;
    Interval far_out = growth_range(work->plan, region->box, work->ranges + r, work->plan->block);
    range->lo = greater(range->lo, far_out.lo);
}

void tape_narrow(void *memory, int count, Region *const *regions, double ceiling) {
    IntervalWorkspace *work = memory;
    const Plan *plan = work->plan;
    run_forwards(work, count, regions, 0, true);
    memset(work->narrowed, 0, row_of(work, plan->end[0]) * sizeof *work->narrowed);
    for (int r = 0; r < count; r++) {
        read_outputs(work, r, regions[r], 0);
        tighten_far_out(work, r, regions[r]);
        regions[r]->emptied = false;
        for (int j = 0; j <= plan->m; j++)
            regions[r]->emptied |=
                !restrict_to(work, plan->tape->outputs[j], r,
                             j == 0 ? (Interval){-INFINITY, ceiling} : plan->allowed[j - 1]);
    }
    for (int k = plan->end[0]; k-- > 0;)
        for (int r = 0; r < count; r++)
            if (work->narrowed[row_of(work, k) + r] && !regions[r]->emptied)
                regions[r]->emptied = !narrow_operands(work, k, r, regions[r]);
}

void *interval_workspace_new(void *context) {
    const Plan *plan = context;
    size_t places = (size_t)plan->tape->length * plan->block;
    IntervalWorkspace *work = g_new(IntervalWorkspace, 1);
    *work = (IntervalWorkspace){plan, g_new0(Interval, places), g_new0(unsigned char, places),
                                g_new(bool, places)};
    for (int k = 0; k < plan->tape->length; k++) {
        const Instruction *at = &plan->tape->code[k];
        if (at->op == OP_CONSTANT)
            for (int r = 0; r < plan->block; r++)
                store(work, row_of(work, k) + r,
                      (Enclosed){plan->constants[(int)at->number], CONSTANT});
        else if (plan->forms[k] == FORM_CONSTANT)
            run_operation(work, k, plan->block);
    }
    return work;
}

void interval_workspace_free(void *memory) {
    IntervalWorkspace *work = memory;
    g_free(work->ranges);
    g_free(work->regularity);
    g_free(work->narrowed);
    g_free(work);
}

/* Range tables */

/* By the mean-value form, if that is better. Place 0 of `work` has the piece, and that of
   `middle` a point of it. */
static Interval range_on_piece(const IntervalWorkspace *work, const IntervalWorkspace *middle,
                               int k, const TabulatedPart *part) {
    Enclosed y = enclosed_at(work, row_of(work, k));
    if (y.regularity < CONTINUOUS)
        return y.regularity == DEFINED_NOWHERE ? NO_INTERVAL : y.range;
    size_t x = row_of(work, part->variable);
    Interval offset = interval_subtract(work->ranges[x], middle->ranges[x]);
    Interval change = interval_multiply(work->ranges[row_of(work, part->slope)], offset);
    return interval_meet(y.range, interval_add(middle->ranges[row_of(work, k)], change));
}

/* All variables are put on their first pieces at once, then on their second, and so on. */
void tape_fill_range_tables(Plan *plan, int pieces) {
    IntervalWorkspace *work = interval_workspace_new(plan), *middle = interval_workspace_new(plan);
    Interval *sides = g_new0(Interval, 2 * (gsize)plan->n);
    double *zeros = g_new0(double, plan->m + 1);
    Region *piece = &(Region){.box = sides, .multipliers = zeros},
           *point = &(Region){.box = sides + plan->n, .multipliers = zeros};
    for (int p = 0; p < pieces; p++) {
        for (int k = 0; k < plan->end[0]; k++)
            if (plan->parts[k]) {
                int i = (int)plan->tape->code[plan->parts[k]->variable].number;
                piece->box[i] = range_table_piece(&plan->parts[k]->table, p);
                point->box[i] = interval_point(interval_middle(piece->box[i]));
            }
        run_forwards(work, 1, &piece, 1, false);
        run_forwards(middle, 1, &point, 0, false);
        for (int k = 0; k < plan->end[0]; k++)
            if (plan->parts[k])
                range_table_set(&plan->parts[k]->table, p,
                                range_on_piece(work, middle, k, plan->parts[k]));
    }
    interval_workspace_free(work);
    interval_workspace_free(middle);
    g_free(sides);
    g_free(zeros);
}
