/* Forwards, the inner blocks fill their slots. Backwards, each block hands its derivatives,
   times the derivative of f with respect to its own slot (its adjoint), to its inputs. */
#include "expr/evaluate/evaluator.h"

#include "expr/evaluate/assembly.h"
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
    Assembly *assembly;
    Lane lane[LANES];
};

/* What one sweep computes. */
typedef struct {
    TapeKind tape;
    bool errors;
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
        const Tape *tape = run_block(e, e->lane, block, (Pass){TAPE_VALUE, errors});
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

static void backward(Evaluator *e, Pass pass) {
    const Program *program = e->program;
    Lane *lane = e->lane;
    for (int other = 1; other < e->lanes; other++)
        for (int slot = program->variables; slot < program->slots; slot++) {
            lane->adjoint[slot] += lane[other].adjoint[slot];
            if (pass.errors)
                lane->adjoint_error[slot] += lane[other].adjoint_error[slot];
        }
    bool keep_slopes = pass.tape >= TAPE_HESSIAN;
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
            assembly_keep_slope(e->assembly, (int)b, k,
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

/* out = the sum of the lanes' arrays, for the variables that are free. */
static void collect(const Evaluator *e, const double *first, const double *second, double *out) {
    FOR_EACH(i, e->n, out[i] = first[e->position[i]] + (second ? second[e->position[i]] : 0));
}

static double value(void *context, const double *x) {
    return sweep(context, x, (Pass){TAPE_VALUE, false});
}

double evaluator_gradient(Evaluator *e, const double *x, double *g) {
    double f = sweep(e, x, (Pass){TAPE_GRADIENT, false});
    collect(e, e->lane[0].adjoint, e->lane[1].adjoint, g);
    return f;
}

static void derivatives(void *context, const double *x, double *g, Hessian *h, bool gauss_newton) {
    Evaluator *e = context;
    TapeKind with_hessian = gauss_newton ? TAPE_GAUSS_NEWTON : TAPE_HESSIAN;
    sweep(e, x, (Pass){h ? with_hessian : TAPE_GRADIENT, false});
    collect(e, e->lane[0].adjoint, e->lane[1].adjoint, g);
    if (h)
        assembly_finish(e->assembly, e->lane[0].hessian, e->lane[1].hessian, h);
}

static void rounding(void *context, const double *x, Rounding *rounding) {
    Evaluator *e = context;
    (void)feclearexcept(FE_UNDERFLOW);
    double f = sweep(e, x, (Pass){TAPE_GRADIENT, true});
    collect(e, e->lane[0].adjoint_error, e->lane[1].adjoint_error, rounding->g);
    for (int i = 0; i < e->n; i++) /* with no bound, nothing is excused as rounding */
        rounding->g[i] = rounding->g[i] < INFINITY ? rounding->g[i] : 0;
    double error = (double)(e->lane[0].f_error + e->lane[1].f_error);
    rounding->f = (error < INFINITY ? error : 0) + DBL_EPSILON / 2 * fabs(f);
    rounding->underflow = e->lane[0].underflow || e->lane[1].underflow;
}

Objective evaluator_objective(Evaluator *e) {
    return (Objective){
        e->n,        e,       assembly_pattern(e->assembly), e->program->least_squares, value,
        derivatives, rounding};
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
    e->n = n;
    e->position = position;
    e->assembly = assembly_new(program, e->kernels, n, position);
    if (!e->assembly) {
        refuse(fault, (Span){0}, "the Hessian passes the limit of %d entries", MAX_HESSIAN_ENTRIES);
        evaluator_free(e);
        return NULL;
    }
    e->value = g_new0(double, program->slots + 1);
    e->error = g_new0(double, program->slots + 1);
    vector_copy(program->variables, values, e->value);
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
    kernels_free(e->kernels, e->program);
    program_free(e->program);
    g_free(e->value);
    g_free(e->error);
    g_free(e);
}
