/* The second-order conditions, Nocedal and Wright's Theorems 12.5 and 12.6. They ask for the
   curvature of the Lagrangian on the critical cone: the directions that keep every row with a
   multiplier active, and leave the other active rows to their feasible side. */
#include "solver/optimality/working.h"

#include <math.h>

/* The cone has a face for each subset of the weakly active rows, so only so many are gone through.
 */
enum { MOST_WEAK = 10 };

/* A subspace, and the Hessian on it. */
typedef struct {
    int dimension;
    double *basis, *reduced, *values, *vectors;
} Face;

static bool is_weak(const OptimalityRow *row) {
    return row->active && row->lower < row->upper && row->multiplier == 0;
}

/* The space that is tangent to the active rows, but of the weak ones only to those in the set. */
static Face face_of(Arena *arena, const Optimality *at, unsigned weak_set) {
    int n = at->n, count = 0, weak = 0;
    double *a = arena_doubles(arena, (size_t)at->active * n),
           *basis = arena_doubles(arena, (size_t)n * n);
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++) {
        bool held =
            is_weak(row) ? weak < MOST_WEAK && weak_set >> weak & 1 : row->active != SIDE_FREE;
        weak += is_weak(row);
        if (held)
            vector_copy(n, row->gradient, a + (size_t)count++ * n);
    }
    int rank = dense_pseudo_inverse(count, n, a, DEPENDENT, arena_doubles(arena, (size_t)count * n),
                                    basis);
    int d = n - rank;
    Face face = {d, basis + (size_t)rank * n, arena_doubles(arena, (size_t)d * d),
                 arena_doubles(arena, d), arena_doubles(arena, (size_t)d * d)};
    double *product = arena_doubles(arena, n);
    for (int k = 0; k < d; k++) {
        for (int i = 0; i < n; i++)
            product[i] = vector_dot(n, at->hessian + (size_t)i * n, face.basis + (size_t)k * n);
        for (int l = 0; l < d; l++)
            face.reduced[k * d + l] = vector_dot(n, product, face.basis + (size_t)l * n);
    }
    vector_copy(d * d, face.reduced, face.vectors);
    dense_eigen(d, face.vectors, face.values);
    return face;
}

/* Does the direction, or its opposite, leave every weak row to its feasible side? */
static bool stays_feasible(const Optimality *at, const double *direction) {
    bool forwards = true, backwards = true;
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++) {
        if (!is_weak(row))
            continue;
        double inwards =
            vector_dot(at->n, row->gradient, direction) * (row->active == SIDE_LOWER ? 1 : -1);
        double tolerance = DEPENDENT * vector_norm(at->n, row->gradient);
        forwards &= inwards >= -tolerance;
        backwards &= inwards <= tolerance;
    }
    return forwards || backwards;
}

/* The least and the greatest curvature on a cone are at eigenvectors of its faces. */
static void search_faces(Optimality *at) {
    at->least = INFINITY;
    at->greatest = -INFINITY;
    for (unsigned set = 0; set < (at->weak <= MOST_WEAK ? 1U << at->weak : 1); set++) {
        Arena arena = {0};
        Face face = face_of(&arena, at, set);
        double *direction = arena_doubles(&arena, at->n);
        for (int k = 0; k < face.dimension; k++) {
            vector_zero(at->n, direction);
            for (int l = 0; l < face.dimension; l++)
                vector_step(at->n, direction, face.vectors[k * face.dimension + l],
                            face.basis + (size_t)l * at->n, direction);
            if (at->weak > MOST_WEAK || stays_feasible(at, direction)) {
                at->least = fmin(at->least, face.values[k]);
                at->greatest = fmax(at->greatest, face.values[k]);
            }
        }
        arena_clear(&arena);
    }
}

/* A curvature is only known as well as the Hessian is, which changes across the doubt in x. */
static double curvature_tolerance(const Working *w, const double *doubt) {
    const Optimality *at = &w->at;
    int n = at->n;
    double *x = arena_doubles(w->arena, n), *other = arena_doubles(w->arena, (size_t)n * n);
    uint64_t seed = 1; /* any direction will do that is in no special position */
    for (int i = 0; i < n; i++)
        x[i] = at->x[i] + doubt[i] * (1 + random_uniform(&seed));
    working_hessian(w, x, other);
    vector_step(n * n, other, -1, at->hessian, other);
    double change = vector_norm(n * n, other), terms = vector_norm(n * n, at->hessian);
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++)
        if (row->multiplier != 0 && row - at->rows < w->conditions.constraints->m &&
            !w->conditions.constraints->linear[row - at->rows] && vector_norm(n, w->size) > 0)
            terms +=
                fabs(row->multiplier) * vector_norm(n, row->gradient) / vector_norm(n, w->size);
    return (isfinite(change) ? change : 0) + NEGLIGIBLE * terms;
}

static PointKind kind_of(const Working *w, double tolerance) {
    const Optimality *at = &w->at;
    const Constrained *c = w->conditions.constraints;
    bool linear = true, pressed = false; /* f rises at first order off some inequality */
    for (int j = 0; j < at->count; j++) {
        linear &= !at->rows[j].active || j >= c->m || c->linear[j];
        pressed |= at->rows[j].lower < at->rows[j].upper && at->rows[j].multiplier != 0;
    }
    PointKind kind = kind_by_curvature(at->least, at->greatest, tolerance);
    if (kind == KIND_MINIMUM || (kind == KIND_MAXIMUM && !pressed))
        return kind;
    /* A necessary condition fails only if the cone is exact, and paths run along its directions. */
    bool qualified = (linear || at->rank == at->active) && at->weak <= MOST_WEAK;
    bool rises = pressed || at->greatest > tolerance;
    return qualified && rises && at->least < -tolerance ? KIND_SADDLE : KIND_UNDECIDED;
}

void judge_second_order(Working *w, const double *doubt) {
    Optimality *at = &w->at;
    for (const OptimalityRow *row = at->rows; row < at->rows + at->count; row++)
        at->weak += is_weak(row);
    Face tangent = face_of(w->arena, at, 0);
    double tolerance = curvature_tolerance(w, doubt);
    at->dimension = tangent.dimension;
    at->basis = tangent.basis;
    at->reduced = tangent.reduced;
    at->curvatures = tangent.values;
    search_faces(at);
    at->kind =
        vector_finite(at->dimension, at->curvatures) ? kind_of(w, tolerance) : KIND_UNDECIDED;
    for (int k = 0; k < at->dimension; k++)
        at->curvatures[k] = fabs(at->curvatures[k]) <= tolerance ? 0 : at->curvatures[k];
    at->least = fabs(at->least) <= tolerance ? 0 : at->least;
    at->greatest = fabs(at->greatest) <= tolerance ? 0 : at->greatest;
}
