#include "solver/algebra/bands.h"

#include "solver/algebra/vector.h"

/* Rows done together, while their part of y is in the first-level cache. */
enum { STRIP = 1024 };

static int band_of(const Bands *bands, int offset) {
    int b = 0;
    while (b < bands->count && bands->offset[b] != offset)
        b++;
    return b;
}

Bands *bands_new(Arena *arena, int n, const Sparse *off) {
    Bands found = {.n = n};
    for (int i = 0; i < n; i++)
        for (int k = off->start[i]; k < off->start[i + 1]; k++) {
            if (off->column[k] < i || band_of(&found, off->column[k] - i) < found.count)
                continue;
            if (off->column[k] >= n || found.count == MOST_BANDS)
                return NULL;
            found.offset[found.count++] = off->column[k] - i;
        }
    Bands *bands = arena_alloc(arena, 1, sizeof *bands);
    *bands = found;
    for (int b = 0; b < bands->count; b++)
        bands->value[b] = arena_doubles(arena, n);
    return bands;
}

void bands_fill(Bands *bands, const Sparse *off) {
    FOR_EACH(i, bands->n, {
        for (int k = off->start[i]; k < off->start[i + 1]; k++)
            if (off->column[k] > i)
                bands->value[band_of(bands, off->column[k] - i)][i] = off->value[k];
    });
}

static VECTORISED void multiply_strip(const Bands *bands, int first, const double *diagonal,
                                      const double *extra, const double *x, double *restrict y) {
    int last = first + STRIP < bands->n ? first + STRIP : bands->n;
    for (int i = first; i < last; i++)
        y[i] = (diagonal[i] + (extra ? extra[i] : 0)) * x[i];
    for (int b = 0; b < bands->count; b++) {
        int offset = bands->offset[b];
        const double *value = bands->value[b];
        /* Rows from `left` on have an entry left of the diagonal, and those before `right` one
         * right of it. */
        int left = offset > first ? offset : first,
            right = bands->n - offset < last ? bands->n - offset : last;
        for (int i = first; i < (left < right ? left : right); i++)
            y[i] += value[i] * x[i + offset];
        for (int i = left; i < right; i++)
            y[i] += value[i] * x[i + offset] + value[i - offset] * x[i - offset];
        for (int i = left > right ? left : right; i < last; i++)
            y[i] += value[i - offset] * x[i - offset];
    }
}

void bands_multiply(const Bands *bands, const double *diagonal, const double *extra,
                    const double *x, double *y) {
    if (bands->n < PARALLEL_SIZE) {
        for (int first = 0; first < bands->n; first += STRIP)
            multiply_strip(bands, first, diagonal, extra, x, y);
        return;
    }
#pragma omp parallel for
    for (int first = 0; first < bands->n; first += STRIP)
        multiply_strip(bands, first, diagonal, extra, x, y);
}
