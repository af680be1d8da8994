/* The stop that a problem sheet asks for: ‖ĝ‖ ≤ gradtol. It proves no minimum, so the Hessian is
   only described. */
#include "solver/landmarks.h"
#include "solver/methods/methods.h"

/* All the eigenvalues of a larger matrix would take seconds. */
enum { MOST_EIGENVALUES = 1000 };
/* An eigenvalue this small, relative to the largest, is 0 to within rounding. */
static const double singular = 1e-14;

static SecondOrder curvature_of(Arena *arena, const Model *model) {
    int n = model->box.n;
    double *values = arena_doubles(arena, n);
    model_eigenvalues(model, values);
    if (fabs(values[0]) <= singular * fabs(values[n - 1]))
        return ORDER_DEGENERATE;
    return values[0] > 0 ? ORDER_STRICT : ORDER_SADDLE;
}

Verdict stop_on_gradient(const Iterate *it) {
    Verdict verdict = {0};
    if (isnan(it->settings->gradient_tolerance))
        return verdict;
    Point *p = it->current;
    Arena arena = {0};
    Model model = model_new(&arena, it->scales->box); /* the paper's, whatever the method's is */
    model_form(&model, p->x, p->g, p->h);
    if (model.gradient_norm <= it->settings->gradient_tolerance) {
        verdict.status = STATUS_SMALL_GRADIENT;
        if (model.box.n > 0 && model.box.n <= MOST_EIGENVALUES &&
            point_exact_hessian(it->oracle, p))
            verdict.second_order = curvature_of(&arena, &model);
    }
    arena_clear(&arena);
    return verdict;
}
