/* Standard errors: of the parameters, and of formulas in them. */
#include "repl/session/fitting.h"

#include <math.h>

static bool covariance_by_rows(Covariance *c, const Instance *in, const Result *result,
                               Normals normals, Counts *counts) {
    if (!in->problem->goal.fit || (double)in->rows * in->n > LARGEST_JACOBIAN)
        return false;
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    if (!sample_compile(all, false))
        return false;
    sample_set_form(all, FORM_STANDARD);
    arena_clear(&c->arena);
    counts->g++;
    *c = covariance_new(&in->objective, &all->residuals, result, normals);
    return true;
}

/* With another loss the Hessian is the observed information, which serves only where the Jacobian
   is too large for the expected one. */
Covariance covariance_at(const Instance *in, const Result *result, Counts *counts) {
    Covariance c = {0};
    if (!in->objective.least_squares && covariance_by_rows(&c, in, result, (Normals){0}, counts))
        return c;
    c = covariance_new(&in->objective, NULL, result, (Normals){0});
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
    if (fit_has_loss(in->problem->goal.fit, LOSS_HUBER) &&
        (double)in->rows * in->n > LARGEST_JACOBIAN)
        return false; /* its formula needs JᵀJ, which the Hessian is not */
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

/* The residuals of Huber's responses are cut off at K; all others count as within it. */
static void scale_for_huber(Review *review, const Instance *in, const double *x) {
    g_autoptr(RowSample) all = sample_new(in, in->rows);
    Fault ignored = {0};
    g_autofree double *r = sample_residuals(all, x, FORM_STANDARD, &ignored);
    fault_clear(&ignored);
    review->counts.f++;
    int cut = 0;
    for (const SamplePart *part = all->part; r && part < all->part + all->parts; part++)
        for (int k = 0; part->response->loss == LOSS_HUBER && k < part->count; k++)
            cut += fabs(r[part->first + k]) >= part->losses[k].argument;
    review->outliers = cut;
    double within = 1 - (double)cut / in->rows;
    double variance =
        r ? huber_variance(vector_dot(in->rows, r, r), within, in->rows, review->covariance.rank)
          : NAN;
    covariance_rescale(&review->covariance, variance);
    review->unit_rise = variance * within; /* only the rows within K bend f */
}

/* −2 log of the likelihood. Constants are left out for a normal distribution, as in lmfit, and kept
   for counts, as in R. */
static double misfit_of(const Instance *in, double f) {
    const Fit *fit = in->problem->goal.fit;
    if (fit_has_loss(fit, LOSS_HUBER))
        return NAN;
    if (!fit_knows_noise(fit))
        return in->rows * log(f / in->rows);
    g_autoptr(RowSample) all = fit_is_least_squares(fit) ? NULL : sample_new(in, in->rows);
    for (int p = 0; all && p < all->parts; p++)
        for (int k = 0; all->part[p].losses && k < all->part[p].count; k++)
            f += loss_of_exact_model(all->part[p].losses[k]);
    return f;
}

void review_find_errors(Review *review, const Instance *in, const Result *result) {
    const Fit *fit = in->problem->goal.fit;
    if (!find_covariance(review, in, result))
        return;
    int rank = review->covariance.rank, freedom = review->freedom = in->rows - rank;
    if (fit_knows_noise(fit)) {
        review->unit_rise = 1;
    } else if (fit_has_loss(fit, LOSS_HUBER)) {
        scale_for_huber(review, in, result->x);
    } else {
        review->unit_rise = freedom > 0 ? result->f / freedom : NAN;
        covariance_rescale(&review->covariance, review->unit_rise);
    }
    if (fit_knows_noise(fit) && fit_is_least_squares(fit) && freedom > 0)
        review->p_value = chi_square_tail(result->f, freedom);
    double misfit = misfit_of(in, result->f);
    review->aic = misfit + 2 * rank;
    review->bic = misfit + rank * log(in->rows);
}

double review_reach(const Review *review, const Instance *in, double level) {
    if (!review || fit_knows_noise(in->problem->goal.fit))
        return student_limit(level, NORMAL_FREEDOM);
    return review->freedom > 0 ? student_limit(level, review->freedom) : NAN;
}

static bool errors_of_piece(const Covariance *c, const Instance *in, const double *x,
                            const Node *formula, Abscissas where, double *values, double *errors) {
    Rows *rows = fit_differentiable(in, formula, where);
    if (!rows)
        return false;
    int columns = c ? in->n : 0;
    g_autofree int *all = zeroed_array(columns + 1, sizeof(int));
    g_autofree double *jacobian = zeroed_array((gsize)where.count * columns + 1, sizeof(double));
    g_autofree double *gradient = zeroed_array(columns + 1, sizeof(double));
    for (int i = 0; i < columns; i++)
        all[i] = i;
    rows_evaluate(rows, x, columns, all, values, jacobian, where.count);
    rows_free(rows);
    for (int k = 0; k < where.count; k++) {
        bool depends = false;
        for (int i = 0; i < columns; i++) {
            gradient[i] = jacobian[(size_t)i * where.count + k];
            depends |= gradient[i] != 0;
        }
        if (c)
            errors[k] = depends ? covariance_error(c, gradient) : 0;
        else
            errors[k] = NAN;
    }
    return true;
}

bool review_errors(const Review *review, const Instance *in, const double *x, const Node *formula,
                   Abscissas where, double *values, double *errors) {
    enum { PIECE_OF_JACOBIAN = 1 << 20 }; /* entries that are held at a time */
    const Covariance *c = review && review->covariance.error ? &review->covariance : NULL;
    int most = c ? PIECE_OF_JACOBIAN / MAX(in->n, 1) : where.count;
    for (int done = 0; done < where.count; done += most) {
        Abscissas piece = where;
        piece.count = MIN(most, where.count - done);
        piece.at = where.at ? where.at + done : NULL;
        if (!errors_of_piece(c, in, x, formula, piece, values + done, errors + done))
            return false;
    }
    return true;
}

double review_error_of(const Review *review, const Instance *in, const double *x,
                       const Node *formula) {
    double value, error = 0;
    if (review && review->covariance.error)
        review_errors(review, in, x, formula, (Abscissas){.count = 1}, &value, &error);
    return error;
}
