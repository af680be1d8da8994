/* The trust-region method of Nocedal and Wright's Algorithm 4.1. It takes no bounds, and without
   them the paper's model, step and ρ are the textbook's. Only the rules for Δ differ. */
#include "solver/methods/methods.h"

static const double poor = 0.25, good = 0.75; /* values of ρ */

static void propose(const Iterate *it, Trial *trial) {
    paper_propose(it, trial);
    trial->candidates[ALONG_P].passes = true; /* there is no test of ρᶜ */
    trial->candidates[ALONG_GRADIENT].kind = STEP_CAUCHY;
}

static void resize(const Iterate *it, Trial *trial) {
    trial->rule = RADIUS_KEPT;
    trial->next_radius = trial->radius;
    /* With μ above ¼, a step could be rejected and then proposed again for ever. */
    if (trial->rho < poor || !trial->accepted) {
        trial->rule = isnan(trial->rho) ? RADIUS_UNDEFINED : RADIUS_QUARTERED;
        trial->next_radius = trial->radius / 4;
    } else if (trial->rho > good && trial->solution.on_edge) {
        trial->rule = RADIUS_DOUBLED;
        trial->next_radius = fmin(2 * trial->radius, it->settings->max_radius);
    }
}

const MethodFunctions textbook_method = {NULL, propose, paper_stop, paper_assess, resize};
