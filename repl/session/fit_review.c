/* The statistics of a fit that has ended. */
#include "repl/session/fitting.h"

#include <float.h>
#include <math.h>

/* A pattern is looked for in so many rows, along so many columns. */
enum { PATTERN_ROWS = 2000, PATTERN_COLUMNS = 3 };

static bool covariance_by_rows(Covariance *c, const Instance *in, const Result *result,
                               Normals normals, Counts *counts) {
    if (!in->objective.least_squares || (double)in->rows * in->n > LARGEST_JACOBIAN)
        return false;
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    if (!sample_compile(all, false))
        return false;
    arena_clear(&c->arena);
    counts->g++;
    *c = covariance_new(&in->objective, &all->residuals, result, normals);
    return true;
}

Covariance covariance_at(const Instance *in, const Result *result, Counts *counts) {
    Covariance c = covariance_new(&in->objective, NULL, result, (Normals){0});
    counts->g++;
    counts->h++;
    if (c.doubtful)
        covariance_by_rows(&c, in, result, (Normals){0}, counts);
    return c;
}

static int count_active(const Instance *in, const Result *result) {
    int count = 0;
    for (int j = 0; j < MIN(in->typed.callbacks.m, result->constraints.count); j++)
        count += result->constraints.active[j] != SIDE_FREE;
    return count;
}

/* The rows of Normals; to be freed. */
static double *active_normals(const Instance *in, const Result *result, int count) {
    const Constrained *c = &in->typed.callbacks;
    const Sparse *pattern = &c->jacobian;
    g_autofree double *g = zeroed_array(in->n + 1, sizeof(double));
    g_autofree double *values = zeroed_array(pattern->start[c->m] + 1, sizeof(double));
    c->derivatives(c->context, result->x, 0, NULL, g, values, NULL);
    double *normals = zeroed_array((gsize)count * in->n + 1, sizeof(double)), *row = normals;
    for (int j = 0; j < c->m; j++) {
        if (!result->constraints.active[j])
            continue;
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            row[pattern->column[k]] = result->active[pattern->column[k]] ? 0 : values[k];
        row += in->n;
    }
    return normals;
}

/* Active constraints are taken as equations, as an active bound fixes its parameter. */
static bool find_covariance(Review *review, const Instance *in, const Result *result) {
    int count = review->constraints = count_active(in, result);
    if (count == 0) {
        review->covariance = covariance_at(in, result, &review->counts);
        return true;
    }
    if ((double)count * in->n > LARGEST_JACOBIAN)
        return false;
    g_autofree double *normals = active_normals(in, result, count);
    review->counts.g++;
    return covariance_by_rows(&review->covariance, in, result, (Normals){count, normals},
                              &review->counts);
}

static void find_errors(Review *review, const Instance *in, const Result *result) {
    if (!find_covariance(review, in, result))
        return;
    int freedom = review->freedom = in->rows - review->covariance.rank;
    if (!in->problem->goal.absolute)
        covariance_rescale(&review->covariance, freedom > 0 ? result->f / freedom : NAN);
    else if (freedom > 0)
        review->p_value = chi_square_tail(result->f, freedom);
}

/* Returns the sum of squares of the data themselves. */
static double compare_with_constant(Review *review, const Instance *in, const Result *result,
                                    bool has_columns, Fault *fault) {
    const Goal *goal = &in->problem->goal;
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    g_autofree double *y = sample_values(all, result->x, goal->left, fault);
    g_autofree double *sigma =
        goal->sigma ? sample_values(all, result->x, goal->sigma, fault) : NULL;
    if (fault->message)
        return NAN;
    double constant = constant_fit(in->rows, y, sigma);
    int parameters = review->covariance.error ? review->covariance.rank : in->n;
    review->r_squared = constant > 0 ? 1 - result->f / constant : NAN;
    review->useless =
        has_columns && no_better_than_constant(result->f, constant, in->rows, parameters);
    return constant + in->rows * pow(y[0] / (sigma ? sigma[0] : 1), 2);
}

static void look_for_pattern(Review *review, const Instance *in, const Result *result,
                             const GPtrArray *columns, Fault *fault) {
    const Goal *goal = &in->problem->goal;
    g_autoptr(RowSample) sample = sample_new(in, PATTERN_ROWS);
    g_autofree double *residuals = sample_values(sample, result->x, fit_residual(goal), fault);
    review->counts.f++;
    for (guint k = 0; residuals && k <= MIN(columns->len, PATTERN_COLUMNS) && !review->pattern;
         k++) {
        bool by_fit = k == MIN(columns->len, PATTERN_COLUMNS);
        const Node *key = by_fit ? goal->right : columns->pdata[k];
        if (by_fit ? columns->len == 1 : key->kind != NODE_NAME)
            continue;
        review->counts.f += by_fit;
        Fault of_text = {0};
        g_autofree double *values = sample_values(sample, result->x, key, &of_text);
        fault_clear(&of_text);
        if (values && shows_pattern(sample->count, residuals, values))
            review->pattern = by_fit ? "" : key->name;
    }
}

Review *review_new(const Instance *in, const Result *result) {
    const double exact = 1e-12; /* residuals below this share of the data are only rounding */
    if (!in->objective.least_squares)
        return NULL;
    Review *review = g_new(Review, 1);
    *review = (Review){.r_squared = NAN, .p_value = NAN};
    if (result->status == STATUS_CONVERGED && in->n <= MAX_DENSE)
        find_errors(review, in, result);
    if (!isfinite(result->f) || result->status == STATUS_INTERRUPTED)
        return review;
    Fault fault = {0};
    g_autoptr(GPtrArray) columns = fit_columns(in);
    double size = compare_with_constant(review, in, result, columns->len > 0, &fault);
    const Covariance *c = &review->covariance;
    for (int i = 0; c->error && size > 0 && i < in->n; i++)
        review->cancellation +=
            c->error[i] >= 0 ? fabs(result->x[i]) / c->scale[i] / sqrt(size) : 0;
    review->exact = !(result->f > exact * exact * size);
    if (columns->len > 0 && !review->exact)
        look_for_pattern(review, in, result, columns, &fault);
    fault_clear(&fault);
    return review;
}

void review_free(Review *review) {
    if (!review)
        return;
    arena_clear(&review->covariance.arena);
    g_free(review->better.x);
    g_free(review->better.start);
    g_free(review);
}

Result review_counted(const Review *review, Result result) {
    if (review)
        result.counts = counts_sum(result.counts, review->counts);
    return result;
}

double review_reach(const Review *review, const Instance *in, double level) {
    if (!review || in->problem->goal.absolute)
        return student_limit(level, NORMAL_FREEDOM);
    return review->freedom > 0 ? student_limit(level, review->freedom) : NAN;
}

bool review_errors(const Review *review, const Instance *in, const double *x, Rows *rows, int count,
                   double *values, double *errors) {
    g_autofree int *all = zeroed_array(in->n + 1, sizeof(int));
    g_autofree double *jacobian = zeroed_array((gsize)count * in->n + 1, sizeof(double));
    g_autofree double *gradient = zeroed_array(in->n + 1, sizeof(double));
    for (int i = 0; i < in->n; i++)
        all[i] = i;
    rows_evaluate(rows, x, in->n, all, values, jacobian);
    bool depends = false;
    for (int k = 0; k < count; k++) {
        for (int i = 0; i < in->n; i++) {
            gradient[i] = jacobian[(size_t)i * count + k];
            depends |= gradient[i] != 0;
        }
        errors[k] = covariance_error(&review->covariance, gradient);
    }
    return depends;
}

double review_error_of(const Review *review, const Instance *in, const double *x,
                       const Node *formula) {
    if (!review || !review->covariance.error)
        return 0;
    Rows *rows = fit_differentiable(in, formula, NULL, 1, NULL);
    double value, error = 0;
    if (rows && !review_errors(review, in, x, rows, 1, &value, &error))
        error = 0;
    rows_free(rows);
    return error;
}
