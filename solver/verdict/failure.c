/* Runs that end without a minimum. */
#include "solver/verdict/evidence.h"

/* Beyond this, a variable that no bound will stop is taken to be on its way to infinity. */
static const double far_away = 1e100;

enum { LONG_CRAWL = 200 };

Course course_new(Arena *arena, const Scales *scales, const Point *start) {
    int n = scales->box.n;
    Course course = {.scales = scales,
                     .first_f = start->f,
                     .first_scale = fabs(start->f),
                     .first_size = arena_doubles(arena, n)};
    vector_copy(n, scales->cap, course.first_size);
    for (int i = 0; i < n; i++)
        course.first_scale = greater(fabs(start->g[i]) * scales->cap[i], course.first_scale);
    return course;
}

void course_update(Course *course, const Point *p, int iteration) {
    Box box = course->scales->box;
    double size = 0;
    FOR_GREATEST(size, i, box.n, {
        bool free_to_go = (p->x[i] > 0 ? box.upper[i] : -box.lower[i]) == INFINITY;
        size = greater(free_to_go ? fabs(p->x[i]) / course->first_size[i] : 0, size);
    });
    if (size < 0.1 * course->growth) /* it has come back */
        course->decades = 0;
    else if (size < 10 * fmax(course->growth, 1))
        return;
    course->growth = size;
    course->decades++;
    course->iteration = iteration;
    course->f[2] = course->f[1];
    course->f[1] = course->f[0];
    course->f[0] = p->f;
}

bool has_plunged(const Course *course, const Point *p) {
    return p->f < 0 && course->first_f - p->f > 1e12 * course->first_scale;
}

bool is_running_away(const Course *course, const Point *p) {
    const double *f = course->f;
    double gain = f[1] - p->f;
    return course->decades >= 3 && gain < f[2] - f[1] && gain < 1e-2 * fabs(p->f);
}

Verdict stalled(const Course *course, const Point *p, Cause cause) {
    if (has_plunged(course, p)) /* down a pole, or into overflow */
        return (Verdict){.status = STATUS_UNBOUNDED};
    return (Verdict){STATUS_STALLED, cause, cause == CAUSE_SADDLE ? ORDER_SADDLE : ORDER_UNKNOWN};
}

Verdict verdict_on_divergence(const Examiner *s, const Point *p, int iteration, bool newton) {
    const Course *course = s->course;
    Verdict unbounded = {.status = STATUS_UNBOUNDED};
    /* Along a valley, rounding keeps x from ever getting far away. */
    if (has_plunged(course, p) && course->growth > 1e12 &&
        iteration > course->iteration + LONG_CRAWL)
        return unbounded;
    if (newton || !(vector_norm(s->box.n, p->x) > far_away))
        return (Verdict){0};
    for (int i = 0; i < s->box.n; i++) {
        double bound = p->x[i] > 0 ? s->box.upper[i] : s->box.lower[i];
        bool levels_off = fabs(p->g[i] * p->x[i]) < 1e-6 * (course->first_f - p->f);
        if (fabs(p->x[i]) > far_away && isinf(bound) && p->g[i] * p->x[i] < 0)
            return levels_off ? stalled(course, p, CAUSE_RUNAWAY) : unbounded;
    }
    return (Verdict){0};
}

bool on_plateau(Examiner *s, Point *p) {
    const double *diagonal = hessian_diagonal(p->h, s->work[0]);
    for (int i = 0; i < s->box.n && point_rounding(s->oracle, p)->underflow; i++)
        if (fabs(diagonal[i]) < 1e-280 && fabs(p->g[i]) < 1e-280)
            return true;
    return false;
}

bool gradient_within(Oracle *oracle, Point *p, const Side *held, double multiple) {
    const Rounding *rounding = point_rounding(oracle, p);
    for (int i = 0; i < oracle->objective->n; i++)
        if (!held[i] && fabs(p->g[i]) > multiple * rounding->g[i] + 1e-290)
            return false;
    return true;
}

Verdict verdict_on_stall(Examiner *s, Point *p, const Side *held, bool newton, bool undefined) {
    Cause cause = CAUSE_NOISE;
    if (is_running_away(s->course, p))
        cause = CAUSE_RUNAWAY;
    else if (undefined)
        cause = CAUSE_DOMAIN;
    else if (!newton && !gradient_within(s->oracle, p, held, 1e9))
        cause = CAUSE_NOT_SMOOTH;
    else if (on_plateau(s, p))
        cause = CAUSE_PLATEAU;
    return stalled(s->course, p, cause);
}
