#include "solver/constraints/lagrangian.h"

/* The unit of f follows its slope down to this share of the first. */
static const double least_f_unit = 1e-6;
/* A row that is further than this many steps of a variable's size from holding pulls on x too
   weakly to be felt beside f. Its penalty makes up for the excess, by no more than the second
   factor. */
static const double far_row = 10, greatest_boost = 1e6;

static bool is_soft(const Lagrangian *l, int i) {
    return !l->problem->linear[i];
}

static void add_slacks(Lagrangian *l, Box box) {
    const Constrained *p = l->problem;
    const Sparse *jacobian = &p->jacobian;
    double *lower = arena_doubles(&l->arena, (size_t)p->n + p->m),
           *upper = arena_doubles(&l->arena, (size_t)p->n + p->m);
    int *start = arena_ints(&l->arena, (size_t)p->m + 1),
        *column = arena_ints(&l->arena, (size_t)jacobian->start[p->m] + p->m);
    int n = p->n, used = 0;
    vector_copy(n, box.lower, lower);
    vector_copy(n, box.upper, upper);
    l->slack = arena_ints(&l->arena, p->m);
    for (int i = 0; i < p->m; i++) {
        for (int k = jacobian->start[i]; k < jacobian->start[i + 1]; k++)
            column[used++] = jacobian->column[k];
        l->slack[i] = nextafter(p->lower[i], INFINITY) < p->upper[i] ? n : -1;
        if (l->slack[i] >= 0) {
            lower[n] = p->lower[i];
            upper[n] = p->upper[i];
            column[used++] = n++;
        }
        start[i + 1] = used;
        l->nonlinear += is_soft(l, i);
    }
    l->box = (Box){n, lower, upper};
    l->rows = (Sparse){p->m, start, column, NULL};
}

/* Φ's Hessian is the Lagrangian's, with room for the slacks, and with each nonlinear row as one
   more long sum. */
static Hessian penalty_pattern(Lagrangian *l) {
    const Hessian *h = &l->problem->pattern;
    int slacks = l->box.n - h->n, order = h->off.rows + slacks + l->nonlinear, sums = h->sums.rows;
    int *start = arena_ints(&l->arena, (size_t)order + 1),
        *column = arena_ints(&l->arena, h->off.start[h->off.rows]);
    for (int i = 0, from = 0; i < order; i++) {
        from += i < h->n || (i >= l->box.n && from < h->off.rows);
        start[i + 1] = h->off.start[from];
    }
    for (int k = 0; k < start[order]; k++)
        column[k] = h->off.column[k] + (h->off.column[k] < h->n ? 0 : slacks);
    int *sum_start = arena_ints(&l->arena, (size_t)sums + l->nonlinear + 1),
        used = h->sums.start[sums];
    int *sum_column = arena_ints(&l->arena, (size_t)used + l->rows.start[l->rows.rows]);
    for (int j = 0; j <= sums; j++)
        sum_start[j] = h->sums.start[j];
    for (int k = 0; k < used; k++)
        sum_column[k] = h->sums.column[k];
    for (int i = 0; i < l->rows.rows; i++) {
        for (int k = l->rows.start[i]; is_soft(l, i) && k < l->rows.start[i + 1]; k++)
            sum_column[used++] = l->rows.column[k];
        sums += is_soft(l, i);
        sum_start[sums] = is_soft(l, i) ? used : sum_start[sums];
    }
    return (Hessian){.n = l->box.n,
                     .off = {order, start, column, NULL},
                     .sums = {sums, sum_start, sum_column, NULL}};
}

Sample *sample_at(Lagrangian *l, const double *x) {
    Sample *s = l->samples;
    while (s->x && s->x != x)
        s++;
    if (!s->c) {
        int m = l->problem->m;
        *s = (Sample){.c = arena_doubles(&l->arena, m),
                      .g = arena_doubles(&l->arena, l->box.n),
                      .rows = l->rows,
                      .h = hessian_like(&l->arena, &l->problem->pattern),
                      .lambda = arena_doubles(&l->arena, m),
                      .r = arena_doubles(&l->arena, m)};
        s->rows.value = arena_doubles(&l->arena, l->rows.start[m]);
    }
    s->x = x;
    return s;
}

void evaluate_sample(Lagrangian *l, Sample *s) {
    l->counts.f++;
    s->f = l->problem->values(l->problem->context, s->x, s->c);
}

void differentiate_sample(Lagrangian *l, Sample *s, bool with_hessian) {
    const Constrained *p = l->problem;
    l->counts.g++;
    l->counts.h += with_hessian;
    vector_copy(p->m, l->lambda, s->lambda);
    p->derivatives(p->context, s->x, 1, l->lambda, s->g, l->jacobian, with_hessian ? &s->h : NULL);
    for (int i = 0; i < p->m; i++) {
        const int *start = p->jacobian.start + i;
        vector_copy(start[1] - start[0], l->jacobian + start[0], s->rows.value + s->rows.start[i]);
        if (l->slack[i] >= 0)
            s->rows.value[s->rows.start[i + 1] - 1] = -1;
    }
}

static double violation_of(const Constrained *p, int i, double c) {
    return isnan(c) ? c : greater(0, greater(p->lower[i] - c, c - p->upper[i]));
}

double sample_violation(const Lagrangian *l, const Sample *s, bool scaled) {
    double largest = 0;
    for (int i = 0; i < l->problem->m && !isnan(largest); i++)
        largest = greater(largest,
                          violation_of(l->problem, i, s->c[i]) / (scaled ? l->units.norm[i] : 1));
    return largest;
}

double squared_violation(const Lagrangian *l, const Sample *s) {
    double sum = 0;
    for (int i = 0; i < l->problem->m; i++)
        sum += pow(violation_of(l->problem, i, s->c[i]) / l->units.norm[i], 2);
    return sum;
}

static double best_slack(const Lagrangian *l, const Sample *s, int i) {
    Box range = {l->problem->m, l->problem->lower, l->problem->upper};
    return box_clamp(range, i, s->c[i] + l->y[i] * l->softness[i]);
}

static double merit(const Lagrangian *l, Sample *s) {
    double sum = 0;
    for (int i = 0; i < l->problem->m; i++) {
        bool own_slack = l->slack[i] >= 0 && !is_soft(l, i);
        s->r[i] = s->c[i] - (own_slack ? s->x[l->slack[i]] : best_slack(l, s, i));
        sum += is_soft(l, i) ? s->r[i] * (l->y[i] + s->r[i] / (2 * l->softness[i])) : 0;
    }
    return s->f + sum;
}

static void merit_derivatives(const Lagrangian *l, const Sample *s, double *g, Hessian *h) {
    vector_copy(l->box.n, s->g, g);
    for (int i = 0; i < s->rows.rows; i++)
        for (int k = s->rows.start[i]; is_soft(l, i) && k < s->rows.start[i + 1]; k++)
            g[s->rows.column[k]] += (l->y[i] + s->r[i] / l->softness[i]) * s->rows.value[k];
    if (!h)
        return;
    int sums = s->h.sums.rows;
    vector_copy(s->h.n, s->h.diagonal, h->diagonal);
    vector_copy(sums, s->h.diagonal + s->h.n, h->diagonal + h->n);
    vector_copy(s->h.off.start[s->h.off.rows], s->h.off.value, h->off.value);
    vector_copy(s->h.sums.start[sums], s->h.sums.value, h->sums.value);
    for (int i = 0; i < s->rows.rows; i++) {
        if (!is_soft(l, i))
            continue;
        vector_copy(s->rows.start[i + 1] - s->rows.start[i], s->rows.value + s->rows.start[i],
                    h->sums.value + h->sums.start[sums]);
        h->diagonal[h->n + sums++] = 1 / l->softness[i];
    }
}

static double value(void *context, const double *x) {
    Lagrangian *l = context;
    Sample *s = sample_at(l, x);
    if (s != l->known)
        evaluate_sample(l, s);
    l->known = NULL;
    return merit(l, s);
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    (void)gauss_newton;
    Sample *s = sample_at(context, x);
    differentiate_sample(context, s, h != NULL);
    merit_derivatives(context, s, g, h);
}

void lagrangian_init(Lagrangian *l, const Constrained *problem, Box box) {
    int m = problem->m;
    l->problem = problem;
    add_slacks(l, box);
    l->units =
        (Units){l->box.n, m, arena_doubles(&l->arena, l->box.n), arena_doubles(&l->arena, m), 0};
    l->y = arena_doubles(&l->arena, m);
    l->softness = arena_doubles(&l->arena, m);
    l->lambda = arena_doubles(&l->arena, m);
    l->jacobian = arena_doubles(&l->arena, problem->jacobian.start[m]);
    l->objective = (Objective){.n = l->box.n,
                               .context = l,
                               .pattern = penalty_pattern(l),
                               .value = value,
                               .derivatives = derivatives};
}

void lagrangian_resize(Lagrangian *l, const double *x) {
    for (int j = 0; j < l->problem->n; j++)
        l->units.size[j] = fmin(fmax(fabs(x[j]), 1), box_width(l->box, j));
}

RowSizes row_sizes(const Lagrangian *l, const Sample *s, int i) {
    RowSizes row = {.violation = violation_of(l->problem, i, s->c[i])};
    for (int k = s->rows.start[i]; k < s->rows.start[i + 1]; k++) {
        int j = s->rows.column[k];
        if (j < l->problem->n) {
            row.slope = greater(fabs(s->rows.value[k]) * l->units.size[j], row.slope);
            row.terms += fabs(s->rows.value[k] * s->x[j]);
        }
    }
    return row;
}

/* How far the row is from its nearer bound. */
static double distance_of(const Constrained *p, int i, double c) {
    return fmin(fabs(c - p->lower[i]), fabs(c - p->upper[i]));
}

static double usable(double unit, double otherwise) {
    return unit > 0 && isfinite(unit) ? unit : otherwise;
}

static double penalty_boost(RowSizes row) {
    double excess = row.slope > 0 ? row.violation / (far_row * row.slope) : 1;
    return fmin(fmax(excess, 1), greatest_boost);
}

void lagrangian_rescale(Lagrangian *l, const Sample *s) {
    Units *u = &l->units;
    lagrangian_resize(l, s->x);
    double slope = 0;
    for (int j = 0; j < l->problem->n; j++)
        slope = greater(fabs(s->g[j]) * u->size[j], slope);
    if (l->first_scale == 0)
        l->first_scale = usable(slope, usable(fabs(s->f), 1));
    u->f = fmax(usable(slope, usable(u->f, l->first_scale)), least_f_unit * l->first_scale);
    for (int i = 0; i < u->m; i++) {
        RowSizes row = row_sizes(l, s, i);
        double before = usable(u->norm[i], usable(distance_of(l->problem, i, s->c[i]), 1));
        u->norm[i] = usable(fmax(row.slope, is_soft(l, i) ? row.violation : 0), before);
        if (l->slack[i] >= 0)
            u->size[l->slack[i]] = u->norm[i];
        double penalty = l->penalty * penalty_boost(row);
        l->softness[i] = is_soft(l, i) ? u->norm[i] / u->f * u->norm[i] / penalty : 0;
    }
}

static void move_slacks(const Lagrangian *l, const Sample *s, double *x) {
    for (int i = 0; i < l->problem->m; i++)
        if (l->slack[i] >= 0 && is_soft(l, i))
            x[l->slack[i]] = best_slack(l, s, i);
}

double lagrangian_evaluate(Lagrangian *l, Oracle *oracle, Point *p, StepKind kind) {
    point_evaluate(oracle, p, kind);
    const Sample *s = sample_at(l, p->x);
    move_slacks(l, s, p->x);
    Attempt *attempt = point_attempt(oracle, p);
    attempt->f = s->f;
    attempt->violation = sample_violation(l, s, false);
    return p->f;
}

void lagrangian_refresh(Lagrangian *l, Point *p) {
    Sample *s = sample_at(l, p->x);
    move_slacks(l, s, p->x);
    p->f = merit(l, s);
    merit_derivatives(l, s, p->g, p->h);
    hessian_refresh(p->h);
}

Qp lagrangian_model(Lagrangian *l, const Sample *s, double radius, double *low, double *high) {
    for (int j = 0; j < l->box.n; j++) {
        double reach = j < l->problem->n ? radius * l->units.size[j] : INFINITY;
        low[j] = fmax(l->box.lower[j] - s->x[j], -reach);
        high[j] = fmin(l->box.upper[j] - s->x[j], reach);
    }
    return (Qp){&l->units, &s->h, &s->rows,        s->g,        s->r, l->y, l->softness, low,
                high,      0,     fmin(1, radius), l->interrupt};
}
