#include "solver/algebra/hessian.h"

#include "solver/algebra/bands.h"
#include "solver/algebra/vector.h"

#include <cblas.h>

static int entries(const Sparse *matrix) {
    return matrix->start[matrix->rows];
}

Hessian hessian_like(Arena *arena, const Hessian *pattern) {
    Hessian h = *pattern;
    h.diagonal = arena_doubles(arena, h.off.rows);
    h.off.value = arena_doubles(arena, entries(&h.off));
    h.sums.value = arena_doubles(arena, entries(&h.sums));
    h.work = arena_doubles(arena, h.sums.rows ? h.off.rows : 0);
    h.full_sums = (double)entries(&h.sums) == (double)h.sums.rows * h.n;
    for (int k = 0; h.full_sums && k < entries(&h.sums); k++)
        h.full_sums = h.sums.column[k] == k % h.n;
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
    } else {
        FOR_EACH(i, n,
                 y[i] = (h->diagonal[i] + (extra ? extra[i] : 0)) * x[i] +
                        row_times(&h->off, i, lifted));
    }
    for (int j = 0; j < sums->rows; j++) {
        double weight = h->diagonal[n + j] * lifted[n + j] + row_times(&h->off, n + j, lifted);
        if (h->full_sums)
            vector_step(n, y, weight, sums->value + sums->start[j], y);
        else
            add_row(sums, j, weight, y);
    }
}

double hessian_curvature(const Hessian *h, const double *extra, const double *x, double *y) {
    hessian_multiply(h, extra, x, y);
    return vector_dot(h->n, x, y);
}

const double *hessian_diagonal(const Hessian *h, double *room) {
    const Sparse *sums = &h->sums;
    if (sums->rows == 0)
        return h->diagonal;
    vector_copy(h->n, h->diagonal, room);
    vector_zero(h->off.rows, h->work);
    for (int j = 0; j < sums->rows; j++) {
        add_row(&h->off, h->n + j, 1, h->work);
        for (int k = sums->start[j]; k < sums->start[j + 1]; k++) {
            int i = sums->column[k];
            room[i] += sums->value[k] * (h->diagonal[h->n + j] * sums->value[k] + 2 * h->work[i]);
        }
        add_row(&h->off, h->n + j, -1, h->work);
    }
    return room;
}

/* out = row i of A [I; G]. */
static void add_lifted_row(const Hessian *h, int i, double *out) {
    if (i < h->n)
        out[i] += h->diagonal[i];
    else
        add_row(&h->sums, i - h->n, h->diagonal[i], out);
    for (int k = h->off.start[i]; k < h->off.start[i + 1]; k++)
        if (h->off.column[k] < h->n)
            out[h->off.column[k]] += h->off.value[k];
        else
            add_row(&h->sums, h->off.column[k] - h->n, h->off.value[k], out);
}

/* Adds Gᵀ times the rows of A [I; G] that belong to the sums, by BLAS, a panel of them at a time.
 */
static void add_many_sums(const Hessian *h, double *dense) {
    enum { PANEL = 64 };
    int n = h->n;
    Arena arena = {0};
    double *g = arena_doubles(&arena, (size_t)PANEL * n),
           *lifted = arena_doubles(&arena, (size_t)PANEL * n);
    for (int first = 0; first < h->sums.rows; first += PANEL) {
        int count = h->sums.rows - first < PANEL ? h->sums.rows - first : PANEL;
        vector_zero(count * n, g);
        vector_zero(count * n, lifted);
        for (int j = 0; j < count; j++) {
            add_row(&h->sums, first + j, 1, g + (size_t)j * n);
            add_lifted_row(h, n + first + j, lifted + (size_t)j * n);
        }
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, count, 1, g, n, lifted, n, 1,
                    dense, n);
    }
    arena_clear(&arena);
}

bool hessian_has_dense_sums(const Hessian *h) {
    enum { MANY = 8 };
    const double filled = 0.1; /* BLAS is about ten times as quick for each entry */
    return h->sums.rows >= MANY && entries(&h->sums) > filled * h->sums.rows * h->n;
}

void hessian_copy(const Hessian *from, Hessian *to) {
    vector_copy(from->off.rows, from->diagonal, to->diagonal);
    vector_copy(entries(&from->off), from->off.value, to->off.value);
    vector_copy(entries(&from->sums), from->sums.value, to->sums.value);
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
    for (int i = 0; i < n; i++) {
        vector_zero(n, dense + (size_t)i * n);
        add_lifted_row(h, i, dense + (size_t)i * n);
    }
    if (hessian_has_dense_sums(h)) {
        add_many_sums(h, dense);
        return;
    }
    for (int j = 0; j < h->sums.rows; j++) {
        vector_zero(n, h->work);
        add_lifted_row(h, n + j, h->work);
        for (int k = h->sums.start[j]; k < h->sums.start[j + 1]; k++) {
            double *row = dense + (size_t)h->sums.column[k] * n;
            vector_step(n, row, h->sums.value[k], h->work, row);
        }
    }
}
