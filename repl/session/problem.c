#include "repl/session/problem.h"

Problem problem_new(NameTable *name_table) {
    return (Problem){.definitions = definitions_new(name_table), .items = g_ptr_array_new()};
}

Problem problem_copy(const Problem *problem) {
    Problem copy = *problem;
    copy.definitions = definitions_new(problem->definitions.name_table);
    for (guint k = 0; k < problem->definitions.list->len; k++)
        definitions_add(&copy.definitions, problem->definitions.list->pdata[k]);
    copy.items = g_ptr_array_copy(problem->items, NULL, NULL);
    if (copy.data)
        g_bytes_ref(copy.data_owner);
    copy.used.names = NULL;
    return copy;
}

void problem_clear(Problem *problem) {
    definitions_clear(&problem->definitions);
    g_ptr_array_unref(problem->items);
    g_bytes_unref(problem->data_owner);
    g_clear_pointer(&problem->used.names, g_hash_table_unref);
}

const char all_variables[] = "";

bool item_is_constraint(const Problem *problem, const Item *item) {
    const Definitions *definitions = &problem->definitions;
    const Node *target = item->target;
    if (item->start)
        return false;
    return (target->kind != NODE_NAME && target->kind != NODE_ELEMENT) ||
           !names_variable(definitions, target->name) ||
           formula_has_variables(definitions, item->lower, item->loops) ||
           formula_has_variables(definitions, item->upper, item->loops);
}

const Node *item_part(const Item *item, int k) {
    const Node *parts[ITEM_PARTS] = {item->target, item->lower,
                                     item->upper == item->lower ? NULL : item->upper, item->start,
                                     item->loops};
    return parts[k];
}

bool item_names(const Problem *problem, const Item *item, GPtrArray *names, Fault *fault) {
    for (int k = 0; k < ITEM_PARTS; k++) {
        const Node *part = item_part(item, k);
        GPtrArray *used = part ? names_used_in(&problem->definitions, part,
                                               part == item->loops ? NULL : item->loops, fault)
                               : NULL;
        if (used)
            g_ptr_array_extend_and_steal(names, used);
        else if (part)
            return false;
    }
    return true;
}

char *constraint_text(const Item *item, bool brief) {
    char *(*quote)(Span) = brief ? span_excerpt : span_text;
    g_autofree char *target = quote(item->target->span);
    g_autofree char *value = quote((item->lower ? item->lower : item->upper)->span);
    if (item->lower && item->upper && item->lower != item->upper) {
        g_autofree char *upper = quote(item->upper->span);
        return g_strdup_printf("%s <= %s <= %s", value, target, upper);
    }
    const char *sign = (item->upper != NULL) != item->reversed ? " <= " : " >= ";
    return g_strconcat(item->reversed ? value : target, item->lower == item->upper ? " = " : sign,
                       item->reversed ? target : value, NULL);
}

const Item *problem_constraint(const Problem *problem, int number) {
    for (guint k = 0; k < problem->items->len; k++)
        if (item_is_constraint(problem, problem->items->pdata[k]) && --number == 0)
            return problem->items->pdata[k];
    return NULL;
}

/* What chooses the rows of a fit is no part of its formula. */
static void add_selectors(const Problem *problem, GPtrArray *names) {
    if (problem->goal.fit)
        g_ptr_array_extend_and_steal(
            names, names_found(&problem->definitions, problem->goal.fit->selectors));
}

GPtrArray *problem_names(const Problem *problem, Fault *fault) {
    const Node *formula = problem->goal.formula;
    g_autoptr(GPtrArray) names =
        formula ? names_used(&problem->definitions, formula, fault) : g_ptr_array_new();
    if (names)
        add_selectors(problem, names);
    for (guint k = 0; names && k < problem->items->len; k++)
        if (item_is_constraint(problem, problem->items->pdata[k]) &&
            !item_names(problem, problem->items->pdata[k], names, fault))
            return NULL;
    return g_steal_pointer(&names);
}

GHashTable *problem_names_in_use(const Problem *problem) {
    Fault ignored = {0};
    g_autoptr(GPtrArray) names = names_found(&problem->definitions, problem->goal.formula);
    add_selectors(problem, names);
    for (guint k = 0; k < problem->items->len; k++)
        item_names(problem, problem->items->pdata[k], names, &ignored);
    fault_clear(&ignored);
    for (guint k = 0; k < problem->definitions.list->len; k++) {
        const Definition *var = problem->definitions.list->pdata[k];
        for (int d = 0; var->kind == DEFINED_BY_VAR && d < var->head->count; d++)
            g_ptr_array_extend_and_steal(names,
                                         names_found(&problem->definitions, var->head->args[d]));
    }
    GHashTable *set = g_hash_table_new(NULL, NULL);
    for (guint k = 0; k < names->len; k++)
        g_hash_table_add(set, (void *)((Node *)names->pdata[k])->name);
    return set;
}

static void remember_names(Problem *problem, GPtrArray *names) {
    for (guint k = 0; names && k < names->len; k++)
        g_hash_table_add(problem->used.names, (void *)((Node *)names->pdata[k])->name);
}

/* Remembered, or a script with a bound statement for each variable would take quadratic time. */
bool problem_uses(Problem *problem, const char *name) {
    if (!problem->used.names || problem->used.formula != problem->goal.formula ||
        problem->used.changes != problem->definitions.changes) {
        Fault ignored = {0};
        g_autoptr(GPtrArray) names = problem_names(problem, &ignored);
        fault_clear(&ignored);
        g_clear_pointer(&problem->used.names, g_hash_table_unref);
        problem->used.names = g_hash_table_new(NULL, NULL);
        problem->used.formula = problem->goal.formula;
        problem->used.changes = problem->definitions.changes;
        remember_names(problem, names);
    }
    return g_hash_table_contains(problem->used.names, name);
}

bool item_covers(const Item *item, const Item *old) {
    return old->target->name == item->target->name && (item->lower || !old->lower) &&
           (item->upper || !old->upper) && (item->start || !old->start);
}

void problem_add_item(Problem *problem, const Item *item) {
    bool constraint = item_is_constraint(problem, item);
    bool whole = item->target->kind == NODE_NAME && !item->loops && !constraint && !item->holds;
    for (guint k = problem->items->len; whole && k-- > 0;)
        if (item_covers(item, problem->items->pdata[k]) &&
            !((Item *)problem->items->pdata[k])->holds &&
            !item_is_constraint(problem, problem->items->pdata[k]))
            g_ptr_array_remove_index(problem->items, k);
    g_ptr_array_add(problem->items, (void *)item);
    if (constraint && problem->used.names) {
        Fault ignored = {0};
        g_autoptr(GPtrArray) names = g_ptr_array_new();
        item_names(problem, item, names, &ignored);
        remember_names(problem, names);
        fault_clear(&ignored);
    }
}

void problem_remove_item(Problem *problem, guint place) {
    if (item_is_constraint(problem, g_ptr_array_remove_index(problem->items, place)))
        g_clear_pointer(&problem->used.names, g_hash_table_unref);
}

static bool is_item_of(const Problem *problem, guint place, const char *name) {
    const Item *item = problem->items->pdata[place];
    return item->target->name == name && !item_is_constraint(problem, item);
}

bool problem_has_items(const Problem *problem, const char *name) {
    for (guint k = 0; k < problem->items->len; k++)
        if (is_item_of(problem, k, name))
            return true;
    return false;
}

bool problem_drop_items(Problem *problem, const char *name) {
    guint before = problem->items->len;
    for (guint k = before; k-- > 0;)
        if (is_item_of(problem, k, name))
            g_ptr_array_remove_index(problem->items, k);
    return problem->items->len < before;
}

bool item_is_settled(const Problem *problem, const Item *item) {
    bool settled = item_is_constraint(problem, item);
    for (int part = 0; settled && part < ITEM_PARTS - 1; part++)
        settled = !formula_has_variables(&problem->definitions, item_part(item, part), item->loops);
    return settled;
}

static void drop_settled(Problem *problem) {
    for (guint k = problem->items->len; k-- > 0;)
        if (item_is_settled(problem, problem->items->pdata[k]))
            problem_remove_item(problem, k);
}

/* Defines a name that comes with the data. */
static const Definition *define(Problem *problem, Source *source, Definition definition) {
    Definition *kept = source_alloc(source, sizeof *kept);
    *kept = definition;
    problem_drop_items(problem, kept->name);
    definitions_add(&problem->definitions, kept);
    return kept;
}

void problem_set_data(Problem *problem, Data *data, Source *source, Span span) {
    for (guint k = problem->definitions.list->len; k-- > 0;) {
        const Definition *old = problem->definitions.list->pdata[k];
        if (old->kind == DEFINED_BY_DATA)
            definitions_remove(&problem->definitions, old->name);
    }
    g_bytes_unref(problem->data_owner);
    problem->data = data;
    problem->data_owner =
        g_bytes_new_with_free_func(data, sizeof *data, (GDestroyNotify)data_free, data);
    const Node *head = node_new(source, NODE_NAME, span, 0, NULL);
    problem->data_rows =
        define(problem, source,
               (Definition){.kind = DEFINED_BY_LET,
                            .name = name_intern(problem->definitions.name_table, "rows"),
                            .span = span,
                            .head = head,
                            .body = node_number(source, span, data->rows)});
    for (int k = 0; k < data->count; k++) {
        const DataColumn *column = &data->columns[k];
        define(problem, source,
               (Definition){.kind = DEFINED_BY_DATA,
                            .name = column->name,
                            .span = span,
                            .head = head,
                            .values = column->values,
                            .rows = data->rows,
                            .problem = column->problem,
                            .labels = column->labels,
                            .place = k + 1});
    }
    drop_settled(problem);
}

int problem_row_in_data(const Problem *problem, int row) {
    return problem->group ? problem->group->rows[row] : row;
}

bool problem_has_groups(const Problem *problem) {
    return problem->goal.fit && problem->goal.fit->by && !problem->group;
}

const Definition *problem_by_column(const Problem *problem, int k) {
    return definitions_find(&problem->definitions, problem->goal.fit->by->args[k]->name);
}
