/* constrained PROBLEM N BEST

   Runs Ipopt on a problem of samples/constrained, with derivatives written by hand, to the first
   point that is feasible and has the value BEST, both to 1e-8. Prints the processor seconds that
   this took, without setting the problem up, and then the last f. */
#include "tests/bench/problems.h"

#include <IpStdCInterface.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_SECONDS = 120 };
static const double accuracy = 1e-8;

/* Ipopt asks once for the places of a matrix's entries, and then for their values. */
typedef struct {
    int count, *row, *column;
    double *value;
} Entries;

static void put(Entries *entries, int row, int column, double value) {
    if (entries->value) {
        entries->value[entries->count] = value;
    } else if (entries->row) {
        entries->row[entries->count] = row;
        entries->column[entries->count] = column;
    }
    entries->count++;
}

typedef struct Problem {
    int n, variables, rows;
    double *x, *lower, *upper, *low, *high, *data;
    bool linear;
    double (*objective)(const struct Problem *p, const double *x, double *g); /* g may be NULL */
    void (*constraints)(const struct Problem *p, const double *x, double *c);
    void (*jacobian)(const struct Problem *p, const double *x, Entries *entries);
    void (*hessian)(const struct Problem *p, const double *x, double scale,
                    const double *multipliers, Entries *entries);
    double best, f;
    bool reached;
    clock_t began;
} Problem;

static void make_room(Problem *p, int variables, int rows, int data) {
    p->variables = variables;
    p->rows = rows;
    p->x = zeros(3L * variables + 2L * rows + data);
    p->lower = p->x + variables;
    p->upper = p->lower + variables;
    p->low = p->upper + variables;
    p->high = p->low + rows;
    p->data = p->high + rows;
    for (int i = 0; i < variables; i++) {
        p->lower[i] = -INFINITY;
        p->upper[i] = INFINITY;
    }
}

/* dispatch: the data are the prices, the curvatures, and the rows of the constraints. */

static double dispatch_objective(const Problem *p, const double *x, double *g) {
    const double *price = p->data, *curvature = price + p->n;
    double f = 0;
    for (int i = 0; i < p->n; i++) {
        f += x[i] * (price[i] + x[i] * (curvature[i] / 2 + x[i] / 6));
        if (g)
            g[i] = (price[i] + x[i] * (curvature[i] + x[i] / 2)) / p->n;
    }
    return f / p->n;
}

static void dispatch_constraints(const Problem *p, const double *x, double *c) {
    for (int row = 0; row < p->rows; row++) {
        c[row] = 0;
        for (int i = 0; i < p->n; i++)
            c[row] += p->data[(2 + row) * p->n + i] * x[i];
    }
}

static void dispatch_jacobian(const Problem *p, const double *x, Entries *entries) {
    (void)x;
    for (int row = 0; row < p->rows; row++)
        for (int i = 0; i < p->n; i++)
            put(entries, row, i, p->data[(2 + row) * p->n + i]);
}

static void dispatch_hessian(const Problem *p, const double *x, double scale,
                             const double *multipliers, Entries *entries) {
    (void)multipliers;
    for (int i = 0; i < p->n; i++)
        put(entries, i, i, scale * (p->data[p->n + i] + x[i]) / p->n);
}

static void dispatch(Problem *p) {
    const double low[] = {0.45, -INFINITY, -0.01, -0.01}, high[] = {0.45, 0.85, 0.01, 0.01};
    int n = p->n;
    make_room(p, n, 4, 6 * n);
    memcpy(p->low, low, sizeof low);
    memcpy(p->high, high, sizeof high);
    for (int k = 0; k < n; k++) {
        double i = k + 1;
        double column[] = {2 + sin(i),     1 + cos(3 * i) / 2,
                           1.0 / n,        (1 - sin(i) + pow(cos(7 * i), 2)) / n,
                           cos(3 * i) / n, sin(5 * i / n) / n};
        for (int row = 0; row < 6; row++)
            p->data[row * n + k] = column[row];
        p->x[k] = 0.5;
        p->lower[k] = 0;
        p->upper[k] = 1;
    }
    p->linear = true;
    p->objective = dispatch_objective;
    p->constraints = dispatch_constraints;
    p->jacobian = dispatch_jacobian;
    p->hessian = dispatch_hessian;
}

/* monotone: the data are the measurements. */

static double monotone_objective(const Problem *p, const double *x, double *g) {
    double f = 0;
    for (int i = 0; i <= p->n; i++) {
        f += (x[i] - p->data[i]) * (x[i] - p->data[i]);
        if (g)
            g[i] = 2 * (x[i] - p->data[i]);
    }
    return f;
}

static void monotone_constraints(const Problem *p, const double *x, double *c) {
    for (int i = 0; i < p->n; i++)
        c[i] = x[i + 1] - x[i];
}

static void monotone_jacobian(const Problem *p, const double *x, Entries *entries) {
    (void)x;
    for (int i = 0; i < p->n; i++) {
        put(entries, i, i, -1);
        put(entries, i, i + 1, 1);
    }
}

static void monotone_hessian(const Problem *p, const double *x, double scale,
                             const double *multipliers, Entries *entries) {
    (void)x, (void)multipliers;
    for (int i = 0; i <= p->n; i++)
        put(entries, i, i, 2 * scale);
}

static void monotone(Problem *p) {
    make_room(p, p->n + 1, p->n, p->n + 1);
    for (int k = 0; k <= p->n; k++) {
        double i = k;
        p->x[k] = 4 * i / p->n;
        p->data[k] = 4 * i / p->n + sin(20 * i / p->n) / 2 + sin(i * i) / 5;
    }
    for (int k = 0; k < p->n; k++)
        p->high[k] = INFINITY;
    p->linear = true;
    p->objective = monotone_objective;
    p->constraints = monotone_constraints;
    p->jacobian = monotone_jacobian;
    p->hessian = monotone_hessian;
}

/* links: joint i is (x[2i], x[2i + 1]). */

static double links_objective(const Problem *p, const double *x, double *g) {
    double f = 0;
    for (int i = 0; i <= p->n; i++) {
        double weight = i == 0 || i == p->n ? 0.5 : 1;
        f += weight * x[2 * i + 1];
        if (g) {
            g[2 * i] = 0;
            g[2 * i + 1] = weight;
        }
    }
    return f;
}

static void links_constraints(const Problem *p, const double *x, double *c) {
    for (int i = 0; i < p->n; i++) {
        double dx = x[2 * i + 2] - x[2 * i], dy = x[2 * i + 3] - x[2 * i + 1];
        c[i] = (double)p->n * p->n * (dx * dx + dy * dy);
    }
}

static void links_jacobian(const Problem *p, const double *x, Entries *entries) {
    for (int k = 0; k < 2 * p->n; k++) {
        double slope = 2.0 * p->n * p->n * (x[k + 2] - x[k]);
        put(entries, k / 2, k, -slope);
        put(entries, k / 2, k + 2, slope);
    }
}

static void links_hessian(const Problem *p, const double *x, double scale,
                          const double *multipliers, Entries *entries) {
    (void)x, (void)scale;
    for (int k = 0; k < p->variables; k++) {
        double before = k >= 2 ? 2.0 * p->n * p->n * multipliers[k / 2 - 1] : 0;
        double after = k < 2 * p->n ? 2.0 * p->n * p->n * multipliers[k / 2] : 0;
        put(entries, k, k, before + after);
        if (k >= 2)
            put(entries, k, k - 2, -before);
    }
}

static void links(Problem *p) {
    make_room(p, 2 * p->n + 2, p->n, 0);
    for (int k = 0; k < p->variables; k++) {
        int joint = k / 2;
        double t = (double)joint / p->n;
        p->x[k] = k % 2 ? t / 2 - 3 * t * (1 - t) : t;
        if (joint == 0 || joint == p->n)
            p->lower[k] = p->upper[k] = p->x[k];
    }
    for (int k = 0; k < p->n; k++)
        p->low[k] = p->high[k] = 4;
    p->objective = links_objective;
    p->constraints = links_constraints;
    p->jacobian = links_jacobian;
    p->hessian = links_hessian;
}

/* Ipopt's callbacks */

static Bool objective(Index n, Number *x, Bool fresh, Number *f, UserDataPtr data) {
    (void)n, (void)fresh;
    *f = ((Problem *)data)->objective(data, x, NULL);
    return TRUE;
}

static Bool gradient(Index n, Number *x, Bool fresh, Number *g, UserDataPtr data) {
    (void)n, (void)fresh;
    ((Problem *)data)->objective(data, x, g);
    return TRUE;
}

static Bool constraints(Index n, Number *x, Bool fresh, Index m, Number *c, UserDataPtr data) {
    (void)n, (void)fresh, (void)m;
    ((Problem *)data)->constraints(data, x, c);
    return TRUE;
}

static Bool jacobian(Index n, Number *x, Bool fresh, Index m, Index count, Index *row,
                     Index *column, Number *value, UserDataPtr data) {
    (void)n, (void)fresh, (void)m, (void)count;
    const Problem *p = data;
    p->jacobian(p, value ? x : p->x, &(Entries){0, row, column, value});
    return TRUE;
}

static Bool hessian(Index n, Number *x, Bool fresh, Number scale, Index m, Number *multipliers,
                    Bool fresh_multipliers, Index count, Index *row, Index *column, Number *value,
                    UserDataPtr data) {
    (void)n, (void)fresh, (void)m, (void)fresh_multipliers, (void)count;
    const Problem *p = data;
    p->hessian(p, value ? x : p->x, scale, value ? multipliers : p->low,
               &(Entries){0, row, column, value});
    return TRUE;
}

static double seconds(const Problem *p) {
    return (double)(clock() - p->began) / CLOCKS_PER_SEC;
}

static Bool after_iteration(Index mode, Index k, Number f, Number violation, Number dual, Number mu,
                            Number step, Number shift, Number dual_length, Number length,
                            Index trials, UserDataPtr data) {
    (void)k, (void)dual, (void)mu, (void)step, (void)shift, (void)dual_length, (void)length,
        (void)trials;
    Problem *p = data;
    p->f = f;
    p->reached = mode == 0 && violation <= accuracy &&
                 fabs(f - p->best) <= accuracy * fmax(1, fabs(p->best));
    return !p->reached && seconds(p) < MOST_SECONDS;
}

static void run_ipopt(Problem *p) {
    Entries slopes = {0}, curvatures = {0};
    p->jacobian(p, p->x, &slopes);
    p->hessian(p, p->x, 1, p->low, &curvatures);
    p->began = clock();
    IpoptProblem ipopt = CreateIpoptProblem(p->variables, p->lower, p->upper, p->rows, p->low,
                                            p->high, slopes.count, curvatures.count, 0, objective,
                                            constraints, gradient, jacobian, hessian);
    AddIpoptIntOption(ipopt, "print_level", 0);
    AddIpoptStrOption(ipopt, "sb", "yes");
    AddIpoptNumOption(ipopt, "bound_relax_factor", 0);
    AddIpoptNumOption(ipopt, "tol", 1e-14);
    AddIpoptIntOption(ipopt, "acceptable_iter", 0);
    /* The fastest settings known for these problems. With its default pivoting, MUMPS takes minutes
       over one step of links. */
    AddIpoptStrOption(ipopt, "fast_step_computation", "yes");
    AddIpoptIntOption(ipopt, "min_refinement_steps", 0);
    AddIpoptIntOption(ipopt, "mumps_pivot_order",
                      p->objective == dispatch_objective ? 6 : 0); /* QAMD or AMD */
    AddIpoptNumOption(ipopt, "obj_scaling_factor", p->objective == dispatch_objective ? p->n : 1);
    if (p->linear) {
        AddIpoptStrOption(ipopt, "mehrotra_algorithm", "yes");
        AddIpoptNumOption(ipopt, "mu_min", 1e-16);
    } else {
        AddIpoptNumOption(ipopt, "mumps_pivtol", 0);
        AddIpoptNumOption(ipopt, "mumps_pivtolmax", 0);
    }
    AddIpoptStrOption(ipopt, "jac_c_constant", p->linear ? "yes" : "no");
    AddIpoptStrOption(ipopt, "jac_d_constant", p->linear ? "yes" : "no");
    SetIntermediateCallback(ipopt, after_iteration);
    IpoptSolve(ipopt, p->x, NULL, NULL, NULL, NULL, NULL, p);
    FreeIpoptProblem(ipopt);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*set_up)(Problem *p);
    } problems[] = {{"dispatch", dispatch}, {"monotone", monotone}, {"links", links}};
    for (size_t k = 0; argc == 4 && k < sizeof problems / sizeof *problems; k++)
        if (strcmp(argv[1], problems[k].name) == 0) {
            Problem p = {.n = (int)strtol(argv[2], NULL, 10), .best = strtod(argv[3], NULL)};
            problems[k].set_up(&p);
            run_ipopt(&p);
            printf("%g %.15g\n", p.reached ? seconds(&p) : INFINITY, p.f);
            free(p.x);
            return 0;
        }
    (void)fputs("usage: constrained dispatch|monotone|links N BEST\n", stderr);
    return 2;
}
