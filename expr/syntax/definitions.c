#include "expr/syntax/definitions.h"

#include "expr/syntax/limits.h"

#include <math.h>
#include <string.h>

Definitions definitions_new(void) {
    return (Definitions){g_ptr_array_new(), g_hash_table_new(NULL, NULL), 0};
}

void definitions_clear(Definitions *definitions) {
    g_ptr_array_unref(definitions->list);
    g_hash_table_unref(definitions->by_name);
}

const Definition *definitions_find(const Definitions *definitions, const char *name) {
    return g_hash_table_lookup(definitions->by_name, name);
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
    bool free_name = node->kind == NODE_NAME
                         ? !is_bound(scope, node->name)
                         : node->kind == NODE_ELEMENT || node->kind == NODE_CALL;
    if (free_name && !visitor(node, parent, data))
        return false;
    if (node->kind == NODE_SUM || node->kind == NODE_PRODUCT)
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

bool visit_free_names(const Node *node, const Node *binder, NameVisitor visitor, void *data) {
    return walk(node, NULL, &(Scope){binder, binder ? binder->count : 0, NULL}, visitor, data);
}

typedef struct {
    const Definitions *definitions;
    Fault *fault;
    GPtrArray *found;
    GHashTable *seen, *open; /* `open` has the lets being followed */
    int depth;
} Search;

static bool follow(const Node *node, const Node *parent, void *data) {
    (void)parent;
    Search *search = data;
    const Definition *definition = definitions_find(search->definitions, node->name);
    bool is_call = node->kind == NODE_CALL;
    if (is_call && (!definition || !definition->body || definition->head->count == 0))
        return true;
    if (!is_call && g_hash_table_contains(search->open, node->name))
        return refuse(search->fault, node->span,
                      "'%s' is defined in terms of itself (a circular let)", node->name);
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
    bool ok = visit_free_names(definition->body, definition->head, follow, search);
    g_hash_table_remove(search->open, node->name);
    search->depth -= definition->body->height + 1;
    return ok;
}

GPtrArray *names_used(const Definitions *definitions, const Node *node, Fault *fault) {
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) open = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) found = g_ptr_array_new();
    Search search = {definitions, fault, found, seen, open, 0};
    return visit_free_names(node, NULL, follow, &search) ? g_steal_pointer(&found) : NULL;
}

GPtrArray *names_found(const Definitions *definitions, const Node *node) {
    Fault ignored = {0};
    GPtrArray *names = node ? names_used(definitions, node, &ignored) : NULL;
    fault_clear(&ignored);
    return names ? names : g_ptr_array_new();
}

bool names_include(const GPtrArray *names, const char *name) {
    for (guint k = 0; k < names->len; k++)
        if (((Node *)names->pdata[k])->name == name)
            return true;
    return false;
}

static int by_name(const void *a, const void *b) {
    const char *left = (*(Node *const *)a)->name, *right = (*(Node *const *)b)->name;
    size_t stem = strcspn(left, "0123456789");
    bool numbered = strncmp(left, right, stem) == 0 && g_ascii_isdigit(left[stem]) &&
                    g_ascii_isdigit(right[stem]);
    return numbered && strlen(left) != strlen(right) ? (int)strlen(left) - (int)strlen(right)
                                                     : strcmp(left, right);
}

void names_sort(GPtrArray *names) {
    g_ptr_array_sort(names, by_name);
}
