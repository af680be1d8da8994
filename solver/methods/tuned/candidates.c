/* The default method's choice of step: the lowest model among those that pass AS.4 and AS.6. */
#include "solver/methods/tuned/tuned.h"

#include <string.h>

/* Of holding and solving again. At large scale, where a round is expensive, there is only one. */
enum { MOST_ROUNDS = 8 };
/* However small the step, it leaves this fraction of the way to a bound. From closer than that, a
   variable that has to come back, as from x log x at 0, takes too long to do so. */
static const double least_gap = 1e-8;
/* The accuracy of an iterative solve is the relative size of the last step, but no worse than
 * this... */
static const double loosest = 0.03;
/* ...and no better than this, which already gains four digits a step. */
static const double tightest = 1e-4;
/* Two models that differ by this fraction are equal. */
static const double tie = 1e-9;
/* With ρᶜ above this, the gradient step is all but p. */
static const double nearly_p = 0.9;

Proposal proposal_new(Arena *arena, int n) {
    return (Proposal){.held = arena_alloc(arena, n, sizeof(Side)),
                      .trying = arena_alloc(arena, n, sizeof(Side)),
                      .scratch.point = arena_doubles(arena, n),
                      .work = {arena_doubles(arena, n), arena_doubles(arena, n),
                               arena_doubles(arena, n), arena_doubles(arena, n)}};
}

/* AS.4 and AS.6. */
static bool step_passes(const Trial *trial, double beta, const Candidate *step) {
    return step->psi <=
           beta * fmin(trial->candidates[ALONG_P].psi, trial->candidates[ALONG_GRADIENT].psi);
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

double solve_for_rest(const Iterate *it, Proposal *proposal, const Side *held, double radius,
                      double theta) {
    const Model *m = proposal->trial->model;
    int n = m->box.n;

    double *base = proposal->scratch.point, *move = proposal->work[0], *d = proposal->work[1],
           *slope = proposal->work[2];
    FOR_EACH(i, n, {
        double bound = box_bound(m->box, i, held[i]);
        base[i] = held[i] && m->d[i] > 0 ? box_inside(m->box, i, m->x[i], bound, theta) : m->x[i];
        move[i] = base[i] - m->x[i];
        d[i] = held[i] ? 0 : m->d[i];
        slope[i] = m->d[i] > 0 ? move[i] / m->d[i] : 0; /* for the moment, w */
    });
    double used = vector_norm(n, slope) / radius;
    if (used >= 1)
        return NAN;
    hessian_multiply(m->b, NULL, move, slope);
    vector_step(n, slope, 1, m->g, slope);
    Quadratic rest = {m->b, slope, d, NULL, proposal->trial->p};
    double lambda = subproblem_solve(it->subproblem, rest, radius * sqrt(1 - used * used),
                                     proposal->accuracy, move)
                        .lambda;
    vector_step(n, base, 1, move, d); /* for hold_clipped */
    clip(m, base, move, theta, base);
    model_assess(m, &proposal->scratch);
    return lambda;
}

/* Holds the variables that the last solve ran into their bounds. Returns how many. */
static int hold_clipped(const Proposal *proposal, int n, Side *held) {
    int count = 0;
    for (int i = 0; i < n; i++) {
        double cut = proposal->scratch.point[i] - proposal->work[1][i];
        held[i] = cut != 0 ? side_ahead(cut) : held[i];
        count += cut != 0;
    }
    return count;
}

/* Holds and solves again until the held set settles; starts from the point last assessed. */
static void add_resolved(const Iterate *it, Proposal *proposal, const double *from) {
    Trial *trial = proposal->trial;
    const Model *m = trial->model;
    const double *diagonal = hessian_diagonal(m->b, proposal->work[3]);
    Candidate *best = &trial->candidates[trial->count], *round = &proposal->scratch;
    Side *held = proposal->trying;
    size_t bytes = (size_t)m->box.n * sizeof *held;
    bool found = false, ruined = false;
    for (int k = 0; k < (subproblem_is_iterative(it->subproblem) ? 1 : MOST_ROUNDS); k++) {
        /* Where clipping has ruined a step, the slopes at its end say nothing. */
        int changes = ruined ? hold_clipped(proposal, m->box.n, held) : 0;
        if (changes == 0 && choose_held(m, from, diagonal, trial->radius, held) == 0 && k > 0)
            break;
        if (k == 0) /* also if no round passes, for the landing */
            memcpy(proposal->held, held, bytes);
        double lambda = solve_for_rest(it, proposal, held, trial->radius, proposal->theta);
        if (isnan(lambda))
            break;
        from = round->point;
        ruined = !step_passes(trial, it->settings->beta, round);
        if (!ruined && (!found || round->change < best->change)) {
            Candidate worse = *best;
            *best = *round;
            *round = worse;
            memcpy(proposal->held, held, bytes);
            proposal->newton = lambda == 0;
            found = true;
        }
    }
    int count = 0;
    FOR_COUNT(count, i, m->box.n, count += proposal->held[i] != SIDE_FREE);
    best->kind = STEP_RESOLVED;
    best->held = count;
    trial->count += found;
}

/* Where two are equal, p goes before the gradient, and later ones before p. */
static int lowest_that_passes(Trial *trial, double beta) {
    Candidate *steps = trial->candidates;
    int chosen = steps[ALONG_GRADIENT].psi < 2 * steps[ALONG_P].psi ? ALONG_GRADIENT : ALONG_P;
    for (int k = 0; k < trial->count; k++) {
        steps[k].passes = step_passes(trial, beta, &steps[k]);
        double edge = k == ALONG_GRADIENT ? 1 + tie : 1 - tie;
        if (steps[k].passes &&
            (steps[k].change < edge * steps[chosen].change || !steps[chosen].passes))
            chosen = k;
    }
    return chosen;
}

void propose_candidates(const Iterate *it, Proposal *proposal, double last_step) {
    Trial *trial = proposal->trial;
    const Model *m = trial->model;
    Candidate *clipped = &trial->candidates[2];
    proposal->theta = fmax(it->settings->theta, 1 - fmax(least_gap, last_step * last_step));
    proposal->accuracy = fmin(loosest, fmax(tightest, last_step));
    propose_paper_steps(it, trial, SUBPROBLEM_AUTO, proposal->accuracy, proposal->theta);
    memset(proposal->held, 0, (size_t)m->box.n * sizeof(Side));
    bool cut = clip(m, m->x, trial->p, proposal->theta, clipped->point);
    proposal->bounded = cut || vector_norm(m->box.n, m->c) > 0;
    if (proposal->bounded) {
        clipped->kind = STEP_CLIPPED;
        model_assess(m, clipped);
        trial->count += cut;
        add_resolved(it, proposal, clipped->point);
    }
    trial->chosen = lowest_that_passes(trial, it->settings->beta);
    if (trial->candidates[trial->chosen].kind != STEP_RESOLVED)
        proposal->newton = trial->solution.lambda == 0 &&
                           (trial->chosen != ALONG_GRADIENT || trial->rho_c > nearly_p);
}
