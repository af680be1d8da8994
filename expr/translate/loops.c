/* Loops and conditions: each makes inner frames, and visits them one after another. */
#include "expr/translate/node_kinds.h"

#include <math.h>

/* A run of the innermost index this long gets blocks of its own. In them the outer indices are
   single numbers, and neighbours in an array are neighbours in memory. */
enum { LONG_RUN = 64 };

bool frame_select(Translator *t, const IndexFrame *frame, const Term *condition, bool wanted,
                  FrameVisitor visitor, void *data) {
    int *chosen = scratch_alloc(t->builder, (size_t)frame->count * sizeof *chosen);
    int count = 0;
    for (int k = 0; k < frame->count; k++)
        if ((column_at(condition->column, k) != 0) == wanted)
            chosen[count++] = k;
    if (count == 0 || count == frame->count)
        return count == 0 || visitor(t, frame, data);
    return visitor(
        t, &(IndexFrame){.count = count, .outer = frame, .from = slots_of(chosen, count)}, data);
}

/* One level of a nest of loops, with the index values that wait to be visited. */
typedef struct {
    const Node *loops;
    int level;
    bool any_order;
    FrameVisitor visitor;
    void *data;
    int count;
    bool one_run; /* all that wait come from one range, for one instance of the outer frame */
    double *index;
    int *from;
} Nest;

static bool enter_level(Translator *t, const IndexFrame *frame, void *data);

static bool visit(Translator *t, const Nest *nest, IndexFrame frame) {
    const Node *range = nest->loops->args[nest->level];
    frame.name = range->kind == NODE_ROWS ? row_name : range->name;
    return enter_level(t, &frame,
                       &(Nest){.loops = nest->loops,
                               .level = nest->level + 1,
                               .any_order = nest->any_order,
                               .visitor = nest->visitor,
                               .data = nest->data});
}

static bool flush(Translator *t, const IndexFrame *outer, Nest *nest) {
    if (nest->count == 0)
        return true;
    size_t mark = t->builder->scratch_used;
    Term *index = nest->count > 1 ? term_column(t->builder, nest->index)
                                  : term_number(t->builder, nest->index[0]);
    index->progression = nest->one_run;
    Slots from =
        nest->one_run ? (Slots){.first = nest->from[0]} : slots_of(nest->from, nest->count);
    bool ok = visit(
        t, nest, (IndexFrame){.count = nest->count, .outer = outer, .from = from, .value = index});
    scratch_release(t->builder, mark);
    nest->count = 0;
    return ok;
}

/* A short run that a long frame shares, as in a convolution, is taken a value at a time, each for
   the whole frame. That keeps the frame's neighbours together. */
static bool run_across(Translator *t, const IndexFrame *outer, const Nest *nest, double first,
                       double stride, int length) {
    bool ok = true;
    for (int k = 0; ok && k < length; k++) {
        size_t mark = t->builder->scratch_used;
        ok = visit(t, nest, frame_bind(outer, NULL, term_number(t->builder, first + k * stride)));
        scratch_release(t->builder, mark);
    }
    return ok;
}

/* The run first, first + stride, ... of instance `owner` of the outer frame. */
static bool add_run(Translator *t, const IndexFrame *outer, Nest *nest, int owner, double first,
                    double stride, int length) {
    if ((length >= LONG_RUN || nest->count + length > BLOCK_SIZE) && !flush(t, outer, nest))
        return false;
    for (int done = 0; done < length;) {
        int pieces = (length - done + BLOCK_SIZE - 1) / BLOCK_SIZE;
        int piece = (length - done + pieces - 1) / pieces;
        double *index = nest->index + nest->count;
        int *from = nest->from + nest->count;
        for (int k = 0; k < piece; k++) {
            index[k] = first + (done + k) * stride;
            from[k] = owner;
        }
        nest->one_run = nest->count == 0 && fabs(first) + fabs(length * stride) < G_MAXINT;
        nest->count += piece;
        done += piece;
        if (length >= LONG_RUN && !flush(t, outer, nest))
            return false;
    }
    return true;
}

static bool run_range(Translator *t, const IndexFrame *frame, Nest *nest, const Node *range) {
    Term *first = translate_whole(t, frame, range->args[0], "the start of a range");
    Term *last = first ? translate_whole(t, frame, range->args[1], "the end of a range") : NULL;
    Term *stride = last && range->count == 3 ? translate_whole(t, frame, range->args[2], "a stride")
                                             : term_number(t->builder, 1);
    if (!last || !stride)
        return false;
    int *lengths = scratch_alloc(t->builder, (size_t)frame->count * sizeof *lengths);
    for (int k = 0; k < frame->count; k++) {
        double by = column_at(stride->column, k);
        if (by == 0 || isinf(by))
            return refuse(t->fault, range->args[2]->span, "a stride cannot be %g", by);
        double length =
            fmax(0, floor((column_at(last->column, k) - column_at(first->column, k)) / by) + 1);
        t->effort.terms += length;
        if (!within_limits(t, range))
            return false;
        lengths[k] = (int)length;
    }
    bool shared = first->uniform && last->uniform && stride->uniform;
    if (nest->any_order && shared && frame->count >= LONG_RUN && lengths[0] < LONG_RUN)
        return run_across(t, frame, nest, first->number, stride->number, lengths[0]);
    for (int k = 0; k < frame->count; k++)
        if (!add_run(t, frame, nest, k, column_at(first->column, k), column_at(stride->column, k),
                     lengths[k]))
            return false;
    return true;
}

static bool run_rows(Translator *t, const IndexFrame *frame, Nest *nest, int set) {
    const bool *usable = t->setup.usable_rows + (size_t)set * t->setup.rows;
    t->effort.terms += t->setup.rows;
    for (int row = 0; row < t->setup.rows; row++) {
        nest->index[nest->count] = row + 1;
        nest->from[nest->count] = 0;
        nest->count += usable[row];
        if (nest->count == BLOCK_SIZE && !flush(t, frame, nest))
            return false;
    }
    return true;
}

static bool enter_level(Translator *t, const IndexFrame *frame, void *data) {
    Nest nest = *(Nest *)data;
    if (nest.level == nest.loops->count)
        return nest.visitor(t, frame, nest.data);
    const Node *node = nest.loops->args[nest.level];
    bool ok;
    t->effort.depth++;
    if (node->kind == NODE_RANGE || node->kind == NODE_ROWS) {
        nest.index = scratch_alloc(t->builder, BLOCK_SIZE * sizeof *nest.index);
        nest.from = scratch_alloc(t->builder, BLOCK_SIZE * sizeof *nest.from);
        ok = (node->kind == NODE_ROWS ? run_rows(t, frame, &nest, (int)node->number)
                                      : run_range(t, frame, &nest, node)) &&
             flush(t, frame, &nest);
    } else {
        Term *condition = translate_number(t, frame, node, "a condition");
        nest.level++;
        ok = condition && frame_select(t, frame, condition, true, enter_level, &nest);
    }
    t->effort.depth--;
    return ok;
}

bool frame_loop(Translator *t, const IndexFrame *frame, const Node *loops, FrameVisitor visitor,
                void *data) {
    return enter_level(t, frame, &(Nest){.loops = loops, .visitor = visitor, .data = data});
}

bool frame_sum(Translator *t, const IndexFrame *frame, const Node *loops, FrameVisitor visitor,
               void *data) {
    return enter_level(
        t, frame, &(Nest){.loops = loops, .any_order = true, .visitor = visitor, .data = data});
}
