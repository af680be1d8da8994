/* peers PROBLEM N lbfgsb|ipopt TARGET

   Runs L-BFGS-B or Ipopt, with its own tolerances off, to the first feasible point where
   f ≤ TARGET. Prints the processor seconds that this took, without setting the problem up. */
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

/* L-BFGS-B 3.0, in Fortran. */
extern void setulb_(int *n, int *m, double *x, double *l, double *u, int *nbd, double *f, double *g,
                    double *factr, double *pgtol, double *wa, int *iwa, char *task, int *iprint,
                    char *csave, int *lsave, int *isave, double *dsave, size_t task_length,
                    size_t csave_length);

static void run_lbfgsb(Race *race) {
    enum { TEXT = 60, LOWER_ONLY = 1, BOTH = 2 };
    Handmade *p = &race->problem;
    int memory = 5, quiet = -1, flags[4], integers[44];
    double no_tolerance = 0, reals[29];
    double *work = zeros((2L * memory + 5) * p->size + 11L * memory * memory + 8L * memory);
    int *bounds = (void *)zeros(2L * p->size); /* and, after them, the integer work space */
    char task[TEXT + 1], saved[TEXT];
    (void)snprintf(task, sizeof task, "%-60s", "START");
    for (int k = 0; k < p->size; k++) {
        bounds[k] = isinf(p->upper[k]) ? LOWER_ONLY : BOTH;
        if (p->kind == ENTROPY) /* it evaluates on the bounds, and log 0 is not finite */
            p->lower[k] = 1e-10;
    }
    while (goes_on(race)) {
        setulb_(&p->size, &memory, p->x, p->lower, p->upper, bounds, &race->f, race->g,
                &no_tolerance, &no_tolerance, work, bounds + p->size, task, &quiet, saved, flags,
                integers, reals, TEXT, TEXT);
        if (strncmp(task, "FG", 2) == 0) {
            race->f = handmade_gradient(p, p->x, race->g);
            race->reached = race->f <= race->target;
        } else if (strncmp(task, "NEW_X", 5) != 0) {
            break;
        }
    }
    free(work);
    free(bounds);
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
