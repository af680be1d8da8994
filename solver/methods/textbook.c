/* The trust-region method of Nocedal and Wright's Algorithm 4.1. It takes no bounds, and without
   them the paper's model, step and ρ are the textbook's. Only the rules for Δ differ. */
#include "solver/methods/methods.h"

static void propose(const Iterate *it, Trial *trial) {
    paper_propose(it, trial);
    trial->candidates[ALONG_P].passes = true; /* there is no test of ρᶜ */
    trial->candidates[ALONG_GRADIENT].kind = STEP_CAUCHY;
}

/* SR1 learns from a rejected step too, which shows where B is wrong: their Algorithm 6.2. */
static void assess(const Iterate *it, Trial *trial) {
    paper_assess(it, trial);
    if (it->settings->hessian == HESSIAN_SR1 && !isnan(trial->rho))
        point_differentiate(it->oracle, it->next);
}

static void resize(const Iterate *it, Trial *trial) {
    const Settings *c = it->settings;
    trial->rule = RADIUS_KEPT;
    trial->next_radius = trial->radius;
    /* With μ above `poor`, a step could be rejected and then proposed again for ever. */
    if (trial->rho < c->poor || !trial->accepted) {
        trial->rule = isnan(trial->rho) ? RADIUS_UNDEFINED : RADIUS_QUARTERED;
        trial->next_radius = c->gamma1 * trial->radius;
    } else if (trial->rho > c->eta && trial->solution.on_edge) {
        trial->rule = RADIUS_DOUBLED;
        trial->next_radius = fmin(c->gamma2 * trial->radius, c->max_radius);
    }
}

const MethodFunctions textbook_method = {NULL, propose, paper_stop, assess, resize};
