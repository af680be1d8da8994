#include "expr/evaluate/evaluator.h"

#include "expr/evaluate/pass.h"
#include "expr/evaluate/squares.h"
#include "expr/evaluate/traits.h"

#include <float.h>
#include <math.h>

static double value(void *context, const double *x) {
    return run_pass(context, x, (Pass){.tape = TAPE_VALUE});
}

static double value_and_gradient(void *context, const double *x, double *g) {
    Evaluator *e = context;
    double f = run_pass(e, x, (Pass){.tape = TAPE_GRADIENT});
    collect_lanes(e, e->lane[0].adjoint, e->lane[1].adjoint, g);
    return f;
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    Evaluator *e = context;
    if (h && gauss_newton)
        kernels_add_gauss_newton(e->kernels, e->program, e->squares);
    TapeKind with_hessian = gauss_newton ? TAPE_GAUSS_NEWTON : TAPE_HESSIAN;
    run_pass(e, x, (Pass){.tape = h ? with_hessian : TAPE_GRADIENT});
    collect_lanes(e, e->lane[0].adjoint, e->lane[1].adjoint, g);
    if (h)
        assembly_finish(e->assembly, e->lane[0].hessian, e->lane[1].hessian, h);
}

static void find_rounding(Evaluator *e, const double *x, Pass pass, Rounding *rounding) {
    e->lane[0].machine.underflow = e->lane[1].machine.underflow = false;
    double f = run_pass(e, x, pass);
    collect_lanes(e, e->lane[0].adjoint_error, e->lane[1].adjoint_error, rounding->g);
    for (int i = 0; i < e->n; i++) /* with no bound, nothing is excused as rounding */
        rounding->g[i] = rounding->g[i] < INFINITY ? rounding->g[i] : 0;
    double error = (double)(e->lane[0].f_error + e->lane[1].f_error);
    rounding->f = (error < INFINITY ? error : 0) + DBL_EPSILON / 2 * fabs(f);
    rounding->underflow = e->lane[0].machine.underflow || e->lane[1].machine.underflow;
}

static void rounding(void *context, const double *x, Rounding *rounding) {
    find_rounding(context, x, (Pass){.tape = TAPE_GRADIENT, .errors = true}, rounding);
}

Objective evaluator_objective(Evaluator *e) {
    return (Objective){.n = e->n,
                       .context = e,
                       .pattern = assembly_pattern(e->assembly),
                       .least_squares = e->program->least_squares,
                       .sum_of_squares = e->squares != NULL,
                       .quadratic = e->quadratic,
                       .never_negative = e->never_negative,
                       .may_jump = e->may_jump,
                       .value = value,
                       .derivatives = derivatives,
                       .rounding = rounding,
                       .value_and_gradient = value_and_gradient};
}

static void read_rows(const Evaluator *e, double *c) {
    for (guint row = 0; row < e->program->rows->len; row++)
        c[row] = e->value[row_at(e, row)->slot];
}

static double values_with_rows(void *context, const double *x, double *c) {
    Evaluator *e = context;
    double f = value(e, x);
    read_rows(e, c);
    return f;
}

/* The chain rule, backwards: from the derivatives by all nodes to the gradient by the variables. */
static void chain_to_variables(const Links *l, double *gradient_of_f) {
    for (int k = l->inner; k-- > 0;) {
        int s = l->sequence[k];
        for (int link = l->start[s]; gradient_of_f[l->n + s] != 0 && link < l->start[s + 1]; link++)
            gradient_of_f[l->input[link]] +=
                op_times(gradient_of_f[l->n + s], l->slopes[l->slope[link]]);
    }
}

static void derivatives_with_rows(void *context, const double *x, double weight, const double *y,
                                  double *g, double *jacobian, Hessian *h) {
    Evaluator *e = context;
    run_pass(e, x,
             (Pass){.tape = h ? TAPE_HESSIAN : TAPE_GRADIENT,
                    .lagrangian = true,
                    .weight = h ? weight : 1,
                    .y = h ? y : NULL});
    chain_to_variables(e->links, e->gradient_of_f);
    vector_copy(e->n, e->gradient_of_f, g);
    jacobian_fill(e->jacobian, jacobian);
    if (h)
        assembly_finish(e->assembly, e->lane[0].hessian, e->lane[1].hessian, h);
}

static void rounding_with_rows(void *context, const double *x, const double *y, Rounding *rounding,
                               double *c_error) {
    Evaluator *e = context;
    find_rounding(
        e, x,
        (Pass){.tape = TAPE_GRADIENT, .errors = true, .lagrangian = true, .weight = 1, .y = y},
        rounding);
    for (guint row = 0; row < e->program->rows->len; row++) {
        double error = e->error[row_at(e, row)->slot];
        c_error[row] = error < INFINITY ? error : 0;
    }
}

Constrained evaluator_constrained(Evaluator *e) {
    return (Constrained){.n = e->n,
                         .m = (int)e->program->rows->len,
                         .context = e,
                         .lower = e->lower,
                         .upper = e->upper,
                         .linear = e->linear,
                         .may_jump = e->may_jump,
                         .quadratic = e->quadratic,
                         .jacobian = jacobian_pattern(e->jacobian),
                         .pattern = assembly_pattern(e->assembly),
                         .values = values_with_rows,
                         .derivatives = derivatives_with_rows,
                         .rounding = rounding_with_rows};
}

const Program *evaluator_program(const Evaluator *e) {
    return e->program;
}

static bool prepare_rows(Evaluator *e) {
    guint rows = e->program->rows->len;
    e->lower = g_new(double, rows);
    e->upper = g_new(double, rows);
    e->linear = g_new(bool, rows);
    for (guint row = 0; row < rows; row++) {
        e->lower[row] = row_at(e, row)->lower;
        e->upper[row] = row_at(e, row)->upper;
        int s = row_at(e, row)->slot - e->program->variables;
        e->linear[row] = s < 0 || e->links->affine[s];
    }
    e->gradient_of_f = g_new(double, e->n + e->links->inner + 1);
    e->jacobian = jacobian_new(e->program, e->links);
    return e->jacobian != NULL;
}

static double work_of(const Evaluator *e, const Block *block) {
    return (double)block->count * e->kernels[block->shape->number].tapes[TAPE_GRADIENT]->work;
}

static void divide_terms(Evaluator *e) {
    const GArray *terms = e->program->terms;
    double work = 0;
    for (guint b = 0; b < terms->len; b++)
        work += work_of(e, &g_array_index(terms, Block, b));
    e->lanes = work + e->linear_part.entries >= 10.0 * PARALLEL_SIZE ? LANES : 1;
    guint middle = 0;
    for (double done = 0; middle < terms->len && done <= work / e->lanes; middle++)
        done += work_of(e, &g_array_index(terms, Block, middle));
    e->lane[0].last = e->lane[1].first = middle;
    e->lane[1].last = terms->len;
}

/* With all that a forward pass needs. It has no links if they pass their limit. */
static Evaluator *evaluator_begin(Program *program, int n, const int *position,
                                  const double *values) {
    Evaluator *e = g_new0(Evaluator, 1);
    e->program = program;
    e->kernels = kernels_new(program);
    e->n = n;
    e->position = position;
    e->links = links_new(program, n, position);
    e->value = g_new0(double, program->slots + 1);
    vector_copy(program->variables - (int)program->hidden->len, values, e->value);
    if (e->links)
        e->linear_part = linear_part_new(program, e->links);
    return e;
}

Evaluator *evaluator_new(Program *program, int n, const int *position, const double *values,
                         Fault *fault) {
    Evaluator *e = evaluator_begin(program, n, position, values);
    e->assembly = e->links ? assembly_new(program, e->kernels, e->links) : NULL;
    if (!e->assembly || (program->rows->len > 0 && !prepare_rows(e))) {
        refuse(fault, (Span){0}, "the %s passes the limit of %d entries",
               e->assembly ? "Jacobian" : "Hessian", MAX_HESSIAN_ENTRIES);
        evaluator_free(e);
        return NULL;
    }
    e->quadratic = program_is_quadratic(program, e->links->affine);
    e->never_negative = program_is_never_negative(program);
    e->may_jump = program_may_jump(program);
    e->squares = blocks_of_squares(program);
    e->error = g_new0(double, program->slots + 1);
    e->negative = g_new(bool, program->slots + 1);
    divide_terms(e);
    for (int k = 0; k < e->lanes; k++) {
        e->lane[k].adjoint = g_new(double, program->slots + 1);
        e->lane[k].adjoint_error = g_new(double, program->slots + 1);
        e->lane[k].hessian = g_new(double, assembly_size(e->assembly) + 1);
    }
    return e;
}

Evaluator *evaluator_of_rows(Program *program, int n, const int *position, const double *values) {
    Evaluator *e = evaluator_begin(program, n, position, values);
    e->jacobian = e->links ? jacobian_new(program, e->links) : NULL;
    if (!e->jacobian)
        g_clear_pointer(&e, evaluator_free);
    return e;
}

Sparse evaluator_jacobian_pattern(const Evaluator *e) {
    return jacobian_pattern(e->jacobian);
}

void evaluate_rows(Evaluator *e, const double *x, double *values, double *jacobian) {
    pass_forward(e, x, jacobian ? TAPE_GRADIENT : TAPE_VALUE, false);
    read_rows(e, values);
    if (jacobian)
        jacobian_fill(e->jacobian, jacobian);
}

void evaluator_free_workspace(Evaluator *e) {
    for (int k = 0; k < LANES; k++) {
        machine_clear(&e->lane[k].machine);
        g_clear_pointer(&e->lane[k].gathered, g_free);
    }
}

void evaluator_free(Evaluator *e) {
    if (!e)
        return;
    evaluator_free_workspace(e);
    for (int k = 0; k < LANES; k++) {
        g_free(e->lane[k].adjoint);
        g_free(e->lane[k].adjoint_error);
        g_free(e->lane[k].hessian);
    }
    assembly_free(e->assembly);
    jacobian_free(e->jacobian);
    linear_part_clear(&e->linear_part);
    links_free(e->links);
    g_free(e->lower);
    g_free(e->upper);
    g_free(e->linear);
    g_free(e->gradient_of_f);
    g_free(e->squares);
    kernels_free(e->kernels, e->program);
    program_free(e->program);
    g_free(e->value);
    g_free(e->error);
    g_free(e->negative);
    g_free(e);
}
