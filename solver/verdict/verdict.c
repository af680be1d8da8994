/* Is this point a minimum? It must be stationary, and then either its Hessian is safely positive
   definite, or f is seen not to fall where that is flat. Every test compares like with like, so
   none depends on the units of f or x. */
#include "solver/verdict/evidence.h"

/* At a singular minimum, x may be uncertain by this fraction of its size. */
static const double singular_accuracy = 1e-3;
/* With a unit diagonal, the negative curvature that a valley of minima close by may explain. */
static const double slightly_negative = 1e-6;
/* What a variable inherits of the tolerance of those that it is tied to. */
static const double inherited = 0.01;

Examiner examiner_new(Arena *arena, Oracle *oracle, Box box, const Course *course,
                      const Settings *settings) {
    return (Examiner){.oracle = oracle,
                      .box = box,
                      .course = course,
                      .settings = settings,
                      .active = arena_alloc(arena, box.n, sizeof(Side)),
                      .probe = point_new(arena, oracle),
                      .nearby = point_new(arena, oracle)};
}

Evidence evidence_open(Examiner *e, Point *p) {
    int n = e->box.n;
    Evidence v = {.e = e, .p = p, .n = n, .noise = point_rounding(e->oracle, p)->g};
    double *size = arena_doubles(&v.arena, n);
    FOR_EACH(i, n, size[i] = lesser(e->course->scales->cap[i], box_width(e->box, i)));
    v.size = size;
    double **vectors[] = {&v.free, &v.step, &v.doubt, &v.work[0], &v.work[1]};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&v.arena, n);
    v.diagonal = hessian_diagonal(p->h, arena_doubles(&v.arena, n));
    return v;
}

void evidence_find_step(Evidence *v, double accuracy) {
    double *d = v->work[0], *damping = v->work[1], *g = v->doubt;
    int sloping = 0;
    FOR_COUNT(sloping, i, v->n, {
        bool curved = v->diagonal[i] > DBL_MIN;
        sloping += !is_quiet(v, i);
        g[i] = v->free[i] > 0 && (curved || !is_quiet(v, i)) ? v->p->g[i] : 0;
        d[i] = v->free[i] * (curved ? 1 / sqrt(v->diagonal[i]) : v->size[i]);
        damping[i] = curved ? 0 : DBL_MIN;
    });
    v->quiet = sloping == 0;
    vector_zero(v->n, v->step);
    v->decrease = 0;
    if (v->quiet) /* along a flat direction, a step from noise could be anything */
        return;
    Quadratic q = {v->p->h, g, d, damping, NULL};
    double lowest = subproblem_solve(v->e->subproblem, q, INFINITY, accuracy, v->step).lowest;
    if (lowest < 0 && lowest > -slightly_negative) {
        FOR_EACH(i, v->n, damping[i] = -2 * lowest);
        lowest = subproblem_solve(v->e->subproblem, q, INFINITY, accuracy, v->step).lowest;
    }
    v->decrease = lowest < 0 ? NAN : -vector_dot(v->n, g, v->step) / 2;
}

/* A run can land exactly on a jump, where the derivatives are those of the higher side. True if f
   is lower just beside the point, by far more than its slope explains. That is left in the probe.
 */
static bool is_above_jump(Evidence *v) {
    const double hair = 1e-9; /* as a fraction of the sizes: above rounding, below any real step */
    double *way = v->work[0], explained = v->p->rounding.f + v->decrease;
    uint64_t seed = 1;
    for (int i = 0; i < v->n; i++) {
        way[i] = v->size[i] * (2 * random_uniform(&seed) - 1);
        explained += hair * fabs(way[i]) * (fabs(v->p->g[i]) + v->noise[i]);
    }
    for (int side = -1; side <= 1; side += 2) {
        move_in_box(v, v->p->x, side * hair, way, v->e->probe.x);
        if (point_evaluate(v->e->oracle, &v->e->probe, STEP_PROBE) < v->p->f - MARGIN * explained)
            return true;
    }
    return false;
}

Verdict evidence_weigh(Evidence *v, Cause cause) {
    if (v->e->oracle->objective->may_jump && is_above_jump(v))
        return (Verdict){.second_order = ORDER_SADDLE};
    Curvature curvature = examine_curvature(v);
    if (curvature.known && curvature.count == 0)
        return (Verdict){STATUS_CONVERGED, cause, ORDER_STRICT};
    return curvature.count > 0 ? probe_flat_point(v, curvature, cause) : (Verdict){0};
}

/* Would Newton's step leave variable i as it is, to within the tolerance? */
static bool has_settled(const Evidence *v, int i, double tolerance) {
    const Sparse *off = &v->p->h->off;
    const double *x = v->p->x;
    double step = fabs(v->step[i]), tied = 0;
    if (step <= tolerance * fabs(x[i]) || is_quiet(v, i))
        return true;
    for (int k = off->start[i]; k < off->start[i + 1]; k++)
        tied += off->column[k] < v->n ? fabs(off->value[k] * x[off->column[k]]) : 0;
    return v->diagonal[i] > 0 &&
           step * v->diagonal[i] <= inherited * tolerance * tied + MARGIN * v->noise[i];
}

/* Neither x nor f would change by the tolerance. An f near 0 has the size of its terms. */
static bool step_is_small(const Evidence *v) {
    const double terms_per_error = 1e13;
    double tolerance = v->e->settings->tolerance;
    for (int i = 0; i < v->n; i++)
        if (!has_settled(v, i, tolerance))
            return false;
    return v->decrease <= tolerance * (fabs(v->p->f) + terms_per_error * v->p->rounding.f);
}

/* One that has only ever been small is small. */
static double size_reached(const Examiner *e, const Point *p, int i) {
    const Scales *scales = e->course->scales;
    return greater(fabs(p->x[i]), lesser(scales->reach[i], scales->typical[i]));
}

/* At a singular minimum x cannot be had to many digits. There f may do instead: to within what a
   change in x of a hundredth of the tolerance would cost at an ordinary minimum. Curvature out of
   all proportion to f, as next to the edge of its domain, is no measure of that. */
double verdict_flatness(const Examiner *e, const Point *p, const Hessian *b) {
    const double proportion = 1e8;
    const Course *course = e->course;
    double *terms = e->nearby.x;
    const double *diagonal = hessian_diagonal(b, terms);
    FOR_EACH(i, b->n, terms[i] = fabs(diagonal[i]) * pow(size_reached(e, p, i), 2));
    double scale = vector_sum(b->n, terms);
    double most = proportion * b->n * fmax(course->first_scale, course->first_f - p->f);
    return scale <= most ? pow(e->settings->tolerance / 100, 2) * scale : 0;
}

static bool f_is_settled(const Evidence *v) {
    for (int i = 0; i < v->n; i++)
        if (!(fabs(v->step[i]) <= singular_accuracy * size_reached(v->e, v->p, i)))
            return false;
    return v->decrease <= verdict_flatness(v->e, v->p, v->p->h);
}

/* In a valley too flat to follow, f may have all its digits long before x settles. Then it is
   enough that the stiff directions predict no more than rounding; the probes ask the others. */
static bool is_on_floor(Evidence *v) {
    const double stiff = 1e-8; /* fraction of the greatest curvature */
    const Point *p = v->p;
    double error = p->rounding.f / v->e->settings->tolerance;
    if (error > fabs(p->f) || error > v->e->course->first_f - p->f ||
        is_running_away(v->e->course, p, true))
        return false;
    double *d = v->work[0], *damping = v->work[1], stiffest = 0;
    for (int i = 0; i < v->n; i++) {
        d[i] = v->free[i] * v->size[i];
        stiffest = greater(d[i] * v->diagonal[i] * d[i], stiffest);
    }
    FOR_EACH(i, v->n, damping[i] = stiff * stiffest);
    Quadratic q = {v->p->h, v->p->g, d, damping, NULL};
    Solution solution = subproblem_solve(v->e->subproblem, q, INFINITY, FINE, v->step);
    v->decrease = -vector_dot(v->n, v->p->g, v->step) / 2;
    return solution.lowest == 0 && v->decrease <= MARGIN * v->p->rounding.f;
}

static void find_active(Evidence *v, const Side *held) {
    const Point *p = v->p;
    const double *reach = v->e->course->scales->reach;
    Box box = v->e->box;
    Side *active = v->e->active;
    FOR_EACH(i, v->n, {
        Side touched = p->x[i] == box.lower[i] ? SIDE_LOWER : SIDE_UPPER;
        Side side = held[i] ? held[i] : touched;
        /* Where f has no value or slope at the bound itself, as near as makes no difference. */
        double near = held[i] ? DBL_EPSILON * (2 * fabs(p->x[i]) + DBL_EPSILON * reach[i]) : 0;
        active[i] = box_gap(box, i, p->x[i], side) <= near ? side : SIDE_FREE;
        v->free[i] = active[i] != side_ahead(p->g[i]) || p->g[i] == 0;
    });
}

static Verdict judge(Evidence *v, Progress progress) {
    bool slow = progress != PROGRESS_FAST;
    evidence_find_step(v, ROUGH);
    if (subproblem_is_iterative(v->e->subproblem) && !v->quiet &&
        (step_is_small(v) || (slow && f_is_settled(v))))
        evidence_find_step(v, FINE);
    /* A multiplier that may be only rounding leaves the curvature to decide. */
    FOR_EACH(i, v->n, v->free[i] = v->free[i] > 0 || fabs(v->p->g[i]) <= MARGIN * v->noise[i]);
    if (step_is_small(v))
        return evidence_weigh(v, v->quiet ? CAUSE_ROUNDING : CAUSE_SMALL_STEP);
    bool settled = slow && f_is_settled(v);
    if (!settled && !(progress == PROGRESS_NONE && is_on_floor(v)))
        return (Verdict){0};
    Verdict verdict = evidence_weigh(v, CAUSE_FLAT);
    /* Where the Hessian is regular, more digits can be had until the steps give out. */
    bool early = verdict.second_order == ORDER_STRICT && !(settled && progress == PROGRESS_NONE);
    return early ? (Verdict){0} : verdict;
}

Verdict verdict_on(Examiner *e, Point *p, const Side *held, Progress progress) {
    if (!point_exact_hessian(e->oracle, p))
        return (Verdict){0};
    Evidence v = evidence_open(e, p);
    find_active(&v, held);
    Verdict verdict = judge(&v, progress);
    arena_clear(&v.arena);
    return verdict;
}
