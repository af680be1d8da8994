/* Profile intervals for a fit or a likelihood. */
#include "repl/session/fitting.h"

#include "repl/system/system.h"

#include <math.h>

enum { MOST_PROFILED = 200 }; /* parameters: each takes a dozen dense solves */

/* How far f rises at the ends: by the F test where the variance is estimated, else by that of χ².
   A log-likelihood is −χ²/2. */
static double rise_for(const Instance *in, const Review *review, double level) {
    double square = pow(review_reach(review, in, level), 2);
    return review ? square * review->unit_rise : square / 2;
}

static bool check_rise(const Instance *in, const Result *result, double rise, Intervals *intervals,
                       Fault *fault) {
    const double margin = 10; /* roundings of f */
    if (isnan(rise))
        return refuse(
            fault, (Span){0},
            "the fit has no degrees of freedom left to tell the noise by; if you know it, "
            "end the fit with sigma S absolute");
    return rise > margin * instance_rounding(in, result->x, &intervals->counts) ||
           refuse(fault, (Span){0}, "the rounding errors of f are too large to trace intervals by");
}

static void trace_ends(Intervals *intervals, const Instance *in, const Result *result,
                       double rise) {
    const double clearly = 0.01; /* of the rise */
    Covariance guide = covariance_at(in, result, &intervals->counts);
    g_autofree double *lowest_x = zeroed_array(in->n + 1, sizeof(double));
    Profiler profiler = {
        &in->objective,    in->box,   result,  &guide, rise, stop_as_interrupt(in->stop),
        intervals->counts, result->f, lowest_x};
    intervals->ends = g_new0(ProfileEnd, 2 * (gsize)in->n + 1);
    for (int k = 0; k < 2 * in->n && !stop_pending(in->stop); k++)
        intervals->ends[k] = profile_end(&profiler, k / 2, k % 2 ? SIDE_UPPER : SIDE_LOWER);
    intervals->counts = profiler.counts;
    if (profiler.lowest < result->f - clearly * rise)
        intervals->better = (Better){.f = profiler.lowest, .x = g_steal_pointer(&lowest_x)};
    arena_clear(&guide.arena);
}

bool intervals_find(Intervals *intervals, const Instance *in, const Review *review,
                    const Result *result, Fault *fault) {
    if (result->status != STATUS_CONVERGED)
        return refuse(fault, (Span){0},
                      "intervals lie around an optimum, and this run has not converged");
    if (instance_is_constrained(in))
        return refuse(fault, (Span){0},
                      "intervals can follow bounds, but no other constraints; use them to write "
                      "the model in fewer parameters");
    if (instance_has_hidden(in))
        return refuse(fault, (Span){0}, "intervals need a smooth f, and this one has a kink");
    if (in->n > MOST_PROFILED)
        return refuse(fault, (Span){0}, "%d parameters pass the limit of %d for intervals", in->n,
                      MOST_PROFILED);
    if (review && review->exact && review->freedom > 0 && !fit_knows_noise(in->problem->goal.fit))
        return refuse(fault, (Span){0}, "the fit is exact, so its intervals have no width");
    double rise = rise_for(in, review, intervals->level);
    if (!check_rise(in, result, rise, intervals, fault))
        return false;
    trace_ends(intervals, in, result, rise);
    return !stop_pending(in->stop) || refuse(fault, (Span){0}, "interrupted");
}

void intervals_clear(Intervals *intervals) {
    g_free(intervals->ends);
    g_free(intervals->better.x);
}
