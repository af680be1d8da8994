#include "repl/session/undo.h"

#include <string.h>

static void snapshot_free(void *data) {
    Snapshot *snapshot = data;
    problem_clear(&snapshot->problem);
    g_free(snapshot);
}

Snapshot *history_before(History *history, const Problem *problem, const Options *options,
                         Span statement) {
    if (statement.source->name &&
        problem->items->len + problem->definitions.list->len > MAX_UNDONE_IN_SCRIPT) {
        history_clear(history);
        return NULL;
    }
    Snapshot *snapshot = g_new(Snapshot, 1);
    *snapshot = (Snapshot){problem_copy(problem), *options, statement, ++history->serial};
    return snapshot;
}

static bool same_lists(const GPtrArray *a, const GPtrArray *b) {
    return a->len == b->len &&
           (a->len == 0 || memcmp(a->pdata, b->pdata, a->len * sizeof *a->pdata) == 0);
}

static bool same_options(const Options *a, const Options *b) {
    for (const Option *option = option_table; option->name; option++) {
        size_t size = option->kind == OPTION_REAL ? sizeof(double) : sizeof(int);
        if (memcmp((const char *)a + option->offset, (const char *)b + option->offset, size) != 0)
            return false;
    }
    return true;
}

/* Data can be large, so the way back ends at the second file before the current one. */
static void forget_the_oldest(History *history, const Problem *problem) {
    const Data *data = problem->data;
    int files = 0;
    guint kept = 0;
    for (const GList *link = history->snapshots.tail; link && kept < MAX_UNDO;
         link = link->prev, kept++) {
        const Data *older = ((Snapshot *)link->data)->problem.data;
        if (older && older != data && ++files > 1)
            break;
        data = older ? older : data;
    }
    while (history->snapshots.length > kept)
        snapshot_free(g_queue_pop_head(&history->snapshots));
}

void history_after(History *history, Snapshot *before, const Problem *problem,
                   const Options *options) {
    if (!before)
        return;
    while (history->snapshots.tail &&
           ((Snapshot *)history->snapshots.tail->data)->serial > before->serial)
        snapshot_free(history_pop(history));
    const Problem *old = &before->problem;
    if (old->goal.formula == problem->goal.formula && same_lists(old->items, problem->items) &&
        same_lists(old->definitions.list, problem->definitions.list) &&
        same_options(&before->options, options)) {
        snapshot_free(before);
        return;
    }
    g_queue_push_tail(&history->snapshots, before);
    forget_the_oldest(history, problem);
}

Snapshot *history_pop(History *history) {
    return g_queue_pop_tail(&history->snapshots);
}

void history_clear(History *history) {
    g_queue_clear_full(&history->snapshots, snapshot_free);
}
