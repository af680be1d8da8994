#include "solver/global/root_list.h"

#include "solver/global/sieve.h"

#include <stdlib.h>
#include <string.h>

RootList root_list_new(Arena *arena, Equations *equations, Box box) {
    size_t n = (size_t)box.n;
    return (RootList){.arena = arena,
                      .equations = equations,
                      .box = box,
                      .roots = arena_alloc(arena, (size_t)2 * MOST_ROOTS, sizeof(Root)),
                      .unsettled = arena_alloc(arena, MOST_ROOTS * n, sizeof(Interval)),
                      .wide = arena_alloc(arena, n, sizeof(Interval)),
                      .image = arena_alloc(arena, n, sizeof(Interval)),
                      .x = arena_doubles(arena, n),
                      .moved = arena_doubles(arena, n)};
}

/* The number in the interval with the fewest digits, since the others are not known. */
static double simplest_in(Interval side) {
    if (interval_holds(side, 0) || !interval_finite(side))
        return interval_middle(interval_holds(side, 0) ? interval_point(0) : side);
    double middle = interval_middle(side);
    int first = -(int)floor(log10(fabs(middle)));
    for (int decimals = first; decimals < first + DBL_DIG; decimals++) {
        double power = pow(10, abs(decimals));
        double x = decimals < 0 ? round(middle / power) * power : round(middle * power) / power;
        if (interval_holds(side, x))
            return x;
    }
    return middle;
}

/* From the range of the Hessian round the point: no eigenvalue is further from those of its middle
   than the norm of its radius. */
static PointKind kind_within(RootList *list, const Interval *box) {
    Equations *e = list->equations;
    int n = e->n;
    double *scale = list->x, *values = list->moved, radius = n * DBL_EPSILON;
    equations_enclose(e, box);
    for (int i = 0; i < n; i++) { /* to a unit diagonal, which keeps the signs */
        Interval diagonal = e->jacobian[i * n + i];
        scale[i] = interval_holds(diagonal, 0) ? 1 : 1 / sqrt(fabs(interval_middle(diagonal)));
    }
    for (int k = 0; k < n * n; k++) {
        double factor = scale[k / n] * scale[k % n];
        e->matrix[k] = factor * interval_middle(e->jacobian[k]);
        radius = hypot(radius, factor * interval_width(e->jacobian[k]));
    }
    dense_eigen(n, e->matrix, values);
    return kind_by_curvature(values[0], values[n - 1], radius);
}

static bool boxes_meet(int n, const Interval *a, const Interval *b) {
    for (int i = 0; i < n; i++)
        if (interval_empty(interval_meet(a[i], b[i])))
            return false;
    return true;
}

/* `best` is the part of the box to take its point from. */
static void add_root(RootList *list, const Interval *box, const Interval *best, bool multiple) {
    int n = list->box.n;
    for (int i = 0; i < n; i++)
        if (interval_empty(interval_meet(box[i], side_sought(list->box, i))))
            return;
    for (int k = 0; k < list->count; k++)
        if (boxes_meet(n, box, list->roots[k].box))
            return;
    if (list->count == 2 * MOST_ROOTS)
        return;
    Root root = {.x = arena_doubles(list->arena, n),
                 .box = arena_alloc(list->arena, n, sizeof *box),
                 .multiple = multiple};
    memcpy(root.box, box, n * sizeof *box);
    for (int i = 0; i < n; i++)
        root.x[i] = box_clamp(list->box, i, simplest_in(best[i]));
    if (list->equations->stationary)
        root.kind = kind_within(list, root.box);
    list->roots[list->count++] = root;
}

/* Shrinks a box with one root to the last digits. False if that root fails some other relation. */
static bool close_in(Equations *e, Interval *box) {
    enum { STEPS = 12 }; /* each doubles the digits */
    for (int k = 0; k < STEPS; k++)
        if (!equations_enclose(e, box) || !equations_contract(e, box, NULL))
            return false;
    return true;
}

/* A root may lie on the edge of the box, so the proof is tried on wider ones. */
bool root_list_prove(RootList *list, const Interval *box) {
    enum { TRIES = 3 };
    const double wider = 0.25, rounding = 64 * DBL_EPSILON, least = 1e-60;
    Equations *e = list->equations;
    Interval *wide = list->wide, *image = list->image, *left = e->trial;
    memcpy(image, box, e->n * sizeof *box);
    for (int k = 0; k < TRIES; k++) {
        for (int i = 0; i < e->n; i++) {
            Interval side = interval_hull(box[i], image[i]);
            double more =
                wider * interval_width(side) + rounding * interval_magnitude(side) + least;
            if (!isfinite(more))
                return false;
            left[i] = wide[i] = (Interval){side.lo - more, side.hi + more};
        }
        if (!equations_enclose(e, wide) || !equations_contract(e, left, image))
            return true;
        bool inside = true;
        for (int i = 0; i < e->n; i++)
            inside &= image[i].lo > wide[i].lo && image[i].hi < wide[i].hi;
        if (inside && close_in(e, image))
            add_root(list, image, image, false);
        if (inside)
            return true;
    }
    return false;
}

/* Rounding frays the edge of a cluster, so boxes belong together if no more than their own width
   lies between them. */
static bool belong_together(const RootList *list, const Interval *a, const Interval *b) {
    const double close = 1e-9; /* of a variable's size */
    for (int i = 0; i < list->box.n; i++) {
        double gap = greater(a[i].lo - b[i].hi, b[i].lo - a[i].hi);
        double size = size_near(list->box, i, interval_middle(a[i]));
        if (gap > interval_width(a[i]) + interval_width(b[i]) + close * size)
            return false;
    }
    return true;
}

void root_list_add_unsettled(RootList *list, const Interval *box) {
    size_t n = (size_t)list->box.n;
    Interval *hull = memcpy(list->wide, box, n * sizeof *box);
    for (int k = list->clusters; k-- > 0;) {
        Interval *cluster = list->unsettled + k * n;
        if (!belong_together(list, hull, cluster))
            continue;
        for (size_t i = 0; i < n; i++)
            hull[i] = interval_hull(hull[i], cluster[i]);
        memmove(cluster, list->unsettled + --list->clusters * n, n * sizeof *box);
        k = list->clusters; /* the larger hull may reach those already passed */
    }
    if (list->clusters < MOST_ROOTS)
        memcpy(list->unsettled + list->clusters++ * n, hull, n * sizeof *box);
}

static bool is_in_box(Box box, const double *x) {
    bool inside = true;
    for (int i = 0; i < box.n; i++)
        inside &= x[i] >= box.lower[i] && x[i] <= box.upper[i];
    return inside;
}

/* Is there another root about this far from list->x, relative to the variables' sizes, along the
   direction? At a multiple root, Newton's method would come back instead. */
static bool has_neighbour(RootList *list, const double *direction, double distance) {
    int n = list->box.n, rank;
    double length = 0, reached = 0;
    for (int i = 0; i < n; i++)
        length = hypot(length, direction[i] / size_near(list->box, i, list->x[i]));
    vector_step(n, list->x, distance / length, direction, list->moved);
    if (!equations_solve_from(list->equations, list->moved, &rank) ||
        !is_in_box(list->box, list->moved))
        return false;
    for (int i = 0; i < n; i++)
        reached =
            hypot(reached, (list->moved[i] - list->x[i]) / size_near(list->box, i, list->x[i]));
    return reached > fabs(distance) / 2 && reached < 2 * fabs(distance);
}

/* For a root at list->x where the Jacobian has this rank, below n. With independent equations, the
   implicit function theorem settles it. */
static bool is_on_continuum(RootList *list, int rank) {
    const double far = 0.05,
                 near = 0.013; /* beyond the rounding of a multiple root, and unrelated */
    Equations *e = list->equations;
    if (rank == e->rows)
        return true;
    Arena arena = {0};
    double *direction = arena_doubles(&arena, e->n);
    vector_times(e->n, e->unit, e->basis + (size_t)(e->n - 1) * e->n, direction);
    bool found = false;
    for (int sign = -1; sign <= 1 && !found; sign += 2)
        found = has_neighbour(list, direction, sign * far) &&
                has_neighbour(list, direction, sign * near);
    arena_clear(&arena);
    return found;
}

/* Far out in a narrow valley, rounding alone makes a continuum of stationary points. */
static bool is_far_out(Box box, const double *x) {
    const double far = 1e3;
    for (int i = 0; i < box.n; i++)
        if (fabs(x[i]) > far * greater(interval_abs(side_sought(box, i)).lo, 1))
            return true;
    return false;
}

bool root_list_sample(RootList *list, const Interval *box) {
    int n = list->box.n, rank = 0;
    for (int i = 0; i < n; i++)
        list->x[i] = interval_middle(box[i]);
    if (!equations_solve_from(list->equations, list->x, &rank) || !is_in_box(list->box, list->x))
        return false;
    if (rank == n) {
        Arena arena = {0};
        Interval *point = arena_alloc(&arena, n, sizeof *point);
        for (int i = 0; i < n; i++)
            point[i] = interval_point(list->x[i]);
        root_list_prove(list, point);
        arena_clear(&arena);
    } else if (!list->continuum && !is_far_out(list->box, list->x) && is_on_continuum(list, rank)) {
        list->continuum = arena_doubles(list->arena, n);
        vector_copy(n, list->x, list->continuum);
    }
    return rank < n && !list->continuum && !is_far_out(list->box, list->x);
}

/* Is the point a root, to within rounding? Then list->image is that point. */
static bool vanishes_at(RootList *list, const double *x) {
    Equations *e = list->equations;
    for (int i = 0; i < e->n; i++)
        list->image[i] = (Interval){round_down(x[i]), round_up(x[i])};
    bool vanishes = equations_enclose(e, list->image);
    for (int row = 0; row < e->rows; row++)
        vanishes &= interval_finite(e->residual[row]);
    return vanishes;
}

/* Finds a root in a cluster where r is regular, and leaves it in list->image. */
static bool locate_root(RootList *list, const Interval *cluster) {
    const double wide = 0.1; /* of a variable's size */
    int n = list->box.n, rank;
    bool is_wide = false;
    for (int i = 0; i < n; i++) {
        list->x[i] = simplest_in(cluster[i]);
        is_wide |= interval_width(cluster[i]) > wide * size_near(list->box, i, list->x[i]);
    }
    if (vanishes_at(list, list->x))
        return !is_wide ||
               !(is_far_out(list->box, list->x) || equations_underflow(list->equations));
    for (int i = 0; i < n; i++)
        list->x[i] = interval_middle(cluster[i]);
    return !is_wide && equations_solve_from(list->equations, list->x, &rank) &&
           box_holds(n, cluster, list->x) && vanishes_at(list, list->x);
}

/* The same where it is not, so that a pole or a jump may be all that keeps 0 in its range. */
static bool locate_irregular_root(RootList *list, const Interval *cluster) {
    const double small =
        1e-5; /* the root of a rounding error, as at the end of the domain of sqrt */
    Equations *e = list->equations;
    bool vanishes = e->regularity == DEFINED_PERHAPS;
    for (int row = 0; row < e->rows; row++)
        vanishes &= interval_magnitude(e->residual[row]) <= small;
    for (int i = 0; i < e->n; i++)
        list->image[i] = interval_point(simplest_in(cluster[i]));
    bool exact = equations_enclose(e, list->image) && e->regularity >= DEFINED_THROUGHOUT;
    for (int row = 0; row < e->rows; row++)
        exact &= interval_magnitude(e->residual[row]) <= small;
    return !e->stationary && (vanishes || exact);
}

static RootObstacle judge_cluster(RootList *list, const Interval *cluster) {
    if (box_is_open(list->box.n, cluster))
        return ROOTS_OPEN_SIDE;
    if (list->continuum)
        return ROOTS_CONTINUUM;
    equations_enclose(list->equations, cluster);
    bool regular = equations_are_regular(list->equations);
    if (!(regular ? locate_root : locate_irregular_root)(list, cluster))
        return regular ? ROOTS_ROUNDING : ROOTS_IRREGULAR;
    add_root(list, cluster, list->image, true);
    return ROOTS_NO_OBSTACLE;
}

static bool comes_before(int n, const Root *a, const Root *b) {
    int i = 0;
    while (i < n - 1 && !interval_empty(interval_meet(a->box[i], b->box[i])))
        i++;
    return a->x[i] < b->x[i];
}

void root_list_finish(RootList *list, Roots *result) {
    size_t n = (size_t)list->box.n;
    for (int k = 0; k < list->clusters; k++)
        root_list_sample(list, list->unsettled + k * n);
    for (int k = 0; k < list->clusters; k++) {
        RootObstacle obstacle = judge_cluster(list, list->unsettled + k * n);
        if (obstacle && !result->obstacle) {
            result->obstacle = obstacle;
            result->obstacle_box = list->unsettled + k * n;
        }
    }
    for (int next = 1; next < list->count; next++)
        for (Root *root = &list->roots[next];
             root > list->roots && comes_before((int)n, root, root - 1); root--) {
            Root earlier = root[-1];
            root[-1] = *root;
            *root = earlier;
        }
    result->obstacle = list->continuum ? ROOTS_CONTINUUM : result->obstacle;
    result->continuum = list->continuum;
    result->count = list->count;
    result->list = list->roots;
    result->proved = !result->obstacle && list->clusters == 0;
}
