/* The preconditioner starts cheap, and is replaced by the next more expensive one when it needs
   more iterations than that would cost: the diagonal, then multigrid, then a Cholesky factor. A
   factor serves for as long as it pays, although the matrix moves on. All are made from the sparse
   part of B; each long sum then costs about one more iteration. */
#include "solver/subproblem/cg.h"

#include "solver/algebra/algebra.h"
#include "solver/subproblem/multigrid.h"

#include <math.h>

typedef enum { DIAGONAL, MULTIGRID, FACTOR } Preconditioner;

/* Iterations for each digit of accuracy, before a better preconditioner is made. */
enum { PATIENCE = 12 };
/* The same when there is no better one, or it would cost more than this. */
enum { LAST_PATIENCE = 300 };
/* The cost of a cycle of multigrid, in products with the matrix. */
enum { CYCLE = 5 };
/* A factor that costs more products than this is first tried with a shift, so that it seldom fails.
 */
enum { EXPENSIVE = 1000 };

/* Fractions of a row's size, which are added to the diagonal in turn until there is a factor. */
static const double shifts[] = {0, 1e-11, 1e-8, 1e-3, 0.03, 0.3, 1.1};
enum { SHIFTS = sizeof shifts / sizeof *shifts, SAFE_SHIFT = 2 };

struct Cg {
    Arena arena;
    int n;
    Interrupt interrupt;
    Preconditioner kind;
    bool may_coarsen, may_factorise;
    Multigrid *multigrid;
    Cholesky *cholesky;
    bool has_factor, fresh_factor;
    int shift;    /* that the last factor needed; 0 before the first */
    double stale; /* the iterations that it has cost by being out of date */
    double price; /* of the first factor, in cheaper iterations, once that is known */
    double *diagonal, *factored,
        *scale; /* that of the matrix, that of the factor's, and between them */
    double *r, *z, *p, *q;
    double work;
};

Cg *cg_new(const Hessian *pattern, const Settings *settings) {
    Arena arena = {0};
    Cg *cg = arena_alloc(&arena, 1, sizeof *cg);
    *cg = (Cg){.arena = arena,
               .n = pattern->n,
               .interrupt = settings->interrupt,
               .kind = settings->subproblem == SUBPROBLEM_SPARSE ? FACTOR : DIAGONAL,
               .may_coarsen = settings->subproblem != SUBPROBLEM_SPARSE,
               .may_factorise = settings->subproblem != SUBPROBLEM_CG};
    double **vectors[] = {&cg->diagonal, &cg->factored, &cg->scale, &cg->r, &cg->z, &cg->p, &cg->q};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = arena_doubles(&cg->arena, cg->n);
    return cg;
}

void cg_free(Cg *cg) {
    multigrid_free(cg->multigrid);
    cholesky_free(cg->cholesky);
    Arena arena = cg->arena;
    arena_clear(&arena);
}

const double *cg_direction(const Cg *cg) {
    return cg->p;
}

double cg_work(const Cg *cg) {
    return cg->work;
}

/* A positive stand-in for the diagonal, where that is not. */
static double row_size(const Hessian *b, int i, double whole) {
    double size = fabs(whole);
    for (int k = b->off.start[i]; k < b->off.start[i + 1]; k++)
        size += fabs(b->off.value[k]);
    return size > 1e-200 ? size : 1;
}

static void find_diagonal(Cg *cg, const Hessian *b, const double *extra) {
    const double *whole = hessian_diagonal(b, cg->scale);
    FOR_EACH(i, cg->n, {
        double sparse = b->diagonal[i] + extra[i];
        cg->diagonal[i] =
            sparse > 1e-12 * fabs(whole[i]) + 1e-200 ? sparse : row_size(b, i, whole[i]) + extra[i];
    });
}

/* Raises the diagonal until the matrix is positive definite. An expensive factor is tried with a
   small shift only once a larger one has worked. */
static bool factorise(Cg *cg, const Hessian *b) {
    if (!cg->cholesky)
        cg->cholesky = cholesky_new(cg->n, &b->off);
    int k = 0;
    if (cg->price > EXPENSIVE)
        k = cg->shift > 0 && cg->shift <= SAFE_SHIFT ? SAFE_SHIFT - 1 : SAFE_SHIFT;
    for (cg->has_factor = false; cg->cholesky && !cg->has_factor && k < SHIFTS; k++) {
        for (int i = 0; i < cg->n; i++)
            cg->factored[i] =
                cg->diagonal[i] + (k ? shifts[k] * row_size(b, i, b->diagonal[i]) : 0);
        cg->has_factor = cholesky_factorise(cg->cholesky, &b->off, cg->factored);
        cg->work += cholesky_price(cg->cholesky);
        cg->shift = k;
    }
    vector_copy(cg->n, cg->diagonal, cg->factored);
    cg->fresh_factor = true;
    cg->stale = 0;
    cg->may_factorise = cg->has_factor;
    return cg->has_factor;
}

static void prepare(Cg *cg, const Hessian *b) {
    if (cg->kind == FACTOR && !cg->has_factor && !factorise(cg, b))
        cg->kind = cg->multigrid ? MULTIGRID : DIAGONAL;
    if (cg->kind == MULTIGRID) {
        multigrid_update(cg->multigrid, b, cg->diagonal);
        cg->work += 2 * CYCLE;
        return;
    }
    FOR_EACH(i, cg->n,
             cg->scale[i] = cg->kind == FACTOR ? sqrt(cg->factored[i] / cg->diagonal[i])
                                               : 1 / cg->diagonal[i]);
}

/* z = M⁻¹r; returns rᵀz. */
static double precondition(Cg *cg) {
    if (cg->kind == MULTIGRID)
        multigrid_apply(cg->multigrid, cg->r, cg->z);
    else
        vector_times(cg->n, cg->scale, cg->r, cg->z);
    if (cg->kind == FACTOR) {
        cholesky_solve(cg->cholesky, cg->z, cg->z);
        vector_times(cg->n, cg->scale, cg->z, cg->z);
        cg->work += fmax(CYCLE, cholesky_price(cg->cholesky) / cholesky_cost(cg->cholesky));
    }
    cg->work += cg->kind == MULTIGRID ? 1 + CYCLE : 1;
    return vector_dot(cg->n, cg->r, cg->z);
}

static bool can_improve(const Cg *cg) {
    return cg->kind == FACTOR ? !cg->fresh_factor
                              : cg->may_factorise || (cg->kind == DIAGONAL && cg->may_coarsen);
}

static double usual_limit(const Cg *cg, double digits) {
    return (cg->kind == MULTIGRID ? 2 : 1) * PATIENCE * digits;
}

/* With much fill-in, a factor costs thousands of iterations. True if that has just been found. */
static bool finds_factor_expensive(Cg *cg, const Hessian *b, double digits) {
    if (cg->cholesky || cg->price > 0 || !(cg->cholesky = cholesky_new(cg->n, &b->off)))
        return false;
    cg->price = cholesky_price(cg->cholesky) / (cg->kind == MULTIGRID ? CYCLE : 1);
    return cg->price > 2 * usual_limit(cg, digits);
}

static double digits_of(double accuracy) {
    return fmax(2, -log10(accuracy));
}

static void improve(Cg *cg, const Hessian *b, double accuracy) {
    if (cg->kind == DIAGONAL && cg->may_coarsen) {
        cg->may_coarsen = false;
        cg->multigrid = multigrid_new(b, cg->diagonal);
        cg->kind = cg->multigrid ? MULTIGRID : DIAGONAL;
    } else if (!finds_factor_expensive(cg, b, digits_of(accuracy))) {
        cg->kind = FACTOR;
        cg->has_factor = false;
    }
}

static int iteration_limit(const Cg *cg, const Hessian *b, double accuracy) {
    double digits = digits_of(accuracy);
    if (!can_improve(cg))
        return (int)(LAST_PATIENCE * digits);
    double limit = cg->kind == FACTOR
                       ? fmax(0, cholesky_cost(cg->cholesky) - cg->stale) + digits
                       : fmax(usual_limit(cg, digits), fmin(cg->price, LAST_PATIENCE * digits));
    return (int)limit + 2 * b->sums.rows;
}

/* Sets x and r, from the best multiple of the guess. Returns xᵀAx. */
static double begin(Cg *cg, System a, double *x) {
    if (a.guess) {
        FOR_EACH(i, cg->n, x[i] = a.guess[i] * (a.extra[i] < HELD));
        double curvature = hessian_curvature(a.b, a.extra, x, cg->q);
        double fraction = vector_dot(cg->n, x, a.right) / curvature;
        if (curvature > 0 && isfinite(fraction)) {
            vector_scale(cg->n, fraction, x);
            vector_step(cg->n, a.right, -fraction, cg->q, cg->r);
            return fraction * fraction * curvature;
        }
    }
    vector_zero(cg->n, x);
    vector_copy(cg->n, a.right, cg->r);
    return 0;
}

/* In one pass, since the time goes on reading p. */
static VECTORISED void advance(int n, double alpha, double beta, const double *z, double *p,
                               double *x) {
    FOR_EACH(i, n, {
        x[i] += alpha * p[i];
        p[i] = z[i] + beta * p[i];
    });
}

static CgOutcome iterate(Cg *cg, System a, double *x) {
    int n = cg->n;
    double gained = begin(cg, a, x); /* xᵀAx, of which rᵀz estimates what is still missing */
    double rz = precondition(cg);
    double first = rz + gained;
    vector_copy(n, cg->z, cg->p);
    int limit = iteration_limit(cg, a.b, a.accuracy);
    double usual = digits_of(a.accuracy) + 2 * a.b->sums.rows; /* with a fresh factor */
    for (int k = 0; k < limit && !interrupt_asked(cg->interrupt); k++) {
        cg->stale += k > usual && !cg->fresh_factor;
        if (rz >= 0 && rz <= a.accuracy * a.accuracy * fmin(first, gained))
            return CG_CONVERGED;
        double curvature = hessian_curvature(a.b, a.extra, cg->p, cg->q);
        if (!(curvature > 0 && rz > 0)) /* an indefinite matrix can make multigrid so, too */
            return curvature <= 0 ? CG_NOT_CONVEX : CG_UNFINISHED;
        double alpha = rz / curvature;
        gained += alpha * rz;
        vector_step(n, cg->r, -alpha, cg->q, cg->r);
        double next = precondition(cg);
        advance(n, alpha, next / rz, cg->z, cg->p, x);
        rz = next;
    }
    return CG_UNFINISHED;
}

CgOutcome cg_solve(Cg *cg, System a, double *x) {
    find_diagonal(cg, a.b, a.extra);
    cg->fresh_factor = false;
    for (;;) {
        prepare(cg, a.b);
        CgOutcome outcome = iterate(cg, a, x);
        if (outcome != CG_UNFINISHED || !can_improve(cg) || interrupt_asked(cg->interrupt))
            return outcome;
        improve(cg, a.b, a.accuracy);
    }
}
