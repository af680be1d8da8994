#include "repl/session/sweep_record.h"

#include <math.h>

Sweep *sweep_new(const char *name) {
    Sweep *sweep = g_new(Sweep, 1);
    *sweep = (Sweep){.name = name, .rows = g_array_new(FALSE, FALSE, sizeof(SweepRow))};
    return sweep;
}

void sweep_free(Sweep *sweep) {
    if (!sweep)
        return;
    for (guint k = 0; k < sweep->rows->len; k++)
        g_free(sweep_row(sweep, k)->x);
    g_array_unref(sweep->rows);
    g_clear_pointer(&sweep->layout, layout_free);
    g_free(sweep);
}

const SweepRow *sweep_add(Sweep *sweep, double value, const Run *run) {
    const Instance *in = run->instance;
    if (!sweep->layout) {
        sweep->layout = layout_copy(in->layout);
        sweep->variables = MIN(in->layout->size, MOST_SWEPT_VARIABLES);
    }
    Result result = run_result(run);
    g_autofree double *point = instance_point(in, result.x);
    SweepRow row = {value, in->sign * result.f, result.status, result.iterations,
                    g_new(double, sweep->variables + 1)};
    for (int i = 0; i < sweep->variables; i++) {
        int position = layout_match(sweep->layout, i, in->layout);
        row.x[i] = position >= 0 ? point[position] : NAN;
    }
    g_array_append_val(sweep->rows, row);
    return sweep_row(sweep, sweep->rows->len - 1);
}
