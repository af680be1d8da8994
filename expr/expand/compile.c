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
    x->nodes = source_without_text();
    x->memos[0] = g_hash_table_new(NULL, NULL);
    x->memos[1] = g_hash_table_new(NULL, NULL);
    x->extents = g_hash_table_new(NULL, NULL);
    x->tried = g_hash_table_new(NULL, NULL);
    x->pressed[0] = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    x->pressed[1] = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    x->kinked = g_hash_table_new(NULL, NULL);
    x->hidden_rows = g_array_new(FALSE, FALSE, sizeof(ProgramRow));
    return x;
}

void expansion_start_afresh(Expansion *x) {
    program_free(x->program);
    x->program = program_new(x->layout->size);
    GHashTable *tables[] = {x->cache,    x->spread,     x->reads_rows, x->memos[0],
                            x->memos[1], x->pressed[0], x->pressed[1], x->kinked};
    for (size_t k = 0; k < G_N_ELEMENTS(tables); k++)
        g_hash_table_remove_all(tables[k]);
    scratch_release(x, 0);
    g_array_set_size(x->hidden_rows, 0);
    x->indices = 0;
    if (!expansion_over_budget(x))
        x->terms = x->steps = 0;
}

const Fault *expansion_doubt(const Expansion *x) {
    return &x->doubt;
}

void expansion_free(Expansion *x) {
    program_free(x->program);
    g_ptr_array_unref(x->scratch);
    g_hash_table_unref(x->cache);
    g_hash_table_unref(x->spread);
    g_hash_table_unref(x->reads_rows);
    g_hash_table_unref(x->memos[0]);
    g_hash_table_unref(x->memos[1]);
    g_hash_table_unref(x->extents);
    g_hash_table_unref(x->tried);
    g_hash_table_unref(x->pressed[0]);
    g_hash_table_unref(x->pressed[1]);
    g_hash_table_unref(x->kinked);
    g_array_unref(x->hidden_rows);
    source_free(x->nodes);
    fault_clear(&x->doubt);
    g_free(x);
}

void expansion_ignore_interrupts(Expansion *x) {
    x->setup.interrupt = (Interrupt){0};
}

bool expansion_over_budget(const Expansion *x) {
    return x->setup.budget > 0 && x->terms + x->steps + x->layout->size > x->setup.budget;
}

static bool place(Expansion *x, Variable variable, Span span) {
    double size = 1;
    for (int d = 0; d < variable.dimensions; d++)
        size *= variable.length[d];
    if (size + x->layout->size > MAX_VARIABLES)
        return refuse(x->fault, span, "this passes the limit of %d variables", MAX_VARIABLES);
    variable.size = (int)size;
    layout_add(x->layout, &variable);
    x->program->variables = x->program->slots = x->layout->size;
    return true;
}

static Term *lower_size(Expansion *x, const Node *node) {
    node = compile_scalar_form(x, node);
    return node ? lower_whole(x, &x->root, node, "the size of an array") : NULL;
}

static bool lay_out(Expansion *x, const Definition *var) {
    Variable variable = {.name = var->name, .dimensions = var->head->count};
    for (int d = 0; d < variable.dimensions; d++) {
        const Node *range = var->head->args[d];
        Term *first = lower_size(x, range->args[0]);
        Term *last = first ? lower_size(x, range->args[1]) : NULL;
        if (!last)
            return false;
        double length = fmax(0, last->number - first->number + 1);
        if (!(length <= MAX_VARIABLES))
            return refuse(x->fault, range->span, "this passes the limit of %d variables",
                          MAX_VARIABLES);
        if (fabs(first->number) > 1e9)
            return refuse(x->fault, var->span,
                          "an array's first index must be within the limit of ±1e9");
        variable.first[d] = (int)first->number;
        variable.length[d] = (int)length;
    }
    return place(x, variable, var->span);
}

static bool is_unplaced(const Expansion *x, const char *name) {
    return names_variable(x->setup.definitions, name) && !layout_find(x->layout, name);
}

static bool lay_out_undeclared(Expansion *x, const GPtrArray *names, const GArray *formulas) {
    guint first = 0;
    while (first < names->len && !is_unplaced(x, ((Node *)names->pdata[first])->name))
        first++;
    expansion_start_afresh(x);
    g_autoptr(GHashTable) implied =
        formulas && first < names->len ? survey_arrays(x, formulas) : NULL;
    if (x->fault->message && (g_hash_table_size(implied) > 0 || !x->fault->span.source))
        return false;
    fault_clear(x->fault); /* whoever needs the formulas will find it again */
    for (guint k = first; k < names->len; k++) {
        const Node *node = names->pdata[k];
        const Variable *array = implied ? g_hash_table_lookup(implied, node->name) : NULL;
        if (is_unplaced(x, node->name) &&
            !place(x, array ? *array : (Variable){.name = node->name}, node->span))
            return false;
    }
    return true;
}

bool compile_variables(Expansion *x, const GPtrArray *names, const GArray *formulas) {
    const Definitions *definitions = x->setup.definitions;
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < names->len; k++)
        g_hash_table_add(used, (void *)((Node *)names->pdata[k])->name);
    for (guint k = 0; k < definitions->list->len; k++) {
        const Definition *var = definitions->list->pdata[k];
        if (var->kind == DEFINED_BY_VAR && g_hash_table_contains(used, var->name) &&
            !lay_out(x, var))
            return false;
    }
    return lay_out_undeclared(x, names, formulas);
}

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
static bool assign_table(Expansion *x, const Assignment *a, const Node *name) {
    const Variable *variable = a->variable;
    const Table *table = table_of(x, name);
    if (!table || !table->values)
        return refuse(x->fault, a->value->span, "these values cannot depend on the variables");
    bool fits = table->extent.size == variable->size;
    for (int d = 0; table->extent.dimensions > 1 && variable->dimensions > 1 && d < MAX_DIMENSIONS;
         d++)
        fits &= table->extent.length[d] == variable->length[d];
    if (!fits) {
        g_autofree char *ranges = variable_ranges(variable);
        x->fault->provisional = variable->dimensions == 0;
        return refuse(x->fault, a->value->span, "these %d values do not fit %s, which has %d%s",
                      table->extent.size, ranges, variable->size,
                      variable->dimensions ? "" : "; var declares an array");
    }
    for (int k = 0; k < variable->size; k++) {
        if (isnan(table->values[k]))
            return refuse(x->fault, a->value->span, "value %d of these is not a number", k + 1);
        a->values[variable->offset + k] =
            a->join(a->values[variable->offset + k], table->values[k]);
    }
    return true;
}

static bool assign(Expansion *x, const Frame *frame, void *data) {
    const Assignment *a = data;
    bool whole = a->target->kind == NODE_NAME;
    Slots slots = {.first = a->variable->offset, .stride = 1};
    if (!whole && !element_slots(x, frame, a->target, a->variable, &slots))
        return false;
    Term *value = lower_number(x, frame, a->value, "this value");
    for (int k = 0; value && k < (whole ? a->variable->size : frame->count); k++) {
        int instance = whole ? frame->count - 1 : k;
        double number = column_at(value->column, instance);
        if (isnan(number)) {
            g_autofree char *where = frame_describe(frame, instance);
            return refuse(x->fault, a->value->span, "this is not a number%s", where);
        }
        a->values[slot_at(slots, k)] = a->join(a->values[slot_at(slots, k)], number);
    }
    return value != NULL;
}

static bool assign_whole(Expansion *x, Assignment *a) {
    const Node *table = table_form(x, a->value);
    if (table)
        return assign_table(x, a, table);
    a->value = compile_scalar_form(x, a->value);
    return a->value && assign(x, &x->root, a);
}

bool compile_assignment(Expansion *x, const Node *target, const Node *value, const Node *loops,
                        double *values) {
    return compile_joined_assignment(x, target, value, loops, values, replace);
}

bool compile_joined_assignment(Expansion *x, const Node *target, const Node *value,
                               const Node *loops, double *values,
                               double (*join)(double old, double given)) {
    if (!names_variable(x->setup.definitions, target->name))
        return refuse(x->fault, target->span, "'%s' is not a variable: it has been given a value",
                      target->name);
    Assignment a = {target, value, variable_of(x, target), NULL, join};
    a.values = values;
    if (!a.variable)
        return false;
    if (target->kind == NODE_NAME && !loops)
        return assign_whole(x, &a);
    if (target->kind == NODE_NAME && a.variable->dimensions > 0)
        return refuse(x->fault, target->span, "with a for clause, name an element, as in %s[i]",
                      target->name);
    const Node *sides[] = {target, value};
    if (!entrywise_form(x, &loops, 2, sides))
        return false;
    a.target = sides[0];
    a.value = sides[1];
    return loops ? frame_loop(x, &x->root, loops, assign, &a) : assign(x, &x->root, &a);
}

static Term *lower_formula(Expansion *x, const Node *node) {
    node = compile_scalar_form(x, node);
    return node ? lower(x, &x->root, node) : NULL;
}

Term *lower_looped(Expansion *x, Looped formula) {
    const Node *loops = formula.loops, *body = formula.body;
    if (!entrywise_form(x, &loops, 1, &body))
        return NULL;
    return lower(x, &x->root,
                 loops ? node_pair(x->nodes, NODE_SUM, body->span, loops, body) : body);
}

int compile_position(Expansion *x, const Node *node) {
    Term *term = lower_formula(x, node);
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
    Term *term = lower_formula(x, node);
    if (term)
        *value = term->column.values[0];
    return term != NULL;
}

const double *compile_entries(Expansion *x, const Node *node, Variable *extent) {
    const Node *name = table_form(x, node);
    const Table *table = name ? table_of(x, name) : NULL;
    if (!name || x->fault->message)
        return NULL;
    *extent = table ? table->extent : *layout_find(x->layout, name->name);
    if (table && !table->values)
        refuse(x->fault, node->span, "these values cannot depend on the variables");
    return table ? table->values : x->point + extent->offset;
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
    Listing listing = {row_form(x, body), NULL};
    listing.next = values;
    return listing.body && frame_loop(x, &x->root, loops, list_values, &listing);
}

bool compile_curve(Expansion *x, const Node *body, const char *column, int count, const double *at,
                   double *values) {
    Listing listing = {row_form(x, body), NULL};
    listing.next = values;
    for (int done = 0; listing.body && done < count; done += BLOCK_SIZE) {
        Frame frame = {.count = MIN(BLOCK_SIZE, count - done),
                       .outer = &x->root,
                       .name = row_name,
                       .value = term_column(x, at + done),
                       .column = column};
        if (!list_values(x, &frame, &listing))
            return false;
    }
    return listing.body != NULL;
}

void compile_watched(Expansion *x, Looped formula, Watcher *watcher, void *data) {
    x->watcher = watcher;
    x->watcher_data = data;
    lower_looped(x, formula);
    x->watcher = NULL;
    x->watcher_data = NULL;
}
