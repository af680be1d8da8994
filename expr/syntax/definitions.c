#include "expr/syntax/definitions.h"

#include "expr/syntax/functions.h"
#include "expr/syntax/limits.h"

#include <math.h>
#include <string.h>

Definitions definitions_new(NameTable *name_table) {
    return (Definitions){name_table, g_ptr_array_new(), g_hash_table_new(NULL, NULL), 0};
}

void definitions_clear(Definitions *definitions) {
    g_ptr_array_unref(definitions->list);
    g_hash_table_unref(definitions->by_name);
}

const Definition *definitions_find(const Definitions *definitions, const char *name) {
    return g_hash_table_lookup(definitions->by_name, name);
}

const Definition *definition_of(const Definitions *definitions, const Node *node) {
    return node->definition ? node->definition : definitions_find(definitions, node->name);
}

const Definition *definitions_add(Definitions *definitions, const Definition *definition) {
    const Definition *old = definitions_find(definitions, definition->name);
    guint place = 0;
    if (old && g_ptr_array_find(definitions->list, old, &place))
        definitions->list->pdata[place] = (void *)definition;
    else
        g_ptr_array_add(definitions->list, (void *)definition);
    g_hash_table_insert(definitions->by_name, (void *)definition->name, (void *)definition);
    definitions->changes++;
    return old;
}

void definitions_remove(Definitions *definitions, const char *name) {
    g_ptr_array_remove(definitions->list, (void *)definitions_find(definitions, name));
    g_hash_table_remove(definitions->by_name, name);
    definitions->changes++;
}

bool builtin_constant(const char *name, double *value) {
    if (g_ascii_strcasecmp(name, "pi") == 0 || strcmp(name, "π") == 0)
        *value = G_PI;
    else if (g_ascii_strcasecmp(name, "inf") == 0 || strcmp(name, "∞") == 0)
        *value = INFINITY;
    else if (strcmp(name, "e") == 0)
        *value = G_E;
    else
        return false;
    return true;
}

bool names_variable(const Definitions *definitions, const char *name) {
    const Definition *definition = definitions_find(definitions, name);
    double value;
    return definition ? definition->kind == DEFINED_BY_VAR : !builtin_constant(name, &value);
}

/* The names bound by the first `count` arguments of `binder`, inside those of `outer`. */
typedef struct Scope {
    const Node *binder;
    int count;
    const struct Scope *outer;
} Scope;

static bool is_bound(const Scope *scope, const char *name) {
    for (; scope; scope = scope->outer)
        for (int k = 0; k < scope->count; k++)
            if (scope->binder->args[k]->name == name)
                return true;
    return false;
}

static bool walk(const Node *node, const Node *parent, const Scope *scope, NameVisitor visitor,
                 void *data) {
    bool bound = node->kind == NODE_NAME && !node->global && is_bound(scope, node->name);
    if (!bound && !visitor(node, parent, data))
        return false;
    if (node_is_looped(node))
        return walk(node->args[0], node, scope, visitor, data) &&
               walk(node->args[1], node, &(Scope){node->args[0], node->args[0]->count, scope},
                    visitor, data);
    for (int k = 0; k < node->count; k++) {
        Scope inner = {node, k, scope}; /* a range sees the indices before it */
        if (!walk(node->args[k], node, node->kind == NODE_LOOPS ? &inner : scope, visitor, data))
            return false;
    }
    return true;
}

bool visit_formula(const Node *node, const Node *binder, NameVisitor visitor, void *data) {
    return walk(node, NULL, &(Scope){binder, binder ? binder->count : 0, NULL}, visitor, data);
}

typedef struct {
    NameVisitor visitor;
    void *data;
} Filter;

static bool pass_names(const Node *node, const Node *parent, void *data) {
    const Filter *filter = data;
    return !node_is_named(node) || filter->visitor(node, parent, filter->data);
}

bool visit_free_names(const Node *node, const Node *binder, NameVisitor visitor, void *data) {
    return visit_formula(node, binder, pass_names, &(Filter){visitor, data});
}

typedef struct {
    const Definitions *definitions;
    Fault *fault;
    GPtrArray *found;
    GHashTable *seen, *open; /* `open` has the lets being followed */
    int depth;
    const Node *head, *call; /* of the function being followed */
} NameSearch;

/* v[1] in the body of f(v) is an element of the argument. But where f is given a number, it is one
 * of the array v. */
static bool indexes_argument(const NameSearch *search, const Node *node) {
    for (int k = 0; node->kind == NODE_ELEMENT && search->head && k < search->head->count; k++)
        if (search->head->args[k]->name == node->name) {
            const Node *argument = k < search->call->count ? search->call->args[k] : node;
            const Definition *given = argument->kind == NODE_NAME
                                          ? definitions_find(search->definitions, argument->name)
                                          : NULL;
            return !definitions_find(search->definitions, node->name) ||
                   (given && given->kind == DEFINED_BY_VAR && given->head->count > 0);
        }
    return false;
}

static bool follow(const Node *node, const Node *parent, void *data) {
    (void)parent;
    NameSearch *search = data;
    const Definition *definition = definition_of(search->definitions, node);
    bool is_call = node->kind == NODE_CALL;
    if ((is_call && !is_function(definition)) || indexes_argument(search, node))
        return true;
    if (!is_call && g_hash_table_contains(search->open, node->name))
        return refuse(search->fault, node->span,
                      "'%s' is defined in terms of itself (a circular let)", node->name);
    for (int k = 0;
         node->kind == NODE_NAME && is_function(definition) && k < definition->head->count; k++) {
        const Node *parameter = definition->head->args[k]; /* f alone is f of its own parameters */
        if (g_hash_table_add(search->seen, (void *)parameter->name))
            g_ptr_array_add(search->found, (void *)parameter);
    }
    if (!g_hash_table_add(search->seen, (void *)node->name))
        return true;
    g_ptr_array_add(search->found, (void *)node);
    if (!definition || !definition->body)
        return true;
    search->depth += definition->body->height + 1;
    if (search->depth > MAX_EXPANSION_DEPTH)
        return refuse(search->fault, node->span,
                      "with every let written out, this passes the limit of %d levels of nesting",
                      MAX_EXPANSION_DEPTH);
    g_hash_table_add(search->open, (void *)node->name);
    NameSearch inside = *search;
    inside.head = definition->head;
    inside.call = node;
    bool ok = visit_free_names(definition->body, definition->head, follow, &inside);
    g_hash_table_remove(search->open, node->name);
    search->depth -= definition->body->height + 1;
    return ok;
}

GPtrArray *names_used(const Definitions *definitions, const Node *node, Fault *fault) {
    return names_used_in(definitions, node, NULL, fault);
}

GPtrArray *names_used_in(const Definitions *definitions, const Node *node, const Node *binder,
                         Fault *fault) {
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) open = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) found = g_ptr_array_new();
    NameSearch search = {
        .definitions = definitions, .fault = fault, .found = found, .seen = seen, .open = open};
    return visit_free_names(node, binder, follow, &search) ? g_steal_pointer(&found) : NULL;
}

GPtrArray *names_found(const Definitions *definitions, const Node *node) {
    Fault ignored = {0};
    GPtrArray *names = node ? names_used(definitions, node, &ignored) : NULL;
    fault_clear(&ignored);
    return names ? names : g_ptr_array_new();
}

typedef struct {
    const Definitions *definitions;
    GHashTable *seen; /* lets, once there is one */
    int depth;
} VariableSearch;

static bool lacks_variables(const Node *node, const Node *parent, void *data) {
    VariableSearch *search = data;
    if (parent && parent->kind == NODE_CALL && array_function(parent->name) == OF_LENGTH)
        return true;
    const Definition *let = definition_of(search->definitions, node);
    if (!let || !let->body)
        return node->kind == NODE_CALL || !names_variable(search->definitions, node->name);
    if (node->kind == NODE_NAME && is_function(let))
        return false;
    if (!search->seen)
        search->seen = g_hash_table_new(NULL, NULL);
    if (search->depth > MAX_EXPANSION_DEPTH || !g_hash_table_add(search->seen, (void *)let))
        return true;
    search->depth += let->body->height + 1;
    bool lacks = visit_free_names(let->body, let->head, lacks_variables, search);
    search->depth -= let->body->height + 1;
    return lacks;
}

bool formula_has_variables(const Definitions *definitions, const Node *node, const Node *binder) {
    VariableSearch search = {.definitions = definitions};
    bool has = node && !visit_free_names(node, binder, lacks_variables, &search);
    g_clear_pointer(&search.seen, g_hash_table_unref);
    return has;
}

bool function_calls_itself(const Definitions *definitions, const Definition *function) {
    g_autoptr(GPtrArray) names = names_found(definitions, function->body);
    return is_function(function) && names_include(names, function->name);
}

bool names_include(const GPtrArray *names, const char *name) {
    for (guint k = 0; k < names->len; k++)
        if (((Node *)names->pdata[k])->name == name)
            return true;
    return false;
}

static int by_name(const void *a, const void *b, void *unused) {
    (void)unused;
    const char *left = (*(Node *const *)a)->name, *right = (*(Node *const *)b)->name;
    size_t stem = strcspn(left, "0123456789");
    bool numbered = strncmp(left, right, stem) == 0 && g_ascii_isdigit(left[stem]) &&
                    g_ascii_isdigit(right[stem]);
    return numbered && strlen(left) != strlen(right) ? (int)strlen(left) - (int)strlen(right)
                                                     : strcmp(left, right);
}

void names_sort(GPtrArray *names) {
    /* g_ptr_array_sort calls through a cast pointer, which WebAssembly does not allow. */
    g_ptr_array_sort_with_data(names, by_name, NULL);
}
