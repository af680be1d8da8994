/* A long sum of H becomes a variable of its own, tied to the others by one more row. The matrix is
   factorised in the problem's units, with a trace on the rows' diagonal that refinement removes. */
#include "solver/constraints/kkt.h"

#include "solver/constraints/factor.h"

#include <float.h>
#include <math.h>

/* Keeps the matrix regular where rows depend on one another. */
static const double trace = 1e-13;
/* A large matrix is factorised with little or no pivoting, so its errors need more. */
static const double large_trace = 1e-10;
/* Negative curvature below this, in its unit, may be rounding error. So it is the first shift. */
static const double least_shift = 1e-8;
/* Each shift that fails is multiplied by this. */
static const double shift_growth = 10;
/* If even this one fails, the matrix is beyond repair. */
static const double greatest_shift = 1e40;
/* Refinement ends at this residual, relative to the right side. */
static const double refined = 1e-14;
enum { MOST_REFINEMENTS = 6, INVERSE_ITERATIONS = 8, SHIFT_BISECTIONS = 4 };

struct Kkt {
    Arena arena;
    const Units *units;
    const Hessian *pattern;
    Interrupt interrupt;
    int variables; /* with the sums; the rows follow, and then those of the sums */
    Entries matrix;
    Factor *factor; /* NULL if it would be too large */
    bool factorised;
    double *scale; /* 0 for what is held or left out */
    double *right, *x, *residual;
    double last_shift;
};

void rows_times(const Sparse *rows, const double *r, const double *s, double *out) {
    for (int i = 0; i < rows->rows; i++) {
        long double sum = r ? r[i] : 0; /* a row may have a million entries */
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
            sum += rows->value[k] * s[rows->column[k]];
        out[i] = (double)sum;
    }
}

void rows_add_weighted(const Sparse *rows, const double *lambda, double *out) {
    for (int i = 0; i < rows->rows; i++)
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
            out[rows->column[k]] += rows->value[k] * lambda[i];
}

double largest_ratio(int count, const double *v, const double *unit) {
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = isnan(v[i]) ? INFINITY : greater(fabs(v[i]) / unit[i], largest);
    return largest;
}

static void put(Kkt *kkt, int i, int j, double value) {
    Entries *m = &kkt->matrix;
    m->row[m->count] = i;
    m->column[m->count] = j;
    m->value[m->count++] =
        kkt->scale[i] == 0 || kkt->scale[j] == 0 ? 0 : kkt->scale[i] * value * kkt->scale[j];
}

/* Where index i of H's sparse part stands. */
static int place_of(const Kkt *kkt, int i) {
    return i < kkt->pattern->n ? i : i - kkt->pattern->n + kkt->units->n;
}

/* Without values, only the pattern. */
static void put_rows(Kkt *kkt, const Sparse *rows, bool values, int first) {
    for (int i = 0; i < rows->rows; i++)
        for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
            put(kkt, first + i, rows->column[k], values ? rows->value[k] : 0);
}

static void put_off_diagonal(Kkt *kkt, const Hessian *h, const Sparse *rows) {
    const Sparse *off = &kkt->pattern->off, *sums = h ? &h->sums : &kkt->pattern->sums;
    int first_sum = kkt->variables + rows->rows;
    kkt->matrix.count = kkt->matrix.order;
    for (int i = 0; i < off->rows; i++)
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            if (off->column[k] < i)
                put(kkt, place_of(kkt, i), place_of(kkt, off->column[k]), h ? h->off.value[k] : 0);
    put_rows(kkt, rows, rows->value != NULL, kkt->variables);
    put_rows(kkt, sums, h != NULL, first_sum);
    for (int j = 0; j < sums->rows; j++)
        put(kkt, first_sum + j, kkt->units->n + j, -1);
}

Kkt *kkt_new(const Hessian *pattern, const Sparse *rows, const Units *units, Interrupt interrupt) {
    Arena arena = {0};
    const Sparse *sums = &pattern->sums;
    Kkt *kkt = arena_alloc(&arena, 1, sizeof *kkt);
    int variables = units->n + sums->rows, order = variables + units->m + sums->rows;
    size_t most = (size_t)order + pattern->off.start[pattern->off.rows] / 2 +
                  rows->start[rows->rows] + sums->start[sums->rows] + sums->rows;
    *kkt = (Kkt){.units = units,
                 .pattern = pattern,
                 .interrupt = interrupt,
                 .variables = variables,
                 .matrix = {order, 0, arena_ints(&arena, most), arena_ints(&arena, most),
                            arena_doubles(&arena, most)}};
    double **vectors[] = {&kkt->scale, &kkt->right, &kkt->x, &kkt->residual};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&arena, order);
    kkt->arena = arena;
    for (int i = 0; i < order; i++)
        put(kkt, i, i, 0);
    put_off_diagonal(kkt, NULL, rows);
    kkt->factor = factor_new(&kkt->matrix, variables, interrupt);
    return kkt;
}

void kkt_free(Kkt *kkt) {
    factor_free(kkt->factor);
    Arena arena = kkt->arena;
    arena_clear(&arena);
}

bool kkt_is_dense(const Kkt *kkt) {
    return kkt->factor && factor_is_dense(kkt->factor);
}

bool kkt_is_cheap(const Kkt *kkt) {
    enum { CHEAP_ORDER = 400 };
    return kkt->matrix.order <= CHEAP_ORDER;
}

bool kkt_is_too_large(const Kkt *kkt) {
    return !kkt->factor;
}

static double row_trace(const Kkt *kkt) {
    return kkt_is_cheap(kkt) ? trace : large_trace;
}

static void set_sums(Kkt *kkt, const Hessian *h, double root) {
    for (int j = 0; j < kkt->pattern->sums.rows; j++) {
        int variable = kkt->units->n + j, row = kkt->variables + kkt->units->m + j;
        double size = 0;
        for (int k = h ? h->sums.start[j] : 0; h && k < h->sums.start[j + 1]; k++)
            size = greater(fabs(h->sums.value[k]) * kkt->units->size[h->sums.column[k]], size);
        size = size > 0 ? size : 1;
        kkt->scale[variable] = size / root;
        kkt->scale[row] = root / size;
        /* The trace keeps it from being a pivot of 0. */
        kkt->matrix.value[variable] = trace + (h ? h->diagonal[h->n + j] * pow(size / root, 2) : 0);
        kkt->matrix.value[row] = -row_trace(kkt);
    }
}

/* A row's unit among the variables that are not held. At a cusp that is far less than its whole
 * unit. */
static double free_norm(const Kkt *kkt, KktMatrix k, int i) {
    const Units *u = kkt->units;
    double norm = 0;
    for (int e = k.rows->start[i]; e < k.rows->start[i + 1]; e++)
        if (!isinf(k.extra[k.rows->column[e]]))
            norm = greater(fabs(k.rows->value[e]) * u->size[k.rows->column[e]], norm);
    return norm > DBL_EPSILON * u->norm[i] && k.softness[i] == 0 ? fmin(norm, u->norm[i])
                                                                 : u->norm[i];
}

static void set_diagonal(Kkt *kkt, KktMatrix k) {
    const Units *u = kkt->units;
    double root = sqrt(u->f), *diagonal = kkt->matrix.value;
    for (int j = 0; j < u->n; j++) {
        double own = k.extra[j] + (k.h && j < k.h->n ? k.h->diagonal[j] : 0);
        kkt->scale[j] = isinf(k.extra[j]) ? 0 : u->size[j] / root;
        diagonal[j] = isinf(k.extra[j]) ? 1 : own / unit_curvature(u, j) + k.shift;
    }
    for (int i = 0; i < u->m; i++) {
        double scale = kkt->scale[kkt->variables + i] =
            isinf(k.softness[i]) ? 0 : root / free_norm(kkt, k, i);
        diagonal[kkt->variables + i] =
            scale == 0 ? -1 : -k.softness[i] * scale * scale - row_trace(kkt);
    }
    set_sums(kkt, k.h, root);
}

bool kkt_factorise(Kkt *kkt, KktMatrix k) {
    if (kkt_is_too_large(kkt) || interrupt_asked(kkt->interrupt))
        return kkt->factorised = false;
    set_diagonal(kkt, k);
    put_off_diagonal(kkt, k.h, k.rows);
    int negative = factor_compute(kkt->factor, &kkt->matrix);
    for (int i = kkt->variables; i < kkt->matrix.order; i++)
        kkt->matrix.value[i] += row_trace(kkt);
    kkt->factorised = negative < kkt->matrix.order;
    return kkt->factorised && negative <= kkt->matrix.order - kkt->variables;
}

double kkt_convexify(Kkt *kkt, KktMatrix matrix) {
    if (kkt_factorise(kkt, matrix))
        return matrix.shift;
    for (matrix.shift = fmax(least_shift, kkt->last_shift / shift_growth);
         matrix.shift < greatest_shift; matrix.shift *= shift_growth)
        if (kkt_factorise(kkt, matrix))
            return kkt->last_shift = matrix.shift;
    return NAN;
}

static double find_residual(Kkt *kkt) {
    const Entries *m = &kkt->matrix;
    for (int i = 0; i < m->order; i++)
        kkt->residual[i] = kkt->right[i] - m->value[i] * kkt->x[i];
    for (int k = m->order; k < m->count; k++) {
        kkt->residual[m->row[k]] -= m->value[k] * kkt->x[m->column[k]];
        kkt->residual[m->column[k]] -= m->value[k] * kkt->x[m->row[k]];
    }
    return vector_norm(m->order - kkt->variables, kkt->residual + kkt->variables) +
           vector_norm(kkt->variables, kkt->residual);
}

void kkt_solve_to(Kkt *kkt, double accuracy, const double *a, const double *b, double *s,
                  double *lambda) {
    int n = kkt->units->n, m = kkt->units->m, order = kkt->matrix.order;
    const double *row_scale = kkt->scale + kkt->variables;
    if (!kkt->factorised) {
        for (int j = 0; j < n; j++)
            s[j] = NAN;
        for (int i = 0; lambda && i < m; i++)
            lambda[i] = NAN;
        return;
    }
    vector_zero(order, kkt->right);
    vector_times(n, kkt->scale, a, kkt->right);
    if (b)
        vector_times(m, row_scale, b, kkt->right + kkt->variables);
    vector_copy(order, kkt->right, kkt->x);
    factor_solve(kkt->factor, kkt->x);
    double before = INFINITY, enough = accuracy * vector_norm(order, kkt->right);
    for (int k = 0; k < MOST_REFINEMENTS && accuracy < 1; k++) {
        double residual = find_residual(kkt);
        if (!(residual > enough && residual < before / 2))
            break;
        factor_solve(kkt->factor, kkt->residual);
        vector_step(order, kkt->x, 1, kkt->residual, kkt->x);
        before = residual;
    }
    vector_times(n, kkt->scale, kkt->x, s);
    if (lambda)
        vector_times(m, row_scale, kkt->x + kkt->variables, lambda);
}

void kkt_solve(Kkt *kkt, const double *a, const double *b, double *s, double *lambda) {
    kkt_solve_to(kkt, refined, a, b, s, lambda);
}

bool kkt_factorise_near_lowest(Kkt *kkt, KktMatrix k) {
    kkt->last_shift = 0;
    k.shift = least_shift;
    double enough = kkt_convexify(kkt, k), too_little = enough / shift_growth;
    for (int round = 0; round < SHIFT_BISECTIONS && enough > least_shift; round++) {
        k.shift = sqrt(enough * too_little);
        *(kkt_factorise(kkt, k) ? &enough : &too_little) = k.shift;
    }
    kkt->last_shift = k.shift = enough;
    return enough == least_shift || kkt_factorise(kkt, k);
}

bool kkt_flattest(Kkt *kkt, KktMatrix k, double *direction) {
    const Units *u = kkt->units;
    if (!kkt_factorise_near_lowest(kkt, k))
        return false;
    uint64_t seed = 1;
    for (int j = 0; j < u->n; j++)
        direction[j] = (random_uniform(&seed) - 0.5) * u->size[j];
    for (int round = 0; round < INVERSE_ITERATIONS; round++) {
        for (int j = 0; j < u->n; j++)
            direction[j] *= unit_curvature(u, j);
        kkt_solve(kkt, direction, NULL, direction, NULL);
        double length = largest_ratio(u->n, direction, u->size);
        if (!(length * (1 + kkt->last_shift) > trace / least_shift &&
              isfinite(length))) /* the rows leave no room */
            return false;
        vector_scale(u->n, 1 / length, direction);
    }
    return true;
}
