/* The tests that need the range H of the Hessian. With d = x − centre and g the gradient there,

       L(x) ∈ L(centre) + gᵀd + ½ dᵀHd        ∇L(x) ∈ g + Hd

   Factors and solutions in plain doubles only steer these tests: if they are poor, the bounds are
   weak, but still true. They are small and made in every thread, so LAPACK is not called. */
#include "solver/global/interval_newton.h"
#include "solver/global/sieve.h"

/* Taken off the diagonal, so that what the factor leaves over is convex despite rounding. */
static const double margin = 0x1p-30;
/* Shifts that are tried to make the matrix convex, each 4 times the last. */
enum { SHIFTS = 6 };
/* Passes of coordinate descent. A rough minimiser only weakens the bound a little. */
enum { SWEEPS = 12 };

static Interval offset(const BoxUnderTest *c, int i) {
    return interval_subtract(c->box[i], c->centre.box[i]);
}

static bool has_multipliers(const BoxUnderTest *c) {
    bool any = false;
    for (int j = 0; j < c->m; j++)
        any |= c->whole.multipliers[j] != 0;
    return any;
}

void refine_gradient(BoxUnderTest *c) {
    for (int i = 0; i < c->n && !has_multipliers(c); i++) {
        Interval slope = c->centre.gradients[i];
        for (int j = 0; j < c->n; j++)
            slope = interval_add(slope,
                                 interval_multiply(c->whole.hessian[i * c->n + j], offset(c, j)));
        c->whole.gradients[i] = interval_meet(c->whole.gradients[i], slope);
    }
}

/* Where f is strictly concave along a side, a minimiser lies on one of the user's bounds. */
bool test_concavity(BoxUnderTest *c) {
    if (has_multipliers(c) || !minimiser_is_stationary(c))
        return true;
    for (int i = 0; i < c->n; i++) {
        Interval *side = &c->box[i], root = c->round->root[i];
        if (!(c->whole.hessian[i * c->n + i].hi < 0))
            continue;
        *side = (Interval){side->lo == root.lo ? root.lo : root.hi,
                           side->hi == root.hi ? root.hi : root.lo};
        if (interval_empty(*side))
            return false;
    }
    return true;
}

/* FFᵀ = A + shift·I, with F lower triangular. False unless that is positive definite. */
static bool factorise(int n, const double *a, double shift, double *f) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            double rest = a[i * n + j] + (i == j ? shift : 0);
            for (int k = 0; k < j; k++)
                rest -= f[i * n + k] * f[j * n + k];
            if (i == j && !(rest > 0 && rest < INFINITY))
                return false;
            f[i * n + j] = i == j ? sqrt(rest) : rest / f[j * n + j];
        }
    return true;
}

static void solve_factored(int n, const double *f, double *x) {
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < i; k++)
            x[i] -= f[i * n + k] * x[k];
        x[i] /= f[i * n + i];
    }
    for (int i = n; i-- > 0;) {
        for (int k = i + 1; k < n; k++)
            x[i] -= f[k * n + i] * x[k];
        x[i] /= f[i * n + i];
    }
}

/* The quadratic bound */

/* gᵀu + ½ uᵀHu over the sides that have a width, each scaled to about [−1, 1]. */
typedef struct {
    int n;
    Interval *g, *h, *u;
    double *a; /* one matrix that is below all of H, as a quadratic form */
    double *factor, shift;
    double *point; /* where the shifted form is about least */
} Taylor;

static double scale_of(const BoxUnderTest *c, int i) {
    Interval d = offset(c, i);
    return interval_finite(d) ? interval_magnitude(d) : greater(1, fabs(c->outcome->centre[i]));
}

static bool taylor_of(const BoxUnderTest *c, Taylor *q) {
    size_t size = (size_t)c->n;
    *q = (Taylor){.g = c->intervals,
                  .u = c->intervals + size,
                  .h = c->intervals + 2 * size,
                  .point = c->numbers,
                  .a = c->numbers + 2 * size,
                  .factor = c->numbers + (2 + size) * size};
    double *scale = c->numbers + size;
    for (int i = 0; i < c->n; i++) {
        scale[i] = scale_of(c, i);
        q->n += scale[i] > 0;
    }
    bool finite = true;
    for (int i = 0, row = 0, k = 0; i < c->n; i++) {
        if (scale[i] == 0)
            continue;
        q->g[row] = interval_scale(scale[i], lagrangian(c, &c->centre, i));
        q->u[row++] = interval_divide(offset(c, i), interval_point(scale[i]));
        for (int j = 0; j < c->n; j++) {
            Interval h = c->whole.hessian[i * c->n + j];
            if (scale[j] == 0)
                continue;
            h.hi = i == j ? greater(h.lo, -DBL_MAX) : h.hi;
            q->h[k] = interval_scale(scale[i], interval_scale(scale[j], h));
            finite &= interval_finite(q->h[k++]);
        }
    }
    return finite;
}

/* |uᵢuⱼ| ≤ (uᵢ² + uⱼ²)/2 moves the uncertainty to the diagonal. Then the least shift is sought, to
   a factor of 4, that makes the matrix positive definite. */
static bool make_convex(Taylor *q) {
    int n = q->n;
    double enough = DBL_MIN; /* by Gershgorin */
    for (int i = 0; i < n; i++) {
        double diagonal = q->h[i * n + i].lo, others = 0;
        for (int j = 0; j < n; j++) {
            q->a[i * n + j] = interval_middle(q->h[i * n + j]);
            diagonal -= i == j ? 0 : interval_width(q->h[i * n + j]) / 2;
            others += i == j ? 0 : fabs(q->a[i * n + j]);
        }
        q->a[i * n + i] = diagonal - margin * fabs(diagonal);
        enough = greater(enough, (others - q->a[i * n + i]) * (1 + margin));
    }
    for (int k = 0; k <= SHIFTS; k++) {
        q->shift = k == 0 ? 0 : ldexp(enough, 2 * (k - SHIFTS));
        if (factorise(n, q->a, q->shift, q->factor))
            return true;
    }
    return false;
}

/* Newton's step if that stays in the box, and otherwise by one coordinate at a time. */
static void minimise_roughly(Taylor *q) {
    int n = q->n;
    for (int i = 0; i < n; i++)
        q->point[i] = -interval_middle(q->g[i]);
    solve_factored(n, q->factor, q->point);
    bool inside = true;
    for (int i = 0; i < n; i++)
        inside &= isfinite(q->point[i]) && interval_holds(q->u[i], q->point[i]);
    if (inside)
        return;
    vector_zero(n, q->point);
    for (int k = 0; k < SWEEPS * n; k++) {
        int i = k % n;
        double slope = interval_middle(q->g[i]) + q->shift * q->point[i];
        for (int j = 0; j < n; j++)
            slope += q->a[i * n + j] * q->point[j];
        double next = q->point[i] - slope / (q->a[i * n + i] + q->shift);
        q->point[i] = lesser(greater(next, q->u[i].lo), q->u[i].hi);
    }
}

/* A bound of slope·t + ½ curvature·t² for 0 ≤ t ≤ reach. */
static double least_of_parabola(double slope, double curvature, double reach) {
    Interval a = interval_point(slope), t = interval_point(reach);
    Interval bend = interval_scale(curvature, t);
    if (curvature > 0 && slope < 0 && interval_add(a, bend).hi > 0)
        return -interval_divide(interval_square(a), interval_scale(2, interval_point(curvature)))
                    .hi;
    return lesser(interval_multiply(t, interval_add(a, interval_scale(0.5, bend))).lo, 0);
}

/* For any F and y, ‖Fᵀu‖² ≥ 2yᵀFᵀu − ‖y‖². With E = H − FFᵀ moved to its diagonal e, the quadratic
   is thus at least −½‖y‖² + Σ (g + Fy)ᵢuᵢ + ½ eᵢuᵢ², which is least where each term is. */
static Interval bound_of(const Taylor *q, double *y, bool *convex) {
    int n = q->n;
    const double *f = q->factor;
    Interval sum = interval_point(0);
    for (int k = 0; k < n; k++) {
        y[k] = 0;
        for (int i = k; i < n; i++)
            y[k] += f[i * n + k] * q->point[i];
        y[k] = isfinite(y[k]) ? y[k] : 0;
        sum = interval_add(sum, interval_scale(-0.5, interval_square(interval_point(y[k]))));
    }
    for (int i = 0; i < n; i++) {
        Interval slope = q->g[i], e = interval_point(0);
        for (int k = 0; k <= i; k++)
            slope = interval_add(slope, interval_scale(f[i * n + k], interval_point(y[k])));
        for (int j = 0; j < n; j++) {
            Interval left = q->h[i * n + j];
            for (int k = 0; k <= i && k <= j; k++)
                left = interval_subtract(
                    left, interval_scale(f[i * n + k], interval_point(f[j * n + k])));
            e = interval_add(e, i == j ? left : interval_negate(interval_abs(left)));
        }
        *convex &= e.lo > 0;
        double least = lesser(least_of_parabola(slope.lo, e.lo, q->u[i].hi),
                              least_of_parabola(-slope.hi, e.lo, -q->u[i].lo));
        sum = interval_add(sum, interval_point(least));
    }
    return sum;
}

bool test_quadratic(BoxUnderTest *c) {
    Taylor q;
    if (!taylor_of(c, &q) || !make_convex(&q))
        return true;
    minimise_roughly(&q);
    c->outcome->convex = true;
    Interval change = bound_of(&q, c->numbers + c->n, &c->outcome->convex);
    return raise_bound(c, interval_add(lagrangian(c, &c->centre, -1), change).lo);
}

/* The interval Newton step */

static bool is_inner(const BoxUnderTest *c, int i) {
    return c->box[i].lo > c->round->root[i].lo && c->box[i].hi < c->round->root[i].hi;
}

/* Factorises the middle of H on the inner sides, with I on the others. */
static bool precondition(const BoxUnderTest *c, double *factor) {
    double *a = factor + (size_t)c->n * c->n;
    for (int i = 0; i < c->n; i++)
        for (int j = 0; j <= i; j++)
            a[i * c->n + j] = is_inner(c, i) && is_inner(c, j)
                                  ? interval_middle(c->whole.hessian[i * c->n + j])
                                  : i == j;
    return factorise(c->n, a, 0, factor);
}

/* Solves wᵀ(g + Hd) = 0 for dᵢ. Only along an inner side must the slope be 0. */
static Interval solve_for_side(const BoxUnderTest *c, int i, double *w) {
    for (int k = 0; k < c->n; k++)
        w[k] = is_inner(c, k) ? w[k] : 0;
    Linearised gradient = {c->n,   c->n,         c->centre.gradients, c->whole.hessian,
                           c->box, c->centre.box};
    Isolated d = isolate_variable(gradient, i, w);
    return interval_solve(d.pivot, offset(c, i), d.value);
}

/* Hansen and Sengupta's: a sweep of Gauss–Seidel, with the rows of an inverse for the weights. */
bool test_newton(BoxUnderTest *c) {
    if (has_multipliers(c) || !minimiser_is_stationary(c))
        return true;
    double *w = c->numbers, *factor = w + c->n;
    bool factored = precondition(c, factor);
    for (int i = 0; i < c->n; i++) {
        if (!is_inner(c, i))
            continue;
        vector_zero(c->n, w);
        w[i] = 1;
        if (factored)
            solve_factored(c->n, factor, w);
        Interval d = solve_for_side(c, i, w);
        if (interval_empty(d))
            return false;
        c->box[i] = interval_meet(c->box[i], interval_add(c->centre.box[i], d));
        if (interval_empty(c->box[i]))
            return false;
    }
    return true;
}
