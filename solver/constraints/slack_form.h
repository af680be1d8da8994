/* The constraints as equations. An inequality lower ≤ cᵢ(x) ≤ upper becomes rᵢ = cᵢ(x) − tᵢ = 0,
   with a slack variable tᵢ that has those bounds. The variables and then the slacks make up z. */
#ifndef SOLVER_CONSTRAINTS_SLACK_FORM_H
#define SOLVER_CONSTRAINTS_SLACK_FORM_H

#include "solver/constraints/qp.h"
#include "solver/oracle.h"

typedef struct {
    const Constrained *problem;
    Box box;     /* of z */
    int *slack;  /* each row's place in z; -1 for an equation */
    Sparse rows; /* the pattern of r's Jacobian */
    /* A nonlinear inequality joins the model only once a step has met it. So one that always holds
       changes nothing. */
    bool *admitted;
    int curved; /* how many admitted rows are nonlinear */
    Units units;
    double *fresh_size; /* of each variable, when that was last estimated from one point alone */
} SlackForm;

SlackForm slack_form_new(Arena *arena, const Constrained *problem, Box box);
/* Admits the rows that these values do not satisfy strictly. True if there were any. */
bool admit_rows(SlackForm *form, const double *c);
/* The box of the variables alone. */
Box variable_box(const SlackForm *form);
/* Is the quadratic model the problem itself? */
bool model_is_exact(const SlackForm *form);
/* Are f, the admitted rows and their derivatives finite? */
bool is_defined(const SlackForm *form, const Point *p);
/* The largest violation among the admitted rows, each divided by its entry in `norm`. */
double scaled_violation(const SlackForm *form, const double *c, const double *norm);

/* The problem in z near one point. */
typedef struct {
    double *z, *g, *r;
    Sparse rows;      /* 0 for those that are not admitted */
    const Hessian *h; /* of the Lagrangian, in the variables alone */
} Linearisation;

Linearisation linearisation_new(Arena *arena, const SlackForm *form);
/* The slack of row i, or an equation's right side: the value in its range that is nearest to c. */
double nearest_in_range(const Constrained *problem, int i, double c);
/* Each slack is put as near to cᵢ + shift[i] as it may be; `shift` may be NULL. */
void linearise(const SlackForm *form, const Point *p, const double *shift, Linearisation *at);
/* slope = g + Aᵀλ, the Lagrangian's gradient in z; `terms` gets the sizes of what is added up. */
void lagrangian_slopes(const Linearisation *at, int n, const double *lambda, double *slope,
                       double *terms);

#endif
