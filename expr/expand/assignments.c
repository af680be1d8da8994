/* Bounds and starts: values that a statement gives to variables. */
#include "expr/expand/expansion.h"

#include <math.h>

typedef struct {
    const Node *target, *value;
    const Variable *variable;
    double *values;
    double (*join)(double old, double given);
} Assignment;

static double replace(double old, double given) {
    (void)old;
    return given;
}

/* `name` is that of the array or the table that the value is. */
static bool assign_table(Translator *t, const Assignment *a, const Node *name) {
    const Variable *variable = a->variable;
    const ValueTable *table = table_of(t, name);
    if (!table || !table->values)
        return refuse(t->fault, a->value->span, "these values cannot depend on the variables");
    bool fits = table->extent.size == variable->size;
    for (int d = 0; table->extent.dimensions > 1 && variable->dimensions > 1 && d < MAX_DIMENSIONS;
         d++)
        fits &= table->extent.length[d] == variable->length[d];
    if (!fits) {
        g_autofree char *ranges = variable_ranges(variable);
        t->fault->provisional = variable->dimensions == 0;
        return refuse(t->fault, a->value->span, "these %d values do not fit %s, which has %d%s",
                      table->extent.size, ranges, variable->size,
                      variable->dimensions ? "" : "; var declares an array");
    }
    for (int k = 0; k < variable->size; k++) {
        if (isnan(table->values[k]))
            return refuse(t->fault, a->value->span, "value %d of these is not a number", k + 1);
        a->values[variable->offset + k] =
            a->join(a->values[variable->offset + k], table->values[k]);
    }
    return true;
}

static bool assign(Translator *t, const IndexFrame *frame, void *data) {
    const Assignment *a = data;
    bool whole = a->target->kind == NODE_NAME;
    Slots slots = {.first = a->variable->offset, .stride = 1};
    if (!whole && !element_slots(t, frame, a->target, a->variable, &slots))
        return false;
    Term *value = translate_number(t, frame, a->value, "this value");
    for (int k = 0; value && k < (whole ? a->variable->size : frame->count); k++) {
        int instance = whole ? frame->count - 1 : k;
        double number = column_at(value->column, instance);
        if (isnan(number)) {
            g_autofree char *where = frame_describe(frame, instance);
            return refuse(t->fault, a->value->span, "this is not a number%s", where);
        }
        a->values[slot_at(slots, k)] = a->join(a->values[slot_at(slots, k)], number);
    }
    return value != NULL;
}

static bool assign_whole(Expansion *x, Assignment *a) {
    const Node *table = table_form(&x->rewriter, a->value);
    if (table)
        return assign_table(x->t, a, table);
    a->value = compile_scalar_form(x, a->value);
    return a->value && assign(x->t, &x->t->root, a);
}

bool compile_assignment(Expansion *x, const Node *target, const Node *value, const Node *loops,
                        double *values) {
    return compile_joined_assignment(x, target, value, loops, values, replace);
}

bool compile_joined_assignment(Expansion *x, const Node *target, const Node *value,
                               const Node *loops, double *values,
                               double (*join)(double old, double given)) {
    if (!names_variable(x->t->setup.definitions, target->name))
        return refuse(x->t->fault, target->span,
                      "'%s' is not a variable: it has been given a value", target->name);
    Assignment a = {target, value, variable_of(x->t, target), NULL, join};
    a.values = values;
    if (!a.variable)
        return false;
    if (target->kind == NODE_NAME && !loops)
        return assign_whole(x, &a);
    if (target->kind == NODE_NAME && a.variable->dimensions > 0)
        return refuse(x->t->fault, target->span, "with a for clause, name an element, as in %s[i]",
                      target->name);
    const Node *sides[] = {target, value};
    if (!entrywise_form(&x->rewriter, &loops, 2, sides))
        return false;
    a.target = sides[0];
    a.value = sides[1];
    return loops ? frame_loop(x->t, &x->t->root, loops, assign, &a) : assign(x->t, &x->t->root, &a);
}
