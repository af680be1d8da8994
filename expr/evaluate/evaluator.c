/* Forwards, the inner blocks fill their slots. Backwards, each block hands its derivatives,
   times the derivative of f with respect to its own slot (its adjoint), to its inputs. */
#include "expr/evaluate/evaluator.h"

#include "expr/evaluate/assembly.h"
#include "expr/evaluate/jacobian.h"
#include "solver/algebra/algebra.h"

#include <fenv.h>
#include <float.h>
#include <math.h>

/* The terms are dealt to lanes that each have their own sums. Threads may take the lanes in any
   way, and the result is the same. */
typedef struct {
    guint first, last; /* its terms */
    Machine machine;
    double *adjoint, *adjoint_error, *hessian;
    double gathered[2 * MOST_INPUTS + 2][BLOCK_SIZE], weighted[BLOCK_SIZE];
    long double f, f_error;
    bool underflow;
} Lane;

struct Evaluator {
    Program *program;
    Kernel *kernels;
    int n, lanes;
    const int *position;
    double *value, *error; /* of each slot */
    Links *links;
    Assembly *assembly;
    bool quadratic; /* then the Hessian is computed once, and kept */
    Hessian kept;
    Arena arena;
    /* With constraints: */
    Jacobian *jacobian;
    double *lower, *upper;
    bool *linear;
    double *pull; /* of f alone, on each node */
    Lane lane[LANES];
};

/* What one sweep computes. */
typedef struct {
    TapeKind tape;
    bool errors;
    bool lagrangian; /* the derivatives are those of weight·f + yᵀc, and ∇f is left in `pull` */
    double weight;
    const double *y; /* NULL for 0 */
} Pass;

static Column gather(const double *from, Slots slots, int count, double *room) {
    if (!slots.list && (slots.stride == 0 || slots.stride == 1))
        return (Column){from + slots.first, slots.stride == 0};
    for (int k = 0; k < count; k++)
        room[k] = from[slot_at(slots, k)];
    return (Column){room, false};
}

static double total(Column column, int count) {
    return column.uniform ? count * column.values[0] : vector_sum(count, column.values);
}

static VECTORISED void scatter(double *restrict to, Slots slots, int count, Column column) {
    const double *restrict values = column.values;
    if (slots_uniform(slots))
        to[slots.first] += total(column, count);
    else if (slots.list || slots.stride != 1)
        for (int k = 0; k < count; k++)
            to[slot_at(slots, k)] += column_at(column, k);
    else if (column.uniform)
        for (int k = 0; k < count; k++)
            to[slots.first + k] += values[0];
    else
        for (int k = 0; k < count; k++)
            to[slots.first + k] += values[k];
}

/* The error of a number that is about to be added to others. */
static VECTORISED Column summand_error(Lane *lane, int count, Bounded summand) {
    for (int k = 0; k < (summand.value.uniform ? 1 : count); k++)
        lane->weighted[k] = summand.error.values[k] + DBL_EPSILON * fabs(summand.value.values[k]);
    return (Column){lane->weighted, summand.value.uniform};
}

static const Tape *run_block(const Evaluator *e, Lane *lane, const Block *block, Pass pass) {
    Bounded inputs[MOST_INPUTS];
    for (int k = 0; k < block->shape->inputs; k++) {
        inputs[k].value = gather(e->value, block->inputs[k], block->count, lane->gathered[k]);
        if (pass.errors)
            inputs[k].error =
                gather(e->error, block->inputs[k], block->count, lane->gathered[MOST_INPUTS + k]);
    }
    const Tape *tape = e->kernels[block->shape->number].tapes[pass.tape];
    tape_run(tape, &lane->machine, block->count, inputs, block->constants, pass.errors);
    return tape;
}

/* Adds a block's derivatives to the lane's sums. `weight` is NULL for a term of f. */
static void hand_back(const Evaluator *e, Lane *lane, guint b, const Tape *tape, Pass pass,
                      const Bounded *weight) {
    const Block *block = program_block(e->program, b);
    const Shape *shape = block->shape;
    int pairs = pass.tape >= TAPE_HESSIAN ? e->kernels[shape->number].pair_count : 0;
    for (int k = 0; k < shape->inputs + pairs; k++) {
        Bounded part = tape_output(tape, &lane->machine, 1 + k);
        double room[2][BLOCK_SIZE];
        if (weight) {
            Bounded factor = part;
            part.value = op_apply(OP_TIMES, block->count, weight->value, factor.value, room[0]);
            if (pass.errors)
                part.error = op_error(OP_TIMES, block->count, *weight, factor, part.value, room[1]);
        }
        if (k >= shape->inputs)
            scatter(lane->hessian, assembly_entries(e->assembly, b)[k - shape->inputs],
                    block->count, part.value);
        else
            scatter(lane->adjoint, block->inputs[k], block->count, part.value);
        if (pass.errors)
            scatter(lane->adjoint_error, block->inputs[k], block->count,
                    summand_error(lane, block->count, part));
    }
}

static void forward(Evaluator *e, const double *x, bool errors) {
    const Program *program = e->program;
    FOR_EACH(i, e->n, e->value[e->position[i]] = x[i]);
    for (int i = 0; errors && i < e->n; i++)
        e->error[e->position[i]] = DBL_EPSILON / 2 * fabs(x[i]);
    vector_zero(program->slots - program->variables, e->value + program->variables);
    if (errors)
        vector_zero(program->slots - program->variables, e->error + program->variables);
    for (guint b = 0; b < program->inner->len; b++) {
        const Block *block = &g_array_index(program->inner, Block, b);
        const Tape *tape =
            run_block(e, e->lane, block, (Pass){.tape = TAPE_VALUE, .errors = errors});
        Bounded result = tape_output(tape, &e->lane->machine, 0);
        scatter(e->value, block->out, block->count, result.value);
        if (errors)
            scatter(e->error, block->out, block->count,
                    summand_error(e->lane, block->count, result));
    }
}

static void run_lane(const Evaluator *e, Lane *lane, Pass pass) {
    if (pass.tape != TAPE_VALUE)
        vector_zero(e->program->slots, lane->adjoint);
    if (pass.tape >= TAPE_HESSIAN)
        vector_zero(assembly_size(e->assembly), lane->hessian);
    if (pass.errors)
        vector_zero(e->program->slots, lane->adjoint_error);
    if (pass.errors && lane != e->lane) /* each thread has flags of its own */
        (void)feclearexcept(FE_UNDERFLOW);
    lane->f = lane->f_error = 0;
    for (guint b = lane->first; b < lane->last; b++) {
        const Block *block = &g_array_index(e->program->terms, Block, b);
        const Tape *tape = run_block(e, lane, block, pass);
        Bounded result = tape_output(tape, &lane->machine, 0);
        lane->f += total(result.value, block->count);
        if (pass.errors)
            lane->f_error += total(summand_error(lane, block->count, result), block->count);
        if (pass.tape != TAPE_VALUE)
            hand_back(e, lane, e->program->inner->len + b, tape, pass, NULL);
    }
    lane->underflow = pass.errors && fetestexcept(FE_UNDERFLOW);
}

/* out = the sum of the lanes' arrays, for the variables that are free. */
static void collect(const Evaluator *e, const double *first, const double *second, double *out) {
    FOR_EACH(i, e->n, out[i] = first[e->position[i]] + (second ? second[e->position[i]] : 0));
}

static const ProgramRow *row_at(const Evaluator *e, guint row) {
    return &g_array_index(e->program->rows, ProgramRow, row);
}

/* Turns what the terms of f have handed back into the same for weight·f + yᵀc. */
static void weigh(Evaluator *e, Pass pass) {
    const Program *program = e->program;
    const double *other = e->lane[1].adjoint;
    double *adjoint = e->lane[0].adjoint;
    collect(e, adjoint, other, e->pull);
    vector_copy(e->links->inner, adjoint + program->variables, e->pull + e->n);
    for (int k = 0; k < e->lanes && pass.weight != 1; k++) {
        vector_scale(program->slots, pass.weight, e->lane[k].adjoint);
        if (pass.tape >= TAPE_HESSIAN)
            vector_scale(assembly_size(e->assembly), pass.weight, e->lane[k].hessian);
    }
    for (guint row = 0; pass.y && row < program->rows->len; row++)
        adjoint[row_at(e, row)->slot] += pass.y[row];
}

static void backward(Evaluator *e, Pass pass) {
    const Program *program = e->program;
    Lane *lane = e->lane;
    for (int other = 1; other < e->lanes; other++)
        for (int slot = program->variables; slot < program->slots; slot++) {
            lane->adjoint[slot] += lane[other].adjoint[slot];
            if (pass.errors)
                lane->adjoint_error[slot] += lane[other].adjoint_error[slot];
        }
    if (pass.lagrangian)
        weigh(e, pass);
    bool keep_slopes = pass.tape >= TAPE_HESSIAN || pass.lagrangian;
    if (pass.tape == TAPE_GAUSS_NEWTON)
        pass.tape = TAPE_GRADIENT; /* the curvature inside a residual is left out */
    for (guint b = program->inner->len; b-- > 0;) {
        const Block *block = &g_array_index(program->inner, Block, b);
        const Tape *tape = run_block(e, lane, block, pass);
        double(*room)[BLOCK_SIZE] = lane->gathered + MOST_INPUTS + MOST_INPUTS;
        Bounded weight = {.value = gather(lane->adjoint, block->out, block->count, room[0])};
        if (pass.errors)
            weight.error = gather(lane->adjoint_error, block->out, block->count, room[1]);
        hand_back(e, lane, b, tape, pass, &weight);
        for (int k = 0; keep_slopes && k < block->shape->inputs; k++)
            links_keep_slope(e->links, b, k, block->count,
                             tape_output(tape, &lane->machine, 1 + k).value);
    }
}

static double sweep(Evaluator *e, const double *x, Pass pass) {
    forward(e, x, pass.errors);
    if (e->lanes == 1) {
        run_lane(e, e->lane, pass);
    } else {
#pragma omp parallel for
        for (int k = 0; k < e->lanes; k++)
            run_lane(e, &e->lane[k], pass);
    }
    if (pass.tape != TAPE_VALUE)
        backward(e, pass);
    long double f = e->program->constant;
    for (int k = 0; k < e->lanes; k++)
        f += e->lane[k].f;
    return (double)f;
}

static double value(void *context, const double *x) {
    return sweep(context, x, (Pass){.tape = TAPE_VALUE});
}

double evaluator_gradient(Evaluator *e, const double *x, double *g) {
    double f = sweep(e, x, (Pass){.tape = TAPE_GRADIENT});
    collect(e, e->lane[0].adjoint, e->lane[1].adjoint, g);
    return f;
}

static void keep_hessian(Evaluator *e, const Hessian *h) {
    Hessian pattern = assembly_pattern(e->assembly);
    e->kept = hessian_like(&e->arena, &pattern);
    hessian_copy(h, &e->kept);
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    Evaluator *e = context;
    TapeKind with_hessian = gauss_newton ? TAPE_GAUSS_NEWTON : TAPE_HESSIAN;
    bool known = e->kept.diagonal != NULL;
    sweep(e, x, (Pass){.tape = h && !known ? with_hessian : TAPE_GRADIENT});
    collect(e, e->lane[0].adjoint, e->lane[1].adjoint, g);
    if (h && known) {
        hessian_copy(&e->kept, h);
    } else if (h) {
        assembly_finish(e->assembly, e->lane[0].hessian, e->lane[1].hessian, h);
        if (e->quadratic)
            keep_hessian(e, h);
    }
}

static void find_rounding(Evaluator *e, const double *x, Pass pass, Rounding *rounding) {
    (void)feclearexcept(FE_UNDERFLOW);
    double f = sweep(e, x, pass);
    collect(e, e->lane[0].adjoint_error, e->lane[1].adjoint_error, rounding->g);
    for (int i = 0; i < e->n; i++) /* with no bound, nothing is excused as rounding */
        rounding->g[i] = rounding->g[i] < INFINITY ? rounding->g[i] : 0;
    double error = (double)(e->lane[0].f_error + e->lane[1].f_error);
    rounding->f = (error < INFINITY ? error : 0) + DBL_EPSILON / 2 * fabs(f);
    rounding->underflow = e->lane[0].underflow || e->lane[1].underflow;
}

static void rounding(void *context, const double *x, Rounding *rounding) {
    find_rounding(context, x, (Pass){.tape = TAPE_GRADIENT, .errors = true}, rounding);
}

Objective evaluator_objective(Evaluator *e) {
    return (Objective){
        e->n,        e,       assembly_pattern(e->assembly), e->program->least_squares, value,
        derivatives, rounding};
}

static double values_with_rows(void *context, const double *x, double *c) {
    Evaluator *e = context;
    double f = value(e, x);
    for (guint row = 0; row < e->program->rows->len; row++)
        c[row] = e->value[row_at(e, row)->slot];
    return f;
}

/* Hands the pull of f on the inner slots down to the variables. */
static void pull_back(const Links *l, double *pull) {
    for (int k = l->inner; k-- > 0;) {
        int s = l->sequence[k];
        for (int link = l->start[s]; pull[l->n + s] != 0 && link < l->start[s + 1]; link++)
            pull[l->input[link]] += op_times(pull[l->n + s], l->slopes[l->slope[link]]);
    }
}

static void derivatives_with_rows(void *context, const double *x, double weight, const double *y,
                                  double *g, double *jacobian, Hessian *h) {
    Evaluator *e = context;
    sweep(e, x,
          (Pass){.tape = h ? TAPE_HESSIAN : TAPE_GRADIENT,
                 .lagrangian = true,
                 .weight = h ? weight : 1,
                 .y = h ? y : NULL});
    pull_back(e->links, e->pull);
    vector_copy(e->n, e->pull, g);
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
    for (guint row = 0; row < rows; row++) {
        e->lower[row] = row_at(e, row)->lower;
        e->upper[row] = row_at(e, row)->upper;
    }
    e->linear = linear_rows(e->program, e->links);
    e->pull = g_new(double, e->n + e->links->inner + 1);
    e->jacobian = jacobian_new(e->program, e->links);
    return e->jacobian != NULL;
}

/* As a polynomial in its inputs; above 2 for anything else. */
static int degree_of(const Graph *graph) {
    enum { OTHER = 3 };
    if (!graph->has_input || graph->op == OP_INPUT)
        return graph->has_input;
    int a = degree_of(graph->a), b = graph->b ? degree_of(graph->b) : 0;
    if (graph->op == OP_ADD || graph->op == OP_SUBTRACT || graph->op == OP_NEGATE)
        return MAX(a, b);
    if (graph->op == OP_MULTIPLY || (graph->op == OP_DIVIDE && b == 0))
        return MIN(a + b, OTHER);
    return graph->op == OP_POW && graph->b && graph_is(graph->b, 2) ? MIN(2 * a, OTHER) : OTHER;
}

/* Quadratic terms of linear sums. */
static bool is_quadratic(const Program *program) {
    const Shape *last = NULL;
    for (guint b = 0; b < program_blocks(program); b++) {
        const Shape *shape = program_block(program, b)->shape;
        if (shape != last && degree_of(shape->graph) > (b < program->inner->len ? 1 : 2))
            return false;
        last = shape;
    }
    return true;
}

static double work_of(const Evaluator *e, const Block *block) {
    return (double)block->count * e->kernels[block->shape->number].tapes[TAPE_GRADIENT]->length;
}

static void deal_terms(Evaluator *e) {
    const GArray *terms = e->program->terms;
    double work = 0;
    for (guint b = 0; b < terms->len; b++)
        work += work_of(e, &g_array_index(terms, Block, b));
    e->lanes = work >= 10.0 * PARALLEL_SIZE ? LANES : 1;
    guint middle = 0;
    for (double done = 0; middle < terms->len && done <= work / e->lanes; middle++)
        done += work_of(e, &g_array_index(terms, Block, middle));
    e->lane[0].last = e->lane[1].first = middle;
    e->lane[1].last = terms->len;
}

Evaluator *evaluator_new(Program *program, int n, const int *position, const double *values,
                         Fault *fault) {
    Evaluator *e = g_new0(Evaluator, 1);
    e->program = program;
    e->kernels = kernels_new(program);
    e->quadratic = is_quadratic(program);
    e->n = n;
    e->position = position;
    e->links = links_new(program, n, position);
    e->assembly = e->links ? assembly_new(program, e->kernels, e->links) : NULL;
    if (!e->assembly || (program->rows->len > 0 && !prepare_rows(e))) {
        refuse(fault, (Span){0}, "the %s passes the limit of %d entries",
               e->assembly ? "Jacobian" : "Hessian", MAX_HESSIAN_ENTRIES);
        evaluator_free(e);
        return NULL;
    }
    e->value = g_new0(double, program->slots + 1);
    e->error = g_new0(double, program->slots + 1);
    vector_copy(program->variables - (int)program->hidden->len, values, e->value);
    deal_terms(e);
    for (int k = 0; k < e->lanes; k++) {
        e->lane[k].adjoint = g_new(double, program->slots + 1);
        e->lane[k].adjoint_error = g_new(double, program->slots + 1);
        e->lane[k].hessian = g_new(double, assembly_size(e->assembly) + 1);
    }
    return e;
}

void evaluator_free(Evaluator *e) {
    if (!e)
        return;
    for (int k = 0; k < LANES; k++) {
        machine_clear(&e->lane[k].machine);
        g_free(e->lane[k].adjoint);
        g_free(e->lane[k].adjoint_error);
        g_free(e->lane[k].hessian);
    }
    assembly_free(e->assembly);
    arena_clear(&e->arena);
    jacobian_free(e->jacobian);
    links_free(e->links);
    g_free(e->lower);
    g_free(e->upper);
    g_free(e->linear);
    g_free(e->pull);
    kernels_free(e->kernels, e->program);
    program_free(e->program);
    g_free(e->value);
    g_free(e->error);
    g_free(e);
}
