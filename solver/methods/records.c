/* What the methods write down for the table and the pictures. */
#include "solver/methods/methods.h"

StepKind kind_of_p(SubproblemKind subproblem, Solution solution) {
    if (solution.lambda == 0)
        return STEP_NEWTON;
    if (solution.ending == ENDING_NO_NEWTON)
        return STEP_CAUCHY;
    if (subproblem >= SUBPROBLEM_CAUCHY) /* both enums list these four in the same order */
        return (StepKind)(STEP_CAUCHY + subproblem - SUBPROBLEM_CAUCHY);
    return solution.lowest < 0 ? STEP_CURVATURE : STEP_EDGE;
}

void record_ratio(const Iterate *it, const Trial *trial) {
    Attempt *attempt = point_attempt(it->oracle, it->next);
    attempt->length = trial->candidates[trial->chosen].length;
    attempt->predicted = trial->predicted;
    attempt->rho = trial->rho;
}
