/* evaluation PROBLEM N SCRIPT

   Prints the seconds that f with its gradient takes: by hand, then from the script's formula. */
#include "repl/script.h"
#include "repl/system/system.h"
#include "tests/bench/problems.h"

#include <math.h>
#include <stdlib.h>

enum { BATCHES = 15, BATCH = 20 };

int main(int argc, char **argv) {
    Handmade handmade;
    machine_prepare();
    Session *session = session_new((FrontEnd){0});
    session->options.table = false;
    if (argc != 4 || !handmade_start(&handmade, argv[1], (int)strtol(argv[2], NULL, 10)) ||
        !script_run_file(session, argv[3])) {
        (void)fputs("usage: evaluation PROBLEM N SCRIPT\n", stderr);
        return 2;
    }
    double *g = zeros(handmade.size + 1);
    double best[2] = {INFINITY, INFINITY};
    const double *solution = run_result(session->run).x;
    Objective objective = evaluator_objective(session->instance->evaluator);
    for (int batch = 0; batch < 2 * BATCHES; batch++) {
        gint64 began = g_get_monotonic_time();
        for (int k = 0; k < BATCH; k++)
            if (batch % 2)
                objective.value_and_gradient(objective.context, solution, g);
            else
                handmade_gradient(&handmade, handmade.x, g);
        best[batch % 2] = fmin(best[batch % 2],
                               (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC / BATCH);
    }
    printf("%g %g\n", best[0], best[1]);
    free(g);
    handmade_clear(&handmade);
    session_free(session);
    return 0;
}
