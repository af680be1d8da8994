#include "expr/translate/translator.h"

Translator *translator_new(ExpansionSetup setup, Layout *layout, Fault *fault) {
    Translator *t = g_new(Translator, 1);
    *t = (Translator){.setup = setup,
                      .layout = layout,
                      .fault = fault,
                      .builder = builder_new(layout->size),
                      .lets = let_facts_new(setup.definitions, setup.rows > 0),
                      .root.count = 1,
                      .recurrences = recurrences_new(),
                      .added_lets = g_hash_table_new(NULL, NULL)};
    for (int k = 0; k < SENSES; k++)
        t->results[k] = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return t;
}

void translator_free(Translator *t) {
    builder_free(t->builder);
    let_facts_clear(&t->lets);
    recurrences_clear(&t->recurrences);
    for (int k = 0; k < SENSES; k++)
        g_hash_table_unref(t->results[k]);
    g_hash_table_unref(t->added_lets);
    fault_clear(&t->doubt);
    g_free(t);
}

void translator_forget_results(Translator *t) {
    for (int k = 0; k < SENSES; k++)
        g_hash_table_remove_all(t->results[k]);
    g_hash_table_remove_all(t->recurrences.calls);
}

Program *translator_restart(Translator *t) {
    translator_forget_results(t);
    g_hash_table_remove_all(t->added_lets);
    if (!over_budget(t))
        t->effort.terms = t->effort.steps = 0;
    return builder_restart(t->builder, t->layout->size);
}

bool over_budget(const Translator *t) {
    return t->setup.budget > 0 &&
           t->effort.terms + t->effort.steps + t->layout->size > t->setup.budget;
}

bool within_limits(Translator *t, const Node *node) {
    t->effort.steps++;
    if (t->effort.terms > MAX_TERMS)
        return refuse(t->fault, node->span, "this passes the limit of %d expanded terms",
                      MAX_TERMS);
    if (t->effort.depth > MAX_EXPANSION_DEPTH)
        return refuse(t->fault, node->span,
                      "this passes the limit of %d levels of nesting; does a function call itself "
                      "without end?",
                      MAX_EXPANSION_DEPTH);
    if (t->effort.steps > MAX_EXPANSION_STEPS)
        return refuse(t->fault, node->span, "this passes the limit of %d steps for expanding terms",
                      MAX_EXPANSION_STEPS);
    if (t->builder->program->bytes + t->builder->scratch_used + t->effort.tree_bytes >
        MAX_EXPANSION_BYTES)
        return refuse(t->fault, node->span, "the expanded terms pass the limit of %d MiB",
                      MAX_EXPANSION_BYTES >> 20);
    if (over_budget(t) || interrupt_asked(t->setup.interrupt))
        return refuse(t->fault, (Span){0}, "interrupted");
    return true;
}

const Variable *known_extent(const Translator *t, const char *name) {
    const Variable *variable = layout_find(t->layout, name);
    return variable || !t->survey ? variable : g_hash_table_lookup(t->survey->arrays, name);
}
