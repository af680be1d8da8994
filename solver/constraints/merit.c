#include "solver/constraints/merit.h"

/* While a row is violated by more than this fraction of its size, that size may not grow. Else a
   run that heads for a pole, or for infinity, would weaken its own penalty as it goes. */
static const double clearly_violated = 1e-3;

Merit merit_new(Arena *arena, const SlackForm *form, double penalty) {
    int m = form->problem->m;
    return (Merit){penalty, arena_doubles(arena, m), arena_doubles(arena, m),
                   arena_doubles(arena, m), arena_doubles(arena, m)};
}

void merit_weigh(Merit *merit, const SlackForm *form, const Point *p, bool all) {
    const Units *units = &form->units;
    for (int i = 0; i < units->m; i++) {
        if (!all && merit->softness[i] < INFINITY)
            continue;
        bool linear = form->problem->linear[i];
        double violation = linear ? 0 : row_violation(form->problem, i, p->rows.c[i]);
        double norm = fmax(units->norm[i], violation);
        if (merit->norm[i] > 0 && is_penalised(merit, i) &&
            violation > clearly_violated * merit->norm[i])
            norm = fmin(norm, merit->norm[i]);
        merit->norm[i] = norm;
        merit->softness[i] = linear ? 0 : norm / units->f * norm / merit->penalty;
        if (!form->admitted[i])
            merit->softness[i] = INFINITY;
        merit->shift[i] = is_penalised(merit, i) ? merit->y[i] * merit->softness[i] : 0;
    }
}

double merit_value(const Merit *merit, const SlackForm *form, const Point *p) {
    double sum = 0;
    for (int i = 0; i < form->problem->m; i++)
        if (is_penalised(merit, i)) {
            double c = p->rows.c[i];
            double r = c - nearest_in_range(form->problem, i, c + merit->shift[i]);
            sum += r * (merit->y[i] + r / (2 * merit->softness[i]));
        }
    return p->f + sum;
}

void merit_gradient(const Merit *merit, const Linearisation *at, int n, double *g) {
    const Sparse *rows = &at->rows;
    vector_copy(n, at->g, g);
    for (int i = 0; i < rows->rows; i++)
        for (int k = rows->start[i]; is_penalised(merit, i) && k < rows->start[i + 1]; k++)
            g[rows->column[k]] += (merit->y[i] + at->r[i] / merit->softness[i]) * rows->value[k];
}
