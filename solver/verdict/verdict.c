/* The default method's verdict: is this point a minimum? Every test here compares like with like,
   so none depends on the units of f or x. */
#include "solver/algebra/algebra.h"
#include "solver/verdict/evidence.h"

#include <float.h>

/* What counts as no change in a variable: a share of its own size, or a far smaller share of the
   variables that it is tied to, whose rounding it inherits. */
static bool step_is_negligible(const Evidence *h, double tolerance) {
    const Sparse *off = &h->p->h->off;
    for (int i = 0; i < h->s->box.n; i++) {
        if (fabs(h->step[i]) <= tolerance * fabs(h->p->x[i]) || evidence_is_quiet(h, i))
            continue;
        double tied = 0;
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            tied +=
                off->column[k] < h->s->box.n ? fabs(off->value[k] * h->p->x[off->column[k]]) : 0;
        if (!(h->diagonal[i] > 0 &&
              fabs(h->step[i]) * h->diagonal[i] <= 0.01 * tolerance * tied + MARGIN * h->noise[i]))
            return false;
    }
    return true;
}

/* Nor may the step promise to change the digits of f that the tolerance asks for. */
static bool is_small(const Evidence *h) {
    double tolerance = h->s->settings->tolerance;
    return step_is_negligible(h, tolerance) &&
           h->decrease <= tolerance * (fabs(h->p->f) + 1e13 * h->p->rounding.f);
}

static double size_of(const Examiner *s, const Point *p, int i) {
    return greater(fabs(p->x[i]),
                   lesser(s->course->scales->reach[i], s->course->scales->typical[i]));
}

/* At a singular minimum x cannot be had to many digits. There f may do instead: to within what a
   change in x of a hundredth of the tolerance would cost at an ordinary minimum. Curvature out of
   all proportion to f, as next to the edge of its domain, is no measure of that. */
double verdict_flatness(const Examiner *s, const Point *p, const Hessian *b) {
    double *terms = s->work[0];
    const double *diagonal = hessian_diagonal(b, terms);
    FOR_EACH(i, s->box.n, terms[i] = fabs(diagonal[i]) * size_of(s, p, i) * size_of(s, p, i));
    double scale = vector_sum(s->box.n, terms);
    bool in_proportion =
        scale <= 1e8 * s->box.n * fmax(s->course->first_scale, s->course->first_f - p->f);
    return in_proportion ? pow(0.01 * s->settings->tolerance, 2) * scale : 0;
}

static bool is_flat(const Evidence *h) {
    for (int i = 0; i < h->s->box.n; i++)
        if (!(fabs(h->step[i]) <= 1e-3 * size_of(h->s, h->p, i)))
            return false;
    return h->decrease <= verdict_flatness(h->s, h->p, h->p->h);
}

/* In a valley too flat and narrow to follow, f may have all its digits long before x settles.
   Then it is enough that no step of moderate length promises more than rounding. */
static bool is_level(Evidence *h) {
    Examiner *s = h->s;
    double *d = s->work[0], *damping = s->work[1];
    double stiffest = 0;
    for (int i = 0; i < s->box.n; i++) {
        d[i] = h->free[i] * s->course->scales->cap[i];
        stiffest = greater(d[i] * h->diagonal[i] * d[i], stiffest);
    }
    for (int i = 0; i < s->box.n; i++)
        damping[i] = 1e-8 * stiffest;
    Solution solution = subproblem_solve(
        s->subproblem, (Quadratic){h->p->h, h->p->g, d, damping, NULL}, INFINITY, FINE, h->step);
    h->decrease = -vector_dot(s->box.n, h->p->g, h->step) / 2;
    return solution.lowest == 0 && h->decrease <= MARGIN * h->p->rounding.f &&
           h->p->rounding.f <= 0.01 * s->settings->tolerance * fabs(h->p->f);
}

Verdict verdict_on(Examiner *s, Point *p, const Side *held, Progress progress) {
    if (!point_exact_hessian(s->oracle, p))
        return (Verdict){0};
    Evidence h = evidence_open(s, p);
    FOR_EACH(i, s->box.n, {
        Side touched = evidence_gap(&h, i, SIDE_LOWER) == 0 ? SIDE_LOWER : SIDE_UPPER;
        Side side = held[i] ? held[i] : touched;
        /* Where f has no value or slope at the bound itself, as near as makes no difference. */
        double near =
            held[i] ? DBL_EPSILON * (2 * fabs(p->x[i]) + DBL_EPSILON * s->course->scales->reach[i])
                    : 0;
        s->active[i] = evidence_gap(&h, i, side) <= near ? side : SIDE_FREE;
        h.free[i] = s->active[i] != evidence_side_ahead(&h, i) || p->g[i] == 0;
    });
    evidence_find_step(&h, ROUGH);
    if (subproblem_is_iterative(s->subproblem) && !h.quiet &&
        (is_small(&h) || (progress >= PROGRESS_LINEAR && is_flat(&h))))
        evidence_find_step(&h, FINE);
    /* A multiplier that may be only rounding leaves the curvature to decide. */
    FOR_EACH(i, s->box.n, h.free[i] = h.free[i] > 0 || fabs(p->g[i]) <= MARGIN * h.noise[i]);
    bool small = is_small(&h);
    bool limit = !small && ((progress >= PROGRESS_LINEAR && is_flat(&h)) ||
                            (progress == PROGRESS_LEVEL && is_level(&h)));
    SecondOrder order = small || limit || h.quiet ? evidence_second_order(&h) : ORDER_STRICT;
    Verdict verdict = {.second_order = order == ORDER_SADDLE ? order : ORDER_UNKNOWN};
    Cause cause = small ? CAUSE_SMALL_STEP : CAUSE_FLAT;
    /* Where the Hessian is regular, more digits can be had until the steps give out. */
    if (order == ORDER_STRICT
            ? progress != PROGRESS_LINEAR && (small || (limit && progress != PROGRESS_LEVEL))
            : order != ORDER_SADDLE)
        verdict = evidence_conclude(&h, h.quiet ? CAUSE_ROUNDING : cause, order);
    arena_clear(&h.arena);
    return verdict;
}

Examiner examiner_new(Arena *arena, Oracle *oracle, Box box, const Course *course,
                      const Settings *settings) {
    return (Examiner){.oracle = oracle,
                      .box = box,
                      .course = course,
                      .settings = settings,
                      .active = arena_alloc(arena, box.n, sizeof(Side)),
                      .lower = point_new(arena, oracle),
                      .nearby = point_new(arena, oracle),
                      .work = {arena_doubles(arena, box.n), arena_doubles(arena, box.n),
                               arena_doubles(arena, box.n)}};
}
