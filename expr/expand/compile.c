#include "expr/expand/expansion.h"

#include <math.h>

Expansion *expansion_new(ExpansionSetup setup, Layout *layout, Fault *fault) {
    Expansion *x = g_new0(Expansion, 1);
    x->setup = setup;
    x->fault = fault;
    x->layout = layout;
    x->program = program_new(layout->size);
    x->root.count = 1;
    x->scratch = g_ptr_array_new_with_free_func(g_free);
    x->cache = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    x->spread = g_hash_table_new(NULL, NULL);
    x->reads_rows = g_hash_table_new(NULL, NULL);
    return x;
}

void expansion_free(Expansion *x) {
    program_free(x->program);
    g_ptr_array_unref(x->scratch);
    g_hash_table_unref(x->cache);
    g_hash_table_unref(x->spread);
    g_hash_table_unref(x->reads_rows);
    g_free(x);
}

bool expansion_over_budget(const Expansion *x) {
    return x->setup.budget > 0 && x->terms + x->steps + x->layout->size > x->setup.budget;
}

static bool lay_out(Expansion *x, const char *name, const Node *ranges, Span span) {
    Variable variable = {.name = name, .dimensions = ranges ? ranges->count : 0};
    double size = 1;
    for (int d = 0; d < variable.dimensions; d++) {
        const Node *range = ranges->args[d];
        Term *first = lower_whole(x, &x->root, range->args[0], "the size of an array");
        Term *last =
            first ? lower_whole(x, &x->root, range->args[1], "the size of an array") : NULL;
        if (!last)
            return false;
        double length = fmax(0, last->number - first->number + 1);
        size *= length;
        if (!(fmax(size, length) + x->layout->size <= MAX_VARIABLES))
            return refuse(x->fault, range->span, "this passes the limit of %d variables",
                          MAX_VARIABLES);
        if (fabs(first->number) > 1e9)
            return refuse(x->fault, span,
                          "an array's first index must be within the limit of ±1e9");
        variable.first[d] = (int)first->number;
        variable.length[d] = (int)length;
    }
    variable.size = (int)size;
    layout_add(x->layout, &variable);
    x->program->variables = x->program->slots = x->layout->size;
    return true;
}

bool compile_variables(Expansion *x, const GPtrArray *names) {
    const Definitions *definitions = x->setup.definitions;
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < names->len; k++)
        g_hash_table_add(used, (void *)((Node *)names->pdata[k])->name);
    for (guint k = 0; k < definitions->list->len; k++) {
        const Definition *var = definitions->list->pdata[k];
        if (var->kind == DEFINED_BY_VAR && g_hash_table_contains(used, var->name) &&
            !lay_out(x, var->name, var->head, var->span))
            return false;
    }
    for (guint k = 0; k < names->len; k++) {
        const Node *node = names->pdata[k];
        if (names_variable(definitions, node->name) && !layout_find(x->layout, node->name))
            lay_out(x, node->name, NULL, node->span);
    }
    return true;
}

Program *compile_objective(Expansion *x, const Node *objective, double sign) {
    if (!add_to_objective(x, objective, sign))
        return NULL;
    Program *program = x->program;
    program->least_squares =
        objective->kind == NODE_SUM && objective->args[0]->args[0]->kind == NODE_ROWS;
    x->program = program_new(x->layout->size);
    g_hash_table_remove_all(x->cache); /* it names slots of that program */
    return program;
}

typedef struct {
    const Node *target, *value;
    const Variable *variable;
    double *values;
} Assignment;

static bool assign_table(Expansion *x, const Assignment *a, const Table *table) {
    const Variable *variable = a->variable;
    bool fits = table->extent.size == variable->size;
    for (int d = 0; table->extent.dimensions > 1 && d < MAX_DIMENSIONS; d++)
        fits &= table->extent.length[d] == variable->length[d];
    if (!table->values)
        return refuse(x->fault, a->value->span, "these values cannot depend on the variables");
    if (!fits) {
        g_autofree char *ranges = variable_ranges(variable);
        return refuse(x->fault, a->value->span, "these %d values do not fit %s, which has %d",
                      table->extent.size, ranges, variable->size);
    }
    for (int k = 0; k < variable->size; k++) {
        if (isnan(table->values[k]))
            return refuse(x->fault, a->value->span, "value %d of these is not a number", k + 1);
        a->values[variable->offset + k] = table->values[k];
    }
    return true;
}

static bool assign(Expansion *x, const Frame *frame, void *data) {
    const Assignment *a = data;
    bool whole = a->target->kind == NODE_NAME;
    const Table *table =
        whole && (a->value->kind == NODE_LIST ||
                  (a->value->kind == NODE_NAME && !frame_binding(frame, a->value->name)))
            ? table_of(x, a->value)
            : NULL;
    if (table)
        return assign_table(x, a, table);
    Slots slots = {.first = a->variable->offset, .stride = 1};
    if (x->fault->message || (!whole && !element_slots(x, frame, a->target, a->variable, &slots)))
        return false;
    Term *value = lower_number(x, frame, a->value, "this value");
    for (int k = 0; value && k < (whole ? a->variable->size : frame->count); k++) {
        int instance = whole ? frame->count - 1 : k;
        double number = column_at(value->column, instance);
        if (isnan(number)) {
            g_autofree char *where = frame_describe(frame, instance);
            return refuse(x->fault, a->value->span, "this is not a number%s", where);
        }
        a->values[slot_at(slots, k)] = number;
    }
    return value != NULL;
}

bool compile_assignment(Expansion *x, const Node *target, const Node *value, const Node *loops,
                        double *values) {
    if (!names_variable(x->setup.definitions, target->name))
        return refuse(x->fault, target->span, "'%s' is not a variable: it has been given a value",
                      target->name);
    Assignment a = {target, value, variable_of(x, target), NULL};
    a.values = values;
    if (a.variable && loops && target->kind == NODE_NAME && a.variable->dimensions > 0)
        return refuse(x->fault, target->span, "with a for clause, name an element, as in %s[i]",
                      target->name);
    return a.variable &&
           (loops ? frame_loop(x, &x->root, loops, assign, &a) : assign(x, &x->root, &a));
}

int compile_position(Expansion *x, const Node *node) {
    Term *term = lower(x, &x->root, node);
    if (term && term->op == OP_INPUT && term->slots.first < x->layout->size)
        return term->slots.first;
    refuse(x->fault, node->span, "expected the name of one variable");
    return -1;
}

void expansion_set_point(Expansion *x, const double *point) {
    x->point = point;
    x->terms = x->steps = 0;
    g_hash_table_remove_all(x->cache);
}

bool compile_value(Expansion *x, const Node *node, double *value) {
    Term *term = lower(x, &x->root, node);
    if (term)
        *value = term->column.values[0];
    return term != NULL;
}

const double *compile_entries(Expansion *x, const Node *node, int *count) {
    const Table *table = node->kind == NODE_ELEMENT ? NULL : table_of(x, node);
    if (!table && node->kind != NODE_NAME)
        return NULL;
    const Variable *array = table ? &table->extent : layout_find(x->layout, node->name);
    if (!array || array->dimensions == 0)
        return NULL;
    *count = array->size;
    return table ? table->values : x->point + array->offset;
}

typedef struct {
    const Node *body;
    double *next;
} Listing;

static bool list_values(Expansion *x, const Frame *frame, void *data) {
    Listing *listing = data;
    Term *term = lower(x, frame, listing->body);
    for (int k = 0; term && k < frame->count; k++)
        *listing->next++ = column_at(term->column, k);
    return term != NULL;
}

bool compile_row_values(Expansion *x, const Node *loops, const Node *body, double *values) {
    Listing listing = {body, NULL};
    listing.next = values;
    return frame_loop(x, &x->root, loops, list_values, &listing);
}

void compile_watched(Expansion *x, const Node *node, Watcher *watcher, void *data) {
    x->watcher = watcher;
    x->watcher_data = data;
    lower(x, &x->root, node);
    x->watcher = NULL;
    x->watcher_data = NULL;
}
