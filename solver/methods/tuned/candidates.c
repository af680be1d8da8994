/* The tuned method's choice of step: the lowest model among those that pass AS.4 and AS.6. */
#include "solver/methods/tuned/tuned.h"

#include <math.h>
#include <string.h>

/* Of holding and solving again. With many variables a round costs as much as an iteration, so
   there is only one. */
enum { MOST_ROUNDS = 8 };

/* However small the step, it leaves this share of the way to a bound. From closer than that, a
   variable that has to come back, as from x log x at 0, takes too long to do so. */
static const double least_gap = 1e-8;

double tuned_theta(const Tuned *s) {
    return fmax(s->it->settings->theta,
                1 - fmax(least_gap, s->memory.progress * s->memory.progress));
}

/* For the iterative solvers: loose while the steps are long. */
static double accuracy(const Tuned *s) {
    return fmin(0.05, fmax(1e-4, s->memory.progress));
}

bool tuned_passes(const Tuned *s, const Proposal *proposal, const Candidate *step) {
    return step->psi <=
           s->it->settings->beta * fmin(proposal->trial->candidates[ALONG_P].psi,
                                        proposal->trial->candidates[ALONG_GRADIENT].psi);
}

/* from + step, with each component that would leave the box stopped short. True if any was. */
static bool clip(const Model *m, const double *from, const double *step, double theta,
                 double *point) {
    int clipped = 0;
    FOR_COUNT(clipped, i, m->box.n, {
        double wanted = from[i] + step[i];
        point[i] = box_inside(m->box, i, m->x[i], wanted, theta);
        clipped += point[i] != wanted;
    });
    return clipped;
}

/* A variable is held if, moving alone from `point`, the model would take it to a bound that the
   region reaches. Needs B times the step to `point` in work[1]. Returns how many changed. */
static int choose_held(const Model *m, const double *point, const double *diagonal, double radius,
                       Side *held) {
    int changes = 0;
    FOR_COUNT(changes, i, m->box.n, {
        double slope = m->g[i] + m->work[1][i];
        double bound = slope > 0 ? m->box.lower[i] : m->box.upper[i];
        bool reaches =
            fabs(slope) > greater(diagonal[i], 0) * fabs(bound - point[i]) &&
            (fabs(bound - m->x[i]) < radius * m->d[i] || (m->d[i] == 0 && slope * m->g[i] > 0));
        Side side = reaches ? side_ahead(slope) : SIDE_FREE;
        changes += side != held[i];
        held[i] = side;
    });
    return changes;
}

double solve_for_rest(Tuned *s, Proposal *proposal, const double *g, const Side *held,
                      double radius) {
    double theta = tuned_theta(s);
    const Model *m = proposal->trial->model;
    Candidate *step = &proposal->scratch;
    double *base = step->point, *move = s->work[0], *d = s->work[1], *slope = s->work[2];
    FOR_EACH(i, s->n, {
        double bound = held[i] == SIDE_LOWER ? m->box.lower[i] : m->box.upper[i];
        base[i] = held[i] && m->d[i] > 0 ? box_inside(m->box, i, m->x[i], bound, theta) : m->x[i];
        move[i] = base[i] - m->x[i];
        d[i] = held[i] ? 0 : m->d[i];
        slope[i] = m->d[i] > 0 ? move[i] / m->d[i] : 0; /* for the moment, w */
    });
    double used = vector_norm(s->n, slope) / radius;
    if (used >= 1)
        return NAN;
    hessian_multiply(m->b, NULL, move, slope);
    vector_step(s->n, slope, 1, g, slope);
    Solution rest =
        subproblem_solve(s->it->subproblem, (Quadratic){m->b, slope, d, NULL, proposal->trial->p},
                         radius * sqrt(1 - used * used), accuracy(s), move);
    clip(m, base, move, theta, step->point);
    model_assess(m, step);
    return rest.lambda;
}

/* Holds and solves again until the held set settles; starts from the point last assessed. */
static void add_resolved(Tuned *s, Proposal *proposal, const double *from, double radius) {
    const Model *m = proposal->trial->model;
    const double *diagonal = hessian_diagonal(m->b, s->work[3]);
    Candidate *best = &proposal->trial->candidates[proposal->trial->count],
              *round = &proposal->scratch;
    Side *held = s->sides;
    bool found = false;
    for (int k = 0; k < (subproblem_is_iterative(s->it->subproblem) ? 1 : MOST_ROUNDS); k++) {
        if (choose_held(m, from, diagonal, radius, held) == 0 && k > 0)
            break;
        if (k == 0) /* also if no round passes, for the stopping test */
            memcpy(proposal->held, held, (size_t)s->n * sizeof *held);
        double lambda = solve_for_rest(s, proposal, m->g, held, radius);
        if (isnan(lambda))
            break;
        from = round->point;
        if (tuned_passes(s, proposal, round) && (!found || round->change < best->change)) {
            Candidate worse = *best;
            *best = *round;
            *round = worse;
            best->kind = STEP_RESOLVED;
            best->held = 0;
            for (int i = 0; i < s->n; i++)
                best->held += held[i] != SIDE_FREE;
            memcpy(proposal->held, held, (size_t)s->n * sizeof *held);
            proposal->newton = lambda == 0;
            found = true;
        }
    }
    proposal->trial->count += found;
}

void tuned_propose(Tuned *s, Proposal *proposal) {
    double radius = proposal->trial->radius;
    const Model *m = proposal->trial->model;
    Candidate *steps = proposal->trial->candidates, *clipped = &steps[2];
    propose_paper_steps(s->it, proposal->trial, SUBPROBLEM_AUTO, accuracy(s), tuned_theta(s));
    memset(proposal->held, 0, (size_t)s->n * sizeof(Side));
    clipped->kind = STEP_CLIPPED;
    bool cut = clip(m, m->x, proposal->trial->p, tuned_theta(s), clipped->point);
    proposal->bounded = cut || vector_norm(s->n, m->c) > 0;
    if (proposal->bounded) {
        model_assess(m, clipped);
        proposal->trial->count += cut;
        add_resolved(s, proposal, clipped->point, radius);
    }
    proposal->trial->chosen =
        steps[ALONG_GRADIENT].psi < 2 * steps[ALONG_P].psi ? ALONG_GRADIENT : ALONG_P;
    for (int k = 0; k < proposal->trial->count; k++) {
        steps[k].passes = tuned_passes(s, proposal, &steps[k]);
        /* Where two are equal to rounding, p goes before the gradient, and later ones before p. */
        double edge = k == ALONG_GRADIENT ? 1 + 1e-9 : 1 - 1e-9;
        if (steps[k].passes && (steps[k].change < edge * steps[proposal->trial->chosen].change ||
                                !steps[proposal->trial->chosen].passes))
            proposal->trial->chosen = k;
    }
    if (steps[proposal->trial->chosen].kind != STEP_RESOLVED)
        proposal->newton =
            proposal->trial->solution.lambda == 0 &&
            (proposal->trial->chosen != ALONG_GRADIENT || proposal->trial->rho_c > 0.9);
}
