/* The paper stops when |ψ(s)| is small. This checks that the point is then a minimum. */
#include "solver/algebra/algebra.h"
#include "solver/verdict/evidence.h"

/* An iterate is at a bound if the slope would take it there, and it is nearly there. */
static void find_active(Evidence *h) {
    Examiner *s = h->s;
    for (int i = 0; i < s->box.n; i++) {
        double gap = evidence_gap(h, i, evidence_side_ahead(h, i));
        double size = fmin(s->course->scales->cap[i], s->box.upper[i] - s->box.lower[i]);
        bool pressed = fabs(h->p->g[i]) > fmax(0.5 * h->diagonal[i] * gap, MARGIN * h->noise[i]);
        s->active[i] = pressed && gap <= 1e-4 * size ? evidence_side_ahead(h, i) : SIDE_FREE;
        h->free[i] = !s->active[i] || fabs(h->p->g[i]) < 10 * h->diagonal[i] * gap;
    }
}

/* That test is in the units of f, and it also fires once Δ has collapsed. So it is believed only
   if what is left to gain is small beside the way that the run has come. */
static bool paper_test_is_right(const Evidence *h) {
    const Examiner *s = h->s;
    double left = h->quiet ? 0 : h->decrease;
    for (int i = 0; i < s->box.n; i++) {
        if (h->free[i] == 0)
            left += fabs(h->p->g[i]) * evidence_gap(h, i, s->active[i]);
        if (!h->quiet && !(fabs(h->step[i]) <= 1e-2 * fmin(s->course->scales->cap[i],
                                                           fmax(s->course->scales->reach[i],
                                                                1e-6 * s->course->scales->cap[i]))))
            return false;
    }
    double size = fabs(h->p->f), scale = fmin(1, fmax(s->course->first_f - h->p->f, size));
    /* A minimum that is small, yet clearly not 0, must still have its digits. */
    bool lacks_digits = left < 0.1 * size && left > 1e4 * s->settings->tolerance * size;
    return left <= 100 * h->p->rounding.f ||
           (left <= 1e3 * s->settings->tolerance * scale && !lacks_digits);
}

/* f need not be convex in the variables at a bound, which can move only one way. So Newton's step
   is for the others, and these are left to the probes. */
static void find_step_in_corner(Evidence *h) {
    Examiner *s = h->s;
    double *free = h->free;
    h->free = arena_doubles(&h->arena, s->box.n);
    for (int i = 0; i < s->box.n; i++)
        h->free[i] = !s->active[i];
    evidence_find_step(h, FINE);
    h->free = free;
    for (int i = 0; i < s->box.n; i++)
        if (s->active[i] && free[i] > 0) {
            h->step[i] = copysign(evidence_gap(h, i, s->active[i]), -h->p->g[i]);
            h->decrease -= h->p->g[i] * h->step[i];
            h->quiet = false;
        }
}

Verdict verdict_on_paper_test(Examiner *s, Point *p) {
    Verdict verdict = {0};
    if (!point_exact_hessian(s->oracle, p))
        return verdict;
    Evidence h = evidence_open(s, p);
    find_active(&h);
    evidence_find_step(&h, FINE);
    if (isnan(h.decrease) && !h.quiet)
        find_step_in_corner(&h);
    if (paper_test_is_right(&h)) {
        SecondOrder order = evidence_second_order(&h);
        if (order == ORDER_SADDLE)
            verdict = stalled(s->course, p, CAUSE_SADDLE);
        else
            verdict = evidence_conclude(&h, CAUSE_PAPER_TEST, order);
    }
    arena_clear(&h.arena);
    return verdict;
}
