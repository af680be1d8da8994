/* The paper's methods: Algorithm 2 as in its section 4 (`practical`), Algorithm 1 (`double`), and
   Algorithm 0 (`classic`), which is either of them where there are no bounds. The guards against
   overflow and rounding are in safeguards.c. */
#include "solver/methods/methods.h"

/* M̂ counts as positive semidefinite if its eigenvalues are above this, which allows for rounding.
   The paper gives no figure. */
static const double least_eigenvalue = -1e-10;
/* The relative accuracy of p, where a large subproblem is solved iteratively. It is close enough to
   leave the paper's iterates almost unchanged. */
static const double accuracy_of_p = 1e-4;

/* θ = max(θ₀, 1 − ‖d‖), so that 1 − θ = O(‖d‖) [2.11]; unless the caller has fixed θ. */
static double step_back(const Iterate *it, int n, const double *direction, double fixed_theta) {
    return fixed_theta > 0 ? fixed_theta : fmax(it->settings->theta, 1 - vector_norm(n, direction));
}

/* α*[−D⁻²g] [2.11]: the best step along the scaled steepest descent direction. */
static void search_gradient(const Iterate *it, const Model *m, double radius, double fixed_theta,
                            Candidate *step) {
    int n = m->box.n;
    double *descent = step->point, factor = factor_against_overflow(n, m->g); /* usually 1 */
    FOR_EACH(i, n, descent[i] = -m->d[i] * (m->d[i] * (factor * m->g[i])));
    double theta = step_back(it, n, descent, fixed_theta);
    normalise_if_extreme(n, descent, factor);
    model_search(m, descent, radius, theta, step);
    step->kind = STEP_GRADIENT;
}

void propose_paper_steps(const Iterate *it, Trial *trial, SubproblemKind kind, double accuracy,
                         double fixed_theta) {
    const Model *m = trial->model;
    Candidate *along_p = &trial->candidates[ALONG_P];
    Candidate *along_gradient = &trial->candidates[ALONG_GRADIENT];
    trial->count = 2;

    /* p = argmin ψ(s) subject to ‖Ds‖ ≤ Δ [2.8] */
    trial->solution = subproblem_step(it->subproblem, kind, model_quadratic(m), trial->radius,
                                      accuracy, trial->p);

    /* α*[p] and α*[−D⁻²g] [2.11] */
    double theta = step_back(it, m->box.n, trial->p, fixed_theta);
    bool truncated = model_search(m, trial->p, trial->radius, theta, along_p);
    along_p->kind = truncated ? STEP_TRUNCATED : kind_of_p(kind, trial->solution);
    search_gradient(it, m, trial->radius, fixed_theta, along_gradient);

    /* ρᶜ = ψ(α*[p]) / ψ(α*[−D⁻²g]), taken as ∞ where ĝ = 0 [Algorithm 1] */
    trial->rho_c = along_gradient->psi < 0 ? along_p->psi / along_gradient->psi : INFINITY;
}

void paper_propose(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    propose_paper_steps(it, trial, c->subproblem, accuracy_of_p, 0);
    /* The stopping test needs to know whether M̂ is semidefinite, which a rough solve can miss. */
    if (subproblem_is_iterative(it->subproblem) &&
        fabs(trial->candidates[ALONG_P].psi) < c->tolerance)
        propose_paper_steps(it, trial, c->subproblem, 0, 0);

    /* s = α*[p] if ρᶜ > β, and else α*[−D⁻²g] [section 4].
       Algorithm 1 always takes α*[p], and will reject it unless ρᶜ > β. */
    bool enough = trial->rho_c > c->beta;
    trial->chosen = enough || c->method != METHOD_PRACTICAL ? ALONG_P : ALONG_GRADIENT;
    trial->candidates[ALONG_P].passes = enough;
    trial->candidates[ALONG_GRADIENT].passes = !enough;
}

/* Stop when M̂ is positive semidefinite and |ψ(s)| is below the tolerance [section 4]. A step that
   Algorithm 1 will reject for its ρᶜ does not count: its ψ is small because a bound cut it short.
 */
Verdict paper_stop(const Iterate *it, const Trial *trial, const Point **answer) {
    const Candidate *step = &trial->candidates[trial->chosen];
    bool semidefinite = trial->solution.lowest > least_eigenvalue;
    bool small = step->passes && fabs(step->psi) < it->settings->tolerance;
    *answer = it->current;
    return stop_on_decrease(it, semidefinite && small, cannot_move(trial),
                            !trial->solution.on_edge);
}

void paper_assess(const Iterate *it, Trial *trial) {
    Candidate *step = &trial->candidates[trial->chosen];
    vector_copy(trial->model->box.n, step->point, it->next->x);
    step->f = point_evaluate(it->oracle, it->next, step->kind);

    /* ρᶠ = (f(x) − f(x + s) − ½ sᵀCs) / −ψ(s) [Algorithms 1 and 2] */
    double half_scs = step->psi - step->change;
    trial->actual = trial->f - step->f - half_scs;
    trial->predicted = -step->psi;
    trial->rho = isfinite(step->f) ? trial->actual / trial->predicted : NAN;

    /* Accept s if ρᶠ > μ [Algorithm 2], and in Algorithm 1 only if also ρᶜ > β. */
    trial->accepted = trial->rho > it->settings->mu && step->passes;
    if (trial->accepted && !point_differentiate(it->oracle, it->next)) {
        trial->accepted = false; /* g or H is not finite there */
        trial->rho = NAN;
    }
    trial->deciding_rho = trial->rho;
    record_ratio(it, trial);
}

/* The next Δ [section 4]. */
static void resize(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    double rho_f = trial->deciding_rho, rho_c = trial->rho_c;
    double radius = trial->radius, length = trial->candidates[trial->chosen].length;
    if (isnan(rho_f) || rho_f < 0) {
        /* ρᶠ < 0, or f is undefined at x + s: γ₀Δ */
        trial->rule = isnan(rho_f) ? RADIUS_UNDEFINED : RADIUS_WORSE;
        radius *= c->gamma0;
    } else if (rho_f <= c->mu) {
        /* 0 ≤ ρᶠ ≤ μ: max(γ₀Δ, γ₁‖Ds‖) */
        trial->rule = RADIUS_POOR;
        radius = fmax(c->gamma0 * radius, c->gamma1 * length);
    } else if (!trial->accepted) {
        /* ρᶠ > μ and ρᶜ ≤ β: γ₁Δ [Algorithm 1] */
        trial->rule = RADIUS_BLOCKED;
        radius *= c->gamma1;
    } else if (rho_f >= c->eta && rho_c >= c->eta) {
        /* ρᶠ ≥ η and ρᶜ ≥ η: max(Δ, γ₂‖Ds‖) */
        trial->rule = RADIUS_GOOD;
        radius = fmax(radius, c->gamma2 * length);
    } else if (rho_f >= c->eta && rho_c <= c->mu && radius > c->big_radius) {
        /* ρᶠ ≥ η, ρᶜ ≤ μ and Δ > Λ: max(γ₁Δ, ‖Ds‖) */
        trial->rule = RADIUS_BLOCKED;
        radius = fmax(c->gamma1 * radius, length);
    } else {
        trial->rule = RADIUS_KEPT;
    }
    trial->next_radius = radius;
}

const MethodFunctions paper_method = {NULL, paper_propose, paper_stop, paper_assess, resize};
