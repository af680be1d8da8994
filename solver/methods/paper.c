/* The paper's methods: Algorithm 2 as in its section 4 (practical), Algorithm 1 (double), and
   Algorithm 0 (classic), which is either of them where there are no bounds. */
#include "solver/algebra/algebra.h"
#include "solver/state.h"

#include <math.h>
#include <string.h>

/* An eigenvalue above this counts as not negative. */
static const double semidefinite = -1e-10;

/* θ, with 1 − θ = O(‖d‖) [2.11], unless the method gives its own. */
static double step_back(const Solver *s, const double *direction, double theta) {
    return theta > 0 ? theta : fmax(s->settings.theta, 1 - vector_norm(s->n, direction));
}

void propose_paper_steps(Solver *s, Proposal *proposal, double radius, double accuracy,
                         double theta) {
    const Model *m = &proposal->model;
    Candidate *along_p = &proposal->candidates[ALONG_P];
    Candidate *along_gradient = &proposal->candidates[ALONG_GRADIENT];
    double *p = proposal->p;
    Solution solution = subproblem_solve(&s->subproblem, (Quadratic){m->b, m->g, m->d, m->c, NULL},
                                         radius, accuracy, p);
    bool truncated = model_search(m, p, radius, step_back(s, p, theta), along_p);
    along_p->kind = truncated              ? STEP_TRUNCATED
                    : solution.lambda == 0 ? STEP_NEWTON
                    : solution.lowest < 0  ? STEP_CURVATURE
                                           : STEP_EDGE;

    double *descent = s->work[0];
    FOR_EACH(i, s->n, descent[i] = -m->d[i] * (m->d[i] * m->g[i]));
    theta = step_back(s, descent, theta);
    double size = vector_norm(s->n, descent);
    if (size > 1e50 || (size < 1e-50 && size > 1e-300)) /* its curvature would leave the doubles */
        vector_scale(s->n, 1 / size, descent);
    model_search(m, descent, radius, theta, along_gradient);
    along_gradient->kind = STEP_GRADIENT;

    proposal->solution = solution;
    proposal->count = 2;
    proposal->rho_c = along_gradient->psi < 0 ? along_p->psi / along_gradient->psi : INFINITY;
}

static void propose(Solver *s, Proposal *proposal, double radius) {
    propose_paper_steps(s, proposal, radius, 1e-4, 0);
    if (s->subproblem.subspace && fabs(proposal->candidates[ALONG_P].psi) < s->settings.tolerance)
        propose_paper_steps(s, proposal, radius, 0, 0); /* about to stop: is M̂ semidefinite? */
    bool enough = proposal->rho_c > s->settings.beta;
    proposal->newton = proposal->solution.lambda == 0;
    proposal->chosen = enough || s->settings.method != METHOD_PRACTICAL ? ALONG_P : ALONG_GRADIENT;
    proposal->candidates[ALONG_P].passes = enough;
    proposal->candidates[ALONG_GRADIENT].passes = !enough;
}

static bool stop(Solver *s) {
    const Proposal *proposal = &s->proposal;
    const Candidate *step = &proposal->candidates[proposal->chosen];
    /* Algorithm 1 rejects a step that a bound has cut short, so that one proves nothing. */
    bool small = step->passes && fabs(step->psi) < s->settings.tolerance;
    bool stuck = !(step->psi < 0) ||
                 memcmp(step->point, s->current->x, (size_t)s->n * sizeof(double)) == 0 ||
                 s->radius < 1e-100;
    if ((small && proposal->solution.lowest > semidefinite) || stuck)
        verdict_on_paper_test(s);
    if (s->result.status == STATUS_RUNNING)
        fail_if_diverging(s);
    if (s->result.status == STATUS_RUNNING && stuck)
        fail_as_stalled(s, s->active);
    return s->result.status != STATUS_RUNNING;
}

static void assess(Solver *s, Trial *trial) {
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(s->n, step->point, s->next->x);
    step->f = point_evaluate(s, s->next);
    trial->predicted = -step->psi;
    trial->actual = trial->f - step->f - (step->psi - step->change); /* less ½ sᵀCs */
    trial->rho = isfinite(step->f) ? trial->actual / trial->predicted : NAN;
    trial->accepted = trial->rho > s->settings.mu && step->passes;
    if (trial->accepted && !point_differentiate(s, s->next)) {
        trial->accepted = false;
        trial->rho = NAN;
    }
}

static RadiusRule rule_for(const Settings *c, const Trial *trial) {
    if (!(trial->rho > c->mu))
        return isnan(trial->rho) ? RADIUS_UNDEFINED : trial->rho < 0 ? RADIUS_WORSE : RADIUS_POOR;
    if (!trial->accepted)
        return RADIUS_BLOCKED;
    if (trial->rho >= c->eta && trial->rho_c >= c->eta)
        return RADIUS_GOOD;
    bool blocked = trial->rho >= c->eta && trial->rho_c <= c->mu && trial->radius > c->big_radius;
    return blocked ? RADIUS_BLOCKED : RADIUS_KEPT;
}

static void resize(Solver *s, Trial *trial) {
    const Settings *c = &s->settings;
    double radius = trial->radius;
    double length = trial->candidates[trial->chosen].length;
    trial->rule = rule_for(c, trial);
    if (trial->rule == RADIUS_UNDEFINED || trial->rule == RADIUS_WORSE)
        radius *= c->gamma0;
    else if (trial->rule == RADIUS_POOR)
        radius = fmax(c->gamma0 * radius, c->gamma1 * length);
    else if (trial->rule == RADIUS_GOOD)
        radius = fmax(radius, c->gamma2 * length);
    else if (trial->rule == RADIUS_BLOCKED)
        radius = fmax(c->gamma1 * radius, trial->accepted ? length : 0);
    trial->next_radius = radius;
}

const MethodFunctions paper_method = {propose, stop, assess, resize};
