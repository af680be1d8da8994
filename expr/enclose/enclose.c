/* Runs the tape over a block of boxes: forwards to enclose, and backwards to narrow. */
#include "expr/enclose/enclose.h"

#include "expr/enclose/plan.h"
#include "expr/enclose/slopes.h"

#include <string.h>

/* Ranges for one block: with more, they would not stay in the second-level cache. */
enum { CACHED_RANGES = 40000 };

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
    for (int r = 0; room->plan->forms[k] > FORM_SQUARE && k < room->plan->end[0] && r < count;
         r++) {
        Interval range =
            interval_meet(ranges[y + r], form_range(room->plan, k, ranges + r, room->plan->block));
        if (!interval_empty(range))
            ranges[y + r] = range;
    }
}

static void run_forwards(Room *room, int count, Region *const *regions, int order) {
    const Plan *plan = room->plan;
    for (int k = 0; k < plan->end[order]; k++) {
        const Instruction *at = &plan->tape->code[k];
        int i = at->op == OP_INPUT ? (int)at->number : -1;
        if (i < 0 && plan->forms[k] != FORM_CONSTANT)
            run_operation(room, k, count);
        for (int r = 0; i >= 0 && r < count; r++)
            store(room, row_of(room, k) + r,
                  (Enclosed){i < plan->n ? regions[r]->box[i]
                                         : interval_point(regions[r]->multipliers[i - plan->n]),
                             SMOOTH});
    }
}

static void read_outputs(const Room *room, int r, Region *region, int order) {
    int n = room->plan->n, functions = 1 + room->plan->m;
    const int *output = room->plan->tape->outputs;
    for (int j = 0; j < functions; j++)
        region->values[j] = enclosed_at(room, row_of(room, *output++) + r);
    for (int k = 0; order >= 1 && k < functions * n; k++)
        region->gradients[k] = room->ranges[row_of(room, *output++) + r];
    for (int i = 0; order == 2 && i < n; i++)
        for (int j = 0; j <= i; j++)
            region->hessian[i * n + j] = region->hessian[j * n + i] =
                room->ranges[row_of(room, *output++) + r];
}

static void enclose(void *memory, int count, Region *const *regions, int order) {
    run_forwards(memory, count, regions, order);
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
    if (at->op == OP_TIMES)
        return true;
    Interval a = room->ranges[row_of(room, at->a) + r], b = room->ranges[row_of(room, at->b) + r];
    op_narrow(at->op, y, &a, &b, at->a == at->b);
    return restrict_to(room, at->a, r, a) && restrict_to(room, at->b, r, b);
}

static void tighten_far_out(const Room *room, int r, Region *region) {
    bool finite = true;
    for (int i = 0; i < room->plan->n; i++)
        finite &= interval_finite(region->box[i]);
    Interval *range = &region->values[0].range;
    if (!finite)
        range->lo =
            greater(range->lo,
                    growth_range(room->plan, region->box, room->ranges + r, room->plan->block).lo);
}

static void narrow(void *memory, int count, Region *const *regions, double ceiling) {
    Room *room = memory;
    const Plan *plan = room->plan;
    enclose(room, count, regions, 0);
    memset(room->narrowed, 0, row_of(room, plan->end[0]) * sizeof *room->narrowed);
    for (int r = 0; r < count; r++) {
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

/* Setting up */

static void *open_room(void *context) {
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

static void close_room(void *memory) {
    Room *room = memory;
    g_free(room->ranges);
    g_free(room->regularity);
    g_free(room->narrowed);
    g_free(room);
}

static int end_of_outputs(const Tape *tape, int outputs) {
    int end = 0;
    for (int k = 0; k < outputs; k++)
        end = MAX(end, tape->outputs[k] + 1);
    return end;
}

static Plan *plan_new(Formula *formula, const Subject *subject, const GPtrArray *outputs) {
    int n = subject->n, m = subject->m;
    Tape *tape =
        tape_compile(formula->pool, (const Graph *const *)outputs->pdata, (int)outputs->len);
    Plan *plan = g_new(Plan, 1);
    *plan = (Plan){.n = n,
                   .m = m,
                   .block = CLAMP(CACHED_RANGES / tape->length, 1, MOST_REGIONS),
                   .tape = tape,
                   .end = {end_of_outputs(tape, 1 + m),
                           end_of_outputs(tape, (int)fmin((1.0 + m) * (1 + n), outputs->len)),
                           tape->length},
                   .forms = g_new(Form, tape->length),
                   .constants = g_array_steal(formula->constants, NULL),
                   .allowed = g_memdup2(subject->allowed, (gsize)m * sizeof(Interval)),
                   .weights = g_new(double, n)};
    for (int k = 0; k < tape->length; k++)
        plan->forms[k] = form_of(tape, plan->forms, k);
    Room *room = open_room(plan);
    growth_weigh(plan, room->ranges, plan->block);
    close_room(room);
    return plan;
}

static bool has_interval_forms(const Formula *formula, Fault *fault) {
    bool checked[OP_COUNT] = {false};
    for (guint k = 0; k < formula->graphs->len; k++) {
        const Graph *graph = formula->graphs->pdata[k];
        if (graph->a && !checked[graph->op] && !op_encloses(graph->op))
            return refuse(fault, (Span){0},
                          "%s has no interval form, so nothing can be proved of it",
                          op_name(graph->op));
        checked[graph->op] = true;
    }
    return true;
}

bool enclosure_new(Subject subject, Enclosure *enclosure, Fault *fault) {
    Formula formula = formula_new();
    g_autoptr(GPtrArray) outputs = g_ptr_array_new();
    g_ptr_array_set_size(outputs, 1 + subject.m);
    bool ok = formula_write_out(&formula, &subject, (const Graph **)outputs->pdata) ||
              refuse(fault, (Span){0},
                     "written out, this passes the limit of %d operations for a global search",
                     MAX_ENCLOSED_OPERATIONS);
    int order = ok ? formula_differentiate(&formula, subject.n, outputs) : 0;
    ok = ok && has_interval_forms(&formula, fault);
    if (ok) {
        Plan *plan = plan_new(&formula, &subject, outputs);
        *enclosure = (Enclosure){
            subject.n, subject.m, plan->allowed, order,   plan->block, plan->tape->length,
            plan,      open_room, close_room,    enclose, narrow};
    }
    formula_clear(&formula);
    return ok;
}

void enclosure_clear(Enclosure *enclosure) {
    Plan *plan = enclosure->context;
    tape_free(plan->tape);
    g_free(plan->forms);
    g_free(plan->constants);
    g_free(plan->allowed);
    g_free(plan->weights);
    g_free(plan);
}
