/* Forwards, the inner blocks fill their slots. Backwards, each block hands its derivatives,
   times the derivative of f with respect to its own slot (its adjoint), to its inputs. */
#include "expr/evaluate/sweep.h"

#include <float.h>
#include <math.h>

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
                part.error = machine_error(&lane->machine, OP_TIMES, block->count, *weight, factor,
                                           part.value, room[1]);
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
    else
        matrix_forward(&e->matrix, e->value);
    for (guint b = 0; b < program->inner->len; b++) {
        const Block *block = &g_array_index(program->inner, Block, b);
        if (!errors && e->matrix.holds[b])
            continue;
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
}

void sweep_collect(const Evaluator *e, const double *first, const double *second, double *out) {
    FOR_EACH(i, e->n, out[i] = first[e->position[i]] + (second ? second[e->position[i]] : 0));
}

/* Turns what the terms of f have handed back into the same for weight·f + yᵀc. */
static void weigh(Evaluator *e, Pass pass) {
    const Program *program = e->program;
    const double *other = e->lane[1].adjoint;
    double *adjoint = e->lane[0].adjoint;
    sweep_collect(e, adjoint, other, e->pull);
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
    bool gauss_newton = pass.tape == TAPE_GAUSS_NEWTON;
    for (guint b = program->inner->len; b-- > 0;) {
        const Block *block = &g_array_index(program->inner, Block, b);
        if (!pass.errors && e->matrix.holds[b])
            continue;
        if (gauss_newton) /* the curvature inside a residual is left out */
            pass.tape = e->squares[b] ? TAPE_GAUSS_NEWTON : TAPE_GRADIENT;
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

double sweep(Evaluator *e, const double *x, Pass pass) {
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
    if (pass.tape != TAPE_VALUE && !pass.errors)
        FOR_ROWS(k, e->lanes, e->matrix.entries,
                 matrix_backward(&e->matrix, k, e->lanes, e->lane[0].adjoint, e->lane[k].adjoint));
    long double f = e->program->constant;
    for (int k = 0; k < e->lanes; k++)
        f += e->lane[k].f;
    return (double)f;
}
