#include "expr/syntax/tree.h"

#include <string.h>

Node *node_new(Source *source, NodeKind kind, Span span, int count, const Node *const *args) {
    Node *node = source_alloc(source, sizeof(Node) + (size_t)count * sizeof(Node *));
    node->kind = kind;
    node->span = span;
    node->count = count;
    node->size = 1;
    node->has_loop = kind == NODE_LOOPS;
    for (int k = 0; k < count; k++) {
        node->args[k] = args[k];
        node->size += args[k]->size;
        node->has_loop |= args[k]->has_loop;
        node->height = MAX(node->height, args[k]->height + 1);
    }
    return node;
}

Op op_of_operator(NodeKind kind) {
    static const Op ops[] = {OP_ADD, OP_NEGATE, OP_MULTIPLY, OP_DIVIDE, OP_POW};
    return ops[kind - NODE_ADD];
}

Node *node_pair(Source *source, NodeKind kind, Span span, const Node *a, const Node *b) {
    return node_new(source, kind, span, b ? 2 : 1, (const Node *[]){a, b});
}

Node *node_number(Source *source, Span span, double number) {
    Node *node = node_new(source, NODE_NUMBER, span, 0, NULL);
    node->number = number;
    return node;
}

Node *node_name(Source *source, Span span, const char *name) {
    Node *node = node_new(source, NODE_NAME, span, 0, NULL);
    node->name = name;
    return node;
}

Node *node_with(Source *source, const Node *node, const Node *const *args) {
    Node *copy = node_new(source, node->kind, node->span, node->count, args);
    Node measured = *copy;
    memcpy(copy, node, offsetof(Node, args));
    copy->has_loop = measured.has_loop;
    copy->size = measured.size;
    copy->height = measured.height;
    return copy;
}

static bool binds(const Node *loops, const char *name) {
    for (int k = 0; k < loops->count; k++)
        if (loops->args[k]->kind == NODE_RANGE && loops->args[k]->name == name)
            return true;
    return false;
}

const Node *node_substitute(Source *source, const Node *node, const char *name, const Node *value) {
    if (node->kind == NODE_NAME && node->name == name && !node->global)
        return value;
    if (node->count == 0 || (node_is_looped(node) && binds(node->args[0], name)))
        return node;
    g_autofree const Node **args = zeroed_array(node->count, sizeof(Node *));
    bool changed = false;
    for (int k = 0; k < node->count; k++) {
        args[k] = node_substitute(source, node->args[k], name, value);
        changed |= args[k] != node->args[k];
    }
    return changed ? node_with(source, node, args) : node;
}

bool nodes_equal(const Node *a, const Node *b) {
    bool equal = a->kind == b->kind && a->comparison == b->comparison && a->name == b->name &&
                 a->number == b->number && a->count == b->count;
    for (int k = 0; equal && k < a->count; k++)
        equal = nodes_equal(a->args[k], b->args[k]);
    return equal;
}
