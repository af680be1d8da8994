/* A formula for each of some rows of a fit, as a program. */
#include "expr/expand/expansion.h"

static bool fill_slots(Expansion *x, const Frame *frame, const Node *body, int first) {
    guint mark = x->scratch->len;
    Term *term = lower(x, frame, body);
    if (term)
        term_emit(x, frame->count, term, &(Slots){.first = first, .stride = 1});
    scratch_release(x, mark);
    return term != NULL;
}

Program *compile_rows(Expansion *x, const Node *body, const char *column, int count,
                      const double *at) {
    int first = new_slots(x, count);
    const Node *formula = at ? row_form(x, body) : compile_scalar_form(x, body);
    if (!formula || (!at && !fill_slots(x, &x->root, formula, first)))
        return NULL;
    for (int done = 0; at && done < count; done += BLOCK_SIZE) {
        Frame frame = {.count = MIN(BLOCK_SIZE, count - done),
                       .outer = &x->root,
                       .name = row_name,
                       .value = term_column(x, at + done),
                       .column = column};
        if (!fill_slots(x, &frame, formula, first + done))
            return NULL;
    }
    Program *program = x->program;
    x->program = program_new(x->layout->size);
    g_hash_table_remove_all(x->cache); /* it names slots of that program */
    return program;
}
