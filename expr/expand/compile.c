#include "expr/expand/expansion.h"

Expansion *expansion_new(ExpansionSetup setup, Layout *layout, Fault *fault) {
    Expansion *x = g_new(Expansion, 1);
    x->t = translator_new(setup, layout, fault);
    x->rewriter = rewriter_new(x->t);
    return x;
}

void expansion_free(Expansion *x) {
    rewriter_clear(&x->rewriter);
    translator_free(x->t);
    g_free(x);
}

Program *expansion_restart(Expansion *x) {
    rewriter_restart(&x->rewriter);
    return translator_restart(x->t);
}

const Node *compile_scalar_form(Expansion *x, const Node *node) {
    return scalar_form(&x->rewriter, node);
}

const Fault *expansion_doubt(const Expansion *x) {
    return &x->t->doubt;
}

void expansion_ignore_interrupts(Expansion *x) {
    x->t->setup.interrupt = (Interrupt){0};
}

bool expansion_over_budget(const Expansion *x) {
    return over_budget(x->t);
}

Term *expand_formula(Expansion *x, const Node *node) {
    node = compile_scalar_form(x, node);
    return node ? translate(x->t, &x->t->root, node) : NULL;
}

Term *expand_looped(Expansion *x, Looped formula) {
    const Node *loops = formula.loops, *body = formula.body;
    if (!entrywise_form(&x->rewriter, &loops, 1, &body))
        return NULL;
    return translate(x->t, &x->t->root,
                     loops ? node_pair(x->rewriter.nodes, NODE_SUM, body->span, loops, body)
                           : body);
}

int compile_position(Expansion *x, const Node *node) {
    Term *term = expand_formula(x, node);
    if (term && term->op == OP_INPUT && term->slots.first < x->t->layout->size)
        return term->slots.first;
    refuse(x->t->fault, node->span, "expected the name of one variable");
    return -1;
}

void expansion_set_point(Expansion *x, const double *point) {
    x->t->at.point = point;
    x->t->effort.terms = x->t->effort.steps = 0;
    translator_forget_results(x->t);
}

bool compile_value(Expansion *x, const Node *node, double *value) {
    Term *term = expand_formula(x, node);
    if (term)
        *value = term->column.values[0];
    return term != NULL;
}

const double *compile_entries(Expansion *x, const Node *node, Variable *extent) {
    const Node *name = table_form(&x->rewriter, node);
    const ValueTable *table = name ? table_of(x->t, name) : NULL;
    if (!name || x->t->fault->message)
        return NULL;
    *extent = table ? table->extent : *layout_find(x->t->layout, name->name);
    if (table && !table->values)
        refuse(x->t->fault, node->span, "these values cannot depend on the variables");
    return table ? table->values : x->t->at.point + extent->offset;
}

void compile_watched(Expansion *x, Looped formula, Watcher *watcher, void *data) {
    x->t->at.watcher = watcher;
    x->t->at.watcher_data = data;
    expand_looped(x, formula);
    x->t->at.watcher = NULL;
    x->t->at.watcher_data = NULL;
}
