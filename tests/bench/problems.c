#include "tests/bench/problems.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Inlined where h is known to be NULL, the gradient's loops lose their tests of it. */
#define INLINE static inline __attribute__((always_inline))

double *zeros(long count) {
    double *vector = calloc((size_t)count, sizeof *vector);
    if (!vector)
        abort();
    return vector;
}

static void set(Handmade *p, int k, double lower, double start, double upper) {
    p->lower[k] = lower;
    p->x[k] = start;
    p->upper[k] = upper;
}

static void start_grid_point(Handmade *p, int i, int j) {
    int n = p->n, k = i * p->width + j;
    double h = 1.0 / (n + 1), angle = 2 * M_PI * h * i;
    double ring = fmax(abs(2 * i - n - 1), abs(2 * j - n - 1));
    double depth = h * (n + 1 - ring) / 2;
    double arch = p->kind == SURFACE ? 1 - pow(2 * i * h - 1, 2) : 0;
    double plateau = 2 * ring <= n + 1;
    if (depth == 0) {
        set(p, k, arch, arch, arch);
    } else if (p->kind == TORSION) {
        set(p, k, -depth, 0, depth);
        p->data[k] = 5 * h * h;
    } else if (p->kind == BEARING) {
        set(p, k, 0, fmax(sin(angle), 0), INFINITY);
        p->data[k] = 0.1 * (2 * M_PI * h) * (20 * h) * sin(angle);
    } else if (p->kind == SURFACE) {
        set(p, k, plateau, fmax(arch, plateau), INFINITY);
    } else {
        set(p, k, 0, 0.5, 1);
        p->data[k] = 0.5 + 0.52 * tanh(8 * sin(3 * M_PI * i / n) * sin(4 * M_PI * j / n)) +
                     0.2 * sin(1.0 * i * i + 3.0 * i * j + 7.0 * j * j);
    }
}

static void start_grid(Handmade *p) {
    double step = 2 * M_PI / (p->n + 1), aspect = 20 / (2 * M_PI);
    for (int i = 0; i < p->width; i++) {
        p->down[i] = p->kind == BEARING ? aspect * pow(1 + 0.1 * cos((i + 0.5) * step), 3) : 1;
        p->along[i] = p->kind == BEARING ? pow(1 + 0.1 * cos(i * step), 3) / aspect : 1;
        for (int j = 0; j < p->width; j++)
            start_grid_point(p, i, j);
    }
}

static void start_line(Handmade *p) {
    for (int i = 1; i <= p->n; i++)
        if (p->kind == ENTROPY) {
            set(p, i - 1, 0, 1, 2);
            p->data[i - 1] = 4 * sin(i / 50.0) + 2 * sin(i / 7.0);
        } else if (i % 3 == 1) {
            set(p, i - 1, 1.1 + 0.02 * sin(i), 1.6, 2.1);
        } else {
            set(p, i - 1, 0, 0.3 + 0.2 * cos(i), 100);
        }
}

bool handmade_start(Handmade *p, const char *name, int n) {
    static const char *const names[] = {"torsion", "bearing", "surface",
                                        "denoise", "chain",   "entropy"};
    static const int diagonals[] = {3, 3, 4, 4, 2, 2};
    int kind = TORSION;
    while (kind <= ENTROPY && strcmp(name, names[kind]) != 0)
        kind++;
    if (kind > ENTROPY || n < 2 || n > (kind < CHAIN ? 10000 : 100000000))
        return false;
    int width = n + 2, size = kind < CHAIN ? width * width : n;
    *p = (Handmade){(Kind)kind,
                    n,
                    width,
                    size,
                    diagonals[kind],
                    {0, 1, width, width - 1},
                    zeros(size + 1),
                    zeros(size + 1),
                    zeros(size + 1),
                    zeros(size),
                    zeros(width),
                    zeros(width),
                    0};
    (kind < CHAIN ? start_grid : start_line)(p);
    return true;
}

void handmade_clear(Handmade *p) {
    double *vectors[] = {p->x, p->lower, p->upper, p->data, p->down, p->along};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        free(vectors[k]);
}

/* Torsion and bearing. */
INLINE double quadratic(Handmade p, const double *restrict u, double *restrict g,
                        double *restrict h) {
    double sum = 0;
    for (int i = 0; i <= p.n; i++) {
        double a = p.down[i], b = p.along[i];
        for (int k = i * p.width; k <= i * p.width + p.n; k++) {
            double s = u[k + p.width] - u[k], t = u[k + 1] - u[k];
            sum += 0.5 * (a * s * s + b * t * t) - p.data[k] * u[k];
            g[k + p.width] += a * s;
            g[k + 1] += b * t;
            g[k] -= a * s + b * t + p.data[k];
            if (h) {
                h[k + p.width] += a;
                h[k + 1] += b;
                h[k] += a + b;
                h[p.size + k] = -b;
                h[2 * p.size + k] = -a;
            }
        }
    }
    return sum;
}

/* weight × √(c + s² + t²), with s and t the differences from point k to its two neighbours on
   the side `way`, which is 1 or −1. */
INLINE double root(Handmade p, const double *restrict u, double *restrict g, double *restrict h,
                   int k, int way, double c, double weight) {
    int a = k + way, b = k + way * p.width;
    double s = u[a] - u[k], t = u[b] - u[k];
    double square = c + s * s + t * t, scale = weight / sqrt(square);
    g[a] += scale * s;
    g[b] += scale * t;
    g[k] -= scale * (s + t);
    if (h) {
        double ss = scale / square * (c + t * t), tt = scale / square * (c + s * s),
               st = -scale / square * s * t;
        h[a] += ss;
        h[b] += tt;
        h[k] += ss + tt + 2 * st;
        h[p.size + (way > 0 ? k : a)] -= ss + st;
        h[2 * p.size + (way > 0 ? k : b)] -= tt + st;
        h[3 * p.size + (way > 0 ? a : b)] += st;
    }
    return scale * square;
}

INLINE double surface(Handmade p, const double *restrict u, double *restrict g,
                      double *restrict h) {
    double sum = 0, step = 1.0 / (p.n + 1);
    for (int i = 0; i <= p.n; i++)
        for (int k = i * p.width; k <= i * p.width + p.n; k++)
            sum += root(p, u, g, h, k, 1, step * step, step / 2) +
                   root(p, u, g, h, k + p.width + 1, -1, step * step, step / 2);
    return sum;
}

INLINE double denoise(Handmade p, const double *restrict u, double *restrict g,
                      double *restrict h) {
    double sum = 0;
    for (int i = 1; i <= p.n; i++)
        for (int j = 1; j <= p.n; j++) {
            int k = i * p.width + j;
            double misfit = u[k] - p.data[k];
            sum += 4 * misfit * misfit + (i < p.n && j < p.n ? root(p, u, g, h, k, 1, 1e-4, 1) : 0);
            g[k] += 8 * misfit;
            if (h)
                h[k] += 8;
        }
    return sum;
}

INLINE double chain(Handmade p, const double *restrict x, double *restrict g, double *restrict h) {
    double sum = 0;
    for (int k = 0; k < p.n - 1; k++) {
        double s = x[k + 1] - x[k] * x[k], t = 1 - x[k];
        sum += 100 * s * s + t * t;
        g[k] -= 400 * s * x[k] + 2 * t;
        g[k + 1] += 200 * s;
        if (h) {
            h[k] += 800 * x[k] * x[k] - 400 * s + 2;
            h[k + 1] += 200;
            h[p.size + k] = -400 * x[k];
        }
    }
    return sum;
}

INLINE double entropy(Handmade p, const double *restrict x, double *restrict g, double *restrict h,
                      double *excess) {
    double sum = 0, total = 0;
    for (int k = 0; k < p.n; k++) {
        double slope = log(x[k]) - p.data[k], s = k < p.n - 1 ? x[k + 1] - x[k] : 0;
        sum += x[k] * slope + 10 * s * s;
        total += x[k] - 0.5;
        g[k] += slope + 1 - 20 * s;
        g[k + 1] = 20 * s;
        if (h) {
            h[k] = 1 / x[k] + 20 * ((k > 0) + (k < p.n - 1));
            h[p.size + k] = -20;
        }
    }
    *excess = total;
    return sum;
}

INLINE double sparse_part(Handmade *p, const double *x, double *g, double *h) {
    memset(g, 0, (size_t)p->size * sizeof *g);
    if (h)
        memset(h, 0, (size_t)p->diagonals * p->size * sizeof *h);
    switch (p->kind) {
    case SURFACE:
        return surface(*p, x, g, h);
    case DENOISE:
        return denoise(*p, x, g, h);
    case CHAIN:
        return chain(*p, x, g, h);
    case ENTROPY:
        return entropy(*p, x, g, h, &p->excess);
    default:
        return quadratic(*p, x, g, h);
    }
}

double handmade_sparse_part(Handmade *p, const double *x, double *g, double *h) {
    return h ? sparse_part(p, x, g, h) : sparse_part(p, x, g, NULL);
}

double handmade_gradient(Handmade *p, const double *x, double *g) {
    double f = handmade_sparse_part(p, x, g, NULL);
    double excess = p->excess;
    for (int k = 0; p->kind == ENTROPY && k < p->n; k++)
        g[k] += 2 * excess;
    return f + excess * excess;
}
