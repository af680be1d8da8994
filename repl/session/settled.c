#include "repl/session/settled.h"

#include "repl/session/instance.h"
#include "solver/solver.h"

/* The solver says so, for a problem of this constraint alone: it allows for rounding. */
static bool holds(const Problem *problem, const Item *item, Stop *stop) {
    g_autoptr(GPtrArray) items = g_ptr_array_new();
    g_ptr_array_add(items, (void *)item);
    Problem alone = {.definitions = problem->definitions, .items = items, .data = problem->data};
    Fault ignored = {0};
    g_autoptr(Instance) in = instance_build(&alone, BUILD_TO_SOLVE, NULL, stop, &ignored);
    fault_clear(&ignored);
    if (!in || !instance_is_constrained(in))
        return true;
    Solver *solver = solver_new_constrained(NULL, &in->smooth.callbacks, in->smooth.box,
                                            in->free_start, settings_default());
    bool met = solver_result(solver).status == STATUS_RUNNING;
    solver_free(solver);
    return met;
}

Settled settle_constraints(Problem *problem, guint first, Stop *stop) {
    Settled settled = {0};
    for (guint k = problem->items->len; k-- > first;) {
        const Item *item = problem->items->pdata[k];
        if (!item_is_settled(problem, item))
            continue;
        if (holds(problem, item, stop)) {
            problem_remove_item(problem, k);
            settled.dropped++;
        } else {
            settled.failing++;
        }
    }
    return settled;
}
