/* A function that calls itself, such as s(k) = a*y[k] + (1 - a)*s(k - 1), is translated once for
   each value of its arguments. The result is kept, as a number or in a slot.

   s(10000) would nest too deep for the C stack. So a call that is met too deep only joins a stack
   of unfinished calls, and the translation unwinds as after an error. The unfinished calls are then
   taken up again, innermost first, and each finds the results that it needs. */
#include "expr/translate/node_kinds.h"

#include <math.h>

/* A call that is met deeper than this is put off. That leaves room for one function's body. */
enum { DEEPEST_CALL = MAX_EXPANSION_DEPTH / 4 };

/* Can the term tell one call from another? An index can, and so can what is the same in all
   instances. Other arguments seldom repeat, and are quicker a block at a time. */
static bool identifies_call(const Translator *t, const Term *term, int count) {
    if (term->op == OP_INPUT) /* a newer slot would not be the same at the next attempt */
        return term->uniform && (t->recurrences.unfinished->len == 0 ||
                                 term->slots.first < t->recurrences.first_new_slot);
    bool identifies = term->op == OP_CONSTANT;
    for (int k = 0; identifies && k < count; k++) {
        double value = column_at(term->column, k);
        identifies = isfinite(value) && (term->uniform || value == floor(value));
    }
    return identifies;
}

bool is_recurrence(Translator *t, const IndexFrame *frame, const Node *node, Term **arguments) {
    if (!calls_itself(&t->lets, definition_of(t->setup.definitions, node)) ||
        (frame_binding(frame, row_name) && reads_row(&t->lets, node)))
        return false;
    for (int k = 0; k < node->count; k++) {
        if (arguments[k]->uniform && t->recurrences.unfinished->len == 0)
            arguments[k] = term_cut(t->builder, 1, arguments[k]);
        if (!identifies_call(t, arguments[k], frame->count))
            return false;
    }
    return true;
}

static Argument argument_at(const Term *term, int k) {
    if (term->op == OP_INPUT)
        return (Argument){A_SLOT, term->slots.first};
    return (Argument){term->from_variable ? A_VARIABLE_AT_THE_POINT : A_NUMBER,
                      column_at(term->column, k)};
}

static Term *argument_term(Builder *builder, Argument argument) {
    if (argument.kind == A_SLOT)
        return term_input(builder, (Slots){.first = (int)argument.value});
    Term *number = term_number(builder, argument.value);
    number->from_variable = argument.kind == A_VARIABLE_AT_THE_POINT;
    return number;
}

/* Translates the last of the unfinished calls, and takes it off their stack if that succeeds. */
static bool finish_last(Translator *t) {
    GPtrArray *unfinished = t->recurrences.unfinished;
    Call *call = unfinished->pdata[unfinished->len - 1];
    size_t mark = t->builder->scratch_used;
    g_autofree Term **arguments = zeroed_array((size_t)argument_count(call), sizeof(Term *));
    for (int k = 0; k < argument_count(call); k++)
        arguments[k] = argument_term(t->builder, call->arguments[k]);
    bool was_in_recurrence = t->builder->in_recurrence;
    t->builder->in_recurrence = true;
    Term *term = translate_body(t, &t->root, call->function, arguments, call->sense);
    if (term) {
        term_keep(t->builder, term, &call->result);
        call->finished = true;
        g_ptr_array_remove_index(unfinished, unfinished->len - 1);
    }
    t->builder->in_recurrence = was_in_recurrence;
    scratch_release(t->builder, mark);
    return term != NULL;
}

/* Finishes the last of the unfinished calls, with all that are put off on the way. */
static bool finish_with_retries(Translator *t) {
    Recurrences *r = &t->recurrences;
    guint others = r->unfinished->len - 1;
    bool ok = true;
    r->may_put_off = true;
    while (ok && r->unfinished->len > others) {
        r->put_off = false;
        ok = finish_last(t) || r->put_off;
        if (r->put_off)
            fault_clear(t->fault);
    }
    r->may_put_off = false;
    return ok;
}

static bool finish(Translator *t, Call *call, const Node *node) {
    Recurrences *r = &t->recurrences;
    if (r->unfinished->len == 0)
        r->first_new_slot = t->builder->program->slots;
    g_ptr_array_add(r->unfinished, call);
    if (r->unfinished->len > MAX_RECURRENCE_DEPTH)
        return refuse(t->fault, node->span,
                      "this passes the limit of %d calls within calls; does a function call itself "
                      "without end?",
                      MAX_RECURRENCE_DEPTH);
    if (r->may_put_off && t->effort.depth > DEEPEST_CALL) {
        r->put_off = true;
        return refuse(t->fault, node->span, "put off");
    }
    /* A call with a sense is not tried twice, since that would leave idle hidden variables. */
    return r->may_put_off || call->sense ? finish_last(t) : finish_with_retries(t);
}

/* The finished call that is equal to `wanted`. */
static Call *finished_call(Translator *t, const Call *wanted, const Node *node) {
    Call *call = g_hash_table_lookup(t->recurrences.calls, wanted);
    if (call && !call->finished)
        refuse(t->fault, node->span,
               "'%s' calls itself with the same arguments, and so without end", node->name);
    if (call)
        return call->finished ? call : NULL;
    call = g_memdup2(wanted, call_size(wanted->function));
    g_hash_table_add(t->recurrences.calls, call);
    t->builder->program->bytes += call_size(wanted->function);
    return finish(t, call, node) ? call : NULL;
}

static int slot_of(Builder *builder, Call *call) {
    if (call->result.op == OP_INPUT)
        return call->result.slots.first;
    if (!call->slot) {
        call->slot = new_slots(builder, 1);
        term_emit(builder, 1, &call->result, &(Slots){.first = call->slot});
    }
    return call->slot;
}

/* One term for the results of the calls: a column if all are numbers, and else their slots. */
static Term *joined_results(Builder *builder, int count, Call *const *calls) {
    bool all_numbers = true, from_variable = false;
    for (int k = 0; k < count; k++) {
        all_numbers &= calls[k]->result.op == OP_CONSTANT;
        from_variable |= calls[k]->result.from_variable;
    }
    if (!all_numbers) {
        int *slots = scratch_alloc(builder, (size_t)count * sizeof *slots);
        for (int k = 0; k < count; k++)
            slots[k] = slot_of(builder, calls[k]);
        return term_input(builder, slots_of(slots, count));
    }
    double *values = scratch_alloc(builder, (size_t)count * sizeof *values);
    for (int k = 0; k < count; k++)
        values[k] = calls[k]->result.number;
    Term *term = count > 1 ? term_column(builder, values) : term_number(builder, values[0]);
    term->from_variable = from_variable;
    return term;
}

/* After an error, so that a later formula does not take them for an endless recursion. */
static void forget_unfinished(Recurrences *r, guint kept) {
    for (guint k = kept; k < r->unfinished->len; k++)
        g_hash_table_remove(r->calls, r->unfinished->pdata[k]);
    g_ptr_array_set_size(r->unfinished, (int)kept);
}

Term *translate_recurrence(Translator *t, const IndexFrame *frame, const Node *node,
                           Term *const *arguments, Sense sense) {
    const Definition *function = definition_of(t->setup.definitions, node);
    g_autofree Call *wanted = zeroed_array(1, call_size(function));
    wanted->function = function;
    wanted->sense = sense;
    int count = 1;
    for (int j = 0; j < node->count; j++)
        count = arguments[j]->uniform ? count : frame->count;
    guint outer_calls = t->recurrences.unfinished->len;
    Call **calls = scratch_alloc(t->builder, (size_t)count * sizeof(Call *));
    for (int k = 0; k < count; k++) {
        for (int j = 0; j < node->count; j++)
            wanted->arguments[j] = argument_at(arguments[j], k);
        calls[k] = finished_call(t, wanted, node);
        if (!calls[k] && !t->recurrences.put_off)
            forget_unfinished(&t->recurrences, outer_calls);
        if (!calls[k])
            return NULL;
    }
    return joined_results(t->builder, count, calls);
}
