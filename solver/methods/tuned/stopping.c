/* When the default method asks for a verdict. Nothing here can declare convergence: asking too
   early only costs evaluations. */
#include "solver/methods/tuned/tuned.h"

#include <float.h>
#include <string.h>

/* After this many iterations in a row without a decrease, the run asks whether it is done. */
enum { DOUBTFUL = 10 };
/* After this many, it gives up. */
enum { PATIENCE = 40 };
/* A variable is about to reach a bound, or 0, if that is within this many steps. */
enum { FEW_STEPS = 8 };
/* One that is on its way to 0 is also under this fraction of its greatest size. */
static const double shrunk = 0.01;
/* If a step is more than this fraction of the last, convergence is only linear. */
static const double linear = 0.1;
/* If it is more than this fraction, the steps are not shrinking at all. */
static const double still = 0.9;
/* Where a step is cheap, it aims at this fraction of the tolerance. */
static const double polish = 0.1;
/* An iterative solve leaves about this fraction of a step undone. */
static const double left_by_iteration = 1e-3;
/* A bound on the rounding error costs a gradient. So it is computed only if the decrease is below
   this fraction of f... */
static const double small_beside_f = 1e-8;
/* ...or this fraction of the run's whole decrease... */
static const double small_beside_run = 1e-12;
/* ...or if the step is below this fraction of x. */
static const double small_step = 1e-5;
/* A decrease within this multiple of f's error bound is noise. */
static const double margin = 4;
/* A point that the verdict found on a bound goes this fraction of the way back from it. */
static const double back_inside = 1e-8;

double noise_beside(const Iterate *it, double decrease, double relative_step) {
    Point *p = it->current;
    bool suspect = decrease <= small_beside_f * fabs(p->f) || relative_step <= small_step ||
                   decrease <= small_beside_run * (it->examiner->course->first_f - p->f);
    return suspect ? margin * point_rounding(it->oracle, p)->f : 0;
}

/* Is the variable on its way to exactly 0, where it has no digits to get right? */
static bool vanishes(double x, double step, double reach) {
    double end = fabs(x + step);
    return end <= FEW_STEPS * fabs(step) && end <= shrunk * reach;
}

/* The largest change in a variable, relative to its size. One that is bound for a known value
   counts for less, since the landing takes it there exactly. */
static double relative_step(const Scales *scales, const double *x, const double *point,
                            const Side *held) {
    const double *reach = scales->reach;
    double largest = 0;
    FOR_GREATEST(largest, i, scales->box.n, {
        double step = fabs(point[i] - x[i]);
        bool has_goal = held[i] || vanishes(x[i], point[i] - x[i], reach[i]);
        double size = has_goal ? greater(reach[i], step) : greater(fabs(point[i]), fabs(x[i]));
        largest = greater(has_goal ? (step / size) * (step / size) : step / size, largest);
    });
    return largest;
}

/* Puts the variables of `point` that are as good as at a bound, or at 0, exactly there, and holds
   the former. Returns how many there are. */
static int snap(const Scales *scales, const double *x, Side *held, double *point) {
    Box box = scales->box;
    const double *reach = scales->reach;
    int count = 0;
    FOR_COUNT(count, i, box.n, {
        double step = point[i] - x[i], below = point[i] - box.lower[i],
               above = box.upper[i] - point[i];
        double close = FEW_STEPS * fabs(step) +
                       margin * DBL_EPSILON * (fabs(point[i]) + DBL_EPSILON * reach[i]);
        Side nearer = below < above ? SIDE_LOWER : SIDE_UPPER;
        if (!held[i] && lesser(below, above) <= close)
            held[i] = nearer;
        bool at_zero =
            point[i] != 0 && box.lower[i] < 0 && box.upper[i] > 0 && vanishes(x[i], step, reach[i]);
        if (held[i] || at_zero)
            point[i] = held[i] ? box_bound(box, i, held[i]) : 0;
        count += held[i] || at_zero;
    });
    return count;
}

static bool is_no_worse(const Iterate *it, Point *p) {
    double rise = p->f - it->current->f;
    return rise <= 0 || rise <= margin * point_rounding(it->oracle, it->current)->f;
}

/* The landing: the end of the step, snapped, into it->next. False if it is none, or worse. */
static bool land(const Iterate *it, Proposal *proposal) {
    const Trial *trial = proposal->trial;
    const double *x = it->current->x;
    int n = trial->model->box.n;
    bool stepping = proposal->newton || it->last->rule == RADIUS_UNDEFINED;
    vector_copy(n, stepping ? trial->candidates[trial->chosen].point : x, it->next->x);
    Side *held = memcpy(proposal->trying, proposal->held, (size_t)n * sizeof *held);
    if (!snap(it->scales, x, held, it->next->x))
        return false;
    /* The step stopped short of the bounds; the other variables answer to the rest of the way. */
    if (proposal->newton && !subproblem_is_iterative(it->subproblem) &&
        solve_for_rest(it, proposal, held, INFINITY, 1) == 0) {
        vector_copy(n, proposal->scratch.point, it->next->x);
        snap(it->scales, x, held, it->next->x);
    }
    point_evaluate(it->oracle, it->next, STEP_LANDING);
    return is_no_worse(it, it->next);
}

/* Brings it->next strictly inside. True if it is then a better iterate. */
static bool is_way_on(const Iterate *it) {
    Box box = it->scales->box;
    Point *p = it->next;
    int moved = 0;
    FOR_COUNT(moved, i, box.n, {
        double inside = box_inside(box, i, it->current->x[i], p->x[i], 1 - back_inside);
        moved += inside != p->x[i];
        p->x[i] = inside;
    });
    if (moved)
        point_evaluate(it->oracle, p, point_attempt(it->oracle, p)->kind);
    return is_no_worse(it, p) && point_differentiate(it->oracle, p);
}

static Verdict ask(const Iterate *it, Proposal *proposal, bool settled, Progress progress,
                   const Point **answer) {
    Verdict verdict = {0};
    bool landed = land(it, proposal);
    if (landed && it->next->f == -INFINITY)
        return (Verdict){.status = STATUS_UNBOUNDED};
    bool smooth = landed && point_exact_hessian(it->oracle, it->next);
    *answer = it->next;
    if (smooth)
        verdict = verdict_on(it->examiner, it->next, proposal->held, progress);
    if (verdict.status == STATUS_CONVERGED || verdict.second_order == ORDER_SADDLE || !settled)
        return verdict;
    /* Where f has no slope at the landing, as √x has none at 0, the iterate speaks for it. */
    bool speaks = landed && !smooth;
    *answer = speaks ? it->next : it->current;
    return verdict_on(it->examiner, it->current, proposal->held, speaks ? PROGRESS_NONE : progress);
}

static Verdict ask_and_go_on(const Iterate *it, Watch *watch, Proposal *proposal, bool settled,
                             Progress progress, const Point **answer) {
    int evaluations = it->oracle->counts.f;
    Verdict verdict = ask(it, proposal, settled, progress, answer);
    if (verdict.second_order == ORDER_SADDLE) {
        point_swap(it->next, &it->examiner->probe);
        watch->found_lower = is_way_on(it);
        verdict = (Verdict){.status = it->next->f == -INFINITY ? STATUS_UNBOUNDED : STATUS_RUNNING};
    }
    if (it->oracle->counts.f > evaluations)
        watch->next_verdict = proposal->trial->k + 1 + watch->failed_verdicts++;
    if (!settings_approximate(it->settings))
        point_differentiate(it->oracle, it->current); /* the verdict may have changed its matrix */
    return verdict;
}

static bool gradient_is_noise(const Point *p, const Side *held, int n) {
    for (int i = 0; i < n; i++)
        if (!held[i] && fabs(p->g[i]) > margin * p->rounding.g[i])
            return false;
    return true;
}

Verdict watch_progress(const Iterate *it, Watch *watch, Proposal *proposal, const Point **answer) {
    const Trial *trial = proposal->trial;
    const Candidate *step = &trial->candidates[trial->chosen];
    const Point *p = it->current;
    int n = trial->model->box.n;
    bool large = subproblem_is_iterative(it->subproblem);
    double size = relative_step(it->scales, p->x, step->point, proposal->held),
           predicted = -step->change;
    bool comparable = it->last->accepted && watch->last_step < INFINITY;
    double rate = comparable ? fmin(1, size / watch->last_step) : 1;
    bool hidden =
        rate > linear && predicted <= noise_beside(it, predicted, size) && p->has_rounding;
    if ((it->last->k > 0 && !it->last->accepted) || (hidden && rate > still))
        watch->idle++;
    else if (!hidden && rate > linear)
        watch->idle = 0;
    bool stuck = !(step->psi < 0) || watch->idle > PATIENCE ||
                 memcmp(step->point, p->x, (size_t)n * sizeof *p->x) == 0;

    const Hessian *b = p->kind == HESSIAN_AUTO ? trial->model->b : p->h;
    Progress progress = PROGRESS_FAST;
    if (stuck || (hidden && (watch->idle > DOUBTFUL || gradient_is_noise(p, proposal->held, n))))
        progress = PROGRESS_NONE;
    else if (rate > linear && predicted <= verdict_flatness(it->examiner, p, b))
        progress = PROGRESS_LINEAR;
    double goal = it->settings->tolerance * (large ? 1 : polish);
    double left = size * fmax(rate * rate, large ? left_by_iteration : 0); /* after this step */
    bool settled = progress != PROGRESS_FAST || (proposal->newton && size <= goal);
    bool close =
        (proposal->newton && left <= goal) || (it->last->rule == RADIUS_UNDEFINED && size <= goal);

    Verdict verdict = {0};
    watch->found_lower = false;
    if (stuck || ((settled || close) && trial->k >= watch->next_verdict))
        verdict = ask_and_go_on(it, watch, proposal, settled, progress, answer);
    if (verdict.status == STATUS_STALLED && !stuck) /* it may yet get further */
        verdict = (Verdict){0};
    if (stuck && verdict.status == STATUS_RUNNING && !watch->found_lower)
        verdict = verdict_on_stall(it->examiner, it->current, proposal->held);
    watch->last_step = watch->found_lower ? INFINITY : size;
    if (watch->found_lower || verdict.status == STATUS_STALLED)
        watch->idle = 0;
    return verdict;
}
