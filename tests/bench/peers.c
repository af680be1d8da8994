/* peers PROBLEM N lbfgsb|ipopt TARGET

   Runs L-BFGS-B or Ipopt, with its own tolerances off, to the first feasible point where
   f ≤ TARGET. Prints the processor seconds that this took, without setting the problem up. */
#include "tests/bench/lbfgsb.h"
#include "tests/bench/problems.h"

#include <IpStdCInterface.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_SECONDS = 120 };

typedef struct {
    Handmade problem;
    double f, *g, *h;
    double target;
    bool reached;
    clock_t began;
} Race;

static double seconds(const Race *race) {
    return (double)(clock() - race->began) / CLOCKS_PER_SEC;
}

static bool goes_on(const Race *race) {
    return !race->reached && seconds(race) < MOST_SECONDS;
}

static bool evaluate(void *context, const double *x, double *f, double *g) {
    Race *race = context;
    *f = handmade_gradient(&race->problem, x, g);
    race->reached = *f <= race->target;
    return goes_on(race);
}

static void run_lbfgsb(Race *race) {
    Handmade *p = &race->problem;
    for (int k = 0; p->kind == ENTROPY && k < p->size; k++)
        p->lower[k] = 1e-10; /* it evaluates on the bounds, and log 0 is not finite */
    lbfgsb_run((Lbfgsb){p->size, p->x, p->lower, p->upper, .memory = 5, .evaluate = evaluate,
                        .context = race});
}

/* Ipopt. Entropy's Hessian is dense, so there it gets one more variable s, the constraint
   excess = s, and the term s². */

static Race *at(UserDataPtr data, const Number *x, Bool fresh) {
    Race *race = data;
    if (fresh && x)
        race->f = handmade_sparse_part(&race->problem, x, race->g, NULL);
    return race;
}

static Bool objective(Index n, Number *x, Bool fresh, Number *f, UserDataPtr data) {
    Race *race = at(data, x, fresh);
    *f = race->f + (n > race->problem.size ? x[n - 1] * x[n - 1] : 0);
    return isfinite(*f);
}

static Bool gradient(Index n, Number *x, Bool fresh, Number *g, UserDataPtr data) {
    Race *race = at(data, x, fresh);
    if (n > race->problem.size)
        race->g[n - 1] = 2 * x[n - 1];
    memcpy(g, race->g, (size_t)n * sizeof *g);
    return TRUE;
}

static Bool constraint(Index n, Number *x, Bool fresh, Index m, Number *value, UserDataPtr data) {
    Race *race = at(data, x, fresh);
    if (m > 0)
        *value = race->problem.excess - x[n - 1];
    return TRUE;
}

static Bool jacobian(Index n, Number *x, Bool fresh, Index m, Index count, Index *row,
                     Index *column, Number *value, UserDataPtr data) {
    at(data, x, fresh);
    for (int k = 0; k < count * m; k++)
        if (value) {
            value[k] = k < n - 1 ? 1 : -1;
        } else {
            row[k] = 0;
            column[k] = k;
        }
    return TRUE;
}

static Bool hessian(Index n, Number *x, Bool fresh, Number scale, Index m, Number *multipliers,
                    Bool fresh_multipliers, Index count, Index *row, Index *column, Number *value,
                    UserDataPtr data) {
    (void)fresh, (void)multipliers, (void)fresh_multipliers;
    Race *race = data;
    Handmade *p = &race->problem;
    if (value)
        race->f = handmade_sparse_part(p, x, race->g, race->h);
    for (int b = 0, entry = 0; b < p->diagonals; b++)
        for (int k = 0; k < p->size - p->offset[b]; k++, entry++)
            if (value) {
                value[entry] = scale * race->h[b * p->size + k];
            } else {
                row[entry] = k + p->offset[b];
                column[entry] = k;
            }
    if (m > 0 && value)
        value[count - 1] = 2 * scale;
    else if (m > 0)
        row[count - 1] = column[count - 1] = n - 1;
    return TRUE;
}

static Bool after_iteration(Index mode, Index k, Number f, Number primal, Number dual, Number mu,
                            Number step, Number shift, Number dual_length, Number length,
                            Index trials, UserDataPtr data) {
    (void)mode, (void)k, (void)f, (void)primal, (void)dual, (void)mu, (void)step, (void)shift,
        (void)dual_length, (void)length, (void)trials;
    Race *race = data;
    race->reached = race->f + race->problem.excess * race->problem.excess <= race->target;
    return goes_on(race);
}

static void run_ipopt(Race *race) {
    Handmade *p = &race->problem;
    int m = p->kind == ENTROPY, entries = m;
    for (int b = 0; b < p->diagonals; b++)
        entries += p->size - p->offset[b];
    p->lower[p->size] = -INFINITY;
    p->x[p->size] = p->n / 2.0;
    p->upper[p->size] = INFINITY;
    double zero = 0;
    IpoptProblem ipopt = CreateIpoptProblem(p->size + m, p->lower, p->upper, m, m ? &zero : NULL,
                                            m ? &zero : NULL, m * (p->size + 1), entries, 0,
                                            objective, constraint, gradient, jacobian, hessian);
    AddIpoptIntOption(ipopt, "print_level", 0);
    AddIpoptStrOption(ipopt, "sb", "yes");
    AddIpoptNumOption(ipopt, "bound_relax_factor", 0); /* so that every iterate is feasible */
    AddIpoptNumOption(ipopt, "tol", 1e-14);
    AddIpoptIntOption(ipopt, "acceptable_iter", 0);
    /* The fastest settings known for these problems. */
    AddIpoptStrOption(ipopt, "mu_strategy", "adaptive");
    AddIpoptStrOption(ipopt, "mu_oracle", "probing");
    AddIpoptNumOption(ipopt, "mu_min", 1e-16);
    AddIpoptStrOption(ipopt, "fast_step_computation", "yes");
    AddIpoptIntOption(ipopt, "min_refinement_steps", 0);
    AddIpoptNumOption(ipopt, "obj_scaling_factor", p->kind == CHAIN ? 1 : 1e4);
    AddIpoptIntOption(ipopt, "mumps_pivot_order",
                      p->kind < CHAIN && p->n < 200 ? 0 : 3); /* AMD or Scotch */
    SetIntermediateCallback(ipopt, after_iteration);
    IpoptSolve(ipopt, p->x, NULL, NULL, NULL, NULL, NULL, race);
    FreeIpoptProblem(ipopt);
}

int main(int argc, char **argv) {
    Race race = {0};
    if (argc != 5 || !handmade_start(&race.problem, argv[1], (int)strtol(argv[2], NULL, 10))) {
        (void)fputs("usage: peers PROBLEM N lbfgsb|ipopt TARGET\n", stderr);
        return 2;
    }
    race.g = zeros(race.problem.size + 1);
    race.h = zeros((long)MOST_DIAGONALS * race.problem.size);
    race.target = strtod(argv[4], NULL);
    race.began = clock();
    (strcmp(argv[3], "ipopt") == 0 ? run_ipopt : run_lbfgsb)(&race);
    printf("%g\n", race.reached ? seconds(&race) : INFINITY);
    free(race.g);
    free(race.h);
    handmade_clear(&race.problem);
    return 0;
}
