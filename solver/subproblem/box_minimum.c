/* A primal-dual interior method on the model (Nocedal and Wright, section 16.6). An iteration of
   the trust-region method moves the border of the active set by a few variables, where they are
   strongly coupled; this takes some twenty solves, however many bounds change. */
#include "solver/subproblem/subproblem.h"

#include <math.h>

enum { MOST_SOLVES = 40 };
/* The gaps and multipliers go at most this share of the way to 0. */
static const double step_back = 0.995;
/* It ends when their products have shrunk by this factor, and begins this share of the way in. */
static const double gap_goal = 1e-14, first_margin = 0.01;
static const double accuracy = 1e-3;

/* The bounds on one side: the distance from each, and its multiplier. */
typedef struct {
    double sign; /* of the distance's change with s */
    double *gap, *z, *dz;
} Wall;

typedef struct {
    int n;
    Wall walls[2];
    double *s, *ds, *slope, *right, *c, *ones;
} Path;

static double mean_product(const Path *p) {
    return (vector_dot(p->n, p->walls[0].gap, p->walls[0].z) +
            vector_dot(p->n, p->walls[1].gap, p->walls[1].z)) /
           (2 * p->n);
}

/* Well inside, with all products alike. */
static void begin(Path *p, const Hessian *b, const double *g, Box box) {
    double mu = 0;
    for (int i = 0; i < p->n; i++) {
        double margin = first_margin * (box.upper[i] - box.lower[i]);
        p->s[i] = fmin(fmax(0, box.lower[i] + margin), box.upper[i] - margin);
        p->walls[0].gap[i] = p->s[i] - box.lower[i];
        p->walls[1].gap[i] = box.upper[i] - p->s[i];
        p->ones[i] = 1;
    }
    hessian_multiply(b, NULL, p->s, p->slope);
    for (int i = 0; i < p->n; i++)
        mu += fabs(g[i] + p->slope[i]) * fmin(p->walls[0].gap[i], p->walls[1].gap[i]) / p->n;
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < p->n; i++)
            p->walls[side].z[i] = mu / p->walls[side].gap[i];
}

/* Newton's step towards the point at which every product is μ. False if the model is not convex. */
static bool find_direction(Path *p, Subproblem *sub, const Hessian *b, const double *g, double mu) {
    const Wall *low = &p->walls[0], *high = &p->walls[1];
    hessian_multiply(b, NULL, p->s, p->slope);
    FOR_EACH(i, p->n, {
        p->right[i] = g[i] + p->slope[i] - mu / low->gap[i] + mu / high->gap[i];
        p->c[i] = low->z[i] / low->gap[i] + high->z[i] / high->gap[i];
    });
    Quadratic q = {b, p->right, p->ones, p->c, NULL};
    if (subproblem_solve(sub, q, INFINITY, accuracy, p->ds).lowest < 0)
        return false;
    for (const Wall *w = low; w <= high; w++)
        FOR_EACH(i, p->n, w->dz[i] = (mu - w->z[i] * w->sign * p->ds[i]) / w->gap[i] - w->z[i]);
    return vector_finite(p->n, p->ds);
}

/* The share of sign·change that keeps all the values positive. */
static double longest(int n, const double *values, double sign, const double *change) {
    double fastest = step_back;
    FOR_GREATEST(fastest, i, n, fastest = greater(-sign * change[i] / values[i], fastest));
    return step_back / fastest;
}

/* Returns the share of the step that it could take. */
static double advance(Path *p) {
    double primal = 1, dual = 1;
    for (const Wall *w = p->walls; w < p->walls + 2; w++) {
        primal = fmin(primal, longest(p->n, w->gap, w->sign, p->ds));
        dual = fmin(dual, longest(p->n, w->z, 1, w->dz));
    }
    vector_step(p->n, p->s, primal, p->ds, p->s);
    for (const Wall *w = p->walls; w < p->walls + 2; w++) {
        vector_step(p->n, w->gap, primal * w->sign, p->ds, w->gap);
        vector_step(p->n, w->z, dual, w->dz, w->z);
    }
    return fmin(primal, dual);
}

bool subproblem_box_minimum(Subproblem *sub, const Hessian *b, const double *g, Box box,
                            double *s) {
    const double least_centring = 0.02, most_centring = 0.3;
    Arena arena = {0};
    Path p = {.n = box.n, .walls = {{.sign = 1}, {.sign = -1}}};
    double **vectors[] = {&p.s,           &p.ds,           &p.slope,        &p.right,
                          &p.c,           &p.ones,         &p.walls[0].gap, &p.walls[0].z,
                          &p.walls[0].dz, &p.walls[1].gap, &p.walls[1].z,   &p.walls[1].dz};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&arena, p.n);
    begin(&p, b, g, box);
    double goal = gap_goal * mean_product(&p), share = 0;
    int solves = 0;
    for (; solves < MOST_SOLVES && mean_product(&p) > goal; solves++) {
        double centring = fmax(least_centring, most_centring * pow(1 - share, 2));
        if (!find_direction(&p, sub, b, g, centring * mean_product(&p)))
            break;
        share = advance(&p);
    }
    vector_copy(p.n, p.s, s);
    arena_clear(&arena);
    return solves > 0;
}
