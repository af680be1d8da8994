/* The paper's steps with linear equations, as its last section proposes: the same scaled ellipse,
   within As = 0. The scaling goes by the gradient g + Aᵀλ that the equations leave. */
#include "solver/constraints/steps.h"

/* p may miss the edge of the region by this fraction of Δ. */
static const double edge_accuracy = 1e-3;
/* A direction that leaves the rows by more than this fraction of its length is rounding error. */
static const double off_rows = 1e-10;
/* While no λ is known to be too large, it grows by this factor. */
static const double search_growth = 10;
/* The search for λ ends after this many factorisations. */
enum { MOST_FACTORISATIONS = 30 };
/* A large problem ends it after this many that succeed, and scales its step to the region. */
enum { FEW_FACTORISATIONS = 2 };

Ellipse ellipse_new(Arena *arena, const SlackForm *form) {
    const Constrained *problem = form->problem;
    Hessian pattern =
        penalty_pattern(arena, &problem->pattern, form->box.n, &form->rows, problem->linear);
    return (Ellipse){model_new(arena, form->box), arena_doubles(arena, form->box.n),
                     arena_doubles(arena, form->box.n), hessian_like(arena, &pattern)};
}

static void add_multipliers(Ellipse *e, const SlackForm *form, Workspace *w, const double *lambda) {
    for (int i = 0; i < form->units.m; i++)
        w->r[i] = form->problem->linear[i] && isfinite(lambda[i]) ? lambda[i] : 0;
    rows_add_weighted(&w->at.rows, w->r, e->g);
    model_update(&e->model, e->z, e->g, &e->b, form->units.size, form->units.size);
}

void ellipse_update(Ellipse *e, const SlackForm *form, const Merit *merit, Workspace *w) {
    vector_copy(form->box.n, w->at.z, e->z);
    merit_gradient(merit, &w->at, form->box.n, e->g);
    add_multipliers(e, form, w, w->x.lambda);
}

/* E = (c + λ)/d², so that sᵀEs = Σ (cᵢ + λ) wᵢ². The slack of a row that is left out stays put. */
static void set_diagonal(const SlackForm *form, const Model *m, const double *c, double lambda,
                         double *extra) {
    for (int j = 0; j < m->box.n; j++)
        extra[j] = m->d[j] > 0 ? ((c ? c[j] : 0) + lambda) / m->d[j] / m->d[j] : INFINITY;
    for (int i = 0; i < form->units.m; i++)
        if (!form->admitted[i])
            extra[form->slack[i]] = INFINITY;
}

/* Solves for the step against the model's gradient, and drops it if it leaves the rows. */
static void solve_downhill(const SlackForm *form, Workspace *w, const Model *m, double *s,
                           double *lambda) {
    const Units *u = &form->units;
    for (int j = 0; j < u->n; j++)
        s[j] = -m->g[j];
    kkt_solve(w->kkt, s, NULL, s, lambda);
    if (!(linear_residual(w, form, NULL, s) <= off_rows * largest_ratio(u->n, s, u->size)))
        vector_zero(u->n, s);
}

/* −D⁻²g projected on the rows; `lambda` gets the change in their multipliers. */
static void project_gradient(const SlackForm *form, Workspace *w, const Model *m, double *s,
                             double *lambda) {
    keep_linear_rows(w, form, 0);
    set_diagonal(form, m, NULL, form->units.f, w->g);
    kkt_factorise(w->kkt, (KktMatrix){NULL, &w->at.rows, w->softness, w->g, 0});
    solve_downhill(form, w, m, s, lambda);
}

/* ‖w‖, where s = dw; `pull` gets w/d. */
static double scaled_length(const Model *m, const double *s, double *pull) {
    double *w = m->work[0];
    for (int j = 0; j < m->box.n; j++) {
        w[j] = m->d[j] > 0 ? s[j] / m->d[j] : 0;
        pull[j] = m->d[j] > 0 ? w[j] / m->d[j] : 0;
    }
    return vector_norm(m->box.n, w);
}

/* Moré and Sorensen's iteration, with the inertia of the whole system as its test of convexity. */
static Solution solve_for_p(const SlackForm *form, const Merit *merit, Workspace *w, const Model *m,
                            double radius, double *p) {
    int n = m->box.n, left = kkt_is_cheap(w->kkt) ? MOST_FACTORISATIONS : FEW_FACTORISATIONS;
    double lambda = 0, low = 0, high = INFINITY,
           first = fmax(m->gradient_norm / radius, form->units.f * edge_accuracy);
    Solution solution = {0};
    vector_zero(n, p);
    for (int k = 0; k < MOST_FACTORISATIONS && left > 0; k++) {
        set_diagonal(form, m, m->c, lambda, w->g);
        double next = NAN;
        if (kkt_factorise(w->kkt, (KktMatrix){w->at.h, &w->at.rows, merit->softness, w->g, 0})) {
            left--;
            solve_downhill(form, w, m, p, NULL);
            double length = scaled_length(m, p, m->work[1]);
            solution.lambda = lambda;
            if (length == 0 || (lambda == 0 && length <= radius) ||
                fabs(length - radius) <= edge_accuracy * radius)
                break;
            *(length > radius ? &low : &high) = lambda;
            kkt_solve(w->kkt, m->work[1], NULL, m->work[2], NULL);
            next = lambda +
                   (length / radius - 1) * length * length / vector_dot(n, m->work[1], m->work[2]);
        } else {
            solution.lowest = -(low = lambda);
        }
        if (!(next > low && next < high))
            next = isinf(high) ? fmax(search_growth * low, first) : (low + high) / 2;
        lambda = next;
    }
    solution.on_edge = solution.lambda > 0;
    return solution;
}

void propose_within_rows(Ellipse *e, const SlackForm *form, const Merit *merit, Workspace *w,
                         const Settings *settings, Trial *trial) {
    Model *model = &e->model;
    Candidate *along_p = &trial->candidates[ALONG_P],
              *along_gradient = &trial->candidates[ALONG_GRADIENT];
    penalty_hessian(w->at.h, &w->at.rows, form->problem->linear, merit->softness, &e->b);
    project_gradient(form, w, model, along_gradient->point, w->x.row_work[0]);
    if (settings->method != METHOD_TUNED) { /* the paper's λ is the one that makes ĝ least */
        add_multipliers(e, form, w, w->x.row_work[0]);
        project_gradient(form, w, model, along_gradient->point, NULL);
    }
    trial->gradient_norm = form->units.f * scaled_length(model, along_gradient->point, w->g);
    model_search(model, along_gradient->point, trial->radius, settings->theta, along_gradient);
    along_gradient->kind = STEP_GRADIENT;

    trial->solution = solve_for_p(form, merit, w, model, trial->radius, trial->p);
    along_p->kind = trial->solution.on_edge ? STEP_EDGE : STEP_NEWTON;
    if (model_search(model, trial->p, trial->radius, settings->theta, along_p))
        along_p->kind = STEP_TRUNCATED;
    trial->count = 2;
    trial->rho_c = along_gradient->psi < 0 ? along_p->psi / along_gradient->psi : INFINITY;
    trial->chosen = trial->rho_c > settings->beta ? ALONG_P : ALONG_GRADIENT;
    along_p->passes = trial->chosen == ALONG_P;
    along_gradient->passes = !along_p->passes;
}
