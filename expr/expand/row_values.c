/* A formula for each of some rows of a fit: as numbers, or as a program. */
#include "expr/expand/expansion.h"

typedef struct {
    const Node *body;
    double *next;
} Listing;

static bool list_values(Translator *t, const IndexFrame *frame, void *data) {
    Listing *listing = data;
    Term *term = translate(t, frame, listing->body);
    for (int k = 0; term && k < frame->count; k++)
        *listing->next++ = column_at(term->column, k);
    return term != NULL;
}

bool compile_row_values(Expansion *x, const Node *loops, const Node *body, double *values) {
    Listing listing = {row_form(&x->rewriter, body), NULL};
    listing.next = values;
    return listing.body && frame_loop(x->t, &x->t->root, loops, list_values, &listing);
}

bool compile_curve(Expansion *x, const Node *body, const char *column, int count, const double *at,
                   double *values) {
    Listing listing = {row_form(&x->rewriter, body), NULL};
    listing.next = values;
    for (int done = 0; listing.body && done < count; done += BLOCK_SIZE) {
        IndexFrame frame = {.count = MIN(BLOCK_SIZE, count - done),
                            .outer = &x->t->root,
                            .name = row_name,
                            .value = term_column(x->t->builder, at + done),
                            .column = column};
        if (!list_values(x->t, &frame, &listing))
            return false;
    }
    return listing.body != NULL;
}

static bool fill_slots(Translator *t, const IndexFrame *frame, const Node *body, int first) {
    size_t mark = t->builder->scratch_used;
    Term *term = translate(t, frame, body);
    if (term)
        term_emit(t->builder, frame->count, term, &(Slots){.first = first, .stride = 1});
    scratch_release(t->builder, mark);
    return term != NULL;
}

Program *compile_rows(Expansion *x, const Node *body, const char *column, int count,
                      const double *at) {
    int first = new_slots(x->t->builder, count);
    const Node *formula = at ? row_form(&x->rewriter, body) : compile_scalar_form(x, body);
    if (!formula || (!at && !fill_slots(x->t, &x->t->root, formula, first)))
        return NULL;
    for (int done = 0; at && done < count; done += BLOCK_SIZE) {
        IndexFrame frame = {.count = MIN(BLOCK_SIZE, count - done),
                            .outer = &x->t->root,
                            .name = row_name,
                            .value = term_column(x->t->builder, at + done),
                            .column = column};
        if (!fill_slots(x->t, &frame, formula, first + done))
            return NULL;
    }
    return translator_restart(x->t);
}
