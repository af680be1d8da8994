/* Runs that end without a minimum. */
#include "solver/algebra/algebra.h"
#include "solver/state.h"

#include <math.h>

/* Beyond this, a variable that no bound will stop is taken to be on its way to infinity. */
static const double far_away = 1e100;

enum { LONG_CRAWL = 200 };

bool has_plunged(const Solver *s, const Point *p) {
    return p->f < 0 && s->first_f - p->f > 1e12 * s->first_scale;
}

void note_growth(Solver *s) {
    Growth *growth = &s->growth;
    const double *x = s->current->x;
    double size = 0;
    FOR_EACH_WITH(reduction(max
                            : size),
                  i, s->n, {
                      bool free_to_go = (x[i] > 0 ? s->box.upper[i] : -s->box.lower[i]) == INFINITY;
                      size = greater(free_to_go ? fabs(x[i]) / growth->first_size[i] : 0, size);
                  });
    if (size < 0.1 * growth->size) /* it has come back */
        growth->count = 0;
    else if (size < 10 * fmax(growth->size, 1))
        return;
    *growth = (Growth){growth->first_size,
                       size,
                       growth->count + 1,
                       s->result.iterations,
                       {s->current->f, growth->f[0], growth->f[1]}};
}

bool is_running_away(const Solver *s, const Point *p) {
    const double *f = s->growth.f;
    double gain = f[1] - p->f;
    return s->growth.count >= 3 && gain < f[2] - f[1] && gain < 1e-2 * fabs(p->f);
}

void fail_if_diverging(Solver *s) {
    const Point *p = s->current;
    /* Along a valley, rounding keeps x from ever getting far away. */
    if (has_plunged(s, p) && s->growth.size > 1e12 &&
        s->result.iterations > s->growth.iteration + LONG_CRAWL) {
        fail_with(s, STATUS_UNBOUNDED, CAUSE_NONE);
        return;
    }
    if (s->proposal.newton || !(vector_norm(s->n, p->x) > far_away))
        return;
    for (int i = 0; i < s->n && s->result.status == STATUS_RUNNING; i++) {
        double bound = p->x[i] > 0 ? s->box.upper[i] : s->box.lower[i];
        bool levels_off = fabs(p->g[i] * p->x[i]) < 1e-6 * (s->first_f - p->f);
        if (fabs(p->x[i]) > far_away && isinf(bound) && p->g[i] * p->x[i] < 0)
            fail_with(s, levels_off ? STATUS_STALLED : STATUS_UNBOUNDED,
                      levels_off ? CAUSE_RUNAWAY : CAUSE_NONE);
    }
}

void fail_with(Solver *s, Status status, Cause cause) {
    const Point *p = s->current;
    bool unbounded =
        status == STATUS_STALLED && has_plunged(s, p); /* down a pole, or into overflow */
    s->answer = NULL;
    s->result.status = unbounded ? STATUS_UNBOUNDED : status;
    s->result.cause = unbounded ? CAUSE_NONE : cause;
    s->result.second_order = s->result.cause == CAUSE_SADDLE ? ORDER_SADDLE : ORDER_UNKNOWN;
}

bool on_plateau(Solver *s, Point *p) {
    const double *diagonal = hessian_diagonal(&p->h, s->work[0]);
    for (int i = 0; i < s->n && point_rounding(s, p)->underflow; i++)
        if (fabs(diagonal[i]) < 1e-280 && fabs(p->g[i]) < 1e-280)
            return true;
    return false;
}

bool gradient_within(Solver *s, const Side *held, double multiple) {
    const Rounding *rounding = point_rounding(s, s->current);
    for (int i = 0; i < s->n; i++)
        if (!held[i] && fabs(s->current->g[i]) > multiple * rounding->g[i] + 1e-290)
            return false;
    return true;
}

void fail_as_stalled(Solver *s, const Side *held) {
    bool rejected = s->result.iterations > 0 && !s->trial.accepted;
    bool steep = !gradient_within(s, held, 1e9);
    fail_with(s, STATUS_STALLED,
              is_running_away(s, s->current)                  ? CAUSE_RUNAWAY
              : rejected && s->trial.rule == RADIUS_UNDEFINED ? CAUSE_DOMAIN
              : steep && !s->proposal.newton                  ? CAUSE_NOT_SMOOTH
              : on_plateau(s, s->current)                     ? CAUSE_PLATEAU
                                                              : CAUSE_NOISE);
}
