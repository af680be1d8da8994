#include "repl/session/global_search.h"

#include "repl/session/stopwatch.h"
#include "repl/system/system.h"

/* With the formula, a search stays within 1 GiB. */
static const double memory_for_boxes = 768 << 20;

double global_memory(void) {
    return fmin(memory_for_boxes, memory_room() / 4);
}

double global_seconds(const Global *global) {
    return seconds_since(global->began);
}

static bool must_stop(void *context) {
    const Global *global = context;
    return stop_pending(global->instance->stop) || global_seconds(global) > global->setup.seconds;
}

/* When the time is up, a local run ends as it would on Ctrl-C. */
static Result run_locally(void *context, const double *start, bool moves) {
    Global *global = context;
    run_free(global->last);
    Settings settings = global->setup.settings;
    settings.gradient_tolerance = NAN;
    settings.max_iterations = moves ? settings.max_iterations : 0;
    Run *run = global->last = run_new(global->instance, start, settings);
    while (!must_stop(global) && run_step(run))
        continue;
    if (!run->finished) {
        bool interrupted = stop_set(global->instance->stop, true);
        run_to_end(run);
        stop_set(global->instance->stop, interrupted);
    }
    return run_result(run);
}

static void keep_run(void *context) {
    Global *global = context;
    run_free(global->best);
    global->best = g_steal_pointer(&global->last);
}

bool instance_enclose(const Instance *in, bool everywhere, Enclosure *enclosure, Fault *fault) {
    const Evaluator *evaluator = in->typed.evaluator ? in->typed.evaluator : in->evaluator;
    g_autofree double *lowest = zeroed_array(in->n, sizeof(double));
    g_autofree double *highest = zeroed_array(in->n, sizeof(double));
    for (int i = 0; i < in->n; i++) {
        lowest[i] = -INFINITY;
        highest[i] = INFINITY;
    }
    Box box = everywhere ? (Box){in->n, lowest, highest} : in->box;
    return enclosure_new(
        (EnclosedProblem){evaluator_program(evaluator), in->n, in->position, in->lower, box},
        enclosure, fault);
}

Global *global_new(const Instance *in, GlobalSetup setup, Fault *fault) {
    Global made = {.instance = in, .setup = setup, .began = g_get_monotonic_time()};
    if (!run_allows(in, &setup.settings, fault) ||
        !instance_enclose(in, false, &made.enclosure, fault))
        return NULL;
    Global *global = g_memdup2(&made, sizeof made);
    global->branching =
        branching_new((BranchingSetup){.enclosure = &global->enclosure,
                                       .box = in->box,
                                       .start = in->free_start,
                                       .local_solver = {global, run_locally, keep_run},
                                       .memory = global_memory(),
                                       .watch = setup.watch,
                                       .watcher = setup.watcher});
    return global;
}

void global_free(Global *global) {
    if (!global)
        return;
    branching_free(global->branching);
    enclosure_clear(&global->enclosure);
    run_free(global->last);
    run_free(global->best);
    g_free(global);
}

bool global_step(Global *global) {
    machine_share_cores();
    return !must_stop(global) && branching_step(global->branching);
}

Findings global_finish(Global *global) {
    branching_finish(global->branching, must_stop, global);
    Findings findings = branching_findings(global->branching);
    GArray *minima = global->best->minima = minima_new();
    for (int k = 0; k < findings.count; k++) {
        const Minimiser *found = &findings.minimisers[k];
        Minimum minimum = {.f = found->f,
                           .x = g_memdup2(found->x, (gsize)global->instance->n * sizeof(double)),
                           .count = found->runs};
        g_array_append_val(minima, minimum);
    }
    global->best->seconds = global_seconds(global);
    return findings;
}
