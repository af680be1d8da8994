/* The paper's methods: Algorithm 2 as in its section 4 (practical), Algorithm 1 (double), and
   Algorithm 0 (classic), which is either of them where there are no bounds. */
#include "solver/methods/methods.h"

#include <string.h>

/* An eigenvalue above this counts as not negative. */
static const double semidefinite = -1e-10;
/* Of an iterative solve for p: close enough to leave the paper's iterates all but unchanged. */
static const double accuracy_of_p = 1e-4;
/* Below this, the squares in the subproblem would underflow. */
static const double least_radius = 1e-100;

/* θ, with 1 − θ = O(‖d‖) [2.11], unless the method gives its own. */
static double step_back(const Iterate *it, int n, const double *direction, double theta) {
    return theta > 0 ? theta : fmax(it->settings->theta, 1 - vector_norm(n, direction));
}

static StepKind kind_of_p(SubproblemKind subproblem, Solution solution) {
    if (solution.lambda == 0)
        return STEP_NEWTON;
    if (solution.ending == ENDING_NO_NEWTON)
        return STEP_CAUCHY;
    if (subproblem >= SUBPROBLEM_CAUCHY)
        return (StepKind)(STEP_CAUCHY + subproblem - SUBPROBLEM_CAUCHY);
    return solution.lowest < 0 ? STEP_CURVATURE : STEP_EDGE;
}

/* α*[−D⁻²g]. */
static void search_gradient(const Iterate *it, const Model *m, double radius, double theta,
                            Candidate *step) {
    const double huge = 1e50,
                 tiniest =
                     1e-300; /* a longer or shorter direction's curvature could leave the doubles */
    int n = m->box.n;
    double *descent = step->point;
    double slope = vector_norm(n, m->g), guard = slope > huge * huge ? huge / slope : 1;
    FOR_EACH(i, n, descent[i] = -m->d[i] * (m->d[i] * (guard * m->g[i])));
    theta = step_back(it, n, descent, theta);
    double size = vector_norm(n, descent);
    if (guard < 1 || size > huge || (size < 1 / huge && size > tiniest))
        vector_scale(n, 1 / size, descent);
    model_search(m, descent, radius, theta, step);
    step->kind = STEP_GRADIENT;
}

void propose_paper_steps(const Iterate *it, Trial *trial, SubproblemKind kind, double accuracy,
                         double theta) {
    const Model *m = trial->model;
    Candidate *along_p = &trial->candidates[ALONG_P];
    Candidate *along_gradient = &trial->candidates[ALONG_GRADIENT];
    trial->solution = subproblem_step(it->subproblem, kind, model_quadratic(m), trial->radius,
                                      accuracy, trial->p);
    bool truncated =
        model_search(m, trial->p, trial->radius, step_back(it, m->box.n, trial->p, theta), along_p);
    along_p->kind = truncated ? STEP_TRUNCATED : kind_of_p(kind, trial->solution);
    search_gradient(it, m, trial->radius, theta, along_gradient);
    trial->count = 2;
    trial->rho_c = along_gradient->psi < 0 ? along_p->psi / along_gradient->psi : INFINITY;
}

void paper_propose(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    propose_paper_steps(it, trial, c->subproblem, accuracy_of_p, 0);
    if (subproblem_is_iterative(it->subproblem) &&
        fabs(trial->candidates[ALONG_P].psi) < c->tolerance)
        propose_paper_steps(it, trial, c->subproblem, 0, 0); /* about to stop: is M̂ semidefinite? */
    bool enough = trial->rho_c > c->beta;
    trial->chosen = enough || c->method != METHOD_PRACTICAL ? ALONG_P : ALONG_GRADIENT;
    trial->candidates[ALONG_P].passes = enough;
    trial->candidates[ALONG_GRADIENT].passes = !enough;
}

Verdict stop_on_decrease(const Iterate *it, bool small, bool stuck, bool newton) {
    Verdict verdict = {0};
    if ((small && isnan(it->settings->gradient_tolerance)) || stuck) /* gradtol replaces the test */
        verdict = verdict_on_paper_test(it->examiner, it->current);
    if (verdict.status == STATUS_RUNNING)
        verdict = course_verdict(it->examiner->course, it->current, it->last->k, newton);
    if (verdict.status == STATUS_RUNNING && stuck)
        verdict = verdict_on_stall(it->examiner, it->current, it->examiner->active);
    return verdict;
}

Verdict paper_stop(const Iterate *it, const Trial *trial, const Point **answer) {
    const Candidate *step = &trial->candidates[trial->chosen];
    Point *p = it->current;
    /* Algorithm 1 rejects a step that a bound has cut short, so that one proves nothing. */
    bool small = step->passes && fabs(step->psi) < it->settings->tolerance;
    bool stuck = !(step->psi < 0) || trial->radius < least_radius ||
                 memcmp(step->point, p->x, (size_t)trial->model->box.n * sizeof *p->x) == 0;
    *answer = p;
    return stop_on_decrease(it, small && trial->solution.lowest > semidefinite, stuck,
                            !trial->solution.on_edge);
}

void record_ratio(const Iterate *it, const Trial *trial) {
    Attempt *attempt = point_attempt(it->oracle, it->next);
    attempt->length = trial->candidates[trial->chosen].length;
    attempt->predicted = trial->predicted;
    attempt->rho = trial->rho;
}

void paper_assess(const Iterate *it, Trial *trial) {
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(trial->model->box.n, step->point, it->next->x);
    step->f = point_evaluate(it->oracle, it->next, step->kind);
    trial->predicted = -step->psi;
    trial->actual = trial->f - step->f - (step->psi - step->change); /* less ½ sᵀCs */
    trial->rho = isfinite(step->f) ? trial->actual / trial->predicted : NAN;
    trial->accepted = trial->rho > it->settings->mu && step->passes;
    if (trial->accepted && !point_differentiate(it->oracle, it->next)) {
        trial->accepted = false;
        trial->rho = NAN;
    }
    trial->deciding_rho = trial->rho;
    record_ratio(it, trial);
}

static RadiusRule rule_for_rejection(double rho) {
    if (isnan(rho))
        return RADIUS_UNDEFINED;
    return rho < 0 ? RADIUS_WORSE : RADIUS_POOR;
}

static RadiusRule rule_for(const Settings *c, const Trial *trial) {
    double rho = trial->deciding_rho;
    if (!(rho > c->mu))
        return rule_for_rejection(rho);
    if (!trial->accepted)
        return RADIUS_BLOCKED;
    if (rho >= c->eta && trial->rho_c >= c->eta)
        return RADIUS_GOOD;
    bool blocked = rho >= c->eta && trial->rho_c <= c->mu && trial->radius > c->big_radius;
    return blocked ? RADIUS_BLOCKED : RADIUS_KEPT;
}

static void resize(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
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

const MethodFunctions paper_method = {NULL, paper_propose, paper_stop, paper_assess, resize};
