#include "expr/translate/frame.h"

const char row_name[] = "row";

IndexFrame frame_bind(const IndexFrame *outer, const char *name, Term *value) {
    return (IndexFrame){
        .count = outer->count, .outer = outer, .from = {.stride = 1}, .name = name, .value = value};
}

const IndexFrame *frame_binding(const IndexFrame *frame, const char *name) {
    for (; frame && frame->name != name; frame = frame->outer)
        if (frame->opaque && name != row_name)
            return NULL;
    return frame;
}

static Term *gather_numbers(Builder *builder, const Term *term, const IndexFrame *frame) {
    Term *gathered;
    if (slots_uniform(frame->from)) {
        gathered = term_number(builder, term->column.values[frame->from.first]);
    } else {
        double *values = scratch_alloc(builder, (size_t)frame->count * sizeof *values);
        for (int k = 0; k < frame->count; k++)
            values[k] = term->column.values[slot_at(frame->from, k)];
        gathered = term_column(builder, values);
    }
    gathered->from_variable = term->from_variable;
    return gathered;
}

Term *frame_carry(Builder *builder, Term *term, const IndexFrame *from, const IndexFrame *to) {
    if (to == from || term->uniform)
        return term;
    term = frame_carry(builder, term, from, to->outer);
    bool same_instances = !to->from.list && to->from.stride == 1 && to->count == to->outer->count;
    if (term->uniform || same_instances)
        return term;
    if (term->op == OP_CONSTANT)
        return gather_numbers(builder, term, to);
    Slots slots = term_cut(builder, to->outer->count, term)->slots;
    if (slots_uniform(to->from))
        return term_input(builder, (Slots){.first = slot_at(slots, to->from.first)});
    int *list = scratch_alloc(builder, (size_t)to->count * sizeof *list);
    for (int k = 0; k < to->count; k++)
        list[k] = slot_at(slots, slot_at(to->from, k));
    return term_input(builder, slots_of(list, to->count));
}

char *frame_describe(const IndexFrame *frame, int k) {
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
