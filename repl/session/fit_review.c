/* The statistics of a fit that has ended. */
#include "repl/session/fitting.h"

#include <math.h>

/* A pattern is looked for in so many observations, along so many columns. */
enum { PATTERN_ROWS = 2000, PATTERN_COLUMNS = 3 };

/* How the data stand without a model, summed over the responses. */
typedef struct {
    double constant; /* the f of the best constant for each */
    double size;     /* the sum of squares of the data themselves */
} Baseline;

/* The best constant is the mean, for the binomial loss over all the trials. */
static Baseline baseline_of_counts(const SamplePart *part) {
    double sum = 0, trials = 0;
    for (int k = 0; k < part->count; k++) {
        double weight = part->response->loss == LOSS_BINOMIAL ? part->losses[k].argument : 1;
        sum += weight * part->losses[k].observed;
        trials += weight;
    }
    Baseline baseline = {.size = sum};
    for (int k = 0; k < part->count; k++) {
        RowLoss row = part->losses[k];
        baseline.constant +=
            sum > 0 ? pow(loss_residual(row, FORM_LOSS, sum / trials - row.observed).value, 2) : 0;
    }
    return baseline;
}

static Baseline baseline_of(const RowSample *all, const SamplePart *part, const double *x,
                            Fault *fault) {
    const Response *response = part->response;
    if (loss_is_of_counts(response->loss))
        return baseline_of_counts(part);
    g_autofree double *y = sample_values(all, part, x, response->left, fault);
    g_autofree double *sigma =
        response->sigma ? sample_values(all, part, x, response->sigma, fault) : NULL;
    if (!y || fault->message)
        return (Baseline){NAN, NAN};
    double constant = constant_fit(part->count, y, sigma);
    return (Baseline){constant, constant + part->count * pow(y[0] / (sigma ? sigma[0] : 1), 2)};
}

/* Counts that scatter more than their distribution allows make the standard errors too small. Where
   most counts are 0 or 1, either statistic alone can be large by chance. */
static void find_dispersion(Review *review, const RowSample *all, const Result *result,
                            Fault *fault) {
    const double unlikely = 1e-3, matters = 1.2; /* the errors are then a tenth too small */
    g_autofree double *r = sample_residuals(all, result->x, FORM_STANDARD, fault);
    review->counts.f++;
    double pearson = r ? vector_dot(all->count, r, r) : NAN, least = fmin(pearson, result->f);
    review->dispersion = pearson / review->freedom;
    review->overdispersed =
        least > matters * review->freedom && chi_square_tail(least, review->freedom) < unlikely;
}

/* Returns the sum of squares of the data themselves. */
static double compare_with_constant(Review *review, const Instance *in, const Result *result,
                                    bool has_columns, Fault *fault) {
    const Fit *fit = in->problem->goal.fit;
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    Baseline total = {0};
    for (int p = 0; p < all->parts; p++) {
        Baseline one = baseline_of(all, &all->part[p], result->x, fault);
        total = (Baseline){total.constant + one.constant, total.size + one.size};
    }
    if (fit_has_loss(fit, LOSS_HUBER)) /* outliers would make any model look good */
        return total.size;
    if (!fit_is_least_squares(fit) && review->freedom > 0)
        find_dispersion(review, all, result, fault);
    int parameters = review->covariance.error ? review->covariance.rank : in->n;
    int further = all->parts - 1; /* constants, beyond the one that the test allows for */
    review->r_squared = total.constant > 0 ? 1 - result->f / total.constant : NAN;
    review->useless =
        has_columns && no_better_than_constant(result->f, total.constant, in->rows - further,
                                               parameters - further);
    return total.size;
}

/* The fitted values can order the residuals only if they do not hold the noise themselves. They do
   in an implicit fit such as 0 = hypot(x − a, y − b) − r, and where the model uses the left's
   columns. */
static bool model_is_apart_from_data(const Problem *problem, const Response *response,
                                     const GPtrArray *in_model) {
    g_autoptr(GPtrArray) in_left = columns_in(problem, response->left);
    for (guint k = 0; k < in_left->len; k++)
        if (!names_include(in_model, ((Node *)in_left->pdata[k])->name))
            return true;
    return false;
}

static bool has_pattern_along(const RowSample *sample, const SamplePart *part, const double *x,
                              const double *residuals, const Node *key) {
    Fault of_text = {0};
    g_autofree double *values = sample_values(sample, part, x, key, &of_text);
    fault_clear(&of_text);
    return values && shows_pattern(part->count, residuals + part->first, values);
}

/* A column's name, or words for the fitted values; NULL if there is no pattern. */
static const char *pattern_in(const RowSample *sample, const SamplePart *part, const double *x,
                              const double *residuals, Counts *counts) {
    const Problem *problem = sample->instance->problem;
    g_autoptr(GPtrArray) columns = columns_in(problem, part->response->model);
    for (guint k = 0; k < MIN(columns->len, PATTERN_COLUMNS); k++) {
        const Node *column = columns->pdata[k];
        if (column->kind == NODE_NAME && has_pattern_along(sample, part, x, residuals, column))
            return column->name;
    }
    if (columns->len < 2 || !model_is_apart_from_data(problem, part->response, columns))
        return NULL;
    counts->f++;
    return has_pattern_along(sample, part, x, residuals, part->response->model)
               ? "the fitted values"
               : NULL;
}

/* One variance is estimated for all the responses. Where their residuals differ in size, that
   weighs them wrongly. */
static void compare_responses(Review *review, const RowSample *sample, const double *residuals) {
    const double unlikely = 1e-3, matters = 4; /* as a ratio of variances */
    double least = INFINITY, most = 0;
    int rows_of_least = 0, rows_of_most = 0;
    for (const SamplePart *part = sample->part; part < sample->part + sample->parts; part++) {
        const double *r = residuals + part->first;
        double variance = vector_dot(part->count, r, r) / part->count;
        rows_of_least = variance < least ? part->count : rows_of_least;
        rows_of_most = variance > most ? part->count : rows_of_most;
        least = fmin(least, variance);
        most = fmax(most, variance);
    }
    /* Each may have spent degrees of freedom on any of the parameters. */
    int rank = review->covariance.rank;
    if (least > 0 && most > matters * least && MIN(rows_of_least, rows_of_most) > rank &&
        fisher_tail(most / least, rows_of_most - rank, rows_of_least - rank) < unlikely)
        review->noise_ratio = sqrt(most / least);
}

static void examine_residuals(Review *review, const Instance *in, const double *x, Fault *fault) {
    g_autoptr(RowSample) sample = sample_new(in, PATTERN_ROWS);
    g_autofree double *residuals = sample_residuals(sample, x, FORM_STANDARD, fault);
    review->counts.f++;
    if (residuals && !fit_knows_noise(in->problem->goal.fit))
        compare_responses(review, sample, residuals);
    for (int p = 0; residuals && p < sample->parts && !review->pattern; p++) {
        const char *along = pattern_in(sample, &sample->part[p], x, residuals, &review->counts);
        g_autofree char *left = span_excerpt(sample->part[p].response->left->span);
        if (along)
            review->pattern =
                sample->parts > 1 ? g_strdup_printf("%s, in %s", along, left) : g_strdup(along);
    }
}

Review *review_new(const Instance *in, const Result *result) {
    const double exact = 1e-12; /* residuals below this fraction of the data are only rounding */
    const Fit *fit = in->problem->goal.fit;
    if (!fit)
        return NULL;
    Review *review = g_new(Review, 1);
    *review = (Review){.r_squared = NAN,
                       .p_value = NAN,
                       .dispersion = NAN,
                       .aic = NAN,
                       .bic = NAN,
                       .unit_rise = NAN};
    if (result->status == STATUS_CONVERGED && in->n <= MAX_DENSE)
        review_find_errors(review, in, result);
    if (!isfinite(result->f) || result->status == STATUS_INTERRUPTED)
        return review;
    Fault fault = {0};
    g_autoptr(GPtrArray) columns = columns_in(in->problem, fit->models);
    double size = compare_with_constant(review, in, result, columns->len > 0, &fault);
    const Covariance *c = &review->covariance;
    for (int i = 0; c->error && size > 0 && i < in->n; i++)
        review->cancellation +=
            c->error[i] >= 0 ? fabs(result->x[i]) / c->scale[i] / sqrt(size) : 0;
    review->exact = !(result->f > exact * exact * size);
    if (review->exact && !fit_knows_noise(fit))
        review->aic = review->bic = NAN; /* the logarithm of a rounding error */
    if (columns->len > 0 && !review->exact)
        examine_residuals(review, in, result->x, &fault);
    fault_clear(&fault);
    return review;
}

void review_free(Review *review) {
    if (!review)
        return;
    arena_clear(&review->covariance.arena);
    g_free(review->pattern);
    g_free(review->better.x);
    g_free(review->better.start);
    g_free(review);
}

Result review_counted(const Review *review, Result result) {
    if (review)
        result.counts = counts_sum(result.counts, review->counts);
    return result;
}
