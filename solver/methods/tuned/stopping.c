/* When the tuned method asks for a verdict. Nothing here can declare convergence: asking too
   early only costs an evaluation. */
#include "solver/methods/tuned/tuned.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Iterations in a row without gain, after which the run has stalled. */
enum { PATIENCE = 40 };

/* Is the variable on its way to exactly 0, where it has no digits to get right? */
static bool vanishes(const Tuned *s, int i, double step) {
    double end = fabs(s->it->current->x[i] + step);
    return end <= 8 * fabs(step) && end <= 0.01 * s->it->scales->reach[i];
}

/* The largest change in a variable, relative to its size. One that is bound for a known value
   counts for less, since the landing takes it there exactly. */
static double relative_step(const Tuned *s, const double *point) {
    const double *x = s->it->current->x;
    double largest = 0;
    FOR_GREATEST(largest, i, s->n, {
        double step = fabs(point[i] - x[i]);
        bool has_goal = s->proposal.held[i] || vanishes(s, i, point[i] - x[i]);
        double share = step / (has_goal ? greater(s->it->scales->reach[i], step)
                                        : greater(fabs(point[i]), fabs(x[i])));
        largest = greater(has_goal ? share * share : share, largest);
    });
    return largest;
}

/* The end of a step, with the variables that are as good as at a bound, or at 0, exactly there.
   True if that moves any. */
static bool landing(const Tuned *s, const double *point, const Side *held, double *x) {
    int differs = 0;
    FOR_COUNT(differs, i, s->n, {
        double lower = s->box.lower[i], upper = s->box.upper[i];
        double step = point[i] - s->it->current->x[i];
        double close = 8 * fabs(step) +
                       4 * DBL_EPSILON * (fabs(point[i]) + DBL_EPSILON * s->it->scales->reach[i]);
        Side side = point[i] - lower < upper - point[i] ? SIDE_LOWER : SIDE_UPPER;
        if (held[i] || !(lesser(point[i] - lower, upper - point[i]) > close))
            x[i] = box_bound(s->box, i, held[i] ? held[i] : side);
        else
            x[i] = vanishes(s, i, step) && lower < 0 && upper > 0 ? 0 : point[i];
        differs += x[i] != point[i];
    });
    return differs;
}

static bool next_is_no_worse(Tuned *s) {
    double f = point_evaluate(s->it->oracle, s->it->next, STEP_LANDING);
    if (f == -INFINITY)
        s->verdict.status = STATUS_UNBOUNDED;
    return isfinite(f) &&
           (f <= s->it->current->f ||
            f <= s->it->current->f + 4 * point_rounding(s->it->oracle, s->it->current)->f);
}

/* Puts the landing into s->it->next. False if there is none, or if f is worse there. */
static bool land(Tuned *s, bool after_step) {
    Proposal *proposal = &s->proposal;
    bool differs = landing(s,
                           after_step ? proposal->trial->candidates[proposal->trial->chosen].point
                                      : s->it->current->x,
                           proposal->held, s->it->next->x);
    /* The step stopped short of the bounds; the other variables answer to the rest of the way. */
    Side *held = memcpy(s->look_ahead.held, proposal->held, (size_t)s->n * sizeof *held);
    double radius = fmax(
        s->proposal.trial->radius,
        1e-6 * scales_first_radius(s->it->scales, s->it->settings)); /* noise may have shrunk Δ */
    if (!subproblem_is_iterative(s->it->subproblem) && (differs || proposal->bounded) &&
        minimise_in_box(s, radius, 1, s->it->next->x, held, proposal->scratch.point)) {
        landing(s, proposal->scratch.point, held, s->it->next->x);
        for (int i = 0; i < s->n; i++)
            differs |= held[i] != SIDE_FREE;
    }
    return differs && next_is_no_worse(s);
}

/* The answer is the iterate itself, so its active variables are still a hair from their bounds. */
static void land_answer(Tuned *s) {
    bool differs = false;
    for (int i = 0; i < s->n; i++) {
        Side side = s->it->examiner->active[i];
        s->it->next->x[i] = side ? box_bound(s->box, i, side) : s->it->current->x[i];
        differs |= s->it->next->x[i] != s->it->current->x[i];
    }
    if (differs && next_is_no_worse(s) && point_differentiate(s->it->oracle, s->it->next))
        s->answer = s->it->next;
}

/* Moves the lower point that the verdict found strictly inside, for the next trial to take. */
static void prepare_escape(Tuned *s) {
    Point *p = &s->it->examiner->lower;
    bool moved = false;
    for (int i = 0; i < s->n; i++) {
        double inside = box_inside(s->box, i, s->it->current->x[i], p->x[i], 1 - 1e-8);
        moved |= inside != p->x[i];
        p->x[i] = inside;
    }
    if (moved)
        point_evaluate(s->it->oracle, p, STEP_PROBE);
    if (p->f == -INFINITY)
        s->verdict.status = STATUS_UNBOUNDED;
    else if (!(p->f < s->it->current->f) || !point_differentiate(s->it->oracle, p))
        s->memory.probed = false; /* the iterates have yet to come down as far */
}

static void examine(Tuned *s, Point *p, Progress progress) {
    s->verdict = verdict_on(s->it->examiner, p, s->proposal.held, progress);
    s->memory.probed =
        s->verdict.status == STATUS_RUNNING && s->verdict.second_order == ORDER_SADDLE;
    s->answer = p;
}

static void ask_for_verdict(Tuned *s, bool settled, Progress progress) {
    Memory *memory = &s->memory;
    int evaluations = s->it->oracle->counts.f;
    bool landed = land(s, s->proposal.newton && memory->rejections == 0);
    bool smooth = landed && point_exact_hessian(s->it->oracle, s->it->next);
    if (smooth)
        examine(s, s->it->next, progress);
    if (settled && s->verdict.status == STATUS_RUNNING && !memory->probed) {
        examine(s, s->it->current, progress);
        if (s->verdict.status == STATUS_CONVERGED && landed && !smooth)
            s->answer = s->it->next; /* as for sqrt(x) at 0 */
        else if (s->verdict.status == STATUS_CONVERGED && isfinite(s->it->next->f))
            land_answer(s);
    }
    if (memory->probed)
        prepare_escape(s);
    if (s->verdict.status == STATUS_RUNNING && !settings_approximate(s->it->settings))
        point_differentiate(s->it->oracle,
                            s->it->current); /* the verdict may have changed its matrix */
    if (s->it->oracle->counts.f > evaluations)
        memory->next_verdict = s->it->last->k + 1 + memory->failed_verdicts++;
}

/* Notes the ways in which progress is slow, and for how long it has been. */
static void watch_progress(Tuned *s, double size, double rate, double promised) {
    Memory *m = &s->memory;
    bool slow = rate > 0.1;
    bool hidden = slow && (size < 1e-3 || m->rejections > 0 || s->it->last->by_gradients) &&
                  promised <= 100 * point_rounding(s->it->oracle, s->it->current)->f;
    m->quiet_steps = hidden && gradient_within(s->it->oracle, s->it->current, s->proposal.held, 4)
                         ? m->quiet_steps + 1
                         : 0;
    m->flat = slow && promised <= verdict_flatness(s->it->examiner, s->it->current,
                                                   s->it->current->kind == HESSIAN_AUTO
                                                       ? s->proposal.trial->model->b
                                                       : s->it->current->h);
    /* f has come a long way down, to its last digit, and the model no longer holds for a whole
     * step. */
    bool level = hidden && s->it->examiner->course->first_f - s->it->current->f >
                               1e10 * s->it->current->rounding.f;
    if (level)
        m->level_steps += !s->proposal.newton;
    else if (slow)
        m->level_steps = 0;
    if (m->rejections > 0 || (hidden && rate > 0.9))
        m->idle_steps++;
    else if (!hidden)
        m->idle_steps = 0;
}

Verdict tuned_stop(const Iterate *it, const Trial *trial, const Point **answer) {
    Tuned *s = it->memory;
    s->verdict = verdict_on_divergence(it->examiner, it->current, it->last->k, s->proposal.newton);
    if (s->verdict.status != STATUS_RUNNING)
        return s->verdict;
    Memory *m = &s->memory;
    const Candidate *step = &trial->candidates[trial->chosen];
    double size = relative_step(s, step->point);
    double rate = m->progress < INFINITY && m->rejections == 0 ? fmin(1, size / m->progress) : 1;
    watch_progress(s, size, rate, -step->change);
    /* Where a step is cheap, it aims for the last digits, well beyond what the verdict demands. */
    double goal =
        s->it->settings->tolerance * (subproblem_is_iterative(s->it->subproblem) ? 1 : 1e-4);
    bool stuck = !(step->psi < 0) || m->idle_steps > PATIENCE ||
                 memcmp(step->point, s->it->current->x, (size_t)s->n * sizeof(double)) == 0;
    Progress progress = m->flat ? PROGRESS_LINEAR : PROGRESS_FAST;
    if (m->level_steps > (stuck ? 0 : PATIENCE / 4))
        progress = PROGRESS_LEVEL;
    else if (stuck || m->quiet_steps > (size > it->settings->tolerance))
        progress = PROGRESS_NONE;
    bool settled = progress != PROGRESS_FAST || (s->proposal.newton && size <= goal);
    /* What this step will leave, if convergence is quadratic; an iterative solve leaves more. */
    double left = size * fmax(rate * rate, subproblem_is_iterative(s->it->subproblem) ? 1e-3 : 0);
    if (stuck ||
        ((settled || (s->proposal.newton && left <= goal)) && s->it->last->k >= m->next_verdict))
        ask_for_verdict(s, settled, progress);
    if (stuck && s->verdict.status == STATUS_RUNNING && !m->probed)
        s->verdict = verdict_on_stall(it->examiner, it->current, s->proposal.held,
                                      s->proposal.newton, isnan(it->last->rho));
    m->progress = m->probed ? INFINITY : size;
    m->idle_steps = m->probed ? 0 : m->idle_steps;
    if (s->verdict.status == STATUS_STALLED) /* the loop may go on with a fresh matrix */
        m->idle_steps = m->rejections = 0;
    *answer = s->answer;
    return s->verdict.status == STATUS_RUNNING ? (Verdict){0} : s->verdict;
}
