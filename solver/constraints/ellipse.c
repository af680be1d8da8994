/* The paper's steps with linear equations, as its last section proposes: the same scaled ellipse,
   within As = 0. The scaling goes by the gradient g + Aᵀλ that the equations leave. */
#include "solver/constraints/parts.h"

/* p may miss the edge of the region by this share. */
static const double edge_accuracy = 1e-3;
/* What rounding may leave of As, beside the step and at all. With more, a direction is only noise.
 */
static const double off_rows = 1e-10;
/* While no λ is known to be too large, it grows by this factor. */
static const double search_growth = 10;
/* Of the search for λ. A large problem has few, and then scales its step. */
enum { MOST_FACTORISATIONS = 30, FEW_FACTORISATIONS = 2 };

typedef struct {
    Lagrangian *l;
    Workspace *w;
    const Sample *sample;
    const Model *model;
} Ellipse;

/* E = (c + λ)/d², so that sᵀEs = Σ (cᵢ + λ) wᵢ². */
static void set_diagonal(const Model *m, const double *c, double lambda, double *extra) {
    for (int j = 0; j < m->box.n; j++)
        extra[j] = m->d[j] > 0 ? ((c ? c[j] : 0) + lambda) / m->d[j] / m->d[j] : INFINITY;
}

/* Solves for the step against the model's gradient, and drops it if it leaves the rows. */
static void solve_down(const Ellipse *e, double *s, double *lambda) {
    const Units *u = &e->l->units;
    for (int j = 0; j < u->n; j++)
        s[j] = -e->model->g[j];
    kkt_solve(e->w->kkt, s, NULL, s, lambda);
    if (!(linear_residual(e->l, e->w, &e->sample->rows, NULL, s) <=
          off_rows * largest_share(u->n, s, u->size)))
        vector_zero(u->n, s);
}

/* −D⁻²g projected on the rows; `lambda` gets the change in their multipliers. */
static void project_gradient(const Ellipse *e, double *s, double *lambda) {
    keep_linear_rows(e->l, e->w);
    set_diagonal(e->model, NULL, e->l->units.f, e->w->g);
    kkt_factorise(e->w->kkt, (KktMatrix){NULL, &e->sample->rows, e->w->softness, e->w->g, 0});
    solve_down(e, s, lambda);
}

/* ‖w‖; `pull` gets w/d. */
static double scaled_length(const Model *m, const double *s, double *pull) {
    double *w = m->work[0];
    for (int j = 0; j < m->box.n; j++) {
        w[j] = m->d[j] > 0 ? s[j] / m->d[j] : 0;
        pull[j] = m->d[j] > 0 ? w[j] / m->d[j] : 0;
    }
    return vector_norm(m->box.n, w);
}

/* Moré and Sorensen's iteration, with the inertia of the whole system as its test of convexity. */
static Solution solve_for_p(const Ellipse *e, double radius, double *p) {
    const Model *m = e->model;
    Workspace *w = e->w;
    int n = m->box.n, left = kkt_is_dense(w->kkt) ? MOST_FACTORISATIONS : FEW_FACTORISATIONS;
    double lambda = 0, low = 0, high = INFINITY,
           first = fmax(m->gradient_norm / radius, e->l->units.f * edge_accuracy);
    Solution solution = {0};
    vector_zero(n, p);
    for (int k = 0; k < MOST_FACTORISATIONS && left > 0; k++) {
        set_diagonal(m, m->c, lambda, w->g);
        double next = NAN;
        if (kkt_factorise(w->kkt,
                          (KktMatrix){&e->sample->h, &e->sample->rows, e->l->softness, w->g, 0})) {
            left--;
            solve_down(e, p, NULL);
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

static void update_model(const Iterate *it, const Ellipse *e, Model *model, const double *lambda,
                         double *reduced) {
    const Units *u = &e->l->units;
    for (int i = 0; i < u->m; i++)
        e->w->r[i] = e->l->problem->linear[i] && isfinite(lambda[i]) ? lambda[i] : 0;
    rows_add_weighted(&e->sample->rows, e->w->r, reduced);
    model_update(model, it->current->x, reduced, it->current->h, u->size, u->size);
}

void propose_within_rows(const Iterate *it, Lagrangian *l, Workspace *w, Model *model,
                         double *reduced, Trial *trial) {
    Ellipse e = {l, w, sample_at(l, it->current->x), model};
    Candidate *along_p = &trial->candidates[ALONG_P],
              *along_gradient = &trial->candidates[ALONG_GRADIENT];
    double theta = it->settings->theta;
    vector_copy(l->box.n, it->current->g, reduced);
    update_model(it, &e, model, w->x.lambda, reduced);
    project_gradient(&e, along_gradient->point, w->x.row_work[0]);
    if (it->settings->method != METHOD_TUNED) { /* the paper's λ is the one that makes ĝ least */
        update_model(it, &e, model, w->x.row_work[0], reduced);
        project_gradient(&e, along_gradient->point, NULL);
    }
    trial->model = model;
    trial->gradient_norm = l->units.f * scaled_length(model, along_gradient->point, w->g);
    model_search(model, along_gradient->point, trial->radius, theta, along_gradient);
    along_gradient->kind = STEP_GRADIENT;
    trial->solution = solve_for_p(&e, trial->radius, trial->p);
    along_p->kind = trial->solution.on_edge ? STEP_EDGE : STEP_NEWTON;
    if (model_search(model, trial->p, trial->radius, theta, along_p))
        along_p->kind = STEP_TRUNCATED;
    trial->count = 2;
    trial->rho_c = along_gradient->psi < 0 ? along_p->psi / along_gradient->psi : INFINITY;
}
