/* The profile of f beside a flat point: one variable is moved and held, and f is minimised over the
   others. A straight line would leave a curved valley, and so rise where the valley falls. */
#include "solver/verdict/evidence.h"

/* Lengths, relative to the held variable's size. Each is tried if f is level at the one before. */
static const double lengths[] = {0.03, 0.99, 10, 1e7, INFINITY};
/* A probe is at least this many times as long as the uncertainty of x, or it could show nothing...
 */
static const double clear_of_doubt = 30;
/* ...but that uncertainty lengthens it to no more than this. Longer probes also get fewer steps. */
static const double long_way = 0.5;
/* A shorter probe would hardly change x. */
static const double shortest = 1e-12;
/* If f is level at one length and has risen at another, a dip is sought between them, until they
   are within this factor. */
static const double stride = 35;
/* A change in f is clearly visible if it is this many times the rounding error. */
static const double visible = 1e3;
/* On a flat wall a rise never reaches 0. After many steps, this fraction of it counts as none,
   unless x has grown so that even that is large beside the run's fall. */
static const double undone = 1e-16;
/* A rise that has come down by this factor may be on a wall yet, and needs a few more steps. */
static const double steep = 100;
/* A longer step is tried for walls from t³ to t¹⁶; any flatter may be a tail like e⁻ᵗ. */
static const double least_stretch = 1.9, most_stretch = 15.1;
/* A probe that has left the feasible set is made again, shorter by this factor. */
static const double retreat = 8;
/* The first so many of `lengths` stay within the variable's own size. */
enum { NEAR_LENGTHS = 2 };
/* After a steep descent, this many steps in a row must confirm that f stays higher. */
enum { STEPS_ON_FLOOR = 3 };
/* Steps that the other variables may take to follow the held one: in a long probe, and a short. */
enum { FEW_STEPS = 6, MOST_STEPS = 40 };

/* FALLS leaves the lower point in e->probe. Where f is CONSTANT, there is not even rounding. A
   probe that is OUTSIDE has left the feasible set. */
typedef enum { FALLS, RISES, LEVEL, CONSTANT, LOST, OUTSIDE } Profile;

typedef struct {
    Evidence *v;
    const double *direction;
    bool alone; /* no variable follows */
    int side, held;
    double *d, *step; /* the scale of each variable that follows, and their step */
    double slope;     /* ‖dg‖ at the probe */
    double rise;      /* of f there */
    double level;     /* the greatest length at which f is level */
    double risen;     /* and the least at which it is not */
    Profile profile;
} Walk;

static double least_length(const Evidence *v) {
    double t = shortest;
    for (int i = 0; i < v->n; i++)
        t = fmax(t, fmin(long_way, clear_of_doubt * fabs(v->doubt[i]) / v->size[i]));
    return t;
}

static double noise_in_f(const Evidence *v) {
    return MARGIN * v->p->rounding.f + MOST_LEFT * v->decrease;
}

/* Where a quartic that rises so much over this length would become visible. */
static double where_visible(const Evidence *v, double t, double rise) {
    return t * pow(visible * noise_in_f(v) / rise, 0.25);
}

double profile_first_length(const Evidence *v) {
    double range = fmax(v->e->course->first_f - v->p->f, fabs(v->p->f));
    return fmax(range > 0 ? fmin(where_visible(v, 1, range), lengths[0] / stride) : 0,
                least_length(v));
}

static double rise_at(Evidence *v, const double *from, double t, const double *way, Point *p) {
    move_in_box(v, from, t, way, p->x);
    return point_evaluate(v->e->oracle, p, STEP_PROBE) - v->p->f;
}

static bool is_noise(const Walk *w) {
    Examiner *e = w->v->e;
    return fabs(w->rise) <= noise_in_f(w->v) + MARGIN * point_rounding(e->oracle, &e->probe)->f;
}

/* The step of the variables that follow, from the probe. Returns the decrease that it predicts, and
   leaves its effect on the gradient in w->d. */
static double step_down(Walk *w, double radius, bool *newton) {
    const Evidence *v = w->v;
    const Point *p = &v->e->probe;
    for (int i = 0; i < v->n; i++) {
        bool blocked = box_gap(v->e->box, i, p->x[i], side_ahead(p->g[i])) == 0 && p->g[i] != 0;
        w->d[i] = i == w->held || blocked || w->alone ? 0 : v->free[i] * v->size[i];
    }
    vector_times(v->n, w->d, p->g, w->step);
    w->slope = vector_norm(v->n, w->step);
    Quadratic q = {p->h, p->g, w->d, NULL, NULL};
    *newton = subproblem_solve(v->e->subproblem, q, radius, 0, w->step).lambda == 0;
    return -vector_dot(v->n, p->g, w->step) - hessian_curvature(p->h, NULL, w->step, w->d) / 2;
}

/* Where f cannot tell, its slope along the floor may: that of 1 − (x/10⁸)⁴ is plain at x = 1. */
static Profile read_slope(const Walk *w) {
    Examiner *e = w->v->e;
    const Rounding *error = point_rounding(e->oracle, &e->probe);
    bool constant = !error->underflow;
    for (int i = 0; i < w->v->n; i++)
        constant &= w->direction[i] == 0 || (e->probe.g[i] == 0 && error->g[i] == 0);
    int i = w->held;
    if (i < 0 || fabs(e->probe.g[i]) <= visible * (error->g[i] + fabs(w->d[i])))
        return constant ? CONSTANT : LEVEL;
    return e->probe.g[i] * w->side * w->direction[i] < 0 ? FALLS : RISES;
}

/* A rise that the slope at the probe bears out is no rounding error. */
static bool slope_confirms(const Walk *w) {
    const Point *p = &w->v->e->probe;
    vector_step(w->v->n, p->x, -1, w->v->p->x, w->step);
    return vector_dot(w->v->n, p->g, w->step) > w->rise;
}

/* Down a wall like tᵖ, Newton's step goes 1/(p − 1) of the way and predicts p/(2p − 2) of the rise.
   So that fraction tells how many such steps reach the floor. Returns the rise in e->nearby. */
static double try_step(Walk *w, bool newton, double predicted) {
    Examiner *e = w->v->e;
    double steps_to_floor = w->rise / (2 * predicted - w->rise);
    if (newton && steps_to_floor > least_stretch && steps_to_floor < most_stretch) {
        double rise = rise_at(w->v, e->probe.x, steps_to_floor, w->step, &e->nearby);
        if (rise < w->rise / steep)
            return rise;
    }
    return rise_at(w->v, e->probe.x, 1, w->step, &e->nearby);
}

/* A trust-region method from the probe, until it is plain on which side of f its floor lies. */
static Profile descend(Walk *w, double t, int steps) {
    Examiner *e = w->v->e;
    /* As the held variable shrinks to a hundredth, another may grow a hundredfold. */
    double widest = fmax(t, t / (1 - t)) * sqrt(w->v->n), radius = widest;
    double first = w->rise, noise = noise_in_f(w->v), fall = e->course->first_f - w->v->p->f;
    double none = fmin(undone * first, e->course->growth > 0 ? fall / visible : INFINITY);
    double dip = 0; /* that negative curvature may lead into, before the walls rise again */
    int sure = 0;   /* steps in a row that have left no hope of undoing the rise */
    for (int k = 0;; k++) {
        if (e->probe.outside)
            return OUTSIDE;
        if (!isfinite(w->rise)) /* far off, as in log(eˣ), −∞ may be only underflow */
            return w->rise < 0 && t < 1 ? FALLS : LOST;
        if (w->rise < -noise && !is_noise(w))
            return FALLS;
        if (!point_exact_hessian(e->oracle, &e->probe))
            return LOST;
        bool newton;
        double predicted = step_down(w, radius, &newton);
        if (fmax(w->rise, predicted) <= noise + (k > 2 * FEW_STEPS ? none : 0))
            return read_slope(w);
        /* In a region that has shrunk, the prediction says too little. The slope gives a bound. */
        double left = newton || radius == widest ? predicted : w->slope * widest + dip;
        sure = w->rise - MOST_LEFT * left > noise ? sure + 1 : 0;
        if (sure >= (first > steep * w->rise ? STEPS_ON_FLOOR : 1))
            return slope_confirms(w) || !is_noise(w) ? RISES : LEVEL;
        double next = k < steps ? try_step(w, newton, predicted) : NAN;
        if (k < steps && e->nearby.outside)
            return OUTSIDE;
        if (next >= w->rise && predicted > w->slope * radius) /* the lowest point of −at² + bt⁴ */
            dip = fmax(dip, predicted * (predicted / (4 * (next - w->rise + predicted))));
        if (w->rise - next > predicted / 4)
            radius = fmin(2 * radius, widest);
        else /* to where a quartic wall would no longer spoil the step */
            radius *= fmin(0.25, pow(predicted / (next - w->rise), 0.25));
        if (next < w->rise) {
            point_swap(&e->probe, &e->nearby);
            w->rise = next;
        } else if (is_noise(w)) {
            return LEVEL;
        } else if (k >= steps || next == w->rise) {
            return sure > 0 ? RISES : LOST;
        }
    }
}

static Profile probe_at(Walk *w, double t, int steps) {
    w->rise = rise_at(w->v, w->v->p->x, w->side * t, w->direction, &w->v->e->probe);
    return descend(w, t, steps);
}

/* A run that went on from a tiny fall would only crawl, so this takes the longest that is near. */
static Profile follow_fall(Walk *w, double t) {
    for (int k = NEAR_LENGTHS - 1; k >= 0 && lengths[k] > t; k--)
        if (probe_at(w, lengths[k], MOST_STEPS) == FALLS)
            return FALLS;
    return t >= lengths[NEAR_LENGTHS - 1] ? FALLS : probe_at(w, t, MOST_STEPS);
}

/* Goes out for as long as f is level, and then looks for a dip before the place where it rose. */
static Profile walk(Walk *w) {
    const Evidence *v = w->v;
    double heading = w->side * w->direction[w->held], t = profile_first_length(v);
    double gap = box_gap(v->e->box, w->held, v->p->x[w->held], side_ahead(-heading));
    double longest = gap / fabs(heading);
    Profile end = RISES;
    for (const double *next = lengths; 2 * w->level < longest && t < INFINITY;) {
        t = fmin(t, longest);
        Profile profile = probe_at(w, t, t <= long_way ? MOST_STEPS : FEW_STEPS);
        if (profile == FALLS)
            return follow_fall(w, t);
        if (profile == OUTSIDE) { /* as if the box ended before there */
            longest = t / retreat > least_length(v) ? t / retreat : 0;
            continue;
        }
        if (profile == CONSTANT && w->level == 0 && vector_dot(v->n, v->p->g, w->direction) == 0)
            return CONSTANT;
        if (profile != LEVEL && profile != CONSTANT) {
            w->risen = t;
            end = profile;
        }
        if (profile == CONSTANT || (profile == LOST && w->level > 0 && t > long_way))
            return LEVEL;
        if (profile == LEVEL)
            w->level = t;
        while (*next <= w->level)
            next++;
        double least = fmax(w->level, least_length(v));
        if (w->risen <= stride * least ||
            (profile == RISES && w->rise <= visible * visible * noise_in_f(v)))
            return end;
        if (w->risen == INFINITY)
            t = *next;
        else if (w->level > 0)
            t = sqrt(w->level * w->risen);
        else
            t = fmax(least, fmin(t / stride, where_visible(v, t, w->rise)));
    }
    return 2 * w->level < longest ? LEVEL : RISES; /* the box ends here */
}

/* Holds the variable that the direction moves most, of those that are clear of a bound. */
static Walk walk_along(Evidence *v, const double *direction, bool alone, int side) {
    Walk w = {v, direction, alone, side, -1, v->work[0], v->work[1], .risen = INFINITY};
    double most = 0;
    for (int i = 0; i < v->n; i++) {
        double gap = box_gap(v->e->box, i, v->p->x[i], side_ahead(-side * direction[i]));
        if (gap > fabs(v->doubt[i]) && fabs(direction[i]) > most * v->size[i])
            most = fabs(direction[w.held = i]) / v->size[i];
    }
    w.profile = most > 0 ? walk(&w) : RISES;
    return w;
}

/* A valley of minima may turn back, so that f rises as the held variable goes on. From there, with
   none held, a few steps regain the level. On a tail like e⁻ᵗ each step gains only a factor e. */
static bool is_a_turn(Walk *w) {
    Profile profile = probe_at(w, w->risen, MOST_STEPS);
    w->held = -1;
    if (profile == RISES && w->rise > visible * noise_in_f(w->v))
        profile = descend(w, w->risen, FEW_STEPS);
    return profile == LEVEL || profile == CONSTANT;
}

/* Scales all of x up or down, with the variable held that has grown most towards an open side. */
static Walk walk_with_growth(Evidence *v, int side) {
    const double *x = v->p->x, *first_size = v->e->course->first_size;
    Walk w = {v, x, false, side, -1, v->work[0], v->work[1], .risen = INFINITY, .profile = LOST};
    double most = 0;
    for (int i = 0; i < v->n; i++) {
        bool open = isinf(box_bound(v->e->box, i, side_ahead(-x[i])));
        if (open && fabs(x[i]) > most * first_size[i]) {
            w.held = i;
            most = fabs(x[i]) / first_size[i];
        }
    }
    if (w.held >= 0)
        w.profile = walk(&w);
    return w;
}

static bool rises_with_growth(Evidence *v, int side) {
    Walk w = walk_with_growth(v, side);
    return w.profile == RISES && w.risen < 1;
}

/* x has grown while f levelled off. That is a tail, unless f rises as x grows and as it shrinks:
   then it is a minimum that lies far out. */
static bool is_on_tail(Evidence *v, bool level) {
    const double noticeable_growth = 10;
    if (is_running_away(v->e->course, v->p, level))
        return !(rises_with_growth(v, 1) && rises_with_growth(v, -1));
    /* Many flat directions are probed as a mixture, in which a valley may hide the tail. */
    if (!v->mixed || v->e->course->growth < noticeable_growth)
        return false;
    Walk outwards = walk_with_growth(v, 1);
    return outwards.profile == LEVEL && outwards.level > 1 && rises_with_growth(v, -1);
}

Verdict profile_verdict(Evidence *v, const double *direction, bool alone) {
    const Course *course = v->e->course;
    Walk sides[2];
    for (int k = 0; k < 2; k++)
        if ((sides[k] = walk_along(v, direction, alone, k ? -1 : 1)).profile == FALLS)
            return (Verdict){.second_order = ORDER_SADDLE};
    if (is_on_tail(v, sides[0].profile == LEVEL || sides[1].profile == LEVEL))
        return course_stalled(course, v->p, CAUSE_RUNAWAY);
    for (int k = 0; k < 2; k++) {
        Walk *side = &sides[k], *other = &sides[1 - k];
        bool level = side->profile == LEVEL;
        if (side->profile == LOST)
            return course_stalled(course, v->p, CAUSE_UNPROVED);
        if (level && alone && has_underflowed(v, side->held))
            return course_stalled(course, v->p, CAUSE_PLATEAU);
        /* Level for ever on one side only, f may be approaching a limit there. A rise only past 0
           says nothing of that: a valley like that of (a eᵇ − 1)² ends there. */
        bool for_ever = side->level > 1 || side->risen == INFINITY || !isfinite(side->rise);
        if (level && for_ever && other->risen < 1 && !is_a_turn(other))
            return course_stalled(course, v->p, CAUSE_RUNAWAY);
    }
    return (Verdict){.status = STATUS_CONVERGED};
}
