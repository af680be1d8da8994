/* What the way of a run says about its end. No finite run proves that f has no minimum; these rules
   only ever end a run without success. */
#include "solver/verdict/evidence.h"

/* Beyond this, a variable that no bound will stop is taken to be on its way to infinity. */
static const double far_away = 1e100;
/* A fall of this many times f's first scale, or such a growth of x, is out of all proportion. */
static const double vast = 1e12;
/* f levels off if a tenfold x changes it by less than this fraction. */
static const double slight = 1e-2;
/* Of the whole fall, what doubling a far x may add if f has a limit. */
static const double negligible = 1e-6;
/* Iterations without another tenfold growth. Along a valley, rounding keeps x from getting far. */
enum { LONG_CRAWL = 200 };
/* Tenfold growths after which x may be running away. */
enum { FAR_DECADES = 3 };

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
    course->f[1] = course->f[0];
    course->f[0] = p->f;
}

void course_inherit(Course *course, const Course *outer, double f, double f_unit) {
    double range = fmax(outer->first_f - f, has_run_far(outer) ? 0 : f_unit);
    course->first_f = f + range;
    course->first_scale += range;
    if (!has_run_far(outer))
        return;
    course->growth = 1;
    course->decades = outer->decades;
    course->f[0] = outer->f[0];
    course->f[1] = outer->f[1];
}

bool has_only_drifted(const Course *course, const Point *p) {
    return course->decades > 0 && course->first_f - p->f < slight * fabs(p->f);
}

bool has_run_far(const Course *course) {
    return course->decades >= FAR_DECADES;
}

/* Ever faster as x grew, or down a pole that is still steep. */
static bool has_plunged(const Course *course, const Point *p) {
    double slope = 0;
    for (int i = 0; i < course->scales->box.n; i++)
        slope += fabs(p->g[i]) * course->scales->cap[i];
    bool outwards = course->growth > vast && has_run_far(course) && course->f[1] > p->f / 2;
    bool pole = slope > -p->f && course->first_f - p->f > vast * course->first_scale;
    return p->f < 0 && (outwards || (pole && course->first_scale > 0));
}

static bool levels_off(const Course *course, const Point *p) {
    return has_run_far(course) && fabs(course->f[1] - p->f) < slight * fabs(p->f);
}

bool is_running_away(const Course *course, const Point *p, bool level) {
    return levels_off(course, p) ||
           (level && course->growth > vast && course->decades >= 2 * FAR_DECADES);
}

Verdict course_stalled(const Course *course, const Point *p, Cause cause) {
    if (has_plunged(course, p))
        return (Verdict){.status = STATUS_UNBOUNDED};
    if (cause == CAUSE_SADDLE)
        return (Verdict){STATUS_STALLED, cause, ORDER_SADDLE};
    return (Verdict){STATUS_STALLED, levels_off(course, p) ? CAUSE_RUNAWAY : cause, ORDER_UNKNOWN};
}

Verdict course_verdict(const Course *course, const Point *p, int iteration, bool newton) {
    Box box = course->scales->box;
    Verdict unbounded = {.status = STATUS_UNBOUNDED};
    if (course->growth > vast && iteration - course->iteration > LONG_CRAWL &&
        has_plunged(course, p))
        return unbounded;
    if (!(vector_norm(box.n, p->x) > (newton ? far_away * far_away : far_away)))
        return (Verdict){0};
    for (int i = 0; i < box.n; i++) {
        double fall = -p->g[i] * p->x[i];
        if (fabs(p->x[i]) > far_away && fall >= 0 && isinf(box_bound(box, i, side_ahead(-p->x[i]))))
            return fall < negligible * (course->first_f - p->f)
                       ? course_stalled(course, p, CAUSE_RUNAWAY)
                       : unbounded;
    }
    return (Verdict){0};
}
