#include "solver/algebra/hessian.h"

#include "solver/algebra/bands.h"
#include "solver/algebra/vector.h"

#include <cblas.h>
#include <math.h>

static int entries(const Sparse *matrix) {
    return matrix->start[matrix->rows];
}

static bool is_full(const Hessian *h) {
    bool full =
        h->n > LONG_FULL_ROW && h->sums.rows == 0 && entries(&h->off) == (double)h->n * (h->n - 1);
    for (int i = 0; full && i < h->n; i++)
        for (int k = 0; k < h->n - 1; k++)
            full &= h->off.column[h->off.start[i] + k] == k + (k >= i);
    return full;
}

static bool has_full_sums(const Hessian *h) {
    bool full = entries(&h->sums) == (double)h->sums.rows * h->n;
    for (int j = 0; full && j < h->sums.rows; j++)
        for (int k = 0; k < h->n; k++)
            full &= h->sums.column[h->sums.start[j] + k] == k;
    return full;
}

void hessian_seek_full_rows(Hessian *h) {
    h->full = h->full || is_full(h);
    h->full_sums = h->full_sums || has_full_sums(h);
}

Hessian hessian_like(Arena *arena, const Hessian *pattern) {
    Hessian h = *pattern;
    h.diagonal = arena_doubles(arena, h.off.rows);
    h.off.value = arena_doubles(arena, entries(&h.off));
    h.sums.value = arena_doubles(arena, entries(&h.sums));
    h.work = arena_doubles(arena, h.sums.rows ? h.off.rows : 0);
    hessian_seek_full_rows(&h);
    if (pattern->bands) { /* the same diagonals, without looking for them again */
        h.bands = arena_alloc(arena, 1, sizeof *h.bands);
        *h.bands = *pattern->bands;
        for (int b = 0; b < h.bands->count; b++)
            h.bands->value[b] = arena_doubles(arena, h.n);
    }
    return h;
}

void hessian_seek_bands(Arena *arena, Hessian *h) {
    enum { WORTHWHILE = 400 };
    h->bands = h->n >= WORTHWHILE ? bands_new(arena, h->n, &h->off) : NULL;
}

void hessian_refresh(const Hessian *h) {
    if (h->bands)
        bands_fill(h->bands, &h->off);
}

Hessian hessian_full_pattern(Arena *arena, int n) {
    int *start = arena_ints(arena, (size_t)n + 1);
    int *column = arena_ints(arena, (size_t)n * n);
    for (int i = 0; i < n; i++) {
        start[i + 1] = start[i];
        for (int j = 0; j < n; j++)
            if (j != i)
                column[start[i + 1]++] = j;
    }
    return (Hessian){.n = n, .off = {n, start, column, NULL}, .sums = {.start = start}};
}

bool hessian_finite(const Hessian *h) {
    return vector_finite(h->off.rows, h->diagonal) &&
           vector_finite(entries(&h->off), h->off.value) &&
           vector_finite(entries(&h->sums), h->sums.value);
}

static inline double row_times(const Sparse *matrix, int row, const double *x) {
    enum { LONG_ROW = 16 }; /* is added in four parts, which do not wait for one another */
    const double *value = matrix->value;
    const int *column = matrix->column;
    int k = matrix->start[row], end = matrix->start[row + 1];
    double sum = 0;
    if (end - k >= LONG_ROW) {
        double a = 0, b = 0, c = 0;
        for (; k + 4 <= end; k += 4) {
            sum += value[k] * x[column[k]];
            a += value[k + 1] * x[column[k + 1]];
            b += value[k + 2] * x[column[k + 2]];
            c += value[k + 3] * x[column[k + 3]];
        }
        sum = (sum + a) + (b + c);
    }
    for (; k < end; k++)
        sum += value[k] * x[column[k]];
    return sum;
}

static void add_row(const Sparse *matrix, int row, double weight, double *y) {
    for (int k = matrix->start[row]; k < matrix->start[row + 1]; k++)
        y[matrix->column[k]] += weight * matrix->value[k];
}

/* y += weight times row j of G. */
static void add_sum(const Hessian *h, int j, double weight, double *y) {
    if (h->full_sums)
        vector_step(h->n, y, weight, h->sums.value + h->sums.start[j], y);
    else
        add_row(&h->sums, j, weight, y);
}

void hessian_multiply(const Hessian *h, const double *extra, const double *x, double *y) {
    int n = h->n;
    const Sparse *sums = &h->sums;
    const double *lifted = sums->rows > 0 ? h->work : x; /* [I; G] x */
    if (sums->rows > 0 && !h->bands)
        vector_copy(n, x, h->work);
    for (int j = 0; j < sums->rows; j++)
        h->work[n + j] =
            h->full_sums ? vector_dot(n, sums->value + sums->start[j], x) : row_times(sums, j, x);
    if (h->bands) {
        bands_multiply(h->bands, h->diagonal, extra, x, y);
    } else if (h->full) {
        FOR_ROWS(i, n, entries(&h->off), {
            const double *row = h->off.value + h->off.start[i];
            y[i] = (h->diagonal[i] + (extra ? extra[i] : 0)) * x[i] + vector_dot(i, row, x) +
                   vector_dot(n - 1 - i, row + i, x + i + 1);
        });
    } else {
        FOR_ROWS(i, n, entries(&h->off),
                 y[i] = (h->diagonal[i] + (extra ? extra[i] : 0)) * x[i] +
                        row_times(&h->off, i, lifted));
    }
    for (int j = 0; j < sums->rows; j++) {
        double weight = h->diagonal[n + j] * lifted[n + j] + row_times(&h->off, n + j, lifted);
        add_sum(h, j, weight, y);
    }
}

double hessian_curvature(const Hessian *h, const double *extra, const double *x, double *y) {
    hessian_multiply(h, extra, x, y);
    return vector_dot(h->n, x, y);
}

/* The part of H's diagonal from sum j, whose row of A is in h->work. */
static VECTORISED void add_to_diagonal(const Hessian *h, int j, double *diagonal) {
    const int *column = h->sums.column + h->sums.start[j];
    const double *g = h->sums.value + h->sums.start[j], *across = h->work;
    double own = h->diagonal[h->n + j];
    if (h->full_sums) {
        FOR_EACH(i, h->n, diagonal[i] += g[i] * (own * g[i] + 2 * across[i]));
        return;
    }
    for (int k = 0; k < h->sums.start[j + 1] - h->sums.start[j]; k++)
        diagonal[column[k]] += g[k] * (own * g[k] + 2 * across[column[k]]);
}

const double *hessian_diagonal(const Hessian *h, double *buffer) {
    if (h->sums.rows == 0)
        return h->diagonal;
    vector_copy(h->n, h->diagonal, buffer);
    vector_zero(h->off.rows, h->work);
    for (int j = 0; j < h->sums.rows; j++) {
        add_row(&h->off, h->n + j, 1, h->work);
        add_to_diagonal(h, j, buffer);
        add_row(&h->off, h->n + j, -1, h->work);
    }
    return buffer;
}

/* Adds the part of row i of A [I; G] that comes from the sums' columns of A. */
static void add_sums_of_row(const Hessian *h, int i, double *out) {
    if (i >= h->n)
        add_sum(h, i - h->n, h->diagonal[i], out);
    for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++)
        if (h->off.column[k] >= h->n)
            add_sum(h, h->off.column[k] - h->n, h->off.value[k], out);
}

/* Does A join sum j to another sum? */
static bool meets_other_sums(const Hessian *h, int j) {
    for (int k = h->off.start[h->n + j]; k < h->off.start[h->n + j + 1]; k++)
        if (h->off.column[k] >= h->n)
            return true;
    return false;
}

/* Rows that wait to be multiplied by BLAS, as leftᵀ right; or as leftᵀ left if `right` is NULL. */
typedef struct {
    int count;
    double *left, *right;
} RowPanel;

/* Enough for BLAS to reach its speed, and few enough to stay in the cache. */
enum { PANEL_ROWS = 128 };

/* Only the upper triangle of `dense` is sure to get the product. */
static void multiply_panel(RowPanel *panel, int n, double *dense) {
    if (panel->count > 0 && panel->right)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, panel->count, 1, panel->left, n,
                    panel->right, n, 1, dense, n);
    else if (panel->count > 0)
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, n, panel->count, 1, panel->left, n, 1,
                    dense, n);
    panel->count = 0;
}

/* Adds Gᵀ A G, for the part of A between sums, by BLAS. A sum with only a positive curvature a of
   its own, as in a regression, gives (√a g)ᵀ(√a g), and so half of the work. */
static void add_many_sums(const Hessian *h, double *dense) {
    int n = h->n;
    Arena arena = {0};
    double *memory = arena_doubles(&arena, (size_t)3 * PANEL_ROWS * n);
    RowPanel squares = {.left = memory};
    RowPanel others = {.left = memory + (size_t)PANEL_ROWS * n,
                       .right = memory + (size_t)2 * PANEL_ROWS * n};
    for (int j = 0; j < h->sums.rows; j++) {
        double curvature = h->diagonal[n + j];
        bool alone = !meets_other_sums(h, j);
        if (alone && curvature == 0)
            continue;
        RowPanel *panel = alone && curvature > 0 ? &squares : &others;
        size_t place = (size_t)panel->count++ * n;
        vector_zero(n, panel->left + place);
        add_sum(h, j, panel->right ? 1 : sqrt(curvature), panel->left + place);
        if (panel->right) {
            vector_zero(n, panel->right + place);
            add_sums_of_row(h, n + j, panel->right + place);
        }
        if (panel->count == PANEL_ROWS)
            multiply_panel(panel, n, dense);
    }
    multiply_panel(&squares, n, dense);
    multiply_panel(&others, n, dense);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            dense[(size_t)i * n + j] = dense[(size_t)j * n + i];
    arena_clear(&arena);
}

/* The same, one outer product at a time. */
static void add_few_sums(const Hessian *h, double *dense) {
    int n = h->n;
    for (int j = 0; j < h->sums.rows; j++) {
        vector_zero(n, h->work);
        add_sums_of_row(h, n + j, h->work);
        for (int k = h->sums.start[j]; k < h->sums.start[j + 1]; k++) {
            double *row = dense + (size_t)h->sums.column[k] * n;
            vector_step(n, row, h->sums.value[k], h->work, row);
        }
    }
}

/* Sets the matrix to X + Xᵀ, where X is the part of A between variables and sums, times G. */
static void set_cross_terms(const Hessian *h, double *dense) {
    int n = h->n;
    for (int i = 0; i < n; i++) {
        vector_zero(n, dense + (size_t)i * n);
        add_sums_of_row(h, i, dense + (size_t)i * n);
    }
    for (int i = 0; i < n && h->sums.rows > 0; i++)
        for (int j = 0; j <= i; j++)
            dense[(size_t)j * n + i] = dense[(size_t)i * n + j] += dense[(size_t)j * n + i];
}

bool hessian_has_dense_sums(const Hessian *h) {
    enum { MANY = 8 };
    const double filled = 0.1; /* BLAS is about ten times as quick for each entry */
    return h->sums.rows >= MANY && entries(&h->sums) > filled * h->sums.rows * h->n;
}

void hessian_from_dense(Hessian *h, const double *dense) {
    for (int i = 0; i < h->n; i++) {
        const double *row = dense + (size_t)i * h->n;
        h->diagonal[i] = row[i];
        for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++)
            h->off.value[k] = row[h->off.column[k]];
    }
}

void hessian_to_dense(const Hessian *h, double *dense) {
    int n = h->n;
    if (!h->full)
        set_cross_terms(h, dense);
    for (int i = 0; i < n; i++) {
        double *row = dense + (size_t)i * n;
        if (h->full) {
            vector_copy(i, h->off.value + h->off.start[i], row);
            row[i] = h->diagonal[i];
            vector_copy(n - 1 - i, h->off.value + h->off.start[i] + i, row + i + 1);
            continue;
        }
        row[i] += h->diagonal[i];
        for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++)
            if (h->off.column[k] < n)
                row[h->off.column[k]] += h->off.value[k];
    }
    if (hessian_has_dense_sums(h))
        add_many_sums(h, dense);
    else
        add_few_sums(h, dense);
}
