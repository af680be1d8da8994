/* The two-loop recursion of Nocedal (1980) on the variables that no bound holds, and a search along
   that direction, projected on a box just inside the real one. */
#include "solver/methods/limited_memory.h"

#include "solver/box.h"
#include "solver/trial.h"

/* Armijo's constant: f must fall by this fraction of what its slope predicts. */
static const double sufficient_decrease = 1e-4;

/* The pairs (s, y) that are kept. More save few steps, and make each step more expensive. */
enum { PAIRS = 5 };
/* The step lengths tried along one direction. The last is below 1% of the first. */
enum { MOST_TRIES = 8 };
/* The inner box stays this fraction of a variable's size away from its bounds, so that every point
   in it is strictly feasible. */
static const double least_gap = 1e-13;
/* It extends at most this many sizes from the start. A run on its way to infinity then returns to
   the main loop, which can recognise it, after each growth of about tenfold. */
static const double most_sizes = 20;
/* A step goes at most this fraction of the way to a bound, where f may have a barrier like −log x.
 */
static const double theta = 0.99;
/* The first step knows little of the curvature, so it moves a variable by at most this fraction of
   its size. */
static const double first_fraction = 0.1;
/* A step that fails is shortened to at least this fraction, in case the interpolation is poor. */
static const double least_cut = 0.1;
/* It is shortened to at most this fraction, so that the search soon ends. */
static const double most_cut = 0.5;
/* After a step that finds no positive curvature, the next is this many times longer. */
static const double growth = 4;

typedef struct {
    double *s, *y; /* a step, and the change that it made in g */
    double sy;
} Pair;

struct LimitedMemory {
    Box box;
    double *lower, *upper;  /* of the inner box */
    double *inverse, scale; /* the first guess at H⁻¹ is scale · diag(inverse) */
    double *free, *direction;
    Pair pairs[PAIRS + 1]; /* the newest first; the last is workspace for the next */
    int count;
};

LimitedMemory *limited_memory_new(Arena *arena, Box box) {
    LimitedMemory *m = arena_alloc(arena, 1, sizeof *m);
    *m = (LimitedMemory){.box = box};
    double **vectors[] = {&m->lower, &m->upper, &m->inverse, &m->free, &m->direction};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(arena, box.n);
    for (int k = 0; k <= PAIRS; k++)
        m->pairs[k] = (Pair){arena_doubles(arena, box.n), arena_doubles(arena, box.n), 0};
    return m;
}

static double just_inside(double bound, double gap) {
    return bound + gap != bound ? bound + gap : nextafter(bound, copysign(INFINITY, gap));
}

static double row_norm(const Sparse *off, int i, double diagonal) {
    return hypot(diagonal,
                 vector_norm(off->start[i + 1] - off->start[i], off->value + off->start[i]));
}

/* The first guess at a variable's curvature is the norm of its row of H, which unlike the diagonal
   is seldom small by chance. But if f is concave in some variable, H may change completely within
   a few steps, as it does between atoms that start too close. The guesses are then kept near their
   geometric mean. */
static void guess_inverse(LimitedMemory *m, const Point *p, const double *size) {
    const double widest = 3; /* the largest factor between a guess and that mean */
    int n = m->box.n, known = 0;
    const double *diagonal = hessian_diagonal(p->h, m->direction);
    double spread = vector_has_negative(n, diagonal) ? widest : INFINITY;
    double *stiffness = m->free, logs = 0; /* the change in f over a move by the variable's size */
    for (int i = 0; i < n; i++) {
        stiffness[i] =
            size[i] * greater(row_norm(&p->h->off, i, diagonal[i]) * size[i], fabs(p->g[i]));
        known += stiffness[i] > 0;
        logs += stiffness[i] > 0 ? log(stiffness[i]) : 0;
    }
    double mean = exp(logs / known), longest = 0;
    for (int i = 0; i < n; i++) {
        double step_per_slope =
            size[i] / lesser(greater(stiffness[i], mean / spread), mean * spread);
        m->inverse[i] = isfinite(step_per_slope * size[i]) ? step_per_slope * size[i] : 0;
        longest = greater(m->inverse[i] * fabs(p->g[i]) / size[i], longest);
    }
    m->scale = lesser(first_fraction / longest, 1);
}

void limited_memory_begin(LimitedMemory *m, const Point *p, const double *size) {
    Box box = m->box;
    for (int i = 0; i < box.n; i++) {
        double gap = least_gap * lesser(size[i], box_width(box, i));
        double reach = most_sizes * size[i], x = p->x[i];
        m->lower[i] = lesser(x, greater(just_inside(box.lower[i], gap), x - reach));
        m->upper[i] = greater(x, lesser(just_inside(box.upper[i], -gap), x + reach));
    }
    guess_inverse(m, p, size);
    m->count = 0;
}

/* A variable is not free if its step by the diagonal guess alone would reach a bound. It takes that
   step, and the two-loop recursion gives the direction for the rest. */
static VECTORISED void find_direction(LimitedMemory *m, const Point *p) {
    int n = m->box.n;
    double *q = m->direction, *free = m->free, scale = m->scale, alpha[PAIRS];
    const double *x = p->x, *g = p->g, *lower = m->lower, *upper = m->upper, *inverse = m->inverse;
    FOR_EACH(i, n, {
        double below = x[i] - lower[i], above = upper[i] - x[i];
        free[i] = (g[i] < 0 ? above : below) > scale * inverse[i] * fabs(g[i]);
        q[i] = -g[i] * free[i];
    });
    for (int k = 0; k < m->count; k++) {
        alpha[k] = vector_dot(n, m->pairs[k].s, q) / m->pairs[k].sy;
        vector_step(n, q, -alpha[k], m->pairs[k].y, q);
    }
    FOR_EACH(i, n, q[i] *= scale * inverse[i] * free[i]);
    for (int k = m->count; k-- > 0;) {
        double beta = vector_dot(n, m->pairs[k].y, q) / m->pairs[k].sy;
        vector_step(n, q, alpha[k] - beta, m->pairs[k].s, q);
    }
    FOR_EACH(i, n, q[i] = free[i] * q[i] - (1 - free[i]) * scale * inverse[i] * g[i]);
}

/* Sets `to` and the next pair's s. Returns the change in f that the slope predicts. */
static VECTORISED double project(const LimitedMemory *m, const Point *from, double t, double *to) {
    double *s = m->pairs[PAIRS].s;
    const double *x = from->x, *lower = m->lower, *upper = m->upper, *direction = m->direction;
    Box box = m->box;
    FOR_EACH(i, box.n, {
        double low = greater(x[i] - theta * (x[i] - box.lower[i]), lower[i]);
        double high = lesser(x[i] + theta * (box.upper[i] - x[i]), upper[i]);
        to[i] = lesser(greater(x[i] + t * direction[i], low), high);
        s[i] = to[i] - x[i];
    });
    return vector_dot(m->box.n, from->g, s);
}

/* Stores the newest pair (s, y), and rescales the first guess by sᵀy / yᵀH₀y, H₀ = diag(inverse).
 */
static VECTORISED void learn(LimitedMemory *m, const double *before, const double *after) {
    int n = m->box.n;
    Pair pair = m->pairs[PAIRS];
    double *s = pair.s, *y = pair.y, *guess = m->direction;
    const double *inverse = m->inverse, *free = m->free;
    FOR_EACH(i, n, {
        s[i] *= free[i];
        y[i] = (after[i] - before[i]) * free[i];
        guess[i] = inverse[i] * y[i];
    });
    pair.sy = vector_dot(n, s, y);
    double scale = pair.sy / vector_dot(n, y, guess);
    if (!(scale > 0 && isfinite(scale))) {
        m->scale *= growth;
        m->count = 0;
        return;
    }
    m->scale = scale;
    for (int k = PAIRS; k > 0; k--)
        m->pairs[k] = m->pairs[k - 1];
    m->pairs[0] = pair;
    m->count += m->count < PAIRS;
}

bool limited_memory_step(LimitedMemory *m, Oracle *oracle, const Point *from, Point *to) {
    find_direction(m, from);
    double t = 1;
    for (int k = 0; k < MOST_TRIES; k++) {
        double slope = project(m, from, t, to->x);
        double change = slope < 0 ? point_evaluate_with_gradient(oracle, to) - from->f : NAN;
        if (isfinite(change) && change < sufficient_decrease * slope &&
            vector_finite(m->box.n, to->g)) {
            m->scale *= t;
            learn(m, from->g, to->g);
            return true;
        }
        /* Shorten to the minimum of the parabola through f, its slope and the value just found. */
        t *= lesser(greater(slope / (2 * (slope - change)), least_cut), most_cut);
    }
    return false;
}
