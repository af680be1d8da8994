/* The tuned method's choice of step: the lowest model among those that pass AS.4 and AS.6. */
#include "solver/hessian.h"
#include "solver/knob.h"
#include "solver/state.h"
#include "solver/vector.h"

#include <math.h>
#include <string.h>

/* However small the step, it leaves this share of the way to a bound. Closer than that, a
   variable that has to come back, as from x log x at 0, takes too long to do so. */
static const double least_gap = 1e-8;

/* Rounds of holding variables and solving for the others. */
static int most_rounds(const Solver *s) {
    return s->subproblem.subspace ? KNOB(LROUNDS, 1) : KNOB(ROUNDS, 8);
}

/* from + step, with each component that would leave the box stopped short. True if any was. */
static bool clip(const Model *m, const double *from, const double *step, double theta, double *point) {
    bool clipped = false;
#pragma omp parallel for reduction(| : clipped) if (m->box.n >= PARALLEL_SIZE)
    for (int i = 0; i < m->box.n; i++) {
        double wanted = from[i] + step[i];
        point[i] = box_inside(m->box, i, m->x[i], wanted, theta);
        clipped |= point[i] != wanted;
    }
    return clipped;
}

/* A variable is held if, on its own from `point`, the model would take it to a bound, and the
   region has room for that. `product` is B times the step to `point`. Returns how many changed. */
static int choose_held(const Model *m, const double *point, const double *product, const double *diagonal,
                       double radius, Side *held) {
    int changes = 0;
#pragma omp parallel for reduction(+ : changes) if (m->box.n >= PARALLEL_SIZE)
    for (int i = 0; i < m->box.n; i++) {
        double slope = m->g[i] + product[i];
        double bound = slope > 0 ? m->box.lower[i] : m->box.upper[i];
        bool reaches = fabs(slope) > greater(diagonal[i], 0) * fabs(bound - point[i]) &&
                       fabs(bound - m->x[i]) < radius * m->d[i];
        Side side = !reaches ? SIDE_FREE : slope > 0 ? SIDE_LOWER : SIDE_UPPER;
        changes += side != held[i];
        held[i] = side;
    }
    return changes;
}

/* Puts the held variables by their bounds and minimises the model, without C, over the rest.
   False if that does not fit in the region. */
static bool solve_for_rest(Solver *s, const Model *m, const Side *held, double radius, double theta,
                           double accuracy, Candidate *step, bool *newton) {
    double *base = step->point, *move = s->work[0], *d = s->work[1], *g = s->work[2];
#pragma omp parallel for if (s->n >= PARALLEL_SIZE)
    for (int i = 0; i < s->n; i++) {
        double bound = held[i] == SIDE_LOWER ? m->box.lower[i] : m->box.upper[i];
        base[i] = held[i] ? box_inside(m->box, i, m->x[i], bound, theta) : m->x[i];
        move[i] = base[i] - m->x[i];
        d[i] = held[i] ? 0 : m->d[i];
        g[i] = move[i] / m->d[i];
    }
    double used = vector_norm(s->n, g) / radius;
    if (used >= 1)
        return false;
    hessian_multiply(m->b, NULL, move, g);
    vector_step(s->n, g, 1, m->g, g);
    Solution rest = subproblem_solve(&s->subproblem, (Quadratic){m->b, g, d, NULL}, radius * sqrt(1 - used * used),
                                     accuracy, move);
    *newton = rest.lambda == 0;
    clip(m, base, move, theta, step->point);
    model_assess(m, step);
    return true;
}

static bool passes(const Solver *s, const Proposal *proposal, const Candidate *step) {
    return step->psi <= s->settings.beta * fmin(proposal->candidates[0].psi, proposal->candidates[1].psi);
}

/* Starts from `from`, whose product with B is in the model's work[1]. */
static void add_resolved(Solver *s, Proposal *proposal, const double *from, double radius, double theta, double accuracy) {
    const Model *m = &proposal->model;
    Candidate *best = &proposal->candidates[proposal->count];
    Candidate *round = &proposal->candidates[MOST_CANDIDATES - 1];
    double *diagonal = s->work[3];
    hessian_diagonal(m->b, diagonal);
    Side *held = s->active;
    memset(held, 0, (size_t)s->n * sizeof *held);
    bool found = false;
    for (int k = 0; k < most_rounds(s); k++) {
        bool newton;
        int changes = choose_held(m, from, m->work[1], diagonal, radius, held);
        if ((k > 0 && changes == 0) || !solve_for_rest(s, m, held, radius, theta, accuracy, round, &newton))
            break;
        from = round->point;
        if (passes(s, proposal, round) && (!found || round->change < best->change)) {
            Candidate worse = *best;
            *best = *round;
            *round = worse;
            best->kind = STEP_RESOLVED;
            memcpy(proposal->held, held, (size_t)s->n * sizeof *held);
            proposal->newton = newton;
            found = true;
        }
    }
    proposal->count += found;
}

void tuned_propose(Solver *s, Proposal *proposal, double radius) {
    const Model *m = &proposal->model;
    double theta = fmax(s->settings.theta, 1 - fmax(least_gap, pow(s->progress, KNOB(TP, 2))));
    double accuracy = KNOB(ACC, 0.01);
    propose_paper_steps(s, proposal, radius, accuracy, theta);
    memset(proposal->held, 0, (size_t)s->n * sizeof(Side));
    Candidate *clipped = &proposal->candidates[2];
    clipped->kind = STEP_CLIPPED;
    bool cut = clip(m, m->x, proposal->p, theta, clipped->point);
    if (cut || vector_norm(s->n, m->c) > 0) {
        model_assess(m, clipped);
        proposal->count += cut;
        vector_copy(s->n, clipped->point, s->work[0]);
        add_resolved(s, proposal, s->work[0], radius, theta, accuracy);
    }
    proposal->chosen = proposal->candidates[1].psi < proposal->candidates[0].psi;
    for (int k = 0; k < proposal->count; k++) {
        Candidate *step = &proposal->candidates[k];
        step->passes = passes(s, proposal, step);
        /* Of two that are equal to rounding, the later has the better claim. */
        double best = proposal->candidates[proposal->chosen].change;
        if (step->passes && step->change < best * (k == 1 ? 1 + 1e-9 : 1 - 1e-9))
            proposal->chosen = k;
    }
    if (proposal->candidates[proposal->chosen].kind != STEP_RESOLVED)
        proposal->newton = proposal->solution.lambda == 0 && (proposal->chosen != 1 || proposal->rho_c > 0.9);
}

const double *tuned_step_to_bounds(Solver *s, const double *fallback) {
    Candidate *step = &s->proposal.candidates[MOST_CANDIDATES - 1];
    bool newton = false;
    solve_for_rest(s, &s->proposal.model, s->proposal.held, s->radius, 1, 0.01, step, &newton);
    return newton ? step->point : fallback;
}
