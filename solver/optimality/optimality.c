/* A point that is given to a few decimals stands for all that round to it. Newton's method looks
   among those for one that meets the conditions exactly. A tolerance on the residual would not do:
   in a narrow valley it passes points that are far from any solution. */
#include "solver/optimality/working.h"

#include <float.h>
#include <math.h>

/* Enough for the linear convergence at a degenerate point. */
enum { NEWTON_STEPS = 80 };

typedef struct {
    const double *given, *uncertainty;
    Side *held;        /* the rows that are taken to be active */
    double *last_step; /* of Newton's method */
} Neighbourhood;

/* The KKT system's matrix and right side, for changes in x and in the multipliers of the held rows.
   Its columns are in the units of those. Without `stationary`, only the rows' own equations count.

       [H  −Aᵀ] [dx]     [∇f − Aᵀλ ]
       [A   0 ] [dλ] = − [c − limit]                                                              */
static void fill_system(const Working *w, const double *unit, bool stationary, int size, double *a,
                        double *b) {
    const Optimality *at = &w->at;
    int n = at->n, k = n;
    for (int i = 0; i < n && stationary; i++) {
        vector_times(n, unit, at->hessian + (size_t)i * n, a + (size_t)i * size);
        b[i] = -at->residual[i];
    }
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++) {
        if (!row->active)
            continue;
        double scale = vector_norm(n, at->g) / fmax(vector_norm(n, row->gradient), DBL_EPSILON);
        for (int i = 0; i < n && stationary; i++)
            a[i * size + k] = -row->gradient[i] * scale;
        vector_times(n, unit, row->gradient, a + (size_t)k * size);
        b[k++] = (row->active == SIDE_LOWER ? row->lower : row->upper) - row->value;
    }
}

/* False once it no longer moves. */
static bool newton_step(Working *w, const Neighbourhood *near, bool stationary) {
    Optimality *at = &w->at;
    int n = at->n, size = n;
    working_evaluate(w, NULL);
    for (int j = 0; j < at->count; j++)
        size += (at->rows[j].active = near->held[j]) != SIDE_FREE;
    fit_multipliers(w);
    working_hessian(w, at->x, at->hessian);
    Arena arena = {0};
    double *a = arena_doubles(&arena, (size_t)size * size), *b = arena_doubles(&arena, size);
    double *inverse = arena_doubles(&arena, (size_t)size * size), *unit = arena_doubles(&arena, n);
    for (int i = 0; i < n; i++)
        unit[i] = near->uncertainty[i] > 0 ? w->size[i] : 0;
    fill_system(w, unit, stationary, size, a, b);
    dense_pseudo_inverse(size, size, a, size * DBL_EPSILON, inverse, NULL);
    bool moves = false;
    for (int i = 0; i < n && at->defined; i++) {
        double wanted = at->x[i] + unit[i] * vector_dot(size, inverse + (size_t)i * size, b);
        double x = fmin(fmax(wanted, near->given[i] - near->uncertainty[i]),
                        near->given[i] + near->uncertainty[i]);
        near->last_step[i] = fabs(x - at->x[i]);
        moves |= near->last_step[i] > DBL_EPSILON * w->size[i];
        at->x[i] = x;
    }
    arena_clear(&arena);
    return moves;
}

static void move_and_judge(Working *w, const Neighbourhood *near, bool stationary) {
    vector_copy(w->at.n, near->given, w->at.x);
    for (int k = 0; k < NEWTON_STEPS && newton_step(w, near, stationary); k++)
        continue;
    for (int i = 0; i < w->at.n; i++) /* what is left of a 0 after rounding */
        w->at.x[i] = fabs(w->at.x[i]) < NEGLIGIBLE * near->uncertainty[i] ? 0 : w->at.x[i];
    judge_first_order(w);
}

/* Leaves the best point judged: a KKT point, or else a feasible one. False if it finds neither. */
static bool search_nearby(Working *w, const Neighbourhood *near) {
    Optimality *at = &w->at;
    bool was_feasible = at->feasible, released = false;
    working_evaluate(w, near->uncertainty);
    if (!at->feasible)
        return false;
    for (int j = 0; j < at->count; j++)
        near->held[j] = at->rows[j].active;
    move_and_judge(w, near, true);
    if (at->kkt)
        return true;
    if (at->stationary && at->feasible) { /* a row that is close by need not be active */
        Side *held = arena_alloc(w->arena, at->count, sizeof *held);
        for (int j = 0; j < at->count; j++)
            held[j] = row_has_wrong_sign(&at->rows[j]) ? SIDE_FREE : near->held[j];
        move_and_judge(w, &(Neighbourhood){near->given, near->uncertainty, held, near->last_step},
                       true);
        released = at->kkt;
        if (!released)
            move_and_judge(w, near, true);
        return true;
    }
    move_and_judge(w, near, false);
    return at->feasible && (!was_feasible || at->active > 0);
}

Optimality optimality_at(Arena *arena, Conditions conditions, const double *x,
                         const double *uncertainty) {
    /* Where the gradient is 0 to rounding, x may still be this far off, relative to its size; and
       Newton's method may be several of its last steps from a degenerate point. */
    const double least_doubt = 1e-7, steps_left = 10;
    int n = conditions.box.n;
    double *size = arena_doubles(arena, n), *doubt = arena_doubles(arena, n);
    for (int i = 0; i < n; i++)
        size[i] = fabs(x[i]) + uncertainty[i];
    Working w = working_new(arena, conditions, size);
    Neighbourhood near = {x, uncertainty, arena_alloc(arena, w.at.count, sizeof(Side)),
                          arena_doubles(arena, n)};
    vector_copy(n, x, w.at.x);
    judge_first_order(&w);
    if (w.at.defined && !w.at.kkt && vector_norm(n, uncertainty) > 0 && !search_nearby(&w, &near)) {
        vector_copy(n, x, w.at.x);
        judge_first_order(&w);
    }
    for (int i = 0; i < n; i++) {
        w.at.moved |= w.at.x[i] != x[i];
        doubt[i] = least_doubt * size[i] + steps_left * near.last_step[i];
    }
    if (w.at.kkt)
        judge_second_order(&w, doubt);
    return w.at;
}
