/* The rules for a step length, as in Nocedal and Wright's chapter 3. */
#include "solver/methods/line_search.h"

#include <float.h>

/* The most values of α that one search tries. So many halvings exhaust the digits of a double. */
enum { MOST_SAMPLES = 200 };

/* φ and φ′ at one α. The slope is NaN until it is needed, and φ is ∞ where f is undefined. */
typedef struct {
    double alpha, f, slope;
} Sample;

typedef struct {
    const Iterate *it;
    Trial *trial;
    Sample origin;
    double farthest; /* the α beyond which the bounds hold every variable */
    int samples;
} Search;

double line_point(const Trial *trial, double alpha, double *point) {
    const Model *m = trial->model;
    double decrease = 0;
    for (int i = 0; i < m->box.n; i++) {
        point[i] = box_clamp(m->box, i, m->x[i] + alpha * trial->p[i]);
        decrease -= m->g[i] * (point[i] - m->x[i]);
    }
    return decrease;
}

/* The α at which variable i reaches its bound; 0 if it does not move. */
static double breakpoint(const Trial *trial, int i) {
    const Model *m = trial->model;
    double p = trial->p[i];
    return p == 0 ? 0 : box_gap(m->box, i, m->x[i], side_ahead(-p)) / fabs(p);
}

/* φ′(α) = gᵀp, over the variables that still move on the way to α. */
static double slope_at(const Trial *trial, double alpha, const double *g) {
    double slope = 0;
    for (int i = 0; i < trial->model->box.n; i++) {
        double stop = breakpoint(trial, i);
        slope += stop > 0 && alpha <= stop ? g[i] * trial->p[i] : 0;
    }
    return slope;
}

static Sample sample(Search *s, double alpha) {
    Trial *trial = s->trial;
    Candidate *step = &trial->candidates[ALONG_P];
    step->length = alpha;
    trial->predicted = line_point(trial, alpha, step->point);
    vector_copy(trial->model->box.n, step->point, s->it->next->x);
    step->f = point_evaluate(s->it->oracle, s->it->next, step->kind);
    step->psi = step->change = -trial->predicted;
    trial->actual = trial->f - step->f;
    record_ratio(s->it, trial);
    s->samples++;
    return (Sample){alpha, isfinite(step->f) ? step->f : INFINITY, NAN};
}

/* Adds φ′ to the last sample. */
static Sample with_slope(const Search *s, Sample last) {
    Point *p = s->it->next;
    if (last.f == INFINITY || !point_scout(s->it->oracle, p, HESSIAN_AUTO))
        return (Sample){last.alpha, INFINITY, NAN};
    last.slope = point_attempt(s->it->oracle, p)->slope = slope_at(s->trial, last.alpha, p->g);
    return last;
}

/* Armijo's condition for the last sample: φ(α) ≤ φ(0) + c₁αφ′(0). */
static bool decreases_enough(const Search *s) {
    const Trial *t = s->trial;
    return isfinite(t->actual) && t->predicted > 0 &&
           t->actual >= s->it->settings->c1 * t->predicted;
}

/* Would even the whole predicted decrease of the last sample be lost in the rounding of f? */
static bool is_lost_in_rounding(const Search *s) {
    return fabs(s->trial->predicted) <= DBL_EPSILON * fabs(s->trial->f);
}

static bool can_go_on_from_last(const Search *s) {
    return point_differentiate(s->it->oracle, s->it->next);
}

/* Algorithm 3.1. */
static bool backtrack(Search *s, double alpha) {
    for (;;) {
        sample(s, alpha);
        if (decreases_enough(s) && can_go_on_from_last(s))
            return true;
        if (is_lost_in_rounding(s))
            return false;
        alpha *= s->it->settings->shrink;
    }
}

/* Ends a search at this sample, unless that is no lower than the origin. */
static bool settle_for(Search *s, Sample best) {
    if (!(best.f < s->origin.f))
        return false;
    if (s->trial->candidates[ALONG_P].length != best.alpha)
        with_slope(s, sample(s, best.alpha));
    return can_go_on_from_last(s);
}

/* Algorithms 3.5 and 3.6 in one loop. `low` is the best α so far that meets Armijo's condition.
   α doubles until a minimum is known to lie between `low` and `high`; then zoom bisects that.
   Where no α meets both conditions, as at a kink or a bound, it takes `low`. */
static bool strong_wolfe(Search *s, double alpha) {
    Sample low = s->origin;
    double high = INFINITY;
    alpha = fmin(alpha, s->farthest);
    while (s->samples < MOST_SAMPLES && alpha != low.alpha && alpha != high) {
        Sample next = sample(s, alpha);
        if (decreases_enough(s) && next.f < low.f)
            next = with_slope(s, next);
        if (fabs(next.slope) <= s->it->settings->c2 * fabs(s->origin.slope))
            return can_go_on_from_last(s);
        if (is_lost_in_rounding(s))
            break;
        if (isnan(next.slope)) {
            high = alpha;
        } else {
            high = next.slope * (high - low.alpha) >= 0 ? low.alpha : high;
            low = next;
        }
        alpha = high == INFINITY ? fmin(2 * alpha, s->farthest) : (low.alpha + high) / 2;
    }
    return settle_for(s, low);
}

/* Could a dip hide between two samples? Not if φ looks like a parabola there, whose mean slope is
   the mean of the slopes at its ends. */
static bool looks_like_parabola(Sample a, Sample b) {
    /* The two may differ by this fraction of the slopes' size, and by the rounding error of φ. */
    const double misfit = 0.02;
    const double rounding = 100 * DBL_EPSILON * (fabs(a.f) + fabs(b.f));
    double width = b.alpha - a.alpha;
    return fabs(b.f - a.f - width * (a.slope + b.slope) / 2) <=
           misfit * width * (fabs(a.slope) + fabs(b.slope)) / 2 + rounding;
}

/* The zero of φ′ between a falling sample and a rising one, by the Illinois form of the secant
   method: an end that is kept twice running has its slope halved. Bisects where φ is undefined. */
static Sample zero_of_slope(Search *s, Sample falling, Sample rising) {
    /* φ′ counts as 0 below this fraction of φ′(0), which is about its rounding error. */
    const double level = 1e-13;
    Sample last = rising;
    while (s->samples < 2 * MOST_SAMPLES && !(fabs(last.slope) <= level * fabs(s->origin.slope))) {
        double fraction =
            isnan(rising.slope) ? 0.5 : falling.slope / (falling.slope - rising.slope);
        double alpha = falling.alpha + fraction * (rising.alpha - falling.alpha);
        if (!(alpha > falling.alpha && alpha < rising.alpha))
            return fraction <= 0.5 ? falling : rising;
        bool fell = last.slope < 0;
        last = with_slope(s, sample(s, alpha));
        bool falls = last.slope < 0;
        if (falls == fell)
            (falls ? &rising : &falling)->slope /= 2;
        *(falls ? &falling : &rising) = last;
    }
    return last;
}

/* Walks downhill in strides that are short enough to miss no dip, until φ rises. */
static Sample first_minimum(Search *s, double stride) {
    /* A stride below this fraction of α is not halved again: at a kink none would be short enough.
     */
    const double finest = 1e-3;
    Sample here = s->origin;
    while (s->samples < MOST_SAMPLES && here.alpha < s->farthest) {
        Sample next = with_slope(s, sample(s, fmin(here.alpha + stride, s->farthest)));
        stride = next.alpha - here.alpha;
        if (!looks_like_parabola(here, next) && stride > finest * here.alpha) {
            stride /= 2;
        } else if (next.slope < 0) {
            here = next;
            stride *= 2;
        } else {
            return zero_of_slope(s, here, next);
        }
    }
    return here;
}

static bool exact(Search *s, double alpha) {
    Attempts *attempts = &s->it->oracle->attempts;
    int first = attempts->count;
    bool found = settle_for(s, first_minimum(s, alpha));
    for (int k = first; k < attempts->count - 1; k++)
        attempts->list[k].kind = STEP_SEARCH;
    return found;
}

bool line_search(const Iterate *it, Trial *trial) {
    double alpha = trial->candidates[ALONG_P].length;
    Search s = {it, trial, {0, trial->f, slope_at(trial, 0, trial->model->g)}, 0, 0};
    for (int i = 0; i < trial->model->box.n; i++)
        s.farthest = fmax(s.farthest, breakpoint(trial, i));
    trial->slope = s.origin.slope;
    if (it->settings->line_search == SEARCH_NONE)
        return sample(&s, alpha).f < INFINITY && can_go_on_from_last(&s);
    if (it->settings->line_search == SEARCH_BACKTRACK || !(s.origin.slope < 0))
        return backtrack(&s, alpha);
    return it->settings->line_search == SEARCH_WOLFE ? strong_wolfe(&s, alpha) : exact(&s, alpha);
}
