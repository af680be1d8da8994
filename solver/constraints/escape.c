/* Where the violation is stationary but not 0, as that of x² + y² = 1 is at the origin, the slopes
   show no way out. Random points on the linear rows may. */
#include "solver/constraints/parts.h"

/* How far away they are, as shares of the variables' sizes. */
static const double lengths[] = {1e-3, 3e-2, 1};
/* A size says little of a variable at 0, so other lengths are tried too: by this factor, as far as
   this multiple of the size. */
static const double rung = 30, longest = 1e15;
/* The squared violation must shrink to this share, which rounding alone does not do. */
static const double clearly_less = 1 - 1e-6;

/* The usual lengths twice over, and then ever shorter and longer ones in turn; 0 at the end. */
static double search_length(int k) {
    enum { USUAL = sizeof lengths / sizeof *lengths, FIRST_UNUSUAL = 2 * USUAL };
    if (k < FIRST_UNUSUAL)
        return lengths[k % USUAL];
    int rungs = (k - FIRST_UNUSUAL) / 2 + 1;
    if (pow(rung, rungs) > longest)
        return 0;
    return k % 2 ? pow(rung, rungs) : lengths[0] / pow(rung, rungs);
}

/* A random step from x. Each variable turns back if it would leave the box. */
static void draw_step(const Lagrangian *l, const double *x, double length, uint64_t seed,
                      double *step) {
    for (int j = 0; j < l->problem->n; j++) {
        step[j] = length * (2 * random_uniform(&seed) - 1) * l->units.size[j];
        if (box_gap(l->box, j, x[j], side_ahead(-step[j])) < fabs(step[j]))
            step[j] = -step[j];
    }
}

bool find_less_violation(const Iterate *it, Lagrangian *l, Kkt *kkt) {
    Arena arena = {0};
    Workspace w = workspace_new(&arena, &l->units, kkt);
    const Sample *here = sample_at(l, it->current->x);
    double *step = arena_doubles(&arena, l->box.n), *x = it->next->x;
    double goal = clearly_less * squared_violation(l, here);
    keep_linear_rows(l, &w);
    bool found = false;
    for (int k = 0; search_length(k / 2) > 0 && !found; k++) { /* both ways */
        draw_step(l, here->x, (k % 2 ? -1 : 1) * search_length(k / 2), k / 2, step);
        move_by_model(l, &w, nearest_step_model(l, &w, here, step), here->x, x);
        for (int j = 0; j < l->box.n; j++)
            x[j] = box_inside(l->box, j, here->x[j], x[j], 1);
        found = isfinite(lagrangian_evaluate(l, it->oracle, it->next, STEP_PROBE)) &&
                squared_violation(l, sample_at(l, x)) < goal &&
                point_differentiate(it->oracle, it->next);
    }
    arena_clear(&arena);
    return found;
}
