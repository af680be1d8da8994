/* Frames: the values that indices take, a block at a time. */
#include "expr/expand/expansion.h"

#include <math.h>

/* A run of the innermost index this long gets blocks of its own. In them the outer indices are
   single numbers, and neighbours in an array are neighbours in memory. */
enum { LONG_RUN = 64 };

const char row_name[] = "row";

Frame frame_bind(const Frame *outer, const char *name, Term *value) {
    return (Frame){
        .count = outer->count, .outer = outer, .from = {.stride = 1}, .name = name, .value = value};
}

const Frame *frame_binding(const Frame *frame, const char *name) {
    for (; frame && frame->name != name; frame = frame->outer)
        if (frame->opaque && name != row_name)
            return NULL;
    return frame;
}

static Term *gather_numbers(Expansion *x, const Term *term, const Frame *frame) {
    Term *gathered;
    if (slots_uniform(frame->from)) {
        gathered = term_number(x, term->column.values[frame->from.first]);
    } else {
        double *values = scratch_alloc(x, (size_t)frame->count * sizeof *values);
        for (int k = 0; k < frame->count; k++)
            values[k] = term->column.values[slot_at(frame->from, k)];
        gathered = term_column(x, values);
    }
    gathered->from_variable = term->from_variable;
    return gathered;
}

Term *frame_carry(Expansion *x, Term *term, const Frame *from, const Frame *to) {
    if (to == from || term->uniform)
        return term;
    term = frame_carry(x, term, from, to->outer);
    bool same_instances = !to->from.list && to->from.stride == 1 && to->count == to->outer->count;
    if (term->uniform || same_instances)
        return term;
    if (term->op == OP_CONSTANT)
        return gather_numbers(x, term, to);
    Slots slots = term_cut(x, to->outer->count, term)->slots;
    if (slots_uniform(to->from))
        return term_input(x, (Slots){.first = slot_at(slots, to->from.first)});
    int *list = scratch_alloc(x, (size_t)to->count * sizeof *list);
    for (int k = 0; k < to->count; k++)
        list[k] = slot_at(slots, slot_at(to->from, k));
    return term_input(x, slots_of(list, to->count));
}

char *frame_describe(const Frame *frame, int k) {
    enum { MOST_SHOWN = 6 };
    GString *text = g_string_new(NULL);
    int shown = 0;
    for (; frame->outer && shown < MOST_SHOWN; k = slot_at(frame->from, k), frame = frame->outer)
        if (frame->name && frame->value->op == OP_CONSTANT) {
            g_autofree char *binding =
                g_strdup_printf("%s = %.10g%s", frame->name, column_at(frame->value->column, k),
                                shown++ ? ", " : "");
            g_string_prepend(text, binding);
        }
    return g_string_free(g_string_prepend(text, shown ? " where " : ""), FALSE);
}

bool frame_select(Expansion *x, const Frame *frame, const Term *condition, bool wanted,
                  FrameVisitor visitor, void *data) {
    int *chosen = scratch_alloc(x, (size_t)frame->count * sizeof *chosen);
    int count = 0;
    for (int k = 0; k < frame->count; k++)
        if ((column_at(condition->column, k) != 0) == wanted)
            chosen[count++] = k;
    if (count == 0 || count == frame->count)
        return count == 0 || visitor(x, frame, data);
    return visitor(x, &(Frame){.count = count, .outer = frame, .from = slots_of(chosen, count)},
                   data);
}

/* One level of a nest of loops, with the index values that wait to be visited. */
typedef struct {
    const Node *loops;
    int level;
    bool any_order;
    FrameVisitor visitor;
    void *data;
    int count;
    double *index;
    int *from;
} Nest;

static bool enter_level(Expansion *x, const Frame *frame, void *data);

static bool visit(Expansion *x, const Nest *nest, Frame frame) {
    const Node *range = nest->loops->args[nest->level];
    frame.name = range->kind == NODE_ROWS ? row_name : range->name;
    return enter_level(x, &frame,
                       &(Nest){.loops = nest->loops,
                               .level = nest->level + 1,
                               .any_order = nest->any_order,
                               .visitor = nest->visitor,
                               .data = nest->data});
}

static bool flush(Expansion *x, const Frame *outer, Nest *nest) {
    if (nest->count == 0)
        return true;
    guint mark = x->scratch->len;
    Term *index = nest->count > 1 ? term_column(x, nest->index) : term_number(x, nest->index[0]);
    bool ok = visit(x, nest,
                    (Frame){.count = nest->count,
                            .outer = outer,
                            .from = slots_of(nest->from, nest->count),
                            .value = index});
    scratch_release(x, mark);
    nest->count = 0;
    return ok;
}

/* A short run that a long frame shares, as in a convolution, is taken a value at a time, each for
   the whole frame. That keeps the frame's neighbours together. */
static bool run_across(Expansion *x, const Frame *outer, const Nest *nest, double first,
                       double stride, int length) {
    bool ok = true;
    for (int k = 0; ok && k < length; k++) {
        guint mark = x->scratch->len;
        ok = visit(x, nest, frame_bind(outer, NULL, term_number(x, first + k * stride)));
        scratch_release(x, mark);
    }
    return ok;
}

/* The run first, first + stride, ... of instance `owner` of the outer frame. */
static bool add_run(Expansion *x, const Frame *outer, Nest *nest, int owner, double first,
                    double stride, int length) {
    if ((length >= LONG_RUN || nest->count + length > BLOCK_SIZE) && !flush(x, outer, nest))
        return false;
    for (int done = 0; done < length;) {
        int pieces = (length - done + BLOCK_SIZE - 1) / BLOCK_SIZE;
        int piece = (length - done + pieces - 1) / pieces;
        for (int k = 0; k < piece; k++) {
            nest->index[nest->count + k] = first + (done + k) * stride;
            nest->from[nest->count + k] = owner;
        }
        nest->count += piece;
        done += piece;
        if (length >= LONG_RUN && !flush(x, outer, nest))
            return false;
    }
    return true;
}

static bool run_range(Expansion *x, const Frame *frame, Nest *nest, const Node *range) {
    Term *first = lower_whole(x, frame, range->args[0], "the start of a range");
    Term *last = first ? lower_whole(x, frame, range->args[1], "the end of a range") : NULL;
    Term *stride = last && range->count == 3 ? lower_whole(x, frame, range->args[2], "a stride")
                                             : term_number(x, 1);
    if (!last || !stride)
        return false;
    int *lengths = scratch_alloc(x, (size_t)frame->count * sizeof *lengths);
    for (int k = 0; k < frame->count; k++) {
        double by = column_at(stride->column, k);
        if (by == 0 || isinf(by))
            return refuse(x->fault, range->args[2]->span, "a stride cannot be %g", by);
        double length =
            fmax(0, floor((column_at(last->column, k) - column_at(first->column, k)) / by) + 1);
        x->terms += length;
        if (!within_limits(x, range))
            return false;
        lengths[k] = (int)length;
    }
    bool shared = first->uniform && last->uniform && stride->uniform;
    if (nest->any_order && shared && frame->count >= LONG_RUN && lengths[0] < LONG_RUN)
        return run_across(x, frame, nest, first->number, stride->number, lengths[0]);
    for (int k = 0; k < frame->count; k++)
        if (!add_run(x, frame, nest, k, column_at(first->column, k), column_at(stride->column, k),
                     lengths[k]))
            return false;
    return true;
}

static bool run_rows(Expansion *x, const Frame *frame, Nest *nest, int set) {
    const bool *usable = x->setup.usable_rows + (size_t)set * x->setup.rows;
    x->terms += x->setup.rows;
    for (int row = 0; row < x->setup.rows; row++) {
        nest->index[nest->count] = row + 1;
        nest->from[nest->count] = 0;
        nest->count += usable[row];
        if (nest->count == BLOCK_SIZE && !flush(x, frame, nest))
            return false;
    }
    return true;
}

static bool enter_level(Expansion *x, const Frame *frame, void *data) {
    Nest nest = *(Nest *)data;
    if (nest.level == nest.loops->count)
        return nest.visitor(x, frame, nest.data);
    const Node *node = nest.loops->args[nest.level];
    bool ok;
    x->depth++;
    if (node->kind == NODE_RANGE || node->kind == NODE_ROWS) {
        nest.index = scratch_alloc(x, BLOCK_SIZE * sizeof *nest.index);
        nest.from = scratch_alloc(x, BLOCK_SIZE * sizeof *nest.from);
        ok = (node->kind == NODE_ROWS ? run_rows(x, frame, &nest, (int)node->number)
                                      : run_range(x, frame, &nest, node)) &&
             flush(x, frame, &nest);
    } else {
        Term *condition = lower_number(x, frame, node, "a condition");
        nest.level++;
        ok = condition && frame_select(x, frame, condition, true, enter_level, &nest);
    }
    x->depth--;
    return ok;
}

bool frame_loop(Expansion *x, const Frame *frame, const Node *loops, FrameVisitor visitor,
                void *data) {
    return enter_level(x, frame, &(Nest){.loops = loops, .visitor = visitor, .data = data});
}

bool frame_sum(Expansion *x, const Frame *frame, const Node *loops, FrameVisitor visitor,
               void *data) {
    return enter_level(
        x, frame, &(Nest){.loops = loops, .any_order = true, .visitor = visitor, .data = data});
}
